"""Options that several commands share."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from weakref import WeakKeyDictionary

from phaselens.cli.printing import add_model
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events.event import Event
from phaselens.core.events.mechanisms import parse_mechanism
from phaselens.core.events.origins import parse_origin
from phaselens.core.notes import Note, report_lines
from phaselens.core.times import NS, iso, parse_iso
from phaselens.io.events.entry import EventEntry
from phaselens.operations.waveforms import synthetic_records
from phaselens.processing.event_notes import notes_on_result
from phaselens.session import navigation, origins
from phaselens.session.queue.session import Options, Session
from phaselens.session.review import Review
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EngineError

T = TypeVar("T")
_WITHOUT_SAMPLES, _WITHOUT_MODEL = ("locate", "corrections", "export", "bulletin"), ("export", "detect")


@dataclass(slots=True)
class _Reporter:
    """What a command has said on standard error, so that a long queue does not repeat it."""

    command: str
    said: set[Note] = field(default_factory=set)

    def say(self, notes: list[Note]) -> None:
        new = [note for note in notes if note not in self.said]
        self.said.update(new)
        say_notes(new)


_reporters: WeakKeyDictionary[Session, _Reporter] = WeakKeyDictionary()


def add_inputs(parser: argparse.ArgumentParser, *, needed: bool = True) -> None:
    parser.add_argument("paths", metavar="PATH", type=Path, nargs="+" if needed else "*", help="files and folders")
    parser.add_argument("--origin", metavar="TIME,LAT,LON,DEPTH_KM", help="use this origin, not the files'")
    add_session(parser)


def add_session(parser: argparse.ArgumentParser) -> None:
    add_model(parser, None)
    parser.add_argument("--out", metavar="DIR", type=Path, help="where reviews are kept (phaselens-review/ in PATH)")
    parser.add_argument("--settings", metavar="FILE", type=Path, help="a settings file other than your usual one")


def add_event(parser: argparse.ArgumentParser, otherwise: str) -> None:
    parser.add_argument("--event", metavar="N|TIME", help=f"one event, by its number from 1 or its time ({otherwise})")


def options_from(arguments: argparse.Namespace) -> Options:
    origin = parse_origin(arguments.origin) if getattr(arguments, "origin", None) else None
    if arguments.out and arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"--out {arguments.out}: this is not a folder")
    return Options(arguments.model, origin, arguments.out, load_settings(arguments.settings))


def open_session(arguments: argparse.Namespace) -> Session:
    options = options_from(arguments)
    for problem in options.settings.problems:
        warn(problem)
    session = Session.open(arguments.paths, options)
    _reporters[session] = _Reporter(arguments.command)
    _reporters[session].say(session.dataset.notes)
    return session


def warn(text: str) -> None:
    print(f"phaselens: {text}", file=sys.stderr)


def say_notes(notes: list[Note]) -> None:
    for line in report_lines(notes, most=5):
        warn(line[0].lower() + line[1:])


def report(session: Session, review: Review) -> None:
    """Say whatever was assumed, changed or left out that bears on this command's result."""
    if reporter := _reporters.get(session):
        of_model = reporter.command not in _WITHOUT_MODEL
        reporter.say([*notes_on_result(review, of_model=of_model), *review.store.notes])


def chosen_entries(session: Session, wanted: str | None) -> list[EventEntry]:
    entries = session.dataset.entries
    if wanted is None:
        return [entry for entry in entries if entry.given_origin] or entries
    if wanted.isdecimal() and len(wanted) < 8:
        if not 1 <= int(wanted) <= len(entries):
            raise InputError(f"--event {wanted}: the events are numbered 1 to {len(entries)}")
        return [entries[int(wanted) - 1]]
    time_ns = parse_iso(wanted)
    same_day = [entry for entry in entries if iso(entry.time_ns)[:10] == wanted]
    if len(same_day) == 1:
        return same_day
    nearest = min(entries, key=lambda entry: abs(entry.time_ns - time_ns))
    if abs(nearest.time_ns - time_ns) > 90 * NS:
        raise InputError(f"--event {wanted}: no event then; the nearest is {nearest.title}")
    return [nearest]


def load(session: Session, entry: EventEntry, *, waveforms: bool = True) -> Review:
    review = session.load(entry, waveforms=waveforms)
    review.history.stop_saving()
    report(session, review)
    return review


def for_each_event(
    session: Session, arguments: argparse.Namespace, work: Callable[[Review], T], *, waveforms: bool = True
) -> list[T]:
    """An event for which the work cannot be done is named and left out. If that is all of them, it is an error."""
    entries, results = chosen_entries(session, arguments.event), []
    if status := vars(arguments).get("status"):
        marked = set(session.standings.with_status(status))
        if not (entries := [entry for entry in entries if entry in marked]):
            raise InputError(f"--status {status}: no event is marked so")
    for entry in entries:
        review = load(session, entry, waveforms=waveforms)
        try:
            results.append(work(review))
        except (PreconditionError, EngineError) as refusal:
            if len(entries) == 1:
                raise
            warn(f"{entry.title} is left out: {refusal}")
        finally:
            report(session, review)  # the work has read the responses and checked the samples
    if not results:
        raise InputError("that could not be done for any of the events")
    return results


def station_called(review: Review, wanted: str, flag: str) -> str:
    found = [key for key in review.stations if wanted in (key, key.partition(".")[2])]
    if len(found) != 1:
        known = [station.label for station in review.stations.values()]
        listed = ", ".join(found or known[:12]) + (", …" if not found and len(known) > 12 else "")
        raise InputError(f"{flag} {wanted}: choose one of {listed or 'none: the event has no waveforms'}")
    return found[0]


def select_station(review: Review, wanted: str) -> None:
    navigation.select_station(review, station_called(review, wanted, "--station"))


def add_mechanism(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mechanism", metavar="STRIKE,DIP,RAKE|none", help="or six tensor components (the event's own)"
    )


def settings_from(arguments: argparse.Namespace) -> Settings:
    """Load the settings that the arguments name, and print the mistakes in them."""
    settings = load_settings(arguments.settings)
    for problem in settings.problems:
        warn(problem)
    return settings


def with_mechanism(event: Event, arguments: argparse.Namespace) -> Event:
    """Return the event with the mechanism of `--mechanism` as its preferred one, if that gives any."""
    if arguments.mechanism in (None, "none"):
        return event
    return synthetic_records.with_mechanism(event, parse_mechanism(arguments.mechanism))


def set_mechanism(review: Review, arguments: argparse.Namespace) -> None:
    if arguments.mechanism == "none":
        review.update_view(use_mechanism=False)
    elif arguments.mechanism:
        origins.set_mechanism(review, parse_mechanism(arguments.mechanism))
