"""What is costly to work out for drawing, kept until its inputs change."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.processing.lanes import Lane, Lanes, lanes_for
from phaselens.processing.processing import Trace, process
from phaselens.processing.quality import checked

_CACHED_SAMPLES = 30_000_000


class TraceCache:
    """Safe on several threads at once."""

    def __init__(self) -> None:
        self._traces: OrderedDict[tuple[Lane, Filter | None, str | None], Trace] = OrderedDict()
        self._samples = 0
        self._lanes: dict[tuple[Sensor, str], tuple[Hashable, Lanes]] = {}
        self._raw_lanes: dict[Lane, Lane] = {}
        self._lock = threading.Lock()

    def trace(self, sensor: Sensor, lane: Lane, band: Filter | None, instrument: str | None) -> Trace:
        """The most recently used are kept, up to a fixed amount of memory."""
        key = (lane, band, instrument)
        trace = self._traces.get(key) or process(sensor, lane, band, instrument)
        with self._lock:
            self._samples += 0 if key in self._traces else _size(trace)
            trace = self._traces.setdefault(key, trace)
            self._traces.move_to_end(key)
            while self._samples > _CACHED_SAMPLES and len(self._traces) > 64:
                self._samples -= _size(self._traces.popitem(last=False)[1])
        return trace

    def lanes(
        self, sensor: Sensor, rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
    ) -> Lanes:
        key, angles = (sensor, rotation), (back_azimuth_deg, incidence_deg)
        known = self._lanes.get(key)
        if known is None or known[0] != angles:
            known = self._lanes[key] = angles, lanes_for(sensor, rotation, *angles)
        return known[1]

    def raw_lane(self, lane: Lane) -> Lane:
        """Return the lane whose trace has every sample as it was recorded, for showing alone."""
        if not any(checked(channel).mask for channel, _ in lane.parts):
            return lane
        parts = tuple((replace(channel, is_checked=True), weight) for channel, weight in lane.parts)
        return self._raw_lanes.setdefault(lane, replace(lane, parts=parts))


def _size(trace: Trace) -> int:
    return sum(len(segment.samples) for segment in trace.segments)
