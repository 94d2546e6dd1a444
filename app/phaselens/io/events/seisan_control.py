"""What an S-file means beside the STATION0.HYP that it is located with."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.quakeml.datums import below_sea_level
from phaselens.io.read_result import EventSource, ObsPyEvent, ReadResult, SeisanControl

_NAME = re.compile(r"STATION(.)\.HYP", re.IGNORECASE)
_STATION = re.compile(rb"(?m)^ (\S.{4})")
Controls = Mapping[Path, SeisanControl]


def apply_seisan_controls(found: ReadResult, controls_in: Callable[[Path], Controls]) -> None:
    """Give each Nordic event the datum, the held coordinates and the confidence level of its station file.

    `controls_in` reads the station files in a folder, so that an S-file means the same when it is opened alone.
    """

    @cache
    def ranked(folder: Path, letter: str) -> list[tuple[Path, SeisanControl]]:
        is_known = any(path.parent == folder for path in found.seisan_controls)
        controls = {**found.seisan_controls, **({} if is_known else controls_in(folder))}
        fitting = [(path, control) for path, control in controls.items() if _letter_of(path) == letter]
        return sorted(fitting, key=lambda pair: _remoteness(pair[0].parent, folder))

    for at, source in enumerate(found.events):
        if not source.nordic_text:
            continue
        letter = source.nordic_text[20:21].decode("latin-1").strip().upper() or "0"
        for path, control in ranked(source.path.parent, letter):
            if path.parent == source.path.parent or _lists_its_stations(control, source):
                found.events[at] = _controlled(source, control)
                if datum_m := round(1000 * found.events[at].datum_km):
                    text = f"the S-files count depth from {datum_m:,} m above sea level, by TEST(40); it is converted"
                    note = Note("changed", text, path.name)
                    found.notes += [note] * (note not in found.notes[-8:])
                break


def _letter_of(path: Path) -> str:
    """Return the letter by which column 21 of an S-file's first line chooses this station file."""
    named = _NAME.fullmatch(path.name)
    return named[1].upper() if named else "0"


def _remoteness(control_folder: Path, event_folder: Path) -> tuple[int, int]:
    """Order folders by how much of the event's path they share, and then those above it before those beside it."""
    shared = sum(event_folder.is_relative_to(folder) for folder in (control_folder, *control_folder.parents))
    return -shared, len(control_folder.parts) - shared


def _lists_its_stations(control: SeisanControl, source: EventSource) -> bool:
    """Return whether the file has a station of the event, or the event is a header with no phases."""
    phases = source.nordic_text.partition(b" STAT ")[2] or source.nordic_text.partition(b"\n")[2]
    codes = {code.strip().decode("latin-1") for code in _STATION.findall(phases)}
    return not codes or not codes.isdisjoint(control.stations)


def _controlled(source: EventSource, control: SeisanControl) -> EventSource:
    held_depth_km = control.trial_depth_km if control.free_coordinates == -2 else None
    source = replace(
        source,
        document=partial(_document, source.document, control),
        confidence=control.confidence,
        held_depth_km=held_depth_km if source.held_depth_km is None else source.held_depth_km,
    )
    # HYP locates a distant event in a global model, where the datum plays no part.
    return source if source.nordic_text[21:22] == b"D" else below_sea_level(source, control.datum_km)


def _document(document: Callable[[], ObsPyEvent], control: SeisanControl) -> ObsPyEvent:
    event = document()
    for origin in event.origins[:1]:
        errors = (origin.time_errors, origin.latitude_errors, origin.longitude_errors, origin.depth_errors)
        for stated in (*errors, origin.origin_uncertainty):
            if stated is not None and stated.confidence_level is not None:
                stated.confidence_level = control.confidence
        if control.free_coordinates in (0, 1, 2):
            origin.depth_type = "operator assigned"
        if control.free_coordinates in (0, 1):
            origin.epicenter_fixed = True
        if control.free_coordinates == 0:
            origin.time_fixed = True
    return event
