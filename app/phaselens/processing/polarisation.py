"""The back-azimuth, incidence and slowness of a P wave at one three-component station."""

import numpy as np

from phaselens.core.events import ArrivalDirection
from phaselens.core.events.picks import POLARISATION
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.processing.context import EventContext
from phaselens.processing.traces.components import rotated_components
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_AMPLITUDES, mask_of
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import process_trace
from phaselens_engine import EarthModel
from phaselens_engine.signal import band_polarisations, mean_back_azimuth
from phaselens_engine.source import slowness_from_incidence

LONGEST_MOTION_NS = 100 * NS_PER_S
"""The most of the motion after an onset that bears on its direction."""
_BEFORE_NS = 700 * NS_PER_S


def p_direction_at(context: EventContext, station_id: str, time_ns: int) -> ArrivalDirection | None:
    """Return the direction of a P wave that begins at a time, from the motion until the station's S pick if any.

    The chosen sensor is tried first. The result is None if no sensor gives a direction.
    """
    picks = context.picks_by_station.get(station_id, [])
    s_ns = [
        pick.time_ns for pick in picks if pick.enabled and direct_wave(pick.phase) == "S" and pick.time_ns > time_ns
    ]
    sensors = dict.fromkeys([context.sensor(station_id), *context.stations[station_id].sensors])
    directions = (measure_p_direction(sensor, context.model, time_ns, min(s_ns, default=None)) for sensor in sensors)
    return next(filter(None, directions), None)


def measure_p_direction(
    sensor: Sensor, model: EarthModel, time_ns: int, end_ns: int | None = None
) -> ArrivalDirection | None:
    """Return the direction of a P wave that begins at a time, in the bands in which it stands above the noise.

    `end_ns` is when the next wave of another kind arrives, if that is known. The result is None if the sensor lacks a
    component or its orientation, or the wave is too weak, or too soon clipped, to give a direction.
    """
    end_ns = min(time_ns + LONGEST_MOTION_NS, end_ns or time_ns + LONGEST_MOTION_NS)
    part = cut_to(sensor, (time_ns - _BEFORE_NS, end_ns))
    components = rotated_components(part, "ZNE", None, None) if len(part.channels) >= 3 else None
    if components is None or components.rotation_warning or [c.label for c in components.components] != list("ZNE"):
        return None
    spans = (span for mask in mask_of(sensor).values() for span in mask if span.defect in DEFECTS_AFFECTING_AMPLITUDES)
    end_ns = min([end_ns, *(span.start_ns for span in spans if span.overlaps(time_ns, end_ns))])
    traces = [process_trace(part, component, None) for component in components.components]
    if (vertical := traces[0].segment_near(time_ns)) is None or not vertical.start_ns < time_ns < end_ns:
        return None
    vertical = vertical.between(vertical.start_ns, end_ns)
    motion = resampled(traces, vertical.start_ns, 1 / vertical.rate_hz, len(vertical.samples))
    onset, gaps = int(vertical.index_of(time_ns)), np.flatnonzero(np.isnan(motion).any(axis=0))
    first, stop = gaps[gaps <= onset].max(initial=-1) + 1, gaps[gaps > onset].min(initial=motion.shape[1])
    bands = band_polarisations(motion[:, first:stop], vertical.rate_hz, onset - first) if first < onset else []
    if (back_azimuth := mean_back_azimuth(bands)) is None:
        return None
    incidence = slowness_from_incidence(model, bands)
    return ArrivalDirection(
        round(back_azimuth[0], 1) % 360,
        round(back_azimuth[1], 1),
        round(incidence.slowness_s_per_deg, 2),
        round(incidence.slowness_error_s_per_deg, 2),
        round(incidence.apparent_incidence_deg, 1),
        round(incidence.incidence_error_deg, 1),
        POLARISATION,
    )
