"""Times moved to another depth, against straight rays and against ObsPy's at that depth."""

from itertools import product

import numpy as np
import pytest
from obspy.taup import TauPyModel

from phaselens_engine import load_model
from phaselens_engine.motion import DepthChange


def moved_s(model, phase, from_km, to_km, distance_deg):
    rays = model.arrivals(from_km, [distance_deg], [phase])
    return (rays.time_s + DepthChange(model, from_km, to_km).time_shifts_s(rays)).min()


@pytest.mark.parametrize(("from_km", "to_km"), [(10, 11), (10, 9), (0.5, -0.5), (7, 7)])
def test_a_straight_ray_is_off_by_the_square_of_the_change(tmp_path, from_km, to_km):
    (tmp_path / "model.txt").write_text("top_km vp vs\n0 5.0 2.9\n")
    model = load_model(tmp_path / "model.txt")
    estimate_s = moved_s(model, "P", from_km, to_km, 20 / model.km_per_deg)
    assert estimate_s == pytest.approx(np.hypot(20, to_km) / 5, abs=(to_km - from_km) ** 2 / (20 * 5) + 1e-3)


@pytest.mark.parametrize(("from_km", "to_km"), [(10, 60), (150, 100), (390, 440), (690, 640)])
def test_distant_phases_move_as_in_obspy_across_the_discontinuities(from_km, to_km):
    phases = ["P", "pP", "sP", "S", "sS", "ScS", "SP"]
    theirs = TauPyModel("iasp91").get_travel_times(to_km, 65, phases)
    for phase in phases:
        true_s = min(arrival.time for arrival in theirs if arrival.name == phase)
        assert moved_s(load_model(), phase, from_km, to_km, 65) == pytest.approx(true_s, abs=0.2), phase


def test_a_surface_wave_stays():
    rays = load_model().arrivals(10, [40], ["LR", "LQ"])
    assert len(rays) >= 2
    assert not DepthChange(load_model(), 10, 30).time_shifts_s(rays).any()


def test_first_arrivals_hold_as_far_as_the_window_estimates_them():
    model, errors = load_model(), []
    for deg, from_km, sign, phase in product((0.1, 0.6, 2, 5, 14, 30, 60, 85), (2, 18, 45, 200, 600), (1, -1), "PS"):
        to_km = max(from_km + sign * 0.05 * np.hypot(deg * model.km_per_deg, from_km), 0)
        true_s = model.arrivals(to_km, [deg], [phase]).time_s.min()
        errors.append(abs(moved_s(model, phase, from_km, to_km, deg) / true_s - 1))
    assert np.median(errors) < 0.00025
    assert max(errors) < 0.01
