"""The one table of actions. Keys, menus, the help sheet and the command palette are all made from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from phaselens.gui.actions import background, commands, continuous, events, files, maps, waveforms
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.identify_list import show_identification
from phaselens.gui.actions.proposing import pick_automatically
from phaselens.gui.actions.thinking import move_the_view
from phaselens.gui.actions.updating import update_results
from phaselens.gui.panels.index import PANELS
from phaselens.operations import magnitude_edits, nearest_onset
from phaselens.session import navigation as go
from phaselens.session import origins, picking, residuals
from phaselens.session.review import Review

Run = Callable[[ActionContext], object]


@dataclass(frozen=True, slots=True)
class Action:
    id: str
    """Its name in the settings file: never change one."""
    title: str
    menu: str
    """A slash leads to a submenu."""
    run: Run
    checked: Callable[[Review], bool] | None = None


def _on_station(act: Callable[..., str | None], *arguments: object, **named: object) -> Run:
    return lambda desk: desk.bench.perform(lambda review: act(review, *arguments, **named))


def _on_event(act: Callable[..., str | None], *arguments: object, **named: object) -> Run:
    return lambda desk: desk.bench.perform(lambda review: act(review, *arguments, **named), needs_station=False)


def _switch(action_id: str, title: str, menu: str, field: str) -> Action:
    return Action(action_id, title, menu, _on_station(go.toggle, field), lambda review: getattr(review.view, field))


def _look(**changes: object) -> Run:
    return _on_station(Review.update_view, **changes)


_NUMBERS = range(1, 10)

ACTIONS = (
    Action("file.open", "Open a folder…", "File", files.open_folder),
    Action("file.open-files", "Open files…", "File", files.open_files),
    Action("file.fetch", "Fetch an event…", "File", files.fetch_event),
    Action("file.demo", "Open the demo", "File", files.open_demo),
    Action("file.demo-continuous", "Open the continuous demo", "File", partial(files.open_demo, continuous=True)),
    Action("file.save", "Save", "File", files.save),
    Action("file.save-in", "Save in another folder…", "File", files.save_elsewhere),
    Action("file.export", "Export…", "File", files.export_picks),
    Action("file.export-reviewed", "Export the reviewed events…", "File", files.export_reviewed),
    Action(
        "file.export-s-files",
        "Export the reviewed events as S-files…",
        "File",
        partial(files.export_reviewed, as_s_files=True),
    ),
    Action("file.bulletin", "Write a bulletin…", "File", files.write_bulletin),
    Action("file.quit", "Quit", "File", lambda desk: desk.close()),
    Action("edit.undo", "Undo", "Edit", events.undo),
    Action("edit.redo", "Redo", "Edit", events.redo),
    Action("event.previous", "Previous event", "Event", lambda desk: desk.bench.step_event(-1)),
    Action("event.next", "Next event", "Event", lambda desk: desk.bench.step_event(1)),
    Action("event.first", "First event", "Event", continuous.go_to_first),
    Action("event.sort", "Sort by time, size or quality", "Event", continuous.sort_queue),
    Action("event.filter", "Filter the queue…", "Event", continuous.filter_queue),
    Action("event.detect", "Detect earthquakes…", "Event", continuous.detect),
    Action("status.reviewed", "Mark reviewed, and go on", "Event", partial(events.conclude, status="reviewed")),
    Action("status.rejected", "Mark rejected, and go on", "Event", partial(events.conclude, status="rejected")),
    Action("status.reopen", "Mark in progress", "Event", _on_event(picking.set_verdict, status="in progress")),
    Action("status.notes", "Notes on the event…", "Event", commands.edit_notes),
    Action("origin.type", "Type an origin…", "Event", commands.type_origin),
    Action("event.start", "Start an event at the cursor", "Event", events.start),
    Action("event.split", "Split at the cursor", "Event", events.split),
    Action("event.merge", "Merge another event into this…", "Event", events.merge),
    Action("event.discard", "Discard this event", "Event", events.discard),
    Action("event.restore", "Restore an event…", "Event", events.restore),
    Action("station.previous", "Previous station", "Go", _on_station(go.step_station, -1)),
    Action("station.next", "Next station", "Go", _on_station(go.step_station, 1)),
    Action("station.find", "Find a station…", "Go", commands.find_station),
    Action("station.sensor", "Next sensor of the station", "Go", _on_station(go.next_sensor)),
    Action("page.next", "Next page of the records", "Go", partial(continuous.turn_page, direction=1)),
    Action("page.previous", "Previous page", "Go", partial(continuous.turn_page, direction=-1)),
    Action("page.time", "Browse the records at a time…", "Go", continuous.go_to_time),
    Action("cursor.next", "Next arrival or pick", "Go", partial(move_the_view, act=partial(go.jump, direction=1))),
    Action(
        "cursor.previous", "Previous arrival or pick", "Go", partial(move_the_view, act=partial(go.jump, direction=-1))
    ),
    Action("cursor.onset", "Nearest onset", "Go", partial(move_the_view, act=nearest_onset.go_to_onset)),
    Action("cursor.slide", "Slide the armed phase's shape", "Go", waveforms.slide),
    Action("cursor.left", "Cursor left", "Go/Cursor", _on_station(go.move_cursor, -1)),
    Action("cursor.right", "Cursor right", "Go/Cursor", _on_station(go.move_cursor, 1)),
    Action("cursor.far-left", "Cursor far left", "Go/Cursor", _on_station(go.move_cursor, -10)),
    Action("cursor.far-right", "Cursor far right", "Go/Cursor", _on_station(go.move_cursor, 10)),
    Action(
        "cursor.sample-left",
        "One sample left",
        "Go/Cursor",
        partial(move_the_view, act=partial(go.move_by_sample, direction=-1)),
    ),
    Action(
        "cursor.sample-right",
        "One sample right",
        "Go/Cursor",
        partial(move_the_view, act=partial(go.move_by_sample, direction=1)),
    ),
    Action("component.1", "First component", "Go", _on_station(go.select_component, 0)),
    Action("component.2", "Second component", "Go", _on_station(go.select_component, 1)),
    Action("component.3", "Third component", "Go", _on_station(go.select_component, 2)),
    Action("pick.armed", "Pick the armed phase", "Pick", _on_station(picking.pick_phase, careful=True)),
    Action("pick.and-next", "Pick, and go on", "Pick", _on_station(picking.pick_and_go_on)),
    Action("pick.p", "Pick P", "Pick", _on_station(picking.pick_phase, "P", careful=True)),
    Action("pick.s", "Pick S", "Pick", _on_station(picking.pick_phase, "S", careful=True)),
    *(Action(f"arm.{n}", f"Arm phase {n}", "Pick/Arm", _on_station(go.arm, n)) for n in _NUMBERS),
    Action("pick.identify", "Identify the arrival…", "Pick", show_identification),
    Action("pick.automatically", "Propose P and S everywhere", "Pick", pick_automatically),
    Action("pick.accept", "Accept automatic pick", "Pick", _on_station(picking.judge, "confirmed")),
    Action("pick.reject", "Reject automatic pick", "Pick", _on_station(picking.judge, "rejected")),
    Action("pick.move", "Move nearest pick here", "Pick", _on_station(picking.move_to_cursor)),
    Action("pick.rename", "Rename the pick…", "Pick", commands.rename_pick),
    Action("pick.comment", "Comment on the pick…", "Pick", commands.comment_on_pick),
    Action("pick.weight", "Lower the weight", "Pick", _on_station(picking.next_weight)),
    Action("pick.disable", "Disable or enable the pick", "Pick", _on_station(picking.toggle_enabled)),
    Action("pick.delete", "Delete the pick", "Pick", _on_station(picking.delete)),
    Action("polarity.up", "Polarity up", "Pick/Polarity", _on_station(picking.amend, "polarity", polarity="positive")),
    Action(
        "polarity.down", "Polarity down", "Pick/Polarity", _on_station(picking.amend, "polarity", polarity="negative")
    ),
    Action("polarity.none", "No polarity", "Pick/Polarity", _on_station(picking.amend, "polarity", polarity=None)),
    *(
        Action(f"onset.{onset}", f"Onset {onset}", "Pick/Onset", _on_station(picking.set_onset, onset))
        for onset in ("impulsive", "emergent", "questionable")
    ),
    Action(
        "uncertainty.narrower", "Narrower uncertainty", "Pick/Uncertainty", _on_station(picking.step_uncertainty, -1)
    ),
    Action("uncertainty.wider", "Wider uncertainty", "Pick/Uncertainty", _on_station(picking.step_uncertainty, 1)),
    Action(
        "uncertainty.to-cursor",
        "Uncertainty to the cursor",
        "Pick/Uncertainty",
        _on_station(picking.uncertainty_to_cursor),
    ),
    _switch("filter.toggle", "Filter on or off", "Signal", "filter_on"),
    Action("filter.next", "Next filter", "Signal", _on_station(go.step_filter, 1)),
    Action("filter.previous", "Previous filter", "Signal", _on_station(go.step_filter, -1)),
    Action("filter.edit", "Type a filter…", "Signal", commands.edit_filter),
    Action("view.rotation", "Rotate: ZNE, ZRT, LQT", "Signal", _on_station(go.next_rotation)),
    Action("view.instrument", "Next ground motion or instrument", "Signal", background.next_instrument),
    _switch("view.envelopes", "Predicted amplitudes", "Predictions", "envelopes"),
    _switch("view.arrivals", "Predicted arrivals", "Predictions", "arrivals"),
    Action(
        "view.waveforms",
        "Predicted waveforms",
        "Predictions",
        waveforms.toggle,
        lambda review: review.waveforms.are_shown,
    ),
    Action("scale.anchor", "Anchor the scale on the pick", "Predictions", _on_station(picking.toggle_anchor)),
    Action(
        "mechanism.toggle",
        "Use the mechanism",
        "Predictions",
        _on_event(origins.toggle_mechanism),
        lambda review: review.view.use_mechanism and review.mechanism is not None,
    ),
    Action("mechanism.type", "Type a mechanism…", "Predictions", commands.type_mechanism),
    Action("phases.choose", "Choose the phases…", "Predictions", commands.choose_phases),
    Action("model.choose", "Choose the model…", "Predictions", commands.choose_model),
    Action("model.open", "Open a model file…", "Predictions", commands.open_model),
    Action("depth.shallower", "Try a shallower source", "Predictions", _on_station(go.step_depth, -1)),
    Action("depth.deeper", "Try a deeper source", "Predictions", _on_station(go.step_depth, 1)),
    Action("depth.reset", "Back to the origin's depth", "Predictions", _look(depth_km=None)),
    Action("locate.free", "Locate", "Source", background.locate),
    Action("locate.fixed", "Locate at a fixed depth…", "Source", background.locate_at_depth),
    Action("locate.holding", "Locate, holding time or epicentre…", "Source", background.locate_holding),
    Action("locate.corrections", "Correct the stations, and relocate all", "Source", background.correct_stations),
    Action("locate.worst", "Go to the worst residual", "Source", partial(move_the_view, act=residuals.go_to_worst)),
    Action("origin.prefer", "Prefer an origin…", "Source", commands.prefer_origin),
    Action("results.update", "Bring results up to date", "Source", update_results),
    Action("magnitude.measure", "Measure the magnitudes", "Source", background.measure_magnitude),
    Action("magnitude.here", "Amplitude at the cursor", "Source", _on_station(magnitude_edits.measure_at_cursor)),
    Action("magnitude.coda", "End the coda at the cursor", "Source", _on_station(magnitude_edits.end_coda_at_cursor)),
    Action("magnitude.kind", "Next kind of magnitude", "Source", background.next_magnitude),
    Action(
        "magnitude.station", "Station in or out of the magnitude", "Source", _on_station(magnitude_edits.toggle_station)
    ),
    Action("magnitude.calibration", "Choose the calibration…", "Source", background.choose_calibration),
    Action("mechanism.search", "Fit the first motions…", "Source", background.search_mechanisms),
    Action("waveforms.fit", "Fit the waveforms", "Source", waveforms.fit),
    Action("waveforms.exclude", "Trace in or out of the fit", "Source", waveforms.exclude),
    Action("station.check", "Check the stations", "Source", waveforms.check),
    Action("zoom.in", "Zoom in", "View", _on_station(go.zoom, 0.5)),
    Action("zoom.out", "Zoom out", "View", _on_station(go.zoom, 2)),
    Action("zoom.picking", "Zoom to picking scale, and back", "View", _on_station(go.toggle_picking_scale)),
    Action("pan.left", "Pan left", "View", _on_station(go.pan_with_cursor, -0.25)),
    Action("pan.right", "Pan right", "View", _on_station(go.pan_with_cursor, 0.25)),
    Action("gain.up", "More gain", "View", _on_station(go.scale_gain, 2)),
    Action("gain.down", "Less gain", "View", _on_station(go.scale_gain, 0.5)),
    Action("view.reset", "Reset the view", "View", _on_station(go.reset_view)),
    Action("view.theme", "Light or dark", "View", commands.switch_theme),
    Action("align.origin", "Align on the origin time", "Section", _on_station(go.align, 0)),
    *(Action(f"align.{n}", f"Align on phase {n}", "Section/Align on", _on_station(go.align, n)) for n in _NUMBERS),
    Action("align.pick", "Align on the armed phase's picks", "Section", _on_station(go.align_on_picks)),
    Action("section.sort", "Next sort order", "Section", _on_station(go.next_sort_order)),
    _switch("section.spacing", "True distance", "Section", "true_distance"),
    _switch("section.scale", "Common scale", "Section", "common_scale"),
    Action("section.more-rows", "More rows", "Section", _on_station(go.scale_rows, 0.75)),
    Action("section.fewer-rows", "Fewer rows", "Section", _on_station(go.scale_rows, 1 / 0.75)),
    Action("station.hide", "Hide the station", "Section", _on_station(go.hide_station)),
    Action("station.unhide", "Show all stations", "Section", _look(hidden=())),
    Action("map.zoom-in", "Zoom the map in", "Map", partial(maps.zoom, factor=0.5)),
    Action("map.zoom-out", "Zoom the map out", "Map", partial(maps.zoom, factor=2)),
    Action("map.open-layer", "Lay GeoJSON over the map…", "Map", maps.open_layers),
    Action("map.clear-layers", "Take the layers off", "Map", maps.clear_layers),
    *(
        Action(f"panel.{key}", title, "Panels", partial(commands.toggle_panel, key=key))
        for key, (title, *_) in PANELS.items()
    ),
    Action("panel.option", "Next option in the panels", "Panels", lambda desk: desk.docks.next_option()),
    Action("panel.all", "Hide or show the panels", "Panels", lambda desk: desk.docks.toggle_all()),
    Action("help.keys", "Help sheet", "Help", lambda desk: desk.show_help()),
    Action("help.palette", "Command palette", "Help", lambda desk: desk.show_palette()),
)
