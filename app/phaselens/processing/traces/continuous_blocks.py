"""A sensor's record as continuous blocks, with its channels on one grid of samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phaselens.core.channels import Channel, Segment
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_ONSETS, checked_channel
from phaselens.processing.traces.trace import has_gains
from phaselens_engine.arrays import BoolArray


@dataclass(frozen=True, slots=True, eq=False)
class ContinuousBlock:
    """A stretch of a sensor's record with no gap, in which its channels share one grid of samples."""

    start_ns: int
    rate_hz: float
    channels: tuple[Channel, ...]
    samples: NDArray[np.float32]
    """The samples, of shape (channel, sample). Up is positive."""

    @property
    def is_vertical(self) -> BoolArray:
        """Tell, for each channel, whether it is vertical."""
        return np.array([is_vertical(channel) for channel in self.channels])

    @property
    def end_ns(self) -> int:
        """Return the time of the last sample."""
        return self.start_ns + round((len(self.samples[0]) - 1) / self.rate_hz * NS_PER_S)


def is_vertical(channel: Channel) -> bool:
    """Tell whether a channel is vertical, by its dip or else by its code."""
    return abs(channel.dip_deg) > 45 if channel.dip_deg is not None else channel.id.component in ("Z", "3", "")


def cut_to(sensor: Sensor, span_ns: tuple[int, int]) -> Sensor:
    """Return the sensor with its usable samples in this time. It may be left with no channel."""
    channels = [
        replace(c, segments=tuple(part for s in c.segments if len((part := s.between(*span_ns)).samples)))
        for c in map(checked_channel, sensor.channels)
    ]
    return replace(sensor, channels=tuple(channel for channel in channels if channel.segments))


def continuous_blocks_of(sensor: Sensor) -> Iterator[ContinuousBlock]:
    """Yield a sensor's continuous blocks.

    A new one starts wherever a channel comes or goes, so that a gap in one channel does not silence the others.
    """
    usable = {channel: _parts_with_onsets(checked_channel(channel)) for channel in sensor.channels}
    # Channels that start or end a moment apart do so together.
    edges_ns = sorted(ns for parts in usable.values() for part in parts for ns in (part.start_ns, part.end_ns))
    for start_ns, end_ns in (pair for pair in pairwise(edges_ns) if pair[1] - pair[0] > NS_PER_S):
        covering = {c: p for c, parts in usable.items() for p in parts if p.start_ns <= start_ns and end_ns <= p.end_ns}
        if covering:
            yield _on_one_grid(covering, start_ns, end_ns, calibrated=has_gains(sensor))


def _parts_with_onsets(channel: Channel) -> list[Segment]:
    """Return the usable segments, without the spans that the file flags with a defect that causes false onsets."""
    parts = list(channel.segments)
    for span in (span for span in channel.mask if span.defect in DEFECTS_AFFECTING_ONSETS):
        parts = [part for segment in parts for part in segment.without(span.start_ns, span.end_ns)]
    return parts


def _on_one_grid(parts: dict[Channel, Segment], start_ns: int, end_ns: int, *, calibrated: bool) -> ContinuousBlock:
    main = next(iter(parts.values())).between(start_ns, end_ns)
    samples = np.empty((len(parts), len(main.samples)), np.float32)
    for row, (channel, part) in zip(samples, parts.items(), strict=True):
        first = part.index_of(main.start_ns)
        if part.rate_hz == main.rate_hz and 0 <= round(first) <= len(part.samples) - len(row):
            row[:] = part.samples[round(first) :][: len(row)]
        else:
            indices = first + np.arange(len(row)) * (part.rate_hz / main.rate_hz)
            row[:] = np.interp(indices, np.arange(len(part.samples)), part.samples)
        gain = channel.gain or 1.0
        row -= row[0]
        row *= np.float32((1 / gain if calibrated else np.sign(gain)) * (-1 if (channel.dip_deg or 0) > 45 else 1))
    return ContinuousBlock(main.start_ns, main.rate_hz, tuple(parts), samples)
