"""The calibration that two blocks of one glass give. Its pulses include both films of couplant.

Each mounting is timed against the first, with the beam of each taken out. Then

    time - film = delay + length / velocity

is fitted to them all, and the first mounting's wave is carried back to no length.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from polariscope.arrays import Complexes, Floats
from polariscope.elasticity.beam import Beam, Kind
from polariscope.elasticity.voigt import isotropic_stiffness
from polariscope.errors import InstrumentError
from polariscope.signals.calibration import Calibration, Elements, Pulse, PulseFilms, pulse_of
from polariscope.signals.films import MOUNTINGS_DIFFER, Film, gauge, p_series
from polariscope.signals.reading import Reading, at_unit_gain
from polariscope.signals.response import fit_response
from polariscope.signals.timing import loss_exponent, precursor_shapes
from polariscope.signals.travel_times import time_p, time_shear
from polariscope.signals.wave_fit import WaveFit, fit_waves
from polariscope.signals.wavelets import wavelets_of

BLOCK_LENGTH_ERROR_MM = 0.01  # as a micrometer gives
_LEAST_RATIO = 1.25  # of the two lengths
_AGREES_WITHIN_PERIODS = 0.2  # of the face-to-face delay, beyond the films' own
_SIZES = np.linspace(-0.8, 0.5, 53)  # logs of the elements' true size over the stated one
# Estimates of one sigma: how unlike a uniform disc an element is, and rock's films unlike glass's.
_SHAPE_ERROR = 0.02
_FILMS_UNLIKE = 0.03
_SIZE_PER_MISFIT = 1.5
_SIZE_KNOWN_FROM = 4  # degrees of freedom in the comparison of two wavelets


class Reference(NamedTuple):
    """One mounting of a block."""

    length_mm: float
    p: Sequence[Reading]
    shear: Sequence[Reading]


@dataclass(frozen=True, eq=False)
class _Wave:
    length_mm: float
    trace: Floats
    time_us: float  # roughly


@dataclass(frozen=True, eq=False)
class _Line:
    pulse: Pulse
    velocity_km_s: float
    elements: Elements
    error_us: float  # of the delay
    scatter_us: float  # of mountings, beyond what their films' errors explain
    from_face_to_face_us: float


def with_references(basis: Calibration, references: Sequence[Reference]) -> Calibration:
    """Return the face-to-face calibration with its pulses replaced; or with why they cannot be."""
    references = sorted(references, key=lambda each: -each.length_mm)
    if references[0].length_mm < _LEAST_RATIO * references[-1].length_mm:
        return replace(basis, doubt="one must be at least a quarter longer than the other")
    try:
        return _through_glass(basis, references)
    except InstrumentError as error:
        return replace(basis, doubt=str(error))


def _through_glass(basis: Calibration, references: Sequence[Reference]) -> Calibration:
    p, s, films = zip(*(_waves(basis, each) for each in references), strict=True)
    weights = [1 / (film.error**2 + MOUNTINGS_DIFFER**2) for film in films]
    usual_us = float(np.exp(np.average([np.log(film.delay_us) for film in films], weights=weights)))
    own_us, errors_us = np.transpose([film.among(usual_us, MOUNTINGS_DIFFER) for film in films])
    slope = float(np.mean([film.shear_over_p for film in films]))
    p_films_us = own_us - usual_us + [film.at_p_us for film in films]
    s_films_us = slope * (own_us - usual_us + [film.at_shear_us for film in films])

    velocities = [waves[0].length_mm / waves[0].time_us for waves in (p, s)]
    if velocities[1] > 0.8 * velocities[0]:
        raise InstrumentError("their shear wave is too fast for any glass")
    for _ in range(2):
        moduli = isotropic_stiffness(velocities[0] ** 2, velocities[1] ** 2)
        lines = (
            _line("p", basis, references[0].p[-1], p, moduli, p_films_us, errors_us),
            _line("s", basis, references[0].shear[0], s, moduli, s_films_us, slope * errors_us),
        )
        velocities = [line.velocity_km_s for line in lines]
        allowed_us = _AGREES_WITHIN_PERIODS / basis.p.frequency_mhz + usual_us
        if (off_us := max(abs(line.from_face_to_face_us) for line in lines)) > allowed_us:
            raise InstrumentError(
                f"their delay is {off_us:.2f} us off the face-to-face one, so a length is wrong "
                "or they are not of one glass"
            )
    p_error_us, s_error_us = (math.hypot(line.error_us, _FILMS_UNLIKE * usual_us) for line in lines)
    # The pulse is as late as the usual films make it, but as weak as its own made it.
    film = Film(usual_us, 0.0, at_p_us=float(p_films_us[0]), shear_over_p=slope)
    return replace(
        basis,
        p=lines[0].pulse,
        s=lines[1].pulse,
        delay_errors_us=(p_error_us, s_error_us),
        elements=(lines[0].elements, lines[1].elements),
        films=PulseFilms(film, lines[0].scatter_us, velocities[0]),
    )


def _waves(basis: Calibration, reference: Reference) -> tuple[_Wave, _Wave, Film]:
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
    return (
        _Wave(length_mm, p_trace, p.time_us),
        _Wave(length_mm, trace - shares[:2] @ precursor, shear.time_us),
        gauge(series, response.clock_s, response.drift, 2, record.frequency_mhz),
    )


def _line(
    kind: Kind,
    basis: Calibration,
    like: Reading,
    waves: Sequence[_Wave],
    moduli: Floats,
    films_us: Floats,
    film_errors_us: Floats,
) -> _Line:
    assert basis.elements
    rough: Pulse = getattr(basis, kind)
    first, drive_mhz = waves[0], rough.frequency_mhz
    source = replace(rough, samples=_gated(first, like, rough))
    lags_us = np.array([each.time_us - first.time_us for each in waves])
    windows = [
        wavelets_of(each.trace[None], source).window(lag_us, lag_us)
        for each, lag_us in zip(waves, lags_us, strict=True)
    ]
    lengths_mm, stated = np.array([each.length_mm for each in waves]), basis.elements[kind == "s"]
    beams = _Beams(kind, moduli, stated.radius_mm, drive_mhz)

    def compared(index: int, radius_mm: float) -> WaveFit:
        frequency_mhz = windows[index].frequency_mhz
        ours, theirs = (
            beams.over_plane(lengths_mm[i], radius_mm, frequency_mhz) for i in (index, 0)
        )
        ratio = ours / theirs * np.exp(-2j * np.pi * frequency_mhz * lags_us[index])
        return fit_waves(windows[index], drive_mhz, ratio[:, None, None])

    radius_mm, size_error = _element_size(stated, lambda r: compared(-1, r))
    fits = [compared(index, radius_mm) for index in range(len(waves))]
    design = np.column_stack([np.ones(len(waves)), lengths_mm])
    solver = np.linalg.pinv(design)
    times_us = lags_us + [fit.values[0] for fit in fits] - films_us
    (start_us, slowness), loss_per_mm = solver @ times_us, solver[1] @ [f.values[1] for f in fits]
    if not slowness > 0:
        raise InstrumentError("the longer one seems to be the shorter")

    # Mountings scatter as their gauges say, or as they are seen to, if that is more.
    allowed = float(np.mean(film_errors_us**2))
    seen = np.sum((times_us - design @ solver @ times_us) ** 2) / max(len(waves) - 2, 1)
    # A block's length, and its wavelet's misfit, err alike in all its mountings.
    own_us = np.hypot(BLOCK_LENGTH_ERROR_MM * slowness, [f.covariance[0, 0] ** 0.5 for f in fits])
    from_blocks_us = (solver[0] * own_us) @ (lengths_mm[:, None] == np.unique(lengths_mm))
    error_us = math.hypot(
        np.sqrt(max(allowed, seen) * solver[0] @ solver[0]),
        np.linalg.norm(from_blocks_us),
    )

    size = next_fast_len(2 * len(source.samples), real=True)
    frequency_mhz = np.fft.rfftfreq(size, rough.interval_us).astype(float)
    few_mhz = drive_mhz * np.linspace(0.2, 2.2, 41)
    beam = beams.over_plane(first.length_mm, radius_mm, few_mhz)
    below = np.minimum(frequency_mhz, few_mhz[-1])
    undone = -2j * np.pi * frequency_mhz * start_us
    undone -= loss_exponent(below, drive_mhz) * max(loss_per_mm, 0) * first.length_mm
    spectrum = np.fft.rfft(source.samples, size) * np.exp(undone)
    trace = np.fft.irfft(spectrum / np.interp(frequency_mhz, few_mhz, beam), size)
    by_size_us = solver[0] @ [beams.lead_by_size_us(each, radius_mm) for each in lengths_mm]
    return _Line(
        pulse=pulse_of(trace[: len(source.samples)], like, kind.upper(), "through the blocks"),
        velocity_km_s=float(1 / slowness),
        elements=Elements(radius_mm, size_error, float(by_size_us)),
        error_us=error_us,
        scatter_us=math.sqrt(max(seen - allowed, 0)),
        from_face_to_face_us=float(
            first.time_us + start_us + np.angle(beam[16]) / (2 * np.pi * drive_mhz)
        ),
    )


class _Beams:
    """Those in the blocks, for any length and size."""

    def __init__(self, kind: Kind, moduli: Floats, radius_mm: float, drive_mhz: float) -> None:
        self._kind, self._drive_mhz = kind, drive_mhz
        self._velocity_km_s = math.sqrt(moduli[2, 2] if kind == "p" else moduli[3, 3])
        self._beam = Beam(moduli, 1.0, radius_mm, drive_mhz, isotropic=True)

    def over_plane(self, length_mm: float, radius_mm: float, frequency_mhz: Floats) -> Complexes:
        angular = (2 * np.pi * frequency_mhz).astype(complex)
        matrices = self._beam.of_length(length_mm).transfer(self._kind, angular, radius_mm)
        plane = 2 / self._velocity_km_s * np.exp(-1j * angular * length_mm / self._velocity_km_s)
        return np.asarray(matrices.diagonal(axis1=1, axis2=2).mean(axis=1) / plane)

    def lead_by_size_us(self, length_mm: float, radius_mm: float) -> float:
        band_mhz = self._drive_mhz * np.linspace(0.7, 1.3, 5)
        larger, own = (self.over_plane(length_mm, radius_mm * k, band_mhz) for k in (1.01, 1))
        return float(np.mean(np.angle(larger / own) / (2 * np.pi * band_mhz)) / 0.01)


def _gated(wave: _Wave, like: Reading, rough: Pulse) -> Floats:
    """Keep the direct wave, which may ring for longer than face to face, but not its echo."""
    since_us, period_us = like.time_us - wave.time_us - rough.delay_us, 1 / rough.frequency_mhz
    lasts_us = min(1.3 * (rough.end_us - rough.delay_us) + 2 * period_us, 2 * wave.time_us)
    gate = np.minimum(since_us + 1.5 * period_us, lasts_us - since_us) / period_us
    return np.asarray(wave.trace * np.clip(gate, 0, 1))


def _element_size(stated: Elements, compared: Callable[[float], WaveFit]) -> tuple[float, float]:
    """Return the radius that best turns the long block's wavelet into the short one's."""
    misfits = np.array([compared(stated.radius_mm * math.exp(size)).misfit for size in _SIZES])
    log_odds = -_SIZE_KNOWN_FROM / 2 * np.log(misfits**2 + 0.002**2)
    log_odds -= 2 * np.log(1 + (_SIZES / stated.error) ** 2 / 3)  # a setting may be plain wrong
    odds = np.exp(log_odds - log_odds.max())
    mean = float(np.average(_SIZES, weights=odds))
    spread = math.sqrt(np.average((_SIZES - mean) ** 2, weights=odds))
    # What no size explains, as in a block too short to part its waves, may have misled the choice.
    error = math.hypot(spread, _SHAPE_ERROR, _SIZE_PER_MISFIT * misfits.min())
    return stated.radius_mm * math.exp(mean), error
