"""The reader of NonLinLoc's observations (NLLOC_OBS), and of its results (.hyp), which repeat them."""

import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import ImportedMetadata, Origin, Pick
from phaselens.core.notes import Note
from phaselens.core.times import calendar_to_ns
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.drafts import EventDraft, PhaseReading
from phaselens.io.readers.events.results import (
    ONE_SIGMA_PERCENT,
    coda_duration,
    imported_amplitude,
    imported_magnitude,
    imported_origin,
    with_errors,
    with_fixed,
)
from phaselens.io.readers.lines import TextLine, decode_lines, parse_number, skip_on_error, split_blocks
from phaselens.io.readers.pick_codes import channel_in_label
from phaselens.io.xml import valid_id
from phaselens_engine.earth import KM_PER_DEG

_OBSERVATION = re.compile(r"\s*(\S+\s+){6}[0-9]{8}\s+[0-9]{1,4}\s+\S+\s+(GAU|BOX|FIX)\b")
_ELLIPSE_CONFIDENCE = 68.0
_NO_WEIGHT_FROM_S = 999.0
"""The error from which a pick counts as switched off."""


def is_result(path: Path, head: bytes) -> bool:
    """Tell whether the file holds results of NonLinLoc."""
    return any(line.raw.startswith("NLLOC ") for line in decode_lines(head)[:5])


def is_observations(path: Path, head: bytes) -> bool:
    """Tell whether the file holds observations for NonLinLoc."""
    return any(_OBSERVATION.match(line.raw) for line in decode_lines(head)[:30])


def scan_observations(path: Path) -> ReadResult:
    """Read a file of observations, in which a blank line ends an event."""
    result, drafts = ReadResult(), [EventDraft()]
    for line in decode_lines(path.read_bytes()):
        words = line.raw.split()
        if not words:
            if drafts[-1].readings:
                drafts.append(EventDraft())
        elif words[0] == "PUBLIC_ID":
            drafts[-1].id = _event_id(words)
        elif not words[0].startswith(("#", "!")):
            with skip_on_error(line, result.notes):
                drafts[-1].readings.append(_read_observation(line, result.notes))
    result.events = [draft.source(path) for draft in drafts if draft.readings]
    return result


def scan_result(path: Path) -> ReadResult:
    """Read a file of results, with a location and its observations for each event."""
    result, lines = ReadResult(), [line for line in decode_lines(path.read_bytes()) if line.raw.strip()]
    blocks = split_blocks(lines, re.compile("NLLOC "))
    result.events = [_read_result(block, result.notes).source(path, rank=2) for block in blocks]
    return result


def _event_id(words: list[str]) -> str:
    return valid_id(words[1]) if len(words) > 1 and words[1] != "None" else ""


def _read_result(lines: list[TextLine], notes: list[Note]) -> EventDraft:
    draft, is_in_phase_block = EventDraft(), False
    by_keyword = {line.raw.split()[0]: line for line in reversed(lines)}
    transform = by_keyword["TRANSFORM"].raw.split()[1:2] if "TRANSFORM" in by_keyword else []
    for line in lines:
        keyword = line.raw.split()[0]
        if keyword in ("PHASE", "END_PHASE"):
            is_in_phase_block = keyword == "PHASE"
        elif is_in_phase_block:
            with skip_on_error(line, notes):
                draft.readings.append(_read_observation(line, notes, KM_PER_DEG if transform == ["GLOBAL"] else 1))
    draft.id = _event_id(by_keyword["PUBLIC_ID"].raw.split()) if "PUBLIC_ID" in by_keyword else ""
    status = next(iter(re.findall(r'"([^"]*)"', lines[0].raw)[1:]), "LOCATED")
    if transform == ["NONE"]:
        notes.append(Note("skipped", "the position, which with TRANSFORM NONE is in km on a grid, not in degrees"))
    elif status not in ("LOCATED", "REJECTED"):
        notes.append(Note("skipped", f"the position of an event whose location is {status[:20].lower()}"))
    elif "GEOGRAPHIC" in by_keyword:
        with skip_on_error(by_keyword["GEOGRAPHIC"], notes):
            _add_location(draft, by_keyword, status)
        if status == "REJECTED":
            notes.append(Note("assumed", "NonLinLoc rejected this location, which is used anyway"))
    return draft


def _add_location(draft: EventDraft, by_keyword: dict[str, TextLine], status: str) -> None:
    def stated(keyword: str, name: str, minimum: float = 0) -> float | None:
        """Return the number after a name in a keyword's line. NonLinLoc writes a negative one for none."""
        words = by_keyword[keyword].raw.split() if keyword in by_keyword else []
        value = parse_number(words[words.index(name) + 1]) if name in words[:-1] else None
        return value if value is not None and value >= minimum else None

    line = by_keyword["GEOGRAPHIC"]
    time_ns = calendar_to_ns(*(line.number_in_word(index, "the origin time") for index in range(2, 8)))
    latitude, longitude = line.number_in_word(9, "the latitude"), line.number_in_word(11, "the longitude")
    origin = imported_origin(
        Origin(time_ns, latitude, longitude, line.number_in_word(13, "the depth")),
        rms_s=stated("QUALITY", "RMS"),
        gap_deg=stated("QUALITY", "Gap"),
        stations=stated("QML_OriginQuality", "usedStaCt"),
        used_picks=stated("QUALITY", "Nphs"),
    )
    variance = stated("STATISTICS", "ZZ")
    major_km, minor_km, azimuth_deg = (
        stated("QML_OriginUncertainty", name) for name in ("maxHorUnc", "minHorUnc", "azMaxHorUnc")
    )
    origin = with_errors(
        origin if status == "LOCATED" else replace(origin, imported=ImportedMetadata(status="rejected")),
        depth_km=variance and variance**0.5,
        confidence=ONE_SIGMA_PERCENT,
        ellipse=(major_km, minor_km, azimuth_deg or 0.0) if major_km and minor_km else None,
        horizontal_confidence=_ELLIPSE_CONFIDENCE,
    )
    # A search grid with a single level is how NonLinLoc is made to hold the depth.
    has_one_level = "GRID" in by_keyword and by_keyword["GRID"].raw.split()[3:4] == ["1"]
    draft.origins.append(with_fixed(origin, depth=has_one_level))
    draft.magnitudes = [
        imported_magnitude(value, scale)
        for name, scale in (("Mamp", "ML"), ("Mdur", "Md"))
        if (value := stated("QUALITY", name, minimum=-9))
    ]


def _read_observation(line: TextLine, notes: list[Note], km_per_unit: float = 1) -> PhaseReading:
    observed, _, calculated = line.raw.partition(" > ")
    words = observed.split()
    if len(words) < 11 or not re.fullmatch("[0-9]{8}", words[6]):
        raise InputError("an observation needs eleven fields, of which the seventh is the date")
    label, _, component, onset, phase, motion = ("" if word == "?" else word for word in words[:6])
    hour, minute = divmod(line.number_in_word(7, "the hour and minute"), 100)
    year, month, day = int(words[6][:4]), int(words[6][4:6]), int(words[6][6:])
    time_ns = calendar_to_ns(year, month, day, hour, minute, line.number_in_word(8, "the seconds"))
    error_s = line.number_in_word(10, "the error")
    coda_s, amplitude, period_s, prior = (parse_number(word) for word in [*words[11:], "", "", "", ""][:4])
    if motion and not pick_codes.parse_polarity(motion) and motion not in ("0", "-0", ".", "_"):
        notes.append(Note("skipped", f"the first motion {motion[:9]!r}, which is not understood"))
    # A star before the label or the phase switches the pick off.
    is_off = error_s >= _NO_WEIGHT_FROM_S or label.startswith("*") or phase.startswith("*")
    weight = 1.0 if prior is None or prior < 0 else min(prior, 1.0)
    uncertainty_s = error_s if 0 < error_s < _NO_WEIGHT_FROM_S else None
    pick = Pick(
        "",
        channel_in_label(label.lstrip("*"), component),
        phase.lstrip("*"),
        time_ns,
        polarity=pick_codes.parse_polarity(motion),
        onset=pick_codes.parse_onset(onset),
        lower_uncertainty_s=uncertainty_s,
        upper_uncertainty_s=uncertainty_s,
        weight=0.0 if is_off else weight,
    )
    reading = PhaseReading(pick, line.number)
    if coda_s and coda_s > 0:
        reading.amplitudes.append(coda_duration(coda_s))
    if amplitude and amplitude > 0:
        period_s = period_s if period_s and period_s > 0 else None
        reading.amplitudes.append(imported_amplitude(amplitude, "A", "", period_s))
    if len(results := [parse_number(word) for word in calculated.split()]) >= 10:
        reading.residual_s, reading.used_weight, reading.azimuth_deg = results[1], results[2], results[7]
        reading.distance_km = results[6] and results[6] * km_per_unit
        reading.takeoff_deg = results[9] if 0 <= (results[9] or 0) <= 180 else None
    return reading
