"""Each pick goes to its own event, and once."""

import json

import pytest

from command_line import printed_values
from phaselens.io.dataset import scan
from reviewing import every_review, held, write_catalogue
from samples import STATIONS, T0, local_event, local_inventory, onsets_s, open_review, write_local

APART_S = 8


def rows():
    """Two earthquakes so close that the S waves of the first come after the second has begun."""
    return [
        (number, code, phase, T0 + APART_S * number + seconds)
        for number in (0, 1)
        for code in STATIONS
        for phase, seconds in zip("PS", onsets_s(code), strict=True)
    ]


def expected():
    return [
        sorted((code, phase, round((time - T0) * 1000)) for n, code, phase, time in rows() if n == number)
        for number in (0, 1)
    ]


def write_picks(path, heading=None, name=str):
    lines = [
        f"XX.{code}..HH,{phase},{time}" + (f",{name(number)}" if heading else "")
        for number, code, phase, time in rows()
    ]
    path.write_text("\n".join(["station_id,phase_type,phase_time" + (f",{heading}" if heading else ""), *lines]))


def notes_of(*paths):
    return " ".join(note.text for note in scan(paths).notes)


def test_picks_go_to_the_event_that_they_name_even_against_their_times(tmp_path):
    (tmp_path / "events.csv").write_text(
        f"event_id,time,latitude,longitude,depth\nb,{T0},10,20,10\na,{T0 + APART_S},10,20,10\n"
    )
    write_picks(tmp_path / "picks.csv", "event_id", "ab".__getitem__)
    assert [held(review) for review in every_review(tmp_path)] == expected()[::-1]


@pytest.mark.parametrize("coordinates", [False, True])
def test_picks_of_one_name_stay_together_when_no_event_has_that_name(tmp_path, coordinates):
    write_catalogue(tmp_path / "events.csv", 0, APART_S)
    write_picks(tmp_path / "picks.csv", "event_index")
    if coordinates:
        local_inventory().write(str(tmp_path / "stations.xml"), "STATIONXML")
    assert [held(review) for review in every_review(tmp_path)] == expected()
    assert "no event has the name" in notes_of(tmp_path)


def test_named_picks_with_no_catalogue_are_events_that_share_the_record(tmp_path):
    write_picks(write_local(tmp_path, origin=False) / "picks.csv", "event_index")
    reviews = every_review(tmp_path)
    assert [held(review) for review in reviews] == expected()
    assert [len(review.stations) for review in reviews] == [3, 3]


def test_picks_that_name_nothing_go_by_their_predicted_arrival_with_a_note(tmp_path):
    write_catalogue(write_local(tmp_path, origin=False) / "events.csv", 0, APART_S)
    write_picks(tmp_path / "picks.csv")
    assert [held(review) for review in every_review(tmp_path)] == expected()
    assert "predicted arrival" in notes_of(tmp_path)


@pytest.mark.parametrize("suffix", ["markers", "csv"])
def test_our_exports_name_their_events(tmp_path, cli, suffix):
    (data := tmp_path / "data").mkdir()
    write_catalogue(data / "events.csv", 0, APART_S)
    write_picks(data / "picks.csv", "event_index")
    assert cli("export", data, "-o", tmp_path / f"all.{suffix}")[0] == 0
    reviews = every_review(tmp_path / f"all.{suffix}", *[data / "events.csv"] * (suffix == "csv"))
    assert [held(review) for review in reviews] == expected()


@pytest.mark.parametrize("suffix", ["nordic", "pha", "markers", "csv", "xml"])
def test_the_same_picks_from_two_files_count_once(tmp_path, cli, suffix):
    event = local_event(picks="manual")
    for element in event.picks:
        element.time += 0.001234
    event.write(str(write_local(tmp_path) / "event.xml"), "QUAKEML")
    alone = cli("locate", tmp_path)[1]
    assert cli("export", tmp_path, "-o", tmp_path / f"copy.{suffix}")[0] == 0
    assert cli("locate", tmp_path)[1] == alone
    assert [event["picks"] for event in json.loads(cli("inspect", tmp_path, "--format", "json")[1])["events"]] == [6]


def test_picks_a_sample_apart_in_two_files_are_both_kept_and_one_is_located(tmp_path, cli):
    write_local(tmp_path, picks="manual")
    (tmp_path / "more.csv").write_text(f"network,station,phase,time\nXX,NEAR,Pg,{T0 + 4.17}\n")
    assert len(held(open_review(tmp_path))) == 7
    out = cli("locate", tmp_path)[1]
    assert printed_values(out)["Picks used"].startswith("6 of 7")
    assert printed_values(out)["Left out"] == "Pg at NEAR (duplicate of another pick)"
    assert "Pg at NEAR" in cli("export", tmp_path, "-o", tmp_path.parent / "once.obs")[2]
    assert len((tmp_path.parent / "once.obs").read_text().split("GAU")) == 1 + 6


def test_capital_spellings_are_located_and_exported(tmp_path, cli):
    event = local_event(picks="manual")
    for element, name in zip(event.picks, ["PG", "SG", "P*", "S*", "PN", "SN"], strict=True):
        element.phase_hint = name
    event.origins[0].arrivals = []
    event.write(str(write_local(tmp_path / "data") / "event.xml"), "QUAKEML")
    assert printed_values(cli("locate", tmp_path / "data", "--force")[1])["Picks used"].endswith("of 6")
    assert cli("export", tmp_path / "data", "-o", tmp_path / "a.pha")[0] == 0
    assert [line[-1] for line in (tmp_path / "a.pha").read_text().splitlines()[1:]] == list("PSPSPS")


@pytest.mark.parametrize("heading", [None, "event_index"])
def test_picks_are_assigned_alike_across_batches(tmp_path, monkeypatch, heading):
    monkeypatch.setattr("phaselens.io.events.arrival_misfits._PICKS_PER_BATCH", 5)
    write_catalogue(write_local(tmp_path, origin=False) / "events.csv", 0, APART_S)
    write_picks(tmp_path / "picks.csv", heading)
    assert [held(review) for review in every_review(tmp_path)] == expected()
