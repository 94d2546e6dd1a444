"""Actions that write the catalogue view's table and figures to files."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens import jobs
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions import files
from phaselens.gui.actions.context import ActionContext, offer, output_folder
from phaselens.gui.control.event_reader import read_all
from phaselens.io.events.entry import EventEntry

_PICTURE_FILTERS = {"PNG (*.png)": ".png", "SVG (*.svg)": ".svg", "PDF (*.pdf)": ".pdf"}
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
        raise PreconditionError("No event matches the queue's filter.")
    return entries


def _ask_for_file(context: ActionContext, title: str, stem: str, filters: dict[str, str]) -> Path | None:
    """Return the file that the analyst chooses. `filters` has the suffix of each kind of file."""
    suggested = str(output_folder(context) / stem)
    chosen, chosen_filter = QFileDialog.getSaveFileName(context.window(), title, suggested, ";;".join(filters))
    if not chosen or Path(chosen).suffix.lower() in filters.values():
        return Path(chosen) if chosen else None
    path = Path(chosen + filters.get(chosen_filter, next(iter(filters.values()))))
    if path.exists():
        raise InputError(f"{path} exists; to replace it, choose it by its full name")
    return path


async def export_table(context: ActionContext) -> str | None:
    """Ask for a file, and write the events that are shown to it as CSV, in the table's order."""
    entries = _shown(context)
    title = f"Export the table of {count_noun(len(entries), 'event')}"
    path = _ask_for_file(context, title, "catalogue", {"CSV (*.csv)": ".csv"})
    return await files.export_to(context, entries, path, "catalog", str(path)) if path else None


def export_figures(context: ActionContext) -> None:
    """Ask which figures to save as a picture."""
    _shown(context)
    commands = {text: partial(_write_figures, context, figures) for text, figures in _FIGURE_CHOICES.items()}
    offer(context, "Save as a picture:", commands)


async def _write_figures(context: ActionContext, figures: tuple[str, ...]) -> str | None:
    from phaselens.gui.printed.catalog_figure import write_catalog_figure
    from phaselens.io.exports.formats import check_not_input

    controller, view = context.controller, context.catalog
    dataset, stem = controller.require_session().dataset, figures[0] if len(figures) == 1 else "catalogue"
    if not (path := _ask_for_file(context, "Save as a picture", stem, _PICTURE_FILTERS)):
        return None
    check_not_input(path, dataset.files)
    state, map_viewport = view.state, view.map.map.viewport
    options = state.options
    if not state.plotted.is_complete:
        await read_all(controller)
    write = partial(
        write_catalog_figure,
        state.plotted.seismicity.table,
        path,
        stations=dataset.stations,
        layers=[*dataset.layers, *controller.layers],
        figures=figures,
        section=options.section,
        all_types=options.all_types,
        colour_column=options.colour_column,
        viewport=map_viewport if options.viewport or options.shows_all else None,
        time_span_s=options.time_span_s,
    )
    await controller.wait(jobs.threads.submit(write), f"Writing {path.name}", allows_navigation=True)
    return f"Wrote {path}."
