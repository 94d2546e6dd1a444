"""Where an event's P and S windows lie at each station, which is worked out without reading samples."""

import bisect
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.events.picks import split_duplicate_picks
from phaselens.core.events.relocations import absolute_origin
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TimeSpan, TraceWindow, Waveforms, span_of
from phaselens.processing.models import ModelOrName, model_for
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.signal import ResamplingBand

BANDS = tuple(ResamplingBand(*hz) for hz in ((8, 80), (4, 40), (2, 20), (1, 10), (0.5, 5), (0.25, 2.5)))


class WindowScale(NamedTuple):
    """The size of the windows, and the bands that they may have, up to some travel time."""

    up_to_s: float
    """The greatest travel time of P."""
    factor: float
    """The factor on every length of time in this module."""
    bands: tuple[int, ...]
    """The bands in which a match may be sought, as indices of `BANDS`, the preferred first."""


SCALES = (
    WindowScale(15, 1.0, (2, 1, 3, 0)),
    WindowScale(40, 1.5, (3, 2, 4, 1)),
    WindowScale(math.inf, 3.0, (4, 3, 5, 2)),
)
BEFORE_S = 0.2
"""How long before the arrival a window starts."""
AFTER_S = {"P": 1.3, "S": 2.0}
"""How long after the arrival a window ends, unless something cuts it short."""
PICKED_SEARCH_S = 0.5
"""How far a match may lie from where the two events' picks put it."""
PREDICTED_SEARCH_S = 1.2
"""How far it may lie from where it is predicted."""
NO_SAMPLES = "a gap or the end of the record"

_VP_VS = 1.75
_ONE_ONSET_NS = 250_000_000
"""Two events that arrive closer together than this are taken for one that is listed twice."""
_KEPT_WITHIN_S = 0.15
_FAR_S = 60.0


class PhaseWindow(NamedTuple):
    """The place of one wave of one event at one station. It is a tuple of plain values, which JSON can hold.

    Attributes:
        station_id: The NET.STA.
        phase: "P" or "S".
        time_ns: The time of the pick, or else the predicted time.
        is_picked: Whether that time is a pick's.
        residual_s: The pick's time minus the predicted time; 0 if either is unknown.
        scale: The index in `SCALES`.
        earliest_s: How early, from `time_ns`, a match may lie and not be nearer to another arrival.
        end_s: When the next arrival comes, from `time_ns`: the S wave, or a wave of another event.
    """

    station_id: str
    phase: str
    time_ns: int
    is_picked: bool
    residual_s: float
    scale: int
    earliest_s: float = -_FAR_S
    end_s: float = _FAR_S


@dataclass(frozen=True, slots=True)
class EventWindows:
    """An event's windows, and the place from which its neighbours are sought."""

    windows: tuple[PhaseWindow, ...]
    position: tuple[float, float, float] | None
    """The latitude, longitude and depth in km. With no origin, they are those of the first station to record it."""
    notes: tuple[Note, ...]
    """The stations that are left out, with the reason."""


class RecordedStation(NamedTuple):
    """A station's position, if that is known, and the first and the last time of its records of one event."""

    position: Coordinates | None
    span_ns: TimeSpan


def window_origin(event: Event) -> Origin | None:
    """Return the origin that places windows: that from before a double-difference relocation, which rests on them."""
    return absolute_origin(event) or event.origin


def recorded_stations(event: Event, waveforms: Waveforms, stations: Stations) -> dict[str, RecordedStation]:
    """Return, by NET.STA, the stations that have any of an event's records."""
    by_station: dict[str, list[TraceWindow]] = defaultdict(list)
    for trace, span in waveforms.windows:
        by_station[trace.metadata.id.station_id].append((trace, span))
    recorded = {}
    for key, own in sorted(by_station.items()):
        header = own[0][0].metadata
        position = stations.coordinates(header.id, event.listed_time_ns) or header.coordinates
        recorded[key] = RecordedStation(position, span_of(own) or (0, 0))
    return recorded


def place_windows(
    event: Event, recorded: Mapping[str, RecordedStation], stations: Stations, model: ModelOrName
) -> EventWindows:
    """Return the windows of an event at the stations that recorded it."""
    origin, predictions = window_origin(event), None
    if origin:
        before = event if origin is event.origin else replace(event, origins=(origin,), preferences=())
        coordinates = {key: station.position for key, station in recorded.items() if station.position}
        predictions = Predictions(model_for(before, stations, model), origin, coordinates)
    picks, windows, notes = _picks_by_station(event, stations, recorded), list[PhaseWindow](), list[Note]()
    for key, (_, (start_ns, end_ns)) in recorded.items():
        if any(pick.relative for pick in picks[key]):
            notes.append(
                Note("skipped", "not correlated for events whose picks say that its clock is wrong", key.strip("."))
            )
            continue
        picked_ns = {direct_wave(pick.phase): pick.time_ns for pick in reversed(picks[key]) if pick.weight}
        predicted_ns = {phase: ns for phase in "PS" if predictions and (ns := predictions.first_ns(key, phase))}
        own = list(_station_windows(key, picked_ns, predicted_ns, origin))
        inside = [window for window in own if start_ns < window.time_ns < end_ns]
        if len(inside) < len(own):
            notes.append(Note("skipped", skipped_windows_text(NO_SAMPLES), key.strip(".")))
        elif not own:
            notes.append(
                Note("skipped", "not correlated for events with no pick or predicted time there", key.strip("."))
            )
        windows += inside
    if origin:
        return EventWindows(tuple(windows), (origin.latitude, origin.longitude, origin.depth_km or 0.0), tuple(notes))
    nearest = (recorded[window.station_id].position for window in sorted(windows, key=lambda window: window.time_ns))
    first = next(filter(None, nearest), None)
    return EventWindows(tuple(windows), (first.latitude, first.longitude, 0.0) if first else None, tuple(notes))


def skipped_windows_text(reason: str) -> str:
    """Return the text of a note on a station at which some windows cannot be used."""
    return f"some windows are not correlated, because of {reason}"


def _picks_by_station(event: Event, stations: Stations, station_ids: Collection[str]) -> dict[str, list[Pick]]:
    """Return the enabled picks of direct P and S waves at each station, in order of time."""
    direct = (pick for pick in event.picks if pick.enabled and direct_wave(pick.phase))
    by_station: dict[str, list[Pick]] = defaultdict(list)
    for pick in sorted(split_duplicate_picks(direct)[0], key=lambda pick: pick.time_ns):
        key = stations.station_id(pick.channel)
        if key not in station_ids and not pick.channel.network:
            same_code = [other for other in station_ids if other.partition(".")[2] == pick.channel.station]
            key = same_code[0] if len(same_code) == 1 else key
        by_station[key].append(pick)
    return by_station


def _station_windows(
    station_id: str, picked_ns: dict[str, int], predicted_ns: dict[str, int], origin: Origin | None
) -> Iterator[PhaseWindow]:
    times_ns = predicted_ns | picked_ns
    if origin and len(picked_ns) == 1:
        # A wave's own pick tells more of the path than the model does, so the other wave is scaled from it.
        (known, known_ns), other = *picked_ns.items(), "S" if "P" in picked_ns else "P"
        travel_ns = {phase: ns - origin.time_ns for phase, ns in predicted_ns.items()}
        ratio = travel_ns["S"] / travel_ns["P"] if len(travel_ns) == 2 and travel_ns["P"] > 0 else _VP_VS
        times_ns[other] = origin.time_ns + round((known_ns - origin.time_ns) * (ratio if known == "P" else 1 / ratio))
    s_minus_p_s = (times_ns["S"] - times_ns["P"]) / NS_PER_S if len(times_ns) == 2 else None
    if origin and "P" in times_ns:
        travel_s = (times_ns["P"] - origin.time_ns) / NS_PER_S
    else:
        travel_s = (s_minus_p_s or 0) / (_VP_VS - 1)
    scale = next(index for index, scale in enumerate(SCALES) if travel_s <= scale.up_to_s)
    for phase, time_ns in sorted(times_ns.items()):
        is_picked = phase in picked_ns
        residual_s = (time_ns - predicted_ns.get(phase, time_ns)) / NS_PER_S if is_picked else 0.0
        window = PhaseWindow(station_id, phase, time_ns, is_picked, round(residual_s, 3), scale)
        if s_minus_p_s is None:
            yield window
        elif phase == "P":
            yield window._replace(end_s=round(min(s_minus_p_s * (0.95 if "S" in picked_ns else 0.85), _FAR_S), 3))
        else:
            yield window._replace(earliest_s=round(max(-s_minus_p_s / 2, -_FAR_S), 3))


def clear_of_one_another(placed: Sequence[EventWindows]) -> list[EventWindows]:
    """Return the windows of some events, each limited so that it cannot match the wave of another of them."""
    arrivals: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for number, event in enumerate(placed):
        for window in event.windows:
            arrivals[window.station_id].append((window.time_ns, number))
    for at_station in arrivals.values():
        at_station.sort()

    def limited(window: PhaseWindow, own: int) -> PhaseWindow:
        at_station = arrivals[window.station_id]
        reach_ns = seconds_to_ns(SCALES[window.scale].factor * (AFTER_S["S"] + 2 * PREDICTED_SEARCH_S))
        first, stop = (bisect.bisect(at_station, (window.time_ns + ns, 0)) for ns in (-reach_ns, reach_ns))
        for time_ns, number in at_station[first:stop]:
            if number != own and abs(time_ns - window.time_ns) > _ONE_ONSET_NS:
                offset_s = round((time_ns - window.time_ns) / NS_PER_S, 3)
                if offset_s > 0:
                    window = window._replace(end_s=min(window.end_s, offset_s))
                else:
                    window = window._replace(earliest_s=max(window.earliest_s, offset_s / 2))
        return window

    return [
        replace(event, windows=tuple(limited(window, number) for window in event.windows))
        for number, event in enumerate(placed)
    ]


def have_barely_moved(before: Sequence[PhaseWindow], now: Sequence[PhaseWindow]) -> bool:
    """Tell whether windows have the same picks, and predicted times so near that the matches found before hold."""

    def is_near(a: PhaseWindow, b: PhaseWindow) -> bool:
        if (a.station_id, a.phase, a.is_picked, a.scale) != (b.station_id, b.phase, b.is_picked, b.scale):
            return False
        moves_s = (
            (a.time_ns - b.time_ns) / NS_PER_S,
            a.residual_s - b.residual_s,
            a.earliest_s - b.earliest_s,
            a.end_s - b.end_s,
        )
        is_same_pick = not a.is_picked or a.time_ns == b.time_ns
        return is_same_pick and max(map(abs, moves_s)) <= _KEPT_WITHIN_S * SCALES[a.scale].factor

    return len(before) == len(now) and all(map(is_near, before, now))
