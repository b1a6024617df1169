"""One face's waveforms, fitted with the beam that a trial tensor gives.

The tensor gives the shape of the slowness sheets about the face's normal: how each beam drifts and
spreads. The face's own three times and the angle of its lines say where those sheets cross the
normal. So an uneven rock, or a wrong length, still fits its waveforms, and shows afterwards.
"""

from dataclasses import dataclass, replace

import numpy as np

from polariscope.arrays import Complexes, Floats
from polariscope.elasticity.beam import Beam, Kind
from polariscope.elasticity.directions import face_axes, unit_vectors
from polariscope.elasticity.rotation import rotated
from polariscope.elasticity.voigt import constants_of, strain_operator, symmetric_matrix
from polariscope.inversion.misfit import sensitivity
from polariscope.signals.timing import loss_exponent
from polariscope.signals.wave_fit import WaveFit, fit_waves
from polariscope.signals.wavelets import Wavelets, Window

# The four numbers that a face measures are u_i . Christoffel . u_j for these waves i and j.
_LEFT, _RIGHT = np.array([[0, 1, 2, 1], [0, 1, 2, 2]])
_ALONG_THE_NORMAL = strain_operator(np.array([0.0, 0, 1]))
_Q_RANGE = (4, 2000)


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """Those along a face's normal: P, then the shear wave on a line, then the other."""

    times_us: Floats
    line_deg: float
    attenuations_us: Floats


@dataclass(frozen=True, eq=False)
class FaceData:
    direction: tuple[int, int, int]
    length_mm: float
    start: PlaneWaves  # NaN marks a wave that was not found
    errors_us: Floats  # (3,): of those times
    radii_mm: tuple[float, float]  # of the P and the shear elements
    p: Wavelets | None  # None keeps the start's time
    shear: Wavelets | None  # the response's parts: mean, twist, along, diagonal


@dataclass(frozen=True, eq=False)
class FaceTensor:
    """A tensor as one face sees it, with that face's own waves along the normal."""

    moduli: Floats  # (6, 6), along e1, e2 and the normal
    polarisations: Floats  # (3, 3): a row for each wave
    measured: Floats  # (4,): three squared velocities, and no coupling
    slopes: Floats  # (4, 21): of those, by the constants in the face's axes
    to_face: Floats  # (21, 21): from the sample's constants to those

    @property
    def lines_deg(self) -> Floats:
        return np.asarray(np.degrees(np.arctan2(*self.polarisations[1:, 1::-1].T)))


@dataclass(frozen=True, eq=False)
class FaceFit:
    waves: PlaneWaves
    p: WaveFit | None
    shear: WaveFit | None
    variances: Floats  # (4,): of the four numbers; infinite for those that are missing
    by_tensor: Floats  # (4, 21): how they would change with the beam's shape
    by_size_us: Floats  # (3,): and the times with the log of the elements' size
    plane_losses: Floats  # (2,): the logs of the shear waves' sizes as plane waves, at the drive
    losses_by_tensor: Floats  # (3 + 1, 21): of the attenuations, and of the difference of those

    @property
    def misfit(self) -> float:
        return max((each.misfit for each in (self.p, self.shear) if each), default=0.0)


def face_tensor(moduli: Floats, face: FaceData, waves: PlaneWaves | None) -> FaceTensor:
    """Without `waves`, or for those that are missing, the tensor's own stand."""
    normal = unit_vectors(face.direction)
    frame = np.vstack([*face_axes(normal), normal])
    own = rotated(moduli, frame)
    christoffel = _ALONG_THE_NORMAL.T @ own @ _ALONG_THE_NORMAL
    squared, vectors = np.linalg.eigh(christoffel)
    squared, vectors = squared[::-1].copy(), vectors.T[::-1].copy()
    if waves and np.isfinite(waves.times_us[1]):
        line = np.array([np.cos(np.radians(waves.line_deg)), np.sin(np.radians(waves.line_deg))])
        vectors[1] = unit_vectors([*line * vectors[0, 2], -line @ vectors[0, :2]])[0]
        vectors[2] = np.cross(vectors[0], vectors[1])
    if waves:
        squared = np.where(np.isnan(waves.times_us), squared, (face.length_mm / waves.times_us) ** 2)
    change = vectors.T * squared @ vectors - christoffel
    strains = vectors @ _ALONG_THE_NORMAL.T
    return FaceTensor(
        moduli=own + _ALONG_THE_NORMAL @ change @ _ALONG_THE_NORMAL.T,
        polarisations=vectors,
        measured=np.append(squared, 0),
        slopes=sensitivity(strains[_LEFT], strains[_RIGHT]),
        to_face=constants_of(rotated(symmetric_matrix(np.eye(21)), frame)).T,
    )


def waves_of(tensor: FaceTensor, numbers: Floats, face: FaceData, like: PlaneWaves) -> PlaneWaves:
    """Return the waves that the face's four numbers stand for, with each line turned least."""
    p, first, second, coupling = numbers
    turn = np.arctan(2 * coupling / (first - second + 1e-12)) / 2
    cos, sin = np.cos(turn), np.sin(turn)
    moved = 2 * cos * sin * coupling - sin**2 * (first - second)
    squared = np.maximum([p, first + moved, second - moved], tensor.measured[:3] / 2)
    line = cos * tensor.polarisations[1] + sin * tensor.polarisations[2]
    times_us = np.where(np.isnan(like.times_us), np.nan, face.length_mm / np.sqrt(squared))
    return replace(like, times_us=times_us, line_deg=float(np.degrees(np.arctan2(*line[1::-1]))))


def fit_face(moduli: Floats, face: FaceData, waves: PlaneWaves, centre: float) -> FaceFit:
    """Take one step from `waves`, in a band about `centre` times the drive frequency."""
    tensor, times_us = face_tensor(moduli, face, waves), waves.times_us
    per_us = -2 * tensor.measured[:3] / times_us  # of each squared velocity
    numbers, attenuations_us = tensor.measured.copy(), waves.attenuations_us.copy()
    variances = np.append(np.nan_to_num((per_us * face.errors_us) ** 2, nan=np.inf), np.inf)
    by_tensor, losses_by_tensor = np.zeros((2, 4, 21))
    by_size_us, plane_losses, fits = np.zeros(3), np.zeros(2), {}
    strains = tensor.polarisations @ _ALONG_THE_NORMAL.T
    dyads = strains[_LEFT, :, None] * strains[_RIGHT, None]
    changes = constants_of(dyads + dyads.mT) * [[0.5], [0.5], [0.5], [1]]  # each moves one number
    kinds: list[tuple[Kind, Wavelets | None, slice]] = [
        ("p", face.p, slice(0, 1)),
        ("s", face.shear, slice(1, 3)),
    ]
    beam = None
    for (kind, wavelets, own), radius_mm in zip(kinds, face.radii_mm, strict=True):
        if wavelets is None:
            continue
        drive_mhz, count = wavelets.drive_mhz, own.stop - own.start
        beam = beam or Beam(tensor.moduli, face.length_mm, radius_mm, centre * drive_mhz)
        window = wavelets.window(times_us[own].min(), times_us[own].max(), centre)
        loss = np.clip(np.mean(attenuations_us[own] / times_us[own]), *1 / np.flip(_Q_RANGE))
        angular = 2 * np.pi * window.frequency_mhz
        angular = angular + 1j * loss * loss_exponent(window.frequency_mhz, drive_mhz)
        response, by_size, by_constants = beam.with_slopes(kind, angular, radius_mm)
        units, rows = per_us[own], [*range(own.start, own.stop)]
        if kind == "s":
            window, turn = _on_the_lines(window, tensor.lines_deg)
            response, by_size, by_constants = (
                turn @ each @ turn.T for each in (response, by_size, by_constants)
            )
            split = abs(numbers[1] - numbers[2])
            units = np.append(units, max(0.3 * split, -0.1 * window.period_us * per_us[1]))
            rows.append(3)
        by_numbers = np.tensordot(changes, by_constants, 1)
        slopes: Complexes = by_numbers[rows] * units[:, None, None, None]
        fits[kind] = fit = fit_waves(window, drive_mhz, response, slopes[:count], *slopes[count:])
        places = [*range(count), *([-2] if kind == "s" else [])]
        numbers[rows] += units * fit.values[places]
        variances[rows] = units**2 * fit.covariance.diagonal()[places]
        attenuations_us[own] = loss * times_us[own] + fit.values[count : 2 * count]
        # What the constants do through the four numbers is already the face's own.
        by_shape = by_constants - np.tensordot(tensor.slopes.T, by_numbers, 1)
        needed = -fit.mimicking(by_shape) @ tensor.to_face
        by_tensor[rows], losses_by_tensor[own] = units[:, None] * needed[places], needed[count:][:count]
        by_size_us[own] = -fit.mimicking(by_size[None])[:count, 0]
        if kind == "s":
            plane_losses = fit.values[4:6] - np.pi * drive_mhz * attenuations_us[own]
            losses_by_tensor[3] = [1, -1] @ (needed[4:6] - np.pi * drive_mhz * needed[2:4])
    found = replace(waves_of(tensor, numbers, face, waves), attenuations_us=attenuations_us)
    p, shear = fits.get("p"), fits.get("s")
    return FaceFit(found, p, shear, variances, by_tensor, by_size_us, plane_losses, losses_by_tensor)


def _on_the_lines(window: Window, lines_deg: Floats) -> tuple[Window, Floats]:
    """Turn the data to the mean of two lines that may miss a right angle, and return that turn."""
    first, second = np.exp(2j * np.radians(lines_deg))
    angle = np.radians(lines_deg[0]) + np.angle((first - second) / first) / 2
    mean, _, along, diagonal = window.data
    turned = (along + 1j * diagonal) * np.exp(-2j * angle)
    data = np.array([mean + turned.real, mean - turned.real, 2**0.5 * turned.imag])
    cos, sin = np.cos(angle), np.sin(angle)
    return replace(window, data=data), np.array([[cos, sin], [-sin, cos]])
