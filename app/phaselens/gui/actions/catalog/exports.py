"""Actions that write the catalogue view's table and figures to files."""

from functools import partial

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions import files
from phaselens.gui.actions.context import PICTURE_FILE_TYPES, ActionContext, ask_for_output, offer
from phaselens.gui.control.event_reader import read_all
from phaselens.io.events.entry import EventEntry

_FIGURE_CHOICES = {
    "All four figures": ("map", "section", "time", "distribution"),
    "The map": ("map",),
    "The map and the depth section": ("map", "section"),
    "Magnitude against time": ("time",),
    "The frequency-magnitude distribution": ("distribution",),
}


def _shown(context: ActionContext) -> list[EventEntry]:
    context.controller.require_saved()
    if not (entries := context.catalog.state.queue.in_order()):
        raise PreconditionError("No event matches the filter of the event list.")
    return entries


async def export_table(context: ActionContext) -> str | None:
    """Ask for a file, and write the events that are shown to it as CSV, in the table's order."""
    entries = _shown(context)
    title = f"Export the table of {count_noun(len(entries), 'event')}"
    path = ask_for_output(context, title, "catalogue", {"CSV (*.csv)": ".csv"})
    return await files.export_to(context, entries, path, "catalog", str(path)) if path else None


def export_figures(context: ActionContext) -> None:
    """Ask which figures to save as a picture."""
    _shown(context)
    commands = {text: partial(_write_figures, context, figures) for text, figures in _FIGURE_CHOICES.items()}
    offer(context, "Save as a picture:", commands)


async def _write_figures(context: ActionContext, figures: tuple[str, ...]) -> str | None:
    from phaselens.gui.printed.catalog_figure import write_catalog_figure

    controller, view = context.controller, context.catalog
    dataset, stem = controller.require_session().dataset, figures[0] if len(figures) == 1 else "catalogue"
    if not (path := ask_for_output(context, "Save as a picture", stem, PICTURE_FILE_TYPES)):
        return None
    state, map_viewport = view.state, view.map.map.viewport
    options = state.options
    line = None if state.section is state.plotted.default_section else state.section
    if not state.plotted.is_complete:
        await read_all(controller)
    write = partial(
        write_catalog_figure,
        state.plotted.seismicity.table,
        path,
        stations=dataset.stations,
        layers=[*dataset.layers, *controller.layers],
        figures=figures,
        section=line,
        all_types=options.all_types,
        colour_column=options.colour_column,
        viewport=map_viewport if options.viewport or options.shows_all else None,
        time_span_s=options.time_span_s,
        relocation_view=options.relocation_view,
        depth_span_km=options.depth_span_km,
    )
    await controller.wait(jobs.threads.submit(write), f"Writing {path.name}", allows_navigation=True)
    return f"Wrote {path}."
