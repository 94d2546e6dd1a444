"""The filter that chooses which events the queue shows."""

import operator
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import InputError
from phaselens.core.events.classification import EVENT_TYPES
from phaselens.core.notes import join_with_and
from phaselens.core.times import parse_iso
from phaselens.store.queue.columns import QueueColumns, needs_reading
from phaselens_engine.arrays import FloatArray

_Condition = Callable[[QueueColumns], NDArray[np.bool_]]
_OPERATORS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_SIGN = f"({'|'.join(_OPERATORS)})"
_COLUMNS = {
    "M": "magnitude",
    "depth": "depth_km",
    "lat": "latitude",
    "lon": "longitude",
    "score": "score",
    "time": "time",
    "type": "event_type",
    "RMS": "rms_s",
    "gap": "gap_deg",
    "ERH": "horizontal_error_km",
    "ERZ": "depth_error_km",
    "picks": "picks",
    "shift": "shift_km",
    "family": "family",
}
"""The column that each name in a comparison stands for. A column's own name will do as well."""
COMPARABLE = join_with_and(list(_COLUMNS))
"""The names that can be compared, for a sentence."""


class QueueFilter:
    """A filter on the queue: required words, words excluded by a leading minus, and comparisons like M>=3.

    Attributes:
        text: The filter as it was typed.
        needs_reading: Whether it is right only once every event has been read in full.

    Raises:
        InputError: If a comparison cannot be understood.
    """

    def __init__(self, text: str = "") -> None:
        self.text, self.needs_reading = " ".join(text.split()), False
        plain = self.text.replace("≥", ">=").replace("≤", "<=").replace("≠", "!=")
        self._conditions = list(map(self._parse, re.sub(f" ?{_SIGN} ?", r"\1", plain).split()))

    def passes(self, columns: QueueColumns) -> NDArray[np.bool_]:
        """Tell which events meet every condition."""
        passes = np.ones(len(columns), bool)
        for condition in self._conditions:
            passes &= condition(columns)
        return passes

    def _parse(self, word: str) -> _Condition:
        if comparison := re.fullmatch(rf"(\w+){_SIGN}(.*)", word):
            name, sign, text = comparison[1].lower(), comparison[2], comparison[3]
            column = next((column for key, column in _COLUMNS.items() if name in (key.lower(), column)), None)
            if column is None:
                raise InputError(f"{word}: you can compare only {COMPARABLE}")
            self.needs_reading |= needs_reading(column)
            return (
                _type_condition(word, sign, text) if column == "event_type" else _comparison(word, column, sign, text)
            )
        is_wanted = not word.startswith("-") or len(word) == 1
        sought = (word if is_wanted else word[1:]).casefold()
        types = [name for name in EVENT_TYPES if sought in name]
        self.needs_reading |= bool(types)
        return lambda columns: _has_word(columns, sought, types) == is_wanted


def _has_word(columns: QueueColumns, sought: str, types: list[str]) -> NDArray[np.bool_]:
    in_row = np.array([sought in words for words in columns.texts("words")], bool)
    return np.asarray(in_row | (columns["status"] == sought) | np.isin(columns["event_type"], types))


def _type_condition(word: str, sign: str, text: str) -> _Condition:
    """Return the test for the types whose names hold a text. An event of no stated type passes for an earthquake."""
    sought = text.casefold().replace("_", " ")
    types = [""] if sought == "none" else [name for name in EVENT_TYPES if sought and sought in name]
    if sign not in ("=", "!=") or not types:
        raise InputError(f"{word}: give part of an event type's name, as in type=blast, type!=earthquake or type=none")
    types += [""] if "earthquake" in types else []
    return lambda columns: np.isin(columns["event_type"], types, invert=sign == "!=")


def _comparison(word: str, column: str, sign: str, text: str) -> _Condition:
    if text.casefold() == "none" and sign in ("=", "!="):
        return lambda columns: np.isnan(columns[column]) == (sign == "=")
    try:
        limit = parse_iso(text) // 1000 if column == "time" else float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{word}: a number must follow, as in M>=3") from None
    return partial(_compare, column=column, compare=_OPERATORS[sign], limit=limit)


def _compare(columns: QueueColumns, column: str, compare: Callable[[Any, Any], Any], limit: float) -> NDArray[np.bool_]:
    values = columns[column]
    if column == "time":
        values = np.where(np.isnat(values), columns["listed_time_us"], values.astype("datetime64[us]").astype(np.int64))
    elif column == "longitude":
        values = np.where((values < -180) | (values >= 180), (values + 180) % 360 - 180, values)
    elif column == "magnitude":
        values = _as_shown(values)
    return np.asarray(compare(values, limit) & ~np.isnan(values))


def _as_shown(magnitudes: FloatArray) -> FloatArray:
    """Round magnitudes to one decimal as they are printed. Half way between two, numpy alone may round otherwise."""
    rounded, is_half_way = np.round(magnitudes, 1), np.abs(magnitudes * 10 % 1 - 0.5) < 1e-6
    rounded[is_half_way] = [round(value, 1) for value in magnitudes[is_half_way].tolist()]
    return rounded
