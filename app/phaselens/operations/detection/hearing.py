"""One sensor's onsets, and the picks that they make."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import ID_PREFIX, Pick, digest
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds, to_microsecond
from phaselens.processing.runs import Run, cut_to, runs_of
from phaselens_engine.detection import LEAST_RATE_HZ, Onsets, listen

_FAINTEST_CHANCE = 0.02
POLARITIES = {1: "positive", -1: "negative"}
_LONGEST_RUN_S = 3600
_OVERLAP_S = 45
_SHORTEST_GAP_NS, _AROUND_NS = 2 * NS, 30 * NS
_WARM_UP_NS = NS
"""A sensor gives no onset for about this long after a gap."""
_CLEAR_SNR = 5.0


@dataclass(frozen=True, slots=True, eq=False)
class Stretch:
    """What was heard in an unbroken run. Its samples are not kept."""

    start_ns: int
    end_ns: int
    channels: dict[str, ChannelId]
    """For P and for S."""
    onsets: Onsets

    def without(self, spans_ns: Iterable[tuple[int, int]]) -> "Stretch":
        """Return it without the onsets in these times."""
        time_ns, is_kept = (
            self.start_ns + np.rint(self.onsets.time_s * NS).astype(np.int64),
            np.ones(len(self.onsets), bool),
        )
        for start_ns, end_ns in spans_ns:
            is_kept &= (time_ns < start_ns) | (time_ns > end_ns)
        return replace(self, onsets=self.onsets.chosen(is_kept))

    def pick(self, row: int, wave: str, author: str) -> Pick:
        """Its id follows from its place and time."""
        onsets, channel = self.onsets, self.channels[wave]
        time_ns, error_s = (
            to_microsecond(self.start_ns + from_seconds(onsets.time_s[row])),
            round(float(onsets.error_s[row]), 3),
        )
        chance = (onsets.p_chance if wave == "P" else onsets.s_chance)[row]
        return Pick(
            f"{ID_PREFIX}/pick/{digest(str(channel), wave, round(time_ns, -7))}",
            *(channel, wave, time_ns),
            automatic=True,
            status="preliminary",
            polarity=POLARITIES.get(int(onsets.polarity[row])) if wave == "P" else None,
            earlier_s=error_s,
            later_s=error_s,
            comment=f"probability {min(chance, 0.99):.2f}",
            snr=round(float(onsets.snr[row]), 1),
            author=author,
        )


def hear(sensor: Sensor) -> list[Stretch]:
    return [_heard(run) for run in runs_of(sensor) if run.rate_hz >= LEAST_RATE_HZ]


def _heard(run: Run) -> Stretch:
    """A long run goes an hour at a time, as its octaves take ten times the memory of its samples."""
    step, overlap, parts = round(_LONGEST_RUN_S * run.rate_hz), round(_OVERLAP_S * run.rate_hz), []
    firsts = range(0, max(run.samples.shape[1] - step // 4, 1), step)
    for first in firsts:
        start, stop = max(first - overlap, 0), None if first == firsts[-1] else first + step + overlap
        found = listen(run.samples[:, start:stop], run.rate_hz, run.is_vertical)
        found = replace(found, time_s=found.time_s + start / run.rate_hz)
        is_own = (found.time_s >= first / run.rate_hz) & (stop is None or found.time_s < (first + step) / run.rate_hz)
        parts.append(found.chosen(is_own & (np.maximum(found.p_chance, found.s_chance) > _FAINTEST_CHANCE)))
    upright = [channel.id for channel, is_it in zip(run.channels, run.is_vertical, strict=True) if is_it]
    level = [channel.id for channel in run.channels if channel.id not in upright]
    return Stretch(
        run.start_ns, run.end_ns, {"P": (upright or level)[0], "S": (level or upright)[0]}, Onsets.joined(parts)
    )


def hear_sensors(sensors: Sequence[Sensor]) -> list[Stretch]:
    """Return the onsets of a station's first sensor, and of its others wherever that has no usable samples.

    A first sensor that records nothing but noise gives way to one that has recorded an earthquake.
    """
    stretches = hear(sensors[0]) if sensors else []
    if len(sensors) > 1 and not _has_clear_onset(stretches) and _has_clear_onset(others := hear_sensors(sensors[1:])):
        return others
    for sensor in sensors[1:]:
        start_ns, end_ns = sensor.span_ns
        edges_ns = [start_ns, *(time_ns for one in stretches for time_ns in (one.start_ns, one.end_ns)), end_ns]
        for gap_ns in zip(edges_ns[::2], edges_ns[1::2], strict=True):
            if gap_ns[1] - gap_ns[0] > _SHORTEST_GAP_NS:
                # The detector needs the record on both sides of an onset.
                around = hear(cut_to(sensor, (gap_ns[0] - _AROUND_NS, gap_ns[1] + _AROUND_NS)))
                stretches = sorted([*stretches, *_within(around, gap_ns)], key=lambda one: one.start_ns)
    return stretches


def _has_clear_onset(stretches: list[Stretch]) -> bool:
    return any((one.onsets.snr > _CLEAR_SNR).any() for one in stretches)


def _within(stretches: list[Stretch], span_ns: tuple[int, int]) -> list[Stretch]:
    found = []
    for one in (one for one in stretches if one.start_ns < span_ns[1] and span_ns[0] < one.end_ns):
        start_ns, end_ns = max(one.start_ns, span_ns[0]), min(one.end_ns, span_ns[1])
        onsets = one.without([(one.start_ns, start_ns), (end_ns + _WARM_UP_NS, one.end_ns)]).onsets
        onsets = replace(onsets, time_s=onsets.time_s - (start_ns - one.start_ns) / NS)
        found.append(Stretch(start_ns, end_ns, one.channels, onsets))
    return found


def probability_of(pick: Pick) -> float | None:
    """As a picking program gave it, ours or another."""
    found = re.fullmatch(r"probability ([01]\.[0-9]+)", pick.comment)
    return float(found[1]) if found else None
