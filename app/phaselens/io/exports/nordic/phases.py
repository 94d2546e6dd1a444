"""Phase lines: new ones, and old ones with only the changed fields written anew."""

from collections.abc import Sequence
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import Pick
from phaselens.core.times import DAY_NS
from phaselens.io.exports.fields import figure, in_ascii, put, whole
from phaselens.io.readers import codes
from phaselens.io.readers.drafts import Reading, Size
from phaselens.io.readers.lines import Line
from phaselens.io.readers.nordic import layout
from phaselens.io.readers.nordic.layout import NORDIC1, NORDIC2, Dialect

_BLANK = " " * 80
_MOTIONS = {"positive": "C", "negative": "D"}


def is_on_the_day(pick: Pick, midnight_ns: int) -> bool:
    """A line has no date: its hours count from the start of the header's day, up to 48."""
    return 0 <= round(pick.time_ns, -6) - midnight_ns < 2 * DAY_NS


def weight_codes(picks: Sequence[Pick]) -> dict[str, str]:
    """Return each pick's weight code, by its id.

    At a station with a wrong clock, 9 on one P line makes HYP use the time from that P to each S or L, with the
    weight of the S or L line. A second P with 9 would be subtracted too.
    """
    relative = {pick.id for pick in picks if pick.enabled and pick.relative and not pick.weight}
    latest_first = sorted((p for p in picks if p.id in relative and p.phase[:1] == "P"), key=lambda p: -p.time_ns)
    first_p = {pick.channel.station: pick.id for pick in latest_first}

    def code_of(pick: Pick) -> int:
        reference = first_p.get(pick.channel.station)
        if pick.id not in relative:
            return codes.code_of(pick.weight * pick.enabled)
        if reference in (None, pick.id) or pick.is_amplitude:
            return 9
        return codes.code_of(pick.relative_weight) if pick.phase[:1] in ("S", "L") else 4

    return {pick.id: str(code_of(pick) or "") for pick in picks}


def _is_flagged(pick: Pick) -> bool:
    """SEISAN takes the flag of an automatic pick away once an analyst has seen to it."""
    return pick.automatic and pick.status not in ("confirmed", "reviewed", "final")


def signed(reading: Reading, analyst: str) -> Reading:
    """An accepted pick reads as a manual one, so its operator must not be the program that proposed it."""
    is_accepted = reading.pick.automatic and not _is_flagged(reading.pick)
    is_ours = reading.pick.author.startswith("Phaselens ")
    return replace(reading, pick=replace(reading.pick, author=analyst)) if is_accepted and is_ours else reading


def _with_channel(line: str, channel: ChannelId, dialect: Dialect) -> str:
    line = put(line, (2, 6), channel.station)
    if dialect is NORDIC1:
        return put(line, (7, 8), channel.instrument[:1].ljust(1) + channel.component)
    # The orientation belongs in the last of the three columns, so an old code of two letters has a blank inside.
    component = channel.instrument.ljust(2) + channel.component if len(channel.channel) < 3 else channel.channel
    for columns, code, most in (
        ((7, 9), component, 3),
        ((11, 12), channel.network, 2),
        ((13, 14), channel.location, 2),
    ):
        line = put(line, columns, code if len(code) <= most else "")
    return line


def _with_name(line: str, pick: Pick, weight_code: str, dialect: Dialect) -> str:
    """The phase, with the weight, the flag and the first motion, whose columns a long name takes."""
    if dialect is NORDIC1 and len(pick.phase) > 4:
        return put(put(line, layout.LONG_PHASE, pick.phase), layout.LONG_PHASE_WEIGHT, weight_code)
    if dialect is NORDIC1:
        line = put(put(line, layout.LONG_PHASE, ""), layout.LONG_PHASE_WEIGHT, "")
    line = put(put(line, dialect.phase, pick.phase), dialect.weight, weight_code)
    line = put(line, dialect.automatic, "A" * _is_flagged(pick))
    return line if pick.is_amplitude else put(line, dialect.polarity, _MOTIONS.get(pick.polarity or "", ""))


def _with_time(line: str, time_ns: int, midnight_ns: int, dialect: Dialect) -> str:
    minutes, milliseconds = divmod(round(time_ns - midnight_ns, -6) // 10**6, 60_000)
    if dialect is NORDIC2:
        return put(line, (27, 37), f"{minutes // 60:02d}{minutes % 60:02d} {milliseconds / 1000:06.3f}")
    return put(
        line, (19, 29), f"{minutes // 60:2d}{minutes % 60:2d}{milliseconds / 1000:6.{3 if milliseconds % 10 else 2}f}"
    )


def _with_results(line: str, reading: Reading, dialect: Dialect) -> str:
    first, last = dialect.takeoff
    takeoff = whole(reading.takeoff_deg, last - first + 1) if dialect is NORDIC1 else figure(reading.takeoff_deg, 5, 1)
    line = put(put(line, dialect.takeoff, takeoff), layout.RESIDUAL, figure(reading.residual_s, 5, 2))
    used = None if reading.used_weight is None else min(max(reading.used_weight, 0), 1)
    km = reading.distance_km or 0
    distance = whole(km, 5) if km >= 99.95 else figure(reading.distance_km, 5, 2 if km < 9.995 else 1)
    azimuth = None if reading.azimuth_deg is None else round(reading.azimuth_deg) % 360
    return put(
        put(put(line, layout.USED_WEIGHT, whole(used, 2, 10)), layout.DISTANCE, distance),
        layout.AZIMUTH,
        whole(azimuth, 3),
    )


def _with_amplitude(line: str, size: Size, dialect: Dialect) -> str:
    value, (first, last) = size.value * (1e9 if size.unit else 1), dialect.period
    line = put(line, dialect.amplitude, figure(value, 7, 1 if value >= 1000 else 3 if value < 10 else 2))
    return put(line, dialect.period, figure(size.period_s, last - first + 1, 2))


def new_lines(reading: Reading, weight_code: str, midnight_ns: int, dialect: Dialect) -> list[str]:
    """The second dialect gives what else was measured on an onset on lines of their own."""
    pick = reading.pick
    start = _with_time(_with_channel(_BLANK, pick.channel, dialect), pick.time_ns, midnight_ns, dialect)
    line = put(
        _with_name(start, pick, weight_code, dialect),
        dialect.onset,
        {"impulsive": "I", "emergent": "E"}.get(pick.onset or "", ""),
    )
    lines = [_with_results(line, reading, dialect)]
    if dialect is NORDIC2:
        lines[0] = put(lines[0], (56, 58), in_ascii(pick.author))

    def add(name: str, first: float, second: float | None) -> None:
        lines.append(
            put(
                put(put(start, NORDIC2.phase, name), NORDIC2.amplitude, figure(first, 7, 1)),
                NORDIC2.period,
                figure(second, 6, 2),
            )
        )

    for size in reading.sizes:
        if size.kind == "END" and dialect is NORDIC1:
            lines[0] = put(lines[0], (30, 33), whole(size.value, 4))
        elif size.kind == "END" or (
            size.kind == "A" and not size.unit and dialect is NORDIC2 and not pick.is_amplitude
        ):
            add("END" if size.kind == "END" else "AMP", size.value, size.period_s)
        elif (
            size.unit in ("m", "m/s")
            if pick.is_amplitude and pick.phase != "AMP"
            else size.kind == "A" and not size.unit
        ):
            lines[0] = _with_amplitude(lines[0], size, dialect)
    if reading.back_azimuth_deg is not None and dialect is NORDIC1:
        lines[0] = put(
            lines[0], (47, 56), f"{figure(reading.back_azimuth_deg, 5, 1)} {figure(reading.speed_km_s, 4, 1)}"
        )
    elif reading.back_azimuth_deg is not None:
        add(f"BAZ-{pick.phase}", reading.back_azimuth_deg, reading.speed_km_s)
    return lines


def changed_line(
    old: Line,
    was: Pick,
    reading: Reading,
    dialect: Dialect,
    *,
    weights: tuple[str, str],
    midnights_ns: tuple[int, int],
    is_relocated: bool,
) -> str:
    """Return an old line with only the changed fields written anew.

    `weights` are the pick's weight code, and `midnights_ns` the header's midnight, as they were and as they are.
    Another file may have the same pick to more digits.
    """
    line, pick = old.raw, reading.pick
    if pick.channel.station == was.channel.station and pick.channel.component not in ("", was.channel.component):
        line = _with_channel(line, pick.channel, dialect)
    if (pick.phase, weights[1], _is_flagged(pick), _MOTIONS.get(pick.polarity or "")) != (
        was.phase,
        weights[0],
        _is_flagged(was),
        _MOTIONS.get(was.polarity or ""),
    ):
        line = _with_name(line, pick, weights[1], dialect)
    if pick.onset != was.onset:
        line = put(line, dialect.onset, {"impulsive": "I", "emergent": "E"}.get(pick.onset or "", ""))
    has_moved = pick.time_ns != was.time_ns and (pick.id == was.id or abs(pick.time_ns - was.time_ns) >= 10**7)
    if has_moved or midnights_ns[0] != midnights_ns[1]:
        line = _with_time(line, pick.time_ns, midnights_ns[1], dialect)
    if dialect is NORDIC2 and line != old.raw and pick.author != was.author:
        line = put(line, (56, 58), in_ascii(pick.author))
    if is_relocated:
        return _with_results(line, reading, dialect)
    is_refitted = (has_moved or pick.phase != was.phase) and not pick.is_amplitude
    return put(line, layout.RESIDUAL, figure(reading.residual_s, 5, 2)) if is_refitted else line


def with_coda(line: str, pick: Pick, coda_s: float, midnight_ns: int, dialect: Dialect) -> list[str]:
    """An onset's line, and in the second dialect the coda's own after it."""
    if dialect is NORDIC1:
        return [put(line, (30, 33), whole(coda_s, 4))]
    return [line, *new_lines(Reading(pick, sizes=[Size(coda_s, "END", "s")]), "", midnight_ns, dialect)[1:]]


def is_coda_of(line: Line, pick: Pick) -> bool:
    return line.text(2, 6) == pick.channel.station and line.text(*NORDIC2.phase) == "END"
