"""The formats that are tried after the common ones. They are imported only then, which keeps the usual start short."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import geojson, models
from phaselens.io.readers.double_difference import location_lists, other_files, pair_files
from phaselens.io.readers.events import bulletins, hypo71, hypodd, ims, nonlinloc, snuffler
from phaselens.io.readers.events.nordic import events as nordic_events
from phaselens.io.readers.input_format import InputFormat, waveform_format
from phaselens.io.readers.phase_cards import has_cards
from phaselens.io.readers.stations import (
    hypoinverse_commands,
    inventories,
    pole_zero,
    station0,
    station_cards,
    station_lists,
)
from phaselens.io.readers.tables import files as table_files
from phaselens.io.readers.tables.text_table import decode_table
from phaselens.io.readers.waveforms import asdf, repairs, sac, streams

_MODEL_SUFFIXES = (".nd", ".tvel", ".crh", ".cre")
_MODEL_HEADER = re.compile(r"(?im)^.{0,60}(?<![a-z])vp(?![a-z]).{0,80}\n\W*[0-9]")


def failure_hint(path: Path, head: bytes) -> str:
    """Return a clause for an error message, on why a text file that is nearly a table or a model cannot be read."""
    text = decode_table(head, [])
    is_meant_as_a_model = path.suffix.lower() in _MODEL_SUFFIXES or _MODEL_HEADER.search(text[:1000])
    model_error = models.describe_model_error(path) if is_meant_as_a_model else ""
    return f"; as a velocity model, {model_error}" if model_error else table_files.missing_column_hint(text)


def _is_named_model(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in _MODEL_SUFFIXES and models.is_plain_model(path)


def _scan_deck(scan: Callable[[Path], ReadResult], path: Path) -> ReadResult:
    """Read a locator's input deck, which may hold stations, a model and phases together."""
    result, data = scan(path), path.read_bytes()
    if scan is hypo71.scan_cards and station_cards.recognises(path, data):
        result.extend(station_cards.scan(path))
    if scan in (station0.scan, station_cards.scan) and has_cards(data):
        result.extend(hypo71.scan_cards(path))
    # Of the plain lists, only NonLinLoc's statements can hold a model. The numbers of another may just look like one.
    may_hold_model = b"LAYER" in data if scan is station_lists.scan else bool(result.channels)
    if may_hold_model:
        result.extend(models.scan(path))
    if scan is station0.scan and not result.models and (model_error := models.describe_model_error(path)):
        result.notes.append(Note("skipped", f"the velocity model: {model_error}"))
    return result


CONTAINER_FORMATS = (
    InputFormat("ASDF", asdf.recognises, asdf.scan),
    InputFormat("a spreadsheet", table_files.is_workbook, table_files.scan_workbook),
)
HYPODD_FORMATS = (
    InputFormat("hypoDD's dt.cc", pair_files.is_from_correlation, pair_files.scan_correlation_times),
    InputFormat("hypoDD's dt.ct", pair_files.is_from_picks, pair_files.scan_catalogue_times),
    InputFormat("hypoDD's locations", location_lists.is_location_list, location_lists.scan_location_list),
    InputFormat("hypoDD's event file", location_lists.is_event_file, location_lists.scan_event_file),
    InputFormat("a file of hypoDD", other_files.recognises, other_files.scan),
)
"""The files of hypoDD other than its phases and stations. They are recognised however large they are."""
# ObsPy's tests claim files that are not theirs, so they come after our own.
TEXT_FORMATS = (
    InputFormat("a calibrated model", models.is_calibrated_file, models.scan_calibrated),
    InputFormat("GeoJSON", geojson.recognises, geojson.scan),
    InputFormat("Snuffler's markers", snuffler.recognises, snuffler.scan),
    InputFormat("a pole-zero file", pole_zero.recognises, pole_zero.scan),
    InputFormat("RESP", lambda path, head: b"B050F03" in head, partial(inventories.scan, "RESP")),
    InputFormat("CMTSOLUTION", bulletins.is_cmtsolution, bulletins.scan_cmtsolution),
    InputFormat("a Nordic file", nordic_events.recognises, nordic_events.scan),
    InputFormat("an IMS1.0 bulletin", ims.recognises, ims.scan),
    InputFormat("a result of NonLinLoc", nonlinloc.is_result, nonlinloc.scan_result),
    InputFormat("NonLinLoc's observations", nonlinloc.is_observations, nonlinloc.scan_observations),
    InputFormat("hypoDD's phases", hypodd.recognises, hypodd.scan),
    InputFormat("STATION0.HYP", station0.recognises, partial(_scan_deck, station0.scan)),
    InputFormat("HYPO71's printout", station_cards.is_printout, partial(_scan_deck, station_cards.scan_printout)),
    InputFormat("Hypoinverse's commands", hypoinverse_commands.recognises, hypoinverse_commands.scan),
    InputFormat("a table", table_files.recognises, table_files.scan),
    InputFormat("a Hypoinverse archive", hypo71.is_archive, hypo71.scan_archive),
    InputFormat("HYPO71's phases", lambda path, head: has_cards(head, 200), partial(_scan_deck, hypo71.scan_cards)),
    InputFormat("a list of stations", station_cards.recognises, partial(_scan_deck, station_cards.scan)),
    InputFormat("Hypoinverse's station delays", station_cards.is_delay_file, station_cards.scan_delay_file),
    InputFormat("a list of stations", station_lists.recognises, partial(_scan_deck, station_lists.scan)),
    # A file that is named as a model spares the import of ObsPy. Any other model is recognised last of all.
    InputFormat("a velocity model", _is_named_model, models.scan),
    *(
        InputFormat(title, partial(bulletins.recognises, name), partial(bulletins.scan, name))
        for name, title in bulletins.TEXT_FORMATS.items()
    ),
    InputFormat("GSE2", repairs.has_gse2_second_60, partial(streams.scan, "GSE2", repair=repairs.carry_gse2_second_60)),
    waveform_format("SACXY", partial(sac.scan, "SACXY")),
)


@cache
def waveform_formats() -> list[InputFormat]:
    """Return ObsPy's other waveform formats, but for pickles, which can run code."""
    from obspy.core.util.base import ENTRY_POINTS

    scan_seisan = partial(streams.scan, "SEISAN", repair=repairs.shorten_seisan_markers)
    names = [name for name in ENTRY_POINTS["waveform"] if name not in ("MSEED", "SAC", "SACXY", "PICKLE")]
    return [InputFormat("SEISAN", repairs.has_8_byte_seisan_markers, scan_seisan), *map(waveform_format, names)]
