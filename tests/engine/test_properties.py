"""What must hold for any ray, from closed forms and symmetry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaselens_engine import load_model

MODELS = st.sampled_from(["iasp91", "ak135", "prem", "jb", "ak135f"])
PHASES = st.sampled_from(["P", "S", "pP", "sS", "PP", "PS", "PcP", "ScP", "PKP", "SKS", "PKKP", "PmP", "P'P'"])
DEPTHS, DISTANCES = st.floats(0.5, 700), st.floats(0.05, 179.9)


def same_ray(before, after):
    """Pairs of rows that are one ray, away from the ends of branches."""
    if len(before) != len(after):
        return []
    return list(zip(before.slowness_s_per_deg.argsort(), after.slowness_s_per_deg.argsort(), strict=True))


@given(MODELS, PHASES, DEPTHS, DISTANCES)
def test_slowness_is_the_slope_of_the_curve(name, phase, depth, distance):
    step = 1e-4
    before, after = (load_model(name).arrivals(depth, [distance + d], [phase]) for d in (0, step))
    for a, b in same_ray(before, after):
        slope = (after.time_s[b] - before.time_s[a]) / step
        assert slope == pytest.approx((before.slowness_s_per_deg[a] + after.slowness_s_per_deg[b]) / 2, abs=2e-3)


@given(PHASES, st.floats(36, 200) | st.floats(220, 400), DISTANCES)
def test_dt_dh_is_the_change_with_depth(iasp91, phase, depth, distance):
    step = 0.2
    before, after = (iasp91.arrivals(depth + d, [distance], [phase]) for d in (0, step))
    for a, b in same_ray(before, after):
        slope = (after.time_s[b] - before.time_s[a]) / step
        assert slope == pytest.approx((before.dt_dh_s_per_km[a] + after.dt_dh_s_per_km[b]) / 2, abs=2e-3)


@given(MODELS, st.sampled_from(["PS", "PcS", "PKS", "PPS", "PKKS", "PmS", "PKiKS", "P400S"]), DISTANCES)
def test_a_ray_from_the_surface_takes_as_long_backwards(name, phase, distance):
    model = load_model(name)
    if not model.possible_phases([phase]):
        phase = "PS"
    backwards = "S400P" if phase == "P400S" else phase[::-1]
    there, back = (model.arrivals(0, [distance], [p]).time_s for p in (phase, backwards))
    assert there == pytest.approx(back, abs=2e-3)


@given(st.floats(0, 6000), st.floats(0, 180))
def test_rays_in_a_uniform_sphere_are_straight_chords(uniform_sphere, depth, distance):
    r, angle = 6371 - depth, np.radians(distance)
    chord = np.hypot(6371 - r * np.cos(angle), r * np.sin(angle))
    arrivals = uniform_sphere.arrivals(depth, [distance], ["P", "S"], amplitudes=True)
    assert sorted(arrivals.time_s) == pytest.approx([chord / 8, chord / 4.5], abs=2e-3)
    if chord > 1:
        incidence = np.degrees(np.arctan2(r * np.sin(angle), 6371 - r * np.cos(angle)))
        assert arrivals.incidence_deg == pytest.approx([incidence] * 2, abs=0.1)
        assert arrivals.spreading_per_km == pytest.approx([1 / chord] * 2, rel=0.02)


@given(st.floats(0.01, 19.9), st.floats(0, 1500))
def test_flat_layers_follow_the_closed_forms(depth, x):
    model = load_model("takagi-murai")

    def time(phase):
        return model.arrivals(depth, distances_km=[x], phases=[phase]).time_s.tolist()

    assert time("P_alpha") == pytest.approx([np.hypot(x, depth) / 5], abs=2e-3)
    assert time("P_t1") == pytest.approx([np.hypot(x, 40 - depth) / 5], abs=5e-3)
    critical = np.arcsin(5 / 6.3)
    head_wave = [x / 6.3 + (40 - depth) * np.cos(critical) / 5] if x > (40 - depth) * np.tan(critical) else []
    assert time("Pb") == pytest.approx(head_wave, abs=2e-3)


@given(st.lists(DISTANCES, min_size=1, max_size=6), DEPTHS)
def test_rows_follow_the_distances_as_given_and_then_time(iasp91, distances, depth):
    together = iasp91.arrivals(depth, distances, ["P", "S", "PP", "PKP"])
    apart = [iasp91.arrivals(depth, [distance], ["P", "S", "PP", "PKP"]).time_s for distance in distances]
    assert together.time_s.tolist() == np.concatenate(apart).tolist()
    assert all((np.diff(times) >= 0).all() for times in apart)
