"""The detector's stored results, in one file for each interval of time, so that a crash loses at most one."""

import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from phaselens.core.distant_waves import DistantWave
from phaselens.core.errors import InputError, error_reason
from phaselens.core.notes import Note
from phaselens.core.times import format_file_stamp
from phaselens.core.waveforms import TimeSpan
from phaselens.io.atomic import write_output
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.detections import Detection, assign_detection_windows, detection_entry
from phaselens.io.events.entry import EventEntry
from phaselens.store.codec import Codec, from_json
from phaselens.store.datum_migration import migrated_location

DETECTIONS_VERSION = 2
"""Version 2 adds distant earthquakes and the directions of picks. Version 1 is read in the same way."""
DETECTIONS_FOLDER = "detections"
_TIME = attrgetter("time_ns")


@dataclass(frozen=True, slots=True)
class DetectionChunk:
    """The detector's result for one interval of time, which is stored as one file.

    Attributes:
        start_ns: The start of the interval.
        end_ns: The end of the interval.
        input_digest: A digest of the files, the model and the settings. A run with the same has nothing to add.
        detections: The earthquakes that were found.
        coverage: The station, the start and the end of each run of samples.
        distant_count: The number of waves from beyond the network's reach that are of no listed earthquake.
        skipped: A description of each thing that could not be read.
        notes: What was assumed of the records, or is suspect in them.
    """

    start_ns: int
    end_ns: int
    input_digest: str
    detections: tuple[Detection, ...]
    coverage: tuple[tuple[str, int, int], ...]
    distant_count: int = 0
    skipped: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


_CODEC = Codec({"piece": DetectionChunk, "detection": Detection, "distant wave": DistantWave, "note": Note})


def chunk_path(folder: Path, span: TimeSpan) -> Path:
    """Return the path of the file for an interval of time."""
    return folder / f"{format_file_stamp(span[0])}-{format_file_stamp(span[1])}.json"


def write_chunk(folder: Path, chunk: DetectionChunk) -> None:
    """Store the result for one interval, in place of any earlier one. A failure raises InputError."""
    saved = {"phaselens_detections": DETECTIONS_VERSION, "piece": chunk}
    write_output(chunk_path(folder, (chunk.start_ns, chunk.end_ns)), _CODEC.as_json(saved).encode())


def read_chunk(path: Path, notes: list[Note]) -> DetectionChunk | None:
    """Return the result in a file; or None if the file is missing, or is damaged, which adds a note.

    Raises InputError for one from a newer Phaselens, which must not be replaced.
    """
    try:
        saved = from_json(path.read_bytes())
        if saved["phaselens_detections"] <= DETECTIONS_VERSION:
            chunk: DetectionChunk = _CODEC.decode(saved["piece"], DetectionChunk)
            return replace(chunk, detections=tuple(map(_below_sea_level, chunk.detections)))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError) as error:
        text = f"detections that cannot be read ({error_reason(error)}); detect again"
        notes.append(Note("skipped", text, path.name))
        return None
    raise InputError(f"{path} is from a newer Phaselens")


def _below_sea_level(detection: Detection) -> Detection:
    if detection.origin is None:
        return detection
    origin, quality = migrated_location(detection.origin, detection.quality)
    return detection if origin is detection.origin else replace(detection, origin=origin, quality=quality)


def read_chunks(folders: Iterable[Path], notes: list[Note]) -> dict[Path, DetectionChunk]:
    """Return, by path, the results that are stored in these folders. Each that cannot be used adds a note."""
    chunks: dict[Path, DetectionChunk] = {}
    for path in (path for folder in dict.fromkeys(folders) for path in sorted(folder.glob("*.json"))):
        try:
            if chunk := read_chunk(path, notes):
                chunks[path] = chunk
        except InputError:
            notes.append(Note("skipped", "detections that are from a newer Phaselens", path.name))
    return chunks


def add_to_queue(dataset: DatasetIndex, chunks: Mapping[Path, DetectionChunk]) -> None:
    """Add to the queue the detections that lie in the open records, except duplicates of events already in it."""
    added: list[EventEntry] = []
    known = (
        sorted((entry for entry in dataset.entries if entry.origin or entry.distant_wave), key=_TIME) if chunks else []
    )
    # A table that was written from the detections does not displace them, as it lacks their picks.
    rows = {entry.sources[0].id: entry for entry in known if entry.is_only_listed}
    detected_ids = {detection.id for chunk in chunks.values() for detection in chunk.detections} if rows else set()
    known = [entry for entry in known if not (entry.is_only_listed and entry.sources[0].id in detected_ids)]
    for path, chunk in chunks.items():
        earlier = list(known)
        for detection in chunk.detections:
            first, stop = (bisect.bisect(earlier, time_ns, key=_TIME) for time_ns in detection.comparable_ns)
            if not any(detection.is_same_event(entry.origin, entry.onsets) for entry in earlier[first:stop]):
                added.append(detection_entry(detection, path))
                bisect.insort(known, added[-1], key=_TIME)
    if not added:
        return
    added.sort(key=_TIME)
    assign_detection_windows(added, dataset.traces, dataset.stations)
    joined = set()
    for entry in added:
        is_in_opened_folder = entry.sources[0].path.parent.parent in dataset.review_folders
        if entry.traces or (is_in_opened_folder and not dataset.traces):
            dataset.entries.append(entry)
            if row := rows.get(entry.sources[0].id):
                entry.sources += row.sources
                entry.standalone_picks = row.standalone_picks
                joined.add(row)
    dataset.entries[:] = sorted((entry for entry in dataset.entries if entry not in joined), key=_TIME)
