"""The reader of bulletins in the short form of IMS1.0, and in the ISC's ISF, which extends it."""

import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import ImportedMetadata, Magnitude, Origin, Pick, StationMagnitude
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, calendar_to_ns, ns_to_datetime
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.drafts import EventDraft, PhaseReading
from phaselens.io.readers.events.event_types import apply_type_comment, ims_code, type_of_ims_code
from phaselens.io.readers.events.results import (
    imported_amplitude,
    imported_magnitude,
    imported_origin,
    with_errors,
    with_fixed,
)
from phaselens.io.readers.lines import TextLine, decode_lines, skip_on_error, split_blocks
from phaselens_engine.earth import KM_PER_DEG

CONFIDENCE = 90.0
"""The confidence level of an origin's errors in IMS1.0 and GSE2, in per cent."""

_AMPLITUDE_TYPES = {"ML": "AML", "Ml": "AML", "mb": "Amb", "MS": "AMs_20", "Ms": "AMs_20", "Ms_20": "AMs_20"}
"""The type of an amplitude, by that of the station magnitude on its line."""
_BLOCKS: dict[tuple[str, ...], str] = {
    ("date", "time"): "origins",
    ("magnitude", "err"): "magnitudes",
    ("sta", "dist"): "phases",
}
"""The name of each block of an event, by the first two words of its heading."""


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is a bulletin in IMS1.0 or ISF."""
    return re.search(rb"(?im)^DATA_TYPE +(BULLETIN|EVENT) +(IMS1\.0|ISF)", head.replace(b"\0", b"")) is not None


def scan(path: Path) -> ReadResult:
    """Read the bulletin's events."""
    result, lines = ReadResult(), [line for line in decode_lines(path.read_bytes()) if line.raw.strip() != "STOP"]
    if any(re.match("(?i)DATA_TYPE.*LONG", line.raw) for line in lines):
        raise InputError("it is the long form of IMS1.0; ask for the short one")
    events = split_blocks(lines, re.compile(r"(?i)event +\S"))
    if not events:
        raise InputError("it is an IMS1.0 bulletin, but holds no event")
    result.events = [_EventReader(result.notes).read(block).source(path, rank=2) for block in events]
    return result


class _EventReader:
    """The reader of one event's blocks of origins, magnitudes and phases."""

    def __init__(self, notes: list[Note]) -> None:
        self._notes, self._draft = notes, EventDraft()
        self._time_ns: int | None = None
        self._origin_ids: list[str] = []
        self._types: list[tuple[str, str]] = []  # of each origin
        self._magnitudes: list[tuple[str, Magnitude]] = []  # each with the id of its origin
        self._prime_index: int | None = None
        self._non_defining: list[PhaseReading] = []

    def read(self, lines: list[TextLine]) -> EventDraft:
        """Return the event in these lines, with the prime origin and its magnitudes first."""
        block, draft = "", self._draft
        readers = {"origins": self._read_origin, "magnitudes": self._read_magnitude, "phases": self._read_phase}
        _, number, *region = lines[0].raw.split()
        draft.region, draft.number = " ".join(region), int(number) if re.fullmatch("[0-9]{1,11}", number) else None
        for line in lines[1:]:
            words = tuple(line.raw.lower().split()[:2])
            if not words or words in _BLOCKS or words in (("year", "volume"), ("effects", "loctyp")):
                block = _BLOCKS.get(words, "") if words else block
            elif line.raw.lstrip().startswith("("):
                self._read_comment(line.raw.strip()[1:].removesuffix(")"))
            elif block:
                with skip_on_error(line, self._notes):
                    readers[block](line)
        if draft.origins:  # with no mark, the last is the prime one
            prime = -1 if self._prime_index is None else self._prime_index
            draft.origins.insert(0, draft.origins.pop(prime))
            self._magnitudes.sort(key=lambda pair: pair[0] != self._origin_ids[prime])
            if self._types[prime][0]:
                draft.type, draft.type_certainty = self._types[prime]
        apply_type_comment(draft, lambda *typed: type_of_ims_code(ims_code(*typed)))
        draft.magnitudes = [magnitude for _, magnitude in self._magnitudes]
        if any(reading.used_weight for reading in draft.readings):
            for reading in self._non_defining:
                reading.pick, reading.used_weight = replace(reading.pick, weight=0.0), 0.0
            if self._non_defining:
                self._notes.append(Note("assumed", "picks that did not define the origin's time get weight 0"))
        return draft

    def _read_comment(self, text: str) -> None:
        if text.upper().startswith("#PRIME") and self._origin_ids:
            self._prime_index = len(self._origin_ids) - 1
        elif text.upper().startswith("#CENTROID") and self._origin_ids:
            self._draft.origins[-1] = replace(self._draft.origins[-1], type="centroid")
        elif text.upper().startswith("#ORIGID") and text.split()[-1] in self._origin_ids and self._prime_index is None:
            self._prime_index = self._origin_ids.index(text.split()[-1])
        elif not text.startswith(("#", "+")):
            self._draft.comments.append(text)

    def _read_origin(self, line: TextLine) -> None:
        spans = ((1, 4), (6, 7), (9, 10), (12, 13), (15, 16), (18, 22))
        self._time_ns = calendar_to_ns(*line.numbers(spans, "the origin time"))
        if (typed := type_of_ims_code(line.text(116, 117)))[0]:
            self._draft.type, self._draft.type_certainty = typed
        latitude = line.optional_number(37, 44, "the latitude")
        longitude = line.optional_number(46, 54, "the longitude")
        if latitude is None or longitude is None:
            return
        origin = imported_origin(
            Origin(self._time_ns, latitude, longitude, line.optional_number(72, 76, "the depth")),
            agency=line.text(119, 127),
            rms_s=line.number_or_none(31, 35),
            gap_deg=line.number_or_none(94, 96),
            stations=line.number_or_none(89, 92),
            used_picks=line.number_or_none(84, 87),
        )
        if mode := {"a": "automatic", "m": "manual"}.get(line.text(112)):
            metadata = ImportedMetadata(line.text(119, 127), evaluation_mode=mode)
            origin = replace(origin, imported=metadata, automatic=mode == "automatic")
        major_km, minor_km = line.number_or_none(56, 60), line.number_or_none(62, 66)
        origin = with_errors(
            replace(origin, depth_type="constrained by depth phases" if line.text(77) == "d" else ""),
            time_s=line.number_or_none(25, 29),
            depth_km=line.number_or_none(79, 82),
            confidence=CONFIDENCE,
            ellipse=(major_km, minor_km, line.number_or_none(68, 70) or 0.0) if major_km and minor_km else None,
            horizontal_confidence=CONFIDENCE,
        )
        depth, epicentre, time = (line.text(column) == "f" for column in (77, 55, 23))
        self._draft.origins.append(with_fixed(origin, depth=depth, epicentre=epicentre, time=time))
        self._origin_ids.append(line.text(129, 139))
        self._types.append(typed)

    def _read_magnitude(self, line: TextLine) -> None:
        if line.text(6) in ("<", ">"):
            raise InputError("the magnitude is only a bound")
        magnitude = imported_magnitude(line.number_or_zero(7, 10, "the magnitude"), line.text(1, 5), line.text(21, 29))
        count = line.number_or_none(16, 19)
        magnitude = replace(
            magnitude, uncertainty=line.number_or_none(12, 14), stated_station_count=round(count) if count else None
        )
        self._magnitudes.append((line.text(31, 41), magnitude))

    def _read_phase(self, line: TextLine) -> None:
        """Read a phase line. It has no date, so its time is the one nearest to the origin's."""
        if self._time_ns is None or not line.text(29, 40):
            raise InputError("the reading has no time" if self._time_ns else "there is no origin line to give the date")
        day = ns_to_datetime(self._time_ns)
        clock_parts = line.numbers(((29, 30), (32, 33), (35, 40)), "the time")
        time_ns = calendar_to_ns(day.year, day.month, day.day, *clock_parts)
        pick = Pick(
            "",
            ChannelId("", line.text(1, 5), "", ""),
            line.text(20, 27),
            time_ns - round((time_ns - self._time_ns) / NS_PER_DAY) * NS_PER_DAY,
            automatic=line.text(100) == "a",
            polarity=pick_codes.parse_polarity(line.text(101)),
            onset=pick_codes.parse_onset(line.text(102)),
            snr=line.number_or_none(78, 82),
        )
        distance_deg, slowness = line.number_or_none(7, 12), line.number_or_none(60, 65)
        reading = PhaseReading(
            pick,
            line.number,
            residual_s=line.number_or_none(42, 46),
            used_weight=1.0 if line.text(74) == "T" else None,
            distance_km=distance_deg and distance_deg * KM_PER_DEG,
            azimuth_deg=line.number_or_none(14, 18),
            back_azimuth_deg=line.number_or_none(48, 52),
            apparent_velocity_km_s=slowness and KM_PER_DEG / slowness,
        )
        magnitude_type = line.text(104, 108)
        if nanometres := line.number_or_none(84, 92):
            stated = pick.phase.removeprefix("I") if pick.is_amplitude else "A"
            name = _AMPLITUDE_TYPES.get(magnitude_type, stated) if stated in ("A", "AMB", "AMS") else stated
            unit = "m/s" if name[0] == "V" else "m"
            amplitude = imported_amplitude(nanometres / 1e9, name, unit, line.number_or_none(94, 98))
            reading.amplitudes.append(replace(amplitude, id=stated))
        if (value := line.number_or_none(110, 113)) is not None and line.text(109) not in ("<", ">"):
            reading.station_magnitude = StationMagnitude(pick.channel, value, "", type=magnitude_type)
        if reading.used_weight is None and not pick.is_amplitude:
            self._non_defining.append(reading)
        self._draft.readings.append(reading)
