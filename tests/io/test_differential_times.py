"""hypoDD's dt.cc is read as differences of arrival times, and is written with dt.ct to fit our phase file."""

import gzip
import pickle
import re
from dataclasses import replace

import pytest

import phaselens
from hypodd_files import (
    NUMBERS,
    STATIONS,
    arrival_differences_ns,
    correlation_text,
    differences_ns,
    hypocentre,
    notes_on,
    origin_ns,
    relocated,
    travel_s,
    write_cluster,
)
from phaselens.core.times import format_iso
from phaselens.io.readers.double_difference import pair_files

TRUE, TEXT = arrival_differences_ns(), correlation_text()


@pytest.fixture
def cluster(tmp_path):
    return write_cluster(tmp_path / "data")


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace(" ", "\t").encode("utf-16"),
        TEXT.replace("P\n", "p\n").replace("S\n", "s\n\n").replace("# ", "#").rstrip().encode(),
        TEXT.replace(" ", ", ").replace("#,", "#").replace("e", "D").encode(),
        correlation_text(0, header="# {a} {b}").encode(),
        gzip.compress(TEXT.encode()),
    ],
    ids=["plain", "windows", "tabs", "lower case", "commas", "no correction", "gzip"],
)
def test_the_times_are_of_arrivals_with_the_correction_subtracted(cluster, data):
    (cluster / "dt.cc").unlink()
    (cluster / "any name").write_bytes(data)
    read = pickle.loads(pickle.dumps(phaselens.read(cluster)))
    assert differences_ns(read) == TRUE
    assert (set(read.differential_times.weight), read.differential_times.notes) == ({0.81}, ())


def test_opening_a_folder_does_not_parse_the_file(cluster):
    data = phaselens.read(cluster)
    (cluster / "dt.cc").unlink()
    assert len(data.differential_times) == 0
    assert [(note.kind, note.subject) for note in data.differential_times.notes] == [("skipped", "dt.cc")]


def test_an_unknown_correction_costs_its_pair_unless_every_pair_has_one(cluster):
    (cluster / "dt.cc").write_text(TEXT.replace("# 7 12 0.25", "# 7 12 -999"))
    assert differences_ns(phaselens.read(cluster)) == {key: ns for key, ns in TRUE.items() if key[:2] != (0, 3)}
    assert "1 pair whose origin-time correction is -999, for unknown: 7-12" in notes_on(cluster)
    (cluster / "dt.cc").write_text(correlation_text(0, header="# {a} {b} -999.0"))
    assert differences_ns(phaselens.read(cluster)) == TRUE
    assert "taken to be 0" in notes_on(cluster)


@pytest.mark.parametrize("chunk", [100, 1_000_000])
def test_what_cannot_be_used_is_named_and_costs_nothing_else(cluster, monkeypatch, chunk):
    monkeypatch.setattr(pair_files, "_CHUNK_CHARACTERS", chunk)
    bad = "ST1 ***** 0.9 P\nST1 nan 0.9 P\nST1 0.1 0.9 X\nST1 0.1\nA 0.1 0 P\nB 0.1 -0.8 P\n"
    bad += "# 7 x 0\nC 0.1 1 P\n# 7 99 0\nD 0.1 1 P\n# 7 7 0\nE 0.1 1 P\n"
    (cluster / "dt.cc").write_text(TEXT + bad)
    assert differences_ns(phaselens.read(cluster)) == TRUE
    notes = notes_on(cluster)
    assert re.findall("line ([0-9]+)", notes) == ["79", "80", "81", "82", "85"]
    for words in ("2 differential times with a weight of 0 or less", "1 event not among the data: 99", "7-7"):
        assert words in notes


def test_weights_above_1_are_capped_or_scaled(cluster):
    (cluster / "dt.cc").write_text(TEXT.replace("0.81", "7", 1))
    assert phaselens.read(cluster).differential_times.weight[:2].tolist() == [1, 0.81]
    (cluster / "dt.cc").write_text(TEXT.replace("0.81", "100", 1).replace("0.81", "81"))
    assert phaselens.read(cluster).differential_times.weight[:2].tolist() == [1, 0.81]


def test_a_time_that_is_repeated_in_either_order_or_in_another_file_counts_once(cluster):
    (cluster / "more.cc").write_text("# 16484 7 0\nST0 0.5 0.3 P\nNEW 0.5 0.3 P\n" + TEXT)
    new = {(1, 0, "NEW", "P"): origin_ns(16484) - origin_ns(7) + 500_000_000}
    assert differences_ns(phaselens.read(cluster)) == TRUE | new
    assert "73 repeated differential times" in notes_on(cluster)


def test_the_picks_show_growclusts_opposite_sign_and_wrong_origin_times(cluster):
    (cluster / "dt.cc").write_text(correlation_text(0, sign=-1))
    assert differences_ns(phaselens.read(cluster)) == TRUE
    assert "second event's minus the first's" in notes_on(cluster)
    (cluster / "dt.cc").write_text(correlation_text(2, header="# {a} {b} 0"))
    assert "Suspect: the differential times are typically 2.00 s from those of the picks" in notes_on(cluster)


@pytest.mark.parametrize("name", ["a.xml", "a.arc"])
def test_numbers_find_their_events_in_other_formats(cluster, tmp_path, name):
    phaselens.write(phaselens.read(cluster).catalog, tmp_path / name)
    assert differences_ns(phaselens.read(tmp_path / name, cluster / "dt.cc")) == TRUE


@pytest.mark.parametrize("pattern", ["{}", "nc{}", "quakeml:x.gov/query?eventid=ci{}&format=quakeml"])
def test_numbers_find_the_rows_whose_ids_end_in_them(cluster, pattern):
    rows = [f"{pattern.format(n)},{format_iso(origin_ns(n))},{','.join(map(str, hypocentre(n)))}\n" for n in NUMBERS]
    (cluster / "events.csv").write_text("id,time,latitude,longitude,depth_km\n" + "".join(rows))
    assert differences_ns(phaselens.read(cluster / "events.csv", cluster / "dt.cc")) == TRUE


def test_a_number_that_two_events_have_is_left_out(cluster):
    (cluster / "later.pha").write_text("# 2005 2 3 4 5 6.78 37.3 -121.7 6 1.5 0.1 0.2 0.03 12\n")
    assert differences_ns(phaselens.read(cluster)) == {key: ns for key, ns in TRUE.items() if key[1] != 3}
    assert "1 event whose number is that of several: 12" in notes_on(cluster)


def test_events_that_were_not_selected_are_not_called_unknown(cluster):
    times = phaselens.read(cluster, event=2).differential_times
    assert (len(times), times.notes) == (0, ())


@pytest.mark.parametrize(("name", "with_original"), [("a.xml", False), ("a.xml", True), ("a.pha", True)])
def test_the_times_still_count_from_the_input_after_a_relocation(cluster, tmp_path, name, with_original):
    phaselens.write(map(relocated, phaselens.read(cluster).catalog), cluster / name)
    paths = [cluster] if with_original else [cluster / name, cluster / "dt.cc"]
    assert differences_ns(phaselens.read(paths)) == TRUE


def test_a_dt_cc_alone_says_what_it_needs(cluster):
    with pytest.raises(phaselens.InputError, match="open it with their phase file"):
        phaselens.read(cluster / "dt.cc")


@pytest.mark.parametrize("is_relocated", [False, True])
@pytest.mark.parametrize("has_numbers", [False, True])
def test_what_is_written_is_read_back_beside_any_file_of_the_events(cluster, tmp_path, is_relocated, has_numbers):
    data = phaselens.read(cluster)
    times, events = data.differential_times, list(data.catalog)
    if not has_numbers:
        ids = {event.id: f"smi:local/{letter}" for event, letter in zip(events, "abcd", strict=True)}
        times = replace(times, event_ids=tuple(map(ids.get, times.event_ids)))
        events = [replace(event, id=ids[event.id]) for event in events]
    phaselens.write(events, tmp_path / "before.xml")
    events = list(map(relocated, events)) if is_relocated else events
    assert phaselens.write_differential_times(times, events, tmp_path / "dt.cc", stations=data.stations) == ()
    for name in ("a.pha", "a.xml"):
        phaselens.write(events, tmp_path / name, stations=data.stations)
    for name in ("a.pha", "a.xml", "before.xml"):
        assert differences_ns(phaselens.read(tmp_path / name, tmp_path / "dt.cc")) == TRUE, name

    # As hypoDD reads them, the times are the differences of the phase file's travel times.
    travel = {(key, words[0], words[3]): float(words[1]) for key, words in lines_by_header(tmp_path / "a.pha", 14, 15)}
    for (a, b), (code, seconds, _, wave) in lines_by_header(tmp_path / "dt.cc", 1, 3):
        assert float(seconds) == pytest.approx(travel[(a,), code, wave] - travel[(b,), code, wave], abs=1e-7)


def lines_by_header(path, start, stop):
    for words in map(str.split, path.read_text().splitlines()):
        if words[0] == "#":
            key = tuple(words[start:stop])
        else:
            yield key, words


def test_stations_that_share_a_code_are_read_back_as_they_were(cluster, tmp_path):
    data, names = phaselens.read(cluster), {"ST0": "XX.SAME", "ST1": "YY.SAME", "ST2": "XX.LONGCODE"}
    names |= {code: f"XX.{code}" for code in STATIONS if code not in names}
    rows = [f"{names[code].replace('.', ',')},{at[0]},{at[1]}\n" for code, at in STATIONS.items()]
    (tmp_path / "stations.csv").write_text("network,station,latitude,longitude\n" + "".join(rows))

    def renamed(pick):
        return replace(pick, channel=phaselens.ChannelId(*names[pick.channel.station].split("."), "", "HHZ"))

    phaselens.write([replace(e, picks=tuple(map(renamed, e.picks))) for e in data.catalog], tmp_path / "a.xml")
    inputs = tmp_path / "a.xml", tmp_path / "stations.csv"
    again, times = phaselens.read(inputs), data.differential_times
    times = replace(times, station_ids=tuple(map(names.get, times.station_ids)))
    said = phaselens.write_differential_times(times, again.catalog, tmp_path / "dt.cc", stations=again.stations)
    assert said[0] in phaselens.write(again.catalog, tmp_path / "a.pha", stations=again.stations)
    written = {words[0] for _, words in lines_by_header(tmp_path / "dt.cc", 1, 3)}
    assert written == {line.split()[0] for line in (tmp_path / "a.pha.sta").read_text().splitlines()}
    back = phaselens.read(inputs, tmp_path / "dt.cc").differential_times
    assert back.station_ids == ("XX.SAME", "YY.SAME", "XX.LONGCODE", "ST3", "ST4", "ST5")


def test_a_time_across_the_move_of_its_station_is_left_out(cluster, tmp_path):
    rows = [f"{code},{at[0]},{at[1]},2000-01-01,2001-02-03T04:20\n" for code, at in STATIONS.items()]
    rows += [f"{code},{at[0] + 0.01 * (code == 'ST0')},{at[1]},2001-02-03T04:20,\n" for code, at in STATIONS.items()]
    (cluster / "station.dat").write_text("station,latitude,longitude,start_time,end_time\n" + "".join(rows))
    data = phaselens.read(cluster)
    said = phaselens.write_differential_times(
        data.differential_times, data.catalog, tmp_path / "dt.cc", stations=data.stations
    )
    assert ("as ST02" in said[0], "Left out 8 differential times (ST0)" in said[1]) == (True, True)
    again = phaselens.read(cluster / "picks.pha", cluster / "station.dat", tmp_path / "dt.cc")
    assert differences_ns(again) == {k: ns for k, ns in TRUE.items() if k[2] != "ST0" or k[:2] in ((0, 1), (2, 3))}


def test_a_station_with_no_picks_gets_into_a_station_file_and_a_rejected_event_is_left_out(cluster, tmp_path):
    (cluster / "more.cc").write_text("# 7 16484 0\nNEW 0.01 0.9 P\n")
    (cluster / "more.sta").write_text("NEW 37.5 -121.5 250\n")
    data = phaselens.read(cluster)
    events = [*data.catalog[:3], data.catalog[3].with_status("rejected")]
    said = phaselens.write_differential_times(data.differential_times, events, tmp_path / "a", stations=data.stations)
    assert ("Left out 36 differential times" in said[0], "a.sta" in said[1]) == (True, True)
    assert [line.split()[0] for line in (tmp_path / "a.sta").read_text().splitlines()] == [*STATIONS, "NEW"]
    with pytest.raises(phaselens.InputError, match="one of the input files"):
        phaselens.write_differential_times(data.differential_times, events, cluster / "dt.cc", inputs=data.files)


def test_dt_ct_has_the_travel_times_of_neighbours_and_comes_with_events_and_stations(cli, cluster, tmp_path):
    text = (cluster / "picks.pha").read_text().replace(f"ST0 {travel_s(7, 'ST0', 'P')} 1.0", "ST0 9.0 1.0", 1)
    far = text[: text.index("#", 1)].replace("2001", "2002").replace("37.3000", "38.3000").replace("0.03 7", "0.03 8")
    (cluster / "picks.pha").write_text(text + far)
    status, _, said = cli("export", cluster, "-o", tmp_path / "dt.ct")
    assert (status, "1 event with no neighbour" in said, "Left out 3 differential times" in said) == (0, True, True)
    rows = list(lines_by_header(tmp_path / "dt.ct", 1, 3))
    assert len(rows) == len(TRUE) - 3
    for (a, b), (code, first_s, second_s, weight, wave) in rows:
        expected = travel_s(int(a), code, wave), travel_s(int(b), code, wave), 1
        assert (float(first_s), float(second_s), float(weight)) == expected
    first = [float(word) for word in (tmp_path / "dt.ct.events").read_text().splitlines()[0].split()]
    assert first == [20010203, 4050678, 37.3, -121.7, 6, 1.5, 0.1, 0.2, 0.03, 7]

    again = phaselens.read(*tmp_path.glob("dt.ct*"), cluster / "dt.cc")
    assert (differences_ns(again), len(again.stations)) == (TRUE, len(STATIONS))
    assert [note.subject for note in again.notes if note.kind == "unused"] == ["dt.ct"]


def test_an_export_that_can_have_no_pairs_says_why(cli, cluster, tmp_path):
    status, _, said = cli("export", cluster, "--event", 1, "-o", tmp_path / "dt.ct")
    assert (status, "needs located events near one another" in said, list(tmp_path.glob("dt.*"))) == (1, True, [])
    assert "phaselens correlate" in cli("export", cluster, "-o", tmp_path / "dt.cc")[2]
