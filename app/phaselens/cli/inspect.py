"""The command `phaselens inspect`, which describes the events and stations that were read."""

import argparse
from typing import Any

from phaselens import jobs
from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.printing import ProgressBar, add_format, print_columns, print_json, warn
from phaselens.core.errors import InputError
from phaselens.core.notes import Note, report_lines
from phaselens.io.readers.tables.text_table import escape_formula
from phaselens.operations.inspecting import inspect


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    options.add_event(parser, "all")
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    """Print each event with its stations, and then all the notes."""
    command = EventCommand(arguments, prints_notes=False)
    events: list[dict[str, Any]] = []
    summaries = []
    notes, call, catalog = list(command.data.notes), command.call(inspect), command.data.catalog
    with ProgressBar() as progress:
        # Without records, sending an event to a worker takes longer than describing it.
        has_records = bool(command.data.waveforms)
        for outcome in jobs.parallel_map(call, catalog, progress, "Reading") if has_records else map(call, catalog):
            if isinstance(outcome, InputError):
                notes.append(Note("skipped", str(outcome)))
            elif isinstance(outcome, Exception):
                raise outcome
            else:
                events.append(outcome.details)
                summaries.append(outcome.summary)
                notes += outcome.notes
    if arguments.format == "json":
        print_json({"events": events, "notes": report_lines(notes)})
    elif arguments.format == "csv":
        _print_stations([{"event": event["time"], **row} for event in events for row in event["stations"]], "csv")
        for line in report_lines(notes):
            warn(line)
    else:
        for event, summary in zip(events, summaries, strict=True):
            print(f"{event['title']}: {summary}")
            _print_stations(event["stations"], "table")
            print()
        serious = [note for note in notes if note.kind in ("skipped", "changed")]
        others = [note for note in notes if note.kind not in ("skipped", "changed")]
        print("\n".join([*report_lines(serious), *report_lines(others, limit=6)]))


def _print_stations(rows: list[dict[str, Any]], format: str) -> None:
    def cell(value: Any) -> Any:
        value = " ".join(value) if isinstance(value, list) else value
        return escape_formula(value) if isinstance(value, str) and format == "csv" else value

    if rows:
        print_columns({name: [cell(row[name]) for row in rows] for name in rows[0]}, format)
