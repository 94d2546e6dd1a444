"""A cache of processed traces and rotated components."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.processing.lanes import Lane, Lanes, lanes_for
from phaselens.processing.processing import Trace, process
from phaselens.processing.quality import checked

_MAX_SAMPLES = 30_000_000


class TraceCache:
    """A thread-safe cache of processed traces, which drops the least recently used above a fixed size."""

    def __init__(self) -> None:
        self._traces: OrderedDict[tuple[Lane, Filter | None, str | None], Trace] = OrderedDict()
        self._cached_samples = 0
        self._components: dict[tuple[Sensor, str], tuple[Hashable, Lanes]] = {}
        self._unmasked: dict[Lane, Lane] = {}
        self._lock = threading.Lock()

    def trace(self, sensor: Sensor, component: Lane, band: Filter | None, instrument: str | None) -> Trace:
        """Return one component of a sensor, simulated on an instrument and filtered."""
        key = (component, band, instrument)
        trace = self._traces.get(key) or process(sensor, component, band, instrument)
        with self._lock:
            self._cached_samples += 0 if key in self._traces else _sample_count(trace)
            trace = self._traces.setdefault(key, trace)
            self._traces.move_to_end(key)
            while self._cached_samples > _MAX_SAMPLES and len(self._traces) > 64:
                self._cached_samples -= _sample_count(self._traces.popitem(last=False)[1])
        return trace

    def lanes(
        self, sensor: Sensor, rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
    ) -> Lanes:
        """Return a sensor's components in a rotation; the same objects for as long as the angles are the same."""
        key, angles = (sensor, rotation), (back_azimuth_deg, incidence_deg)
        cached = self._components.get(key)
        if cached is None or cached[0] != angles:
            cached = self._components[key] = angles, lanes_for(sensor, rotation, *angles)
        return cached[1]

    def raw_lane(self, component: Lane) -> Lane:
        """Return a copy of a component that keeps its masked samples as recorded. It is for display only."""
        if not any(checked(channel).mask for channel, _ in component.parts):
            return component
        parts = tuple((replace(channel, is_checked=True), weight) for channel, weight in component.parts)
        return self._unmasked.setdefault(component, replace(component, parts=parts))


def _sample_count(trace: Trace) -> int:
    return sum(len(segment.samples) for segment in trace.segments)
