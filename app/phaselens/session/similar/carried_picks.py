"""Moving the cursor to where a similar event's pick falls on this record.

No pick is made: picks carried over are no better than automatic ones, and inherit the error of the pick they come from.
"""

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import find_pick
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, round_to_microsecond
from phaselens.processing.traces.components import component_index
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.overlaid_event import OverlaidStation
from phaselens.session.similar.row_edits import milliseconds_text
from phaselens.session.tools import time_window


def go_to_carried_pick(review: DisplayedEvent, pick_key: str) -> str:
    """Put the cursor on the overlaid event's pick of the armed phase, or else on its nearest, and arm that phase.

    From there it goes on to the station's next pick. `pick_key` names the key that picks, for the message.
    """
    assert review.overlaid
    view, label = review.view, review.stations[review.view.station].label
    comparison, picks = review.comparison(view.station), review.overlaid.picks_at(view.station)
    if not comparison.traces:
        raise PreconditionError(f"No pick can be transferred at {label}: {comparison.remark}.")
    if not picks:
        raise PreconditionError(f"The similar event has no pick at {label}.")
    nearest = min(picks, key=lambda pick: abs(comparison.time_of(pick) - view.cursor_ns))
    pick = find_pick(picks, view.armed, nearest.time_ns) or nearest
    if round_to_microsecond(comparison.time_of(pick)) == view.cursor_ns:
        pick = picks[(picks.index(pick) + 1) % len(picks)]
    time_ns, (first_ns, last_ns) = comparison.time_of(pick), review.sensor(view.station).span_ns
    if not first_ns <= time_ns <= last_ns:
        raise PreconditionError(f"The similar event's {pick.phase or 'pick'} falls outside this record.")
    keeps_armed = not pick.phase or view.armed == direct_wave(pick.phase)
    component = component_index(pick, review.components(view.station).components)
    review.update_view(armed=view.armed if keeps_armed else pick.phase, component=component)
    time_window.place_cursor(review, time_ns)
    return _message(review, comparison, pick, pick_key)


def _message(review: DisplayedEvent, comparison: OverlaidStation, pick: Pick, pick_key: str) -> str:
    match = dict(comparison.matches).get(wave := comparison.wave_of(pick))
    name = f"{'automatic ' if pick.is_unreviewed else ''}{pick.phase or 'pick'}"
    if match is None:
        return f"Do not trust this time: {wave} could not be correlated here."
    if not match.is_trusted:
        return f"Do not trust this time: {wave} correlates at only {match.coefficient:.2f}."
    if match.is_ambiguous:
        return (
            f"This may be a cycle off: {wave} correlates at {match.coefficient:.2f}, and nearly as well one cycle away."
        )
    own = find_pick(review.picks, review.view.armed, review.view.cursor_ns)
    offset = f", {milliseconds_text((review.view.cursor_ns - own.time_ns) / NS_PER_S)} from the pick" if own else ""
    polarity = ", reversed" if match.is_reversed else ""
    return f"The similar event's {name} (CC {match.coefficient:.2f}{polarity}){offset}. {pick_key} picks here."
