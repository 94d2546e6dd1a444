"""The association of onsets into earthquakes. The best supported events claim their onsets first."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.clusters import AssociationTrial, cluster_starts, trials_at_cluster
from phaselens_engine.detection.coarse_search import CoarseSearch
from phaselens_engine.detection.fitting import CandidateEvent, StartingPoint, fit_events
from phaselens_engine.detection.hypocentres import detection_errors, final_hypocentre
from phaselens_engine.detection.pool import OnsetPool, OnsetTable
from phaselens_engine.detection.search_grid import SearchGrid
from phaselens_engine.earth.geodesy import north_east_axes
from phaselens_engine.source.location.density import LocationDensity
from phaselens_engine.source.location.depth import CRUST_KM, default_depth_km
from phaselens_engine.source.location.forward import Hypocentre
from phaselens_engine.source.location.uncertainty import Ellipse, azimuthal_gap_deg

_COARSE_MARGIN = 6.0
"""The margin by which a trial's coarse score must exceed the least score, for it to be fitted."""
_CLEAR_MARGIN = 2.0
_BATCH_SIZE = 64
_MAX_ALTERNATIVES = 24
_CODA_WEIGHT = 0.15
_MIN_SCORE_IN_TELESEISM = 8.0
"""The least score of a detection while a distant earthquake's waves pass."""
_TELESEISMIC_LOW_FRACTION, _LOCAL_LOW_FRACTION = 0.8, 0.1
_FINEST_PICK_S = 0.01
_CLEARLY_CURVED = 60.0
_PLANE_KM_S = 7.0
"""The apparent speed above which a plane wave has come up from the mantle."""


@dataclass(frozen=True, slots=True, eq=False)
class DetectedEvent:
    """A detected and located earthquake. The arrays have a value for each of its picks."""

    hypocentre: Hypocentre
    score: float
    """The logarithm of the odds that it is an earthquake, and no coincidence."""
    onsets: IntArray
    """The index of each pick among the network's onsets."""
    is_s: IntArray
    residual_s: FloatArray
    weight: FloatArray
    distance_km: FloatArray
    azimuth_deg: FloatArray
    gap_deg: float
    ellipse: Ellipse
    density: LocationDensity
    remarks: tuple[str, ...] = ()


class Associator:
    """The phase associator for one network."""

    def __init__(self, grid: SearchGrid) -> None:
        self.grid, self._coarse_search = grid, CoarseSearch(grid)
        # The longer S takes to follow P, the more it looks like a first arrival.
        self._confusion_rate = float(np.interp(grid.aperture_km, (50, 400), (0.12, 0.4)))

    def associate(self, onset_table: OnsetTable, min_score: float) -> tuple[list[DetectedEvent], list[float]]:
        """Return the earthquakes in order of time, and the arrival times of waves from beyond the search area."""
        if not len(onset_table.time_s):
            return [], []
        grid, pool = self.grid, OnsetPool(onset_table, len(self.grid.stations), self._confusion_rate)
        onsets, nodes, coarse_scores, is_best = self._coarse_search.best(pool, min_score + _COARSE_MARGIN / 2)
        trials = [
            self._trial(onset_table, onset, node) for onset, node in zip(onsets.tolist(), nodes.tolist(), strict=True)
        ]
        events, distant_s, certain_distant_s = list[CandidateEvent](), list[float](), list[float]()

        def alternatives(event: CandidateEvent) -> list[AssociationTrial]:
            """Return the best trials that start from a free onset among this earthquake's P waves."""
            times_s = onset_table.time_s[event.onsets[event.is_picked]]
            is_among = np.abs(onset_table.time_s[onsets] - times_s.min()) <= np.ptp(times_s) / 2
            return [trials[row] for row in np.flatnonzero(is_among & (pool.weights[0, onsets] > 0))[:_MAX_ALTERNATIVES]]

        def accept(batch: Iterable[AssociationTrial], threshold: float) -> None:
            for event in self._fit_in_order(pool, list(batch), threshold, alternatives):
                if self._is_distant(onset_table, event):
                    distant_s.append(float(onset_table.time_s[event.onsets[event.is_picked]].min()))
                    if event.is_picked[0].sum() >= 6:
                        certain_distant_s.append(distant_s[-1])
                else:
                    events.append(event)

        def best_trials(threshold: float) -> Iterator[AssociationTrial]:
            rows = np.flatnonzero(
                is_best & (coarse_scores >= threshold + _COARSE_MARGIN) & (pool.weights[0, onsets] > 0)
            )
            return (trials[row] for row in rows)

        # The clearest earthquakes show where others are likely, before a doubtful one can take their onsets.
        accept(best_trials(min_score + _CLEAR_MARGIN), min_score + _CLEAR_MARGIN)
        for start in cluster_starts(grid, onset_table, events):
            accept(trials_at_cluster(grid, pool, start, min_score + _COARSE_MARGIN / 2), min_score)
        accept(best_trials(min_score), min_score)
        # So many more trials would find more coincidences, if they did not have to be clear.
        second_best = np.flatnonzero(
            ~is_best & (coarse_scores >= min_score + _COARSE_MARGIN) & (pool.weights[0, onsets] > 0)
        )
        accept((trials[row] for row in second_best), min_score + 2 * _CLEAR_MARGIN)
        kept = [
            event
            for event in events
            if event.score >= _MIN_SCORE_IN_TELESEISM
            or not any(_is_in_teleseism(onset_table, event, s) for s in certain_distant_s)
        ]
        waves_s = [time_s for before_s, time_s in pairwise([-np.inf, *sorted(distant_s)]) if time_s - before_s > 60]
        detections = (_finalise(grid, onset_table, event) for event in kept)
        return sorted(detections, key=lambda detection: detection.hypocentre.time_s), waves_s

    def _trial(self, onset_table: OnsetTable, onset: int, node: int) -> AssociationTrial:
        grid = self.grid
        start = StartingPoint(grid.nodes[node], grid.node_depth_km[node], grid.cell_km[node], grid.aperture_km / 2)
        travel_s = grid.node_times_s[0, node][grid.nearest[node] == onset_table.station[onset]][0]
        return AssociationTrial(onset, start, onset_table.time_s[onset] - travel_s)

    def _fit(self, pool: OnsetPool, trials: list[AssociationTrial]) -> list[CandidateEvent | None]:
        starts, times_s = [trial.start for trial in trials], [trial.time_s for trial in trials]
        return fit_events(self.grid, pool, starts, times_s) if trials else []

    def _fit_in_order(
        self,
        pool: OnsetPool,
        trials: list[AssociationTrial],
        threshold: float,
        alternatives: Callable[[CandidateEvent], list[AssociationTrial]],
    ) -> Iterator[CandidateEvent]:
        """Yield the events that these trials lead to, each of which claims its onsets.

        Trials are fitted in batches, and one that may have lost onsets meanwhile is fitted again.
        """
        for first in range(0, len(trials), _BATCH_SIZE):
            batch = [trial for trial in trials[first : first + _BATCH_SIZE] if pool.weights[0, trial.onset]]
            taken_s: list[float] = []
            for trial, first_fit in zip(batch, self._fit(pool, batch), strict=True):
                if not (first_fit and first_fit.score >= threshold - _CLEAR_MARGIN and pool.weights[0, trial.onset]):
                    continue
                may_have_lost_onsets = any(
                    abs(trial.time_s - other_s) < self.grid.longest_time_s for other_s in taken_s
                )
                event = self._fit(pool, [trial])[0] if may_have_lost_onsets else first_fit
                if event and event.score >= threshold:
                    # The coarse scores often rank a wrong choice of picks above the right one.
                    refitted = self._fit(pool, alternatives(event))
                    event = max([event, *filter(None, refitted)], key=self._plausibility)
                    _claim_onsets(pool, event)
                    taken_s.append(event.time_s)
                    yield event

    def _plausibility(self, event: CandidateEvent) -> float:
        """Return the score, less what it costs to lie far from the stations or from the default depth."""
        grid = self.grid
        depth_offset = (event.depth_km - default_depth_km(grid.top_km)) / (grid.deepest_km / 5)
        distance_offset = float(event.distance_km.min()) / (grid.aperture_km / 4)
        return event.score - 2.5 * float(np.log1p(depth_offset**2 / 4) + np.log1p(distance_offset**2 / 4))

    def _is_distant(self, onset_table: OnsetTable, event: CandidateEvent) -> bool:
        """Tell whether an event is out of range, or is a fast plane or low-frequency wave with hardly any S."""
        has_p, grid = event.is_picked[0], self.grid
        if event.distance_km.min() > 1.2 * grid.search_radius_km:
            return True
        # A plane fits a few P picks whatever they are.
        has_clear_s = event.is_picked[1].sum() > 1 and has_p.sum() < 6
        if has_clear_s or event.log_ratios[1, event.is_picked[1]].sum() > 0.4 * event.log_ratios[0, has_p].sum():
            return False
        across_km = grid.stations[has_p] @ north_east_axes(event.epicentre).T * grid.radius_km
        times_s, sigma_s = onset_table.time_s[event.onsets[0, has_p]], event.sigma_s[0, has_p]
        level_s = times_s - grid.vertical_delays_s[has_p] - event.time_s
        design = np.c_[np.ones(len(times_s)), across_km] / sigma_s[:, None]
        plane = np.linalg.lstsq(design, level_s / sigma_s)[0]
        plane_misfit = float(((level_s / sigma_s - design @ plane) ** 2).sum())
        point_misfit = float((((times_s - event.predicted_s[0, has_p]) / sigma_s) ** 2).sum())
        # Beneath a small network, as on the sea floor, S may be unreadable and the front all but flat.
        if _is_high_frequency(onset_table, event) or _is_clearly_curved(event, times_s, plane_misfit):
            return False
        # An emergent wave's picks scatter, and a deep source then fits them better; but that would have sent S too.
        is_deep = (
            event.depth_km > max(0.25 * event.distance_km[has_p].max(), 30)
            and 2 * event.is_picked[1].sum() < has_p.sum()
        )
        is_flat = plane_misfit < point_misfit + 6 or bool(is_deep) or _is_low_frequency(onset_table, event)
        return is_flat and bool(np.hypot(*plane[1:]) < 1 / _PLANE_KM_S)


def _is_clearly_curved(event: CandidateEvent, times_s: FloatArray, plane_misfit: float) -> bool:
    """Tell whether a source beneath the stations fits the P picks far better than a plane, by their own scatter."""
    has_p = event.is_picked[0]
    redundancy, sigma_s = int(has_p.sum()) - 4, event.sigma_s[0, has_p]
    if redundancy < 2 or event.depth_km > CRUST_KM:
        return False
    design, residual = event.derivatives[0, has_p] / sigma_s[:, None], (times_s - event.predicted_s[0, has_p]) / sigma_s
    point_misfit = float(((residual - design @ np.linalg.lstsq(design, residual)[0]) ** 2).sum())
    variance = max(point_misfit / redundancy, float(np.mean((_FINEST_PICK_S / sigma_s) ** 2)))
    return plane_misfit - point_misfit > _CLEARLY_CURVED * variance


def _is_high_frequency(onset_table: OnsetTable, event: CandidateEvent) -> bool:
    """Tell whether its waves are richer in high frequencies than any that have crossed the mantle."""
    return onset_table.low_frequency_fraction is not None and bool(
        0 < np.median(onset_table.low_frequency_fraction[event.onsets[event.is_picked]]) < _LOCAL_LOW_FRACTION
    )


def _is_low_frequency(onset_table: OnsetTable, event: CandidateEvent) -> bool:
    """Tell whether its waves lack high frequencies, as after the mantle. A wrong clock cannot hide that."""
    return onset_table.low_frequency_fraction is not None and bool(
        np.median(onset_table.low_frequency_fraction[event.onsets[event.is_picked]]) > _TELESEISMIC_LOW_FRACTION
    )


def _is_in_teleseism(onset_table: OnsetTable, event: CandidateEvent, distant_s: float) -> bool:
    """Tell whether it falls in a distant earthquake's train of P waves."""
    return bool(-30 < onset_table.time_s[event.onsets[event.is_picked]].min() - distant_s < 180)


def _claim_onsets(pool: OnsetPool, event: CandidateEvent) -> None:
    """Take an event's picks out of the pool, and down-weight the onsets in its coda."""
    pool.take(event.onsets[event.is_picked])
    levels = (pool.onset_table.level[event.onsets] * event.is_picked).max(axis=0)
    for station in np.flatnonzero(levels).tolist():
        p_s, s_s = event.predicted_s[:, station].tolist()
        pool.down_weight_coda(
            station, p_s - event.sigma_s[0, station], s_s + 0.5 * (s_s - p_s) + 1, 1.2 * levels[station], _CODA_WEIGHT
        )


def _finalise(grid: SearchGrid, onset_table: OnsetTable, event: CandidateEvent) -> DetectedEvent:
    """Locate an event finally, and return it with its residuals and errors."""
    onsets, sigma_s = event.onsets[event.is_picked], event.sigma_s[event.is_picked]
    final = final_hypocentre(grid, event, onset_table.time_s[onsets])
    residual_s, weight, is_fixed = final.fit.residual_s, sigma_s.min() / sigma_s, final.choice.fixed_km is not None
    ellipse, density = detection_errors(grid, event, final)
    return DetectedEvent(
        hypocentre=final.source,
        score=event.score,
        onsets=onsets,
        is_s=np.nonzero(event.is_picked)[0],
        residual_s=residual_s,
        weight=weight,
        distance_km=final.distance_km,
        azimuth_deg=final.azimuth_deg,
        gap_deg=azimuthal_gap_deg(final.azimuth_deg),
        ellipse=ellipse,
        density=density,
        remarks=(final.choice.remark,) if is_fixed else (),
    )
