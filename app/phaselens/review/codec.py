"""Our frozen records as JSON. A field that is absent takes its default, so fields can be added."""

from dataclasses import fields, is_dataclass
from typing import Any

from phaselens.data.picks import Pick
from phaselens.data.records import ChannelId, Origin
from phaselens.review.filters import Filter
from phaselens.review.items import (
    Amplitude,
    Change,
    Magnitude,
    Mechanism,
    Quality,
    Solution,
    StationMagnitude,
    Use,
    Verdict,
)
from phaselens.review.view import View
from phaselens_engine.source.uncertainty import Ellipse

# These names are in users' files: never change one.
_KINDS: dict[str, type] = {
    "amplitude": Amplitude,
    "change": Change,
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
    "view": View,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def encode(value: Any) -> Any:
    if is_dataclass(value):
        return {"is": _NAMES[type(value)]} | {f.name: encode(getattr(value, f.name)) for f in fields(value)}
    return [encode(part) for part in value] if isinstance(value, tuple | list) else value


def decode(value: Any) -> Any:
    """Raises ValueError for anything that `encode` could not have written."""
    if isinstance(value, list):
        return tuple(decode(part) for part in value)
    if not isinstance(value, dict):
        return value
    try:
        return _KINDS[value["is"]](**{name: decode(part) for name, part in value.items() if name != "is"})
    except (KeyError, TypeError) as error:
        raise ValueError(f"unknown record: {error}") from None
