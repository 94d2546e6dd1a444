"""phaselens detect"""

import argparse
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from phaselens.cli import options
from phaselens.core.errors import InputError
from phaselens.core.times import parse_iso
from phaselens.io.events.detections import DETECTION_PREFIX, Detection, entry_of
from phaselens.io.events.entry import EventEntry
from phaselens.io.exports.formats import EXPORTS, check_not_input, export, format_for
from phaselens.io.exports.subject import Subject
from phaselens.operations.detection import running
from phaselens.operations.detection.detector import SENSITIVITIES
from phaselens.session.queue.session import Session
from phaselens.store.detections import document_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", metavar="PATH", type=Path, nargs="+", help="an SDS tree, day files, or picks; and the stations"
    )
    parser.add_argument("--origin", help=argparse.SUPPRESS)
    parser.add_argument("--event", help=argparse.SUPPRESS)
    options.add_session(parser)
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="write them here, and not to the queue")
    parser.add_argument(
        "--to",
        choices=[name for name in EXPORTS if name != "sac"],
        type=str.lower,
        help="the format, whatever the file is called",
    )
    parser.add_argument("--start", metavar="TIME", help="of the first origin to look for, in UTC")
    parser.add_argument("--end", metavar="TIME")
    parser.add_argument(
        "--sensitivity", choices=SENSITIVITIES, default="normal", help="higher finds more, and more that are false"
    )


def run(arguments: argparse.Namespace) -> None:
    form = arguments.output and format_for(arguments.output, arguments.to)
    if form == "sac":
        raise InputError("detections cannot be written as SAC; leave out -o, and export them from the queue")
    session = options.open_session(arguments)
    limits = _limits(session, arguments)
    inputs = session.dataset.files - _own_output(session, arguments.output)
    if form:
        check_not_input(arguments.output, inputs)
        if not arguments.output.parent.is_dir():
            raise InputError(f"cannot write {arguments.output}: there is no such folder")
    # Until the output is written, what has been done lies beside it.
    beside = arguments.output.with_name(f".{arguments.output.name}.detecting") if form else None
    job = running.prepare(session, arguments.sensitivity, *limits, beside)
    try:
        tally = running.detect(job, _show_progress)
    except KeyboardInterrupt:
        options.warn("stopped; the same command goes on from here")
        raise
    finally:
        print("\r\033[K" * sys.stderr.isatty(), end="", file=sys.stderr)
    options.say_notes(list(tally.notes))
    for text in tally.skipped:
        options.warn(f"skipped {text}")
    if beside:
        discarded = (entry for entry, how in session.standings.removed.items() if not how.merged_into)
        false = [*session.standings.with_status("rejected"), *discarded]
        subjects = [_subject(one, job, false) for one in running.detections_of(job)]
        for loss in export(subjects, arguments.output, form, inputs):
            options.warn(loss)
        shutil.rmtree(beside)
    print(
        running.summary(job, replace(tally, skipped=[]))
        + " Open the folder to review them." * (not beside and tally.found > 0)
    )


def _limits(session: Session, arguments: argparse.Namespace) -> tuple[int | None, int | None]:
    """An event or an origin stands for the time of its records."""
    start_ns, end_ns = (parse_iso(text) if text else None for text in (arguments.start, arguments.end))
    if (arguments.event or arguments.origin) and (span := options.chosen_entries(session, arguments.event)[0].span_ns):
        return start_ns or span[0], end_ns or span[1]
    return start_ns, end_ns


def _own_output(session: Session, output: Path | None) -> set[Path]:
    """An earlier run's output among the data may be replaced."""
    sources = [s for entry in session.dataset.entries for s in entry.sources if output and s.path == output.resolve()]
    return {sources[0].path} if sources and all(s.id.startswith(DETECTION_PREFIX) for s in sources) else set()


def _show_progress(done: int, total: int, doing: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{100 * done // total:3d}%  {doing}", end="", file=sys.stderr, flush=True)


def _subject(detection: Detection, job: running.Run, false: list[EventEntry]) -> Subject:
    """`false` are the events that the analyst has rejected or discarded."""
    document, places = document_of(detection), job.detector.survey.places_at(detection.origin.time_ns)
    if any(detection.is_known_as(entry.origin, entry.onsets) for entry in false):
        document.event_type = "not existing"
    by_code = {key.partition(".")[2]: place for key, place in places.items()}
    return Subject(
        *(entry_of(detection, job.folder, lambda: document), document, detection.origin, detection.magnitude),
        *(sorted(detection.picks, key=lambda pick: pick.time_ns), (), ()),
        origin_id=str(document.preferred_origin_id),
        places={p.channel: places.get(p.channel.station_id) or by_code[p.channel.station] for p in detection.picks},
    )
