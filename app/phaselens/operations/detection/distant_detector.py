"""The search for the distant earthquakes of one hour.

A wavefront faster than 7 km/s with no S counts as a distant earthquake too. The stations are read from an hour earlier,
to rule out a later phase.
"""

from collections.abc import Mapping, Sequence

from phaselens.core.distant_waves import LONGEST_FIRST_WAVE_NS, wave_train_end_ns
from phaselens.core.events import Event
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.events.picks import digest
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TimeSpan, Waveforms
from phaselens.io.events.detections import Detection
from phaselens.jobs import no_progress
from phaselens.operations.detection.detection_input import DetectionInput
from phaselens.operations.detection.distant_origins import distant_detection
from phaselens.operations.detection.distant_screening import DistantSigns, suspected_times_ns
from phaselens.operations.picking.distant import DistantEarthquake, DistantSearch
from phaselens.processing.context import EventContext
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel, load_model
from phaselens_engine.earth import BUILT_IN_MODELS

_HISTORY_NS, _LATER_PHASES_NS = 3600 * NS_PER_S, 2700 * NS_PER_S
"""The record that is read around the suspected first waves. An earlier P shows that an onset is a later phase."""
_SLOWEST_FIRST_WAVE_KM_S, _ONSET_SPREAD_NS = 8.0, 30 * NS_PER_S
_MAX_STATIONS, _MAX_SAMPLES = 80, 120_000_000
_LONE_SNR, _REGIONAL_S_NS = 5.0, 150 * NS_PER_S
_REGIONAL_DEG, _SAME_ONSET_NS = 10.0, 5 * NS_PER_S


class DistantDetector:
    """The search for distant earthquakes. It reads the records again, but only around a sign of one."""

    def __init__(self, data: DetectionInput, model: EarthModel, settings: Settings) -> None:
        # The crust beneath the stations is not that around a distant source.
        self._model = model if model.name in BUILT_IN_MODELS else load_model()
        self._data, self._settings = data, settings
        first = next(iter(data.coordinates.values()))
        width_km = 2 * max(spherical_distance_km(first, other) for other in data.coordinates.values())
        self._crossing_ns = min(seconds_to_ns(width_km / _SLOWEST_FIRST_WAVE_KM_S), LONGEST_FIRST_WAVE_NS)
        self._crossing_ns += _ONSET_SPREAD_NS

    def search(
        self, hour: TimeSpan, signs: Mapping[str, DistantSigns], fronts_ns: Sequence[int], local: Sequence[Detection]
    ) -> list[Detection]:
        """Return the distant earthquakes whose first waves reach any station in an hour.

        `fronts_ns` are the times of the waves that the search for the `local` earthquakes found to be from afar.
        """
        times_ns = [*suspected_times_ns(signs, self._crossing_ns), *fronts_ns]
        times_ns = [ns for ns in times_ns if hour[0] - self._crossing_ns <= ns < hour[1] + self._crossing_ns]
        if not times_ns:
            return []
        limits_ns = min(times_ns) - self._crossing_ns, max(times_ns) + self._crossing_ns
        context = self._context((limits_ns[0] - _HISTORY_NS, limits_ns[1] + _LATER_PHASES_NS), signs)
        earthquakes = DistantSearch(context, list(context.stations), limits_ns, no_progress).earthquakes()
        min_ns, max_ns = self._data.limits_ns
        detections = [
            distant_detection(context, earthquake)
            for earthquake in earthquakes
            if min_ns <= earthquake.start_ns < max_ns
            and _is_confirmed(context, earthquake)
            and any(hour[0] <= picks[0].time_ns < hour[1] for picks in earthquake.picks.values())
        ]
        return [one for one in detections if not _is_found_as_local(one, local)]

    def _context(self, span: TimeSpan, signs: Mapping[str, DistantSigns]) -> EventContext:
        """Return the records of a span, at as many stations as fit in memory. Those with clear signs come first."""
        traces, counts = self._data.traces_in(span), dict[str, float]()
        for trace in traces:
            key, length_ns = trace.metadata.id.station_id, min(trace.end_ns, span[1]) - max(trace.start_ns, span[0])
            counts[key] = counts.get(key, 0.0) + length_ns / NS_PER_S * trace.rate_hz
        chosen, total = set[str](), 0.0
        # By their digests, the others are an even sample of the network.
        for key in sorted(counts, key=lambda key: (not (key in signs and signs[key].clear_ns), digest(key))):
            if len(chosen) < _MAX_STATIONS and total < _MAX_SAMPLES:
                chosen.add(key)
                total += counts[key]
        windows = [(trace, span) for trace in traces if trace.metadata.id.station_id in chosen]
        event = Event("")
        waveforms = Waveforms(windows, self._data.root, {(None, None): windows}, span_ns=span)
        return EventContext(event, self._data.stations, waveforms, self._model, self._settings)


def is_among_waves(time_ns: int, distant: Sequence[Detection]) -> bool:
    """Tell whether the waves of any of these distant earthquakes are passing at a time."""
    waves = (detection.distant_wave for detection in distant)
    return any(
        wave and wave.time_ns - _ONSET_SPREAD_NS < time_ns < wave_train_end_ns(wave.time_ns, wave.distance_deg)
        for wave in waves
    )


def _is_confirmed(context: EventContext, earthquake: DistantEarthquake) -> bool:
    """Tell whether several stations have it, or one has it clearly and records long enough to rule out a near S."""
    if len(earthquake.picks) > 1:
        return True
    [(station_id, (first, *_))] = earthquake.picks.items()
    channels = (channel for sensor in context.stations[station_id].sensors for channel in sensor.channels)
    segments = (segment for channel in channels if channel.id == first.channel for segment in channel.segments)
    is_long = any(first.time_ns + _REGIONAL_S_NS < part.end_ns for part in segments)
    return is_long and (first.direction is not None or (first.snr or 0.0) >= _LONE_SNR)


def _is_found_as_local(distant: Detection, local: Sequence[Detection]) -> bool:
    """Tell whether a regional earthquake is one that the search for local ones has found too."""
    wave = distant.distant_wave
    if wave is None or (wave.distance_deg or 0.0) > _REGIONAL_DEG:
        return False
    return any(
        any(pick.phase == "S" for pick in one.picks)
        and any(
            p.channel.station_id == wave.station_id and abs(p.time_ns - wave.time_ns) < _SAME_ONSET_NS
            for p in one.picks
        )
        for one in local
    )
