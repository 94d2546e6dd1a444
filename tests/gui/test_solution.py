from dataclasses import replace

import obspy
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from phaselens.core.events import Amplitude, Magnitude
from samples import recording, saved_events, write_local


@pytest.fixture
def picked(sit_down, tmp_path):
    return sit_down(write_local(tmp_path / "event", picks="manual"))


def test_locating_is_saved_and_can_be_undone(picked, tmp_path):
    filed = picked.review.origin
    picked.press("L")
    assert (picked.remark, picked.summary["Origin"].text, "Rms" in picked.summary) == ("Located.", "Located", True)
    picked.press("Shift+L")
    picked.type("7")
    assert picked.review.origin.depth_km == 7
    picked.press("Ctrl+S")
    [event] = saved_events(tmp_path)
    assert (len(event.origins), event.preferred_origin().depth) == (3, 7000)
    picked.press("Ctrl+Z Ctrl+Z Ctrl+S")
    assert picked.review.origin == filed
    assert len(saved_events(tmp_path)[0].origins) == 1


def test_raw_waveforms_gain_predictions_from_their_picks(sit_down, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    catalogue = obspy.read_events(str(folder / "event.xml"))
    catalogue[0].origins, catalogue[0].preferred_origin_id = [], None
    catalogue.write(str(folder / "event.xml"), "QUAKEML")
    analyst = sit_down(folder)
    assert analyst.review.predictions is None
    analyst.press("L")
    assert (analyst.review.origin.latitude, analyst.review.origin.longitude) == pytest.approx((10, 20), abs=0.01)
    assert analyst.review.overlay is not None


def test_too_few_picks_are_explained(analyst):
    analyst.press("P L")
    assert "Too few picks" in analyst.alerts
    assert analyst.review.own_origin is None


def test_the_worst_residual_by_key_and_a_pick_by_its_point(picked):
    late = picked.picks()["FAR", "S"]
    picked.review.edit("late", put=[replace(late, time_ns=late.time_ns + 2 * 10**9)])
    picked.press("F7 T")
    assert picked.review.current_pick.id == late.id
    charts, near = picked.charts("residuals"), picked.picks()["NEAR", "P"]
    assert "vp/vs" in " ".join(plot.titleLabel.text for plot in charts.plots)
    picked.window.grab()
    assert all(plot.getAxis(side).autoSIPrefixScale == 1 for plot in charts.plots for side in ("left", "bottom"))
    point = QPointF(picked.review.distance_azimuth("XX.NEAR").distance_km, picked.review.residual_s(near))
    QTest.mouseClick(
        charts.viewport(), Qt.MouseButton.LeftButton, pos=charts.mapFromScene(charts.plots[0].vb.mapViewToScene(point))
    )
    assert picked.view.station == "XX.NEAR"
    assert picked.review.current_pick is not None


def test_the_magnitude_is_measured_adjusted_and_saved(picked, tmp_path):
    picked.press("M")
    assert picked.summary["Magnitude"].label == "Magnitude, 3 stations"
    before = picked.table("magnitude")[0]
    picked.press("N Ctrl+M Ctrl+M")
    assert picked.view.instrument == "Wood-Anderson"
    assert picked.table("magnitude")[0][-1].strip() == "by hand"
    assert float(picked.table("magnitude")[0][3]) < float(before[3])
    picked.press("Ctrl+Shift+M")
    assert (picked.summary["Magnitude"].label, picked.remark) == ("Magnitude, 2 stations", "XX.NEAR is left out of ML.")
    picked.command("calibration of ML")
    picked.type("richter")
    assert picked.panel("magnitude").method.text() == "Richter (1958), Southern California"
    picked.press("Ctrl+S")
    [event] = saved_events(tmp_path)
    # Besides the input's magnitude and our ML, there is an Mw with one amplitude at each of the three stations.
    assert (len(event.magnitudes), len(event.station_magnitudes), len(event.amplitudes)) == (3, 4 + 3, 6 + 3)
    assert event.preferred_magnitude().mag == picked.review.magnitude
    assert picked.review.store.reopened().contents.items == picked.review.items
    picked.press("Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z")
    assert picked.review.magnitude == 2.5


def test_a_fitted_mechanism_feeds_the_overlay(sit_down, tmp_path):
    analyst = sit_down(recording("C_local_2010_corinth"), out=tmp_path)
    analyst.press("F8")
    assert len(analyst.charts("motions").plots) == 1
    analyst.press("Ctrl+G 1 Ctrl+S")
    assert analyst.review.predictions.mechanism == analyst.review.mechanism is not None
    plane = saved_events(tmp_path)[0].preferred_focal_mechanism().nodal_planes.nodal_plane_1
    assert (plane.strike, plane.dip, plane.rake) == analyst.review.mechanism
    analyst.press("Ctrl+Z")
    assert analyst.review.mechanism is None


def test_ctrl_u_finds_the_mechanism_again_for_a_new_origin(sit_down, tmp_path):
    analyst = sit_down(recording("C_local_2010_corinth"), out=tmp_path)
    analyst.press("Ctrl+G 1 L")
    assert [result.kind for result in analyst.review.out_of_date] == ["mechanism"]
    analyst.press("Ctrl+U")
    assert (analyst.review.out_of_date, analyst.remark) == ([], "Updated the mechanism.")


def test_a_bulletin_from_the_window(picked, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "b.txt"), ""))
    picked.command("bulletin")
    assert (tmp_path / "b.txt").read_text().count("NEAR") >= 3


def test_a_location_holds_what_is_chosen(picked):
    filed = picked.review.origin
    picked.press("Ctrl+L 2")
    assert picked.review.own_origin.quality.fixed == ("epicentre",)
    assert (picked.review.origin.latitude, picked.review.origin.depth_km) == (filed.latitude, filed.depth_km)
    picked.command("correct the stations")
    assert "need at least 3" in picked.alerts


def test_the_coda_is_ended_moved_and_rejected_by_key(picked, tmp_path):
    picked.press("M Shift+Right Shift+Right Tab Tab Shift+K")
    first = picked.table("magnitude")[0]
    picked.press("Shift+Right Shift+K")
    moved = picked.table("magnitude")[0]
    assert (float(moved[2]) > float(first[2]), moved[-1].strip(), picked.remark[:4]) == (True, "by hand", "Coda")
    picked.press("Ctrl+S")
    [event] = saved_events(tmp_path)
    [coda] = [amplitude for amplitude in event.amplitudes if amplitude.type == "END"]
    assert (coda.pick_id.get_referred_object().phase_hint, event.preferred_magnitude().magnitude_type) == ("P", "ML")
    picked.press("Ctrl+Shift+M Shift+N 1")
    assert picked.panel("magnitude").types.currentText() == "ML"
    assert [magnitude.type for magnitude in picked.review.items_of_type(Magnitude)] == ["Mw", "ML"]
    assert len(picked.panel("magnitude").plot.points()) == 6


def test_a_swing_is_read_on_any_instrument(picked):
    picked.press("B Ctrl+M Ctrl+M")
    [reading] = picked.review.items_of_type(Amplitude)
    assert (reading.kind, picked.remark[:2]) == ("displacement", "A ")
    assert reading.value == pytest.approx(abs(reading.extremes[1] - reading.extremes[3]) / 2)
    assert not picked.window.station_view.grab().isNull()


def test_the_panel_gives_the_period_of_a_reading_for_mb(sit_down, tmp_path):
    analyst = sit_down(recording("A_tele_shallow_2015_illapel_BH"), out=tmp_path)
    analyst.press("M")
    periods_s = {a.channel.station: a.period_s for a in analyst.review.items_of_type(Amplitude) if a.kind == "mb"}
    notes = {cells[0]: cells[4] for cells in analyst.table("magnitude") if cells[3]}
    assert len(notes) > 3
    assert all(note.endswith(f"period {periods_s[code]:.2f} s") for code, note in notes.items())
