"""An answer becomes a file only once it is known to be whole, so a file that exists needs no second request."""

import io
from collections.abc import Mapping
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.atomic import write_atomically
from phaselens.io.fetching.service import Service
from phaselens.io.guard import reported, silenced
from phaselens.io.readers.formats import scan_file


def download(path: Path, service: Service, kind: str, query: Mapping[str, object]) -> None:
    if path.exists():
        return
    data, arriving = service.ask(kind, query), path.with_name(f".{path.name}.arriving")
    # A service that fails part way has already sent its status, and can only say so at the end.
    if b"#STREAMERROR" in data[-4096:] or (kind == "dataselect" and _ends_within_a_record(data)):
        raise InputError("the service's answer was cut short")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(arriving, data)
    notes: list[Note] = []
    with reported("", notes):
        found = scan_file(arriving)
        if not {"event": found.events, "station": found.channels, "dataselect": found.traces}[kind]:
            raise InputError("it is not what was asked for")
        if kind == "dataselect" and any("damaged record" in note.text for note in found.notes):
            raise InputError("it was cut short")
    if failures := [note.text for note in notes if note.kind == "skipped"]:
        arriving.unlink()
        raise InputError(f"the service's answer cannot be read: {failures[0]}")
    arriving.replace(path)


def _ends_within_a_record(data: bytes) -> bool:
    """Of miniSEED 2, whose records may differ in length."""
    from obspy.io.mseed.util import get_record_information

    if data[6:7] not in (b"D", b"R", b"Q", b"M"):
        return False
    at = 0
    with silenced():
        while at + 128 <= len(data):
            try:
                at += get_record_information(io.BytesIO(data[at : at + 8192].ljust(8192, b"\0")))["record_length"]
            except Exception:  # noqa: BLE001 - ObsPy raises every kind of error on what is no record
                return True
    return at != len(data)
