"""The errors of relocated events relative to their neighbours, from a wild bootstrap of the residuals."""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.source.relocation.inversion import DoubleDifferenceInversion
from phaselens_engine.source.relocation.observations import DELAY, TIME
from phaselens_engine.source.relocation.weights import REWEIGHTING_FACTOR

_RESAMPLES = 40
_SOLVER_STEPS = 30
"""The first steps settle each event among its neighbours, and the later ones only move whole groups."""
_DISTORTION = np.array([0.07, 0.07, 0.15])
"""The fraction of the offset between events that a wrong model adds to the north, east and down, unseen in residuals.

Depths rest on take-off angles, which are far less certain than azimuths.
"""


def relative_covariances(inversion: DoubleDifferenceInversion) -> FloatArray:
    """Return the covariance of each event's north, east, depth and time about its neighbours', shape (event, 4, 4).

    The differential times of one ray share its error, so what is resampled is the mean residual of each ray, with a
    random sign. The starting origins are drawn anew too, or an event that only they hold would seem well located.
    """
    equations, by_ray, differences = inversion.linearise(sweeps=0, is_damped=False)
    mean_s = by_ray / np.maximum(equations.ray_weight, 1e-300)
    # A residual lacks the part of the error that the fit has taken up, and has some of its partners'.
    partners = differences.counts(len(by_ray))
    error_s = REWEIGHTING_FACTOR * np.sqrt((mean_s**2 + inversion.ray_variance) * partners / (partners + 1))

    generator, covariance = np.random.default_rng(0), np.zeros((len(inversion.shift), DELAY, DELAY))
    for _ in range(_RESAMPLES):
        gradient = equations.gradient(equations.laplacian(error_s * generator.choice([-1, 1], len(error_s))))
        gradient += np.sqrt(inversion.prior_precision) * generator.standard_normal(gradient.shape)
        shift = equations.solve(gradient, _SOLVER_STEPS)[:, :DELAY]
        shift -= equations.partners_mean(shift)
        covariance += shift[:, :, None] * shift[:, None] / _RESAMPLES

    position_km = inversion.rays.positions_km(inversion.shift)
    offset_km = np.linalg.norm(position_km - equations.partners_mean(position_km), axis=1)
    covariance[:, :TIME, :TIME] += offset_km[:, None, None] ** 2 * np.diag(_DISTORTION**2)
    return covariance
