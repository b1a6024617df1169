"""What the fit of a sample's waveforms says of each face, as plain numbers that can be kept."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polariscope.arrays import Floats
from polariscope.inversion.face_beam import FaceData, FaceFit, face_tensor
from polariscope.inversion.waveform_fit import WaveformFit, fit_waveforms
from polariscope.signals.jones import absorption

# Estimates of one sigma, for the side walls and all else that an endless plate leaves out: a share
# of a time, a share of the beam's correction, and a share of a period in t*.
_WALLS, _OF_THE_CORRECTION, _LOSS_PERIODS = 0.0002, 0.02, 0.01
_DICHROISM_FLOOR = 0.005


class FittedWave(NamedTuple):
    time_us: float
    error_us: float  # from the waveform's noise and misfit
    beam_error_us: float  # from what the tensor and the plate leave unknown of the beam
    by_size_us: float  # the time's slope by the log of the elements' size
    attenuation_us: float
    attenuation_error_us: float


class FittedFace(NamedTuple):
    """A misfit is infinite, and its numbers mean nothing, where no waveform was fitted."""

    waves: tuple[FittedWave, ...]  # P, and the wave along each line
    p_misfit: float
    shear_misfit: float = math.inf
    lines_deg: tuple[float, float] = (0.0, 0.0)
    line_error_deg: float = 0.0
    dichroism: float = 0.0
    dichroism_error: float = 0.0
    dichroism_deg: float = 0.0
    depolarisation: float = 0.0


def fitted_faces(faces: Sequence[FaceData]) -> list[FittedFace]:
    whole = fit_waveforms(faces)
    return [_fitted(whole, face, fit) for face, fit in zip(faces, whole.faces, strict=True)]


def _fitted(whole: WaveformFit, face: FaceData, fit: FaceFit) -> FittedFace:
    def spread(slopes: Floats) -> Floats:
        return np.asarray(np.sqrt(np.vecdot(slopes @ whole.covariance, slopes)))

    tensor, times_us = face_tensor(whole.moduli, face, fit.waves), fit.waves.times_us
    us_per_number = times_us / (2 * tensor.measured[:3])
    from_tensor, losses_from_tensor = spread(fit.by_tensor), spread(fit.losses_by_tensor)
    beam_us = np.linalg.norm(
        [
            us_per_number * from_tensor[:3],
            _WALLS * times_us,
            _OF_THE_CORRECTION * np.minimum(np.abs(times_us - face.start.times_us), face.errors_us),
        ],
        axis=0,
    )
    loss_variances = losses_from_tensor[:3] ** 2
    for wavelets, own, first, count in ((face.p, fit.p, 0, 1), (face.shear, fit.shear, 1, 2)):
        if wavelets and own:
            floor = (_LOSS_PERIODS / wavelets.drive_mhz) ** 2
            loss_variances[first:][:count] += own.covariance.diagonal()[count:][:count] + floor
    columns = (
        *(times_us, us_per_number * np.sqrt(fit.variances[:3]), beam_us, fit.by_size_us),
        *(fit.waves.attenuations_us, np.sqrt(loss_variances)),
    )
    waves = tuple(FittedWave(*row) for row in np.transpose(columns).tolist())
    found = FittedFace(waves, fit.p.misfit if fit.p else math.inf)
    if not (face.shear and fit.shear):
        return found

    coupling = math.hypot(math.sqrt(fit.variances[3]), from_tensor[3])
    split = abs(tensor.measured[1] - tensor.measured[2])
    sizes, oblique = np.exp((fit.plane_losses - fit.plane_losses.max()) / 2), fit.shear.values[-1]
    half = sizes[:, None] * np.array([[1, oblique], [oblique, 1]])
    # The plane waves pass the absorber's two halves with their lag between.
    matrix = half @ np.diag(np.exp(-2j * np.pi * face.shear.drive_mhz * times_us[1:])) @ half.T
    dichroism, clearest_deg, _ = absorption(matrix.conj().T @ matrix)
    contrast = np.zeros(len(fit.shear.values))
    contrast[2:6] = np.outer([-np.pi * face.shear.drive_mhz, 1], [1, -1]).ravel() / 2
    own_error = math.sqrt(contrast @ fit.shear.covariance @ contrast + fit.shear.covariance[-1, -1])
    window = face.shear.window(times_us[1:].min(), times_us[1:].max())
    mean, twist, along, diagonal = np.linalg.norm(window.data, axis=1)
    size = math.sqrt(2 * (mean**2 + along**2 + diagonal**2))
    stray = math.hypot(twist / size, float(np.linalg.norm(fit.shear.left_over[2])) / 2**0.5)
    first_deg, second_deg = tensor.lines_deg.tolist()
    return found._replace(
        shear_misfit=fit.shear.misfit,
        lines_deg=(first_deg, second_deg),
        line_error_deg=math.degrees(math.atan2(coupling, split)),
        dichroism=dichroism,
        dichroism_error=math.hypot(own_error, losses_from_tensor[3] / 2, _DICHROISM_FLOOR),
        dichroism_deg=first_deg + clearest_deg,
        depolarisation=stray * math.hypot(1, (1 - dichroism) / (1 + dichroism)),
    )
