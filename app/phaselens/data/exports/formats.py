"""Every format that can be written."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phaselens.data.atomic import write_output
from phaselens.data.exports import ims, locators, quakeml, sac_copies, station_files, texts
from phaselens.data.exports.losses import losses, read_back
from phaselens.data.exports.nordic import events as nordic
from phaselens.data.exports.nordic.folder import left_behind
from phaselens.data.exports.remarks import Remarks
from phaselens.data.exports.subject import Subject
from phaselens.data.guard import silenced
from phaselens.data.readers.nordic.layout import NORDIC1, NORDIC2, Dialect
from phaselens.records.errors import InputError

STATIONS_SUFFIX = ".sta"

Writer = Callable[[Sequence[Subject], Remarks], bytes | dict[Path, bytes]]


@dataclass(frozen=True, slots=True)
class Export:
    title: str
    suffixes: tuple[str, ...]
    write: Writer
    station_line: station_files.StationLine | None = None
    """For a locator, which needs a list of stations beside its phases."""
    write_folder: Writer | None = None
    """For when the output is a folder that exists."""


def _nordic(title: str, suffixes: tuple[str, ...], dialect: Dialect | None) -> Export:
    writers = (partial(write, dialect=dialect) for write in (nordic.nordic_bytes, nordic.s_files))
    return Export(title, suffixes, next(writers), station_files.seisan, next(writers))


EXPORTS = {
    "quakeml": Export("QuakeML", (".xml", ".qml", ".quakeml"), quakeml.quakeml_bytes),
    "csv": Export("CSV", (".csv",), texts.csv_bytes),
    "nordic": _nordic("Nordic", (".nordic", ".nor", ".sfile", ".out"), None),
    "nordic1": _nordic("Nordic1", (".nordic1",), NORDIC1),
    "nordic2": _nordic("Nordic2", (".nordic2",), NORDIC2),
    "nonlinloc": Export("NonLinLoc", (".obs", ".nll"), locators.nonlinloc_bytes, station_files.nonlinloc),
    "hypodd": Export("hypoDD", (".pha",), locators.hypodd_bytes, station_files.hypodd),
    "hypo71": Export("HYPO71", (".phs", ".h71"), locators.hypo71_bytes, station_files.hypo71),
    "hypoinverse": Export("Hypoinverse", (".arc",), locators.hypoinverse_bytes, station_files.hypoinverse),
    "ims": Export("IMS1.0", (".ims", ".isf"), ims.ims_bytes),
    "snuffler": Export("Snuffler", (".markers", ".pf"), texts.snuffler_bytes),
    "sac": Export("SAC", (".sac",), sac_copies.sac_files),
}


def format_of(path: Path) -> str | None:
    by_suffix = (name for name, form in EXPORTS.items() if path.suffix.lower() in form.suffixes)
    return "nordic" if nordic.S_FILE_NAME.fullmatch(path.name) else next(by_suffix, None)


def format_for(path: Path, named: str | None) -> str:
    found = named or format_of(path)
    if found is None:
        known = ", ".join(f"{export.suffixes[0]} ({name})" for name, export in EXPORTS.items())
        raise InputError(f"{path.name}: end the name in {known}, or name the format with --to")
    return found


def check_not_input(path: Path, inputs: Collection[Path]) -> None:
    if path.is_file() and any(path.samefile(file) for file in inputs if file.name == path.resolve().name):
        raise InputError(f"{path} is one of the input files, which are never changed; choose another name")


def export(
    subjects: Sequence[Subject],
    path: Path,
    name: str,
    inputs: Collection[Path],
    withdrawn: Mapping[int, str] | None = None,
) -> list[str]:
    """Returns, in sentences, what the file turns out to have lost. SAC makes `path` a folder.

    The `withdrawn` events, by their origin times, are looked for among a folder's other S-files.
    """
    form, remarks = EXPORTS[name], Remarks()
    with silenced():  # ObsPy's writers warn of what reading back will show anyway
        made = (form.write_folder if form.write_folder and path.is_dir() else form.write)(subjects, remarks)
    files = {path: made} if isinstance(made, bytes) else {path / part: data for part, data in made.items()}
    back = read_back(files[file] for file in sorted(files))
    # A SEISAN database has its own list, and a pipe has nothing beside it.
    is_seisans = form.write_folder and all(map(nordic.source_of_lines, subjects))
    if form.station_line and not is_seisans and (path.is_file() or not path.exists()):
        written = {pick.channel.station for pick in back.picks}
        if stations := station_files.station_file(subjects, form.station_line, remarks, written):
            files[path.with_name(path.name + STATIONS_SUFFIX)] = stations
    for file in files:
        check_not_input(file, inputs)
    for file, data in files.items():
        if file.parent != path.parent:
            file.parent.mkdir(parents=True, exist_ok=True)
        write_output(file, data)
    remarks.sentences += ["The file is empty, as there was nothing that it can hold."] * (not any(files.values()))
    remarks.sentences += left_behind(path, files, withdrawn or {}) if form.write_folder and path.is_dir() else []
    stale = [f"{subject.entry.title}: {sentence}" for subject in subjects for sentence in subject.out_of_date]
    return [*stale, *losses(form.title, subjects, back, remarks.reasons), *dict.fromkeys(remarks.sentences)]
