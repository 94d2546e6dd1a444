"""The content of a phase file's lines: each pick with its arrival, its amplitudes and its station magnitude."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from phaselens.core.channels import ChannelId
from phaselens.core.events import Amplitude, Arrival, ArrivalDirection, Pick, StationMagnitude
from phaselens.core.events.picks import is_amplitude_name, is_same_station
from phaselens.core.times import NS_PER_S
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.results import stated_value_of, station_magnitudes_of
from phaselens_engine.earth import KM_PER_DEG, distance_azimuth_between

GROUND_UNITS = ("m", "m/s")
SharesLine = Callable[[Pick, str], bool]
"""A function that tells whether a pick's amplitude of some type stays on that pick's own line."""


@dataclass(frozen=True, slots=True)
class LineAmplitude:
    """An amplitude or a duration, with its type without IASPEI's leading I, and its SI unit if that is known."""

    value: float
    type: str
    unit: str = ""
    period_s: float | None = None


@dataclass(slots=True)
class PhaseLine:
    """A pick with all that a phase file may say of it. A value that is not known is None.

    Attributes:
        used_weight: The weight that the pick had in the location.
        azimuth_deg: The azimuth from the epicentre to the station.
        speed_km_s: The apparent velocity across the station.
    """

    pick: Pick
    residual_s: float | None = None
    used_weight: float | None = None
    distance_km: float | None = None
    azimuth_deg: float | None = None
    takeoff_deg: float | None = None
    back_azimuth_deg: float | None = None
    speed_km_s: float | None = None
    amplitudes: list[LineAmplitude] = field(default_factory=list)
    station_magnitude: StationMagnitude | None = None

    @property
    def is_defining(self) -> bool:
        """Tell whether the pick's time is known to have had weight in the location."""
        return self.pick.is_usable and (self.used_weight or 0) > 0

    @property
    def coda_s(self) -> float | None:
        """Return the duration of the coda, if one was read."""
        return next((amplitude.value for amplitude in self.amplitudes if amplitude.type == "END"), None)


def phase_lines_of(exported: ExportEvent, shares_line: SharesLine = lambda pick, kind: False) -> list[PhaseLine]:
    """Return a line for each pick, in order of time.

    An amplitude for a magnitude gets a line of its own, such as IAML, unless its pick is such a line already, or
    `shares_line` says that it stays on its pick's line.
    """
    event = exported.as_quakeml
    directions = exported.event.directions
    arrivals = {arrival.pick_id: arrival for arrival in exported.origin.arrivals} if exported.origin else {}
    lines = {
        pick.id: _line_of(exported, pick, arrivals.get(pick.id), directions.get(pick.id)) for pick in exported.picks
    }
    by_amplitude: dict[str, PhaseLine] = {}
    for amplitude in event.amplitudes:
        line, written = lines.get(amplitude.pick_id), _as_written(amplitude, exported)
        if written and _needs_own_line(written, line, shares_line):
            pick = _pick_for(amplitude, f"I{written.type}", line.pick if line else None, exported)
            line = lines.setdefault(pick.id, _line_of(exported, pick)) if pick else None
        if line and written:
            others = (other for other in line.amplitudes if not other.type == written.type == "END")
            line.amplitudes = [*others, written]
        if line:
            by_amplitude[amplitude.id] = line
    in_order = sorted(lines.values(), key=lambda line: line.pick.time_ns)
    _add_station_magnitudes(exported, in_order, by_amplitude)
    return in_order


def _as_written(amplitude: Amplitude, exported: ExportEvent) -> LineAmplitude | None:
    """Return an amplitude for a line, or None for one that is rejected, or that is for ML and of unknown meaning."""
    if amplitude.rejected:
        return None
    if amplitude.id in exported.ground_amplitudes_m:
        return LineAmplitude(exported.ground_amplitudes_m[amplitude.id], "AML", "m", amplitude.period_s)
    name = amplitude.type[1:] if amplitude.type.startswith(("IA", "IV")) else amplitude.type
    return (
        None if "AML" in name else LineAmplitude(stated_value_of(amplitude), name, amplitude.unit, amplitude.period_s)
    )


def _needs_own_line(amplitude: LineAmplitude, line: PhaseLine | None, shares_line: SharesLine) -> bool:
    if not (is_amplitude_name(f"I{amplitude.type}") and amplitude.unit in GROUND_UNITS):
        return False
    if line is None:
        return True
    pick = line.pick
    is_own_line = "AML" in pick.phase if amplitude.type == "AML" else pick.is_amplitude and pick.phase != "AMP"
    others = [other for other in line.amplitudes if other.unit in GROUND_UNITS]
    # Two files may give one amplitude.
    is_field_free = all(math.isclose(other.value, amplitude.value, rel_tol=0.01) for other in others)
    return not (is_own_line or (is_field_free and shares_line(pick, amplitude.type)))


def _add_station_magnitudes(exported: ExportEvent, lines: list[PhaseLine], by_amplitude: dict[str, PhaseLine]) -> None:
    """Put each on the line of its amplitude, or, if it names none, on the first free line of its station."""
    plateaus = {one.id: one for one in exported.as_quakeml.amplitudes if one.unit == "m*s"}
    for magnitude in sorted(station_magnitudes_of(exported.as_quakeml), key=lambda one: not one.amplitude_id):
        line = by_amplitude.get(magnitude.amplitude_id)
        if line is None and (plateau := plateaus.get(magnitude.amplitude_id)):
            line = _line_of_onset(lines, exported.recoded(plateau.channel), plateau.time_ns)
        if not magnitude.amplitude_id and magnitude.channel.station:
            channel = exported.recoded(magnitude.channel)
            free = (one for one in lines if is_same_station(one.pick.channel, channel) and not one.station_magnitude)
            line = min(free, key=lambda one: (not one.pick.enabled, not one.amplitudes), default=None)
        if line and not line.station_magnitude:
            line.station_magnitude = magnitude


def _line_of_onset(lines: list[PhaseLine], channel: ChannelId, time_ns: int) -> PhaseLine | None:
    """Return the line of the pick at which a spectrum's wave begins, if that wave has a pick."""
    onsets = (one for one in lines if is_same_station(one.pick.channel, channel) and not one.pick.is_amplitude)
    nearest = min(onsets, key=lambda one: abs(one.pick.time_ns - time_ns), default=None)
    return nearest if nearest and abs(nearest.pick.time_ns - time_ns) < NS_PER_S // 2 else None


def _line_of(
    exported: ExportEvent, pick: Pick, arrival: Arrival | None = None, direction: ArrivalDirection | None = None
) -> PhaseLine:
    line, origin, station = PhaseLine(pick), exported.origin, exported.coordinates.get(pick.channel)
    if origin and station:
        path = distance_azimuth_between((origin.latitude, origin.longitude), (station.latitude, station.longitude))
        line.distance_km, line.azimuth_deg = path.distance_km, path.azimuth_deg
    elif arrival:
        line.distance_km = arrival.distance_deg and arrival.distance_deg * KM_PER_DEG
        line.azimuth_deg = arrival.azimuth_deg
    if arrival:
        line.residual_s, line.takeoff_deg = arrival.residual_s, arrival.takeoff_deg
        line.used_weight = arrival.weight if arrival.has_weight else None
    if direction:
        line.back_azimuth_deg = direction.back_azimuth_deg
        line.speed_km_s = KM_PER_DEG / direction.slowness_s_per_deg if direction.slowness_s_per_deg else None
    return line


def _pick_for(amplitude: Amplitude, phase: str, onset: Pick | None, exported: ExportEvent) -> Pick | None:
    """Return a pick that stands for an amplitude, or None if its time or channel is unknown or its onset disabled."""
    time_ns = amplitude.time_ns or (onset.time_ns if onset else None)
    channel = exported.recoded(amplitude.channel) if amplitude.channel.station else onset.channel if onset else None
    if time_ns is None or channel is None or (onset and not onset.enabled):
        return None
    return Pick(f"{amplitude.id}/reading", channel, phase, time_ns, amplitude.automatic)
