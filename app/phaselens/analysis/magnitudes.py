"""Local magnitude: Wood-Anderson amplitudes, the stations' values and the network's."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.data.quakeml.picks import channel_of
from phaselens.records.channels import ChannelId
from phaselens.records.errors import CannotError
from phaselens.records.items import Amplitude, Item, Magnitude, Solution, StationMagnitude
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick, new_id
from phaselens.records.progress import Progress, no_progress
from phaselens.records.stations import Sensor
from phaselens.records.times import NS, from_seconds, to_microsecond
from phaselens.review.review import Review
from phaselens.storage.out_of_date import basis_of_magnitude
from phaselens.traces.lanes import Lane
from phaselens.traces.processing import Trace, has_responses, process, response_notes
from phaselens_engine.earth import separation
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import Calibration, calibration, options_of

WOOD_ANDERSON = "Wood-Anderson"
SLOWEST_KM_S = 1.8
"""Across sediments, the largest swing comes well after Lg."""


@dataclass(frozen=True, slots=True)
class StationValue:
    key: str
    distance_km: float | None
    amplitudes: tuple[Amplitude, ...]
    value: float | None
    reason: str
    """Why it is left out, or where its amplitudes are from."""


@dataclass(frozen=True, slots=True)
class Job:
    """All that measuring one component needs, so that the work can leave the review's thread."""

    sensor: Sensor
    lane: Lane
    span_ns: tuple[int, int]


def calibration_of(review: Review) -> Calibration:
    """The analyst's choice counts first, then a locator's file, and then the default."""
    made = max(review.all_of(Magnitude), key=lambda magnitude: magnitude.created_ns, default=None)
    filed = (
        "" if review.settings.has_own_calibration else options_of(review.model).calibration or review.event.calibration
    )
    return calibration(review.view.calibration or (made.calibration if made else filed or review.settings.calibration))


def imported_amplitudes(review: Review) -> list[Amplitude]:
    """Those that came with the event, and agree with its own magnitude."""
    found = []
    for element in review.store.contents.base.amplitudes:
        key, pick, stream = str(element.resource_id), review.items.get(str(element.pick_id)), element.waveform_id
        if (metres := review.amplitudes_m.get(key)) and (isinstance(pick, Pick) or (stream and not element.pick_id)):
            channel, time_ns = (
                (pick.channel, pick.time_ns) if isinstance(pick, Pick) else (channel_of(stream), review.zero_ns)
            )
            # In SEISAN, weight code 4 on its own line takes an amplitude out of the magnitude.
            is_off = isinstance(pick, Pick) and (
                not pick.enabled or (pick.is_amplitude and not pick.weight and not pick.relative)
            )
            rejected = element.evaluation_status == "rejected" or is_off
            found.append(Amplitude(key, channel, time_ns, metres, element.period, False, rejected))
    return found


def _suits(channel: ChannelId, wanted: Calibration) -> bool:
    return (channel.component == "Z") == (wanted.component == "vertical")


def _obstacle(review: Review, key: str, wanted: Calibration) -> str:
    """Why a station's amplitudes cannot be measured; empty if they can."""
    if key not in review.stations:
        return "no waveforms"
    if not has_responses(review.sensor(key)):
        return "no response"
    if review.is_clipped(key):
        return "clipped"
    return (
        "" if any(_suits(lane.channel, wanted) for lane in review.lanes(key, "ZNE").lanes) else f"no {wanted.component}"
    )


def station_values(
    review: Review, origin: Origin | None = None, ours: Sequence[Amplitude] | None = None
) -> list[StationValue]:
    """By distance. A station's value is the mean over its components. Ours count before imported ones."""
    origin, wanted = origin or review.origin, calibration_of(review)
    ours = review.all_of(Amplitude) if ours is None else ours
    own = _by_station(review, [amplitude for amplitude in ours if _suits(amplitude.channel, wanted)])
    # An imported reading counts on whichever component its analyst chose.
    imported = _by_station(review, imported_amplitudes(review))
    values = [
        _station_value(review, key, origin, wanted, own.get(key) or imported.get(key, []), are_ours=key in own)
        for key in dict.fromkeys([*review.stations, *imported])
    ]
    return sorted(values, key=lambda value: (value.distance_km is None, value.distance_km))


def _by_station(review: Review, amplitudes: Sequence[Amplitude]) -> dict[str, list[Amplitude]]:
    groups: dict[str, list[Amplitude]] = {}
    for amplitude in amplitudes:
        groups.setdefault(review.place_key(amplitude), []).append(amplitude)
    return groups


def _station_value(
    review: Review, key: str, origin: Origin | None, wanted: Calibration, listed: list[Amplitude], *, are_ours: bool
) -> StationValue:
    place = review.network.places.get(key)
    if origin is None or place is None:
        return StationValue(key, None, tuple(listed), None, "no coordinates" if origin else "no origin")
    distance_km = separation((origin.latitude, origin.longitude), (place.latitude, place.longitude)).distance_km
    depth_km, used = origin.depth_km or 0, [amplitude for amplitude in listed if not amplitude.rejected]
    if not wanted.covers(distance_km, depth_km):
        reason = f"outside {wanted.range_km[0]:g}-{wanted.range_km[1]:g} km {wanted.range_distance}"
    elif used:
        reason = _remark_on_ours(review, key, used) if are_ours else "imported"
    else:
        reason = "rejected" if listed else _obstacle(review, key, wanted) or "not measured"
    each = [wanted.magnitude(1e3 * WOOD_ANDERSON_GAIN * a.metres, distance_km, depth_km) for a in used]
    known = [value for value in each if value is not None]
    return StationValue(key, distance_km, tuple(used or listed), statistics.fmean(known) if known else None, reason)


def _remark_on_ours(review: Review, key: str, used: Sequence[Amplitude]) -> str:
    doubts = response_notes(review.sensor(key)) if key in review.stations else []
    by_hand = not all(amplitude.automatic for amplitude in used)
    return ", ".join(["by hand"] * by_hand + [doubt.text for doubt in doubts[:1]])


def network_value(values: Sequence[StationValue]) -> tuple[float, float] | None:
    """The median, and the spread about it: the median deviation, scaled to match a standard deviation."""
    known = np.array([station.value for station in values if station.value is not None])
    return (
        (float(np.median(known)), 1.4826 * float(np.median(np.abs(known - np.median(known))))) if len(known) else None
    )


def summary(review: Review, values: Sequence[StationValue]) -> str:
    network, used = network_value(values), sum(station.value is not None for station in values)
    if network is None:
        counts = Counter(station.reason for station in values)
        reasons = [f"{reason} at {count} station{'s' * (count > 1)}" for reason, count in counts.items()]
        return f"No ML: {', '.join(reasons) or 'no stations'}."
    spread = f" ± {network[1]:.2f}" if used > 1 else ""
    return f"ML {network[0]:.2f}{spread} from {used} of {len(values)} stations ({calibration_of(review).name})."


def jobs(review: Review) -> list[Job]:
    """From P until the surface waves have passed, wherever no one has read or rejected an amplitude."""
    origin, wanted = review.origin, calibration_of(review)
    if origin is None:
        raise CannotError("A magnitude needs an origin; L locates one from the picks.")
    by_hand = {a.channel for a in review.all_of(Amplitude) if not a.automatic or a.rejected}
    found = []
    for station in station_values(review):
        key, distance_km = station.key, station.distance_km
        if distance_km is None or station.reason == "imported" or _obstacle(review, key, wanted):
            continue
        if wanted.covers(distance_km, origin.depth_km or 0):
            end_ns = origin.time_ns + from_seconds(10 + np.hypot(distance_km, origin.depth_km or 0) / SLOWEST_KM_S)
            span_ns = ((review.first_ns(key) or origin.time_ns) - NS, end_ns)
            lanes = (lane for lane in review.lanes(key, "ZNE").lanes if _suits(lane.channel, wanted))
            found += [Job(review.sensor(key), lane, span_ns) for lane in lanes if lane.channel not in by_hand]
    return found


def measure(wanted: Sequence[Job], progress: Progress = no_progress) -> list[Amplitude]:
    found: list[Amplitude] = []
    for done, job in enumerate(wanted):
        progress(done, len(wanted), f"Measuring {job.lane.channel}")
        found += filter(None, [_largest_swing(process(job.sensor, job.lane, None, WOOD_ANDERSON), job.span_ns)])
    return found


def _largest_swing(trace: Trace, span_ns: tuple[int, int]) -> Amplitude | None:
    parts = [cut for segment in trace.segments if len((cut := segment.between(*span_ns)).samples)]
    part = max(parts, key=lambda part: np.abs(part.samples).max(), default=None)
    if part is None or not part.samples.any():
        return None
    at = int(np.abs(part.samples).argmax())
    crossings = np.flatnonzero(np.diff(part.samples > 0))
    around = crossings[max(crossings.searchsorted(at) - 1, 0) :][:2]
    period_s = (
        2 * float(around[1] - around[0]) / part.rate_hz if len(around) == 2 and around[0] < at <= around[1] else None
    )
    metres = abs(float(part.samples[at])) / WOOD_ANDERSON_GAIN
    return Amplitude(new_id("amplitude"), trace.lane.channel, to_microsecond(part.time_of(at)), metres, period_s)


def adopt(review: Review, measured: Sequence[Amplitude], label: str = "measure the magnitude") -> str:
    """New amplitudes take the place of those on the same channels, and the magnitude follows."""
    signature, channels = review.signature(), {amplitude.channel for amplitude in measured}
    fresh = [replace(amplitude, **signature) for amplitude in measured]
    old = [amplitude for amplitude in review.all_of(Amplitude) if amplitude.channel in channels]
    ours = [*(amplitude for amplitude in review.all_of(Amplitude) if amplitude not in old), *fresh]
    values = station_values(review, ours=ours)
    superseded = [
        magnitude for magnitude in review.all_of(Magnitude) if magnitude.origin_id == review.results.origin_id
    ]
    review.edit(
        label,
        put=[*fresh, *_magnitude(review, review.results.origin_id, review.origin, values, ours)],
        remove=[*old, *superseded],
    )
    return summary(review, values)


def refreshed(review: Review, solution: Solution) -> list[Item]:
    """A magnitude for a new origin, if the review has made one before."""
    return (
        _magnitude(
            review, solution.id, solution.origin, station_values(review, solution.origin), review.all_of(Amplitude)
        )
        if review.all_of(Magnitude)
        else []
    )


def _magnitude(
    review: Review, origin_id: str, origin: Origin | None, values: Sequence[StationValue], ours: Sequence[Amplitude]
) -> list[Item]:
    network = network_value(values)
    stations = tuple(
        StationMagnitude(s.amplitudes[0].channel, round(s.value, 3), s.amplitudes[0].id)
        for s in values
        if s.value is not None
    )
    if network is None:
        return []
    value, spread = (round(number, 3) for number in network)
    return [
        Magnitude(
            new_id("magnitude"),
            value,
            spread,
            calibration_of(review).name,
            origin_id,
            stations,
            origin=origin,
            basis=basis_of_magnitude(review.all_of(Pick), ours),
            **review.signature(),
        )
    ]


def measure_at_cursor(review: Review) -> str:
    """The largest swing close to the cursor, on the chosen component as recorded."""
    key, wanted = review.view.station, calibration_of(review)
    if review.origin is None or (obstacle := _obstacle(review, key, wanted)):
        raise CannotError(f"Cannot measure here: {obstacle if review.origin else 'no origin'}.")
    lane = review.lanes(key, "ZNE").lanes[review.component]
    if not _suits(lane.channel, wanted):
        raise CannotError(f"The calibration {wanted.name} is for the {wanted.component}; choose that component.")
    if (review.view.instrument, review.view.rotation, review.filter) != (WOOD_ANDERSON, "ZNE", None):
        review.look(instrument=WOOD_ANDERSON, rotation="ZNE", filter_on=False)
        return "This is the Wood-Anderson trace. Put the cursor on the peak, and press the key again."
    reach_ns = (review.window_ns[1] - review.window_ns[0]) // 100
    swing = _largest_swing(
        review.traces[review.component], (review.view.cursor_ns - reach_ns, review.view.cursor_ns + reach_ns)
    )
    if swing is None:
        raise CannotError("There are no samples at the cursor.")
    return adopt(review, [replace(swing, automatic=False)], f"amplitude at {lane.channel.station}")


def toggle_station(review: Review) -> str:
    """Leave the selected station out of the magnitude, or take it back."""
    [station] = [value for value in station_values(review) if value.key == review.view.station]
    if not station.amplitudes:
        raise CannotError("This station has no amplitude.")
    rejected = not all(amplitude.rejected for amplitude in station.amplitudes)
    if station.amplitudes[0].id not in review.items:
        raise CannotError("This amplitude came with the event; disable its IAML pick to leave it out.")
    changed = [replace(amplitude, id=new_id("amplitude"), rejected=rejected) for amplitude in station.amplitudes]
    return adopt(review, changed, f"use of the amplitudes at {station.key}")


def choose_calibration(review: Review, text: str) -> str:
    review.look(calibration=calibration(text).name)
    return (
        adopt(review, [], "change the calibration")
        if review.all_of(Magnitude)
        else summary(review, station_values(review))
    )
