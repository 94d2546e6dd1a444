"""The parts of a calibration. Times come from closed forms, and from circular rays that the engine has no part in."""

import numpy as np
import pytest

from phaselens_engine import EngineError, load_model
from phaselens_engine.source import pack_model, unpack_model
from phaselens_engine.source.calibration.layered_rays import ALONG_THE_MOHO, CRUSTAL, FIRST, layered_rays

TOPS_KM, SPEEDS_KM_S = np.array([0.0, 3, 10, 30]), np.array([[4.5, 5.8, 6.4, 8.0], [2.5, 3.3, 3.7, 4.6]])
MODEL_FILE = """phaselens_calibrated_model = 1
datum_km = 0.5
layers = [
    [0, 4.5, 2.5],
    [3, 5.8, 3.3, 0.1, 0.1, 40, 30],
]
[accuracy]
latitude = 40
longitude = 30
radius_km = 10
depth_km = 8
depth_spread_km = 2
p_error_s = 0.02
s_error_s = 0.04
error_per_s = 0.005
epicentre_error_km = 0.3
depth_error_km = 0.5
[corrections]
"XX.A" = [0.1, 0.2, 5, 4]
B = [-0.1, 0]
"""


def rays(kind, wave, source_km, sensor_km, distance_km, speeds=SPEEDS_KM_S):
    kind, wave, *lengths = np.broadcast_arrays(kind, wave, source_km, sensor_km, np.atleast_1d(distance_km))
    return layered_rays(TOPS_KM, speeds, 3, wave, kind, *np.array(lengths, float))


def test_a_direct_wave_and_a_head_wave_have_their_closed_forms():
    assert rays(FIRST, 0, 2, -1, 4).time_s == pytest.approx(5 / 4.5)
    delay_s = np.array([3 + 1, 7 + 2, 2 * 20]) @ np.sqrt(SPEEDS_KM_S[1, :3] ** -2 - 4.6**-2)
    assert rays(FIRST, 1, 8, -1, 300).time_s == pytest.approx(300 / 4.6 + delay_s)


def test_pg_stays_in_the_crust_and_pn_may_be_a_later_arrival():
    assert rays(CRUSTAL, 0, 8, 0, 300).slowness_s_per_km == pytest.approx(1 / 6.4)
    assert rays(ALONG_THE_MOHO, 0, 8, 0, [5, 90]).slowness_s_per_km[1] == pytest.approx(1 / 8)
    assert rays(ALONG_THE_MOHO, 0, 8, 0, [5, 90]).time_s[0] == rays(FIRST, 0, 8, 0, 5).time_s[0]


def test_the_derivatives_are_those_of_the_times():
    rng = np.random.default_rng(0)
    paths = rng.integers(0, 2, 300), rng.uniform(-1, 40, 300), rng.uniform(-2, 4, 300), np.geomspace(0.1, 400, 300)
    found, step = rays(FIRST, *paths), 1e-5
    deeper = rays(FIRST, paths[0], paths[1] + step, *paths[2:])
    np.testing.assert_allclose((deeper.time_s - found.time_s) / step, found.dt_dh_s_per_km, atol=2e-3)
    for layer in range(4):
        slower = rays(FIRST, *paths, SPEEDS_KM_S * np.exp(-step * (np.arange(4) == layer)))
        np.testing.assert_allclose((slower.time_s - found.time_s) / step, found.layer_times_s[:, layer], atol=0.02)


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "model.txt").write_bytes(text.encode(encoding))
    return load_model(tmp_path / "model.txt")


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_calibrated_models_file_is_read_however_it_was_saved(tmp_path, encoding, newline):
    model = load(tmp_path, MODEL_FILE.replace("\n", newline), encoding)
    assert model.arrivals(4.5, [0], ["P"]).time_s == pytest.approx(3 / 4.5 + 2 / 5.8)
    assert model._options.delays_s == (("B", -0.1, 0), ("XX.A", 0.1, 0.2))
    assert unpack_model(model.name, pack_model(model)) is model


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("model = 1", "model = 2", "needs a newer Phaselens"),
        ("[3, 5.8, 3.3,", "[3, 5.8, 6.3,", r"line 5: vs \(6.3 km/s\) must be less than vp"),
        ("[3, 5.8, 3.3,", "[3, 5.8 3.3,", "line 5"),
        ("[0, 4.5, 2.5]", "[0, 4.5]", "layer 1 must be a list of 3 to 7 numbers"),
        ('"XX.A"', "XX.A", 'in quotes, like "XX.A"'),
        ("[-0.1, 0]", "[-100, 0]", "the correction of B must be from -30 to 30"),
        ("[-0.1, 0]", "[nan, 0]", "the correction of B must be a list"),
        ("radius_km = 10\n", "", "lacks radius_km"),
        ("datum_km", "datum", "datum is not a setting"),
    ],
)
def test_a_spoilt_file_is_explained(tmp_path, old, new, message):
    with pytest.raises(EngineError, match=message):
        load(tmp_path, MODEL_FILE.replace(old, new))
