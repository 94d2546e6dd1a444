"""The fit of Brune's source model, with attenuation, to displacement spectra.

    u(f) = plateau exp(-π f t*) / (1 + (f / corner)²)

The logarithm of the plateau is linear in the fit, and the corner and t* are searched on a grid. Every node is weighted
by its probability, so the errors include the trade-off between the three, however lopsided it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray

MIN_SPECTRAL_SNR = 3.0
MIN_BINS = 6
"""The fewest bins that are fitted, which span a factor of four in frequency."""
NO_PLATEAU = "the band does not reach the plateau"

_LOG_CORNERS = np.arange(-2.5, 2.701, 0.04)
_TSTAR_FRACTIONS = np.linspace(0, 1, 81) ** 2
"""The values of t* as fractions of the greatest. They crowd towards 0, as a wide band resolves a small t* finely."""
_MAX_KAPPA_S, _MIN_Q = 0.1, 80.0
"""The most attenuation beneath a station, and along a path."""
_MIN_SCATTER = 0.05
"""The least standard error of one bin, in decades. No real source follows the model more closely."""
_CORRELATED_BINS = 2.0
"""Neighbouring bins share their errors, so this many count as one."""
_CORNER_SCATTER = 0.15
"""The standard deviation, in decades, of one earthquake's corner frequency between stations."""
_STRESS_DROP_SCATTER = 1.0
"""The standard deviation of stress drops between earthquakes, in decades. A corner goes as their cube root."""
_MAX_INDEPENDENT_STATIONS = 6
"""All stations share the errors of the model, so more of them than this do not narrow the corner further."""
_STRAY_PROBABILITY = 0.01
"""The probability that a station's corner has nothing to do with the source."""
_MIN_CORNER_OVER_LOWEST, _PLATEAU_PROBABILITY = 1.5, 0.9
"""The band reaches the plateau if the corner is this many times its lowest frequency, with this probability."""
_SAME_FREQUENCY_RATIO = 1.3
_MAX_ATTENUATION_AT_LOWEST = 2.5
"""Attenuation may lower the spectrum by this factor at the lowest frequency of its band."""
_MAX_PLATEAU_ERROR, _MAX_MISFIT = 0.2, 0.3
"""The largest standard error of a plateau, and the largest misfit, in decades."""


@dataclass(frozen=True, slots=True, eq=False)
class ObservedSpectrum:
    """A station's displacement spectrum in the band that can be used.

    Attributes:
        frequency_hz: The centres of the bins.
        amplitude_m_s: The amplitude in each.
        travel_time_s: The wave's travel time, which limits its attenuation.
        usual_corner_hz: The corner frequency of an earthquake that has the usual stress drop, and the moment of the
            spectrum's largest value.
    """

    frequency_hz: FloatArray
    amplitude_m_s: FloatArray
    travel_time_s: float
    usual_corner_hz: float


@dataclass(frozen=True, slots=True)
class BruneFit:
    """The parameters of Brune's model at one station. Users' files store it by these names.

    Attributes:
        plateau_m_s: The level of the displacement spectrum at low frequencies, without attenuation.
        plateau_error: The standard error of its base-10 logarithm.
        corner_hz: The corner frequency.
        corner_error: The standard error of its base-10 logarithm.
        tstar_s: The attenuation t*, of the path and the site together.
        tstar_error_s: Its standard error.
        misfit: The RMS of the base-10 logarithm of the spectrum over the model.
    """

    plateau_m_s: float
    plateau_error: float
    corner_hz: float
    corner_error: float
    tstar_s: float
    tstar_error_s: float
    misfit: float

    def amplitude_m_s(self, frequency_hz: FloatArray) -> FloatArray:
        """Return the model's displacement spectrum."""
        source = self.plateau_m_s / (1 + (frequency_hz / self.corner_hz) ** 2)
        return np.asarray(source * np.exp(-np.pi * frequency_hz * self.tstar_s))


def usable_bins(signal: FloatArray, noise: FloatArray) -> slice:
    """Return the longest run of bins in which the signal is three times the noise, and the lowest of equal runs."""
    is_clear = np.concatenate([[False], signal > MIN_SPECTRAL_SNR * noise, [False]])
    runs = np.flatnonzero(is_clear[1:] != is_clear[:-1]).reshape(-1, 2).tolist()
    return slice(*max(runs, key=lambda run: run[1] - run[0], default=(0, 0)))


def fit_brune(spectra: Sequence[ObservedSpectrum]) -> list[tuple[BruneFit, str]]:
    """Fit the spectra of one earthquake. Return each fit, and the reason if its plateau cannot be trusted.

    Each station has its own plateau, corner and t*. The prior for its corner is from the other stations' spectra and
    from the range of stress drops, so that a band above the corner cannot pass off the source's decay as attenuation.

    >>> hz = np.geomspace(0.2, 20, 21)
    >>> spectrum = ObservedSpectrum(hz, 1e-6 * np.exp(-0.1 * hz) / (1 + (hz / 2) ** 2), 10, usual_corner_hz=3)
    >>> [(fit, problem)] = fit_brune([spectrum])
    >>> f"{fit.plateau_m_s:.1e} m s, {fit.corner_hz:.1f} Hz, {fit.tstar_s:.2f} s", problem
    ('1.0e-06 m s, 2.0 Hz, 0.03 s', '')
    """
    if not spectra:
        return []
    grids = [_ProbabilityGrid(spectrum) for spectrum in spectra]
    scatter = np.exp(-0.5 * ((_LOG_CORNERS[:, None] - _LOG_CORNERS) / _CORNER_SCATTER) ** 2)
    scatter = (1 - _STRAY_PROBABILITY) * scatter / scatter.sum(axis=0) + _STRAY_PROBABILITY / len(_LOG_CORNERS)
    # Each row is one station's log likelihood of the earthquake's corner.
    evidence = [np.log(grid.likelihood.sum(axis=1) @ scatter) for grid in grids]
    usual = np.median([math.log10(spectrum.usual_corner_hz) for spectrum in spectra])
    log_prior = -0.5 * (3 * (_LOG_CORNERS - usual) / _STRESS_DROP_SCATTER) ** 2
    total, weight, fits = np.sum(evidence, axis=0), min(1, _MAX_INDEPENDENT_STATIONS / len(spectra)), []
    for grid, own in zip(grids, evidence, strict=True):
        others = log_prior + weight * (total - own)
        fits.append(grid.fit(scatter @ np.exp(others - others.max())))
    lowest_hz = np.array([spectrum.frequency_hz[0] for spectrum in spectra])
    begins_below_corner = np.array([probability >= _PLATEAU_PROBABILITY for _, probability in fits])
    results = []
    for (fit, _), own_hz, own in zip(fits, lowest_hz, begins_below_corner, strict=True):
        # One spectrum may flatten by chance, so most of the others that reach as low must flatten too.
        is_confirmed = own and begins_below_corner[lowest_hz <= _SAME_FREQUENCY_RATIO * own_hz].mean() >= 0.5
        is_attenuated = math.pi * own_hz * fit.tstar_s > math.log(_MAX_ATTENUATION_AT_LOWEST)
        if not is_confirmed or is_attenuated or fit.plateau_error > _MAX_PLATEAU_ERROR:
            results.append((fit, NO_PLATEAU))
        else:
            results.append((fit, "the model does not fit the spectrum" if fit.misfit > _MAX_MISFIT else ""))
    return results


class _ProbabilityGrid:
    """The best log plateau of one spectrum, and its likelihood, by corner frequency and t*."""

    def __init__(self, spectrum: ObservedSpectrum) -> None:
        self.spectrum, hz = spectrum, spectrum.frequency_hz
        self.tstars_s = _TSTAR_FRACTIONS * (_MAX_KAPPA_S + max(spectrum.travel_time_s, 0) / _MIN_Q)
        without_corner = np.log10(spectrum.amplitude_m_s * (1 + (hz / 10 ** _LOG_CORNERS[:, None]) ** 2))
        decay_per_s = np.pi * hz / math.log(10)
        self.log_plateau = without_corner.mean(axis=1)[:, None] + decay_per_s.mean() * self.tstars_s
        # The variance of `without_corner + t* decay_per_s` over the bins is a quadratic in t*.
        covariance = without_corner @ (decay_per_s - decay_per_s.mean()) / len(hz)
        self.variance = without_corner.var(axis=1)[:, None] + 2 * covariance[:, None] * self.tstars_s
        self.variance += decay_per_s.var() * self.tstars_s**2
        least = float(self.variance.min())
        bin_variance = max(least * len(hz) / (len(hz) - 3), _MIN_SCATTER**2)
        self.variance_of_mean = _CORRELATED_BINS * bin_variance / len(hz)
        self.likelihood = np.exp(-0.5 * (self.variance - least) / self.variance_of_mean)

    def fit(self, corner_prior: FloatArray) -> tuple[BruneFit, float]:
        """Return the fit, and the probability that the band begins well below the corner."""
        probability = self.likelihood * corner_prior[:, None]
        probability /= probability.sum()

        def mean_and_error(values: FloatArray) -> tuple[float, float]:
            mean = float((probability * values).sum())
            return mean, math.sqrt((probability * (values - mean) ** 2).sum())

        log_plateau, plateau_error = mean_and_error(self.log_plateau)
        log_corner, corner_error = mean_and_error(_LOG_CORNERS[:, None])
        tstar_s, tstar_error_s = mean_and_error(self.tstars_s)
        misfit = math.sqrt(max(mean_and_error(self.variance)[0], 0))
        plateau_error = math.sqrt(plateau_error**2 + self.variance_of_mean)
        # Scattering conserves energy, but its notches lower the mean logarithm. The plateau is that of the mean power.
        hz = self.spectrum.frequency_hz
        ratio = self.spectrum.amplitude_m_s * np.exp(np.pi * hz * tstar_s) * (1 + (hz / 10**log_corner) ** 2)
        log_plateau += float(np.log10(np.mean(ratio**2)) / 2 - np.log10(ratio).mean())
        values = 10**log_plateau, plateau_error, 10**log_corner, corner_error, tstar_s, tstar_error_s, misfit
        is_above_edge = math.log10(_MIN_CORNER_OVER_LOWEST * hz[0]) <= _LOG_CORNERS
        return BruneFit(*(float(f"{value:.4g}") for value in values)), float(probability[is_above_edge].sum())
