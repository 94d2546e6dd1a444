"""Snuffler's marker files."""

import shlex
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.times import NS, parse_iso, to_microsecond
from phaselens.io.quakeml.documents import plain_source, stable_id
from phaselens.io.read_result import EventName, ReadResult
from phaselens.io.readers.lines import lines_of, skip_on_error
from phaselens_engine.earth import decode

HEADER = "# Snuffler Markers File Version"


def recognises(path: Path, head: bytes) -> bool:
    return decode(head).lstrip().startswith(HEADER)


def scan(path: Path) -> ReadResult:
    result = ReadResult()
    for line in lines_of(path.read_bytes()):
        if line.raw.strip() and not line.raw.lstrip().startswith("#"):
            with skip_on_error(line, result.notes):
                try:
                    _read_line(path, [None if word == "None" else word for word in shlex.split(line.raw)], result)
                except InputError:
                    raise
                except (ValueError, IndexError):
                    raise InputError("it does not have the fields of a marker") from None
    return result


def _read_line(path: Path, words: list[str | None], result: ReadResult) -> None:
    kind = words.pop(0) if words[0] in ("event:", "phase:") else ""
    start_ns = end_ns = parse_iso(f"{words[0]}T{words[1]}")
    spans = "-" in (words[2] or "")[1:]
    if spans:
        end_ns = parse_iso(f"{words[2]}T{words[3]}")
    rest = words[6 if spans else 3 :]
    if kind == "event:":
        latitude, longitude, depth_m, magnitude = (None if word is None else float(word) for word in rest[1:5])
        if latitude is None or longitude is None or not (latitude or longitude):
            raise InputError("an event marker with no position")
        origin = Origin(start_ns, latitude, longitude, None if depth_m is None else depth_m / 1000)
        name = rest[7] or (rest[6] if rest[6] != rest[0] else "") or ""
        result.events.append(replace(plain_source(path, origin, magnitude, name), label=rest[0] or "", rank=3))
        return
    if not rest[0]:
        raise InputError("a marker on no channel")
    channel = ChannelId.parse(rest[0].split(",")[0].replace("*", ""))
    phase, polarity, automatic = rest[4:7] if kind else (None, None, None)
    time_ns, half_s = to_microsecond((start_ns + end_ns) // 2), (end_ns - start_ns) / NS / 2 or None
    pick = Pick(
        stable_id("pick", str(channel), phase, time_ns),
        channel,
        phase or "",
        time_ns,
        automatic=automatic == "True",
        polarity={"1": "positive", "-1": "negative"}.get(polarity or ""),
        earlier_s=half_s,
        later_s=half_s,
    )
    if kind and rest[1]:
        event_ns = parse_iso(f"{rest[2]}T{rest[3]}") if rest[2] and rest[3] else None
        result.event_names[len(result.picks)] = EventName(rest[1], event_ns)
    result.picks.append(pick)
