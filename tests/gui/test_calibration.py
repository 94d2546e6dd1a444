"""Calibrating in the window: the panel, the edits, and the step that accepts a model."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import phaselens
from example_data import QUAKES, write_events
from phaselens.operations.detection.in_project import detection_call
from phaselens.operations.location.calibrating import calibrate
from phaselens.plots.calibration import held_out_chart
from phaselens.plots.chart import ChartLine
from phaselens.store.reviews.store import ReviewStore
from phaselens_engine.earth import CalibratedLayer, FittedCorrection, parse_calibrated_model
from phaselens_engine.source import locator_options, pack_model

NAME = "calibrated-model.toml"
LAYERS = (CalibratedLayer(0, 5.8, 3.36, 0.2, 0.1, 36, 30), CalibratedLayer(12, 6.4, 3.7, 0.3, 0.2, 5, 0))
CORRECTIONS = (FittedCorrection("XX.B", 0.3, 0.5, 6, 6), FittedCorrection("XX.D", -0.3, 0.0, 6, 0))


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """A folder of events, and a result for it with layers and corrections that the tests know."""
    data = phaselens.read(folder := write_events(tmp_path_factory.mktemp("swarm")))
    result = calibrate(data.catalog, data.stations)
    known = replace(result.calibrated, layers=LAYERS, corrections=CORRECTIONS, datum_km=1.5)
    return folder, replace(result, calibrated=known)


@pytest.fixture
def swarm(fitted, tmp_path, monkeypatch):
    """A copy of the folder, for which calibrating gives the known result at once."""
    monkeypatch.setattr("phaselens.operations.location.calibrating.calibrate", lambda *_, **__: fitted[1])
    monkeypatch.setattr("phaselens.jobs.processes", phaselens.jobs.threads)
    return shutil.copytree(fitted[0], tmp_path / "swarm")


def stored(folder):
    return folder / "phaselens-review" / NAME


def store(folder, text):
    stored(folder).parent.mkdir(exist_ok=True)
    stored(folder).write_text(text)


def located_in(folder):
    return [event.origin.quality.model or None for event in phaselens.read(folder).catalog]


def edit(analyst, station, text):
    analyst.press("Alt+E")
    analyst.type(station)
    analyst.type(text)


def test_the_panel_shows_the_result_and_nothing_changes_until_it_is_accepted(sit_down, swarm, fitted):
    (analyst := sit_down(swarm)).press("Ctrl+Shift+L")
    assert analyst.window.docks.is_in_front("calibration")
    panel = analyst.panel("calibration")
    assert (panel.caption.text(), analyst.review.model.name) == ("Not accepted yet", "iasp91")
    assert panel.summary.values[0].label == "Cross-validated RMS"
    assert panel.summary.values[0].text == "{:.3f} → {:.3f} s".format(*fitted[1].rms_s)
    assert [row[:5] for row in analyst.table("calibration")] == [
        ("XX.B", "+0.300", "6", "+0.500", "6"),
        ("XX.D", "−0.300", "6", "–", "0"),
    ]
    speeds, coverage = panel.prepared.depth_charts
    lines = {line.label: line for line in speeds.elements if isinstance(line, ChartLine)}
    assert (list(lines["P"].x), list(lines["P"].y[:3])) == ([5.8, 5.8, 6.4, 6.4], [-1.5, 10.5, 10.5])
    assert (lines["before"].x[0], lines["before"].y[0]) == (5.8, 0)
    assert (min(speeds.elements[0].left), max(speeds.elements[0].right)) == pytest.approx((5.6, 6.7))
    assert [list(line.x[::2]) for line in coverage.elements] == [[36, 5]]
    assert (analyst.window.width(), analyst.window.height()) == (1366, 768)

    def shown():
        figures = analyst.panel("calibration").prepared
        return [station.residual_s for station in figures.map.stations][1:4], figures.residual_charts[0]

    assert shown()[0] == [0.3, None, -0.3]
    analyst.press("Shift+F9")
    on_map, residuals = shown()
    assert [list(line.x[::2]) for line in analyst.panel("calibration").prepared.depth_charts[1].elements] == [[30, 0]]
    table = fitted[1].residuals
    assert (on_map, residuals.y_label) == ([0.5, None, None], "S residual (s)")
    assert np.allclose(residuals.elements[1].y, table["after_s"][table["phase"] == "S"])

    analyst.press("Alt+X")
    assert not analyst.window.docks.is_in_front("calibration")
    analyst.press("Alt+Y")
    assert "no calibrated model" in analyst.shown
    assert not (swarm / "phaselens-review").exists()


def test_accepting_is_one_step_that_undo_and_redo_take_whole(sit_down, swarm):
    (swarm / "crust.txt").write_text("top_km vp vs\n0 5.7 3.3\n30 8.0 4.6\n")
    analyst = sit_down(swarm, model="prem")
    analyst.press("Ctrl+Return Ctrl+Shift+L Ctrl+Delete Alt+Y")

    def state():
        analyst.wait()
        statuses = [event.status for event in phaselens.read(swarm).catalog]
        assert statuses == [row[2] for row in analyst.table("events")] == ["reviewed", "rejected", *["new"] * 4]
        assert not any("out of date" in row[-1] for row in analyst.table("events"))
        return analyst.window.toolbar.model.currentText(), phaselens.read(swarm).model.name, located_in(swarm)

    accepted = NAME, NAME, [NAME, None, *[NAME] * 4]
    assert state() == accepted
    assert analyst.panel("calibration").caption.text() == "The folder's model"
    analyst.press("Ctrl+Z")
    assert (state(), stored(swarm).exists()) == (("prem", "crust.txt", [None] * 6), False)
    assert analyst.review.event.folder.model.name == "crust.txt"
    analyst.press("Ctrl+Shift+Z")
    assert state() == accepted
    analyst.press("Ctrl+PgUp")  # the rejected event has no origin of ours
    assert analyst.review.model.name == NAME


def test_choosing_the_calibrated_model_again_keeps_its_corrections(sit_down, swarm, fitted):
    store(swarm, fitted[1].calibrated.to_text())
    analyst = sit_down(swarm)
    for name in ("prem", NAME, "prem", f"{NAME}+iasp91"):
        analyst.command("choose the model")
        analyst.type(name)
        delays_s = () if name == "prem" else (("XX.B", 0.3, 0.5), ("XX.D", -0.3, 0))
        assert (analyst.review.model.name, locator_options(analyst.review.model).delays_s) == (name, delays_s)


@pytest.mark.parametrize(
    ("text", "error"), [("0.1", "two numbers"), ("0.1 x", "S correction must be a number"), ("99 0", "-30 to 30 s")]
)
def test_a_bad_correction_is_asked_for_again(sit_down, swarm, text, error):
    (analyst := sit_down(swarm)).press("Ctrl+Shift+L")
    edit(analyst, "XX.D", text)
    assert error in analyst.window.prompt.error.text()
    assert analyst.table("calibration")[1][:2] == ("XX.D", "−0.300")


def test_the_folders_model_is_edited_and_accepted_again(sit_down, swarm, fitted):
    store(swarm, original := fitted[1].calibrated.to_text() + "# a remark\n")
    (analyst := sit_down(swarm)).press("Shift+F9")
    assert not analyst.panel("calibration").residual_view.isVisible()
    edit(analyst, "XX.D", "-0,25 -0.5")
    edit(analyst, "XX.A", "0.01, 0.02")
    assert [row[0] for row in analyst.table("calibration")] == ["XX.A *", "XX.B", "XX.D *"]
    assert stored(swarm).read_text() == original
    QTest.mouseClick(analyst.panel("calibration").buttons["calibration.accept"], Qt.MouseButton.LeftButton)
    analyst.wait()
    wanted = (("XX.A", 0.01, 0.02), ("XX.B", 0.3, 0.5), ("XX.D", -0.25, -0.5))
    assert (
        locator_options(analyst.review.model).delays_s
        == locator_options(phaselens.read(swarm).model).delays_s
        == wanted
    )
    assert [path.read_text() for path in stored(swarm).parent.glob("*.replaced-*")] == [original]
    analyst.press("Ctrl+Z")
    assert [path.read_text() for path in stored(swarm).parent.glob("*.toml")] == [original]
    assert analyst.table("calibration")[1][:2] == ("XX.D", "−0.300")


def test_the_mouse_selects_edits_and_discards(sit_down, swarm):
    (analyst := sit_down(swarm)).press("Ctrl+Shift+L")
    panel, left = analyst.panel("calibration"), Qt.MouseButton.LeftButton
    pixel = panel.map.scene.station_pixels[3]
    QTest.mouseClick(panel.map, left, pos=QPoint(round(pixel.real), round(pixel.imag)))
    assert panel.table.highlighted == 1
    analyst.click_row("calibration", 0)
    QTest.mouseDClick(
        panel.table.viewport(), left, pos=panel.table.visualRect(panel.table.row_model.index(0, 0)).center()
    )
    assert analyst.window.prompt.line.text() == "0.300 0.500"
    QTest.mouseClick(panel.buttons["calibration.discard"], left)
    assert analyst.remark.startswith("Discarded")


def test_a_model_written_elsewhere_is_never_replaced_unread(sit_down, swarm, fitted):
    (analyst := sit_down(swarm)).press("Ctrl+Shift+L")
    store(swarm, theirs := replace(fitted[1].calibrated, datum_km=0.5).to_text())
    analyst.press("Alt+Y")
    assert "written elsewhere" in analyst.shown
    assert (stored(swarm).read_text(), located_in(swarm), analyst.review.model.name) == (theirs, [None] * 6, NAME)
    analyst.press("Alt+Y")
    assert parse_calibrated_model(stored(swarm).read_text(), NAME) == fitted[1].calibrated
    store(swarm, edited := stored(swarm).read_text() + "# a remark\n")
    analyst.press("Ctrl+Z")
    assert "edited or replaced" in analyst.shown
    assert (stored(swarm).read_text(), located_in(swarm)) == (edited, [NAME] * 6)


@pytest.mark.parametrize(
    ("old", "new", "reason"), [("model = 1", "model = 2", "newer Phaselens"), ("]\n", "\n", "line")]
)
def test_a_model_that_cannot_be_used_is_named_and_left(sit_down, swarm, fitted, old, new, reason):
    store(swarm, text := fitted[1].calibrated.to_text().replace(old, new, 1))
    analyst = sit_down(swarm)
    assert (NAME in analyst.remark, analyst.review.model.name) == (True, "iasp91")
    assert reason in analyst.panel("calibration").notes.text()
    analyst.press("Ctrl+Shift+L Alt+Y")
    assert reason in analyst.shown
    assert (stored(swarm).read_text(), located_in(swarm)) == (text, [None] * 6)
    stored(swarm).unlink()
    analyst.press("Alt+Y")
    assert located_in(swarm) == [NAME] * 6


def test_an_accept_that_stops_after_the_model_leaves_the_former_one_as_a_copy(sit_down, swarm, fitted, monkeypatch):
    def stop(*_):
        raise OSError(5, "stopped", "journal")

    store(swarm, former := replace(fitted[1].calibrated, datum_km=0.5).to_text())
    analyst = sit_down(swarm)
    monkeypatch.setattr(ReviewStore, "record", stop)
    analyst.press("Ctrl+Shift+L Alt+Y")
    assert (located_in(swarm), phaselens.read(swarm).model) == ([None] * 6, fitted[1].model)
    assert [path.read_text() for path in stored(swarm).parent.glob("*.replaced-*")] == [former]


def test_escape_cancels_a_calibration(sit_down, swarm, hold_jobs):
    analyst, held = sit_down(swarm), hold_jobs("processes")
    analyst.hurry("Ctrl+Shift+L Alt+Y")
    analyst.qtbot.waitUntil(lambda: bool(held.pending))
    analyst.press("Escape")
    assert analyst.remark == "Cancelled: Calibrating. Dropped 1 waiting command."
    assert analyst.table("calibration") == []


def test_too_few_events_are_refused(sit_down, tmp_path):
    (analyst := sit_down(write_events(tmp_path / "few", QUAKES[:2]))).press("Ctrl+Shift+L")
    assert "needs at least 4 events" in analyst.alerts
    assert not analyst.window.docks.is_in_front("calibration")


def test_the_model_is_exported_but_not_over_the_input_or_the_folders_own(sit_down, swarm, tmp_path, monkeypatch):
    def export(key, path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        analyst.press(f"Alt+S {key}")
        return analyst.alerts or analyst.window.prompt.error.text()

    (analyst := sit_down(swarm)).press("Ctrl+Shift+L")
    edit(analyst, "XX.B", "0.2 0.4")
    export(1, tmp_path / "own.toml")
    assert locator_options(phaselens.read(swarm, model=tmp_path / "own.toml").model).delays_s[0] == ("XX.B", 0.2, 0.4)
    assert "SEISAN cannot hold" in export(2, tmp_path / "STATION0.HYP")
    analyst.press("Escape")
    assert "input files" in export(1, swarm / "0.xml")
    analyst.press("Escape")
    assert "only Accept writes" in export(1, stored(swarm))


def test_many_residuals_are_drawn_as_their_spread():
    rng = np.random.default_rng(1)
    before_s, after_s = rng.normal(0.1, 0.3, 20_000), rng.normal(0, 0.05, 20_000)
    table = {"phase": np.full(20_000, "Pg"), "distance_km": rng.uniform(0, 100, 20_000)}
    before, after = held_out_chart(table | {"before_s": before_s, "after_s": after_s}, "P").elements
    assert np.reshape(before.y, (-1, 3))[:, :2] == pytest.approx(np.tile([-0.2, 0.4], (12, 1)), abs=0.04)
    assert np.reshape(after.y, (-1, 3))[:, :2] == pytest.approx(np.tile([-0.05, 0.05], (12, 1)), abs=0.01)


def test_an_accepted_model_serves_other_events_and_detections(sit_down, swarm, fitted):
    (analyst := sit_down(swarm)).press("Ctrl+Shift+L Ctrl+Delete Alt+Y Ctrl+PgUp")
    model, controller = fitted[1].model, analyst.window.controller
    call = detection_call(controller.session, model=controller.session.chosen_model)
    assert {event.folder.unspliced_model for event in call.args[0]} == {model} == {analyst.review.model}
    analyst.press("L")
    assert analyst.review.event.origin.quality.model_text == pack_model(model)
