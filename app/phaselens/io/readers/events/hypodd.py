"""The reader of the phase file that ph2dt prepares for hypoDD."""

import re
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import Origin, Pick
from phaselens.core.times import calendar_to_ns, round_to_microsecond, seconds_to_ns
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.events.drafts import EventDraft, PhaseReading
from phaselens.io.readers.events.results import imported_magnitude, imported_origin, with_errors
from phaselens.io.readers.lines import TextLine, decode_lines, skip_on_error

ALWAYS_KEPT_COMMENT = "always kept by ph2dt"
"""The comment on a pick with a negative weight, which tells ph2dt always to keep the pick."""
EVENT_ID_PREFIX = "smi:local/event/"
"""The prefix that makes a QuakeML id of an event's number in a file of hypoDD or Hypoinverse."""

_HEADER = re.compile(r"\s*#\s*[0-9]{4}(\s+[0-9]{1,2}){4}(\s+([-+0-9.eE]+|NaN|nan)){9}\s*$")
_NAN = re.compile(r"(?i)(?<= )nan(?=( +\S+){1,4} *$)")
"""A NaN in place of a header's magnitude, errors or RMS."""


def origin_time_in_file_ns(time_ns: int) -> int:
    """Return an origin time as an exported phase file states it, to 0.1 ms. Differential times count from that."""
    return round(time_ns, -5)


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file holds hypoDD's phases."""
    return any(_HEADER.match(line.raw) for line in decode_lines(head)[:60])


def scan(path: Path) -> ReadResult:
    """Read the events, each of which is a header line that begins with #, and then a line for each pick."""
    result, drafts, has_origin = ReadResult(), list[EventDraft](), False
    for line in (line for line in decode_lines(path.read_bytes()) if line.raw.strip()):
        with skip_on_error(line, result.notes):
            if line.raw.lstrip().startswith("#"):
                has_origin = False  # the picks after a bad header must not join the event before
                drafts.append(_read_header(TextLine(line.number, _NAN.sub("0", line.raw.replace("#", " ", 1)))))
                has_origin = True
            elif has_origin:
                drafts[-1].readings.append(_read_pick(line, drafts[-1].origins[0].time_ns))
            else:
                raise InputError("a travel time with no origin before it")
    result.events = [draft.source(path, rank=4) for draft in drafts]
    return result


def _read_header(line: TextLine) -> EventDraft:
    """Read an origin. A magnitude, an error or an RMS of 0 is read as missing, and errors have no confidence level."""
    time_ns = calendar_to_ns(*(line.number_in_word(index, "the origin time") for index in range(6)))
    latitude, longitude, depth_km = map(line.number_in_word, (6, 7, 8), ("the latitude", "the longitude", "the depth"))
    origin = Origin(time_ns, latitude, longitude, depth_km)
    magnitude, horizontal_error_km, depth_error_km, rms_s = (
        line.number_in_word(index, "a figure of the origin") or None for index in range(9, 13)
    )
    return EventDraft(
        [with_errors(imported_origin(origin, rms_s=rms_s), horizontal_km=horizontal_error_km, depth_km=depth_error_km)],
        magnitudes=[imported_magnitude(magnitude)] if magnitude else [],
        id=f"{EVENT_ID_PREFIX}{line.number_in_word(13, 'the id'):.0f}",
    )


def _read_pick(line: TextLine, origin_ns: int) -> PhaseReading:
    words = line.raw.split()
    travel_s, weight = line.number_in_word(1, "the travel time"), line.number_in_word(2, "the weight")
    if len(words) < 4 or abs(travel_s) > 10_000:
        raise InputError("a pick needs a station, a travel time, a weight and a phase")
    time_ns = round_to_microsecond(origin_ns + seconds_to_ns(travel_s))
    channel = ChannelId("", words[0], "", {"P": "Z", "S": "N"}.get(words[3], ""))
    comment = ALWAYS_KEPT_COMMENT if weight < 0 else ""
    return PhaseReading(Pick("", channel, words[3], time_ns, weight=min(abs(weight), 1.0), comment=comment))
