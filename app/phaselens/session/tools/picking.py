"""The analyst's edits of picks and of the review's status."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Edit, Pick, ReviewStatus
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.events.picks import is_amplitude_name, new_id, pick_name
from phaselens.core.filters import Filter
from phaselens.core.notes import count_noun
from phaselens.core.phases import is_same_arrival
from phaselens.core.times import NS_PER_S, format_time_of_day, round_to_microsecond
from phaselens.io.xml import xml_safe
from phaselens.operations.arrays.stack_picks import is_from_stack
from phaselens.processing.implied_source import direction_summary
from phaselens.session.review import Review
from phaselens.session.section import station_order
from phaselens.session.tools import arming, directions, navigation, pick_targets, ruler, time_window

_WEIGHTS = (1.0, 0.75, 0.5, 0.25, 0.0)
_MAX_NAME_LENGTH = 32
_AMPLITUDE_IS_NO_PHASE = "An amplitude reading cannot be renamed to a phase, or a phase to an amplitude reading."


def pick_phase(review: Review, phase: str | None = None, *, ask_if_far: bool = False) -> str:
    """Pick at the cursor. An arrival has one pick, so this may move, rename or just confirm an earlier one.

    Raises:
        FarPickError: If `ask_if_far` is set, and the pick looks like one of another earthquake.
    """
    phase = phase or review.view.armed
    if is_amplitude_name(phase):
        raise PreconditionError(f"{phase} is an amplitude reading, not a phase; Ctrl+M measures one.")
    review.update_view(armed=phase)
    earlier = pick_targets.pick_to_replace(review, phase)
    if (
        earlier
        and _is_at_the_cursor(review, earlier)
        and pick_targets.repicked_phase_name(phase, earlier) == earlier.phase
    ):
        return _confirm(review, earlier)
    first_channel = review.components(review.view.station).components[0].channel
    new_pick = _at_cursor(review, Pick(new_id("pick"), first_channel, phase, 0))
    pick = (
        replace(_at_cursor(review, earlier), phase=pick_targets.repicked_phase_name(phase, earlier))
        if earlier
        else new_pick
    )
    if ask_if_far:
        pick_targets.check_not_far(review, earlier, new_pick, partial(pick_phase, phase=phase))
    pick = directions.put_pick(review, f"{'move' if earlier else 'pick'} {pick_name(pick)}", pick, earlier)
    message = f"Picked {pick_name(pick)}, {format_time_of_day(pick.time_ns)}"
    if pick.direction and (summary := direction_summary(pick.direction)):
        message += f", {summary}"
    if earlier is None:
        return f"{message}."
    was = f" from {earlier.phase}" if earlier.phase != pick.phase else ""
    later_s = (pick.time_ns - earlier.time_ns) / NS_PER_S
    return f"{message}: moved {'+' if later_s >= 0 else '-'}{pick_targets.duration_text(abs(later_s))}{was}."


def pick_unnamed(review: Review) -> str:
    """Pick an onset at the cursor and give it no name. An unnamed pick that is under the cursor moves there."""
    earlier = next((pick for pick in review.picks if not pick.phase and review.is_under_cursor(pick)), None)
    channel = review.components(review.view.station).components[0].channel
    pick = _at_cursor(review, earlier or Pick(new_id("pick"), channel, "", 0))
    review.edit(f"{'move' if earlier else 'pick'} an unnamed onset at {channel.station}", put=[pick])
    return (
        f"{'Moved' if earlier else 'Picked'} an unnamed onset at {channel.station}, {format_time_of_day(pick.time_ns)}."
    )


def pick_by_mouse(review: Review) -> str:
    """Pick the selected phase; but a click well after a P pick is its S, and one well before an S pick is its P."""
    armed = review.view.armed
    try:
        return pick_phase(review, pick_targets.phase_clicked(review), ask_if_far=True)
    finally:
        review.update_view(armed=armed)


def _is_at_the_cursor(review: Review, pick: Pick) -> bool:
    on_its_component = navigation.component_of_pick(review, pick) == review.component
    return pick.enabled and on_its_component and round_to_microsecond(pick.time_ns) == review.view.cursor_ns


def _confirm(review: Review, pick: Pick) -> str:
    if pick.is_unreviewed:
        review.edit(f"accept {pick_name(pick)}", put=[replace(pick, status="confirmed")])
    return f"{'Accepted' if pick.is_unreviewed else 'Kept'} {pick_name(pick)}; its time is unchanged."


def pick_and_go_on(review: Review) -> str:
    """Pick at the cursor, then go to the next automatic pick if this corrected one, or else to the next station."""
    corrected = pick_targets.pick_to_replace(review, review.view.armed)
    message = pick_phase(review, ask_if_far=True)
    if corrected and corrected.is_unreviewed:
        return f"{message} {go_to_next_unreviewed(review, corrected)}"
    try:
        navigation.step_station(review, 1)
    except PreconditionError as last:
        return f"{message} {last}"
    return message


def _at_cursor(review: Review, pick: Pick) -> Pick:
    """Return the pick as a manual one at the cursor, on the selected component."""
    channel = review.components(review.view.station).components[review.component].channel
    return repicked(pick, review, channel, review.view.cursor_ns, review.filter)


def repicked(pick: Pick, review: Review, channel: ChannelId, time_ns: int, band: Filter | None) -> Pick:
    """Return a pick of a review as a manual one, read at this time on a channel that was seen through a filter."""
    if is_from_stack(pick):
        # It is the analyst's own from now on, and a new pick on the stack leaves it where it is.
        pick = replace(pick, comment="")
    if pick.automatic:
        # What the picker said of its own onset does not hold for another.
        comment = pick.comment if stated_probability(pick) is None else ""
        pick = replace(pick, lower_uncertainty_s=None, upper_uncertainty_s=None, snr=None, comment=comment)
    return replace(
        directions.for_new_time(review, pick, time_ns),
        channel=channel,
        time_ns=round_to_microsecond(time_ns),
        automatic=False,
        status=None,
        polarity=pick.polarity if channel.component == pick.channel.component else None,
        filter=str(band or ""),
        **review.creation_info(),
    )


def require_current_pick(review: Review) -> Pick:
    """Return the pick that keys act on, or raise PreconditionError if there is none."""
    if review.current_pick is None:
        raise PreconditionError(f"No pick is under the cursor, and this station has no {review.view.armed} pick.")
    return review.current_pick


def move_to_cursor(review: Review, pick: Pick | None = None) -> str:
    """Move a pick to the cursor: the given one, or else the nearest phase pick if that is not very far."""
    onsets = (other for other in review.picks if not other.is_amplitude)
    earlier = pick or min(onsets, key=lambda other: abs(other.time_ns - review.view.cursor_ns), default=None)
    if earlier is None:
        raise PreconditionError("This station has no pick to move.")
    moved = _at_cursor(review, earlier)
    if pick is None:
        pick_targets.check_not_far(
            review, earlier, replace(moved, id=new_id("pick")), partial(move_to_cursor, pick=earlier)
        )
    directions.put_pick(review, f"move {pick_name(moved)}", moved, earlier)
    arming.arm_for(review, moved)
    return f"Moved {pick_name(moved)} to {format_time_of_day(moved.time_ns)}."


def delete(review: Review) -> str:
    """Delete the current pick."""
    pick = require_current_pick(review)
    review.edit(f"delete {pick_name(pick)}", remove=[pick])
    return f"Deleted {pick_name(pick)}."


def amend(review: Review, what: str, **changes: Any) -> None:
    """Replace fields of the current pick. `what` names them in the undo history."""
    pick = require_current_pick(review)
    review.edit(f"{what} of {pick_name(pick)}", put=[replace(pick, **changes)])


def checked_phase_name(text: str) -> str:
    """Return a name that was typed for a phase pick, or raise InputError or PreconditionError if it cannot be one."""
    phase = text.strip()
    if not 0 < len(phase) <= _MAX_NAME_LENGTH or not phase.isprintable() or " " in phase:
        raise InputError(f"a phase name has 1 to {_MAX_NAME_LENGTH} characters and no spaces")
    if is_amplitude_name(phase):
        raise PreconditionError(_AMPLITUDE_IS_NO_PHASE)
    return phase


def rename(review: Review, phase: str) -> str:
    """Give the current pick another phase name. That replaces an automatic pick of this phase, but no other."""
    pick, phase = require_current_pick(review), checked_phase_name(phase)
    if pick.is_amplitude:
        raise PreconditionError(_AMPLITUDE_IS_NO_PHASE)
    others = (other for other in review.picks if other is not pick)
    clashes = [other for other in others if is_same_arrival(phase, other.phase, pick.time_ns - other.time_ns)]
    if clash := next((other for other in clashes if other.enabled and not other.is_unreviewed), None):
        raise PreconditionError(f"This station already has a {clash.phase} pick; rename or delete that one first.")
    replaced = [other for other in clashes if other.is_unreviewed]
    renamed = directions.for_new_name(review, pick, phase)
    review.edit(f"rename {pick_name(pick)}", put=[renamed], remove=replaced)
    ruler.follow_pick(review, renamed)
    review.update_view(armed=phase)
    return f"Renamed {pick_name(pick)} to {phase}."


def set_comment(review: Review, text: str) -> None:
    """Set the current pick's comment."""
    amend(review, "comment", comment=" ".join(xml_safe(text).split()))


def next_weight(review: Review) -> str:
    """Lower the current pick's weight by a quarter, or from 0 back to 1."""
    weight = next((w for w in _WEIGHTS if w < require_current_pick(review).weight), _WEIGHTS[0])
    amend(review, "weight", weight=weight)
    return f"Weight {weight:g}."


def toggle_enabled(review: Review) -> str:
    """Disable the current pick, or enable it again."""
    pick = require_current_pick(review)
    amend(review, "use", status="rejected" if pick.enabled else "confirmed" if pick.automatic else None)
    return f"{'Disabled' if pick.enabled else 'Enabled'} {pick_name(pick)}."


def toggle_anchor(review: Review) -> str:
    """Scale the current pick's group of predicted envelopes to match the trace at that pick, or stop doing so."""
    pick, before = require_current_pick(review), review.view.anchors
    if pick.id in before:
        review.update_view(anchors=tuple(pick_id for pick_id in before if pick_id != pick.id))
        return "The predicted amplitudes are scaled to the whole record again."
    review.update_view(anchors=(*before, pick.id))
    anchor_picks = review.overlay.anchor_picks if review.overlay else {}
    groups = [group for group, anchor in anchor_picks.items() if anchor is pick]
    if not groups:
        review.update_view(anchors=before)
        raise PreconditionError(
            f"{pick.phase or 'This pick'} has no predicted amplitude on its component, so it cannot set the scale."
        )
    return f"The predicted amplitudes of {', '.join(groups)} are now scaled to match {pick_name(pick)}."


def set_onset(review: Review, onset: str) -> None:
    """Mark the current pick as impulsive, emergent or questionable, or take that mark off if it has it."""
    amend(review, "onset", onset=None if require_current_pick(review).onset == onset else onset)


def accept_or_reject(review: Review, status: str) -> str:
    """Accept or reject the automatic pick under the cursor, and go to the next."""
    pick = review.current_pick
    start_ns, end_ns = review.window_ns
    if pick is None or not pick.is_unreviewed or not start_ns <= pick.time_ns <= end_ns:
        return go_to_next_unreviewed(review)
    verb = "accept" if status == "confirmed" else "reject"
    review.edit(f"{verb} {pick_name(pick)}", put=[replace(pick, status=status)])
    return f"{verb.capitalize()}ed {pick_name(pick)}. {go_to_next_unreviewed(review, pick)}"


def go_to_next_unreviewed(review: Review, after: Pick | None = None, *, from_the_start: bool = False) -> str:
    """Go to the next automatic pick that nobody has accepted or rejected, in the order of the record section."""
    rank = {key: index for index, key in enumerate(station_order(review))}
    unchecked = [
        ((rank[key], p.time_ns), p) for key in rank for p in review.picks_by_station.get(key, []) if p.is_unreviewed
    ]
    if not unchecked:
        return "No automatic picks are left to check."
    here = (-1 if from_the_start else rank[review.view.station], after.time_ns if after else -(2**63))
    navigation.go_to_pick(review, next((pick for order, pick in unchecked if order >= here), unchecked[0][1]))
    time_window.zoom_to_cursor(review)
    return f"{count_noun(len(unchecked), 'automatic pick')} left to check."


def undo(review: Review) -> str:
    """Undo the last edit."""
    return f"Undid: {_show_edit(review, review.history.undo())}."


def redo(review: Review) -> str:
    """Redo the last undone edit."""
    return f"Redid: {_show_edit(review, review.history.redo())}."


def _show_edit(review: Review, edit: Edit) -> str:
    """Bring the pick that an edit has changed into view, if it was only one, and return the edit's label."""
    item = edit.changes[0].after or edit.changes[0].before
    if isinstance(item, Pick) and all(map(directions.is_only_of_direction, edit.changes[1:])):
        with suppress(PreconditionError):
            navigation.go_to_pick(review, item)
    return edit.label


def set_status(review: Review, *, status: str | None = None, notes: str | None = None) -> None:
    """Set the status of the review, or its notes."""
    event = review.event.with_status(status) if status else review.event
    record = event.review if event.review and event.review.status != "new" else ReviewStatus()
    if notes is not None:
        record = replace(record, notes=notes)
    review.edit("edit the notes" if status is None else f"mark the event {status}", put=[record])
