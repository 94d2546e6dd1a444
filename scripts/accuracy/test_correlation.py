"""The least scores that cross-correlation must keep on real records."""

import numpy as np
import pytest

import correlation_scores as scores

pytestmark = pytest.mark.skipif(
    not all(folder.is_dir() for folder in scores.FOLDERS.values()), reason="the real recordings are not here"
)


@pytest.mark.parametrize(("name", "phase"), [("Geysers", "P"), ("Alpine Fault", "S")])
@pytest.mark.parametrize("rate_ratio", [1.0, 0.5])
def test_known_shifts_are_recovered_to_a_tenth_of_a_sample(name, phase, rate_ratio):
    errors, tried = scores.shift_errors(name, phase, rate_ratio)
    assert len(errors) > 0.7 * tried
    assert np.percentile(np.abs(errors), 95) < 0.1


def test_the_two_families_of_the_geysers_are_found():
    families = scores.correlated("Geysers").families
    # By the catalogue, the three lie 40 km north-west of the two.
    events = scores.data_of("Geysers")[1]
    assert [families.get(event.id) for event in events] == [1 if e.origin.latitude > 38.7 else 2 for e in events]


@pytest.mark.parametrize(("name", "greatest_ms"), [("Alpine Fault", 3), ("Mesetas", 15)])
def test_times_close_around_triples_of_events(name, greatest_ms):
    closures_ms = scores.closures_ms(scores.correlated(name).differential_times)
    assert len(closures_ms) > 60
    assert np.percentile(closures_ms, 95) < greatest_ms


@pytest.mark.parametrize("of_noise", [True, False])
def test_noise_and_unrelated_waves_hardly_ever_give_a_time(of_noise):
    compared, _, times = scores.false_matches("Mesetas", of_noise)
    assert times < compared / 10_000
