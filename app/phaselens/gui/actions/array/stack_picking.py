"""Actions that pick the beam or the stack, and so every station, and that name those picks."""

from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.core.times import NS_PER_S
from phaselens.gui.actions import picks
from phaselens.gui.actions.array.beaming import beam_at_cursor, go_to_station_time, measure_again, up_to_date
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.control.command_queue import Command
from phaselens.gui.dialogs.prompt import Question
from phaselens.session.array import stack_picks
from phaselens.session.array.state import ArrayState
from phaselens.session.tools.pick_targets import duration_text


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
    phase, state = phase or review.view.armed, await up_to_date(context)
    if state.is_on_other_peak:  # which is a period or so after the onset
        await beam_at_cursor(context)
        review.update_view(armed=phase)
        key = context.controller.key_label("pick.armed")
        return f"The wave is measured, and the cursor is on its onset. {key} picks it."
    state = await _measured_at_cursor(context)
    edit = stack_picks.plan_pick(review, state, phase)
    apply = partial(stack_picks.apply_pick, review, state, edit)
    holds = state.measurement.holds
    if far := next((one for one in edit.earlier if not holds(one.time_ns, one.slowness_s_per_deg)), None):
        apart = duration_text(abs(far.time_ns - state.cursor_ns) / NS_PER_S)
        title = f"{far.name} is picked on another wave, {apart} from here, with {far.slowness_s_per_deg:.1f} s/deg."
        # The first choice changes nothing, since Enter is also a key that picks.
        offer(context, title, {"Leave everything as it is": lambda: None, "Move those picks to this wave": apply})
    # Picks that were kept beside an earlier pick on the stack have been asked about already.
    elif edit.own and not edit.earlier:
        others = len(edit.picks) - len(edit.own)
        keeping = f"Keep those, and pick {count_noun(others, 'other station')}" if others else "Keep those"
        commands: dict[str, Command] = {
            keeping: apply if others else lambda: "Nothing is picked.",
            "Replace those with picks from the stack": partial(apply, replaces_own=True),
        }
        offer(context, f"This arrival has been picked or accepted already at {edit.own_names}.", commands)
    else:
        return apply()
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
