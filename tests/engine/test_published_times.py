"""Travel times and take-off angles against the tables of the papers."""

from pathlib import Path

import numpy as np
import obspy
import pytest

from phaselens_engine import load_model
from published import grouped, table


def first_rows(arrivals, count):
    """The earliest row at each distance; every distance must have one."""
    found, rows = np.unique(arrivals.distance_index, return_index=True)
    assert found.tolist() == list(range(count))
    return rows


def test_every_cell_of_kennett_engdahl_table_a1(iasp91):
    for (phase, depth), rows in grouped(table("iasp91_times"), "phase", "depth_km").items():
        arrivals = iasp91.arrivals(depth, [row["distance_deg"] for row in rows], [phase])
        first = first_rows(arrivals, len(rows))
        assert arrivals.time_s[first] == pytest.approx([row["time_s"] for row in rows], abs=0.06), (
            phase,
            depth,
        )
        for row, slowness in zip(rows, arrivals.slowness_s_per_deg[first], strict=True):
            if row["slowness_s_per_deg"] is not None:
                assert slowness == pytest.approx(row["slowness_s_per_deg"], abs=0.1), row


@pytest.mark.parametrize("row", table("iasp91_phase_list"), ids=lambda row: f"{row['phase']}-{row['time_s']}")
@pytest.mark.parametrize("asked_by", [None, "phase", "taup_name"])
def test_kennett_engdahl_table_c1_by_default_and_by_either_name(iasp91, row, asked_by):
    arrivals = iasp91.arrivals(row["depth_km"], [row["distance_deg"]], asked_by and [row[asked_by]])
    at = np.where(arrivals.phase == row["phase"], np.abs(arrivals.time_s - row["time_s"]), np.inf).argmin()
    assert arrivals.phase[at] == row["phase"]
    assert arrivals.time_s[at] == pytest.approx(row["time_s"], abs=0.1)
    if row["slowness_s_per_deg"] is not None:
        assert arrivals.slowness_s_per_deg[at] == pytest.approx(row["slowness_s_per_deg"], abs=0.05)
    if row["dt_dh_s_per_km"] is not None:
        assert arrivals.dt_dh_s_per_km[at] == pytest.approx(row["dt_dh_s_per_km"], abs=0.0006)


# Median, 95% and largest difference, for P and then S, between the table and exact ray times, to 0.01 s.
TAKAGI_MURAI_AGREEMENT = {
    "alpha": (0.01, 0.05, 0.05, 0.04, 0.10, 0.13),
    "deep alpha": (0.09, 1.04, 1.42, 0.17, 1.78, 2.41),
    "beta": (0.03, 0.05, 0.15, 0.05, 0.12, 0.21),
    "gamma": (0.03, 0.05, 0.05, 0.04, 0.11, 0.19),
    "rbeta": (0.02, 0.05, 0.05, 0.04, 0.10, 0.12),
    "rgamma": (0.03, 0.05, 0.05, 0.05, 0.11, 0.13),
    "t1": (0.04, 0.10, 0.13, 0.07, 0.18, 0.23),
    "rt1": (0.03, 0.14, 0.26, 0.03, 0.24, 0.46),
    "t1rt1": (0.03, 0.17, 0.24, 0.08, 0.27, 0.45),
    "rt1rt1": (0.13, 0.28, 0.32, 0.21, 0.50, 0.53),
    "t2": (0.08, 0.31, 1.14, 0.13, 0.57, 1.96),
    "rt2": (0.09, 0.25, 0.39, 0.15, 0.45, 0.67),
    "t2rt2": (0.08, 0.25, 0.29, 0.14, 0.44, 0.52),
    "rt2rt2": (0.21, 0.63, 0.70, 0.35, 1.11, 1.22),
    "t2rt2rt2": (0.07, 0.19, 0.33, 0.12, 0.34, 0.55),
}


@pytest.mark.parametrize("wave", "PS")
@pytest.mark.parametrize("family", TAKAGI_MURAI_AGREEMENT)
def test_takagi_murai_agrees_as_well_as_exact_times_do(wave, family):
    model, phase = load_model("takagi-murai"), f"{wave}_{family.split()[-1]}"
    rows = [row for row in table("takagi_murai_times") if row["phase"] == phase]
    if "alpha" in family:
        rows = [row for row in rows if (row["depth_km"] > 20) == family.startswith("deep")]
    differences = []
    for (depth,), cells in grouped(rows, "depth_km").items():
        arrivals = model.arrivals(depth, distances_km=[cell["distance_km"] for cell in cells], phases=[phase])
        # The paper prints the head wave inside its critical distance too, where there is none.
        real = [not (family == "gamma" and depth == 30 and cell["distance_km"] < 95.3) for cell in cells]
        assert arrivals.distance_index.tolist() == np.flatnonzero(real).tolist()
        differences += list(np.abs(arrivals.time_s - np.array([cell["time_s"] for cell in cells])[real]))
    expected = TAKAGI_MURAI_AGREEMENT[family][3 * "PS".index(wave) :][:3]
    assert np.percentile(differences, [50, 95, 100]) == pytest.approx(expected, abs=0.006)


def extended_distance_errors(model, phase, moho_km):
    errors, reached = [], 0
    rows = [row for row in table("extended_distances") if row["phase"] == phase and row["depth_km"] >= 33]
    for (depth,), cells in grouped(rows, "depth_km").items():
        arrivals = model.arrivals(max(depth, moho_km), [cell["distance_deg"] for cell in cells], [phase])
        found, first = np.unique(arrivals.distance_index, return_index=True)
        printed = np.array([cell["extended_distance"] for cell in cells])[found]
        errors += list(np.abs(arrivals.extended_distance[first] / printed - 1))
        # ObsPy's branches end up to a few hundredths of a degree beyond the exact ones.
        nearby = np.clip(np.add.outer([cell["distance_deg"] for cell in cells], [-0.03, 0, 0.03]), 0, 180)
        reached += len(set(model.arrivals(max(depth, moho_km), nearby.ravel(), [phase]).distance_index // 3))
    return 100 * np.array(errors), len(rows) - reached


@pytest.mark.parametrize(
    ("name", "moho_km", "phase", "median", "upper", "cells_with_no_ray"),
    [
        ("iasp91", 35, "PcP", 1.6, 4.9, 27),
        ("iasp91", 35, "PKPab", 1.6, 5.0, 84),
        ("iasp91", 35, "PKPdf", 2.0, 6.4, 58),
        ("iasp91", 35, "PKPbc", 23, 28, 20),
        ("jb", 33, "PcP", 0.9, 3.1, 10),
        ("jb", 33, "PKPab", 0.8, 3.6, 50),
        ("jb", 33, "PKPdf", 2.7, 5.3, 136),
        ("jb", 33, "PKPbc", 14, 26, 2),
    ],
)
def test_hodgson_allen_extended_distances_agree_as_well_as_obspys_do(
    name, moho_km, phase, median, upper, cells_with_no_ray
):
    """The figures for jb were measured in ObsPy's file, which differs from ours above 160 km."""
    model = load_model(Path(obspy.__file__).parent / "taup/data/jb.nd" if name == "jb" else name)
    errors, missing = extended_distance_errors(model, phase, moho_km)
    digits = 0 if phase == "PKPbc" else 1
    assert round(np.median(errors), digits) <= median
    assert round(np.percentile(errors, 95), digits) <= upper
    assert missing <= cells_with_no_ray


def test_our_jb_gives_hodgson_allens_limiting_values_for_rays_that_graze_the_core():
    for row in table("hodgson_allen_limiting_values"):
        if row["phase"] == "PcP" and row["depth_km"] >= 33:
            grazing = load_model("jb").arrivals(row["depth_km"] + 0.1, [120], ["Pdif"])
            assert grazing.extended_distance[0] == pytest.approx(row["extended_distance"], rel=0.02), row


def test_hodgson_allen_worked_example(model_from):
    """Their Earth has no crust: vp rises from 7.72 km/s at the surface to 7.747 km/s at 33 km."""
    model = model_from("0 7.72 4.4\n33 7.747 4.42\n6371 11 6\n")
    arrivals = model.arrivals(33, np.linspace(0.06, 0.09, 300), ["p"])
    for row in table("hodgson_allen_worked_example"):
        slowness = row["slowness_s_per_deg"] * 111.195 / 111.11
        found = [
            np.interp(slowness, arrivals.slowness_s_per_deg, column)
            for column in (arrivals.incidence_deg, 180 - arrivals.takeoff_deg, arrivals.distance_deg)
        ]
        assert found == pytest.approx([row["takeoff_surface_deg"], row["takeoff_33km_deg"], row["arc_deg"]], abs=0.002)
