"""Beams of real arrays against the model and ObsPy, and the names that their slownesses give."""

import numpy as np
import pytest

import phaselens
from array_scores import ARRAYS, NORWAY, WAVES, arguments_of, beams, by_obspy, identified, made_up_scores
from bare_recordings import FOLDERS, RECORDINGS, bare_copy

needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the real recordings are not here")
FIJI = RECORDINGS / FOLDERS["fiji"]


@needs_recordings
@pytest.mark.parametrize(
    ("wave", "slowness", "within", "back_azimuth", "within_deg"),
    [
        ("Izu P", 5.04, 0.2, 303.8, 3),
        ("Fiji PKPbc", 2.57, 0.3, 354.3, 3),
        ("Fiji PKPdf", 1.58, 0.3, 354.3, 4),
        ("Fiji PKPab", 4.15, 0.3, 354.3, 4),
    ],
)
def test_a_beam_agrees_with_the_model_with_and_without_the_origin(
    tmp_path, wave, slowness, within, back_azimuth, within_deg
):
    name = WAVES[wave][0]
    located, bare = beams(RECORDINGS / FOLDERS[name], wave), beams(bare_copy(name, tmp_path / name), wave)
    assert {result.phase for result in located} == {wave.split()[1]}
    for result in located + bare:
        assert result.is_reliable
        assert result.slowness_s_per_deg == pytest.approx(slowness, abs=within)
        assert result.back_azimuth_deg == pytest.approx(back_azimuth, abs=within_deg)
    if within_deg == 3:
        other = by_obspy(tmp_path / name, bare[0])
        assert bare[0].slowness_s_per_deg == pytest.approx(other[0], abs=0.1)
        assert bare[0].back_azimuth_deg == pytest.approx(other[1], abs=3)


@needs_recordings
def test_the_branches_of_pkp_lie_apart_on_the_vespagram():
    peaks = phaselens.beam(*arguments_of(FIJI), time="1993-08-07T18:12:16.5").vespagram.peaks
    named = {peak.phase: peak.slowness_s_per_deg for peak in peaks if peak.phase.startswith("PKP")}
    assert named == pytest.approx({"PKPdf": 1.58, "PKPbc": 2.57, "PKPab": 4.15}, abs=0.3)


@needs_recordings
@pytest.mark.parametrize(("second", "phase"), [("10.7", "PKPdf"), ("16.5", "PKPbc"), ("25.4", "PKPab")])
@pytest.mark.parametrize("use_slowness", [False, True])
def test_the_branches_are_identified_at_wcb(second, phase, use_slowness):
    where = {"station": "WCB", "time": f"1993-08-07T18:12:{second}"}
    ranking = phaselens.identify(*arguments_of(FIJI), **where, use_slowness=use_slowness).identification
    assert (ranking.candidates[0].phase, ranking.direction is not None) == (phase, use_slowness)


@needs_recordings
@pytest.mark.parametrize("phase", ["PKPdf", "PKPbc", "PKPab"])
def test_the_branches_are_identified_across_the_network(phase):
    assert np.mean([is_first for is_first, _ in identified(phase, use_slowness=True, every=6)]) >= 0.8


@needs_recordings
def test_the_wrong_clocks_of_a_network_are_named():
    # In the records, P reaches the three stations at Bergen about 5 s before FOO and HYA would have it there.
    result = phaselens.beam(*arguments_of(NORWAY), time="1996-06-03T20:06:39")
    assert {key for key, reason in result.left_out.items() if "early, so its clock" in reason} == {
        ".ASK",
        ".BER",
        ".EGD",
    }
    assert result.slowness_s_per_deg == pytest.approx(6.25, abs=2 * result.slowness_error_s_per_deg)


@needs_recordings
def test_a_station_that_matches_with_pkpab_is_not_said_to_have_a_wrong_clock():
    result = phaselens.beam(*arguments_of(FIJI), time="1993-08-07T18:12:13")
    assert "clock" not in result.left_out.get(".CRA", "")


@pytest.mark.parametrize("array", ARRAYS)
def test_made_up_waves_lie_within_their_errors_and_noise_gets_no_direction(array):
    scores = made_up_scores(*array, draws=8)
    assert (scores["waves"], scores["noise"]) == (8, 0)
    assert np.mean(scores["misses"] < 2) >= 0.8
