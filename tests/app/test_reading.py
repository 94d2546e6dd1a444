"""Each format and each kind of quirk, on files made here or installed with ObsPy."""

import os
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import obspy
import pytest

from phaselens.data import loading
from phaselens.data.dataset import scan
from phaselens.data.errors import InputError
from phaselens.data.findings import report_lines
from phaselens.data.loading import load_event
from phaselens.data.picks import Pick
from phaselens.data.readers.formats import scan_file
from phaselens.data.records import Origin, Place
from phaselens.review import navigation
from samples import T0, local_event, local_inventory, local_stream, open_review, write_local


def report(*paths):
    dataset = scan(paths)
    return "\n".join(
        report_lines([*dataset.notes, *(n for e in dataset.entries for n in load_event(dataset, e).notes)])
    )


def obspy_sample(name):
    path = Path(obspy.__file__).parent / "io" / name.replace("/", "/tests/data/", 1)
    if not path.exists():
        pytest.skip("this ObsPy was installed without its sample files")
    return path


@pytest.mark.parametrize("form", ["MSEED", "SAC", "SACXY", "GSE2", "SLIST", "TSPAIR", "SH_ASC", "AH", "Q", "WAV"])
def test_waveforms_are_recognised_by_content(tmp_path, form):
    trace = local_stream()[0]
    trace.write(str(tmp_path / "[odd] имя*.dat"), form)
    [channel] = open_review(tmp_path).event.stations[0].sensors[0].channels
    assert channel.segments[0].samples == pytest.approx(trace.data)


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
    if path.suffix == ".gz":
        with pytest.raises(InputError, match="unpack it"):
            scan([path])
        return
    dataset = scan([path])
    ours = [
        s
        for e in dataset.entries
        for st in load_event(dataset, e).stations
        for x in st.sensors
        for c in x.channels
        for s in c.segments
    ]
    assert sum(len(s.samples) for s in ours) == pytest.approx(sum(len(t) for t in obspy.read(path)), rel=0.1)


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
    ids = [[str(e.resource_id) for e in (*s[0].document().picks, *s[0].document().origins)] for s in (first, again)]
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
    assert (facts.place is None) == ("RESP" in name)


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
    found = review.lanes("XX.MID", "ZRT")
    assert "".join(lane.label for lane in found.lanes) == lanes
    assert refusal in found.refusal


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
    assert review.traces[0].lane.channel.channel == "HHZ"
    navigation.next_sensor(review)
    assert review.traces[0].lane.channel.channel == "HNZ"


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


def test_one_earthquake_in_two_files_is_one_event_and_aftershocks_are_not(tmp_path):
    folder = write_local(tmp_path, picks="manual")
    (folder / "catalogue.csv").write_text(
        f"time,latitude,longitude,depth,mag\n{T0 + 0.8},10.05,20,8,2.4\n{T0 + 4},10,20,9,1\n"
    )
    dataset = scan([folder])
    assert [(len(entry.sources), len(entry.traces)) for entry in dataset.entries] == [(2, 9), (1, 9)]
    assert dataset.entries[0].origin.time_ns == T0.ns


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


TABLES = {
    "stations": "network,station,latitude,longitude,elevation\nXX,MID,10.4,-20.25,1250.5\n",
    "events": "time,latitude,longitude,depth,mag,place\n2020-03-24T05:06:07.25Z,10.4,-20.25,12.5,2.5,Querétaro\n",
    "picks": "network,station,channel,phase,time\nXX,MID,HHZ,Pg,2020-03-24T05:06:07.25Z\n",
}
SAVED_AS = {
    "plain": lambda text: text.encode(),
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "a European spreadsheet": lambda text: (
        text.replace(",", ";")
        .replace(".", ",")
        .replace("2020-03-24T", "24.03.2020 ")
        .replace("Z\n", "\n")
        .replace("Z;1", ";1")
        .encode("cp1252")
    ),
    "an American date": lambda text: text.replace("2020-03-24T05:06:07.25Z", "3/24/2020 5:06:07.25 AM").encode(),
    "another zone": lambda text: text.replace("T05:06:07.25Z", " 07:06:07.25+02:00").encode(),
    "title, capitals, empty rows": lambda text: (
        "My table\n\n" + text[: text.index("\n")].upper() + "\n,,\n" + text.split("\n")[1]
    ).encode(),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_tables_read_the_same_however_they_are_saved(tmp_path, saved_as):
    found = {}
    for kind, text in TABLES.items():
        (tmp_path / kind).write_bytes(SAVED_AS[saved_as](text))
        found[kind] = scan_file(tmp_path / kind)
    time_ns = obspy.UTCDateTime("2020-03-24T05:06:07.25").ns
    assert [(f.id.station_id, f.place) for f in found["stations"].channels] == [("XX.MID", Place(10.4, -20.25, 1.2505))]
    assert [(e.origin, e.name) for e in found["events"].events] == [(Origin(time_ns, 10.4, -20.25, 12.5), "Querétaro")]
    assert [(str(p.channel), p.phase, p.time_ns) for p in found["picks"].picks] == [("XX.MID..HHZ", "Pg", time_ns)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("03/04/2020 05:06:07,10,20,5", "line 2: the date '03/04/2020' can be read in two ways"),
        ("06:07.3,10,20,5", "needs hours, minutes and seconds"),
        ("2020-03-04T05:06:07,120,20,5", "latitude must be"),
        ("2020-03-04T05:06:07,10,20,12500", "depth must be"),
        ("2020-03-04T05:06:07,10,5,20,5,7", "has 6 cells"),
    ],
)
def test_an_ambiguous_or_impossible_row_is_named(tmp_path, row, cause):
    (tmp_path / "a.csv").write_text(f"time,latitude,longitude,depth\n{row}\n")
    with pytest.raises(InputError, match=cause):
        scan_file(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "text",
    [
        "trace_id,start_time,end_time,peak_time,peak_value,phase\nXX.MID.,{early},{late},{time},0.93,P\n",
        "station,time,probability,phase\nXX.MID.,{time},0.93,P\n",
        "station_id,begin_time,phase_index,phase_time,phase_score,phase_type,file_name\nXX.MID..HH,{early},5,{time},0.93,P,a\n",
        "id\ttimestamp\tprob\tamp\ttype\nXX.MID..HH\t{time}\t0.93\t1e-6\tp\n",
    ],
    ids=["SeisBench picks", "SeisBench frame", "PhaseNet", "older PhaseNet"],
)
def test_a_programs_picks_come_in_as_automatic(folder, text):
    (folder / "picks.csv").write_text(text.format(early=T0 + 7, time=T0 + 7.82, late=T0 + 9))
    [pick] = open_review(folder).picks_by_station["XX.MID"]
    assert (pick.phase, pick.time_ns, pick.unchecked, pick.comment) == ("P", (T0 + 7.82).ns, True, "probability 0.93")


def test_fdsn_text_gives_its_events(tmp_path):
    obspy.read_events().write(str(tmp_path / "events"), "EVENTTXT")
    assert [source.magnitude for source in scan_file(tmp_path / "events").events] == [4.4, 4.3, 3.0]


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


def test_picks_with_no_phase_no_waveform_or_a_bad_id_are_kept_and_not_doubled(tmp_path):
    folder, event = write_local(tmp_path), local_event(picks="manual")
    event.origins[0].arrivals = []
    event.picks[0].phase_hint, event.picks[1].waveform_id.station_code = None, "GONE"
    event.write(str(folder / "event.xml"), "QUAKEML")
    (folder / "event.xml").write_text((folder / "event.xml").read_text().replace("smi:test/", "no good "))
    review = open_review(folder)
    assert review.store.save()
    assert open_review(folder).all_of(Pick) == review.all_of(Pick)
    assert len(review.all_of(Pick)) == 6
