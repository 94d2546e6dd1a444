"""Our frozen records as JSON. A field that is absent takes its default, so fields can be added."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cache, lru_cache
from typing import Any

from phaselens.records.channels import ChannelId
from phaselens.records.edits import Change
from phaselens.records.filters import Filter
from phaselens.records.items import (
    Amplitude,
    Choice,
    Magnitude,
    Mechanism,
    Quality,
    Removal,
    Solution,
    Start,
    StationMagnitude,
    Use,
    Verdict,
    WaveformFit,
)
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.progress import give_way
from phaselens_engine.source import Ellipse

# These names are in users' files: never change one.
_KINDS: dict[str, type] = {
    "amplitude": Amplitude,
    "change": Change,
    "choice": Choice,
    "removal": Removal,
    "start": Start,
    "ellipse": Ellipse,
    "magnitude": Magnitude,
    "quality": Quality,
    "station magnitude": StationMagnitude,
    "use": Use,
    "channel": ChannelId,
    "filter": Filter,
    "mechanism": Mechanism,
    "origin": Origin,
    "pick": Pick,
    "solution": Solution,
    "verdict": Verdict,
    "waveform fit": WaveformFit,
}


_PLAIN = frozenset((str, int, float, bool, type(None)))
_MANY = 200


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) else ()


class Codec:
    def __init__(self, kinds: Mapping[str, type]) -> None:
        """`kinds` are the records that a file holds besides the usual ones, by the name that it gives each."""
        self._kinds = {**_KINDS, **kinds}
        self._names = {kind: name for name, kind in self._kinds.items()}

    def encode(self, value: Any) -> Any:
        if isinstance(value, tuple | list):
            return [part if type(part) in _PLAIN else self.encode(part) for part in value]
        kind: type = type(value)
        if not (names := _field_names(kind)):
            return value
        give_way()
        record = {"is": self._names[kind]}
        for name in names:
            part = getattr(value, name)
            record[name] = part if type(part) in _PLAIN else self.encode(part)
        return record

    def decode(self, value: Any) -> Any:
        """Raises ValueError for anything that `encode` could not have written."""
        if isinstance(value, list):
            return tuple(self.decode(part) for part in value)
        if not isinstance(value, dict):
            return value
        give_way()
        try:
            return self._kinds[value["is"]](**{name: self.decode(part) for name, part in value.items() if name != "is"})
        except (KeyError, TypeError) as error:
            raise ValueError(f"unknown record: {error}") from None

    def as_json(self, value: Any) -> str:
        return "".join(self.json_pieces(value))

    def json_pieces(self, value: Any) -> Iterator[str]:
        """The JSON of what `encode` gives, a record at a time: in one go, it would keep every other thread waiting.

        The text of the last few long tuples is kept, so another thread can write an origin's arrivals beforehand.
        """
        give_way()
        if isinstance(value, list):
            yield from self._between("[", (("", part) for part in value), "]")
        elif isinstance(value, dict):
            yield from self._between("{", ((f"{json.dumps(key)}: ", part) for key, part in value.items()), "}")
        elif not _holds_many(value):
            yield json.dumps(self.encode(value))
        elif isinstance(value, tuple):
            yield _kept_text(self, _TheSame(value))
        else:
            kind: type = type(value)
            yield from self.json_pieces({"is": self._names[kind], **{n: getattr(value, n) for n in _field_names(kind)}})

    def _between(self, opening: str, parts: Iterable[tuple[str, Any]], closing: str) -> Iterator[str]:
        """Each part comes with the text that stands before it."""
        yield opening
        for number, (label, part) in enumerate(parts):
            yield f", {label}" if number else label
            yield from self.json_pieces(part)
        yield closing


@dataclass(frozen=True, slots=True)
class _TheSame:
    """A key that stands for one tuple, which is quicker than comparing thousands of records."""

    parts: tuple[Any, ...]

    def __hash__(self) -> int:
        return id(self.parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _TheSame) and other.parts is self.parts


@lru_cache(maxsize=8)
def _kept_text(codec: Codec, long: _TheSame) -> str:
    return codec.as_json(list(long.parts))


def from_json(text: str | bytes) -> Any:
    """As `json.loads`, which left to itself would keep every other thread waiting to the end."""
    return json.loads(text, object_hook=_after_giving_way)


def _after_giving_way(record: dict[str, Any]) -> dict[str, Any]:
    give_way()
    return record


def _holds_many(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return len(value) > _MANY
    kind: type = type(value)
    parts = (getattr(value, name) for name in _field_names(kind))
    return any(_holds_many(part) for part in parts if type(part) not in _PLAIN)


_USUAL = Codec({})
encode, decode = _USUAL.encode, _USUAL.decode
