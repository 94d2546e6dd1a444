"""How an event stands in the queue, and the filter that chooses among events by that."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.times import date_and_time, parse_iso
from phaselens.io import regions
from phaselens.io.events.entry import EventEntry

_COMPARISON = re.compile(r"(\w+)(<=|>=|<|>|=)(.*)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


@dataclass(frozen=True, slots=True, eq=False)
class Listing:
    """With the review's origin and magnitude, where it has its own."""

    entry: EventEntry
    origin: Origin | None
    magnitude: float | None
    status: str
    notes: str
    is_out_of_date: bool

    @property
    def time_ns(self) -> int:
        return self.origin.time_ns if self.origin else self.entry.time_ns

    @property
    def region(self) -> str:
        return regions.named(self.entry.region, self.origin or self.entry.epicentre)

    @property
    def title(self) -> str:
        size = "" if self.magnitude is None else f"M{self.magnitude:.1f}"
        return "  ".join(filter(None, (date_and_time(self.time_ns), size, self.region)))

    @property
    def about(self) -> str:
        return "; ".join(filter(None, (self.remarks, self.region)))

    @property
    def remarks(self) -> str:
        entry = self.entry
        parts = ("out of date" * self.is_out_of_date, self.notes, "no waveforms" * (not entry.traces))
        return "; ".join(filter(None, (*parts, "continuous records" * (entry.is_continuous and not self.region))))


_VALUES: dict[str, Callable[[Listing], float | None]] = {
    "m": lambda one: None if one.magnitude is None else round(one.magnitude, 1),
    "depth": lambda one: one.origin.depth_km if one.origin else None,
    "lat": lambda one: one.origin.latitude if one.origin else None,
    "lon": lambda one: (one.origin.longitude + 180) % 360 - 180 if one.origin else None,
    "score": lambda one: one.entry.score,
    "time": lambda one: one.time_ns,
}


class QueueFilter:
    """Words that an event's row must hold, or with a minus must not; and comparisons, like M>=3. All must be met."""

    def __init__(self, text: str = "") -> None:
        self.text = " ".join(text.split())
        words = re.sub(r" ?(<=|>=|<|>|=) ?", r"\1", self.text.replace("≥", ">=").replace("≤", "<=")).split()
        self._tests = [_test(word) for word in words]

    def passes(self, listing: Listing) -> bool:
        return all(test(listing) for test in self._tests)


def _test(word: str) -> Callable[[Listing], bool]:
    if comparison := _COMPARISON.fullmatch(word):
        name, sign, text = comparison[1].lower(), comparison[2], comparison[3]
        if name not in _VALUES:
            raise InputError(f"{word}: what can be compared is M, depth, lat, lon, score and time")
        try:
            limit = parse_iso(text) if name == "time" else float(text.replace(",", "."))
        except ValueError:
            raise InputError(f"{word}: a number must follow, as in M>=3") from None
        return lambda one: (value := _VALUES[name](one)) is not None and _OPERATORS[sign](value, limit)
    is_wanted = not word.startswith("-") or len(word) == 1
    sought = word.casefold()[not is_wanted :]
    return lambda one: (sought in f"{date_and_time(one.time_ns)} {one.status} {one.about}".casefold()) == is_wanted
