"""The function `catalog`, which sums a catalogue up and writes its table or its figures. Only the figures need Qt."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.events import Catalog, Event
from phaselens.core.events.catalog import Table
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.origins import DOUBLE_DIFFERENCE
from phaselens.core.notes import count_noun, format_lengths, join_with_and
from phaselens.core.stations import Stations
from phaselens.io.exports.formats import check_not_input
from phaselens.io.read_result import MapLayer
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.writing import write
from phaselens.plots.catalog.cross_section import parse_section
from phaselens.plots.catalog.seismicity import RELOCATION_VIEWS, is_earthquake
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.source import B_VALUE_CONFIDENCE_LEVEL, FrequencyMagnitude, frequency_magnitude

COLOURS = {"depth": "depth_km", "time": "time", "rms": "rms_s", "error": "horizontal_error_km", "family": "family"}
"""The column that each choice of colouring stands for."""
_SUFFIXES = (".csv", ".png", ".svg", ".pdf")
_LABEL_COLUMNS = 14


@dataclass(frozen=True, eq=False)
class CatalogResult:
    """The result of `catalog`.

    Attributes:
        summary: The counts of events, the completeness magnitude and the b-value, a line each.
        warnings: A sentence for each written result that is out of date, and for events that the map lacks.
        distribution: The frequency-magnitude distribution. It has the arrays `magnitudes`, `counts` and
            `cumulative_counts`, and a `fit` with `completeness`, `completeness_error`, `b_value`, `b_value_error`,
            `a_value` and `count`, whose errors are for 95%. If the events are too few, `fit` is None.
        table: The columns of `Catalog.event_table`.
    """

    summary: str
    warnings: tuple[str, ...]
    distribution: FrequencyMagnitude = field(repr=False)
    table: Table = field(repr=False)


@checks_types
def catalog(
    events: Event | Iterable[Event],
    path: str | os.PathLike[str] | None = None,
    *,
    stations: Stations | None = None,
    model: ModelOrName = None,
    all_types: bool = False,
    figures: Sequence[str] | None = None,
    section: str | None = None,
    relocation: str = "after",
    colour: str = "depth",
    size: tuple[int, int] | None = None,
    theme: str = "light",
    layers: Sequence[MapLayer] = (),
    settings: Settings | None = None,
    inputs: Collection[Path] = (),
) -> CatalogResult:
    """Estimate the completeness magnitude and the b-value of a catalogue, and write its table or its figures.

    Args:
        events: A `Catalog`, or any events.
        path: The file to write, if any. A .csv has a row for each event, including rejected ones. A .png, .svg or .pdf
            has the figures of the events that are not rejected.
        stations: The stations to put on the map.
        model: The model in use, or its name or file. Origins from a different model are reported as out of date.
        all_types: Whether blasts and other event types count in the distribution and the b-value.
        figures: Any of "map", "section", "time" and "distribution"; by default all.
        section: The line of the depth section, as "LAT,LON,LAT,LON" and optionally ",WIDTH_KM"; by default along the
            long axis of the epicentres.
        relocation: Which positions to draw for events relocated by double difference: "after", "before", or "both" with
            a line between them.
        colour: What the symbols' colours show: "depth", "time", "rms", "error" or "family".
        size: The width and the height of the figures, in pixels.
        theme: Either "light" or "dark".
        layers: The shapes to lay over the map, such as `data.layers`.
        settings: The settings, which name the agency. By default, your settings file is read.
        inputs: Files that must not be replaced, such as `data.files`.

    Returns:
        The summary, the frequency-magnitude distribution and the table.

    Raises:
        InputError: If the suffix or an option is not as described, if there is no event to draw, or if the file cannot
            be written.

    Examples:
        >>> result = phaselens.catalog(phaselens.read("demo-catalogue").catalog, "events.csv")
        >>> len(result.table["id"]), round(result.distribution.fit.b_value, 1)
        (60, 1.0)
    """
    events = Catalog(as_events(events))
    line, table, warnings = parse_section(section) if section else None, events.event_table(), tuple[str, ...]()
    if path is not None:
        check_catalog_suffix(path := Path(path))
        check_not_input(path, inputs)
        if path.suffix.lower() == ".csv":
            warnings = write(events, path, format="catalog", stations=stations, model=model, settings=settings)
        else:
            from phaselens.gui.printed.catalog_figure import CATALOG_FIGURES, write_catalog_figure

            if theme not in ("light", "dark"):
                raise InputError(f"the theme is light or dark, not {theme!r}")
            if relocation not in RELOCATION_VIEWS:
                raise InputError(f"relocated events are drawn after, before or both, not {relocation!r}")
            if colour not in COLOURS:
                raise InputError(f"there is no colouring by {colour!r}; there are {join_with_and(list(COLOURS))}")
            write_catalog_figure(
                table,
                path,
                stations=stations,
                layers=layers,
                size=size,
                theme=theme,
                figures=CATALOG_FIGURES if figures is None else [figures] if isinstance(figures, str) else figures,
                section=line,
                all_types=all_types,
                colour_column=COLOURS[colour],
                relocation_view=relocation,
            )
            unlocated = sum(event.origin is None and not event.is_rejected for event in events)
            warnings = (f"The map lacks {count_noun(unlocated, 'event')} with no origin.",) if unlocated else ()
            if relocation != "after" and np.isnan(table["shift_km"]).all():
                warnings += ("No event has both a double-difference origin and an earlier one.",)
    counted = table["event_type"] != NOT_EXISTING if all_types else is_earthquake(table)
    distribution = frequency_magnitude(table["magnitude"][counted])
    lines = {"Events": _event_counts(table), **_relocations(table), "Magnitudes": _magnitude_counts(table, counted)}
    lines |= _law(distribution)
    summary = "\n".join(f"{label:{_LABEL_COLUMNS}}{text}" for label, text in lines.items())
    return CatalogResult(summary, warnings, distribution, table)


def check_catalog_suffix(path: Path) -> None:
    """Raise `InputError` unless the file's name asks for a table or for figures."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path.name}: end the name in .csv for the table, or in .png, .svg or .pdf for the figures")


def _event_counts(table: Table) -> str:
    types, names = Counter(table["event_type"].tolist()), {"": "no type", NOT_EXISTING: "rejected"}
    parts = [f"{names.get(name, name)} {count:,}" for name, count in types.most_common()]
    has_other_types = types.keys() - {"", "earthquake"}
    return f"{types.total():,}" + (f" ({', '.join(parts)})" if has_other_types else "")


def _relocations(table: Table) -> dict[str, str]:
    if not (count := np.count_nonzero(table["method"] == DOUBLE_DIFFERENCE)):
        return {}
    shifts_km = table["shift_km"][np.isfinite(table["shift_km"])]
    moved = f", with a median shift of {format_lengths(float(np.median(shifts_km)))}" if shifts_km.size else ""
    return {"Relocated": f"{count:,} by double difference{moved}"}


def _magnitude_counts(table: Table, counted: np.ndarray) -> str:
    has_magnitude = np.isfinite(table["magnitude"])
    values = table["magnitude"][counted & has_magnitude]
    text = f"{values.size:,}, from {values.min():z.1f} to {values.max():z.1f}" if values.size else "none"
    if types := Counter(filter(None, table["magnitude_type"][counted & has_magnitude].tolist())):
        text += f" ({join_with_and([name for name, _ in types.most_common(6)])})"
    left_out = np.count_nonzero(has_magnitude & ~counted)
    return text + (f", without {count_noun(int(left_out), 'event')} rejected or of another type" if left_out else "")


def _law(distribution: FrequencyMagnitude) -> dict[str, str]:
    if (fit := distribution.fit) is None:
        return {"b-value": f"none. {distribution.reason}"}
    completeness, b_value = (f"{text} ({B_VALUE_CONFIDENCE_LEVEL:.0%})" for text in fit.text)
    completeness = completeness.removeprefix("Mc ")  # which elsewhere is the coda magnitude
    b_value = f"{b_value.removeprefix('b ')}, from {fit.count:,} events"
    return {"Completeness": completeness, "b-value": b_value, "a-value": f"{fit.a_value:.2f}"}
