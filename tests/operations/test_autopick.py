import numpy as np
import obspy
import pytest

import picker_scores
from phaselens.operations.picking.guided import pick_near_predictions
from phaselens.operations.picking.targets import station_targets
from reviewing import autopick
from samples import STATIONS, T0, local_stream, onsets_s, open_review, pick_times, recording, write_local


def test_the_corinth_analysts():
    assert picker_scores.share_within_a_tenth(recording("C_local_2010_corinth"), picker_scores.ours)["P"][0] >= 0.70


def test_nothing_is_proposed_in_pure_noise(folder):
    stream, rng = local_stream(), np.random.default_rng(1)
    for _ in range(8):
        for trace in stream:
            trace.data = rng.normal(0, 100, len(trace)).astype(np.int32)
        stream.write(str(folder / "records.mseed"), "MSEED")
        assert not any(pick_near_predictions(station_targets(open_review(folder))).values())


def test_the_command_writes_picks_with_their_errors(cli, folder, tmp_path):
    assert cli("autopick", folder, "-o", tmp_path / "auto.xml")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "auto.xml"))
    expected = {(code, phase): s for code in STATIONS for phase, s in zip("PS", onsets_s(code), strict=True)}
    assert {key: (ns - T0.ns) / 1e9 for key, ns in pick_times(event).items()} == pytest.approx(expected, abs=0.04)
    assert all(pick.evaluation_mode == "automatic" for pick in event.picks)
    assert all(pick.time_errors.uncertainty or pick.time_errors.lower_uncertainty for pick in event.picks)
    assert not (folder / "phaselens-review").exists()


def test_manual_picks_are_never_replaced(tmp_path):
    review = open_review(write_local(tmp_path, picks="manual"))
    before = dict(review.items)
    assert "already" in autopick(review)
    assert review.items == before
