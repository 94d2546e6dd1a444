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
from phaselens.processing.prediction.full_wave.displacement import Sampling, displacements
from phaselens.processing.prediction.synthesizer import Synthesizer, wavefield
from phaselens.store.settings import Settings
from phaselens_engine.arrays import FloatArray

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
    """The result of `synthetics`, which leaves the event as it was.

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
    rays_only: bool = False,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> SyntheticsResult:
    """Compute the displacement that an event's source predicts at each station.

    Within 15° it is the full wavefield, up to a frequency that the summary gives. Beyond, it is a sum of rays.

    Args:
        event: An event with an origin, a mechanism, and either a moment or a magnitude.
        stations: The station metadata.
        waveforms: The waveforms. Synthetics are computed for the same stations and times.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m. By default, the event's
            mechanism.
        rate_hz: The sampling rate, from 0.1 to 1000 Hz. By default, that of the record, but at most 5 Hz beyond 15°.
        rays_only: Whether to sum rays at every distance, which gives the body waves alone, up to any frequency.
        settings: The settings. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        Z, R and T in metres for each station that has records and coordinates. The notes say what was assumed about
        the source, and name the stations that are left out or are too near for rays.

    Raises:
        PreconditionError: If the origin, the mechanism or the size is unknown, or there is no such station.
        InputError: If the rate is out of range.

    Examples:
        >>> data = phaselens.read("demo", event=1)
        >>> records = data.waveforms.select(["SYN01"])
        >>> result = phaselens.synthetics(data.catalog[0], data.stations, records, mechanism=(330, 50, -70), rate_hz=1)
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
    timings = {key: _start_and_sampling(synthesizer, key, context.sensor(key), rate_hz) for key in located}
    samplings = {key: sampling for key, (_, sampling) in timings.items()}
    motions, highest_hz, source = dict[str, FloatArray](), list[float](), context.full_wave_source
    if source and not rays_only:
        progress(0, len(located), "Computing the full wavefield")
        for key, samples, whole_hz in displacements(source, samplings):
            progress(len(motions), len(located), f"Computing {key}")
            motions[key] = samples
            highest_hz.append(whole_hz)
    summed = [key for key in located if key not in motions]
    for key in summed:
        progress(len(motions), len(located), f"Computing {key}")
        motions[key] = _sum_of_rays(synthesizer, key, samplings[key])
    channels = [c for key in located for c in _channels(context.sensor(key), *timings[key], motions[key])]
    if unlocated := [key for key in context.stations if key not in located]:
        notes.append(Note("missing", f"left out, with no coordinates: {join_names(unlocated, 8)}"))
    if near := [key for key in summed if not synthesizer.validity(key, 0.04, 0).until_s]:
        notes.append(Note("suspect", f"rays give only a part of the motion this near: {join_names(near, 8)}"))
    summary = _summary(source.model.name if source else "", highest_hz, len(summed))
    return SyntheticsResult(event, summary, (*notes, *notes_on_result(context)), tuple(channels))


def _summary(model_name: str, highest_hz: list[float], ray_count: int) -> str:
    """Return the sentence on the methods. `highest_hz` is that of each full-wave station, the nearest first."""
    summary = f"Computed Z, R and T at {count_noun(len(highest_hz) + ray_count, 'station')}"
    if not highest_hz:
        return f"{summary}, as sums of rays."
    least, most = f"{min(highest_hz):.2g} Hz", f"{max(highest_hz):.2g} Hz"
    reach = least if least == most else f"{least} at all of them and {most} at some"
    if ray_count:
        summary += f": sums of rays at {ray_count}, and at {len(highest_hz)}"
    return f"{summary}{'' if ray_count else ':'} the full wavefield in {model_name}, complete up to {reach}."


def _notes_on_the_source(synthesizer: Synthesizer, magnitude: float | None) -> list[Note]:
    remarks = []
    if synthesizer.source.moment_nm is None:
        if magnitude is None:
            raise PreconditionError("The source's size is unknown: give the mechanism as six components in N m.")
        remarks.append(f"the mechanism has no moment in N m, so the magnitude, {magnitude:.1f}, is taken as Mw")
    if not synthesizer.is_at_centroid:
        remarks.append(f"with no centroid, the source starts at the origin and lasts {synthesizer.duration_s:.2g} s")
    return [Note("assumed", remark) for remark in remarks]


def _start_and_sampling(
    synthesizer: Synthesizer, station_id: str, sensor: Sensor, rate_hz: float | None
) -> tuple[int, Sampling]:
    """Return the time of the first sample, and the samples that cover a station's record."""
    is_near, zero_ns = synthesizer.predictions.separations[station_id].distance_deg < _NEAR_DEG, synthesizer.centroid_ns
    rate_hz = rate_hz or (sensor.rate_hz if is_near else min(sensor.rate_hz, _MAX_DISTANT_RATE_HZ))
    start_ns = round_to_microsecond(max(sensor.span_ns[0], zero_ns - 600 * NS_PER_S))
    end_ns = min(sensor.span_ns[1], zero_ns + NS_PER_S * (_MAX_NEAR_LENGTH_S if is_near else _MAX_DISTANT_LENGTH_S))
    count = max(int((end_ns - start_ns) / NS_PER_S * rate_hz) + 1, 2)
    return start_ns, Sampling((start_ns - zero_ns) / NS_PER_S, rate_hz, count)


def _sum_of_rays(synthesizer: Synthesizer, station_id: str, sampling: Sampling) -> FloatArray:
    field, (start_s, rate_hz, count) = wavefield(synthesizer.predictions, [station_id]), sampling
    [motion] = field.displacement(
        synthesizer.motion(field), synthesizer.duration_s, np.array([start_s]), rate_hz, count
    )
    return np.asarray(motion)


def _channels(sensor: Sensor, start_ns: int, sampling: Sampling, motion: FloatArray) -> list[Channel]:
    rate_hz, recorded = sampling.rate_hz, sensor.channels[0].id
    band_code = next(code for min_hz, code in _BAND_CODES if rate_hz >= min_hz)
    # X is SEED's instrument code for a derived channel.
    return [
        Channel(replace(recorded, channel=f"{band_code}X{letter}"), (Segment(start_ns, rate_hz, samples),), unit="m")
        for letter, samples in zip("ZRT", motion.astype(np.float32), strict=True)
    ]
