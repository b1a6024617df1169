"""A face's waves, from its raw readings: as they were read, and with the films taken out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from polariscope.arrays import Floats
from polariscope.signals.by_hand import p_by_hand, shear_by_hand
from polariscope.signals.calibration import IDEAL_DELAY_ERROR_US, Calibration, TypedDelays
from polariscope.signals.classic import shear_by_sweeps, with_sweeps
from polariscope.signals.face import Shear
from polariscope.signals.fast import shear_by_rotation
from polariscope.signals.film_delays import FilmDelay, film_delays
from polariscope.signals.films import Film, PSeries, gauge, p_series
from polariscope.signals.reading import Reading, at_unit_gain
from polariscope.signals.response import Response, fit_response
from polariscope.signals.steadiness import disturbance_of
from polariscope.signals.timing import Arrival
from polariscope.signals.travel_times import time_p
from polariscope.signals.wavelets import Wavelets, wavelets_of

_SECOND_FILM_US = 0.02  # an estimate of what delays typed face to face leave out
_STILL_COUPLED = 0.5  # of the strongest P record


@dataclass(frozen=True, eq=False)
class FaceWaves:
    record: Reading  # of the P wave
    p: Arrival
    shear: Shear
    shear_time_us: Floats  # of its traces
    films: tuple[FilmDelay, FilmDelay]  # for P and for shear
    # For a fit with the beam: P, and the response's four parts. Their films are taken out.
    wavelets: tuple[Wavelets, Wavelets | None] | None = None
    # What the records' unsure gains and phases may add to those parts, as shares of them.
    drift_errors: tuple[float, float] = (0.0, 0.0)

    def less_films(self, p: Arrival, shear: Shear) -> tuple[Arrival, Shear]:
        first, second = (each and self.films[1].taken_from(each) for each in shear.arrivals)
        return self.films[0].taken_from(p), replace(shear, arrivals=(first, second))


def imported_waves(
    record: Reading, shear_records: Sequence[Reading], delays: TypedDelays, length_mm: float
) -> FaceWaves:
    p = p_by_hand(record, delays, length_mm)
    shear, time_us, _ = shear_by_hand(shear_records, delays, p)
    film = FilmDelay(error_us=_SECOND_FILM_US, shared_error_us=IDEAL_DELAY_ERROR_US)
    films = film, film
    return FaceWaves(record, p, shear, time_us, films)


def measured_waves(
    by_role: Mapping[str, Sequence[Reading]], calibration: Calibration, length_mm: float
) -> FaceWaves:
    """Take the readings of either procedure, with their platform's zero added."""
    records, sweeps = by_role["p"], by_role.get("sweep", ())
    # P is timed last, when the films are thinnest, unless the couplant has failed by then.
    strongest = max(each.amplitude for each in records[1:] or records)
    record = [each for each in records if each.amplitude >= _STILL_COUPLED * strongest][-1]
    p, series = time_p(record, calibration, length_mm), None
    if calibration.films:
        series = p_series(records, record, p.time_us + calibration.p.delay_us)
    lines, witnesses, turned = (by_role.get(role, ()) for role in ("line", "witness", "shear"))
    response, parts = None, None
    if sweeps and not turned:
        shear = shear_by_sweeps(sweeps, lines, witnesses, calibration, p)
    else:
        in_order = sorted([*turned, *lines, *witnesses], key=lambda each: each.clock_s)
        response = fit_response(in_order, calibration, p, series)
        shear, parts = shear_by_rotation(response, calibration, p)
        shear = replace(shear, disturbed=disturbance_of(response, series))
        if shear.disturbed:
            response, parts = None, None
        if sweeps:
            shear = with_sweeps(shear, sweeps, thinning=series is not None)

    time_us = record.start_us + record.interval_us * np.arange(len(shear.traces[0]))
    film = series and _film_of(series, response, record.frequency_mhz)
    films = film_delays(film, calibration, length_mm / p.time_us)
    if not calibration.elements:
        return FaceWaves(record, p, shear, time_us, films)
    p_trace = at_unit_gain(record) * (record.time_us > calibration.crosstalk_end_us)
    wavelets = (
        wavelets_of(p_trace[None], calibration.p).less(films[0].delay_us, films[0].attenuation_us),
        None
        if parts is None
        else wavelets_of(parts, calibration.s, calibration).less(films[1].delay_us, 0),
    )
    errors = (response.drift.gain_error, response.drift.phase_error) if response else (0.0, 0.0)
    return FaceWaves(record, p, shear, time_us, films, wavelets, errors)


def _film_of(series: PSeries, response: Response | None, frequency_mhz: float) -> Film:
    clock_s, drift = (response.clock_s, response.drift) if response else (series.clock_s, None)
    return gauge(series, clock_s, drift, 2, frequency_mhz)
