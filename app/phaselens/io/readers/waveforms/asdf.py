"""The reader of ASDF: waveforms, StationXML and QuakeML in one HDF5 file. It needs h5py, which is optional."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import ChannelSegment, TimeSpan
from phaselens.io import xml
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.events import quakeml
from phaselens.io.readers.stations import inventories
from phaselens.io.readers.waveforms import streams

_RAW_TAG = "raw_recording"


def recognises(path: Path, head: bytes) -> bool:
    """Tell from its first bytes whether a file is HDF5."""
    return head.startswith(b"\x89HDF\r\n")


def _open(path: Path) -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError("it is HDF5, as ASDF is; to read that, install phaselens[asdf]") from None
    return h5py.File(path, "r")


def _member(group: Any, name: str) -> Any:
    """Return a member of an HDF5 group, or None if it is missing or points into another file."""
    member = group.get(name) if type(group.get(name, getlink=True)).__name__ == "HardLink" else None
    return None if getattr(member, "external", None) or getattr(member, "is_virtual", False) else member


def scan(path: Path) -> ReadResult:
    """Scan the events, the station metadata and the extents of the waveforms in an ASDF file."""
    result, extents, names = ReadResult(), list[streams.Extent](), list[str]()
    with _open(path) as file:
        if "ASDF" not in str(file.attrs.get("file_format")):
            raise InputError("it is HDF5, but not ASDF")
        if (events := _member(file, "QuakeML")) is not None and len(events):
            result.extend(quakeml.scan_bytes(path, events[()].tobytes()))
        waveforms = _member(file, "Waveforms") or {}
        for station in filter(None, (_member(waveforms, code) for code in waveforms)):
            if (stations := _member(station, "StationXML")) is not None:
                result.extend(inventories.scan_bytes("STATIONXML", xml.as_bytes(xml.parse(stations[()].tobytes()))))
            for name in _with_first_tag([name for name in station if "__" in name], result.notes):
                if (samples := _member(station, name)) is not None:
                    channel, start_ns, rate_hz = _channel_and_timing(samples)
                    extents.append((channel, start_ns, start_ns + seconds_to_ns((len(samples) - 1) / rate_hz), rate_hz))
                    names.append(samples.name)
        if _member(file, "AuxiliaryData"):
            result.notes.append(Note("unused", "the auxiliary data"))
    if extents:
        result.extend(streams.index_extents(path, extents, partial(_read, path, names)))
    return result


def _with_first_tag(names: list[str], notes: list[Note]) -> list[str]:
    """Return a station's records with one tag, raw if possible. Raw, processed and synthetic ones must not merge."""
    tags = sorted({name.rpartition("__")[2] for name in names}, key=lambda tag: (not tag.startswith("raw"), tag))
    if tags and tags != [_RAW_TAG]:
        others = f", and not {', '.join(tags[1:])}" if len(tags) > 1 else ""
        notes.append(Note("assumed", f"the records tagged {tags[0]} are read, as counts{others}"))
    return [name for name in names if name.rpartition("__")[2] == tags[0]]


def _channel_and_timing(samples: Any) -> tuple[ChannelId, int, float]:
    channel = ChannelId.parse(samples.name.rpartition("/")[2].partition("__")[0])
    return channel, int(samples.attrs["starttime"]), float(samples.attrs["sampling_rate"])


def _read(path: Path, names: list[str], span: TimeSpan | None) -> list[ChannelSegment]:
    segments = []
    with _open(path) as file:
        for samples in (file[name] for name in names):
            channel, start_ns, rate_hz = _channel_and_timing(samples)
            first, stop = 0, len(samples)
            if span:
                first, stop = (max(0, int((time_ns - start_ns) / NS_PER_S * rate_hz)) for time_ns in span)
            if stop and first < len(samples):
                part = np.asarray(samples[first : stop + 2], np.float32)
                segments.append((channel, Segment(start_ns + seconds_to_ns(first / rate_hz), rate_hz, part)))
    return segments
