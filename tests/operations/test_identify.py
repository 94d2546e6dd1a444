import json

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel

from agreement import envelope_correlations
from phaselens.session.tools import navigation
from reviewing import identify
from samples import T0, open_review, recording


def test_predicted_envelopes_rank_the_izu_arrivals_as_the_records_do(tmp_path):
    correlations = envelope_correlations(open_review(recording("A_tele_deep_2012_izu"), out=tmp_path), mechanism=False)
    assert len(correlations) == 9
    assert np.median(correlations) >= 0.7


@pytest.mark.parametrize("late_s", [-2, 0, 3])
@pytest.mark.parametrize("phase", ["P", "pP", "sP", "SP", "S", "sS"])
def test_the_arrivals_of_ci_bbr_are_named(tmp_path, phase, late_s):
    review = open_review(recording("A_tele_deep_2012_izu"), out=tmp_path)
    navigation.select_station(review, "CI.BBR")
    time_s = TauPyModel("iasp91").get_travel_times(365.3, 83.81, [phase])[0].time
    review.update_view(cursor_ns=review.reference_ns + int((time_s + late_s) * 1e9))
    assert identify(review).candidates[0].phase == phase


def write_station(folder, depth_km, distance_deg, at_s, motion, seed, period_s=15):
    """One arrival, with motion (up, radial, transverse), due east of a source on the equator, in noise."""
    rng, lag_s = np.random.default_rng(seed), np.arange(0, 2400, 0.2) - at_s
    wave = np.sin(2 * np.pi * lag_s / period_s) * np.exp(-np.abs(lag_s) / period_s) * (lag_s > 0)
    size = np.linalg.norm(motion) or 1
    up, east, south = np.outer(motion, wave) / size + rng.normal(0, 0.12, (3, len(wave)))
    for letter, data in zip("ZNE", (up, -south, east), strict=True):
        header = {"network": "XX", "station": "T", "channel": f"BH{letter}", "delta": 0.2, "starttime": T0}
        sac = {"stla": 0.0, "stlo": distance_deg + 10, "evla": 0.0, "evlo": 10.0, "evdp": depth_km, "o": 0.0}
        obspy.Trace(data.astype(np.float32), header | {"sac": sac}).write(str(folder / f"{letter}.sac"), "SAC")


def free_surface(slowness_s_per_deg, wave):
    """Up and radial motion for an arriving P or SV, from Aki & Richards' problem 5.6."""
    p, vp, vs = slowness_s_per_deg / 111.195, 5.8, 3.36
    qp, qs = np.sqrt(1 / vp**2 - p**2), np.sqrt(1 / vs**2 - p**2)
    bend = 1 / vs**2 - 2 * p**2
    return np.array([bend, 2 * p * qs] if wave == "P" else [-2 * p * qp, bend]) / np.hypot(
        bend, 2 * p * (qs if wave == "P" else qp)
    )


def ranked(cli, folder, at_s):
    status, out, err = cli("identify", folder, "--station", "XX.T", "--time", T0 + at_s, "--format", "json")
    assert status == 0, err
    return json.loads(out)


@pytest.mark.parametrize("period_s", [4, 15])
@pytest.mark.parametrize("distance", [95, 110, 125])
@pytest.mark.parametrize("phase", ["PS", "SP"])
def test_ps_and_sp_are_told_apart_at_equal_times(cli, tmp_path, phase, distance, period_s):
    ray = TauPyModel("iasp91").get_travel_times(1, distance, ["PS"])[0]
    write_station(
        tmp_path, 1, distance, ray.time, [*free_surface(ray.ray_param_sec_degree, phase[-1]), 0], distance, period_s
    )
    found = ranked(cli, tmp_path, ray.time)
    assert (found["candidates"][0]["phase"], found["outcome"]) == (phase, "clear")
    assert found["candidates"][1]["phase"] == phase[::-1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("phase", "sh"), [("SKSac", 0), ("S", 0.7), ("S", 1), ("S", 5)])
def test_s_and_sks_are_told_apart_at_equal_times(cli, tmp_path, phase, sh, seed):
    rays = {ray.name: ray for ray in TauPyModel("iasp91").get_travel_times(100, 82.75, ["S", "SKS"])}
    assert abs(rays["S"].time - rays["SKS"].time) < 1.5
    write_station(
        tmp_path, 100, 82.75, rays["S"].time, [*free_surface(rays[phase[:3]].ray_param_sec_degree, "S"), sh], seed
    )
    assert ranked(cli, tmp_path, rays["S"].time)["candidates"][0]["phase"] == phase


def test_on_a_short_vertical_record_ps_and_sp_cannot_be_separated(cli, tmp_path):
    ray = TauPyModel("iasp91").get_travel_times(1, 110, ["PS"])[0]
    write_station(tmp_path, 1, 110, ray.time, [1, 0, 0], 0)
    for letter in "NE":
        (tmp_path / f"{letter}.sac").unlink()
    obspy.read(tmp_path / "Z.sac").slice(T0 + ray.time - 80, T0 + ray.time + 80).write(str(tmp_path / "Z.sac"), "SAC")
    found = ranked(cli, tmp_path, ray.time)
    assert found["outcome"] == "ambiguous"
    assert "Polarisation is not used" in found["verdict"]


@pytest.mark.parametrize("seed", range(8))
def test_noise_is_called_noise(cli, tmp_path, seed):
    write_station(tmp_path, 100, 82.75, 1350, [0, 0, 0], seed)
    assert ranked(cli, tmp_path, 1345)["outcome"] == "noise"
