"""The Source menu: the open event's origin, magnitudes and focal mechanism."""

from functools import partial

from phaselens.gui.actions import questions, source, waveforms
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, edit, view
from phaselens.session.tools import magnitudes, navigation

SOURCE = Menu(
    "Source",
    Action("locate.free", "Locate", source.locate),
    Action("locate.worst", "Go to the largest residual", view(navigation.go_to_worst_residual)),
    Menu(
        "Origin",
        Action("locate.fixed", "Locate at a fixed depth…", source.locate_at_depth),
        Action("locate.holding", "Locate with a fixed time or epicentre…", source.locate_holding),
        Action("origin.prefer", "Choose the preferred origin…", questions.prefer_origin),
        Action("origin.type", "Type an origin…", questions.type_origin),
    ),
    SEPARATOR,
    Action("magnitude.measure", "Measure the magnitudes", source.measure_magnitude),
    Menu(
        "Magnitude",
        Action("magnitude.kind", "Choose the magnitude type…", source.choose_magnitude_type),
        Action("magnitude.here", "Measure the amplitude at the cursor", edit(magnitudes.measure_at_cursor)),
        Action("magnitude.coda", "End the coda at the cursor", edit(magnitudes.end_coda_at_cursor)),
        Action("magnitude.station", "Exclude or include the station", edit(magnitudes.toggle_station)),
        Action(
            "magnitude.spectrum",
            "Exclude or include the station in Mw",
            edit(partial(magnitudes.toggle_station, kind="Mw")),
        ),
        SEPARATOR,
        Action("magnitude.calibration", "Choose the calibration of ML…", source.choose_calibration),
        Action("magnitude.terms", "Estimate ML station corrections", source.estimate_ml_terms),
    ),
    SEPARATOR,
    Action("mechanism.search", "Fit a mechanism to the first motions…", source.search_mechanisms),
    Action("waveforms.fit", "Fit a moment tensor to the waveforms", waveforms.fit),
    Menu(
        "Mechanism",
        Action("mechanism.type", "Type a focal mechanism…", questions.type_mechanism),
        Action("waveforms.exclude", "Exclude or include the trace in the fit", waveforms.toggle_fit_window),
        Action("waveforms.exclude-station", "Exclude or include the station in the fit", waveforms.toggle_fit_station),
    ),
    SEPARATOR,
    Action("results.update", "Update the out-of-date results", source.update_results),
    Action("station.check", "Check the stations for faults", waveforms.check_stations),
)
