"""The fit of a curved wavefront to one wave, and the errors of its slowness."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.signals import BandSignals, running_mean

_WINDOW_PERIODS = 3.0
_RADIAL_CURVATURE, _RADIAL_CURVATURE_SIGMA = -0.05, 0.08
"""The change of slowness with distance that body waves have, in s/deg²."""
_COTANGENTS = np.array([(4.2, -0.3, 1.7), (4.6, 0.1, 0.35), (6.3, 0.3, 0.4), (9, 1, 1), (12, 0.8, 1.3), (18, 2, 6)]).T
"""For some slownesses, the mean and the spread of the cotangent of the distances at which the main phases have them."""
_ONSET_FRACTION, _FILTER_DELAY_PERIODS = 0.12, 0.2
_SLOWNESS_SIGMA = 30.0
"""The error of a component of slowness that the stations do not constrain at all."""
_RESAMPLES = 200
_SUDDEN_RISE = 3.0

_Sample = TypeVar("_Sample", bound=np.inexact)


@dataclass(frozen=True, slots=True, eq=False)
class FittedWave:
    """One wave that crosses an array.

    Attributes:
        wavefront: Its slowness vector and curvature.
        onset_s: When it begins at the reference point.
        peak_s: When its beam is greatest there.
        length_s: The length of the window, from the onset, in which it was measured.
        coherence: The semblance of the stations, each scaled to the same power: 1 if they are alike.
        envelope_coherence: The same for their envelopes from well before the onset, which no skipped cycle fools.
        amplitude: The RMS amplitude of its beam.
        rise: The factor by which the typical station's amplitude grows from before the onset.
        degrees_of_freedom: The number of independent complex samples in one station's window.
        residuals_s: Each station's delay after the wavefront.
        weights: Each station's weight in the fit, from 0 to 1.
    """

    wavefront: Wavefront
    onset_s: float
    peak_s: float
    length_s: float
    coherence: float
    envelope_coherence: float
    amplitude: float
    rise: float
    degrees_of_freedom: float
    residuals_s: FloatArray
    weights: FloatArray

    @property
    def window_s(self) -> tuple[float, float]:
        """Return the start and the end of the window."""
        return self.onset_s, self.onset_s + self.length_s

    @property
    def has_common_onset(self) -> bool:
        """Tell whether the stations all grow suddenly, and together. The fewer, the better they must agree."""
        return self.rise > _SUDDEN_RISE and self.envelope_coherence > 0.75 + 0.55 / max((self.weights > 0).sum(), 1)

    @property
    def suddenness(self) -> float:
        """Return how clear its onset is, from 0 to 1."""
        return min(1.0, self.rise / _SUDDEN_RISE)

    @property
    def strength(self) -> float:
        """Return the amplitude weighted by the coherences, by which waves are ranked."""
        return self.amplitude * self.coherence * self.envelope_coherence**2


def unit_rows(windows: NDArray[_Sample]) -> NDArray[_Sample]:
    """Return the windows scaled to unit energy. An empty one stays 0."""
    return np.asarray(windows / (np.linalg.norm(windows, axis=-1, keepdims=True) + 1e-20))


def fit_wave(
    signals: BandSignals,
    geometry: ArrayGeometry,
    start: Wavefront,
    peak_s: float,
    length_s: float | None = None,
    onset_s: float | None = None,
) -> FittedWave:
    """Return the wave whose beam has a peak near a time and a slowness, in a window from its onset.

    The wavefront is fitted to the stations' phases against the beam, again and again. That climbs to the nearest
    maximum of beam power, and gives little weight to a station that is out of phase.
    """
    period_s, wavefront = signals.period_s, start
    for _ in range(2):
        wavefront = _fit_step(signals, geometry, wavefront, peak_s - period_s, signals.count(2))[0]
    found_s, peak_s, rise = _onset(signals, geometry.delays_s(wavefront), peak_s)
    onset_s = found_s if onset_s is None else onset_s
    length_s = length_s or max(_WINDOW_PERIODS * period_s, peak_s + period_s - onset_s)
    count = max(4, round(length_s / signals.step_s))
    for _ in range(4):
        wavefront, residuals_s, weights = _fit_step(signals, geometry, wavefront, onset_s, count)
    windows = signals.windows(onset_s + geometry.delays_s(wavefront), count)
    units = unit_rows(windows)
    present = max(int(windows.any(axis=1).sum()), 1)
    spectrum = (np.abs(np.fft.fft(units)) ** 2).sum(axis=0) + 1e-30
    return FittedWave(
        wavefront,
        onset_s,
        peak_s,
        length_s,
        float(np.linalg.norm(units.sum(axis=0) / present) ** 2),
        _envelope_coherence(signals, onset_s + geometry.delays_s(wavefront)),
        # The median amplitude, since a larger wave may overlap this one at some stations.
        float(np.linalg.norm(units.mean(axis=0)) * np.median(np.linalg.norm(windows, axis=1)) / math.sqrt(count)),
        rise,
        float(spectrum.sum() ** 2 / (spectrum**2).sum()),
        residuals_s,
        weights,
    )


def _envelope_coherence(signals: BandSignals, onsets_s: FloatArray) -> float:
    envelopes = np.abs(signals.windows(onsets_s - 5 * signals.period_s, 32, signals.count(0.25)))
    units = unit_rows(envelopes - envelopes.mean(axis=1, keepdims=True))
    return float(np.linalg.norm(units.sum(axis=0) / max(int(units.any(axis=1).sum()), 1)) ** 2)


def _onset(signals: BandSignals, delays_s: FloatArray, time_s: float) -> tuple[float, float, float]:
    """Return when the wave that has a peak near a time begins and is greatest, and how much the stations grow there.

    The onset is where the phase-weighted beam last lay at the noise, or at a small part of its peak. So a weak first
    pulse belongs to the wave, and an earlier wave of another slowness does not.
    """
    period, back = signals.count(1), signals.count(10)
    windows = signals.windows(time_s - back * signals.step_s + delays_s, back + period)
    level = np.abs(windows)
    coherence = running_mean(np.abs((windows / (level + 1e-20)).mean(axis=0)) ** 2, max(1, period // 2))
    typical = np.median(level, axis=0)
    envelope = running_mean(typical * coherence, max(1, period // 2))
    index = peak = back - period + int(envelope[back - period :].argmax())
    floor = min(3 * float(np.median(envelope[: 3 * period])), 0.4 * envelope[peak])
    while index > 3 * period and envelope[index] > max(floor, _ONSET_FRACTION * envelope[peak]):
        index -= 1
        peak = index if envelope[index] > envelope[peak] else peak
    before = typical[index - 2 * period : index - period // 3].mean()
    rise = typical[index : peak + period // 2].max() / (before + 1e-20)
    onset_s = time_s + (index - back) * signals.step_s - _FILTER_DELAY_PERIODS * signals.period_s
    return onset_s, time_s + (peak - back) * signals.step_s, float(rise)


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
        self.values = np.array([0, *wavefront.vector, wavefront.radial_curvature, wavefront.transverse_curvature])
        horizontal = max(wavefront.slowness_s_per_deg, 1)
        transverse, transverse_sigma = (
            math.radians(horizontal) * np.interp(horizontal, _COTANGENTS[0], row) for row in _COTANGENTS[1:]
        )
        self._lags_s, self._expected = lags_s, np.array([0, 0, 0, _RADIAL_CURVATURE, transverse])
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


def wavefront_covariance(
    wave: FittedWave, geometry: ArrayGeometry, period_s: float, least_scatter_s: float = 0.0
) -> FloatArray:
    """Return the covariance of a wavefront's four values, by a bootstrap over the stations.

    The Bayesian bootstrap is used, which reweights stations and so never leaves too few. It is never taken to be less
    than the formal covariance, as a few stations can agree by chance, nor than that for `least_scatter_s`.
    """
    problem = _LinearProblem(geometry, wave.wavefront, wave.residuals_s, wave.weights, period_s)
    draws = np.random.default_rng(0).exponential(size=(_RESAMPLES, len(geometry)))
    count = int((wave.weights > 0).sum())
    resampled = np.cov(problem.solve(draws * wave.weights).T) * (count + 1) / max(count - 3, 1)
    variance = max(problem.variance, 2 * (0.8 * geometry.static_s) ** 2 / max(count - 1, 2), least_scatter_s**2)
    formal = variance * np.linalg.inv(problem.normal_matrices(wave.weights[None])[0])
    # The larger of the two in every direction, found where the formal one is the identity.
    root = np.linalg.cholesky(formal)
    whitened = np.linalg.solve(root, np.linalg.solve(root, resampled).T)
    ratios, directions = np.linalg.eigh(whitened)
    factor = root @ directions * np.sqrt(np.maximum(ratios, 1))
    # The weights follow the residuals, which makes the fit less firm than fixed weights would.
    phases = np.clip(2 * np.pi * wave.residuals_s / period_s, -3, 3)
    firmness = float(np.average(1 - phases * np.tan(phases / 2), weights=wave.weights + 1e-12))
    return np.asarray((factor @ factor.T)[1:, 1:] / max(firmness, 0.5) ** 2)


def direction_errors(
    wavefront: Wavefront, covariance: FloatArray, along_deg: float = 0.0, across_deg: float = 0.0
) -> tuple[float, float]:
    """Return the standard errors of back-azimuth and slowness, at the reference point or at a place in the array."""
    angle = math.radians(wavefront.back_azimuth_deg)
    forward = np.array([math.sin(angle), math.cos(angle), -along_deg, 0])
    right = np.array([math.cos(angle), -math.sin(angle), 0, -across_deg])
    sideways = math.sqrt(right @ covariance @ right) / max(wavefront.slowness_s_per_deg, 1e-9)
    return min(math.degrees(sideways), 180.0), math.sqrt(forward @ covariance @ forward)
