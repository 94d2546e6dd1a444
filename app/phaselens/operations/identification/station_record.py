"""One station's record of a distant earthquake, as the fit of the phases reads it."""

from typing import NamedTuple

import numpy as np

from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.processing.distant_onsets import vertical_first
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens.processing.traces.resampling import resampled
from phaselens_engine.source import RecordEnvelopes

_BEFORE_NS, _AFTER_NS = 600 * NS_PER_S, 6000 * NS_PER_S
"""The record that is read around the first onset: the noise before it, and the farthest Rayleigh wave after."""
_MIN_SHARED_FRACTION = 0.7
"""The part of the vertical's samples that the horizontals must also have, or else the vertical is read alone."""


class StationRecord(NamedTuple):
    """The envelopes of a sensor's components, whose times count from `start_ns`."""

    start_ns: int
    envelopes: RecordEnvelopes


def station_record(sensor: Sensor, first_ns: int, back_azimuth_deg: float | None) -> StationRecord | None:
    """Return the record around a first arrival, on Z, R and T if its direction is known; None with no vertical."""
    traces = vertical_first(cut_to(sensor, (first_ns - _BEFORE_NS, first_ns + _AFTER_NS)), back_azimuth_deg)
    if not traces or not (segments := traces[0].segments):
        return None
    start_ns, rate_hz = segments[0].start_ns, segments[0].rate_hz
    count = int((segments[-1].end_ns - start_ns) / NS_PER_S * rate_hz) + 1
    motion = resampled(traces if len(traces) == 3 else traces[:1], start_ns, 1 / rate_hz, count)
    if np.isfinite(motion).all(axis=0).sum() < _MIN_SHARED_FRACTION * np.isfinite(motion[0]).sum():
        motion = motion[:1]
    is_rotated = [trace.component.label for trace in traces] == ["Z", "R", "T"]
    envelopes = RecordEnvelopes(motion, rate_hz, is_rotated=is_rotated)
    return StationRecord(start_ns, envelopes) if len(envelopes.bands) and envelopes.count > 2 else None
