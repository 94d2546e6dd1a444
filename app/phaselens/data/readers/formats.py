"""Every format that can be read, recognised by its content."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from obspy.core.util.base import ENTRY_POINTS

from phaselens.data import xml
from phaselens.data.findings import Findings
from phaselens.data.guard import silenced
from phaselens.data.readers import (
    asdf,
    bulletins,
    hypo71,
    hypodd,
    ims,
    inventories,
    mended,
    miniseed,
    models,
    nonlinloc,
    pole_zero,
    quakeml,
    sac,
    seiscomp,
    snuffler,
    station0,
    station_lists,
    stationxml,
    streams,
)
from phaselens.data.readers.nordic import events as nordic_events
from phaselens.data.readers.tables import kinds
from phaselens.data.readers.tables.sheet import text_of
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens_engine.earth import decode

MAX_TEXT_BYTES = 1_000_000_000
MAX_FILE_BYTES = 8_000_000_000
_HEAD_BYTES = 16_384
_LARGEST_GUESSED_BYTES = 500_000_000

_LARGEST_MODEL_BYTES = 200_000
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle is never opened, since it can run code",
    (b"\xd0\xcf\x11\xe0", b"PK\x03\x04"): "it is an office document, but not .xlsx; save it as that, or as CSV",
    (b"7z\xbc\xaf", b"Rar!", b"\x1f\x9d", b"\x28\xb5\x2f\xfd"): "it is a kind of archive that is not opened; unpack it",
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Format:
    title: str
    recognises: Callable[[Path, bytes], bool]
    """Given the file and its first bytes."""
    scan: Callable[[Path], Findings]


def _obspy_recognises(kind: str, name: str, path: Path, head: bytes) -> bool:
    return bool(streams.plugin(kind, name, "isFormat")(str(path)))


def _waveforms(name: str, scan: Callable[[Path], Findings] | None = None) -> Format:
    title = {"MSEED": "miniSEED", "SACXY": "SAC as text"}.get(name, name)
    return Format(title, partial(_obspy_recognises, "waveform", name), scan or partial(streams.scan, name))


def _scan_seed(path: Path) -> Findings:
    """A full SEED volume has samples after its station headers, and they do not depend on those."""
    has_samples = _says_yes(_waveforms("MSEED"), path, b"")
    found = _tried(Format("SEED", _is_seed, partial(inventories.scan, "SEED")), path)
    if isinstance(found, str) and not has_samples:
        raise InputError(found)
    if isinstance(found, str):
        found = Findings(notes=[Note("skipped", "the station headers, which cannot be read; the samples are kept")])
    if has_samples:
        found.extend(miniseed.scan_version_2(path))
    return found


def _is_seed(path: Path, head: bytes) -> bool:
    return head[:6].isdigit() and head[6:7] == b"V"


_XML: dict[str, tuple[str, Callable[[Path], Findings]]] = {
    "quakeml": ("QuakeML", quakeml.scan),
    "FDSNStationXML": ("StationXML", stationxml.scan),
    "seiscomp": ("SeisComP's XML", seiscomp.scan),
    "inventory": ("an Arclink inventory", partial(inventories.scan, "INVENTORYXML")),
    "xseed": ("XML-SEED", partial(inventories.scan, "XSEED")),
}
_COMMON = (
    Format("miniSEED 3", miniseed.is_version_3, miniseed.scan_version_3),
    Format("SEED", _is_seed, _scan_seed),
    _waveforms("MSEED", miniseed.scan_version_2),
    _waveforms("SAC", partial(sac.scan, "SAC")),
    Format("ASDF", asdf.recognises, asdf.scan),
    Format("a spreadsheet", kinds.is_workbook, kinds.scan_workbook),
)
# ObsPy's tests claim files that are not theirs, so they come after our own.
_TEXT = (
    Format("Snuffler's markers", snuffler.recognises, snuffler.scan),
    Format("a pole-zero file", pole_zero.recognises, pole_zero.scan),
    Format("RESP", lambda path, head: b"B050F03" in head, partial(inventories.scan, "RESP")),
    Format("CMTSOLUTION", bulletins.is_cmtsolution, bulletins.scan_cmtsolution),
    Format("a Nordic file", nordic_events.recognises, nordic_events.scan),
    Format("an IMS1.0 bulletin", ims.recognises, ims.scan),
    Format("a result of NonLinLoc", nonlinloc.is_result, nonlinloc.scan_result),
    Format("NonLinLoc's observations", nonlinloc.is_observations, nonlinloc.scan_observations),
    Format("hypoDD's phases", hypodd.recognises, hypodd.scan),
    Format("STATION0.HYP", station0.recognises, station0.scan),
    Format("a table", kinds.recognises, kinds.scan),
    Format("a Hypoinverse archive", hypo71.is_archive, hypo71.scan_archive),
    Format("HYPO71's phases", hypo71.is_cards, hypo71.scan_cards),
    Format("a list of stations", station_lists.recognises, station_lists.scan),
    *(
        Format(title, partial(bulletins.recognises, name), partial(bulletins.scan, name))
        for name, title in bulletins.TEXT_FORMATS.items()
    ),
    Format("GSE2", mended.is_gse2_at_sixty, partial(streams.scan, "GSE2", mend=mended.carried_gse2)),
    _waveforms("SACXY", partial(sac.scan, "SACXY")),
)
_OTHER_WAVEFORMS = (
    Format("SEISAN", mended.is_wide_seisan, partial(streams.scan, "SEISAN", mend=mended.narrowed_seisan)),
    *(_waveforms(name) for name in ENTRY_POINTS["waveform"] if name not in ("MSEED", "SAC", "SACXY", "PICKLE")),
)


def scan_file(path: Path) -> Findings:
    if in_archive := miniseed.scan_sds_name(path):
        return in_archive
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    size, is_text = path.stat().st_size, decode(head).count("\0") <= len(head) // 500 + 1 < len(head)
    if size > (limit := MAX_TEXT_BYTES if is_text else MAX_FILE_BYTES):
        raise InputError(f"it has {size:,} bytes, and the limit for such a file is {limit:,}")
    failures = []
    for known in _candidates(path, head, is_text=is_text, is_large=size >= _LARGEST_GUESSED_BYTES):
        found = _tried(known, path)
        if isinstance(found, Findings):
            return _with_the_rest_of_a_deck(found, known, path, head)
        failures.append(found)
    if is_text and size < _LARGEST_MODEL_BYTES and (model := models.scan(path)).models:
        return model
    cause = next((cause for starts, cause in _REFUSED.items() if head.startswith(starts)), None)
    hint = kinds.what_it_lacks(text_of(head, [])) if is_text else ""
    raise InputError(failures[0] if failures else cause or f"not in a format that Phaselens reads{hint}")


def _candidates(path: Path, head: bytes, *, is_text: bool, is_large: bool) -> Iterator[Format]:
    if root := xml.root_name(head):
        if root not in _XML:
            raise InputError(f"XML of a kind that Phaselens does not read (<{root[:40]}>)")
        yield Format(_XML[root][0], lambda path, head: True, _XML[root][1])
        return
    # Some of ObsPy's tests for the rarer formats read a whole file.
    rarer = () if is_large else (*(_TEXT if is_text else ()), *_OTHER_WAVEFORMS)
    yield from (known for known in (*_COMMON, *rarer) if _says_yes(known, path, head))


def _with_the_rest_of_a_deck(found: Findings, known: Format, path: Path, head: bytes) -> Findings:
    """A locator's input may hold stations, a model and phases together."""
    if known.scan in (station0.scan, hypo71.scan_cards, station_lists.scan):
        found.extend(models.scan(path))
    if known.scan is station0.scan and hypo71.is_cards(path, head):
        found.extend(hypo71.scan_cards(path))
    if known.scan is hypo71.scan_cards and station_lists.recognises(path, head):
        found.extend(station_lists.scan(path))
    return found


def _tried(known: Format, path: Path) -> Findings | str:
    """Or else why it failed. Libraries raise every kind of error on a damaged file, in words meant for programmers."""
    try:
        found = known.scan(path)
        return found if found != Findings() else f"it is {known.title}, but holds nothing that can be used"
    except InputError as error:
        return str(error)
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise
        _log.info("%s cannot be read as %s", path, known.title, exc_info=True)
        return f"it looks like {known.title}, but is damaged, cut short, or of a variant that cannot be read"


def _says_yes(known: Format, path: Path, head: bytes) -> bool:
    """Several of ObsPy's tests warn or raise on a file of another format, which is their way of saying no."""
    with silenced():
        try:
            return known.recognises(path, head)
        except Exception:  # noqa: BLE001
            return False
