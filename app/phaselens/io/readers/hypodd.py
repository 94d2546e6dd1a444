"""The phase file that ph2dt reads for hypoDD."""

import re
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.times import from_parts, from_seconds, to_microsecond
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.drafts import Draft, FiledMagnitude, Located, Reading
from phaselens.io.readers.lines import Line, lines_of, skip_on_error

ALWAYS_KEPT = "always kept by ph2dt"
"""The comment of a pick whose weight is negative, which is what that sign means."""
EVENT_ID_PREFIX = "smi:local/event/"

_HEADER = re.compile(r"\s*#\s*[0-9]{4}(\s+[0-9]{1,2}){4}(\s+([-+0-9.eE]+|NaN|nan)){9}\s*$")


def recognises(path: Path, head: bytes) -> bool:
    return any(_HEADER.match(line.raw) for line in lines_of(head)[:60])


def scan(path: Path) -> ReadResult:
    result, drafts, is_open = ReadResult(), list[Draft](), False
    for line in (line for line in lines_of(path.read_bytes()) if line.raw.strip()):
        with skip_on_error(line, result.notes):
            if line.raw.lstrip().startswith("#"):
                is_open = False
                drafts.append(
                    _event(
                        Line(
                            line.number, re.sub("(?i)(?<= )nan(?=( +\\S+){1,4} *$)", "0", line.raw.replace("#", " ", 1))
                        )
                    )
                )
                is_open = True
            elif is_open:
                drafts[-1].readings.append(_reading(line, drafts[-1].located[0].origin.time_ns))
            else:
                raise InputError("a travel time with no origin before it")
    result.events = [draft.source(path, rank=4) for draft in drafts]
    return result


def _event(line: Line) -> Draft:
    """A magnitude, an error or an RMS of 0 or NaN stands for none. The format gives its errors no confidence level."""
    time_ns = from_parts(*(line.number_in_word(index, "the origin time") for index in range(6)))
    origin = Origin(
        time_ns,
        line.number_in_word(6, "the latitude"),
        line.number_in_word(7, "the longitude"),
        line.number_in_word(8, "the depth"),
    )
    magnitude, across_km, down_km, rms_s = (
        line.number_in_word(index, "a figure of the origin") or None for index in range(9, 13)
    )
    located = Located(origin, rms_s=rms_s, horizontal_error_km=across_km, depth_error_km=down_km)
    magnitudes = [FiledMagnitude(magnitude)] if magnitude else []
    return Draft([located], magnitudes=magnitudes, id=f"{EVENT_ID_PREFIX}{line.number_in_word(13, 'the id'):.0f}")


def _reading(line: Line, origin_ns: int) -> Reading:
    words, travel_s, weight = (
        line.raw.split(),
        line.number_in_word(1, "the travel time"),
        line.number_in_word(2, "the weight"),
    )
    if len(words) < 4 or abs(travel_s) > 10_000:
        raise InputError("a pick needs a station, a travel time, a weight and a phase")
    time_ns = to_microsecond(origin_ns + from_seconds(travel_s))
    channel = ChannelId("", words[0], "", {"P": "Z", "S": "N"}.get(words[3], ""))
    return Reading(
        Pick("", channel, words[3], time_ns, weight=min(abs(weight), 1.0), comment=ALWAYS_KEPT * (weight < 0))
    )
