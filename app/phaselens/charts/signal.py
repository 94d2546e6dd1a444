"""The selected trace's spectrogram, and the ground's motion just after the cursor."""

from functools import partial

import numpy as np

from phaselens.charts.chart import Chart, Line, Points
from phaselens.records.times import NS, from_seconds
from phaselens.review import navigation, remarks
from phaselens.review.review import Review
from phaselens.traces.ground_motion import resampled
from phaselens.traces.marks import Mark
from phaselens.traces.predictions import Expected
from phaselens.traces.processing import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import spectrogram

_RANGE_DB = 50.0
_MOST_SAMPLES = 400_000


def spectrogram_chart(review: Review) -> Chart:
    """Unfiltered, over the station view's time, so that it shows which filter to choose."""
    key, (start_ns, end_ns) = review.view.station, review.window_ns
    trace = review.unfiltered_trace()
    rate_hz, length_s = review.sensor(key).rate_hz, (end_ns - start_ns) / NS
    chart = Chart(
        remarks.axis_caption(review),
        "Hz",
        title=f"Spectrogram of {trace.lane.label}, unfiltered",
        log_y=True,
        titled=True,
        stretch=3,
    )
    chart.x_range = ((start_ns - review.zero_ns) / NS, (end_ns - review.zero_ns) / NS)
    chart.upright_at = (review.view.cursor_ns - review.zero_ns) / NS
    if length_s * rate_hz > _MOST_SAMPLES:
        chart.title = "Zoom in for a spectrogram"
        return chart
    high_hz = 0.45 * rate_hz
    chart.y_range = (min(max(3 / length_s, high_hz / 3000), high_hz / 4), high_hz)

    low, high = np.log10(chart.y_range)
    chart.shading = (
        review.memo(
            "spectrogram",
            (trace, start_ns, end_ns),
            partial(_shades, trace, rate_hz, start_ns, length_s, chart.y_range),
        ),
        (chart.x_range[0], low, length_s, high - low),
    )
    chart.colourful = True
    return chart


def _shades(trace: Trace, rate_hz: float, start_ns: int, length_s: float, band_hz: tuple[float, float]) -> FloatArray:
    """Power in decibels, from 0 for the faint to 1 for the strongest."""
    # A margin on each side takes the ringing from the cut.
    margin, count = 0.125, int(1.25 * length_s * rate_hz) + 2
    samples = resampled([trace], start_ns - from_seconds(margin * length_s), 1 / rate_hz, count)[0]
    known = np.isfinite(samples)
    samples = np.where(known, samples - (samples[known].mean() if known.any() else 0), 0)
    samples *= np.clip(np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.1 * count), 0, 1)
    low_hz, high_hz = band_hz
    power = spectrogram(samples, rate_hz, np.geomspace(low_hz, high_hz, 72), 600)[60:-60]
    decibels = 10 * np.log10(np.maximum(power, 1e-300))
    span_db = np.clip(decibels.max() - np.percentile(decibels, 15), 20, 1.6 * _RANGE_DB)
    return np.asarray(np.clip(1 + (decibels - decibels.max()) / span_db, 0, 1))


def motion_charts(review: Review) -> list[Chart]:
    """In the vertical plane of the ray and from above, for a cycle and a half, with the armed phase's own motion."""
    traces, band = review.traces_in("ZRT"), review.band
    if len(traces) < 3:
        return []
    length_s = max(1.5 / band.frequency_hz, 8 / review.sensor(review.view.station).rate_hz)
    motion = resampled(traces, review.view.cursor_ns - from_seconds(0.1 * length_s), 1.1 * length_s / 150, 151)
    motion /= np.nanmax(np.abs(motion), initial=1e-300)
    labels, mark = [trace.lane.label for trace in traces], navigation.current_mark(review)
    charts = []
    for across, up in ((1, 0), (1, 2)):
        title = f"{labels[up]} against {labels[across]}"
        chart = Chart(
            title=title, equal=True, titled=True, x_range=(-1.1, 1.1), y_range=(-1.1, 1.1), level_at=0, downward=up == 2
        )
        chart.marks.append(Line([0, 0], [-1.1, 1.1], "rule", width=1))
        if mark and review.overlay and labels == ["Z", "R", "T"]:
            chart.marks += _predicted_motion(review.overlay.expected, mark, from_above=up == 2)
        chart.marks += [
            Line(motion[across], motion[up], "trace", width=1),
            Points(motion[across, 14:15], motion[up, 14:15], "pick", size=6),
        ]
        charts.append(chart)
    return charts


def _predicted_motion(expected: Expected, mark: Mark, *, from_above: bool) -> list[Line]:
    due = np.nan_to_num(expected.surface_motion(mark.row))
    if not due[:2].any():
        return []
    up, radial = (due[:2, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 61))).real / np.abs(due[:2]).max()
    ink = "P" if expected.group[mark.row] == 0 else "SV"
    if not from_above:
        return [Line(radial, up, ink, mark.phase, width=3)]
    return [Line(radial, 0 * up, ink, width=3)] + [Line([0, 0], [-1, 1], "SH", "SH", width=3)] * bool(due[2])
