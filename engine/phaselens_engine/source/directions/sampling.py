"""Sequential Monte Carlo in the unit cube, which follows thin ridges and keeps separate peaks."""

from collections.abc import Callable

import numpy as np

from phaselens_engine.arrays import FloatArray

LogDensity = Callable[[FloatArray], FloatArray]
"""A function of points, shape (point, coordinate). The first coordinate wraps round."""
_MOVES, _MAX_STAGES = 4, 60
_KEPT_FRACTION = 0.4
_STRIDES = (1.0, 0.5, 0.2, 0.05)


def temper(points: FloatArray, density: LogDensity, generator: np.random.Generator) -> FloatArray:
    """Return samples of a density, given samples of the uniform one.

    The density is brought in by stages that each keep much of the sample. After each, the points take Metropolis steps
    along the differences between other points, which have the density's own shape and size.
    """
    values, share, count = density(points), 0.0, len(points)
    for stage in range(_MAX_STAGES):
        rise, is_last = 1 - share, stage == _MAX_STAGES - 1
        while (weight := _normalised(rise * values)) @ weight > 1 / (_KEPT_FRACTION * count) and not is_last:
            rise /= 1.5
        share += rise
        chosen = generator.choice(count, count, p=weight)
        points, values = points[chosen], values[chosen]
        for _ in range(_MOVES):
            difference = points[generator.permutation(count)] - points[generator.permutation(count)]
            difference[:, 0] = (difference[:, 0] + 0.5) % 1 - 0.5
            trial = points + generator.choice(_STRIDES, (count, 1)) * difference
            trial[:, 0] %= 1
            is_inside, trial_values = ((trial >= 0) & (trial <= 1)).all(axis=1), density(trial.clip(0, 1))
            is_taken = is_inside & (share * (trial_values - values) > -generator.exponential(size=count))
            points[is_taken], values[is_taken] = trial[is_taken], trial_values[is_taken]
        if share > 1 - 1e-9:
            break
    return points


def _normalised(log_weight: FloatArray) -> FloatArray:
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())
