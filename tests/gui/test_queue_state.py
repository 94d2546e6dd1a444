"""What holds across the events of a queue: the chosen model, each event's status, and what is out of date."""

import shutil

import obspy

import phaselens
from example_data import write_events
from samples import T0, write_local


def choose_model(analyst, name):
    analyst.command("choose the model")
    analyst.type(name)


def test_a_chosen_model_stays_for_the_next_event_even_if_another_located_that(sit_down, tmp_path):
    for hour in range(2):
        write_local(tmp_path / str(hour), T0 + 3600 * hour, picks="manual")
    analyst = sit_down(tmp_path)
    analyst.press("Ctrl+PgDown L Ctrl+PgUp")
    choose_model(analyst, "ak135")
    analyst.press("Ctrl+PgDown")
    assert (analyst.review.event.origin.quality.model, analyst.review.model.name) == ("iasp91", "ak135")
    analyst.press("L Ctrl+PgUp")
    assert [origin.quality.model for origin in phaselens.read(tmp_path).catalog[1].origins[1:]] == ["iasp91", "ak135"]
    assert analyst.review.model.name == "ak135"


def test_station_corrections_use_the_chosen_model_and_leave_each_status_as_it_is(sit_down, tmp_path):
    [last] = obspy.read_events(str(write_events(tmp_path) / "5.xml"))
    last.origins[0].evaluation_mode = "automatic"
    last.write(str(tmp_path / "5.xml"), "QUAKEML")
    analyst = sit_down(tmp_path)
    analyst.press("Ctrl+Return Ctrl+Return Ctrl+Return Ctrl+Return")
    choose_model(analyst, "prem")
    analyst.command("correct the stations")
    assert [row[2] for row in analyst.table("events")] == ["reviewed"] * 4 + ["new"] * 2
    catalog = phaselens.read(tmp_path).catalog
    assert {event.origin.quality.model for event in catalog} == {"prem with fitted corrections"}
    assert [event.status for event in catalog] == ["reviewed"] * 4 + ["new"] * 2
    assert [event.to_obspy().preferred_origin().evaluation_mode for event in catalog[4:]] == ["manual", "automatic"]
    analyst.press("L")
    assert [row[2] for row in analyst.table("events")][4:] == ["in progress", "new"]


def test_the_queue_shows_that_a_changed_pick_has_put_an_origin_out_of_date(sit_down, tmp_path):
    def out_of_date(window):
        return ["out of date" in row[-1] for row in window.table("events")]

    for hour in range(3):
        write_local(tmp_path / "data" / str(hour), T0 + 3600 * hour, picks="manual")
    analyst = sit_down(tmp_path / "data")
    analyst.press("Shift+Right P")
    assert out_of_date(analyst) == [True, False, False]
    analyst.press("Ctrl+PgDown L")
    assert out_of_date(analyst) == [True, False, False]
    analyst.press("Shift+Right P Ctrl+PgDown")
    assert out_of_date(analyst) == [True, True, False]
    analyst.window.close()
    assert out_of_date(sit_down(shutil.copytree(tmp_path / "data", tmp_path / "copy"))) == [True, True, False]
