"""The model among the data is the default, and a station is a network, a code and a time."""

import copy

import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

from command_line import printed_values
from network import PLACES, QUAKES, START, onsets_s, records, write_stations
from reviewing import finish, locate
from samples import T0, open_review, recording, saved, write_local

CRUST = "top_km vp vs\n0 5.8 3.36\n30 8.0 4.5\n"
SLOWER = "top_km vp vs\n0 5.2 3.0\n30 8.0 4.5\n"


@pytest.fixture
def picked(tmp_path):
    return write_local(tmp_path / "event", picks="manual")


def test_the_only_model_is_used_and_named_and_another_can_be_chosen(cli, picked):
    saved(picked / "crust.txt", CRUST)
    saved(picked / "copy" / "same.txt", "top_km vp vp/vs\n0 5.8 1.726\n30 8.0 1.778\n")
    status, out, errors = cli("locate", picked)
    assert (status, "iasp91" in out, "the one among the data" in errors) == (0, False, True)
    assert printed_values(cli("locate", picked, "--model", "ak135")[1])["Model"] == "ak135"


@pytest.mark.parametrize("command", [["locate"], ["detect"], ["corrections", "--all"]])
def test_of_several_models_the_user_must_choose(cli, picked, command):
    saved(picked / "crust.txt", CRUST)
    saved(picked / "slower.txt", SLOWER)
    status, _, errors = cli(*command, picked)
    assert (
        status,
        "several velocity models among the data: crust.txt and slower.txt" in errors.replace(",", " and"),
    ) == (1, True)
    assert cli("export", picked, "-o", picked.parent / "all.xml")[0] == 0


def test_each_event_takes_the_model_in_its_own_folder(tmp_path):
    for name, text, t0 in (("a", CRUST, T0), ("b", SLOWER, T0 + 86_400)):
        saved(write_local(tmp_path / name, t0) / f"{name}.txt", text)
    assert [open_review(tmp_path, index=n).model.name for n in (0, 1)] == ["a.txt", "b.txt"]


def test_a_distant_event_gets_the_model_on_a_global_one(picked):
    saved(picked / "crust.txt", CRUST)
    saved(picked / "event.xml", f"time,latitude,longitude,depth_km\n{T0 - 600},-30,60,100\n")
    review = open_review(picked)
    assert review.model.name == "crust.txt+iasp91"
    assert review.first_arrival_ns("XX.MID", "PcP")


def test_a_stored_origin_keeps_the_model_that_located_it(picked):
    review = open_review(picked)
    locate(review)
    finish(review)
    saved(picked / "slower.txt", SLOWER)
    assert (open_review(picked).model.name, open_review(picked).out_of_date) == ("iasp91", [])


@pytest.mark.parametrize(
    ("name", "model"), [("C_local_2010_corinth", ".prt"), ("C_local_2013_alpine_fault", "STATION0.HYP")]
)
def test_real_folders_use_their_own_models_unasked(tmp_path, name, model):
    assert open_review(recording(name), out=tmp_path).model.name.endswith(model)


def test_a_correction_is_for_its_own_network_and_time(cli, picked):
    plain = cli("locate", picked)[1]
    saved(picked / "more.csv", "network,station,latitude,longitude\nYY,NEAR,14,20\n")
    rows = f"YY,NEAR,0.5,0.9,,\nXX,MID,0.5,0.9,,{T0 - 60}\nXX,FAR,0.5,0.9,{T0 + 60},\n"
    saved(picked / "corrections.csv", f"network,station,p_correction_s,s_correction_s,start,end\n{rows}")
    assert cli("locate", picked)[1].replace(" with station corrections", "") == plain
    saved(picked / "corrections.csv", "network,station,p_correction_s,s_correction_s\nXX,NEAR,0.5,0.9\n")
    assert cli("locate", picked)[1].replace(" with station corrections", "") != plain
    saved(picked / "corrections.csv", "station,p_correction_s,s_correction_s\nNEAR,0.5,0.9\n")
    assert "networks XX and YY share" in cli("locate", picked)[2]


TWINS = (QUAKES[0], (200, *QUAKES[0][1:]))


def with_second_epoch(folder, stream, change):
    """Each station has a new epoch from 150 s on, between the two earthquakes."""
    write_stations(folder)
    stations = obspy.read_inventory(str(folder / "stations.xml"))
    for station in list(stations[0]):
        stations[0].stations.append(later := copy.deepcopy(station))
        for before, after in zip([station, *station], [later, *later], strict=True):
            before.start_date, before.end_date, after.start_date = START - 1e6, START + 150, START + 150
        change(station, later)
    stations.write(str(folder / "stations.xml"), "STATIONXML")
    stream.write(str(folder / "records.mseed"), "MSEED")
    return folder


def detected(cli, folder):
    assert cli("detect", folder, "-o", folder.parent / "found.xml")[0] == 0
    return obspy.read_events(str(folder.parent / "found.xml"))


def test_a_change_of_gain_between_two_equal_earthquakes_changes_no_magnitude(cli, tmp_path):
    def raise_gain(_, later):
        for channel in later:
            channel.response.response_stages[0].stage_gain *= 8
            channel.response.instrument_sensitivity.value *= 8

    stream = records(TWINS).slice(START + 40, START + 280).copy()
    for trace in stream:
        trace.data[11_000:] *= 8
    first, second = detected(cli, with_second_epoch(tmp_path / "in", stream, raise_gain))
    assert first.magnitudes[0].mag == pytest.approx(second.magnitudes[0].mag, abs=0.1)


def test_a_station_that_moves_is_where_it_stood_at_the_time(cli, tmp_path):
    def move(before, _):
        for element in [before, *before] * (before.code == "A"):
            element.latitude, element.longitude = PLACES["F"]

    stream = records(TWINS).slice(START + 40, START + 280).copy()
    for trace, there in zip(stream.select(station="A"), stream.select(station="F"), strict=True):
        trace.data[:11_000] = there.data[:11_000]
    for event, site in zip(detected(cli, with_second_epoch(tmp_path / "in", stream, move)), "FA", strict=True):
        [pick] = (p for p in event.picks if (p.waveform_id.station_code, p.phase_hint) == ("A", "P"))
        [arrival] = (a for a in event.origins[0].arrivals if a.pick_id == pick.resource_id)
        true_km = gps2dist_azimuth(*QUAKES[0][1:3], *PLACES[site])[0] / 1000
        assert (arrival.distance * 111.2, arrival.time_residual) == pytest.approx((true_km, 0), abs=0.3)


def test_a_loose_pick_does_not_silence_its_station(cli, tmp_path):
    write_stations(folder := tmp_path / "in", "ABC")
    records(TWINS).slice(START + 40, START + 280).select(station="[ABC]").write(str(folder / "records.mseed"), "MSEED")
    saved(folder / "picks.csv", f"network,station,phase,time\nXX,A,P,{START + onsets_s(TWINS[0], 'A')[0]}\n")
    assert [len(event.picks) for event in detected(cli, folder)] == [6, 6]
