"""The frequency-magnitude distribution of a catalogue, its completeness magnitude and its b-value.

The completeness magnitude comes from a fit of the entire magnitude range: the Gutenberg-Richter law times a probability
of detection (Ogata & Katsura 1993). The shape of that probability is unknown, so several shapes are averaged by their
likelihood. The b-value is then the maximum-likelihood one for binned magnitudes (Tinti & Mulargia 1987).

The shapes are a threshold, a normal or logistic curve, a normal curve with a step, an exponential, half a bell curve
and a ramp. Each is also tried with stray small events, and cut off at the smallest magnitude. No network follows a
shape exactly, so the likelihood is weighted as if there were at most 2,000 events. The error of b includes 0.8% for
events that are still missed above the completeness magnitude.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phaselens_engine.arrays import FloatArray, IntArray

B_VALUE_CONFIDENCE_LEVEL = 0.95
"""The confidence level of the errors of the b-value and of the completeness magnitude."""
MIN_MAGNITUDES = 50
"""The least number of magnitudes to which the law is fitted."""
MIN_COMPLETE_MAGNITUDES = 20
"""The least number of them at or above the completeness magnitude."""

_STANDARD_ERRORS = 1.96
_COMPLETE = 0.99
"""The probability of detection from which a bin counts as complete."""
_MAGNITUDE_RANGE = (-8.0, 9.85)
"""Values outside it, such as -9.9 and 9.99, stand for a missing magnitude."""
_FITTED_RANGE = (-1.5, 3.0)
"""The magnitudes to which the probability of detection is fitted, from the median."""
_COMPLETENESS_QUANTILE = 0.7
"""Too low a completeness biases the b-value, and too high a one only widens its error, so this is above the median."""
_MAX_EFFECTIVE_COUNT = 2000
"""No network follows one of the shapes exactly, so more events than this do not narrow the completeness further."""
_B_VALUES = np.geomspace(0.4, 3.0, 48)
_B_VALUE_PRIOR = np.exp(-0.5 * (np.log(_B_VALUES) / 0.3) ** 2)
"""Most b-values are near 1. This helps to place the completeness of few events, and has no part in the b-value."""
_CUT_PRIOR = 0.06
"""The prior odds that a catalogue was cut off in one particular way, against its not being cut off."""
_FIRST_BIN_SHARES = (1.0, 0.65, 0.3)
"""How much of its first bin a catalogue that was cut off may have kept."""
_RESIDUAL_BIAS = 0.008
"""The relative standard error of the b-value that comes from the last events missed above the completeness."""


def _normal(x: FloatArray) -> FloatArray:
    """Return the normal distribution function to 0.0002, which spares importing scipy."""
    return 0.5 + 0.5 * np.tanh(0.7979 * x + 0.0357 * np.clip(x, -6, 6) ** 3)


_SHAPES: tuple[Callable[[FloatArray], FloatArray], ...] = (
    _normal,
    lambda x: np.where(x < 1, _normal(x), 1.0),  # With a step at the completeness (Woessner & Wiemer 2005).
    lambda x: 0.5 + 0.5 * np.tanh(0.85 * x),  # The logistic distribution.
    lambda x: np.exp(np.minimum(x - math.log(2), 0)),  # The angular distribution of Mignan (2012).
    lambda x: np.exp(-0.5 * np.minimum(x - 1.177, 0) ** 2),  # Half of a bell curve.
    lambda x: np.clip(0.5 + x / 3, 0, 1),  # A ramp.
)
"""Probabilities of detection, by the distance from the magnitude that is detected half the time, in widths."""


@dataclass(frozen=True, slots=True)
class GutenbergRichter:
    """The law lg N = a - b M, where N counts the events of magnitude M or more. Errors are 95% half-widths.

    Attributes:
        completeness: The completeness magnitude: the lowest bin in which 99% of the events are detected.
        completeness_error: Its error, which includes half a bin for the binning.
        b_value: The slope.
        b_value_error: Its error, with what the error of the completeness magnitude adds.
        a_value: The logarithm of the number of events of magnitude 0 or more that the law implies.
        count: The number of events at or above the completeness magnitude.
    """

    completeness: float
    completeness_error: float
    b_value: float
    b_value_error: float
    a_value: float
    count: int

    @property
    def text(self) -> tuple[str, str]:
        """Return the completeness magnitude and the b-value as they are shown: "Mc 1.2 ± 0.15" and "b 1.02 ± 0.08"."""
        completeness = f"Mc {self.completeness:z} ± {self.completeness_error:g}"
        return completeness, f"b {self.b_value:.2f} ± {self.b_value_error:.2f}"

    def cumulative_counts(self, magnitudes: ArrayLike) -> FloatArray:
        """Return the number of events that the law expects at or above each magnitude."""
        return np.asarray(10.0 ** (self.a_value - self.b_value * np.asarray(magnitudes, float)))


@dataclass(frozen=True, slots=True, eq=False)
class FrequencyMagnitude:
    """The number of events by magnitude.

    Attributes:
        magnitudes: The least magnitude of each bin, in rising order. A bin reaches up to the next.
        counts: The number of events in each bin, which may be 0.
        bin_width: It is 0.1, unless the magnitudes are rounded more coarsely.
        fit: The Gutenberg-Richter law, or None if the events cannot support one.
        reason: Why there is no fit, as a sentence; empty if there is one.
    """

    magnitudes: FloatArray
    counts: IntArray
    bin_width: float
    fit: GutenbergRichter | None
    reason: str = ""

    @property
    def cumulative_counts(self) -> IntArray:
        """Return the number of events at or above each of `magnitudes`."""
        return np.cumsum(self.counts[::-1])[::-1]


def frequency_magnitude(magnitudes: ArrayLike) -> FrequencyMagnitude:
    """Return the distribution of some magnitudes, with its completeness magnitude and b-value if it supports them.

    The magnitudes may be rounded or not. Missing ones, which are NaN, are left out.
    """
    values = np.asarray(magnitudes, float).ravel()
    values = values[(values > _MAGNITUDE_RANGE[0]) & (values < _MAGNITUDE_RANGE[1])]
    width = _bin_width(values)
    bins = np.floor(values / width + 1e-4).astype(np.intp)  # The margin allows for single precision.
    first = int(bins.min()) if bins.size else 0
    counts = np.bincount(bins - first)
    edges = np.round((first + np.arange(counts.size)) * width, 2)
    if values.size < MIN_MAGNITUDES:
        reason = f"A b-value needs {MIN_MAGNITUDES} events with a magnitude, and there are {values.size}."
        return FrequencyMagnitude(edges, counts, width, None, reason)
    fit = _fit_law(edges, counts, width)
    if isinstance(fit, str):
        return FrequencyMagnitude(edges, counts, width, None, fit)
    return FrequencyMagnitude(edges, counts, width, fit)


def _bin_width(values: FloatArray) -> float:
    """Return the step to which all magnitudes are rounded, if that is coarser than 0.1."""
    sample = values[:: max(1, values.size // 1000)]
    for width in (0.5, 0.25, 0.2) if values.size >= MIN_MAGNITUDES else ():
        if np.all(np.abs(sample / width - np.round(sample / width)) < 1e-4):
            return width
    return 0.1


def _fit_law(edges: FloatArray, counts: IntArray, width: float) -> GutenbergRichter | str:
    """Return the law above the completeness magnitude, or why there is none."""
    probabilities = _completeness_probabilities(counts, width)
    lowest = min(int(np.searchsorted(np.cumsum(probabilities), _COMPLETENESS_QUANTILE)), counts.size - 1)
    bins = np.arange(counts.size)
    totals = np.cumsum(counts[::-1])[::-1]
    if totals[lowest] < MIN_COMPLETE_MAGNITUDES:
        return (
            f"A b-value needs {MIN_COMPLETE_MAGNITUDES} events above the completeness magnitude, "
            f"and there are {totals[lowest]}."
        )
    if np.count_nonzero(counts[lowest:]) < 3:
        return "The magnitudes span too small a range for a b-value."

    # For each bin as the lowest: the bins above it are geometrically distributed, with this mean.
    mean_excess = np.maximum(np.cumsum((counts * bins)[::-1])[::-1] / totals - bins, 1e-3)
    b_values = np.log10(1 + 1 / mean_excess) / width
    standard_errors = 1 / (math.log(10) * width * np.sqrt(totals * mean_excess * (1 + mean_excess)))
    b_value = float(b_values[lowest])
    # If the catalogue is complete only from a higher bin, the b-value is that bin's.
    higher = (bins > lowest) & (totals >= MIN_COMPLETE_MAGNITUDES)
    shift = np.sum(probabilities[: counts.size][higher] * (b_values[higher] - b_value) ** 2)
    b_value_error = _STANDARD_ERRORS * math.sqrt(standard_errors[lowest] ** 2 + shift + (_RESIDUAL_BIAS * b_value) ** 2)

    within = np.cumsum(np.bincount(np.abs(np.arange(probabilities.size) - lowest), probabilities))
    error_bins = max(1, int(np.searchsorted(within, B_VALUE_CONFIDENCE_LEVEL))) + 0.5
    completeness, count = float(edges[lowest]), int(totals[lowest])
    a_value = math.log10(count) + b_value * completeness
    return GutenbergRichter(completeness, round(error_bins * width, 3), b_value, b_value_error, a_value, count)


def _completeness_probabilities(counts: IntArray, width: float) -> FloatArray:
    """Return, for each bin from the first, the probability that it is the lowest complete one."""
    median = int(np.searchsorted(np.cumsum(counts), counts.sum() / 2))
    offsets, detection, lowest_complete = _detection_models(width)
    bins = median + offsets
    observed = np.where((bins >= 0) & (bins < counts.size), counts[np.clip(bins, 0, counts.size - 1)], 0)
    observed = (observed * min(1.0, _MAX_EFFECTIVE_COUNT / observed.sum())).astype(np.float32)
    law = (10.0 ** -np.outer(offsets * width, _B_VALUES)).astype(np.float32)

    # A catalogue may also have been cut off, complete there or not, so each model is tried with and without that.
    cuts = [(np.ones(bins.size), 1.0, 0)]
    cuts += [(np.where(bins == 0, share, bins > 0), _CUT_PRIOR, int(share < 1)) for share in _FIRST_BIN_SHARES]
    log_terms = (np.log(detection) @ observed)[:, None] + observed @ np.log(law)
    log_likelihoods = [
        log_terms + observed @ np.log(kept.clip(min=1e-9)) - observed.sum() * np.log(detection @ (kept[:, None] * law))
        for kept in (shares.astype(np.float32) for shares, _, _ in cuts)
    ]
    best = max(log_likelihood.max() for log_likelihood in log_likelihoods)
    probabilities = np.zeros(max(counts.size, bins[-1] + 1))
    for (_, prior, first_whole_bin), log_likelihood in zip(cuts, log_likelihoods, strict=True):
        weights = prior * np.exp((log_likelihood - best).clip(min=-50)) @ _B_VALUE_PRIOR.astype(np.float32)
        probabilities += np.bincount(np.maximum(median + lowest_complete, first_whole_bin), weights, probabilities.size)
    return np.asarray(probabilities / probabilities.sum())


@cache
def _detection_models(width: float) -> tuple[IntArray, NDArray[np.float32], IntArray]:
    """Return the bins from the median, each model's probability of detection in them, and its lowest complete bin."""
    offsets = np.arange(round(_FITTED_RANGE[0] / width), round(_FITTED_RANGE[1] / width) + 1)
    from_half = offsets * width - np.arange(-1.2, 0.81, 0.025)[:, None]
    scaled = from_half / np.geomspace(0.02, 0.5, 14)[:, None, None]
    # A threshold leaves the bin in which it falls partly filled. It counts twice, as many catalogues have one.
    threshold = np.broadcast_to(np.clip(0.5 + from_half / width, 0, 1), scaled.shape)
    shapes = np.stack([threshold, threshold, *(shape(scaled) for shape in _SHAPES)])
    # Half of the models allow for stray small events, as from a few stations that lie close together.
    strays = 10.0 ** np.minimum(from_half, 0)
    detection = np.stack([np.maximum(shapes, share * strays) for share in (1e-4, 1e-2)]).reshape(-1, offsets.size)
    return offsets, detection.astype(np.float32), offsets[np.argmax(detection >= _COMPLETE, axis=1)]
