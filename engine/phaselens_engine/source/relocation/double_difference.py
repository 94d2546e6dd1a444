"""A whole double-difference relocation: its stages, and its result."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import latitude_longitude
from phaselens_engine.source.location.density import CONFIDENCE_LEVEL
from phaselens_engine.source.location.forward import Hypocentre
from phaselens_engine.source.location.uncertainty import Ellipse
from phaselens_engine.source.relocation.average_crust import with_better_crust
from phaselens_engine.source.relocation.clusters import UNLINKED, has_enough_arrivals
from phaselens_engine.source.relocation.inversion import DoubleDifferenceInversion
from phaselens_engine.source.relocation.observations import (
    DOWN,
    EAST,
    NORTH,
    TIME,
    Differences,
    RayPredictions,
    RelocationProblem,
)
from phaselens_engine.source.relocation.resampling import relative_covariances
from phaselens_engine.source.relocation.screening import misfitting_sensors

_STEPS = (4, 12, 3)
"""The most steps in each stage: with the picks alone, with all the data and new pairs, and without the outliers."""
_SETTLED_SIGMAS = 0.1
_CONTRADICTION_FACTOR = 1.2
"""Sound correlation times leave the errors of the picks as they seem without them."""
_INTERVAL_SIGMAS = NormalDist().inv_cdf((1 + CONFIDENCE_LEVEL) / 2)
_ELLIPSE_SIGMAS = float(np.sqrt(-2 * np.log(1 - CONFIDENCE_LEVEL)))


class DifferenceFit(NamedTuple):
    """How well the differential times of one kind are fitted."""

    counts: IntArray
    """The number that were used for each event. Each counts for both its events."""
    outliers: int
    """The number of picks, or of correlation times, that were left out as outliers."""
    median_s: tuple[float, float]
    """The median size of the double differences that were used, at the start and at the end."""


@dataclass(frozen=True, slots=True, eq=False)
class Relocation:
    """The outcome of a relocation. An event that is not linked has its starting hypocentre."""

    hypocentres: list[Hypocentre]
    """Each event's hypocentre, with its time counted from the starting origin time."""
    ellipses: list[Ellipse]
    """The errors of each, relative to the events to which it is linked."""
    cluster: IntArray
    """The number of each event's cluster, from 0 for the largest, or -1 if it is not linked."""
    has_misfit: BoolArray
    """Whether each event lost its links because its times do not fit."""
    has_few_arrivals: BoolArray
    """Whether each event has too few arrivals, or has them at too few stations, for any link."""
    picks: DifferenceFit
    correlations: DifferenceFit
    pick_weight: FloatArray
    """The weight of each pick, from 0 to 1; 0 if it is an outlier, or no neighbour shares it."""
    is_outlier: BoolArray
    """Whether each pick is an outlier."""
    pick_rays: RayPredictions
    """The ray of each pick."""
    pick_residual_s: FloatArray
    """Each pick's residual less the mean of its neighbours' at that station; NaN if no neighbour shares it."""
    model_name: str
    """The name of the model in which the differential times were predicted."""
    is_impossible: BoolArray
    """Whether each pick was left out for a time that its starting origin cannot give."""
    is_sensor_misfit: BoolArray
    """Whether many of the differential times at each sensor are far off, as with a clock that has jumped."""
    are_correlations_contradicted: bool
    """Whether the correlation times were left out, because they disagree with the picks."""


def relocate_by_double_difference(
    problem: RelocationProblem, report: Callable[[int, int], None], *, may_replace_crust: bool
) -> Relocation:
    """Relocate events relative to one another, with pairs, weights and outliers chosen from the data.

    Each cluster keeps the centroid of its starting origins, as double differences say little about it. `report` is
    told the steps done and their total. With `may_replace_crust`, a global model may be given an average crust.
    """
    total = sum(_STEPS) + 1
    report(0, total)
    inversion = DoubleDifferenceInversion(with_better_crust(problem) if may_replace_crust else problem)

    def iterate(inversion: DoubleDifferenceInversion, stage: int) -> None:
        for step in range(_STEPS[stage]):
            report(sum(_STEPS[:stage]) + step, total)
            if (inversion.cluster == UNLINKED).all() or (inversion.step() < _SETTLED_SIGMAS and step):
                break

    iterate(inversion, 0)
    from_picks, is_contradicted = inversion.copy(), False
    inversion.choose_pairs(with_correlations=True)
    iterate(inversion, 1)
    # The picks' errors shrink as the steps go on, so only if they have grown is a fair comparison worth its time.
    if _growth_of_pick_errors(inversion, from_picks) > 1:
        from_picks.choose_pairs(with_correlations=False)
        iterate(from_picks, 1)
        is_contradicted = _growth_of_pick_errors(inversion, from_picks) > _CONTRADICTION_FACTOR
        inversion = from_picks if is_contradicted else inversion
    del from_picks
    misfitting = _misfitting_sensors(inversion)
    was_linked, is_outlier = inversion.cluster != UNLINKED, inversion.pick_errors.is_outlier
    outlier_counts = int(is_outlier.sum()), int(inversion.correlation_errors.is_outlier.sum())
    inversion.drop_outliers()
    iterate(inversion, 2)
    report(total - 1, total)

    is_linked, errors = inversion.cluster != UNLINKED, inversion.pick_errors
    shift = inversion.shift * is_linked[:, None]
    epicentres, depth_km = inversion.rays.epicentres(shift), problem.events.depth_km + shift[:, DOWN]
    rows = zip(shift[:, TIME].tolist(), epicentres, depth_km.tolist(), strict=True)
    is_used = inversion.picked.counts(len(is_outlier)) > 0
    return Relocation(
        [Hypocentre(time_s, *latitude_longitude(vector), depth) for time_s, vector, depth in rows],
        _ellipses(relative_covariances(inversion)),
        inversion.cluster,
        was_linked & ~is_linked,
        ~has_enough_arrivals(
            inversion.rays, np.isfinite(inversion.predicted.time_s) & ~inversion.is_impossible, len(shift)
        ),
        *_fits(inversion, outlier_counts),
        pick_weight=is_used * np.minimum(errors.precision * errors.variance, 1),
        is_outlier=is_outlier,
        pick_rays=RayPredictions(*(array[: len(is_outlier)] for array in inversion.predicted)),
        pick_residual_s=inversion.pick_residual_s,
        model_name=inversion.problem.model.name,
        is_impossible=inversion.is_impossible[: len(is_outlier)],
        is_sensor_misfit=misfitting,
        are_correlations_contradicted=is_contradicted,
    )


def _growth_of_pick_errors(inversion: DoubleDifferenceInversion, from_picks: DoubleDifferenceInversion) -> float:
    """Return the factor by which the picks are fitted worse with the correlation times than without; 0 for no times."""
    is_used = from_picks.picked.counts(len(from_picks.pick_residual_s)) > 0
    if not (is_used.any() and inversion.is_correlation_used.any()):
        return 0.0
    return float(np.median(inversion.pick_errors.variance[is_used] / from_picks.pick_errors.variance[is_used]) ** 0.5)


def _misfitting_sensors(inversion: DoubleDifferenceInversion) -> BoolArray:
    rays, is_used, count = inversion.rays, inversion.is_correlation_used, len(inversion.problem.sensors.latitude)
    (of_picks_s, of_correlations_s), picked = inversion.residuals_s(inversion.predicted), inversion.picked.first
    variance = inversion.correlation_errors.variance_on_usual_path[is_used]
    return misfitting_sensors(
        rays.sensor[picked], of_picks_s, 2 * inversion.pick_errors.variance_on_usual_path[picked], count
    ) | (misfitting_sensors(rays.sensor[inversion.correlated.first], of_correlations_s[is_used], variance, count))


def _fits(inversion: DoubleDifferenceInversion, outlier_counts: tuple[int, int]) -> tuple[DifferenceFit, DifferenceFit]:
    """Return the fit of the picks and of the correlation times."""
    rays, is_used = inversion.rays, inversion.is_correlation_used
    before_s = inversion.residuals_s(rays.predict(np.zeros_like(inversion.shift)))
    after_s = inversion.residuals_s(inversion.predicted)

    def fit(differences: Differences, outliers: int, before_s: FloatArray, after_s: FloatArray) -> DifferenceFit:
        counts = np.bincount(rays.event, differences.counts(len(rays.event)), len(inversion.shift)).astype(np.intp)
        return DifferenceFit(counts, outliers, (_median_size(before_s), _median_size(after_s)))

    return (
        fit(inversion.picked, outlier_counts[0], before_s[0], after_s[0]),
        fit(inversion.correlated, outlier_counts[1], before_s[1][is_used], after_s[1][is_used]),
    )


def _median_size(values: FloatArray) -> float:
    return float(np.median(np.abs(values))) if len(values) else 0.0


def _ellipses(covariance: FloatArray) -> list[Ellipse]:
    variances, axes = np.linalg.eigh(covariance[:, :DOWN, :DOWN])
    minor_km, major_km = _ELLIPSE_SIGMAS * np.sqrt(np.maximum(variances, 0)).T
    azimuth_deg = np.degrees(np.arctan2(axes[:, EAST, 1], axes[:, NORTH, 1])) % 180
    time_s, depth_km = (_INTERVAL_SIGMAS * np.sqrt(covariance[:, unknown, unknown]) for unknown in (TIME, DOWN))
    columns = major_km.round(4), minor_km.round(4), azimuth_deg.round(1), time_s.round(4), depth_km.round(4)
    return [Ellipse(*row) for row in np.column_stack(columns).tolist()]
