"""The mask of samples that are not ground motion. Everything that measures a record takes its samples from here.

A channel is checked once, when it is first needed, and its raw samples are never changed. Short spikes are
interpolated, and longer defects become gaps. Clipped samples, and those that only a file's flags call into question,
stay in place, and each measurement asks whether they matter to it.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from phaselens.core.channels import Channel, ChannelId, Defect, MaskedSpan, Segment, merge_masked_spans
from phaselens.core.notes import Note
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens_engine.arrays import IntArray
from phaselens_engine.signal import check_samples, clipped_ranges

DEFECTS_AFFECTING_ONSETS = (Defect.GLITCH, Defect.CALIBRATION)
DEFECTS_AFFECTING_AMPLITUDES = (Defect.CLIPPED, *DEFECTS_AFFECTING_ONSETS)

Mask = Mapping[ChannelId, tuple[MaskedSpan, ...]]

_checked: WeakKeyDictionary[Channel, Channel] = WeakKeyDictionary()
_masks: WeakKeyDictionary[Sensor, Mask] = WeakKeyDictionary()


def checked_channel(channel: Channel) -> Channel:
    """Return a channel with only its usable samples, and with its mask. Clipping is only in `mask_of` its sensor."""
    if channel.is_checked:
        return channel
    if channel not in _checked:
        _checked.setdefault(channel, _check(channel))
    return _checked[channel]


def _check(channel: Channel) -> Channel:
    usable, spans = list[Segment](), list[MaskedSpan]()
    for segment in channel.segments:
        check = check_samples(segment.samples)
        spans += _spans(segment, check.flat, Defect.FLAT if len(check.usable) else Defect.DEAD)
        spans += _spans(segment, check.spikes, Defect.SPIKE)
        usable += [
            Segment(segment.time_of(first), segment.rate_hz, check.samples[first:stop])
            for first, stop in check.usable.tolist()
        ]
    # A flag covers a whole miniSEED record. Where the defect itself has been found, the rest of the record is sound.
    flags = [
        flag
        for flag in channel.mask
        if flag.defect != Defect.GLITCH or not any(span.overlaps(flag.start_ns, flag.end_ns) for span in spans)
    ]
    mask = merge_masked_spans([*spans, *flags], NS_PER_S // 100)
    return replace(channel, segments=tuple(usable), mask=mask, is_checked=True)


def _spans(segment: Segment, ranges: IntArray, defect: Defect) -> list[MaskedSpan]:
    return [MaskedSpan(segment.time_of(first), segment.time_of(stop - 1), defect) for first, stop in ranges.tolist()]


def mask_of(sensor: Sensor) -> Mask:
    """Return every defect of each channel. Clipping is judged on all of them together, as they share their limit."""
    if sensor not in _masks:
        channels = [checked_channel(channel) for channel in sensor.channels]
        clipped = _clipped_spans([channel for channel in channels if channel.segments])
        _masks.setdefault(sensor, {c.id: merge_masked_spans([*c.mask, *clipped.get(c.id, ())], 0) for c in channels})
    return _masks[sensor]


def _clipped_spans(channels: list[Channel]) -> Mask:
    joined = [
        np.concatenate([part.samples for part in c.segments]) if len(c.segments) > 1 else c.segments[0].samples
        for c in channels
    ]
    by_channel = {}
    for channel, ranges in zip(channels, clipped_ranges(joined), strict=True):
        spans, first = list[MaskedSpan](), 0
        for segment in channel.segments:
            in_segment = np.clip(ranges - first, 0, len(segment.samples))
            spans += _spans(segment, in_segment[in_segment[:, 1] > in_segment[:, 0]], Defect.CLIPPED)
            first += len(segment.samples)
        by_channel[channel.id] = merge_masked_spans(spans, NS_PER_S)
    return by_channel


def defect_in(sensor: Sensor, span_ns: tuple[int, int], defects: Collection[Defect]) -> Defect | None:
    """Return the first of these defects that any channel of the sensor has in this time."""
    needs_clipping = Defect.CLIPPED in defects
    masks = mask_of(sensor).values() if needs_clipping else (checked_channel(c).mask for c in sensor.channels)
    present = (span.defect for mask in masks for span in mask if span.defect in defects and span.overlaps(*span_ns))
    return next(present, None)


def defects_of(sensor: Sensor) -> list[Defect]:
    """Return the kinds of defect that any channel of a sensor has."""
    present = {span.defect for mask in mask_of(sensor).values() for span in mask}
    return [defect for defect in Defect if defect in present]


def mask_notes(sensors: Iterable[Sensor]) -> list[Note]:
    """Return a note for each defect that has been found so far, without checking any more samples."""
    return [
        Note("suspect", f"samples are masked: {defect}", str(channel))
        for sensor in sensors
        for channel, mask in (_masks.get(sensor) or {c.id: _checked.get(c, c).mask for c in sensor.channels}).items()
        for defect in dict.fromkeys(span.defect for span in mask)
    ]
