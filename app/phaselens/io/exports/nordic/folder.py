"""The S-files that an export finds in its folder, and which should no longer be there."""

from collections.abc import Collection, Mapping
from pathlib import Path

from phaselens.core.times import NS, as_datetime
from phaselens.io.exports.nordic.events import S_FILE_NAME
from phaselens.io.guard import reported
from phaselens.io.quakeml.same_picks import share_their_picks
from phaselens.io.read_result import Onset
from phaselens.io.readers.formats import scan_file

_RELOCATED_BY_S = 5


def left_behind(folder: Path, written: Collection[Path], withdrawn: Mapping[int, str]) -> list[str]:
    """In sentences. `withdrawn` says, by origin time, what has become of the events that no longer count."""
    names = [path for path in folder.iterdir() if S_FILE_NAME.fullmatch(path.name)]
    names.sort(key=lambda path: (path.suffix, path.name))
    # An S-file is named after its origin time, so a relocated event does not replace its own earlier file.
    said = {
        old: f"{old.name} there is an earlier version of {new.name}; remove it, or the event is there twice."
        for at, new in enumerate(names)
        if new in written
        for old in names[max(at - 3, 0) : at + 4]
        if old not in written and share_their_picks(_onsets_in(old), _onsets_in(new))
    }
    others = {path.name[:10] + path.suffix: path for path in names if path not in written}
    for time_ns, fate in withdrawn.items():
        for seconds in range(-_RELOCATED_BY_S, _RELOCATED_BY_S + 1):
            if old := others.get(f"{as_datetime(time_ns + seconds * NS):%d-%H%M-%S.S%Y%m}"):
                said.setdefault(
                    old,
                    f"{old.name} there has the time of an event that is now {fate}; remove it if it is that event's.",
                )
    return list(said.values())


def _onsets_in(path: Path) -> list[Onset]:
    found: list[Onset] = []
    with reported(path.name, []):  # one that cannot be read is no duplicate
        found += [onset for event in scan_file(path).events for onset in event.onsets()]
    return found
