"""Finishing an event with one key, the least certain pick, event types, and work on several events."""

import csv
import re
import shutil
from dataclasses import replace

import obspy
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import phaselens
from network import QUAKES, write_archive
from phaselens.cli.main import main
from phaselens.core.events import Pick
from samples import recording


@pytest.fixture(scope="module")
def detected(tmp_path_factory):
    """An archive with its detections, which nobody has reviewed."""
    folder = write_archive(tmp_path_factory.mktemp("finishing") / "archive")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PHASELENS_HOME", str(folder.parent / "home"))
        assert main(["detect", str(folder)]) == 0
    return folder


@pytest.fixture
def archive(detected, tmp_path):
    return shutil.copytree(detected, tmp_path / "archive")


@pytest.fixture
def reviewer(sit_down, archive):
    return sit_down(archive)


def statuses(analyst):
    return [cells[2] for cells in analyst.table("events")]


def stored(folder):
    return phaselens.read(folder).catalog


def delay(analyst, seconds, count=1):
    """Make the first automatic P picks late, as a picker's mistakes would be."""
    picks = [pick for pick in analyst.review.items_of_type(Pick) if pick.phase == "P"][:count]
    late = [
        replace(p, time_ns=p.time_ns + round((seconds + n) * 1e9), comment="probability 0.86")
        for n, p in enumerate(picks)
    ]
    analyst.window.controller.perform(lambda review: review.edit("delay", put=late))
    analyst.wait()
    return late


def test_one_key_finishes_an_event_as_python_does_and_one_undo_takes_it_all_back(reviewer, archive):
    data, before = phaselens.read(archive), reviewer.review.event
    expected = phaselens.finish(data.catalog[0], data.stations, data.waveforms).event
    reviewer.press("Alt+Return")
    assert statuses(reviewer)[:2] == ["reviewed", "automatic"]
    assert reviewer.review.event.id == data.catalog[1].id
    event = stored(archive)[0]
    assert {pick.status for pick in event.picks} == {"confirmed"}
    assert (event.origin.hypocentre, event.magnitude.value) == (expected.origin.hypocentre, expected.magnitude.value)
    assert not event.origin.imported
    reviewer.press("Ctrl+Z")
    event = reviewer.review.event
    assert (event.picks, event.origins, event.magnitudes) == (before.picks, before.origins, before.magnitudes)
    assert (statuses(reviewer)[0], stored(archive)[0].status) == ("automatic", "new")
    reviewer.press("Ctrl+Y")
    assert statuses(reviewer)[:2] == ["reviewed", "automatic"]


def test_finishing_is_undone_once_from_either_event_however_fast_it_is_typed(reviewer):
    reviewer.hurry("Alt+Return Alt+Return Ctrl+PgUp Ctrl+Z")
    reviewer.wait()
    assert statuses(reviewer)[:3] == ["reviewed", "automatic", "automatic"]
    reviewer.press("Ctrl+PgDown Ctrl+Z")
    assert reviewer.remark == "Nothing to undo."
    reviewer.press("Ctrl+PgUp Ctrl+Z")
    assert statuses(reviewer)[:3] == ["automatic"] * 3


def test_a_pick_far_off_loses_its_probability_is_visited_first_and_is_rejected_on_finishing(reviewer, archive):
    [late] = delay(reviewer, 4.1)
    [details] = [cells[-1] for cells in reviewer.table("picks") if cells[3].startswith("+4.")]
    assert float(details.split()[-1]) < 0.1
    reviewer.press("Alt+T")
    assert reviewer.review.current_pick == late
    assert "residual +4." in reviewer.remark
    reviewer.press("Alt+T")
    assert (reviewer.review.current_pick != late, "number 2" in reviewer.remark) == (True, True)
    reviewer.press("L")
    table = phaselens.Catalog([reviewer.review.event]).pick_table()
    assert table["probability"][table["id"] == late.id] < 0.1 < 0.5 < min(table["probability"][table["id"] != late.id])
    reviewer.press("Alt+Return")
    assert f"Rejected P at {late.channel.station} as an outlier" in reviewer.remark
    event = stored(archive)[0]
    assert [pick.id for pick in event.picks if not pick.enabled] == [late.id]
    assert not reviewer.window.controller.session.queue.out_of_date


def test_a_poor_result_stops_says_why_and_accepts_nothing(reviewer, archive):
    [late] = delay(reviewer, 4.1)
    reviewer.press("Alt+T Y Alt+Return")
    assert f"Not finished. P at {late.channel.station} is an outlier." in reviewer.alerts
    assert statuses(reviewer)[0] == "in progress"
    assert reviewer.review.current_pick.id == late.id
    assert sum(not pick.is_unreviewed for pick in reviewer.review.event.picks) == 1
    reviewer.press("Alt+Shift+Return")
    assert (stored(archive)[0].status, reviewer.alerts) == ("reviewed", "")


def test_many_outliers_or_no_pick_to_spare_are_poor(reviewer, archive):
    data, event = phaselens.read(archive), reviewer.review.event
    few = event.edited(remove=sorted(event.picks, key=lambda pick: pick.phase)[4:])
    delay(reviewer, 2, count=4)
    for poor in (few, reviewer.review.event):
        result = phaselens.finish(poor, data.stations)
        assert result.problems
        assert (result.event.picks, result.event.status) == (poor.picks, poor.status)


def test_the_type_is_set_by_keys_kept_undone_and_exported(reviewer, archive, tmp_path):
    reviewer.press("Ctrl+Shift+T")
    reviewer.type("q")
    reviewer.press("Ctrl+S")
    assert (stored(archive)[0].type, stored(archive)[0].type_certainty) == ("quarry blast", "known")
    reviewer.press("Ctrl+Shift+T")
    reviewer.type("land sus")
    phaselens.write(stored(archive), tmp_path / "out.xml")
    copy = obspy.read_events(tmp_path / "out.xml")[0]
    assert (copy.event_type, copy.event_type_certainty) == ("landslide", "suspected")
    reviewer.press("Ctrl+S Ctrl+Z Ctrl+Z Ctrl+S")
    assert (stored(archive)[0].type, stored(archive)[0].type_certainty) == ("earthquake", "suspected")
    reviewer.press("Ctrl+Shift+T")
    reviewer.type("not ex")
    assert stored(archive).event_table()["event_type"][0] == "not existing"
    assert statuses(reviewer)[0] == "rejected"
    reviewer.press("Ctrl+Shift+T")
    reviewer.type("explosion")
    assert (stored(archive)[0].type, stored(archive)[0].is_rejected) == ("explosion", False)


def test_a_type_that_another_program_writes_into_the_review_overrules_ours(reviewer, archive):
    reviewer.press("Ctrl+Shift+T")
    reviewer.type("q")
    reviewer.press("Ctrl+S")
    path = reviewer.review.store.path
    reviewer.window.controller.close()
    catalog = obspy.read_events(path)
    catalog[0].event_type = "rock burst"
    catalog.write(path, "QUAKEML")
    assert stored(archive)[0].type == "rock burst"


def test_an_unknown_type_is_refused_with_a_suggestion():
    with pytest.raises(phaselens.InputError, match="it has quarry blast"):
        phaselens.Event("smi:local/one").with_type("Quarry_Blast")


def test_events_are_selected_by_keys_and_clicks_and_only_those_shown_count(reviewer):
    queue = reviewer.window.controller.session.queue

    def selected():
        return [queue.in_order().index(entry) for entry in queue.selected_in_order()]

    def click(row, modifier):
        table = reviewer.panel("events").table
        position = table.visualRect(table.row_model.index(row, 0)).center()
        QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, position)
        reviewer.wait()

    reviewer.press("Ctrl+B")
    assert "No events are selected" in reviewer.remark
    reviewer.press("Ctrl+Shift+PgDown Ctrl+Shift+PgDown Alt+A")
    assert selected() == [0, 1]
    reviewer.press("Ctrl+Shift+PgUp")
    assert selected() == [0, 1, 2]
    reviewer.press("Ctrl+Shift+A")
    assert selected() == []
    click(2, Qt.KeyboardModifier.ShiftModifier)
    click(1, Qt.KeyboardModifier.ControlModifier)
    assert selected() == [2]
    assert "1 selected" in reviewer.panel("events").caption.text()
    reviewer.press("Ctrl+Shift+A Ctrl+Delete Ctrl+Shift+F")
    reviewer.type("-rejected")
    assert len(selected()) == len(QUAKES) - 1


def test_the_selection_is_relocated_measured_typed_rejected_and_exported_each_as_one_step(
    reviewer, archive, monkeypatch, tmp_path
):
    count, before = len(QUAKES), stored(archive)
    reviewer.press("Ctrl+Shift+A Ctrl+B 1")
    assert reviewer.remark.startswith(f"Located {count} events in iasp91.")
    reviewer.press("Ctrl+B 2 Ctrl+B 3")
    reviewer.type("mining")
    data = phaselens.read(archive)
    for event, old in zip(data.catalog, before, strict=True):
        assert event.origin.hypocentre == phaselens.locate(old, data.stations).origin.hypocentre
        assert event.magnitude.value == phaselens.magnitude(event, data.stations, data.waveforms).magnitudes[0].value
        assert (event.magnitude.imported, event.type, event.status) == (None, "mining explosion", "new")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "some.xml"), ""))
    reviewer.press("Alt+A Ctrl+B 5")
    assert [event.event_type for event in obspy.read_events(tmp_path / "some.xml")] == ["mining explosion"] * (
        count - 1
    )
    reviewer.press("Ctrl+B 4")
    assert statuses(reviewer) == ["automatic"] + ["rejected"] * (count - 1)
    reviewer.press("Ctrl+Z")
    assert statuses(reviewer) == ["automatic"] * count
    reviewer.press("Ctrl+Z Ctrl+Z Ctrl+Z")
    for event, old in zip(stored(archive), before, strict=True):
        assert (event.origins, event.magnitudes, event.type, event.status) == (
            old.origins,
            old.magnitudes,
            old.type,
            "new",
        )


def test_typing_a_selection_does_not_bring_back_a_rejected_event(reviewer, archive):
    reviewer.press("Ctrl+Delete Ctrl+Shift+A Ctrl+B 3")
    reviewer.type("explosion")
    assert "Skipped 1 rejected event." in reviewer.remark
    assert stored(archive).event_table()["event_type"].tolist() == ["not existing", "explosion", "explosion"]


def test_a_finished_detection_goes_out_as_reviewed_with_one_ml_and_keeps_its_number(reviewer, archive, cli, tmp_path):
    reviewer.press("Alt+Return Ctrl+Delete")
    cli("export", archive, "-o", tmp_path / "all.xml")
    assert [event.status for event in stored(tmp_path / "all.xml")] == ["reviewed", "rejected", "new"]
    cli("bulletin", archive, "--status", "reviewed", "-o", tmp_path / "first.isf")
    [event] = obspy.read_events(tmp_path / "first.isf")
    assert (event.event_type, event.event_type_certainty) == ("earthquake", "known")
    assert [magnitude.magnitude_type for magnitude in event.magnitudes].count("ML") == 1
    cli("catalog", archive, "-o", archive / "events.csv")
    cli("bulletin", archive, "--status", "reviewed", "-o", tmp_path / "again.isf")
    numbers = [re.findall(r"Event +\d+", (tmp_path / name).read_text()) for name in ("first.isf", "again.isf")]
    assert numbers[0] == numbers[1] != []


def test_keys_alone_lead_from_real_day_files_to_a_table_and_a_map(sit_down, monkeypatch, tmp_path):
    analyst = sit_down(recording("E_continuous_2019_mesetas"), out=tmp_path / "reviews")
    analyst.press("Ctrl+Shift+D 1")
    count = len(statuses(analyst))
    analyst.press("Alt+Return Ctrl+Shift+T")
    analyst.type("q")
    analyst.press("Ctrl+Shift+A Ctrl+B 1")
    assert analyst.remark.startswith("Located")
    names = iter(("table.csv", "map.png"))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / next(names)), ""))
    analyst.press("Shift+F4 Ctrl+E Ctrl+P 2")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == count > 80
    assert [(row["status"], row["event_type"]) for row in rows[:3]] == [
        ("reviewed", "earthquake"),
        ("in progress", "quarry blast"),
        ("new", "earthquake"),
    ]
    assert sum(row["magnitude_type"] == "ML" for row in rows) >= 0.85 * count
    catalog = phaselens.read(recording("E_continuous_2019_mesetas"), out=tmp_path / "reviews").catalog
    assert sum(not event.origin.imported for event in catalog) >= 0.9 * count
    assert QImage(str(tmp_path / "map.png")).width() > 800
