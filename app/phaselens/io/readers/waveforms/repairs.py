"""Repairs that let ObsPy read some variants of SEISAN and GSE2 waveform files. They are made to a copy."""

import re
import struct
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.times import calendar_to_ns, format_iso

_WID2_AT_SIXTY = re.compile(rb"(?m)^(WID2 )([0-9]{4})/([0-9]{2})/([0-9]{2}) ([0-9]{2}):([0-9]{2}):(60\.[0-9]{3})")


def has_8_byte_seisan_markers(path: Path, head: bytes) -> bool:
    """Tell whether a file is little-endian SEISAN with Fortran record markers of 8 bytes."""
    return head[:8] == head[88:96] == struct.pack("<q", 80)


def shorten_seisan_markers(data: bytes) -> bytes:
    """Return a SEISAN file with its record markers of 8 bytes shortened to 4."""
    records, offset = [], 0
    while offset + 8 <= len(data):
        [length] = struct.unpack_from("<q", data, offset)
        if not 0 <= length <= len(data) - offset - 16:
            raise InputError("it is a SEISAN file that is damaged or cut short")
        marker = struct.pack("<i", length)
        records.append(marker + data[offset + 8 : offset + 8 + length] + marker)
        offset += length + 16
    return b"".join(records)


def has_gse2_second_60(path: Path, head: bytes) -> bool:
    """Tell whether a file is GSE2 with a start time whose seconds are 60."""
    return b"WID2 " in head and _WID2_AT_SIXTY.search(path.read_bytes()) is not None


def carry_gse2_second_60(data: bytes) -> bytes:
    """Return a GSE2 file with each 60th second carried into the next minute."""

    def carried(match: re.Match[bytes]) -> bytes:
        time_ns = calendar_to_ns(*map(float, match.groups()[1:]))
        return match[1] + format_iso(time_ns)[:23].replace("-", "/").replace("T", " ").encode()

    return _WID2_AT_SIXTY.sub(carried, data)
