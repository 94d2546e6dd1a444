"""The description of an input format: how to recognise a file, and how to scan it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phaselens.io.read_result import ReadResult
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.readers.waveforms import streams


@dataclass(frozen=True, slots=True)
class InputFormat:
    """An input format, with the title by which messages name it."""

    title: str
    recognises: Callable[[Path, bytes], bool]
    """The test of whether a file is in this format, given its path and its first bytes."""
    scan: Callable[[Path], ReadResult]


def _obspy_recognises(kind: str, name: str, path: Path, head: bytes) -> bool:
    return bool(obspy_plugin(kind, name, "isFormat")(str(path)))


def waveform_format(name: str, scan: Callable[[Path], ReadResult] | None = None) -> InputFormat:
    """Return the waveform format that ObsPy knows by a name, with our own `scan` function if one is given."""
    title = {"MSEED": "miniSEED", "SACXY": "SAC as text"}.get(name, name)
    return InputFormat(title, partial(_obspy_recognises, "waveform", name), scan or partial(streams.scan, name))
