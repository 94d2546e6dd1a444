"""The least scores that the detector, the picker, the station checks and the b-value must keep."""

import numpy as np
import pytest

import b_value_scores
import detection_scores
import magnitude_scores
import phaselens
import picker_scores
from planted_faults import BROKEN, trial
from samples import recording


def test_the_mesetas_aftershocks():
    found = detection_scores.detect_in(recording("E_continuous_2019_mesetas"))
    apart_km = detection_scores.misses_km(found, detection_scores.reference(), 6)
    assert len(apart_km) >= 29
    assert np.median(apart_km) < 12
    assert len(detection_scores.altered_mesetas(seed=0)) <= len(found) / 10


def test_the_mesetas_aftershocks_have_an_ml_from_the_sensitivities():
    recording("E_continuous_2019_mesetas")
    data, measured = magnitude_scores.mesetas()
    differences = magnitude_scores.between([event for event in data.catalog if event.origin], measured)
    assert len(differences) >= 0.85 * len(measured)
    assert np.median(np.abs(differences)) < 0.03
    before, after = phaselens.ml_terms(measured, data.stations).terms.scatter
    assert after < before / 2


def test_ml_from_the_sensitivity_is_that_from_the_full_response():
    for name in magnitude_scores.WITH_RESPONSES:
        by_station, by_event = magnitude_scores.sensitivity_differences(recording(name))
        assert np.abs(by_station).max() < 0.1
        assert np.abs(by_event).max() < 0.02


def test_the_alpine_fault_analysts():
    shares = picker_scores.share_within_a_tenth(recording("C_local_2013_alpine_fault"), picker_scores.ours)
    assert shares["P"][0] >= 0.70
    assert shares["S"][0] >= 0.65


def test_s_on_verticals():
    recording("C_local_sichuan_Z")
    assert picker_scores.s_on_verticals() >= 0.6


def test_nine_in_ten_planted_faults_are_named(tmp_path):
    recording("A_tele_shallow_2017_loyalty")
    right = []
    for seed in range(4):
        (tmp_path / str(seed)).mkdir()
        planted, named = trial(tmp_path / str(seed), seed)
        right += [kind in named.get(station, ()) for station, kind in planted.items()]
        assert len(named.keys() - planted.keys() - BROKEN) <= 2
    assert sum(right) >= 0.9 * len(right)


def test_a_foreshock_that_is_not_catalogued():
    recording("C_local_2013_alpine_fault")
    met, mistaken = picker_scores.after_a_foreshock(is_repeat=True, is_catalogued=False)
    assert met >= 0.5
    assert mistaken <= 0.03


@pytest.mark.parametrize("roll_off", b_value_scores.ROLL_OFFS)
def test_the_b_value_and_the_completeness_are_within_their_errors(roll_off):
    scores = np.array([b_value_scores.score(roll_off, size, 90) for size in b_value_scores.SIZES])
    fitted, b_values, completeness = scores[:, :3].mean(axis=0)
    assert min(fitted, b_values) >= 0.88
    # A catalogue that was cut off within its roll-off looks much like a complete one.
    assert completeness >= (0.75 if "cut off" in roll_off else 0.9)
