"""A format: how to know it, and how to read it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phaselens.io.read_result import ReadResult
from phaselens.io.readers import streams


@dataclass(frozen=True, slots=True)
class Format:
    title: str
    recognises: Callable[[Path, bytes], bool]
    """Given the file and its first bytes."""
    scan: Callable[[Path], ReadResult]


def _obspy_recognises(kind: str, name: str, path: Path, head: bytes) -> bool:
    return bool(streams.plugin(kind, name, "isFormat")(str(path)))


def waveforms(name: str, scan: Callable[[Path], ReadResult] | None = None) -> Format:
    title = {"MSEED": "miniSEED", "SACXY": "SAC as text"}.get(name, name)
    return Format(title, partial(_obspy_recognises, "waveform", name), scan or partial(streams.scan, name))
