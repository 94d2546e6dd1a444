"""Printing of tables, warnings and progress, and the `--model` and `--format` options."""

import argparse
import csv
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from phaselens.core.errors import InputError
from phaselens.core.notes import Note, report_lines

_DECIMALS = {
    "distance_km": 1,
    "time_s": 3,
    "slowness_s_per_deg": 4,
    "dt_dh_s_per_km": 4,
    "takeoff_deg": 2,
    "incidence_deg": 2,
}


class ProgressBar:
    """A progress callback that draws a bar on standard error, if that is a terminal and the work takes a while."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                delay=1, leave=False, dynamic_ncols=True, bar_format="{l_bar}{bar}| {n}/{total} [{remaining}]"
            )
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __call__(self, done: int, total: int, description: str) -> None:
        if self._bar is not None:
            self._bar.total, self._bar.desc = total, description
            self._bar.update(done - self._bar.n)

    def clear(self) -> None:
        """Take the bar off its line, so that something else can be printed."""
        if self._bar is not None:
            self._bar.clear()


def warn(text: str) -> None:
    """Print one line on standard error."""
    print(f"phaselens: {text}", file=sys.stderr)


def print_notes(notes: Iterable[Note]) -> None:
    """Print notes on standard error, one line for each group of similar notes."""
    for line in report_lines(list(notes), limit=5):
        warn(line[0].lower() + line[1:])


def error_text(error: Exception) -> str:
    """Return an operation's error message, with a hint to use `--model` if a model must be chosen."""
    from phaselens.processing.models import ModelChoiceError  # slow to import, for a command that only prints a table

    return f"{error} Give it with --model." if isinstance(error, ModelChoiceError) else str(error)


def add_model(parser: argparse.ArgumentParser, default: str | None = "iasp91") -> None:
    """Add `--model`."""
    otherwise = default or "the one that located the event, else the one among the data, else iasp91"
    parser.add_argument(
        "--model",
        metavar="NAME|FILE",
        default=default,
        help="the velocity model: iasp91, ak135, ak135f, prem, jb, takagi-murai, a file, or CRUST+GLOBAL to put a "
        f"crust on a global model (default: {otherwise})",
    )


def add_format(parser: argparse.ArgumentParser) -> None:
    """Add `--format`."""
    parser.add_argument(
        "--format", choices=("table", "csv", "json"), default="table", help="how to print the result (default: table)"
    )


def names(text: str) -> list[str]:
    """Split a list of names at its commas."""
    return [name.strip() for name in text.split(",")]


def numbers(words: Sequence[str]) -> list[float]:
    """Parse numbers that are separated by spaces or commas."""
    values = []
    for word in ",".join(words).replace(",", " ").split():
        try:
            values.append(float(word))
        except ValueError:
            raise InputError(f"{word[:40]!r} is not a number") from None
    return values


def print_json(value: Any) -> None:
    """Print a value as strict JSON."""
    print(json.dumps(value, indent=1, allow_nan=False))


def print_values(rows: Sequence[tuple[str, str]], prefix: str = "") -> None:
    """Print a line for each label that has a value, with the values aligned. A minus sign is a hyphen, as in tables."""
    rows = [(label, value) for label, value in rows if value]
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        print(f"{prefix}{label:<{width}}  {value.replace('−', '-')}")


def print_columns(columns: Mapping[str, Sequence[Any]], format: str, decimals: Mapping[str, int] | None = None) -> None:
    """Print columns as "table", "csv" or "json". JSON is a list of rows, with null for NaN and infinity.

    `decimals` gives those of a table's columns by name.
    """
    rows = list(zip(*columns.values(), strict=True))
    if format == "json":
        finite = [[None if isinstance(v, float) and not math.isfinite(v) else v for v in row] for row in rows]
        print_json([dict(zip(columns, row, strict=True)) for row in finite])
    elif format == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([list(columns), *rows])
    else:
        places = {**_DECIMALS, **(decimals or {})}
        texts = [
            [name, *(_cell(name, value, places.get(name)) for value in values)] for name, values in columns.items()
        ]
        align = ["<" if rows and isinstance(value, str) else ">" for value in (rows[0] if rows else columns)]
        widths = [max(map(len, column)) for column in texts]
        for line in zip(*texts, strict=True):
            print("  ".join(f"{cell:{a}{w}}" for cell, a, w in zip(line, align, widths, strict=True)).rstrip())


def _cell(name: str, value: Any, decimals: int | None) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if name.startswith(("amplitude", "spreading")):
        return f"{value:.3e}"
    if name == "distance_km" and 0 < value < 1:
        return f"{value:.3f}"
    return f"{round(value, 4):g}" if decimals is None else f"{value:.{decimals}f}"
