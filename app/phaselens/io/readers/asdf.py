"""ASDF: waveforms, StationXML and QuakeML in one HDF5 file. It needs h5py, which is optional."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.times import NS, from_seconds
from phaselens.io import xml
from phaselens.io.read_result import Piece, ReadResult, Span
from phaselens.io.readers import inventories, quakeml, streams

_RAW_TAG = "raw_recording"


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(b"\x89HDF\r\n")


def _opened(path: Path) -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError("it is HDF5, as ASDF is; to read that, install phaselens[asdf]") from None
    return h5py.File(path, "r")


def _own(group: Any, name: str) -> Any:
    """None for a member that is missing, or that points into another file."""
    member = group.get(name) if type(group.get(name, getlink=True)).__name__ == "HardLink" else None
    return None if getattr(member, "external", None) or getattr(member, "is_virtual", False) else member


def scan(path: Path) -> ReadResult:
    found, extents, names = ReadResult(), list[streams.Extent](), list[str]()
    with _opened(path) as file:
        if "ASDF" not in str(file.attrs.get("file_format")):
            raise InputError("it is HDF5, but not ASDF")
        if (events := _own(file, "QuakeML")) is not None and len(events):
            found.extend(quakeml.scan_bytes(path, events[()].tobytes()))
        waveforms = _own(file, "Waveforms") or {}
        for station in filter(None, (_own(waveforms, code) for code in waveforms)):
            if (stations := _own(station, "StationXML")) is not None:
                found.extend(inventories.scan_bytes("STATIONXML", xml.as_bytes(xml.parse(stations[()].tobytes()))))
            for name in _first_tag([name for name in station if "__" in name], found.notes):
                if (samples := _own(station, name)) is not None:
                    channel, start_ns, rate_hz = _start_of(samples)
                    extents.append((channel, start_ns, start_ns + from_seconds((len(samples) - 1) / rate_hz), rate_hz))
                    names.append(samples.name)
        found.notes += [Note("unused", "the auxiliary data")] * bool(_own(file, "AuxiliaryData"))
    if extents:
        found.extend(streams.sources_of(path, extents, partial(_read, path, names)))
    return found


def _first_tag(names: list[str], notes: list[Note]) -> list[str]:
    """A station may have raw, processed and synthetic records of one time, which must not be merged."""
    tags = sorted({name.rpartition("__")[2] for name in names}, key=lambda tag: (not tag.startswith("raw"), tag))
    if tags and tags != [_RAW_TAG]:
        others = f", and not {', '.join(tags[1:])}" * (len(tags) > 1)
        notes.append(Note("assumed", f"the records tagged {tags[0]} are read, as counts{others}"))
    return [name for name in names if name.rpartition("__")[2] == tags[0]]


def _start_of(samples: Any) -> tuple[ChannelId, int, float]:
    channel = ChannelId.parse(samples.name.rpartition("/")[2].partition("__")[0])
    return channel, int(samples.attrs["starttime"]), float(samples.attrs["sampling_rate"])


def _read(path: Path, names: list[str], span: Span | None) -> list[Piece]:
    pieces = []
    with _opened(path) as file:
        for samples in (file[name] for name in names):
            channel, start_ns, rate_hz = _start_of(samples)
            first, stop = (max(0, int((ns - start_ns) / NS * rate_hz)) for ns in span) if span else (0, len(samples))
            if stop and first < len(samples):
                part = np.asarray(samples[first : stop + 2], np.float32)
                pieces.append((channel, Segment(start_ns + from_seconds(first / rate_hz), rate_hz, part)))
    return pieces
