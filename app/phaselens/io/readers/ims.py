"""Bulletins in IMS1.0, and the ISC's ISF, which extends it. The columns are those of the short form."""

import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.core.times import NS, as_datetime, from_parts
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import codes
from phaselens.io.readers.drafts import Draft, FiledMagnitude, Located, Reading, Size
from phaselens.io.readers.lines import Line, lines_of, skip_on_error
from phaselens_engine.earth import KM_PER_DEG

EVENT_TYPES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
"""By the second letter of the code. The first is k for known and s for suspected."""

CONFIDENCE = 90.0
"""The confidence level of an origin's errors in IMS1.0 and GSE2, in per cent."""

_AMPLITUDE_KINDS = {"ML": "AML", "Ml": "AML", "mb": "Amb", "MS": "AMs_20", "Ms": "AMs_20", "Ms_20": "AMs_20"}
"""By the type of the station magnitude on the same line."""
_DAY_NS = 86_400 * NS
_BLOCKS = {("date", "time"): "origins", ("magnitude", "err"): "magnitudes", ("sta", "dist"): "phases"}


def recognises(path: Path, head: bytes) -> bool:
    return re.search(rb"(?im)^DATA_TYPE +(BULLETIN|EVENT) +(IMS1\.0|ISF)", head.replace(b"\0", b"")) is not None


def scan(path: Path) -> ReadResult:
    result, events = ReadResult(), list[list[Line]]()
    for line in lines_of(path.read_bytes()):
        if re.match("(?i)DATA_TYPE.*LONG", line.raw):
            raise InputError("it is the long form of IMS1.0; ask for the short one")
        events += [[]] if re.match(r"(?i)event +\S", line.raw) else []
        if events and line.raw.strip() != "STOP":
            events[-1].append(line)
    if not events:
        raise InputError("it is an IMS1.0 bulletin, but holds no event")
    result.events = [_Event(result.notes).read(lines).source(path, rank=2) for lines in events]
    return result


class _Event:
    def __init__(self, notes: list[Note]) -> None:
        self._notes, self._draft = notes, Draft()
        self._time_ns: int | None = None
        self._origin_ids: list[str] = []
        self._magnitudes: list[tuple[str, FiledMagnitude]] = []
        self._prime: int | None = None
        self._not_defining: list[Reading] = []

    def read(self, lines: list[Line]) -> Draft:
        block, draft = "", self._draft
        draft.name = " ".join(lines[0].raw.split()[2:])
        for line in lines[1:]:
            words = tuple(line.raw.lower().split()[:2])
            if not words or words in _BLOCKS or words in (("year", "volume"), ("effects", "loctyp")):
                block = next((name for start, name in _BLOCKS.items() if start == words), "" if words else block)
            elif line.raw.lstrip().startswith("("):
                self._comment(line.raw.strip()[1:].removesuffix(")"))
            elif block:
                with skip_on_error(line, self._notes):
                    {"origins": self._origin, "magnitudes": self._magnitude, "phases": self._phase}[block](line)
        if draft.located:  # with no mark, the last is the prime one
            prime = -1 if self._prime is None else self._prime
            draft.located.insert(0, draft.located.pop(prime))
            self._magnitudes.sort(key=lambda pair: pair[0] != self._origin_ids[prime])
        draft.magnitudes = [magnitude for _, magnitude in self._magnitudes]
        if any(reading.used_weight for reading in draft.readings):
            for reading in self._not_defining:
                reading.pick, reading.used_weight = replace(reading.pick, weight=0.0), 0.0
            if self._not_defining:
                self._notes.append(Note("assumed", "picks that did not define the origin's time get weight 0"))
        return draft

    def _comment(self, text: str) -> None:
        if text.upper().startswith("#PRIME") and self._origin_ids:
            self._prime = len(self._origin_ids) - 1
        elif text.upper().startswith("#CENTROID") and self._origin_ids:
            self._draft.located[-1].kind = "centroid"
        elif text.upper().startswith("#ORIGID") and text.split()[-1] in self._origin_ids and self._prime is None:
            self._prime = self._origin_ids.index(text.split()[-1])
        elif not text.startswith(("#", "+")):
            self._draft.comments.append(text)

    def _origin(self, line: Line) -> None:
        spans = ((1, 4), (6, 7), (9, 10), (12, 13), (15, 16), (18, 22))
        self._time_ns = from_parts(*(line.number_or_zero(first, last, "the origin time") for first, last in spans))
        if kind := "landslide" if line.text(116, 117) == "ls" else EVENT_TYPES.get(line.text(117)):
            self._draft.kind, self._draft.certainty = kind, "suspected" if line.text(116) == "s" else "known"
        latitude, longitude = (
            line.optional_number(37, 44, "the latitude"),
            line.optional_number(46, 54, "the longitude"),
        )
        if latitude is None or longitude is None:
            return
        origin = Origin(self._time_ns, latitude, longitude, line.optional_number(72, 76, "the depth"))
        located = Located(
            origin,
            line.text(119, 127),
            line.number_or_none(31, 35),
            line.number_or_none(94, 96),
            line.number_or_none(89, 92),
        )
        located.phases, located.time_error_s, located.depth_error_km = (
            line.number_or_none(84, 87),
            line.number_or_none(25, 29),
            line.number_or_none(79, 82),
        )
        major_km, minor_km = line.number_or_none(56, 60), line.number_or_none(62, 66)
        located.ellipse = (major_km, minor_km, line.number_or_none(68, 70) or 0.0) if major_km and minor_km else None
        located.time_is_fixed, located.epicentre_is_fixed = line.text(23) == "f", line.text(55) == "f"
        located.depth_is_fixed, located.depth_is_from_depth_phases = line.text(77) == "f", line.text(77) == "d"
        located.horizontal_confidence = located.error_confidence = CONFIDENCE
        self._draft.located.append(located)
        self._origin_ids.append(line.text(129, 139))

    def _magnitude(self, line: Line) -> None:
        if line.text(6) in ("<", ">"):
            raise InputError("the magnitude is only a bound")
        magnitude = FiledMagnitude(line.number_or_zero(7, 10, "the magnitude"), line.text(1, 5), line.text(21, 29))
        self._magnitudes.append((line.text(31, 41), magnitude))

    def _phase(self, line: Line) -> None:
        """A line has no date, so its time is the one nearest to the origin's."""
        if self._time_ns is None or not line.text(29, 40):
            raise InputError("the reading has no time" if self._time_ns else "there is no origin line to give the date")
        day = as_datetime(self._time_ns)
        clock_parts = (line.number_or_zero(first, last, "the time") for first, last in ((29, 30), (32, 33), (35, 40)))
        time_ns = from_parts(day.year, day.month, day.day, *clock_parts)
        pick = Pick(
            "",
            ChannelId("", line.text(1, 5), "", ""),
            line.text(20, 27),
            time_ns - round((time_ns - self._time_ns) / _DAY_NS) * _DAY_NS,
            automatic=line.text(100) == "a",
            polarity=codes.polarity_of(line.text(101)),
            onset=codes.onset_of(line.text(102)),
            snr=line.number_or_none(78, 82),
        )
        distance_deg, slowness = line.number_or_none(7, 12), line.number_or_none(60, 65)
        reading = Reading(pick, line.number, line.number_or_none(42, 46), 1.0 if line.text(74) == "T" else None)
        reading.distance_km, reading.azimuth_deg = (
            distance_deg and distance_deg * KM_PER_DEG,
            line.number_or_none(14, 18),
        )
        reading.back_azimuth_deg, reading.speed_km_s = line.number_or_none(48, 52), slowness and KM_PER_DEG / slowness
        if nanometres := line.number_or_none(84, 92):
            filed = pick.phase.removeprefix("I") if pick.is_amplitude else "A"
            kind = _AMPLITUDE_KINDS.get(line.text(104, 108), filed) if filed in ("A", "AMB", "AMS") else filed
            unit = "m/s" if kind[0] == "V" else "m"
            reading.sizes.append(Size(nanometres / 1e9, kind, unit, line.number_or_none(94, 98), filed_kind=filed))
        if (value := line.number_or_none(110, 113)) is not None and line.text(109) not in ("<", ">"):
            reading.station_magnitude = FiledMagnitude(value, line.text(104, 108))
        self._not_defining += [reading] * (reading.used_weight is None and not pick.is_amplitude)
        self._draft.readings.append(reading)
