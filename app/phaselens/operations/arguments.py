"""The checks and conversions that the public functions share, so that a mistake in a call is named at once."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import wraps
from numbers import Integral
from typing import Any, ParamSpec, Protocol, TypeVar

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.events import Catalog, Event, Mechanism, Origin
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.stations import Stations
from phaselens.core.times import parse_iso
from phaselens.core.waveforms import Waveforms
from phaselens.operations.result import Result
from phaselens.processing.prediction.trial_source import TrialSource
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_tensor

P = ParamSpec("P")
T = TypeVar("T")


class _UTCDateTime(Protocol):
    @property
    def ns(self) -> int: ...


Time = str | int | datetime | np.datetime64 | _UTCDateTime
"""A time in UTC: ISO 8601 text, nanoseconds since 1970, a datetime, a datetime64 or ObsPy's UTCDateTime."""

_EXPECTED: dict[str, tuple[Any, str]] = {
    "event": (Event, "an Event, such as data.catalog[0]"),
    "stations": (Stations, "a Stations, such as data.stations"),
    "waveforms": (Waveforms, "a Waveforms, such as data.waveforms"),
    "model": (EarthModel | str | os.PathLike, "an EarthModel, a model's name or a file"),
    "origin": (Origin | str, 'an Origin, or text like "TIME,LAT,LON,DEPTH_KM"'),
    "filter": (Filter | str | None, 'text like "1-10" in Hz, or None'),
    "station": (str, "a NET.STA or a station code"),
    "sensors": (Mapping, "a dict of sensors' names by NET.STA"),
    "trial": (TrialSource, "a TrialSource, or None"),
    "settings": (Settings, "a Settings, or None for the user's"),
}
"""The type of each argument that means the same in every public function, and how a message describes it."""


def checks_types(function: Callable[P, T]) -> Callable[P, T]:
    """Make a public function raise a TypeError that says what to give, if a shared argument has the wrong type."""
    parameters = inspect.signature(function).parameters
    positional = [name for name, parameter in parameters.items() if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]
    usage = f"{function.__name__}({', '.join(positional)})"

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        for name, value in (*zip(positional, args, strict=False), *kwargs.items()):
            if name in _EXPECTED and name in parameters and value is not parameters[name].default:
                check_type(usage, name, value)
        return function(*args, **kwargs)

    return checked


def check_type(usage: str, name: str, value: object) -> None:
    """Raise TypeError unless a value suits the argument of this name. The message begins with `usage`."""
    types, description = _EXPECTED[name]
    if not isinstance(value, types):
        raise TypeError(f"{usage}: {name} must be {description}, not {_describe(value)}")


def as_events(events: Event | Iterable[Event]) -> list[Event]:
    """Return one event or many as a list, or raise TypeError."""
    is_collection = isinstance(events, Iterable) and not isinstance(events, Mapping)  # ObsPy's Event is a mapping
    items: list[Any] = list(events) if is_collection else [events]  # type: ignore[arg-type]
    for item in items:
        if not isinstance(item, Event):
            raise TypeError(f"events must be Events, such as data.catalog, not {_describe(item)}")
    return items


def as_time_ns(time: Time, name: str) -> int:
    """Return the time argument of this name in nanoseconds since 1970. A datetime with no zone is in UTC."""
    if time != time:  # NaT or NaN, as in the table row of an event with no origin
        raise InputError(f"{name} is {time}, which is not a time")
    if isinstance(time, str | date):
        return parse_iso(str(time))
    if isinstance(time, np.datetime64):
        return int(time.astype("datetime64[ns]").astype(np.int64))
    if isinstance(time_ns := getattr(time, "ns", time), Integral):
        return int(time_ns)
    kinds = "ISO 8601 text, a datetime, a datetime64, a UTCDateTime or whole nanoseconds since 1970"
    raise TypeError(f"{name} must be {kinds}, not {_describe(time)}")


def as_time_limits_ns(start: Time | None, end: Time | None) -> tuple[int | None, int | None]:
    """Return the arguments `start` and `end` in nanoseconds since 1970, or raise InputError if they are reversed."""
    start_ns = None if start is None else as_time_ns(start, "start")
    end_ns = None if end is None else as_time_ns(end, "end")
    if start_ns is not None and end_ns is not None and end_ns <= start_ns:
        raise InputError("The end must come after the start.")
    return start_ns, end_ns


def with_mechanism(event: Event, values: Sequence[float] | None) -> Event:
    """Return the event with a mechanism that overrules its own; unchanged if `values` is None."""
    if values is None:
        return event
    moment_tensor(values)  # raises if they are no mechanism
    newest_ns = max([0, *(m.created_ns for m in event.mechanisms), *(p.created_ns for p in event.preferences)])
    mechanism = Mechanism(new_id("mechanism"), tuple(map(float, values)), created_ns=newest_ns + 1000)
    return event.edited(put=[mechanism])


def _describe(value: object) -> str:
    """Return the type of a wrong argument, with a hint on the fix if the mistake is a common one."""
    name = type(value).__name__
    if type(value).__module__.startswith("obspy.core") and name != "UTCDateTime":
        return f"ObsPy's {name}; phaselens.read converts ObsPy's events, inventories and streams"
    if isinstance(value, Result):
        return f"{name}; give its `event`"
    return f"{name}; call it for each event in turn" if isinstance(value, Catalog) else name
