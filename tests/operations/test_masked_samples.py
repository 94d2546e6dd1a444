"""A record with a defect gives the result of the same record without it, or none."""

import copy
import re

import numpy as np
import obspy
import pymseed
import pytest
from obspy.core import inventory

from network import PLACES, QUAKES, START, onsets_s, records, write_stations
from phaselens.core.channels import Defect
from phaselens.processing.traces.quality import defects_of, mask_of
from samples import T0, local_inventory, local_stream, open_review, saved, write_local
from samples import onsets_s as local_onsets_s

FIRST, CODES = QUAKES[0], list(PLACES)


def short_records(quakes=(FIRST,)):
    return records(quakes).slice(START + 40, START + 220).copy()


def write(folder, stream, quakes=(FIRST,), sizes=("", "")):
    write_stations(folder)
    stream.write(str(folder / "records.mseed"), "MSEED", reclen=512)
    rows = "".join(f"{START + q[0]},{q[1]},{q[2]},{q[3]},{size}\n" for q, size in zip(quakes, sizes, strict=False))
    if quakes:
        saved(folder / "events.csv", f"time,latitude,longitude,depth_km,magnitude\n{rows}")
    return folder


@pytest.fixture
def station_magnitudes(cli):
    """By station code, its ML or else the reason why it has none."""

    def run(folder, *words):
        _, out, errors = cli("magnitude", folder, "--event", 1, *words)
        rows = re.findall(r"^XX\.(\w+) +[0-9.]+ +(.*)$", out, re.MULTILINE)
        return {code: float(rest[:5]) if re.match(r"-?[0-9]", rest) else rest for code, rest in rows} or errors

    return run


@pytest.fixture
def clean(station_magnitudes, tmp_path):
    found = station_magnitudes(write(tmp_path / "clean", short_records()))
    assert sorted(code for code, value in found.items() if isinstance(value, float)) == CODES
    return found


def at(trace, seconds):
    return round((START + seconds - trace.stats.starttime) * trace.stats.sampling_rate)


def test_spikes_and_gaps_outside_the_window_change_no_magnitude(station_magnitudes, clean, tmp_path):
    stream = short_records()
    for trace in stream:
        trace.data += 60_000
        trace.data[at(trace, 108.3)] += 900_000
        trace.data[at(trace, 150) : at(trace, 152)] = 0
    assert station_magnitudes(write(tmp_path / "spiky", stream)) == pytest.approx(clean, abs=0.011)


def test_a_filled_gap_in_the_window_gives_no_reading(station_magnitudes, clean, tmp_path):
    stream = short_records()
    for trace in stream.select(station="B"):
        trace.data[at(trace, onsets_s(FIRST, "B")[1]) :][:30] = 0
    assert station_magnitudes(write(tmp_path / "gap", stream)) == clean | {"B": "a gap in the window"}


@pytest.mark.parametrize("defect", ["clipped", "dead"])
def test_the_other_sensor_serves(station_magnitudes, clean, tmp_path, defect):
    stream, second = short_records(), short_records().select(station="A")
    for trace, other in zip(stream.select(station="A"), second, strict=True):
        trace.data = trace.data.clip(-700, 700) * (defect == "clipped")
        other.stats.location = "20"
    folder = write(tmp_path / "two", stream + second)
    stations = obspy.read_inventory(str(folder / "stations.xml"))
    for channel in copy.deepcopy(stations[0][0].channels):
        channel.location_code = "20"
        stations[0][0].channels.append(channel)
    stations.write(str(folder / "stations.xml"), "STATIONXML")
    assert station_magnitudes(folder) == clean


@pytest.mark.parametrize(("listed", "sizes"), [(2, ("", "")), (2, (1.0, 3.0)), (1, ("",))])
def test_the_window_ends_before_the_next_earthquake(station_magnitudes, clean, tmp_path, listed, sizes):
    quakes = (FIRST, (FIRST[0] + 11, *FIRST[1:4], 400_000))
    found = station_magnitudes(write(tmp_path / "two", short_records(quakes), quakes[:listed], sizes))
    assert found == pytest.approx(clean, abs=0.2)


def test_an_earthquake_whose_waves_overlap_a_larger_ones_gets_no_magnitude(station_magnitudes, tmp_path):
    quakes = (FIRST, (FIRST[0] + 0.5, 40.2, 29.8, 8, 400_000))
    found = station_magnitudes(write(tmp_path / "two", short_records(quakes), quakes))
    assert found["E"] == found["F"] == "another earthquake's waves are in the window"


def test_one_sample_a_second_gives_no_ml(cli, tmp_path):
    stream = short_records().resample(1.0)
    for trace in stream:
        trace.data = np.round(1000 * trace.data).astype(np.int32)
    status, _, errors = cli("magnitude", write(tmp_path / "slow", stream))
    assert (status, "only 1 sample a second at 6 stations" in errors) == (1, True)


def test_a_geophone_gives_no_surface_wave_magnitude(cli, tmp_path):
    poles = [-20 + 20j, -20 - 20j]
    response = inventory.Response.from_paz([0j, 0j], poles, 1e9, 20, "M/S", "COUNTS", 20)
    channel = inventory.Channel("EHZ", "", 0, 3, 0, 0, dip=-90, azimuth=0, response=response)
    station = inventory.Station("GEO", 0, 3, 0, channels=[channel])
    obspy.Inventory([inventory.Network("XX", [station])]).write(str(tmp_path / "s.xml"), "STATIONXML")
    counts = np.random.default_rng(0).normal(0, 50, 40_000).astype(np.int32)
    header = {"network": "XX", "station": "GEO", "channel": "EHZ", "sampling_rate": 50, "starttime": T0 - 300}
    obspy.Trace(counts, header).write(str(tmp_path / "r.mseed"), "MSEED")
    status, _, errors = cli("magnitude", tmp_path, "--origin", f"{T0},0,0,10", "--type", "Ms_BB")
    assert (status, "does not record 0.05 Hz" in errors) == (1, True), errors


def test_an_amplitude_that_its_analyst_left_out_is_not_measured_again(cli, tmp_path):
    folder = write_local(tmp_path / "event", origin=False)
    lines = [" 2020  3 4 0506  7.2 L  10.000  20.000 10.0  TST".ljust(79) + "1"]
    lines += [
        f" {code:5}HN  IAML{weight}   5 6 15.00        90.0 0.20".ljust(80)
        for code, weight in (("NEAR", "4"), ("MID", " "))
    ]
    saved(folder / "04-0506-07L.S202003", "\n".join([*lines, " " * 80, ""]))
    out = cli("magnitude", folder)[1]
    assert re.search(r"NEAR +[0-9.]+ +rejected", out)
    assert "from 2 of 3 stations" in out


def test_bursts_of_spikes_on_all_stations_are_no_earthquake(cli, tmp_path):
    stream, rng = short_records(), np.random.default_rng(2)
    for start_s in (140, 170, 200):
        times_s = start_s + rng.uniform(0, 3, 10)
        for trace in stream:
            trace.data[[at(trace, seconds) for seconds in times_s]] += rng.choice([-1, 1], 10) * rng.integers(
                4000, 9000, 10
            )
    assert cli("detect", write(tmp_path / "in", stream, ()), "-o", tmp_path / "found.xml")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "found.xml"))
    assert event.origins[0].time - START == pytest.approx(FIRST[0], abs=0.2)


@pytest.mark.parametrize("command", ["detect", "autopick"])
@pytest.mark.parametrize("noise", [0, 20])
def test_onsets_come_from_the_other_sensor_while_the_first_is_dead(cli, tmp_path, command, noise):
    stream, second = short_records(), short_records().select(station="A")
    for trace, other in zip(stream.select(station="A"), second, strict=True):
        trace.data[at(trace, 70) :] = np.random.default_rng(0).normal(0, noise, len(trace) - at(trace, 70))
        other.stats.location = "20"
    assert cli(command, write(tmp_path / "in", stream + second, ()), "-o", tmp_path / "found.xml")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "found.xml"))
    assert [p.waveform_id.location_code for p in event.picks if p.waveform_id.station_code == "A"] == ["20", "20"]


def set_flag(path, station, byte, bit):
    """In the fixed header of each of a station's records, as the SEED manual lays it out."""
    blocks = np.frombuffer(path.read_bytes(), np.uint8).reshape(-1, 512).copy()
    blocks[[bytes(block[8:13]).strip() == station.encode() for block in blocks], byte] |= 1 << bit
    path.write_bytes(blocks.tobytes())


@pytest.mark.parametrize(
    ("byte", "bit", "reason"),
    [(38, 0, "clipped"), (38, 1, "clipped"), (38, 3, "flagged as faulty"), (36, 0, "calibration signal")],
)
def test_a_flagged_record_gives_no_amplitude(station_magnitudes, clean, tmp_path, byte, bit, reason):
    set_flag(tmp_path / "clean" / "records.mseed", "C", byte, bit)
    assert station_magnitudes(tmp_path / "clean") == clean | {"C": reason}


def test_a_questionable_time_keeps_a_station_out_of_a_detection_but_not_of_ml(cli, station_magnitudes, clean, tmp_path):
    set_flag(tmp_path / "clean" / "records.mseed", "C", 38, 7)
    assert station_magnitudes(tmp_path / "clean") == clean
    assert "questionable time" in cli("detect", tmp_path / "clean", "-o", tmp_path / "found.xml")[2]
    [event] = obspy.read_events(str(tmp_path / "found.xml"))
    assert {pick.waveform_id.station_code for pick in event.picks} == set(CODES) - {"C"}


def test_the_flags_of_miniseed_3_are_read(tmp_path):
    record = pymseed.MS3Record()
    record.sourceid, record.samprate, record.starttime, record.flags = "FDSN:XX_A__H_H_Z", 100, T0.ns, 2
    record.extra = '{"FDSN": {"Flags": {"DigitizerClipping": true}}}'
    samples = np.random.default_rng(0).integers(-99, 99, 900).astype(np.int32)
    (tmp_path / "a.mseed3").write_bytes(b"".join(record.generate(samples, "i")))
    assert defects_of(open_review(tmp_path).sensor("XX.A")) == [Defect.CLIPPED, Defect.TIMING]


@pytest.mark.parametrize("shift_s", [-0.6, 0.6])
def test_the_copy_with_the_higher_quality_code_is_picked(cli, tmp_path, shift_s):
    folder, corrected, raw = write_local(tmp_path / "event"), local_stream(), local_stream()
    for trace, other in zip(corrected, raw, strict=True):
        trace.stats.mseed, other.stats.starttime = {"dataquality": "Q"}, other.stats.starttime + shift_s
    corrected.write(str(folder / "records.mseed"), "MSEED")
    raw.write(str(folder / "a-raw.mseed"), "MSEED")
    assert cli("autopick", folder, "-o", tmp_path / "picks.xml")[0] == 0
    picks = [pick for pick in obspy.read_events(str(tmp_path / "picks.xml"))[0].picks if pick.phase_hint[0] == "P"]
    late_s = [pick.time - T0 - local_onsets_s(pick.waveform_id.station_code)[0] for pick in picks]
    assert late_s == pytest.approx([0, 0, 0], abs=0.05)
    assert not any(mask_of(open_review(folder).sensor("XX.MID")).values())


def test_a_command_says_what_bears_on_its_result_and_nothing_else(cli, tmp_path):
    folder, stream = write_local(tmp_path / "event", picks="manual"), local_stream()
    stream[1].data[3000] = 10**6
    stream.write(str(folder / "records.mseed"), "MSEED")
    local_inventory({"Z": (0, 0), "N": (0, 0), "E": (90, 0)}).write(str(folder / "stations.xml"), "STATIONXML")
    errors = cli("magnitude", folder)[2]
    assert errors.count("must mean unknown") == errors.count("masked: spike (XX.NEAR..HHN)") == 1
    assert cli("locate", folder)[2] == ""
