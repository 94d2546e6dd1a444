"""The table of events, its reading back, and the figures and numbers of `phaselens catalog`."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from phaselens.session.tools import picking
from reviewing import finish, locate, measure
from samples import T0, local_event, local_inventory, open_review, write_local


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))


@pytest.fixture
def table(cli, tmp_path):
    """Write the table of some input, and return its rows."""

    def write(*words, name="again.csv"):
        status, _, errors = cli("catalog", *words, "-o", tmp_path / name)
        assert status == 0, errors
        return rows_of(tmp_path / name)

    return write


@pytest.fixture
def reviewed(tmp_path):
    """A folder with a relocated and measured blast, a rejected event, a new one, and one that has no origin."""
    folder = write_local(tmp_path / "data", picks="manual")
    events = [local_event(T0 + 3600 * hours, "manual") for hours in range(3)]
    events[0].origins[0].latitude += 0.05
    events.append(obspy.core.event.Event(picks=local_event(T0 + 4 * 3600, "manual").picks))
    obspy.Catalog(events).write(str(folder / "event.xml"), "QUAKEML")
    blast, false = open_review(folder), open_review(folder, index=1)
    locate(blast)
    measure(blast)
    blast.apply("type", blast.event.with_type("quarry blast", "suspected"))
    picking.set_status(blast, status="reviewed", notes='=1+1, said "José"\nlater')
    picking.set_status(false, status="rejected")
    finish(blast)
    finish(false)
    return folder


def test_the_table_opens_again_as_it_was_alone_and_beside_its_data(table, reviewed, tmp_path):
    rows = table(reviewed, name="events.csv")
    assert [(row["event_type"], row["status"], row["picks"]) for row in rows[:2]] == [
        ("quarry blast", "reviewed", "6"),
        ("not existing", "rejected", "6"),
    ]
    assert (rows[0]["notes"], rows[0]["magnitude_stations"]) == ('\'=1+1, said "José" later', "3")
    assert (float(rows[0]["latitude"]), rows[0]["confidence_percent"]) == (pytest.approx(10, abs=0.01), "90")
    assert (rows[3]["latitude"], rows[3]["time"][:16]) == ("", "2020-03-04T09:06")
    assert table(tmp_path / "events.csv") == rows
    assert table(tmp_path / "events.csv", "--status", "reviewed") == rows[:1]
    (tmp_path / "events.csv").rename(reviewed / "events.csv")
    assert table(reviewed) == rows
    assert [len(event.origins) for event in phaselens.read(reviewed).catalog] == [2, 1, 1, 0]
    assert table(reviewed, "--out", tmp_path / "no reviews") == rows


def test_the_table_opens_after_a_spreadsheet_has_saved_it_with_decimal_commas(table, reviewed, tmp_path):
    rows, text = table(reviewed, name="events.csv"), io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(rows[0])
    writer.writerows([re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row.values()] for row in rows)
    (tmp_path / "saved.csv").write_bytes(text.getvalue().encode("cp1252"))
    assert table(tmp_path / "saved.csv") == rows


@pytest.mark.parametrize("text", ["=cmd|'/c calc'!A1", "+1", "-2 km", "@SUM(A1)", "'=x"])
def test_text_stays_text_and_negative_numbers_stay_numbers(table, tmp_path, text):
    event = local_event()
    event.origins[0].longitude, event.origins[0].depth, event.magnitudes[0].mag = -20.5, -300, -0.4
    phaselens.catalog(replace(phaselens.read(event).catalog[0], region=text), tmp_path / "events.csv")
    [row] = rows_of(tmp_path / "events.csv")
    assert [row[name] for name in ("region", "longitude", "depth_km", "magnitude")] == [
        f"'{text}",
        "-20.5",
        "-0.3",
        "-0.4",
    ]
    assert phaselens.read(tmp_path / "events.csv").catalog[0].region == text


def test_a_far_relocation_is_joined_to_its_event_in_a_format_without_ids(table, tmp_path):
    (folder := tmp_path / "data").mkdir()
    phaselens.write(phaselens.read(local_event(picks="manual"), local_inventory()).catalog, folder / "event.nordic")
    event = phaselens.read(folder).catalog[0]
    moved = phaselens.Origin(event.origin.time_ns - 9 * 10**9, 10.7, 20.0, 5.0, id="smi:local/moved", created_ns=1)
    phaselens.catalog(event.edited([moved]).with_status("reviewed"), folder / "events.csv")
    assert [(row["latitude"], row["picks"]) for row in table(folder)] == [("10.7", "6")]


def test_a_row_is_joined_to_the_phase_file_from_which_it_was_located(table, tmp_path):
    (folder := tmp_path / "data").mkdir()
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    phaselens.write(phaselens.read(local_event(picks="manual")).catalog, folder / "picks.obs")
    locate(review := open_review(folder))
    finish(review)
    rows = table(folder, name="data/events.csv")
    assert table(folder) == rows == table(folder, "--out", tmp_path / "no reviews")


def test_an_agencys_status_is_not_that_of_a_review(table, tmp_path):
    text = "time,latitude,longitude,depth,mag,magType,id,type,status\n"
    text += "2020-01-01T00:00:00Z,1,2,3,4,mb,us7000abcd,earthquake,reviewed\n"
    (tmp_path / "usgs.csv").write_text(text)
    assert table(tmp_path / "usgs.csv")[0]["status"] == "new"


def test_the_command_prints_the_b_value_of_the_earthquakes_and_draws_them(cli, tmp_path):
    rng = np.random.default_rng(1)
    sizes = [(1 + rng.exponential(1 / (1.2 * np.log(10))), "eq") for _ in range(600)] + [(2.0, "qb")] * 150
    lines = [
        f"{T0 + 900 * n},{10 + rng.random():.3f},{20 + rng.random():.3f},{10 * rng.random():.1f},{size:.2f},{kind}"
        for n, (size, kind) in enumerate(sizes)
    ]
    (tmp_path / "in.csv").write_text("\n".join(["time,latitude,longitude,depth_km,mag,type", *lines]))
    status, printed, _ = cli("catalog", tmp_path / "in.csv", "-o", tmp_path / "map.svg", "--figures", "map")
    b_value, error = map(float, re.search(r"b-value +(\S+) ± (\S+)", printed).groups())
    assert (status, abs(b_value - 1.2) < error < 0.15) == (0, True)
    assert "750 (earthquake 600, quarry blast 150)" in printed
    assert re.search(r"Completeness +1\.0 ±", printed)
    assert b"<svg" in (tmp_path / "map.svg").read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [(["-o", "in.csv"], "input files"), (["-o", "out.xml"], "end the name in .csv"), (["--section", "1,2"], "LAT")],
)
def test_a_mistake_is_named_and_nothing_is_written(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(text := "time,latitude,longitude\n2020-01-01T00:00:00Z,1,2\n")
    status, _, errors = cli("catalog", "in.csv", *words)
    assert (status, message in errors) == (1, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]
