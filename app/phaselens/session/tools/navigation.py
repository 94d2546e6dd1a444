"""Moving the cursor and the selection among stations, picks and arrivals."""

import math
from collections.abc import Sequence

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.events.picks import find_pick
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, round_to_microsecond
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.processing.residuals import pick_probability, picks_by_need_of_review, reported_residual_s, residuals
from phaselens.processing.traces.components import component_index
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.section import station_order
from phaselens.session.tools.arming import arm_for, rearm
from phaselens.session.tools.time_window import place_cursor, set_window, zoom_to_cursor
from phaselens.session.view import CARRIED_OVER, View

_STEPS_PER_WINDOW = 400
_DIRECT_P = {"Pg", "Pb", "Pn", "P"}


def reset_to_first_arrival(review: DisplayedEvent, previous: View | None = None) -> None:
    """Select the nearest station, with the cursor on its P pick, or else on the first predicted arrival in its record.

    With no origin and no picks, the cursor is on the first clear onset, or else near the start of the record.
    `previous` is the view of the previous event, some of whose choices carry over.
    """
    review.view = View(**{name: getattr(previous, name) for name in CARRIED_OVER}) if previous else View()
    if not review.stations:
        return
    review.update_view(station=review.stations_by_distance[0], filter=review.default_filter)
    review.typical_range = review.distance_range(review.median_station).name
    _ = review.event_span_ns  # cached now, so that later picks do not move it
    start_ns, end_ns = review.sensor(review.view.station).span_ns
    # Unrotated, as when the event was read, so that no trace is processed again here.
    rotation = review.view.rotation
    review.update_view(rotation=View().rotation)
    predicted = review.overlay.markers if review.overlay else ()
    markers = [marker for marker in predicted if start_ns <= marker.time_ns <= end_ns]
    review.update_view(rotation=rotation)
    if markers:
        # Plain P, unlike Pg or Pn, is the first arrival at the next station too.
        review.update_view(armed="P" if markers[0].phase in _DIRECT_P else markers[0].phase)
    place_cursor(review, markers[0].time_ns if markers else review.event.folder.start_ns or _unpredicted_ns(review))
    _go_to_armed_pick(review)


def _unpredicted_ns(review: DisplayedEvent) -> int:
    """Return where the cursor starts if no arrival is predicted in the record."""
    start_ns, end_ns = review.window_ns
    if review.origin or review.event.picks:
        return (start_ns + end_ns) // 2
    return review.first_onset_ns or start_ns + (end_ns - start_ns) // 20


def _go_to_armed_pick(review: DisplayedEvent) -> None:
    """Move the cursor, and the view with it, to the armed phase's pick if the station has one."""
    view, (first_ns, last_ns) = review.view, review.sensor(review.view.station).span_ns
    pick = find_pick(review.picks, view.armed, view.cursor_ns)
    if pick and pick.enabled and first_ns <= pick.time_ns <= last_ns:
        shift_ns = pick.time_ns - view.cursor_ns
        window_ns = view.window_ns and (view.window_ns[0] + shift_ns, view.window_ns[1] + shift_ns)
        review.update_view(window_ns=window_ns, component=component_of_pick(review, pick))
        place_cursor(review, pick.time_ns)


def move_cursor(review: DisplayedEvent, steps: int) -> None:
    """Move the cursor by some steps, each 1/400 of the window or else one sample."""
    start_ns, end_ns = review.window_ns
    step_ns = max(
        (end_ns - start_ns) // _STEPS_PER_WINDOW, round(NS_PER_S / review.sensor(review.view.station).rate_hz)
    )
    place_cursor(review, review.view.cursor_ns + steps * step_ns)


def move_by_sample(review: DisplayedEvent, direction: int) -> None:
    """Move the cursor to the next (1) or the previous (-1) sample, across any gap."""
    cursor_ns = review.view.cursor_ns
    times_ns = []
    for segment in review.traces[review.component].segments:
        # The cursor holds whole microseconds, so it may be a hair off the sample that it is on.
        position = segment.index_of(cursor_ns + direction * 1000)
        index = math.floor(position) + 1 if direction > 0 else math.ceil(position) - 1
        times_ns.append(segment.time_of(min(max(index, 0), len(segment.samples) - 1)))
    ahead = [time_ns for time_ns in times_ns if (time_ns - cursor_ns) * direction > 500]
    place_cursor(review, min(ahead, key=lambda time_ns: time_ns * direction, default=cursor_ns))


def jump_to_arrival(review: DisplayedEvent, direction: int) -> None:
    """Move the cursor to the next (1) or the previous (-1) predicted arrival or pick, and arm its phase."""
    view, (start_ns, end_ns) = review.view, review.sensor(review.view.station).span_ns
    stops: dict[tuple[int, str], Pick | None] = {}
    if review.overlay and view.arrivals:
        stops |= {(round_to_microsecond(marker.time_ns), marker.phase): None for marker in review.overlay.markers}
    stops |= {
        (round_to_microsecond(pick.time_ns), pick.phase or view.armed): pick
        for pick in review.picks
        if not pick.is_amplitude
    }
    inside = sorted(stop for stop in stops if start_ns <= stop[0] <= end_ns)
    here = (view.cursor_ns, view.armed)
    if here not in stops:
        inside = [stop for stop in inside if stop[0] != view.cursor_ns]
    ahead = [stop for stop in inside[::direction] if (stop > here if direction > 0 else stop < here)]
    if not ahead:
        raise PreconditionError(f"No {'later' if direction > 0 else 'earlier'} arrival or pick in this record.")
    if pick := stops[ahead[0]]:
        review.update_view(component=component_of_pick(review, pick))
    review.update_view(armed=ahead[0][1])
    place_cursor(review, ahead[0][0])


def component_of_pick(review: DisplayedEvent, pick: Pick) -> int:
    """Return the index of the component on which a pick is shown."""
    return component_index(pick, review.components(review.recorded_station_of(pick)).components)


def select_station(review: DisplayedEvent, station_id: str) -> None:
    """Select a station. The cursor and the window keep their offsets from the armed phase's predicted time."""
    view = review.view
    shift_ns = 0
    for phases in ((view.armed,), tuple(direct_wave(view.armed)), ()):
        old_ns, new_ns = (review.first_arrival_ns(key, *phases) for key in (view.station, station_id))
        if old_ns is not None and new_ns is not None:
            shift_ns = new_ns - old_ns
            break
    window_ns = view.window_ns and (view.window_ns[0] + shift_ns, view.window_ns[1] + shift_ns)
    hidden = tuple(key for key in view.hidden if key != station_id)
    before = view.before_zoom and (view.before_zoom[0] and tuple(t + shift_ns for t in view.before_zoom[0]),)
    review.update_view(station=station_id, window_ns=window_ns, before_zoom=before, hidden=hidden)
    place_cursor(review, view.cursor_ns + shift_ns)


def go_to_station(review: DisplayedEvent, station_id: str) -> None:
    """Select a station, with the cursor on its pick of the armed phase, so that one key can confirm that."""
    # A double click picks S with P armed. The next station's P must not be sought at the time of its S.
    pick, wave = review.current_pick, direct_wave(review.view.armed)
    if wave and pick and direct_wave(pick.phase) not in ("", wave):
        _go_to_armed_pick(review)
    phases_before = review.numbered_phases
    select_station(review, station_id)
    rearm(review, phases_before)
    _go_to_armed_pick(review)


def step_station(review: DisplayedEvent, direction: int) -> None:
    """Go to the next (1) or the previous (-1) station of the record section."""
    order = station_order(review)
    index = order.index(review.view.station) + direction
    if not 0 <= index < len(order):
        raise PreconditionError(f"This is the {'last' if direction > 0 else 'first'} station.")
    go_to_station(review, order[index])


def go_to_pick(review: DisplayedEvent, pick: Pick) -> None:
    """Select a pick's station and component, arm its phase, and put the cursor on it."""
    station_id = review.recorded_station_of(pick)
    if not station_id:
        raise PreconditionError(f"{pick.channel.station_id.strip('.')} has no waveforms here.")
    arm_for(review, pick)
    select_station(review, station_id)
    review.update_view(component=component_of_pick(review, pick))
    place_cursor(review, pick.time_ns)
    start_ns, end_ns = review.window_ns
    if 10 * (end_ns - review.view.cursor_ns) < end_ns - start_ns:  # the wave after it would be out of sight
        set_window(review, review.view.cursor_ns - (end_ns - start_ns) * 2 // 5, end_ns - start_ns)


def select_component(review: DisplayedEvent, component: int) -> None:
    """Select one of the station's components, by its index."""
    if component >= len(review.components(review.view.station).components):
        raise PreconditionError(f"This station has no {('second', 'third')[component - 1]} component.")
    review.update_view(component=component)


def next_sensor(review: DisplayedEvent) -> str:
    """Show the selected station's next sensor."""
    station_id = review.view.station
    sensors = review.stations[station_id].sensors
    if len(sensors) == 1:
        raise PreconditionError("This station has only one sensor.")
    chosen = sensors[(sensors.index(review.sensor(station_id)) + 1) % len(sensors)]
    review.update_view(sensors=tuple((dict(review.view.sensors) | {station_id: chosen.name}).items()))
    place_cursor(review, review.view.cursor_ns)
    return f"Sensor {chosen.name}, {chosen.rate_hz:g} Hz."


def hide_station(review: DisplayedEvent) -> str:
    """Hide the selected station, and go to the next."""
    order, station_id = station_order(review), review.view.station
    if len(order) == 1:
        raise PreconditionError("The last station cannot be hidden.")
    step_station(review, -1 if station_id == order[-1] else 1)
    review.update_view(hidden=(*review.view.hidden, station_id))
    return f"{review.stations[station_id].label} is hidden; its picks still count."


def go_to_marker(review: DisplayedEvent, marker: ArrivalMarker) -> str | None:
    """Arm a predicted arrival's phase, and put the cursor on it."""
    review.update_view(armed=marker.phase)
    place_cursor(review, marker.time_ns)
    return None if abs(review.view.cursor_ns - marker.time_ns) < 1000 else f"{marker.label} is outside this record."


def current_marker(review: DisplayedEvent) -> ArrivalMarker | None:
    """Return the armed phase's predicted arrival nearest to the cursor, or else whichever is nearest."""
    view, marks = review.view, review.overlay.markers if review.overlay else ()
    return min(marks, key=lambda m: (m.phase != view.armed, abs(m.time_ns - view.cursor_ns)), default=None)


def go_to_worst_residual(review: DisplayedEvent) -> str:
    """Go to the pick with the largest residual, or to the next largest if nothing has been done since the last call."""
    ranked = sorted((r for r in residuals(review) if review.recorded_station_of(r.pick)), key=lambda r: -abs(r.seconds))
    if not ranked:
        raise PreconditionError("There are no residuals yet: they need picks, an origin and station coordinates.")
    rank = _go_to_next_of(review, [residual.pick for residual in ranked], "worst residuals")
    return f"Residual {ranked[rank].seconds:+.2f} s: number {rank + 1} of {len(ranked)}, largest first."


def go_to_least_certain(review: DisplayedEvent) -> str:
    """Go to the pick that is likeliest to be wrong, or to the next if nothing has been done since the last call."""
    if not (ranked := picks_by_need_of_review(review)):
        raise PreconditionError("There are no picks on these records.")
    pick = ranked[rank := _go_to_next_of(review, ranked, "least certain picks")]
    residual_s = reported_residual_s(review, pick)
    reasons = (
        "" if residual_s is None else f"residual {residual_s:+z.2f} s".replace("-", "−"),
        "" if stated_probability(pick) is None else f"probability {pick_probability(review, pick):.2f}",
        f"number {rank + 1} of {len(ranked)}",
    )
    return f"{pick.phase or 'The pick'} at {pick.channel.station}: {', '.join(filter(None, reasons))}."


def _go_to_next_of(review: DisplayedEvent, picks: Sequence[Pick], name: str) -> int:
    """Go to the first of some picks, or to the one after that which the last call went to, and return its index."""
    # By view, since a press that overtakes a job is repeated from the view before it.
    rank_by_view: dict[View, int] = review.memo(name, review.revision, dict)
    rank = (rank_by_view.get(review.view, -1) + 1) % len(picks)
    go_to_pick(review, picks[rank])
    zoom_to_cursor(review)
    rank_by_view[review.view] = rank
    return rank
