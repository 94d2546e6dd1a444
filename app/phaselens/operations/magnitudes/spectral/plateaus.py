"""The measurement of the plateau of each station's displacement spectrum, from which Mw follows."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.core.events import Amplitude, Origin
from phaselens.core.events.picks import new_id
from phaselens.core.events.spectra import SpectralReading
from phaselens.core.stations import Sensor
from phaselens.core.times import round_to_microsecond
from phaselens.jobs import Progress
from phaselens.operations.magnitudes.scales import magnitude_scale
from phaselens.operations.magnitudes.sensors import measurable_sensors
from phaselens.operations.magnitudes.spectral.displacement import displacement_spectrum, is_vertical, live_part
from phaselens.operations.magnitudes.spectral.placement import Onsets, onsets_at, place_window
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens.processing.traces.trace import has_responses
from phaselens_engine.source import (
    MIN_BINS,
    ObservedSpectrum,
    brune_corner_hz,
    fit_brune,
    seismic_moment_nm,
    source_medium,
    usable_bins,
)

_SHORTEST_S, _LONGEST_S = 2.0, 150.0
"""The least and the most time that a window allows for the source."""
_TOLERANCE = 1.2
"""The windows stop growing when the source calls for no more than this many times their allowance."""
_CORNER_PERIODS = 8
"""A window allows for this many periods of the corner frequency, and so resolves well below it."""
_USUAL_STRESS_DROP_PA = 3e6
_NARROW_BAND = "the sensor and the window leave too narrow a band"
_SAMPLED_STATIONS = 8
_BETTER_SENSOR_RATIO = 2.0
"""A station's next sensor is preferred if its band reaches this many times lower."""


@dataclass(frozen=True, slots=True)
class _Measurement:
    """The amplitude at one station, with the part of its spectrum that can be fitted, if any can."""

    amplitude: Amplitude
    usable: ObservedSpectrum | None = None


def measure_plateaus(context: EventContext, origin: Origin, progress: Progress) -> list[Amplitude]:
    """Return an amplitude for Mw at each station that the analyst has not excluded.

    One that cannot be trusted is marked as rejected, with the reason, and its value is 0.
    """
    scale = magnitude_scale(context, "Mw")
    own = (amplitude for amplitude in context.items_of_type(Amplitude) if amplitude.kind == "Mw")
    excluded = {context.station_id_of(one) for one in own if one.rejected and not one.rejection_reason}
    stations = []
    for station_id in context.stations_by_distance:
        coordinates = context.network.coordinates.get(station_id)
        if coordinates is None or station_id in excluded:
            continue
        if scale.why_invalid(origin, separation_of(origin, coordinates), origin.depth_km or 0):
            continue
        sensors = measurable_sensors(context, station_id, scale)
        if sensors and (onsets := onsets_at(context, origin, station_id)):
            stations.append((onsets, sensors))
    duration_s, measured = _source_duration_s(context, stations, progress)
    for onsets, sensors in stations[len(measured) :]:
        progress(len(measured), len(stations), f"Measuring Mw at {onsets.station_id.partition('.')[2]}")
        measured.append(_measure_station(context, onsets, sensors, duration_s))
    return [one.amplitude for one in _fitted(measured)]


def _source_duration_s(
    context: EventContext, stations: Sequence[tuple[Onsets, list[Sensor]]], progress: Progress
) -> tuple[float, list[_Measurement]]:
    """Return the time to allow for the source, and the measurements of the nearest stations with that allowance.

    The windows grow until they are long enough for the source that they show. No listed magnitude is relied on.
    """
    duration_s = _SHORTEST_S
    while True:
        measured: list[_Measurement] = []
        for onsets, sensors in stations:
            if sum(one.usable is not None for one in measured) == _SAMPLED_STATIONS:
                break
            progress(len(measured), len(stations), f"Measuring Mw at {onsets.station_id.partition('.')[2]}")
            measured.append(_measure_station(context, onsets, sensors, duration_s))
        corners_hz = [hz for one in _fitted(measured) if (hz := _lowest_corner_hz(one))]
        if corners_hz:
            needed_s = min(_CORNER_PERIODS / statistics.median(corners_hz), _LONGEST_S)
        else:  # At a low sampling rate, a short window holds too few frequencies.
            is_too_short = any(one.amplitude.rejection_reason == _NARROW_BAND for one in measured)
            needed_s = min(4 * duration_s, _LONGEST_S) if is_too_short else 0.0
        if needed_s <= _TOLERANCE * duration_s:
            return duration_s, measured
        duration_s = needed_s


def _lowest_corner_hz(measurement: _Measurement) -> float | None:
    """Return the fitted corner, or the usual one for the size that the spectrum shows, if that is lower."""
    reading, usable = measurement.amplitude.spectrum, measurement.usable
    if reading is None or reading.fit is None or usable is None:
        return None
    # A corner below the band is not resolved, and calls for no more than a few times the window.
    return min(usable.usual_corner_hz, max(reading.fit.corner_hz, float(usable.frequency_hz[0])))


def _measure_station(
    context: EventContext, onsets: Onsets, sensors: Sequence[Sensor], duration_s: float
) -> _Measurement:
    """Measure S on the sensor whose band reaches lowest. P stands in where no sensor has a sound record of S."""
    first: _Measurement | None = None
    for wave in ("S", "P"):
        best: _Measurement | None = None
        for sensor in sensors:
            trial = _measure_wave(context, onsets, sensor, wave, duration_s)
            first = first or trial
            if trial.amplitude.spectrum and (best is None or _is_better(trial, best)):
                best = trial
            reading = best.amplitude.spectrum if best else None
            if reading and reading.band_hz and reading.band_hz[0] < _BETTER_SENSOR_RATIO * reading.window.lowest_hz:
                break
        if best and (wave == "S" or best.usable):
            return best
    assert first is not None
    return first


def _is_better(trial: _Measurement, best: _Measurement) -> bool:
    if trial.usable is None or best.usable is None:
        return trial.usable is not None
    return bool(_BETTER_SENSOR_RATIO * trial.usable.frequency_hz[0] <= best.usable.frequency_hz[0])


def _measure_wave(context: EventContext, onsets: Onsets, sensor: Sensor, wave: str, duration_s: float) -> _Measurement:
    time_ns = round_to_microsecond(onsets.time_ns[wave])
    amplitude = Amplitude(new_id("amplitude"), sensor.channels[0].id, time_ns, 0.0, kind="Mw")

    def rejected(reason: str, reading: SpectralReading | None = None) -> _Measurement:
        return _Measurement(replace(amplitude, rejected=True, rejection_reason=reason, spectrum=reading))

    sensor = live_part(sensor)
    if not any(is_vertical(channel) == (wave == "P") for channel in sensor.channels):
        return rejected(f"no {'vertical' if wave == 'P' else 'horizontal'}" if sensor.channels else "dead")
    window = place_window(context, onsets, sensor, wave, duration_s)
    if isinstance(window, str):
        return rejected(window)
    if (spectrum := displacement_spectrum(sensor, window)) is None:
        return rejected("a gap in the window")
    bins = usable_bins(spectrum.signal_m_s, spectrum.noise_m_s)
    if len(hz := spectrum.frequency_hz[bins]) < MIN_BINS:
        return rejected(_NARROW_BAND if len(spectrum.frequency_hz) < MIN_BINS else "noisy", SpectralReading(window))
    reading = SpectralReading(window, (float(f"{hz[0]:.4g}"), float(f"{hz[-1]:.4g}")))
    amplitude = replace(amplitude, spectrum=reading, from_sensitivity=not has_responses(sensor))
    signal_m_s, model, depth_km = spectrum.signal_m_s[bins], context.model, onsets.origin.depth_km or 0.0
    moment_nm = seismic_moment_nm(signal_m_s.max(), reading.plateau_hz, wave, model, depth_km, onsets.hypocentral_km)
    usual_hz = brune_corner_hz(moment_nm, _USUAL_STRESS_DROP_PA, source_medium(model, depth_km).vs_km_s)
    return _Measurement(amplitude, ObservedSpectrum(hz, signal_m_s, onsets.travel_time_s(wave), usual_hz))


def _fitted(measured: Sequence[_Measurement]) -> list[_Measurement]:
    """Return the measurements with Brune's model fitted to those that have a usable band."""
    fits, done = iter(fit_brune([one.usable for one in measured if one.usable])), []
    for one in measured:
        amplitude = one.amplitude
        if one.usable and amplitude.spectrum:
            fit, problem = next(fits)
            value, reading = 0.0 if problem else fit.plateau_m_s, replace(amplitude.spectrum, fit=fit)
            amplitude = replace(
                amplitude, value=value, rejected=bool(problem), rejection_reason=problem, spectrum=reading
            )
        done.append(replace(one, amplitude=amplitude))
    return done
