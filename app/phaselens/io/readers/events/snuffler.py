"""The reader of Snuffler's marker files."""

import shlex
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import Origin, Pick
from phaselens.core.times import NS_PER_S, parse_iso, round_to_microsecond
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.read_result import EventName, ReadResult
from phaselens.io.readers.events.summary_events import summary_source
from phaselens.io.readers.lines import decode_lines, skip_on_error
from phaselens_engine.earth import decode

MARKER_FILE_HEADER = "# Snuffler Markers File Version"


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file holds Snuffler's markers."""
    return decode(head).lstrip().startswith(MARKER_FILE_HEADER)


def scan(path: Path) -> ReadResult:
    """Read the event markers as events, and the other markers as picks."""
    result = ReadResult()
    for line in decode_lines(path.read_bytes()):
        if line.raw.strip() and not line.raw.lstrip().startswith("#"):
            with skip_on_error(line, result.notes):
                try:
                    _read_marker(path, [None if word == "None" else word for word in shlex.split(line.raw)], result)
                except InputError:
                    raise
                except (ValueError, IndexError):
                    raise InputError("it does not have the fields of a marker") from None
    return result


def _read_marker(path: Path, words: list[str | None], result: ReadResult) -> None:
    """Add one marker to the result. One with a span is a pick at its middle, uncertain by half the span."""
    marker_type = words.pop(0) if words[0] in ("event:", "phase:") else ""
    start_ns = end_ns = parse_iso(f"{words[0]}T{words[1]}")
    has_end = "-" in (words[2] or "")[1:]
    if has_end:
        end_ns = parse_iso(f"{words[2]}T{words[3]}")
    fields = words[6 if has_end else 3 :]
    if marker_type == "event:":
        latitude, longitude, depth_m, magnitude = (None if word is None else float(word) for word in fields[1:5])
        if latitude is None or longitude is None or not (latitude or longitude):
            raise InputError("an event marker with no position")
        origin = Origin(start_ns, latitude, longitude, None if depth_m is None else depth_m / 1000)
        name = fields[7] or (fields[6] if fields[6] != fields[0] else "") or ""
        result.events.append(replace(summary_source(path, origin, magnitude, name), label=fields[0] or "", rank=3))
        return
    if not fields[0]:
        raise InputError("a marker on no channel")
    channel = ChannelId.parse(fields[0].split(",")[0].replace("*", ""))
    phase, polarity, automatic = fields[4:7] if marker_type else (None, None, None)
    time_ns = round_to_microsecond((start_ns + end_ns) // 2)
    uncertainty_s = (end_ns - start_ns) / NS_PER_S / 2 or None
    pick = Pick(
        stable_id("pick", str(channel), phase, time_ns),
        channel,
        phase or "",
        time_ns,
        automatic=automatic == "True",
        polarity={"1": "positive", "-1": "negative"}.get(polarity or ""),
        lower_uncertainty_s=uncertainty_s,
        upper_uncertainty_s=uncertainty_s,
    )
    if marker_type and fields[1]:
        event_ns = parse_iso(f"{fields[2]}T{fields[3]}") if fields[2] and fields[3] else None
        result.event_names[len(result.picks)] = EventName(fields[1], event_ns)
    result.picks.append(pick)
