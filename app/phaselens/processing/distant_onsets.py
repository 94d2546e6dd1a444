"""The onsets of distant earthquakes in a sensor's records, found with no origin or near an expected time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, format_time_of_day, round_to_microsecond, seconds_to_ns
from phaselens.processing.traces.components import recorded_components, rotated_components
from phaselens.processing.traces.continuous_blocks import cut_to, is_vertical
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_ONSETS, checked_channel
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens_engine.detection import SampleRun, find_first_onsets, find_onsets_after_p
from phaselens_engine.signal import Onset

_LATER_PHASES_NS = 45 * 60 * NS_PER_S
_MAX_GAP_NS = 4 * 3600 * NS_PER_S
"""The length of a gap beyond which the records on its two sides have no earthquake in common."""


@dataclass(frozen=True, slots=True)
class DistantOnset:
    """An onset of a distant earthquake, timed in the band in which it is sharpest."""

    time_ns: int
    lower_uncertainty_s: float
    upper_uncertainty_s: float
    snr: float
    band_hz: tuple[float, float]
    channel: ChannelId
    evidence: float
    """The log-likelihood ratio of a rise in power, summed over the octaves."""

    @classmethod
    def of(cls, onset: Onset, zero_ns: int, channel: ChannelId) -> "DistantOnset":
        """Return an onset of the engine, whose time counts from `zero_ns`."""
        time_ns = round_to_microsecond(zero_ns + seconds_to_ns(onset.time_s))
        errors_s = onset.lower_uncertainty_s, onset.upper_uncertainty_s
        return cls(time_ns, *errors_s, onset.snr, onset.band_hz, channel, onset.evidence)

    def as_pick(self, phase: str, author: str) -> Pick:
        """Return the onset as an automatic pick."""
        low_hz, high_hz = (float(f"{hz:.2g}") for hz in self.band_hz)
        return Pick(
            new_id("pick"),
            self.channel,
            phase,
            self.time_ns,
            automatic=True,
            status="preliminary",
            lower_uncertainty_s=round(self.lower_uncertainty_s, 3),
            upper_uncertainty_s=round(self.upper_uncertainty_s, 3),
            filter=str(Filter(low_hz, high_hz, poles=2)),
            snr=round(self.snr, 1),
            author=author,
        )


@dataclass(frozen=True, slots=True)
class MissedOnset:
    """A gap in which a distant earthquake's first wave came, or with no `start_ns` the time before a record."""

    start_ns: int | None
    end_ns: int

    def describe(self, station_id: str) -> str:
        """Return a sentence that says where the first wave was lost."""
        end = format_time_of_day(self.end_ns)[:8]
        if self.start_ns is None:
            return f"The record of {station_id} starts at {end}, after the first wave of a distant earthquake."
        start = format_time_of_day(self.start_ns)[:8]
        return f"The first wave of a distant earthquake came in the gap at {station_id} from {start} to {end}."


@dataclass(frozen=True, slots=True)
class SensorFirstOnsets:
    """The first onsets of the earthquakes in a sensor's records, each list in order of time."""

    distant: list[DistantOnset] = field(default_factory=list)
    """The P waves that show a distant earthquake by themselves."""
    possible: list[DistantOnset] = field(default_factory=list)
    """Weaker ones that look distant, and count only if other stations agree."""
    near: list[tuple[int, float]] = field(default_factory=list)
    """The rough time and the evidence of each clear onset of a local or regional earthquake."""
    missed: list[MissedOnset] = field(default_factory=list)
    """The first waves of distant earthquakes that were not recorded, though their later waves were."""

    def between(self, start_ns: int, end_ns: int) -> "SensorFirstOnsets":
        """Return the onsets between two times."""
        return SensorFirstOnsets(
            [onset for onset in self.distant if start_ns <= onset.time_ns <= end_ns],
            [onset for onset in self.possible if start_ns <= onset.time_ns <= end_ns],
            [onset for onset in self.near if start_ns <= onset[0] <= end_ns],
            [gap for gap in self.missed if start_ns - _LATER_PHASES_NS <= gap.end_ns <= end_ns],
        )


def find_distant_p(sensor: Sensor, span_ns: tuple[int, int] | None = None) -> list[DistantOnset]:
    """Return the first onset of each distant earthquake in a sensor's records, or in a span of them, in order of time.

    Near earthquakes, spikes and later phases give none, and nor does a sensor that has no vertical.
    """
    return first_onsets_of(cut_to(sensor, span_ns) if span_ns else sensor).distant


def first_onsets_of(sensor: Sensor) -> SensorFirstOnsets:
    """Return the first onsets of the distant and the near earthquakes in a sensor's records."""
    found = SensorFirstOnsets()
    for span_ns in _recorded_spans_ns(sensor):
        if traces := vertical_first(cut_to(sensor, span_ns)):
            zero_ns, channel = span_ns[0], traces[0].component.channel
            onsets = find_first_onsets(sample_runs(traces, zero_ns))
            found.distant.extend(DistantOnset.of(onset, zero_ns, channel) for onset in onsets.distant)
            found.possible.extend(DistantOnset.of(onset, zero_ns, channel) for onset in onsets.possible)
            found.near.extend((zero_ns + seconds_to_ns(time_s), evidence) for time_s, evidence in onsets.near)
            for start_s, end_s in onsets.missed:
                start_ns = None if start_s is None else zero_ns + seconds_to_ns(start_s)
                found.missed.append(MissedOnset(start_ns, zero_ns + seconds_to_ns(end_s)))
    return found


def find_later_onsets(sensor: Sensor, p_ns: int, back_azimuth_deg: float | None = None) -> list[DistantOnset]:
    """Return the clear onsets in the 45 minutes after a distant P wave, unnamed and in order of time.

    With a back-azimuth, each is on Z, R or T. Those of near earthquakes are left out, but not all of the surface waves.
    """
    traces = vertical_first(cut_to(sensor, (p_ns, p_ns + _LATER_PHASES_NS)), back_azimuth_deg)
    onsets = find_onsets_after_p(sample_runs(traces, p_ns)) if traces else []
    return [DistantOnset.of(onset, p_ns, traces[onset.component].component.channel) for onset in onsets]


def vertical_first(sensor: Sensor, back_azimuth_deg: float | None = None) -> list[Trace]:
    """Return a sensor's traces, the vertical first, and as Z, R and T with a back-azimuth; none without a vertical."""
    components = recorded_components(sensor, None)
    if back_azimuth_deg is not None and len(components) > 2:
        components = rotated_components(sensor, "ZRT", back_azimuth_deg, None).components
    verticals = [c for c in components if c.label == "Z" or all(is_vertical(part) for part, _ in c.channel_weights)]
    ordered = [*verticals[:1], *(component for component in components if component not in verticals)]
    return [process_trace(sensor, component, None) for component in ordered] if verticals else []


def sample_runs(traces: Sequence[Trace], zero_ns: int) -> list[list[SampleRun]]:
    """Return the samples of traces as the engine takes them, without the spans whose defects cause false onsets."""
    record = []
    for trace in traces:
        parts = list(trace.segments)
        masks = (checked_channel(channel).mask for channel, _ in trace.component.channel_weights)
        for span in (span for mask in masks for span in mask if span.defect in DEFECTS_AFFECTING_ONSETS):
            parts = [part for segment in parts for part in segment.without(span.start_ns, span.end_ns)]
        record.append([SampleRun((part.start_ns - zero_ns) / NS_PER_S, part.rate_hz, part.samples) for part in parts])
    return record


def _recorded_spans_ns(sensor: Sensor) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    for start_ns, end_ns in sorted((s.start_ns, s.end_ns) for channel in sensor.channels for s in channel.segments):
        if spans and start_ns - spans[-1][1] < _MAX_GAP_NS:
            spans[-1] = spans[-1][0], max(spans[-1][1], end_ns)
        else:
            spans.append((start_ns, end_ns))
    return spans
