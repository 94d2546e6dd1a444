"""The accuracy that spectral Mw must keep, on generated Brune pulses and against published moment tensors."""

import pytest

import mw_scores
from samples import recording


def test_generated_pulses():
    trials = [mw_scores.random_trial(seed) for seed in range(1000, 1040)]
    assert [t.quake for t in trials if t.measured and abs(t.measured.value - t.quake.mw) > 0.1] == []
    assert [t.quake for t in trials if t.sites[0].sensor == "broadband" and t.quake.mw > 2 and not t.measured] == []


@pytest.mark.parametrize("name", ["california_2019", "waldkirch_2004", "anchorage_2009", "mtcarmel_2008"])
def test_published_moment_tensors(name):
    recording("G_tensors")
    published, measured = mw_scores.published_and_measured(name)
    assert measured.value == pytest.approx(published, abs=0.3)
