"""Differential times, families and similar events, on repeating earthquakes whose times are known exactly."""

import pickle
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.core import inventory

import phaselens
from network import PLACES, START, onsets_s
from phaselens.core.events.origins import DOUBLE_DIFFERENCE, OriginQuality
from phaselens.operations.similarity import comparison, excerpts, neighbours
from phaselens.store import correlation_cache
from repeaters import CODES, SOURCES, repeater_event, repeater_stream, wave, write_repeater, write_repeaters

FIRST_S, SECOND_S = 100.0, 3700.0037
EVERY_WAVE = {(code, phase) for code in CODES for phase in "PS"}


def correlate(data, events=None):
    return phaselens.correlate(data.catalog if events is None else events, data.stations, data.waveforms)


def read_pair(folder, second=None, **keywords):
    write_repeater(folder, 0, FIRST_S)
    return phaselens.read(write_repeater(folder, 0, SECOND_S, second, **keywords))


def timed_waves(result, apart_s=SECOND_S - FIRST_S):
    """The stations and waves that have a time, all of which must be right to a tenth of a sample."""
    table = result.differential_times.table()
    np.testing.assert_allclose(-table["difference_ns"] / 1e9, apart_s, atol=0.001, rtol=0)
    return {
        (station.rpartition(".")[2], phase) for station, phase in zip(table["station"], table["phase"], strict=True)
    }


def notes_on(result, subject):
    return " ".join(note.text for note in result.notes if note.subject == subject)


def onset(code, phase, at_s=SECOND_S):
    return START + onsets_s((at_s, *SOURCES[0]), code)[phase == "S"]


@pytest.fixture
def reads(monkeypatch):
    """The ids of the events whose samples are read."""
    ids, read_records = [], excerpts.read_records
    monkeypatch.setattr(excerpts, "read_records", lambda *args: ids.append(args[2].id) or read_records(*args))
    return ids


@pytest.fixture(scope="module")
def repeaters(tmp_path_factory):
    return phaselens.read(write_repeaters(tmp_path_factory.mktemp("repeaters")))


def test_repeaters_are_timed_and_grouped_and_other_events_are_not(repeaters):
    result = pickle.loads(pickle.dumps(correlate(repeaters)))
    times = result.differential_times
    assert [result.families.get(event.id) for event in repeaters.catalog] == [1, 2, 1, 2, 1, None]
    assert set(zip(times.first, times.second, strict=True)) == {(0, 2), (0, 4), (2, 4), (1, 3)}
    np.testing.assert_allclose(times.difference_ns / 1e9, 3600.0037 * (times.first - times.second), atol=2e-4, rtol=0)
    assert (len(times), times.is_s.sum(), times.weight.min() > 0.95, result.notes) == (32, 16, True, ())


def test_a_rejected_event_is_left_out_by_name(repeaters):
    result = correlate(repeaters, [repeaters.catalog[1], repeaters.catalog[3].with_status("rejected")])
    assert (len(result.differential_times), result.families) == (0, {})
    assert [note.text for note in result.notes] == ["not correlated: rejected"]


@pytest.mark.parametrize(
    ("stream", "phases"),
    [
        ({"rate": 40}, "PS"),
        ({"rate": 250}, "P"),
        ({"components": "Z"}, "PS"),
        ({}, ""),
    ],
)
def test_other_rates_fewer_components_and_missing_picks_give_the_same_times(tmp_path, stream, phases):
    data = read_pair(tmp_path, repeater_stream(0, SECOND_S, **stream), phases=phases)
    assert timed_waves(correlate(data)) == EVERY_WAVE


def test_with_no_metadata_a_band_code_that_changed_with_the_rate_is_the_same_sensor():
    stream = repeater_stream(0, FIRST_S) + repeater_stream(0, SECOND_S, rate=40, band="BH")
    data = phaselens.read(stream, obspy.Catalog([repeater_event(0, FIRST_S), repeater_event(0, SECOND_S)]))
    assert timed_waves(correlate(data)) == EVERY_WAVE


def test_faulty_records_are_left_out_by_name_and_a_reversed_one_is_timed(tmp_path):
    stream = repeater_stream(0, SECOND_S)
    gappy = stream.select(station="A").cutout(onset("A", "P") + 0.1, onset("A", "P") + 0.3)
    for trace in stream.select(station="B", component="[NE]"):
        trace.data = np.clip(trace.data, -900, 900)
    for trace in stream.select(station="C"):
        trace.data *= -1
    for trace in stream.select(station="D"):
        trace.stats.channel = "EL" + trace.stats.channel[2]
    result = correlate(read_pair(tmp_path, gappy + stream.select(station="[BCD]")))
    # S is still clear on the vertical of B.
    assert timed_waves(result) == {("A", "S"), ("B", "P"), ("B", "S"), ("C", "P"), ("C", "S")}
    assert "a gap" in notes_on(result, "XX.A")
    assert "reversed" in notes_on(result, "XX.C")
    assert "sensor was moved, or changed" in notes_on(result, "XX.D")


def test_a_new_sensor_with_another_response_and_orientation_gives_the_same_times():
    def channels(band, corner_hz, azimuths, **epoch):
        poles = list(2 * np.pi * corner_hz * np.exp([0.75j * np.pi, -0.75j * np.pi]))
        response = inventory.Response.from_paz([0j, 0j], poles, 1e8, 10.0, "M/S", "COUNTS", 10.0)
        for letter, azimuth in azimuths.items():
            dip = -90 if letter == "Z" else 0
            yield inventory.Channel(band + letter, "", *PLACES["A"], 0, 0, azimuth, dip, response=response, **epoch)

    old = channels("HH", 0.01, {"Z": 0, "N": 0, "E": 90}, start_date=START, end_date=START + 1000)
    new = channels("EH", 4.5, {"Z": 0, "1": 120, "2": 210}, start_date=START + 1000)
    metadata = obspy.Inventory([inventory.Network("XX", [inventory.Station("A", *PLACES["A"], 0, [*old, *new])])])
    second = repeater_stream(0, SECOND_S, band="EH").select(station="A")
    up, north, east = (trace.data for trace in second)
    turned = (north * np.cos(angle) + east * np.sin(angle) for angle in np.radians([120, 210]))
    s = 1j * np.fft.rfftfreq(len(up), 0.01) / 4.5
    for trace, letter, samples in zip(second, "Z12", (up, *turned), strict=True):
        trace.stats.channel, trace.data = (
            f"EH{letter}",
            np.fft.irfft(np.fft.rfft(samples) * s**2 / (s**2 + 2**0.5 * s + 1)),
        )
    catalog = obspy.Catalog([repeater_event(0, FIRST_S), repeater_event(0, SECOND_S)])
    data = phaselens.read(repeater_stream(0, FIRST_S).select(station="A") + second, metadata, catalog)
    result = correlate(data)
    assert (timed_waves(result), result.differential_times.weight.min() > 0.9) == ({("A", "P"), ("A", "S")}, True)
    assert "1 from the cache" in correlate(data).summary


def test_noise_and_hum_give_no_times(tmp_path):
    for at_s in (FIRST_S, SECOND_S):
        stream, rng = repeater_stream(0, at_s), np.random.default_rng(int(at_s))
        for trace in stream:
            # At two stations the hum starts with the event, so that only the check for cycle skips can refuse it.
            is_on = trace.times() > (9 if trace.stats.station in "AB" else -1)
            trace.data = (rng.normal(0, 5, 3000) + 50 * is_on * np.sin(44 * trace.times())).astype(np.float32)
        write_repeater(tmp_path, 0, at_s, stream)
    result = correlate(phaselens.read(tmp_path))
    assert (len(result.differential_times), result.families) == (0, {})


def test_an_event_that_is_listed_twice_is_not_timed_against_itself(repeaters):
    event = repeaters.catalog[0]
    result = correlate(repeaters, [event, replace(event, id="smi:local/copy", picks=())])
    assert (len(result.differential_times), result.families) == (0, {})
    assert any("may be one" in note.text for note in result.notes)
    with pytest.raises(phaselens.InputError, match="two events have the id"):
        correlate(repeaters, [event, event])


def test_an_event_with_no_picks_is_not_timed_by_the_waves_of_the_one_before(repeaters):
    first, second = repeaters.catalog[0], repeaters.catalog[2]
    origin = replace(second.origin, time_ns=second.origin.time_ns + 900_000_000)
    unseen = replace(second, id="smi:local/unseen", picks=(), origins=(origin,))
    table = correlate(repeaters, [first, second, unseen]).differential_times.table()
    assert set(table["first_id"]) | set(table["second_id"]) == {first.id, second.id}


def test_two_repeaters_in_one_record_are_timed_each_by_its_own_waves():
    stream, apart_s = repeater_stream(0, FIRST_S), 9.0037
    for trace in stream:
        code, seconds = trace.stats.station, trace.stats.starttime - START + trace.times()
        for phase in "PS":
            trace.data += wave(0, code, trace.id[-1], phase, seconds - (onset(code, phase, FIRST_S + apart_s) - START))
    data = phaselens.read(stream, obspy.Catalog([repeater_event(0, FIRST_S), repeater_event(0, FIRST_S + apart_s)]))
    assert timed_waves(correlate(data), apart_s) == EVERY_WAVE


def test_a_station_whose_clock_is_wrong_is_left_out(repeaters):
    event = repeaters.catalog[2]
    picks = [replace(pick, relative=True, weight=0.0) for pick in event.picks if pick.channel.station == "B"]
    result = correlate(repeaters, [repeaters.catalog[0], event.edited(picks)])
    assert timed_waves(result, 7200.0074) == EVERY_WAVE - {("B", "P"), ("B", "S")}
    assert "clock" in notes_on(result, "XX.B")


def test_blocks_give_the_same_times_as_one_pass(repeaters, monkeypatch, tmp_path):
    whole = correlate(repeaters).differential_times
    monkeypatch.setenv("PHASELENS_HOME", str(tmp_path))
    monkeypatch.setattr(comparison, "_WINDOWS_IN_A_BLOCK", 40)
    np.testing.assert_allclose(
        correlate(repeaters).differential_times.difference_ns, whole.difference_ns, atol=10, rtol=0
    )


def test_pairs_grow_with_the_catalogue_and_blocks_stay_small():
    hypocentres = np.random.default_rng(1).uniform((40, 179.8, 2), (40.3, 180.2, 12), (3000, 3))
    positions = neighbours.positions_km(list(map(tuple, hypocentres)))
    pairs = neighbours.neighbour_pairs(positions)
    blocks = list(neighbours.blocks_of_pairs(pairs, positions, np.ones(3000, int), 600))
    sizes = [len(np.unique(pairs[rows])) for rows in blocks]
    assert 20 * 3000 <= len(pairs) <= 40 * 3000
    assert sorted(np.concatenate(blocks)) == list(range(len(pairs)))
    assert (max(sizes) <= 600, sum(sizes) < 2 * 3000) == (True, True)


# The cache


def test_a_second_run_reads_no_samples_and_a_new_event_costs_its_own_pairs(repeaters, reads):
    before = correlate(repeaters, repeaters.catalog[:5])
    reads.clear()
    again = correlate(repeaters, list(repeaters.catalog)[4::-1])
    assert (reads, again.families) == ([], before.families)
    np.testing.assert_equal(again.differential_times.table(), before.differential_times.table())
    assert "15 pairs of 6 events (10 from the cache)" in correlate(repeaters).summary


def test_a_new_origin_keeps_the_cache_and_a_new_pick_or_record_does_not(tmp_path, reads):
    data = read_pair(tmp_path, phases="P")
    first, second = data.catalog
    correlate(data)
    reads.clear()
    nudged = replace(second.origin.hypocentre, id="smi:local/nudged", latitude=40.002, created_ns=1)
    quality = OriginQuality("iasp91", method=DOUBLE_DIFFERENCE)
    relocated = replace(nudged, latitude=40.05, quality=quality)
    for origin in (nudged, relocated):
        assert second.edited([origin]).origin == origin
        assert (timed_waves(correlate(data, [first, second.edited([origin])])), reads) == (EVERY_WAVE, [])
    moved = replace(second.picks[0], time_ns=second.picks[0].time_ns + 50_000_000)
    assert "cache" not in correlate(data, [first, second.edited([moved])]).summary
    later = repeater_stream(0, SECOND_S + 0.02)
    later.write(str(tmp_path / "00003700.mseed"), "MSEED")
    assert timed_waves(correlate(phaselens.read(tmp_path)), SECOND_S + 0.02 - FIRST_S) == EVERY_WAVE


@pytest.mark.parametrize("damage", ["file", "values", "locked"])
def test_a_cache_that_cannot_be_used_changes_nothing(repeaters, home, damage, monkeypatch):
    events = [repeaters.catalog[1], repeaters.catalog[3]]
    correlate(repeaters, events)
    [file] = (home / "cache" / "correlations").iterdir()
    monkeypatch.setattr(correlation_cache, "_LOCK_WAIT_S", 0)
    with closing(sqlite3.connect(file, isolation_level=None)) as other:
        if damage == "file":
            file.write_bytes(b"no database" * 500)
        else:
            other.execute("UPDATE pairs SET value = substr(value, 2)" if damage == "values" else "BEGIN EXCLUSIVE")
        assert timed_waves(correlate(repeaters, events), 7200.0074) == EVERY_WAVE
    assert "1 from the cache" in correlate(repeaters, events).summary


def test_the_cache_drops_its_oldest_pairs_and_folders(home, tmp_path, monkeypatch):
    monkeypatch.setattr(correlation_cache, "MAX_BYTES", 100_000)
    rng = np.random.default_rng(1)
    for folder in ("old", "new"):
        cache = correlation_cache.CorrelationCache(tmp_path / folder)
        for number in range(20):
            cache.store({}, {(str(number), str(other)): rng.bytes(3000) for other in range(4)})
    [file] = (home / "cache" / "correlations").iterdir()
    assert file.stat().st_size < 150_000
    assert [value is None for value in cache.pairs([("0", "0"), ("19", "0")])] == [True, False]


# The events most like one


@pytest.mark.parametrize("known", ["picks and origin", "origin", "one pick"])
def test_the_most_similar_events_come_first_with_their_times_at_every_station(repeaters, known):
    event = repeaters.catalog[2]
    picks = {"origin": (), "one pick": event.picks[:1]}.get(known, event.picks)
    event = replace(event, picks=picks, origins=() if known == "one pick" else event.origins)
    result = phaselens.similar_events(event, repeaters.catalog, repeaters.stations, repeaters.waveforms, limit=3)
    *alike, unlike = pickle.loads(pickle.dumps(result)).similar
    by_id = {one.event_id: one for one in alike}
    for number, apart_s in ((0, 7200.0074), (4, -7200.0074)):
        one = by_id[repeaters.catalog[number].id]
        assert (one.coefficient > 0.95, one.station_count) == (True, 4)
        assert [match.difference_ns / 1e9 for match in one.matches] == pytest.approx([apart_s] * 8, abs=0.001)
        assert all(match.is_reliable and not match.is_reversed for match in one.matches)
    assert (unlike.coefficient < 0.6, any(match.is_reliable for match in unlike.matches)) == (True, False)


def test_an_event_with_neither_origin_nor_picks_cannot_be_compared(repeaters):
    bare = replace(repeaters.catalog[0], picks=(), origins=())
    with pytest.raises(phaselens.PreconditionError, match="needs an origin, or a P or S pick"):
        phaselens.similar_events(bare, repeaters.catalog, repeaters.stations, repeaters.waveforms)


def test_the_command_lists_the_families_and_writes_times_that_read_back(tmp_path, cli):
    folder = write_repeaters(tmp_path / "data", (0, 1, 0))
    status, printed, _ = cli("correlate", folder, "-o", tmp_path / "dt.cc")
    assert status == 0
    assert "Family 1, 2 events\n  2021-06-30 23:53:40" in printed
    assert timed_waves(phaselens.read(folder, tmp_path / "dt.cc"), 7200.0074) == EVERY_WAVE
