"""The displacement spectra of a wave and of the noise at a sensor, in the band that the instrument records."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Channel
from phaselens.core.events import Amplitude
from phaselens.core.events.spectra import SpectralWindow
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.magnitudes.sensors import calibrated_part
from phaselens.processing.context import EventContext
from phaselens.processing.traces.quality import checked_channel
from phaselens.processing.traces.trace import calibrated_band, channel_response, derivative_order
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import bin_centres_hz, binned_power, cosine_window, fourier_amplitudes

_MIN_RELATIVE_GAIN = 0.03
"""A response is trusted down to this fraction of its largest value, which is 30 dB."""
_HIGHEST_OVER_RATE, _HIGHEST_OVER_RATE_UNDESCRIBED = 0.36, 0.25
"""The highest bin as a fraction of the sampling rate, if the response has the anti-alias filter and if it has not."""
_HIGH_PASS_OVER_LOWEST, _HIGH_PASS_POLES = 0.4, 3
_SETTLING_CYCLES = 3
_RESPONSE_NODES_IN_A_BIN = 8


@dataclass(frozen=True, eq=False)
class StationSpectrum:
    """The Fourier amplitudes of a sensor's vector of displacement.

    Attributes:
        frequency_hz: The centres of the bins. There are none if the window and the instrument have no band in common.
        signal_m_s: The amplitude of the wave.
        noise_m_s: The amplitude that the noise would have in the wave's window.
    """

    frequency_hz: FloatArray
    signal_m_s: FloatArray
    noise_m_s: FloatArray


def is_vertical(channel: Channel) -> bool:
    """Tell whether a channel records vertical motion, by its dip or else by its code."""
    return channel.id.component == "Z" if channel.dip_deg is None else abs(channel.dip_deg) > 60


def live_part(sensor: Sensor) -> Sensor:
    """Return the sensor without its dead channels."""
    channels = tuple(channel for channel in sensor.channels if checked_channel(channel).segments)
    return sensor if len(channels) == len(sensor.channels) else replace(sensor, channels=channels)


def stored_spectrum(context: EventContext, amplitude: Amplitude) -> StationSpectrum | None:
    """Return the spectrum on which an amplitude for Mw was measured, or None if its records are not at hand."""
    station, codes = context.stations.get(context.recorded_station_of(amplitude)), amplitude.channel.sensor_codes
    for sensor in station.sensors if station else ():
        if amplitude.spectrum and sensor.channels[0].id.sensor_codes == codes:
            return displacement_spectrum(live_part(calibrated_part(sensor)), amplitude.spectrum.window)
    return None


def displacement_spectrum(sensor: Sensor, window: SpectralWindow) -> StationSpectrum | None:
    """Return the spectra in a window, or None if the records do not hold it.

    The power of the channels is summed, so their orientation does not matter. A lone horizontal counts for two.
    """
    centres_hz = _instrument_bins_hz(sensor, window.lowest_hz)
    if not len(centres_hz):
        return StationSpectrum(centres_hz, centres_hz, centres_hz)
    horizontals = sum(not is_vertical(channel) for channel in sensor.channels)
    first_ns, full_ns, falling_ns, last_ns = window.taper_ns
    # The noise has the wave's taper, so that as much leaks from its strong frequencies into its weak ones.
    noise_ns = window.noise_ns[1] - window.noise_ns[0]
    edges_ns = min(full_ns - first_ns, noise_ns // 4), min(last_ns - falling_ns, noise_ns // 4)
    noise_taper_ns = (window.noise_ns[0], window.noise_ns[0] + edges_ns[0], window.noise_ns[1] - edges_ns[1])
    signal, noise = np.zeros((2, len(centres_hz)))
    for channel in sensor.channels:
        of_signal = _power(channel, window.taper_ns, centres_hz)
        of_noise = _power(channel, (*noise_taper_ns, window.noise_ns[1]), centres_hz)
        if of_signal is None or of_noise is None:
            return None
        weight = 2 if horizontals == 1 and not is_vertical(channel) else 1
        signal += weight * of_signal[0]
        noise += weight * of_noise[0] * of_signal[1] / of_noise[1]
    return StationSpectrum(centres_hz, np.sqrt(signal), np.sqrt(noise))


def _instrument_bins_hz(sensor: Sensor, lowest_hz: float) -> FloatArray:
    """Return the bins, from a frequency up, in which the response of every channel can be trusted."""
    if (band := calibrated_band(sensor)) is None:
        return np.empty(0)
    low_hz, high_hz = max(lowest_hz, band.low_hz), band.high_hz
    for channel in sensor.channels:
        rate_hz = min(segment.rate_hz for segment in channel.segments)
        hz = np.append(np.geomspace(1e-3, _HIGHEST_OVER_RATE * rate_hz, 120), 0.49 * rate_hz)
        gain = np.abs(channel_response(channel, rate_hz, hz)) / hz ** derivative_order(channel)
        trusted_hz = hz[:-1][gain[:-1] >= _MIN_RELATIVE_GAIN * gain[:-1].max()]
        # Samples that were decimated or corrected have been filtered in some way that the metadata do not give.
        has_anti_alias_filter = gain[-1] < 0.5 * gain[-2]
        limit_hz = rate_hz * (_HIGHEST_OVER_RATE if has_anti_alias_filter else _HIGHEST_OVER_RATE_UNDESCRIBED)
        low_hz, high_hz = max(low_hz, trusted_hz.min(initial=np.inf)), min(high_hz, limit_hz, trusted_hz.max(initial=0))
    return bin_centres_hz(low_hz, high_hz)


def _power(
    channel: Channel, taper_ns: tuple[int, int, int, int], centres_hz: FloatArray
) -> tuple[FloatArray, float] | None:
    """Return a channel's squared displacement spectrum in a window, and the window's effective length in seconds."""
    first_ns, full_ns, falling_ns, last_ns = taper_ns
    segments, margin_ns = checked_channel(channel).segments, NS_PER_S // 100_000
    holding = (one for one in segments if one.start_ns - margin_ns <= first_ns and last_ns <= one.end_ns + margin_ns)
    if (segment := next(holding, None)) is None:
        return None
    # Microseisms and drift would leak into a short window's band. A causal filter keeps the wave behind its onset.
    high_pass = Filter(float(_HIGH_PASS_OVER_LOWEST * centres_hz[0]), None, _HIGH_PASS_POLES)
    settling_ns = seconds_to_ns(_SETTLING_CYCLES / (_HIGH_PASS_OVER_LOWEST * centres_hz[0]))
    samples = high_pass.apply(segment.between(first_ns - settling_ns, last_ns)).between(first_ns, last_ns).samples
    rate_hz, design = segment.rate_hz, high_pass.at_rate(segment.rate_hz)
    if design is None or len(samples) < 2:
        return None
    rising, falling = (
        (end - start) * rate_hz / NS_PER_S for start, end in ((first_ns, full_ns), (falling_ns, last_ns))
    )
    taper = cosine_window(len(samples), rising, falling)
    hz, counts_s = fourier_amplitudes(samples, taper, rate_hz, float(centres_hz[0]))
    nodes_hz = np.geomspace(centres_hz[0] / 1.2, centres_hz[-1] * 1.2, _RESPONSE_NODES_IN_A_BIN * len(centres_hz))
    gain = np.interp(hz, nodes_hz, np.abs(channel_response(channel, rate_hz, nodes_hz) * design.response(nodes_hz)))
    return binned_power(hz, counts_s / np.maximum(gain, 1e-100), centres_hz), float(taper @ taper) / rate_hz
