"""A cache of processed traces and rotated components."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.processing.traces.components import Component, ComponentSet, rotated_components
from phaselens.processing.traces.quality import checked_channel
from phaselens.processing.traces.trace import Trace, process_trace

_MAX_SAMPLES = 30_000_000


class TraceCache:
    """A thread-safe cache of processed traces, which drops the least recently used above a fixed size."""

    def __init__(self) -> None:
        self._traces: OrderedDict[tuple[Component, Filter | None, str | None], Trace] = OrderedDict()
        self._cached_samples = 0
        self._components: dict[tuple[Sensor, str], tuple[Hashable, ComponentSet]] = {}
        self._unmasked: dict[Component, Component] = {}
        self._lock = threading.Lock()

    def trace(self, sensor: Sensor, component: Component, band: Filter | None, instrument: str | None) -> Trace:
        """Return one component of a sensor, simulated on an instrument and filtered."""
        key = (component, band, instrument)
        trace = self._traces.get(key) or process_trace(sensor, component, band, instrument)
        with self._lock:
            self._cached_samples += 0 if key in self._traces else _sample_count(trace)
            trace = self._traces.setdefault(key, trace)
            self._traces.move_to_end(key)
            while self._cached_samples > _MAX_SAMPLES and len(self._traces) > 64:
                self._cached_samples -= _sample_count(self._traces.popitem(last=False)[1])
        return trace

    def components(
        self, sensor: Sensor, rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
    ) -> ComponentSet:
        """Return a sensor's components in a rotation; the same objects for as long as the angles are the same."""
        key, angles = (sensor, rotation), (back_azimuth_deg, incidence_deg)
        cached = self._components.get(key)
        if cached is None or cached[0] != angles:
            cached = self._components[key] = angles, rotated_components(sensor, rotation, *angles)
        return cached[1]

    def unmasked_component(self, component: Component) -> Component:
        """Return a copy of a component that keeps its masked samples as recorded. It is for display only."""
        if not any(checked_channel(channel).mask for channel, _ in component.channel_weights):
            return component
        parts = tuple((replace(channel, is_checked=True), weight) for channel, weight in component.channel_weights)
        return self._unmasked.setdefault(component, replace(component, channel_weights=parts))


def _sample_count(trace: Trace) -> int:
    return sum(len(segment.samples) for segment in trace.segments)
