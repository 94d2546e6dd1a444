"""The reader of a Nordic event's phase lines, which are of type 4."""

import re
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import Amplitude, Pick
from phaselens.core.events.picks import is_amplitude_name
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, NS_PER_S, calendar_to_ns, ns_to_datetime
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.drafts import PhaseReading
from phaselens.io.readers.events.nordic import layout
from phaselens.io.readers.events.nordic.layout import NORDIC1, NORDIC2, Dialect
from phaselens.io.readers.events.results import coda_duration, imported_amplitude
from phaselens.io.readers.lines import TextLine, skip_on_error

_RELATIVE_CODE = 9
# The names under which HYP takes an amplitude for each magnitude. A blank name and AMP may serve for any.
_FOR_ML = re.compile(r"|L.*|S|S[gG].*|AMP|AMPL|I?AML")
_FOR_MS = re.compile(r"|AMP|AMPS|AMS")
_FOR_MB = re.compile(r"|P.*|AMP|AMP?[Bb]")
_MAX_ML_PERIOD_S = 5
_FARTHEST_ML_KM, _NEAREST_MB_KM = 1500, 2200


def read_phases(
    lines: list[TextLine], dialect: Dialect, header_ns: int, notes: list[Note], *, is_from_obspy: bool, is_distant: bool
) -> list[PhaseReading]:
    """Return the readings in these phase lines. `header_ns` is the time on the event's first line."""
    readings: list[PhaseReading] = []
    for line in lines:
        with skip_on_error(line, notes):
            reading = _read_phase_line(line, dialect, header_ns, notes)
            if amplitude := _read_amplitude(line, dialect, reading.pick.phase, notes, is_from_obspy=is_from_obspy):
                reading.amplitudes.append(_with_standard_type(amplitude, reading, is_distant=is_distant))
            if not (dialect is NORDIC2 and _merge_into_onset(line, reading, readings)):
                readings.append(reading)
    picks = pick_codes.with_relative_s_picks([reading.pick for reading in readings])
    for reading, pick in zip(readings, picks, strict=True):
        reading.pick = pick
    return readings


def _read_phase_line(line: TextLine, dialect: Dialect, header_ns: int, notes: list[Note]) -> PhaseReading:
    if line.text(1) or not line.text(2) or "\t" in line.raw.rstrip():
        raise InputError("it is out of its columns: the station must start in the second, and there must be no tabs")
    is_long = dialect is NORDIC1 and layout.has_long_phase(line)
    phase = line.text(*layout.LONG_PHASE if is_long else dialect.phase)
    code = line.text(layout.LONG_PHASE_WEIGHT if is_long else dialect.weight)
    if code and not code.isdecimal():
        notes.append(Note("assumed", f"the weight code {code!r} is not understood, and counts as full weight"))
    is_measurement = is_amplitude_name(phase) or phase.startswith("BAZ")
    motion = "" if is_long or (dialect is NORDIC2 and is_measurement) else line.text(dialect.polarity)
    if motion and not pick_codes.parse_polarity(motion):
        notes.append(Note("skipped", f"the first motion {motion!r}, which is not understood"))
    pick = Pick(
        "",
        _channel(line, dialect),
        phase,
        time_on_line_ns(line, dialect, header_ns),
        automatic=not is_long and line.text(dialect.automatic) == "A",
        polarity=pick_codes.parse_polarity(motion),
        onset=pick_codes.parse_onset(line.text(dialect.onset)),
        weight=pick_codes.weight_from_code(int(code)) if code.isdecimal() else 1.0,
        author=line.text(56, 58) if dialect is NORDIC2 else "",
        relative=code == str(_RELATIVE_CODE),
    )
    used_tenths = line.number_or_none(*layout.USED_WEIGHT)
    reading = PhaseReading(
        pick,
        line.number,
        residual_s=None if is_measurement else line.number_or_none(*layout.RESIDUAL),
        used_weight=None if used_tenths is None else used_tenths / 10,
        distance_km=line.number_or_none(*layout.DISTANCE),
        azimuth_deg=line.number_or_none(*layout.AZIMUTH),
        takeoff_deg=line.number_or_none(*dialect.takeoff),
    )
    if dialect is NORDIC1:
        back_azimuth_deg, velocity_km_s = line.number_or_none(47, 51), line.number_or_none(52, 56)
        if back_azimuth_deg != -1 and (back_azimuth_deg, velocity_km_s) != (0, 0):  # either is read as missing
            reading.back_azimuth_deg, reading.apparent_velocity_km_s = back_azimuth_deg, velocity_km_s
        if coda_s := line.number_or_none(30, 33):
            reading.amplitudes.append(coda_duration(coda_s))
    return reading


def _channel(line: TextLine, dialect: Dialect) -> ChannelId:
    if dialect is NORDIC1:
        return ChannelId.of("", line.text(2, 6), "", line.text(7, 8))
    return ChannelId.of(line.text(11, 12), line.text(2, 6), line.text(13, 14), line.text(7, 9))


def time_on_line_ns(line: TextLine, dialect: Dialect, header_ns: int) -> int:
    """Return a pick's time. Hours count from the header's day, but some writers start again around midnight."""
    column, (first, last) = dialect.hour, dialect.seconds
    if not line.text(column, last):
        raise InputError("the time is missing")
    hour = line.number_or_zero(column, column + 1, "the hour")
    minute = line.number_or_zero(column + 2, column + 3, "the minute")
    seconds = line.number_or_zero(first, last + 1 if dialect is NORDIC1 else last, "the seconds")
    day = ns_to_datetime(header_ns)
    time_ns = calendar_to_ns(day.year, day.month, day.day, hour, minute, seconds)
    if hour < 24 and time_ns < header_ns - 20 * 3600 * NS_PER_S:
        return time_ns + NS_PER_DAY
    if hour < 24 and time_ns > header_ns + 23 * 3600 * NS_PER_S:
        return time_ns - NS_PER_DAY
    return time_ns


def _read_amplitude(
    line: TextLine, dialect: Dialect, phase: str, notes: list[Note], *, is_from_obspy: bool
) -> Amplitude | None:
    """Read an amplitude in nm, or in nm/s for a name like IVmB_BB. One on an onset's own line gets no unit here."""
    if dialect is NORDIC2 and (phase == "END" or not is_amplitude_name(phase)):
        return None
    cell = line.text(*dialect.amplitude)
    value = line.number_or_none(*dialect.amplitude, decimals=0 if is_from_obspy else 1)
    if value is None:
        if cell:
            notes.append(Note("skipped", f"line {line.number}: the amplitude {cell!r}, which is not a number"))
        return None
    if "." not in cell:
        how = "as ObsPy means it" if is_from_obspy else "in tenths, as SEISAN reads it"
        notes.append(Note("assumed", f"an amplitude with no decimal point is read {how}"))
    period_s = line.number_or_none(*dialect.period)
    if not is_amplitude_name(phase) or phase == "AMP":
        return imported_amplitude(value, "A", "", period_s)
    amplitude_type = phase.removeprefix("I")
    return imported_amplitude(value / 1e9, amplitude_type, "m/s" if amplitude_type[0] == "V" else "m", period_s)


def _with_standard_type(amplitude: Amplitude, reading: PhaseReading, *, is_distant: bool) -> Amplitude:
    """Give an amplitude the standard name of the magnitude that HYP takes it for, by its phase, period and distance."""
    phase, period_s, distance_km = reading.pick.phase, amplitude.period_s or 0.0, reading.distance_km
    value = amplitude.stated_value or 0.0
    is_near = distance_km <= _FARTHEST_ML_KM if distance_km else not is_distant
    is_far = distance_km >= _NEAREST_MB_KM if distance_km else is_distant
    if _FOR_ML.fullmatch(phase) and period_s <= _MAX_ML_PERIOD_S and is_near:
        amplitude_type = "AML"
    elif _FOR_MS.fullmatch(phase) and period_s >= 10 and is_far:
        amplitude_type = "AMs_20"
    elif _FOR_MB.fullmatch(phase) and 0.2 <= period_s <= 3 and is_far:
        amplitude_type = "Amb"
    else:
        # Whatever its name, HYP takes no amplitude of a longer period for ML.
        is_too_long = amplitude.type == "AML" and period_s > _MAX_ML_PERIOD_S
        return imported_amplitude(value, amplitude.type, amplitude.unit, amplitude.period_s, rejected=is_too_long)
    metres = value if amplitude.unit else value / 1e9
    return replace(amplitude, id=amplitude.type, type=amplitude_type, stated_value=metres, unit="m")


def _merge_into_onset(line: TextLine, reading: PhaseReading, earlier: list[PhaseReading]) -> bool:
    """Add the second dialect's line of a back azimuth or a coda to its onset's reading, and tell whether it was one."""
    pick = reading.pick
    if pick.phase != "END" and not pick.phase.startswith("BAZ"):
        return False
    station = pick.channel.station
    at_station = [other for other in earlier if other.pick.channel.station == station and not other.pick.is_amplitude]
    onset = min(at_station, key=lambda other: abs(other.pick.time_ns - pick.time_ns), default=reading)
    if pick.phase != "END":
        onset.back_azimuth_deg = line.number_or_none(*NORDIC2.amplitude)
        onset.apparent_velocity_km_s = line.number_or_none(*NORDIC2.period)
    elif coda_s := line.number_or_none(*NORDIC2.amplitude):
        onset.amplitudes.append(coda_duration(coda_s, rejected=line.text(NORDIC2.weight) == "4"))
    reading.pick = replace(pick, weight=0.0)
    return onset is not reading
