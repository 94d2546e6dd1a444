"""Double-difference relocations, against hypoDD's of Calaveras, repeating earthquakes, and generated faults."""

import numpy as np
import pytest

from relocation_scores import CATALOGS, catalogue_scores, family_widths_m, fault_score

needs_catalogs = pytest.mark.skipif(not CATALOGS.is_dir(), reason="the real catalogues are not beside the project")


@needs_catalogs
def test_calaveras_comes_near_the_published_relocation_with_its_model_and_with_none():
    print(scores := catalogue_scores("calaveras_picks"))
    assert scores["as listed"] == pytest.approx(309, abs=1)
    for model in ("no model", "its model"):
        assert scores[f"picks, {model}"] <= 150
        assert scores[f"dt.cc, {model}"] <= 40


@needs_catalogs
def test_the_families_at_the_geysers_collapse():
    print(widths := family_widths_m())
    assert [size for size, _, _ in widths] == [3, 2]
    assert max(after_m for _, _, after_m in widths) < 100


@pytest.mark.parametrize(("with_correlations", "gain"), [(False, 2), (True, 20)])
def test_on_generated_faults_the_errors_hold_the_truth_most_of_the_time(with_correlations, gain):
    scores = np.array([fault_score(seed, with_correlations=with_correlations) for seed in range(100, 110)])
    before_m, after_m = np.median(scores[:, :2], axis=0)
    assert after_m < before_m / gain
    assert all(0.8 <= share <= 0.95 for share in scores[:, 2:].mean(axis=0))
