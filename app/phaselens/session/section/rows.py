"""The rows of the record section: their order, positions, traces and time axis."""

import math
from collections.abc import Hashable, Sequence
from statistics import median_low

from phaselens.core.events.picks import find_pick
from phaselens.core.times import NS_PER_S
from phaselens.processing.residuals import reported_residual_s
from phaselens.processing.traces.trace import Trace
from phaselens.session.displayed_event import DisplayedEvent


def station_order(review: DisplayedEvent, sort: str | None = None) -> list[str]:
    """Return the ids of the stations that are not hidden, sorted. Those with no value to sort by come last."""
    sort = sort or review.view.sort

    def value(station_id: str) -> float:
        separation = review.distance_azimuth(station_id)
        if sort == "name" or separation is None:
            return math.inf
        if sort == "residual":
            picks = review.picks_by_station.get(station_id, [])
            residuals_s = (reported_residual_s(review, pick) for pick in picks if pick.enabled)
            return -max((abs(seconds) for seconds in residuals_s if seconds is not None), default=-1)
        return separation.azimuth_deg if sort == "azimuth" else separation.distance_deg

    inputs = (review.predictions, review.revision) if sort == "residual" else review.origin or review.predictions
    return review.memo(
        f"order by {sort}",
        (review.view.hidden, inputs),
        lambda: sorted((s for s in review.stations if s not in review.view.hidden), key=lambda s: (value(s), s)),
    )


def row_zero_ns(review: DisplayedEvent, station_id: str) -> int:
    """Return the time that is at 0 on the section's axis in a station's row."""
    view = review.view
    if view.align is None:
        return review.reference_ns
    if view.align_on_picks:
        pick = find_pick(review.picks_by_station.get(station_id, []), view.align, review.reference_ns)
        if pick and pick.enabled:
            return pick.time_ns
        # With nothing predicted, a station that has no pick goes with the others.
        if review.predictions is None and (usual_ns := _median_pick_ns(review, view.align)):
            return usual_ns
    return review.first_arrival_ns(station_id, view.align) or review.first_arrival_ns(station_id) or review.reference_ns


def _median_pick_ns(review: DisplayedEvent, phase: str) -> int | None:
    def compute() -> int | None:
        picks = (find_pick(picks, phase, review.reference_ns) for picks in review.picks_by_station.values())
        times_ns = [pick.time_ns for pick in picks if pick and pick.enabled]
        return median_low(times_ns) if times_ns else None

    return review.memo("median pick", (review.revision, phase), compute)


def row_zeros_ns(review: DisplayedEvent, station_ids: Sequence[str]) -> list[int]:
    """Return `row_zero_ns` for each of some stations."""
    view = review.view
    key = (*station_ids, review.predictions, review.reference_ns, view.align, view.align_on_picks and review.revision)
    return review.memo("rows' zeros", key, lambda: [row_zero_ns(review, station_id) for station_id in station_ids])


def traces(review: DisplayedEvent, station_ids: Sequence[str]) -> list[Trace | None]:
    """Return each station's trace of the selected component, or None where it lacks that component."""
    review = review.exact_snapshot or review
    view = review.view
    processing = (view.component, view.rotation, review.filter, view.instrument, view.sensors)
    key = (*station_ids, review.predictions, review.rotation_key, processing)
    return review.memo("rows' traces", key, lambda: [review.trace(station, view.component) for station in station_ids])


def time_range_s(review: DisplayedEvent, station_ids: Sequence[str]) -> tuple[float, float]:
    """Return a range for the time axis that shows, in every row, what the station view would show there."""
    view = review.view
    rows = (*station_ids, review.predictions, view.align, view.align_on_picks and review.revision, view.sensors)
    if view.window_ns is None:
        inputs: Hashable = rows, review.synthetics.are_shown and (review.filter, review.full_wave_source)
        return review.memo("section's default range", inputs, lambda: _default_range_s(review, station_ids))
    inputs = (rows, view.station, view.armed)
    zeros_ns = review.memo("section's zeros", inputs, lambda: _reduced_zeros_ns(review, station_ids))
    return (view.window_ns[0] - max(zeros_ns)) / NS_PER_S, (view.window_ns[1] - min(zeros_ns)) / NS_PER_S


def _default_range_s(review: DisplayedEvent, station_ids: Sequence[str]) -> tuple[float, float]:
    rows = list(zip(station_ids, row_zeros_ns(review, station_ids), strict=True))
    starts_ns, ends_ns = [], []
    for station_id, zero_ns in [row for row in rows if review.distance_azimuth(row[0])] or rows:
        start_ns, end_ns = review.default_window_ns(station_id)
        starts_ns.append(start_ns - zero_ns)
        ends_ns.append(end_ns - zero_ns)
    return min(starts_ns) / NS_PER_S, max(ends_ns) / NS_PER_S


def _reduced_zeros_ns(review: DisplayedEvent, station_ids: Sequence[str]) -> list[int]:
    """Return each row's zero, less the moveout of the armed phase from the selected station."""
    view = review.view
    phases = (view.armed,) if review.first_arrival_ns(view.station, view.armed) else ()
    selected_ns, zeros_ns = review.first_arrival_ns(view.station, *phases), [row_zero_ns(review, view.station)]
    # Aligned on picks, the rows already stand where the analyst wants them.
    if selected_ns is not None and not view.align_on_picks:
        for station_id, zero_ns in zip(station_ids, row_zeros_ns(review, station_ids), strict=True):
            if (arrival_ns := review.first_arrival_ns(station_id, *phases)) is not None:
                zeros_ns.append(zero_ns - (arrival_ns - selected_ns))
    return zeros_ns


def positions(review: DisplayedEvent, station_ids: Sequence[str]) -> list[float]:
    """Return the rows' vertical positions, from 0 to their number less one: even, or in proportion to distance."""
    even = [float(row) for row in range(len(station_ids))]
    distances = [separation.distance_deg for key in station_ids if (separation := review.distance_azimuth(key))]
    is_to_scale = review.view.true_distance and review.view.sort == "distance"
    if not (is_to_scale and distances and distances[-1] > distances[0]):
        return even
    per_deg = (len(distances) - 1) / (distances[-1] - distances[0])
    return [(distance - distances[0]) * per_deg for distance in distances] + even[len(distances) :]
