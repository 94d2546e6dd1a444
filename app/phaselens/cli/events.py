"""The steps that the commands on events share: read them, call an operation on each, and write the results."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from phaselens import jobs
from phaselens.cli import options
from phaselens.cli.help_texts import WRITES_ANYTHING, event_formats
from phaselens.cli.printing import ProgressBar, error_text, print_notes, print_values, warn
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.io.events.entry import EventEntry
from phaselens.io.exports.formats import OUTPUT_FORMATS, check_holds, check_not_input, format_for
from phaselens.operations.reading import chosen_entries, open_project, read_entries
from phaselens.operations.result import FAILURES_OF_ONE_EVENT, Result
from phaselens.operations.writing import write
from phaselens.processing.context import EventContext, event_title
from phaselens_engine import load_model

R = TypeVar("R", bound=Result)
T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser, writes: str, *, needs_output: bool = False) -> None:
    """Add the options of a command that reads events and writes them to a file. `EventCommand` explains `writes`."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    options.add_status(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, required=needs_output, help="write the events to this file"
    )
    options.add_to(parser, OUTPUT_FORMATS)
    parser.set_defaults(help_lists=partial(event_formats, writes))


class EventCommand:
    """One run of a command on the selected events. The constructor reads them and prints the notes.

    Args:
        arguments: The parsed arguments.
        writes: What the command writes to an event file: "events", "picks", "origin", "magnitude" or "mechanism";
            nothing if it writes none. A format that cannot hold it is refused before any work is done.
        prints_notes: Whether notes go to standard error, each once.
        choose: A function that narrows down the events before they are read in full.

    Attributes:
        data: What was read.
        event_count: The number of events that the arguments name, before `choose` narrows them down.
        review_folder: The folder in which the data's calibrated model and station terms are kept.
        model: The model of `--model`, or None for each event's default.
        settings: The settings.
    """

    def __init__(
        self,
        arguments: argparse.Namespace,
        writes: str = "",
        *,
        prints_notes: bool = True,
        choose: Callable[[list[EventEntry]], list[EventEntry]] = list,
    ) -> None:
        self._arguments, self._writes, self._prints_notes, self._printed = arguments, writes, prints_notes, set[Note]()
        self._format = format_for(arguments.output, arguments.to) if writes and arguments.output else None
        if self._format and writes not in WRITES_ANYTHING:
            check_holds(self._format, writes)
        self.settings = options.settings_from(arguments)
        self.model = load_model(arguments.model) if arguments.model else None
        with ProgressBar() as progress:
            project = open_project(*arguments.paths, origin=arguments.origin, out=arguments.out, progress=progress)
            entries = chosen_entries(project, getattr(arguments, "event", None), getattr(arguments, "status", None))
            self.data = read_entries(project, choose(entries), self.model, progress)
        self.event_count, self.review_folder = len(entries), project.own_folder
        self._kept: list[Event] = []
        self._has_printed_result = False
        self.print_notes(self.data.notes)
        if getattr(arguments, "output", None):
            check_not_input(arguments.output, self.data.files)

    def title(self, event: Event) -> str:
        """Return the line by which messages name an event."""
        traces = () if event.origin else self.data.waveforms.for_event(event).traces
        return event_title(event, sorted({trace.metadata.id.station_id for trace in traces}))

    def context(self, event: Event) -> EventContext:
        """Return an event with its stations and model, but without its records."""
        return EventContext(event, self.data.stations, None, self.model, self.settings)

    def print_result(self, event: Event, rows: Sequence[tuple[str, str]]) -> None:
        """Print an event's title and its labelled values, with a blank line after those of the event before."""
        print("\n" * self._has_printed_result + self.title(event))
        print_values(rows, "  ")
        self._has_printed_result = True

    def print_notes(self, notes: Iterable[Note]) -> None:
        """Print those of the notes that have not been printed yet, so that many events do not repeat them."""
        new = [note for note in notes if self._prints_notes and note not in self._printed]
        self._printed.update(new)
        print_notes(new)

    def call(self, operation: Callable[..., T], *, waveforms: bool = True, **keywords: Any) -> partial[T]:
        """Return the operation with every argument but the event filled in."""
        data = self.data
        codes = {pick.channel.station for event in data.catalog for pick in event.picks}
        codes |= {amplitude.channel.station for event in data.catalog for amplitude in event.amplitudes}
        stations = data.stations.select(codes | data.stations.recorded.keys())
        keywords |= {"waveforms": data.waveforms} if waveforms else {}
        return partial(operation, stations=stations, model=self.model, settings=self.settings, **keywords)

    def results(
        self, call: Callable[[Event], R], description: str, events: Sequence[Event] | None = None
    ) -> Iterator[R]:
        """Yield the result of a `call` for each event, in order, using all cores and showing progress.

        An event for which the work cannot be done is named and left out. If that is all of them, it is an error.
        """
        events, count = self.data.catalog if events is None else events, 0
        with ProgressBar() as progress:
            for event, outcome in zip(events, jobs.parallel_map(call, events, progress, description), strict=True):
                progress.clear()
                if not isinstance(outcome, Exception):
                    self.print_notes(outcome.notes)
                    count += 1
                    yield replace(outcome, event=_sharing_input(outcome.event, event))
                elif len(events) > 1 and isinstance(outcome, FAILURES_OF_ONE_EVENT):
                    warn(f"{self.title(event)} is left out: {error_text(outcome)}")
                else:
                    raise outcome
        if not count:
            raise InputError("that could not be done for any of the events")

    def keep(self, event: Event) -> None:
        """Keep an event for `write`, if there is an output file or the event is rejected."""
        if self._format or event.is_rejected:
            self._kept.append(event)

    def write(self) -> None:
        """Write the kept events to `-o`, if that was given, and print what the format could not hold."""
        arguments, data, events = self._arguments, self.data, self._kept
        if self._format:
            sentences = write(
                events,
                arguments.output,
                format=self._format,
                stations=data.stations,
                waveforms=data.waveforms,
                model=self.model,
                settings=self.settings,
                inputs=data.files,
                withdrawn=data.withdrawn,
                with_rejected=arguments.status == "rejected",
                needs_picks=self._writes == "picks",
            )
        else:
            sentences = tuple(f"{self.title(event)} is a rejected event." for event in events if event.is_rejected)
        for sentence in sentences:
            warn(sentence)


def _sharing_input(result: Event, original: Event) -> Event:
    """Return a worker's event sharing the original's input, as a copy would double the memory of a long run."""
    picks = original.picks if result.picks == original.picks else result.picks
    return replace(result, picks=picks, provenance=original.provenance)


def command_at_time(arguments: argparse.Namespace, time_ns: int) -> tuple[EventCommand, Event]:
    """Return the command for the events whose records cover `--time`, and the latest of them before that time."""

    def covering(entries: list[EventEntry]) -> list[EventEntry]:
        return [entry for entry in entries if (span := entry.span_ns) and span[0] <= time_ns <= span[1]]

    command = EventCommand(arguments, choose=covering)
    if not command.data.catalog:
        raise InputError(f"--time {arguments.time}: no record covers that time")
    return command, max(command.data.catalog, key=lambda one: (one.time_ns <= time_ns, one.time_ns))
