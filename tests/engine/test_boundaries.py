"""Coefficients, incidence and amplitude curves through the public interface, against closed forms."""

import numpy as np
import pytest

from phaselens_engine import Boundary, EngineError, Medium, amplitude_curves

CRUST, MANTLE = Medium(6.0, 3.5, 2.7), Medium(8.0, 4.6, 3.3)


def test_a_free_surface_gives_aki_and_richards_equations_5_26_and_5_27():
    angles_deg = np.linspace(0, 89, 30)
    found, (vp, vs) = Boundary(None, CRUST).coefficients("P", angles_deg), (6.0, 3.5)
    p = np.sin(np.radians(angles_deg)) / vp
    cos_i, cos_j, shear = np.cos(np.radians(angles_deg)), np.sqrt(1 - (p * vs) ** 2), 1 / vs**2 - 2 * p**2
    coupled = 4 * p**2 * cos_i / vp * cos_j / vs
    assert found.reflected_p == pytest.approx((coupled - shear**2) / (coupled + shear**2))
    assert found.reflected_sv == pytest.approx(4 * vp / vs * p * cos_i / vp * shear / (coupled + shear**2))
    assert (found.ground_up[0], found.transmitted_p, found.slowness_s_per_km) == (
        pytest.approx(2),
        None,
        pytest.approx(p),
    )


@pytest.mark.parametrize(("wave", "above", "below"), [("P", 6 * 2.7, 8 * 3.3), ("SH", 3.5 * 2.7, 4.6 * 3.3)])
def test_at_normal_incidence_the_impedances_decide(wave, above, below):
    waves = Boundary(CRUST, MANTLE).coefficients(wave, 0).waves()
    assert abs(waves[f"reflected_{wave.lower()}"]) == pytest.approx((below - above) / (below + above))
    assert waves[f"transmitted_{wave.lower()}"] == pytest.approx(2 * above / (below + above))


def test_a_rays_own_slowness_gives_its_angle_at_the_core(iasp91):
    pcp, core = iasp91.arrivals(0, [20, 50], ["PcP"]), iasp91.boundary("cmb")
    found = core.coefficients("P", slowness_s_per_deg=pcp.slowness_s_per_deg, energy=True)
    # Snell's law on a sphere, with iasp91's 13.6908 km/s at a radius of 3482 km.
    assert np.sin(np.radians(found.angle_deg)) == pytest.approx(
        np.degrees(pcp.slowness_s_per_deg) * 13.6908 / 3482, 1e-4
    )
    assert sum(abs(values) ** 2 for values in found.waves().values()) == pytest.approx([1, 1])
    assert (found.transmitted_sv, core.below.vs_km_s, iasp91.boundary(660).depth_km) == (None, 0, 660)
    again = core.coefficients("P", slowness_s_per_km=found.slowness_s_per_km, energy=True)
    assert again.reflected_p == pytest.approx(found.reflected_p)


def test_apparent_incidence_is_the_direction_in_which_the_ground_moves(iasp91):
    rays = iasp91.arrivals(100, [40, 70], ["P", "S", "LR"], amplitudes=True)
    p, s = (rays.phase == name for name in "PS")
    from_vertical_deg = np.degrees(np.arctan2(rays.amplitude_r, rays.amplitude_z))
    assert rays.apparent_incidence_deg[p] == pytest.approx(from_vertical_deg[p], abs=0.01)
    assert rays.apparent_incidence_deg[s] == pytest.approx(90 - from_vertical_deg[s], abs=0.01)
    assert np.isnan(rays.apparent_incidence_deg[~p & ~s]).all()
    assert iasp91.boundary().below.true_p_incidence_deg(from_vertical_deg[p]) == pytest.approx(
        rays.incidence_deg[p], abs=0.01
    )


def test_no_p_wave_moves_a_poisson_solid_more_flatly_than_70_5_degrees():
    ground = Medium(3**0.5, 1, 1)
    assert ground.apparent_incidence_deg("P", 90) == pytest.approx(70.53, abs=0.01)
    assert np.isnan(ground.true_p_incidence_deg(71))
    assert ground.apparent_incidence_deg("SH", [10, 50]) == pytest.approx([10, 50])


def test_sh_in_a_uniform_sphere_falls_as_one_over_the_chord(uniform_sphere):
    distances_deg = np.array([20, 60, 100])
    [_, sh] = amplitude_curves(uniform_sphere, 0, distances_deg.tolist(), phases=["S"])
    assert sh.horizontal == pytest.approx(2 / (2 * 6371 * np.sin(np.radians(distances_deg / 2))), rel=0.01)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Medium(3, 4, 2), "vs below vp"),
        (lambda: Medium(float("nan"), 1, 2), "speed or density"),
        (lambda: Boundary((6, 3, 2), MANTLE), "two Medium"),
        (lambda: Boundary(CRUST, MANTLE).coefficients("Q", 10), "P, SV or SH"),
        (lambda: Boundary(CRUST, MANTLE).coefficients("P"), "either angles or slownesses"),
        (lambda: Boundary(CRUST, MANTLE).coefficients("P", slowness_s_per_km=0.2), "slowness of this wave"),
        (lambda: Boundary(None, CRUST).coefficients("P", 10, from_above=True), "carries no P"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(EngineError, match=cause):
        call()
