"""What the keys and the menus' entries do while the array view is open.

The view has no keys of its own. An action on a station's traces or picks has a counterpart on the beam, or is refused.
"""

from collections.abc import Awaitable, Callable
from functools import partial

from phaselens import jobs
from phaselens.gui.actions.array import beaming, stack_picking
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.pictures import ask_for_picture
from phaselens.gui.printed.array_figure import write_array_figure
from phaselens.session.array import stack_picks
from phaselens.session.array.state import ArrayState

ArrayHandler = Callable[[ActionContext], Awaitable[str | None]]


def _look(function: Callable[..., str | None], *args: object, **kwargs: object) -> ArrayHandler:
    """Return a handler that calls a function with the view's state and these arguments."""

    async def handler(context: ActionContext) -> str:
        return function(await beaming.still_shown(context), *args, **kwargs) or ""

    return handler


def _edit(function: Callable[..., str], *args: object) -> ArrayHandler:
    """Return a handler that calls a function with the open review, the view's state and these arguments."""

    async def handler(context: ActionContext) -> str:
        state = await beaming.up_to_date(context)
        return function(context.controller.require_review(), state, *args)

    return handler


async def _save_picture(context: ActionContext) -> str | None:
    controller, state = context.controller, await beaming.up_to_date(context)
    review = controller.require_review()
    if not (path := ask_for_picture(context, "aligned" if state.shows_traces else "beam")):
        return None
    picks = stack_picks.stack_picks(review, state.measurement)
    job = jobs.threads.submit(write_array_figure, path, state, review.printed_title, controller.theme, picks)
    await controller.wait(job, f"Writing {path.name}")
    return f"Wrote {path}."


COUNTERPARTS: dict[str, ArrayHandler] = {
    "station.previous": _look(ArrayState.move_up, 1),
    "station.next": _look(ArrayState.move_up, -1),
    "page.previous": _look(ArrayState.move_up, 10),
    "page.next": _look(ArrayState.move_up, -10),
    "cursor.left": _look(ArrayState.move_cursor, -1),
    "cursor.right": _look(ArrayState.move_cursor, 1),
    "cursor.far-left": _look(ArrayState.move_cursor, -10),
    "cursor.far-right": _look(ArrayState.move_cursor, 10),
    "cursor.sample-left": _look(ArrayState.move_by_sample, -1),
    "cursor.sample-right": _look(ArrayState.move_by_sample, 1),
    "cursor.next": partial(beaming.go_to_peak, direction=1),
    "cursor.previous": partial(beaming.go_to_peak, direction=-1),
    "cursor.onset": beaming.go_to_onset,
    "zoom.in": _look(ArrayState.zoom, 0.5),
    "zoom.out": _look(ArrayState.zoom, 2),
    "zoom.picking": _look(ArrayState.toggle_picking_scale),
    "pan.left": _look(ArrayState.pan, -0.25, with_cursor=True),
    "pan.right": _look(ArrayState.pan, 0.25, with_cursor=True),
    "gain.up": _look(ArrayState.scale_gain, 2),
    "gain.down": _look(ArrayState.scale_gain, 0.5),
    "view.reset": _look(ArrayState.reset),
    "filter.next": partial(beaming.step_filter, direction=1),
    "filter.previous": partial(beaming.step_filter, direction=-1),
    "panel.aligned": beaming.toggle_traces,
    "station.hide": beaming.toggle_station,
    "pick.armed": stack_picking.pick,
    "pick.and-next": stack_picking.pick,
    "pick.p": partial(stack_picking.pick, phase="P"),
    "pick.s": partial(stack_picking.pick, phase="S"),
    "pick.move": stack_picking.move_nearest,
    "pick.rename": stack_picking.rename,
    "pick.identify": stack_picking.identify,
    "pick.delete": _edit(stack_picks.delete),
    "pick.accept": _edit(stack_picks.accept_or_reject, "confirmed"),
    "pick.reject": _edit(stack_picks.accept_or_reject, "rejected"),
    **{f"onset.{onset}": _edit(stack_picks.set_onset, onset) for onset in ("impulsive", "emergent", "questionable")},
    "uncertainty.narrower": _edit(stack_picks.step_uncertainty, -1),
    "uncertainty.wider": _edit(stack_picks.step_uncertainty, 1),
    "uncertainty.to-cursor": _edit(stack_picks.uncertainty_to_cursor),
    "file.picture": _save_picture,
}
"""By the id of an action, what the view does in its place."""

UNCHANGED = (
    *("array.", "arm.", "filter.", "component.", "view.rotation", "view.theme", "station.unhide", "model.", "depth."),
    *("trial.", "edit.", "help.", "file.save", "file.export", "file.bulletin", "file.quit", "status.notes"),
)
"""The starts of the ids of the actions that are done with the view open. It beams again if they change its inputs."""

REFUSED = (
    *("pick.comment", "pick.weight", "pick.disable", "polarity.", "direction.", "aligned.", "scale.anchor"),
    *("magnitude.here", "magnitude.coda", "magnitude.station", "magnitude.spectrum", "waveforms.exclude"),
)
"""Those that would edit one station unseen. Any other action closes the view, and is then done."""
