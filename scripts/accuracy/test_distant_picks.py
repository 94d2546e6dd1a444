"""The least scores that automatic picks of distant earthquakes must keep."""

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

import distant_pick_scores as scores
from bare_recordings import bare_copy
from samples import recording


@pytest.fixture(autouse=True)
def _needs_recordings():
    recording(scores.SETS["Loyalty"])


def test_loyalty_with_no_origin():
    score = scores.scores_with_no_origin("Loyalty", (20, 95))
    assert score["right"] >= 0.8 * score["stations"]
    assert score["most false"] <= 2
    assert score["back-azimuth"] <= 6


@pytest.mark.parametrize("name", ["Izu", "Okhotsk", "Fiji", "Illapel"])
def test_the_first_wave_is_picked_at_nearly_every_station(name):
    score = scores.scores_with_no_origin(name)
    assert score["right"] >= 0.9 * score["stations"]
    assert score["most false"] <= 1


def test_loyalty_is_located_from_the_exported_picks(tmp_path, cli):
    folder, picks, located = bare_copy("loyalty", tmp_path / "data"), tmp_path / "picks.xml", tmp_path / "located.xml"
    cli("autopick", folder, "-o", picks)
    p_picks = [pick for pick in obspy.read_events(str(picks))[0].picks if pick.phase_hint == "P"]
    assert np.mean([pick.backazimuth is not None for pick in p_picks]) > 0.9
    cli("locate", picks, folder / "stations", "-o", located)
    origin = obspy.read_events(str(located))[0].preferred_origin()
    assert gps2dist_azimuth(origin.latitude, origin.longitude, -21.5, 168.6)[0] < 100e3


@pytest.mark.parametrize("name", ["Norway", "Illapel"])
def test_p_is_where_the_analysts_put_it(name):
    assert (np.median(scores.from_the_analysts_s(name), axis=0) <= 0.5).all()


def test_no_local_or_regional_earthquake_is_taken_for_a_distant_one():
    distances_deg, _ = scores.near_earthquakes_taken_for_distant()
    assert all(distance_deg and distance_deg > 15 for distance_deg in distances_deg)
