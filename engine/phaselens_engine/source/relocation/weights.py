"""The weights of picks and correlation times, which are estimated from their residuals as the relocation proceeds.

The errors follow Student's t. Their variance is a product of factors, such as one for the station and one for the
stated weight, and each factor is fitted by expectation-maximisation. So stated weights need follow no convention.
"""

from collections.abc import Sequence

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.source.relocation.observations import CatalogRays, Differences, RelocationProblem

_DEGREES_OF_FREEDOM = 3.0
REWEIGHTING_FACTOR = (_DEGREES_OF_FREEDOM + 3) / (_DEGREES_OF_FREEDOM + 1)
"""How much farther errors move a fit whose weights follow its residuals than one whose weights are held."""
_PRIOR_COUNT = 10.0
"""The number of observations that the belief in a factor of 1 is worth."""
_OUTLIER_SIGMAS = 6.0
_START_S, _LEAST_PICK_ERROR_S, _LEAST_CORRELATION_ERROR_S = 0.1, 0.004, 0.0003
_WEIGHT_CLASSES = 6
_PATH = 2
"""The place of the path among the classifications."""
MODEL_ERROR_S_PER_KM = 0.01
"""The error that a 1-D model leaves in a differential time, per km between the events: 5% of a crustal slowness."""


class ErrorModel:
    """The standard errors of some observations, and how much each seems an outlier.

    Attributes:
        variance: The squared scale of each observation's error.
        precision: Its weight, which is the inverse variance, reduced for a large residual.
        is_outlier: Whether its residual is too large to be an error of measurement.
    """

    def __init__(self, classes: Sequence[IntArray], least_s: float) -> None:
        """Take each observation's class in each of several classifications, and the least error to believe."""
        self._classes, self._least = classes, least_s**2
        self._factors = [np.ones(int(numbers.max(initial=0)) + 1) for numbers in classes]
        self.variance = self._product = np.full(len(classes[0]), _START_S**2)
        self.precision: FloatArray = 1 / self.variance
        self.is_outlier: BoolArray = np.zeros(len(self.variance), bool)

    @property
    def variance_on_usual_path(self) -> FloatArray:
        """Return the variance that each observation would have, but for the factor of its path."""
        return np.asarray(np.maximum(self._product / self._factors[_PATH][self._classes[_PATH]], self._least))

    def fit(self, squared_s: FloatArray, is_used: BoolArray, leverage: FloatArray, sweeps: int) -> None:
        """Improve the factors, given the squared residuals and the share of each error that the fit has taken up."""
        if not is_used.any():
            return
        for _ in range(sweeps):
            # This is the expected square of each error, in units of its variance.
            errors = np.maximum(squared_s, self._least) / self._product + leverage
            scaled = is_used * errors * (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + errors)
            change = np.full(len(scaled), scaled.sum() / is_used.sum())
            for numbers, factor in zip(self._classes, self._factors, strict=True):
                total, count = (np.bincount(numbers, values) for values in (scaled / change, is_used))
                ratio = (total + _PRIOR_COUNT / factor) / (count + _PRIOR_COUNT)
                factor *= ratio
                change *= ratio[numbers]
            self._product = self._product * change
        self.variance = np.maximum(self._product, self._least)
        errors = squared_s / self.variance
        self.precision = (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + errors) / self.variance
        self.is_outlier = is_used & (errors > _OUTLIER_SIGMAS**2)


def pick_error_model(problem: RelocationProblem, rays: CatalogRays) -> ErrorModel:
    """Return the errors of the picks, which depend on the wave, the stated weight, the path and the event."""
    picks, is_s, path = problem.picks, rays.is_s[rays.is_pick], rays.path[rays.is_pick]
    return ErrorModel([is_s.astype(np.intp), _weight_classes(picks.weight), path, picks.event], _LEAST_PICK_ERROR_S)


def correlation_error_model(problem: RelocationProblem, rays: CatalogRays) -> ErrorModel:
    """Return the errors of the correlation times, which depend on the wave, stated weight, path and pair."""
    times, ray = problem.correlations, rays.correlated.first
    pair_keys = np.minimum(times.first, times.second) * len(problem.top_km) + np.maximum(times.first, times.second)
    pair = np.unique(pair_keys, return_inverse=True)[1]
    classes = [rays.is_s[ray].astype(np.intp), _weight_classes(times.weight), rays.path[ray], pair]
    return ErrorModel(classes, _LEAST_CORRELATION_ERROR_S)


def _weight_classes(weight: FloatArray) -> IntArray:
    """Return a class for each weight: its own if there are few different ones, and otherwise its quantile."""
    edges = np.unique(weight)
    if len(edges) > _WEIGHT_CLASSES:
        edges = np.quantile(weight, np.linspace(0, 1, _WEIGHT_CLASSES + 1)[1:])
    return edges.searchsorted(weight)


def shared_error_weights(differences: Differences, weight: FloatArray, ray_count: int) -> FloatArray:
    """Return the weights of differential times, reduced because those with a ray in common share its error.

    If every pair of n events is measured, only n - 1 of the differences are independent, and so each counts 2 / n.
    """
    is_used = weight > 0
    share = (1 + sum(np.bincount(ends, is_used, ray_count) for ends in differences)) ** -0.5
    return np.asarray(2 * weight * share[differences.first] * share[differences.second])
