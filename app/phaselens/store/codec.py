"""The conversion of frozen records to JSON and back, with their types checked by msgspec.

A record is a JSON object whose key "is" names its type. An absent field takes its default, so fields can be added. An
unknown field is an error, so that a file from a newer release is never saved again without it.
"""

import json
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, replace
from functools import reduce
from operator import or_
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import msgspec

from phaselens.core.channels import ChannelId
from phaselens.core.events import (
    Amplitude,
    Arrival,
    Change,
    EventRemoval,
    EventStart,
    Magnitude,
    Mechanism,
    Origin,
    OriginQuality,
    Pick,
    Preference,
    ReviewStatus,
    StationMagnitude,
    WaveformFit,
)
from phaselens.core.filters import Filter
from phaselens_engine.source import Ellipse

# These tags are in users' files: never change one.
_RECORD_TYPES: dict[str, type] = {
    "amplitude": Amplitude,
    "change": Change,
    "channel": ChannelId,
    "choice": Preference,
    "ellipse": Ellipse,
    "filter": Filter,
    "magnitude": Magnitude,
    "mechanism": Mechanism,
    "origin": Origin,
    "pick": Pick,
    "quality": OriginQuality,
    "removal": EventRemoval,
    "start": EventStart,
    "station magnitude": StationMagnitude,
    "use": Arrival,
    "verdict": ReviewStatus,
    "waveform fit": WaveformFit,
}
_STORED_NAMES: dict[str, dict[str, str]] = {
    "amplitude": {"value": "metres", "extremes": "swing", "rejection_reason": "flaw"},
    "magnitude": {"uncertainty": "spread", "type": "kind"},
    "pick": {"lower_uncertainty_s": "earlier_s", "upper_uncertainty_s": "later_s"},
    "quality": {"arrivals": "uses", "warning": "doubt", "fixed": "holds"},
    "solution": {"rejection_reason": "objection"},
    "version": {"former_onsets": "earlier"},
    "waveform fit": {"has_moment": "has_size", "variance_reduction": "explained", "warnings": "doubts"},
}
"""By tag, the name in users' files of each field that has another name in the code."""
_STORED_FIELDS = {
    "amplitude": "id channel time_ns metres period_s automatic rejected author created_ns kind swing flaw",
    "magnitude": "id value spread calibration origin_id stations author created_ns origin basis kind",
    "mechanism": "id values author created_ns polarities misfits spread_deg origin model basis fit",
    "origin": "time_ns latitude longitude depth_km",
    "quality": "model rms_s gap_deg stations ellipse shift_km uses remarks basis model_text left_out doubt holds",
    "solution": "id author created_ns quality objection automatic",
    "station magnitude": "channel value amplitude_id",
    "use": "pick_id phase residual_s weight distance_deg azimuth_deg takeoff_deg station time_ns",
}
"""By tag, what is stored of the types whose other fields only describe an input file. The rest are stored whole."""


class Codec:
    """A converter between JSON and the records that one kind of file holds.

    An `Origin` is stored as an "origin" if it is only a hypocentre, and as a "solution" around one if it has an id.
    """

    def __init__(self, record_types: Mapping[str, type]) -> None:
        """Take the dataclasses that the file holds besides the usual ones, by their tags."""
        self._types = {**_RECORD_TYPES, **record_types}
        self._tags = {kind: tag for tag, kind in self._types.items()}
        self._types["solution"] = Origin
        self._keys = {tag: _stored_keys(tag, kind) for tag, kind in self._types.items()}
        self._structs: dict[str, type] = {}
        self._stored_types: dict[Any, Any] = {}
        self._nested: dict[type, tuple[type, list[str]]] = {}

    def as_json(self, value: Any) -> str:
        """Return the JSON text of records, or of lists and dictionaries that hold them."""
        # msgspec's writer would turn NaN into null, and refuse NumPy's floats and the lone surrogates of file names.
        return json.dumps(value, default=self._as_dict)

    def decode(self, value: Any, expected: Any) -> Any:
        """Return parsed JSON as the expected type, such as `tuple[Pick, ...]`, or raise ValueError if it is not one."""
        if expected not in self._stored_types:
            self._stored_types[expected] = self._stored_type(expected)
        try:
            return self._restored(msgspec.convert(value, self._stored_types[expected]))
        except msgspec.ValidationError as error:
            raise ValueError(f"unknown record: {error}") from None

    def _as_dict(self, record: Any) -> dict[str, Any]:
        if (tag := self._tags.get(type(record))) is None:
            raise TypeError(f"a {type(record).__name__} cannot be stored")
        tag = "solution" if tag == "origin" and record.id else tag
        return {"is": tag} | {key: getattr(record, name) for name, key in self._keys[tag].items()}

    def _stored_type(self, hint: Any) -> Any:
        """Return the type that msgspec checks a value against, in which a tagged struct stands for each dataclass."""
        if hint is Origin:
            return self._struct("origin") | self._struct("solution")
        if hint in self._tags:
            return self._struct(self._tags[hint])
        if hint is float:
            return int | float  # an integer must stay one, since identifiers are digests of reprs
        if get_origin(hint) is tuple:
            return tuple.__class_getitem__(tuple(map(self._stored_type, get_args(hint))))
        if isinstance(hint, UnionType):
            return reduce(or_, map(self._stored_type, get_args(hint)))
        return hint

    def _struct(self, tag: str) -> type:
        """Return the struct for a tag. Unlike dataclasses, structs can be told apart in a union, and rename fields."""
        if tag not in self._structs:
            kind, keys = self._types[tag], self._keys[tag]
            hints, defaults = get_type_hints(kind), {one.name: _default_of(one) for one in fields(kind)}
            types = {name: self._stored_type(hints[name]) for name in keys if name in hints}
            if tag == "solution":
                types["hypocentre"] = self._struct("origin")
            struct = msgspec.defstruct(
                kind.__name__,
                [(name, types[name], defaults.get(name, msgspec.NODEFAULT)) for name in keys],
                tag_field="is",
                tag=tag,
                rename=keys,
                kw_only=True,
                forbid_unknown_fields=True,
            )
            self._nested[struct] = kind, [name for name in keys if _holds_records(types[name])]
            self._structs[tag] = struct
        return self._structs[tag]

    def _restored(self, value: Any) -> Any:
        """Return a value with each of its structs turned into the dataclass that it stands for."""
        if type(value) is tuple:
            return tuple(map(self._restored, value))
        if type(value) not in self._nested:
            return value
        kind, nested_names = self._nested[type(value)]
        if kind in (Pick, Arrival):  # they come in thousands, and no digest tells their integers from floats
            return msgspec.convert(value, kind, from_attributes=True)
        parts = msgspec.structs.asdict(value)
        for name in nested_names:
            if parts[name]:
                parts[name] = self._restored(parts[name])
        return replace(parts.pop("hypocentre"), **parts) if "hypocentre" in parts else kind(**parts)


def from_json(text: str | bytes) -> Any:
    """Parse JSON into lists, dictionaries and plain values, or raise ValueError."""
    try:
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, UnicodeError):  # only Python's own parser takes NaN, Infinity and lone surrogates
        return json.loads(text)


def _stored_keys(tag: str, kind: type) -> dict[str, str]:
    """Return the JSON key of each stored field, by the field's name."""
    names = [one.name for one in fields(kind)]
    keys = {name: _STORED_NAMES.get(tag, {}).get(name, name) for name in names}
    if tag in _STORED_FIELDS:
        keys = {name: key for name, key in keys.items() if key in _STORED_FIELDS[tag].split()}
    return {"id": "id", "hypocentre": "origin"} | keys if tag == "solution" else keys


def _default_of(field: Field[Any]) -> Any:
    if field.default_factory is not MISSING:
        return msgspec.field(default_factory=field.default_factory)
    return msgspec.NODEFAULT if field.default is MISSING else field.default


def _holds_records(stored_type: Any) -> bool:
    return hasattr(stored_type, "__struct_fields__") or any(map(_holds_records, get_args(stored_type)))
