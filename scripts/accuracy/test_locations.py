"""Locations, their error ellipses and station corrections, over many events."""

from dataclasses import replace

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from location_scores import CATALOGUES, UNTUNED_SEEDS, generated_scores, real_rows, score
from locations import CASES, MODEL, exact, miss_km, offset
from phaselens import corrections
from phaselens.operations.location.problem import location_problem
from phaselens_engine.source.location.locator import locate
from samples import alpine_reviews


@pytest.mark.parametrize(("case", "noise_s"), [("local", 0.1), ("teleseismic", 1.0)])
def test_in_the_true_model_the_ellipse_holds_the_truth_at_least_nine_times_in_ten(case, noise_s):
    truth, clean, rng, inside = CASES[case][0], exact(case), np.random.default_rng(0), []
    for _ in range(200):
        times = clean.time_s + rng.normal(0, noise_s, len(clean.time_s))
        times[rng.integers(len(times))] += CASES[case][2]
        found = locate(MODEL, replace(clean, time_s=times), truth, None)
        km, azimuth = offset(found.hypocentre, truth)
        turn, ellipse = np.radians(azimuth - found.ellipse.azimuth_deg), found.ellipse
        inside.append(km * np.hypot(np.cos(turn) / ellipse.major_km, np.sin(turn) / ellipse.minor_km) <= 1)
    print(f"{case}: {np.mean(inside):.1%}")
    assert np.mean(inside) >= 0.9  # It allows for a wrong model too, which these trials do not have.


def test_in_earths_with_anomalies_the_errors_hold_the_truth_nine_times_in_ten():
    for scores in generated_scores(UNTUNED_SEEDS):
        print(scores)
        assert 0.85 <= scores.in_ellipse <= 0.95
        assert 0.85 <= scores.in_interval <= 0.95


@pytest.mark.skipif(not CATALOGUES.is_dir(), reason="the real catalogues are not beside the project")
@pytest.mark.parametrize(("name", "epicentre_km", "depth_km"), [("calaveras", 0.5, 0.5), ("amatrice", 0.45, 1.5)])
def test_a_real_catalogue_is_calibrated_and_its_errors_are_honest(name, epicentre_km, depth_km):
    before, after = map(score, real_rows(f"{name}_picks"))
    print(f"{name}: {before}; calibrated: {after}")
    assert after.rms_s <= 0.4 * before.rms_s
    assert after.epicentre_km <= epicentre_km
    assert after.depth_km <= depth_km
    for scores in (before, after):
        assert scores.in_ellipse >= 0.75
        assert scores.in_interval >= 0.7
        assert scores.major_km < max(4 * scores.epicentre_km, 1)


@pytest.mark.parametrize("started", ["10 km off", "with no origin"])
def test_the_alpine_fault_epicentres(started):
    misses = [miss_km(review, n if started == "10 km off" else None) for n, review in enumerate(alpine_reviews())]
    print(f"{started}: median {np.median(misses):.2f} km, worst {max(misses):.2f} km")
    assert len(misses) == 28
    assert np.median(misses) <= 1
    assert max(misses) <= 3


def test_corrections_from_half_of_the_alpine_fault_help_the_other_half():
    reviews = alpine_reviews()
    problems = [location_problem(review) for review in reviews]
    model = corrections([review.event for review in reviews[::2]], reviews[0].metadata, reviews[0].model).model
    before, after = np.mean([(p.solve().rms_s, p.in_model(model).solve().rms_s) for p in problems[1::2]], axis=0)
    print(f"RMS of the other half: {before:.3f} s, and {after:.3f} s with corrections")
    assert after < 0.9 * before


def test_the_alpine_fault_solutions_do_not_depend_on_the_start():
    for posed in (location_problem(review) for review in alpine_reviews()[::3]):
        starts = (
            replace(posed.start, depth_km=1),
            replace(posed.start, depth_km=30, latitude=posed.start.latitude + 0.1),
            None,
        )
        first, *others = (replace(posed, start=start).solve().hypocentre for start in starts)
        for other in others:
            assert other.depth_km == pytest.approx(first.depth_km, abs=0.3)
            assert gps2dist_azimuth(first.latitude, first.longitude, other.latitude, other.longitude)[0] < 300
