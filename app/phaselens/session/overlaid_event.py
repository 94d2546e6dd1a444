"""Another event's records, processed as those on screen are, and aligned and scaled to lie over them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from statistics import median_low
from typing import NamedTuple

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.events import Event, Pick
from phaselens.core.filters import Filter
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor, Station
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.passband import Passband, passband_of
from phaselens.processing.template_matching import TRUSTED_COEFFICIENT, TemplateMatch, TemplateWindow
from phaselens.processing.traces.cache import TraceCache
from phaselens.processing.traces.components import Component, rotated_components
from phaselens.processing.traces.counterparts import (
    closest_sensor,
    first_pick_of,
    picks_at,
    processed_at_rate,
    same_component,
    same_station,
)
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace, can_simulate, derivative_order

_MOTIONS = ("displacement", "velocity", "acceleration")
_SCALED_PERIODS = 10
"""How much of each wave sets the scale."""
_CHANCE_COEFFICIENT = 0.5
"""Unrelated records often match this well somewhere."""
_CACHED_STATIONS = 100


class ShownStation(NamedTuple):
    """A station of the open event as it is shown, with the filter through which it is correlated."""

    station: Station
    sensor: Sensor
    components: tuple[Component, ...]
    rotation: str
    angles_deg: tuple[float | None, float | None]
    """The back-azimuth and the angle of incidence of the rotation."""
    band: Filter | None
    default_band: Filter
    instrument: str | None


@dataclass(frozen=True, slots=True)
class OverlaidStation:
    """The other event at one station.

    Attributes:
        traces: Its trace for each component on screen, moved and scaled to this record; None where it has none.
        matches: By wave, the correlation. The time of each is what moves the other event's onto this record.
        shifts_ns: What is added to the other event's times before and from `s_start_ns`.
        s_start_ns: The time in this record from which it is aligned on S; None if all of it is aligned on P.
        remark: Why there are no traces, or how their sensor differs.
    """

    traces: tuple[Trace | None, ...] = ()
    matches: tuple[tuple[str, TemplateMatch], ...] = ()
    shifts_ns: tuple[int, int] = (0, 0)
    s_start_ns: int | None = None
    remark: str = ""

    @property
    def is_reversed(self) -> bool:
        """Tell whether the better of the waves matches with the opposite sign."""
        best = max((match for _, match in self.matches), key=lambda match: match.coefficient, default=None)
        return best is not None and best.is_reversed

    def wave_of(self, pick: Pick) -> str:
        """Return the wave with which a pick of the other event is moved."""
        is_late = self.s_start_ns is not None and pick.time_ns + self.shifts_ns[1] >= self.s_start_ns
        return direct_wave(pick.phase) or ("S" if is_late else "P")

    def time_of(self, pick: Pick) -> int:
        """Return the time at which a pick of the other event falls on this record."""
        return pick.time_ns + self.shifts_ns[self.wave_of(pick) == "S"]


class OverlaidEvent:
    """A similar event that is drawn over the open one.

    Args:
        other: The similar event with its records.
        name: Its time and magnitude, for legends.
        event: The open event. Its later edits do not move the overlay, which would then follow the picks it guides.
        measured: By station and wave, the matches that the search for similar events has found reliable.
        picks: A function that returns the similar event's picks as they are now.
    """

    def __init__(
        self,
        other: EventContext,
        name: str,
        event: Event,
        measured: Mapping[tuple[str, str], TemplateMatch],
        picks: Callable[[], Sequence[Pick]],
    ) -> None:
        self.name, self._picks = name, picks
        self._compare = lru_cache(_CACHED_STATIONS)(_Comparer(other, event, measured).compare)

    def at_station(self, shown: ShownStation, traces: TraceCache) -> OverlaidStation:
        """Return the event as it lies over a station's records, which `traces` processes."""
        return self._compare(shown, traces)

    def picks_at(self, station_id: str) -> list[Pick]:
        """Return the event's picks at a station, at their own times and in that order."""
        return sorted(picks_at(self._picks(), station_id), key=lambda pick: pick.time_ns)


class _Comparer:
    """The alignment and scaling of another event's records, station by station."""

    def __init__(self, other: EventContext, event: Event, measured: Mapping[tuple[str, str], TemplateMatch]) -> None:
        self._other, self._event, self._measured = other, event, measured
        self._usual_shift_ns = _usual_shift_ns(event, other.event, measured)

    def compare(self, shown: ShownStation, own_traces: TraceCache) -> OverlaidStation:
        station = same_station(self._other.stations.values(), shown.station)
        if station is None:
            return OverlaidStation(remark="no record of the similar event")
        sensor = closest_sensor(station, shown.sensor)
        available = rotated_components(sensor, shown.rotation, *shown.angles_deg)
        components = [same_component(available, own) for own in shown.components]
        if not any(components):
            return OverlaidStation(remark="the similar event has other components")

        @cache
        def through(band: Filter | None) -> list[tuple[Trace, Trace | None]]:
            processing = band, shown.instrument
            return [
                (
                    own_traces.trace(shown.sensor, own, *processing),
                    processed_at_rate(sensor, other, *processing, shown.sensor.rate_hz) if other else None,
                )
                for own, other in zip(shown.components, components, strict=True)
            ]

        band = shown.band or shown.default_band
        pairs = [(own, other) for own, other in through(band) if other]
        passband = passband_of(band, shown.default_band, min(sensor.rate_hz, shown.sensor.rate_hz), None)
        onsets_ns = self._onsets_ns(station.id)
        matches = self._matches(shown.station.id, pairs, onsets_ns, passband)
        shifts_ns = _shifts_ns(matches, self._usual_shift_ns)
        s_start_ns = _s_start_ns(onsets_ns, shifts_ns, passband)
        moved = [other and _moved(other, shifts_ns, s_start_ns) for _, other in through(shown.band)]
        on_screen = [own for own, _ in through(shown.band)]
        starts_ns = [onset_ns + shifts_ns[wave == "S"] for wave, onset_ns in onsets_ns.items()]
        if not (factor := _scale_factor(on_screen, moved, starts_ns, passband)):
            return OverlaidStation(remark="no usable samples of both events")
        traces = tuple(trace and _scaled(trace, factor) for trace in moved)
        is_simulated = all(shown.instrument and can_simulate(one, shown.instrument) for one in (sensor, shown.sensor))
        remark = _sensor_remark(sensor, shown.sensor, is_simulated=is_simulated)
        return OverlaidStation(traces, tuple(matches.items()), shifts_ns, s_start_ns, remark)

    def _onsets_ns(self, station_id: str) -> dict[str, int]:
        """Return the times of the other event's waves: as picked, or else as predicted."""
        picks, onsets_ns = picks_at(self._other.event.picks, station_id), {}
        for wave in "PS":
            pick = first_pick_of(picks, wave)
            if time_ns := pick.time_ns if pick else self._other.first_arrival_ns(station_id, wave):
                onsets_ns[wave] = time_ns
        return onsets_ns

    def _matches(
        self, station_id: str, pairs: Sequence[tuple[Trace, Trace]], onsets_ns: Mapping[str, int], band: Passband
    ) -> dict[str, TemplateMatch]:
        """Return each wave's match as it was measured, or else as it is found in the traces."""
        matches, own_picks = dict[str, TemplateMatch](), picks_at(self._event.picks, station_id)
        s_minus_p_s = (onsets_ns["S"] - onsets_ns["P"]) / NS_PER_S if len(onsets_ns) == 2 else None
        for wave, onset_ns in onsets_ns.items():
            if measured := self._measured.get((station_id, wave)):
                matches[wave] = measured
                continue
            guesses_ns = [onset_ns + match.time_ns for match in matches.values() if match.is_trusted]
            guesses_ns = guesses_ns or [onset_ns + self._usual_shift_ns]
            if pick := first_pick_of(own_picks, wave):
                guesses_ns.append(pick.time_ns)
            window = TemplateWindow.for_wave(wave, band, s_minus_p_s)
            template = window.cut([other for _, other in pairs], onset_ns)
            if found := window.match(template, [own for own, _ in pairs], guesses_ns):
                matches[wave] = replace(found, time_ns=found.time_ns - onset_ns)
        return matches


def _usual_shift_ns(event: Event, other: Event, measured: Mapping[tuple[str, str], TemplateMatch]) -> int:
    """Return how much later an event's waves are than another's: by correlation, or else by picks or origins."""
    shifts_ns = [match.time_ns for match in measured.values()]
    if not shifts_ns and not (event.origin and other.origin):
        theirs = {(pick.channel.station, pick.phase): pick.time_ns for pick in other.picks if pick.is_usable}
        shared = (pick for pick in event.picks if pick.is_usable and (pick.channel.station, pick.phase) in theirs)
        shifts_ns = [pick.time_ns - theirs[pick.channel.station, pick.phase] for pick in shared]
    return median_low(shifts_ns) if shifts_ns else event.time_ns - other.time_ns


def _shifts_ns(matches: Mapping[str, TemplateMatch], usual_ns: int) -> tuple[int, int]:
    """Return the shifts of P and S. A wave that correlates poorly follows the other, or else the event as a whole."""
    for least in (TRUSTED_COEFFICIENT, _CHANCE_COEFFICIENT):
        if shifts_ns := {wave: one.time_ns for wave, one in matches.items() if round(one.coefficient, 2) >= least}:
            either_ns = next(iter(shifts_ns.values()))
            return shifts_ns.get("P", either_ns), shifts_ns.get("S", either_ns)
    return usual_ns, usual_ns


def _s_start_ns(onsets_ns: Mapping[str, int], shifts_ns: tuple[int, int], band: Passband) -> int | None:
    if "S" not in onsets_ns:
        return None
    lead_ns = seconds_to_ns(1 / band.frequency_hz)
    if "P" in onsets_ns:
        lead_ns = min(lead_ns, max(onsets_ns["S"] - onsets_ns["P"], 0) // 4)
    return onsets_ns["S"] + shifts_ns[1] - lead_ns


def _moved(trace: Trace, shifts_ns: tuple[int, int], s_start_ns: int | None) -> Trace:
    """Return a trace with the shift of P up to a time, and that of S from there."""

    def shifted(shift_ns: int) -> list[Segment]:
        return [replace(segment, start_ns=segment.start_ns + shift_ns) for segment in trace.segments]

    parts = shifted(shifts_ns[0])
    if s_start_ns is not None and shifts_ns[0] != shifts_ns[1]:
        parts = [part.between(part.start_ns, s_start_ns) for part in parts if part.start_ns < s_start_ns]
        parts += [part.between(s_start_ns, part.end_ns) for part in shifted(shifts_ns[1]) if s_start_ns < part.end_ns]
    return replace(trace, segments=tuple(part for part in parts if len(part.samples)))


def _scale_factor(
    own: Sequence[Trace], moved: Sequence[Trace | None], onsets_ns: Sequence[int], band: Passband
) -> float:
    """Return the ratio of RMS amplitudes after the onsets, or else in all; one for all components, and 0 for none."""
    pairs = [(mine, theirs) for mine, theirs in zip(own, moved, strict=True) if theirs and mine.segments]
    step_s, count = 1 / (8 * band.frequency_hz), 8 * _SCALED_PERIODS
    grids = [[(onset_ns, step_s, count) for onset_ns in onsets_ns]]
    for mine, _ in pairs[:1]:
        first_ns, last_ns = mine.segments[0].start_ns, mine.segments[-1].end_ns
        grids.append([(first_ns, (last_ns - first_ns) / NS_PER_S / 20_000, 20_000)])
    for windows in filter(None, grids) if pairs else ():
        both = np.concatenate([resampled(pair, *window) for pair in pairs for window in windows], axis=1)
        mine_sum, theirs_sum = (both[:, np.isfinite(both).all(axis=0)] ** 2).sum(axis=1)
        if mine_sum and theirs_sum:
            return float(np.sqrt(mine_sum / theirs_sum))
    return 0.0


def _scaled(trace: Trace, factor: float) -> Trace:
    return replace(trace, segments=tuple(replace(s, samples=s.samples * np.float32(factor)) for s in trace.segments))


def _sensor_remark(sensor: Sensor, own: Sensor, *, is_simulated: bool) -> str:
    order = derivative_order(sensor.channels[0])
    if order != derivative_order(own.channels[0]) and not is_simulated:
        return f"its sensor {sensor.name} records {_MOTIONS[order]}"
    return "" if sensor.name == own.name else f"on its sensor {sensor.name}"
