"""The reader of HYPO71's phase cards and Hypoinverse's Y2000 archives, after Klein's guide to HYPOINVERSE-2000."""

import re
from dataclasses import dataclass
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.events import Amplitude, Pick
from phaselens.core.notes import Note
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.drafts import EventDraft, PhaseReading
from phaselens.io.readers.events.hypoinverse_headers import (
    EVENT_TYPES,
    read_instruction,
    read_minute_ns,
    read_summary,
    read_terminator,
)
from phaselens.io.readers.events.results import coda_duration
from phaselens.io.readers.lines import TextLine, decode_lines, skip_on_error
from phaselens.io.readers.phase_cards import is_card

_ARCHIVE_LINE = re.compile(r"\S.{6} .{4} .{3}[ 0-9][12][0-9]{3}[ 0-9]{8}[ 0-9.-]{5}")
_SUMMARY = re.compile(r"[12][0-9]{3}[ 0-9]{8}")
_LOCATED_SUMMARY = re.compile(r"[12][0-9]{3}[ 0-9]{13}[0-9][ S][ 0-9]{6}[0-9][ E][ 0-9]{3}[0-9][ 0-9-]{5}")
_OTHER_SUMMARY = re.compile(r"[0-9][ 0-9]{13}")
_NO_P_SECONDS = 99.99


@dataclass(frozen=True, slots=True)
class WaveColumns:
    """The first column of each field of a P or an S reading, or 0 for none. The remark is the onset and the phase."""

    remark: int
    motion: int
    weight: int
    seconds: int
    residual: int = 0
    used_weight: int = 0


CARD_WAVES = {"P": WaveColumns(5, 7, 8, 20), "S": WaveColumns(37, 39, 40, 32)}
ARCHIVE_WAVES = {"P": WaveColumns(14, 16, 17, 30, 35, 39), "S": WaveColumns(47, 49, 50, 42, 51, 64)}


def is_archive(path: Path, head: bytes) -> bool:
    """Tell whether the file is an archive or a summary file of Hypoinverse."""
    lines = decode_lines(head)[:8]
    has_picks = any(_ARCHIVE_LINE.match(line.raw) and line.text(14, 15) + line.text(47, 48) for line in lines)
    # HYPOELLIPSE has a like summary, with other columns further on, above phase cards.
    return has_picks or (_LOCATED_SUMMARY.match(lines[0].raw) is not None and not any(map(is_card, lines)))


def scan_cards(path: Path) -> ReadResult:
    """Read phase cards. A card with no station ends an event; a whole deck has its stations and model first."""
    result, drafts, is_past_header = ReadResult(), [EventDraft()], False
    for line in decode_lines(path.read_bytes()):
        if _OTHER_SUMMARY.match(line.raw) and not is_card(line):
            text = "the summary lines among the cards, whose columns differ from program to program"
            result.notes.append(Note("skipped", text))
            if drafts[-1].readings:
                drafts.append(EventDraft())
            continue
        is_past_header |= is_card(line)
        if not line.text(1, 4):
            if drafts[-1].readings:
                read_instruction(line, drafts[-1], result.notes)
                drafts.append(EventDraft())
        elif is_past_header and not line.raw.startswith(("$", "#", "*")):
            with skip_on_error(line, result.notes):
                drafts[-1].readings += _read_card(line, result.notes)
                drafts[-1].type = drafts[-1].type or _event_type(line.text(63, 65))
    result.events = [draft.source(path) for draft in drafts if draft.readings]
    return result


def scan_archive(path: Path) -> ReadResult:
    """Read a Hypoinverse archive. A summary line begins an event, and a line with no station ends it."""
    result, drafts = ReadResult(), [EventDraft()]
    for line in (line for line in decode_lines(path.read_bytes()) if not line.raw.startswith("$")):
        with skip_on_error(line, result.notes):
            if not line.text(1, 4):
                drafts.append(EventDraft())
                read_terminator(line, drafts[-2], result.notes)
            elif _SUMMARY.match(line.raw) and not _ARCHIVE_LINE.match(line.raw):
                drafts.append(EventDraft())
                read_summary(line, drafts[-1])
            else:
                drafts[-1].readings += _read_archive_line(line, result.notes)
    result.events = [draft.source(path) for draft in drafts if draft.readings or draft.origins]
    return result


def _event_type(remark: str) -> str:
    """Return the type that a card's event remark gives, as Hypoinverse abbreviates it."""
    letter = "Q" if remark.startswith(("Q", "*")) else {"BLS": "B", "NTS": "N"}.get(remark, "")
    return EVENT_TYPES.get(letter, "")


def _coda(seconds: float | None, weight_code: str, *, is_left_out: bool = False) -> list[Amplitude]:
    has_no_weight = is_left_out or (weight_code.isdecimal() and not pick_codes.weight_from_code(int(weight_code)))
    return [coda_duration(seconds, rejected=has_no_weight)] if seconds else []


def _read_card(line: TextLine, notes: list[Note]) -> list[PhaseReading]:
    minute_ns = read_minute_ns(line, pick_codes.full_year(line.number_or_zero(10, 11, "the year")), 12)
    if correction_s := line.number_or_zero(66, 70, "the clock correction", 2):
        notes.append(Note("assumed", "the cards' clock corrections are added to their times"))
    station = line.text(1, 4) + line.text(78)
    channel = ChannelId.of(line.text(82, 83), station, line.text(84, 85), line.text(79, 81) or line.text(9))
    readings = _read_p_and_s(line, CARD_WAVES, channel, minute_ns + seconds_to_ns(correction_s), notes)
    for reading in readings[:1]:
        reading.amplitudes += _coda(line.number_or_none(71, 75) or line.number_or_none(72, 75), line.text(76))
    if line.number_or_none(44, 47):
        notes.append(Note("unused", "the amplitudes, which are in mm on a record of unknown gain"))
    return readings


def _read_archive_line(line: TextLine, notes: list[Note]) -> list[PhaseReading]:
    channel = ChannelId.of(line.text(6, 7), line.text(1, 5), line.text(112, 113), line.text(10, 12) or line.text(9))
    minute_ns = read_minute_ns(line, line.number_or_zero(18, 21, "the year"), 22)
    readings = _read_p_and_s(line, ARCHIVE_WAVES, channel, minute_ns, notes)
    for reading in readings:
        reading.distance_km = line.number_or_none(75, 78, 1)
        reading.takeoff_deg, reading.azimuth_deg = line.number_or_none(79, 81), line.number_or_none(92, 94)
    for reading in readings[:1]:
        reading.amplitudes += _coda(line.number_or_none(88, 91), line.text(83), is_left_out=line.text(120) == "X")
    if line.number_or_none(55, 61):
        notes.append(Note("unused", "the amplitudes, which are in mm or counts on a record of unknown gain"))
    return readings


def _read_p_and_s(
    line: TextLine, waves: dict[str, WaveColumns], channel: ChannelId, minute_ns: int, notes: list[Note]
) -> list[PhaseReading]:
    """Read a line's P and S. A time counts if it has a remark; on a card, an S time that is not 0 needs none."""
    readings = []
    weight_codes = {wave: int(line.number_or_zero(c.weight, c.weight, "the weight")) for wave, c in waves.items()}
    for wave, columns in waves.items():
        seconds = line.optional_number(columns.seconds, columns.seconds + 4, f"the {wave} time", 2)
        remark = line.text(columns.remark, columns.remark + 1)
        is_placeholder = weight_codes["P"] in (4, 9) and seconds in (0, _NO_P_SECONDS) and len(remark) < 2
        if seconds is None or (wave == "P" and is_placeholder):
            continue
        if not remark and not (wave == "S" and seconds and waves is CARD_WAVES):
            if wave == "S" and seconds % 60:  # a whole minute is only the padding of a line whose minute was changed
                notes.append(Note("skipped", "S times with no remark in columns 47 and 48, as Hypoinverse does"))
            continue
        # On a card, 9 for P asks for the time from P to S alone, which has the weight of the S.
        is_clock_wrong = waves is CARD_WAVES and weight_codes["P"] == 9
        weight = 1.0 if is_clock_wrong and weight_codes[wave] == 9 else pick_codes.weight_from_code(weight_codes[wave])
        relative = is_clock_wrong and weight > 0
        motion, branch = line.text(columns.motion), line.text(columns.remark + 1).lower()
        has_branch = line.text(columns.remark).upper() == wave and branch in ("g", "n", "b")
        if motion and not pick_codes.parse_polarity(motion) and motion not in "?.":
            notes.append(Note("skipped", f"the first motion {motion!r}, which is not understood"))
        pick = Pick(
            "",
            channel,
            wave + branch if has_branch else wave,
            minute_ns + round_to_microsecond(seconds_to_ns(seconds)),
            polarity=pick_codes.parse_polarity(motion),
            onset=pick_codes.parse_onset(line.text(columns.remark)),
            weight=0.0 if relative else weight,
            relative=relative,
            relative_weight=weight if relative else 1.0,
        )
        readings.append(PhaseReading(pick, line.number))
        if columns.residual:
            readings[-1].residual_s = line.number_or_none(columns.residual, columns.residual + 3, 2)
            readings[-1].used_weight = line.number_or_none(columns.used_weight, columns.used_weight + 2, 2)
    return readings
