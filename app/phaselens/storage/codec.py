"""Our frozen records as JSON. A field that is absent takes its default, so fields can be added."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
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


def as_json(value: Any) -> str:
    """As `json.dumps` gives it, but a record at a time: in one go, it would keep every other thread waiting."""
    give_way()
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return f"[{', '.join(map(as_json, value))}]"
    if isinstance(value, dict) and not _PLAIN.issuperset(map(type, value.values())):
        return "{" + ", ".join(f"{json.dumps(key)}: {as_json(part)}" for key, part in value.items()) + "}"
    return json.dumps(value)


_USUAL = Codec({})
encode, decode = _USUAL.encode, _USUAL.decode
