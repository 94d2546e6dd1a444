"""Fitting the phases from Python and the command line, on the deep Okhotsk earthquake at 65.3° and 609 km."""

import json
import re

import pytest

import phaselens
from bare_recordings import FOLDERS, bare_copy
from phaselens.core.times import parse_iso
from phaselens.operations.identification.phase_fitting import misfit_text
from samples import recording

P_NS = parse_iso("2013-05-24T05:54:34.7")


@pytest.fixture(scope="module")
def okhotsk(tmp_path_factory):
    recording(FOLDERS["okhotsk"])
    return bare_copy("okhotsk", tmp_path_factory.mktemp("bare"), "113A")


def test_unnamed_picks_of_p_pp_and_s_are_named(okhotsk):
    data, channel = phaselens.read(okhotsk), phaselens.ChannelId("AE", "113A", "", "BHZ")
    picks = [phaselens.Pick(f"smi:local/{s}", channel, "", P_NS + s * 10**9) for s in (0, 120, 481)]
    result = phaselens.fit_phases(data.catalog[0].edited(picks), data.stations, data.waveforms)
    best = result.hypotheses[0]
    assert (best.distance_deg, best.depth_km) == (pytest.approx(65.3, abs=2), pytest.approx(609, abs=40))
    assert [(pick.id, pick.phase) for pick in result.event.picks] == [
        (pick.id, phase) for pick, phase in zip(picks, ("P", "pP", "S"), strict=True)
    ]
    assert result.event.picks[0].direction.back_azimuth_deg == pytest.approx(321, abs=10)
    assert tuple(pick.phase for pick in result.named_by(3).picks) == result.hypotheses[2].phases
    with pytest.raises(phaselens.InputError, match="hypothesis 9"):
        result.named_by(9)


def test_a_named_pick_that_does_not_fit_is_kept_and_reported(okhotsk):
    data, channel = phaselens.read(okhotsk), phaselens.ChannelId("AE", "113A", "", "BHZ")
    picks = [
        phaselens.Pick(f"smi:local/{n}", channel, n, P_NS + s * 10**9) for n, s in (("P", 0), ("ScS", 30), ("X", 99))
    ]
    result = phaselens.fit_phases(data.catalog[0].edited(picks), data.stations, data.waveforms)
    assert result.event.picks == tuple(picks)
    assert [(note.kind, "ScS" in note.text) for note in result.fit.notes] == [("suspect", True), ("unused", False)]


def test_the_command_finds_the_onsets_and_writes_the_named_picks(okhotsk, cli, tmp_path):
    status, printed, _ = cli("fit-phases", okhotsk, "--format", "json", "-o", tmp_path / "named.xml")
    [fit] = json.loads(printed)
    best = fit["hypotheses"][0]
    assert (status, best["distance_deg"]) == (0, pytest.approx(65.3, abs=2))
    assert best["min_depth_km"] <= 609 <= best["max_depth_km"]
    assert parse_iso(best["origin_time"]) == pytest.approx(parse_iso("2013-05-24T05:44:49.6"), abs=8e9)
    picks = phaselens.read(tmp_path / "named.xml").catalog[0].picks
    assert [(pick.phase, pick.automatic) for pick in picks[:3]] == [("P", True), ("pP", True), ("S", True)]


def test_the_command_says_what_it_needs(folder, cli):
    assert "choose a station: XX.FAR, XX.MID, XX.NEAR" in cli("fit-phases", folder)[2]
    assert "Pick its first arrival" in cli("fit-phases", folder, "--station", "FAR")[2]


def test_a_pick_far_from_its_new_phase_is_made_as_uncertain(okhotsk):
    data, channel = phaselens.read(okhotsk), phaselens.ChannelId("AE", "113A", "", "BHZ")
    onsets = ("P", 0), ("", 133.7), ("", 571.4)
    picks = [phaselens.Pick(f"smi:local/{s}", channel, name, P_NS + round(s * 1e9)) for name, s in onsets]
    result = phaselens.fit_phases(data.catalog[0].edited(picks), data.stations, data.waveforms)
    last_phases = [hypothesis.phases[-1] for hypothesis in result.hypotheses]
    as_scs, unnamed = (last_phases.index(name) + 1 for name in ("ScS", ""))
    assert result.named_by(as_scs).picks[-1].lower_uncertainty_s > 10
    assert re.match(r"ScS is \d\d s late.* Pick S too", misfit_text(result.fit, as_scs))
    assert result.fit.named(result.named_by(as_scs), unnamed).picks[-1] == picks[-1]
