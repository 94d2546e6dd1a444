"""The completeness magnitude and the b-value, on generated catalogues."""

import numpy as np
import pytest

from b_value_scores import generate
from phaselens_engine.source import frequency_magnitude


@pytest.mark.parametrize("step", [0.0, 0.01, 0.1, 0.25])
def test_a_catalogue_that_is_complete_from_its_first_bin_has_akis_b_value_and_error(step):
    magnitudes = 2 - step / 2 + np.random.default_rng(3).exponential(1 / (0.9 * np.log(10)), 4000)
    magnitudes = np.round(magnitudes / step) * step if step else magnitudes
    fit = frequency_magnitude(magnitudes.astype(np.float32)).fit
    aki_utsu = np.log10(np.e) / (magnitudes.mean() - 2 + step / 2)
    assert (fit.completeness, fit.count, fit.b_value) == (2.0, 4000, pytest.approx(aki_utsu, rel=0.025))
    assert fit.b_value_error == pytest.approx(1.96 * 0.9 / np.sqrt(4000), rel=0.2)
    assert fit.cumulative_counts(2.0) == pytest.approx(4000)


def test_stray_small_events_and_placeholders_do_not_spoil_the_result():
    magnitudes = generate(np.random.default_rng(0), 3000, 1.0, 1.5, "normal, 0.1 wide", 0.01)
    spoilt = [*magnitudes, *[0.0] * 8, -1.2, 0.6, *[np.nan, -9.9, 9.99, np.inf] * 50]
    fit = frequency_magnitude(spoilt).fit
    assert abs(fit.b_value - 1.0) <= fit.b_value_error < 0.06
    assert abs(fit.completeness - 1.5) <= fit.completeness_error < 0.2


def test_the_counts_are_of_the_events_at_or_above_each_magnitude():
    found = frequency_magnitude([-0.1, 0.0, 0.09, 0.3, np.nan])
    assert found.magnitudes.tolist() == [-0.1, 0.0, 0.1, 0.2, 0.3]
    assert (found.counts.tolist(), found.cumulative_counts.tolist()) == ([1, 2, 0, 0, 1], [4, 3, 1, 1, 1])


@pytest.mark.parametrize("magnitudes", [[], [np.nan] * 80, np.linspace(1, 3, 49), [2.0] * 500, [1.0, 2.0] * 100])
def test_there_is_no_figure_where_the_events_cannot_support_one(magnitudes):
    found = frequency_magnitude(magnitudes)
    assert (found.fit, found.reason.endswith(".")) == (None, True)
