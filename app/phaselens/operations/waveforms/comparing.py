"""Each station's channels beside the waveforms that a source predicts for them."""

from functools import partial

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.progress import Progress
from phaselens.core.stations import Sensor
from phaselens.operations.waveforms.long_period import END_S, START_S, long_period, period_of, response_of
from phaselens.operations.waveforms.station_evidence import Comparison, Wave
from phaselens.processing.synthesis import SURFACE_WAVES_KM_S, Synthesis, is_with, wavefield
from phaselens_engine.motion import Wavefield

_WAVES = {
    "P": (1.0, 2.0),
    "PKP": (0.7, 2.5),
    "PP": (0.5, 4.0),
    "S": (0.8, 4.0),
    "SKS": (0.5, 4.0),
    "PS": (0.3, 5.0),
    "SS": (0.3, 5.0),
}
"""The weight of each, and how far it strays in seconds."""


def comparisons(synthesis: Synthesis, sensors: dict[str, Sensor], band: Filter, progress: Progress) -> list[Comparison]:
    """Times count from the centroid's."""
    found, keys = [], list(sensors)
    for done, key in enumerate(keys):
        progress(done, len(keys), f"Comparing {key}")
        way, field = synthesis.predictions.separations[key], wavefield(synthesis.predictions, [key])
        record = long_period(key, sensors[key], way.back_azimuth_deg, synthesis.zero_ns, band, rotated=False)
        waves = _waves(field, band, synthesis.duration_s, way.distance_km)
        if waves and record.names:
            through, start_s = partial(response_of, band), np.array([float(START_S)])
            [due] = field.displacement(
                synthesis.motion(field), synthesis.duration_s, start_s, 1.0, END_S - START_S, through
            )
            found.append(Comparison(record, due.astype(float), waves, way.distance_km))
    return [comparison for comparison in found if comparison.holds_the_onset.any()]


def _waves(field: Wavefield, band: Filter, duration_s: float, distance_km: float) -> tuple[Wave, ...]:
    """In order of time. Two that overlap are one, and none but the first runs into the surface waves."""
    period_s, found = period_of(band), []
    for family, (weight, stray_s) in _WAVES.items():
        for phase in (family, f"s{family}") if family in "PS" else (family,):
            if len(times_s := field.time_s[field.row][is_with(field, phase)]):
                start_s = times_s.min() - duration_s / 2 - 10
                found.append(
                    Wave(start_s, times_s.max() + duration_s / 2 + period_s, weight, stray_s + duration_s / 10)
                )
    waves: list[Wave] = []
    for wave in sorted(found):
        if waves and wave.start_s < waves[-1].end_s - period_s / 2:
            last = waves.pop()
            waves.append(Wave(last.start_s, max(last.end_s, wave.end_s), max(last.weight, wave.weight), last.stray_s))
        elif not waves or wave.end_s < min(distance_km / SURFACE_WAVES_KM_S, END_S):
            waves.append(wave)
    return tuple(waves)
