"""The chart of a trace's spectrogram."""

import numpy as np

from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.plots.chart import Chart, ChartLine
from phaselens.processing.prediction.markers import MIN_PROJECTION
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import group_velocity_curve
from phaselens_engine.signal import spectrogram

_RANGE_DB = 50.0
_MAX_SAMPLES = 400_000


def spectrogram_chart(trace: Trace, rate_hz: float, window_ns: tuple[int, int], zero_ns: int, x_label: str) -> Chart:
    """Return the spectrogram of an unfiltered trace in a time window. The x axis has seconds after `zero_ns`."""
    start_ns, end_ns = window_ns
    length_s, title = (end_ns - start_ns) / NS_PER_S, f"Spectrogram of {trace.component.label}, unfiltered"
    chart = Chart(x_label, "Frequency (Hz)", title=title, log_y=True, always_show_title=True, stretch=3)
    chart.tooltip = "Power on a decibel scale: yellow is the strongest in view, and dark violet the weakest"
    chart.vertical_line_name = "The cursor"
    chart.x_range = ((start_ns - zero_ns) / NS_PER_S, (end_ns - zero_ns) / NS_PER_S)
    if length_s * rate_hz > _MAX_SAMPLES:
        chart.title = "Zoom in for a spectrogram"
        return chart
    high_hz = 0.45 * rate_hz
    chart.y_range = (min(max(3 / length_s, high_hz / 3000), high_hz / 4), high_hz)
    low, high = np.log10(chart.y_range)
    power = _scaled_power(trace, rate_hz, start_ns, length_s, chart.y_range)
    chart.image, chart.use_colour_map = (power, (chart.x_range[0], low, length_s, high - low)), True
    return chart


def dispersion_lines(
    model: EarthModel, distance_km: float, origin_s: float, direction_zrt: tuple[float, float, float]
) -> list[ChartLine]:
    """Return when each frequency of the fundamental modes is due, for those that move the ground in a direction.

    `origin_s` is the origin time on the chart's x axis. A wave that is longer than the distance has not yet formed.
    """
    up, radial, transverse = direction_zrt
    lines = []
    # The colour of SH would not show on the colour map.
    for wave, share, colour in (("Rayleigh", np.hypot(up, radial), "SV"), ("Love", abs(transverse), "text")):
        if share > MIN_PROJECTION:
            period_s, group_km_s = group_velocity_curve(model, wave)
            has_formed = period_s * group_km_s < distance_km
            time_s, hz = origin_s + distance_km / group_km_s[has_formed], 1 / period_s[has_formed]
            lines.append(ChartLine(time_s, hz, colour, f"{wave} wave", width=2, is_guide=True))
    return [line for line in lines if np.size(line.x) > 1]


def _scaled_power(
    trace: Trace, rate_hz: float, start_ns: int, length_s: float, band_hz: tuple[float, float]
) -> FloatArray:
    """Return the power in decibels by time and frequency, scaled from 0 for faint to 1 for the strongest."""
    # A margin on each side takes the ringing from the cut.
    margin, count = 0.125, int(1.25 * length_s * rate_hz) + 2
    samples = resampled([trace], start_ns - seconds_to_ns(margin * length_s), 1 / rate_hz, count)[0]
    known = np.isfinite(samples)
    samples = np.where(known, samples - (samples[known].mean() if known.any() else 0), 0)
    samples *= np.clip(np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.1 * count), 0, 1)
    low_hz, high_hz = band_hz
    power = spectrogram(samples, rate_hz, np.geomspace(low_hz, high_hz, 72), 600)[60:-60]
    decibels = 10 * np.log10(np.maximum(power, 1e-300))
    span_db = np.clip(decibels.max() - np.percentile(decibels, 15), 20, 1.6 * _RANGE_DB)
    return np.asarray(np.clip(1 + (decibels - decibels.max()) / span_db, 0, 1))
