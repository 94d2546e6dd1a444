"""The synthetics and the body-wave windows with which each station's records are compared."""

from functools import partial

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.jobs import Progress
from phaselens.operations.waveforms.long_period import (
    END_S,
    START_S,
    band_response,
    central_period_s,
    long_period_record,
)
from phaselens.operations.waveforms.station_comparison import BodyWaveWindow, StationComparison
from phaselens.processing.prediction.synthesizer import SURFACE_WAVES_KM_S, Synthesizer, terms_of_phase, wavefield
from phaselens_engine.motion import Wavefield

_BODY_WAVES = {
    "P": (1.0, 2.0),
    "PKP": (0.7, 2.5),
    "PP": (0.5, 4.0),
    "S": (0.8, 4.0),
    "SKS": (0.5, 4.0),
    "PS": (0.3, 5.0),
    "SS": (0.3, 5.0),
}
"""The weight of each wave, and the standard error of its travel time in seconds."""


def compare_stations(
    synthesizer: Synthesizer, sensors: dict[str, Sensor], band: Filter, progress: Progress
) -> list[StationComparison]:
    """Return a comparison for each station that has recorded the first wave. Times count from the centroid time."""
    comparisons, predictions, duration_s = [], synthesizer.predictions, synthesizer.duration_s
    for done, (station_id, sensor) in enumerate(sensors.items()):
        progress(done, len(sensors), f"Comparing {station_id}")
        path, field = predictions.separations[station_id], wavefield(predictions, [station_id])
        record = long_period_record(
            station_id, sensor, path.back_azimuth_deg, synthesizer.centroid_ns, band, rotated=False
        )
        windows = _body_wave_windows(field, band, duration_s, path.distance_km)
        if windows and record.components:
            response, start_s = partial(band_response, band), np.array([float(START_S)])
            [predicted] = field.displacement(
                synthesizer.motion(field), duration_s, start_s, 1.0, END_S - START_S, response
            )
            comparisons.append(StationComparison(record, predicted.astype(float), windows, path.distance_km))
    return [comparison for comparison in comparisons if comparison.covers_first_wave.any()]


def _body_wave_windows(
    field: Wavefield, band: Filter, duration_s: float, distance_km: float
) -> tuple[BodyWaveWindow, ...]:
    """Return the windows in order of time, with overlaps merged. None but the first runs into the surface waves."""
    period_s, windows = central_period_s(band), []
    for family, (weight, time_error_s) in _BODY_WAVES.items():
        for phase in (family, f"s{family}") if family in "PS" else (family,):
            if len(times_s := field.time_s[field.row][terms_of_phase(field, phase)]):
                start_s, end_s = times_s.min() - duration_s / 2 - 10, times_s.max() + duration_s / 2 + period_s
                windows.append(BodyWaveWindow(start_s, end_s, weight, time_error_s + duration_s / 10))
    merged: list[BodyWaveWindow] = []
    for window in sorted(windows):
        if merged and window.start_s < merged[-1].end_s - period_s / 2:
            last = merged[-1]
            merged[-1] = last._replace(end_s=max(last.end_s, window.end_s), weight=max(last.weight, window.weight))
        elif not merged or window.end_s < min(distance_km / SURFACE_WAVES_KM_S, END_S):
            merged.append(window)
    return tuple(merged)
