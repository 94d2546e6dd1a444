"""The command `phaselens fit`, which inverts regional or teleseismic waveforms for depth and moment tensor."""

import argparse

from phaselens.cli import events
from phaselens.cli.labelled_results import fit_rows
from phaselens.cli.printing import names, print_columns, warn
from phaselens.operations.waveforms.fit_report import warnings_text
from phaselens.operations.waveforms.results import FitResult
from phaselens.operations.waveforms.source_fit import fit


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    events.add_arguments(parser, "mechanism")
    windows = "leave out these stations, or one window of each: P or SH at 30-90°, and Z, R or T in a regional fit"
    parser.add_argument("--exclude", metavar="NET.STA[:WINDOW],...", type=names, help=windows)
    kept = "in a regional fit, use these stations or traces even if they fail the quality checks"
    parser.add_argument("--include", metavar="NET.STA[:WINDOW],...", type=names, help=kept)


def run(arguments: argparse.Namespace) -> None:
    """Fit each event's source, print it with its windows, and write the events."""
    command = events.EventCommand(arguments, writes="mechanism")
    for result in command.results(command.call(fit, exclude=arguments.exclude, include=arguments.include), "Fitting"):
        command.keep(result.event)
        command.print_result(result.event, fit_rows(command.context(result.event), result))
        print()
        _print_windows(result)
        if result.fit.warnings:
            warn(warnings_text(result.fit))
    command.write()


def _print_windows(result: FitResult) -> None:
    rows: dict[tuple[str, str], tuple[object, ...]] = {}
    for trace in result.traces:
        rows[trace.station_id, trace.wave] = trace.correlation, trace.lag_s, trace.reason
    for station_id, wave, reason in result.fit.left_out:
        rows.setdefault((station_id, wave), (None, None, reason))
    columns = zip(*(window + row for window, row in rows.items()), strict=True)
    headings = ("station", "wave", "correlation", "lag_s", "left out because")
    print_columns(dict(zip(headings, columns, strict=True)), "table", {"correlation": 2})
