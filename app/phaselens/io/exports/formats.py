"""Every format that can be written."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import counted, listed
from phaselens.core.times import date_and_time
from phaselens.io.atomic import write_output
from phaselens.io.exports import ims, locators, quakeml, sac_copies, station_files, texts
from phaselens.io.exports.event_losses import lost_flags
from phaselens.io.exports.losses import ReadBack, losses, read_back
from phaselens.io.exports.nordic import events as nordic
from phaselens.io.exports.nordic.folder import left_behind
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.station_codes import Naming, with_distinct_codes
from phaselens.io.exports.subject import NOT_EXISTING, Subject
from phaselens.io.guard import silenced
from phaselens.io.readers.nordic.layout import NORDIC1, NORDIC2, Dialect

STATIONS_SUFFIX = ".sta"

Writer = Callable[[Sequence[Subject], Remarks], bytes | dict[Path, bytes]]


@dataclass(frozen=True, slots=True)
class Export:
    title: str
    suffixes: tuple[str, ...]
    write: Writer
    holds: tuple[str, ...] = ()
    """Which of "origin", "magnitude", "mechanism" and "comment" it has a place for, besides picks."""
    naming: Naming | None = None
    """For a format that cannot tell every two stations apart."""
    station_line: station_files.StationLine | None = None
    """For a locator, which needs a list of stations beside its phases."""
    write_folder: Writer | None = None
    """For when the output is a folder that exists. Only Nordic has one."""


_HYPOCENTRE = ("origin", "magnitude")
_EVERYTHING = (*_HYPOCENTRE, "mechanism", "comment")


def _nordic(title: str, suffixes: tuple[str, ...], dialect: Dialect | None) -> Export:
    as_file, as_folder = (partial(write, dialect=dialect) for write in (nordic.nordic_bytes, nordic.s_files))
    return Export(title, suffixes, as_file, _EVERYTHING, Naming(5), station_files.seisan, as_folder)


EXPORTS = {
    "quakeml": Export("QuakeML", (".xml", ".qml", ".quakeml"), quakeml.quakeml_bytes, _EVERYTHING),
    "csv": Export("CSV", (".csv",), texts.csv_bytes),
    "nordic": _nordic("Nordic", (".nordic", ".nor", ".sfile", ".out"), None),
    "nordic1": _nordic("Nordic1", (".nordic1",), NORDIC1),
    "nordic2": _nordic("Nordic2", (".nordic2",), NORDIC2),
    "nonlinloc": Export(
        "NonLinLoc", (".obs", ".nll"), locators.nonlinloc_bytes, (), Naming(64, separator="_"), station_files.nonlinloc
    ),
    "hypodd": Export("hypoDD", (".pha",), locators.hypodd_bytes, _HYPOCENTRE, Naming(7), station_files.hypodd),
    "hypo71": Export("HYPO71", (".phs", ".h71"), locators.hypo71_bytes, (), Naming(4), station_files.hypo71),
    "hypoinverse": Export(
        "Hypoinverse",
        (".arc",),
        locators.hypoinverse_bytes,
        _HYPOCENTRE,
        Naming(5, locators.archive_codes),
        station_files.hypoinverse,
    ),
    "ims": Export("IMS1.0", (".ims", ".isf"), ims.ims_bytes, (*_HYPOCENTRE, "comment"), Naming(5)),
    "snuffler": Export("Snuffler", (".markers", ".pf"), texts.snuffler_bytes, (*_HYPOCENTRE, "comment")),
    "sac": Export("SAC", (".sac",), sac_copies.sac_files, _HYPOCENTRE),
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


def check_holds(name: str, result: str) -> None:
    """Raise InputError if the format has no place for a command's result: an origin, a magnitude or a mechanism."""
    if result not in EXPORTS[name].holds:
        able = ", ".join(form.suffixes[0] for form in EXPORTS.values() if result in form.holds)
        raise InputError(f"{EXPORTS[name].title} cannot hold the {result}; end the name in one of {able}")


def export(
    subjects: Sequence[Subject],
    path: Path,
    name: str,
    inputs: Collection[Path],
    withdrawn: Mapping[int, str] | None = None,
    *,
    with_rejected: bool = False,
    needs_picks: bool = False,
) -> list[str]:
    """Write the events, and return sentences that say what the file turns out to have lost.

    Args:
        subjects: The events.
        path: The file. SAC makes it a folder, and Nordic writes S-files into it if it is one.
        name: The format, as a key of `EXPORTS`.
        inputs: The files that must not be replaced.
        withdrawn: By origin time, what has become of events that are not among the subjects. They are looked for
            among a folder's other S-files.
        with_rejected: Whether rejected events were asked for, and so go even into a format that cannot mark them.
        needs_picks: Whether the picks are the result that is wanted, so that a file without any is of no use.

    Raises:
        InputError: If nothing that was wanted can be written, or a file cannot be.
    """
    form, remarks = EXPORTS[name], Remarks()
    rejected = [subject for subject in subjects if subject.is_rejected]
    if rejected and name != "quakeml" and not with_rejected:
        subjects = [subject for subject in subjects if not subject.is_rejected]
        withdrawn = {(s.origin or s.entry).time_ns: "rejected" for s in rejected} | dict(withdrawn or {})
        if not subjects:
            raise InputError(f"Nothing is written. {_about_rejected(rejected, form, is_left_out=True)}")
    about_rejected = [_about_rejected(rejected, form, is_left_out=not with_rejected)] if rejected else []

    write_folder = form.write_folder if path.is_dir() else None
    # A SEISAN database has its own list of stations, and a pipe has nothing beside it.
    is_seisans = bool(form.write_folder) and all(map(nordic.source_of_lines, subjects))
    station_line = form.station_line if not is_seisans and (path.is_file() or not path.exists()) else None
    has_networks = write_folder and name != "nordic1"
    if form.naming and not (is_seisans or has_networks):
        subjects = with_distinct_codes(subjects, form.naming, remarks, by_position=bool(station_line))

    with silenced():  # ObsPy's writers warn of what reading back will show anyway
        made = (write_folder or form.write)(subjects, remarks)
    files = {path: made} if isinstance(made, bytes) else {path / part: data for part, data in made.items()}
    codes = {pick.channel.station for subject in subjects for pick in subject.picks}
    back = read_back((files[file] for file in sorted(files)), codes)
    lost = _losses(form, subjects, back, remarks)
    if needs_picks and codes and not back.picks:
        raise InputError(f"Nothing is written. {lost[0]}")
    if station_line and form.naming:
        written = {pick.channel.station for pick in back.picks}
        if stations := station_files.station_file(subjects, station_line, form.naming.key, remarks, written):
            files[path.with_name(path.name + STATIONS_SUFFIX)] = stations
    _write_files(files, path, inputs)

    is_empty = not any(files.values()) or (name == "csv" and not back.picks)
    remarks.sentences += ["The file is empty, as there was nothing that it can hold."] * is_empty
    remarks.sentences += left_behind(path, files, withdrawn or {}) if write_folder else []
    stale = [f"{subject.entry.title}: {sentence}" for subject in subjects for sentence in subject.out_of_date]
    return [*about_rejected, *stale, *lost, *dict.fromkeys(remarks.sentences)]


def _about_rejected(rejected: Sequence[Subject], form: Export, *, is_left_out: bool) -> str:
    events = f"{counted(len(rejected), 'rejected event')} ({listed(date_and_time(s.entry.time_ns) for s in rejected)})"
    if form is EXPORTS["quakeml"]:
        return f"The type '{NOT_EXISTING}' marks {events}."
    if is_left_out:
        return f"Left out {events}, as only QuakeML can mark an event as false."
    return f"The file has {events}, which {form.title} cannot mark as false."


def _losses(form: Export, subjects: Sequence[Subject], back: ReadBack, remarks: Remarks) -> list[str]:
    if form.write_folder:  # an S-file is read back with its depth as it stands there
        subjects = [replace(s, origin=nordic.below_datum(s.origin, nordic.datum_km_of(s))) for s in subjects]
    sentences = losses(form.title, subjects, back, remarks.reasons)
    return sentences + ([] if "comment" in form.holds else lost_flags(form.title, subjects))


def _write_files(files: Mapping[Path, bytes], path: Path, inputs: Collection[Path]) -> None:
    for file in files:
        check_not_input(file, inputs)
    for file, data in files.items():
        if file.parent != path.parent:
            file.parent.mkdir(parents=True, exist_ok=True)
        write_output(file, data)
