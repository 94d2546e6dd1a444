"""What a file's amplitudes for ML are amplitudes of. Programs disagree, so the file's own magnitude decides."""

import math
import statistics
from collections.abc import Callable
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.notes import Note, counted
from phaselens.core.stations import Coordinates
from phaselens.io.quakeml.documents import magnitude_of
from phaselens.io.quakeml.hypocentre import hypocentre_of
from phaselens.io.quakeml.picks import channel_of
from phaselens.io.read_result import ObsPyEvent
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import calibration

_GROUND_M, _TRACE_M, _TRACE_MM = (
    "the ground's motion in m",
    "the Wood-Anderson trace in m",
    "the Wood-Anderson trace in mm",
)
_MEANINGS = {
    _GROUND_M: 1.0,
    _TRACE_M: 1 / WOOD_ANDERSON_GAIN,
    _TRACE_MM: 1e-3 / WOOD_ANDERSON_GAIN,
    "the ground's motion in nm": 1e-9,
}
"""Each with what turns it into the first, which is the IASPEI standard."""
_STANDARD_TYPES = ("AML", "IAML")
_SEISCOMP_TYPES = ("ML", "MLh", "MLc", "MLv")
"""In order of preference. They are in mm on the trace, and MLv is doubled so that it stands for the horizontals."""
_AGREES_WITHIN, _STANDARD_WITHIN, _WORTH_A_NOTE = 1.3, 1.6, 0.7
"""Near a source, calibrations differ by over a unit of magnitude. The meanings differ by 2.7 or more."""
_LARGEST_ML = 7.5


def metres_of_ground(
    event: ObsPyEvent, place_of: Callable[[ChannelId], Coordinates | None], notes: list[Note]
) -> dict[str, float]:
    """Return the usable amplitudes for ML in metres of ground motion, by their ids."""
    positive = [amplitude for amplitude in event.amplitudes if (amplitude.generic_amplitude or 0) > 0]
    standard = [amplitude for amplitude in positive if amplitude.type in _STANDARD_TYPES]
    known = {str(a.resource_id): a.generic_amplitude for a in standard if is_made_here(a.resource_id)}
    theirs = [amplitude for amplitude in standard if not is_made_here(amplitude.resource_id)]
    by_meaning: dict[str | None, list[Any]] = {}
    for amplitude in (*theirs, *_from_seiscomp(event, positive, theirs)):
        by_meaning.setdefault(_usual_meaning(amplitude), []).append(amplitude)
    for meaning, group in by_meaning.items():
        if meaning is None:
            text = f"{counted(len(group), 'amplitude')} for ML, as {group[0].unit} is no unit of length"
            notes.append(Note("skipped", text))
            continue
        hypocentre = hypocentre_of(event, [])
        as_standard = _as_standard(group, event, hypocentre and hypocentre[1], place_of)
        if factor := _factor(as_standard, _own_magnitude(event), meaning, notes):
            known |= {str(amplitude.resource_id): factor * amplitude.generic_amplitude for amplitude in group}
    return known


def _usual_meaning(amplitude: Any) -> str | None:
    """Return what an amplitude of this type and unit usually is, or None if its unit is not a length."""
    if amplitude.type in _STANDARD_TYPES:
        return _GROUND_M if amplitude.unit in ("m", None) else None
    # QuakeML has no mm, so converters write "other", write no unit, or convert to m.
    return {"m": _TRACE_M, "other": _TRACE_MM, None: _TRACE_MM}.get(amplitude.unit)


def _from_seiscomp(event: ObsPyEvent, amplitudes: list[Any], standard: list[Any]) -> list[Any]:
    """Return one of SeisComP's amplitudes for each station that has no standard one, as they repeat one reading."""
    candidates = [amplitude for amplitude in amplitudes if amplitude.type in _SEISCOMP_TYPES]
    if not candidates:
        return []
    streams = {str(pick.resource_id): pick.waveform_id for pick in event.picks}
    in_magnitudes = {str(magnitude.amplitude_id) for magnitude in event.station_magnitudes}

    def station_of(amplitude: Any) -> str:
        return channel_of(amplitude.waveform_id or streams.get(str(amplitude.pick_id))).station_id

    def merit(amplitude: Any) -> tuple[bool, int, bool, bool]:
        is_length, is_manual = _usual_meaning(amplitude) is not None, amplitude.evaluation_mode == "manual"
        return is_length, -_SEISCOMP_TYPES.index(amplitude.type), is_manual, str(amplitude.resource_id) in in_magnitudes

    best = {station_of(amplitude): amplitude for amplitude in sorted(candidates, key=merit)}
    served = {station_of(amplitude) for amplitude in standard}
    return [amplitude for station, amplitude in best.items() if station not in served]


def is_made_here(amplitude_id: object) -> bool:
    return str(amplitude_id).startswith(f"{ID_PREFIX}/amplitude/") and "-" in str(amplitude_id)


def _own_magnitude(event: ObsPyEvent) -> float | None:
    local = [m for m in event.magnitudes if m.mag is not None and (m.magnitude_type or "").upper().startswith("ML")]
    by_station = [
        m.mag
        for m in event.station_magnitudes
        if m.mag is not None and "ML" in (m.station_magnitude_type or "").upper()
    ]
    return float(local[0].mag) if local else statistics.median(by_station) if by_station else magnitude_of(event)


def _as_standard(
    amplitudes: list[Any], event: ObsPyEvent, origin: Origin | None, place_of: Callable[[ChannelId], Coordinates | None]
) -> tuple[float, bool]:
    """The ML that they would give as metres of ground, and whether that rests on known distances."""
    streams = {str(pick.resource_id): pick.waveform_id for pick in event.picks}
    arrivals = (a for o in event.origins for a in o.arrivals if a.distance is not None)
    stated_km = {channel_of(streams.get(str(a.pick_id))).station: a.distance * 111.195 for a in arrivals}
    values, scale = [], calibration("hutton-boore").formulas[0]
    for amplitude in amplitudes:
        channel = channel_of(amplitude.waveform_id or streams.get(str(amplitude.pick_id)))
        place = place_of(channel)
        km = spherical_distance_km(origin, place) if origin and place else stated_km.get(channel.station)
        r_km = 50 if km is None else math.hypot(km, (origin and origin.depth_km) or 0)
        values.append(
            (
                math.log10(1e3 * WOOD_ANDERSON_GAIN * amplitude.generic_amplitude) + scale.minus_lg_a0(r_km),
                km is not None,
            )
        )
    placed = [value for value, is_placed in values if is_placed]
    return statistics.median(placed or [value for value, _ in values]), bool(placed)


def _factor(as_standard: tuple[float, bool], own: float | None, usual: str, notes: list[Note]) -> float | None:
    """Return what turns the amplitudes into metres of ground motion, or None if no meaning gives the file's ML."""
    standard_ml, is_placed = as_standard
    by_meaning = {meaning: standard_ml + math.log10(factor) for meaning, factor in _MEANINGS.items()}
    ml = by_meaning[usual]
    if own is None:
        if ml > _LARGEST_ML:
            notes.append(Note("skipped", f"the amplitudes for ML, which as {usual} would give {ml:.1f}"))
            return None
        notes.append(Note("assumed", f"the amplitudes for ML are {usual}; the file has no magnitude to check that"))
        return _MEANINGS[usual]
    meaning = min(by_meaning, key=lambda meaning: abs(by_meaning[meaning] - own))
    is_usual, misfit = meaning == usual, abs(by_meaning[meaning] - own)
    if misfit > (_STANDARD_WITHIN if is_usual else _AGREES_WITHIN) and (is_placed or not is_usual):
        text = f"the amplitudes for ML, which give {ml:.1f}, and in no known unit the file's {own:.1f}"
        notes.append(Note("skipped", text))
        return None
    if not is_usual:
        otherwise = f"as {usual} they would give {ml:.1f}, not the file's {own:.1f}"
        notes.append(Note("changed", f"the amplitudes for ML are of {meaning}: {otherwise}"))
    elif is_placed and misfit > _WORTH_A_NOTE:
        text = f"the file's magnitude of {own:.1f} is by another calibration: Hutton and Boore's gives {ml:.1f}"
        notes.append(Note("assumed", text))
    return _MEANINGS[meaning]
