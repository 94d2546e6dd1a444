"""One station's records of many events, aligned by correlation, and how far each event's pick is out of line."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from phaselens.core.events import Pick
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens.processing.template_matching import SURE_COEFFICIENT, TemplateMatch, TemplateWindow
from phaselens.processing.traces.trace import Trace
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.similar.row_records import RowReader, RowRecord, wave_pick
from phaselens_engine.arrays import FloatArray

MAX_ROWS = 500
_MAX_TEMPLATES = 6
"""How many records are tried as the template, if the open event's is like no other."""
_OUTLIER_MADS = 4.5
"""Three standard deviations, in median absolute deviations."""
_MIN_OUTLIER_SAMPLES = 2.5


@dataclass(frozen=True, slots=True)
class RowAlignment:
    """The records of one wave at one station, each with its match to the others if it has one."""

    station_id: str
    wave: str
    period_s: float
    """The period at the centre of the band, by which the time axis is sized."""
    sample_s: float
    records: tuple[RowRecord, ...]
    matches: tuple[TemplateMatch | None, ...]


@dataclass(frozen=True, slots=True)
class AlignedRow:
    """An event's row, with its pick as it is now.

    Attributes:
        entry: The event.
        trace: Its record; None if it has none.
        match: Its correlation with the other rows.
        zero_ns: Its time at zero on the axis: where the picks of all rows fall if it is aligned, or else its own guess.
        pick: Its pick of the wave.
        offset_s: How much later than zero that is; None unless it has a pick and is aligned, and so is another row.
        is_out_of_line: Whether the offset is far beyond the scatter of the others.
        remark: What else is to be said of it.
    """

    entry: EventEntry
    trace: Trace | None
    match: TemplateMatch | None
    zero_ns: int
    pick: Pick | None
    offset_s: float | None
    is_out_of_line: bool
    remark: str

    @property
    def is_aligned(self) -> bool:
        """Tell whether the row is placed by its correlation."""
        return self.match is not None and self.match.is_trusted

    @property
    def warning(self) -> str:
        """Return "reversed", or "ambiguous" if it may be aligned a cycle off; nothing if it is neither."""
        if not (self.match and self.is_aligned):
            return ""
        return "reversed" if self.match.is_reversed else "ambiguous" if self.match.is_ambiguous else ""


def wave_of(review: Review) -> str:
    """Return the wave that the rows show: S while a branch of it is armed, and else P."""
    return direct_wave(review.view.armed) or "P"


class AlignedEvents:
    """The events that are shown as rows, with their last alignment.

    The rows follow the open event's station, component, armed wave, rotation, filter and instrument. No edit of a pick
    aligns them again, so that they hold still while picks are mended.
    """

    def __init__(self, session: Session, entries: Sequence[EventEntry]) -> None:
        self.session, self.entries = session, tuple(entries)
        self.last_visited: EventEntry | None = None
        """The row to which the analyst last went because its pick is out of line."""
        self._reader, self._lock = RowReader(session), threading.Lock()
        self._last: tuple[Hashable, RowAlignment] | None = None

    @staticmethod
    def inputs(review: Review) -> Hashable:
        """Return a key of all in the view that the alignment depends on."""
        view, sensor = review.view, review.sensor(review.view.station).name
        selection = review.entry, view.station, sensor, review.component, wave_of(review)
        return selection, view.rotation, review.filter, view.instrument

    def known_alignment(self, review: Review) -> RowAlignment | None:
        """Return the alignment for this view if it has been computed."""
        last = self._last
        return last[1] if last and last[0] == self.inputs(review) else None

    def align(self, review: Review) -> RowAlignment:
        """Read the records and align them, unless that has been done. This is for a snapshot, on a thread."""
        with self._lock:
            if alignment := self.known_alignment(review):
                return alignment
            station_id, wave = review.view.station, wave_of(review)
            band = review.filter or review.default_filter_at(station_id)
            records = self._reader.read(review, self.entries, wave, band)
            window = TemplateWindow.for_wave(wave, review.band, self._s_minus_p_s(review))
            matches = self._match_all(review, records, window)
            period_s, sample_s = 1 / review.band.frequency_hz, 1 / review.sensor(station_id).rate_hz
            alignment = RowAlignment(station_id, wave, period_s, sample_s, tuple(records), tuple(matches))
            self._last = self.inputs(review), alignment
            return alignment

    def _s_minus_p_s(self, review: Review) -> float | None:
        p_times, s_times = (self._reader.guesses_ns(review, self.entries, wave) for wave in "PS")
        intervals_ns = [s[0] - p[0] for p, s in zip(p_times, s_times, strict=True) if p and s]
        return median(intervals_ns) / NS_PER_S if intervals_ns else None

    def _match_all(
        self, review: Review, records: Sequence[RowRecord], window: TemplateWindow
    ) -> list[TemplateMatch | None]:
        """Match the records to the open event's, and then each to the stack of the others that are like that."""
        matches: list[TemplateMatch | None] = [None] * len(records)
        usable = sorted((one for one in records if one.matched), key=lambda one: one.entry is not review.entry)
        for number, first in enumerate(usable[:_MAX_TEMPLATES]):
            found = _match_to_one(review, records, window, first)
            sure_count = sum(match.coefficient >= SURE_COEFFICIENT for match in found if match)
            if (sure_count if number else _trusted_count(found)) > 1:  # each is also its own match
                return _match_to_stack(review, records, window, self._centred(review, records, found))
            if number == 0:
                matches = [None if one is first else match for one, match in zip(records, found, strict=True)]
        return matches

    def _centred(
        self, review: Review, records: Sequence[RowRecord], matches: Sequence[TemplateMatch | None]
    ) -> list[TemplateMatch | None]:
        """Move the matches to where most picks are, as the template may have been cut at a wrong one."""
        picks = [wave_pick(self.session, review, one.entry, review.view.station, wave_of(review)) for one in records]
        shift_ns = round(median(_lags_ns(picks, matches).values() or [0]))
        return [match and replace(match, time_ns=match.time_ns + shift_ns) for match in matches]

    def rows(self, review: Review, alignment: RowAlignment) -> list[AlignedRow]:
        """Return the rows of an alignment, with the picks as they are now."""
        picks = self._picks(review, alignment)
        lags_ns = _lags_ns(picks, alignment.matches)
        usual_ns = round(median(lags_ns.values() or [0]))
        offsets_s = {row: (lag_ns - usual_ns) / NS_PER_S for row, lag_ns in lags_ns.items() if len(lags_ns) > 1}
        # Of two picks, neither can be told to be the wrong one, so they have no scatter to be judged by.
        scatter_s = median(map(abs, offsets_s.values())) if len(offsets_s) > 2 else 0
        limit_s = max(_OUTLIER_MADS * scatter_s, _MIN_OUTLIER_SAMPLES * alignment.sample_s)
        rows = []
        for row, (record, match, pick) in enumerate(zip(alignment.records, alignment.matches, picks, strict=True)):
            zero_ns = match.time_ns + usual_ns if match and match.is_trusted else next(iter(record.guesses_ns), 0)
            offset_s = offsets_s.get(row)
            is_out_of_line = abs(offset_s or 0) > limit_s
            rows.append(
                AlignedRow(record.entry, record.shown, match, zero_ns, pick, offset_s, is_out_of_line, record.remark)
            )
        return rows

    def time_in_line_ns(self, review: Review, alignment: RowAlignment, row: int) -> int | None:
        """Return where the other rows' picks fall on a row's record; None if it or every picked row is not aligned."""
        lags_ns, match = _lags_ns(self._picks(review, alignment), alignment.matches), alignment.matches[row]
        others = [lag_ns for other, lag_ns in lags_ns.items() if other != row]
        return match.time_ns + round(median(others)) if match and match.is_trusted and others else None

    def _picks(self, review: Review, alignment: RowAlignment) -> list[Pick | None]:
        return [wave_pick(self.session, review, entry, alignment.station_id, alignment.wave) for entry in self.entries]


def _lags_ns(picks: Sequence[Pick | None], matches: Sequence[TemplateMatch | None]) -> dict[int, int]:
    """Return, by row, how much later than its match each pick of an aligned record is."""
    pairs = enumerate(zip(picks, matches, strict=True))
    return {row: pick.time_ns - match.time_ns for row, (pick, match) in pairs if pick and match and match.is_trusted}


def _trusted_count(matches: Sequence[TemplateMatch | None]) -> int:
    return sum(match.is_trusted for match in matches if match)


def _match_to_one(
    review: Review, records: Sequence[RowRecord], window: TemplateWindow, first: RowRecord
) -> list[TemplateMatch | None]:
    """Match all records to one, cut at whichever of its guesses more of them are like."""
    assert first.matched
    attempts = []
    for onset_ns in first.guesses_ns:
        review.check()
        template = window.cut([first.matched], onset_ns)
        attempts.append([window.match(template, [r.matched], r.guesses_ns) if r.matched else None for r in records])
    return max(attempts, key=_trusted_count)


def _match_to_stack(
    review: Review, records: Sequence[RowRecord], window: TemplateWindow, matches: Sequence[TemplateMatch | None]
) -> list[TemplateMatch | None]:
    """Match each record to the stack of the other aligned ones, which has the polarity that most of them have."""
    shapes: dict[int, FloatArray] = {}
    for row, (record, match) in enumerate(zip(records, matches, strict=True)):
        if record.matched and match and match.is_trusted:
            shape = np.nan_to_num(window.cut([record.matched], match.time_ns))
            shapes[row] = shape * (-1 if match.is_reversed else 1) / (np.linalg.norm(shape) or 1)
    reversed_count = sum(match.is_reversed for match in matches if match)
    stack, sign = np.sum(list(shapes.values()), axis=0), -1 if 2 * reversed_count > len(shapes) else 1
    refined: list[TemplateMatch | None] = []
    for row, (record, match) in enumerate(zip(records, matches, strict=True)):
        review.check()
        guesses_ns = (match.time_ns,) if match and row in shapes else record.guesses_ns
        template = sign * (stack - shapes.get(row, 0))
        found = window.match(template, [record.matched], guesses_ns) if record.matched else None
        if found and match and row in shapes:
            # Each moves by its share of the difference, or else two records would only change places.
            found = replace(found, time_ns=found.time_ns - (found.time_ns - match.time_ns) // len(shapes))
        refined.append(found)
    return refined
