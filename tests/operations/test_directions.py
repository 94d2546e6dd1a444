"""Back-azimuths from polarisation, and locations from them, with times and slownesses from ObsPy's TauP."""

from dataclasses import replace
from functools import cache

import numpy as np
import obspy
import pytest
from geographiclib.geodesic import Geodesic
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.taup import TauPyModel

import phaselens
from bare_recordings import RECORDINGS, bare_copy
from phaselens import ChannelId, Pick
from phaselens.core.events import ArrivalDirection
from phaselens.core.events.out_of_date import out_of_date
from single_station_scores import holds

START = obspy.UTCDateTime(2020, 1, 1)
ORIGIN_S = 100
PLACE = (10.0, 20.0)
ONSETS = {"P": "05:54:34.7", "pP": "05:56:39.9", "S": "06:02:36.9"}


@cache
def ray(phase, distance_deg, depth_km):
    return TauPyModel("iasp91").get_travel_times(depth_km, distance_deg, [phase])[0]


def source(distance_deg, back_azimuth_deg, depth_km):
    end = Geodesic(6371e3, 0).ArcDirect(*PLACE, back_azimuth_deg, distance_deg)
    return phaselens.Origin((START + ORIGIN_S).ns, end["lat2"], end["lon2"], depth_km)


def station_data(
    distance_deg=60, back_azimuth_deg=320, depth_km=400, *, sign=1, turn_deg=0, size=30, components="Z12", dead=""
):
    """A P pulse at the angle that Wiechert's relation gives, in noise, on a sensor that may be turned."""
    arrival, seconds, rng = ray("P", distance_deg, depth_km), np.arange(0, 1500, 0.2), np.random.default_rng(1)
    after_s = np.maximum(seconds - ORIGIN_S - arrival.time, 0)
    pulse = sign * size * np.exp(-after_s / 6) * np.sin(2 * np.pi * after_s / 8)
    incidence = 2 * np.arcsin(3.6 * arrival.ray_param_sec_degree / 111.19)
    stream, channels = obspy.Stream(), []
    for letter, azimuth_deg, dip_deg in (("Z", 0, -90), ("1", turn_deg, 0), ("2", turn_deg + 90, 0)):
        radial = -np.sin(incidence) * np.cos(np.radians(back_azimuth_deg - azimuth_deg))
        samples = (np.cos(incidence) if letter == "Z" else radial) * pulse + rng.normal(size=len(seconds))
        samples = samples if letter != dead else 0.05 * rng.normal(size=len(seconds))
        if letter in components:
            header = {"network": "XX", "station": "ONE", "channel": f"BH{letter}", "delta": 0.2, "starttime": START}
            stream += obspy.Trace(samples, header)
            channels.append(Channel(f"BH{letter}", "", *PLACE, 0, 0, azimuth=azimuth_deg, dip=dip_deg))
    return phaselens.read(stream, Inventory([Network("XX", [Station("ONE", *PLACE, 0, channels)])]))


def picked(data, phases, distance_deg=60, depth_km=400, **keywords):
    channel = ChannelId("XX", "ONE", "", "BHZ")
    times_ns = ((START + ORIGIN_S + ray(phase, distance_deg, depth_km).time).ns for phase in phases)
    picks = [Pick(f"smi:local/{phase}", channel, phase, ns) for phase, ns in zip(phases, times_ns, strict=True)]
    return data.catalog[0].edited([replace(picks[0], **keywords), *picks[1:]])


@pytest.fixture(scope="module")
def data():
    return station_data()


@pytest.mark.parametrize(("back_azimuth_deg", "sign", "turn_deg"), [(320, 1, 0), (1, -1, 0), (130, 1, 57)])
def test_one_station_gives_an_origin_and_its_pick_keeps_the_direction(back_azimuth_deg, sign, turn_deg):
    data = station_data(back_azimuth_deg=back_azimuth_deg, sign=sign, turn_deg=turn_deg)
    result = phaselens.locate(picked(data, ["P", "pP", "S"]), data.stations, waveforms=data.waveforms)
    direction, truth = result.event.picks[0].direction, source(60, back_azimuth_deg, 400)
    assert abs((direction.back_azimuth_deg - back_azimuth_deg + 180) % 360 - 180) < 3
    assert direction.slowness_s_per_deg == pytest.approx(ray("P", 60, 400).ray_param_sec_degree, rel=0.1)
    assert result.is_preferred
    assert result.origin.depth_km == pytest.approx(400, abs=5)
    assert result.origin.arrivals[0].distance_deg == pytest.approx(60, abs=0.3)
    assert abs(result.origin.time_ns - truth.time_ns) < 2e9
    assert holds(result.origin, truth) == (True, True)
    ellipse = result.origin.quality.ellipse
    assert 5 * ellipse.minor_km < ellipse.major_km < 2000  # The distance is known far better than the direction.
    assert f"Seen from ONE, it is {result.origin.arrivals[0].distance_deg:.1f}° away" in result.summary
    assert not out_of_date(result.event)


def test_without_a_depth_phase_the_depth_is_held_and_the_errors_allow_for_another(data):
    result = phaselens.locate(picked(data, ["P", "S"]), data.stations, waveforms=data.waveforms)
    assert (result.origin.depth_km, result.origin.quality.depth_is_assigned) == (10, False)
    assert result.origin.depth_interval_km[1] > 300
    better = phaselens.locate(result.event.edited([picked(data, ["pP"]).picks[0]]), data.stations)
    assert better.is_preferred
    assert better.origin.depth_km == pytest.approx(400, abs=5)
    fixed = phaselens.locate(result.event, data.stations, fix_depth_km=400).origin
    assert (fixed.arrivals[0].distance_deg, fixed.quality.depth_is_assigned) == (pytest.approx(60, abs=0.3), True)


def test_a_misnamed_phase_is_left_out(data):
    event = picked(data, ["P", "pP", "sP", "PP", "S", "ScS"])
    wrong = replace(event.picks[3], time_ns=event.picks[3].time_ns + 40 * 10**9)
    origin = phaselens.locate(event.edited([wrong]), data.stations, waveforms=data.waveforms).origin
    assert [pick_id for pick_id, _, _ in origin.quality.left_out] == [wrong.id]
    assert origin.arrivals[0].distance_deg == pytest.approx(60, abs=0.3)


def test_the_slowness_of_a_beam_gives_the_distance_without_s(data):
    slowness = ray("P", 60, 400).ray_param_sec_degree
    event = picked(data, ["P", "pP"], direction=ArrivalDirection(320, 1, slowness, 0.1, method="beam"))
    result = phaselens.locate(event, data.stations)
    assert result.is_preferred
    assert result.origin.arrivals[0].distance_deg == pytest.approx(60, abs=1)
    assert holds(result.origin, source(60, 320, 400)) == (True, True)


def test_what_cannot_support_an_origin_is_not_adopted(data):
    with pytest.raises(phaselens.PreconditionError, match="or two phases and a back azimuth"):
        phaselens.locate(picked(data, ["P"], direction=ArrivalDirection(320, 5, 6.5, 1)), data.stations)
    vague = phaselens.locate(picked(data, ["P", "S"], direction=ArrivalDirection(320, 35)), data.stations)
    assert "the direction is too uncertain" in vague.origin.rejection_reason
    known = picked(data, ["P", "pP", "S"]).edited([replace(source(60, 320, 400), id="smi:local/typed", created_ns=1)])
    assert not phaselens.locate(known, data.stations, waveforms=data.waveforms).is_preferred


@pytest.mark.parametrize("lack", [{"components": "Z"}, {"size": 0}, {"dead": "1", "turn_deg": 20}])
def test_with_no_direction_to_be_had_the_distance_and_depth_are_still_told(lack):
    data = station_data(**lack)
    with pytest.raises(
        phaselens.PreconditionError, match=r"At ONE, P, pP and S give (59\.9|60\.[01])°, (39[89]|40[012]) km deep"
    ):
        phaselens.locate(picked(data, ["P", "pP", "S"]), data.stations, waveforms=data.waveforms)


@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the real recordings are not beside the project")
def test_the_command_locates_the_okhotsk_earthquake_from_one_station(cli, tmp_path):
    folder = bare_copy("okhotsk", tmp_path / "data", "113A")
    # These are model-labelled onsets.
    rows = (f"AE,113A,{phase},2013-05-24T{time}Z" for phase, time in ONSETS.items())
    (folder / "picks.csv").write_text("\n".join(["network,station,phase,time", *rows]))
    assert cli("locate", folder, "-o", tmp_path / "located.xml")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "located.xml"))
    assert event.preferred_origin().arrivals[0].distance == pytest.approx(65.3, abs=2)
    assert event.preferred_origin().depth == pytest.approx(609e3, abs=40e3)
    assert event.picks[0].backazimuth == pytest.approx(321, abs=10)
