"""Green's functions and surface-wave modes, against closed forms and other programs."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from greens_scores import COMPUTED, cps_errors, fk_errors
from phaselens_engine import EngineError, dispersion_curve, greens_functions, load_model

VP, VS, DENSITY = 6.0, 3.5, 2.7
RIGIDITY, LAME = 1e9 * DENSITY * VS**2, 1e9 * DENSITY * (VP**2 - 2 * VS**2)
needs_computed = pytest.mark.skipif(
    not COMPUTED.is_dir(), reason="the other programs' results are not beside the project"
)


def elastic_model(folder, *layers):
    rows = "".join(f"{top} {vp} {vs} {density} 1e6 1e6\n" for top, vp, vs, density in layers)
    (folder / "model.txt").write_text(f"top_km vp vs density qp qs\n{rows}")
    return load_model(folder / "model.txt")


@pytest.fixture(scope="module")
def uniform(tmp_path_factory):
    return elastic_model(tmp_path_factory.mktemp("uniform"), (0, VP, VS, DENSITY))


def okada(depth_km, x_km, y_km):
    """Okada's (1985) surface displacement for a unit moment of vertical strike slip along x, with y to its left."""
    x, y, d = 1e3 * x_km, 1e3 * y_km, 1e3 * depth_km
    r, share = np.sqrt(x**2 + y**2 + d**2), RIGIDITY / (LAME + RIGIDITY)
    terms = [
        3 * x * x * y / r**5 + share * y * (1 / (r * (r + d) ** 2) - x**2 * (3 * r + d) / (r**3 * (r + d) ** 3)),
        3 * x * y * y / r**5 + share * x * (1 / (r * (r + d) ** 2) - y**2 * (3 * r + d) / (r**3 * (r + d) ** 3)),
        3 * x * d * y / r**5 - share * x * y * (2 * r + d) / (r**3 * (r + d) ** 2),
    ]
    return -np.array(terms) / (2 * np.pi * RIGIDITY)


@pytest.mark.parametrize(("depth_km", "distance_km"), [(5, 8), (0.3, 10), (12, 3)])
def test_the_permanent_displacement_is_mogis_and_okadas(uniform, depth_km, distance_km):
    functions = greens_functions(uniform, depth_km, distance_km, length_s=150, max_frequency_hz=0.25)
    mogi = (
        np.array([depth_km, distance_km]) / np.hypot(depth_km, distance_km) ** 3 / 1e6 / (2 * np.pi * (LAME + RIGIDITY))
    )
    exploded = functions.seismograms((1, 1, 1, 0, 0, 0), 70)[0, 0, :, 100]
    assert exploded == pytest.approx([*mogi, 0], abs=0.01 * mogi.max())

    cosine, sine = np.cos(np.radians(30)), np.sin(np.radians(30))
    north, west, up = okada(depth_km, distance_km * cosine, -distance_km * sine)
    expected = np.array([up, north * cosine - west * sine, -north * sine - west * cosine])
    slipped = functions.seismograms((0, 90, 0), 30, moment_nm=1)[0, 0, :, 100]
    assert slipped == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


def test_far_from_the_source_the_pulses_have_the_area_and_the_time_of_ray_theory(uniform):
    functions = greens_functions(uniform, 200, [0, 150], length_s=90, rate_hz=4, duration_s=1)
    seconds, by_name = (
        np.arange(360) / 4,
        dict(zip(functions.names, functions.displacement[0].swapaxes(0, 1), strict=True)),
    )
    # The free surface doubles a vertical P, and SH at any angle.
    for trace, km, speed, radiation in ((by_name["ZEX"][0], 200, VP, 1), (-by_name["TSS"][1], 250, VS, 0.6)):
        area = 2 * radiation / (4 * np.pi * 1e3 * DENSITY * (1e3 * speed) ** 3 * 1e3 * km)
        after_s = (seconds - km / speed)[is_near := np.abs(seconds - km / speed) < 3]
        # The near field is a step and a ramp beneath the pulse.
        step = 1 + erf(after_s / 0.35)
        shapes = np.column_stack([np.ones_like(step), after_s, step, step * after_s])
        pulse = (
            trace[is_near] - shapes @ np.linalg.lstsq(shapes[abs(after_s) > 1.5], trace[is_near][abs(after_s) > 1.5])[0]
        )
        assert pulse.sum() / 4 == pytest.approx(area, rel=0.02)
        assert pulse @ after_s / pulse.sum() == pytest.approx(0, abs=0.05)


@needs_computed
def test_the_functions_are_those_of_two_other_programs():
    assert cps_errors(with_wrapping=True).max() < 0.02
    assert np.percentile(cps_errors(), 95) < 0.03
    assert fk_errors().max() < 0.15


def test_a_depth_or_a_distance_is_the_same_alone_as_among_others():
    model, options = load_model("prem"), {"length_s": 120, "max_frequency_hz": 0.2}
    together = greens_functions(model, [2, 15, 90], [110, 250], **options).displacement
    alone = greens_functions(model, 15, 250, **options).displacement[0, 0]
    assert np.abs(together[1, 1] - alone).max() < 0.01 * np.abs(alone).max()


def test_in_a_flattened_earth_p_arrives_when_its_ray_does():
    model = load_model("iasp91")
    functions = greens_functions(model, 150, 900, length_s=130, rate_hz=1, max_frequency_hz=0.3)
    ray_s = model.arrivals(150, [900 / model.km_per_deg], ["P"]).time_s[0]
    assert np.abs(functions.displacement[0, 0, functions.names.index("REX")]).argmax() == pytest.approx(ray_s, abs=1)


def test_love_waves_follow_the_dispersion_equation_of_one_layer(tmp_path):
    model = elastic_model(tmp_path, (0, 6.0, 3.5, 2.7), (30, 8.0, 4.5, 3.3))

    def phase_km_s(period_s):
        def misfit(c):
            inside, below = np.sqrt(3.5**-2 - c**-2), np.sqrt(c**-2 - 4.5**-2)
            return 2 * np.pi / period_s * 30 * inside - np.arctan2(3.3 * 4.5**2 * below, 2.7 * 3.5**2 * inside)

        return brentq(misfit, 3.5, 4.5)

    curve = dispersion_curve(model, [2, 10, 25, 60, 200], "Love")
    for period_s, phase, group in zip(*curve, strict=True):
        wavenumbers = [1 / (period * phase_km_s(period)) for period in (period_s / 1.001, period_s / 0.999)]
        assert phase == pytest.approx(phase_km_s(period_s), rel=2e-4)
        assert group == pytest.approx(0.002 / period_s / (wavenumbers[0] - wavenumbers[1]), rel=1e-3)


def test_a_uniform_half_space_has_rayleighs_wave_and_none_of_love(tmp_path):
    model = elastic_model(tmp_path, (0, 3.5 * np.sqrt(3), 3.5, 2.7))
    assert np.ravel(dispersion_curve(model, [0.1, 30])[1:]) == pytest.approx([0.919402 * 3.5] * 4, rel=2e-4)
    assert np.isnan(dispersion_curve(model, 10, "Love").phase_velocity_km_s[0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: greens_functions(model, 10, 5000), "a distance must be from 0 to 2500 km"),
        (lambda model: greens_functions(model, [], 50), "at least one depth"),
        (lambda model: greens_functions(model, 10, 500, rate_hz=100), "would take too long"),
        (lambda model: dispersion_curve(model, 20, "Lg"), '"Rayleigh" or "Love"'),
    ],
)
def test_what_cannot_be_computed_is_named(uniform, call, message):
    with pytest.raises(EngineError, match=message):
        call(uniform)


def test_the_markers_of_surface_waves_follow_the_fastest_group_that_has_formed(uniform):
    model = load_model("prem")
    for phase, wave in (("LR", "Rayleigh"), ("LQ", "Love")):
        near_km_s, far_km_s = (
            np.array([200, 6000]) / model.arrivals(10, np.array([200, 6000]) / 111.195, [phase]).time_s
        )
        group_km_s = dispersion_curve(model, [10, 14, 18, 40, 60, 80], wave).group_velocity_km_s
        assert (near_km_s, far_km_s) == pytest.approx((group_km_s[:3].max(), group_km_s.max()), rel=0.02)
    assert uniform.arrivals(1, [0.5], ["Rg"]).time_s == pytest.approx([55.6 / (0.9184 * VS)], rel=0.002)
