"""The application of a STATION0.HYP's options to the S-files that are located with it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.io.read_result import EventSource, ReadResult, SeisanControl
from phaselens.io.readers.events.datums import below_sea_level
from phaselens.io.readers.events.results import with_confidence, with_fixed

_NAME = re.compile(r"STATION(.)\.HYP", re.IGNORECASE)
_STATION = re.compile(rb"(?m)^ (\S.{4})")


def apply_seisan_controls(result: ReadResult, controls_in: Callable[[Path], Mapping[Path, SeisanControl]]) -> None:
    """Give each Nordic event the datum, the held coordinates and the confidence level of its station file.

    `controls_in` reads the station files in a folder, so that an S-file means the same when it is opened alone.
    """

    @cache
    def nearest_controls(folder: Path, letter: str) -> list[tuple[Path, SeisanControl]]:
        is_known = any(path.parent == folder for path in result.seisan_controls)
        controls = {**result.seisan_controls, **({} if is_known else controls_in(folder))}
        with_letter = [(path, control) for path, control in controls.items() if _letter_of(path) == letter]
        return sorted(with_letter, key=lambda pair: _folder_distance(pair[0].parent, folder))

    for index, source in enumerate(result.events):
        if not source.nordic_text:
            continue
        letter = source.nordic_text[20:21].decode("latin-1").strip().upper() or "0"
        for path, control in nearest_controls(source.path.parent, letter):
            if path.parent == source.path.parent or _lists_its_stations(control, source):
                result.events[index] = _with_control(source, control)
                if datum_m := round(1000 * result.events[index].datum_km):
                    text = f"the S-files count depth from {datum_m:,} m above sea level, by TEST(40); it is converted"
                    if (note := Note("changed", text, path.name)) not in result.notes[-8:]:
                        result.notes.append(note)
                break


def _letter_of(path: Path) -> str:
    """Return the letter by which column 21 of an S-file's first line chooses this station file."""
    named = _NAME.fullmatch(path.name)
    return named[1].upper() if named else "0"


def _folder_distance(control_folder: Path, event_folder: Path) -> tuple[int, int]:
    """Return a sort key: folders that share more of the event's path first, then those above it before those beside."""
    shared = sum(event_folder.is_relative_to(folder) for folder in (control_folder, *control_folder.parents))
    return -shared, len(control_folder.parts) - shared


def _lists_its_stations(control: SeisanControl, source: EventSource) -> bool:
    """Tell whether the file has a station of the event, or the event is a header with no phases."""
    phases = source.nordic_text.partition(b" STAT ")[2] or source.nordic_text.partition(b"\n")[2]
    codes = {code.strip().decode("latin-1") for code in _STATION.findall(phases)}
    return not codes or not codes.isdisjoint(control.stations)


def _with_control(source: EventSource, control: SeisanControl) -> EventSource:
    held_depth_km = control.trial_depth_km if control.free_coordinates == -2 else None
    source = replace(
        source,
        read=partial(_read_with_control, source.read, control),
        confidence=control.confidence,
        held_depth_km=held_depth_km if source.held_depth_km is None else source.held_depth_km,
    )
    # HYP locates a distant event in a global model, where the datum plays no part.
    return source if source.nordic_text[21:22] == b"D" else below_sea_level(source, control.datum_km)


def _read_with_control(read: Callable[[], Event], control: SeisanControl) -> Event:
    """Read an event, and give its first origin the station file's confidence level and fixed coordinates."""
    event, free = read(), control.free_coordinates
    if not event.origins:
        return event
    first = with_confidence(event.origins[0], control.confidence, control.confidence)
    first = with_fixed(first, depth=free in (0, 1, 2), epicentre=free in (0, 1), time=free == 0)
    return replace(event, origins=(first, *event.origins[1:]))
