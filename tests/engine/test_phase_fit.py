"""Distance and depth from unnamed onsets. The times are ObsPy's TauP's in iasp91."""

import numpy as np
import pytest

from phaselens_engine import load_model
from phaselens_engine.source import ObservedOnset, RecordEnvelopes, rank_hypotheses

DEEP = {"P": 461.7, "pP": 562.5, "sP": 623.7, "S": 833.5, "ScS": 995.5, "sS": 1016.9}
"""At 47° from a source 550 km deep."""


def ranked(times_s, names=(), record=None, slowness=None):
    onsets = [
        ObservedOnset(time_s, phase=dict(names).get(index, ""), slowness_s_per_deg=None if index else slowness)
        for index, time_s in enumerate(times_s)
    ]
    return rank_hypotheses(load_model(), onsets, record)


def holds(hypothesis, distance_deg, depth_km):
    (nearest, farthest), (top, bottom) = hypothesis.distance_range_deg, hypothesis.depth_range_km
    return nearest <= distance_deg <= farthest and top <= depth_km <= bottom


@pytest.mark.parametrize(
    ("distance_deg", "depth_km", "times_s"),
    [
        (47, 550, DEEP),
        (72, 120, {"P": 670.6, "pP": 700.5, "sP": 713.7, "S": 1222.9}),
        (112, 30, {"Pdif": 875.2, "PP": 1155.8, "SKSac": 1511.5, "PS": 1729.4, "SS": 2092.9}),
        (135, 20, {"PKPdf": 1157.2, "PP": 1312.4, "SS": 2386.6}),
    ],
)
def test_the_onsets_give_the_distance_the_depth_and_their_names(distance_deg, depth_km, times_s):
    best = ranked(times_s.values()).hypotheses[0]
    assert holds(best, distance_deg, depth_km)
    assert best.distance_deg == pytest.approx(distance_deg, abs=1)
    # Times alone do not tell PS from SP at a shallow source.
    assert [name.replace("SP", "PS") for name in best.phases] == list(times_s)


def test_an_onset_of_no_phase_is_left_unnamed_even_before_p():
    best = ranked(sorted([400, 530, *DEEP.values()])).hypotheses[0]
    assert best.phases == ("", "P", "", "pP", "sP", "S", "ScS", "sS")


def test_a_named_pick_keeps_its_name_and_decides():
    times_s = [DEEP["P"], DEEP["pP"], DEEP["S"]]
    assert ranked(times_s).hypotheses[0].phases[1] != "sP"
    hypotheses = ranked(times_s, {1: "sP", 2: "S"}).hypotheses
    assert {one.phases[1:] for one in hypotheses} == {("sP", "S")}
    assert 280 < hypotheses[0].depth_km < 360  # sP-P is about 0.32 s for each km


def test_a_first_p_may_be_pkp_and_a_phase_that_is_not_predicted_stays():
    best = ranked([1157.2, 1312.4, 2386.6, 3700], {0: "P", 3: "LR"}, slowness=(1.9, 0.3)).hypotheses[0]
    assert best.phases == ("PKPdf", "PP", "SS", "LR")


def test_p_and_s_alone_leave_the_depth_open():
    ranking = ranked([534.3, 965.8], {0: "P", 1: "S"})
    assert holds(ranking.hypotheses[0], 50, 10)
    assert 0.1 < ranking.probability[ranking.depths_km > 100].sum() < 0.5


def test_onsets_at_random_times_give_no_sure_hypothesis():
    random = np.random.default_rng(0)
    rankings = [ranked(np.sort(random.uniform(0, 1500, 5))) for _ in range(4)]
    assert max(ranking.hypotheses[0].probability for ranking in rankings) < 0.6


def record_of(pulses, components=3, end_s=1300):
    """Noise at 2 samples/s, with a pulse of 12 s period and given sizes on Z, R and T at each time."""
    times_s, motion = np.arange(0, 1300, 0.5), np.random.default_rng(1).normal(0, 0.02, (3, 2600))
    for onset_s, sizes in pulses.items():
        lag_s = np.maximum(times_s - onset_s, 0)
        motion += np.outer(sizes, np.sin(2 * np.pi * lag_s / 12) * np.exp(-lag_s / 8))
    motion[:, 2300:2340] = np.nan
    return RecordEnvelopes(motion[:components, : 2 * end_s], 2.0, is_rotated=True)


@pytest.mark.parametrize(("sizes", "wave"), [((0.6, 0.3, 0), "P"), ((0, 0, 2.5), "S")])
def test_the_direction_of_motion_tells_a_p_wave_from_an_s_wave(sizes, wave):
    record = record_of({400: (1, 0.6, 0), 560: sizes}, end_s=620)
    name, _ = ranked([400, 560], record=record).likeliest_names[1]
    assert name.rstrip("n")[-1] == wave


@pytest.mark.parametrize("components", [3, 1])
def test_onsets_that_were_not_picked_count_too(components):
    sizes = [(1, 0.5, 0), (0.5, 0.3, 0), (0.5, 0.3, 0), (-0.6, 1.5, 1.5), (-0.1, 0.4, 0.5), (-0.3, 0.7, 1)]
    record = record_of(dict(zip(DEEP.values(), sizes, strict=True)), components)
    assert holds(ranked([DEEP["P"]], record=record).hypotheses[0], 47, 550)
