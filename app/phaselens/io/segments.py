"""Merging one channel's segments, from however many files, into segments that do not overlap."""

from dataclasses import replace
from itertools import groupby, takewhile
from operator import attrgetter

import numpy as np

from phaselens.core.channels import Defect, MaskedSpan, Segment, merge_masked_spans
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S

_SLIVER_NS = 10 * NS_PER_S


def merge_segments(
    segments: list[Segment], subject: str, notes: list[Note]
) -> tuple[tuple[Segment, ...], tuple[MaskedSpan, ...]]:
    """Return a channel's segments in order of time, and the spans that its files flag as faulty."""
    kept, flags = _highest_versions(segments, subject, notes)
    return _joined(kept, subject, notes), merge_masked_spans(flags, NS_PER_S // 10)


def _highest_versions(
    segments: list[Segment], subject: str, notes: list[Note]
) -> tuple[list[Segment], list[MaskedSpan]]:
    """Return the segments without what a higher version replaces, and the flags of what is kept.

    Quality control often corrects the clock. So where the versions differ, what is left of the lower one has a
    questionable time, and a sliver that the shift has left at an end is dropped.
    """
    kept, flags = list[Segment](), list[MaskedSpan]()
    by_version = sorted((segment for segment in segments if len(segment.samples)), key=lambda s: -s.version)
    for version, same_version in groupby(by_version, attrgetter("version")):
        higher = list(kept) if version else []
        for segment in same_version:
            better = [h for h in higher if h.start_ns <= segment.end_ns and segment.start_ns <= h.end_ns]
            parts = [segment]
            for other in better:
                parts = [rest for part in parts for rest in part.without(other.start_ns, other.end_ns)]
            if not all(_agree(other, segment) for other in better):
                text = "two versions of the record differ, and the one of higher quality is used"
                notes.append(Note("assumed", text, subject))
                parts = [part for part in parts if part.end_ns - part.start_ns > _SLIVER_NS]
                flags += [MaskedSpan(part.start_ns, part.end_ns, Defect.TIMING) for part in parts]
            kept += [replace(part, version=version) for part in parts]
            flags += [
                replace(flag, start_ns=max(flag.start_ns, part.start_ns), end_ns=min(flag.end_ns, part.end_ns))
                for part in parts
                for flag in segment.flags
                if flag.overlaps(part.start_ns, part.end_ns)
            ]
    return kept, flags


def _joined(segments: list[Segment], subject: str, notes: list[Note]) -> tuple[Segment, ...]:
    """Return the segments in order, with repeats dropped and abutting segments joined. Gaps stay gaps."""
    runs: list[list[Segment]] = []
    samples_in_run = 0
    for segment in sorted(_finite_parts(segments, subject, notes), key=lambda s: (s.start_ns, -len(s.samples))):
        last = runs[-1][-1] if runs else None
        if last and last.index_of(segment.start_ns) < len(last.samples) - 0.5:
            notes.append(Note("assumed", _describe_overlap(runs[-1], segment), subject))
            segment = segment.between(last.end_ns + round(0.5e9 / last.rate_hz), segment.end_ns)
            if not len(segment.samples):
                continue
        if runs and _continues(runs[-1][0], samples_in_run, segment):
            runs[-1].append(segment)
            samples_in_run += len(segment.samples)
        else:
            runs.append([segment])
            samples_in_run = len(segment.samples)
    joined = tuple(
        Segment(run[0].start_ns, run[0].rate_hz, np.concatenate([segment.samples for segment in run]))
        if len(run) > 1
        else run[0]
        for run in runs
    )
    if len(joined) > 1:
        notes.append(Note("missing", "there are gaps in the record", subject))
    if joined and all(segment.samples.min() == segment.samples.max() for segment in joined):
        notes.append(Note("missing", "the channel is dead: its samples never change", subject))
    return joined


def _continues(first: Segment, samples_in_run: int, segment: Segment) -> bool:
    """Tell whether a segment continues a run, counting from the run's `first` so that small tears cannot add up."""
    same_rate = abs(segment.rate_hz / first.rate_hz - 1) * len(segment.samples) < 0.25
    return same_rate and abs(first.index_of(segment.start_ns) - samples_in_run) < 0.5


def _describe_overlap(run: list[Segment], segment: Segment) -> str:
    overlapping = takewhile(lambda earlier: segment.index_of(earlier.end_ns) > -1, reversed(run))
    if all(_agree(earlier, segment) for earlier in overlapping):
        return "repeated samples are merged"
    return "overlapping records disagree, and the one that starts first is kept"


def _agree(first: Segment, second: Segment) -> bool:
    """Tell whether two segments have the same samples wherever they overlap."""
    half_ns = round(0.5e9 / second.rate_hz)
    ours = first.between(second.start_ns - half_ns, second.end_ns).samples
    theirs = second.between(first.start_ns - half_ns, first.end_ns).samples
    count = min(len(ours), len(theirs))
    return np.array_equal(ours[:count], theirs[:count])


def _finite_parts(segments: list[Segment], subject: str, notes: list[Note]) -> list[Segment]:
    parts = []
    for segment in segments:
        finite = np.isfinite(segment.samples)
        if finite.all():
            parts += [segment] if len(finite) else []
            continue
        notes.append(Note("assumed", "samples that are not numbers are treated as gaps", subject))
        edges = np.flatnonzero(np.diff(finite, prepend=False, append=False)).reshape(-1, 2)
        parts += [Segment(segment.time_of(int(i)), segment.rate_hz, segment.samples[i:stop]) for i, stop in edges]
    return parts
