"""Merging one channel's pieces, from however many files, into segments that do not overlap."""

from dataclasses import replace

import numpy as np

from phaselens.core.channels import Defect, MaskedSpan, Segment, merge_masked_spans
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S

_SLIVER_NS = 10 * NS_PER_S


def merge_segments(
    pieces: list[Segment], subject: str, notes: list[Note]
) -> tuple[tuple[Segment, ...], tuple[MaskedSpan, ...]]:
    """Return a channel's segments in order of time, and the spans that its files flag as faulty."""
    kept, flags = _best_versions(pieces, subject, notes)
    return _joined(kept, subject, notes), merge_masked_spans(flags, NS_PER_S // 10)


def _best_versions(pieces: list[Segment], subject: str, notes: list[Note]) -> tuple[list[Segment], list[MaskedSpan]]:
    """Return the pieces without what a higher version replaces, and the flags of what is kept.

    Quality control often corrects the clock. So where the versions differ, what is left of the lower one has a
    questionable time, and a sliver that the shift has left at an end is dropped.
    """
    kept, flags = list[Segment](), list[MaskedSpan]()
    for piece in sorted((piece for piece in pieces if len(piece.samples)), key=lambda piece: -piece.version):
        better = [k for k in kept if k.version > piece.version > 0 and k.start_ns <= piece.end_ns]
        better = [other for other in better if piece.start_ns <= other.end_ns]
        parts = [piece]
        for other in better:
            parts = [rest for part in parts for rest in part.without(other.start_ns, other.end_ns)]
        if not all(_agree(other, piece) for other in better):
            notes.append(Note("assumed", "two versions of the record differ, and the higher quality counts", subject))
            parts = [part for part in parts if part.end_ns - part.start_ns > _SLIVER_NS]
            flags += [MaskedSpan(part.start_ns, part.end_ns, Defect.TIMING) for part in parts]
        kept += [replace(part, version=piece.version) for part in parts]
        flags += [
            replace(flag, start_ns=max(flag.start_ns, part.start_ns), end_ns=min(flag.end_ns, part.end_ns))
            for part in parts
            for flag in piece.flags
            if flag.overlaps(part.start_ns, part.end_ns)
        ]
    return kept, flags


def _joined(pieces: list[Segment], subject: str, notes: list[Note]) -> tuple[Segment, ...]:
    """Return the pieces in order, with repeats dropped and abutting pieces joined. Gaps stay gaps."""
    runs: list[list[Segment]] = []
    for piece in sorted(_finite_parts(pieces, subject, notes), key=lambda s: (s.start_ns, -len(s.samples))):
        last = runs[-1][-1] if runs else None
        if last and last.index_of(piece.start_ns) < len(last.samples) - 0.5:
            notes.append(Note("assumed", _overlap_text(runs[-1], piece), subject))
            piece = piece.between(last.end_ns + round(0.5e9 / last.rate_hz), piece.end_ns)
            if not len(piece.samples):
                continue
        if runs and _continues(runs[-1], piece):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    segments = tuple(
        Segment(run[0].start_ns, run[0].rate_hz, np.concatenate([piece.samples for piece in run]))
        if len(run) > 1
        else run[0]
        for run in runs
    )
    if len(segments) > 1:
        notes.append(Note("missing", "there are gaps in the record", subject))
    if segments and all(segment.samples.min() == segment.samples.max() for segment in segments):
        notes.append(Note("missing", "the channel is dead: its samples never change", subject))
    return segments


def _continues(run: list[Segment], piece: Segment) -> bool:
    """Tell whether a piece continues a run, counting from the run's start so that small tears cannot add up."""
    count = sum(len(part.samples) for part in run)
    same_rate = abs(piece.rate_hz / run[0].rate_hz - 1) * len(piece.samples) < 0.25
    return same_rate and abs(run[0].index_of(piece.start_ns) - count) < 0.5


def _overlap_text(run: list[Segment], piece: Segment) -> str:
    if all(_agree(earlier, piece) for earlier in run):
        return "repeated samples are merged"
    return "overlapping records disagree, and the one that starts first is kept"


def _agree(first: Segment, second: Segment) -> bool:
    """Tell whether two pieces have the same samples wherever they overlap."""
    half_ns = round(0.5e9 / second.rate_hz)
    ours = first.between(second.start_ns - half_ns, second.end_ns).samples
    theirs = second.between(first.start_ns - half_ns, first.end_ns).samples
    count = min(len(ours), len(theirs))
    return np.array_equal(ours[:count], theirs[:count])


def _finite_parts(pieces: list[Segment], subject: str, notes: list[Note]) -> list[Segment]:
    parts = []
    for piece in pieces:
        finite = np.isfinite(piece.samples)
        if finite.all():
            parts += [piece] if len(finite) else []
            continue
        notes.append(Note("assumed", "samples that are not numbers are treated as gaps", subject))
        edges = np.flatnonzero(np.diff(finite, prepend=False, append=False)).reshape(-1, 2)
        parts += [Segment(piece.time_of(int(a)), piece.rate_hz, piece.samples[a:b]) for a, b in edges]
    return parts
