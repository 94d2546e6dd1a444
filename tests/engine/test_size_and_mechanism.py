import csv
import math
from pathlib import Path

import numpy as np
import pytest
from obspy.imaging.scripts.mopad import MomentTensor

from phaselens_engine import EngineError
from phaselens_engine.source.first_motions import fit_polarities
from phaselens_engine.source.local_magnitude import built_in_calibrations, parse_calibration


def rows(name):
    return list(csv.DictReader((Path(__file__).parents[1] / "tables" / name).read_text().splitlines()))


@pytest.mark.parametrize("name", ["richter", "hutton-boore", "bakun-joyner", "1.11, 100, 0.00189, 100, 3"])
def test_a_millimetre_at_100_km_is_3(name):
    assert parse_calibration(name).magnitude(1, 100, 0) == pytest.approx(3)


def test_richters_table():
    for row in rows("richter_ml.csv"):
        assert parse_calibration("richter").magnitude(1, float(row["distance_km"]), 15) == float(row["minus_lg_a0"])


@pytest.mark.parametrize("row", rows("ml_calibrations.csv"), ids=lambda row: row["region"])
def test_every_published_formula(row):
    [ours] = [
        c for c in built_in_calibrations().values() if row["reference"] in c.source and c.component == row["component"]
    ]
    a, reference, b, shift, c, low, high = (
        float(row[key]) for key in ("a", "r_ref_km", "b_per_km", "r_offset_km", "c", "range_min_km", "range_max_km")
    )
    km, mm = (low + high) / 2, 0.01 if "<" in row["condition"] else 10
    r = km if row["distance_type"] == "epicentral" else math.hypot(km, 30)
    assert ours.magnitude(mm, km, 30) == pytest.approx(
        math.log10(mm) + a * math.log10(r / reference) + b * (r - shift) + c
    )
    assert ours.range_distance == row["range_type"]
    assert ours.magnitude(mm, 2000, 30) is None


def kagan_deg(first, second):
    """From the eigenvectors of MoPaD's tensors."""
    a, b = (np.linalg.eigh(np.array(MomentTensor(list(plane)).get_M(system="NED")))[1] for plane in (first, second))
    turn = (a * np.linalg.det(a)).T @ (b * np.linalg.det(b))
    flips = ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))
    return min(np.degrees(np.arccos(np.clip((np.diag(turn) @ flip - 1) / 2, -1, 1))) for flip in flips)


@pytest.mark.parametrize("plane", [(30, 60, -90), (205, 20, 100), (310, 85, 5), (122, 47, 38), (75, 70, -150)])
def test_a_known_mechanism_is_recovered_despite_a_wrong_polarity(plane):
    takeoff, azimuth = np.arccos(np.linspace(0.98, -0.2, 80)), np.radians(137.5 * np.arange(80) % 360)
    rays = np.array([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)])
    size = np.einsum("ij,in,jn->n", np.array(MomentTensor(list(plane)).get_M(system="NED")), rays, rays)
    signs, wrong = np.sign(size), np.abs(size).argmax()
    signs[wrong] *= -1
    best = fit_polarities(np.degrees(takeoff), np.degrees(azimuth), signs, np.ones(80))[0]
    print(f"{kagan_deg(best.plane, plane):.1f}")
    assert kagan_deg(best.plane, plane) < 15
    assert wrong in best.misfits


def test_too_few_polarities_give_no_mechanism():
    with pytest.raises(EngineError, match="at least 6"):
        fit_polarities(*np.ones((4, 5)))
