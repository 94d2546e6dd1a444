"""One channel's pieces, from however many files, as a clean run of segments."""

import numpy as np

from phaselens.records.channels import Segment
from phaselens.records.notes import Note


def tidied(pieces: list[Segment], subject: str, notes: list[Note]) -> tuple[Segment, ...]:
    """In order, with repeats dropped and abutting pieces joined. Gaps stay gaps."""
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
    """Judged from the start of the run, so that small tears cannot add up to a wrong time."""
    count = sum(len(part.samples) for part in run)
    same_rate = abs(piece.rate_hz / run[0].rate_hz - 1) * len(piece.samples) < 0.25
    return same_rate and abs(run[0].index_of(piece.start_ns) - count) < 0.5


def _overlap_text(run: list[Segment], piece: Segment) -> str:
    for earlier in run:
        half_ns = round(0.5e9 / piece.rate_hz)
        ours = earlier.between(piece.start_ns - half_ns, piece.end_ns).samples
        theirs = piece.between(earlier.start_ns - half_ns, earlier.end_ns).samples
        count = min(len(ours), len(theirs))
        if not np.array_equal(ours[:count], theirs[:count]):
            return "overlapping records disagree, and the one that starts first is kept"
    return "repeated samples are merged"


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
