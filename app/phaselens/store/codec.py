"""Our frozen records as JSON. A field that is absent takes its default, so fields can be added."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache, lru_cache
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.events.edits import Change
from phaselens.core.events.items import EventRemoval, EventStart, Preference, ReviewStatus
from phaselens.core.events.magnitudes import Amplitude, Magnitude, StationMagnitude
from phaselens.core.events.mechanisms import Mechanism, WaveformFit
from phaselens.core.events.origins import Arrival, Origin, OriginQuality
from phaselens.core.events.picks import Pick
from phaselens.core.filters import Filter
from phaselens_engine.source import Ellipse

# These names are in users' files: never change one.
_KINDS: dict[str, type] = {
    "amplitude": Amplitude,
    "change": Change,
    "choice": Preference,
    "removal": EventRemoval,
    "start": EventStart,
    "ellipse": Ellipse,
    "magnitude": Magnitude,
    "quality": OriginQuality,
    "station magnitude": StationMagnitude,
    "use": Arrival,
    "channel": ChannelId,
    "filter": Filter,
    "mechanism": Mechanism,
    "origin": Origin,
    "pick": Pick,
    "solution": Origin,
    "verdict": ReviewStatus,
    "waveform fit": WaveformFit,
}
_STORED_NAMES: dict[type, dict[str, str]] = {
    Amplitude: {"value": "metres", "extremes": "swing", "rejection_reason": "flaw"},
    Magnitude: {"uncertainty": "spread"},
    Origin: {"rejection_reason": "objection"},
    OriginQuality: {"arrivals": "uses", "warning": "doubt", "fixed": "holds"},
    WaveformFit: {"has_moment": "has_size", "variance_reduction": "explained", "warnings": "doubts"},
}
_NOT_STORED: dict[type, tuple[str, ...]] = {
    Amplitude: ("imported", "pick_id", "type"),
    Magnitude: ("imported",),
    Mechanism: ("imported", "moment_nm", "centroid", "duration_s"),
    OriginQuality: ("used_picks",),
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
        record = {"is": self._names[kind]}
        if kind is Origin and value.id:
            record, names = {"is": "solution", "origin": self.encode(value.hypocentre)}, names[4:9]
        elif kind is Origin:
            record, names = {"is": "origin"}, names[:4]
        stored_names = _STORED_NAMES.get(kind, {})
        for name in (name for name in names if name not in _NOT_STORED.get(kind, ())):
            part = getattr(value, name)
            record[stored_names.get(name, name)] = part if type(part) in _PLAIN else self.encode(part)
        return record

    def decode(self, value: Any) -> Any:
        """Raises ValueError for anything that `encode` could not have written."""
        if isinstance(value, list):
            return tuple(self.decode(part) for part in value)
        if not isinstance(value, dict):
            return value
        try:
            kind = self._kinds[value["is"]]
            names = {stored: name for name, stored in _STORED_NAMES.get(kind, {}).items()}
            parts = {str(names.get(name, name)): self.decode(part) for name, part in value.items() if name != "is"}
            return replace(parts.pop("origin"), **parts) if value["is"] == "solution" else kind(**parts)
        except (KeyError, TypeError) as error:
            raise ValueError(f"unknown record: {error}") from None

    def as_json(self, value: Any) -> str:
        return "".join(self.json_pieces(value))

    def json_pieces(self, value: Any) -> Iterator[str]:
        """The JSON of what `encode` gives, a record at a time: in one go, it would keep every other thread waiting.

        The text of the last few long tuples is kept, so another thread can write an origin's arrivals beforehand.
        """
        if isinstance(value, list):
            yield from self._between("[", (("", part) for part in value), "]")
        elif isinstance(value, dict):
            yield from self._between("{", ((f"{json.dumps(key)}: ", part) for key, part in value.items()), "}")
        elif not _holds_many(value) or not isinstance(value, tuple):
            yield json.dumps(self.encode(value))
        else:
            yield _kept_text(self, _TheSame(value))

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
    return record


def _holds_many(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return len(value) > _MANY
    kind: type = type(value)
    parts = (getattr(value, name) for name in _field_names(kind))
    return any(_holds_many(part) for part in parts if type(part) not in _PLAIN)


_USUAL = Codec({})
encode, decode = _USUAL.encode, _USUAL.decode
