"""The station magnitudes, the network magnitude that follows from them, and the reasons why stations are left out."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import Amplitude, Origin, Pick
from phaselens.core.events.spectra import format_source
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Sensor
from phaselens.operations.magnitudes.scales import PERIODS_S, MagnitudeScale, magnitude_scale
from phaselens.operations.magnitudes.sensors import why_unmeasurable
from phaselens.operations.magnitudes.source_parameters import network_corner_hz
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens.processing.traces.trace import response_notes

NOT_MEASURED = "not measured"
"""The note on a station that has no amplitude yet, but could give one."""
PICK_OUTSIDE_WINDOW = "its pick is outside the window that was measured"
"""The note on a station whose spectrum must be measured again."""
SENSITIVITY_ONLY = "sensitivity only"
FROM_SENSITIVITY = "ML is from the overall sensitivity, as the sensor is broadband or an accelerometer"
"""The short and the long note on a station that has no full response, and is taken to be flat."""
_PRIOR_SCATTER = 0.3
"""The standard deviation of station magnitudes that is assumed until the amplitudes show their own."""
_PRIOR_STATIONS = 3
"""The number of stations that the prior scatter counts for."""
_MIN_STATIONS_FOR_MAD = 5


@dataclass(frozen=True, slots=True)
class StationValue:
    """One station's contribution to a network magnitude, or the reason why it has none.

    Attributes:
        station_id: The station, as NET.STA.
        distance_km: The epicentral distance, if it is known.
        amplitudes: Its amplitudes that are not rejected, or else all of them.
        value: The station magnitude, which is the mean of `readings`; None if the station is left out.
        note: Why it is left out, or else where its amplitudes are from.
        readings: Each amplitude that counts, with its magnitude.
    """

    station_id: str
    distance_km: float | None
    amplitudes: tuple[Amplitude, ...]
    value: float | None
    note: str
    readings: tuple[tuple[Amplitude, float], ...] = ()


def _imported_amplitudes(context: EventContext, scale: MagnitudeScale) -> list[Amplitude]:
    """Return the input's amplitudes for a scale, each on the channel and with the status that its pick has now."""
    amplitudes = []
    for amplitude in context.event.amplitudes:
        if not (amplitude.imported and amplitude.kind == scale.kind and amplitude.value):
            continue
        # SeisComP has doubled an amplitude for MLv, for a calibration of the horizontals.
        value = amplitude.value / 2 if amplitude.type == "MLv" and scale.component == "vertical" else amplitude.value
        if isinstance(pick := context.items.get(amplitude.pick_id), Pick):
            # In SEISAN, weight code 4 on its own line takes an amplitude out of the magnitude.
            is_unweighted = pick.is_amplitude and not (pick.weight or pick.relative)
            rejected = amplitude.rejected or is_unweighted or not pick.enabled
            as_picked = replace(amplitude, channel=pick.channel, time_ns=pick.time_ns, automatic=pick.automatic)
            amplitudes.append(replace(as_picked, value=value, rejected=rejected))
        elif amplitude.channel.station and not amplitude.pick_id:
            amplitudes.append(replace(amplitude, value=value, time_ns=amplitude.time_ns or context.reference_ns))
    return amplitudes


def station_values(
    context: EventContext, kind: str = "ML", calibration: str | None = None, origin: Origin | None = None
) -> list[StationValue]:
    """Return the station magnitudes of one type, in order of distance from `origin` or else the preferred one.

    At each station, the amplitudes that were measured in Phaselens count before imported ones.
    """
    origin, scale = origin or context.origin, magnitude_scale(context, kind, calibration)
    measured = _by_station(
        context, [a for a in context.items_of_type(Amplitude) if a.kind == kind and scale.uses(a.channel)]
    )
    # An imported amplitude counts on whichever component its analyst chose.
    imported = _by_station(context, _imported_amplitudes(context, scale))
    values = [
        _station_value(context, key, origin, scale, measured.get(key) or imported.get(key, []))
        for key in dict.fromkeys([*context.stations, *imported, *measured])
    ]
    return sorted(values, key=lambda value: (value.distance_km is None, value.distance_km, value.station_id))


def _by_station(context: EventContext, amplitudes: Sequence[Amplitude]) -> dict[str, list[Amplitude]]:
    groups: dict[str, list[Amplitude]] = {}
    for amplitude in amplitudes:
        groups.setdefault(context.station_id_of(amplitude), []).append(amplitude)
    return groups


def _station_value(
    context: EventContext, station_id: str, origin: Origin | None, scale: MagnitudeScale, amplitudes: list[Amplitude]
) -> StationValue:
    used = [amplitude for amplitude in amplitudes if not amplitude.rejected]
    # The position is that of the amplitude's own sensor, which does not depend on the records that have been read.
    sensor = context.metadata.coordinates(used[0].channel, context.event.listed_time_ns) if used else None
    sensor = sensor or context.network.coordinates.get(station_id)
    if origin is None or sensor is None:
        return StationValue(station_id, None, tuple(amplitudes), None, "no coordinates" if origin else "no origin")
    path, depth_km = separation_of(origin, sensor), scale.source_depth_km(origin, sensor)
    left_out = StationValue(station_id, path.distance_km, tuple(used or amplitudes), None, "")
    if scale.excludes(station_id):
        return replace(left_out, note="left out by the station list")
    unit_problems = filter(None, (unit_problem(context, amplitude) for amplitude in used))
    if reason := scale.why_invalid(origin, path, depth_km) or next(unit_problems, ""):
        return replace(left_out, note=reason)
    if not amplitudes:
        return replace(left_out, note=why_unmeasurable(context, station_id, scale) or NOT_MEASURED)
    if not used:
        # Reviews of earlier releases have the reason "no swing".
        return replace(left_out, note=amplitudes[0].rejection_reason.replace("no swing", "no peak") or "rejected")
    if any(a.spectrum and a.spectrum.window.misses_pick(a.channel, context.event.picks) for a in used):
        return replace(left_out, note=PICK_OUTSIDE_WINDOW)
    readings = tuple((a, value) for a in used if (value := scale.magnitude(a, origin, path, depth_km)) is not None)
    if not readings and scale.kind in PERIODS_S:
        return replace(left_out, note="its period is outside {:g}-{:g} s".format(*PERIODS_S[scale.kind]))
    mean = statistics.fmean(value for _, value in readings) if readings else None
    return replace(left_out, value=mean, note=_note_on_used(context, scale, used), readings=readings)


def unit_problem(context: EventContext, amplitude: Amplitude) -> str:
    """Return why an earlier amplitude cannot be used, if the records now show that its unit is uncertain."""
    sensors = [] if amplitude.kind == "Mc" else _sensors_of(context, amplitude)
    return next((channel.unit_problem for sensor in sensors for channel in sensor.channels if channel.unit_problem), "")


def _sensors_of(context: EventContext, amplitude: Amplitude) -> list[Sensor]:
    """Return the sensor on which Phaselens measured an amplitude, if its records have been read."""
    station = None if amplitude.imported else context.stations.get(context.station_id_of(amplitude))
    sensors = station.sensors if station else ()
    return [sensor for sensor in sensors if sensor.channels[0].id.sensor_codes == amplitude.channel.sensor_codes]


def _note_on_used(context: EventContext, scale: MagnitudeScale, used: Sequence[Amplitude]) -> str:
    is_manual = not all(amplitude.automatic for amplitude in used)
    sensors = [sensor for amplitude in used for sensor in _sensors_of(context, amplitude)]
    notes = [note for sensor in sensors for note in response_notes(sensor)]
    warnings = (note.text for note in notes if note.text.startswith("response: "))
    source = "imported" if used[0].imported else "by hand" if is_manual else ""
    source = "from P" if used[0].spectrum and used[0].spectrum.window.wave == "P" else source
    response = SENSITIVITY_ONLY if any(amplitude.from_sensitivity for amplitude in used) else next(warnings, "")
    return ", ".join(filter(None, [source, response, scale.correction_text(used[0].channel)]))


def sensitivity_notes(values: Iterable[StationValue]) -> list[Note]:
    """Return a note on each station whose magnitude rests on the overall sensitivity, for want of a full response."""
    return [
        Note("assumed", FROM_SENSITIVITY.replace("ML", station.readings[0][0].kind), station.station_id)
        for station in values
        if any(amplitude.from_sensitivity for amplitude, _ in station.readings)
    ]


def network_value(values: Sequence[StationValue]) -> tuple[float, float] | None:
    """Return the median of all readings and its standard error, or None if there is no reading.

    The readings of one station share its site and path, so the error falls with the number of stations.
    """
    readings = [value for station in values for _, value in station.readings]
    if not readings:
        return None
    stations = sum(bool(station.readings) for station in values)
    # The median of a large normal sample has pi / 2 times the variance of its mean; that of two is their mean.
    inefficiency = np.pi / 2 if stations > 2 else 1.0
    return float(np.median(readings)), station_error(values) * float(np.sqrt(inefficiency / stations))


def station_error(values: Sequence[StationValue]) -> float:
    """Return the standard error of one station's magnitude, which is mostly that of its site and path.

    A few readings may agree by chance, so their scatter is pooled with the usual scatter of station magnitudes.
    """
    readings = np.array([value for station in values for _, value in station.readings])
    stations = sum(bool(station.readings) for station in values)
    if stations < 2:
        return _PRIOR_SCATTER
    if stations >= _MIN_STATIONS_FOR_MAD:
        scatter = 1.4826 * float(np.median(np.abs(readings - np.median(readings))))
    else:
        scatter = float(readings.std(ddof=1))
    return float(np.sqrt(np.average((scatter**2, _PRIOR_SCATTER**2), weights=(stations - 1, _PRIOR_STATIONS))))


def summary(
    context: EventContext, values: Sequence[StationValue], kind: str = "ML", calibration: str | None = None
) -> str:
    """Return a sentence with the network magnitude, or else with the reasons why the stations give none."""
    network, used = network_value(values), sum(station.value is not None for station in values)
    if network is None:
        counts = Counter(station.note for station in values)
        reasons = [f"{reason} at {count_noun(count, 'station')}" for reason, count in counts.items()]
        return f"No {kind}: {', '.join(reasons) or 'no stations'}."
    error = f" ± {network[1]:.2f}" if used > 1 else ""
    constants = magnitude_scale(context, kind, calibration).constants
    flat_count = len(sensitivity_notes(values))
    flat = f", {'' if flat_count == used else f'{flat_count} of them '}by sensitivity alone" if flat_count else ""
    text = f"{kind} {network[0]:z.2f}{error} from {used} of {len(values)} stations ({constants}){flat}."
    if kind == "Mw":
        text += " " + format_source(*network, *network_corner_hz(a for one in values for a, _ in one.readings))
    return text
