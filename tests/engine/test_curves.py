"""The Sendai paper's curves and findings, their counterparts in iasp91, and the radiation pattern."""

import numpy as np
import pytest
from obspy.core.event.source import farfield

from phaselens_engine import EngineError
from phaselens_engine._amplitude_curves import amplitude_curves
from phaselens_engine.amplitudes import radiation_pattern
from phaselens_engine.amplitudes.coefficients import apparent_p_incidence_deg
from phaselens_engine.amplitudes.radiation import moment_tensor, ray_direction
from phaselens_engine.amplitudes.sendai import sendai_curves
from published import table


@pytest.fixture(scope="module")
def sendai():
    return {(curve.phase, curve.wave): curve for curve in sendai_curves()}


@pytest.fixture(scope="module")
def modern(iasp91):
    return {(c.phase, c.wave): c for c in amplitude_curves(iasp91, 0, np.arange(25, 138.5, 0.5), None)}


@pytest.mark.parametrize(
    ("phases", "cells", "agreement"),
    [
        ("P S PP SS", 469, (0.14, 1.4, 2.9)),
        ("PPP SSS PPPP SSSS", 455, (0.23, 1.2, 3.6)),
        ("PS SP", 206, (0.8, 4.5, 7.8)),
    ],
)
def test_the_sendai_amplitude_tables_are_reproduced(sendai, phases, cells, agreement):
    errors = []
    for row in table("sendai_amplitudes"):
        curve = sendai[row["phase"], row["wave"]]
        [ours] = (curve.horizontal if row["component"] == "u" else curve.vertical)[
            curve.distance_deg == row["distance_deg"]
        ]
        if row["phase"] in phases.split() and row["amplitude"]:
            errors.append(100 * abs(row["amplitude"] / ours - 1))
    assert len(errors) == cells
    for found, reported in zip(np.percentile(errors, [50, 95, 100]), agreement, strict=True):
        assert round(found, len(str(reported)) - 2) <= reported


def moving(curve):
    return curve.horizontal > 0


@pytest.mark.parametrize("which", ["sendai", "modern"])
def test_finding_1_p_is_larger_on_the_vertical_and_sv_on_the_horizontal(request, which):
    curves = request.getfixturevalue(which)
    p, sv = curves["P", "P"], curves["S", "SV"]
    assert (p.vertical > p.horizontal)[moving(p)].all()
    assert (sv.horizontal > sv.vertical)[moving(sv)].all()


@pytest.mark.parametrize("which", ["sendai", "modern"])
def test_finding_2_sh_exceeds_horizontal_sv(request, which):
    curves = request.getfixturevalue(which)
    assert (curves["S", "SH"].horizontal > curves["S", "SV"].horizontal)[moving(curves["S", "SV"])].all()


def test_finding_3_s_is_far_larger_on_the_horizontal(sendai, modern):
    sv = sendai["S", "SV"]
    assert np.median(sv.horizontal[moving(sv)] / sv.vertical[moving(sv)]) > 3
    sv, at = modern["S", "SV"], [10, 70, 130]
    assert sv.distance_deg[at].tolist() == [30, 60, 90]
    assert (sv.horizontal / sv.vertical)[at] == pytest.approx([1.75, 2.1, 3.0], abs=0.05)


def test_finding_4_ps_leads_on_the_horizontal_and_sp_slightly_on_the_vertical(sendai):
    ps, sp = sendai["PS", "SV"], sendai["SP", "P"]
    assert (ps.horizontal > 4 * sp.horizontal).all()
    assert ((sp.vertical > ps.vertical) & (sp.vertical < 2.2 * ps.vertical))[ps.distance_deg >= 46].all()


def test_in_iasp91_sp_leads_on_the_vertical_only_beyond_131_degrees(modern):
    ps, sp = modern["PS", "SV"], modern["SP", "P"]
    both = moving(ps) & moving(sp) & (ps.distance_deg >= 54)
    assert 3.3 < (ps.horizontal / sp.horizontal)[both].min() < (ps.horizontal / sp.horizontal)[both].max() < 5.8
    assert ps.distance_deg[both & (sp.vertical > ps.vertical)].min() == pytest.approx(131.5, abs=0.6)


def test_incidence_is_apparent_by_wiecherts_formula_and_its_rate_is_its_slope(modern):
    p = modern["P", "P"]
    smooth = (p.distance_deg > 32) & (p.distance_deg < 85)
    assert p.apparent_incidence_deg[smooth] == pytest.approx(
        apparent_p_incidence_deg(p.incidence_deg[smooth], 5.8, 3.36), abs=0.01
    )
    assert p.incidence_rate[smooth] == pytest.approx(np.gradient(p.incidence_deg, 0.5)[smooth], rel=0.03)


def test_radiation_matches_obspy_whose_s_has_the_other_sign():
    rng = np.random.default_rng(3)
    takeoff, azimuth, components = rng.uniform(0, 180, 50), rng.uniform(0, 360, 50), rng.normal(size=6)
    tensor, ray = moment_tensor(components), ray_direction(takeoff, azimuth)
    rr, tt, pp, rt, rp, tp = components * tensor[2, 2] / components[0]
    p, sv, sh = radiation_pattern(tensor, takeoff, azimuth)
    north_east_down = [tt, pp, rr, -tp, rt, -rp]
    assert p * ray == pytest.approx(farfield(north_east_down, ray, "P"))
    s = sv * ray_direction(takeoff + 90, azimuth) + sh * ray_direction(90 + 0 * takeoff, azimuth + 90)
    assert -s == pytest.approx(farfield(north_east_down, ray, "S"))


def test_a_vertical_strike_slip_fault_has_the_textbook_lobes(iasp91):
    azimuths = np.arange(0, 360, 15.0)
    plain, lobed = (
        iasp91.arrivals(20, [60] * 24, ["P", "S"], amplitudes=True, mechanism=m, azimuths_deg=azimuths)
        for m in (None, (0, 90, 0))
    )
    takeoff, twice = np.radians(plain.takeoff_deg), 2 * np.radians(azimuths)
    assert (lobed.amplitude_z / plain.amplitude_z)[::2] == pytest.approx(
        np.abs(np.sin(takeoff[::2]) ** 2 * np.sin(twice))
    )
    assert lobed.amplitude_t[1::2] / plain.amplitude_t[1::2] == pytest.approx(
        np.abs(np.sin(takeoff[1::2]) * np.cos(twice))
    )


def test_a_thrust_on_a_north_south_fault_squeezes_east_west_and_extends_upward():
    assert moment_tensor([0, 45, 90]) == pytest.approx(moment_tensor([1, 0, -1, 0, 0, 0]))


def test_p_is_strongest_along_the_axes_that_global_cmt_lists_for_okhotsk():
    okhotsk = moment_tensor([-1.75, 0.411, 1.34, -0.896, -3.69, 0.199])
    tension, pressure = radiation_pattern(okhotsk, 90 - np.array([34, 56]), np.array([103, 284]))[0]
    assert (tension, pressure) == pytest.approx((3.922 / 4.107, -4.292 / 4.107), abs=0.005)


@pytest.mark.parametrize("mechanism", [(1, 2), (0, 100, 0), (0,) * 6, (0, np.nan, 0)])
def test_a_bad_mechanism_is_refused(mechanism):
    with pytest.raises(EngineError):
        moment_tensor(mechanism)
