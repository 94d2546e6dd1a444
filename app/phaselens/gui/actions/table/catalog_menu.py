"""The Catalogue menu: work on all the events at once, and the actions of the catalogue view."""

from collections.abc import Callable
from functools import partial

from phaselens.gui.actions import calibration, queue, relocation, selection, source
from phaselens.gui.actions.catalog import exports, figures, rows
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, Navigation


def _figure(function: Callable[..., None], **kwargs: object) -> Navigation:
    """Return a handler that calls a function which changes only the figures of the catalogue view."""
    return Navigation(partial(function, **kwargs))


CATALOG = Menu(
    "Catalogue",
    Action("view.catalog", "Show or leave the catalogue view", rows.toggle_view),
    Menu(
        "Table",
        Action("catalog.open", "Open the current event", rows.open_event),
        Action("catalog.filter", "Filter the events…", queue.filter_queue),
        Action("catalog.sort", "Sort by a column…", rows.ask_for_order),
        Action("catalog.export-table", "Export the table as CSV…", exports.export_table),
        SEPARATOR,
        Action("catalog.previous", "Previous row", partial(rows.move, rows=-1)),
        Action("catalog.next", "Next row", partial(rows.move, rows=1)),
        Action("catalog.page-up", "Page up", partial(rows.move_by_page, direction=-1)),
        Action("catalog.page-down", "Page down", partial(rows.move_by_page, direction=1)),
        Action("catalog.first", "First row", partial(rows.move_to_end, direction=-1)),
        Action("catalog.last", "Last row", partial(rows.move_to_end, direction=1)),
    ),
    Menu(
        "Selection",
        Action("catalog.toggle", "Select or deselect the row", rows.toggle_selected),
        Action("catalog.select-previous", "Select upwards", partial(rows.move, rows=-1, extend=True)),
        Action("catalog.select-next", "Select downwards", partial(rows.move, rows=1, extend=True)),
        Action(
            "catalog.select-to-first",
            "Select up to the first row",
            partial(rows.move_to_end, direction=-1, extend=True),
        ),
        Action(
            "catalog.select-to-last", "Select down to the last row", partial(rows.move_to_end, direction=1, extend=True)
        ),
        Action("catalog.select-all", "Select all rows, or none", selection.select_all),
        Action("catalog.select-section", "Select the events in the section", figures.select_in_section),
        Action("catalog.select-family", "Select the current event's family", rows.select_family),
    ),
    Menu(
        "Map and charts",
        Action("catalog.zoom-in", "Zoom in on the current event", _figure(figures.zoom, factor=0.5)),
        Action("catalog.zoom-out", "Zoom out", _figure(figures.zoom, factor=2)),
        Action("catalog.west", "Pan west", _figure(figures.pan, direction=-1)),
        Action("catalog.east", "Pan east", _figure(figures.pan, direction=1)),
        Action("catalog.north", "Pan north", _figure(figures.pan, direction=1j)),
        Action("catalog.south", "Pan south", _figure(figures.pan, direction=-1j)),
        Action("catalog.fit", "Zoom to the selection, events or network", _figure(figures.fit)),
        SEPARATOR,
        Action("catalog.colour", "Colour by depth, time, RMS and others", _figure(figures.next_colouring)),
        Action("catalog.before-after", "Show before or after relocation, or both", figures.next_relocation_view),
        Action("catalog.all-types", "Count all event types in the b-value, or not", _figure(figures.toggle_all_types)),
        Action("catalog.export-figures", "Save the figures as a picture…", exports.export_figures),
    ),
    Menu(
        "Depth section",
        Action("catalog.draw", "Draw the line with the mouse", _figure(figures.draw_section)),
        Action("catalog.type-line", "Type the line…", figures.type_section),
        Action("catalog.start", "Start the line at the current event", _figure(figures.move_section_end, end=0)),
        Action("catalog.end", "End the line at the current event", _figure(figures.move_section_end, end=1)),
        Action("catalog.centre", "Centre the line on the current event", _figure(figures.centre_section)),
        SEPARATOR,
        Action("catalog.turn-left", "Turn the line anticlockwise", _figure(figures.turn_section, degrees=-15)),
        Action("catalog.turn-right", "Turn the line clockwise", _figure(figures.turn_section, degrees=15)),
        Action("catalog.shorter", "Shorter line", _figure(figures.resize_section, length=0.8)),
        Action("catalog.longer", "Longer line", _figure(figures.resize_section, length=1.25)),
        Action("catalog.narrower", "Narrower swath", _figure(figures.resize_section, width=0.7)),
        Action("catalog.wider", "Wider swath", _figure(figures.resize_section, width=1 / 0.7)),
    ),
    SEPARATOR,
    Action("locate.corrections", "Estimate the stations' corrections, and locate all", source.correct_stations),
    Action("calibration.run", "Calibrate the velocity model", calibration.calibrate),
    Menu(
        "Calibrated model",
        Action("calibration.accept", "Accept the calibration, and locate all", calibration.accept),
        Action("calibration.discard", "Discard the calibration", calibration.discard),
        Action("calibration.edit", "Edit a station's corrections…", calibration.edit_corrections),
        Action("calibration.export", "Save or export the model…", calibration.export),
    ),
    SEPARATOR,
    Action("relocation.run", "Relocate by double difference", relocation.relocate),
    Action("relocation.families", "Find families of similar events", relocation.find_families),
)
