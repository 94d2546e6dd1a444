"""The stations' magnitudes and the network's, and why a station is left out."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, Amplitude
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.stations import Sensor
from phaselens.io.quakeml.picks import channel_of
from phaselens.operations.magnitudes.scales import PERIODS_S, Scale, scale_of
from phaselens.operations.magnitudes.sensors import component_of, obstacle, suits
from phaselens.processing.predictions import separations_from
from phaselens.processing.processing import response_notes
from phaselens.session.review import Review

_USUAL_SCATTER = 0.3
"""The standard deviation of station magnitudes that is assumed until the readings show their own."""
_USUAL_SCATTER_WEIGHT = 3
"""How many stations the usual scatter counts for."""
_FEWEST_FOR_MEDIAN_DEVIATION = 5


@dataclass(frozen=True, slots=True)
class StationValue:
    key: str
    distance_km: float | None
    amplitudes: tuple[Amplitude, ...]
    value: float | None
    """The mean of its data."""
    reason: str
    """Why it is left out, or where its amplitudes are from."""
    data: tuple[tuple[Amplitude, float], ...] = ()
    """Each reading that counts, with its magnitude."""


def imported_amplitudes(review: Review, kind: str = "ML") -> list[Amplitude]:
    """Those that came with the event. For ML, they must agree with its own magnitude."""
    found, (name, unit, _) = [], AMPLITUDE_TYPES[kind]
    for element in review.store.contents.base.amplitudes:
        key, pick, stream = str(element.resource_id), review.items.get(str(element.pick_id)), element.waveform_id
        is_standard = element.type in (name, name.removeprefix("I")) and element.unit == unit
        metres = review.amplitudes_m.get(key) if kind == "ML" else is_standard and element.generic_amplitude
        if metres and element.type == "MLv" and component_of(scale_of(review, kind)) == "vertical":
            metres /= 2  # SeisComP has doubled it, for a calibration of the horizontals.
        if metres and key not in review.items and (isinstance(pick, Pick) or (stream and not element.pick_id)):
            channel, time_ns = (
                (pick.channel, pick.time_ns) if isinstance(pick, Pick) else (channel_of(stream), review.zero_ns)
            )
            # In SEISAN, weight code 4 on its own line takes an amplitude out of the magnitude.
            is_off = isinstance(pick, Pick) and (
                not pick.enabled or (pick.is_amplitude and not pick.weight and not pick.relative)
            )
            automatic = pick.automatic if isinstance(pick, Pick) else element.evaluation_mode == "automatic"
            rejected = element.evaluation_status == "rejected" or is_off
            found.append(Amplitude(key, channel, time_ns, metres, element.period, automatic, rejected, kind=kind))
    return found


def station_values(
    review: Review, origin: Origin | None = None, ours: Sequence[Amplitude] | None = None, kind: str = "ML"
) -> list[StationValue]:
    """By distance. Ours count before imported ones."""
    origin, scale = origin or review.origin, scale_of(review, kind)
    ours = review.all_of(Amplitude) if ours is None else ours
    own = _by_station(review, [a for a in ours if a.kind == kind and suits(a.channel, scale)])
    # An imported reading counts on whichever component its analyst chose.
    review.network.add_places_of(filed := imported_amplitudes(review, kind))
    imported = _by_station(review, filed)
    values = [
        _station_value(review, key, origin, scale, own.get(key) or imported.get(key, []), are_ours=key in own)
        for key in dict.fromkeys([*review.stations, *imported, *own])
    ]
    return sorted(values, key=lambda value: (value.distance_km is None, value.distance_km))


def _by_station(review: Review, amplitudes: Sequence[Amplitude]) -> dict[str, list[Amplitude]]:
    groups: dict[str, list[Amplitude]] = {}
    for amplitude in amplitudes:
        groups.setdefault(review.place_key(amplitude), []).append(amplitude)
    return groups


def _station_value(
    review: Review, key: str, origin: Origin | None, scale: Scale, listed: list[Amplitude], *, are_ours: bool
) -> StationValue:
    way = separations_from(origin, review.network.places).get(key) if origin else None
    if origin is None or way is None:
        return StationValue(key, None, tuple(listed), None, "no coordinates" if origin else "no origin")
    used = [amplitude for amplitude in listed if not amplitude.rejected]
    network = review.network
    place = network.places.get(network.sensor_key(used[0].channel) if used else key) or network.places[key]
    depth_km = scale.source_depth_km(origin, place)
    if scale.excludes(key):
        return StationValue(key, way.distance_km, tuple(used or listed), None, "left out by the station list")
    if reason := scale.why_not(way, depth_km) or (_unit_problem(review, key, used) if are_ours else ""):
        return StationValue(key, way.distance_km, tuple(used or listed), None, reason)
    data = tuple((a, value) for a in used if (value := scale.value(a, way, depth_km)) is not None)
    if used and not data and scale.kind in PERIODS_S:
        reason = "its period is outside {:g}-{:g} s".format(*PERIODS_S[scale.kind])
    elif used:
        term = scale.term(used[0].channel)
        remarks = [_remark_on_ours(review, key, used) if are_ours else "imported", f"term {term:+.2f}" if term else ""]
        reason = ", ".join(filter(None, remarks))
    else:
        reason = (
            (listed[0].rejection_reason or "rejected") if listed else obstacle(review, key, scale) or "not measured"
        )
    mean = statistics.fmean(value for _, value in data) if data else None
    return StationValue(key, way.distance_km, tuple(used or listed), mean, reason, data)


def _unit_problem(review: Review, key: str, amplitudes: Sequence[Amplitude]) -> str:
    """Return why amplitudes that were measured earlier cannot count, if their channel's unit is now in doubt."""
    calibrated = [amplitude for amplitude in amplitudes if amplitude.kind != "Mc"]
    channels = (channel for sensor in _sensors_of(review, key, calibrated) for channel in sensor.channels)
    return next((channel.unit_problem for channel in channels if channel.unit_problem), "")


def _sensors_of(review: Review, key: str, amplitudes: Sequence[Amplitude]) -> list[Sensor]:
    """Return the sensors on which the amplitudes were read, which need not be the one on screen."""
    codes = {(amplitude.channel.location, amplitude.channel.instrument) for amplitude in amplitudes}
    sensors = review.stations[key].sensors if key in review.stations else ()
    return [sensor for sensor in sensors if (sensor.channels[0].id.location, sensor.channels[0].id.instrument) in codes]


def _remark_on_ours(review: Review, key: str, used: Sequence[Amplitude]) -> str:
    doubts = [note for sensor in _sensors_of(review, key, used) for note in response_notes(sensor)]
    by_hand = not all(amplitude.automatic for amplitude in used)
    return ", ".join(["by hand"] * by_hand + [doubt.text for doubt in doubts[:1]])


def network_value(values: Sequence[StationValue]) -> tuple[float, float] | None:
    """Return the median of all readings and its standard error, or None if there is no reading.

    A few readings may agree by chance, so their scatter is pooled with the usual scatter of station magnitudes. The
    readings of one station share its site and path, so the error falls with the number of stations.
    """
    readings = np.array([value for station in values for _, value in station.data])
    if not len(readings):
        return None
    median, stations = float(np.median(readings)), sum(bool(station.data) for station in values)
    if stations >= _FEWEST_FOR_MEDIAN_DEVIATION:
        scatter = 1.4826 * float(np.median(np.abs(readings - median)))
    else:
        scatter = float(readings.std(ddof=1)) if stations > 1 else 0.0
    weights = (stations - 1, _USUAL_SCATTER_WEIGHT)
    pooled_variance = float(np.average((scatter**2, _USUAL_SCATTER**2), weights=weights))
    # The median of a large normal sample has pi / 2 times the variance of its mean; that of two is their mean.
    inefficiency = np.pi / 2 if stations > 2 else 1.0
    return median, float(np.sqrt(inefficiency * pooled_variance / stations))


def summary(review: Review, values: Sequence[StationValue], kind: str = "ML") -> str:
    network, used = network_value(values), sum(station.value is not None for station in values)
    if network is None:
        counts = Counter(station.reason for station in values)
        reasons = [f"{reason} at {count} station{'s' * (count > 1)}" for reason, count in counts.items()]
        return f"No {kind}: {', '.join(reasons) or 'no stations'}."
    error = f" ± {network[1]:.2f}" if used > 1 else ""
    constants = scale_of(review, kind).constants
    return f"{kind} {network[0]:.2f}{error} from {used} of {len(values)} stations ({constants})."
