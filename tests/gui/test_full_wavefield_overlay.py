"""The full wavefield in the window, on a small local earthquake."""

import numpy as np
import pytest

from phaselens.core.filters import Filter
from phaselens.processing.prediction.full_wave import cache
from phaselens.session import captions
from samples import recording


@pytest.fixture
def computed_depths(monkeypatch):
    """The depths of each computation of Green's functions, starting from an empty cache."""
    calls, compute = [], cache.greens_functions

    def counting(model, depths_km, *arguments, **keywords):
        calls.append(depths_km)
        return compute(model, depths_km, *arguments, **keywords)

    monkeypatch.setattr(cache, "greens_functions", counting)
    monkeypatch.setattr(cache.SHARED_CACHE, "_entries", type(cache.SHARED_CACHE._entries)())
    return calls


def with_mechanism(analyst, text):
    analyst.command("type a mechanism")
    analyst.type(text)
    return analyst


def drawn(analyst):
    return analyst.window.station_view.scene(analyst.review).waveform


def test_the_key_switches_to_a_band_that_holds_and_back(sit_down, folder, computed_depths):
    analyst = with_mechanism(sit_down(folder), "30/60/90")
    before = analyst.view
    analyst.press("Shift+Y")
    assert analyst.view.filter == Filter(0.1, 0.3)
    assert analyst.remark.startswith("Filter set to 0.1–0.3 Hz")
    assert (
        captions.waveform_legend(analyst.review, drawn(analyst))[0]
        == "Full wavefield in CRUST2.0 (arrival times in iasp91), size fitted"
    )
    assert captions.match_text(drawn(analyst), 0).startswith("Waveform: correlation ")
    legend = captions.section_waveform_legend(analyst.review, list(analyst.review.stations))
    assert legend.endswith("full wavefield in CRUST2.0; the band is too high for 1 station")

    count, first = len(computed_depths), drawn(analyst).unscaled
    with_mechanism(analyst, "30/60/-90")
    np.testing.assert_allclose(drawn(analyst).unscaled, -first, atol=1e-5 * np.abs(first).max())
    analyst.press("O Shift+F")
    analyst.type("0.1-0.35")
    assert drawn(analyst).band.high_hz == 0.35
    assert len(computed_depths) == count

    analyst.press("Shift+F")
    analyst.type("2-20")
    assert drawn(analyst) is None
    assert "valid only below 0.83 Hz" in captions.missing_waveform_legend(analyst.review)[0]
    analyst.press("Shift+Y Shift+Y Shift+Y")
    assert (analyst.view.filter, analyst.view.waveforms) == (before.filter, False)


def test_a_trial_depth_shows_at_once_from_cached_depths_and_then_exactly(sit_down, folder, computed_depths):
    analyst = with_mechanism(sit_down(folder), "30/60/90")
    analyst.press("Shift+Y")
    count, first = len(computed_depths), drawn(analyst).traces[0].segments[0].samples
    analyst.hurry("Alt+Down")
    depth_km = analyst.view.depth_km
    estimate = analyst.review.synthetics.estimate_at_station(analyst.view.station)
    assert len(computed_depths) == count
    analyst.wait()
    assert computed_depths[-1][-1] == depth_km
    exact = drawn(analyst)
    assert exact is not estimate
    assert np.linalg.norm(estimate.unscaled - exact.unscaled) < 0.1 * np.linalg.norm(exact.unscaled)
    assert not np.allclose(first, exact.traces[0].segments[0].samples, rtol=0.05, atol=0)


def test_sliding_s_takes_the_whole_waveform_along(sit_down, tmp_path):
    analyst = with_mechanism(sit_down(recording("G_tensors") / "mtcarmel_2008" / "data", out=tmp_path), "296/83/5")
    analyst.press("Shift+Y O E 2")
    before = drawn(analyst).matches[2][1]
    analyst.press("Shift+V")
    assert analyst.remark.startswith("S correlates at 0.9")
    [(_, _, lag_s)] = analyst.view.synthetic_lags
    assert lag_s == pytest.approx(before.lag_s, abs=0.5)
    assert drawn(analyst).matches[2][1].lag_s == pytest.approx(before.lag_s - lag_s, abs=0.1)
