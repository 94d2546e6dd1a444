"""The phase lines of an S-file: new ones, and old ones with only the changed fields written anew."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.core.times import NS_PER_DAY
from phaselens.io.exports.fixed_columns import float_field, int_field, put, to_ascii
from phaselens.io.exports.phase_lines import GROUND_UNITS, LineAmplitude, PhaseLine
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.nordic import layout
from phaselens.io.readers.events.nordic.layout import NORDIC1, NORDIC2, Dialect
from phaselens.io.readers.events.nordic.phases import time_on_line_ns
from phaselens.io.readers.lines import TextLine

_BLANK = " " * 80
_MOTIONS = {"positive": "C", "negative": "D"}
_ONSETS = {"impulsive": "I", "emergent": "E"}


def is_on_the_day(pick: Pick, midnight_ns: int) -> bool:
    """Tell whether a line can hold a pick's time. It has no date: its hours count from the header's day, up to 48."""
    return 0 <= round(pick.time_ns, -6) - midnight_ns < 2 * NS_PER_DAY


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
            return pick_codes.weight_code_for(pick.weight * pick.enabled)
        if reference in (None, pick.id) or pick.is_amplitude:
            return 9
        return pick_codes.weight_code_for(pick.relative_weight) if pick.phase[:1] in ("S", "L") else 4

    return {pick.id: str(code_of(pick) or "") for pick in picks}


def _has_automatic_flag(pick: Pick) -> bool:
    """Tell whether a pick gets the flag A, which SEISAN removes once an analyst has reviewed an automatic pick."""
    return pick.automatic and pick.status not in ("confirmed", "reviewed", "final")


def with_operator(phase: PhaseLine, analyst: str) -> PhaseLine:
    """Return the line with the analyst as operator if its pick is an accepted automatic pick made by Phaselens.

    Such a pick reads as a manual one.
    """
    is_accepted = phase.pick.automatic and not _has_automatic_flag(phase.pick)
    is_ours = phase.pick.author.startswith("Phaselens ")
    return replace(phase, pick=replace(phase.pick, author=analyst)) if is_accepted and is_ours else phase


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


def _with_phase(line: str, pick: Pick, weight_code: str, dialect: Dialect) -> str:
    """Return a line with the phase, the weight, the flag and the first motion, whose columns a long name takes."""
    if dialect is NORDIC1 and len(pick.phase) > 4:
        return put(put(line, layout.LONG_PHASE, pick.phase), layout.LONG_PHASE_WEIGHT, weight_code)
    if dialect is NORDIC1:
        line = put(put(line, layout.LONG_PHASE, ""), layout.LONG_PHASE_WEIGHT, "")
    line = put(put(line, dialect.phase, pick.phase), dialect.weight, weight_code)
    line = put(line, dialect.automatic, "A" if _has_automatic_flag(pick) else "")
    return line if pick.is_amplitude else put(line, dialect.polarity, _MOTIONS.get(pick.polarity or "", ""))


def _with_time(line: str, time_ns: int, midnight_ns: int, dialect: Dialect) -> str:
    minutes, milliseconds = divmod(round(time_ns - midnight_ns, -6) // 10**6, 60_000)
    if dialect is NORDIC2:
        return put(line, (27, 37), f"{minutes // 60:02d}{minutes % 60:02d} {milliseconds / 1000:06.3f}")
    decimals = 3 if milliseconds % 10 else 2
    return put(line, (19, 29), f"{minutes // 60:2d}{minutes % 60:2d}{milliseconds / 1000:6.{decimals}f}")


def _with_arrival(line: str, phase: PhaseLine, dialect: Dialect) -> str:
    first, last = dialect.takeoff
    takeoff = (
        int_field(phase.takeoff_deg, last - first + 1) if dialect is NORDIC1 else float_field(phase.takeoff_deg, 5, 1)
    )
    line = put(put(line, dialect.takeoff, takeoff), layout.RESIDUAL, float_field(phase.residual_s, 5, 2))
    used = None if phase.used_weight is None else min(max(phase.used_weight, 0), 1)
    km = phase.distance_km or 0
    distance = int_field(km, 5) if km >= 99.95 else float_field(phase.distance_km, 5, 2 if km < 9.995 else 1)
    azimuth = None if phase.azimuth_deg is None else round(phase.azimuth_deg) % 360
    line = put(put(line, layout.USED_WEIGHT, int_field(used, 2, 10)), layout.DISTANCE, distance)
    return put(line, layout.AZIMUTH, int_field(azimuth, 3))


def _with_amplitude(line: str, amplitude: LineAmplitude, dialect: Dialect) -> str:
    value, (first, last) = amplitude.value * (1e9 if amplitude.unit else 1), dialect.period
    line = put(line, dialect.amplitude, float_field(value, 7, 1 if value >= 1000 else 3 if value < 10 else 2))
    return put(line, dialect.period, float_field(amplitude.period_s, last - first + 1, 2))


def new_lines(phase: PhaseLine, weight_code: str, midnight_ns: int, dialect: Dialect) -> list[str]:
    """Return the line of a pick, and in Nordic2 a further line for each other measurement on its onset."""
    pick, further = phase.pick, list[tuple[str, float, float | None]]()
    start = _with_time(_with_channel(_BLANK, pick.channel, dialect), pick.time_ns, midnight_ns, dialect)
    line = put(_with_phase(start, pick, weight_code, dialect), dialect.onset, _ONSETS.get(pick.onset or "", ""))
    line = _with_arrival(line, phase, dialect)
    if dialect is NORDIC2:
        line = put(line, (56, 58), to_ascii(pick.author))
    for amplitude in phase.amplitudes:
        is_in_counts = amplitude.type == "A" and not amplitude.unit
        if amplitude.type == "END" and dialect is NORDIC1:
            line = put(line, (30, 33), int_field(amplitude.value, 4))
        elif amplitude.type == "END" or (is_in_counts and dialect is NORDIC2 and not pick.is_amplitude):
            further.append(("END" if amplitude.type == "END" else "AMP", amplitude.value, amplitude.period_s))
        elif amplitude.unit in GROUND_UNITS if pick.is_amplitude and pick.phase != "AMP" else is_in_counts:
            line = _with_amplitude(line, amplitude, dialect)
    if phase.back_azimuth_deg is not None and dialect is NORDIC1:
        line = _with_direction(line, phase)
    elif phase.back_azimuth_deg is not None:
        further.append((f"BAZ-{pick.phase}", phase.back_azimuth_deg, phase.speed_km_s))
    return [line, *(_measurement_line(start, *measurement) for measurement in further)]


def _with_direction(line: str, phase: PhaseLine) -> str:
    """Return a line of the first dialect with its direction. The column AIN is HYP's, for the take-off angle."""
    return put(line, (47, 56), f"{float_field(phase.back_azimuth_deg, 5, 1)} {float_field(phase.speed_km_s, 4, 1)}")


def _measurement_line(start: str, name: str, first: float, second: float | None) -> str:
    line = put(put(start, NORDIC2.phase, name), NORDIC2.amplitude, float_field(first, 7, 1))
    return put(line, NORDIC2.period, float_field(second, 6, 2))


def changed_line(
    old: TextLine,
    as_read: Pick,
    phase: PhaseLine,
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
    line, pick = old.raw, phase.pick
    if pick.channel.station == as_read.channel.station and pick.channel.component not in (
        "",
        as_read.channel.component,
    ):
        line = _with_channel(line, pick.channel, dialect)
    if weights[0] != weights[1] or _phase_and_marks(pick) != _phase_and_marks(as_read):
        line = _with_phase(line, pick, weights[1], dialect)
    if pick.onset != as_read.onset:
        line = put(line, dialect.onset, _ONSETS.get(pick.onset or "", ""))
    has_moved = pick.time_ns != as_read.time_ns and (
        pick.id == as_read.id or abs(pick.time_ns - as_read.time_ns) >= 10**7
    )
    if has_moved or midnights_ns[0] != midnights_ns[1]:
        line = _with_time(line, pick.time_ns, midnights_ns[1], dialect)
    if dialect is NORDIC2 and line != old.raw and pick.author != as_read.author:
        line = put(line, (56, 58), to_ascii(pick.author))
    if is_relocated:
        return _with_arrival(line, phase, dialect)
    is_refitted = (has_moved or pick.phase != as_read.phase) and not pick.is_amplitude
    return put(line, layout.RESIDUAL, float_field(phase.residual_s, 5, 2)) if is_refitted else line


def _phase_and_marks(pick: Pick) -> tuple[str, bool, str | None]:
    return pick.phase, _has_automatic_flag(pick), _MOTIONS.get(pick.polarity or "")


def with_coda(line: str, pick: Pick, coda_s: float, midnight_ns: int, dialect: Dialect) -> list[str]:
    """Return an onset's line with the duration of its coda, which in Nordic2 is a second line."""
    if dialect is NORDIC1:
        return [put(line, (30, 33), int_field(coda_s, 4))]
    return [
        line,
        *new_lines(PhaseLine(pick, amplitudes=[LineAmplitude(coda_s, "END", "s")]), "", midnight_ns, dialect)[1:],
    ]


def with_new_direction(line: str, phase: PhaseLine, midnight_ns: int, dialect: Dialect) -> list[str]:
    """Return an onset's line with the direction that was measured for it, which in Nordic2 is a second line."""
    if dialect is NORDIC1:
        # The residual in the next columns was that of the old back-azimuth.
        return [put(_with_direction(line, phase), (61, 63), "")]
    return [line, *new_lines(replace(phase, amplitudes=[]), "", midnight_ns, dialect)[1:]]


def is_direction_of(line: TextLine, pick: Pick, onsets: Sequence[Pick]) -> bool:
    """Tell whether a line of Nordic2 gives the back-azimuth of a pick, which is one of the file's `onsets`."""
    if line.text(2, 6) != pick.channel.station or not line.text(*NORDIC2.phase).startswith("BAZ"):
        return False
    with suppress(InputError):
        time_ns = time_on_line_ns(line, NORDIC2, pick.time_ns)
        at_station = (one for one in onsets if one.channel.station == pick.channel.station and not one.is_amplitude)
        return min(at_station, key=lambda one: abs(one.time_ns - time_ns), default=None) == pick
    return False


def is_coda_of(line: TextLine, pick: Pick) -> bool:
    """Tell whether a line of Nordic2 gives the coda at a pick's station."""
    return line.text(2, 6) == pick.channel.station and line.text(*NORDIC2.phase) == "END"
