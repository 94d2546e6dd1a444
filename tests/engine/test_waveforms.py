"""Predicted waveforms against closed forms."""

import numpy as np
import pytest
from obspy.imaging.scripts.mopad import MomentTensor
from obspy.taup import TauPyModel
from scipy import signal, special

from phaselens_engine import EngineError, load_model, synthetics
from phaselens_engine.earth.crust import crust_at

VP, VS, RHO = 8000.0, 4600.0, 3300.0
TENSOR = np.array([0.6, -1.0, 0.4, 0.5, -0.7, 0.3]) * 1e18


def model_of(path, rows):
    path.write_text("".join(" ".join(map(str, row)) + "\n" if not isinstance(row, str) else f"{row}\n" for row in rows))
    return load_model(path)


@pytest.fixture(scope="module")
def ball(tmp_path_factory):
    """Uniform, and all but elastic."""
    return model_of(tmp_path_factory.mktemp("m") / "ball.nd", [(z, 8, 4.6, 3.3, 1e7, 1e7) for z in (0, 6371)])


def north_east_down(m):
    rr, tt, pp, rt, rp, tp = m
    return np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]])


def free_surface(p):
    """Aki & Richards, problem 5.6 and eq. 5.27 to 5.32, with SV's horizontal part forwards."""
    qp, qs = np.sqrt(1 / VP**2 - p**2), np.sqrt(1 / VS**2 - p**2)
    bend = 1 / VS**2 - 2 * p**2
    d = bend**2 + 4 * p**2 * qp * qs
    return {
        "P": np.array([2 * VP * qp * bend, 4 * VP * p * qp * qs]) / (VS**2 * d),
        "SV": np.array([-4 * p * qp * qs, 2 * qs * bend]) / (VS * d),
        "PP": (4 * p**2 * qp * qs - bend**2) / d,
        "SP": 4 * VS / VP * p * qs * bend / d,
        "SS": (bend**2 - 4 * p**2 * qp * qs) / d,
    }


def radiated(takeoff, azimuth):
    """P along the ray, SV with its horizontal part forwards, and SH to the right."""
    ahead, down = np.array([np.cos(azimuth), np.sin(azimuth), 0]), np.array([0, 0, 1])
    ray, sv = np.sin(takeoff) * ahead + np.cos(takeoff) * down, np.cos(takeoff) * ahead - np.sin(takeoff) * down
    traction = north_east_down(TENSOR) @ ray
    return ray @ traction, np.sign(np.cos(takeoff)) * sv @ traction, np.cross(down, ahead) @ traction


def areas(model, depth_km, distance_deg, azimuth_deg, phase):
    """Of the pulse on Z, R and T, and the pulse's middle."""
    [time_s] = model.arrivals(depth_km, distance_deg, [phase]).time_s
    u = synthetics(
        model,
        depth_km,
        distance_deg,
        azimuth_deg,
        TENSOR,
        duration_s=4,
        start_s=time_s - 20,
        length_s=40,
        rate_hz=10,
        phases=[phase],
    )[0]
    return u[:, 170:231].sum(axis=1) / 10, time_s - 20 + np.abs(u).sum(axis=0).argmax() / 10


@pytest.mark.parametrize("azimuth_deg", [20, 135, 260])
@pytest.mark.parametrize(("depth_km", "distance_deg"), [(600, 1), (600, 3), (300, 130), (10, 150)])
def test_a_point_source_in_a_uniform_ball(ball, depth_km, distance_deg, azimuth_deg):
    """Aki & Richards, eq. 4.29, along the straight chord."""
    arc, radius = np.radians(distance_deg), 6371e3
    across, down = radius * np.sin(arc), radius - 1e3 * depth_km - radius * np.cos(arc)
    chord, takeoff = np.hypot(across, down), np.arctan2(across, down)
    p, sv, sh = radiated(takeoff, np.radians(azimuth_deg))
    sine = np.sin(takeoff) * (radius - 1e3 * depth_km) / radius
    p_size, s_size = (1 / (4 * np.pi * RHO * speed**3 * chord) for speed in (VP, VS))
    # A straight ray that sets out downwards arrives going up, with the same SV vector now pointing backwards.
    sv *= -1 if takeoff < np.pi / 2 else 1
    for phase, speed, wanted in (
        ("P", VP, [*(p_size * p * free_surface(sine / VP)["P"]), 0]),
        ("S", VS, [*(s_size * sv * free_surface(sine / VS)["SV"]), 2 * s_size * sh]),
    ):
        found, time_s = areas(ball, depth_km, distance_deg, azimuth_deg, phase)
        assert found == pytest.approx(wanted, rel=0.02, abs=0.003 * np.abs(wanted).max())
        assert time_s == pytest.approx(chord / speed, abs=0.1)


@pytest.mark.parametrize("azimuth_deg", [20, 135, 260])
def test_depth_phases_have_the_signs_and_sizes_of_langston_and_helmberger(ball, azimuth_deg):
    found = {phase: areas(ball, 2, 140, azimuth_deg, phase)[0] for phase in ("P", "pP", "sP", "S", "sS")}
    i, azimuth = np.radians(20), np.radians(azimuth_deg)
    j, p = np.arcsin(np.sin(i) * VS / VP), np.sin(i) / VP
    down, up = radiated(i, azimuth), radiated(np.pi - i, azimuth)
    assert found["pP"][0] / found["P"][0] == pytest.approx(up[0] * free_surface(p)["PP"] / down[0], rel=0.03, abs=0.005)
    converted = radiated(np.pi - j, azimuth)[1] * free_surface(p)["SP"] * (VP / VS) ** 2 * np.cos(i) / np.cos(j)
    assert found["sP"][0] / found["P"][0] == pytest.approx(converted / down[0], rel=0.03, abs=0.005)
    assert found["sS"][2] / found["S"][2] == pytest.approx(up[2] / down[2], rel=0.03)
    assert found["sS"][1] / found["S"][1] == pytest.approx(
        up[1] * free_surface(np.sin(i) / VS)["SS"] / down[1], rel=0.03
    )


def pulse(model, distance_deg, phase, component, mechanism=(1e18, 1e18, 1e18, 0, 0, 0)):
    time_s = model.arrivals(0, distance_deg, [phase]).time_s[0]
    u = synthetics(
        model, 0, distance_deg, 0, mechanism, duration_s=8, start_s=time_s - 500, length_s=1000, phases=[phase]
    )
    return u[0, component] / np.linalg.norm(u[0, component])


@pytest.mark.parametrize(
    ("direct", "turned", "component", "sign"), [((60, "P"), (120, "PP"), 0, -1), ((60, "S"), (120, "SS"), 2, 1)]
)
def test_a_caustic_makes_a_hilbert_transform(tmp_path, direct, turned, component, sign):
    """The surface turns P over, and not SH. A caustic advances each frequency by a quarter cycle."""
    velocities = TauPyModel("iasp91").model.s_mod.v_mod.layers
    rows = [
        (layer[f"{end}_depth"], *(layer[f"{end}_{name}"] for name in ("p_velocity", "s_velocity", "density")), 1e7, 1e7)
        for layer in velocities
        for end in ("top", "bot")
    ]
    model = model_of(tmp_path / "elastic.nd", list(dict.fromkeys(rows)))
    mechanism = (1e18, 1e18, 1e18, 0, 0, 0) if component == 0 else (0, 0, 0, 0, 0, 1e18)
    first, second = (pulse(model, *ray, component, mechanism) for ray in (direct, turned))
    assert second @ (-sign * signal.hilbert(first).imag) > 0.98


def test_absorption_is_causal_and_follows_t_star(iasp91):
    ray = iasp91.arrivals(300, 60, ["S"], amplitudes=True)
    u = synthetics(
        iasp91, 300, 60, 0, (0, 0, 0, 0, 0, 1e18), start_s=ray.time_s[0] - 500, length_s=2000, rate_hz=2, phases=["S"]
    )[0, 2]
    spectrum = np.abs(np.fft.rfft(u))
    assert np.log(spectrum[100] / spectrum[400]) / (np.pi * 0.15) == pytest.approx(ray.tstar_s[0], rel=0.02)
    assert np.abs(u[: 2 * 497]).max() < 0.01 * np.abs(u).max()


@pytest.mark.parametrize("distance_km", [300, 500])
def test_a_head_wave_has_the_size_of_the_wavenumber_integral(tmp_path, distance_km):
    """SH in a layer over a half-space, by Sommerfeld's integral of the wave that is reflected once."""
    (tmp_path / "layer.txt").write_text("depth_km vp vs density qp qs\n0 6 3.5 2.7 1e7 1e7\n30 8 4.6 3.3 1e7 1e7\n")
    model = load_model(tmp_path / "layer.txt")
    time_s = model.arrivals(10, phases=["Sn"], distances_km=distance_km).time_s[0]
    frequency_hz, damping = np.arange(1, 129) / 64, 0.05
    omega, k = 2 * np.pi * frequency_hz[:, None] + 1j * damping, np.arange(0.00025, 5, 0.0005)
    upper, lower = (np.sqrt((omega / speed) ** 2 - k**2) for speed in (3.5, 4.6))
    reflected = (2.7 * 3.5**2 * upper - 3.3 * 4.6**2 * lower) / (2.7 * 3.5**2 * upper + 3.3 * 4.6**2 * lower)
    # A vertical strike-slip fault radiates SH as the sine of the take-off angle.
    integrand = 1j * k / upper * (k * 3.5 / omega) * reflected * np.exp(50j * upper) * special.j0(k * distance_km)
    spectrum = integrand.sum(axis=1) * 0.0005 * np.exp(-1j * omega[:, 0] * (time_s - 10))
    spectrum *= np.sinc(omega[:, 0] / (2 * np.pi)) ** 2 * 2e18 / (4 * np.pi * 2700 * 3500**3 * 1e3)
    exact = 4 * np.fft.irfft(np.append(0, spectrum.conj())) * np.exp(damping * np.arange(256) / 4)
    ours = synthetics(
        model,
        10,
        distance_km / model.km_per_deg,
        0,
        (0, 0, 0, 0, 0, -1e18),
        duration_s=2,
        start_s=time_s - 10,
        length_s=64,
        rate_hz=4,
        phases=["Sn"],
    )[0, 2]
    assert ours[46] - ours[34] == pytest.approx(exact[46] - exact[34], rel=0.1)


def test_a_diffracted_wave_starts_as_the_direct_one_ends_and_short_periods_die_first(iasp91):
    distances_deg = np.arange(90.0, 131)
    rays = iasp91.arrivals(300, distances_deg, ["P"])
    edge = int((rays.phase == "Pdif").argmax())
    u = synthetics(iasp91, 300, distances_deg, 0, (1e18, 1e18, 1e18, 0, 0, 0), length_s=2000, phases=["P"])[:, 0]
    slow, quick = np.abs(np.fft.rfft(u))[:, [40, 400]].T
    assert slow[edge] / slow[edge - 1] == pytest.approx(1, abs=0.15)
    assert (np.diff(slow[edge:]) < 0).all()
    assert 0.01 < slow[-1] / slow[edge] < 0.3
    assert quick[-1] / quick[edge] < 0.2 * slow[-1] / slow[edge]


def test_many_stations_at_once_are_as_each_alone(iasp91):
    distances_deg, azimuths_deg = np.linspace(5, 175, 60), np.linspace(0, 350, 60)
    options = {"duration_s": 6, "epicentre": (-21, 168)}
    together = synthetics(iasp91, 25, distances_deg, azimuths_deg, TENSOR, **options)
    for n in (0, 31, 59):
        alone = synthetics(iasp91, 25, distances_deg[n], azimuths_deg[n], TENSOR, **options)[0]
        assert np.abs(alone - together[n]).max() < 1e-3 * np.abs(alone).max()


def test_a_depth_phase_comes_early_under_an_ocean_and_late_under_tibet(iasp91):
    def peak_s(epicentre):
        u = synthetics(
            iasp91,
            200,
            60,
            0,
            (0, 0, 0, 0, 0, 1e18),
            start_s=1000,
            length_s=300,
            rate_hz=5,
            phases=["sS"],
            epicentre=epicentre,
        )
        return np.abs(u[0, 2]).argmax() / 5

    assert crust_at(np.array([32.0, 0.0]), np.array([88.0, -150.0])).top_km == pytest.approx([-5, 4.4], abs=0.5)
    assert -8 < peak_s((0, -150)) - peak_s(None) < -3
    assert 3 < peak_s((32, 88)) - peak_s(None) < 9


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"mechanism": (10, 20, 30)}, "give moment_nm"),
        ({"rate_hz": 0}, "sampling rate"),
        ({"length_s": 1e6, "rate_hz": 1e4}, "samples"),
        ({"azimuths_deg": [1, 2, 3]}, "azimuth"),
        ({"epicentre": (100, 0)}, "latitude"),
        ({"duration_s": float("nan")}, "duration"),
    ],
)
def test_bad_arguments_are_named(iasp91, arguments, said):
    with pytest.raises(EngineError, match=said):
        synthetics(iasp91, 10, [40, 50], **{"azimuths_deg": 0, "mechanism": TENSOR} | arguments)


def test_strike_dip_and_rake_give_what_their_tensor_gives(iasp91):
    m = np.asarray(MomentTensor([40, 60, -70]).get_M(system="USE")) * 1e18
    by_tensor = synthetics(iasp91, 50, 60, 100, m[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
    by_angles = synthetics(iasp91, 50, 60, 100, (40, 60, -70), moment_nm=1e18)
    assert np.abs(by_tensor - by_angles).max() < 1e-4 * np.abs(by_angles).max()
