"""The array view, on made-up waves of a known slowness and back-azimuth."""

import shutil
import statistics

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from array_records import START, Wave, array_inventory, array_stream, scattered_places
from phaselens import jobs
from phaselens.cli.main import main
from phaselens.core.events.origins import parse_origin
from phaselens.gui.actions.array import routing
from phaselens.gui.actions.table import ACTIONS_BY_ID
from phaselens.operations.arrays.stack_picks import pick_stack
from phaselens.session import section
from phaselens.session.array import captions
from phaselens.session.tools import time_window

PLACES = scattered_places(8, 300)
FIRST, SECOND = Wave(6.0, 40.0, 120.0), Wave(3.0, 40.0, 135.0, size=0.7)
LATE_S = {"A02": 0.1, "A05": -0.1}
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def array_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("array")
    stream = array_stream(PLACES, (FIRST, SECOND), late_s=LATE_S, rate_hz=10.0, duration_s=200)
    stream.write(str(folder / "records.mseed"), "MSEED")
    array_inventory(PLACES, stream).write(str(folder / "stations.xml"), "STATIONXML")
    return folder


@pytest.fixture
def at_array(sit_down, array_files, tmp_path, monkeypatch):
    """An analyst with the cursor just after the first wave's onset at A00."""
    monkeypatch.setattr(jobs, "processes", jobs.threads)
    analyst = sit_down(shutil.copytree(array_files, tmp_path / "array"))
    time_window.place_cursor(analyst.review, true_ns(FIRST, "A00") + 500_000_000)
    return analyst


def true_ns(wave, code):
    return (START + wave.arrival_s(*PLACES[code]) + LATE_S.get(code, 0)).ns


def errors_s(analyst, wave, phase):
    return {
        code: (p.time_ns - true_ns(wave, code)) / 1e9 for (code, name), p in analyst.picks().items() if name == phase
    }


def state_of(analyst):
    return analyst.window.controller.array


def values_of(analyst):
    return dict(captions.measured_values(state_of(analyst).measurement))


def test_one_key_measures_the_wave_and_the_keys_of_the_traces_move_about_the_view(at_array):
    analyst, filter_before = at_array, at_array.review.filter
    analyst.press("Ctrl+Shift+B")
    state, window, values = state_of(analyst), analyst.window, values_of(analyst)
    assert (window.array_page.view.isVisible(), window.station_view.isVisible()) == (True, False)
    assert float(values["Back azimuth"].split("°")[0]) == pytest.approx(40, abs=1)
    assert float(values["Slowness"].split()[0]) == pytest.approx(6, abs=0.1)
    assert float(values["Distance if P"].split("°")[0]) == pytest.approx(72, abs=2)  # iasp91 has 6.0 s/deg at 72°

    cursor_ns, width_ns = state.cursor_ns, state.window_ns[1] - state.window_ns[0]
    analyst.press("Shift+Right Left Up Up +")
    assert state.cursor_ns - cursor_ns == pytest.approx(9 * width_ns / 400, rel=1e-3)
    assert state.slowness_s_per_deg > 6.1
    assert f"{state.slowness_s_per_deg:.2f} s/deg" in analyst.status("cursor")
    assert state.window_ns[1] - state.window_ns[0] == pytest.approx(width_ns / 2)
    start_ns = state.window_ns[0]
    analyst.press("Alt+Right Ctrl+Up")
    assert (state.window_ns[0] - start_ns, state.gain) == (pytest.approx(width_ns / 8), 2)
    analyst.press("R . . ,")
    assert 0 < state.cursor_ns - cursor_ns <= 1e9 / state.trace.rate_hz
    analyst.press("W Shift+Z")
    assert state.window_ns[1] - state.window_ns[0] == pytest.approx(8e9 * state.beam.period_s)
    analyst.press("Shift+Z Tab")
    assert state.slowness_s_per_deg == pytest.approx(3, abs=0.3)
    analyst.press("Ctrl+Shift+B")
    assert state.beam.slowness_s_per_deg == pytest.approx(3, abs=0.15)
    assert values_of(analyst)["Distance if P"] == "no P has this slowness"
    assert analyst.view.armed == "PKPbc"

    analyst.press("Shift+Up")
    assert "does not work in the array view" in analyst.remark
    analyst.press("?")
    assert "Next or previous peak" in window.help_sheet.toPlainText()
    analyst.press("Esc Esc")
    assert (window.station_view.isVisible(), window.docks.is_in_front("picks")) == (True, True)
    assert (analyst.view.cursor_ns - true_ns(SECOND, "A00")) / 1e9 == pytest.approx(0, abs=0.2)
    assert (analyst.review.filter, analyst.picks()) == (filter_before, {})


def test_one_pick_serves_every_station_as_one_edit_and_moves_as_one(at_array):
    analyst = at_array
    analyst.press("Ctrl+Shift+B Space")
    first, errors = analyst.picks(), errors_s(analyst, FIRST, "P")
    assert errors.keys() == PLACES.keys()
    assert statistics.median(errors.values()) == pytest.approx(0, abs=0.2)
    assert max(errors.values()) - min(errors.values()) < 0.04  # so the stations' own delays of 0.1 s are in them
    assert all(pick.direction.slowness_s_per_deg == pytest.approx(6, abs=0.2) for pick in first.values())

    analyst.press("Shift+Right U")
    reach_s = (state_of(analyst).cursor_ns - state_of(analyst).onset_ns) / 1e9
    assert all(p.upper_uncertainty_s == pytest.approx(reach_s, abs=0.03) for p in analyst.picks().values())
    analyst.press("] V")
    moved = analyst.picks()
    assert {key: pick.id for key, pick in moved.items()} == {key: pick.id for key, pick in first.items()}
    assert all((moved[key].time_ns - first[key].time_ns) / 1e9 == pytest.approx(reach_s, abs=1e-5) for key in first)
    assert all(pick.upper_uncertainty_s > reach_s + 0.03 for pick in moved.values())
    analyst.press("Shift+R")
    analyst.type("Pdif")
    assert {phase for _, phase in analyst.picks()} == {"Pdif"}
    analyst.press("Delete")
    assert analyst.picks() == {}
    analyst.press("Ctrl+Z " * 5)
    assert analyst.picks() == first
    analyst.press("Ctrl+Z")
    assert analyst.picks() == {}


def test_a_pick_on_another_wave_gets_that_waves_delays_and_moves_no_pick_unasked(at_array):
    analyst = at_array
    analyst.hurry("Ctrl+Shift+B Space Tab")
    analyst.wait()
    first = analyst.picks()
    analyst.press("Space")
    assert (analyst.remark.split(",")[0], analyst.picks()) == ("The wave is measured", first)
    assert (state_of(analyst).cursor_ns - (START + SECOND.time_s).ns) / 1e9 == pytest.approx(0, abs=0.2)
    analyst.press("P")
    assert "is picked on another wave" in analyst.window.prompt.title.text()
    analyst.press("Return")
    assert analyst.picks() == first
    analyst.press("Shift+Tab Shift+Tab Ctrl+Shift+B Tab Shift+Left 6 Space")
    errors = errors_s(analyst, SECOND, "PcP")
    assert len(errors) == 8
    assert max(errors.values()) - min(errors.values()) < 0.05
    assert first.items() <= analyst.picks().items()


def test_an_analysts_own_pick_is_replaced_only_on_request(at_array):
    analyst = at_array
    analyst.press("P Ctrl+Shift+B Space")
    [own] = analyst.picks().values()
    assert "already at A00" in analyst.window.prompt.title.text()
    analyst.press("2")
    assert (len(analyst.review.event.picks), own in analyst.review.event.picks) == (8, False)
    analyst.press("Ctrl+Z Space Return")
    assert (len(analyst.review.event.picks), analyst.picks()["A00", "P"]) == (8, own)

    analyst.press("Esc Down Right P")
    moved_by_hand = analyst.picks()["A01", "P"]
    analyst.press("Ctrl+Shift+B Right Space")
    assert analyst.remark.startswith("Moved P at 6 stations")
    assert "Kept the picks at A00, A01" in analyst.remark
    assert (analyst.picks()["A00", "P"], analyst.picks()["A01", "P"]) == (own, moved_by_hand)


def test_a_station_is_left_out_of_the_aligned_traces_and_put_back(at_array):
    analyst = at_array
    analyst.press("Ctrl+Shift+B Space Alt+R H")
    state, view = state_of(analyst), analyst.window.array_page.view
    assert "XX.A00" in state.rows
    assert "XX.A00" not in state.measurement.aligned
    assert captions.left_out_wordings(state)[0] == "Left out: A00 (it is hidden)."
    analyst.press("Space")
    errors = errors_s(analyst, FIRST, "P")
    assert errors.keys() == PLACES.keys() - {"A00"}
    assert statistics.median(errors.values()) == pytest.approx(0, abs=0.2)  # although the centre has moved

    [column] = view.scene(state).columns
    QTest.mouseClick(view, LEFT, pos=QPoint(16, round(column.rows["XX.A00"].center().y())))
    analyst.wait()
    assert (len(state.measurement.aligned), analyst.view.hidden) == (8, ())
    analyst.press("Ctrl+P")
    assert state_of(analyst) is None
    zeros_ns = {code: section.row_zero_ns(analyst.review, f"XX.{code}") for code in PLACES}
    assert all(abs(zeros_ns[code] - true_ns(FIRST, code)) < 0.3e9 for code in errors)
    assert min(zeros_ns.values()) < zeros_ns["A00"] < max(zeros_ns.values())  # although it has no pick
    analyst.press("L")
    assert analyst.review.distance_azimuth("XX.A00").back_azimuth_deg == pytest.approx(40, abs=2)

    analyst.press("Ctrl+Shift+B Delete R I")
    assert "Model's P" in values_of(analyst)
    analyst.press("1")
    assert errors_s(analyst, FIRST, "P").keys() == PLACES.keys()


def test_automatic_picks_from_a_stack_are_accepted_together(at_array):
    analyst = at_array
    analyst.press("Ctrl+Shift+B")
    analyst.review.apply("automatic picks", pick_stack(state_of(analyst).measurement.alignment).event)
    analyst.press("X")
    assert [pick.status for pick in analyst.review.event.picks] == ["rejected"] * 8
    analyst.press("Ctrl+Z Y Shift+E")
    assert [(pick.status, pick.onset) for pick in analyst.review.event.picks] == [("confirmed", "emergent")] * 8


def test_the_mouse_moves_the_cursor_beams_picks_and_zooms(at_array):
    analyst = at_array
    analyst.press("Ctrl+Shift+B -")
    state, view = state_of(analyst), analyst.window.array_page.view
    QTest.mouseDClick(view, LEFT, pos=view.scene(state).point_of((START + 136).ns, 3.1).toPoint())
    analyst.wait()
    assert state.beam.slowness_s_per_deg == pytest.approx(3, abs=0.15)

    scene = view.scene(state)
    onset = QPoint(round(scene.point_of((START + 135).ns, 0).x()), round(scene.beam_box.center().y()))
    QTest.mouseDClick(view, LEFT, pos=onset)
    analyst.wait()
    before = errors_s(analyst, SECOND, "PKPbc")
    assert before == pytest.approx(dict.fromkeys(PLACES, 0), abs=0.15)
    QTest.mousePress(view, LEFT, pos=onset)
    QTest.mouseMove(view, onset + QPoint(10, 0))
    QTest.mouseRelease(view, LEFT, pos=onset + QPoint(10, 0))
    analyst.wait()
    dragged_s = scene.scale.seconds(10) - scene.scale.seconds(0)
    assert errors_s(analyst, SECOND, "PKPbc") == pytest.approx({k: s + dragged_s for k, s in before.items()}, abs=1e-3)

    width_ns, at = state.window_ns[1] - state.window_ns[0], QPointF(onset)
    no_keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(
        view, QWheelEvent(at, at, QPoint(), QPoint(0, 120), *no_keys, Qt.ScrollPhase.NoScrollPhase, False)
    )
    assert state.window_ns[1] - state.window_ns[0] == pytest.approx(0.75 * width_ns)


def test_a_new_filter_beams_again_and_esc_cancels_a_beam(at_array, hold_jobs):
    analyst, held = at_array, hold_jobs("processes")
    analyst.hurry("Ctrl+Shift+B Space Esc")
    held.finish_all()
    assert (state_of(analyst), analyst.picks()) == (None, {})
    assert analyst.remark.startswith("Cancelled: Beaming")

    analyst.hurry("Ctrl+Shift+B")
    held.finish_all()
    analyst.wait()
    analyst.press("Shift+F")
    analyst.hurry(text="0.3-1.2")
    analyst.hurry("Return")
    analyst.qtbot.waitUntil(lambda: bool(held.pending))
    held.finish_all()
    analyst.wait()
    assert str(state_of(analyst).beam.filter) == "0.3-1.2 Hz"
    assert state_of(analyst).beam.slowness_s_per_deg == pytest.approx(6, abs=0.1)
    analyst.hurry("G Right")
    held.finish_all()
    analyst.wait()
    assert state_of(analyst).beam.filter.low_hz == 0.5


def test_both_pages_are_saved_as_pictures(at_array, monkeypatch, tmp_path):
    paths = [tmp_path / "beam.png", tmp_path / "aligned.svg"]
    answers = iter(paths)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(next(answers)), ""))
    at_array.press("Ctrl+Shift+B Ctrl+Shift+P Alt+R Ctrl+Shift+P")
    assert QImage(str(paths[0])).width() == 2600
    assert all(f">{text}<" in paths[1].read_text(encoding="utf-8") for text in ("Stack", *PLACES))


def test_the_command_draws_the_same_figure(array_files, tmp_path):
    path = tmp_path / "beam.svg"
    arguments = [str(array_files), "--out", str(tmp_path), "--time", "2020-03-04T05:17:00", "-o", str(path)]
    assert main(["beam", *arguments]) == 0
    assert all(
        f">{text}<" in path.read_text(encoding="utf-8") for text in ("Slowness map", "Vespagram", "Distance if P")
    )


def test_an_event_with_no_array_says_why(at_array):
    at_array.press("H " * 6 + "Ctrl+Shift+B")
    assert state_of(at_array) is None
    assert "needs at least 3 stations" in at_array.alerts


def test_the_views_counterparts_stand_for_real_actions():
    assert routing.COUNTERPARTS.keys() <= ACTIONS_BY_ID.keys()
    assert all(any(name.startswith(start) for name in ACTIONS_BY_ID) for start in routing.UNCHANGED + routing.REFUSED)


def test_identify_lists_each_phases_slowness_beside_the_measured_one(sit_down, array_files, tmp_path):
    # By ObsPy's TauP, P from 600 km takes 612.5 s to 70°, with 5.91 s/deg.
    origin = parse_origin(f"{START + FIRST.time_s - 612.5},46.2,60.5,600")
    analyst = sit_down(shutil.copytree(array_files, tmp_path / "array"), origin=origin)
    time_window.place_cursor(analyst.review, true_ns(FIRST, analyst.view.station[3:]))
    analyst.press("I")
    first = analyst.window.prompt.list.topLevelItem(0)
    assert (first.text(1), float(first.text(first.columnCount() - 1).removesuffix(" s/deg"))) == (
        "P",
        pytest.approx(5.91, abs=0.15),
    )
