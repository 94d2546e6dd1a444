"""Defects are planted in made-up records, so their places are known."""

import numpy as np
import pytest
from scipy import signal

from phaselens_engine.signal import check_samples, clipped_ranges, first_motion_polarities, times_after_precursors

TIME_S = np.arange(6000) / 100


def record(seed=0, size=20_000, noise=20, hz=5, offset=0):
    """An earthquake at 20 s, with a sharp start and a coda."""
    rng, lag_s = np.random.default_rng(seed), np.maximum(TIME_S - 20, 0)
    coda = signal.sosfilt(signal.butter(3, [hz / 2, 1.5 * hz], "band", fs=100, output="sos"), rng.normal(size=6000))
    motion = np.sin(2 * np.pi * hz * lag_s) * np.exp(-6 * lag_s) + 2 * coda * (lag_s > 0) * np.exp(-lag_s / 3)
    return np.round(size * motion + rng.normal(offset, noise, 6000)).astype(np.float32)


@pytest.mark.parametrize("scale", [1, 1.6e-9])
@pytest.mark.parametrize(
    ("size", "noise", "hz"), [(2e4, 20, 5), (4e6, 3, 25), (300, 0.4, 2), (5e5, 50, 1), (60, 1, 10)]
)
def test_sound_records_have_no_defect(size, noise, hz, scale):
    for seed in range(10):
        channels = [record(3 * seed + n, size, noise, hz) * np.float32(scale) for n in range(3)]
        for samples in channels:
            check = check_samples(samples)
            assert (check.usable.tolist(), len(check.spikes)) == ([[0, 6000]], 0)
            assert check.samples is samples
        assert not any(map(len, clipped_ranges(channels)))


@pytest.mark.parametrize("size", [300, 3e3, 1e5])
@pytest.mark.parametrize("hz", [3, 8, 12, 16, 20])
def test_a_short_wavelet_with_no_coda_is_no_spike(hz, size):
    for shift_s in (0, 0.003, 0.005):
        phase = np.pi * hz * (TIME_S - 20 - shift_s)
        after = np.maximum(phase, 0)
        ricker, damped = (1 - 2 * phase**2) * np.exp(-(phase**2)), np.sin(2 * after) * np.exp(-after / 3)
        for wavelet in (ricker, damped, phase * np.exp(-(phase**2))):
            found = check_samples(record(size=0, noise=5) + (size * wavelet).round().astype(np.float32)).spikes
            assert found.tolist() == []


@pytest.mark.parametrize("at", [700, 1990, 2150, 4000])
@pytest.mark.parametrize("shape", [[1], [-1], [1, 1], [1, -0.8], [0.7, 1, 0.9], [1, 1, 1, 1]])
def test_a_spike_is_found_and_interpolated_and_the_raw_samples_stay(at, shape):
    samples = (clean := record()).copy()
    samples[at : at + len(shape)] += 2e6 * np.array(shape)
    raw, check = samples.copy(), check_samples(samples)
    assert check.spikes.tolist() == [[at, at + len(shape)]]
    assert np.abs(check.samples - clean).max() < 0.5 * np.abs(clean).max()
    assert np.array_equal(samples, raw)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("count", [10, 30])
def test_a_burst_of_spikes_of_all_sizes_is_found(seed, count):
    rng, samples = np.random.default_rng(seed), record(seed)
    at = 600 + rng.choice(300, count, replace=False)
    samples[at] += rng.choice([-1, 1], count) * rng.uniform(1000, 30_000, count)
    check = check_samples(samples)
    assert max(np.abs(check.samples[first : min(stop, 1900)]).max(initial=0) for first, stop in check.usable) < 150
    assert check.usable[-1, 0] < 1000


def test_a_spike_that_the_digitisers_filter_has_spread_is_found():
    spike = np.zeros(24_000)
    spike[4001] = 4e6
    check = check_samples(record() + np.round(signal.resample_poly(spike, 1, 4)).astype(np.float32))
    assert check.spikes[0, 0] < 1000 < check.spikes[-1, 1] < 1100


@pytest.mark.parametrize("at", [1000, 2600])
@pytest.mark.parametrize("decay", [2, 6])
def test_a_spike_that_decays_is_found(at, decay):
    samples = record()
    samples[at : at + 60] += (5e5 * np.exp(-np.arange(60) / decay)).round()
    check = check_samples(samples)
    assert max(np.abs(check.samples[first:stop]).max() for first, stop in check.usable) == np.abs(record()).max()


@pytest.mark.parametrize("corner_hz", [1, 2.5, 5, 15])
def test_a_brune_pulse_with_no_coda_is_no_spike(corner_hz):
    for shift in range(4):
        phase = 2 * np.pi * corner_hz * (np.arange(24_000) - 8000 - shift) / 400
        displacement = np.maximum(phase, 0) * np.exp(-np.abs(phase))
        velocity = signal.resample_poly(np.diff(displacement, prepend=0), 1, 4)
        samples = record(size=0) + (1e6 * velocity / velocity.max()).round().astype(np.float32)
        assert check_samples(samples).spikes.tolist() == []


def test_the_silence_of_a_computed_record_in_whole_counts_is_no_gap():
    samples = record(size=5000, noise=0)
    assert (samples[-500:] == 0).all()
    assert check_samples(samples).usable.tolist() == [[0, 6000]]


def test_clipping_is_found_after_a_high_pass_has_tilted_it():
    sos = signal.butter(2, 0.5, "high", fs=100, output="sos")
    assert len(clipped_ranges([signal.sosfilt(sos, record(size=1e6, hz=3).clip(-2e5, 2e5))])[0])


def test_a_corrupt_record_and_a_jump_of_the_offset_become_gaps():
    samples = record()
    samples[500:700] = np.random.default_rng(1).integers(-(10**6), 10**6, 200)
    samples[5000:] += 50_000
    assert check_samples(samples).usable == pytest.approx(np.array([[0, 500], [700, 4999], [5001, 6000]]), abs=2)


@pytest.mark.parametrize("offset", [0, 90, 60_000])
@pytest.mark.parametrize("value", [0, -(2**31), 12_345_678, "last"])
@pytest.mark.parametrize(("first", "stop"), [(0, 400), (900, 930), (2100, 2300), (5500, 6000)])
def test_a_filled_gap_is_a_gap_and_no_clipping(first, stop, value, offset):
    samples = record(offset=offset)
    samples[first:stop] = samples[first] if value == "last" else value
    check = check_samples(samples)
    assert check.flat == pytest.approx(np.array([[first, stop]]), abs=1)
    assert not len(clipped_ranges([np.concatenate([samples[a:b] for a, b in check.usable])])[0])


def test_an_interpolated_gap_and_a_digitiser_without_its_sensor_are_found():
    samples = record()
    samples[1000:1200] = np.linspace(samples[1000], 80, 200).round()
    samples[4500:] = np.random.default_rng(0).integers(-1, 2, 1500)
    assert check_samples(samples).flat == pytest.approx(np.array([[1000, 1200], [4500, 6000]]), abs=3)


def test_a_dead_channel_has_no_usable_sample():
    assert not len(check_samples(np.full(500, 7, np.float32)).usable)


def test_a_flat_top_and_full_scale_are_clipping_and_a_smooth_peak_is_not():
    wave = np.sin(np.arange(4000) / 7) * np.exp(-np.arange(4000) / 900)
    clipped = [np.clip(5000 * wave, -3000, 3000), 2.0**23 * 0.99 * wave]
    sound = [5000 * wave, 40 * np.sin(np.arange(4000) / 300), 1e5 * np.sin(np.arange(4000) * np.pi / 10)]
    found = [bool(len(clipped_ranges([samples.round()])[0])) for samples in (*clipped, *sound)]
    assert found == [True, True, False, False, False]


@pytest.mark.parametrize("hz", [1.5, 4, 8])
@pytest.mark.parametrize("factor", [3, 10])
def test_clipping_is_found_after_a_filter_has_rounded_it(factor, hz):
    for seed in range(5):
        fine = [signal.resample_poly(record(3 * seed + n, 1e6, hz=hz), 4, 1) for n in range(3)]
        limit = np.abs(fine).max() / factor
        found = clipped_ranges([signal.resample_poly(np.clip(x, -limit, limit), 1, 4).round() for x in fine])
        assert all(len(ranges) and ranges.min() >= 2000 for ranges in found)


@pytest.mark.parametrize("size", [500, 2e4, 3e6])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_ringing_before_a_sharp_onset_is_not_its_first_motion(sign, size):
    for shift in range(8):
        lag_s = np.arange(8000) / 800 - 5 - shift / 800
        pulse = sign * size * (lag_s > 0) * (1 - 20 * lag_s) * np.exp(-20 * np.abs(lag_s))
        filtered = signal.fftconvolve(pulse, signal.firwin(801, 42, fs=800), "same")[::8]
        samples = filtered + np.random.default_rng(shift).normal(0, 5, 1000)
        assert times_after_precursors(samples, 100, np.array([4.85, 5.0])) == pytest.approx(
            [5, 5], abs=0.2 if size < 1e4 else 0.03
        )
        on_the_ringing, on_time = first_motion_polarities(samples, 100, np.array([4.96, 5.0])).tolist()
        assert (on_the_ringing in (0, sign), on_time) == (True, sign)
