"""What is costly to work out for drawing, kept until its inputs change."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence

from phaselens.records.filters import Filter
from phaselens.records.memo import Memo
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.stations import Place, Sensor
from phaselens.traces.band import Band
from phaselens.traces.lanes import Lane, Lanes, lanes_for
from phaselens.traces.overlay import Overlay, overlay
from phaselens.traces.predicted import Predicted
from phaselens.traces.predictions import Predictions
from phaselens.traces.processing import Trace, process
from phaselens_engine import EarthModel
from phaselens_engine.signal import is_clipped

_CACHED_SAMPLES = 30_000_000


class TraceCache:
    def __init__(self) -> None:
        self._traces: OrderedDict[tuple[Lane, Filter | None, str | None], Trace] = OrderedDict()
        self._samples = 0
        self._lanes: dict[tuple[Sensor, str], tuple[Hashable, Lanes]] = {}
        self._clipped: dict[Sensor, bool] = {}
        self._memo = Memo()

    def trace(self, sensor: Sensor, lane: Lane, band: Filter | None, instrument: str | None) -> Trace:
        """The most recently used are kept, up to a fixed amount of memory."""
        key = (lane, band, instrument)
        if key not in self._traces:
            self._traces[key] = process(sensor, lane, band, instrument)
            self._samples += _size(self._traces[key])
            while self._samples > _CACHED_SAMPLES and len(self._traces) > 64:
                self._samples -= _size(self._traces.popitem(last=False)[1])
        self._traces.move_to_end(key)
        return self._traces[key]

    def lanes(
        self, sensor: Sensor, rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
    ) -> Lanes:
        key, angles = (sensor, rotation), (back_azimuth_deg, incidence_deg)
        if key not in self._lanes or self._lanes[key][0] != angles:
            self._lanes[key] = angles, lanes_for(sensor, rotation, *angles)
        return self._lanes[key][1]

    def is_clipped(self, sensor: Sensor) -> bool:
        if sensor not in self._clipped:
            segments = (segment for channel in sensor.channels for segment in channel.segments)
            self._clipped[sensor] = any(is_clipped(segment.samples) for segment in segments)
        return self._clipped[sensor]

    def predictions(
        self, model: EarthModel, origin: Origin, places: dict[str, Place], mechanism: tuple[float, ...] | None
    ) -> Predictions:
        inputs = (model, origin, mechanism, len(places))
        return self._memo("predictions", inputs, lambda: Predictions(model, origin, places, mechanism))

    def overlay(
        self,
        predictions: Predictions,
        station_id: str,
        phases: tuple[str, ...],
        traces: Sequence[Trace],
        band: Callable[[], Band],
        anchors: tuple[Pick, ...],
        waveform: Predicted | None,
    ) -> Overlay:
        expected, back_azimuth_deg = (
            predictions.at_station(station_id, phases),
            predictions.separations[station_id].back_azimuth_deg,
        )
        return self._memo(
            "overlay",
            (expected, *traces, anchors, waveform),
            lambda: overlay(expected, predictions.origin.time_ns, traces, back_azimuth_deg, band(), anchors, waveform),
        )


def _size(trace: Trace) -> int:
    return sum(len(segment.samples) for segment in trace.segments)
