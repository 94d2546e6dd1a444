"""The full wavefield as `synthetics` writes it and as the views draw it."""

import numpy as np
import pytest

import phaselens
from full_wave_scores import T0, misfits_of_the_command, overlay_matches, write_line_of_stations
from phaselens.core.filters import Filter
from phaselens.operations.arguments import with_mechanism
from phaselens.processing.prediction.full_wave.cache import GreensFunctionCache
from phaselens.processing.traces.resampling import resampled
from phaselens.session.displayed_event import DisplayedEvent
from phaselens_engine import load_model
from samples import recording, saved

STRIKE_SLIP = (0, 0, 0, 0, 0, 1e14)
UNIFORM = "top_km vp vs density qp qs\n0 6 3.5 2.7 9000 9000\n"


def inputs(tmp_path, distance_km, depth_km, elevation_m=0.0, length_s=60):
    write_line_of_stations(folder := tmp_path / f"at{elevation_m}", [distance_km], 4, length_s, elevation_m)
    data = phaselens.read(folder, origin=f"{T0},0,0,{depth_km}")
    return with_mechanism(data.catalog[0], STRIKE_SLIP), data.stations, data.waveforms


def test_the_command_agrees_with_computer_programs_in_seismology():
    recording("F_computed_greens")
    misfits = misfits_of_the_command("cps_gil7", [(0.3, -1, 0.7, 0.5, -0.4, 0.2)])
    assert np.median(misfits) < 0.01
    assert misfits.max() < 0.02


def test_s_reaches_a_mountain_station_along_the_longer_path(tmp_path):
    model = saved(tmp_path / "uniform.txt", UNIFORM)
    for elevation_m in (0, 3000):
        result = phaselens.synthetics(*inputs(tmp_path, 12, 15, elevation_m, length_s=12), model, rate_hz=10)
        [transverse] = result.to_obspy().select(component="T")
        # The source lasts 0.21 s from the origin time.
        expected_s = np.hypot(12, 15 + elevation_m / 1000) / 3.5 + 0.1
        assert np.abs(transverse.data).argmax() / 10 == pytest.approx(expected_s, abs=0.08)
        assert "the full wavefield in uniform.txt, complete up to 4 Hz" in result.summary


@pytest.mark.parametrize(("distance_km", "depth_km", "band"), [(40, 8, "0.05-0.3"), (200, 150, "0.03-0.08")])
def test_the_overlay_is_the_written_displacement_through_the_sensor_and_the_filter(
    tmp_path, distance_km, depth_km, band
):
    arguments, band = (*inputs(tmp_path, distance_km, depth_km, 1500, length_s=150), "iasp91"), Filter.parse(band)
    written = phaselens.synthetics(*arguments, rate_hz=2).to_obspy()
    display = DisplayedEvent(*arguments)
    display.update_view(station="XX.S0", rotation="ZRT", filter=band, waveforms=True)
    waveform = display.synthetics.at_station("XX.S0")
    drawn = resampled(waveform.traces, T0.ns, 0.05, 2800) / waveform.scale
    # With no response, a BH channel is taken to record velocity.
    written.interpolate(20, "cubic").differentiate()
    written.filter("bandpass", freqmin=band.low_hz, freqmax=band.high_hz, corners=3)
    for ours, trace in zip(drawn, written, strict=True):
        assert np.linalg.norm(ours - trace.data[:2800]) < 0.06 * np.linalg.norm(ours)


def test_mt_carmel_is_predicted_with_only_a_lag_fitted():
    recording("G_tensors")
    _, matches = overlay_matches("mtcarmel_2008", own_model=True)
    correlation, _, ratio = np.median(matches, axis=0)
    assert len(matches) == 24
    assert correlation > 0.9
    assert ratio == pytest.approx(1, abs=0.2)


def test_the_cache_stays_within_its_size():
    cache, model = GreensFunctionCache(max_bytes=20_000), load_model()
    for depth_km in (5, 20, 40, 9):
        assert cache.exact(model, (150.0,), depth_km, 2).depths_km.tolist() == [depth_km]
        assert 0 < cache.size_bytes <= 20_000
    assert cache.nearby(model, (150.0,), 9.5)
    assert not cache.nearby(model, (150.0,), 40)


def test_a_figure_takes_the_band_of_the_key_unless_it_is_given_one(tmp_path):
    arguments, options = inputs(tmp_path, 90, 10), {"path": tmp_path / "figure.png", "size": (400, 300)}
    notes = phaselens.plot(*arguments, synthetics=True, **options).notes
    assert "the filter is 0.05–0.2 Hz, where a 1-D model holds" in [note.text for note in notes]
    notes = phaselens.plot(*arguments, synthetics=True, filter="0.5-1", **options).notes
    assert any("not predicted in this band" in note.text for note in notes)
