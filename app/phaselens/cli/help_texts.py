"""The lists in `--help`, which are made from the tables of commands, demos and formats."""

from collections.abc import Iterable, Mapping

from phaselens.cli.commands import COMMAND_GROUPS

WRITES_ANYTHING = ("events", "picks")
"""The kinds of output that every format of events can hold."""


def section(title: str, rows: Iterable[tuple[str, ...]]) -> str:
    """Return a heading, and beneath it rows in aligned columns."""
    rows = list(rows)
    widths = [max(12, *map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n  ".join([f"{title}:", *lines])


def event_formats(writes: str = "events", *, without: tuple[str, ...] = ()) -> str:
    """Return the list of the formats that can hold this: "events", "picks", "origin", "magnitude" or "mechanism"."""
    from phaselens.io.exports.formats import OUTPUT_FORMATS, chosen_by_suffix

    by_suffix = chosen_by_suffix()
    rows = (
        (name, form.title, " ".join(form.suffixes) if name in by_suffix else "only with --to")
        for name, form in OUTPUT_FORMATS.items()
        if name not in without and (writes in WRITES_ANYTHING or writes in form.holds)
    )
    return section("formats of events (the name for --to, and the suffixes that choose it for -o)", rows)


def model_formats() -> str:
    """Return the list of the formats of a calibrated model."""
    from phaselens.io.exports.models.formats import MODEL_FORMATS

    rows = ((name, form.title, form.usual_name) for name, form in MODEL_FORMATS.items())
    return section("formats of models (the name for calibrate --to, and the usual file name)", rows)


def demos() -> str:
    """Return the list of the demos."""
    from phaselens.store.demos import DEMOS

    return section("demos (synthetic data; give the name in place of a PATH)", DEMOS.items())


def overview() -> str:
    """Return all that `phaselens --help` prints after the window's options."""
    commands = (
        section(f"commands to {title}", ((name, command.summary) for name, command in group.items()))
        for title, group in COMMAND_GROUPS.items()
    )
    others = section("other files that are written", _other_outputs().items())
    return "\n\n".join([*commands, event_formats(), model_formats(), others, demos()])


def _other_outputs() -> Mapping[str, str]:
    from phaselens.cli.figures import FIGURE_FORMATS

    return {
        "figures": f"{FIGURE_FORMATS} (plot, catalog, beam, curves, coefficients)",
        "bulletins": "PDF, text or ISF (bulletin)",
        "tables": "CSV or JSON (--format)",
        "dt.cc": "hypoDD's differential times (correlate)",
        "waveforms": "miniSEED (synthetics, fetch), with StationXML (fetch)",
    }
