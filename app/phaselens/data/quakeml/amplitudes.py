"""What a file's amplitudes for ML are amplitudes of. Programs disagree, so the file's own magnitude decides."""

import math
import statistics
from collections.abc import Callable
from typing import Any

from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import magnitude_of
from phaselens.data.quakeml.hypocentre import hypocentre_of
from phaselens.data.quakeml.picks import channel_of
from phaselens.records.channels import ChannelId
from phaselens.records.notes import Note, counted
from phaselens.records.origins import Origin, rough_km
from phaselens.records.picks import ID_PREFIX
from phaselens.records.stations import Place
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import calibration

_MEANINGS = {
    "the ground's motion in m": 1.0,
    "the Wood-Anderson trace in m": 1 / WOOD_ANDERSON_GAIN,
    "the Wood-Anderson trace in mm": 1e-3 / WOOD_ANDERSON_GAIN,
    "the ground's motion in nm": 1e-9,
}
"""Each with what turns it into the first, which is the IASPEI standard."""
_AGREES_WITHIN, _STANDARD_WITHIN, _WORTH_A_NOTE = 1.3, 1.6, 0.7
"""Near a source, calibrations differ by over a unit of magnitude. The meanings differ by 2.7 or more."""
_LARGEST_ML = 7.5


def for_ml(event: ObsPyEvent) -> list[Any]:
    return [a for a in event.amplitudes if a.type in ("AML", "IAML") and (a.generic_amplitude or 0) > 0]


def metres_of_ground(
    event: ObsPyEvent, place_of: Callable[[ChannelId], Place | None], notes: list[Note]
) -> dict[str, float]:
    """By id, for those amplitudes that can be used. Ours are not in doubt."""
    amplitudes, hypocentre = for_ml(event), hypocentre_of(event, []) if event.amplitudes else None
    known = {str(a.resource_id): a.generic_amplitude for a in amplitudes if is_made_here(a.resource_id)}
    theirs = [a for a in amplitudes if not is_made_here(a.resource_id)]
    if odd := [a for a in theirs if a.unit not in ("m", None)]:
        notes.append(Note("skipped", f"{counted(len(odd), 'amplitude')} for ML, as {odd[0].unit} is no unit of length"))
    theirs = [a for a in theirs if a.unit in ("m", None)]
    if not theirs:
        return known
    factor = _factor(_as_standard(theirs, event, hypocentre and hypocentre[1], place_of), _own_magnitude(event), notes)
    return known | ({str(a.resource_id): factor * a.generic_amplitude for a in theirs} if factor else {})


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
    amplitudes: list[Any], event: ObsPyEvent, origin: Origin | None, place_of: Callable[[ChannelId], Place | None]
) -> tuple[float, bool]:
    """The ML that they would give as metres of ground, and whether that rests on known distances."""
    streams = {str(pick.resource_id): pick.waveform_id for pick in event.picks}
    arrivals = (a for o in event.origins for a in o.arrivals if a.distance is not None)
    stated_km = {channel_of(streams.get(str(a.pick_id))).station: a.distance * 111.195 for a in arrivals}
    values, scale = [], calibration("hutton-boore").formulas[0]
    for amplitude in amplitudes:
        channel = channel_of(amplitude.waveform_id or streams.get(str(amplitude.pick_id)))
        place = place_of(channel)
        km = rough_km(origin, place) if origin and place else stated_km.get(channel.station)
        r_km = 50 if km is None else math.hypot(km, (origin and origin.depth_km) or 0)
        values.append(
            (
                math.log10(1e3 * WOOD_ANDERSON_GAIN * amplitude.generic_amplitude) + scale.minus_lg_a0(r_km),
                km is not None,
            )
        )
    placed = [value for value, is_placed in values if is_placed]
    return statistics.median(placed or [value for value, _ in values]), bool(placed)


def _factor(standard: tuple[float, bool], own: float | None, notes: list[Note]) -> float | None:
    ml, is_placed = standard
    if own is None:
        if ml > _LARGEST_ML:
            notes.append(Note("skipped", f"the amplitudes for ML, which as metres of ground would give {ml:.1f}"))
            return None
        notes.append(
            Note("assumed", "the amplitudes for ML are the ground's motion; the file has no magnitude to check that")
        )
        return 1.0
    meaning, factor = min(_MEANINGS.items(), key=lambda item: abs(ml + math.log10(item[1]) - own))
    if abs(ml + math.log10(factor) - own) > (_STANDARD_WITHIN if factor == 1 else _AGREES_WITHIN) and (
        is_placed or factor != 1
    ):
        notes.append(
            Note("skipped", f"the amplitudes for ML, which give {ml:.1f}, and in no known unit the file's {own:.1f}")
        )
        return None
    if factor != 1:
        otherwise = f"as metres of ground they would give {ml:.1f}, not the file's {own:.1f}"
        notes.append(Note("changed", f"the amplitudes for ML are of {meaning}: {otherwise}"))
    elif is_placed and abs(ml - own) > _WORTH_A_NOTE:
        notes.append(
            Note(
                "assumed",
                f"the file's magnitude of {own:.1f} is by another calibration: Hutton and Boore's gives {ml:.1f}",
            )
        )
    return factor
