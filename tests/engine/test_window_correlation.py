"""Correlation to a fraction of a sample, on signals that are known at every time."""

import numpy as np
import pytest

from phaselens_engine.signal import ResamplingBand, average_linkage, correlate_windows, spectrum_on_grid

WINDOW = slice(60, 160)


def tones(times, low=0.03, high=0.28, seed=1):
    rng = np.random.default_rng(seed)
    return np.sin(2 * np.pi * rng.uniform(low, high, (50, 1)) * times + rng.uniform(0, 7, (50, 1))).sum(axis=0)


def against_first(records, limit=30):
    count = len(records) - 1
    limits = np.tile([-limit, limit], (count, 1)).astype(float)
    return correlate_windows(np.array(records)[:, None], WINDOW, np.zeros(count, int), np.arange(1, count + 1), limits)


def test_a_shifted_copy_is_timed_without_bias_whatever_its_size_and_sign():
    shifts = np.linspace(-20, 20, 617)
    gains = np.where(np.arange(len(shifts)) % 3, 1e-9, -1e6)
    times = np.arange(220)
    found = against_first([tones(times), *(g * tones(times - s) for g, s in zip(gains, shifts, strict=True))])
    np.testing.assert_allclose(found.lag, shifts, atol=0.001)
    np.testing.assert_allclose(found.coefficient, 1, atol=0.001)
    assert (found.is_reversed == (gains < 0)).all()
    assert not found.may_skip_cycle.any()


def test_a_ringing_signal_may_skip_a_cycle():
    times, rng = np.arange(220), np.random.default_rng(2)
    found = against_first([np.sin(0.7 * times) + rng.normal(0, 0.2, 220) for _ in range(30)])
    assert found.coefficient.min() > 0.85
    assert found.may_skip_cycle.all()


def test_a_coda_that_matches_at_another_lag_than_the_onset_may_skip_a_cycle():
    times = np.arange(220)
    onset, coda = (times < 112) * 1.0, (times >= 120) * 4.0
    [skips] = against_first(
        [tones(times) * (onset + coda), tones(times) * onset + tones(times - 5) * coda]
    ).may_skip_cycle
    assert skips


def test_a_peak_beyond_the_limits_and_an_empty_record_give_no_match():
    times = np.arange(220)
    found = against_first([tones(times), tones(times - 25), np.zeros(220)], limit=10)
    assert (found.coefficient[0] < 0.6, abs(found.lag[0]) < 11, found.coefficient[1]) == (True, True, 0)


def test_the_stated_error_is_that_of_the_scatter():
    times, rng = np.arange(220), np.random.default_rng(3)
    found = against_first([tones(times), *(tones(times) + tones(times, seed=n) / 4 for n in rng.integers(2, 1e6, 200))])
    assert np.median(found.lag_error) == pytest.approx(found.lag.std(), rel=0.5)


@pytest.mark.parametrize("rate_hz", [50, 62.5, 99.987, 250])
def test_a_band_has_the_same_samples_from_any_rate_and_start(rate_hz):
    def in_band(rate_hz, delay_s):
        samples = tones(delay_s + np.arange(int(10 * rate_hz)) / rate_hz, 1, 18)
        return ResamplingBand(2, 20).samples(spectrum_on_grid(samples, rate_hz, delay_s, 12, 20), 12)[200:500]

    expected = in_band(100, 0)
    np.testing.assert_allclose(in_band(rate_hz, 0.0137), expected, atol=0.002 * expected.max())


def test_one_item_that_is_like_two_unlike_groups_does_not_join_them():
    group = np.array([0, 0, 0, 1, 1, 1, 1])
    similarity = np.pad(np.where(group[:, None] == group, 0.9, 0.3), (0, 2), constant_values=0.2)
    similarity[:7, 7] = [0.8] * 3 + [0.75] * 4
    pairs = np.transpose(np.triu_indices(9, 1))
    assert average_linkage(9, pairs, similarity[*pairs.T], 0.7) == [[0, 1, 2, 7], [3, 4, 5, 6]]


def test_with_all_pairs_known_the_clusters_are_those_of_scipy():
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    distances = pdist(np.random.default_rng(4).uniform(0, 2, (60, 2)))
    labels = fcluster(linkage(distances, "average"), 0.3, "distance")
    expected = [np.flatnonzero(labels == label).tolist() for label in set(labels) if (labels == label).sum() > 1]
    assert sorted(average_linkage(60, np.transpose(np.triu_indices(60, 1)), 1 - distances, 0.7)) == sorted(expected)
