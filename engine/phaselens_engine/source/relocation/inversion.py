"""The iterations of a double-difference relocation."""

from copy import deepcopy

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.source.relocation.clusters import UNLINKED, find_clusters
from phaselens_engine.source.relocation.normal_equations import NormalEquations
from phaselens_engine.source.relocation.observations import (
    DOWN,
    TIME,
    UNKNOWNS,
    CatalogRays,
    Differences,
    RayPredictions,
    RelocationProblem,
)
from phaselens_engine.source.relocation.pairs import MAX_SEPARATION_KM, select_pairs, shared_picks
from phaselens_engine.source.relocation.screening import impossible_rays
from phaselens_engine.source.relocation.weights import (
    MODEL_ERROR_S_PER_KM,
    correlation_error_model,
    pick_error_model,
    shared_error_weights,
)

_PRIOR_ERRORS = np.array([1.5, 1.5, 3.0, 1.0, 0.3])
"""How wrong a starting origin may be in each of `UNKNOWNS`, within a network that is no wider than `_NEAR_KM`."""
_NEAR_KM, _WIDEST_SCALE = 50.0, 5.0
_MAX_SOLVER_STEPS = 100
_GROUNDED_PRECISION = 1e4
_SHARED_PATH_KM = 2.0
"""The separation of two events up to which their correlation times are weighted by their residuals alone."""


class DoubleDifferenceInversion:
    """The state of a relocation, which `step` improves.

    Attributes:
        rays: The rays of all observations.
        shift: The change of each event's `UNKNOWNS` so far.
        prior_error: The error of each starting origin, in the same shape.
        cluster: The number of each event's cluster, or `UNLINKED`.
        predicted: The rays' times and derivatives at the present shifts.
        is_impossible: Whether each ray is left out, as its pick or its station cannot be right.
        picked: The differences of picks that are in use.
        is_correlation_used: Whether each correlation time is in use.
        pick_residual_s: Each pick's residual less the mean of its partners'; NaN until it has had one.
        pick_errors: The errors of the picks.
        correlation_errors: The errors of the correlation times.
        ray_variance: The variance of each ray's predicted time, from the errors of its event.
    """

    def __init__(self, problem: RelocationProblem) -> None:
        self.problem, self.rays = problem, CatalogRays(problem)
        self.shift = np.zeros((len(problem.top_km), len(UNKNOWNS)))
        self.predicted = self.rays.predict(self.shift)
        self.is_impossible = impossible_rays(self.rays, self.predicted.time_s)
        # The farther the stations, the worse a location is, and the farther apart two events can share their paths.
        self._scale = np.clip(self._typical_distances_km() / _NEAR_KM, 1, _WIDEST_SCALE)
        self.prior_error = _PRIOR_ERRORS * self._scale[:, None]
        self.pick_residual_s = np.full(len(problem.picks.event), np.nan)
        self.pick_errors = pick_error_model(problem, self.rays)
        self.correlation_errors = correlation_error_model(problem, self.rays)
        self.ray_variance = np.zeros(len(self.rays.event))
        self._last_step, self._damping = np.zeros_like(self.shift), np.zeros_like(self.shift)
        self._is_grounded = np.zeros(len(self.shift), bool)
        self.choose_pairs(with_correlations=False)

    def copy(self) -> "DoubleDifferenceInversion":
        """Return a copy that can be improved by itself. It shares the problem and the rays, which never change."""
        return deepcopy(self, {id(shared): shared for shared in (self.problem, self.rays)})

    def _typical_distances_km(self) -> FloatArray:
        """Return the geometric mean of the distances from each event to its stations."""
        event, count = self.rays.event, len(self.shift)
        total = np.bincount(event, np.log1p(self.predicted.distance_km), count)
        return np.asarray(np.expm1(total / np.maximum(np.bincount(event, minlength=count), 1)))

    def choose_pairs(self, *, with_correlations: bool) -> None:
        """Pair the events as they now lie, with all their picks that are possible."""
        rays, is_reached = self.rays, np.isfinite(self.predicted.time_s) & ~self.is_impossible
        picks = np.flatnonzero(rays.is_pick & is_reached)
        picks = picks[np.unique(rays.event[picks] * len(rays.path) + rays.path[picks], return_index=True)[1]]
        event, path = rays.event[picks], rays.path[picks]
        pairs = select_pairs(rays.positions_km(self.shift), event, path, MAX_SEPARATION_KM * self._scale)
        self.picked = Differences(*(picks.astype(np.int32)[ends] for ends in shared_picks(pairs, event, path)))
        self.is_correlation_used: BoolArray = is_reached[rays.correlated.first] & is_reached[rays.correlated.second]
        self.is_correlation_used &= with_correlations
        self._keep_clusters()

    def drop_outliers(self) -> None:
        """Leave out the outliers for good, and the events that they leave with too few links."""
        is_outlier = self.pick_errors.is_outlier
        self.picked = self.picked.where(~(is_outlier[self.picked.first] | is_outlier[self.picked.second]))
        self.is_correlation_used &= ~self.correlation_errors.is_outlier
        self._keep_clusters()

    def _keep_clusters(self) -> None:
        rays = self.rays
        self.cluster = find_clusters(rays, [self.picked, self.correlated], len(self.shift))
        cluster = self.cluster[rays.event]

        def is_inside(differences: Differences) -> BoolArray:
            first = cluster[differences.first]
            return np.asarray((first == cluster[differences.second]) & (first != UNLINKED))

        self.picked = self.picked.where(is_inside(self.picked))
        self.is_correlation_used &= is_inside(rays.correlated)

    @property
    def correlated(self) -> Differences:
        """Return the rays of the correlation times that are in use."""
        return self.rays.correlated.where(self.is_correlation_used)

    def residuals_s(self, predicted: RayPredictions) -> tuple[FloatArray, FloatArray]:
        """Return the double differences of the picks that are in use, and those of all the correlation times."""
        by_ray, (first, second) = self.rays.observed_s - predicted.time_s, self.picked
        return np.nan_to_num(by_ray[first] - by_ray[second]), self._correlation_residuals_s(predicted)

    def _correlation_residuals_s(self, predicted: RayPredictions) -> FloatArray:
        first_s, second_s = (predicted.time_s[ends] for ends in self.rays.correlated)
        return np.nan_to_num(self.problem.correlations.difference_s - (first_s - second_s))

    def step(self, sweeps: int = 2) -> float:
        """Fit the weights and move the events once. Return a large move's size, in units of the event's own error."""
        shift, gradient, covariance = self._solve(sweeps)
        self._move(shift - self.shift, gradient, covariance)
        derivatives, event = self.predicted.derivatives, self.rays.event
        self.ray_variance = np.zeros(len(event))
        for unknown in UNKNOWNS:
            self.ray_variance += derivatives[:, unknown] * np.einsum(
                "ri,ri->r", covariance[event, unknown], derivatives
            )
        self.predicted = self.rays.predict(self.shift)
        sigmas = np.abs(self._last_step) / np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return float(np.quantile(sigmas[self.cluster != UNLINKED, :TIME].max(axis=1), 0.95))

    def _solve(self, sweeps: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the new shifts, the gradient that led to them, and the covariance of each event."""
        equations, by_ray, _ = self.linearise(sweeps, is_damped=True)
        gradient = equations.gradient(by_ray) - self.prior_precision * self.shift - self._pull_on_pairs()
        step = equations.solve(gradient, _MAX_SOLVER_STEPS)
        step /= np.maximum(1, np.linalg.norm((step / self.prior_error)[:, :TIME], axis=1, keepdims=True))
        return equations.centred(self.shift + step), gradient, equations.covariance

    def _pull_on_pairs(self) -> FloatArray:
        """Return the part of the gradient with which correlation times move both their events alike.

        It comes from the slight difference between two rays' directions, which is the model's least reliable part. The
        times weigh so much that it would carry tight groups of events hundreds of metres from where the picks put them.
        """
        rays, (first, second), is_used = self.rays, self.correlated, self.is_correlation_used
        weight = shared_error_weights(self.correlated, self._correlation_precision()[is_used], len(rays.event))
        weighted_s, pull = weight * self._correlation_residuals_s(self.predicted)[is_used], np.zeros_like(self.shift)
        for unknown, derivatives in enumerate(self.predicted.derivatives.T[:TIME]):
            half = weighted_s * (derivatives[first] - derivatives[second]) / 2
            pull[:, unknown] = sum(np.bincount(rays.event[ends], half, len(pull)) for ends in (first, second))
        return pull

    def _move(self, step: FloatArray, gradient: FloatArray, covariance: FloatArray) -> None:
        """Take a step that stays in the ground and in the model, and damp a depth that swings about an interface."""
        problem, depth_km = self.problem, self.problem.events.depth_km + self.shift[:, DOWN]
        wanted_km = depth_km + step[:, DOWN]
        step[:, DOWN] = np.clip(wanted_km, problem.top_km, problem.model.depth_range_km[1]) - depth_km
        self._is_grounded = (wanted_km < problem.top_km) | (self._is_grounded & (gradient[:, DOWN] < 0))
        swings = step[:, DOWN] * self._last_step[:, DOWN] < -0.5 * self._last_step[:, DOWN] ** 2
        self._damping[:, DOWN] = np.where(swings, 2 / covariance[:, DOWN, DOWN], self._damping[:, DOWN] / 2)
        self._damping[self._is_grounded, DOWN] = 0
        self.shift, self._last_step = self.shift + step, step

    @property
    def prior_precision(self) -> FloatArray:
        """Return the weight with which each event is drawn to its start. The prior has long tails, for gross errors."""
        return np.asarray(self._start_weight[:, None] / self.prior_error**2)

    @property
    def _start_weight(self) -> FloatArray:
        return np.asarray(1 / (1 + ((self.shift / self.prior_error)[:, :TIME] ** 2).sum(axis=1)))

    def linearise(self, sweeps: int, *, is_damped: bool) -> tuple[NormalEquations, FloatArray, Differences]:
        """Fit the errors, and return the equations, each ray's weighted sum of residuals, and the differences in use.

        If `is_damped`, an event that presses against the surface is held there.
        """
        rays, (of_picks_s, of_correlations_s) = self.rays, self.residuals_s(self.predicted)
        weight = np.concatenate(
            [self._weigh_picks(of_picks_s, sweeps), self._weigh_correlations(of_correlations_s, sweeps)]
        )
        differences = Differences(*map(np.concatenate, zip(self.picked, self.correlated, strict=True)))
        is_reached = np.isfinite(self.predicted.time_s)
        weight *= is_reached[differences.first] & is_reached[differences.second]
        by_ray = differences.net(
            weight * np.concatenate([of_picks_s, of_correlations_s[self.is_correlation_used]]), len(rays.event)
        )

        precision = self.prior_precision
        if is_damped:
            precision += self._damping
            precision[self._is_grounded, DOWN] += _GROUNDED_PRECISION
        # Each event that is not linked is a cluster of its own, and so stays where it started.
        is_alone = self.cluster == UNLINKED
        cluster: IntArray = np.where(is_alone, self.cluster.max() + is_alone.cumsum(), self.cluster)
        derivatives, share = self.predicted.derivatives, self._start_weight
        return (
            NormalEquations(rays.event, derivatives, differences, weight, precision, cluster, share),
            by_ray,
            differences,
        )

    def _model_variance(self, differences: Differences) -> FloatArray:
        """Return the variance that the model's errors add to each differential time."""
        position_km = self.rays.positions_km(self.shift)
        first, second = self.rays.event[differences.first], self.rays.event[differences.second]
        return np.asarray(MODEL_ERROR_S_PER_KM**2 * sum((axis[first] - axis[second]) ** 2 for axis in position_km.T))

    def _weigh_picks(self, residual_s: FloatArray, sweeps: int) -> FloatArray:
        """Return the weights of the differences of picks. Each pick is judged against the mean of its partners."""
        errors, (first, second), count = self.pick_errors, self.picked, len(self.pick_errors.variance)
        nearness = 1 / (1 + self._model_variance(self.picked) / (errors.variance[first] + errors.variance[second]))

        def partners_sum(of_second: FloatArray, of_first: FloatArray) -> FloatArray:
            return np.asarray(np.bincount(first, of_second, count) + np.bincount(second, of_first, count), float)

        of_first, of_second = nearness * errors.precision[first], nearness * errors.precision[second]
        total = partners_sum(of_second, of_first)
        deviation_s = partners_sum(of_second * residual_s, -of_first * residual_s) / np.maximum(total, 1e-300)
        self.pick_residual_s = np.where(total > 0, deviation_s, self.pick_residual_s)
        own_share = total / (total + 1 / errors.variance)
        leverage = self.ray_variance[:count] * errors.precision * own_share
        errors.fit(deviation_s**2 * own_share, total > 0, np.minimum(leverage, 1), sweeps)
        # Between all pairs of a tight group, these weights are the same as taking each station's weighted mean away.
        precision = errors.precision
        total = precision + partners_sum(nearness * precision[second], nearness * precision[first])
        share = precision / np.sqrt(total)
        return np.asarray(nearness * share[first] * share[second])

    def _correlation_precision(self) -> FloatArray:
        """Return the precision of each correlation time, reduced by the model's error if its events are far apart.

        Narrow-band records of unrelated events correlate too. Such a pair has so few times that moving its events fits
        them exactly, so their residuals do not show how little they are worth.
        """
        model_error_s = np.sqrt(self._model_variance(self.rays.correlated))
        excess_s = np.maximum(model_error_s - MODEL_ERROR_S_PER_KM * _SHARED_PATH_KM, 0)
        return np.asarray(1 / (1 / self.correlation_errors.precision + excess_s**2))

    def _weigh_correlations(self, residual_s: FloatArray, sweeps: int) -> FloatArray:
        errors, is_used, rays = self.correlation_errors, self.is_correlation_used, self.rays
        weight = shared_error_weights(rays.correlated, self._correlation_precision() * is_used, len(rays.event))
        leverage = weight * (self.ray_variance[rays.correlated.first] + self.ray_variance[rays.correlated.second])
        errors.fit(residual_s**2, is_used, np.minimum(leverage, 1), sweeps)
        return shared_error_weights(self.correlated, self._correlation_precision()[is_used], len(rays.event))
