"""Moving the selection and the cursor, and changing how the records are shown. An action may return a status line."""

import math

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick, pick_called
from phaselens.core.phases import direct_wave, standard_name
from phaselens.core.times import NS, to_microsecond
from phaselens.processing.lanes import lane_index
from phaselens.processing.marks import Mark
from phaselens.processing.predictions import same_family
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.section import station_order
from phaselens.session.view import LASTING, ROTATIONS, SORT_ORDERS, View

_STEPS_PER_WINDOW = 400
_LEAST_SAMPLES_IN_VIEW = 12
_DIRECT = {"Pg", "Pb", "Pn", "P"}


def begin(review: DisplayedEvent, lasting: View | None = None) -> None:
    """Select the nearest station, with the cursor on its P pick, or else on the first predicted arrival in its record.

    `lasting` is the view of the previous event, some of whose choices carry over.
    """
    review.view = View(**{name: getattr(lasting, name) for name in LASTING}) if lasting else View()
    if not review.stations:
        return
    review.update_view(station=review.stations_by_distance[0], filter=review.default_filter)
    review.numbered_set, _ = review.range(review.typical_station).name, review.focus_ns  # Later picks must not move it.
    start_ns, end_ns = review.sensor(review.view.station).span_ns
    # Unrotated, as when the event was read, so that no trace is processed again here.
    rotation = review.view.rotation
    review.update_view(rotation=View().rotation)
    marks = [m for m in review.overlay.marks if start_ns <= m.time_ns <= end_ns] if review.overlay else []
    review.update_view(rotation=rotation)
    if marks:
        # Plain P, unlike Pg or Pn, is the first arrival at the next station too.
        review.update_view(armed="P" if marks[0].phase in _DIRECT else marks[0].phase)
    place_cursor(review, marks[0].time_ns if marks else review.event.folder.start_ns or sum(review.window_ns) // 2)
    _go_to_armed_pick(review)


def _go_to_armed_pick(review: DisplayedEvent) -> None:
    """Move the cursor, and the view with it, to the armed phase's pick if the station has one."""
    view, (first_ns, last_ns) = review.view, review.sensor(review.view.station).span_ns
    pick = pick_called(review.picks, view.armed, view.cursor_ns)
    if pick and pick.enabled and first_ns <= pick.time_ns <= last_ns:
        shift_ns = pick.time_ns - view.cursor_ns
        window_ns = view.window_ns and (view.window_ns[0] + shift_ns, view.window_ns[1] + shift_ns)
        review.update_view(window_ns=window_ns, component=lane_of(review, pick))
        place_cursor(review, pick.time_ns)


def arm_for(review: DisplayedEvent, pick: Pick) -> None:
    """Arm a pick's phase, unless it has none or is an amplitude reading."""
    if pick.phase and not pick.is_amplitude:
        review.update_view(armed=pick.phase)


def place_cursor(review: DisplayedEvent, time_ns: int) -> None:
    """Put the cursor at a time within the record, and pan the view if it is out of sight."""
    first_ns, last_ns = review.sensor(review.view.station).span_ns
    time_ns = to_microsecond(min(max(time_ns, first_ns), last_ns))
    review.update_view(cursor_ns=time_ns)
    start_ns, end_ns = review.window_ns
    if not start_ns <= time_ns <= end_ns:
        width_ns = end_ns - start_ns
        _set_window(review, time_ns - width_ns * 2 // 5, width_ns)


def _set_window(review: DisplayedEvent, start_ns: int, width_ns: int) -> None:
    first_ns, last_ns = review.sensor(review.view.station).span_ns
    start_ns = min(max(start_ns, first_ns - width_ns // 2), last_ns - width_ns // 2)
    review.update_view(window_ns=(start_ns, start_ns + width_ns))


def move_cursor(review: DisplayedEvent, steps: int) -> None:
    """Move the cursor by some steps, each 1/400 of the window or else one sample."""
    start_ns, end_ns = review.window_ns
    step_ns = max((end_ns - start_ns) // _STEPS_PER_WINDOW, round(NS / review.sensor(review.view.station).rate_hz))
    place_cursor(review, review.view.cursor_ns + steps * step_ns)


def move_by_sample(review: DisplayedEvent, direction: int) -> None:
    """Move the cursor to the next (1) or the previous (-1) sample, across any gap."""
    cursor_ns = review.view.cursor_ns
    times_ns = []
    for segment in review.traces[review.component].segments:
        # The cursor holds whole microseconds, so it may be a hair off the sample that it is on.
        at = segment.index_of(cursor_ns + direction * 1000)
        index = min(max(math.floor(at) + 1 if direction > 0 else math.ceil(at) - 1, 0), len(segment.samples) - 1)
        times_ns.append(segment.time_of(index))
    ahead = [time_ns for time_ns in times_ns if (time_ns - cursor_ns) * direction > 500]
    place_cursor(review, min(ahead, key=lambda time_ns: time_ns * direction, default=cursor_ns))


def jump(review: DisplayedEvent, direction: int) -> None:
    """Move the cursor to the next (1) or the previous (-1) predicted arrival or pick, and arm its phase."""
    view, (start_ns, end_ns) = review.view, review.sensor(review.view.station).span_ns
    stops: dict[tuple[int, str], Pick | None] = {}
    if review.overlay and view.arrivals:
        stops |= {(to_microsecond(mark.time_ns), mark.phase): None for mark in review.overlay.marks}
    stops |= {
        (to_microsecond(pick.time_ns), pick.phase or view.armed): pick for pick in review.picks if not pick.is_amplitude
    }
    inside = sorted(stop for stop in stops if start_ns <= stop[0] <= end_ns)
    here = (view.cursor_ns, view.armed)
    if here not in stops:
        inside = [stop for stop in inside if stop[0] != view.cursor_ns]
    ahead = [stop for stop in inside[::direction] if (stop > here if direction > 0 else stop < here)]
    if not ahead:
        raise PreconditionError(f"No {'later' if direction > 0 else 'earlier'} arrival or pick in this record.")
    if pick := stops[ahead[0]]:
        review.update_view(component=lane_of(review, pick))
    review.update_view(armed=ahead[0][1])
    place_cursor(review, ahead[0][0])


def lane_of(review: DisplayedEvent, pick: Pick) -> int:
    """Return the index of the component on which a pick is shown."""
    return lane_index(pick, review.lanes(review.station_of(pick)).lanes)


def select_station(review: DisplayedEvent, station_id: str) -> None:
    """Select a station. The cursor and the window keep their offsets from the armed phase's predicted time."""
    view = review.view
    shift_ns = 0
    for phases in ((view.armed,), tuple(direct_wave(view.armed)), ()):
        old_ns, new_ns = (review.first_ns(key, *phases) for key in (view.station, station_id))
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
    keys_before = review.numbered_phases
    select_station(review, station_id)
    _rearm(review, keys_before)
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
    station_id = review.station_of(pick)
    if not station_id:
        raise PreconditionError(f"{pick.channel.station_id.strip('.')} has no waveforms here.")
    arm_for(review, pick)
    select_station(review, station_id)
    review.update_view(component=lane_of(review, pick))
    place_cursor(review, pick.time_ns)
    start_ns, end_ns = review.window_ns
    if 10 * (end_ns - review.view.cursor_ns) < end_ns - start_ns:  # the wave after it would be out of sight
        _set_window(review, review.view.cursor_ns - (end_ns - start_ns) * 2 // 5, end_ns - start_ns)


def select_component(review: DisplayedEvent, component: int) -> None:
    """Select one of the station's components, by its index."""
    if component >= len(review.lanes(review.view.station).lanes):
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


def listed_phase(review: DisplayedEvent, number: int) -> str:
    """Return the phase on a number key."""
    phases = review.numbered_phases
    if number > len(phases):
        raise PreconditionError(f"The {review.phase_set} list has only {len(phases)} phases.")
    return phases[number - 1]


def arm(review: DisplayedEvent, number: int) -> str | None:
    """Arm the phase on a number key. The model may be wrong, so one that it lacks here is armed too, with a remark."""
    phase = listed_phase(review, number)
    review.update_view(armed=phase)
    return None if arrives(review, phase) else f"{phase} is armed, but is not expected at this station."


def arrives(review: DisplayedEvent, phase: str) -> bool:
    """Tell whether a listed phase is predicted at the selected station; True if there are no predictions."""
    predictions, station_id = review.predictions, review.view.station
    if predictions is None or station_id not in predictions.separations:
        return True
    # The overlay's marks would tell too, but they wait for the traces to be filtered.
    expected = predictions.at_station(station_id, review.phases)
    branches = [expected.name(row) for row in np.unique(expected.leader[expected.is_possible]).tolist()]
    # Analysts say Pg and Sg also of the direct waves from the lower crust.
    names = (phase, f"{phase[0]}b") if standard_name(phase) in ("Pg", "Sg") else (phase,)
    return any(same_family(branch, name) for branch in branches for name in names)


def _rearm(review: DisplayedEvent, keys_before: tuple[str, ...]) -> None:
    """Replace an armed phase that belongs to another range of distance, such as Pg on going to a distant station."""
    armed, keys = review.view.armed, review.numbered_phases
    if keys == keys_before or armed in review.phases or pick_called(review.picks, armed, review.view.cursor_ns):
        return
    if armed in keys_before:
        same_wave = [phase for phase in keys if _wave_of(phase) == _wave_of(armed) and arrives(review, phase)]
        direct = [phase for phase in same_wave if phase == _wave_of(armed)]
        review.update_view(armed=[*direct, *same_wave, *keys][0])


def _wave_of(phase: str) -> str:
    """Return P or S for the wave in which a phase arrives, counting a surface wave as S."""
    return "P" if phase.rstrip("abcdfgin").endswith("P") else "S"


def zoom(review: DisplayedEvent, factor: float, about_ns: int | None = None) -> None:
    """Scale the window's width, about a time that stays in place or else about the cursor, which drifts inwards."""
    (start_ns, end_ns), sensor = review.window_ns, review.sensor(review.view.station)
    least_ns = _LEAST_SAMPLES_IN_VIEW * NS / sensor.rate_hz
    width_ns = round(max(min((end_ns - start_ns) * factor, 1.2 * (sensor.span_ns[1] - sensor.span_ns[0])), least_ns))
    pivot_ns = review.view.cursor_ns if about_ns is None else about_ns
    share = min(max((pivot_ns - start_ns) / (end_ns - start_ns), 0), 1)
    if about_ns is None and factor < 1:
        share = (share + 0.4) / 2
    _set_window(review, pivot_ns - round(share * width_ns), width_ns)


def pan(review: DisplayedEvent, share: float) -> None:
    """Move the window by a share of its width."""
    start_ns, end_ns = review.window_ns
    _set_window(review, start_ns + round(share * (end_ns - start_ns)), end_ns - start_ns)


def pan_with_cursor(review: DisplayedEvent, share: float) -> None:
    """Move the window and the cursor by a share of the window's width."""
    start_ns = review.window_ns[0]
    pan(review, share)
    place_cursor(review, review.view.cursor_ns + review.window_ns[0] - start_ns)


def scale_gain(review: DisplayedEvent, factor: float) -> None:
    """Multiply the vertical scale of the traces."""
    review.update_view(gain=float(np.clip(review.view.gain * factor, 2**-4, 2**16)))


def reset_view(review: DisplayedEvent) -> None:
    """Return to the station's default window and gain."""
    review.update_view(window_ns=None, gain=1.0)
    start_ns, end_ns = review.window_ns
    if not start_ns <= review.view.cursor_ns <= end_ns:
        predicted_ns = review.first_ns(review.view.station) or start_ns
        place_cursor(review, min(max(predicted_ns, start_ns + 1000), end_ns - 1000))


def step_filter(review: DisplayedEvent, direction: int) -> None:
    """Switch to the next (1) or the previous (-1) preset filter that suits the sampling rate."""
    rate_hz, current = review.sensor(review.view.station).rate_hz, review.view.filter
    usable = [band for band in review.settings.filters if band.at_rate(rate_hz) or band == current]
    if not usable:
        raise PreconditionError(f"No filter in the list suits {rate_hz:g} samples a second.")
    index = usable.index(current) + direction if current in usable else min(direction, 0)
    review.update_view(filter=usable[index % len(usable)], filter_on=True)


def toggle(review: DisplayedEvent, name: str) -> None:
    """Switch one of the view's options on or off."""
    review.update_view(**{name: not getattr(review.view, name)})


def next_rotation(review: DisplayedEvent) -> None:
    """Show the components in the next of ZNE, ZRT and LQT."""
    review.update_view(rotation=ROTATIONS[(ROTATIONS.index(review.view.rotation) + 1) % len(ROTATIONS)])


def next_sort_order(review: DisplayedEvent) -> str:
    """Sort the record section by the next of distance, azimuth, residual and name."""
    review.update_view(sort=SORT_ORDERS[(SORT_ORDERS.index(review.view.sort) + 1) % len(SORT_ORDERS)])
    return f"Sorted by {review.view.sort}."


def align(review: DisplayedEvent, number: int) -> None:
    """Align the record section on the phase of a number key, or for 0 on the origin time."""
    if number and review.predictions is None:
        raise PreconditionError("Aligning on a predicted phase needs an origin.")
    review.update_view(align=listed_phase(review, number) if number else None, align_on_picks=False)


def align_on_picks(review: DisplayedEvent) -> None:
    """Align the record section on the picks of the armed phase."""
    review.update_view(align=review.view.armed, align_on_picks=True)


def step_depth(review: DisplayedEvent, direction: int) -> None:
    """Make the trial depth one step deeper (1) or shallower (-1)."""
    if review.predictions is None:
        raise PreconditionError("A trial depth needs an origin.")
    review.update_view(depth_km=stepped_depth_km(review.predictions.depth_km, direction))


def stepped_depth_km(depth_km: float, direction: int) -> float:
    """Return the next round depth: in steps of 1 km above 40 km, of 5 km above 100 km, and of 10 km below."""
    step_km = 1 if depth_km + direction / 2 < 40 else 5 if depth_km + direction / 2 < 100 else 10
    steps = math.floor(depth_km / step_km) + 1 if direction > 0 else math.ceil(depth_km / step_km) - 1
    return float(min(max(steps * step_km, 0), 800))


def close_in(review: DisplayedEvent) -> None:
    """Centre the view on the cursor, at the analyst's own zoom or else close enough to judge an onset."""
    start_ns, end_ns = review.window_ns
    width_ns = end_ns - start_ns
    if review.view.window_ns is None:
        width_ns = min(width_ns, round(24 * NS / review.band.frequency_hz))
    _set_window(review, review.view.cursor_ns - width_ns * 2 // 5, width_ns)


def toggle_picking_scale(review: DisplayedEvent) -> None:
    """Zoom in on the cursor for picking, or go back to the view before."""
    view, (start_ns, end_ns), picking_ns = review.view, review.window_ns, _picking_width_ns(review)
    if end_ns - start_ns > 1.5 * picking_ns:
        review.update_view(before_zoom=(view.window_ns,))
        _set_window(review, view.cursor_ns - picking_ns * 2 // 5, picking_ns)
    elif view.window_ns is None:  # the station's usual view is that close already
        review.update_view(before_zoom=(None,))
        _set_window(review, view.cursor_ns - (end_ns - start_ns) // 10, (end_ns - start_ns) // 4)
    else:
        review.update_view(window_ns=view.before_zoom[0] if view.before_zoom else None, before_zoom=None)
        place_cursor(review, view.cursor_ns)


def _picking_width_ns(review: DisplayedEvent) -> int:
    """Return the width for picking: twenty periods of the band on screen, and at least 100 samples."""
    return round(NS * max(20 / review.band.frequency_hz, 100 / review.sensor(review.view.station).rate_hz))


def scale_rows(review: DisplayedEvent, factor: float) -> None:
    """Multiply the height of the record section's rows."""
    review.update_view(row_height=min(max(round(review.view.row_height * factor), 10), 200))


def go_to_mark(review: DisplayedEvent, mark: Mark) -> str | None:
    """Arm a predicted arrival's phase, and put the cursor on it."""
    review.update_view(armed=mark.phase)
    place_cursor(review, mark.time_ns)
    return None if abs(review.view.cursor_ns - mark.time_ns) < 1000 else f"{mark.phase} is outside this record."


def current_mark(review: DisplayedEvent) -> Mark | None:
    """Return the armed phase's predicted arrival nearest to the cursor, or else whichever is nearest."""
    view, marks = review.view, review.overlay.marks if review.overlay else ()
    return min(marks, key=lambda mark: (mark.phase != view.armed, abs(mark.time_ns - view.cursor_ns)), default=None)
