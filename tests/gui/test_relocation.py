"""Relocating by double difference in the window, the views before and after it, and families of similar events."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth
from PySide6.QtGui import QImage

import phaselens
from example_data import write_events
from phaselens.core.events.out_of_date import out_of_date
from phaselens.gui.scenes.catalog.symbols import level_colours
from phaselens.operations.bulletin import heading_lines
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.processing.residuals import residuals
from repeaters import write_repeaters

RNG = np.random.default_rng(3)
COUNT = 10
# A fault 200 m long that strikes north, and one event far from it.
FAULT = [(3600 * n, 40.02 + 0.0002 * n, 30.01, 7 + 0.01 * (n % 3)) for n in range(COUNT)]
LONE = (3600 * COUNT, 39.7, 30.4, 9)


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """The events with exact picks, and with origins that are some hundreds of metres off."""
    data = phaselens.read(write_events(tmp_path_factory.mktemp("exact"), [*FAULT, LONE], {}))
    folder, events = tmp_path_factory.mktemp("listed"), data.catalog.to_obspy()
    errors = RNG.normal(0, 1, (len(events), 3)) * (0.004, 0.004, 400)
    for event, (north, east, down) in zip(events, errors - errors[:COUNT].mean(axis=0), strict=True):
        origin = event.origins[0]
        origin.latitude, origin.longitude = origin.latitude + north, origin.longitude + east
        origin.depth += down
    events.write(str(folder / "events.xml"), "QUAKEML")
    for path in data.files:
        if not path.stem.isdigit():
            shutil.copy(path, folder)
    return folder


@pytest.fixture
def cluster(listed, tmp_path, monkeypatch):
    monkeypatch.setattr("phaselens.jobs.processes", phaselens.jobs.threads)
    return shutil.copytree(listed, tmp_path / "cluster")


@pytest.fixture
def repeaters(tmp_path, monkeypatch):
    monkeypatch.setattr("phaselens.jobs.processes", phaselens.jobs.threads)
    return write_repeaters(tmp_path / "repeaters")


def open_catalog(sit_down, folder):
    analyst = sit_down(folder, model="iasp91")
    analyst.press("Shift+F4")
    analyst.catalog = analyst.window.catalog
    analyst.qtbot.waitUntil(lambda: "reading" not in analyst.catalog.caption.text(), timeout=60_000)
    return analyst


def column(analyst, name):
    return [row.cells[list(TABLE_COLUMNS).index(name)] for row in analyst.catalog.table.row_model.rows]


def filter_by(analyst, text):
    analyst.press("F Backspace")
    analyst.type(text)
    return len(analyst.catalog.table.row_model.rows)


def relocated(folder):
    return [event.origin.is_relative for event in phaselens.read(folder).catalog]


def width_m(scene):
    """Return how far the fault's events spread from east to west on a map."""
    return 1000 * np.ptp(scene.pixels.real[:COUNT]) * scene.viewport.km_per_pixel


def test_one_key_relocates_the_queue_as_one_step_and_lists_what_it_left_out(sit_down, cluster):
    analyst, before = open_catalog(sit_down, cluster), phaselens.read(cluster).catalog
    analyst.press("Ctrl+R")
    after = phaselens.read(cluster).catalog
    assert relocated(cluster) == [True] * COUNT + [False]
    assert {event.status for event in after} == {"new"}
    assert f"{COUNT} relocated" in analyst.catalog.caption.text()
    area = analyst.window.status.area
    assert analyst.shown.startswith(f"Relocated: {COUNT} of {COUNT + 1} events")
    assert (area.label.is_cut, area.more.text(), "Median shift: " in area.shown.details) == (False, "Details…", True)
    for name, values in after.event_table().items():
        np.testing.assert_array_equal(analyst.catalog.state.queue.columns[name], values, name)
    for old, new, shown in zip(before[:COUNT], after, column(analyst, "shift_km"), strict=False):
        across_m = gps2dist_azimuth(
            old.origin.latitude, old.origin.longitude, new.origin.latitude, new.origin.longitude
        )[0]
        assert float(shown) == pytest.approx(
            np.hypot(across_m / 1000, new.origin.depth_km - old.origin.depth_km), abs=0.01
        )

    assert [filter_by(analyst, text) for text in ("shift>0", "shift=none", "not relocated")] == [COUNT, 1, 1]
    reasons = phaselens.relocate(before, phaselens.read(cluster).stations, "iasp91").not_relocated
    assert [row.cells[-1] for row in analyst.catalog.table.row_model.rows] == [reasons[before[-1].id]]
    analyst.press("Return")
    assert reasons[before[-1].id] in analyst.table("events")[0][-1]
    analyst.press("Shift+F4")
    filter_by(analyst, "")
    analyst.press("Home Return Ctrl+Z")
    assert [event.origins for event in phaselens.read(cluster).catalog] == [event.origins for event in before]
    analyst.press("Ctrl+R")
    assert analyst.alerts
    analyst.press("Ctrl+Z")
    assert not analyst.alerts
    analyst.press("Ctrl+Y")
    assert [e.origin.hypocentre for e in phaselens.read(cluster).catalog] == [e.origin.hypocentre for e in after]


def test_the_map_and_the_section_go_through_after_before_and_both_at_one_extent(sit_down, cluster, cli, tmp_path):
    first = open_catalog(sit_down, cluster)
    first.press("R")
    assert "None of these events has been relocated" in first.remark + first.alerts
    listed_m = width_m(first.catalog.map.scene) if filter_by(first, "lat>39.9") else None
    first.press("Ctrl+R")
    first.window.controller.close()

    analyst, views = open_catalog(sit_down, cluster), []
    filter_by(analyst, "shift>0")
    for _ in range(3):
        figures = analyst.catalog.map, analyst.catalog.section
        views.append((*(figure.scene for figure in figures), [figure.grab().toImage() for figure in figures]))
        analyst.press("R")
    after, before, both = views
    assert [view[0].title.partition("events ")[2] for view in views] == [
        *("after relocation", "before relocation", "before and after relocation")
    ]
    assert after[0].viewport == before[0].viewport == both[0].viewport
    assert after[1].frame == before[1].frame == both[1].frame
    assert width_m(after[0]) < 30 < 500 < width_m(before[0]) == pytest.approx(listed_m, rel=0.01)
    np.testing.assert_array_equal(both[1].pixels, after[1].pixels)
    assert both[2][1] != after[2][1], "the section has lines"

    filter_by(analyst, "")
    analyst.press("Home" + " Shift+Down" * (COUNT - 1) + " W")
    scene, section = analyst.catalog.map.scene, analyst.catalog.section.scene
    assert scene.shown_count == section.shown_count == COUNT
    assert np.ptp(scene.pixels.imag[:COUNT]) > 200
    assert section.line.length_km < 0.3 > abs(np.diff(section.frame.y_range)[0])

    cli("export", cluster, "-o", tmp_path / "all.xml")
    for view in ("after", "both"):
        cli("catalog", tmp_path / "all.xml", "--relocation", view, "--size", "600x480", "-o", tmp_path / f"{view}.png")
    assert QImage(str(tmp_path / "after.png")) != QImage(str(tmp_path / "both.png"))
    exported, reviewed = (phaselens.read(path).catalog.event_table() for path in (tmp_path / "all.xml", cluster))
    np.testing.assert_allclose(exported["shift_km"], reviewed["shift_km"], atol=0.001)


def test_a_reloc_file_beside_its_phase_file_has_a_before_and_an_after(sit_down, tmp_path):
    (folder := tmp_path / "hypodd").mkdir()
    (folder / "picks.pha").write_text(
        "".join(f"# 1990 1 {n} 3 4 5.00 37.{n}000 -121.6000 6.00 1.5 0 0 0 {n}\nAAA 2.5 1.0 P\n" for n in (1, 2, 3))
    )
    (folder / "hypoDD.reloc").write_text(
        "".join(
            f"{n} 37.{n}00000 -121.600000 {km:.3f} 0 0 0 5 5 9 1990 1 {n} 3 4 5.020 1.5 9 0 9 0 0.003 0.04 1\n"
            for n, km in ((1, 6.25), (2, 5.5))
        )
    )
    analyst = open_catalog(sit_down, folder)
    assert column(analyst, "shift_km") == ["0.25", "0.50", ""]
    for depths_km in ([6.25, 5.5, 6], [6, 6, 6]):
        assert analyst.catalog.section.scene.events.depths_km.tolist() == depths_km
        analyst.press("R")
    analyst.press("Return")
    assert any("relocated" in cells[1].lower() for cells in analyst.table("origins"))


def test_zooming_in_takes_the_section_to_the_depth_of_the_cursors_event(sit_down, cluster):
    analyst = open_catalog(sit_down, cluster)
    whole = analyst.catalog.section.scene.frame
    analyst.press("Down" + " +" * 8)
    section = analyst.catalog.section.scene
    assert section.line.length_km < 0.3 > abs(np.diff(section.frame.y_range)[0])
    assert np.isfinite(section.pixels[1])
    analyst.press("W")
    assert analyst.catalog.section.scene.frame == whole


def test_only_the_selection_is_relocated_and_an_event_edited_meanwhile_is_left_alone(sit_down, cluster, hold_jobs):
    analyst = open_catalog(sit_down, cluster)
    analyst.press("Space Ctrl+R")
    assert "the selection has one" in analyst.remark
    analyst.press("Shift+End Shift+Up Shift+Up")
    held = hold_jobs("processes")
    for key in ("Escape", ""):
        analyst.hurry("Ctrl+R")
        analyst.qtbot.waitUntil(lambda: bool(held.pending), timeout=60_000)
        if key:
            analyst.press(key)
            assert (analyst.remark.startswith("Cancelled"), any(relocated(cluster))) == (True, False)
            held.pending.clear()
    elsewhere = sit_down(cluster)
    elsewhere.press("Ctrl+PgDown Ctrl+Delete")
    elsewhere.window.controller.close()
    held.finish_all()
    analyst.wait()
    assert relocated(cluster) == [True, False, *[True] * (COUNT - 3), False, False]
    assert "Left 1 event unchanged" in analyst.alerts


def test_an_event_opens_before_the_rest_are_saved_and_closing_saves_all(sit_down, cluster, hold_jobs, monkeypatch):
    analyst = open_catalog(sit_down, cluster)
    controller, disk, held = analyst.window.controller, phaselens.jobs.disk, hold_jobs("disk")

    try:
        analyst.hurry("Ctrl+R")
        analyst.qtbot.waitUntil(lambda: bool(held.pending), timeout=60_000)
        held.finish()  # the journals
        analyst.qtbot.waitUntil(lambda: not controller.busy, timeout=60_000)
        analyst.hurry("End Up Return")
        for _ in range(len(held.pending)):
            held.finish()
        analyst.qtbot.waitUntil(lambda: not analyst.window.is_catalog_open, timeout=60_000)
        assert analyst.review.event.origin.is_relative
        assert len(list(cluster.glob("phaselens-review/*.xml"))) < COUNT // 2
    finally:  # closing would wait for held jobs for ever
        monkeypatch.setattr("phaselens.jobs.disk", disk)
        held.finish_all()
    controller.close()
    assert len(list(cluster.glob("phaselens-review/*.xml"))) == COUNT
    assert relocated(cluster) == [True] * COUNT + [False]


def test_a_relocated_origin_is_called_relative_and_its_loss_is_pointed_out(sit_down, cluster):
    analyst = sit_down(cluster, model="iasp91")

    def band_s():
        predictions = analyst.review.predictions
        return analyst.review.errors_of(predictions).first_sigma_s(predictions, "XX.A", "P")

    before_s = band_s()
    analyst.press("Ctrl+R")
    assert band_s() == pytest.approx(before_s, rel=0.1)
    depth = analyst.summary["Depth"]
    assert (depth.label, depth.error[0], depth.error[-2:]) == ("Depth, relative error", "±", " m")
    assert (analyst.table("origins")[-1][1], analyst.table("origins")[-1][8]) == ("Relocated", depth.error)
    details = " ".join(text for value in analyst.summary.values() for text in value.tooltip)
    for text in (details, " ".join(" ".join(heading_lines(analyst.review)).split())):
        assert "by double difference" in text
        assert "relative to its cluster" in text
        assert "picks' scatter alone" not in text
    pick = analyst.review.event.picks[0]
    analyst.window.controller.perform(
        lambda review: review.history.edit("move a pick", [replace(pick, time_ns=pick.time_ns + 10**7)]),
        needs_station=False,
    )
    analyst.wait()
    assert analyst.out_of_date == ["origin"]
    analyst.press("L")
    assert "no longer by double difference" in analyst.alerts
    analyst.press("Ctrl+Shift+A Ctrl+B 1")
    assert analyst.alerts.startswith(f"{COUNT - 1} events are now located individually")
    assert np.isnan(phaselens.read(cluster).catalog.event_table()["shift_km"]).all()


def test_the_panels_show_the_residuals_of_a_relocation_while_it_is_up_to_date(sit_down, cluster):
    analyst = sit_down(cluster, model="prem")  # a wrong model, which leaves absolute residuals

    def shown():
        rows, table = analyst.table("picks"), analyst.panel("picks").table
        heading = table.model().headerData(3, table.horizontalHeader().orientation())
        assert ("relative" in heading) == ("residuals are relative" in analyst.panel("residuals").caption.text())
        return {row[:2]: float(row[3].replace("−", "-")) for row in rows}, "relative" in heading

    analyst.press("Ctrl+R")
    own_s = {(arrival.station, arrival.phase): arrival.residual_s for arrival in analyst.review.event.origin.arrivals}
    assert shown() == (pytest.approx(own_s, abs=0.0051), True)
    assert sorted(one.seconds for one in residuals(analyst.review)) == sorted(own_s.values())
    assert "residuals relative to" in heading_lines(analyst.review)[-1]
    pick = analyst.review.event.picks[0]
    analyst.window.controller.perform(
        lambda review: review.history.edit("move a pick", [replace(pick, time_ns=pick.time_ns + 1000)]),
        needs_station=False,
    )
    analyst.wait()
    model_s, is_relative = shown()
    assert not is_relative
    assert model_s != pytest.approx(own_s, abs=0.02)


def test_finishing_and_updating_keep_a_relocation_and_a_second_one_has_the_same_before(sit_down, cluster):
    analyst, listed = sit_down(cluster, model="iasp91"), phaselens.read(cluster).catalog.event_table()
    analyst.press("Ctrl+R Ctrl+R")
    table = phaselens.read(cluster).catalog.event_table()
    np.testing.assert_array_equal(table["previous_latitude"][:COUNT], listed["latitude"][:COUNT])
    origins = analyst.review.event.origins
    analyst.press("Ctrl+U Alt+Return")
    finished = phaselens.read(cluster).catalog[0]
    assert (finished.status, finished.origin.id, len(finished.origins)) == ("reviewed", origins[-1].id, len(origins))
    assert "Kept the double-difference origin" in analyst.remark
    assert not analyst.alerts


def test_finishing_rejects_the_outlier_of_a_relocation_and_leaves_it_up_to_date(cluster, tmp_path):
    data = phaselens.read(cluster)
    first, *others = data.catalog
    wrong, *right = (replace(pick, automatic=True, status=None) for pick in first.picks)
    first = first.edited([replace(wrong, time_ns=wrong.time_ns + 2 * 10**9), *right])
    events = phaselens.relocate([first, *others], data.stations, "iasp91").catalog
    phaselens.write(events, tmp_path / "relocated.xml")
    for event in (events[0], phaselens.read(tmp_path / "relocated.xml").catalog[0]):
        finished = phaselens.finish(event, data.stations, model="iasp91").event
        assert (finished.status, finished.origin) == ("reviewed", event.origin)
        assert finished.origin.id not in out_of_date(finished)
        assert sorted(pick.status for pick in finished.picks) == ["confirmed"] * len(right) + ["rejected"]
    without_used = events[0].edited([replace(right[0], status="rejected")])
    assert not phaselens.finish(without_used, data.stations, model="iasp91", force=True).event.origin.is_relative
    notes = phaselens.corrections(events[:3], data.stations, "iasp91", relocate=True).notes
    assert "no longer the preferred one of 3 events" in notes[-1].text


def test_remarks_leave_the_queue_one_line_a_row_and_no_view_widens_the_window(sit_down, cluster):
    analyst = sit_down(cluster, model="iasp91")
    window, table = analyst.window, analyst.panel("events").table
    side, line = window.docks.docks["events"].width(), table.rowHeight(0)
    analyst.press("Ctrl+R")
    assert "not relocated" in analyst.table("events")[COUNT][-1]
    assert {table.rowHeight(row) for row in range(COUNT + 1)} == {line}
    analyst.press("Shift+F4")
    window.catalog.caption.setMinimumWidth(1000)  # as wide as a table with every column filled
    for keys in ("Shift+F4", "Shift+F4", "End Return"):
        analyst.press(keys)
        assert window.width() == 1366
    assert "not relocated" in analyst.table("events")[COUNT][-1]
    assert analyst.table("events")[COUNT][-1] in table.details.text(), "the open event's reason is given in full"
    assert window.docks.docks["events"].width() == side
    reason = analyst.table("events")[COUNT][-1]
    window.close()
    assert sit_down(cluster).table("events")[COUNT][-1] == reason


def test_families_are_a_column_and_a_colour_and_are_there_after_reopening(sit_down, repeaters, cli, tmp_path):
    first = open_catalog(sit_down, repeaters)
    first.press("Ctrl+Shift+R")
    assert column(first, "family") == ["1", "2", "1", "2", "1", ""]
    scene, picture = first.catalog.map.scene, first.catalog.map.grab().toImage()
    levels = scene.events.colour_levels.tolist()
    assert [levels.index(level) for level in levels] == [0, 1, 0, 1, 0, 5]
    legend = {picture.pixelColor(x, round(scene.plot_box.bottom()) + 30).rgb() for x in range(picture.width())}
    assert {level_colours(scene.theme)[level].rgb() for level in levels} <= legend
    first.window.controller.close()

    analyst = open_catalog(sit_down, repeaters)
    assert [filter_by(analyst, text) for text in ("family=1", "family=none", "family>0", "")] == [3, 1, 5, 6]
    analyst.press("Home Down Shift+F")
    assert np.flatnonzero(analyst.catalog.map.selected).tolist() == [1, 3]
    analyst.press("Ctrl+Shift+R S")
    analyst.type("family")
    assert column(analyst, "family") == ["2", "2", "1", "1", "1", ""]
    cli("catalog", repeaters, "-o", tmp_path / "events.csv")
    with (tmp_path / "events.csv").open() as file:
        assert [row["family"] for row in csv.DictReader(file)] == ["1", "2", "1", "2", "1", ""]


@pytest.mark.parametrize("text", ["{", json.dumps({"phaselens_families": 2, "clusters": []})])
def test_a_file_of_families_that_cannot_be_read_is_named_and_kept(sit_down, repeaters, text):
    (path := repeaters / "phaselens-review" / "families.json").parent.mkdir()
    path.write_text(text)
    assert any("families.json cannot be used" in note.text for note in phaselens.read(repeaters).notes)
    analyst = open_catalog(sit_down, repeaters)
    analyst.press("Ctrl+Shift+R")
    assert column(analyst, "family")[:2] == ["1", "2"]
    assert "The families are not saved" in analyst.alerts
    assert path.read_text() == text
