import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaselens_engine import load_model
from phaselens_engine.amplitudes import coefficients
from phaselens_engine.amplitudes.coefficients import P_ABOVE, P_BELOW, S_ABOVE, S_BELOW, VACUUM
from published import table

POISSON_SOLID = np.array([np.sqrt(3), 1, 1])


def test_free_surface_coefficients_match_the_sendai_table():
    for row in table("free_surface_coefficients"):
        angle = row["incidence_p_deg"]
        p = np.sin(np.radians(angle)) / np.sqrt(3)
        c = coefficients.displacement_coefficients(VACUUM, POISSON_SOLID, np.array(p))
        up, radial = coefficients.free_surface_motion(c)
        # The paper counts an arriving SV positive the other way.
        ours = {
            "pAp": c[P_BELOW, P_BELOW],
            "pAs": c[S_BELOW, P_BELOW],
            "sAp": -c[P_BELOW, S_BELOW],
            "pU": radial[0],
            "pW": up[0],
            "sU": -radial[1],
            "sW": -up[1],
        }
        assert ours[row["coefficient"]] == pytest.approx(row["value"], abs=0.001 if angle < 85 else 0.01), row


def test_a_solid_boundary_matches_aki_and_richards():
    media, p = (np.array([6, 3.5, 3]), np.array([7, 4.2, 4])), np.array(0.1)
    displacement = coefficients.displacement_coefficients(*media, p)
    assert displacement[:, P_ABOVE] == pytest.approx([0.1065, -0.2137, 0.8233, -0.1241], abs=5e-5)
    energy = coefficients.energy_normalised(displacement, *media, p)
    assert energy[:, P_ABOVE] == pytest.approx([0.1065, -0.1766, 0.9701, -0.1277], abs=5e-5)


SOLID = st.tuples(st.floats(2, 14), st.floats(0.3, 0.68), st.floats(1.5, 13)).map(
    lambda m: np.array([m[0], m[0] * m[1], m[2]])
)
MEDIUM = SOLID | SOLID.map(lambda m: m * [1, 0, 1])


@given(MEDIUM | st.just(VACUUM), MEDIUM, st.floats(0, 0.999))
def test_energy_is_conserved_at_every_kind_of_boundary(above, below, sine):
    speeds = np.concatenate([above[:2], below[:2]])
    for arriving in np.flatnonzero(speeds):
        p = np.array(sine / speeds[arriving])
        travels = (speeds > 0) & (speeds * p < 1)
        psv = coefficients.energy_normalised(coefficients.displacement_coefficients(above, below, p), above, below, p)
        assert (np.abs(psv[travels, arriving]) ** 2).sum() == pytest.approx(1, abs=1e-9)
        if arriving in (S_ABOVE, S_BELOW):
            sh = coefficients.sh_coefficients(above, below, p)
            assert (np.abs(sh[travels[1::2], arriving // 2]) ** 2).sum() == pytest.approx(1, abs=1e-9)


def test_ray_factors_match_taup_and_cake():
    model, spreading = load_model("prem"), []
    for row in table("ray_factors"):
        arrivals = model.arrivals(row["depth_km"], [row["distance_deg"]], [row["phase"]], amplitudes=True)
        at = np.abs(arrivals.time_s - row["time_s"]).argmin()
        assert arrivals.coefficient_psv[at] == pytest.approx(row["coefficient_psv"], abs=0.02), row
        assert arrivals.coefficient_sh[at] == pytest.approx(row["coefficient_sh"], abs=0.02), row
        assert arrivals.tstar_s[at] == pytest.approx(row["tstar_s"], rel=0.05), row
        spreading.append(abs(arrivals.spreading_per_km[at] / row["spreading_per_km"] - 1))
    assert np.median(spreading) < 0.03


def test_a_vertical_ray_in_a_uniform_sphere_has_the_closed_form_amplitude(uniform_sphere):
    arrivals = uniform_sphere.arrivals(500, [0], ["P", "S"], amplitudes=True, frequency_hz=2)
    p_wave, s_wave = (2 / 500 / (3 * v**3) * np.exp(-np.pi * 2 * 500 / v / q) for v, q in ((8, 1000), (4.5, 500)))
    found = np.array([arrivals.amplitude_z, arrivals.amplitude_r, arrivals.amplitude_t]).T
    assert found == pytest.approx(np.array([[p_wave, 0, 0], [0, s_wave, s_wave]]), rel=0.005, abs=1e-15)


@given(st.floats(70, 138))
def test_ps_and_sp_are_reciprocal(iasp91, distance):
    ps, sp = (iasp91.arrivals(0, [distance], [phase], amplitudes=True) for phase in ("PS", "SP"))
    assert ps.coefficient_psv == pytest.approx(sp.coefficient_psv, rel=1e-6)
    assert ps.spreading_per_km / 5.8 == pytest.approx(sp.spreading_per_km / 3.36, rel=0.02)


@pytest.mark.parametrize("name", ["iasp91", "ak135", "prem", "jb", "ak135f", "takagi-murai"])
@pytest.mark.parametrize("depth", [0, 10, 35, 300])
def test_amplitudes_are_finite_except_for_head_and_diffracted_waves(name, depth):
    arrivals = load_model(name).arrivals(depth, np.linspace(0, 180, 721), amplitudes=True, frequency_hz=0.05)
    sized = np.array([arrivals.amplitude_z, arrivals.amplitude_r, arrivals.amplitude_t])
    unsized = np.isnan(sized).any(axis=0)
    assert np.isfinite(sized[:, ~unsized]).all()
    assert np.isnan(sized[:, unsized]).all()
    assert all(set(phase) & set("nb") or "dif" in phase for phase in set(arrivals.phase[unsized]))
    assert unsized[np.char.endswith(arrivals.phase, "dif")].all()


@pytest.mark.parametrize(("phase", "start", "end"), [("PKPbc", 144.7, 150), ("PKPdf", 170, 180), ("PP", 170, 180)])
def test_spreading_is_smooth_at_the_caustic_and_the_antipode(iasp91, phase, start, end):
    arrivals = iasp91.arrivals(10, np.arange(start, end + 0.01, 0.1).clip(0, 180), [phase], amplitudes=True)
    spreading = arrivals.spreading_per_km[np.unique(arrivals.distance_index, return_index=True)[1]]
    assert len(spreading) > 50
    assert np.abs(np.diff(np.log(spreading))).max() < 0.1


def test_only_pure_s_paths_move_the_transverse_component(iasp91):
    arrivals = iasp91.arrivals(100, [85], ["S", "sS", "ScS", "SKS", "PS", "SP", "P"], amplitudes=True)
    assert set(arrivals.phase[arrivals.amplitude_t > 0]) == {"S", "sS", "ScS"}
