"""The joint inversion of picks for layered speeds, station corrections and hypocentres (Kissling et al. 1994).

Each step eliminates every event's four unknowns, which leaves a small dense system for the model.
"""

from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.calibration.catalogue import PickTable
from phaselens_engine.source.calibration.layered_rays import LayeredRays, layered_rays
from phaselens_engine.source.calibration.priors import Layers, correction_basis, rising, speed_basis

MIN_PICKS_FOR_A_CORRECTION = 3
_STEPS, _STEPS_OF_HYPOCENTRES_ALONE = 24, 3
_STUDENT_DEGREES_OF_FREEDOM = 4
_MAX_SPEED_STEP = 0.08
_LEAST_SCATTER_S = 0.001
_DEPTH_PRIOR_KM = 15.0
_GROUNDED_PRECISION = 1e4


@dataclass(frozen=True, slots=True)
class Scatter:
    """The size of the residuals of picks of full weight: for P and S beside the source, and its growth with time."""

    p_s: float
    s_s: float
    per_s: float

    def of(self, picks: PickTable, travel_s: FloatArray) -> FloatArray:
        """Return each pick's standard error, as the locator forms it."""
        model_s = np.hypot(np.where(picks.wave, self.s_s, self.p_s), self.per_s * travel_s)
        stated_s = np.hypot(picks.uncertainty_s, 0.7 * model_s)
        return np.asarray(np.where(np.isnan(stated_s), model_s, stated_s) / picks.weight)


class JointInversion:
    """The state of a joint inversion.

    The model's unknowns are the logarithms of the slownesses of P and of S, and then the corrections. They are solved
    for as multiples of their priors' square roots, so the prior adds the identity to the normal equations.

    Attributes:
        sources: Each event's origin time, and km north, east and down.
        corrected: The site and the wave of each correction; shape (correction, 2).
    """

    def __init__(self, picks: PickTable, start: Layers, *, is_detailed: bool) -> None:
        self.picks, self.start, self.layers, self.sources = picks, start, start, picks.sources.copy()
        self._first_picks = np.flatnonzero(np.diff(picks.event, prepend=-1))
        self._size_km = float(np.median(np.hypot(picks.distance_km, self.sources[picks.event, 3] - picks.ground_km)))
        self._damping = np.full(len(self.sources), (0.15 * self._size_km) ** -2)
        self._last_moves = np.zeros_like(self.sources)
        self.rays = self._trace()
        self.corrected, self.correction_of_pick, of_corrections = self._choose_corrections(is_detailed=is_detailed)
        of_speeds = speed_basis(start, float(np.median(picks.ground_km)), is_detailed=is_detailed)
        self.speed_count, self.speed_columns = of_speeds.shape
        self.basis = np.zeros((self.speed_count + len(of_corrections), self.speed_columns + len(of_corrections)))
        self.speed_prior = of_speeds
        # The events share their paths' errors, so against the prior of the speeds they count as one.
        self.basis[: self.speed_count, : self.speed_columns] = of_speeds / np.sqrt(1 + len(self.sources))
        self.basis[self.speed_count :, self.speed_columns :] = of_corrections
        self._multiples, self.corrections_s = np.zeros(self.basis.shape[1]), np.zeros(len(self.corrected))
        self.sources[:, 0] += np.add.reduceat(self.residual_s, self._first_picks) / np.bincount(picks.event)
        self.scatter = Scatter(0.02 * self._size_km, 0.03 * self._size_km, 0.01)

    def _choose_corrections(self, *, is_detailed: bool) -> tuple[IntArray, IntArray, FloatArray]:
        """Return the site and wave of each correction, each pick's correction or else -1, and their prior."""
        picks = self.picks
        keys, index, counts = np.unique(2 * picks.site + picks.wave, return_inverse=True, return_counts=True)
        is_kept = (counts >= MIN_PICKS_FOR_A_CORRECTION) & is_detailed
        site, wave = np.divmod(keys[is_kept], 2)
        basis = correction_basis(site, wave, (np.bincount(index, self.rays.time_s) / counts)[is_kept], counts[is_kept])
        return np.column_stack([site, wave]), np.where(is_kept, is_kept.cumsum() - 1, -1)[index], basis

    @property
    def residual_s(self) -> FloatArray:
        """Return each pick's observed minus predicted time."""
        correction_s = np.append(self.corrections_s, 0)[self.correction_of_pick]
        return np.asarray(self.picks.time_s - self.sources[self.picks.event, 0] - self.rays.time_s - correction_s)

    def run(self) -> None:
        """Take all the steps. The first move only the hypocentres, which were located in another model."""
        for number in range(_STEPS):
            if number % 3 == 0:
                self.scatter = self._fit_scatter()
            self._step(LinearSystem(self), moves_the_model=number >= _STEPS_OF_HYPOCENTRES_ALONE)
        self.scatter = self._fit_scatter()

    def _trace(self) -> LayeredRays:
        picks, layers, sources = self.picks, self.layers, self.sources[self.picks.event]
        distance_km = np.linalg.norm(picks.sensor_km[:, :2] - sources[:, 1:3], axis=1)
        model = layers.tops_km, layers.speeds_km_s, layers.moho_layer
        return layered_rays(*model, picks.wave, picks.kind, sources[:, 3], picks.sensor_km[:, 2], distance_km)

    def _fit_scatter(self) -> Scatter:
        """Return the scatter under which the residuals are most likely, in Student's distribution."""
        from scipy.optimize import minimize

        counts = np.bincount(self.picks.event)[self.picks.event]
        unfitted = np.maximum(1 - 4 / counts - len(self.corrected) / len(counts), 0.1)
        squares, usual_s = self.residual_s**2 / unfitted, float(np.median(self.rays.time_s))

        def scatter_from(logarithms: FloatArray) -> Scatter:
            p_s, s_over_p, growth = np.exp(logarithms).tolist()
            return Scatter(p_s, s_over_p * p_s, growth * p_s / usual_s)

        def deviance(logarithms: FloatArray) -> float:
            variance = scatter_from(logarithms).of(self.picks, self.rays.time_s) ** 2
            spread = (_STUDENT_DEGREES_OF_FREEDOM + 1) * np.log1p(squares / (_STUDENT_DEGREES_OF_FREEDOM * variance))
            # A wave with few picks takes its scatter from the other.
            prior = ((logarithms[1] - 0.4) / 0.4) ** 2
            return float((np.log(variance) + spread).sum() + prior) / len(squares)

        # With no limit on the growth, the nearest picks could be fitted ever better for being weighted ever more.
        bounds = np.log([(_LEAST_SCATTER_S, 5.0), (0.5, 6.0), (0.05, 2.0)])
        before = self.scatter
        start = np.log([before.p_s, before.s_s / before.p_s, before.per_s * usual_s / before.p_s])
        return scatter_from(
            minimize(deviance, np.clip(start, *bounds.T), method="L-BFGS-B", bounds=bounds.tolist(), tol=1e-4).x
        )

    def weights(self) -> FloatArray:
        """Return each pick's inverse variance, which is less for a large residual."""
        variance = self.scatter.of(self.picks, self.rays.time_s) ** 2
        return np.asarray(
            (_STUDENT_DEGREES_OF_FREEDOM + 1) / (_STUDENT_DEGREES_OF_FREEDOM * variance + self.residual_s**2)
        )

    def source_constraints(self, *, is_damped: bool) -> tuple[FloatArray, FloatArray]:
        """Return what the damping and the prior of depth add to each event's normal matrix and to its right side."""
        diagonal, pull = np.zeros_like(self.sources), np.zeros_like(self.sources)
        diagonal[:, 1:] = self._damping[:, None] if is_damped else self._size_km**-2
        depth_km = self.sources[:, 3]
        precision = max(_DEPTH_PRIOR_KM, 3 * float(depth_km.std())) ** -2
        diagonal[:, 3] += precision
        pull[:, 3] = precision * (np.median(depth_km) - depth_km)
        # A step that counted on raising an event out of the ground would leave its other unknowns wrong.
        is_grounded = is_damped & (depth_km <= self.picks.surface_km) & (self._last_moves[:, 3] < 0)
        diagonal[is_grounded, 3] += _GROUNDED_PRECISION
        return diagonal + 1e-9, pull

    def _step(self, system: "LinearSystem", *, moves_the_model: bool) -> None:
        change = np.zeros(len(self.basis))
        if moves_the_model:
            multiples = self._model_step(system)
            multiples *= min(
                1.0, _MAX_SPEED_STEP / np.abs(self.basis[: self.speed_count] @ multiples).max(initial=1e-9)
            )
            self._multiples += multiples
            change, total = self.basis @ multiples, self.basis @ self._multiples
            speeds_km_s = self.start.speeds_km_s * np.exp(-total[: self.speed_count]).reshape(2, -1)
            self.layers, self.corrections_s = (
                replace(self.start, speeds_km_s=rising(speeds_km_s)),
                total[self.speed_count :],
            )
        moves = system.source_steps - system.source_response @ change
        moves /= np.maximum(np.linalg.norm(moves[:, 1:], axis=1) / (0.2 * self._size_km), 1)[:, None]
        # An event that turns back is jumping across a kink in its times.
        has_turned = (moves[:, 1:] * self._last_moves[:, 1:]).sum(axis=1) < 0
        self._damping = np.maximum(self._damping * np.where(has_turned, 3.0, 0.6), (0.3 * self._size_km) ** -2)
        self._last_moves = moves
        self.sources += moves
        self.sources[:, 3] = np.maximum(self.sources[:, 3], self.picks.surface_km)
        self.rays = self._trace()

    def _model_step(self, system: "LinearSystem") -> FloatArray:
        """Return the step of the model, with a penalty on each layer that it would make slower than the one above."""
        normal = self.basis.T @ system.normal @ self.basis + np.eye(len(self._multiples))
        right_side = self.basis.T @ system.right_side - self._multiples
        of_layers = self.basis[: self.speed_count].reshape(2, len(self.start.tops_km), -1)
        differences = np.diff(of_layers, axis=1).reshape(-1, len(self._multiples))
        room = np.diff(np.log(self.start.speeds_km_s)).ravel() - differences @ self._multiples
        is_held = np.zeros(len(room), bool)
        for _ in range(6):
            held = differences[is_held] * 1e4
            step = np.linalg.solve(normal + held.T @ held, right_side + held.T @ room[is_held] * 1e4)
            if not (is_newly_held := (differences @ step > room) & ~is_held).any():
                break
            is_held |= is_newly_held
        return np.asarray(step, float)


class LinearSystem:
    """The normal equations of one step, with the events' unknowns eliminated (a Schur complement).

    Attributes:
        normal: The normal matrix of the model's unknowns.
        right_side: Its right side.
        source_steps: Each event's step if the model stays as it is.
        source_response: What each of the model's unknowns takes off that step; shape (event, 4, unknown).
    """

    def __init__(self, inversion: JointInversion, *, is_damped: bool = True) -> None:
        from scipy import sparse

        picks, rays, count = inversion.picks, inversion.rays, len(inversion.picks.event)
        towards = picks.sensor_km[:, :2] - inversion.sources[picks.event, 1:3]
        towards /= np.maximum(np.linalg.norm(towards, axis=1, keepdims=True), 1e-9)
        of_source = np.column_stack([np.ones(count), -rays.slowness_s_per_km[:, None] * towards, rays.dt_dh_s_per_km])
        layers, has_correction = rays.layer_times_s.shape[1], inversion.correction_of_pick >= 0

        def by_rows(values: FloatArray, columns: IntArray, width: int) -> "sparse.csr_array":
            starts = values.shape[1] * np.arange(count + 1)
            return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(count, width))

        columns = np.column_stack(
            [
                picks.wave[:, None] * layers + np.arange(layers),
                has_correction * (2 * layers + inversion.correction_of_pick),
            ]
        )
        self.by_model = by_rows(np.column_stack([rays.layer_times_s, has_correction]), columns, len(inversion.basis))
        self._weights = inversion.weights()
        weighted = of_source * self._weights[:, None]
        self._to_sources = by_rows(
            weighted, 4 * picks.event[:, None] + np.arange(4), 4 * len(inversion.sources)
        ).T.tocsr()
        diagonal, pull = inversion.source_constraints(is_damped=is_damped)
        own = (self._to_sources @ of_source).reshape(-1, 4, 4) + diagonal[:, None] * np.eye(4)
        self._inverse, self._event, self._of_source = np.linalg.inv(own), picks.event, of_source
        self._coupling = (self._to_sources @ self.by_model).toarray()
        self.source_response = self._inverse @ self._coupling.reshape(len(own), 4, -1)
        self.normal = (self.by_model.T @ self.by_model.multiply(self._weights[:, None])).toarray()
        self.normal -= self._coupling.T @ self.source_response.reshape(self._coupling.shape)
        steps, right_side = self.reduce(inversion.residual_s[:, None], pull[..., None])
        self.source_steps, self.right_side = steps[..., 0], right_side[:, 0]

    def reduce(self, data_s: FloatArray, pull: FloatArray | float = 0.0) -> tuple[FloatArray, FloatArray]:
        """Return the events' steps in a fixed model, and the model's right side, for each column of residuals."""
        steps = self._inverse @ ((self._to_sources @ data_s).reshape(len(self._inverse), 4, -1) + pull)
        right_side = self.by_model.T @ (self._weights[:, None] * data_s)
        return steps, right_side - self._coupling.T @ steps.reshape(len(self._coupling), -1)
