"""The readers of one row of a table of picks, for each layout that such a table may have."""

import re
from dataclasses import replace
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import ArrivalDirection, Pick
from phaselens.core.times import parse_iso, round_to_microsecond, seconds_to_ns
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.read_result import EventName, ReadResult
from phaselens.io.readers import pick_codes
from phaselens.io.readers.tables import dates, quantities
from phaselens.io.readers.tables.columns import DIRECTION, PHASES
from phaselens.io.readers.tables.events import event_label, read_event
from phaselens.io.readers.tables.stations import channel_id
from phaselens.io.readers.tables.text_table import NULL_WORDS, DataRow, cached_by_cells
from phaselens.io.xml import valid_id

_EVENT_KEY = re.compile(r"[0-9]{8}T[0-9]{6}\.[0-9]{3}")
"""The time by which our own CSV export names an event."""
_QUAKEMIGRATE_COLUMN = "modelledtime"
"""A heading that only QuakeMigrate's picks have."""
_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")
_FLAG_FIELDS = ("weight", "used", "mode", "status", "polarity", "onset", "lower uncertainty", "upper uncertainty")


def read_pick(row: DataRow, result: ReadResult) -> None:
    """Add a row's pick to the result, from a table with one pick in each row."""
    is_quakemigrate = _QUAKEMIGRATE_COLUMN in row.table.header.names
    if is_quakemigrate and row.text("time") in ("-1", "-1.0"):
        row.table.note_assumption("a time of -1 means that nothing was picked")
        return
    channel, time_ns = channel_id(row), dates.time_ns(row, "time", date="date")
    fields, stated_id = _other_fields(row), row.text("id")
    pick_id = valid_id(stated_id) if stated_id else _pick_id(channel, fields["phase"], time_ns)
    pick = Pick(pick_id, channel, time_ns=time_ns, direction=_direction(row), **fields)
    # QuakeMigrate names each file of picks after its event.
    _add_pick(result, pick, _event_name(row) or (_parse_event_name(row.table.path.stem) if is_quakemigrate else None))


def read_pick_with_origin(row: DataRow, result: ReadResult) -> None:
    """Add a row's pick to the result, and its event if that is new, from a table that has the origin in each row."""
    read_pick(row, result)
    if row.text("origin time").lower() not in NULL_WORDS:
        names: dict[object, EventName] = row.table.memo("event names", dict)
        key = event_label(row) or tuple(map(row.text, ("origin time", "latitude", "longitude")))
        if key not in names:
            read_event(row, result)
            source = result.events[-1] = replace(result.events[-1], label=event_label(row) or f"line {row.line}")
            names[key] = EventName(source.label, source.origin.time_ns if source.origin else None)
        result.event_names[len(result.picks) - 1] = names[key]


def read_picks_side_by_side(row: DataRow, result: ReadResult) -> None:
    """Add a row's picks to the result, from a table that has a column for the time of each phase."""
    for phase in PHASES:
        if row.text(phase).lower() not in NULL_WORDS:
            channel, time_ns = channel_id(row), dates.time_ns(row, phase, date="date")
            pick_id, score = _pick_id(channel, phase, time_ns), row.lenient_number(f"{phase} score")
            pick = Pick(pick_id, channel, phase, time_ns, automatic=score is not None, comment=_score_comment(score))
            _add_pick(result, pick, _event_name(row))


def read_picks_in_samples(row: DataRow, result: ReadResult) -> None:
    """Add a row's picks to the result, from a SeisBench data set's metadata, which gives them as sample numbers."""
    channel, start_ns, rate_hz = channel_id(row), dates.time_ns(row, "start"), row.number("rate")
    if rate_hz <= 0:
        raise InputError("the sampling rate must be above 0")
    for phase in PHASES:
        if (sample := row.optional_number(phase)) is not None:
            time_ns = round_to_microsecond(start_ns + seconds_to_ns(sample / rate_hz))
            result.picks.append(Pick(_pick_id(channel, phase, time_ns), channel, phase, time_ns))


def _pick_id(channel: ChannelId, phase: str, time_ns: int) -> str:
    return stable_id("pick", str(channel), phase, time_ns)


def _direction(row: DataRow) -> ArrivalDirection | None:
    return _stated_direction(row) if "direction method" in row.table.header.columns else None


@cached_by_cells(*DIRECTION, "direction method")
def _stated_direction(row: DataRow) -> ArrivalDirection | None:
    numbers: list[Any] = [row.lenient_number(field) for field in DIRECTION]
    direction = replace(ArrivalDirection(*numbers), method=row.text("direction method"))
    return None if direction == ArrivalDirection() else direction


def _score_comment(score: float | None) -> str:
    return "" if score is None else f"probability {score:.2f}"


@cached_by_cells("phase", "score", "snr", "comment", "filter", "author", "created", "zone", *_FLAG_FIELDS)
def _other_fields(row: DataRow) -> dict[str, Any]:
    """Return a pick's fields by name, but for its id, channel and time."""
    phase, score, mode = row.text("phase"), row.lenient_number("score"), row.text("mode").lower()
    return {
        # A picking program's p and s are just P and S.
        "phase": phase.upper() if score is not None and phase in ("p", "s") else phase,
        "automatic": mode.startswith("a")
        if mode
        else score is not None or _QUAKEMIGRATE_COLUMN in row.table.header.names,
        **_weight_and_flags(row),
        "comment": row.text("comment") or _score_comment(score),
        "filter": row.text("filter"),
        "snr": row.lenient_number("snr"),
        "author": row.text("author"),
        "created_ns": dates.time_ns(row, "created") if row.text("created") else None,
    }


@cached_by_cells(*_FLAG_FIELDS)
def _weight_and_flags(row: DataRow) -> dict[str, Any]:
    """Return a pick's weight, status, polarity, onset and uncertainties by name. They take few distinct values."""
    weight, relative = quantities.weight(row)
    mode, status = row.text("mode").lower(), row.text("status").lower()
    onset = pick_codes.parse_onset(row.text("onset"))
    for field, is_understood in (("status", status in _STATUSES), ("onset", onset), ("mode", mode[:1] in ("a", "m"))):
        if not is_understood:
            row.note_not_understood(field)
    return {
        "status": status if status in _STATUSES else None,
        "polarity": quantities.polarity(row),
        "onset": onset,
        "lower_uncertainty_s": quantities.uncertainty_s(row, "lower uncertainty"),
        "upper_uncertainty_s": quantities.uncertainty_s(row, "upper uncertainty"),
        "weight": weight,
        "relative": relative,
    }


@cached_by_cells("event")
def _event_name(row: DataRow) -> EventName | None:
    return _parse_event_name(event_label(row))


def _parse_event_name(label: str) -> EventName | None:
    time_ns = parse_iso(label) if _EVENT_KEY.fullmatch(label) else None
    return EventName(label, time_ns) if label else None


def _add_pick(result: ReadResult, pick: Pick, event_name: EventName | None) -> None:
    if event_name:
        result.event_names[len(result.picks)] = event_name
    result.picks.append(pick)
