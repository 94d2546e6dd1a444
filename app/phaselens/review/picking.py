"""Every edit to the picks. Each action may return a line for the status bar."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from phaselens.data.xml import xml_safe
from phaselens.records.edits import Edit
from phaselens.records.errors import CannotError, InputError
from phaselens.records.picks import Pick, new_id
from phaselens.records.times import NS, clock, to_microsecond
from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.review.section import station_order

_UNCERTAINTIES_S = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0)
_WEIGHTS = (1.0, 0.75, 0.5, 0.25, 0.0)
_LONGEST_NAME = 32


def describe(pick: Pick) -> str:
    return f"{pick.phase or 'the pick'} at {pick.channel.station or 'this station'}"


def pick_phase(review: Review, phase: str | None = None) -> str:
    """Pick at the cursor. A station has one pick of each phase, so this may move an earlier one."""
    view = review.view
    review.look(armed=phase or view.armed)
    same = [pick for pick in review.picks if pick.phase == review.view.armed]
    earlier = min(same, key=lambda pick: (not pick.enabled, abs(pick.time_ns - view.cursor_ns)), default=None)
    pick = _at_cursor(review, earlier or Pick(new_id("pick"), review.traces[0].lane.channel, review.view.armed, 0))
    review.edit(f"{'move' if earlier else 'pick'} {describe(pick)}", put=[pick])
    return f"Picked {describe(pick)}, {clock(pick.time_ns)}."


def pick_and_go_on(review: Review) -> str:
    """On to the next automatic pick if this corrects one, and otherwise to the next station."""
    corrected = next((p for p in review.picks if p.phase == review.view.armed and p.unchecked), None)
    said = pick_phase(review)
    if corrected:
        return f"{said} {go_to_next_unchecked(review, corrected)}"
    try:
        navigation.step_station(review, 1)
    except CannotError as last:
        return f"{said} {last}"
    return said


def _at_cursor(review: Review, pick: Pick) -> Pick:
    channel = review.traces[review.component].lane.channel
    if pick.automatic:
        pick = replace(pick, earlier_s=None, later_s=None, snr=None)
    return replace(
        pick,
        channel=channel,
        time_ns=to_microsecond(review.view.cursor_ns),
        automatic=False,
        status=None,
        polarity=pick.polarity if channel.component == pick.channel.component else None,
        filter=str(review.filter or ""),
        **review.signature(),
    )


def current(review: Review) -> Pick:
    if review.current_pick is None:
        raise CannotError(f"No pick is under the cursor, and this station has no {review.view.armed} pick.")
    return review.current_pick


def move_to_cursor(review: Review, pick: Pick | None = None) -> str:
    """The given pick, or the one nearest to the cursor."""
    if not review.picks:
        raise CannotError("This station has no pick to move.")
    pick = _at_cursor(review, pick or min(review.picks, key=lambda p: abs(p.time_ns - review.view.cursor_ns)))
    review.edit(f"move {describe(pick)}", put=[pick])
    review.look(armed=pick.phase or review.view.armed)
    return f"Moved {describe(pick)} to {clock(pick.time_ns)}."


def delete(review: Review) -> str:
    pick = current(review)
    review.edit(f"delete {describe(pick)}", remove=[pick])
    return f"Deleted {describe(pick)}."


def amend(review: Review, what: str, **changes: Any) -> None:
    pick = current(review)
    review.edit(f"{what} of {describe(pick)}", put=[replace(pick, **changes)])


def rename(review: Review, phase: str) -> str:
    phase, pick = phase.strip(), current(review)
    if not 0 < len(phase) <= _LONGEST_NAME or not phase.isprintable() or " " in phase:
        raise InputError(f"a phase name has 1 to {_LONGEST_NAME} characters and no spaces")
    rivals = [other for other in review.picks if other.phase == phase and other is not pick]
    if any(other.enabled and not other.unchecked for other in rivals):
        raise CannotError(f"This station already has a {phase} pick; rename or delete that one first.")
    review.edit(f"rename {describe(pick)}", put=[replace(pick, phase=phase)], remove=[r for r in rivals if r.unchecked])
    review.look(armed=phase)
    return f"Renamed {describe(pick)} to {phase}."


def set_comment(review: Review, text: str) -> None:
    amend(review, "comment", comment=" ".join(xml_safe(text).split()))


def next_weight(review: Review) -> str:
    weight = next((w for w in _WEIGHTS if w < current(review).weight), _WEIGHTS[0])
    amend(review, "weight", weight=weight)
    return f"Weight {weight:g}."


def toggle_enabled(review: Review) -> str:
    pick = current(review)
    amend(review, "use", status="rejected" if pick.enabled else "confirmed" if pick.automatic else None)
    return f"{'Disabled' if pick.enabled else 'Enabled'} {describe(pick)}."


def toggle_anchor(review: Review) -> str:
    """Scale the envelopes of the pick's group so that they match the trace there."""
    pick, before = current(review), review.view.anchors
    review.look(anchors=tuple(key for key in before if key != pick.id) if pick.id in before else (*before, pick.id))
    if pick.id in before:
        return "The scale is fitted to the whole record again."
    groups = [group for group, anchor in review.overlay.anchored.items() if anchor is pick] if review.overlay else []
    if not groups:
        review.look(anchors=before)
        raise CannotError(f"{pick.phase or 'This pick'} has no predicted amplitude on its component to anchor to.")
    return f"The scale of {', '.join(groups)} is anchored on {describe(pick)}."


def set_onset(review: Review, onset: str) -> None:
    """The same key again takes it off."""
    amend(review, "onset", onset=None if current(review).onset == onset else onset)


def step_uncertainty(review: Review, direction: int) -> str:
    """Both sides in proportion, starting from what the eye can tell at this zoom."""
    pick = current(review)
    sides = [pick.earlier_s or 0.0, pick.later_s or 0.0]
    if not max(sides):
        start_ns, end_ns = review.window_ns
        seen_s = max((end_ns - start_ns) / NS / 300, 1 / review.sensor(review.view.station).rate_hz)
        sides = [min(_UNCERTAINTIES_S, key=lambda s: abs(s - seen_s))] * 2
    else:
        ahead = [s for s in _UNCERTAINTIES_S[::direction] if (s - max(sides)) * direction > 1e-9]
        sides = [round(side * (ahead[0] if ahead else max(sides)) / max(sides), 6) for side in sides]
    amend(review, "uncertainty", earlier_s=sides[0], later_s=sides[1])
    return f"Uncertainty {uncertainty_text(current(review))} s."


def uncertainty_to_cursor(review: Review) -> str:
    """The side on which the cursor stands reaches to it."""
    armed = [pick for pick in review.picks if pick.phase == review.view.armed]
    pick = min(armed, key=lambda p: abs(p.time_ns - review.view.cursor_ns)) if armed else current(review)
    offset_s = round((review.view.cursor_ns - pick.time_ns) / NS, 6)
    if not offset_s:
        raise CannotError("Move the cursor to the earliest or the latest time that the onset could be.")
    earlier_s, later_s = (-offset_s, pick.later_s) if offset_s < 0 else (pick.earlier_s, offset_s)
    amended = replace(pick, earlier_s=earlier_s or abs(offset_s), later_s=later_s or abs(offset_s))
    review.edit(f"uncertainty of {describe(pick)}", put=[amended])
    return f"Uncertainty {uncertainty_text(amended)} s."


def uncertainty_text(pick: Pick) -> str:
    if pick.earlier_s == pick.later_s:
        return "" if pick.earlier_s is None else f"±{pick.earlier_s:.2g}"
    return f"−{pick.earlier_s or 0:.2g} +{pick.later_s or 0:.2g}"


def judge(review: Review, status: str) -> str:
    """Confirm or reject the automatic pick under the cursor, and go to the next."""
    pick = review.current_pick
    start_ns, end_ns = review.window_ns
    if pick is None or not pick.unchecked or not start_ns <= pick.time_ns <= end_ns:
        return go_to_next_unchecked(review)
    review.edit(
        f"{'accept' if status == 'confirmed' else 'reject'} {describe(pick)}", put=[replace(pick, status=status)]
    )
    return f"{status.capitalize()} {describe(pick)}. {go_to_next_unchecked(review, pick)}"


def go_to_next_unchecked(review: Review, after: Pick | None = None, *, from_the_start: bool = False) -> str:
    rank = {key: index for index, key in enumerate(station_order(review))}
    waiting = [((rank[key], p.time_ns), p) for key in rank for p in review.picks_by_station.get(key, []) if p.unchecked]
    if not waiting:
        return "No automatic picks are left to check."
    here = (-1 if from_the_start else rank[review.view.station], after.time_ns if after else -(2**63))
    navigation.go_to_pick(review, next((pick for place, pick in waiting if place >= here), waiting[0][1]))
    navigation.close_in(review)
    return f"{len(waiting)} left to check."


def undo(review: Review) -> str:
    return f"Undid: {_shown(review, review.history.undo())}."


def redo(review: Review) -> str:
    return f"Redid: {_shown(review, review.history.redo())}."


def _shown(review: Review, edit: Edit) -> str:
    """An edit to one pick brings that pick into view, so that nothing changes unseen. Returns its label."""
    item = edit.changes[0].after or edit.changes[0].before
    if len(edit.changes) == 1 and isinstance(item, Pick):
        with suppress(CannotError):
            navigation.go_to_pick(review, item)
    return edit.label


def set_verdict(review: Review, **changes: str) -> None:
    verdict = review.verdict
    verdict = replace(verdict, status="in progress") if verdict.status == "new" else verdict
    review.edit(f"event's {' and '.join(changes)}", put=[replace(verdict, **changes)])
