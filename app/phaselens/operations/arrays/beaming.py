"""The operation that measures the slowness and back-azimuth of a wave with an array."""

import math
from collections.abc import Mapping, Sequence

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Event
from phaselens.core.filters import Filter
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Stations
from phaselens.core.times import format_time_of_day
from phaselens.core.waveforms import Waveforms, span_of
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import Time, as_time_ns, checks_types
from phaselens.operations.arrays.measuring import BeamOptions, describe_faults, measure_wave
from phaselens.operations.arrays.records import ArrayRecords, record_span_ns
from phaselens.operations.arrays.results import BeamResult
from phaselens.operations.arrays.selection import (
    ArrayChoice,
    check_covers,
    choose_array,
    recorded_positions,
    station_label,
    station_named,
)
from phaselens.operations.arrays.vespagrams import make_vespagram, phase_of_wave, predicted_phases
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.beamforming import MAX_SLOWNESS, WaveMeasurement, direction_errors, slowness_map

_WARNINGS = {
    "incoherent": "No coherent wave crosses the stations: this is noise, or their clocks are wrong.",
    "no onset": "No signal here is larger than the noise or the coda before it.",
    "line": "The stations lie nearly on a line, so the wave could come from either side of it.",
    "side lobe": "Another slowness fits about as well, as the stations are too few or too far apart for this wave.",
    "unresolved": "The array is too small to resolve the slowness of a wave of this period.",
}


@checks_types
def beam(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    time: Time,
    station: str | None = None,
    filter: Filter | str | None = "auto",
    window_s: float | None = None,
    component: str = "Z",
    use_stations: Sequence[str] | None = None,
    near: tuple[float, float] | None = None,
    sensors: Mapping[str, str] | None = None,
    trial_depth_km: float | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> BeamResult:
    """Measure the slowness and back azimuth of a wave that crosses an array or a regional network.

    Args:
        event: The event. An origin is optional, and is used only to name phases and rotate the horizontals.
        stations: The stations' coordinates, orientations and responses.
        waveforms: The waveforms. Only this event's records at the array are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        time: Roughly when the wave reaches any station or the array's centre, as ISO 8601 text in UTC, a datetime, a
            datetime64, a UTCDateTime or nanoseconds since 1970.
        station: The station at which the time was read, as NET.STA or its code alone, if that is known.
        filter: The band, such as "0.5-2" in Hz. "auto" or None chooses it by the noise and the size of the array.
        window_s: The length of the window, from the onset. By default, about three periods.
        component: Z, R, T, N or E.
        use_stations: The stations to use. By default, the densest group, or the group around `station`.
        near: A slowness in s/deg and a back azimuth in degrees. The wave nearest to them is then measured, and `time`
            refers to the array's centre, as on a vespagram.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        trial_depth_km: The source depth for the predictions. By default, the origin's depth.
        settings: The settings. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The direction with its errors, the slowness map, the vespagram and the beam. Check `is_reliable`, because a
        direction is returned even for noise.

    Raises:
        InputError: If no record covers the time, a station is unknown, or an option is out of range.
        PreconditionError: If fewer than three stations with records lie close enough together.

    Examples:
        >>> data = phaselens.read("demo-array")
        >>> result = phaselens.beam(data.catalog[0], data.stations, data.waveforms, time="2000-03-01T12:09:51")
        >>> round(result.slowness_s_per_deg, 1), round(result.back_azimuth_deg), result.is_reliable
        (6.9, 153, True)
    """
    time_ns, options = as_time_ns(time, "time"), BeamOptions.of(filter, window_s, component, near)
    records = waveforms.for_event(event)
    check_covers(span_of(records.windows), time_ns)
    positions = recorded_positions(records, stations, time_ns)
    choice = choose_array(positions, use_stations, station_named(station, positions) if station else None)
    needed = records.select(key.partition(".")[2] for key in choice.members)
    needed = needed.between(*record_span_ns(choice, time_ns, options.filter))
    context = EventContext(
        event, stations, needed, model, settings, trial_depth_km=trial_depth_km, sensors=sensors, progress=progress
    )
    return _beam_result(context, choice, time_ns, options, progress)


def measure_beam(
    context: EventContext,
    time_ns: int,
    *,
    station_id: str | None = None,
    filter: Filter | str | None = "auto",
    window_s: float | None = None,
    component: str = "Z",
    use_stations: Sequence[str] | None = None,
    near: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> BeamResult:
    """Do what `beam` does, with records that have been read already."""
    positions = {key: station.coordinates for key, station in context.stations.items()}
    options = BeamOptions.of(filter, window_s, component, near)
    return _beam_result(context, choose_array(positions, use_stations, station_id), time_ns, options, progress)


def notes_on_stations(left_out: Mapping[str, str], reversed_ids: Sequence[str]) -> list[Note]:
    """Return a note for each station that is left out or inverted."""
    inverted = "the polarity is reversed, so the record is inverted"
    return [
        *(Note("suspect", inverted, station_label(key)) for key in reversed_ids),
        *(Note("skipped", f"left out of the array, as {why}", station_label(key)) for key, why in left_out.items()),
    ]


def _beam_result(
    context: EventContext, choice: ArrayChoice, time_ns: int, options: BeamOptions, progress: Progress
) -> BeamResult:
    records, found = measure_wave(context, choice, time_ns, options, progress)
    wave, faults, band = found.wave, found.faults, Filter(*found.signals.band_hz)
    signals, geometry = (
        found.signals.with_signs(faults.signs).subset(faults.is_usable),
        records.geometry.with_statics(found.statics_s).subset(faults.is_usable),
    )
    used = tuple(key for key, is_used in zip(records.station_ids, faults.is_usable, strict=True) if is_used)
    reversed_ids = tuple(key for key in used if faults.is_reversed[records.station_ids.index(key)])
    left_out = describe_faults(records, faults, band)
    errors = direction_errors(wave.wavefront, found.covariance)
    if found.problem not in ("", "unresolved"):
        errors = 180.0, max(errors[1], MAX_SLOWNESS / math.sqrt(12))
    elevation_km = sum(choice.members[key].elevation_km for key in records.station_ids) / len(records.station_ids)
    reference = Coordinates(*geometry.reference, elevation_km)
    phases, onset_ns = predicted_phases(context, reference), records.time_ns(wave.onset_s)
    phase = phase_of_wave(phases, records, found)
    progress(0, 0, "Stacking the vespagram")
    return BeamResult(
        context.event,
        _summary(records, found, errors, phase),
        (*notes_on_result(context), *records.notes, *notes_on_stations(left_out, reversed_ids)),
        back_azimuth_deg=wave.wavefront.back_azimuth_deg,
        back_azimuth_error_deg=errors[0],
        slowness_s_per_deg=wave.wavefront.slowness_s_per_deg,
        slowness_error_s_per_deg=errors[1],
        coherence=wave.coherence,
        snr=found.snr,
        warning=_WARNINGS.get(found.problem, ""),
        is_coherent=found.is_coherent,
        phase=phase,
        filter=band,
        band_hz=(found.lowest_hz, signals.band_hz[1]),
        period_s=signals.period_s,
        component=options.component,
        time_ns=onset_ns,
        window_ns=(records.time_ns(wave.window_s[0]), records.time_ns(wave.window_s[1])),
        reference=reference,
        aperture_km=geometry.aperture_km,
        station_ids=used,
        reversed_ids=reversed_ids,
        left_out=left_out,
        slowness_map=slowness_map(signals, records.geometry.subset(faults.is_usable), wave),
        vespagram=make_vespagram(
            records, signals, geometry, wave.wavefront, wave.onset_s, () if found.problem else phases, errors[1]
        ),
        phases=phases,
        records=records,
        measurement=found,
    )


def _summary(records: ArrayRecords, found: WaveMeasurement, errors: tuple[float, float], phase: str) -> str:
    if found.problem:
        return f"No reliable direction. {_WARNINGS[found.problem]}"
    front, count = found.wave.wavefront, count_noun(int(found.faults.is_usable.sum()), "station")
    summary = (
        f"Slowness {front.slowness_s_per_deg:.2f} ± {max(errors[1], 0.01):.2f} s/deg, back azimuth "
        f"{round(front.back_azimuth_deg, 1) % 360:.1f} ± {max(errors[0], 0.1):.1f}°, from {count}"
        f"{f'; that fits {phase}' if phase else ''}."
    )
    for other in found.others[:2]:
        time = format_time_of_day(records.time_ns(other.onset_s), 1)
        summary += f" Another wave crosses the centre at {time}, with {other.wavefront.slowness_s_per_deg:.1f} s/deg."
    return summary
