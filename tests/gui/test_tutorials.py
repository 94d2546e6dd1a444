"""The tutorials, followed with the keys, commands and code on their pages, and held against the demos' true values."""

import csv
import re
from functools import partial
from pathlib import Path

import numpy as np
import obspy
import pytest
from PySide6.QtCore import QModelIndex, QPointF, Qt
from PySide6.QtWidgets import QAbstractItemView, QFileDialog, QLabel

import phaselens
from phaselens.gui.panels.catalog.event_table import CatalogTable
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.station_view import StationView
from phaselens.gui.window import running
from phaselens.io.demo import local_network, teleseism
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.session import captions
from phaselens_engine import load_model
from phaselens_engine.earth import distance_azimuth_between
from tutorial_steps import TUTORIALS, steps

ROOT = QModelIndex()


def on_screen(window):
    """The texts of the visible labels, labelled values and tables."""
    texts = [label.text() for label in window.findChildren(QLabel) if label.isVisible()]
    for strip in (strip for strip in window.findChildren(ValueStrip) if strip.isVisible()):
        texts += [text for value in strip.values for text in (value.label, value.text, value.error, value.note)]
    for model in (view.model() for view in window.findChildren(QAbstractItemView) if view.isVisible()):
        for column in range(model.columnCount(ROOT)):
            texts.append(model.headerData(column, Qt.Orientation.Horizontal))
            texts += [model.index(row, column).data() for row in range(model.rowCount(ROOT))]
    return "\n".join(" ".join(str(text).split()) for text in texts)


@pytest.fixture
def follow(cli, sit_down, tmp_path, monkeypatch):
    """Yields the window after each step of a page, once it shows all that the step quotes."""
    monkeypatch.chdir(tmp_path)
    analysts = []
    monkeypatch.setattr(running, "run_window", lambda _, opener: analysts.append(sit_down(opener=opener)))

    def walk(page):
        for step in steps(page):
            if name := re.search(r"save the event as `(.+?)`", step.prose):
                monkeypatch.setattr(QFileDialog, "getSaveFileName", partial(lambda path, *_: (path, ""), name[1]))
            if step.keys:
                analysts[0].press(step.keys)
            for words in step.commands:
                status, _, errors = cli(*words or ["demo"])
                assert status == 0, errors
            window = analysts[0].window
            window.docks.refresh()
            analysts[0].qtbot.waitUntil(lambda window=window: not window.docks.is_refreshing)
            shown = on_screen(window)
            assert [text for text in step.quotations if text not in shown] == [], f"{step.title}:\n{shown}"
            yield step, analysts[0]

    return walk


def envelope_tooltip(analyst, component, time_s):
    """The lines of the tooltip on a component's baseline, at a time after the origin."""
    analyst.window.grab()
    view = analyst.window.findChild(StationView)
    scene = view.painted_scene
    return view.tooltip_at(QPointF(scene.scale.x(time_s), scene.baselines[component])).splitlines()


def km_apart(origin, true):
    path = distance_azimuth_between((origin.latitude, origin.longitude), (true.latitude, true.longitude))
    depth_km = origin.depth / 1000 if hasattr(origin, "depth") else origin.depth_km
    return np.hypot(path.distance_km, depth_km - true.depth_km)


def text_of(page):
    return " ".join((TUTORIALS / f"{page}.md").read_text(encoding="utf-8").split())


def test_the_tutorial_of_a_distant_earthquake(follow):
    page, true = text_of("distant-earthquake"), teleseism.ORIGIN
    plane = "/".join(f"{deg:g}°" for deg in teleseism.MECHANISM).replace("-", "−")
    assert f"{-true.latitude:g}°S {-true.longitude:g}°W, {true.depth_km:g} km deep, Mw {teleseism.MAGNITUDE}" in page
    assert plane in page
    for step, analyst in follow("distant-earthquake"):
        if step.title == "Pick P":
            pick = analyst.picks()["SYN01", "P"]
            [record] = obspy.read(next(analyst.review.entry.sources[0].path.parent.glob("*SYN01*"))).select(
                component="Z"
            )
            onset = obspy.UTCDateTime(ns=pick.time_ns)
            assert record.slice(onset, onset + 1).data.mean() < -10 * record.slice(onset - 20, onset - 1).data.std()
            assert (pick.polarity, "trace goes down" in step.prose) == ("negative", True)
        if step.title == "Fit the moment tensor":
            fitted = analyst.values("fit")
            assert analyst.panel("magnitude").caption.text() == "The preferred Mw 6.65 is from the waveform fit."
            blue, orange = (envelope_tooltip(analyst, 1, time_s) for time_s in (778, 802))
            assert blue[1].startswith("Mainly PcS, which left the source as P:")
            assert not any("PcS" in line for line in blue[2:])
            assert orange[1].startswith("Mainly sPmPS, which left the source as SV:")
            assert (
                orange[-1]
                == "The prediction is unreliable here: it omits the waves that reverberate in the crust after S."
            )
        if step.title in ("Pick P", "Fit the moment tensor"):
            [marker] = (marker for marker in analyst.review.overlay.markers if marker.phase == "sP")
            assert captions.envelope_phase(analyst.review, 0, 1, marker.time_ns + 3 * 10**9) == "sP"
    p_s, pp_s = load_model().arrivals(true.depth_km, [33.53], ["P", "pP"]).time_s
    assert (analyst.picks()["SYN01", "pP"].time_ns - pick.time_ns) / 1e9 == pytest.approx(pp_s - p_s, abs=0.3)
    assert float(fitted["Mw"].text) == pytest.approx(teleseism.MAGNITUDE, abs=0.1)
    angles = [float(deg) for deg in re.findall(r"-?\d+", fitted["Other plane"].text.replace("−", "-"))]
    assert angles == pytest.approx(teleseism.MECHANISM, abs=5)
    [event] = obspy.read_events("event.xml")
    assert km_apart(event.preferred_origin(), true) < 5
    magnitudes = {magnitude.magnitude_type: magnitude.mag for magnitude in event.magnitudes}
    assert teleseism.MAGNITUDE - 0.5 < magnitudes["mb"] < teleseism.MAGNITUDE
    assert magnitudes["mB_BB"] == pytest.approx(teleseism.MAGNITUDE, abs=0.2)
    assert (event.preferred_magnitude().magnitude_type, event.preferred_magnitude().mag) == ("Mw", magnitudes["Mw"])
    assert (len(event.picks), bool(event.preferred_focal_mechanism().moment_tensor)) == (49, True)
    docks = analyst.window.docks
    analyst.press("Ctrl+Return")
    assert (docks.is_in_front("fit"), captions.station_warnings(analyst.review)) == (False, [])
    assert analyst.table("events")[0][1] == fitted["Mw"].text
    analyst.press("Ctrl+Home")
    assert docks.is_in_front("fit")


def test_the_tutorial_of_a_local_network(follow):
    page, truth = text_of("local-network"), local_network.hour_of_earthquakes()
    largest, sites = max(truth, key=lambda one: one.ml), {site.code: site for site in local_network.SITES}
    assert f"{len(truth)} earthquakes with a b-value of {local_network.B_VALUE}" in page
    assert f"ML {largest.ml:.1f} at a depth of {largest.origin.depth_km:.1f} km" in page
    assert f"its true delay is {sites['LOC4'].p_delay_s} s" in page
    for step, analyst in follow("local-network"):
        if step.title == "Inspect the largest":
            assert km_apart(analyst.review.event.origin, largest.origin) < 1
            assert analyst.picks()["LOC2", "P"].polarity == "negative"
            assert local_network.direct_waves(largest, sites["LOC2"])[0].motion[0] < 0
            s_wave = local_network.direct_waves(largest, sites["LOC7"])[1]
            assert analyst.view.station == "XX.LOC7"
            assert (analyst.view.cursor_ns - largest.origin.time_ns) / 1e9 == pytest.approx(
                s_wave.travel_time_s, abs=0.03
            )
            assert analyst.panel("magnitude").caption.text().startswith("The detector's readings are not kept. M ")
            assert {row[-1] for row in analyst.table("magnitude")} == {"not kept"}
            analyst.window.grab()
            scene = analyst.window.findChild(StationView).painted_scene
            pick_x = scene.x_of(analyst.view.cursor_ns)
            boxes = [box for box, marker in scene.marker_labels if marker.phase == "Sg"]
            assert [box.left() < pick_x < box.right() for box in boxes] == [False] * 3
        if step.title == "Finish the event":
            listed = analyst.table("events")[1][0].split()[1]
            assert f"Finished {listed}:" in on_screen(analyst.window)
        if step.title.startswith("Calibrate"):
            assert analyst.panel("calibration").prepared.depth_charts[1].x_label == "P rays"
        if step.title == "Look at the catalogue":
            columns = analyst.window.findChild(CatalogTable).row_model.columns
            order = {column.heading: column.drop_order for column in columns}
            assert min(order["Type"], order["Scale"]) > order["ERZ"]
            for name in ("rms_s", "horizontal_error_km", "depth_error_km", "shift_km"):
                rows = analyst.window.findChild(CatalogTable).row_model.rows
                assert {len(row.cells[list(TABLE_COLUMNS).index(name)].partition(".")[2]) for row in rows} == {3}
        if step.title.startswith("Detect"):
            assert "Detection saved" in on_screen(analyst.window)
            assert analyst.summary["Magnitude"].note == "automatic"
        if step.title.startswith("Relocate"):
            assert analyst.summary["Magnitude"].note == "automatic, for origin 1"
            assert (analyst.summary["Relative"].label, analyst.summary["Relative"].note) == ("Relative RMS", "")
            assert analyst.review.event.origin.quality.ellipse.major_km < 0.1
    rows = list(csv.DictReader(Path("catalogue.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["status"] for row in rows].count("reviewed") == 2
    assert len(phaselens.read("demo-continuous", status="automatic").catalog) == 58
    events = phaselens.read("catalogue.xml").catalog
    assert len(events) == len(rows) == len(truth)
    assert max(km_apart(event.origin, one.origin) for event, one in zip(events, truth, strict=True)) < 1.5
    assert [event.magnitude.value for event in events] == pytest.approx([one.ml for one in truth], abs=0.2)
    for event in events:  # only the reviewed events' magnitudes have followed their origins
        assert event.magnitude.origin_id in (event.origins[0].id, event.origin.id)
    assert sum(event.magnitude.origin_id == event.origin.id for event in events) == 2
    law = phaselens.catalog(events).summary
    assert re.search(r"Completeness\W+0\.8 .*b-value\W+1\.0\d", law, re.DOTALL)
    assert "b-value of 1.0, above the completeness magnitude of 0.8" in page


def test_the_tutorial_of_python(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, truth, names = text_of("python"), local_network.month_of_earthquakes(), {}
    for step in steps("python"):
        exec(step.block("python"), names)
        assert capsys.readouterr().out == step.block("text")
    first = truth[0].origin
    assert f"{first.latitude:.3f}°N {first.longitude:.3f}°E, {first.depth_km:.1f} km deep" in page
    assert km_apart(names["result"].event.origin, first) < 0.5
    assert f"true ML is {truth[0].ml:.1f}" in page
    assert names["magnitude"].value == pytest.approx(truth[0].ml, abs=0.1)
    assert local_network.direct_waves(truth[0], local_network.SITES[0])[0].motion[0] < 0
    assert [names["families"].get(event.id, 0) for event in names["data"].catalog] == [one.cluster for one in truth]
    depths_km = np.array([one.origin.depth_km for one in truth if one.cluster == 1])
    assert f"true extent is {np.ptp(depths_km):.1f} km" in page
    assert np.std(names["after"] - depths_km) < 0.02
    assert sorted(path.name for path in tmp_path.iterdir()) == ["relocated.csv", "relocated.xml"]
