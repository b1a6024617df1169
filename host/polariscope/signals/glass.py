"""The calibration that two blocks of one glass give. Its pulses include both films of couplant."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polariscope.arrays import Floats
from polariscope.elasticity.voigt import isotropic_stiffness
from polariscope.errors import InstrumentError
from polariscope.signals.calibration import Calibration, PulseFilms
from polariscope.signals.films import MOUNTINGS_DIFFER, Film, gauge, p_series
from polariscope.signals.glass_waves import BlockWave, through_glass
from polariscope.signals.reading import Reading, at_unit_gain
from polariscope.signals.response import fit_response
from polariscope.signals.timing import Arrival, precursor_shapes
from polariscope.signals.travel_times import time_p, time_shear

_LEAST_RATIO = 1.25  # of the two lengths
_MOST_VS_OVER_VP = 0.8
_AGREES_WITHIN_PERIODS = 0.2  # of the face-to-face delay, beyond the films' own
_FILMS_UNLIKE = 0.03  # an estimate of how far rock's films differ from glass's, beyond their gauge


class Reference(NamedTuple):
    """One mounting of a block."""

    length_mm: float
    p: Sequence[Reading]
    shear: Sequence[Reading]


class _Mounting(NamedTuple):
    reference: Reference
    p: Arrival
    shear: Arrival
    p_trace: Floats
    shear_trace: Floats
    film: Film


def with_references(basis: Calibration, references: Sequence[Reference]) -> Calibration:
    """Return the face-to-face calibration with its pulses replaced; or with why they cannot be."""
    references = sorted(references, key=lambda each: -each.length_mm)
    if references[0].length_mm < _LEAST_RATIO * references[-1].length_mm:
        return replace(basis, doubt="one must be at least a quarter longer than the other")
    try:
        return _on_blocks(basis, [_mounting(basis, each) for each in references])
    except InstrumentError as error:
        return replace(basis, doubt=str(error))


def _mounting(basis: Calibration, reference: Reference) -> _Mounting:
    record, length_mm = reference.p[-1], reference.length_mm
    p = time_p(record, basis, length_mm)
    series = p_series(reference.p, record, p.time_us + basis.p.delay_us)
    response = fit_response(reference.shear, basis, p, series)
    trace = response.parts[0]
    if (shear := time_shear(trace, basis, p)) is None:
        raise InstrumentError(f"no shear wave came through the one of {length_mm:g} mm")
    precursor = precursor_shapes(p, basis.s, len(trace))
    shares = trace @ np.linalg.pinv([*precursor, shear.fitted])
    p_trace = at_unit_gain(record) * (record.time_us > basis.crosstalk_end_us)
    film = gauge(series, response.clock_s, response.drift, 2, record.frequency_mhz)
    return _Mounting(reference, p, shear, p_trace, trace - shares[:2] @ precursor, film)


def _on_blocks(basis: Calibration, mountings: Sequence[_Mounting]) -> Calibration:
    films = [each.film for each in mountings]
    weights = [1 / (film.error**2 + MOUNTINGS_DIFFER**2) for film in films]
    usual_us = float(np.exp(np.average([np.log(film.delay_us) for film in films], weights=weights)))
    slope = float(np.mean([film.shear_over_p for film in films]))
    p_waves, s_waves = zip(*(_waves(each, usual_us, slope) for each in mountings), strict=True)

    vp_km_s, vs_km_s = (waves[0].length_mm / waves[0].time_us for waves in (p_waves, s_waves))
    if vs_km_s > _MOST_VS_OVER_VP * vp_km_s:
        raise InstrumentError("their shear wave is too fast for any glass")
    # Transducers that resonate together give a pulse too unlike these to be a check on them.
    is_checked = not any(each.p.doubtful or each.shear.doubtful for each in mountings)
    allowed_us = _AGREES_WITHIN_PERIODS / basis.p.frequency_mhz + usual_us
    for _ in range(2):  # the beams need the velocities, and the velocities the beams
        moduli = isotropic_stiffness(vp_km_s**2, vs_km_s**2)
        p, s = (
            through_glass("p", basis, p_waves, moduli),
            through_glass("s", basis, s_waves, moduli),
        )
        vp_km_s, vs_km_s = p.velocity_km_s, s.velocity_km_s
        off_us = max(abs(p.from_face_to_face_us), abs(s.from_face_to_face_us))
        if (is_checked and off_us > allowed_us) or vs_km_s > _MOST_VS_OVER_VP * vp_km_s:
            raise InstrumentError(
                f"their delay is {off_us:.2f} us off the face-to-face one, so a length is wrong "
                "or they are not of one glass"
            )
    p_error_us, s_error_us = (
        math.hypot(each.error_us, _FILMS_UNLIKE * usual_us) for each in (p, s)
    )
    # The pulse is as late as the usual films make it, but as weak as its own made it.
    film = Film(usual_us, 0.0, at_p_us=p_waves[0].film_us, shear_over_p=slope)
    return replace(
        basis,
        p=p.pulse,
        s=s.pulse,
        delay_errors_us=(p_error_us, s_error_us),
        elements=(p.elements, s.elements),
        films=PulseFilms(film, p.scatter_us, vp_km_s),
    )


def _waves(
    mounting: _Mounting, usual_us: float, shear_over_p: float
) -> tuple[BlockWave, BlockWave]:
    (length_mm, p_records, shear_records), p, shear, p_trace, shear_trace, film = mounting
    own_us, error_us = film.among(usual_us, MOUNTINGS_DIFFER)
    p_us = own_us - usual_us + film.at_p_us
    s_us, s_error_us = (
        shear_over_p * (own_us - usual_us + film.at_shear_us),
        shear_over_p * error_us,
    )
    return (
        BlockWave(length_mm, p_records[-1], p_trace, p.time_us, p_us, error_us),
        BlockWave(length_mm, shear_records[0], shear_trace, shear.time_us, s_us, s_error_us),
    )
