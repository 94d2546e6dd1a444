"""The formats that are tried after the common ones. They are imported only then, which keeps the usual start short."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import (
    asdf,
    bulletins,
    geojson,
    hypo71,
    hypodd,
    hypoinverse_commands,
    ims,
    inventories,
    mended,
    models,
    nonlinloc,
    pole_zero,
    sac,
    snuffler,
    station0,
    station_cards,
    station_lists,
    streams,
)
from phaselens.io.readers.lines import lines_of
from phaselens.io.readers.nordic import events as nordic_events
from phaselens.io.readers.recognising import Format, waveforms
from phaselens.io.readers.tables import files as table_files
from phaselens.io.readers.tables.sheet import decode_table
from phaselens_engine import EngineError, load_model

_MAX_MODEL_BYTES = 200_000
_MODEL_ROW = re.compile(r"\W*[0-9]|LAYER\s")
_MODEL_SUFFIXES = (".nd", ".tvel", ".crh", ".cre")
_MODEL_HEADER = re.compile(r"(?im)^.{0,60}(?<![a-z])vp(?![a-z]).{0,80}\n\W*[0-9]")
_TEST_DEPTH_KM = 20.0


def scan_as_model(path: Path) -> ReadResult:
    """Read a text file that is in no other format as a model, if that is plainly what it is.

    A model among the data is used unasked, so it is not enough that some numbers in the file could be layers.
    """
    if path.stat().st_size >= _MAX_MODEL_BYTES:
        return ReadResult()
    rows = [line.raw for line in lines_of(path.read_bytes()) if line.raw.strip() and line.raw.lstrip()[0] != "#"]
    if 3 * sum(_MODEL_ROW.match(row) is not None for row in rows) < len(rows):
        return ReadResult()
    result = models.scan(path)
    return result if result.models and _has_plausible_velocities(path) else ReadResult()


def _has_plausible_velocities(path: Path) -> bool:
    """Tell whether the model's crust has the P velocity and the Vp/Vs of rock."""
    model = load_model(path)
    p_s, s_s = (model.arrivals(_TEST_DEPTH_KM, [0], [wave]).time_s for wave in "PS")
    return bool(len(p_s) and len(s_s) and 1.5 < _TEST_DEPTH_KM / p_s[0] < 9 and 1.35 < s_s[0] / p_s[0] < 3)


def failure_hint(path: Path, head: bytes) -> str:
    """Return the end of a sentence on why a text file that is nearly a table or a model cannot be read."""
    text = decode_table(head, [])
    is_meant_as_a_model = path.suffix.lower() in _MODEL_SUFFIXES or _MODEL_HEADER.search(text[:1000])
    model_error = _model_error(path) if is_meant_as_a_model else ""
    return f"; as a velocity model, {model_error}" if model_error else table_files.missing_column_hint(text)


def _model_error(path: Path) -> str:
    """Return what is wrong on a line of the file's model, or an empty string."""
    try:
        load_model(path)
    except EngineError as error:
        _, is_on_a_line, cause = str(error).partition(f"{path.name}, line ")
        return f"line {cause}" if is_on_a_line else ""
    return ""


def _scan_deck(scan: Callable[[Path], ReadResult], path: Path) -> ReadResult:
    """Read a locator's input deck, which may hold stations, a model and phases together."""
    result, data = scan(path), path.read_bytes()
    if scan is hypo71.scan_cards and station_cards.recognises(path, data):
        result.extend(station_cards.scan(path))
    if scan in (station0.scan, station_cards.scan) and hypo71.has_cards(data):
        result.extend(hypo71.scan_cards(path))
    if result.channels or scan is station_lists.scan:
        result.extend(models.scan(path))
    if scan is station0.scan and not result.models and (model_error := _model_error(path)):
        result.notes.append(Note("skipped", f"the velocity model: {model_error}"))
    return result


CONTAINER_FORMATS = (
    Format("ASDF", asdf.recognises, asdf.scan),
    Format("a spreadsheet", table_files.is_workbook, table_files.scan_workbook),
)
# ObsPy's tests claim files that are not theirs, so they come after our own.
TEXT_FORMATS = (
    Format("GeoJSON", geojson.recognises, geojson.scan),
    Format("Snuffler's markers", snuffler.recognises, snuffler.scan),
    Format("a pole-zero file", pole_zero.recognises, pole_zero.scan),
    Format("RESP", lambda path, head: b"B050F03" in head, partial(inventories.scan, "RESP")),
    Format("CMTSOLUTION", bulletins.is_cmtsolution, bulletins.scan_cmtsolution),
    Format("a Nordic file", nordic_events.recognises, nordic_events.scan),
    Format("an IMS1.0 bulletin", ims.recognises, ims.scan),
    Format("a result of NonLinLoc", nonlinloc.is_result, nonlinloc.scan_result),
    Format("NonLinLoc's observations", nonlinloc.is_observations, nonlinloc.scan_observations),
    Format("hypoDD's phases", hypodd.recognises, hypodd.scan),
    Format("STATION0.HYP", station0.recognises, partial(_scan_deck, station0.scan)),
    Format("HYPO71's printout", station_cards.is_printout, partial(_scan_deck, station_cards.scan_printout)),
    Format("Hypoinverse's commands", hypoinverse_commands.recognises, hypoinverse_commands.scan),
    Format("a table", table_files.recognises, table_files.scan),
    Format("a Hypoinverse archive", hypo71.is_archive, hypo71.scan_archive),
    Format("HYPO71's phases", hypo71.is_cards, partial(_scan_deck, hypo71.scan_cards)),
    Format("a list of stations", station_cards.recognises, partial(_scan_deck, station_cards.scan)),
    Format("Hypoinverse's station delays", station_cards.is_delay_file, station_cards.scan_delay_file),
    Format("a list of stations", station_lists.recognises, partial(_scan_deck, station_lists.scan)),
    *(
        Format(title, partial(bulletins.recognises, name), partial(bulletins.scan, name))
        for name, title in bulletins.TEXT_FORMATS.items()
    ),
    Format("GSE2", mended.is_gse2_at_sixty, partial(streams.scan, "GSE2", repair=mended.carried_gse2)),
    waveforms("SACXY", partial(sac.scan, "SACXY")),
)


@cache
def waveform_formats() -> list[Format]:
    """Return ObsPy's other waveform formats, but for pickles, which can run code."""
    from obspy.core.util.base import ENTRY_POINTS

    return [
        Format("SEISAN", mended.is_wide_seisan, partial(streams.scan, "SEISAN", repair=mended.narrowed_seisan)),
        *(waveforms(name) for name in ENTRY_POINTS["waveform"] if name not in ("MSEED", "SAC", "SACXY", "PICKLE")),
    ]
