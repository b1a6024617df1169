"""The tensor whose beams explain the whole waveforms of all faces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from polariscope.arrays import Floats
from polariscope.elasticity.voigt import (
    KELVIN_FACTORS,
    constants_of,
    isotropic_stiffness,
    symmetric_matrix,
)
from polariscope.inversion.face_beam import (
    FaceData,
    FaceFit,
    PlaneWaves,
    face_tensor,
    fit_face,
    waves_of,
)

DEBUG = None
_BANDS = ((0.45, 3), (0.7, 2), (1.0, 6))
_LEAST_ERROR = 0.002
_PLAUSIBLE_SHARE = 0.12
_SOFTEST = 0.1


@dataclass(frozen=True, eq=False)
class WaveformFit:
    moduli: Floats
    covariance: Floats
    faces: list[FaceFit]
    steps: int


def fit_waveforms(faces: Sequence[FaceData]) -> WaveformFit:
    waves = [face.start for face in faces]
    speeds = np.array([face.length_mm / face.start.times_us for face in faces])
    isotropic = isotropic_stiffness(np.nanmean(speeds[:, 0]) ** 2, np.nanmean(speeds[:, 1:]) ** 2)
    variances = [
        (2 * v**2 * f.errors_us / f.start.times_us) ** 2 for v, f in zip(speeds, faces, strict=True)
    ]
    variances = [np.nan_to_num(np.append(v, v[1:].mean()), nan=np.inf) for v in variances]
    moduli = isotropic
    for _ in range(4):
        moduli, covariance, _ = _tensor_step(moduli, isotropic, faces, waves, variances, None)
    if DEBUG: DEBUG("start", moduli, waves, None)
    steps = 0
    for centre, most in _BANDS:
        for _ in range(most):
            steps += 1
            fits = [_better_fit(moduli, face, each, centre) for face, each in zip(faces, waves, strict=True)]
            before, waves = moduli, [fit.waves for fit in fits]
            moduli, covariance, waves = _tensor_step(
                moduli, isotropic, faces, waves, [fit.variances for fit in fits], fits
            )
            if DEBUG: DEBUG(centre, moduli, waves, fits)
            if np.abs(constants_of(moduli - before) / np.sqrt(covariance.diagonal())).max() < (0.25 if centre == 1 else 1) and max(f.misfit for f in fits) < 0.2:
                break
    return WaveformFit(moduli, covariance, [replace(f, waves=w) for f, w in zip(fits, waves, strict=True)], steps)


def _better_fit(moduli: Floats, face: FaceData, waves: PlaneWaves, centre: float) -> FaceFit:
    fit = fit_face(moduli, face, waves, centre)
    if fit.misfit < 0.2:
        return fit
    tensor = face_tensor(moduli, face, None)
    expected = replace(waves_of(tensor, tensor.measured, face, waves))
    expected = replace(expected, attenuations_us=expected.times_us * waves.attenuations_us[0] / waves.times_us[0])
    other = fit_face(moduli, face, expected, centre)
    return min(fit, other, key=lambda each: sum(w.misfit**2 for w in (each.p, each.shear) if w))


def _tensor_step(moduli, isotropic, faces, waves, variances, fits):
    tensors = [face_tensor(moduli, face, each) for face, each in zip(faces, waves, strict=True)]
    plane = np.array([each.slopes @ each.to_face for each in tensors])
    measured = np.array([each.measured for each in tensors])
    by_shape = np.array([fit.by_tensor for fit in fits]) if fits else 0 * plane
    constants = constants_of(moduli)
    misses, slopes = (measured - plane @ constants).ravel(), (plane - by_shape).reshape(-1, 21)
    variance = (np.array(variances) + (2 * _LEAST_ERROR * measured[:, [0, 1, 2, 1]]) ** 2).ravel()
    scale = (2 * measured[:, [0, 1, 2, 1]]).ravel() ** 2
    firmness = (_PLAUSIBLE_SHARE * isotropic[0, 0]) ** -2
    extra, used = 0.0, np.isfinite(variance)
    weights = 1 / variance
    for _ in range(12):
        covariance = np.linalg.inv(slopes.T * weights @ slopes + firmness * np.eye(21))
        step = covariance @ (slopes.T * weights @ misses + firmness * (constants_of(isotropic) - constants))
        left = misses - slopes @ step
        free = 1 - weights * np.vecdot(slopes @ covariance, slopes)
        extra = max(np.median((left**2 / np.maximum(free, 0.05) / 0.455 - variance)[used] / scale[used]), 0)
        total = variance + extra * scale
        weights = 1.25 / (total + left**2 / 4)
    values, axes = np.linalg.eigh(symmetric_matrix(constants + step) * KELVIN_FACTORS)
    new = axes * np.maximum(values, _SOFTEST * isotropic[5, 5]) @ axes.T / KELVIN_FACTORS
    moved = [
        waves_of(t, t.measured + k @ step, f, w) for t, k, f, w in zip(tensors, by_shape, faces, waves, strict=True)
    ]
    return new, covariance, moved
