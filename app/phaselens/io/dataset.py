"""A first look at everything that the user points to."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import Note, counted, report_lines
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Coordinates, StationCorrection, Stations
from phaselens.core.waveforms import Waveforms
from phaselens.io.archives import Unpacker
from phaselens.io.corrections import checked_corrections
from phaselens.io.events.assembly import assemble
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.pick_sharing import loose_picks
from phaselens.io.events.seisan_control import apply_seisan_controls
from phaselens.io.guard import reported
from phaselens.io.read_result import ChannelMetadata, Layer, ReadResult, SeisanControl, TraceSource
from phaselens.io.readers.formats import scan_file
from phaselens.io.readers.miniseed import scan_sds_name
from phaselens.io.readers.s_delays import add_s_delays
from phaselens.io.readers.sac import channel_in_name
from phaselens.io.station_codes import KnownStations
from phaselens.io.stations import build_stations, join_components
from phaselens.io.walk import common_folder, files_in, shown_name
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, eq=False)
class Dataset:
    paths: tuple[Path, ...]
    root: Path
    entries: list[EventEntry]
    """In order of time."""
    channels: dict[str, list[ChannelMetadata]]
    """From station files, by station code."""
    notes: list[Note]
    files: frozenset[Path]
    """Those that something was read from."""
    traces: Sequence[TraceSource] = ()
    """All of them, whether or not they belong to an event."""
    review_folders: Sequence[Path] = ()
    """Those met on the way through the folders that were opened."""
    models: Sequence[Path] = ()
    """Files that hold a velocity model."""
    calibrations: Mapping[Path, str] = field(default_factory=dict)
    """Of ML, as locators' files give them."""
    known_stations: KnownStations = field(default_factory=lambda: KnownStations(()))
    corrections: Sequence[StationCorrection] = ()
    coda: str = ""
    """The coefficients of the coda magnitude, from a locator's file."""
    layers: Sequence[Layer] = ()

    @cached_property
    def stations(self) -> Stations:
        """Return the stations of the station files and the waveform headers, with their corrections."""
        return build_stations(self.channels, self.traces, self.corrections)

    @property
    def waveforms(self) -> Waveforms:
        """Return a new index of all the records, with the windows of each event that is now in the queue."""
        epochs = (epoch for group in self.channels.values() for epoch in group)
        return Waveforms(
            [(trace, None) for trace in self.traces],
            self.root,
            {(entry.time_ns, entry.span_ns): tuple(entry.traces) for entry in self.entries},
            {epoch.id.station_id: epoch.place for epoch in epochs if epoch.place},
        )

    def waveforms_of(self, entry: EventEntry) -> Waveforms:
        """Return the records of one event, which need not be in the queue, without indexing those of the others."""
        windows = tuple(entry.traces)
        return Waveforms(windows, self.root, {(entry.time_ns, entry.span_ns): windows})


class Index(Protocol):
    """What was found in the files when they were last opened."""

    def recall(self, path: Path) -> ReadResult | None: ...
    def keep(self, path: Path, found: ReadResult) -> None: ...
    def write(self) -> None: ...


def check_paths(paths: Sequence[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")


def scan(
    paths: Sequence[Path],
    origin: Origin | None = None,
    out: Path | None = None,
    progress: Progress = no_progress,
    index: Index | None = None,
) -> Dataset:
    check_paths(paths)
    paths = [path.resolve() if path.is_dir() else path.parent.resolve() / path.name for path in paths]
    root, found = common_folder(paths), ReadResult()
    files, review_folders = files_in(paths, out.resolve() if out else None, found.notes)
    read, picks, unpacker = [], [], Unpacker()
    for done, path in enumerate(files):
        progress(done, len(files), f"Looking at {path.name}".encode(errors="replace").decode())
        recalled = index and index.recall(path)
        for member, in_file in [(path, recalled)] if recalled else _look_at(path, root, unpacker, found.notes):
            found.extend(in_file)
            read.append(path)
            picks += loose_picks(member, in_file)
            if index and not recalled and member == path and not scan_sds_name(path):
                index.keep(path, in_file)
    if index:
        index.write()
    if not (found.traces or found.events or found.picks):
        stations = {facts.id.station_id for facts in found.channels}
        alone = [f"There are only the particulars of {counted(len(stations), 'station')}; open them with their records"]
        causes = "; ".join(alone * bool(stations) + report_lines(found.notes, most=3)[:3])
        raise InputError(
            f"found no waveforms or events in {', '.join(map(str, paths[:3]))}" + (f". {causes}" if causes else "")
        )
    apply_seisan_controls(found, _seisan_controls_in)
    join_components(found)
    _tell_apart_by_file_name(found, root)
    _match_codes_to_records(found)
    _note_rival_positions(found)
    add_s_delays(found)
    corrections = checked_corrections(found)
    entries = assemble(found, picks, origin)
    if not entries:
        raise InputError(f"found nothing to open in {root}. {'; '.join(report_lines(found.notes, most=3)[:3])}")
    channels = by_station_code(found.channels)
    known = KnownStations((trace.facts.id for trace in found.traces), (facts.id for facts in found.channels))
    return Dataset(
        tuple(paths),
        root,
        entries,
        channels,
        found.notes,
        frozenset(read),
        found.traces,
        review_folders,
        found.models,
        found.calibrations,
        known,
        corrections,
        found.coda,
        found.layers,
    )


def _look_at(path: Path, root: Path, unpacker: Unpacker, notes: list[Note]) -> Iterator[tuple[Path, ReadResult]]:
    """The file, or those in an archive. `notes` gets what is said of one that cannot be read."""
    for member in _unpacked(path, shown_name(path, root), unpacker, notes):
        in_file, said = None, list[Note]()
        with reported(shown := shown_name(member, root), said):
            in_file = scan_file(member)
        if in_file is None:
            notes += said
        else:
            own = (replace(note, subject=note.subject or shown) for note in dict.fromkeys(in_file.notes))
            yield member, replace(in_file, notes=[*own, *said])


def _unpacked(path: Path, name: str, unpacker: Unpacker, notes: list[Note]) -> list[Path]:
    """A day file of an SDS tree is not opened at all."""
    files, said = [], list[Note]()
    with reported(name, notes):
        files = [path] if scan_sds_name(path) else unpacker.files_in(path, said)
    notes += [replace(note, subject=name) for note in said]
    return files


def _seisan_controls_in(folder: Path) -> dict[Path, SeisanControl]:
    """Read the STATION0.HYP of a folder, which SEISAN uses for the S-files there whether or not it was opened."""
    with suppress(InputError, OSError):
        if (path := folder / "STATION0.HYP").is_file():
            return scan_file(path).seisan_controls
    return {}


def _note_rival_positions(found: ReadResult) -> None:
    first: dict[tuple[ChannelId, int | None], Coordinates] = {}
    for facts in found.channels:
        if facts.place and (place := first.setdefault((facts.id, facts.start_ns), facts.place)) is not facts.place:
            is_far = spherical_distance_km(Origin(0, place.latitude, place.longitude, 0), facts.place) > 1
            text = "a station is listed at two places, over 1 km apart, and the first counts"
            found.notes += [Note("assumed", text, facts.id.station)] * is_far


def _match_codes_to_records(found: ReadResult) -> None:
    """For station files that spell a code otherwise than the records do."""
    recorded = KnownStations((trace.facts.id for trace in found.traces), (facts.id for facts in found.channels))
    for facts in list(found.channels) if found.traces else ():
        if (channel := recorded.resolved(facts.id, is_a_site=True)) != facts.id:
            found.channels.append(replace(facts, id=channel))
            found.notes.append(
                Note(
                    "assumed",
                    "station codes are matched to those of the records",
                    f"{facts.id.station} as {channel.station}",
                )
            )


def by_station_code(channels: list[ChannelMetadata]) -> dict[str, list[ChannelMetadata]]:
    """Station files with network codes come before those without."""
    grouped = defaultdict(list)
    for facts in sorted(channels, key=lambda facts: not facts.id.network):
        grouped[facts.id.station].append(facts)
    return dict(grouped)


def _tell_apart_by_file_name(found: ReadResult, root: Path) -> None:
    """Files that claim one channel at one time, but whose names give different components, are those."""
    claims: dict[tuple[ChannelId, int], list[int]] = defaultdict(list)
    files_at = Counter(second for second, _ in {(trace.start_ns // 10**9, id(trace.path)) for trace in found.traces})
    for index, trace in enumerate(found.traces):
        if files_at[second := trace.start_ns // 10**9] > 1:
            claims[trace.facts.id, second].append(index)
    for (channel, _), indices in claims.items():
        letters = [channel_in_name(found.traces[index].path)[-1:] for index in indices] if len(indices) > 1 else []
        if not all(letters) or len(set(letters)) < 2:
            continue
        for index, letter in zip(indices, letters, strict=True):
            trace = found.traces[index]
            if letter != channel.component:
                renamed = replace(channel, channel=channel.instrument + letter)
                # A header copied from the vertical has its orientation too.
                facts = (
                    trace.facts if trace.facts.dip_deg == 0 else replace(trace.facts, azimuth_deg=None, dip_deg=None)
                )
                found.traces[index] = replace(trace, facts=replace(facts, id=renamed))
                text = f"several files claim to be {channel}, so the file's name gives the component"
                found.notes.append(Note("assumed", text, shown_name(trace.path, root)))
