"""An origin, a magnitude and a mechanism are shown once, as labelled values, and panels only where they apply."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import obspy
import pytest
from obspy.geodetics import FlinnEngdahl, gps2dist_azimuth
from PySide6.QtCore import QRectF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from phaselens.core.events import Origin
from phaselens.gui.scenes.lines.chart_names import ChartNamesItem
from phaselens.plots.labels import place_names
from phaselens.session.results.magnitudes import calibration_formula
from phaselens.session.results.origin import previous_origin
from phaselens.session.results.origin_texts import origin_source
from phaselens.session.tools import origins
from phaselens_engine.source import parse_calibration
from samples import local_event, recording, write_local


@pytest.fixture
def picked(sit_down, tmp_path):
    return sit_down(write_local(tmp_path / "event", picks="manual"))


def click(analyst, name):
    strip = analyst.window.summary.strip
    QTest.mouseClick(strip, Qt.MouseButton.LeftButton, pos=strip.boxes()[analyst.summary[name]].center().toPoint())
    analyst.wait()


def tabs(analyst):
    analyst.window.docks.start_refresh()
    return {key for key, dock in analyst.window.docks.docks.items() if not dock.isHidden()}


def test_after_l_the_record_keeps_half_the_window_and_no_value_is_said_twice(sit_down, tmp_path):
    analyst = sit_down(recording("B_regional_2019_california"), out=tmp_path)
    window, height = analyst.window, analyst.window.summary.height()
    analyst.press("Ctrl+A L")
    window.controller.notify("test", "A warning that is long enough to take a second line. " * 4)
    for size in ((1366, 768), (1600, 900), (1920, 1080)):
        window.resize(*size)
        QApplication.processEvents()
        views = [view for view in (window.station_view, window.section_view) if view.isVisible()]
        assert (window.width(), window.height(), window.summary.height()) == (*size, height)
        assert sum(view.width() * view.height() for view in views) >= 0.5 * size[0] * size[1]
    elsewhere = " ".join(label.text() for label in window.findChildren(QLabel) if label.isVisible()) + analyst.remark
    origin = analyst.review.origin
    for name, number in (("Epicentre", f"{origin.latitude:.3f}"), ("Rms", analyst.summary["Rms"].text[:4])):
        assert number in analyst.summary[name].text
        assert number not in elsewhere


def test_the_strip_gives_the_change_from_the_origin_that_was_preferred_before(sit_down, tmp_path):
    event = local_event(picks="manual")
    filed = event.origins[0]
    filed.latitude, filed.time, filed.creation_info = 10.05, filed.time + 1, {"agency_id": "VUW"}
    event.write(str(write_local(tmp_path, origin=False) / "event.xml"), "QUAKEML")
    analyst = sit_down(tmp_path)
    assert analyst.summary["Origin"].tooltip == ("Origin from the input file (agency VUW).",)
    analyst.press("Shift+L")
    analyst.type("7")
    located, summary = analyst.review.origin, analyst.summary
    moved_km = gps2dist_azimuth(10.05, 20, located.latitude, located.longitude)[0] / 1000
    assert (summary["Epicentre"].note, summary["Depth"].note) == (f"{moved_km:.1f} km S", "3.0 km shallower")
    assert summary["Time"].note == f"−{(filed.time.ns - located.time_ns) / 1e9:.2f} s"
    analyst.press("Shift+P 1 L")
    assert previous_origin(analyst.review.event).imported
    assert str(analyst.summary["Origin"]) == "Origin 3 of 3: Located (change from origin 1:)"
    analyst.press("Shift+Right P")
    assert analyst.out_of_date == ["origin"]
    assert "its picks have changed" in analyst.summary["Origin"].tooltip[0]
    click(analyst, "Rms")
    assert analyst.window.docks.is_in_front("residuals")
    click(analyst, "Origin")
    assert analyst.window.docks.is_in_front("origins")


def test_the_fullest_strip_and_the_longest_region_fit_a_laptop(picked):
    picked.press("L M L")
    origins.set_mechanism(picked.review, (300, 45, -170))
    origins.set_mechanism(picked.review, (310, 55, -120))
    picked.press("Shift+Right P")
    strip, title = picked.window.summary.strip, picked.window.toolbar.title
    boxes = list(strip.boxes().values())
    assert len(boxes) == len(strip.values) == 9
    assert boxes[-1].right() <= strip.width() <= 1366
    assert picked.summary["Strike/dip/rake"].note == "was 300°/45°/−170°"
    widest = max(title.fontMetrics().horizontalAdvance(f"2020-01-01  {name.upper()}") for name in FlinnEngdahl().names)
    assert widest <= title.width() - 16

    picked.window.summary.setMaximumWidth(900)
    QApplication.processEvents()
    assert picked.summary["Picks"] not in strip.boxes()
    assert str(picked.summary["Picks"]) in strip.tooltip_at(boxes[0].center())


def test_a_magnitude_type_is_chosen_from_those_that_apply(picked):
    picked.press("M")
    panel, before = picked.panel("magnitude"), picked.summary["Magnitude"]
    assert (picked.remark, before.note) == ("Measured ML and Mw.", "was ML 2.5")
    assert [(one.label, one.text[:2]) for one in picked.values("magnitude").values()] == [
        ("Another type, 3 stations", "Mw")
    ]
    assert panel.method.text() == "Hutton & Boore (1987), Southern California"
    assert panel.method.details[0].startswith("ML = log A + 1.11 log(r / 100) + 0.00189 (r − 100) + 3,")
    picked.press("Ctrl+Shift+M")
    assert picked.summary["Magnitude"].note in (f"was {before.text}", "no change")
    picked.press("Shift+N")
    listed = picked.window.prompt.list
    assert [listed.topLevelItem(n).text(1)[:2] for n in range(listed.topLevelItemCount())] == ["ML", "Mc", "Mw"]
    picked.press("3")
    assert picked.panel("magnitude").types.currentText() == picked.view.scale == "Mw"
    panel.types.textActivated.emit("Mc")
    picked.wait()
    assert picked.panel("magnitude").table.row_model.columns[3].heading == "Mc"


def test_a_calibration_from_a_locators_file_has_its_formula_written_out():
    formula, symbols = calibration_formula(parse_calibration("1 1 0.0041 0 -1.682 vertical"))
    assert formula == "ML = log A + 1 log r + 0.0041 r − 1.682, for 0 to 1500 km."
    assert "vertical" in symbols


def test_a_distant_event_has_no_wadati_diagram_and_at_pkp_distances_no_magnitude_table(picked):
    review = picked.review
    assert "Wadati" in [chart.title for chart in picked.panel("residuals").charts]
    late = [replace(pick, time_ns=pick.time_ns + 500 * 10**9) for pick in review.event.picks if pick.phase == "S"]
    review.edit("distant S", put=late)
    origins.set_origin(review, Origin(review.reference_ns, -20, -130, 500))
    picked.press("M")
    assert "Wadati" not in [chart.title for chart in picked.panel("residuals").charts]
    panel = picked.panel("magnitude")
    assert not panel.table.isVisible()
    assert panel.caption.text() == picked.remark == "No magnitude type applies at these distances and this depth."


def test_a_panel_has_a_tab_once_it_applies_or_is_asked_for(sit_down, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    catalogue = obspy.read_events(str(folder / "event.xml"))
    catalogue[0].origins, catalogue[0].preferred_origin_id = [], None
    catalogue.write(str(folder / "event.xml"), "QUAKEML")
    analyst = sit_down(folder)
    assert (tabs(analyst), analyst.summary["Origin"].text) == ({"phases", "map", "picks", "report"}, "None yet")
    analyst.press("L F12 F12")
    assert tabs(analyst) == {"phases", "path", "map", "picks", "magnitude", "report"}
    assert all(map(analyst.window.docks.is_in_front, ("phases", "picks")))
    analyst.window.trigger("panel.events")
    assert "events" in tabs(analyst)
    analyst.press("F3")
    assert "events" not in tabs(analyst)


def test_the_focal_sphere_names_its_stations_without_overlap(sit_down, tmp_path):
    analyst = sit_down(recording("C_local_2010_corinth"), out=tmp_path)
    analyst.press("Ctrl+G 1")
    view = analyst.charts("motions")
    analyst.window.grab()
    stations = {pick.channel.station for pick in analyst.review.event.picks if pick.polarity and pick.phase == "P"}
    for plot in view.plots:
        [placed] = [item.placed() for item in plot.items if isinstance(item, ChartNamesItem)]
        assert (
            len(stations & {name for name, _, _ in placed})
            >= int(analyst.values("motions")["First motions fitted"].error[3:])
            > 8
        )
        assert not any(one[2].intersects(other[2]) for one, other in combinations(placed, 2))
        assert all(QRectF(0, 0, plot.vb.width(), plot.vb.height()).contains(box) for _, _, box in placed)
    assert all(word in view.plots[0].titleLabel.text for word in ("up", "down", "compression"))


def test_a_name_for_which_there_is_no_room_is_left_out():
    centres = place_names(np.full(30, 50 + 25j), np.full(30, 30 + 11j), 100 + 50j)
    placed = centres[np.isfinite(centres)]
    assert 4 <= len(placed) < 30
    assert all(abs((a - b).real) >= 30 or abs((a - b).imag) >= 11 for a, b in combinations(placed, 2))


def test_a_detection_is_called_automatic_and_not_from_the_input_file(picked):
    event = picked.review.event
    detected = replace(event, provenance=replace(event.provenance, score=5.0))
    assert [origin_source(one, one.origin) for one in (event, detected)] == ["Input file", "Automatic"]
