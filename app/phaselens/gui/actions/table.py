"""The one table of actions. Keys, menus, the help sheet and the command palette are all made from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.gui.actions import (
    calibration,
    detection,
    events,
    files,
    maps,
    picks,
    pictures,
    questions,
    queue,
    relocation,
    selection,
    source,
    waveforms,
)
from phaselens.gui.actions.array import beaming
from phaselens.gui.actions.catalog import exports, figures, rows
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.similar import choosing
from phaselens.gui.actions.similar import rows as aligned
from phaselens.gui.panels.index import PANELS
from phaselens.gui.theme import THEMES
from phaselens.session.review import Review
from phaselens.session.tools import (
    arming,
    directions,
    display_options,
    hypotheses,
    magnitudes,
    navigation,
    onsets,
    origins,
    picking,
    ruler,
    time_window,
    uncertainties,
)

Handler = Callable[[ActionContext], object]


@dataclass(frozen=True, slots=True)
class Navigation:
    """A handler that only changes what is shown, and so need not wait for most jobs.

    It awaits nothing, and changes the review's view only through `controller.navigate`.
    """

    handler: Handler


@dataclass(frozen=True, slots=True)
class Action:
    """An entry in the table of actions, which the analyst runs by key, menu, button or command palette."""

    id: str
    """The action's name in users' settings files, so it must never change."""
    title: str
    menu: str
    """The title of the action's menu. A slash separates a submenu from its parent."""
    handler: Handler | Navigation
    is_checked: Callable[[Review], bool] | None = None

    @property
    def top_menu(self) -> str:
        """Return the title of its menu in the menu bar."""
        return self.menu.partition("/")[0]

    def submit(self, context: ActionContext) -> None:
        """Put the action in the window's queue of commands."""
        if isinstance(self.handler, Navigation):
            context.controller.queue.submit(partial(_navigate, self.handler.handler, context), is_navigation=True)
        else:
            context.controller.submit(partial(self.handler, context))


def _navigate(handler: Handler, context: ActionContext) -> None:
    try:
        handler(context)
    except PreconditionError as error:
        context.controller.message.emit(str(error))


def _edit(function: Callable[..., str | None], *args: object, needs_station: bool = True, **kwargs: object) -> Handler:
    """Return a handler that calls a function with the open review and these arguments."""
    return lambda context: (
        function(context.controller.require_review(needs_station=needs_station), *args, **kwargs) or ""
    )


def _view(
    function: Callable[..., str | None], *args: object, needs_station: bool = True, **kwargs: object
) -> Navigation:
    """Return a handler that calls a function which changes only the view, with the open review and these arguments."""
    return Navigation(
        lambda context: context.controller.navigate(
            lambda review: function(review, *args, **kwargs), needs_station=needs_station
        )
    )


def _view_toggle(action_id: str, title: str, menu: str, field: str) -> Action:
    return Action(
        action_id, title, menu, _view(display_options.toggle, field), lambda review: getattr(review.view, field)
    )


def _figure(function: Callable[..., None], **kwargs: object) -> Navigation:
    """Return a handler that calls a function which changes only the figures of the catalogue view."""
    return Navigation(partial(function, **kwargs))


def _toggle_panel(context: ActionContext, key: str) -> None:
    context.controller.require_review()
    context.docks.toggle(key)


def _switch_theme(context: ActionContext) -> None:
    controller = context.controller
    name = "light" if controller.theme is THEMES["dark"] else "dark"
    context.set_theme(THEMES[name])
    controller.layout.theme, controller.layout.theme_in_settings = name, controller.options.settings.theme
    context.save_layout()


_NUMBERS = range(1, 10)
_TRIAL = "Predictions/Trial distance"
_SELECTED = "Event/Selected events"
_SIMILAR, _ALIGNED = "Predictions/Similar events", "Pick/Aligned rows"
_ROWS, _ROW_SELECTION = "Catalogue/Rows", "Catalogue/Selection"
_FIGURES, _DEPTH_SECTION = "Catalogue/Figures", "Catalogue/Depth section"

ACTIONS = (
    Action("file.open", "Open a folder…", "File", files.open_folder),
    Action("file.open-files", "Open files…", "File", files.open_files),
    Action("file.fetch", "Fetch an event…", "File", files.fetch_event),
    Action("file.demo", "Open the demo", "File", files.open_demo),
    Action("file.demo-continuous", "Open the continuous demo", "File", partial(files.open_demo, continuous=True)),
    Action("file.save", "Save", "File", files.save),
    Action("file.save-in", "Save in another folder…", "File", files.save_elsewhere),
    Action("file.export", "Export…", "File", files.export_event),
    Action("file.export-reviewed", "Export the reviewed events…", "File", files.export_reviewed),
    Action(
        "file.export-s-files",
        "Export the reviewed events as S-files…",
        "File",
        partial(files.export_reviewed, as_s_files=True),
    ),
    Action("file.bulletin", "Write a bulletin…", "File", files.write_bulletin),
    Action("file.picture", "Save a view or a panel as a picture…", "File", pictures.choose_picture),
    Action("file.quit", "Quit", "File", lambda context: context.close()),
    Action("edit.undo", "Undo", "Edit", events.undo),
    Action("edit.redo", "Redo", "Edit", events.redo),
    Action("event.previous", "Previous event", "Event", lambda context: context.controller.step_event(-1)),
    Action("event.next", "Next event", "Event", lambda context: context.controller.step_event(1)),
    Action("event.first", "First event", "Event", queue.go_to_first),
    Action("event.sort", "Sort by time, size or quality", "Event", queue.sort_queue),
    Action("event.filter", "Filter the queue…", "Event", queue.filter_queue),
    Action("event.detect", "Detect earthquakes…", "Event", detection.detect),
    Action("status.finish", "Finish the event, and go on", "Event", events.finish),
    Action("status.finish-anyway", "Finish even if poor", "Event", partial(events.finish, force=True)),
    Action("status.reviewed", "Mark reviewed, and go on", "Event", events.mark_reviewed),
    Action("status.rejected", "Mark rejected, and go on", "Event", partial(events.mark, status="rejected")),
    Action(
        "status.reopen",
        "Mark in progress",
        "Event",
        _edit(picking.set_status, status="in progress", needs_station=False),
    ),
    Action("status.notes", "Notes on the event…", "Event", questions.edit_notes),
    Action("event.type", "Set the event type…", "Event", events.set_type),
    Action("origin.type", "Type an origin…", "Event", questions.type_origin),
    Action("event.start", "Start an event at the cursor", "Event", events.start),
    Action("event.split", "Split at the cursor", "Event", events.split),
    Action("event.merge", "Merge another event into this…", "Event", events.merge),
    Action("event.discard", "Discard this event", "Event", events.discard),
    Action("event.restore", "Restore an event…", "Event", events.restore),
    Action("selection.all", "Select all events, or none", _SELECTED, selection.select_all),
    Action("selection.toggle", "Select or deselect this event", _SELECTED, selection.toggle),
    Action("selection.next", "Select the next event too", _SELECTED, partial(selection.extend, direction=1)),
    Action("selection.previous", "Select the previous event too", _SELECTED, partial(selection.extend, direction=-1)),
    Action("selection.act", "Work on the selected events…", _SELECTED, selection.choose_action),
    Action("selection.relocate", "Locate each selected event again", _SELECTED, selection.locate),
    Action("selection.measure", "Measure the selected events", _SELECTED, selection.measure),
    Action("selection.type", "Set the type of the selected events…", _SELECTED, selection.set_type),
    Action("selection.reject", "Reject the selected events", _SELECTED, selection.reject),
    Action("selection.export", "Export the selected events…", _SELECTED, selection.export),
    Action("station.previous", "Previous station", "Go", _view(navigation.step_station, -1)),
    Action("station.next", "Next station", "Go", _view(navigation.step_station, 1)),
    Action("station.find", "Find a station…", "Go", Navigation(questions.find_station)),
    Action("station.sensor", "Next sensor of the station", "Go", _view(navigation.next_sensor)),
    Action("page.next", "Next page of the records", "Go", partial(queue.turn_page, direction=1)),
    Action("page.previous", "Previous page", "Go", partial(queue.turn_page, direction=-1)),
    Action("page.time", "Browse the records at a time…", "Go", queue.go_to_time),
    Action("cursor.next", "Next arrival or pick", "Go", _view(navigation.jump_to_arrival, 1)),
    Action("cursor.previous", "Previous arrival or pick", "Go", _view(navigation.jump_to_arrival, -1)),
    Action("cursor.onset", "Nearest onset", "Go", _view(onsets.go_to_onset)),
    Action("cursor.slide", "Slide the armed phase's shape", "Go", waveforms.align_synthetic),
    Action("cursor.left", "Cursor left", "Go/Cursor", _view(navigation.move_cursor, -1)),
    Action("cursor.right", "Cursor right", "Go/Cursor", _view(navigation.move_cursor, 1)),
    Action("cursor.far-left", "Cursor far left", "Go/Cursor", _view(navigation.move_cursor, -10)),
    Action("cursor.far-right", "Cursor far right", "Go/Cursor", _view(navigation.move_cursor, 10)),
    Action("cursor.sample-left", "One sample left", "Go/Cursor", _view(navigation.move_by_sample, -1)),
    Action("cursor.sample-right", "One sample right", "Go/Cursor", _view(navigation.move_by_sample, 1)),
    Action("component.1", "First component", "Go", _view(navigation.select_component, 0)),
    Action("component.2", "Second component", "Go", _view(navigation.select_component, 1)),
    Action("component.3", "Third component", "Go", _view(navigation.select_component, 2)),
    Action("pick.armed", "Pick the armed phase", "Pick", _edit(picking.pick_phase, ask_if_far=True)),
    Action("pick.and-next", "Pick, and go on", "Pick", _edit(picking.pick_and_go_on)),
    Action("pick.p", "Pick P", "Pick", _edit(picking.pick_phase, "P", ask_if_far=True)),
    Action("pick.s", "Pick S", "Pick", _edit(picking.pick_phase, "S", ask_if_far=True)),
    Action("pick.unnamed", "Pick an onset with no name", "Pick", _edit(picking.pick_unnamed)),
    *(Action(f"arm.{n}", f"Arm phase {n}", "Pick/Arm", _view(arming.arm, n)) for n in _NUMBERS),
    Action("pick.identify", "Identify the arrival…", "Pick", picks.identify_arrival),
    Action("pick.automatically", "Propose P and S everywhere", "Pick", picks.pick_automatically),
    Action("pick.least-certain", "Go to the least certain pick", "Pick", _view(navigation.go_to_least_certain)),
    Action("pick.accept", "Accept automatic pick", "Pick", _edit(picking.accept_or_reject, "confirmed")),
    Action("pick.reject", "Reject automatic pick", "Pick", _edit(picking.accept_or_reject, "rejected")),
    Action("pick.move", "Move nearest pick here", "Pick", _edit(picking.move_to_cursor)),
    Action("pick.rename", "Rename the pick…", "Pick", questions.rename_pick),
    Action("pick.comment", "Comment on the pick…", "Pick", questions.comment_on_pick),
    Action("pick.weight", "Lower the weight", "Pick", _edit(picking.next_weight)),
    Action("pick.disable", "Disable or enable the pick", "Pick", _edit(picking.toggle_enabled)),
    Action("pick.delete", "Delete the pick", "Pick", _edit(picking.delete)),
    Action("polarity.up", "Polarity up", "Pick/Polarity", _edit(picking.amend, "polarity", polarity="positive")),
    Action("polarity.down", "Polarity down", "Pick/Polarity", _edit(picking.amend, "polarity", polarity="negative")),
    Action("polarity.none", "No polarity", "Pick/Polarity", _edit(picking.amend, "polarity", polarity=None)),
    *(
        Action(f"onset.{onset}", f"Onset {onset}", "Pick/Onset", _edit(picking.set_onset, onset))
        for onset in ("impulsive", "emergent", "questionable")
    ),
    Action("direction.measure", "Measure the direction of P", "Pick/Direction", _edit(directions.measure)),
    Action("direction.remove", "Remove the direction", "Pick/Direction", _edit(directions.remove)),
    Action(
        "uncertainty.narrower", "Narrower uncertainty", "Pick/Uncertainty", _edit(uncertainties.step_uncertainty, -1)
    ),
    Action("uncertainty.wider", "Wider uncertainty", "Pick/Uncertainty", _edit(uncertainties.step_uncertainty, 1)),
    Action(
        "uncertainty.to-cursor",
        "Uncertainty to the cursor",
        "Pick/Uncertainty",
        _edit(uncertainties.uncertainty_to_cursor),
    ),
    Action("panel.aligned", "Show many events as aligned rows", _ALIGNED, aligned.toggle_rows),
    Action("aligned.worst", "Row whose pick is most out of line", _ALIGNED, aligned.go_to_out_of_line),
    Action("aligned.mend", "Line the row's pick up, or add it", _ALIGNED, aligned.bring_into_line),
    Action("aligned.earlier", "Row's pick one sample earlier", _ALIGNED, partial(aligned.nudge, direction=-1)),
    Action("aligned.later", "Row's pick one sample later", _ALIGNED, partial(aligned.nudge, direction=1)),
    _view_toggle("filter.toggle", "Filter on or off", "Signal", "filter_on"),
    Action("filter.next", "Next filter", "Signal", _view(display_options.step_filter, 1)),
    Action("filter.previous", "Previous filter", "Signal", _view(display_options.step_filter, -1)),
    Action("filter.edit", "Type a filter…", "Signal", Navigation(questions.edit_filter)),
    Action("view.rotation", "Rotate: ZNE, ZRT, LQT", "Signal", _view(display_options.next_rotation)),
    Action("view.instrument", "Next ground motion or instrument", "Signal", waveforms.next_instrument),
    Action("array.beam", "Beam the wave at the cursor", "Signal", beaming.beam_at_cursor),
    _view_toggle("view.envelopes", "Predicted amplitudes", "Predictions", "envelopes"),
    _view_toggle("view.arrivals", "Predicted arrivals", "Predictions", "arrivals"),
    Action(
        "view.waveforms",
        "Predicted waveforms",
        "Predictions",
        waveforms.toggle_synthetics,
        lambda review: review.synthetics.are_shown,
    ),
    Action("panel.similar", "List the similar events", _SIMILAR, choosing.show_list),
    Action(
        "similar.overlay", "Overlay the similar event", _SIMILAR, choosing.toggle_overlay, lambda r: bool(r.overlaid)
    ),
    Action("similar.cursor", "Cursor to the similar event's pick", _SIMILAR, choosing.go_to_carried_pick),
    Action("similar.previous", "Previous similar event or row", _SIMILAR, partial(choosing.step, direction=-1)),
    Action("similar.next", "Next similar event or row", _SIMILAR, partial(choosing.step, direction=1)),
    Action("similar.open", "Open the similar event", _SIMILAR, choosing.open_chosen),
    Action("scale.anchor", "Anchor the scale on the pick", "Predictions", _view(picking.toggle_anchor)),
    Action(
        "mechanism.toggle",
        "Use the mechanism",
        "Predictions",
        _view(origins.toggle_mechanism, needs_station=False),
        lambda review: review.view.use_mechanism and review.mechanism is not None,
    ),
    Action("mechanism.type", "Type a mechanism…", "Predictions", questions.type_mechanism),
    Action("phases.choose", "Choose the phases…", "Predictions", questions.choose_phases),
    Action("model.choose", "Choose the model…", "Predictions", questions.choose_model),
    Action("model.open", "Open a model file…", "Predictions", questions.open_model),
    Action("depth.shallower", "Try a shallower source", "Predictions", _view(display_options.step_depth, -1)),
    Action("depth.deeper", "Try a deeper source", "Predictions", _view(display_options.step_depth, 1)),
    Action("depth.reset", "Back to the origin's depth, or no trial", "Predictions", _view(ruler.reset)),
    Action("panel.hypotheses", "Fit the phases", _TRIAL, picks.fit_phases),
    Action("hypothesis.next", "Next hypothesis", _TRIAL, _edit(hypotheses.step, 1)),
    Action("hypothesis.previous", "Previous hypothesis", _TRIAL, _edit(hypotheses.step, -1)),
    Action("hypothesis.name", "Name the picks by the hypothesis", _TRIAL, _edit(hypotheses.name_picks)),
    Action("trial.type", "Type a trial distance and depth…", _TRIAL, questions.type_trial),
    Action("trial.nearer", "Try a nearer source", _TRIAL, _view(ruler.step_distance, -1)),
    Action("trial.farther", "Try a farther source", _TRIAL, _view(ruler.step_distance, 1)),
    Action("trial.clockwise", "Turn the back-azimuth clockwise", _TRIAL, _view(ruler.turn, 1)),
    Action("trial.anticlockwise", "Turn the back-azimuth anticlockwise", _TRIAL, _view(ruler.turn, -1)),
    Action("locate.free", "Locate", "Source", source.locate),
    Action("locate.fixed", "Locate at a fixed depth…", "Source", source.locate_at_depth),
    Action("locate.holding", "Locate, holding time or epicentre…", "Source", source.locate_holding),
    Action("locate.corrections", "Correct the stations, and locate all", "Source", source.correct_stations),
    Action("calibration.run", "Calibrate the model", "Source", calibration.calibrate),
    Action(
        "calibration.edit", "Edit a station's corrections…", "Source/Calibrated model", calibration.edit_corrections
    ),
    Action(
        "calibration.accept", "Accept the calibration, and locate all", "Source/Calibrated model", calibration.accept
    ),
    Action("calibration.discard", "Discard the calibration", "Source/Calibrated model", calibration.discard),
    Action("calibration.export", "Save or export the model…", "Source/Calibrated model", calibration.export),
    Action("relocation.run", "Relocate by double difference", "Source", relocation.relocate),
    Action("relocation.families", "Find families of similar events", "Source", relocation.find_families),
    Action("locate.worst", "Go to the worst residual", "Source", _view(navigation.go_to_worst_residual)),
    Action("origin.prefer", "Prefer an origin…", "Source", questions.prefer_origin),
    Action("results.update", "Bring results up to date", "Source", source.update_results),
    Action("magnitude.measure", "Measure the magnitudes", "Source", source.measure_magnitude),
    Action("magnitude.here", "Amplitude at the cursor", "Source", _edit(magnitudes.measure_at_cursor)),
    Action("magnitude.coda", "End the coda at the cursor", "Source", _edit(magnitudes.end_coda_at_cursor)),
    Action("magnitude.kind", "Next kind of magnitude", "Source", source.next_magnitude),
    Action("magnitude.station", "Station in or out of the magnitude", "Source", _edit(magnitudes.toggle_station)),
    Action(
        "magnitude.spectrum", "Station in or out of Mw", "Source", _edit(partial(magnitudes.toggle_station, kind="Mw"))
    ),
    Action("magnitude.calibration", "Choose the calibration of ML…", "Source", source.choose_calibration),
    Action("magnitude.terms", "Estimate the station terms of ML", "Source", source.estimate_ml_terms),
    Action("mechanism.search", "Fit the first motions…", "Source", source.search_mechanisms),
    Action("waveforms.fit", "Fit the waveforms", "Source", waveforms.fit),
    Action("waveforms.exclude", "Trace in or out of the fit", "Source", waveforms.toggle_fit_window),
    Action("waveforms.exclude-station", "Station in or out of the fit", "Source", waveforms.toggle_fit_station),
    Action("station.check", "Check the stations", "Source", waveforms.check_stations),
    Action("zoom.in", "Zoom in", "View", _view(time_window.zoom, 0.5)),
    Action("zoom.out", "Zoom out", "View", _view(time_window.zoom, 2)),
    Action("zoom.picking", "Zoom to picking scale, and back", "View", _view(time_window.toggle_picking_scale)),
    Action("pan.left", "Pan left", "View", _view(time_window.pan_with_cursor, -0.25)),
    Action("pan.right", "Pan right", "View", _view(time_window.pan_with_cursor, 0.25)),
    Action("gain.up", "More gain", "View", _view(display_options.scale_gain, 2)),
    Action("gain.down", "Less gain", "View", _view(display_options.scale_gain, 0.5)),
    Action("view.reset", "Reset the view", "View", _view(time_window.reset_view)),
    Action("view.theme", "Light or dark", "View", Navigation(_switch_theme)),
    Action("align.origin", "Align on the origin time", "Section", _view(display_options.align, 0)),
    *(
        Action(f"align.{n}", f"Align on phase {n}", "Section/Align on", _view(display_options.align, n))
        for n in _NUMBERS
    ),
    Action("align.pick", "Align on the armed phase's picks", "Section", _view(display_options.align_on_picks)),
    Action("section.sort", "Next sort order", "Section", _view(display_options.next_sort_order)),
    _view_toggle("section.spacing", "True distance", "Section", "true_distance"),
    _view_toggle("section.scale", "Common scale", "Section", "common_scale"),
    Action("section.more-rows", "More rows", "Section", _view(display_options.scale_rows, 0.75)),
    Action("section.fewer-rows", "Fewer rows", "Section", _view(display_options.scale_rows, 1 / 0.75)),
    Action("station.hide", "Hide the station", "Section", _view(navigation.hide_station)),
    Action("station.unhide", "Show all stations", "Section", _view(Review.update_view, hidden=())),
    Action(
        "file.section-picture", "Save the section as a picture…", "Section", partial(pictures.save_view, view="section")
    ),
    Action("map.zoom-in", "Zoom the map in", "Map", Navigation(partial(maps.zoom, factor=0.5))),
    Action("map.zoom-out", "Zoom the map out", "Map", Navigation(partial(maps.zoom, factor=2))),
    Action("map.open-layer", "Lay GeoJSON over the map…", "Map", maps.open_layers),
    Action("map.clear-layers", "Take the layers off", "Map", maps.clear_layers),
    Action("view.catalog", "Catalogue view, or back", "Catalogue", rows.toggle_view),
    Action("catalog.open", "Open the event under the cursor", "Catalogue", rows.open_event),
    Action("catalog.filter", "Filter the events…", "Catalogue", queue.filter_queue),
    Action("catalog.sort", "Sort by a column…", "Catalogue", rows.ask_for_order),
    Action("catalog.export-table", "Export the table as CSV…", "Catalogue", exports.export_table),
    Action("catalog.export-figures", "Save the figures as a picture…", "Catalogue", exports.export_figures),
    Action("catalog.previous", "Row above", _ROWS, partial(rows.move, rows=-1)),
    Action("catalog.next", "Row below", _ROWS, partial(rows.move, rows=1)),
    Action("catalog.page-up", "Page of rows above", _ROWS, partial(rows.move_by_page, direction=-1)),
    Action("catalog.page-down", "Page of rows below", _ROWS, partial(rows.move_by_page, direction=1)),
    Action("catalog.first", "First row", _ROWS, partial(rows.move_to_end, direction=-1)),
    Action("catalog.last", "Last row", _ROWS, partial(rows.move_to_end, direction=1)),
    Action("catalog.toggle", "Select or deselect the row", _ROW_SELECTION, rows.toggle_selected),
    Action("catalog.select-previous", "Select upwards", _ROW_SELECTION, partial(rows.move, rows=-1, extend=True)),
    Action("catalog.select-next", "Select downwards", _ROW_SELECTION, partial(rows.move, rows=1, extend=True)),
    Action(
        "catalog.select-to-first",
        "Select up to the first row",
        _ROW_SELECTION,
        partial(rows.move_to_end, direction=-1, extend=True),
    ),
    Action(
        "catalog.select-to-last",
        "Select down to the last row",
        _ROW_SELECTION,
        partial(rows.move_to_end, direction=1, extend=True),
    ),
    Action("catalog.select-all", "Select all rows, or none", _ROW_SELECTION, selection.select_all),
    Action("catalog.select-section", "Select the events in the section", _ROW_SELECTION, figures.select_in_section),
    Action("catalog.select-family", "Select the family of the cursor's event", _ROW_SELECTION, rows.select_family),
    Action("catalog.zoom-in", "Zoom in on the cursor's event", _FIGURES, _figure(figures.zoom, factor=0.5)),
    Action("catalog.zoom-out", "Zoom out on the map", _FIGURES, _figure(figures.zoom, factor=2)),
    Action("catalog.west", "Pan west", _FIGURES, _figure(figures.pan, direction=-1)),
    Action("catalog.east", "Pan east", _FIGURES, _figure(figures.pan, direction=1)),
    Action("catalog.north", "Pan north", _FIGURES, _figure(figures.pan, direction=1j)),
    Action("catalog.south", "Pan south", _FIGURES, _figure(figures.pan, direction=-1j)),
    Action("catalog.fit", "Fit the selection, events or network", _FIGURES, _figure(figures.fit)),
    Action("catalog.colour", "Next colouring: depth, time, RMS and others", _FIGURES, _figure(figures.next_colouring)),
    Action("catalog.before-after", "Before or after relocation, or both", _FIGURES, figures.next_relocation_view),
    Action("catalog.all-types", "All event types in b, or not", _FIGURES, _figure(figures.toggle_all_types)),
    Action("catalog.draw", "Draw the line with the mouse", _DEPTH_SECTION, _figure(figures.draw_section)),
    Action("catalog.type-line", "Type the line…", _DEPTH_SECTION, figures.type_section),
    Action("catalog.start", "A at the cursor's event", _DEPTH_SECTION, _figure(figures.move_section_end, end=0)),
    Action("catalog.end", "A′ at the cursor's event", _DEPTH_SECTION, _figure(figures.move_section_end, end=1)),
    Action("catalog.centre", "Line through the cursor's event", _DEPTH_SECTION, _figure(figures.centre_section)),
    Action(
        "catalog.turn-left", "Turn the line anticlockwise", _DEPTH_SECTION, _figure(figures.turn_section, degrees=-15)
    ),
    Action("catalog.turn-right", "Turn the line clockwise", _DEPTH_SECTION, _figure(figures.turn_section, degrees=15)),
    Action("catalog.shorter", "Shorter line", _DEPTH_SECTION, _figure(figures.resize_section, length=0.8)),
    Action("catalog.longer", "Longer line", _DEPTH_SECTION, _figure(figures.resize_section, length=1.25)),
    Action("catalog.narrower", "Narrower swath", _DEPTH_SECTION, _figure(figures.resize_section, width=0.7)),
    Action("catalog.wider", "Wider swath", _DEPTH_SECTION, _figure(figures.resize_section, width=1 / 0.7)),
    *(
        Action(f"panel.{key}", title, "Panels", Navigation(partial(_toggle_panel, key=key)))
        for key, (title, *_) in PANELS.items()
        if key not in ("similar", "aligned", "hypotheses")  # which have their own actions above
    ),
    Action(
        "panel.option", "Next option in the panels", "Panels", Navigation(lambda context: context.docks.next_option())
    ),
    Action("panel.all", "Hide or show the panels", "Panels", Navigation(lambda context: context.docks.toggle_all())),
    Action("help.keys", "Help sheet", "Help", Navigation(lambda context: context.show_help())),
    Action("help.palette", "Command palette", "Help", Navigation(lambda context: context.show_palette())),
)
ACTIONS_BY_ID = {action.id: action for action in ACTIONS}
