"""The command `phaselens detect`, which finds earthquakes in continuous records."""

import argparse
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.cli import options
from phaselens.cli.help_texts import event_formats
from phaselens.cli.printing import ProgressBar, print_columns, print_notes, warn
from phaselens.core.distant_waves import DistantWave
from phaselens.core.errors import InputError
from phaselens.core.times import format_date_time, parse_iso
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.detections import DETECTION_ID_PREFIX
from phaselens.io.exports.formats import EXPORTS, OUTPUT_FORMATS, check_not_input, format_for
from phaselens.operations.detection.detector import SENSITIVITIES
from phaselens.operations.detection.in_project import detection_call
from phaselens.operations.reading import chosen_entries, open_project
from phaselens.operations.writing import write
from phaselens.store.project import Project
from phaselens_engine import load_model

_FORMATS = [name for name in EXPORTS if name != "sac"]


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "paths",
        metavar="PATH",
        type=Path,
        nargs="+",
        help="an SDS tree, day files or pick lists, with the stations; or a demo",
    )
    parser.add_argument("--origin", help=argparse.SUPPRESS)
    parser.add_argument("--event", help=argparse.SUPPRESS)
    options.add_session(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="write the events to this file (default: add them to the folder's event list)",
    )
    options.add_to(parser, _FORMATS)
    parser.set_defaults(help_lists=partial(event_formats, without=tuple(OUTPUT_FORMATS.keys() - _FORMATS)))
    parser.add_argument("--start", metavar="TIME", help="the earliest origin time, in UTC")
    parser.add_argument("--end", metavar="TIME", help="the latest origin time, in UTC")
    parser.add_argument(
        "--sensitivity",
        choices=SENSITIVITIES,
        default="normal",
        help="a higher one finds more earthquakes, and more false ones (default: normal)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Detect the earthquakes, and add them to the event list or write them to a file."""
    output: Path | None = arguments.output
    if output and format_for(output, arguments.to) == "sac":
        raise InputError("detections cannot be written as SAC; leave out -o, and use `phaselens export` afterwards")
    settings, model = options.settings_from(arguments), load_model(arguments.model) if arguments.model else None
    with ProgressBar() as progress:
        project = open_project(*arguments.paths, origin=arguments.origin, out=arguments.out, progress=progress)
    print_notes(project.dataset.notes)
    start_ns, end_ns = _time_limits(arguments, project)
    inputs = _protected_files(project.dataset, output)
    if output:
        check_not_input(output, inputs)
        if not output.parent.is_dir():
            raise InputError(f"cannot write {output}: there is no such folder")
    # Until the output is written, the hours that are done lie beside it.
    unfinished = output and output.with_name(f".{output.name}.detecting")
    call = detection_call(project, unfinished, model=model, sensitivity=arguments.sensitivity, settings=settings)
    try:
        with ProgressBar() as progress:
            result = call(start=start_ns, end=end_ns, progress=progress)
    except KeyboardInterrupt:
        warn("stopped; run the same command to resume")
        raise
    print_notes(note for note in result.notes if note.kind != "skipped")
    for text in result.skipped:
        warn(f"skipped {text}")
    if output and unfinished:
        stations = project.dataset.stations
        losses = write(result.catalog, output, format=arguments.to, stations=stations, settings=settings, inputs=inputs)
        for loss in losses:
            warn(loss)
        shutil.rmtree(unfinished)
    if result.distant_waves:
        _print_distant(result.distant_waves)
    print(f"{result.summary} Open the folder to review them." if result.detections and not output else result.summary)


def _print_distant(waves: Sequence[DistantWave]) -> None:
    columns: dict[str, Sequence[Any]] = {
        "distant_earthquake": [format_date_time(wave.time_ns) for wave in waves],
        "first_station": [wave.station_id.strip(".") for wave in waves],
    }
    for name in ("back_azimuth_deg", "distance_deg", "distance_error_deg"):
        columns[name] = [getattr(wave, name) for wave in waves]
    print_columns(columns, "table")


def _time_limits(arguments: argparse.Namespace, project: Project) -> tuple[int | None, int | None]:
    """Return `--start` and `--end`. An `--event` or an `--origin` stands for the time of its records."""
    start_ns, end_ns = (parse_iso(text) if text else None for text in (arguments.start, arguments.end))
    if (arguments.event or arguments.origin) and (span := chosen_entries(project, arguments.event, None)[0].span_ns):
        return start_ns or span[0], end_ns or span[1]
    return start_ns, end_ns


def _protected_files(dataset: DatasetIndex, output: Path | None) -> frozenset[Path]:
    """Return the files that must not be overwritten: all inputs except an earlier run's output."""
    target = output and output.resolve()
    ids = [source.id for entry in dataset.entries for source in entry.sources if source.path == target]
    return (
        dataset.files - {target} if ids and all(key.startswith(DETECTION_ID_PREFIX) for key in ids) else dataset.files
    )
