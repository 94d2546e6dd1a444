"""Every format that can be read, recognised by its content."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phaselens.data import xml
from phaselens.data.errors import InputError
from phaselens.data.findings import Findings
from phaselens.data.readers import quakeml, sac, stationxml, streams

_HEAD_BYTES = 8192


@dataclass(frozen=True, slots=True)
class Format:
    name: str
    recognises: Callable[[Path, bytes], bool]
    """Given the file and its first bytes."""
    scan: Callable[[Path], Findings]


def _has_root(name: str, path: Path, head: bytes) -> bool:
    return xml.root_name(head) == name


def _obspy_recognises(name: str, path: Path, head: bytes) -> bool:
    return bool(streams.plugin("waveform", name, "isFormat")(str(path)))


FORMATS = (
    Format("miniSEED", partial(_obspy_recognises, "MSEED"), partial(streams.scan, "MSEED")),
    Format("SAC", partial(_obspy_recognises, "SAC"), partial(sac.scan, "SAC")),
    Format("QuakeML", partial(_has_root, "quakeml"), quakeml.scan),
    Format("StationXML", partial(_has_root, "FDSNStationXML"), stationxml.scan),
)


def scan_file(path: Path) -> Findings:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    for known in FORMATS:
        if known.recognises(path, head):
            return known.scan(path)
    raise InputError("not in a format that Phaselens reads")
