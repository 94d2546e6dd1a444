"""The formats that are tried after the common ones. They are imported only then, which spares the usual start."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from obspy.core.util.base import ENTRY_POINTS

from phaselens.data.findings import Findings
from phaselens.data.readers import (
    asdf,
    bulletins,
    geojson,
    hypo71,
    hypodd,
    ims,
    inventories,
    mended,
    models,
    nonlinloc,
    pole_zero,
    sac,
    snuffler,
    station0,
    station_lists,
    streams,
)
from phaselens.data.readers.nordic import events as nordic_events
from phaselens.data.readers.recognising import Format, waveforms
from phaselens.data.readers.tables import kinds
from phaselens.data.readers.tables.sheet import text_of

_LARGEST_MODEL_BYTES = 200_000


def as_a_model(path: Path) -> Findings:
    return models.scan(path) if path.stat().st_size < _LARGEST_MODEL_BYTES else Findings()


def hint_for(head: bytes) -> str:
    return kinds.what_it_lacks(text_of(head, []))


def _scan_deck(scan: Callable[[Path], Findings], path: Path) -> Findings:
    """A locator's input may hold stations, a model and phases together."""
    found, data = scan(path), path.read_bytes()
    found.extend(as_a_model(path))
    if scan is station0.scan and hypo71.is_cards(path, data):
        found.extend(hypo71.scan_cards(path))
    if scan is hypo71.scan_cards and station_lists.recognises(path, data):
        found.extend(station_lists.scan(path))
    return found


CONTAINERS = (
    Format("ASDF", asdf.recognises, asdf.scan),
    Format("a spreadsheet", kinds.is_workbook, kinds.scan_workbook),
)
# ObsPy's tests claim files that are not theirs, so they come after our own.
TEXT = (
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
    Format("a table", kinds.recognises, kinds.scan),
    Format("a Hypoinverse archive", hypo71.is_archive, hypo71.scan_archive),
    Format("HYPO71's phases", hypo71.is_cards, partial(_scan_deck, hypo71.scan_cards)),
    Format("a list of stations", station_lists.recognises, partial(_scan_deck, station_lists.scan)),
    *(
        Format(title, partial(bulletins.recognises, name), partial(bulletins.scan, name))
        for name, title in bulletins.TEXT_FORMATS.items()
    ),
    Format("GSE2", mended.is_gse2_at_sixty, partial(streams.scan, "GSE2", mend=mended.carried_gse2)),
    waveforms("SACXY", partial(sac.scan, "SACXY")),
)


OTHER_WAVEFORMS = (
    Format("SEISAN", mended.is_wide_seisan, partial(streams.scan, "SEISAN", mend=mended.narrowed_seisan)),
    *(waveforms(name) for name in ENTRY_POINTS["waveform"] if name not in ("MSEED", "SAC", "SACXY", "PICKLE")),
)
