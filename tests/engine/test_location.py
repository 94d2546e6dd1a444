"""Times come from ObsPy's TauP and EllipticiPy, never from our engine."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from ellipticipy import ellipticity_correction
from geographiclib.geodesic import Geodesic
from obspy.taup import TauPyModel

from phaselens_engine import EngineError, load_model
from phaselens_engine.source.forward import Forward, Hypocentre, Readings
from phaselens_engine.source.location import locate

MODEL, SPHERE, SQUASH = load_model("iasp91"), Geodesic(6371.0, 0), (1 - 1 / 298.257223563) ** 2
# The source, its stations' distances in degrees, the size of the gross error in s, and the errors allowed in km.
CASES = {
    "local": (Hypocentre(3, 38.4, 22.0, 9), np.linspace(0.05, 0.6, 8), 3, 0.5),
    "regional": (Hypocentre(3, -43.3, 179.5, 25), np.linspace(0.5, 9, 9), 12, 2),
    "teleseismic": (Hypocentre(3, 54.9, 153.2, 600), [32, 41, 50, 58, 66, 75, 84, 125, 133, 138], 25, 5),
    "shallow teleseismic": (Hypocentre(3, -31.6, -71.7, 22), [32, 41, 50, 58, 66, 75, 84, 125, 133, 138], 25, 5),
}


def latitude(degrees, factor):
    return np.degrees(np.arctan(factor * np.tan(np.radians(degrees))))


def readings(source, distances, azimuths=None):
    taup, rows = TauPyModel("iasp91"), []
    for distance, azimuth in zip(distances, azimuths or np.arange(len(distances)) * 137.5, strict=True):
        end = SPHERE.ArcDirect(latitude(source.latitude, SQUASH), source.longitude, azimuth, distance)
        phases = {"PKP": ["PKIKP"]} if distance > 120 else {"P": ["P", "p"], "S": ["S", "s"]}
        for name, theirs in (phases | ({"pP": ["pP"]} if 45 < distance < 70 else {})).items():
            ray = taup.get_ray_paths(source.depth_km, distance, theirs)[0]
            time_s = source.time_s + ray.time + ellipticity_correction(ray, azimuth % 360, source.latitude)
            rows.append((name, time_s, latitude(end["lat2"], 1 / SQUASH), end["lon2"], 0, np.nan, 1))
    names, *columns = zip(*rows, strict=True)
    return Readings(names, *np.array(columns, float))


@cache
def exact(case):
    return readings(*CASES[case][:2])


def offset(found, truth):
    line = Geodesic.WGS84.Inverse(found.latitude, found.longitude, truth.latitude, truth.longitude)
    return line["s12"] / 1000, line["azi1"]


@pytest.mark.parametrize("started", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_a_source_is_recovered_despite_an_outlier(case, started):
    truth, _, gross_s, within_km = CASES[case]
    times = exact(case).time_s.copy()
    times[2] += gross_s
    start = Hypocentre(0, truth.latitude + within_km / 5, truth.longitude, 33) if started else None
    found = locate(MODEL, replace(exact(case), time_s=times), start, None)
    assert offset(found.source, truth)[0] < within_km
    assert found.source.depth_km == pytest.approx(truth.depth_km, abs=within_km)
    assert found.source.time_s == pytest.approx(truth.time_s, abs=0.3)
    assert np.flatnonzero(found.weight == 0).tolist() == [2]
    assert found.residual_s[2] == pytest.approx(gross_s, abs=0.3)


@pytest.mark.parametrize(("case", "noise_s"), [("local", 0.1), ("teleseismic", 1.0)])
def test_the_ellipse_holds_the_truth_nine_times_in_ten(case, noise_s):
    truth, clean, rng, inside = CASES[case][0], exact(case), np.random.default_rng(0), []
    for _ in range(200):
        times = clean.time_s + rng.normal(0, noise_s, len(clean.time_s))
        times[rng.integers(len(times))] += CASES[case][2]
        found = locate(MODEL, replace(clean, time_s=times), truth, None)
        km, azimuth = offset(found.source, truth)
        turn, ellipse = np.radians(azimuth - found.ellipse.azimuth_deg), found.ellipse
        inside.append(km * np.hypot(np.cos(turn) / ellipse.major_km, np.sin(turn) / ellipse.minor_km) <= 1)
    print(f"{case}: {np.mean(inside):.1%}")
    assert 0.85 <= np.mean(inside) <= 0.95


def test_a_fixed_depth_stays():
    found = locate(MODEL, exact("local"), None, 12.0)
    assert (found.source.depth_km, found.depth_is_fixed, found.ellipse.depth_km) == (12, True, None)


@pytest.mark.parametrize(
    ("distances", "azimuths", "cause"),
    [([0.2, 0.3], [0, 90], "too few picks"), ([0.1, 0.3, 0.5, 0.4], [20, 20, 20, 200], "along one line")],
)
def test_what_cannot_be_located_is_explained(distances, azimuths, cause):
    with pytest.raises(EngineError, match=cause):
        locate(MODEL, readings(CASES["local"][0], distances, azimuths), None, None)


def test_times_that_fit_no_source_get_no_number():
    times = np.random.default_rng(0).uniform(0, 3000, len(exact("local").time_s))
    with pytest.raises(EngineError, match=r"agree|converge|geometry"):
        locate(MODEL, replace(exact("local"), time_s=times), None, None)


def test_times_that_fit_a_source_badly_get_an_objection():
    times = np.random.default_rng(0).uniform(0, 60, len(exact("local").time_s))
    assert "do not agree" in locate(MODEL, replace(exact("local"), time_s=times), None, None).objection


@pytest.mark.parametrize(("origins_km", "held_km"), [(13, 13), (400, 10)])
def test_from_afar_a_source_is_not_put_in_the_air(origins_km, held_km):
    truth = Hypocentre(3, -21.5, 168.6, 1)
    given = readings(truth, np.linspace(10, 44, 14))
    late_s = 0.01 * given.time_s * (np.array(given.phase) == "S")
    given = replace(given, time_s=given.time_s + late_s, elevation_km=given.elevation_km + 1)
    found = locate(MODEL, given, replace(truth, depth_km=origins_km), None)
    assert (found.source.depth_km, found.depth_is_fixed) == (held_km, True)
    assert "above the surface" in found.remarks[0]


def test_the_first_arrival_is_the_first_at_the_sensor_and_not_at_sea_level(tmp_path):
    (tmp_path / "crust.txt").write_text("0 5.0 2.9\n10 8.0 4.6\n")
    model, across_km, up_km, depth_km = load_model(tmp_path / "crust.txt"), np.linspace(20, 45, 26), 3, 5
    longitude = across_km / 111.3195
    given = Readings(["P"] * 26, *np.broadcast_arrays(0.0, 0.0, longitude, float(up_km), np.nan, 1.0))
    direct_s = np.hypot(across_km, depth_km + up_km) / 5
    head_s = across_km / 8 + (20 - depth_km + up_km) * np.sqrt(1 / 5**2 - 1 / 8**2)
    found = Forward(model, given).at(Hypocentre(0, 0, 0, depth_km), exact=True)
    np.testing.assert_allclose(found.travel_s, np.minimum(direct_s, head_s), atol=0.003)
