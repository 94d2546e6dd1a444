"""Scanning files, folders and ObsPy objects into a data set of events, stations and records, without the samples."""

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
from phaselens.io.readers.waveforms.miniseed import scan_sds_name
from phaselens.jobs import Progress, no_progress
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, eq=False)
class DatasetIndex:
    """All that a scan of the input has found."""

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

    @cached_property
    def code_matcher(self) -> StationCodeMatcher:
        """Return the matcher of a pick's station code to the stations of the records and the station files."""
        recorded, listed = (
            (epoch.id for epochs in by_code.values() for epoch in epochs)
            for by_code in (self.stations.recorded, self.stations.epochs)
        )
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

    def keep(self, path: Path, found: ReadResult) -> None:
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
    root, found = common_folder(paths) if paths else Path.cwd(), ReadResult()
    files, review_folders = find_files(paths, root, out.resolve() if out else None, found.notes)
    files_read, picks = set[Path](), list[StandalonePicks]()
    for file, member, in_member in _scan_files(files, root, progress, index, found.notes):
        files_read.add(file)
        found.extend(in_member)
        picks += group_picks_by_event(member, in_member)
    if objects := [source for source in sources if not isinstance(source, str | os.PathLike)]:
        from phaselens.io.readers.obspy_objects import scan_objects

        for name, in_object in scan_objects(objects, root):
            found.extend(_about(display_name(name, root), in_object))
            picks += group_picks_by_event(name, in_object)
    _check_not_empty(found, ", ".join(map(str, paths[:3])) or "the objects that were given")
    apply_seisan_controls(found, _seisan_controls_in)
    join_components(found)
    separate_by_file_name(found, root)
    match_codes_to_records(found)
    note_conflicting_positions(found)
    add_s_delays(found)
    stations = build_stations(found, checked_corrections(found))
    entries = assemble(found, picks, origin)
    if not entries:
        raise InputError(f"found nothing to open in {root}. {'; '.join(report_lines(found.notes, limit=3)[:3])}")
    return DatasetIndex(
        tuple(paths),
        root,
        entries,
        stations,
        found.notes,
        files=frozenset(files_read),
        traces=found.traces,
        review_folders=review_folders,
        models=found.models,
        calibrations=found.calibrations,
        coda=found.coda_coefficients,
        layers=found.layers,
    )


def _check_not_empty(found: ReadResult, where: str) -> None:
    if found.traces or found.events or found.picks:
        return
    causes = report_lines(found.notes, limit=3)[:3]
    if count := len({epoch.id.station_id for epoch in found.channels}):
        causes.insert(
            0, f"There are only the particulars of {count_noun(count, 'station')}; open them with their records"
        )
    raise InputError(f"found no waveforms or events in {where}" + (f". {'; '.join(causes)}" if causes else ""))


def _scan_files(
    files: Sequence[Path], root: Path, progress: Progress, index: ScanCache | None, notes: list[Note]
) -> Iterator[tuple[Path, Path, ReadResult]]:
    """Yield each readable file, itself again or else each member if it is an archive, and what that holds."""
    unpacker = Unpacker()
    for done, path in enumerate(files):
        progress(done, len(files), f"Looking at {path.name}".encode(errors="replace").decode())
        if index and (cached := index.recall(path)):
            yield path, path, cached
            continue
        for member in _unpacked(path, display_name(path, root), unpacker, notes):
            if in_member := _scan_or_note(member, display_name(member, root), notes):
                if index and member == path and not scan_sds_name(path):
                    index.keep(path, in_member)
                yield path, member, in_member
    if index:
        index.write()


def _scan_or_note(path: Path, name: str, notes: list[Note]) -> ReadResult | None:
    """Return what a file holds; or None if it cannot be read, with the reason added to `notes`."""
    in_file, complaints = None, list[Note]()
    with problems_as_notes(name, complaints):
        in_file = _about(name, scan_file(path))
    (in_file.notes if in_file else notes).extend(complaints)
    return in_file


def _about(name: str, found: ReadResult) -> ReadResult:
    """Return a file's contents with each note only once, and with the file as the subject of those that have none."""
    return replace(found, notes=[replace(note, subject=note.subject or name) for note in dict.fromkeys(found.notes)])


def _unpacked(path: Path, name: str, unpacker: Unpacker, notes: list[Note]) -> list[Path]:
    """Return an archive's members, or else the file itself. A day file of an SDS tree is not opened at all."""
    files, archive_notes = [], list[Note]()
    with problems_as_notes(name, notes):
        files = [path] if scan_sds_name(path) else unpacker.unpack(path, archive_notes)
    notes += [replace(note, subject=name) for note in archive_notes]
    return files


def _seisan_controls_in(folder: Path) -> dict[Path, SeisanControl]:
    """Read the STATION0.HYP of a folder, which SEISAN uses for the S-files there whether or not it was opened."""
    with suppress(InputError, OSError):
        if (path := folder / "STATION0.HYP").is_file():
            return scan_file(path).seisan_controls
    return {}
