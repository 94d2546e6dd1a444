"""Picks on a stack: one pick that stands for a pick at every station, and the edits that keep those together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import find_pick
from phaselens.core.notes import count_noun, join_names
from phaselens.core.phases import is_same_arrival
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.operations.arrays.stack_picks import is_from_stack, pick_stack
from phaselens.session.array.measurement import ArrayMeasurement
from phaselens.session.array.state import ArrayState
from phaselens.session.review import Review
from phaselens.session.tools import picking, ruler, uncertainties

_CURSOR_REACH = 1 / 150
_SAME_ONSET_PERIODS = 1.5
_VAGUE_NAMES = {"", "P", "S", "PKP"}


@dataclass(frozen=True, slots=True)
class StackPick:
    """The picks that one pick on a stack made, without any that has since been moved by itself.

    Attributes:
        picks: The picks at the stations.
        time_ns: Their time at the array's centre.
        slowness_s_per_deg: The slowness that they carry.
        uncertainties_s: The lower and the upper uncertainty on the stack, without the errors of the stations' delays.
    """

    picks: tuple[Pick, ...]
    time_ns: int
    slowness_s_per_deg: float
    uncertainties_s: tuple[float, float]

    @property
    def phase(self) -> str:
        """Return the name of the phase."""
        return self.picks[0].phase

    @property
    def name(self) -> str:
        """Return a name for messages, such as "P at 9 stations"."""
        return f"{self.phase} at {count_noun(len(self.picks), 'station')}"

    @property
    def on_stack(self) -> Pick:
        """Return the one pick that is drawn on the stack."""
        lower_s, upper_s = (side or None for side in self.uncertainties_s)
        is_unreviewed = any(pick.is_unreviewed for pick in self.picks)
        status = None if any(pick.enabled for pick in self.picks) else "rejected"
        pick = replace(self.picks[0], automatic=is_unreviewed, status=status, polarity=None)
        return replace(pick, time_ns=self.time_ns, lower_uncertainty_s=lower_s, upper_uncertainty_s=upper_s)


def stack_picks(review: Review, measurement: ArrayMeasurement) -> list[StackPick]:
    """Return the event's picks on a stack, in order of time."""
    return review.memo("stack picks", (review.revision, measurement), lambda: _find_stack_picks(review, measurement))


def _find_stack_picks(review: Review, measurement: ArrayMeasurement) -> list[StackPick]:
    groups: dict[tuple[str, int | None], dict[str, Pick]] = defaultdict(dict)
    for station_id, picks in review.picks_by_station.items():
        for pick in filter(is_from_stack, picks):
            groups[pick.phase, pick.created_ns][station_id] = pick
    found = (_on_stack(group, measurement) for group in groups.values())
    return sorted(filter(None, found), key=lambda stack_pick: stack_pick.time_ns)


def _on_stack(picks: dict[str, Pick], measurement: ArrayMeasurement) -> StackPick | None:
    """Return where some stations' picks fall on the stack; None if none of those stations is in the beam."""
    known = [pick.direction.slowness_s_per_deg or 0.0 for pick in picks.values() if pick.direction]
    slowness = median(known) if known else measurement.beam.slowness_s_per_deg
    delays_s = measurement.beam.delays_s(slowness)
    if not (shared := [key for key in picks if key in delays_s]):
        return None
    rough_ns = picks[shared[0]].time_ns - round(delays_s[shared[0]] * NS_PER_S)
    delays_ns = measurement.delays_ns(rough_ns, slowness)
    time_ns = sorted(picks[key].time_ns - delays_ns[key] for key in shared)[len(shared) // 2]
    aligned = measurement.aligned if measurement.holds(time_ns, slowness) else {}

    def on_stack_s(side: str) -> float:
        errors_s = {key: aligned[key].error_s if key in aligned else 0.0 for key in shared}
        variances = [(getattr(picks[key], side) or 0) ** 2 - errors_s[key] ** 2 for key in shared]
        return float(f"{math.sqrt(max(median(variances) if aligned else min(variances), 0)):.2g}")

    uncertainties_s = on_stack_s("lower_uncertainty_s"), on_stack_s("upper_uncertainty_s")
    return StackPick(tuple(picks.values()), time_ns, slowness, uncertainties_s)


def stack_pick_under_cursor(review: Review, state: ArrayState) -> StackPick | None:
    """Return the pick on the stack that is within a few pixels of the cursor, if there is one."""
    start_ns, end_ns = state.window_ns
    picks = stack_picks(review, state.measurement)
    nearest = min(picks, key=lambda pick: abs(pick.time_ns - state.cursor_ns), default=None)
    return (
        nearest if nearest and abs(nearest.time_ns - state.cursor_ns) <= (end_ns - start_ns) * _CURSOR_REACH else None
    )


def current_stack_pick(review: Review, state: ArrayState) -> StackPick | None:
    """Return the pick on the stack that keys act on: the one under the cursor, or else that of the armed phase."""
    picks = {pick.on_stack: pick for pick in stack_picks(review, state.measurement)}
    armed = find_pick(picks, review.view.armed, state.cursor_ns)
    return stack_pick_under_cursor(review, state) or (picks[armed] if armed else None)


def require_stack_pick(review: Review, state: ArrayState) -> StackPick:
    """Return the pick on the stack that keys act on, or raise PreconditionError."""
    if (pick := current_stack_pick(review, state)) is None:
        raise PreconditionError(f"No pick is under the cursor, and the stack has no {review.view.armed} pick.")
    return pick


@dataclass(frozen=True, slots=True)
class StackEdit:
    """What picking on the stack would do.

    Attributes:
        picks: By NET.STA, the new picks.
        earlier: The picks on the stack that they move or rename.
        automatic: By NET.STA, the automatic picks of the same arrival that nobody has accepted, which they replace.
        own: By NET.STA, the other picks of the same arrival, which are replaced only on request.
    """

    picks: dict[str, Pick]
    earlier: list[StackPick]
    automatic: dict[str, list[Pick]]
    own: dict[str, list[Pick]]

    @property
    def own_names(self) -> str:
        """Return the codes of the stations that have picks of their own."""
        return join_names((picks[0].channel.station for picks in self.own.values()), limit=5)


def plan_pick(review: Review, state: ArrayState, phase: str) -> StackEdit:
    """Return the edit that picks a phase at the cursor, which must be on the measured wave."""
    measurement, reach_ns = state.measurement, _SAME_ONSET_PERIODS * state.measurement.period_ns
    on_stack = stack_picks(review, measurement)
    named = find_pick([one.on_stack for one in on_stack], phase, state.cursor_ns)
    earlier = [
        one
        for one in on_stack
        if one.on_stack == named
        or (abs(one.time_ns - state.cursor_ns) < reach_ns and measurement.holds(one.time_ns, one.slowness_s_per_deg))
    ]
    earlier_ids = {pick.id for one in earlier for pick in one.picks}
    new = pick_stack(measurement.require_alignment(), time=state.cursor_ns, phase=phase, replace=True).picks
    creation = review.creation_info()
    if not state.shows_traces:
        creation["filter"] = str(measurement.trace_filter or "")
    edit = StackEdit({review.recorded_station_of(pick): replace(pick, **creation) for pick in new}, earlier, {}, {})
    for station_id, pick in edit.picks.items():
        at_station = (other for other in review.picks_by_station.get(station_id, ()) if other.enabled)
        for other in _rivals(pick, list(at_station), reach_ns):
            if other.id not in earlier_ids:
                (edit.automatic if other.is_unreviewed else edit.own).setdefault(station_id, []).append(other)
    return edit


def _rivals(pick: Pick, at_station: Sequence[Pick], reach_ns: float) -> list[Pick]:
    """Return those of a station's picks that mark the same arrival as a new one.

    Two phases may cross a station at one time, so a pick of another name counts only if one of the names is vague.
    """
    named = find_pick(at_station, pick.phase, pick.time_ns)

    def is_rival(other: Pick) -> bool:
        is_vague = not is_from_stack(other) and bool(_VAGUE_NAMES & {pick.phase, other.phase})
        apart_ns = other.time_ns - pick.time_ns
        return is_same_arrival(pick.phase, other.phase, apart_ns) or (is_vague and abs(apart_ns) < reach_ns)

    return [other for other in at_station if not other.is_amplitude and (other is named or is_rival(other))]


def apply_pick(review: Review, state: ArrayState, edit: StackEdit, *, replaces_own: bool = False) -> str:
    """Make the picks as one undoable step, and return the message."""
    kept = {} if replaces_own else edit.own
    before = {review.recorded_station_of(pick): pick for earlier in edit.earlier for pick in earlier.picks}
    put = []
    for station_id, pick in edit.picks.items():
        if edit.earlier and all(edit.earlier[0].uncertainties_s):
            pick = _with_uncertainties(
                pick, edit.earlier[0].uncertainties_s, state.measurement.aligned[station_id].error_s
            )
        if old := before.get(station_id):
            status, polarity = (
                None if old.enabled else old.status,
                old.polarity if old.channel == pick.channel else None,
            )
            pick = replace(pick, id=old.id, status=status, polarity=polarity, weight=old.weight, onset=old.onset)
        if station_id not in kept:
            put.append(pick)
    if not put:
        raise PreconditionError("Nothing was picked: every station already has its own pick of this arrival.")
    replaced = [picks for group in (edit.automatic, edit.own) for key, picks in group.items() if key not in kept]
    put_ids = {pick.id for pick in put}
    removed = [p for picks in (*replaced, *(one.picks for one in edit.earlier)) for p in picks if p.id not in put_ids]
    name = f"{put[0].phase} at {count_noun(len(put), 'station')}"
    review.edit(f"{'move' if edit.earlier else 'pick'} {name}", put=put, remove=removed)
    review.update_view(armed=put[0].phase)
    for pick in put:
        ruler.follow_pick(review, pick)
    sentences = [
        f"{'Moved' if edit.earlier else 'Picked'} {name}, {format_time_of_day(state.cursor_ns)} at the centre."
    ]
    if dropped := [pick.channel.station for key, pick in before.items() if key not in edit.picks]:
        sentences.append(f"Removed the pick at {join_names(dropped, limit=5)}, no longer in the beam.")
    if kept:
        sentences.append(f"Kept the {'picks' if len(kept) > 1 else 'pick'} at {edit.own_names}.")
    return " ".join(sentences)


def _with_uncertainties(pick: Pick, sides_s: Sequence[float], error_s: float) -> Pick:
    lower_s, upper_s = (round(math.hypot(side_s, error_s), 4) for side_s in sides_s)
    return replace(pick, lower_uncertainty_s=lower_s, upper_uncertainty_s=upper_s)


def delete(review: Review, state: ArrayState) -> str:
    """Delete the current pick on the stack, at all its stations."""
    pick = require_stack_pick(review, state)
    review.edit(f"delete {pick.name}", remove=pick.picks)
    return f"Deleted {pick.name}."


def accept_or_reject(review: Review, state: ArrayState, status: str) -> str:
    """Confirm or reject the automatic picks that the current pick on the stack stands for."""
    current = require_stack_pick(review, state)
    if not (unreviewed := [replace(pick, status=status) for pick in current.picks if pick.is_unreviewed]):
        raise PreconditionError(f"{current.name} is not an unchecked automatic pick.")
    name = f"{current.phase} at {count_noun(len(unreviewed), 'station')}"
    review.edit(f"{'accept' if status == 'confirmed' else 'reject'} {name}", put=unreviewed)
    return f"{status.capitalize()} {name}."


def rename(review: Review, stack_pick: StackPick, phase: str) -> str:
    """Give a pick on the stack another phase name. That replaces automatic picks of this phase, but no others."""
    phase, ids = picking.checked_phase_name(phase), {pick.id for pick in stack_pick.picks}
    clashes = [
        other
        for pick in stack_pick.picks
        for other in review.picks_by_station[review.recorded_station_of(pick)]
        if other.id not in ids and is_same_arrival(phase, other.phase, other.time_ns - pick.time_ns)
    ]
    if own := [pick.channel.station for pick in clashes if pick.enabled and not pick.is_unreviewed]:
        raise PreconditionError(
            f"{phase} is already picked at {join_names(own, limit=5)}; rename or delete that first."
        )
    renamed = [replace(pick, phase=phase) for pick in stack_pick.picks]
    review.edit(f"rename {stack_pick.name}", put=renamed, remove=[pick for pick in clashes if pick.is_unreviewed])
    review.update_view(armed=phase)
    return f"Renamed {stack_pick.name} to {phase}."


def set_onset(review: Review, state: ArrayState, onset: str) -> str:
    """Mark the current pick on the stack as impulsive, emergent or questionable, or take that mark off."""
    current = require_stack_pick(review, state)
    new_onset = None if current.picks[0].onset == onset else onset
    review.edit(f"onset of {current.name}", put=[replace(pick, onset=new_onset) for pick in current.picks])
    return ""


def step_uncertainty(review: Review, state: ArrayState, direction: int) -> str:
    """Widen (1) or narrow (-1) the uncertainty of the current pick on the stack."""
    pick = require_stack_pick(review, state)
    sides_s = uncertainties.stepped_uncertainties(pick.uncertainties_s, direction, 1 / state.trace.rate_hz)
    return _set_uncertainties(review, pick, sides_s)


def uncertainty_to_cursor(review: Review, state: ArrayState) -> str:
    """Make the uncertainty of the current pick on the stack reach the cursor, on the side that the cursor is on."""
    pick = require_stack_pick(review, state)
    sides_s = uncertainties.uncertainties_reaching(pick.uncertainties_s, state.cursor_ns - pick.time_ns)
    return _set_uncertainties(review, pick, sides_s)


def _set_uncertainties(review: Review, stack_pick: StackPick, sides_s: tuple[float, float]) -> str:
    """Exchange the stack's share of each pick's uncertainty, and leave the share that is the error of its delay."""

    def amended(pick: Pick) -> Pick:
        own_variance = (pick.upper_uncertainty_s or 0) ** 2 - stack_pick.uncertainties_s[1] ** 2
        return _with_uncertainties(pick, sides_s, math.sqrt(max(own_variance, 0)))

    review.edit(f"uncertainty of {stack_pick.name}", put=map(amended, stack_pick.picks))
    text = uncertainties.uncertainty_text(replace(stack_pick, uncertainties_s=sides_s).on_stack)
    return f"Uncertainty {text} s on the stack. Each station's pick also has the error of its delay."
