"""The onsets that are detected in one sensor's records, and the automatic picks that are made from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick
from phaselens.core.events.picks import ID_PREFIX, digest
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.processing.traces.continuous_blocks import ContinuousBlock, continuous_blocks_of, cut_to
from phaselens_engine.detection import MIN_DETECTION_RATE_HZ, SensorOnsets, detect_onsets

POLARITIES = {1: "positive", -1: "negative"}
"""QuakeML's polarity for each sign of a first motion."""
_MIN_PROBABILITY = 0.02
_CHUNK_S = 3600
_OVERLAP_S = 45
_MIN_GAP_NS = 2 * NS_PER_S
_GAP_MARGIN_NS = 30 * NS_PER_S
"""The length of record that the detector needs on each side of an onset."""
_WARM_UP_NS = NS_PER_S
"""A sensor gives no onset for about this long after a gap."""
_CLEAR_SNR = 5.0


@dataclass(frozen=True, slots=True, eq=False)
class BlockOnsets:
    """The onsets in a block of one sensor's records that has no gap. The samples are not kept.

    Attributes:
        start_ns: The start of the block, from which the times of the onsets count.
        end_ns: The end of the block.
        channels: The channel on which a pick is put, for "P" and for "S".
        onsets: The onsets.
    """

    start_ns: int
    end_ns: int
    channels: dict[str, ChannelId]
    onsets: SensorOnsets

    def without(self, spans_ns: Iterable[TimeSpan]) -> "BlockOnsets":
        """Return the block without the onsets that lie in these spans."""
        times_ns = self.start_ns + np.rint(self.onsets.time_s * NS_PER_S).astype(np.int64)
        is_kept = np.ones(len(self.onsets), bool)
        for start_ns, end_ns in spans_ns:
            is_kept &= (times_ns < start_ns) | (times_ns > end_ns)
        return replace(self, onsets=self.onsets.select(is_kept))

    def pick(self, row: int, wave: str, author: str) -> Pick:
        """Return one onset as an automatic pick of P or S, whose id follows from its channel and time."""
        onsets, channel = self.onsets, self.channels[wave]
        time_ns = round_to_microsecond(self.start_ns + seconds_to_ns(onsets.time_s[row]))
        error_s = round(float(onsets.error_s[row]), 3)
        probability = (onsets.p_probability if wave == "P" else onsets.s_probability)[row]
        return Pick(
            f"{ID_PREFIX}/pick/{digest(str(channel), wave, round(time_ns, -7))}",
            channel,
            wave,
            time_ns,
            automatic=True,
            status="preliminary",
            polarity=POLARITIES.get(int(onsets.polarity[row])) if wave == "P" else None,
            lower_uncertainty_s=error_s,
            upper_uncertainty_s=error_s,
            comment=f"probability {min(probability, 0.99):.2f}",
            snr=round(float(onsets.snr[row]), 1),
            author=author,
        )


def detect_sensor_onsets(sensor: Sensor) -> list[BlockOnsets]:
    """Detect the onsets in each of a sensor's continuous blocks whose sampling rate is high enough."""
    return [_onsets_in(block) for block in continuous_blocks_of(sensor) if block.rate_hz >= MIN_DETECTION_RATE_HZ]


def _onsets_in(block: ContinuousBlock) -> BlockOnsets:
    """Detect a block's onsets an hour at a time, as its octave bands take ten times the memory of its samples."""
    rate_hz, chunks = block.rate_hz, []
    step, overlap = round(_CHUNK_S * rate_hz), round(_OVERLAP_S * rate_hz)
    firsts = range(0, max(block.samples.shape[1] - step // 4, 1), step)
    for first in firsts:
        start, stop = max(first - overlap, 0), None if first == firsts[-1] else first + step + overlap
        onsets = detect_onsets(block.samples[:, start:stop], rate_hz, block.is_vertical)
        onsets = replace(onsets, time_s=onsets.time_s + start / rate_hz)
        is_in_chunk = (onsets.time_s >= first / rate_hz) & (stop is None or onsets.time_s < (first + step) / rate_hz)
        is_likely = np.maximum(onsets.p_probability, onsets.s_probability) > _MIN_PROBABILITY
        chunks.append(onsets.select(is_in_chunk & is_likely))
    vertical = [channel.id for channel, is_z in zip(block.channels, block.is_vertical, strict=True) if is_z]
    horizontal = [channel.id for channel in block.channels if channel.id not in vertical]
    channels = {"P": (vertical or horizontal)[0], "S": (horizontal or vertical)[0]}
    return BlockOnsets(block.start_ns, block.end_ns, channels, SensorOnsets.concatenate(chunks))


def detect_station_onsets(sensors: Sequence[Sensor]) -> list[BlockOnsets]:
    """Detect the onsets of a station's first sensor, and of its others wherever that has no usable samples.

    A first sensor that records nothing but noise gives way to one that has recorded an earthquake.
    """
    blocks = detect_sensor_onsets(sensors[0]) if sensors else []
    tries_others = len(sensors) > 1 and not _has_clear_onset(blocks)
    if tries_others and _has_clear_onset(others := detect_station_onsets(sensors[1:])):
        return others
    for sensor in sensors[1:]:
        start_ns, end_ns = sensor.span_ns
        edges_ns = [start_ns, *(time_ns for block in blocks for time_ns in (block.start_ns, block.end_ns)), end_ns]
        for gap_ns in zip(edges_ns[::2], edges_ns[1::2], strict=True):
            if gap_ns[1] - gap_ns[0] > _MIN_GAP_NS:
                around = detect_sensor_onsets(cut_to(sensor, (gap_ns[0] - _GAP_MARGIN_NS, gap_ns[1] + _GAP_MARGIN_NS)))
                blocks = sorted([*blocks, *_trimmed(around, gap_ns)], key=lambda block: block.start_ns)
    return blocks


def _has_clear_onset(blocks: list[BlockOnsets]) -> bool:
    return any((block.onsets.snr > _CLEAR_SNR).any() for block in blocks)


def _trimmed(blocks: list[BlockOnsets], span_ns: TimeSpan) -> list[BlockOnsets]:
    trimmed = []
    for block in blocks:
        if block.start_ns < span_ns[1] and span_ns[0] < block.end_ns:
            start_ns, end_ns = max(block.start_ns, span_ns[0]), min(block.end_ns, span_ns[1])
            onsets = block.without([(block.start_ns, start_ns), (end_ns + _WARM_UP_NS, block.end_ns)]).onsets
            onsets = replace(onsets, time_s=onsets.time_s - (start_ns - block.start_ns) / NS_PER_S)
            trimmed.append(BlockOnsets(start_ns, end_ns, block.channels, onsets))
    return trimmed
