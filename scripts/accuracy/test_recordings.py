"""Every shared folder opens with no options, as its notes describe it."""

import json

import numpy as np
import obspy
import pytest
from obspy.geodetics import locations2degrees
from obspy.signal.rotate import rotate2zne, rotate_ne_rt

from phaselens.core.events import Pick
from phaselens_engine import load_model
from samples import open_review, recording, reviews_of

KM = 1 / 111.195

# Events; then of the first: origin time, depth, stations, channels, nearest and farthest (degrees), picks.
FOLDERS = {
    "A_tele_shallow_2015_illapel_BH": (1, "2015-09-16T22:54:32.86", 22.44, 10, 33, (41, 87), 382),
    "A_tele_shallow_2015_illapel_LH": (1, "2015-09-16T22:54:32.90", 22.4, 17, 51, (34, 155), 0),
    "A_tele_deep_2012_izu": (1, "2012-01-01T05:27:55.98", 365.3, 9, 27, (81.5, 85.0), 0),
    "A_tele_deep_2013_okhotsk": (1, "2013-05-24T05:44:49.60", 608.9, 2, 6, (30.0, 65.3), 0),
    "A_pkp_deep_1993_fiji_Z": (1, "1993-08-07T17:53:24.50", 520, 60, 60, (143, 153), 60),
    "B_regional_2001-2004_germany_5events": (5, "2001-06-23T01:40:02.60", 2, 5, 15, None, 0),
    "B_regional_2019_california": (1, "2019-07-16T20:11:01.47", 12.38, 12, 36, (81 * KM, 142 * KM), 0),
    "C_local_2010_corinth": (1, "2010-01-18T17:04:06.39", 7.63, 17, 63, (9.2 * KM, 53.4 * KM), 32),
    "C_local_2013_alpine_fault": (28, "2013-09-01T04:11:15.70", 6.893, 8, 24, None, 17),
    "A_tele_shallow_2017_loyalty": (1, "2017-11-19T15:09:02.90", 13, 50, 150, (9.7, 130), 0),
    "A_tele_deep_2009_primorye": (1, "2009-12-24T00:23:33.40", 410.9, 2, 12, (34, 74), 0),
    "A_tele_norway_seisan_Z": (2, "1996-06-03T19:55:35.70", 0.7, 12, 14, (51, 70), 20),
    "B_regional_2015_cadiz_Z": (1, "2015-09-17T15:11:45.00", 36, 42, 42, None, 60),
    "B_regional_norway_seisan": (2, "1996-06-25T03:37:32.90", 15.1, 14, 39, None, 68),
    "C_local_ncedc_single_stations": (154, None, None, 1, 1, None, 2),
    "C_local_sichuan_Z": (244, "2017-12-31T16:42:01.97", 3, 1, 1, None, 2),
    "E_continuous_2019_mesetas": (1, None, None, 7, 21, None, 0),
    "F_computed_2009_primorye": (1, "2009-12-24T00:23:36.39", 390.4, 2, 6, (34, 74), 0),
    "D_awkward/gaps_2009_anchorage": (1, "2009-04-07T20:12:55.35", 33.033, 3, 9, (26 * KM, 1792 * KM), 0),
    "D_awkward/z12_duplicate_traces": (1, None, None, 1, 3, None, 0),
    "D_awkward/gse2": (1, None, None, 1, 1, None, 0),
    "D_awkward/seisan_mixed_rates": (1, None, None, 1, 4, None, 0),
    "D_awkward/knet_1996": (1, "1996-08-10T18:12:00.00", 7, 1, 1, (81 * KM, 81 * KM), 0),
    "D_awkward/mseed3": (1, None, None, 1, 3, None, 0),
    "D_awkward/sac_1982_nevada": (1, "1982-09-24T07:40:24.29", 5, 4, 12, (65 * KM, 477 * KM), 0),
}


@pytest.fixture
def inspect(cli, tmp_path):
    def run(*paths):
        status, out, err = cli("inspect", *paths, "--format", "json", "--out", tmp_path)
        assert (status, err) == (0, "")
        return json.loads(out)

    return run


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_opens_as_its_notes_say(inspect, cli, tmp_path, name):
    count, time, depth, stations, channels, span, picks = FOLDERS[name]
    found = inspect(recording(name))
    first = found["events"][0]
    assert len(found["events"]) == count
    assert (first["time"] and first["time"][:22], first["depth_km"], first["picks"]) == (time, depth, picks)
    assert (len(first["stations"]), sum(len(s["channels"]) for s in first["stations"])) == (stations, channels)
    located = [s for s in first["stations"] if s["distance_deg"] is not None]
    if span:
        assert (located[0]["distance_deg"], located[-1]["distance_deg"]) == pytest.approx(span, rel=0.02)
    for s in located:
        on_a_sphere = locations2degrees(first["latitude"], first["longitude"], s["latitude"], s["longitude"])
        assert s["distance_deg"] == pytest.approx(on_a_sphere, rel=0.007)
    assert all("hypo71" in note or "model.txt" in note for note in found["notes"] if note.startswith("Skipped"))
    assert cli("plot", recording(name), "-o", tmp_path / "a.png", "--rotation", "LQT", "--out", tmp_path)[0] == 0


def test_the_whole_collection_is_one_queue_with_illapel_once(inspect):
    # By chance, one of the NCEDC records lies within the window of the Primorye earthquake.
    names = [name for name in FOLDERS if "ncedc" not in name]
    events = inspect(*map(recording, names))["events"]
    # Illapel is in two folders, and so is Primorye: as recorded, and as computed.
    assert len(events) == sum(FOLDERS[name][0] for name in names) - 2
    assert all(event["stations"] for event in events)


@pytest.mark.parametrize("name", ["C_local_ncedc_single_stations", "C_local_sichuan_Z"])
def test_each_single_station_record_has_its_own_p_30_s_in(name):
    for review in reviews_of(name):
        [(key, picks)] = review.picks_by_station.items()
        assert [pick.phase[0] for pick in picks] in (["P"], ["P", "S"])
        assert (picks[0].time_ns - review.sensor(key).span_ns[0]) / 1e9 == pytest.approx(30, abs=0.02)


def test_loyalty_has_twenty_stations_from_30_to_90_degrees_and_25_beyond(inspect):
    [event] = inspect(recording("A_tele_shallow_2017_loyalty"))["events"]
    distances = [locations2degrees(-21.5, 168.6, s["latitude"], s["longitude"]) for s in event["stations"]]
    assert np.histogram(distances, [0, 30, 90, 180])[0].tolist() == [5, 20, 25]
    assert all(station["response"] for station in event["stations"])


def test_the_german_events_share_one_file(inspect):
    events = inspect(recording("B_regional_2001-2004_germany_5events"))["events"]
    assert [len(event["stations"]) for event in events] == [5, 5, 5, 5, 4]
    distances = [station["distance_deg"] / KM for event in events for station in event["stations"]]
    assert (min(distances), max(distances)) == pytest.approx((38, 494), abs=1.5)


def test_the_alpine_fault_picks_all_find_their_stations(tmp_path):
    picks, stations = [], set()
    for folder in sorted(recording("C_local_2013_alpine_fault").iterdir()):
        review = open_review(folder, out=tmp_path)
        stations |= review.stations.keys()
        picks += [(pick, review.recorded_station_of(pick)) for pick in review.items_of_type(Pick)]
    assert len(stations) == 19
    assert [sum(p.phase == phase and bool(key) for p, key in picks) for phase in "PS"] == [144, 122]
    assert sum(pick.is_amplitude for pick, _ in picks) == 168


def test_picks_with_no_waveform_are_kept_and_the_rest_are_matched(tmp_path):
    corinth = open_review(recording("C_local_2010_corinth"), out=tmp_path)
    pairs = {(key, pick.phase) for key, picks in corinth.picks_by_station.items() if key for pick in picks}
    assert [sum(phase == wanted for _, phase in pairs) for wanted in "PS"] == [14, 10]
    illapel = open_review(recording("A_tele_shallow_2015_illapel_BH"), out=tmp_path)
    assert sum(p.phase == "P" for key, picks in illapel.picks_by_station.items() if key for p in picks) == 8
    assert all(c.response and c.gain > 1e8 for s in illapel.stations.values() for c in s.sensors[0].channels)


def test_station0_gives_the_same_places_as_the_xml_made_from_it_and_its_model(inspect):
    folder = recording("C_local_2013_alpine_fault/2013-09-01-2040-51")
    others = [file for file in folder.iterdir() if file.name not in ("STATION0.HYP", "derived_stations.xml")]
    a, b = (
        inspect(*others, folder / name)["events"][0]["stations"] for name in ("STATION0.HYP", "derived_stations.xml")
    )
    assert [s["distance_deg"] for s in a] == pytest.approx([s["distance_deg"] for s in b], abs=1e-5)
    # Its top is at the highest station, 1,607 m up.
    times = load_model(folder / "STATION0.HYP").arrivals(50 - 1.607, [0], ["P", "S"]).time_s
    assert times == pytest.approx(np.array([1, 1.7]) * (5 / 5.5 + 30 / 6 + 13 / 6.8 + 2 / 8))


@pytest.mark.parametrize(("station", "files"), [("IU.RCBR", "IURCBR_BH?00.sac"), ("II.SUR", "IISUR__BH?00.sac")])
def test_a_misoriented_sensor_rotates_as_obspy_rotates_it(tmp_path, station, files):
    folder = recording("A_tele_shallow_2015_illapel_BH")
    paths = sorted((folder / "waveforms").glob(files))
    review = open_review(*paths, folder / "20003k7a_cmt_CMT", out=tmp_path)
    review.update_view(filter_on=False)
    traces = [obspy.read(path)[0] for path in paths]
    parts = [x for t in traces for x in (t.data - t.data.mean(dtype=float), t.stats.sac.cmpaz, t.stats.sac.cmpinc - 90)]
    z, n, e = rotate2zne(*parts)
    baz = obspy.geodetics.gps2dist_azimuth(-31.57, -71.67, traces[0].stats.sac.stla, traces[0].stats.sac.stlo)[2]
    for ours, theirs in zip(review.traces_in("ZRT", station), (z, *rotate_ne_rt(n, e, baz)), strict=True):
        assert np.abs(ours.segments[0].samples - theirs).max() < 1e-4 * np.abs(theirs).max()


def test_gaps_stay_gaps_through_rotation_and_filtering(tmp_path):
    folder = recording("D_awkward/gaps_2009_anchorage")
    z, r, t = open_review(folder, out=tmp_path).traces_in("ZRT", "AK.ATKA")
    assert len(z.segments) == 1
    for gap in obspy.read(folder / "test_stream.mseed").get_gaps():
        assert [trace.peak((gap[4] + 0.1).ns, (gap[5] - 0.1).ns) for trace in (r, t)] == [None, None]


def test_miniseed_3_gives_the_samples_of_miniseed_2(tmp_path):
    two, three = (open_review(file, out=tmp_path) for file in sorted(recording("D_awkward/mseed3").iterdir()))
    for a, b in zip(two.sensor("IU.COLA").channels, three.sensor("IU.COLA").channels, strict=True):
        assert (a.id, a.segments[0].start_ns) == (b.id, b.segments[0].start_ns)
        assert np.array_equal(a.segments[0].samples, b.segments[0].samples)
