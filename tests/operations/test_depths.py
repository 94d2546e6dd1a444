"""Times come from straight rays or from ObsPy's TauP, and everything goes through the commands."""

import numpy as np
import obspy
import pytest
from obspy.core import event as quakeml
from obspy.geodetics import gps2dist_azimuth
from obspy.taup import TauPyModel

from command_line import printed_values
from samples import T0, recording, saved

EPICENTRE = (47.0, 12.0)


def ring(distances_km, heights_m=0):
    """Stations all round the epicentre: each a latitude, a longitude and an elevation."""
    turns = np.radians(137.5 * np.arange(len(distances_km)))
    north, east = np.array(distances_km) * [np.cos(turns) / 111.17, np.sin(turns) / 76.06]
    columns = np.broadcast_arrays(EPICENTRE[0] + north, EPICENTRE[1] + east, heights_m)
    return {f"S{n}": tuple(place) for n, place in enumerate(np.transpose(columns).tolist())}


def distance_km(place):
    return gps2dist_azimuth(*EPICENTRE, *place[:2])[0] / 1000


def straight(depth_km, vp=5.8, vs=3.36):
    def times_s(place):
        ray_km = np.hypot(distance_km(place), depth_km + place[2] / 1000)
        return {"P": ray_km / vp} | ({"S": ray_km / vs} if vs else {})

    return times_s


def in_ak135(depth_km):
    model = TauPyModel("ak135")
    return lambda place: {
        wave: model.get_travel_times(depth_km, distance_km(place) / 111.195, [wave, wave.lower()])[0].time
        for wave in "PS"
    }


def write(folder, stations, times_s, origin_km=None, noise_s=0.0):
    rng = np.random.default_rng(3)
    rows = "".join(f"XX,{code},{','.join(map(str, place))}\n" for code, place in stations.items())
    saved(folder / "stations.csv", f"network,station,latitude,longitude,elevation_m\n{rows}")
    rows = "".join(
        f"XX,{code},{wave},{T0 + time_s + rng.normal(0, noise_s)}\n"
        for code, place in stations.items()
        for wave, time_s in times_s(place).items()
    )
    saved(folder / "picks.csv", f"network,station,phase,time\n{rows}")
    if origin_km is not None:
        saved(
            folder / "origin.csv", f"time,latitude,longitude,depth_km\n{T0},{EPICENTRE[0]},{EPICENTRE[1]},{origin_km}\n"
        )
    return folder


@pytest.fixture
def result(cli, tmp_path):
    def run(command, *words):
        status, _, errors = cli(command, *words, "-o", tmp_path / "result.xml", "--out", tmp_path / "reviews")
        assert status == 0, errors
        [event] = obspy.read_events(str(tmp_path / "result.xml"))
        return event.preferred_origin()

    return run


def is_held(origin):
    return origin.depth_type == "operator assigned" and any("is fixed at" in c.text for c in origin.comments)


def test_a_crustal_origin_is_not_taken_into_the_mantle_by_stations_at_its_side(result, tmp_path):
    stations = ring(np.linspace(75, 160, 8))
    origin = result("locate", write(tmp_path / "in", stations, in_ak135(70), 14, noise_s=0.2))
    assert (origin.depth, is_held(origin)) == (14_000, True)
    exported = (tmp_path / "result.xml").rename(tmp_path / "located.xml")
    assert result("locate", exported, tmp_path / "in" / "stations.csv").depth == 14_000


def test_a_detection_may_lie_below_the_search(result, tmp_path):
    origin = result("detect", write(tmp_path / "in", ring(np.linspace(30, 300, 10)), in_ak135(250), noise_s=0.1))
    assert origin.depth / 1000 == pytest.approx(250, abs=15)


@pytest.mark.parametrize("origin_km", [None, 10, 140])
@pytest.mark.parametrize(("nearest_km", "depth_km"), [(25, 75), (40, 140), (130, 190)])
def test_an_intermediate_depth_earthquake_comes_out_deep(result, tmp_path, nearest_km, depth_km, origin_km):
    stations = ring(np.linspace(nearest_km, nearest_km + 220, 7))
    origin = result("locate", write(tmp_path / "in", stations, in_ak135(depth_km), origin_km, noise_s=0.2))
    assert (origin.depth / 1000, origin.depth_type) == (pytest.approx(depth_km, rel=0.1), "from location")


@pytest.mark.parametrize(("true_km", "origin_km", "held_km"), [(138, 138, 138), (12, 7, 7), (12, None, 10)])
def test_a_few_distant_p_picks_leave_the_depth_as_it_was(result, tmp_path, true_km, origin_km, held_km):
    times_s, stations = in_ak135(true_km), ring(np.linspace(500, 900, 7))
    folder = write(tmp_path / "in", stations, lambda place: {"P": times_s(place)["P"]}, origin_km, noise_s=0.5)
    origin = result("locate", folder)
    assert (origin.depth / 1000, is_held(origin)) == (held_km, True)


def test_a_depth_that_the_locator_held_is_free_again_with_better_picks(cli, result, tmp_path):
    far, near = ring(np.linspace(500, 900, 6)), ring([4, 9, 14, 20, 26, 33])
    assert cli("locate", write(tmp_path / "far", far, in_ak135(4), noise_s=0.5), "-o", tmp_path / "held.xml")[0] == 0
    near = {f"N{code}": place for code, place in near.items()}
    origin = result("locate", tmp_path / "held.xml", write(tmp_path / "near", near, straight(4)))
    assert origin.depth == pytest.approx(4000, abs=300)


@pytest.mark.parametrize("command", ["locate", "detect"])
@pytest.mark.parametrize(
    ("heights_m", "depth_km"),
    [([3300, 3100, 2900, 2700, 2750, 2600], -1.5), ([-3000, -3020, -2980, -3010, -2990, -3000], 4.5), (0, 0.4)],
    ids=["under a mountain", "under the sea", "under a plain"],
)
def test_a_source_is_found_in_the_rock(result, tmp_path, command, heights_m, depth_km):
    stations = ring([0.7, 2, 3, 4.5, 6, 7], heights_m)
    origin = result(command, write(tmp_path / "in", stations, straight(depth_km), noise_s=0.005))
    assert origin.depth / 1000 == pytest.approx(depth_km, abs=0.3)


@pytest.mark.parametrize("command", ["locate", "detect"])
def test_a_model_that_is_too_slow_puts_no_source_in_the_air(result, tmp_path, command):
    stations = ring([8, 12, 16, 20, 25, 70], [100, 120, 90, 150, 110, 2800])
    origin = result(command, write(tmp_path / "in", stations, straight(1, 6.3, 3.7), noise_s=0.02))
    assert origin.depth >= -150
    assert is_held(origin) or origin.depth > 0, origin.depth


def test_a_source_may_lie_above_the_sensors_in_boreholes(result, tmp_path):
    stations = ring([0.5, 1, 1.5, 2, 2.5, 3], [-900, -1500, -1100, -2000, -1300, -1800])
    folder = write(tmp_path / "in", stations, straight(0.4))
    rows = "".join(f"XX,{code},{north},{east},100,{100 - height}\n" for code, (north, east, height) in stations.items())
    saved(folder / "stations.csv", f"network,station,latitude,longitude,elevation_m,depth_m\n{rows}")
    assert result("locate", folder).depth == pytest.approx(400, abs=50)


@pytest.mark.parametrize(("width_km", "depth_km"), [(5, 7), (10, 12)])
def test_p_picks_on_the_sea_floor_above_an_earthquake_are_no_distant_wave(result, tmp_path, width_km, depth_km):
    stations = ring(width_km * np.array([0.1, 0.5, 0.3, 0.45, 0.2, 0.5, 0.4]), np.linspace(-4200, -3800, 7))
    origin = result("detect", write(tmp_path / "in", stations, straight(depth_km, vs=None)))
    assert gps2dist_azimuth(origin.latitude, origin.longitude, *EPICENTRE)[0] < 1000


@pytest.mark.parametrize("place", [(47.1, -12.2, 0), (0, 0, 0), (12.2, 47.1, 0)])
def test_a_station_with_wrong_coordinates_is_an_outlier(cli, tmp_path, place):
    stations = ring([8, 12, 16, 20, 25, 30])
    folder = write(tmp_path / "in", stations, straight(9), 10)
    table = (folder / "stations.csv").read_text().splitlines()[:-1]
    saved(folder / "stations.csv", "\n".join([*table, f"XX,S5,{place[0]},{place[1]},0"]))
    status, out, _ = cli("locate", folder)
    values = printed_values(out)
    assert (status, values["Picks used"], values["Left out"][:7]) == (0, "10 of 12", "P at S5")


def test_what_the_input_fixes_stays_fixed_unless_it_is_released(result, tmp_path):
    folder = write(tmp_path / "in", ring([5, 10, 15, 20, 25]), straight(8))
    origin = quakeml.Origin(time=T0, latitude=47.01, longitude=12, depth=15_000, depth_type="operator assigned")
    obspy.Catalog([quakeml.Event(origins=[origin])]).write(str(folder / "event.xml"), "QUAKEML")
    kept = result("locate", folder)
    assert (kept.depth, kept.depth_type, kept.latitude) == (15_000, "operator assigned", pytest.approx(47, abs=0.008))
    assert result("locate", folder, "--release").depth == pytest.approx(8000, abs=100)


def test_a_depth_in_a_model_with_a_datum_is_below_sea_level(result, tmp_path):
    folder = write(tmp_path / "in", ring([3, 8, 12, 17, 22], [900, 2400, 1200, 600, 1500]), straight(3, 6, 3.5))
    saved(folder / "crust.txt", "# datum: 2400 m\ntop_km vp vs\n0 6 3.5\n40 8 4.6\n")
    assert result("locate", folder).depth == pytest.approx(3000, abs=50)


def test_california_is_in_the_crust_from_its_automatic_picks(cli, result, tmp_path):
    folder = recording("B_regional_2019_california")
    assert cli("autopick", folder, "-o", tmp_path / "picks.csv", "--out", tmp_path / "reviews")[0] == 0
    origin, agency = (
        result("locate", folder, tmp_path / "picks.csv"),
        obspy.read_events(folder / "quakes.xml")[0].origins[0],
    )
    apart_km = gps2dist_azimuth(origin.latitude, origin.longitude, agency.latitude, agency.longitude)[0] / 1000
    print(f"California: {apart_km:.1f} km off, {origin.depth / 1000:.1f} km deep")
    assert (apart_km < 5, origin.depth < 30_000) == (True, True)
