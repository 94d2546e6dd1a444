"""The predicted curves and ribbons that run down the record section."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.times import NS
from phaselens.processing.estimates import Estimate
from phaselens.processing.predictions import GROUPS, Expected, Sites
from phaselens.session.review import Review
from phaselens.session.section.rows import row_zeros_ns
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

_SITES = 90


@dataclass(frozen=True, eq=False)
class Curve:
    """An unbroken stretch of one branch."""

    phase: str
    group: int
    sized: bool
    position: FloatArray
    """Down the section, on the scale of the rows' positions."""
    time_s: FloatArray
    """On the section's axis."""
    width: FloatArray
    """By group, shape (3, point): from 0 to 1, against the group's largest arrival at that distance."""
    rows: IntArray
    """Its points among the rays that are `expected` in the whole section, whose sites are at `site_position`."""
    expected: Expected
    site_position: FloatArray

    def later_by(self, later_s: FloatArray) -> "Curve":
        """It keeps what is known of its sizes."""
        made = object.__new__(Curve)
        vars(made).update(vars(self), time_s=self.time_s + later_s)
        vars(made).pop("span_s", None)
        return made

    @cached_property
    def span_s(self) -> tuple[float, float]:
        times_s = self.time_s.tolist()
        return min(times_s), max(times_s)

    @cached_property
    def widest(self) -> list[float]:
        return [float(width) for width in self.width.max(axis=1)]

    @cached_property
    def strength(self) -> float:
        """A wave with no ray amplitude counts as middling."""
        return max(self.widest) if self.sized else 0.3

    @cached_property
    def shown_group(self) -> int:
        return int(self.width.sum(axis=1).argmax()) if max(self.widest) > 1e-6 else self.group


def curves(review: Review, station_ids: Sequence[str], positions: Sequence[float]) -> list[Curve]:
    view = review.view
    key = (review.predictions, *station_ids, *positions, review.band, review.phases, view.sort, view.sensors)
    shown = (view.component, view.rotation, view.align, view.align_on_picks and review.revision)
    return review.memo("curves", (key, shown), lambda: _curves(review, station_ids, positions))


def _curves(review: Review, station_ids: Sequence[str], positions: Sequence[float]) -> list[Curve]:
    predictions, view = review.predictions, review.view
    located = predictions.separations if predictions else {}
    rows = [(key, at) for key, at in zip(station_ids, positions, strict=True) if key in located]
    if predictions is None or not rows:
        return []
    zeros = row_zeros_ns(review, station_ids)
    if (basis := review.basis) and isinstance(predictions, Estimate):
        before = row_zeros_ns(basis, station_ids)
        later = [(at, (zeros[key] - before[key]) / NS) for key, at in rows]
        return _moved(curves(basis, station_ids, positions), predictions, later, joined=view.sort == "distance")
    zeros_ns = tuple(zeros[key] for key, _ in rows)
    lanes = tuple(_shown_direction(review, key) for key, _ in rows)
    frequency_hz, joined = review.band.frequency_hz, view.sort == "distance"
    exact = view.align if not view.align_on_picks else None

    def rays() -> tuple[Expected, FloatArray, FloatArray, IntArray, IntArray]:
        keys, at = [key for key, _ in rows], np.array([at for _, at in rows])
        position, sites, nearest, run = _sites(predictions.sites(keys), at, joined)
        zero_s = (np.array(zeros_ns) - predictions.origin.time_ns) / NS
        zero_s = np.interp(position, at, zero_s) if joined else zero_s[nearest]
        if exact:
            aligned = predictions.at(sites, [exact], sized=False)
            zero_s[aligned.rays.distance_index[::-1]] = aligned.time_s[::-1]
        return predictions.at(sites, review.phases), position, zero_s, nearest, run

    key = (predictions, tuple(rows), zeros_ns, joined, exact, review.phases)
    expected, position, zero_s, nearest, run = review.memo("section's rays", key, rays)
    width = _widths(expected, frequency_hz, np.array(lanes)[nearest], len(position))
    return _stretches(expected, width, position, zero_s, run)


def _moved(known: list[Curve], estimate: Estimate, rows: list[tuple[float, float]], *, joined: bool) -> list[Curve]:
    """The basis's curves at the estimate's depth. Each row is a position, and how much later its zero has become."""
    if not known:
        return []
    rays, site_position = known[0].expected.rays, known[0].site_position
    at, zero_later_s = np.transpose(rows)
    zero_later_s = np.interp(site_position if joined else site_position.round(), at, zero_later_s)
    later_s = estimate.change.later_s(rays) - zero_later_s[rays.distance_index]
    return [curve.later_by(later_s[curve.rows]) for curve in known]


def _shown_direction(review: Review, station_id: str) -> tuple[float, float, float]:
    lanes, way = review.lanes(station_id).lanes, review.distance_azimuth(station_id)
    if way is None or review.view.component >= len(lanes):
        return 0.0, 0.0, 0.0
    return lanes[review.view.component].along(way.back_azimuth_deg)


def _sites(stations: Sites, at: FloatArray, joined: bool) -> tuple[FloatArray, Sites, IntArray, IntArray]:
    """Positions down the section, the sites there, the nearest row of each, and which belong together."""
    if joined:
        between = np.linspace(0, len(at) - 1, (len(at) - 1) * max(1, _SITES // len(at)) + 1)
        index = np.concatenate([[0], between, [len(at) - 1]])
        position = np.interp(index, np.arange(len(at)), at)
        position[[0, -1]] += (-0.5, 0.5)
    else:
        index = np.repeat(np.arange(len(at)), 2).astype(float)
        position = np.repeat(at, 2) + np.tile([-0.4, 0.4], len(at))
    nearest = np.rint(index).astype(np.intp)
    distance_deg, elevation_km = (
        np.interp(index, np.arange(len(at)), v) for v in (stations.distance_deg, stations.elevation_km)
    )
    sites = Sites(
        distance_deg,
        stations.azimuth_deg[nearest],
        elevation_km,
        None if stations.delays_s is None else stations.delays_s[:, nearest],
    )
    return position, sites, nearest, nearest * (not joined)


def _widths(expected: Expected, frequency_hz: float, directions: FloatArray, count: int) -> FloatArray:
    site = expected.rays.distance_index
    shown = expected.sizes(frequency_hz, directions[site].T)
    anywhere = np.maximum(*(expected.sizes(frequency_hz, np.array(along)) for along in ((1, 0, 1), (0, 1, 0))))
    largest, width = np.full((len(GROUPS), count), 1e-300), np.zeros_like(shown)
    for group in range(len(GROUPS)):
        np.maximum.at(largest[group], site, anywhere[group])
        np.maximum.at(width[group], expected.leader, shown[group])
    if expected.has_mechanism:
        largest[:] = largest.max(axis=0)
    return np.asarray(np.minimum(width / largest[:, site], 1))


def _stretches(
    expected: Expected, width: FloatArray, position: FloatArray, zero_s: FloatArray, run: IntArray
) -> list[Curve]:
    rows = np.unique(expected.leader[expected.is_possible])
    rows = rows[np.argsort(expected.branch[rows], kind="stable")]
    site = expected.rays.distance_index[rows]
    breaks = (np.diff(expected.branch[rows]) != 0) | (np.diff(site) != 1) | (np.diff(run[site]) != 0)
    found = []
    for part in np.split(rows, np.flatnonzero(breaks) + 1):
        if len(part) > 1:
            at, phase = expected.rays.distance_index[part], expected.name(part[0])
            group = 2 if phase == "LQ" else int(expected.group[part[0]])
            sized = bool(expected.has_size[part].any())
            time_s = expected.time_s[part] - zero_s[at]
            found.append(Curve(phase, group, sized, position[at], time_s, width[:, part], part, expected, position))
    return found
