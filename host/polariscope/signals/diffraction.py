"""Correcting a face for its finite beam when the rock's tensor is not known.

The beam is taken to spread as in an isotropic solid. Anisotropy also bends its wavefront and makes
it drift off the receiver. One face cannot tell by how much, so its errors allow for that. The
allowances were fitted to exact beams in published and random rocks; docs/errors.md has their cover.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polariscope.elasticity.beam import lommel
from polariscope.signals.calibration import Elements
from polariscope.signals.error_sources import BEAM, ELEMENT_SIZE
from polariscope.signals.face import Shear
from polariscope.signals.timing import Arrival

_BAND = np.linspace(0.7, 1.3, 7)  # of the drive frequency
# A rock is taken to be this anisotropic before any face is seen, and a face to count this much.
_USUAL_ANISOTROPY, _FACES_WORTH = 0.07, 1.0
# One sigma for each unit of anisotropy: of the lead, and of the rays' angle in radians.
_BENDING = {"p": 3.0, "s": 6.0}
_DRIFT = {"p": 1.5, "s": 1.5}
_ANGLE_DEG, _DICHROISM, _DEPOLARISATION = 0.1, 1.0, 0.5


def anisotropy_of(faces: Sequence[tuple[Arrival, Shear, float]]) -> float:
    """Return a rock's typical splitting, as a fraction, from its faces' waves and lengths."""
    splits = [
        math.log(first.time_us / second.time_us)
        for first, second in (shear.arrivals for _, shear, _ in faces)
        if first and second
    ]
    log_vp = np.log([length_mm / p.time_us for p, _, length_mm in faces])
    spread = float(np.sum(np.square(splits)) + np.sum((log_vp - log_vp.mean()) ** 2))
    count = len(splits) + len(faces) - 1
    return math.sqrt((spread + _FACES_WORTH * _USUAL_ANISOTROPY**2) / (count + _FACES_WORTH))


def corrected_alone(
    p: Arrival,
    shear: Shear,
    elements: tuple[Elements, Elements],
    length_mm: float,
    frequency_mhz: float,
    anisotropy: float,
    first_breaks: bool = False,
) -> tuple[Arrival, Shear]:
    """A first break is not advanced by the spreading, but is still moved by the drift."""

    def corrected(arrival: Arrival, kind: str) -> Arrival:
        own, velocity_km_s = elements[kind == "s"], length_mm / arrival.time_us
        band_mhz = frequency_mhz * _BAND
        beam, larger = (
            lommel(band_mhz, own.radius_mm * scale, length_mm, velocity_km_s) for scale in (1, 1.01)
        )
        lead_us, by_size_us = (
            float(np.mean(np.angle(each) / (2 * np.pi * band_mhz)))
            for each in (beam, larger / beam)
        )
        # Rays that drift by less than the element's width still join the two faces of the beam.
        angle = _DRIFT[kind] * anisotropy
        missing = min(length_mm * angle / (2 * own.radius_mm), 1)
        late_us = arrival.time_us * angle**2 / 2 * missing
        unknown_us = math.hypot(_BENDING[kind] * anisotropy * lead_us, late_us)
        if first_breaks:
            return replace(arrival, allowances_us={**arrival.allowances_us, BEAM: unknown_us})
        gained_us = float(np.polyfit(band_mhz, np.log(np.abs(beam)), 1)[0]) / np.pi
        from_size_us = own.error * (by_size_us / 0.01 - own.delay_by_size_us)
        return replace(
            arrival,
            time_us=arrival.time_us + lead_us,
            attenuation_us=arrival.attenuation_us + gained_us,
            attenuation_error_us=math.hypot(
                arrival.attenuation_error_us, unknown_us, missing**2 / frequency_mhz / 2
            ),
            allowances_us={**arrival.allowances_us, BEAM: unknown_us, ELEMENT_SIZE: from_size_us},
        )

    first, second = (each and corrected(each, "s") for each in shear.arrivals)
    shear = replace(shear, arrivals=(first, second))
    if first and second:
        lag_us = abs(first.time_us - second.time_us)
        unknown_us = math.hypot(first.allowances_us[BEAM], second.allowances_us[BEAM]) / 2
        turn_deg = math.degrees(math.atan2(_ANGLE_DEG * unknown_us, lag_us))
        shear = replace(shear, lag_allowance_us=unknown_us, angle_allowance_deg=turn_deg)
    if seen := shear.absorption:
        missing = min(length_mm * _DRIFT["s"] * anisotropy / (2 * elements[1].radius_mm), 1)
        error = math.hypot(seen.dichroism_error, _DICHROISM * missing)
        absorption = replace(
            seen,
            dichroism_error=error,
            dichroism_deg=seen.dichroism_deg if seen.dichroism > 2 * error else None,
            depolarisation_error=math.hypot(
                seen.depolarisation_error, _DEPOLARISATION * missing**2
            ),
        )
        shear = replace(shear, absorption=absorption)
    return corrected(p, "p"), shear
