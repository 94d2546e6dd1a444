"""The charts of a calibrated model: its speeds and ray coverage against depth, and residuals against distance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.phases import direct_wave
from phaselens.plots.chart import Chart, ChartBand, ChartLine, ChartPoints
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import CalibratedModel
from phaselens_engine.source import speed_profile

_COLOURS = {"P": "P", "S": "SV"}
_ERROR_BAND = "Shading: one standard error either side of the fitted velocity"
_LEAST_RANGE_S = 0.01
_MAX_POINTS = 300
"""More residuals than this hide each other, so that only their outliers would show."""
_BIN_COUNT, _MIN_IN_A_BIN = 12, 5


def speed_chart(calibrated: CalibratedModel, starting_model: EarthModel | None) -> Chart:
    """Return Vp and Vs against depth below sea level, with their standard errors and the starting model's speeds."""
    depths_km, (top_km, bottom_km) = _layer_depths_km(calibrated), _depth_range_km(calibrated)
    chart = Chart("Velocity (km/s)", "Depth below sea level (km)", invert_y=True, stretch=3)
    chart.y_range = top_km, bottom_km
    for wave, speed, error in (("P", "vp_km_s", "vp_error_km_s"), ("S", "vs_km_s", "vs_error_km_s")):
        speeds_km_s, errors_km_s = (_steps(calibrated, name)[: len(depths_km)] for name in (speed, error))
        edges_km_s = speeds_km_s - errors_km_s, speeds_km_s + errors_km_s
        chart.elements += [
            ChartBand(*edges_km_s, depths_km, _COLOURS[wave], _ERROR_BAND, label="±1σ" if wave == "P" else ""),
            ChartLine(speeds_km_s, depths_km, _COLOURS[wave], wave, width=2),
        ]
    if starting_model:
        before_km, vp_km_s, vs_km_s = speed_profile(starting_model, bottom_km)
        x, y = np.concatenate([vp_km_s, [np.nan], vs_km_s]), np.concatenate([before_km, [np.nan], before_km])
        chart.elements.append(ChartLine(x, y, "text", "before", style=1, width=1.2))
    return chart


def coverage_chart(calibrated: CalibratedModel, wave: str) -> Chart:
    """Return the number of P or S rays that sample each layer, against the depths of `speed_chart`."""
    depths_km, most = _layer_depths_km(calibrated), max(max(one.p_rays, one.s_rays, 1) for one in calibrated.layers)
    label, unit = (f"1000 {wave} rays", 1000) if most >= 800 else (f"{wave} rays", 1)  # long numbers would overlap
    chart = Chart(label, "Depth (km)", title="Coverage", always_show_title=True, invert_y=True, shares_y_axis=True)
    counts = _steps(calibrated, f"{wave.lower()}_rays")[: len(depths_km)] / unit
    chart.elements.append(ChartLine(counts, depths_km, _COLOURS[wave], width=2, tooltip=f"{wave} rays in the layer"))
    chart.x_range, chart.y_range = (-0.04 * most / unit, 1.25 * most / unit), _depth_range_km(calibrated)
    return chart


def held_out_chart(residuals: Mapping[str, NDArray[Any]], wave: str) -> Chart:
    """Return the P or S residuals of the events that were left out of the fit against distance, before and after."""
    phases = residuals["phase"]
    is_shown = np.isin(phases, [phase for phase in np.unique(phases).tolist() if direct_wave(phase) == wave])
    is_shown &= np.isfinite(residuals["before_s"]) & np.isfinite(residuals["after_s"])
    distance_km, before_s, after_s = (residuals[name][is_shown] for name in ("distance_km", "before_s", "after_s"))
    chart = Chart("Distance (km)", f"{wave} residual (s)", horizontal_line_y=0, always_show_title=True)
    chart.tooltip = "The residuals of the events that were left out of the fit to test it, before and after calibration"
    if not is_shown.any():
        chart.title = f"The events left out have no {wave} picks"
        return chart
    if len(distance_km) > _MAX_POINTS:
        chart.title = "Cross-validation, 68%"
        chart.tooltip += ". Each bar spans the middle 68% of the residuals at its distance."
        chart.elements += [
            ChartLine(*_spread_bars(distance_km, before_s, -0.18), "secondary_text", "before", width=4),
            ChartLine(*_spread_bars(distance_km, after_s, 0.18), _COLOURS[wave], "after", width=4),
        ]
        return chart
    # A few outliers must not flatten the rest, so they are drawn at the edge.
    limit_s = max(1.5 * float(np.percentile(np.abs([before_s, after_s]), 95, axis=1).max()), _LEAST_RANGE_S)
    chart.title, chart.y_range = "Cross-validation", (-1.08 * limit_s, 1.08 * limit_s)
    before_s, after_s = np.clip([before_s, after_s], -limit_s, limit_s)
    chart.elements += [
        ChartPoints(distance_km, before_s, "secondary_text", "before", size=4, hollow=True),
        ChartPoints(distance_km, after_s, _COLOURS[wave], "after", size=5),
    ]
    return chart


def _spread_bars(distance_km: FloatArray, residual_s: FloatArray, offset: float) -> tuple[FloatArray, FloatArray]:
    """Return the x and y of a bar from the 16th to the 84th percentile in each bin of distance, `offset` bins aside."""
    width_km = max(float(np.percentile(distance_km, 90)), 1e-3) / _BIN_COUNT
    bins, x, y = distance_km // width_km, list[float](), list[float]()
    for number in range(_BIN_COUNT):
        if len(within_s := residual_s[bins == number]) >= _MIN_IN_A_BIN:
            x += [(number + 0.5 + offset) * width_km] * 3
            y += [*np.percentile(within_s, [16, 84]).tolist(), np.nan]
    return np.array(x), np.array(y)


def _steps(calibrated: CalibratedModel, name: str) -> FloatArray:
    """Return one property of the layers, at the top and again at the bottom of each."""
    return np.repeat([float(getattr(layer, name)) for layer in calibrated.layers], 2)


def _layer_depths_km(calibrated: CalibratedModel) -> FloatArray:
    """Return the depths below sea level of the top and the bottom of each layer, as far down as the charts go."""
    tops_km, bottom_km = _tops_km(calibrated), _depth_range_km(calibrated)[1]
    return np.repeat(np.append(tops_km[tops_km < bottom_km], bottom_km), 2)[1:-1]


def _tops_km(calibrated: CalibratedModel) -> FloatArray:
    return np.array([layer.top_km - calibrated.datum_km for layer in calibrated.layers])


def _depth_range_km(calibrated: CalibratedModel) -> tuple[float, float]:
    """Return the depths to show: from the top to a little below the deepest layer that rays sample, and the events."""
    tops_km, accuracy = _tops_km(calibrated), calibrated.accuracy
    sampled = [number for number, layer in enumerate(calibrated.layers) if layer.p_rays or layer.s_rays]
    deepest_km = tops_km[min(sampled[-1] + 1, len(tops_km) - 1)] if sampled else tops_km[-1]
    span_km = max(deepest_km, accuracy.depth_km + 3 * accuracy.depth_spread_km) - tops_km[0]
    span_km = span_km if span_km > 0 else 1.0
    return float(tops_km[0] - 0.02 * span_km), float(tops_km[0] + 1.12 * span_km)
