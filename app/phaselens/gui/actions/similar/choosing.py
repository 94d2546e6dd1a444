"""Actions that list the events like the open one, choose among them, and draw the chosen one over the record."""

from functools import partial

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.io.events.entry import EventEntry
from phaselens.session.review import Review
from phaselens.session.similar import carried_picks
from phaselens.session.similar.state import SimilarList, event_name, load_overlay
from phaselens.session.tools import navigation
from phaselens.session.tools.waveforms import hide_synthetics


async def search(context: ActionContext) -> SimilarList:
    """Compute the list anew, and choose its best event unless the chosen one is still in it."""
    from phaselens.session.similar import search as tools

    controller, state = context.controller, context.controller.similar
    session, review = controller.require_session(), controller.require_review(needs_station=True)
    if not (review.origin or review.event.picks):
        raise PreconditionError("Finding similar events needs an origin or a pick, to know where the waves are.")
    job = controller.after_saves(partial(tools.read_candidates, session, review.snapshot()))
    events, total = await controller.wait(job, "Reading the nearest events…", allows_navigation=True)
    result = await controller.compute("Correlating…", tools.search_call(session, review, events))
    state.listed = listed = tools.as_list(result, events, total)
    if listed.events and not state.listed_event(state.chosen):
        await choose(context, listed.events[0].entry)
    return listed


async def listed_entries(context: ActionContext) -> list[EventEntry]:
    """Return the listed events, computing the list if need be, or raise PreconditionError if there are none."""
    listed = context.controller.similar.listed
    if listed is None:
        listed = await search(context)
        context.docks.show("similar")
    if not listed.events:
        raise PreconditionError(listed.summary)
    return [one.entry for one in listed.events]


async def show_list(context: ActionContext) -> str:
    """List the events that are most like the open one."""
    listed = await search(context)
    context.docks.show("similar")
    return listed.summary


async def choose(context: ActionContext, entry: EventEntry) -> str:
    """Choose an event of the list or the rows. It takes the place of one that is drawn over the record."""
    controller, review = context.controller, context.controller.require_review()
    if review.overlaid and entry not in (review.entry, controller.similar.chosen):
        await _overlay(context, review, entry)
    controller.similar.chosen = entry
    return ""


async def step(context: ActionContext, direction: int) -> str:
    """Choose the next or the previous of the aligned rows if they are shown, and else of the list."""
    state = context.controller.similar
    context.controller.require_review()
    if state.aligned and context.docks.is_in_front("aligned"):
        return await choose(context, state.neighbour_of_chosen(state.aligned.entries, direction))
    is_new, entries = state.listed is None, await listed_entries(context)
    context.docks.show("similar")
    return "" if is_new else await choose(context, state.neighbour_of_chosen(entries, direction))


async def _chosen_other(context: ActionContext) -> EventEntry:
    """Return the chosen event, or else the best of the list if none is chosen but the open one."""
    state, review = context.controller.similar, context.controller.require_review()
    if state.chosen is None or state.chosen is review.entry:
        state.chosen = (await listed_entries(context))[0]
    return state.chosen


async def open_chosen(context: ActionContext) -> str:
    """Open the chosen event, at the same station, phase and filter if it has that station."""
    controller = context.controller
    entry, before = await _chosen_other(context), controller.require_review()
    message, review = await controller.open_event(entry), controller.require_review()
    if (view := before.view).station in review.stations:
        review.update_view(armed=view.armed, component=view.component, filter=view.filter, filter_on=view.filter_on)
        navigation.go_to_station(review, view.station)
    return message


async def _overlay(context: ActionContext, review: Review, entry: EventEntry) -> None:
    controller = context.controller
    listed = controller.similar.listed_event(entry)
    job = controller.after_saves(partial(load_overlay, controller.require_session(), review.snapshot(), entry, listed))
    review.overlaid = await controller.wait(job, "Reading the similar event…", allows_navigation=True)
    hide_synthetics(review)


async def toggle_overlay(context: ActionContext) -> str:
    """Draw the chosen event over the record, or take it off."""
    controller, review = context.controller, context.controller.require_review(needs_station=True)
    if review.overlaid:
        review.overlaid = None
        return ""
    await _overlay(context, review, entry := await _chosen_other(context))
    listed = controller.similar.listed_event(entry)
    coefficient = f" (CC {listed.coefficient:.2f})" if listed else ""
    return f"Showing {event_name(controller.require_session(), review, entry)}{coefficient}."


async def go_to_carried_pick(context: ActionContext) -> str:
    """Put the cursor where the chosen event's pick falls on this record, and draw that event if it is not drawn."""
    controller, review = context.controller, context.controller.require_review(needs_station=True)
    if review.overlaid is None:
        await _overlay(context, review, await _chosen_other(context))
    job = SnapshotJob(review, lambda snapshot: snapshot.comparison(snapshot.view.station), jobs.threads)
    await controller.wait(job.job, "Aligning…")
    try:
        return carried_picks.go_to_carried_pick(review, controller.key_label("pick.armed"))
    except PreconditionError as error:  # an everyday outcome, which needs no standing message
        return str(error)
