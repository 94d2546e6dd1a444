"""The fit of a curved wavefront to one wave, and the errors of its slowness."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.signals import BandSignals, running_mean

WINDOW_PERIODS, LEAD_PERIODS = 3.0, 0.25
"""The default length of the window, and how much of it is before the onset."""
_RADIAL_CURVATURE, _RADIAL_CURVATURE_SIGMA = -0.05, 0.08
"""The change of slowness with distance that body waves have, in s/deg²."""
_REGIONAL_SLOWNESS = 13.0
"""The slowness above which the source may be near, and the wavefront strongly curved."""
_SLOWNESS_SIGMA = 30.0
"""The error of a component of slowness that the stations do not constrain at all."""
_RESAMPLES = 200


@dataclass(frozen=True, slots=True, eq=False)
class FittedWave:
    """One wave that crosses an array.

    Attributes:
        wavefront: Its slowness vector and curvature.
        onset_s: When it begins at the reference point.
        window_s: The start and the end there of the window in which it was measured.
        coherence: The semblance of the stations, each scaled to the same power: 1 if they are alike.
        amplitude: The RMS amplitude of its beam.
        rise: That over the beam's amplitude just before.
        degrees_of_freedom: The number of independent complex samples in one station's window.
        residuals_s: Each station's delay after the wavefront.
        weights: Each station's weight in the fit, from 0 to 1.
    """

    wavefront: Wavefront
    onset_s: float
    window_s: tuple[float, float]
    coherence: float
    amplitude: float
    rise: float
    degrees_of_freedom: float
    residuals_s: FloatArray
    weights: FloatArray


def unit_rows(windows: ComplexArray) -> ComplexArray:
    """Return the windows scaled to unit energy. An empty one stays 0."""
    return np.asarray(windows / (np.linalg.norm(windows, axis=-1, keepdims=True) + 1e-20))


def fit_wave(
    signals: BandSignals, geometry: ArrayGeometry, start: Wavefront, peak_s: float, length_s: float | None = None
) -> FittedWave:
    """Return the wave whose beam has a peak near a time and a slowness.

    The wavefront is fitted to the stations' phases against the beam, again and again. That climbs to the nearest
    maximum of beam power, and gives little weight to a station that is out of phase.
    """
    period_s, wavefront = signals.period_s, start
    for _ in range(2):
        wavefront = _fit_step(signals, geometry, wavefront, peak_s - period_s, signals.count(2))[0]
    onset_s, rise = _onset(signals, geometry.delays_s(wavefront), peak_s)
    first_s = onset_s - LEAD_PERIODS * period_s
    length_s = length_s or max(WINDOW_PERIODS * period_s, peak_s + period_s - first_s)
    count = max(4, round(length_s / signals.step_s))
    for _ in range(4):
        wavefront, residuals_s, weights = _fit_step(signals, geometry, wavefront, first_s, count)
    windows = signals.windows(first_s + geometry.delays_s(wavefront), count)
    units = unit_rows(windows)
    present = max(int(windows.any(axis=1).sum()), 1)
    spectrum = (np.abs(np.fft.fft(units)) ** 2).sum(axis=0) + 1e-30
    return FittedWave(
        wavefront,
        onset_s,
        (first_s, first_s + length_s),
        float(np.linalg.norm(units.sum(axis=0) / present) ** 2),
        # The median amplitude, since a larger wave may overlap this one at some stations.
        float(np.linalg.norm(units.mean(axis=0)) * np.median(np.linalg.norm(windows, axis=1)) / math.sqrt(count)),
        rise,
        float(spectrum.sum() ** 2 / (spectrum**2).sum()),
        residuals_s,
        weights,
    )


def _onset(signals: BandSignals, delays_s: FloatArray, peak_s: float) -> tuple[float, float]:
    """Return when the wave begins that has a peak at a time, and by what factor the beam grows there."""
    period, back = signals.count(1), signals.count(7)
    windows = signals.windows(peak_s - back * signals.step_s + delays_s, back + period)
    phase_coherence = np.abs((windows / (np.abs(windows) + 1e-20)).mean(axis=0))
    envelope = running_mean(np.median(np.abs(windows), axis=0) * phase_coherence, max(1, period // 3))
    index = back - period + int(envelope[back - period :].argmax())
    height = envelope[index]
    while index > 2 * period and envelope[index] > 0.25 * height:
        if envelope[index] < 0.6 * height and envelope[index - 1] > envelope[index]:
            break
        index -= 1
        height = max(height, envelope[index])
    before = envelope[max(0, index - 2 * period) : index - period // 3].mean()
    onset_s = peak_s + (index - back) * signals.step_s - 0.15 * signals.period_s
    return onset_s, float(height / (before + 1e-20))


def _fit_step(
    signals: BandSignals, geometry: ArrayGeometry, wavefront: Wavefront, first_s: float, count: int
) -> tuple[Wavefront, FloatArray, FloatArray]:
    """Return a better wavefront, the stations' delays after it, and their weights."""
    units = unit_rows(signals.windows(first_s + geometry.delays_s(wavefront), count))
    products = (units * unit_rows(units.sum(axis=0) - units).conj()).sum(axis=1)
    phases = np.angle(products).astype(float)
    lags_s = -phases / (2 * np.pi) * signals.period_s * (1 - 1 / len(units))
    weights = (np.abs(products) * np.cos(phases / 2)) ** 2
    problem = _LinearProblem(geometry, wavefront, lags_s, weights, signals.period_s)
    change = problem.solve(weights[None])[0]
    return Wavefront(*(problem.values + change)[1:].tolist()), lags_s - problem.design @ change, weights


class _LinearProblem:
    """The least-squares problem for a change of time, slowness vector and the two curvatures."""

    def __init__(
        self, geometry: ArrayGeometry, wavefront: Wavefront, lags_s: FloatArray, weights: FloatArray, period_s: float
    ) -> None:
        along, across = geometry.along_and_across(wavefront)
        self.design = np.column_stack([np.ones(len(geometry)), -geometry.positions_deg, along**2 / 2, across**2 / 2])
        slowness = [wavefront.east_s_per_deg, wavefront.north_s_per_deg]
        self.values = np.array([0, *slowness, wavefront.radial_curvature, wavefront.transverse_curvature])
        self._lags_s, self._expected = lags_s, np.array([0, 0, 0, _RADIAL_CURVATURE, 0])
        cotangent = 1.5 if wavefront.slowness_s_per_deg < _REGIONAL_SLOWNESS else 6.0
        transverse_sigma = math.radians(max(wavefront.slowness_s_per_deg, 1)) * cotangent
        sigmas = np.array([1e3, _SLOWNESS_SIGMA, _SLOWNESS_SIGMA, _RADIAL_CURVATURE_SIGMA, transverse_sigma])
        # Few stations say little about their own scatter, so a typical one counts as two more of them.
        typical_s = min(0.5 * geometry.static_s, 0.05 * period_s)
        spare = max(int((weights > 0).sum()) - 3, 0)
        self.variance = float(((weights * lags_s**2).sum() + 2 * typical_s**2) / (spare + 2))
        self._damping = self.variance / sigmas**2

    def normal_matrices(self, weights: FloatArray) -> FloatArray:
        return np.asarray((weights[:, None, :] * self.design.T) @ self.design + np.diag(self._damping))

    def solve(self, weights: FloatArray) -> FloatArray:
        """Return the change for each row of weights."""
        right = (weights * self._lags_s) @ self.design + self._damping * (self._expected - self.values)
        return np.asarray(np.linalg.solve(self.normal_matrices(weights), right[..., None])[..., 0])


def wavefront_covariance(wave: FittedWave, geometry: ArrayGeometry, period_s: float) -> FloatArray:
    """Return the covariance of a wavefront's four values, by a bootstrap over the stations.

    The Bayesian bootstrap is used, which reweights stations and so never leaves too few. It is never taken to be less
    than the formal covariance, as a few stations can agree by chance.
    """
    problem = _LinearProblem(geometry, wave.wavefront, wave.residuals_s, wave.weights, period_s)
    draws = np.random.default_rng(0).exponential(size=(_RESAMPLES, len(geometry)))
    count = int((wave.weights > 0).sum())
    resampled = np.cov(problem.solve(draws * wave.weights).T) * (count + 1) / max(count - 3, 1)
    formal = problem.variance * np.linalg.inv(problem.normal_matrices(wave.weights[None])[0])
    # The larger of the two in every direction, found where the formal one is the identity.
    root = np.linalg.cholesky(formal)
    whitened = np.linalg.solve(root, np.linalg.solve(root, resampled).T)
    ratios, directions = np.linalg.eigh(whitened)
    factor = root @ directions * np.sqrt(np.maximum(ratios, 1))
    return np.asarray((factor @ factor.T)[1:, 1:])


def direction_errors(
    wavefront: Wavefront, covariance: FloatArray, along_deg: float = 0.0, across_deg: float = 0.0
) -> tuple[float, float]:
    """Return the standard errors of back-azimuth and slowness, at the reference point or at a place in the array."""
    angle = math.radians(wavefront.back_azimuth_deg)
    forward = np.array([math.sin(angle), math.cos(angle), -along_deg, 0])
    right = np.array([math.cos(angle), -math.sin(angle), 0, -across_deg])
    sideways = math.sqrt(right @ covariance @ right) / max(wavefront.slowness_s_per_deg, 1e-9)
    return min(math.degrees(sideways), 180.0), math.sqrt(forward @ covariance @ forward)
