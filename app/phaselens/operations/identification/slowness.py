"""The slowness and back-azimuth of an arrival, as evidence of its name.

They get an extra error of 0.12 s/deg and 3% for the structure under the array. A beam that is computed for this purpose
is used only if exactly one reliable wave starts within about a period of the cursor.
"""

import math
from collections.abc import Mapping

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import ArrivalDirection
from phaselens.core.events.picks import POLARISATION
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arrays.measuring import BeamOptions, measure_wave
from phaselens.operations.arrays.records import record_span_ns
from phaselens.operations.arrays.results import local_directions
from phaselens.operations.arrays.selection import choose_array, recorded_positions
from phaselens.processing.context import EventContext

_SAME_ARRIVAL_S = 0.5
_MIN_DISTANCE_DEG = 15.0
"""The distance within which a wave is seldom alike at the stations of a network."""
_MIN_STATIONS = 4
_UNSTATED_ERROR = 1.0
"""The error in s/deg of a slowness for which an input file states none."""
_MATCH_SCORE, _LEAST_SCORE = math.log(3), math.log(0.002)
"""The log-likelihood ratios of a slowness that is as predicted, and of one that is far off, as by a side lobe."""


def direction_of_pick(context: EventContext, station_id: str, time_ns: int) -> ArrivalDirection | None:
    """Return the direction of a pick at this time, if an array has measured its slowness.

    One from polarisation does not count, since the ranking weighs the polarisation itself.
    """
    for pick in sorted(context.picks_by_station.get(station_id, []), key=lambda pick: abs(pick.time_ns - time_ns)):
        is_here = pick.enabled and abs(pick.time_ns - time_ns) <= _SAME_ARRIVAL_S * NS_PER_S
        direction = context.event.direction_of(pick) if is_here else None
        if direction and direction.slowness_s_per_deg is not None and direction.method != POLARISATION:
            return direction
    return None


def direction_by_beam(
    context: EventContext,
    records: Waveforms,
    station_id: str,
    time_ns: int,
    component: str,
    sensors: Mapping[str, str] | None,
) -> ArrivalDirection | None:
    """Return the direction of the wave that begins at a station at a time, by a beam of the stations around it.

    The result is None if they are no array, or if not exactly one reliable wave begins there then.
    """
    path = context.distance_azimuth(station_id)
    if path is None or path.distance_deg < _MIN_DISTANCE_DEG:
        return None
    try:
        choice = choose_array(recorded_positions(records, context.metadata, time_ns), None, station_id)
        if len(choice.members) < _MIN_STATIONS or choice.read_at is None:
            return None
        needed = records.select(key.partition(".")[2] for key in choice.members)
        needed = needed.between(*record_span_ns(choice, time_ns, None))
        array = EventContext(
            context.event, context.metadata, needed, context.chosen_model, context.settings, sensors=sensors
        )
        array_records, found = measure_wave(array, choice, time_ns, BeamOptions(component=component))
    except (InputError, PreconditionError):
        return None
    station = array_records.geometry.of_point(choice.read_at.latitude, choice.read_at.longitude)
    front, period_s = found.wave.wavefront, found.signals.period_s
    late_s = array_records.seconds(time_ns) - found.wave.onset_s - float(station.delays_s(front)[0])
    if found.problem or found.others or not -max(1.0, 0.5 * period_s) <= late_s <= max(1.5, 1.25 * period_s):
        return None
    return local_directions(station, front, found.covariance)[0]


def slowness_score(measured: ArrivalDirection, slowness_s_per_deg: float, back_azimuth_deg: float | None) -> float:
    """Return the log-likelihood ratio of a measured direction, for a ray whose slowness is negative on the longer arc.

    The Earth beneath an array turns a wave by more than the scatter among its stations shows.
    """
    observed, predicted = measured.slowness_s_per_deg or 0.0, abs(slowness_s_per_deg)
    bias = 0.12 + 0.03 * predicted
    squares = ((observed - predicted) / math.hypot(measured.slowness_error_s_per_deg or _UNSTATED_ERROR, bias)) ** 2
    if measured.back_azimuth_deg is not None and back_azimuth_deg is not None:
        turn = math.radians(measured.back_azimuth_deg - back_azimuth_deg + 180 * (slowness_s_per_deg < 0))
        error = observed * math.radians(measured.back_azimuth_error_deg or 0) or _UNSTATED_ERROR
        squares += (2 * observed * math.sin(turn / 2) / math.hypot(error, 3 * bias)) ** 2
    return max(_MATCH_SCORE - 3 * math.log1p(squares / 4), _LEAST_SCORE)
