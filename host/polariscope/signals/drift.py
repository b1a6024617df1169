"""Each record's own gain and delay, and whether the sample slipped between records.

Record i of a mounting is  exp(g_i) sum_k D_ik w_k(t - s_i),  where the design D follows from the
angles and the waveforms w are unknown. We minimise the squared misfit over g and s, with w
eliminated (variable projection), under a Gaussian prior: g and s each follow smooth trends, and
scatter about them. How widely they do so is chosen by the marginal likelihood of the records.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.fft import next_fast_len
from scipy.linalg import block_diag

from polariscope.arrays import Floats
from polariscope.signals.noise import effective_variance

# One sigma, of the log of the gain and of the phase at the drive frequency in radians.
_GAIN_SCATTERS = (0.001, 0.004, 0.012, 0.03, 0.06, 0.12, 0.25)
_PHASE_SCATTERS = (0.0005, 0.002, 0.006, 0.02, 0.05, 0.12)
_GAIN_TREND, _PHASE_TREND = 0.6, 0.2  # for each unit of a trend
_STEPS, _LONGEST_STEP, _SETTLED = 15, 0.5, 1e-3
_USUAL_SLIP_DEG = 5.0
_SLIP_EVIDENCE = 10.0  # the log of the odds, over every moment at which it may have happened
_LEAST_MISFIT = 0.002  # of the signal: no couplant changes a wave by gain and delay alone


@dataclass(frozen=True, eq=False)
class Drift:
    """Gains and delays are counted from those of the mean record, weighted by power."""

    log_gains: Floats
    delays_us: Floats
    # What their uncertainty may add to the waveforms, as shares of the signal's size.
    gain_error: float
    phase_error: float
    slip_deg: float

    @property
    def weights(self) -> Floats:
        power = np.exp(2 * self.log_gains)
        return np.asarray(power / power.sum())


def advanced(traces: Floats, delays_us: Floats, interval_us: float) -> Floats:
    """Return (n, t) traces, each moved earlier by its delay."""
    size = next_fast_len(traces.shape[1] + 16, real=True)
    turn = np.exp(2j * np.pi * np.outer(delays_us, np.fft.rfftfreq(size, interval_us)))
    return np.fft.irfft(np.fft.rfft(traces, size) * turn, size)[:, : traces.shape[1]]


def fit_drift(
    traces: Floats,
    design: Floats,
    turning: Floats,
    trends: Floats,
    noise: float,
    interval_us: float,
    frequency_mhz: float,
) -> Drift:
    """Take (n, t) traces in order of time, their (n, k) design, and (n, b) smooth trends.

    `turning` is the design's slope by a slip of the sample, per degree.
    """
    count, per_radian_us = len(traces), 1 / (2 * np.pi * frequency_mhz)
    angular = 2j * np.pi * np.fft.rfftfreq(traces.shape[1], interval_us) * per_radian_us
    priors = np.array([_prior(trends, *each) for each in product(_GAIN_SCATTERS, _PHASE_SCATTERS)])
    found = np.zeros(2 * count)  # the log gains, then the phases
    for _ in range(_STEPS):
        gains = np.exp(found[:count, None])
        aligned = advanced(traces, found[count:] * per_radian_us, interval_us)
        solver = np.linalg.pinv(gains * design)
        waves, beyond = solver @ aligned, np.eye(count) - gains * design @ solver
        model, misfit = gains * design @ waves, beyond @ aligned
        later = -np.fft.irfft(np.fft.rfft(model) * angular, traces.shape[1])
        slopes = np.vstack([model, later, gains * turning @ waves])
        products = slopes @ slopes.T
        curvature = products * np.tile(beyond, (3, 3))
        pull = np.vecdot(slopes, np.tile(misfit, (3, 1)))
        own = curvature[: 2 * count, : 2 * count], pull[: 2 * count]
        variance = _variance(*own, misfit, model, noise, count - design.shape[1])
        curvature, pull = curvature / variance, pull / variance
        pull += curvature[:, : 2 * count] @ found
        evidence, covariances = _weighed(priors, curvature, pull)
        covariance = covariances[np.argmax(evidence)]
        step = covariance @ pull[: 2 * count] - found
        found += step * min(1, _LONGEST_STEP / max(np.abs(step).max(), 1e-12))
        if np.abs(step).max() < _SETTLED:
            break

    # Only what differs between records matters, and it enters the waveforms through the solver.
    weights = gains[:, 0] ** 2 / np.sum(gains**2)
    centring = np.kron(np.eye(2), np.eye(count) - weights)
    odds = np.exp(evidence - evidence.max())
    covariance = centring @ np.average(covariances, 0, odds) @ centring.T
    entering = covariance * products[: 2 * count, : 2 * count] * np.tile(solver.T @ solver, (2, 2))
    power = max(float(np.sum(waves**2)), 1e-300)
    gain_error, phase_error = (
        float(np.sqrt(max(entering[part, part].sum(), 0) / power))
        for part in (slice(count), slice(count, None))
    )
    log_gains, phases = (centring @ found).reshape(2, count)
    slip_deg = _slip_deg(evidence, covariances, curvature, pull)
    return Drift(log_gains, phases * per_radian_us, gain_error, phase_error, slip_deg)


def _prior(trends: Floats, gain_scatter: float, phase_scatter: float) -> Floats:
    smooth, own = trends @ trends.T, np.eye(len(trends))
    return np.asarray(
        block_diag(
            _GAIN_TREND**2 * smooth + gain_scatter**2 * own,
            _PHASE_TREND**2 * smooth + phase_scatter**2 * own,
        )
    )


def _variance(
    curvature: Floats, pull: Floats, misfit: Floats, model: Floats, noise: float, spare: int
) -> float:
    """Return the variance of a point, from the misfit that no gains and delays could remove."""
    left = np.sum(misfit**2) - pull @ np.linalg.lstsq(curvature, pull, rcond=1e-9)[0]
    variance = float(left) / (max(spare, 1) * misfit.shape[1]) + _LEAST_MISFIT**2 * np.mean(model**2)
    return effective_variance(float(variance), noise)


def _weighed(priors: Floats, curvature: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """Return the log likelihood of the records under each prior, and each posterior covariance."""
    size = priors.shape[1]
    widened = np.eye(size) + priors @ curvature[:size, :size]
    covariances = np.linalg.solve(widened, priors)
    return (covariances @ pull[:size] @ pull[:size] - np.linalg.slogdet(widened)[1]) / 2, covariances


def _slip_deg(evidence: Floats, covariances: Floats, curvature: Floats, pull: Floats) -> float:
    """Try a sudden slip after each record, and a creeping one from each. 0 is none."""
    size = covariances.shape[1]
    order = np.arange(size // 2)
    since = np.maximum(order - order[:-1, None], 0)
    slips = np.vstack([since > 0, since / since[:, -1:]])
    coupling = slips @ curvature[size:, :size]
    mimicked = coupling @ covariances
    firmness = np.vecdot(slips @ curvature[size:, size:], slips) - np.vecdot(mimicked, coupling)
    firmness = np.maximum(firmness, 0) + _USUAL_SLIP_DEG**-2
    force = slips @ pull[size:] - mimicked @ pull[:size]
    odds = evidence[:, None] + (force**2 / firmness - np.log(firmness * _USUAL_SLIP_DEG**2)) / 2
    best = np.unravel_index(np.argmax(odds), odds.shape)
    is_clear = odds[best] - evidence.max() > _SLIP_EVIDENCE
    return float(force[best] / firmness[best]) if is_clear else 0.0
