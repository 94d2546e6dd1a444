"""Saving a service's response as a file, once it is known to be whole. A file that exists needs no second request."""

import io
from collections.abc import Mapping
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.atomic import write_atomically
from phaselens.io.fetching.client import FdsnClient
from phaselens.io.reader_errors import ignoring_warnings, problems_as_notes
from phaselens.io.readers.formats import scan_file


def download(path: Path, client: FdsnClient, service: str, query: Mapping[str, object]) -> None:
    """Save the response of the service "event", "station" or "dataselect" to a query, unless the file exists."""
    if path.exists():
        return
    data, partial_file = client.query(service, query), path.with_name(f".{path.name}.arriving")
    # A service that fails part way has already sent its status, and can only say so at the end.
    if b"#STREAMERROR" in data[-4096:] or (service == "dataselect" and _ends_within_a_record(data)):
        raise InputError("the service's answer was cut short")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(partial_file, data)
    notes: list[Note] = []
    with problems_as_notes("", notes):
        result = scan_file(partial_file)
        if not {"event": result.events, "station": result.channels, "dataselect": result.traces}[service]:
            raise InputError("it is not what was asked for")
        if service == "dataselect" and any("damaged record" in note.text for note in result.notes):
            raise InputError("it was cut short")
    if failures := [note.text for note in notes if note.kind == "skipped"]:
        partial_file.unlink()
        raise InputError(f"the service's answer cannot be read: {failures[0]}")
    partial_file.replace(path)


def _ends_within_a_record(data: bytes) -> bool:
    """Tell whether miniSEED 2, whose records may differ in length, is cut short."""
    from obspy.io.mseed.util import get_record_information

    if data[6:7] not in (b"D", b"R", b"Q", b"M"):
        return False
    offset = 0
    with ignoring_warnings():
        while offset + 128 <= len(data):
            record = io.BytesIO(data[offset : offset + 8192].ljust(8192, b"\0"))
            try:
                offset += get_record_information(record)["record_length"]
            except Exception:  # noqa: BLE001 - ObsPy raises every kind of error on what is no record
                return True
    return offset != len(data)
