"""An event's row in the queue, and the filter that chooses among rows."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.events import Origin, ReviewStatus
from phaselens.core.events.event import format_title
from phaselens.core.times import format_date_time, parse_iso
from phaselens.io import regions
from phaselens.io.events.entry import EventEntry

_COMPARISON = re.compile(r"(\w+)(<=|>=|<|>|=)(.*)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


@dataclass(frozen=True, slots=True, eq=False)
class QueueRow:
    """An event's row in the queue, with its review's origin and magnitude where that has its own."""

    entry: EventEntry
    origin: Origin | None
    magnitude: float | None
    status: str
    notes: str
    is_out_of_date: bool

    @property
    def time_ns(self) -> int:
        """Return the origin time, or else the time under which the input lists the event."""
        return self.origin.time_ns if self.origin else self.entry.time_ns

    @property
    def region(self) -> str:
        """Return the input's name for the event, or else its Flinn-Engdahl region."""
        return regions.event_display_name(self.entry.region, self.origin or self.entry.epicentre)

    @property
    def title(self) -> str:
        """Return the event's time, magnitude and region on one line."""
        return format_title(self.time_ns, self.magnitude, self.region)

    @property
    def description(self) -> str:
        """Return the remarks on the event, followed by its region."""
        return "; ".join(filter(None, (self.remarks, self.region)))

    @property
    def remarks(self) -> str:
        """Return whether the event is out of date, the analyst's notes, and what is unusual about its records."""
        remarks = {
            "out of date": self.is_out_of_date,
            self.notes: bool(self.notes),
            "no waveforms": not self.entry.traces,
            "continuous records": self.entry.is_continuous and not self.region,
        }
        return "; ".join(remark for remark, applies in remarks.items() if applies)


def queue_row(
    entry: EventEntry, origin: Origin | None, magnitude: float | None, review: ReviewStatus, *, is_out_of_date: bool
) -> QueueRow:
    """Return an event's row. A detection that nobody has reviewed has the status "automatic"."""
    status = "automatic" if review.status == "new" and entry.score is not None else review.status
    return QueueRow(entry, origin, magnitude, status, review.notes, is_out_of_date)


_VALUES: dict[str, Callable[[QueueRow], float | None]] = {
    "m": lambda row: None if row.magnitude is None else round(row.magnitude, 1),
    "depth": lambda row: row.origin.depth_km if row.origin else None,
    "lat": lambda row: row.origin.latitude if row.origin else None,
    "lon": lambda row: (row.origin.longitude + 180) % 360 - 180 if row.origin else None,
    "score": lambda row: row.entry.score,
    "time": lambda row: row.time_ns,
}


class QueueFilter:
    """A filter on the queue: required words, words excluded by a leading minus, and comparisons like M>=3."""

    def __init__(self, text: str = "") -> None:
        self.text = " ".join(text.split())
        words = re.sub(r" ?(<=|>=|<|>|=) ?", r"\1", self.text.replace("≥", ">=").replace("≤", "<=")).split()
        self._conditions = [_parse_condition(word) for word in words]

    def passes(self, row: QueueRow) -> bool:
        """Tell whether a row meets every condition."""
        return all(condition(row) for condition in self._conditions)


def _parse_condition(word: str) -> Callable[[QueueRow], bool]:
    if comparison := _COMPARISON.fullmatch(word):
        name, sign, text = comparison[1].lower(), comparison[2], comparison[3]
        if name not in _VALUES:
            raise InputError(f"{word}: what can be compared is M, depth, lat, lon, score and time")
        try:
            limit = parse_iso(text) if name == "time" else float(text.replace(",", "."))
        except ValueError:
            raise InputError(f"{word}: a number must follow, as in M>=3") from None
        return lambda row: (value := _VALUES[name](row)) is not None and _OPERATORS[sign](value, limit)
    is_wanted = not word.startswith("-") or len(word) == 1
    sought = (word if is_wanted else word[1:]).casefold()
    return lambda row: (
        (sought in f"{format_date_time(row.time_ns)} {row.status} {row.description}".casefold()) == is_wanted
    )
