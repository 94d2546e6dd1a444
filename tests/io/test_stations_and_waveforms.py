"""Stations and Waveforms: look-ups by code and time, ObsPy objects as input, and use in another process."""

import ast
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import obspy
import pytest
from obspy.geodetics import FlinnEngdahl

import phaselens
from phaselens.core.channels import ChannelId
from phaselens.core.events import Event, Origin, Pick, Provenance
from phaselens.core.times import NS_PER_S
from phaselens.io.dataset import scan
from phaselens.io.loading import read_records
from phaselens.io.regions import region_name
from samples import STATIONS, T0, local_event, local_inventory, local_stream, recording, write_local

NEAR = ChannelId("XX", "NEAR", "", "HHZ")


def event_of(entry):
    return Event("event", provenance=Provenance(time_ns=entry.time_ns, span_ns=entry.span_ns))


def event_at(time):
    return Event(
        "event", origins=(Origin(time.ns, 10, 20, 10, id="origin"),), provenance=Provenance(origin_id="origin")
    )


@pytest.mark.parametrize("code", ["NEAR", "XX.NEAR"])
def test_a_station_is_found_with_or_without_its_network(code):
    stations = scan([local_event(), local_inventory()]).stations
    assert (list(stations), stations.get(code, T0.ns).id) == (["XX.FAR", "XX.MID", "XX.NEAR"], "XX.NEAR")
    assert (stations.get("YY.NEAR", T0.ns), list(stations.select([code]))) == (None, ["XX.NEAR"])
    table = stations.table()
    assert dict(zip(table["station"], zip(table["latitude"], table["longitude"], strict=True), strict=True)) == STATIONS


def test_a_code_that_two_networks_share_needs_its_network():
    other = local_inventory()
    other[0].code = "YY"
    stations = scan([local_event(), local_inventory(), other]).stations
    bare = replace(NEAR, network="")
    assert (stations.get("NEAR", T0.ns), stations.station_id(bare), stations.coordinates(bare, T0.ns)) == (
        None,
        ".NEAR",
        None,
    )


def test_a_code_that_passes_to_another_network_means_the_one_that_recorded_the_event():
    later, other = local_stream(T0 + 86_400), local_inventory()
    for trace in later:
        trace.stats.network = other[0].code = "YY"
    for channel in other[0][0]:
        channel.latitude = 11
    stations = scan([local_stream(), later, local_inventory(), other]).stations
    bare = ChannelId("", "NEAR", "", "")
    assert [stations.coordinates(bare, time.ns).latitude for time in (T0, T0 + 86_400)] == [10, 11]


def test_a_station_that_has_moved_is_where_it_was_at_the_time():
    before, after = local_inventory().select(station="NEAR"), local_inventory().select(station="NEAR")
    for old, new in zip((before[0][0], *before[0][0]), (after[0][0], *after[0][0]), strict=True):
        old.end_date = new.start_date = T0
        new.latitude = 11
    stations = scan([local_event(), before, after]).stations
    assert [stations.coordinates(NEAR, T0.ns + offset).latitude for offset in (-1, 0, NS_PER_S)] == [10, 11, 11]
    assert (stations.table(T0.ns - NS_PER_S)["latitude"][0], stations.table()["latitude"][0]) == (10, 11)


def test_each_events_headers_place_its_stations():
    streams = [local_stream(T0 + hours * 3600).select(station="NEAR") for hours in (0, 9)]
    for stream, latitude in zip(streams, (10, 11), strict=True):
        for trace in stream:
            trace.stats.sac = {"stla": latitude, "stlo": 20}
    stations = scan(streams).stations
    assert [stations.get("NEAR", T0.ns + hours * 3600 * NS_PER_S).coordinates.latitude for hours in (-1, 0, 8, 9)] == [
        10,
        10,
        11,
        11,
    ]


def test_the_events_of_a_catalogue_share_a_stream_as_they_share_a_folder(tmp_path):
    stream = local_stream() + local_stream(T0 + 7200, seed=1)
    catalogue = obspy.Catalog([local_event(), local_event(T0 + 7200)])
    for name, content, form in (
        ("a", stream, "MSEED"),
        ("b", catalogue, "QUAKEML"),
        ("c", local_inventory(), "STATIONXML"),
    ):
        content.write(tmp_path / name, form)
    mixtures = [[tmp_path], [stream, catalogue, local_inventory()], [*stream, *catalogue, str(tmp_path / "c")]]
    datasets = [scan(sources) for sources in mixtures]
    expected = stream.slice(T0 + 3600).sort().copy()
    stream[-1].data[:] = 0
    for dataset in datasets:
        assert [(entry.time_ns, len(entry.traces)) for entry in dataset.entries] == [(T0.ns, 9), ((T0 + 7200).ns, 9)]
        ours = dataset.waveforms.for_event(event_of(dataset.entries[1])).to_obspy()
        assert [(t.id, t.stats.starttime, list(t.data)) for t in ours] == [
            (t.id, t.stats.starttime, list(t.data)) for t in expected
        ]


def test_a_trimmed_sac_trace_keeps_its_headers_origin_and_pick(tmp_path):
    trace = local_stream()[0]
    trace.write(str(tmp_path / "a.sac"), "SAC")
    [trace] = obspy.read(tmp_path / "a.sac")
    start = trace.stats.starttime
    trace.stats.sac.update({"evla": 10, "evlo": 20, "evdp": 5, "o": 4.0, "a": 8.0, "ka": "P"})
    [entry] = scan([trace.trim(start + 2)]).entries
    assert (entry.origin.time_ns, [pick.time_ns for pick in entry.picks]) == ((start + 4).ns, [(start + 8).ns])


def test_a_source_of_another_type_is_named():
    with pytest.raises(TypeError, match="ndarray"):
        scan([np.zeros(3)])


def test_an_event_from_elsewhere_gets_the_records_around_its_origin_or_its_picks():
    waveforms = scan([local_stream(), local_stream(T0 + 7200)]).waveforms
    unlocated = Event("event", picks=(Pick("pick", NEAR, "P", (T0 + 5).ns),))
    for event in (event_at(T0), unlocated):
        assert {trace.start_ns for trace in waveforms.for_event(event).traces} == {local_stream()[0].stats.starttime.ns}
    assert not waveforms.for_event(event_at(T0 + 86_400))


def test_narrowing_records_commutes_with_choosing_the_event_and_names_the_other_events():
    dataset = scan([local_stream(), local_event()])
    own, other = (Pick(name, NEAR, "P", (T0 + 5).ns) for name in ("own", "other"))
    event = replace(event_of(dataset.entries[0]), origins=event_at(T0).origins, picks=(own,))
    origins = tuple((event_at(T0 + seconds).origin, 2.0) for seconds in (0, 30, 7200))
    waveforms = replace(dataset.waveforms, other_origins=origins, other_picks=(own, other))
    narrowed = waveforms.between(T0.ns, (T0 + 10).ns).select(["XX.NEAR"]).for_event(event).for_event(event)
    assert (narrowed.other_origins, narrowed.other_picks) == (origins[1:2], (other,))
    assert {(t.stats.station, t.stats.starttime.ns, t.stats.endtime.ns) for t in narrowed.to_obspy()} == {
        ("NEAR", T0.ns, (T0 + 10).ns)
    }


@pytest.fixture(scope="module")
def worker():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def contents_of(records):
    channels = [channel for station in records.stations for sensor in station.sensors for channel in sensor.channels]
    responses = [channel.response and channel.response(np.array([1.0])).tolist() for channel in channels]
    return records.notes, [(c.id, c.gain, [s.samples.tobytes() for s in c.segments]) for c in channels], responses


def assert_read_alike_in(worker, dataset):
    event = event_of(dataset.entries[0])
    waveforms = dataset.waveforms.for_event(event)
    waveforms = waveforms.select([waveforms.traces[0].metadata.id.station])
    theirs = worker.submit(read_records, waveforms, dataset.stations, event).result()
    assert theirs.stations
    assert contents_of(theirs) == contents_of(read_records(waveforms, dataset.stations, event))
    assert len(pickle.loads(pickle.dumps(dataset.waveforms))) == len(dataset.traces)


@pytest.mark.parametrize(
    "name",
    [
        *("A_tele_deep_2012_izu", "A_tele_deep_2013_okhotsk", "A_tele_norway_seisan_Z", "B_regional_2019_california"),
        *("D_awkward/gse2", "D_awkward/knet_1996", "D_awkward/mseed3", "D_awkward/sac_1982_nevada"),
    ],
)
@pytest.mark.filterwarnings("ignore:its FIR stages")
def test_recordings_are_read_alike_in_another_process(worker, name):
    assert_read_alike_in(worker, scan([recording(name)]))


def test_archives_and_obspy_objects_are_read_alike_in_another_process(worker, tmp_path):
    archive = shutil.make_archive(tmp_path / "event", "zip", write_local(tmp_path / "event"))
    assert_read_alike_in(worker, scan([archive]))
    assert_read_alike_in(worker, scan([obspy.read(), obspy.read_inventory()]))


def test_asdf_is_read_alike_in_another_process(worker, tmp_path):
    local_inventory().write(stations := tmp_path / "stations.xml", "STATIONXML")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.attrs["file_format"] = np.bytes_("ASDF")
        file["Waveforms/XX.NEAR/StationXML"] = np.frombuffer(stations.read_bytes(), np.int8)
        for trace in local_stream():
            name = f"Waveforms/XX.{trace.stats.station}/{trace.id}__a__b__raw_recording"
            file[name] = trace.data
            file[name].attrs.update(starttime=trace.stats.starttime.ns, sampling_rate=trace.stats.sampling_rate)
    assert_read_alike_in(worker, scan([tmp_path / "a.h5"]))


def test_obspy_is_imported_only_on_demand_and_only_by_public_names():
    names, eager = set(), set()
    for path in Path(phaselens.__file__).parent.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "obspy" in text else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                dotted = [f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".") for alias in node.names]
                for parts in (parts for parts in dotted if parts[0] == "obspy"):
                    names.update(parts)
                    if node.col_offset == 0:
                        eager.add(path.name)
    assert [name for name in names if name.startswith("_")] == []
    # These two are themselves imported only once a script has passed in ObsPy's objects.
    assert eager == {"obspy_objects.py", "one_event.py"}


def test_regions_are_those_that_obspy_names():
    theirs = FlinnEngdahl()
    for latitude in (-90, -45.5, -0.5, 0, 12, 36.9, 90):
        for longitude in np.arange(-180, 180.5, 2.5):
            assert (
                region_name(Origin(0, latitude, longitude, 0)).upper() == theirs.get_region(longitude, latitude).upper()
            )
