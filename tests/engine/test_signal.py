import numpy as np
import pytest
from scipy import signal

from phaselens_engine.motion.envelopes import pulse_envelope, source_duration_s
from phaselens_engine.signal import first_motion_polarities
from phaselens_engine.signal.butterworth import Butterworth
from phaselens_engine.signal.instruments import INSTRUMENTS, sample_response, simulate_instrument


@pytest.mark.parametrize("poles", [1, 2, 3, 4, 8])
@pytest.mark.parametrize(
    ("low", "high", "rate"),
    [(0.02, 0.08, 40), (2, 20, 100), (0.01, 0.04, 250), (1, None, 20), (None, 5, 20), (1, 1.1, 50)],
)
def test_the_filter_gives_scipys_samples(low, high, rate, poles):
    samples = np.random.default_rng(0).normal(size=100_003)
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    sections = signal.butter(poles, [low, high] if low and high else low or high, kind, fs=rate, output="sos")
    expected = signal.sosfilt(sections, samples)
    assert np.abs(Butterworth(low, high, poles, rate).apply(samples) - expected).max() < 1e-6 * np.abs(expected).max()


def test_nothing_comes_out_before_an_onset():
    samples = np.append(np.zeros(1000), np.ones(1000))
    assert not Butterworth(1, 10, 3, 100).apply(samples)[:1000].any()


def test_a_pulse_is_the_envelope_of_the_filters_ringing():
    ringing = signal.sosfilt(signal.butter(3, [0.02, 0.08], "bandpass", fs=10, output="sos"), signal.unit_impulse(9000))
    envelope = np.abs(signal.hilbert(ringing))[:600]
    assert pulse_envelope(0.02, 0.08, 3, 0).at(np.arange(600) / 10)[20:] == pytest.approx(
        envelope[20:] / envelope.max(), abs=0.08
    )


def test_a_pulse_widens_with_the_source_as_global_cmt_durations_do():
    assert source_duration_s(8.3) == pytest.approx(72.4, rel=0.05)
    widths = [np.ptp(pulse_envelope(0.7, 2, 3, source_duration_s(m)).main_lobe_s) for m in (4, 6.5, 8.3)]
    assert widths[0] < 3 < widths[1] < 15 < widths[2]


@pytest.mark.parametrize(
    ("name", "period_s", "poles", "gain"),
    [
        ("WWSSN-SP", 1, [-3.725 + 6.22j, -3.725 - 6.22j, -5.612, -13.24, -21.08], 532.14),
        ("WWSSN-LP", 25, [-0.4018 + 0.08559j, -0.4018 - 0.08559j, -0.04841, -0.08816], 0.97866),
    ],
)
def test_a_velocity_record_becomes_what_scipy_integrates_for_a_wwssn_instrument(name, period_s, poles, gain):
    rate_hz, time_s = 200 / period_s, np.arange(20_000) * period_s / 200
    ground = signal.gausspulse(time_s - 40 * period_s, 1 / period_s)
    recorder = sample_response(lambda hz: 1e9 * 2j * np.pi * hz, rate_hz)
    found = simulate_instrument(1e9 * np.gradient(ground, time_s), rate_hz, recorder, INSTRUMENTS[name])
    _, expected, _ = signal.lsim(([0, 0, 0], poles, gain), ground, time_s)
    assert np.abs(found - expected).max() < 0.005 * np.abs(expected).max()


@pytest.mark.parametrize("rate_hz", [1, 2, 5, 10, 20, 100])
def test_noise_has_next_to_no_first_motions_at_any_rate(rate_hz):
    samples = np.random.default_rng(0).normal(size=1000 * rate_hz)
    assert np.mean(first_motion_polarities(samples, rate_hz, np.arange(10.0, 990)) != 0) < 0.05
