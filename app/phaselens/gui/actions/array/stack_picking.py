"""Actions that pick the beam or the stack, and so every station, and that name those picks."""

from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions import picks
from phaselens.gui.actions.array.beaming import go_to_station_time, measure_again, up_to_date
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.dialogs.prompt import Question
from phaselens.session.array import stack_picks
from phaselens.session.array.state import ArrayState


async def _measured_at_cursor(context: ActionContext) -> ArrayState:
    """Return the view's state once its delays are those of the wave at the cursor, which stays where it is."""
    state = await up_to_date(context)
    if not state.is_on_measured_wave:
        near = state.slowness_s_per_deg, state.beam.back_azimuth_deg
        await measure_again(context, state.cursor_ns + state.measurement.period_ns // 2, near)
        state.measurement.require_alignment()
        if not state.is_on_measured_wave:
            raise PreconditionError("Nothing is picked, as no wave begins at the cursor. The nearest one is shaded.")
    return state


async def pick(context: ActionContext, phase: str | None = None) -> str:
    """Pick a phase, by default the armed one, at the cursor. A reviewed pick is replaced only on request."""
    review = context.controller.require_review()
    phase = phase or review.view.armed
    state = await _measured_at_cursor(context)
    edit = stack_picks.plan_pick(review, state, phase)
    apply = partial(stack_picks.apply_pick, review, state, edit)
    # Picks that were kept beside an earlier pick on the stack have been asked about already.
    if not edit.own or edit.earlier:
        return apply()
    others = len(edit.picks) - len(edit.own)
    keeping = f"Keep them, and pick the other {count_noun(others, 'station')}" if others else "Keep them"
    commands = {
        keeping: apply if others else lambda: "Nothing is picked.",
        "Replace them with picks from the stack": partial(apply, replaces_own=True),
    }
    offer(context, f"This arrival already has reviewed picks at {edit.own_names}.", commands)
    return ""


async def move_nearest(context: ActionContext) -> str:
    """Move the nearest pick on the stack to the cursor."""
    state = await up_to_date(context)
    on_stack = stack_picks.stack_picks(context.controller.require_review(), state.measurement)
    if not on_stack:
        raise PreconditionError("The stack has no pick to move.")
    return await pick(context, min(on_stack, key=lambda one: abs(one.time_ns - state.cursor_ns)).phase)


async def rename(context: ActionContext) -> None:
    """Ask for another phase name for the current pick on the stack."""
    state, review = await up_to_date(context), context.controller.require_review()
    if (current := stack_picks.current_stack_pick(review, state)) is None:
        # The analyst is about to type an answer, whose letters must not act as keys.
        context.prompt.ask(
            Question("No pick on the stack is under the cursor. Enter or Esc closes this.", lambda _: "")
        )
        return
    names = dict.fromkeys(
        [*(phase.phase for phase in state.beam.phases if state.is_in_view(phase.time_ns)), *review.phases]
    )
    answer = partial(stack_picks.rename, review, current)
    context.prompt.ask(Question(f"Rename {current.name}", answer, current.phase, [(name, name, "") for name in names]))


async def identify(context: ActionContext) -> str:
    """List the phases that the wave at the cursor could be, to pick one at every station or rename its picks."""
    state, review = await _measured_at_cursor(context), context.controller.require_review()
    go_to_station_time(review, state)
    current = stack_picks.stack_pick_under_cursor(review, state)
    apply = partial(stack_picks.rename, review, current) if current else partial(pick, context)
    return await picks.identify_arrival(context, apply)
