"""The table of the formats that can be written, and the export of events to one of them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.notes import count_noun, join_names
from phaselens.core.times import format_date_time
from phaselens.io.atomic import write_output
from phaselens.io.exports import locators, pick_lists, quakeml, sac_copies, station_files
from phaselens.io.exports.double_difference import catalogue_times
from phaselens.io.exports.event_losses import lost_flags, origin_rounding
from phaselens.io.exports.event_table import event_table_bytes
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.ims.bulletin import ims_bytes
from phaselens.io.exports.losses import describe_losses, read_back, representative_events
from phaselens.io.exports.nordic import files as nordic
from phaselens.io.exports.nordic.events import below_datum, datum_km_of
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.station_codes import HYPODD_CODES, StationCodeRules, with_distinct_codes
from phaselens.io.reader_errors import ignoring_warnings
from phaselens.io.readers.events.nordic.layout import NORDIC1, NORDIC2, Dialect

STATIONS_SUFFIX, EVENTS_SUFFIX = ".sta", ".events"

Writer = Callable[[Sequence[ExportEvent], Remarks], bytes | dict[Path, bytes]]
"""A function that returns the contents of a file, or those of several files by their paths within a folder."""


@dataclass(frozen=True, slots=True)
class ExportFormat:
    """A format that events can be written in.

    Attributes:
        title: Its name in messages.
        suffixes: The ends of the file names that choose it, the usual one first.
        write: Its writer.
        holds: What it can store besides picks: any of "origin", "magnitude", "mechanism" and "comment".
        code_rules: How it names stations, if it cannot tell every two apart.
        station_line: The writer of a station's line, if it is for a locator that needs a list of stations.
        write_folder: The writer for an output that is an existing folder. Only Nordic has one.
    """

    title: str
    suffixes: tuple[str, ...]
    write: Writer
    holds: tuple[str, ...] = ()
    code_rules: StationCodeRules | None = None
    station_line: station_files.StationLine | None = None
    write_folder: Writer | None = None


_HYPOCENTRE = ("origin", "magnitude")
_EVERYTHING = (*_HYPOCENTRE, "mechanism", "comment")


def _nordic(title: str, suffixes: tuple[str, ...], dialect: Dialect | None) -> ExportFormat:
    as_file, as_folder = (partial(write, dialect=dialect) for write in (nordic.nordic_bytes, nordic.s_files))
    return ExportFormat(
        title, suffixes, as_file, _EVERYTHING, StationCodeRules(5), station_files.seisan_line, as_folder
    )


def _event_table(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    return event_table_bytes((exported.event for exported in events), events[0].agency if events else "")


EXPORTS = {
    "quakeml": ExportFormat("QuakeML", (".xml", ".qml", ".quakeml"), quakeml.quakeml_bytes, _EVERYTHING),
    "csv": ExportFormat("CSV", (".csv",), pick_lists.csv_bytes),
    "catalog": ExportFormat("Table of events", (".csv",), _event_table, _HYPOCENTRE),
    "nordic": _nordic("Nordic", (".nordic", ".nor", ".sfile", ".out"), None),
    "nordic1": _nordic("Nordic1", (".nordic1",), NORDIC1),
    "nordic2": _nordic("Nordic2", (".nordic2",), NORDIC2),
    "nonlinloc": ExportFormat(
        "NonLinLoc",
        (".obs", ".nll"),
        locators.nonlinloc_bytes,
        (),
        StationCodeRules(64, separator="_"),
        station_files.nonlinloc_line,
    ),
    "hypodd": ExportFormat(
        "hypoDD", (".pha",), locators.hypodd_bytes, _HYPOCENTRE, HYPODD_CODES, station_files.hypodd_line
    ),
    "hypo71": ExportFormat(
        "HYPO71", (".phs", ".h71"), locators.hypo71_bytes, (), StationCodeRules(4), station_files.hypo71_line
    ),
    "hypoinverse": ExportFormat(
        "Hypoinverse",
        (".arc",),
        locators.hypoinverse_bytes,
        _HYPOCENTRE,
        StationCodeRules(5, locators.archive_codes),
        station_files.hypoinverse_line,
    ),
    "ims": ExportFormat("IMS1.0", (".ims", ".isf"), ims_bytes, (*_HYPOCENTRE, "comment"), StationCodeRules(5)),
    "snuffler": ExportFormat("Snuffler", (".markers", ".pf"), pick_lists.snuffler_bytes, (*_HYPOCENTRE, "comment")),
    "sac": ExportFormat("SAC", (".sac",), sac_copies.sac_files, _HYPOCENTRE),
}
"""The formats that describe events, and so can be read back."""
OUTPUT_FORMATS = EXPORTS | {"dtct": ExportFormat("hypoDD's dt.ct", (".ct",), catalogue_times.catalogue_times_bytes)}
"""All the formats, by the names that --to takes."""


def chosen_by_suffix() -> dict[str, ExportFormat]:
    """Return the formats that a suffix chooses. That of the table of events chooses the table of picks."""
    return {name: form for name, form in OUTPUT_FORMATS.items() if format_of(Path(f"events{form.suffixes[0]}")) == name}


def format_of(path: Path) -> str | None:
    """Return the name of the format that a file name implies, or None if it implies none."""
    by_suffix = (name for name, form in OUTPUT_FORMATS.items() if path.suffix.lower() in form.suffixes)
    return "nordic" if nordic.S_FILE_NAME.fullmatch(path.name) else next(by_suffix, None)


def format_for(path: Path, named: str | None) -> str:
    """Return the format that is named, or else the one that the file name implies. Raises InputError for neither."""
    if named and named.lower() not in OUTPUT_FORMATS:
        raise InputError(f"there is no format {named!r}; there are {', '.join(OUTPUT_FORMATS)}")
    if (name := named or format_of(path)) is None:
        if path.suffix.lower() == ".cc":
            raise InputError(f"{path.name}: a dt.cc is measured on the waveforms, by `phaselens correlate`")
        known = ", ".join(f"{form.suffixes[0]} ({name})" for name, form in chosen_by_suffix().items())
        raise InputError(f"{path.name}: end the name in {known}, or name the format")
    return name.lower()


def check_not_input(path: Path, inputs: Collection[Path]) -> None:
    """Raise InputError if writing to a path would replace one of the input files."""
    if path.is_file():
        name = path.resolve().name
        if any(file.name == name and file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path} is one of the input files, which are never changed; choose another name")


def check_holds(name: str, result: str) -> None:
    """Raise InputError if the format has no place for a command's result: an origin, a magnitude or a mechanism."""
    if result not in OUTPUT_FORMATS[name].holds:
        able = ", ".join(form.suffixes[0] for form in chosen_by_suffix().values() if result in form.holds)
        raise InputError(f"{OUTPUT_FORMATS[name].title} cannot hold the {result}; end the name in one of {able}")


def export(
    events: Sequence[ExportEvent],
    path: Path,
    name: str,
    inputs: Collection[Path],
    withdrawn: Mapping[int, str],
    *,
    with_rejected: bool,
    needs_picks: bool,
) -> list[str]:
    """Write the events in the format `name`, and return sentences on what the file lost.

    `phaselens.operations.writing.write` has the details.
    """
    form, remarks = OUTPUT_FORMATS[name], Remarks()
    if name == "catalog":  # It has a column for the status, and nobody expects picks of it.
        _write_files({path: _event_table(events, remarks)}, path, inputs)
        return _out_of_date_warnings(events)
    rejected = [exported for exported in events if exported.event.is_rejected]
    rejection_messages = [_describe_rejected(rejected, form, is_left_out=not with_rejected)] if rejected else []
    if rejected and name != "quakeml" and not with_rejected:
        events = [exported for exported in events if not exported.event.is_rejected]
        withdrawn = {exported.event.time_ns: "rejected" for exported in rejected} | dict(withdrawn)
        if not events:
            raise InputError(f"Nothing is written. {rejection_messages[0]}")
    if name == "dtct":
        _write_files(_pair_files(events, path, remarks), path, inputs)
        return [*rejection_messages, *_out_of_date_warnings(events), *remarks.sentences]

    write_folder = form.write_folder if path.is_dir() else None
    # A SEISAN database has its own list of stations, and a pipe has nothing beside it.
    is_from_seisan = bool(form.write_folder) and all(exported.event.provenance.nordic for exported in events)
    station_line = form.station_line if not is_from_seisan and (path.is_file() or not path.exists()) else None
    has_networks = write_folder and name != "nordic1"
    if form.code_rules and not (is_from_seisan or has_networks):
        events = with_distinct_codes(events, form.code_rules, remarks, by_position=bool(station_line))

    with ignoring_warnings():  # ObsPy's writer of SAC warns of what reading back will show anyway
        contents = (write_folder or form.write)(events, remarks)
    files = {path: contents} if isinstance(contents, bytes) else {path / part: data for part, data in contents.items()}
    is_lossless = name == "quakeml" and _is_lossless_quakeml(events, files[path])
    lost, written = ([], set[str]()) if is_lossless else _find_losses(form, events, files, remarks)
    if needs_picks and lost and not written and any(exported.picks for exported in events):
        raise InputError(f"Nothing is written. {lost[0]}")
    if station_line and form.code_rules:
        stations = station_files.station_file(events, station_line, form.code_rules.key, remarks, written)
        files |= {path.with_name(path.name + STATIONS_SUFFIX): stations} if stations else {}
    _write_files(files, path, inputs)

    if not any(files.values()) or (name == "csv" and not written):
        remarks.sentences.append("The file is empty, as there was nothing that it can hold.")
    if write_folder:
        remarks.sentences += nordic.outdated_file_warnings(path, files, withdrawn)
    return [*rejection_messages, *_out_of_date_warnings(events), *lost, *dict.fromkeys(remarks.sentences)]


def _pair_files(events: Sequence[ExportEvent], path: Path, remarks: Remarks) -> dict[Path, bytes]:
    """Return a dt.ct with the files of events and of stations that hypoDD needs, unless it goes down a pipe."""
    events = with_distinct_codes(events, HYPODD_CODES, remarks, by_position=True)
    files = {path: catalogue_times.catalogue_times_bytes(events, remarks)}
    if path.is_file() or not path.exists():
        firsts = (pick for exported in events for pick in locators.hypodd_arrivals(exported, remarks).values())
        codes = {pick.channel.station for pick in firsts}
        stations = station_files.station_file(events, station_files.hypodd_line, HYPODD_CODES.key, remarks, codes)
        files[path.with_name(path.name + STATIONS_SUFFIX)] = stations
        files[path.with_name(path.name + EVENTS_SUFFIX)] = catalogue_times.event_file_bytes(events, remarks)
    return files


def _out_of_date_warnings(events: Sequence[ExportEvent]) -> list[str]:
    """Return one sentence for each way in which results are out of date, with the events that it applies to."""
    affected: dict[str, list[Event]] = {}
    for exported in events:
        for sentence in dict.fromkeys(exported.out_of_date_warnings):
            affected.setdefault(sentence, []).append(exported.event)

    def subject(group: list[Event]) -> str:
        times = (format_date_time(event.time_ns) for event in group)
        return group[0].title if len(group) == 1 else f"{count_noun(len(group), 'event')} ({join_names(times, 3)})"

    return [f"{subject(group)}: {sentence}" for sentence, group in affected.items()]


def _describe_rejected(rejected: Sequence[ExportEvent], form: ExportFormat, *, is_left_out: bool) -> str:
    times = join_names(format_date_time(exported.event.listed_time_ns) for exported in rejected)
    events = f"{count_noun(len(rejected), 'rejected event')} ({times})"
    if form is EXPORTS["quakeml"]:
        return f"The type '{NOT_EXISTING}' marks {events}."
    if is_left_out:
        return f"Left out {events}, as only QuakeML can mark an event as false."
    return f"The file has {events}, which {form.title} cannot mark as false."


def _find_losses(
    form: ExportFormat, events: Sequence[ExportEvent], files: Mapping[Path, bytes], remarks: Remarks
) -> tuple[list[str], set[str]]:
    """Read the files back, and return sentences on what they lost, and the station codes of the picks in them."""
    codes = {pick.channel.station for exported in events for pick in exported.picks}
    back = read_back((files[file] for file in sorted(files)), codes)
    # An S-file is read back with its depth as it stands there.
    origins = (below_datum(exported.origin, datum_km_of(exported) if form.write_folder else 0) for exported in events)
    sentences = describe_losses(form.title, events, back, remarks.reasons)
    sentences += origin_rounding(form.title, list(filter(None, origins)), back.events)
    sentences += [] if "comment" in form.holds else lost_flags(form.title, events)
    return sentences, {pick.channel.station for pick in back.picks}


def _is_lossless_quakeml(events: Sequence[ExportEvent], document: bytes) -> bool:
    """Tell cheaply that a long document lost nothing: it has every element, and a sample of events comes back."""
    counts = {
        b"<pick ": sum(len(exported.event.picks) for exported in events),
        b"<origin ": sum(len(exported.event.origins) for exported in events),
        b"<magnitude ": sum(len(exported.event.magnitudes) for exported in events),
        b"<focalMechanism ": sum(len(exported.event.mechanisms) for exported in events),
        b"<amplitude ": sum(bool(one.imported or one.value) for e in events for one in e.event.amplitudes),
    }
    sample, form = representative_events(events), EXPORTS["quakeml"]
    if 2 * len(sample) > len(events) or any(document.count(tag) < count for tag, count in counts.items()):
        return False
    return not _find_losses(form, sample, {Path(): quakeml.quakeml_bytes(sample, Remarks())}, Remarks())[0]


def _write_files(files: Mapping[Path, bytes], path: Path, inputs: Collection[Path]) -> None:
    for file in files:
        check_not_input(file, inputs)
    for file, data in files.items():
        if file.parent != path.parent:
            file.parent.mkdir(parents=True, exist_ok=True)
        write_output(file, data)
