"""Nordic files of several events, folders of S-files, and the outdated S-files that such a folder may still hold."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from phaselens.core.times import NS_PER_S, ns_to_datetime
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.nordic.events import NordicEvent
from phaselens.io.exports.remarks import Remarks
from phaselens.io.quakeml.pick_matching import share_onsets
from phaselens.io.read_result import StationOnset
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.readers.events.nordic.layout import Dialect
from phaselens.io.readers.formats import scan_file

S_FILE_NAME = re.compile(r"[0-9]{2}-[0-9]{4}-[0-9]{2}[LRD]\.S[0-9]{6}")
_LARGEST_RELOCATION_S = 5


def nordic_bytes(events: Sequence[ExportEvent], remarks: Remarks, dialect: Dialect | None = None) -> bytes:
    """Return one file with all the events. With no dialect, each keeps its own, or else gets Nordic2."""
    written = [NordicEvent(exported, remarks, dialect) for exported in events if exported.origin or exported.picks]
    is_compact = all(len(event.lines) == 1 for event in written)
    return b"".join(event.as_bytes(with_blank_line=not is_compact and event is not written[-1]) for event in written)


def s_files(events: Sequence[ExportEvent], remarks: Remarks, dialect: Dialect | None = None) -> dict[Path, bytes]:
    """Return an S-file for each event, under the name by which SEISAN's database knows it."""
    files: dict[Path, bytes] = {}
    for exported in (exported for exported in events if exported.origin or exported.picks):
        event, name = NordicEvent(exported, remarks, dialect), exported.event.provenance.nordic_name
        time_ns, distance_class = event.time_ns, event.lines[0][21:22]
        while not S_FILE_NAME.fullmatch(name) or Path(name) in files:
            moment, time_ns = ns_to_datetime(time_ns), time_ns + NS_PER_S
            name = f"{moment:%d-%H%M-%S}{distance_class if distance_class in ('R', 'D') else 'L'}.S{moment:%Y%m}"
        files[Path(name)] = event.as_bytes(with_blank_line=False)
    return files


def outdated_file_warnings(folder: Path, written: Collection[Path], withdrawn: Mapping[int, str]) -> list[str]:
    """Return a sentence for each S-file in a folder that should no longer be there.

    `withdrawn` says, by origin time, what has become of the events that no longer count.
    """
    paths = [path for path in folder.iterdir() if S_FILE_NAME.fullmatch(path.name)]
    paths.sort(key=lambda path: (path.suffix, path.name))
    # An S-file is named after its origin time, so a relocated event does not replace its own earlier file.
    warnings = {
        old: f"{old.name} there is an earlier version of {new.name}; remove it, or the event is there twice."
        for at, new in enumerate(paths)
        if new in written
        for old in paths[max(at - 3, 0) : at + 4]
        if old not in written and share_onsets(_onsets_in(old), _onsets_in(new))
    }
    others = {path.name[:10] + path.suffix: path for path in paths if path not in written}
    for time_ns, status in withdrawn.items():
        for seconds in range(-_LARGEST_RELOCATION_S, _LARGEST_RELOCATION_S + 1):
            if old := others.get(f"{ns_to_datetime(time_ns + seconds * NS_PER_S):%d-%H%M-%S.S%Y%m}"):
                text = f"{old.name} there has the time of an event that is now {status}"
                warnings.setdefault(old, f"{text}; remove it if it is that event's.")
    return list(warnings.values())


def _onsets_in(path: Path) -> list[StationOnset]:
    onsets: list[StationOnset] = []
    with problems_as_notes(path.name, []):  # one that cannot be read is no duplicate
        onsets += [onset for event in scan_file(path).events for onset in event.onsets()]
    return onsets
