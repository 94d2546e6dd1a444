"""The conversion of frozen records to JSON and back, with their types checked by msgspec.

A record is a JSON object whose key "is" names its type. An absent field takes its default, so fields can be added. An
unknown field is an error, so that a file from a newer release is never saved again without it.
"""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import msgspec

from phaselens.core import events
from phaselens.core.channels import ChannelId
from phaselens.core.events import Arrival, Origin, Pick
from phaselens.core.events.spectra import SpectralReading, SpectralWindow
from phaselens.core.filters import Filter
from phaselens_engine.source import BruneFit, Ellipse, LocationDensity

# These tags are in users' files: never change one.
_RECORD_TYPES: dict[str, type] = {
    "amplitude": events.Amplitude,
    "brune fit": BruneFit,
    "change": events.Change,
    "channel": ChannelId,
    "choice": events.Preference,
    "classification": events.Classification,
    "density": LocationDensity,
    "direction": events.ArrivalDirection,
    "ellipse": Ellipse,
    "filter": Filter,
    "magnitude": events.Magnitude,
    "mechanism": events.Mechanism,
    "origin": Origin,
    "pick": Pick,
    "quality": events.OriginQuality,
    "removal": events.EventRemoval,
    "spectral reading": SpectralReading,
    "spectral window": SpectralWindow,
    "start": events.EventStart,
    "station magnitude": events.StationMagnitude,
    "use": Arrival,
    "verdict": events.ReviewStatus,
    "waveform fit": events.WaveformFit,
}
_STORED_NAMES: dict[str, dict[str, str]] = {
    "amplitude": {"value": "metres", "extremes": "swing", "rejection_reason": "flaw"},
    "identity": {"is_user_created": "is_own"},
    "magnitude": {"uncertainty": "spread", "type": "kind", "station_magnitudes": "stations", "input_digest": "basis"},
    "mechanism": {"polarity_count": "polarities", "misfit_count": "misfits", "input_digest": "basis"},
    "pick": {"lower_uncertainty_s": "earlier_s", "upper_uncertainty_s": "later_s"},
    "piece": {"input_digest": "basis", "coverage": "covered", "distant_count": "distant"},
    "quality": {
        "arrivals": "uses",
        "warning": "doubt",
        "fixed": "holds",
        "used_station_count": "stations",
        "input_digest": "basis",
    },
    "solution": {"rejection_reason": "objection"},
    "version": {"former_onsets": "earlier", "other_review_id": "review", "other_event": "event"},
    "view": {"synthetic_lags": "slides"},
    "waveform fit": {"has_moment": "has_size", "variance_reduction": "explained", "warnings": "doubts"},
}
"""By tag, the name in users' files of each field that has another name in the code."""
_STORED_FIELDS = {
    "amplitude": (
        "id channel time_ns metres period_s automatic rejected author created_ns kind swing flaw from_sensitivity "
        "spectrum"
    ),
    "magnitude": (
        "id value spread calibration origin_id stations author created_ns origin basis kind terms_digest "
        "corner_hz corner_error_hz"
    ),
    "mechanism": "id values author created_ns polarities misfits spread_deg origin model basis fit",
    "origin": "time_ns latitude longitude depth_km",
    "quality": (
        "model rms_s gap_deg stations ellipse shift_km uses remarks basis model_text left_out doubt holds density "
        "method"
    ),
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
        self._tags = {record_type: tag for tag, record_type in self._types.items()}
        self._types["solution"] = Origin
        self._keys = {tag: _stored_keys(tag, record_type) for tag, record_type in self._types.items()}
        self._stored_type = cache(self._make_stored_type)
        self._struct = cache(self._make_struct)

    def as_json(self, value: Any) -> str:
        """Return the JSON text of records, or of lists and dictionaries that hold them."""
        # msgspec's writer would turn NaN into null, and refuse NumPy's floats and the lone surrogates of file names.
        return json.dumps(value, default=self._as_dict)

    def decode(self, value: Any, expected: Any) -> Any:
        """Return parsed JSON as the expected type, such as `tuple[Pick, ...]`, or raise ValueError if it is not one."""
        try:
            return _as_dataclasses(msgspec.convert(value, self._stored_type(expected)))
        except msgspec.ValidationError as error:
            raise ValueError(f"unknown record: {error}") from None

    def _as_dict(self, record: Any) -> dict[str, Any]:
        if (tag := self._tags.get(type(record))) is None:
            raise TypeError(f"a {type(record).__name__} cannot be stored")
        tag = "solution" if tag == "origin" and record.id else tag
        return {"is": tag} | {key: getattr(record, name) for name, key in self._keys[tag].items()}

    def _make_stored_type(self, hint: Any) -> Any:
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

    def _make_struct(self, tag: str) -> type:
        """Return the struct for a tag. Unlike dataclasses, structs can be told apart in a union, and rename fields."""
        record_type, keys = self._types[tag], self._keys[tag]
        hints = get_type_hints(record_type)
        defaults = {field.name: field.default for field in fields(record_type) if field.default is not MISSING}
        types = {
            name: self._struct("origin") if name == "hypocentre" else self._stored_type(hints[name]) for name in keys
        }
        return msgspec.defstruct(
            record_type.__name__,
            [(name, types[name], defaults.get(name, msgspec.NODEFAULT)) for name in keys],
            namespace={"record_type": record_type},
            tag_field="is",
            tag=tag,
            rename=keys,
            kw_only=True,
            forbid_unknown_fields=True,
        )


def _as_dataclasses(value: Any) -> Any:
    """Return a value with each of its structs turned into the dataclass that it stands for."""
    if type(value) is tuple:
        return tuple(map(_as_dataclasses, value))
    record_type = getattr(value, "record_type", None)
    if record_type is None:
        return value
    if record_type in (Pick, Arrival):  # they come in thousands, and no digest tells their integers from floats
        return msgspec.convert(value, record_type, from_attributes=True)
    parts = {name: _as_dataclasses(part) for name, part in msgspec.structs.asdict(value).items()}
    return replace(parts.pop("hypocentre"), **parts) if "hypocentre" in parts else record_type(**parts)


def from_json(text: str | bytes) -> Any:
    """Parse JSON into lists, dictionaries and plain values, or raise ValueError."""
    try:
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, UnicodeError):  # only Python's own parser takes NaN, Infinity and lone surrogates
        return json.loads(text)


def _stored_keys(tag: str, record_type: type) -> dict[str, str]:
    """Return the JSON key of each stored field, by the field's name."""
    renamed = _STORED_NAMES.get(tag, {})
    keys = {field.name: renamed.get(field.name, field.name) for field in fields(record_type)}
    if tag in _STORED_FIELDS:
        keys = {name: key for name, key in keys.items() if key in _STORED_FIELDS[tag].split()}
    return {"id": "id", "hypocentre": "origin"} | keys if tag == "solution" else keys
