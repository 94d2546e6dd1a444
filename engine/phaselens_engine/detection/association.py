"""Which onsets belong together as earthquakes. The best supported take their onsets first."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.clusters import Trial, busy_places, trials_at
from phaselens_engine.detection.fitting import Quake, Start, fit_quakes
from phaselens_engine.detection.hypocentres import final_hypocentre
from phaselens_engine.detection.network import Network
from phaselens_engine.detection.pool import Heard, Pool
from phaselens_engine.detection.trials import Trials
from phaselens_engine.source.depth import CRUST_KM, default_depth_km
from phaselens_engine.source.forward import Hypocentre, north_and_east
from phaselens_engine.source.uncertainty import Ellipse, azimuthal_gap_deg, confidence

_FREEDOM = 6.0
"""A trial's coarse score must exceed the least score by this much to be worth fitting."""
_CLEAR = 2.0
_AT_ONCE = 64
_MOST_RIVALS = 24
_IN_CODA = 0.15
_AMONG_DISTANT = 8.0
"""The least score while a distant earthquake's waves pass."""
_DULL, _BRIGHT = 0.8, 0.1
_FINEST_PICK_S = 0.01
_CLEARLY_CURVED = 60.0
_PLANE_KM_S = 7.0
"""A plane wave that is faster has come up from the mantle."""


@dataclass(frozen=True, slots=True, eq=False)
class Found:
    source: Hypocentre
    score: float
    onsets: IntArray
    """Its picks, as are the arrays that follow."""
    is_s: IntArray
    residual_s: FloatArray
    weight: FloatArray
    distance_km: FloatArray
    azimuth_deg: FloatArray
    rms_s: float
    gap_deg: float
    ellipse: Ellipse
    remarks: tuple[str, ...] = ()


class Associator:
    def __init__(self, network: Network) -> None:
        self.network, self._trials = network, Trials(network)
        # The longer S takes to follow P, the more it looks like a first arrival.
        self._misnamed = float(np.interp(network.aperture_km, (50, 400), (0.12, 0.4)))

    def associate(self, heard: Heard, least_score: float) -> tuple[list[Found], list[float]]:
        """The earthquakes in order of time; and the times of the waves that came from beyond the network's reach."""
        if not len(heard.time_s):
            return [], []
        network, pool = self.network, Pool(heard, len(self.network.stations), self._misnamed)
        onsets, nodes, rough, is_best = self._trials.best(pool, least_score + _FREEDOM / 2)
        trials = [self._trial(heard, onset, node) for onset, node in zip(onsets.tolist(), nodes.tolist(), strict=True)]
        quakes, distant_s, sure_s = list[Quake](), list[float](), list[float]()

        def rivals(quake: Quake) -> list[Trial]:
            """Return the best trials that start from a free onset among this earthquake's P waves."""
            times_s = heard.time_s[quake.onsets[quake.is_picked]]
            is_among = np.abs(heard.time_s[onsets] - times_s.min()) <= np.ptp(times_s) / 2
            return [trials[row] for row in np.flatnonzero(is_among & (pool.worth[0, onsets] > 0))[:_MOST_RIVALS]]

        def take_up(some: Iterable[Trial], least: float) -> None:
            for quake in self._best_first(pool, list(some), least, rivals):
                if self._is_distant(heard, quake):
                    distant_s.append(float(heard.time_s[quake.onsets[quake.is_picked]].min()))
                    sure_s.extend(distant_s[-1:] * int(quake.is_picked[0].sum() >= 6))
                else:
                    quakes.append(quake)

        def anywhere(least: float) -> Iterator[Trial]:
            rows = np.flatnonzero(is_best & (rough >= least + _FREEDOM) & (pool.worth[0, onsets] > 0))
            return (trials[row] for row in rows)

        # The clearest earthquakes show where others are likely, before a doubtful one can take their onsets.
        take_up(anywhere(least_score + _CLEAR), least_score + _CLEAR)
        for start in busy_places(network, heard, quakes):
            take_up(trials_at(network, pool, start, least_score + _FREEDOM / 2), least_score)
        take_up(anywhere(least_score), least_score)
        # So many more trials would find more coincidences, if they did not have to be clear.
        second_best = np.flatnonzero(~is_best & (rough >= least_score + _FREEDOM) & (pool.worth[0, onsets] > 0))
        take_up((trials[row] for row in second_best), least_score + 2 * _CLEAR)
        kept = [q for q in quakes if q.score >= _AMONG_DISTANT or not any(_is_among(heard, q, s) for s in sure_s)]
        waves_s = [
            s
            for s, before_s in zip(sorted(distant_s), [-np.inf, *sorted(distant_s)], strict=False)
            if s - before_s > 60
        ]
        found = (_described(network, heard, quake) for quake in kept)
        return sorted(found, key=lambda one: one.source.time_s), waves_s

    def _trial(self, heard: Heard, onset: int, node: int) -> Trial:
        network = self.network
        start = Start(network.nodes[node], network.node_depth_km[node], network.cell_km[node], network.aperture_km / 2)
        return (
            onset,
            start,
            heard.time_s[onset] - network.node_s[0, node][network.nearest[node] == heard.station[onset]][0],
        )

    def _best_first(
        self, pool: Pool, trials: list[Trial], least: float, rivals: Callable[[Quake], list[Trial]]
    ) -> Iterator[Quake]:
        """Each takes its onsets. Trials are fitted many at once, and one that may have lost some is fitted again."""
        for first in range(0, len(trials), _AT_ONCE):
            some, taken_s = [t for t in trials[first : first + _AT_ONCE] if pool.worth[0, t[0]]], list[float]()
            fitted = fit_quakes(self.network, pool, [t[1] for t in some], [t[2] for t in some]) if some else []
            for (onset, start, time_s), alone in zip(some, fitted, strict=True):
                if not (alone and alone.score >= least - _CLEAR and pool.worth[0, onset]):
                    continue
                is_touched = any(abs(time_s - other_s) < self.network.longest_s for other_s in taken_s)
                quake = fit_quakes(self.network, pool, [start], [time_s])[0] if is_touched else alone
                if quake and quake.score >= least:
                    # The coarse scores often rank a wrong choice of picks above the right one.
                    if others := rivals(quake):
                        refitted = fit_quakes(self.network, pool, [t[1] for t in others], [t[2] for t in others])
                        quake = max([quake, *filter(None, refitted)], key=self._plausibility)
                    _withdraw(pool, quake)
                    taken_s.append(quake.time_s)
                    yield quake

    def _plausibility(self, quake: Quake) -> float:
        """Return the score, less what it costs to lie far from the stations or from the usual depth."""
        network = self.network
        down = (quake.depth_km - default_depth_km(network.top_km)) / (network.deepest_km / 5)
        across = float(quake.distance_km.min()) / (network.aperture_km / 4)
        return quake.score - 2.5 * float(np.log1p(down**2 / 4) + np.log1p(across**2 / 4))

    def _is_distant(self, heard: Heard, quake: Quake) -> bool:
        """Out of reach; or with hardly any S, and a fast front that is as flat as it is curved, or dull."""
        has_p, network = quake.is_picked[0], self.network
        if quake.distance_km.min() > 1.2 * network.reach_km:
            return True
        # A plane fits a few P picks whatever they are.
        is_s_telling = quake.is_picked[1].sum() > 1 and has_p.sum() < 6
        if is_s_telling or quake.gains[1, quake.is_picked[1]].sum() > 0.4 * quake.gains[0, has_p].sum():
            return False
        across_km = network.stations[has_p] @ north_and_east(quake.place).T * network.radius_km
        times_s, sigma_s = heard.time_s[quake.onsets[0, has_p]], quake.sigma_s[0, has_p]
        level_s = times_s - network.vertical_delays_s[has_p] - quake.time_s
        design = np.c_[np.ones(len(times_s)), across_km] / sigma_s[:, None]
        plane = np.linalg.lstsq(design, level_s / sigma_s)[0]
        flat = float(((level_s / sigma_s - design @ plane) ** 2).sum())
        curved = float((((times_s - quake.due_s[0, has_p]) / sigma_s) ** 2).sum())
        # Beneath a small network, as on the sea floor, S may be unreadable and the front all but flat.
        if _is_bright(heard, quake) or _is_clearly_curved(quake, times_s, flat):
            return False
        # An emergent wave's picks scatter, and a deep source then fits them better; but that would have sent S too.
        is_deep = (
            quake.depth_km > max(0.25 * quake.distance_km[has_p].max(), 30)
            and 2 * quake.is_picked[1].sum() < has_p.sum()
        )
        is_flat = flat < curved + 6 or bool(is_deep) or _is_dull(heard, quake)
        return is_flat and bool(np.hypot(*plane[1:]) < 1 / _PLANE_KM_S)


def _is_clearly_curved(quake: Quake, times_s: FloatArray, flat: float) -> bool:
    """Tell whether a source beneath the stations fits the P picks far better than a plane, by their own scatter."""
    has_p = quake.is_picked[0]
    spare, sigma_s = int(has_p.sum()) - 4, quake.sigma_s[0, has_p]
    if spare < 2 or quake.depth_km > CRUST_KM:
        return False
    design, residual = quake.slopes[0, has_p] / sigma_s[:, None], (times_s - quake.due_s[0, has_p]) / sigma_s
    curved = float(((residual - design @ np.linalg.lstsq(design, residual)[0]) ** 2).sum())
    variance = max(curved / spare, float(np.mean((_FINEST_PICK_S / sigma_s) ** 2)))
    return flat - curved > _CLEARLY_CURVED * variance


def _is_bright(heard: Heard, quake: Quake) -> bool:
    """Tell whether its waves are richer in high frequencies than any that have crossed the mantle."""
    return heard.dullness is not None and bool(0 < np.median(heard.dullness[quake.onsets[quake.is_picked]]) < _BRIGHT)


def _is_dull(heard: Heard, quake: Quake) -> bool:
    """The mantle takes the high frequencies out of a wave. That shows even where a wrong clock has bent its front."""
    return heard.dullness is not None and bool(np.median(heard.dullness[quake.onsets[quake.is_picked]]) > _DULL)


def _is_among(heard: Heard, quake: Quake, distant_s: float) -> bool:
    """Whether it falls in a distant earthquake's train of P waves."""
    return bool(-30 < heard.time_s[quake.onsets[quake.is_picked]].min() - distant_s < 180)


def _withdraw(pool: Pool, quake: Quake) -> None:
    pool.take(quake.onsets[quake.is_picked])
    levels = (pool.heard.level[quake.onsets] * quake.is_picked).max(axis=0)
    for station in np.flatnonzero(levels).tolist():
        p_s, s_s = quake.due_s[:, station].tolist()
        pool.doubt_coda(
            station, p_s - quake.sigma_s[0, station], s_s + 0.5 * (s_s - p_s) + 1, 1.2 * levels[station], _IN_CODA
        )


def _described(network: Network, heard: Heard, quake: Quake) -> Found:
    onsets, sigma_s = quake.onsets[quake.is_picked], quake.sigma_s[quake.is_picked]
    final = final_hypocentre(network, quake, heard.time_s[onsets])
    residual_s, weight, is_held = final.fit.residual_s, sigma_s.min() / sigma_s, final.choice.held_km is not None
    return Found(
        final.source,
        quake.score,
        onsets,
        np.nonzero(quake.is_picked)[0],
        residual_s,
        weight,
        final.distance_km,
        final.azimuth_deg,
        float(np.sqrt(np.average(residual_s**2, weights=weight**2))),
        azimuthal_gap_deg(final.azimuth_deg),
        confidence(final.fit.slopes, residual_s, sigma_s, range(3 if is_held else 4)),
        (final.choice.remark,) * is_held,
    )
