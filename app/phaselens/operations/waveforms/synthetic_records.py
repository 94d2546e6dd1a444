"""Synthetic displacement at every station, over the time of its record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from phaselens.core.channels import Channel, Segment
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event
from phaselens.core.notes import Note, count_noun, join_names
from phaselens.core.stations import Sensor, Stations
from phaselens.core.times import NS_PER_S, round_to_microsecond
from phaselens.core.waveforms import Waveforms
from phaselens.io.obspy_streams import stream_of
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import checks_types, with_mechanism
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.prediction.synthesizer import Synthesizer, wavefield
from phaselens.store.settings import Settings

RATES_HZ = (0.1, 1000)
"""The lowest and the highest sampling rate of synthetics."""
_MAX_DISTANT_RATE_HZ = 5.0
"""The highest default rate at a distant station, where attenuation leaves nothing for a higher one to show."""
_NEAR_DEG = 15.0
_MAX_NEAR_LENGTH_S, _MAX_DISTANT_LENGTH_S = 900, 3 * 3600
_BAND_CODES = ((80, "H"), (10, "B"), (1.01, "M"), (0, "L"))
"""SEED's band codes, each with its lowest sampling rate in Hz."""


@dataclass(frozen=True)
class SyntheticsResult(Result):
    """The outcome of `synthetics`, which leaves the event as it was.

    Attributes:
        channels: The displacement in metres on Z, R and T at each station. Each channel has an `id` and one segment,
            with `start_ns`, `rate_hz` and `samples`.
    """

    channels: tuple[Channel, ...]

    def to_obspy(self) -> Any:
        """Return the synthetics as a new `obspy.Stream`."""
        return stream_of(self.channels)


@checks_types
def synthetics(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    mechanism: Sequence[float] | None = None,
    rate_hz: float | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> SyntheticsResult:
    """Compute the displacement that an event's source predicts at each station, as a sum of rays.

    Args:
        event: An event with an origin, a mechanism, and either a moment or a magnitude.
        stations: The station metadata.
        waveforms: The index of the records, which give the stations and the times to cover.
        model: A velocity model, or its name or file. None, or `data.model`, takes the event's own.
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m; None for the event's.
        rate_hz: The sampling rate, from 0.1 to 1000. None takes the record's, but beyond 15° no more than 5.
        settings: The settings; None for the user's.
        progress: A function that is told the steps done, their total, and what is next.

    Returns:
        Z, R and T in metres for each station that has records and coordinates. The notes say what was assumed about
        the source, and name the stations that are left out or are too near for rays.

    Raises:
        PreconditionError: If the origin, the mechanism or the size is unknown, or there is no such station.
        InputError: If the rate is out of range.

    Example:
        >>> data = phaselens.read("teleseism")
        >>> result = phaselens.synthetics(
        ...     data.catalog[0], data.stations, data.waveforms.select(["SYN01"]), mechanism=(113, 46, -124), rate_hz=1
        ... )
        >>> [trace.stats.channel for trace in result.to_obspy()]
        ['LXZ', 'LXR', 'LXT']
    """
    if rate_hz is not None and not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise InputError(f"the rate must be from {RATES_HZ[0]} to {RATES_HZ[1]} samples a second, not {rate_hz:g}")
    context = EventContext(with_mechanism(event, mechanism), stations, waveforms, model, settings, progress=progress)
    if context.predictions is None:
        raise PreconditionError("Predicted waveforms need an origin and station coordinates.")
    if (synthesizer := context.synthesizer) is None:
        raise PreconditionError("Predicted waveforms need a mechanism: give one, or fit the waveforms to find one.")
    notes = _notes_on_the_source(synthesizer, context.magnitude)
    located = [key for key in context.stations if key in synthesizer.predictions.separations]
    if not located:
        raise PreconditionError("Predicted waveforms need stations with records and coordinates.")
    channels = []
    for done, key in enumerate(located):
        progress(done, len(located), f"Computing {key}")
        channels += _station_synthetics(synthesizer, key, context.sensor(key), rate_hz)
    if unlocated := [key for key in context.stations if key not in located]:
        notes.append(Note("missing", f"left out, with no coordinates: {join_names(unlocated, 8)}"))
    if near := [key for key in located if not synthesizer.validity(key, 0.04, 0).until_s]:
        notes.append(Note("suspect", f"rays give only a part of the motion this near: {join_names(near, 8)}"))
    summary = f"Computed Z, R and T at {count_noun(len(located), 'station')}."
    return SyntheticsResult(event, summary, (*notes, *notes_on_result(context)), tuple(channels))


def _notes_on_the_source(synthesizer: Synthesizer, magnitude: float | None) -> list[Note]:
    remarks = []
    if synthesizer.source.moment_nm is None:
        if magnitude is None:
            raise PreconditionError("The source's size is unknown: give the mechanism as six components in N m.")
        remarks.append(f"the mechanism has no moment in N m, so the magnitude, {magnitude:.1f}, is taken as Mw")
    if not synthesizer.is_at_centroid:
        remarks.append(f"with no centroid, the source starts at the origin and lasts {synthesizer.duration_s:.2g} s")
    return [Note("assumed", remark) for remark in remarks]


def _station_synthetics(
    synthesizer: Synthesizer, station_id: str, sensor: Sensor, rate_hz: float | None
) -> list[Channel]:
    is_near, zero_ns = synthesizer.predictions.separations[station_id].distance_deg < _NEAR_DEG, synthesizer.centroid_ns
    rate_hz = rate_hz or (sensor.rate_hz if is_near else min(sensor.rate_hz, _MAX_DISTANT_RATE_HZ))
    start_ns = round_to_microsecond(max(sensor.span_ns[0], zero_ns - 600 * NS_PER_S))
    end_ns = min(sensor.span_ns[1], zero_ns + NS_PER_S * (_MAX_NEAR_LENGTH_S if is_near else _MAX_DISTANT_LENGTH_S))
    count = max(int((end_ns - start_ns) / NS_PER_S * rate_hz) + 1, 2)
    field, start_s = wavefield(synthesizer.predictions, [station_id]), np.array([(start_ns - zero_ns) / NS_PER_S])
    [motion] = field.displacement(synthesizer.motion(field), synthesizer.duration_s, start_s, rate_hz, count)
    band_code, recorded = next(code for min_hz, code in _BAND_CODES if rate_hz >= min_hz), sensor.channels[0].id
    # X is SEED's instrument code for a derived channel.
    return [
        Channel(replace(recorded, channel=f"{band_code}X{letter}"), (Segment(start_ns, rate_hz, samples),), unit="m")
        for letter, samples in zip("ZRT", motion, strict=True)
    ]
