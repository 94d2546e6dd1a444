"""Charts of amplitude and angle of incidence against distance."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import Pick
from phaselens.plots.chart import Chart, ChartLine, ChartPoints
from phaselens.plots.labels import label_curves
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.overlay import observed_peak
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.traces.trace import Trace
from phaselens_engine import DistanceCurve, EarthModel
from phaselens_engine.amplitudes import CLASSIC_PHASES, CRUSTAL_PHASES
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import median_amplitude_ratio

FAMILIES = ("P", "SV", "SH", "PS and SP", "Incidence")
"""The groups of curves that can be charted together."""

_SYMBOLS = ("o", "s", "t1", "d")
_WIDTHS = (2.2, 1.7, 1.7, 1.1)
_MAX_MEASURED_PICKS = 60
_FRESNEL_DEG_AT_1_HZ = 1.0
"""The standard deviation of a smoothing that spans a Fresnel zone, where slowness changes by 0.06 s/deg a degree."""


@dataclass(frozen=True, slots=True)
class DistanceAxis:
    """The distance axis of a chart, with its units per degree and its upper limit."""

    label: str = "Distance (°)"
    per_deg: float = 1.0
    limit_deg: float | None = None


@dataclass(frozen=True, slots=True)
class MeasuredPeaks:
    """The peak amplitudes that were measured at one pick."""

    pick: Pick
    phase: str
    distance_deg: float
    peaks: dict[str, float]
    """The peak on each of Z, R and T that the station has."""


def distance_axis(model: EarthModel, farthest_deg: float) -> tuple[DistanceAxis, FloatArray]:
    """Return the distance axis for stations out to `farthest_deg`, and the distances at which to compute curves."""
    if farthest_deg > 9 and not model.is_flat:
        return DistanceAxis(limit_deg=180), np.linspace(0.5, 180, 360)
    limit_deg = min(max(1.3 * farthest_deg, 0.3), 180)
    return DistanceAxis("Distance (km)", model.km_per_deg, limit_deg), np.linspace(limit_deg / 200, limit_deg, 200)


def phases_for(model: EarthModel, axis: DistanceAxis) -> list[str]:
    """Return the phases to chart: the teleseismic ones on an axis in degrees, and the crustal ones in km."""
    return model.possible_phases(CLASSIC_PHASES if axis.per_deg == 1 else CRUSTAL_PHASES)


def family_of(curve: DistanceCurve) -> str:
    """Return the one of `FAMILIES` to which an amplitude curve belongs."""
    return "PS and SP" if curve.phase in ("PS", "SP") else curve.wave


def smooth_converted_phases(curves: Sequence[DistanceCurve], frequency_hz: float | None) -> list[DistanceCurve]:
    """Return the curves with PS and SP smoothed to the resolution of this frequency.

    Without that, each triplication of their P leg makes a saw tooth.
    """
    return [_smoothed(c, frequency_hz) if frequency_hz and c.phase in ("PS", "SP") else c for c in curves]


def _smoothed(curve: DistanceCurve, frequency_hz: float) -> DistanceCurve:
    distance_deg = curve.distance_deg
    width_deg = np.minimum(_FRESNEL_DEG_AT_1_HZ / np.sqrt(frequency_hz), 0.07 * distance_deg + 1e-9)
    weights = np.exp(-0.5 * np.minimum(((distance_deg - distance_deg[:, None]) / width_deg[:, None]) ** 2, 100))

    def smoothed(amplitudes: FloatArray) -> FloatArray:
        is_finite = np.isfinite(amplitudes)
        mean_square = weights @ np.nan_to_num(amplitudes) ** 2 / (weights @ is_finite + 1e-300)
        return np.where(is_finite, np.sqrt(mean_square), np.nan)

    return replace(curve, horizontal=smoothed(curve.horizontal), vertical=smoothed(curve.vertical))


def measure_peaks(
    context: EventContext, phases: set[str], zrt_traces: Callable[[str], Sequence[Trace]], band: Passband
) -> list[MeasuredPeaks]:
    """Measure the peaks after the picks of these phases, on each station's traces. Only the commonest unit is kept."""
    picks = [
        (station_id, pick, phase, separation.distance_deg)
        for station_id, picks in context.picks_by_station.items()
        if (separation := context.distance_azimuth(station_id))
        for pick in picks
        if pick.enabled and (phase := re.sub("[gbn]", "", pick.phase)) in phases
    ]
    by_unit: dict[str, list[MeasuredPeaks]] = {}
    for station_id, pick, phase, distance_deg in picks[:: 1 + len(picks) // _MAX_MEASURED_PICKS]:
        traces = zrt_traces(station_id)
        if peaks := {t.component.label: peak for t in traces if (peak := observed_peak(t, pick.time_ns, band))}:
            by_unit.setdefault(traces[0].unit, []).append(MeasuredPeaks(pick, phase, distance_deg, peaks))
    return max(by_unit.values(), key=len, default=[])


def distance_charts(
    family: str, curves: Sequence[DistanceCurve], axis: DistanceAxis, measured: Sequence[MeasuredPeaks] = ()
) -> list[Chart]:
    """Return the charts of one of `FAMILIES`, with any measured amplitudes scaled to fit their curves."""
    if family == "Incidence":
        charts = _incidence_charts([c for c in curves if c.phase in ("P", "S") and c.wave != "SH"] or curves[:2], axis)
    else:
        chosen = [curve for curve in curves if family_of(curve) == family]
        charts = _amplitude_charts(family, chosen, axis, measured)
        if family == "PS and SP" and len(chosen) == 2:
            ps, sp = sorted(chosen, key=lambda curve: curve.phase)
            charts.append(_ratio_chart(ps, sp, axis))
    for chart in charts:
        chart.x_label = axis.label
        if axis.limit_deg:
            chart.x_range = (0, axis.limit_deg * axis.per_deg)
        label_curves(chart)
    return charts


def _colour_of(curve: DistanceCurve) -> str:
    """Return a curve's colour, which is that of the wave that leaves the source."""
    return "SH" if curve.wave == "SH" else "P" if curve.phase[0] in "Pp" else "SV"


def _amplitude_charts(
    family: str, curves: list[DistanceCurve], axis: DistanceAxis, measured: Sequence[MeasuredPeaks]
) -> list[Chart]:
    components = {"T": "horizontal"} if family == "SH" else {"Z": "vertical", "R": "horizontal"}
    values = np.concatenate([[0.0], *(np.nan_to_num(getattr(c, name)) for c in curves for name in components.values())])
    unit = float(np.percentile(values[values > 0], 90)) if values.any() else 1.0
    scales, by_component = _scales_of_picks(curves, components, measured), []
    for letter, name in components.items():
        chart = Chart(y_label=f"Relative amplitude, {letter}", title=family, log_y=True, y_range=(0.005, 30))
        chart.tooltip = f"The predicted {name} amplitude of each phase. Only the ratios between values matter."
        for index, curve in enumerate(curves):
            colour, style = _colour_of(curve), index % len(_SYMBOLS)
            distances, amplitudes = curve.distance_deg * axis.per_deg, getattr(curve, name) / unit
            chart.elements.append(ChartLine(distances, amplitudes, colour, curve.phase, style, _WIDTHS[style]))
            peaks = _measured_on(curve, letter, measured)
            if peaks and (scale := scales[colour]):
                x, y = [m.distance_deg * axis.per_deg for m in peaks], [m.peaks[letter] / scale / unit for m in peaks]
                chart.elements.append(
                    ChartPoints(x, y, "pick", symbol=_SYMBOLS[style], targets=[m.pick for m in peaks])
                )
        by_component.append(chart)
    return by_component


def _measured_on(curve: DistanceCurve, letter: str, measured: Sequence[MeasuredPeaks]) -> list[MeasuredPeaks]:
    return [m for m in measured if m.phase == curve.phase and letter in m.peaks]


def _scales_of_picks(
    curves: list[DistanceCurve], components: dict[str, str], measured: Sequence[MeasuredPeaks]
) -> dict[str, float | None]:
    """Return, for each wave that leaves the source, the scale that brings its picks onto their curves."""
    pairs: dict[str, list[tuple[float, float]]] = {_colour_of(curve): [] for curve in curves}
    for curve in curves:
        for letter, name in components.items():
            for m in _measured_on(curve, letter, measured):
                predicted = float(np.interp(m.distance_deg, curve.distance_deg, getattr(curve, name)))
                pairs[_colour_of(curve)].append((predicted, m.peaks[letter]))
    amplitudes = {colour: np.nan_to_num(rows).reshape(-1, 2) for colour, rows in pairs.items()}
    return {
        colour: median_amplitude_ratio(rows[:, 0], rows[:, 1], np.ones(len(rows)))
        for colour, rows in amplitudes.items()
    }


def _ratio_chart(ps: DistanceCurve, sp: DistanceCurve, axis: DistanceAxis) -> Chart:
    """Return the chart of the amplitude of PS over that of SP, for P and SV that leave the source equally large."""
    x = ps.distance_deg * axis.per_deg
    chart = Chart(
        y_label="Amplitude ratio PS / SP", title="PS against SP", log_y=True, horizontal_line_y=1.0, y_range=(0.03, 30)
    )
    for style, name in enumerate(("horizontal", "vertical")):
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = getattr(ps, name) / getattr(sp, name)
        chart.elements.append(ChartLine(x, ratio, "text", name, style))
    return chart


def _incidence_charts(curves: Sequence[DistanceCurve], axis: DistanceAxis) -> list[Chart]:
    angles = Chart(y_label="Incidence (°)", title="Angle of incidence", y_range=(0, 90))
    rates = Chart(y_label="Fall of incidence (°/°)", title="Its rate of change", log_y=True)
    for curve in curves:
        x, colour = curve.distance_deg * axis.per_deg, _colour_of(curve)
        angles.elements.append(ChartLine(x, curve.incidence_deg, colour, curve.phase))
        angles.elements.append(ChartLine(x, curve.apparent_incidence_deg, colour, f"{curve.phase} apparent", style=1))
        rates.elements.append(ChartLine(x, np.maximum(np.abs(curve.incidence_rate), 1e-3), colour, curve.phase))
    return [angles, rates]
