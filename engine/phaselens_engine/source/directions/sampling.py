"""Sequential Monte Carlo in the unit cube, which follows thin ridges and keeps separate peaks."""

from collections.abc import Callable

import numpy as np

from phaselens_engine.arrays import FloatArray

LogDensity = Callable[[FloatArray], FloatArray]
"""A function of points, shape (point, coordinate). The first coordinate wraps round."""
_MOVES, _MAX_STAGES = 4, 60
_KEPT_FRACTION = 0.4
_STRIDES = (1.0, 0.5, 0.2, 0.05)


def temper(points: FloatArray, old: LogDensity | None, new: LogDensity, generator: np.random.Generator) -> FloatArray:
    """Return samples of a new density, given samples of an old one, or of the uniform one if that is None.

    The density is changed in stages that each keep much of the sample. After each, the points take Metropolis steps
    along the differences between other points, which have the density's own shape and size.
    """

    def evaluate(at: FloatArray) -> FloatArray:
        return np.array([old(at) if old else np.zeros(len(at)), new(at)])

    values, share, count = evaluate(points), 0.0, len(points)
    for stage in range(_MAX_STAGES):
        rise, gain = 1 - share, values[1] - values[0]
        while (weight := _normalised(rise * gain)) @ weight > 1 / (_KEPT_FRACTION * count) and stage < _MAX_STAGES - 1:
            rise /= 1.5
        share += rise
        chosen = generator.choice(count, count, p=weight)
        points, values = points[chosen], values[:, chosen]
        for _ in range(_MOVES):
            difference = points[generator.permutation(count)] - points[generator.permutation(count)]
            difference[:, 0] = (difference[:, 0] + 0.5) % 1 - 0.5
            trial = points + generator.choice(_STRIDES, (count, 1)) * difference
            trial[:, 0] %= 1
            is_inside, trial_values = ((trial >= 0) & (trial <= 1)).all(axis=1), evaluate(trial.clip(0, 1))
            is_taken = is_inside & ([1 - share, share] @ (trial_values - values) > -generator.exponential(size=count))
            points[is_taken], values[:, is_taken] = trial[is_taken], trial_values[:, is_taken]
        if share > 1 - 1e-9:
            break
    return points


def _normalised(log_weight: FloatArray) -> FloatArray:
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())
