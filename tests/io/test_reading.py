"""Recordings, station files and bulletins in each format, on files made here or installed with ObsPy."""

import os
import pickle
import shutil
import struct
import sys
from pathlib import Path

import numpy as np
import obspy
import pytest

import phaselens
from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.notes import report_lines
from phaselens.io import loading
from phaselens.io.dataset import scan
from phaselens.io.loading import read_records
from phaselens.io.readers.formats import scan_file
from phaselens.session.tools import navigation
from samples import T0, local_event, local_inventory, local_stream, open_review, write_local


def report(*paths):
    data = phaselens.read(*paths)
    notes = [note for event in data.catalog for note in (*event.notes, *records_of(data, event).notes)]
    return "\n".join(report_lines([*data.notes, *notes]))


def records_of(data, event):
    return read_records(data.waveforms, data.stations, event)


def obspy_sample(name):
    path = Path(obspy.__file__).parent / "io" / name.replace("/", "/tests/data/", 1)
    if not path.exists():
        pytest.skip("this ObsPy was installed without its sample files")
    return path


@pytest.mark.parametrize("form", ["MSEED", "SAC", "SACXY", "GSE2", "SLIST", "TSPAIR", "SH_ASC", "AH", "Q", "WAV"])
def test_waveforms_are_recognised_by_content(tmp_path, form):
    trace = local_stream()[0]
    trace.write(str(tmp_path / "[odd] имя*.dat"), form)
    [ours] = phaselens.read(tmp_path).waveforms.to_obspy()
    assert ours.data == pytest.approx(trace.data)


@pytest.mark.parametrize(
    "name",
    [
        "segy/1.sgy_first_trace",
        "seg2/20130107_103041000.CET.3c.cont.0.seg2.gz",
        "win/10030302.00",
        "gcf/20160603_1910n.gcf",
        "reftek/225051000_00008656",
        "kinemetrics/BI008_MEMA-04823.evt",
        "y/YAYT_BHZ_20021223.124800",
        "pdas/p1246001.108",
    ],
)
def test_other_waveform_formats_give_obspys_samples(name):
    path = obspy_sample(name)
    data = phaselens.read(path)
    ours = [trace for event in data.catalog for trace in data.waveforms.for_event(event).to_obspy()]
    assert sum(map(len, ours)) == pytest.approx(sum(map(len, obspy.read(path))), rel=0.1)


@pytest.mark.parametrize(
    "name",
    [
        "ndk/C200604092050A.ndk",
        "nlloc/nlloc.hyp",
        "iaspei/19670130012028.isf",
        "cmtsolution/CMTSOLUTION",
        "nordic/select.out",
        "seiscomp/iris_events.sc3ml",
        "pde/mchedr.dat",
    ],
)
def test_event_formats_give_obspys_events_and_picks_with_lasting_ids(name):
    path = obspy_sample(name)
    theirs, (first, again) = obspy.read_events(path), (scan_file(path).events for _ in range(2))
    assert len(first) == len(theirs)
    assert first[0].origin.time_ns in [
        origin.time.ns for origin in theirs[0].origins if origin.origin_type != "centroid"
    ]
    ids = [[e.id for e in (*s[0].read().picks, *s[0].read().origins)] for s in (first, again)]
    assert ids[0] == ids[1]
    assert len(set(ids[0])) == len(theirs[0].picks) + len(theirs[0].origins)


@pytest.mark.parametrize(
    "name", ["xseed/dataless.seed.BW_FURT", "xseed/RESP.BW.FURT..EHZ", "xseed/dataless.seed.BW_FURT.xml"]
)
def test_dataless_seed_and_resp_give_the_response(name):
    [facts] = [f for f in scan_file(obspy_sample(name)).channels if f.id.channel == "EHZ"]
    response = obspy.read_inventory(obspy_sample("xseed/dataless.seed.BW_FURT")).select(channel="EHZ")[0][0][0].response
    at_hz = np.array([0.5, 2, 10])
    assert facts.response(at_hz) == pytest.approx(
        response.get_evalresp_response_for_frequencies(at_hz, "DISP"), rel=1e-3
    )
    assert (facts.coordinates is None) == ("RESP" in name)


def test_a_pole_zero_file_gives_the_response_that_it_was_made_from(tmp_path):
    inventory = obspy.read_inventory().select(station="FUR", channel="BH?")
    inventory.write(str(tmp_path / "anything"), "SACPZ")
    found, at_hz = scan_file(tmp_path / "anything").channels, np.array([0.01, 0.1, 1])
    assert sorted(str(facts.id) for facts in found) == inventory.get_contents()["channels"]
    response = inventory[0][0][0].response
    assert abs(found[0].response(at_hz)) == pytest.approx(
        abs(response.get_evalresp_response_for_frequencies(at_hz, "DISP")), rel=0.01
    )
    assert found[0].gain == pytest.approx(response.instrument_sensitivity.value, rel=0.02)


@pytest.mark.parametrize(
    ("unit", "per_metre", "order"),
    [("nm/s", 1e9, 1), ("um/s", 1e6, 1), ("M/S^2", 1, 2), ("m/s2", 1, 2), ("NM/SEC**2", 1e9, 2), ("Pa", 1, None)],
)
def test_a_response_is_in_metres_however_its_unit_is_spelt(tmp_path, unit, per_metre, order):
    folder, stations = write_local(tmp_path), local_inventory()
    gain = 4e5 if order == 2 else 1e9
    response = obspy.core.inventory.Response.from_paz([], [], gain / per_metre, output_units="COUNTS")
    response.response_stages[0].input_units = response.instrument_sensitivity.input_units = unit
    stations[0][1][0].response = response
    stations.write(str(folder / "stations.xml"), "STATIONXML")
    channel = open_review(folder).sensor("XX.MID").channels[0]
    assert (channel.gain, channel.unit) == (pytest.approx(gain), {1: "m/s", 2: "m/s**2", None: "pa"}[order])
    if order is None:
        assert channel.response is None
    else:
        assert abs(channel.response(np.ones(1))) == pytest.approx(channel.gain * (2 * np.pi) ** order)


@pytest.mark.parametrize("form", ["STATIONXML", "STATIONTXT"])
def test_the_epoch_of_the_event_is_used(tmp_path, form):
    folder, inventory = write_local(tmp_path, stations=False), local_inventory()
    moved = local_inventory({"Z": (0, -90), "N": (30, 0), "E": (120, 0)})
    for listed, (start, end) in ((moved, (T0 - 1e8, T0 - 1e6)), (inventory, (T0 - 1e6, None))):
        for channel in (channel for station in listed[0] for channel in station):
            channel.start_date, channel.end_date, channel.sample_rate = start, end, 100
    (moved + inventory).write(str(folder / "stations"), form)
    channels = open_review(folder).sensor("XX.MID").channels
    assert [(c.azimuth_deg, round(c.gain / 1e9)) for c in channels] == [(0, 1), (0, 1), (90, 1)]


def test_an_inverted_vertical_is_turned_over_so_that_polarity_is_the_grounds(tmp_path):
    folder = write_local(tmp_path)
    upright = open_review(folder).traces[0].segments[0].samples
    local_inventory({"Z": (0, 90), "N": (0, 0), "E": (90, 0)}).write(str(folder / "stations.xml"), "STATIONXML")
    assert np.array_equal(open_review(folder).traces[0].segments[0].samples, -upright)


@pytest.mark.parametrize(
    ("codes", "lanes", "refusal"),
    [
        (("HHZ", "HH1", "HH2"), "Z12", "orientation is unknown"),
        (("UD", "NS", "EW"), "ZRT", ""),
        (("HHZ", "HHR", "HHT"), "ZRT", ""),
    ],
)
def test_channel_names_with_no_metadata(tmp_path, codes, lanes, refusal):
    stream = local_stream().select(station="MID")
    for trace, code in zip(stream, codes, strict=True):
        trace.stats.channel = code
    stream.write(str(tmp_path / "records"), "MSEED")
    (tmp_path / "stations.csv").write_text("station,lat,lon\nMID,10.4,20\n")
    review = open_review(tmp_path, origin=Origin(T0.ns, 10, 20, 10))
    found = review.components("XX.MID", "ZRT")
    assert "".join(lane.label for lane in found.components) == lanes
    assert refusal in found.rotation_warning


def test_overlaps_merge_gaps_and_nans_stay_and_mixed_rates_rotate(tmp_path):
    folder = write_local(tmp_path)
    z, n, e = local_stream().select(station="NEAR")
    e.data = e.data.astype(np.float32)
    e.data[7000:7100] = np.nan
    pieces = [
        z.slice(None, T0 + 10),
        z.slice(T0 + 5, T0 + 30),
        z.slice(T0 + 40),
        z.slice(T0 + 40),
        n.decimate(2, no_filter=True),
        e,
    ]
    (folder / "records.mseed").unlink()
    for number, piece in enumerate(pieces):
        piece.write(str(folder / f"{number}"), "MSEED")
    review = open_review(folder)
    assert [len(s.samples) for s in review.sensor("XX.NEAR").channels[0].segments] == [5001, 2000]
    assert [len(trace.segments) for trace in review.traces_in("ZRT")] == [2, 2, 2]
    assert all(np.isfinite(s.samples).all() for trace in review.traces_in("LQT") for s in trace.segments)
    assert "not numbers" in report(folder)


def test_several_sensors_can_be_switched(tmp_path):
    folder, strong = write_local(tmp_path), local_stream()
    for trace in strong:
        trace.stats.channel = trace.stats.channel.replace("HH", "HN")
    strong.write(str(folder / "a.mseed"), "MSEED")
    review = open_review(folder)
    assert review.traces[0].component.channel.channel == "HHZ"
    navigation.next_sensor(review)
    assert review.traces[0].component.channel.channel == "HNZ"


@pytest.mark.parametrize("form", ["SAC", "SACXY"])
@pytest.mark.parametrize("rate_hz", [0.1, 30, 100, 128, 6000, 1 / 0.0133])
def test_sac_keeps_its_sampling_rate(tmp_path, form, rate_hz):
    trace = local_stream()[0]
    trace.stats.sampling_rate = rate_hz
    trace.write(str(tmp_path / "a"), form)
    assert open_review(tmp_path).sensor("XX.NEAR").rate_hz == rate_hz


@pytest.mark.parametrize("order", "<>")
def test_sac_version_7_gives_the_times_in_its_footer(tmp_path, order):
    trace, path, zero = local_stream()[0], tmp_path / "a.sac", obspy.UTCDateTime(2020, 1, 1)
    begin_s = trace.stats.starttime - zero
    midnight = {"nzyear": 2020, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0}
    trace.stats.sac = midnight | {"a": begin_s + 24.123, "ka": "P"}
    trace.write(str(path), "SAC", byteorder=order)
    data = bytearray(path.read_bytes())
    struct.pack_into(f"{order}i", data, 304, 7)
    path.write_bytes(data + struct.pack(f"{order}22d", 0.01, begin_s, -12345, -12345, begin_s + 24.123, *[-12345] * 17))
    review = open_review(tmp_path)
    [segment] = review.sensor("XX.NEAR").channels[0].segments
    assert (segment.start_ns, review.picks[0].time_ns) == ((T0 - 20).ns, (T0 + 4.123).ns)
    assert np.array_equal(segment.samples, trace.data)


def test_sac_markers_are_picks_only_when_labelled_and_not_predicted(tmp_path):
    trace = local_stream()[0]
    labels = {"ka": "IPU1", "kt1": "S", "kt2": "PmP", "user2": 3.5, "kt4": "Lg"}
    trace.stats.sac = {"a": 24.0, "t0": 25.0, "t1": 27.0, "t2": 31.0, "t4": 999.0} | labels
    trace.write(str(tmp_path / "a.sac"), "SAC")
    picks = open_review(tmp_path).picks
    assert [(p.phase, p.time_ns - T0.ns, p.polarity, p.weight) for p in picks] == [
        ("P", 4e9, "positive", 0.75),
        ("S", 7e9, None, 1),
    ]


@pytest.mark.parametrize("layout", ["SDS", "day files"])
def test_an_archive_is_read_only_in_the_events_window(tmp_path, monkeypatch, layout):
    midnight = obspy.UTCDateTime(2020, 3, 5)
    for day in (-2, -1, 0):
        samples = np.random.default_rng(day + 2).integers(-9000, 9000, 86_400 * 20, dtype=np.int32)
        trace = obspy.Trace(
            samples,
            {
                "network": "XX",
                "station": "MID",
                "channel": "BHZ",
                "sampling_rate": 20,
                "starttime": midnight + day * 86_400,
            },
        )
        name = f"2020/XX/MID/BHZ.D/XX.MID..BHZ.D.2020.{65 + day:03d}" if layout == "SDS" else f"days/{day}.ms"
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        trace.write(str(tmp_path / name), "MSEED")
    local_inventory().write(str(tmp_path / "stations.xml"), "STATIONXML")
    local_event(midnight - 10).write(str(tmp_path / "event.xml"), "QUAKEML")
    monkeypatch.setattr(loading, "MAX_SAMPLES", 100_000)
    assert len(scan([tmp_path]).entries) == 1
    [segment] = open_review(tmp_path).sensor("XX.MID").channels[0].segments
    assert (segment.start_ns, len(segment.samples)) == ((midnight - 40).ns, pytest.approx(20 * 108, abs=20))
    assert np.array_equal(segment.samples[800:], samples[: len(segment.samples) - 800])
    (tmp_path / "event.xml").unlink()
    with pytest.raises(InputError, match="give an origin"):
        open_review(tmp_path)


class Explosive:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def test_bad_files_are_each_named_and_the_rest_opens(folder, tmp_path):
    whole, secret = (folder / "records.mseed").read_bytes(), tmp_path / "secret"
    secret.write_text("do not read")
    local_stream()[0].write(str(folder / "short.sac"), "SAC")
    bad = {
        "empty": b"",
        "noise": np.random.default_rng(0).bytes(50_000),
        "cut.mseed": whole[:10_000],
        "short.sac": (folder / "short.sac").read_bytes()[:5000],
        "cut.xml": (folder / "event.xml").read_bytes()[:400],
        "stream.pickle": pickle.dumps(["obspy.core.stream", Explosive()]),
        "entity.xml": f'<!DOCTYPE q [<!ENTITY e SYSTEM "{secret.as_uri()}">]><quakeml><x>&e;</x></quakeml>'.encode(),
        "laughs.xml": b'<!DOCTYPE q [<!ENTITY a "ha"><!ENTITY b "'
        + b"&a;" * 900
        + b'">]><FDSNStationXML>&b;</FDSNStationXML>',
        "notes.txt": b"Remember the milk.",
    }
    for name, data in bad.items():
        (folder / name).write_bytes(data)
    dead = local_stream()[0]
    dead.data[:], dead.stats.station = 7, "DEAD"
    dead.write(str(folder / "dead.mseed"), "MSEED")
    said = report(folder)
    assert all(any(name in line for line in said.splitlines() if line.startswith("Skipped")) for name in bad)
    assert "dead" in said
    assert "do not read" not in said
    assert len(open_review(folder).stations) == 4


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pipes among its files, and links need privileges")
def test_link_loops_pipes_and_deep_folders_do_no_harm(folder):
    (folder / "loop").symlink_to(folder)
    (folder / "dangling").symlink_to(folder / "nothing")
    os.mkfifo(folder / "pipe")
    deep = folder.joinpath(*"d" * 30)
    deep.mkdir(parents=True)
    shutil.copy(folder / "records.mseed", deep)
    said = report(folder)
    assert all(cause in said for cause in ("dangling", "not a regular file (pipe)", "24 folders deep"))
    assert "repeated" not in said
