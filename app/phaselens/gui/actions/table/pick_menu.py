"""The Pick menu: moving the cursor, making picks, and changing them."""

from functools import partial

from phaselens.gui.actions import picks, questions, waveforms
from phaselens.gui.actions.array import beaming
from phaselens.gui.actions.similar import choosing, rows
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, edit, view
from phaselens.session.tools import arming, directions, hypotheses, navigation, onsets, picking, ruler, uncertainties

PICK = Menu(
    "Pick",
    Action("pick.automatically", "Pick P and S automatically", picks.pick_automatically),
    Action("pick.accept", "Accept the automatic pick", edit(picking.accept_or_reject, "confirmed")),
    Action("pick.reject", "Reject the automatic pick", edit(picking.accept_or_reject, "rejected")),
    SEPARATOR,
    Menu(
        "Cursor",
        Action("cursor.onset", "Cursor to the nearest onset", view(onsets.go_to_onset)),
        Action("cursor.next", "Cursor to the next arrival or pick", view(navigation.jump_to_arrival, 1)),
        Action("cursor.previous", "Cursor to the previous arrival or pick", view(navigation.jump_to_arrival, -1)),
        Action("pick.least-certain", "Cursor to the least certain pick", view(navigation.go_to_least_certain)),
        Action("cursor.slide", "Cursor to the best match of the predicted waveform", waveforms.align_synthetic),
        SEPARATOR,
        Action("cursor.left", "Cursor left", view(navigation.move_cursor, -1)),
        Action("cursor.right", "Cursor right", view(navigation.move_cursor, 1)),
        Action("cursor.far-left", "Cursor far left", view(navigation.move_cursor, -10)),
        Action("cursor.far-right", "Cursor far right", view(navigation.move_cursor, 10)),
        Action("cursor.sample-left", "Cursor one sample left", view(navigation.move_by_sample, -1)),
        Action("cursor.sample-right", "Cursor one sample right", view(navigation.move_by_sample, 1)),
    ),
    Action("pick.p", "Pick P", edit(picking.pick_phase, "P", ask_if_far=True)),
    Action("pick.s", "Pick S", edit(picking.pick_phase, "S", ask_if_far=True)),
    Menu(
        "Pick another phase",
        Action("pick.armed", "Pick the selected phase", edit(picking.pick_phase, ask_if_far=True)),
        Action("pick.and-next", "Pick the selected phase, and go on", edit(picking.pick_and_go_on)),
        Action("pick.unnamed", "Pick an unidentified phase", edit(picking.pick_unnamed)),
        SEPARATOR,
        *(Action(f"arm.{n}", f"Select phase {n}", view(arming.arm, n)) for n in range(1, 10)),
    ),
    Action("pick.identify", "Identify the arrival…", picks.identify_arrival),
    SEPARATOR,
    Menu(
        "Change the pick",
        Action("pick.move", "Move the nearest pick to the cursor", edit(picking.move_to_cursor)),
        Action("pick.rename", "Rename the phase…", questions.rename_pick),
        Action("pick.weight", "Lower the weight", edit(picking.next_weight)),
        Action("pick.disable", "Disable or enable the pick", edit(picking.toggle_enabled)),
        Action("pick.comment", "Comment on the pick…", questions.comment_on_pick),
        SEPARATOR,
        Action("uncertainty.narrower", "Narrower uncertainty", edit(uncertainties.step_uncertainty, -1)),
        Action("uncertainty.wider", "Wider uncertainty", edit(uncertainties.step_uncertainty, 1)),
        Action(
            "uncertainty.to-cursor", "Extend the uncertainty to the cursor", edit(uncertainties.uncertainty_to_cursor)
        ),
    ),
    Menu(
        "Polarity and onset",
        Action("polarity.up", "Polarity up", edit(picking.amend, "polarity", polarity="positive")),
        Action("polarity.down", "Polarity down", edit(picking.amend, "polarity", polarity="negative")),
        Action("polarity.none", "No polarity", edit(picking.amend, "polarity", polarity=None)),
        SEPARATOR,
        *(
            Action(f"onset.{onset}", f"Onset {onset}", edit(picking.set_onset, onset))
            for onset in ("impulsive", "emergent", "questionable")
        ),
    ),
    Action("pick.delete", "Delete the pick", edit(picking.delete)),
    SEPARATOR,
    Menu(
        "Similar events",
        Action("panel.similar", "List the similar events", choosing.show_list),
        Action("similar.overlay", "Overlay the similar event", choosing.toggle_overlay, lambda r: bool(r.overlaid)),
        Action("similar.cursor", "Go to the similar event's pick", choosing.go_to_carried_pick),
        Action("similar.next", "Next similar event or row", partial(choosing.step, direction=1)),
        Action("similar.previous", "Previous similar event or row", partial(choosing.step, direction=-1)),
        Action("similar.open", "Open the similar event", choosing.open_chosen),
    ),
    Menu(
        "Aligned rows",
        Action("panel.aligned", "Show many events as aligned rows", rows.toggle_rows),
        Action("aligned.worst", "Go to the worst aligned row", rows.go_to_out_of_line),
        Action("aligned.mend", "Align the row's pick, or add it", rows.bring_into_line),
        Action("aligned.earlier", "Move the row's pick one sample earlier", partial(rows.nudge, direction=-1)),
        Action("aligned.later", "Move the row's pick one sample later", partial(rows.nudge, direction=1)),
    ),
    Menu(
        "Distance and direction",
        Action("direction.measure", "Measure the back azimuth of P", edit(directions.measure)),
        Action("direction.remove", "Remove the back azimuth", edit(directions.remove)),
        Action("array.beam", "Beam the array at the cursor", beaming.beam_at_cursor),
        SEPARATOR,
        Action("panel.hypotheses", "Find distance and depth from the picks", picks.fit_phases),
        Action("hypothesis.next", "Next hypothesis", edit(hypotheses.step, 1)),
        Action("hypothesis.previous", "Previous hypothesis", edit(hypotheses.step, -1)),
        Action("hypothesis.name", "Name the picks by the hypothesis", edit(hypotheses.name_picks)),
        SEPARATOR,
        Action("trial.type", "Type a trial distance and depth…", questions.type_trial),
        Action("trial.nearer", "Try a nearer source", view(ruler.step_distance, -1)),
        Action("trial.farther", "Try a farther source", view(ruler.step_distance, 1)),
        Action("trial.clockwise", "Turn the back azimuth clockwise", view(ruler.turn, 1)),
        Action("trial.anticlockwise", "Turn the back azimuth anticlockwise", view(ruler.turn, -1)),
    ),
)
