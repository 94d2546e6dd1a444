"""The function `read`, which loads a data set from files, folders and ObsPy objects."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.errors import InputError
from phaselens.core.events import Catalog, Event, Origin
from phaselens.core.events.items import LISTED_STATUSES
from phaselens.core.events.origins import parse_origin
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S, format_iso
from phaselens.core.waveforms import Waveforms
from phaselens.io.differential_time_input import DifferentialTimeFiles
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import MapLayer
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import Time, as_time_ns, check_type
from phaselens.processing.models import DefaultModel, ModelOrName, as_model
from phaselens.store.demos import scan_sources
from phaselens.store.project import Project
from phaselens_engine import EarthModel, load_model
from phaselens_engine.caching import cached_property

_SAME_EVENT_WITHIN_NS = 90 * NS_PER_S


@dataclass(frozen=True)
class Dataset:
    """The events, stations, waveforms and model that `read` returns. It is immutable and can be pickled.

    Attributes:
        catalog: The events in order of time, including their saved reviews. Records that belong to no earthquake appear
            as an event with no origin.
        stations: The stations' coordinates, responses and corrections.
        waveforms: The waveforms. Samples are read only when they are needed.
        model: The model given to `read`, or else the model file found with the data, or else iasp91. It is None if the
            data include several model files. A function that gets no model uses the event's model: the one in which the
            event was located, or else the model file found with it, or else iasp91. Passing `data.model` does the same,
            unless you gave `read` a model.
        notes: Notes on anything that was assumed, changed or skipped in reading.
        files: The files that something was read from.
        layers: The shapes in GeoJSON files, to lay over maps.
        withdrawn: By origin time, "rejected", "merged" or "discarded" for each event that was removed in a review.
        differential_time_files: The files from which `differential_times` are read. It is private.
    """

    catalog: Catalog
    stations: Stations
    waveforms: Waveforms
    model: EarthModel | None
    notes: tuple[Note, ...] = field(repr=False)
    files: frozenset[Path] = field(repr=False)
    layers: tuple[MapLayer, ...] = field(repr=False)
    withdrawn: Mapping[int, str] = field(repr=False)
    differential_time_files: DifferentialTimeFiles = field(default_factory=DifferentialTimeFiles, repr=False)

    @cached_property
    def differential_times(self) -> DifferentialTimes:
        """Return the times between the events in any of hypoDD's dt.cc files, which are read on first use."""
        return self.differential_time_files.read(self.catalog, self.stations)


def read(
    *sources: Any,
    model: ModelOrName = None,
    origin: Origin | str | None = None,
    event: Time | None = None,
    status: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = no_progress,
) -> Dataset:
    """Read events, stations and waveforms, together with the reviews that were saved for them.

    Formats are recognised by content, and folders and archives are searched throughout. Nothing is written in the data
    folders, and a file that cannot be read is named in the notes.

    Args:
        sources: Files and folders, or ObsPy's Stream, Trace, Inventory, Catalog and Event, in any mixture or in lists.
            The name of a demo, such as "demo", stands for its folder, unless a file or folder has that name.
        model: The velocity model to return, or its name or file; by default the model file found with the data, or else
            iasp91.
        origin: An origin that overrules those in the files, as "TIME,LAT,LON,DEPTH_KM". Only its event is read.
        event: The one event to read, by its number from 1, its time or its date; by default all.
        status: Only the events whose review has this status: "new", "in progress", "reviewed" or "rejected"; or
            "automatic", for those of the new events that are detections.
        out: The folder in which the reviews are kept, if not `phaselens-review` among the data.
        progress: A callback, called as `progress(done, total, text)` for the files and then for the events.

    Returns:
        The catalogue, stations, waveforms, default model and notes.

    Raises:
        InputError: If a path does not exist, nothing can be read, or no event matches `event` or `status`.
        EngineError: If the model cannot be read.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> len(data.catalog), list(data.stations)[:2], data.model.name
        (60, ['XX.LOC1', 'XX.LOC2'], 'iasp91')
    """
    for name, value in (("model", model), ("origin", origin)):
        if value is not None:
            check_type("read", name, value)
    model = as_model(model)
    project = open_project(*sources, origin=origin, out=out, progress=progress)
    return read_entries(project, chosen_entries(project, event, status), model, progress)


def read_entries(project: Project, entries: list[EventEntry], model: EarthModel | None, progress: Progress) -> Dataset:
    """Read some of a project's events in full, and return them with its stations and records."""
    events: list[Event] = []
    for event in project.read_events(entries):
        progress(len(events), len(entries), "Reading the events")
        events.append(event)

    dataset, waveforms, among_the_data = project.dataset, project.dataset.waveforms, project.folder_models.for_files()
    if waveforms:
        is_whole = len(entries) == len(dataset.entries)
        sharing = entries if is_whole else dict.fromkeys(e for entry in entries for e in project.neighbours_of(entry))
        origins, picks = project.origins_of(dataset.entries), project.picks_of(sharing)
        waveforms = replace(waveforms, other_origins=origins, other_picks=picks)
    return Dataset(
        catalog=Catalog(events),
        stations=dataset.stations,
        waveforms=waveforms,
        model=model or (None if among_the_data.candidate_files else DefaultModel(among_the_data.model or load_model())),
        notes=tuple(dict.fromkeys([*dataset.notes, *(note for one in events for note in one.notes)])),
        files=dataset.files,
        layers=tuple(dataset.layers),
        withdrawn=project.queue.withdrawn(),
        differential_time_files=DifferentialTimeFiles.of(dataset),
    )


def open_project(
    *sources: Any,
    origin: Origin | str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = no_progress,
) -> Project:
    """Scan the sources and find their reviews, without reading any event in full. The arguments are those of `read`."""
    flat = [one for source in sources for one in (source if isinstance(source, list | tuple) else [source])]
    flat = [Path(source).expanduser() if isinstance(source, str | os.PathLike) else source for source in flat]
    if not flat:
        raise InputError("there is nothing to read: give files, folders or ObsPy objects")
    folder, paths = None if out is None else Path(out), [source for source in flat if isinstance(source, Path)]
    if folder and folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder, so reviews cannot be kept there")
    given_origin = parse_origin(origin) if isinstance(origin, str) else origin and origin.hypocentre
    dataset = scan_sources(flat, given_origin, folder, progress)
    return Project(dataset, folder, out_only=not paths)


def chosen_entries(project: Project, event: Time | None, status: str | None) -> list[EventEntry]:
    """Return the entries that the arguments `event` and `status` of `read` select."""
    entries = project.dataset.entries
    if event is None:
        chosen = [entry for entry in entries if entry.given_origin] or entries
    else:
        chosen = [_entry_called(event, entries)]
    if status is None:
        return chosen
    if status not in LISTED_STATUSES:
        raise InputError(f"there is no status {status!r}: the choices are {', '.join(LISTED_STATUSES)}")
    marked = set(project.queue.with_status(status))
    if marked.isdisjoint(chosen):
        raise InputError(f"status {status}: no event is marked so")
    return [entry for entry in chosen if entry in marked]


def _entry_called(event: Time, entries: list[EventEntry]) -> EventEntry:
    """Return the event with this number, the only one of this date, or the one nearest to this time."""
    name = str(event)
    if name.isdecimal() and len(name) < 8:
        if not 1 <= int(name) <= len(entries):
            raise InputError(f"event {name}: the events are numbered 1 to {len(entries)}")
        return entries[int(name) - 1]
    time_ns = as_time_ns(event, "event")
    if len(same_day := [entry for entry in entries if format_iso(entry.time_ns)[:10] == name]) == 1:
        return same_day[0]
    nearest = min(entries, key=lambda entry: abs(entry.time_ns - time_ns))
    if abs(nearest.time_ns - time_ns) > _SAME_EVENT_WITHIN_NS:
        raise InputError(f"event {name}: no event then; the nearest is {nearest.title}")
    return nearest
