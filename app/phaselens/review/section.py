"""The record section's contents: the order of its rows, its time axis, and its curves and ribbons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.records.picks import pick_called
from phaselens.records.times import NS
from phaselens.review.review import Review
from phaselens.traces.estimates import Estimate
from phaselens.traces.predictions import FIRST_ARRIVALS, GROUPS, Expected, Sites
from phaselens.traces.processing import Trace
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


def station_order(review: Review, sort: str | None = None) -> list[str]:
    """The stations that are not hidden. Those with nothing to be sorted by come last."""
    sort = sort or review.view.sort

    def key(station_id: str) -> float:
        way = review.distance_azimuth(station_id)
        if sort == "name" or way is None:
            return math.inf
        if sort == "residual":
            picks = review.picks_by_station.get(station_id, [])
            sizes = [abs(r) for pick in picks if pick.enabled and (r := review.residual_s(pick)) is not None]
            return -max(sizes, default=-1)
        return way.azimuth_deg if sort == "azimuth" else way.distance_deg

    origin = review.origin
    inputs = (review.predictions, review.revision) if sort == "residual" else origin
    return review.memo(
        f"order by {sort}",
        (review.view.hidden, inputs),
        lambda: sorted((s for s in review.stations if s not in review.view.hidden), key=lambda s: (key(s), s)),
    )


def row_zero_ns(review: Review, station_id: str) -> int:
    """The time that stands at 0 on the section's axis in this station's row."""
    view = review.view
    if view.align is None:
        return review.zero_ns
    if view.align_on_picks:
        pick = pick_called(review.picks_by_station.get(station_id, []), view.align, review.zero_ns)
        if pick and pick.enabled:
            return pick.time_ns
    return review.first_ns(station_id, view.align) or review.first_ns(station_id) or review.zero_ns


def row_zeros_ns(review: Review, station_ids: Sequence[str]) -> dict[str, int]:
    view = review.view
    key = (*station_ids, review.predictions, review.zero_ns, view.align, view.align_on_picks and review.revision)

    def work_out() -> dict[str, int]:
        if view.align and not view.align_on_picks and (predictions := review.predictions):
            due = zip(station_ids, predictions.firsts_ns(station_ids, view.align), strict=True)
            return {key: due_ns or row_zero_ns(review, key) for key, due_ns in due}
        return {key: row_zero_ns(review, key) for key in station_ids}

    return review.memo("rows' zeros", key, work_out)


def traces(review: Review, station_ids: Sequence[str]) -> list[Trace | None]:
    """Of the chosen component."""
    review = review.basis or review
    view = review.view
    key = (
        *station_ids,
        review.predictions,
        view.component,
        view.rotation,
        review.filter,
        view.instrument,
        view.sensors,
    )
    return review.memo("rows' traces", key, lambda: [review.trace(key, view.component) for key in station_ids])


def time_range_s(review: Review, station_ids: Sequence[str]) -> tuple[float, float]:
    """Wide enough to show, in every row, what the station view would show there."""
    view = review.view
    rows = (*station_ids, review.predictions, view.align, view.align_on_picks and review.revision, view.sensors)
    if view.window_ns is None:
        return review.memo("section's home", rows, lambda: _home_range_s(review, station_ids))
    zeros_ns = review.memo("section's zeros", (rows, view.station, view.armed), lambda: _zeros_ns(review, station_ids))
    return (view.window_ns[0] - max(zeros_ns)) / NS, (view.window_ns[1] - min(zeros_ns)) / NS


def _home_range_s(review: Review, station_ids: Sequence[str]) -> tuple[float, float]:
    located = [key for key in station_ids if review.distance_azimuth(key)] or station_ids
    zeros_ns = row_zeros_ns(review, station_ids)
    spans = [(review.home_window_ns(key), zeros_ns[key]) for key in located]
    return min(span[0] - zero for span, zero in spans) / NS, max(span[1] - zero for span, zero in spans) / NS


def _zeros_ns(review: Review, station_ids: Sequence[str]) -> list[int]:
    """Each row's zero, moved to the selected station along the curve of the armed phase."""
    view = review.view
    phases = (view.armed,) if review.first_ns(view.station, view.armed) else ()
    here_ns, zeros_ns = review.first_ns(view.station, *phases), [row_zero_ns(review, view.station)]
    # Aligned on picks, the rows already stand where the analyst wants them.
    if here_ns is not None and not view.align_on_picks and (predictions := review.predictions):
        dues_ns = predictions.firsts_ns(station_ids, *(phases or FIRST_ARRIVALS))
        due = zip(row_zeros_ns(review, station_ids).values(), dues_ns, strict=True)
        zeros_ns += [zero_ns - (due_ns - here_ns) for zero_ns, due_ns in due if due_ns is not None]
    return zeros_ns


def positions(review: Review, station_ids: Sequence[str]) -> list[float]:
    """From 0 down to one less than the number of rows: evenly, or in proportion to distance."""
    even = [float(row) for row in range(len(station_ids))]
    distances = [way.distance_deg for key in station_ids if (way := review.distance_azimuth(key))]
    if not (
        review.view.true_distance and review.view.sort == "distance" and distances and distances[-1] > distances[0]
    ):
        return even
    per_deg = (len(distances) - 1) / (distances[-1] - distances[0])
    return [(distance - distances[0]) * per_deg for distance in distances] + even[len(distances) :]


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
