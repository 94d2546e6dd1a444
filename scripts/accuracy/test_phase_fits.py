"""The least scores of the fit of the phases on real records, with no pick and no origin."""

import pytest

import phase_fit_scores
from samples import recording


@pytest.mark.parametrize(("name", "least"), [("Izu", 8), ("Loyalty", 34), ("Illapel BH", 7), ("Illapel LH", 9)])
def test_the_first_hypothesis_is_mostly_right(name, least):
    recording(phase_fit_scores.FOLDERS[name])
    assert sum(any(score.hits[:1]) for score in phase_fit_scores.station_scores(name)) >= least
