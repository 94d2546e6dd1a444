"""The scan that turns files, folders and ObsPy objects into a data set of events, stations and records."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.notes import Note, count_noun, report_lines
from phaselens.core.stations import Stations
from phaselens.core.waveforms import TraceSource, Waveforms
from phaselens.io.events.assembly import assemble
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.pick_assignment import group_picks_by_event
from phaselens.io.events.seisan_control import apply_seisan_controls
from phaselens.io.files.archives import Unpacker
from phaselens.io.files.folders import common_folder, display_name, find_files
from phaselens.io.metadata.channel_codes import join_components, match_codes_to_records, separate_by_file_name
from phaselens.io.metadata.inventory import build_stations, checked_corrections, note_conflicting_positions
from phaselens.io.metadata.station_codes import StationCodeMatcher
from phaselens.io.read_result import MapLayer, ReadResult, SeisanControl, StandalonePicks
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.readers.formats import scan_file
from phaselens.io.readers.stations.s_delays import add_s_delays
from phaselens.io.readers.waveforms.sds import index_whole_day, whole_days
from phaselens.jobs import Progress, no_progress
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, eq=False)
class DatasetIndex:
    """The events, stations, traces and models that a scan has found in the input, without any samples."""

    paths: tuple[Path, ...]
    """The files and folders that were opened; none if the input is only ObsPy objects."""
    root: Path
    """The deepest folder that holds all of `paths`, or else the working directory."""
    entries: list[EventEntry]
    """The events, in order of time."""
    stations: Stations
    notes: list[Note]
    files: frozenset[Path] = frozenset()
    """The files from which something was read."""
    traces: Sequence[TraceSource] = ()
    """All the traces, whether or not they belong to an event."""
    review_folders: Sequence[Path] = ()
    """The review folders inside the folders that were opened."""
    models: Sequence[Path] = ()
    """The files that hold a velocity model."""
    calibrations: Mapping[Path, str] = field(default_factory=dict)
    """The calibration of ML in each locator's file that has one."""
    coda: str = ""
    """The coefficients of the coda magnitude, from a locator's file."""
    layers: Sequence[MapLayer] = ()
    """The shapes to draw over the map."""
    differential_time_files: Sequence[Path] = ()
    """The dt.cc files, which `DifferentialTimeFiles` reads."""

    @cached_property
    def code_matcher(self) -> StationCodeMatcher:
        """Return the matcher of a pick's station code to the stations of the records and the station files."""
        recorded = (header.id for headers in self.stations.recorded.values() for header in headers)
        listed = (epoch.id for epochs in self.stations.epochs.values() for epoch in epochs)
        return StationCodeMatcher(recorded, listed)

    @property
    def waveforms(self) -> Waveforms:
        """Return a new index of all the records, with the windows of each event that is now in the queue."""
        epochs = (epoch for group in self.stations.epochs.values() for epoch in group)
        return Waveforms(
            [(trace, None) for trace in self.traces],
            self.root,
            {(entry.time_ns, entry.span_ns): tuple(entry.traces) for entry in self.entries},
            {epoch.id.station_id: epoch.coordinates for epoch in epochs if epoch.coordinates},
        )

    def waveforms_of(self, entry: EventEntry) -> Waveforms:
        """Return the records of one event, which need not be in the queue, without indexing those of the others."""
        windows = tuple(entry.traces)
        return Waveforms(windows, self.root, {(entry.time_ns, entry.span_ns): windows})

    def calibration_of(self, entry: EventEntry) -> str:
        """Return the only calibration of ML in the input, or else the one in the nearest folder above an event."""
        if len(set(self.calibrations.values())) < 2:
            return next(iter(self.calibrations.values()), "")
        by_folder = {path.parent: text for path, text in self.calibrations.items()}
        folders = (folder for source in entry.sources for folder in source.path.parents)
        return next((by_folder[folder] for folder in folders if folder in by_folder), "")


class ScanCache(Protocol):
    """A cache of what was found in each file when it was last scanned."""

    def recall(self, path: Path) -> ReadResult | None:
        """Return what a file held, or None if it is new or has changed."""

    def keep(self, path: Path, result: ReadResult, /) -> None:
        """Remember what a file holds."""

    def write(self) -> None:
        """Save the cache."""


def paths_among(sources: Sequence[object]) -> list[Path]:
    """Return those sources that are paths, as opposed to ObsPy objects."""
    return [Path(source) for source in sources if isinstance(source, str | os.PathLike)]


def check_paths(paths: Sequence[Path]) -> None:
    """Raise an InputError if a path does not exist."""
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")


def scan(
    sources: Sequence[object],
    origin: Origin | None = None,
    out: Path | None = None,
    progress: Progress = no_progress,
    index: ScanCache | None = None,
) -> DatasetIndex:
    """Scan paths and ObsPy's Stream, Trace, Inventory, Catalog and Event objects, and assemble their events.

    The objects count as files in the top folder, and are not changed. `origin` overrules that of the nearest event,
    and the folder `out` is not scanned. A source of any other type raises a TypeError.
    """
    check_paths(paths := paths_among(sources))
    paths = [path.resolve() if path.is_dir() else path.parent.resolve() / path.name for path in paths]
    root, result = common_folder(paths) if paths else Path.cwd(), ReadResult()
    files, review_folders = find_files(paths, root, out.resolve() if out else None, result.notes)
    files_read, picks = set[Path](), list[StandalonePicks]()
    for file, member, in_member in _scan_files(files, root, progress, index, result.notes):
        if not (in_member.is_only_named and member == file):
            files_read.add(file)
        result.extend(in_member)
        picks += group_picks_by_event(member, in_member)
    if objects := [source for source in sources if not isinstance(source, str | os.PathLike)]:
        from phaselens.io.readers.obspy_objects import scan_objects

        for name, in_object in scan_objects(objects, root):
            result.extend(_with_subject(display_name(name, root), in_object))
            picks += group_picks_by_event(name, in_object)
    _check_not_empty(result, ", ".join(map(str, paths[:3])) or "the objects that were given")
    apply_seisan_controls(result, _seisan_controls_in)
    join_components(result)
    separate_by_file_name(result, root)
    match_codes_to_records(result)
    note_conflicting_positions(result)
    add_s_delays(result)
    stations = build_stations(result, checked_corrections(result))
    entries = assemble(result, picks, origin)
    if not entries:
        raise InputError(f"found nothing to open in {root}. {'; '.join(report_lines(result.notes, limit=3)[:3])}")
    return DatasetIndex(
        tuple(paths),
        root,
        entries,
        stations,
        result.notes,
        files=frozenset(files_read),
        traces=result.traces,
        review_folders=review_folders,
        models=result.models,
        calibrations=result.calibrations,
        coda=result.coda_coefficients,
        layers=result.layers,
        differential_time_files=result.differential_time_files,
    )


def _check_not_empty(result: ReadResult, description: str) -> None:
    if result.traces or result.events or result.picks or result.numbered_locations:
        return
    causes = report_lines(result.notes, limit=3)[:3]
    if count := len({epoch.id.station_id for epoch in result.channels}):
        stations = count_noun(count, "station")
        causes.insert(0, f"There are only the metadata of {stations}; open them with their records")
    if result.differential_time_files:
        causes.insert(0, "A dt.cc only refers to events; open it with their phase file")
    raise InputError(f"found no waveforms or events in {description}" + (f". {'; '.join(causes)}" if causes else ""))


def _scan_files(
    files: Sequence[Path], root: Path, progress: Progress, index: ScanCache | None, notes: list[Note]
) -> Iterator[tuple[Path, Path, ReadResult]]:
    """Yield each readable file, the path scanned in it (the file itself, or an archive's member), and its contents."""
    unpacker, days = Unpacker(), whole_days(files)
    for done, path in enumerate(files):
        progress(done, len(files), f"Looking at {path.name}".encode(errors="replace").decode())
        if path in days:
            yield path, path, index_whole_day(path, days[path])
            continue
        if index and (cached := index.recall(path)):
            yield path, path, cached
            continue
        for member in _unpacked(path, display_name(path, root), unpacker, notes):
            if in_member := _scan_or_note(member, display_name(member, root), notes):
                if index and member == path:
                    index.keep(path, in_member)
                yield path, member, in_member
    if index:
        index.write()


def _scan_or_note(path: Path, name: str, notes: list[Note]) -> ReadResult | None:
    """Return what a file holds; or None if it cannot be read, with the reason added to `notes`."""
    in_file, problems = None, list[Note]()
    with problems_as_notes(name, problems):
        in_file = _with_subject(name, scan_file(path))
    (in_file.notes if in_file else notes).extend(problems)
    return in_file


def _with_subject(name: str, result: ReadResult) -> ReadResult:
    """Return a file's contents with each note only once, and with the file as the subject of those that have none."""
    return replace(result, notes=[replace(note, subject=note.subject or name) for note in dict.fromkeys(result.notes)])


def _unpacked(path: Path, name: str, unpacker: Unpacker, notes: list[Note]) -> list[Path]:
    """Return an archive's members, or else the file itself."""
    files, archive_notes = [], list[Note]()
    with problems_as_notes(name, notes):
        files = unpacker.unpack(path, archive_notes)
    notes += [replace(note, subject=name) for note in archive_notes]
    return files


def _seisan_controls_in(folder: Path) -> dict[Path, SeisanControl]:
    """Read the STATION0.HYP of a folder, which SEISAN uses for the S-files there whether or not it was opened."""
    with suppress(InputError, OSError):
        if (path := folder / "STATION0.HYP").is_file():
            return scan_file(path).seisan_controls
    return {}
