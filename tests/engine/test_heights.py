"""Sources and sensors at any height, against straight rays and a plain search for the quickest path."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from phaselens_engine import EngineError, load_model


def model_of(tmp_path, text):
    (tmp_path / "model.txt").write_text(text)
    return load_model(tmp_path / "model.txt")


def first_s(model, phase, depth_km, across_km, elevation_km):
    rays = model.arrivals(depth_km, distances_km=[across_km], phases=[phase])
    return (rays.time_s + rays.elevation_s([elevation_km])).min()


@pytest.mark.parametrize(("phase", "speed"), [("P", 5.0), ("S", 2.9)])
def test_a_uniform_medium_gives_straight_rays(tmp_path, phase, speed):
    model = model_of(tmp_path, "top_km vp vs\n0 5.0 2.9\n")
    for depth_km, across_km, up_km in product((-4, -1, 0, 0.001, 2, 15), (0, 0.3, 5, 60, 200), (-6, -2, 0, 1, 4.5)):
        straight_s = np.hypot(across_km, depth_km + up_km) / speed
        assert first_s(model, phase, depth_km, across_km, up_km) == pytest.approx(straight_s, abs=1e-3)


@pytest.mark.parametrize(("depth_km", "up_km"), [(6, 2), (6, -0.5), (6, -3), (0.5, -3), (-1, -2.5), (2, -4)])
@pytest.mark.parametrize("across_km", [0.5, 4, 25])
def test_rays_bend_at_a_layer_between_source_and_sensor(tmp_path, depth_km, up_km, across_km):
    model, (top, bottom) = model_of(tmp_path, "top_km vp vs\n0 3.0 1.7\n1 6.0 3.4\n"), sorted((depth_km, -up_km))

    def by_way_of(x_km):
        return np.hypot(x_km, 1 - top) / 3 + np.hypot(across_km - x_km, bottom - 1) / 6

    quickest_s = (
        np.hypot(across_km, bottom - top) / 6 if top > 1 else minimize_scalar(by_way_of, bounds=(0, across_km)).fun
    )
    assert first_s(model, "P", depth_km, across_km, up_km) == pytest.approx(quickest_s, abs=1e-3)


def test_a_model_states_its_datum(tmp_path):
    model = model_of(tmp_path, "# datum: 1500 m\ntop_km vp vs\n0 5.0 2.9\n")
    assert first_s(model, "P", 2.5, 3, 1.5) == pytest.approx(1.0, abs=1e-3)
    assert "1,500 m above sea level" in " ".join(model.notes)
    with pytest.raises(EngineError, match="with its unit"):
        model_of(tmp_path, "# datum 1.5\ntop_km vp vs\n0 5.0 2.9\n")
