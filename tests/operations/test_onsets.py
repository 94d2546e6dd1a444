"""Onsets that are easily mistaken: a depth phase after a larger P, a mistimed P, Sg after a weak Sn, and PKP."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

from made_up import write_station
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.session.tools import navigation, time_window
from phaselens.session.tools.onsets import go_to_onset
from reviewing import autopick, identify
from samples import T0, open_review, recording

CRUSTAL = (10.0, 20.0, 10.0)
UP, ACROSS = np.array([1, 0.3, 0.3]), np.array([0.2, 1, 1])


def taup_s(depth_km, distance_deg, phase):
    return [ray.time for ray in TauPyModel("iasp91").get_travel_times(depth_km, distance_deg, [phase])]


def cursor_s(review):
    return (review.view.cursor_ns - T0.ns) / 1e9


def at_the_depth_phase(folder, size, **more):
    """Return a review of 20 minutes with a large P, its cursor 3 s before pP, and the time of pP."""
    p_s, pp_s = (taup_s(300, 80, phase)[0] for phase in ("P", "pP"))
    waves = [(p_s, 0.05, 12, 100 * UP), (pp_s, 0.05, 12, size * UP)]
    review = open_review(write_station(folder, "A", (0, 10, 300), 90, 8905, waves, rate_hz=2, span_s=(0, 2400), **more))
    navigation.reset_to_first_arrival(review)
    review.update_view(armed="pP", window_ns=(T0.ns + 600 * 10**9, T0.ns + 1800 * 10**9))
    time_window.place_cursor(review, T0.ns + round((pp_s - 3) * 1e9))
    return review, pp_s


@pytest.mark.parametrize("with_origin", [True, False])
def test_the_nearest_onset_at_a_depth_phase_is_not_the_larger_p(tmp_path, with_origin):
    review, pp_s = at_the_depth_phase(tmp_path, 70, with_origin=with_origin)
    go_to_onset(review)
    assert cursor_s(review) == pytest.approx(pp_s, abs=2)


def test_the_cursor_stays_where_a_depth_phase_is_missing(tmp_path):
    review, pp_s = at_the_depth_phase(tmp_path, 0)
    with pytest.raises(PreconditionError, match="No onset near"):
        go_to_onset(review)
    assert cursor_s(review) == pytest.approx(pp_s - 3)


def direct_s(distance_km):
    """Return the times of Pg and Sg in iasp91's upper crust."""
    return np.hypot(distance_km, CRUSTAL[2]) / np.array([5.8, 3.36])


def write_punctual_stations(folder):
    for code, azimuth_deg, distance_km in (("A", 0, 60), ("B", 120, 75), ("C", 240, 90)):
        p_s, s_s = direct_s(distance_km)
        write_station(folder, code, CRUSTAL, azimuth_deg, distance_km, [(p_s, 5, 1, 50 * UP), (s_s, 3, 2, 99 * ACROSS)])


def proposed_at(review, code):
    autopick(review)
    return sorted((p.phase, (p.time_ns - T0.ns) / 1e9) for p in review.items_of_type(Pick) if p.channel.station == code)


def near(seconds):
    return pytest.approx(seconds, abs=0.15)


@pytest.mark.parametrize("late_s", [2, 4, -2.5])
def test_p_is_found_at_a_near_station_that_the_origin_mistimes(tmp_path, late_s):
    write_punctual_stations(tmp_path)
    p_s, s_s = direct_s(38) + late_s
    write_station(tmp_path, "X", CRUSTAL, 60, 38, [(p_s, 5, 1, 200 * UP), (s_s, 3, 2, 400 * ACROSS)])
    assert proposed_at(open_review(tmp_path), "X") == [("P", near(p_s)), ("S", near(s_s))]


def test_an_s_wave_is_not_taken_for_a_missing_p(tmp_path):
    write_punctual_stations(tmp_path)
    s_s = direct_s(20)[1]
    write_station(tmp_path, "X", CRUSTAL, 60, 20, [(s_s, 3, 2, 400 * ACROSS)])
    assert proposed_at(open_review(tmp_path), "X") == [("S", near(s_s))]


@pytest.mark.parametrize("name", ["S", "Sg"])
def test_sg_is_told_from_the_head_wave_and_is_proposed_once(tmp_path, name):
    write_punctual_stations(tmp_path)
    pn_s, sn_s = (taup_s(10, 220 / 111.19, phase)[0] for phase in ("Pn", "Sn"))
    s_s = sn_s if name == "S" else direct_s(220)[1] - 1
    write_station(tmp_path, "X", CRUSTAL, 60, 220, [(pn_s, 5, 1, 30 * UP), (s_s, 3, 4, 200 * ACROSS)])
    review = open_review(tmp_path)
    for _ in range(2):
        assert proposed_at(review, "X") == [("P", near(pn_s)), (name, near(s_s))]


def test_the_onsets_of_another_earthquake_in_the_catalogue_are_not_proposed(tmp_path):
    p_s, s_s = direct_s(90)
    waves = [
        (p_s - 3, 5, 0.3, 60 * UP),
        (p_s, 5, 1, 60 * UP),
        (s_s - 3, 3, 0.3, 99 * ACROSS),
        (s_s, 3, 2, 99 * ACROSS),
    ]
    write_station(tmp_path, "X", CRUSTAL, 60, 90, waves, with_origin=False)
    (tmp_path / "events.csv").write_text(f"time,latitude,longitude,depth_km\n{T0 - 3},10,20,10\n{T0},10,20,10\n")
    assert proposed_at(open_review(tmp_path, index=1), "X") == [("P", near(p_s)), ("S", near(s_s))]


def test_the_german_earthquake_of_2004(tmp_path):
    review = open_review(recording("B_regional_2001-2004_germany_5events"), index=4, out=tmp_path)
    assert [[phase for phase, _ in proposed_at(review, code)] for code in ("BFO", "FUR")] == [["P", "S"], ["P", "Sg"]]


@pytest.mark.parametrize("phase", ["PKPdf", "PKPbc"])
def test_each_branch_of_pkp_is_identified_with_about_its_true_size(tmp_path, phase):
    bc_s, ab_s = taup_s(500, 150, "PKP")
    onsets_s = {"PKPdf": taup_s(500, 150, "PKIKP")[0], "PKPbc": bc_s, "PKPab": ab_s}
    # Real short-period onsets take a few cycles to grow.
    waves = [
        (onset_s + lag_s, 1, 3, (size * share, 0, 0))
        for onset_s, size in zip(onsets_s.values(), (60, 300, 100), strict=True)
        for lag_s, share in ((0, 0.15), (1, 0.85))
    ]
    write_station(tmp_path, "X", (0, 10, 500), 90, 16698, waves, span_s=(1000, 1200), channels=["SHZ"])
    review = open_review(tmp_path)
    navigation.reset_to_first_arrival(review)
    time_window.place_cursor(review, T0.ns + round(onsets_s[phase] * 1e9))
    best = identify(review).candidates[0]
    assert best.phase == phase
    assert 1 / 3 < best.size_ratio < 3


def test_a_phase_that_should_be_far_larger_does_not_rank_first(tmp_path):
    """The only motion where PKPbc is due is far too small for it."""
    bc_s, ab_s = taup_s(500, 150, "PKP")
    later = [(taup_s(500, 150, "pPKP")[n], 1, 3, (size, 0, 0)) for n, size in ((0, 400), (1, 160))]
    waves = [(bc_s, 1, 2, (100, 0, 0)), (ab_s, 1, 3, (700, 0, 0)), *later]
    waves.append((taup_s(500, 150, "PKIKP")[0], 1, 1, (500, 0, 0)))
    write_station(tmp_path, "X", (0, 10, 500), 90, 16698, waves, span_s=(1000, 1300), channels=["SHZ"])
    review = open_review(tmp_path)
    navigation.reset_to_first_arrival(review)
    time_window.place_cursor(review, T0.ns + round(bc_s * 1e9))
    found = identify(review).candidates
    assert found[0].phase != "PKPbc"
    assert next(candidate.size_ratio for candidate in found if candidate.phase == "PKPbc") > 5
