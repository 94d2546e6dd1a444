"""The View menu: how the records and the predictions are drawn, and which panels are open."""

from functools import partial

from phaselens.gui.actions import maps, pictures, questions, waveforms
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, Navigation, view
from phaselens.gui.panels.index import PANELS
from phaselens.gui.theme import THEMES
from phaselens.session.review import Review
from phaselens.session.tools import display_options, navigation, origins, picking, ruler, time_window

_PANELS_WITH_OWN_ACTIONS = ("similar", "aligned", "hypotheses")


def _view_toggle(action_id: str, title: str, field: str) -> Action:
    return Action(action_id, title, view(display_options.toggle, field), lambda review: getattr(review.view, field))


def _panel_actions(*, are_wide: bool) -> list[Action]:
    return [
        Action(f"panel.{key}", entry.title, Navigation(partial(_toggle_panel, key=key)))
        for key, entry in PANELS.items()
        if key not in _PANELS_WITH_OWN_ACTIONS and (entry.dock == "wide") == are_wide
    ]


def _toggle_panel(context: ActionContext, key: str) -> None:
    context.controller.require_review()
    context.docks.toggle(key)


def _switch_theme(context: ActionContext) -> None:
    controller = context.controller
    name = "light" if controller.theme is THEMES["dark"] else "dark"
    context.set_theme(THEMES[name])
    controller.layout.theme, controller.layout.theme_in_settings = name, controller.options.settings.theme
    context.save_layout()


VIEW = Menu(
    "View",
    Menu(
        "Station",
        Action("station.next", "Next station", view(navigation.step_station, 1)),
        Action("station.previous", "Previous station", view(navigation.step_station, -1)),
        Action("station.find", "Find a station…", Navigation(questions.find_station)),
        Action("station.sensor", "Next sensor of the station", view(navigation.next_sensor)),
        SEPARATOR,
        Action("component.1", "First component (Z or L)", view(navigation.select_component, 0)),
        Action("component.2", "Second component (N, R or Q)", view(navigation.select_component, 1)),
        Action("component.3", "Third component (E or T)", view(navigation.select_component, 2)),
        SEPARATOR,
        Action("station.hide", "Hide the station", view(navigation.hide_station)),
        Action("station.unhide", "Show all stations", view(Review.update_view, hidden=())),
    ),
    Menu(
        "Zoom and gain",
        Action("zoom.picking", "Zoom in for picking, or back", view(time_window.toggle_picking_scale)),
        Action("zoom.in", "Zoom in", view(time_window.zoom, 0.5)),
        Action("zoom.out", "Zoom out", view(time_window.zoom, 2)),
        Action("pan.left", "Pan left", view(time_window.pan_with_cursor, -0.25)),
        Action("pan.right", "Pan right", view(time_window.pan_with_cursor, 0.25)),
        Action("gain.up", "More gain", view(display_options.scale_gain, 2)),
        Action("gain.down", "Less gain", view(display_options.scale_gain, 0.5)),
        Action("view.reset", "Reset the view", view(time_window.reset_view)),
    ),
    Menu(
        "Filter and rotation",
        _view_toggle("filter.toggle", "Filter on or off", "filter_on"),
        Action("filter.next", "Next filter", view(display_options.step_filter, 1)),
        Action("filter.previous", "Previous filter", view(display_options.step_filter, -1)),
        Action("filter.edit", "Type a filter…", Navigation(questions.edit_filter)),
        SEPARATOR,
        Action("view.rotation", "Rotate: ZNE, ZRT, LQT", view(display_options.next_rotation)),
        Action("view.instrument", "Next ground motion or simulated instrument", waveforms.next_instrument),
    ),
    SEPARATOR,
    _view_toggle("view.arrivals", "Predicted arrivals", "arrivals"),
    _view_toggle("view.envelopes", "Predicted amplitudes", "envelopes"),
    Action(
        "view.waveforms", "Predicted waveforms", waveforms.toggle_synthetics, lambda review: review.synthetics.are_shown
    ),
    Menu(
        "Predictions",
        Action("phases.choose", "Choose the phases…", questions.choose_phases),
        Action("model.choose", "Choose the model…", questions.choose_model),
        Action("model.open", "Open a model file…", questions.open_model),
        SEPARATOR,
        Action("depth.shallower", "Try a shallower source", view(display_options.step_depth, -1)),
        Action("depth.deeper", "Try a deeper source", view(display_options.step_depth, 1)),
        Action("depth.reset", "Reset the trial depth or distance", view(ruler.reset)),
        SEPARATOR,
        Action("scale.anchor", "Scale the predicted amplitudes to this pick", view(picking.toggle_anchor)),
        Action(
            "mechanism.toggle",
            "Predict with the focal mechanism",
            view(origins.toggle_mechanism, needs_station=False),
            lambda review: review.view.use_mechanism and review.mechanism is not None,
        ),
    ),
    SEPARATOR,
    Menu(
        "Record section",
        Action("align.origin", "Align on the origin time", view(display_options.align, 0)),
        Action("align.pick", "Align on the picks of the selected phase", view(display_options.align_on_picks)),
        Menu(
            "Align on a predicted phase",
            *(Action(f"align.{n}", f"Align on phase {n}", view(display_options.align, n)) for n in range(1, 10)),
        ),
        SEPARATOR,
        Action("section.sort", "Next sort order", view(display_options.next_sort_order)),
        _view_toggle("section.spacing", "Space the traces by distance", "true_distance"),
        _view_toggle("section.scale", "One amplitude scale for all traces", "common_scale"),
        Action("section.more-rows", "Show more traces", view(display_options.scale_rows, 0.75)),
        Action("section.fewer-rows", "Show fewer traces", view(display_options.scale_rows, 1 / 0.75)),
        SEPARATOR,
        Action("file.section-picture", "Save the section as a picture…", partial(pictures.save_view, view="section")),
    ),
    Menu(
        "Map",
        Action("map.zoom-in", "Zoom the map in", Navigation(partial(maps.zoom, factor=0.5))),
        Action("map.zoom-out", "Zoom the map out", Navigation(partial(maps.zoom, factor=2))),
        Action("map.open-layer", "Add a GeoJSON layer…", maps.open_layers),
        Action("map.clear-layers", "Remove the layers", maps.clear_layers),
    ),
    Menu(
        "Side panels",
        *_panel_actions(are_wide=False),
        SEPARATOR,
        Action("panel.all", "Hide or show the side panels", Navigation(lambda context: context.docks.toggle_all())),
    ),
    Menu(
        "Charts",
        *_panel_actions(are_wide=True),
        SEPARATOR,
        Action(
            "panel.option", "Next option of the open panel", Navigation(lambda context: context.docks.next_option())
        ),
    ),
    SEPARATOR,
    Action("view.theme", "Light or dark theme", Navigation(_switch_theme)),
)
