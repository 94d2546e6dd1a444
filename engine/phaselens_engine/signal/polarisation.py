"""The polarisation of the ground's motion, and the direction of a P wave that it gives."""

from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal.butterworth import Butterworth

_PERIODS_S = 0.125 * 2.0 ** np.arange(9)
"""The middle periods of the bands, which are an octave wide."""
_CYCLES, _MIN_CYCLES, _NOISE_CYCLES = 3.0, 1.5, 10.0
_MIN_SNR, _UNLIKE_NOISE = 2.5, 4.0
_SCATTER_PERIODS_S, _SCATTER_DEG = (0.25, 1.0, 4.0, 16.0), (35.0, 18.0, 9.0, 3.0)
"""The error that the ground beneath a station adds to the back-azimuth, against the period."""
_ORIENTATION_DEG = 3.0
_MAX_ERROR_DEG = 40.0


class BandPolarisation(NamedTuple):
    """The motion of a P wave in one band, with standard errors."""

    period_s: float
    back_azimuth_deg: float
    back_azimuth_error_deg: float
    apparent_incidence_deg: float
    incidence_error_deg: float


def band_polarisations(motion: FloatArray, rate_hz: float, onset: int) -> list[BandPolarisation]:
    """Return the direction in each band in which a P wave stands above the noise.

    `motion` is up, north and east, from long before the sample `onset` until the next wave that is not a P.

    The horizontals are regressed on the vertical. Unlike the principal axis, that is not drawn towards the noise of the
    horizontals, and its sign tells the direction of the source from the opposite one.
    """
    found, levels, motion = [], [], motion - motion[:, :onset].mean(axis=1, keepdims=True)
    # However the sensor is turned, a dead channel is the minor axis of the horizontal motion.
    axes = np.linalg.eigh(covariance(motion[1:, onset:]))[1].T
    for period_s in _PERIODS_S.tolist():
        cycle = period_s * rate_hz
        signal_count, noise_count = min(motion.shape[1] - onset, int(_CYCLES * cycle)), int(_NOISE_CYCLES * cycle)
        # The filter takes two cycles to settle.
        noise_count = min(noise_count, onset - int(2 * cycle))
        if cycle < 3.2 or min(signal_count, noise_count) < _MIN_CYCLES * cycle:
            continue
        part = motion[:, max(0, onset - 2 * noise_count - int(2 * cycle)) : onset + signal_count]
        band = Butterworth(0.5**0.5 / period_s, 2**0.5 / period_s, 2, rate_hz)
        filtered = np.array([band.apply(row, float(row[: int(cycle)].mean())) for row in part])
        signal, noise = filtered[:, -signal_count:], filtered[:, -signal_count - noise_count : -signal_count]
        levels.append([(axes @ part[1:]).std(axis=1) for part in (signal, noise)])
        if signal[0].std() > _MIN_SNR * noise[0].std() and signal[1:].any(axis=1).all():
            found.append(_regression(signal, noise, period_s, signal_count / cycle))
    return [] if not found or _has_dead_horizontal(*np.swapaxes(levels, 0, 1)) else found


def _has_dead_horizontal(signal: FloatArray, noise: FloatArray) -> bool:
    """Tell whether one horizontal records no ground motion, from the levels of both; shape (band, horizontal).

    A wave from due north leaves the east quiet too, but then the two at least have the same noise.
    """
    rise = signal / np.maximum(noise, 1e-300)
    is_clear = rise.max(axis=1) > _MIN_SNR**2
    noise_ratio = (noise.max(axis=1) / np.maximum(noise.min(axis=1), 1e-300)).max()
    return bool(is_clear.any() and np.median(rise[is_clear], axis=0).min() < _MIN_SNR and noise_ratio > _UNLIKE_NOISE)


def _regression(signal: FloatArray, noise: FloatArray, period_s: float, cycles: float) -> BandPolarisation:
    vertical_power = float(np.mean(signal[0] ** 2))
    slope = signal[1:] @ signal[0] / signal.shape[1] / (vertical_power - np.mean(noise[0] ** 2))
    tangent = float(np.hypot(*slope)) + 1e-12
    axes = np.array([slope, [-slope[1], slope[0]]]) / tangent
    unexplained = np.mean((axes @ (signal[1:] - slope[:, None] * signal[0])) ** 2, axis=1)
    # A band of an octave has about two independent samples in each cycle.
    along, across = np.sqrt(
        np.maximum(unexplained, np.mean((axes @ noise[1:]) ** 2, axis=1)) / (2 * cycles * vertical_power)
    )
    # Motion out of phase with the vertical is that of other waves, and so casts doubt on the azimuth too.
    error_deg = np.degrees(np.hypot(across, 0.3 * along) / tangent)
    return BandPolarisation(
        period_s,
        float(np.degrees(np.arctan2(-slope[1], -slope[0])) % 360),
        float(np.hypot(error_deg, np.interp(np.log(period_s), np.log(_SCATTER_PERIODS_S), _SCATTER_DEG))),
        float(np.degrees(np.arctan(tangent))),
        float(np.degrees(along / (1 + tangent**2))),
    )


def mean_back_azimuth(bands: list[BandPolarisation]) -> tuple[float, float] | None:
    """Return the back-azimuth of all the bands and its standard error, or None if they give no direction."""
    if not bands:
        return None
    _, azimuth_deg, error_deg, *_ = np.array(bands).T
    weight, turns = error_deg**-2, np.exp(1j * np.radians(azimuth_deg))
    for _ in range(4):
        mean = weight @ turns
        sigmas = np.degrees(np.angle(turns / mean)) / error_deg
        weight = error_deg**-2 * 5 / (4 + sigmas**2)
    # Neighbouring bands overlap, and so share their errors.
    variance = min(2 / weight.sum(), error_deg.min() ** 2) * max(1.0, float(np.average(sigmas**2, weights=weight)))
    total_deg = float(np.sqrt(variance + _ORIENTATION_DEG**2))
    return (float(np.degrees(np.angle(mean)) % 360), total_deg) if total_deg < _MAX_ERROR_DEG else None


def covariance(motion: FloatArray) -> FloatArray:
    """Return the covariance matrix about zero of a motion whose components are on the first axis."""
    return motion @ motion.T / max(1, motion.shape[1])


def polarisation_log_likelihood(observed: FloatArray, expected: FloatArray) -> float:
    """Return the log-likelihood of one covariance's shape given another's, whatever their scales.

    It is 0 if the expected motion has no preferred direction.
    """
    spread = np.trace(np.linalg.solve(expected, observed)) / np.trace(observed)
    return float(-np.linalg.slogdet(expected)[1] - len(observed) * np.log(spread))
