"""Times come from ObsPy's TauP and EllipticiPy, never from our engine."""

from dataclasses import replace

import numpy as np
import pytest

from locations import CASES, MODEL, exact, offset, readings
from phaselens_engine import EngineError, load_model
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PickArrays, TrialSources
from phaselens_engine.source.location.locator import locate

# The source, its stations' distances in degrees, the size of the gross error in s, and the errors allowed in km.


@pytest.mark.parametrize("started", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_a_source_is_recovered_despite_an_outlier(case, started):
    truth, _, gross_s, within_km = CASES[case]
    times = exact(case).time_s.copy()
    times[2] += gross_s
    start = Hypocentre(0, truth.latitude + within_km / 5, truth.longitude, 33) if started else None
    found = locate(MODEL, replace(exact(case), time_s=times), start, None)
    assert offset(found.hypocentre, truth)[0] < within_km
    assert found.hypocentre.depth_km == pytest.approx(truth.depth_km, abs=within_km)
    assert found.hypocentre.time_s == pytest.approx(truth.time_s, abs=0.3)
    assert np.flatnonzero(found.weight == 0).tolist() == [2]
    assert found.residual_s[2] == pytest.approx(gross_s, abs=0.3)


def test_a_fixed_depth_stays():
    found = locate(MODEL, exact("local"), None, 12.0)
    assert (found.hypocentre.depth_km, found.depth_is_fixed, found.ellipse.depth_km) == (12, True, None)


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
    assert "do not agree" in locate(MODEL, replace(exact("local"), time_s=times), None, None).rejection_reason


@pytest.mark.parametrize(("origins_km", "held_km"), [(13, 13), (400, 10)])
def test_from_afar_a_source_is_not_put_in_the_air(origins_km, held_km):
    truth = Hypocentre(3, -21.5, 168.6, 1)
    given = readings(truth, np.linspace(10, 44, 14))
    late_s = 0.01 * given.time_s * (np.array(given.phase) == "S")
    given = replace(given, time_s=given.time_s + late_s, elevation_km=given.elevation_km + 1)
    found = locate(MODEL, given, replace(truth, depth_km=origins_km), None)
    assert (found.hypocentre.depth_km, found.depth_is_fixed) == (held_km, True)
    assert "above the surface" in found.remarks[0]


def test_the_first_arrival_is_the_first_at_the_sensor_and_not_at_sea_level(tmp_path):
    (tmp_path / "crust.txt").write_text("0 5.0 2.9\n10 8.0 4.6\n")
    model, across_km, up_km, depth_km = load_model(tmp_path / "crust.txt"), np.linspace(20, 45, 26), 3, 5
    longitude = across_km / 111.3195
    given = PickArrays(["P"] * 26, *np.broadcast_arrays(0.0, 0.0, longitude, float(up_km), np.nan, 1.0))
    direct_s = np.hypot(across_km, depth_km + up_km) / 5
    head_s = across_km / 8 + (20 - depth_km + up_km) * np.sqrt(1 / 5**2 - 1 / 8**2)
    found = ForwardProblem(model, given).traced(TrialSources.of([Hypocentre(0, 0, 0, depth_km)])).of_trial(0)
    np.testing.assert_allclose(found.travel_s, np.minimum(direct_s, head_s), atol=0.003)


@pytest.mark.parametrize("name", ["iasp91", "takagi-murai"])
def test_the_tables_are_close_to_the_traced_rays(name):
    rng = np.random.default_rng(1)
    turns, degrees = rng.uniform(0, 7, 60), np.geomspace(0.005, 2, 60)
    columns = 0.0, degrees * np.cos(turns), degrees * np.sin(turns), rng.uniform(-1, 2, 60), np.nan, 1.0
    forward = ForwardProblem(load_model(name), PickArrays(["P", "S"] * 30, *np.broadcast_arrays(*columns)))
    sources = TrialSources.of([Hypocentre(0, 0, 0, depth_km) for depth_km in (0.4, 7.3, 26.5)])
    traced_s = forward.traced(sources).travel_s
    np.testing.assert_allclose(forward.interpolated(sources).travel_s, traced_s, rtol=0.006)


def test_exact_picks_in_a_global_model_still_have_the_models_error():
    found = locate(MODEL, exact("local"), None, None)
    assert (found.rms_s < 0.01, 0.3 < found.ellipse.major_km < 3, 0.5 < found.ellipse.depth_km < 6) == (True,) * 3


def test_more_picks_at_the_same_stations_do_not_shrink_the_error_that_they_share():
    once = exact("local")
    noise_s = np.random.default_rng(0).normal(0, 0.05, 20 * len(once.phase))
    columns = (np.tile(getattr(once, name), 20) for name in ("latitude", "longitude", "elevation_km", "uncertainty_s"))
    many = PickArrays(list(once.phase) * 20, np.tile(once.time_s, 20) + noise_s, *columns, np.ones(len(noise_s)))
    assert locate(MODEL, many, None, None).ellipse.major_km > 0.7 * locate(MODEL, once, None, None).ellipse.major_km


def test_the_depth_interval_of_a_shallow_source_is_lopsided_and_stays_in_the_rock():
    found = locate(MODEL, readings(Hypocentre(3, 38.4, 22, 1.5), np.linspace(0.1, 0.6, 8)), None, None)
    assert found.ellipse.depth_below_km > 1.3 * found.ellipse.depth_above_km
    assert 0 <= found.hypocentre.depth_km - found.ellipse.depth_above_km < 1.5


@pytest.mark.parametrize("azimuths", [None, [10, 30, 50, 70, 90, 110, 130, 150]])
def test_the_ellipse_and_the_interval_hold_nine_tenths_of_the_density(azimuths):
    found = locate(MODEL, readings(CASES["local"][0], np.linspace(0.15, 0.6, 8), azimuths), None, None)
    ellipse, steps_km = found.ellipse, np.linspace(-3, 3, 121) * found.ellipse.major_km
    north_km, east_km = np.meshgrid(steps_km, steps_km)
    turned = (north_km + 1j * east_km) * np.exp(-1j * np.radians(ellipse.azimuth_deg))
    inside = np.hypot(turned.real / ellipse.major_km, turned.imag / ellipse.minor_km) <= 1
    probability = found.density.on_map(north_km, east_km) * (steps_km[1] - steps_km[0]) ** 2
    assert (probability.sum(), probability[inside].sum()) == pytest.approx((1, 0.9), abs=0.02)
    depths_km = found.hypocentre.depth_km + np.linspace(-ellipse.depth_above_km, ellipse.depth_below_km, 500)
    per_km = np.interp(depths_km, *found.density.against_depth())
    assert per_km.mean() * np.ptp(depths_km) == pytest.approx(0.9, abs=0.01)
