"""The P and SH windows to which a source is fitted, and the elementary seismograms for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.waveforms.long_period import LongPeriodRecord, band_response, central_period_s
from phaselens.processing.prediction.synthesizer import SURFACE_WAVES_KM_S, wavefield
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import triangle_spectrum
from phaselens_engine.source import ELEMENTARY_TENSORS, InversionWindow

WAVES = {"P": ("Z", "P", "sP"), "SH": ("T", "S", "sS")}
"""The component, the first phase and the last depth phase of each wave that is fitted."""
WindowKey = tuple[str, str]
"""A window's station and wave."""
LeftOutWindow = tuple[str, str, str]
"""A window's station and wave, and the reason why it is not fitted."""
_PHASES = tuple(prefix + phase for phase in ("P", "PcP", "PP", "S", "ScS", "SS") for prefix in ("", "p", "s"))
_LEAD_S = 15.0
_MIN_SNR = 1.5
"""The least ratio of the RMS in a window's strongest half minute to that of the noise before P."""


@dataclass(frozen=True, slots=True, eq=False)
class FitWindow:
    """The P or SH window of one station, which begins `start_s` after the origin time."""

    station_id: str
    start_s: float
    data: InversionWindow

    @property
    def key(self) -> WindowKey:
        """Return the window's station and wave."""
        return self.station_id, self.data.wave


def cut_windows(
    records: Sequence[LongPeriodRecord], initial: Predictions, deepest_km: float, band: Filter, duration_s: float
) -> tuple[list[FitWindow], list[LeftOutWindow]]:
    """Return windows that hold the depth phases of the deepest trial source, and those that the records lack."""
    deepest, windows, left_out = at_depth(initial, deepest_km), [], []
    for station_index, record in enumerate(records):
        station_id = record.station_id
        for wave, (component, first_phase, last_phase) in WAVES.items():
            first_s = _travel_time_s(initial, station_id, first_phase)
            if component not in record.components:
                reason = "no vertical" if wave == "P" else "no horizontals of known direction"
                left_out.append((station_id, wave, reason))
                continue
            if np.isnan(first_s):
                left_out.append((station_id, wave, f"the model has no {first_phase} here"))
                continue
            delay_s = _travel_time_s(deepest, station_id, last_phase) - _travel_time_s(deepest, station_id, first_phase)
            length_s = np.nan_to_num(delay_s, nan=deepest_km / 2) + 1.5 * duration_s + central_period_s(band)
            distance_km = initial.separations[station_id].distance_km
            surface_waves_s = distance_km / SURFACE_WAVES_KM_S if initial.depth_km < 200 else np.inf
            start_s, end_s = round(first_s - _LEAD_S), max(min(first_s + length_s, surface_waves_s), first_s + 30)
            row = record.components.index(component)
            observed = record.between(start_s, end_s)[row]
            noise_rms = record.noise_rms(_travel_time_s(initial, station_id, "P") - _LEAD_S)[row]
            if reason := _rejection_reason(observed, noise_rms):
                left_out.append((station_id, wave, reason))
            else:
                data = InversionWindow(wave, station_index, record.is_calibrated, observed)
                windows.append(FitWindow(station_id, start_s, data))
    return windows, left_out


def _rejection_reason(observed: FloatArray, noise_rms: float) -> str:
    if not (len(observed) and np.isfinite(observed).all()):
        return "the record has a gap, or ends too soon"
    signal_rms = float(np.sqrt(np.convolve(observed**2, np.ones(30) / 30).max()))
    if signal_rms == 0:
        return "the record is flat"
    return "it is hardly above the noise" if signal_rms < _MIN_SNR * noise_rms else ""


def _travel_time_s(predictions: Predictions, station_id: str, phase: str) -> float:
    time_ns = predictions.first_ns(station_id, phase)
    return np.nan if time_ns is None else (time_ns - predictions.origin.time_ns) / NS_PER_S


def at_depth(initial: Predictions, depth_km: float) -> Predictions:
    """Return the predictions for another depth and the same origin time."""
    return Predictions(initial.model, replace(initial.origin, depth_km=depth_km), initial.coordinates)


def at_depth_keeping_p(initial: Predictions, depth_km: float) -> Predictions:
    """Return the predictions for another depth, with the origin time that leaves the P arrivals where they were."""
    moved = at_depth(initial, depth_km)
    shifts_s = [_travel_time_s(initial, key, "P") - _travel_time_s(moved, key, "P") for key in initial.coordinates]
    shift_ns = seconds_to_ns(float(np.nan_to_num(np.nanmedian(shifts_s))))
    origin = replace(moved.origin, time_ns=initial.origin.time_ns + shift_ns)
    return Predictions(initial.model, origin, initial.coordinates)


def elementary_seismograms(
    windows: Sequence[FitWindow], initial: Predictions, depth_km: float, band: Filter, margin: int
) -> tuple[list[FloatArray], float]:
    """Return each window's seismograms for the elementary tensors, and the source's delay after the origin time.

    They are for a step of 1 N m, and have `margin` more samples at each end. The source is delayed so that its P
    arrives when that of the initial origin does.
    """
    station_ids = list(dict.fromkeys(window.station_id for window in windows))
    field = wavefield(at_depth(initial, depth_km), station_ids, _PHASES)
    first_s = np.full(len(station_ids), np.inf)
    np.minimum.at(first_s, field.rays.distance_index, field.time_s)
    delay_s = float(np.nanmedian([_travel_time_s(initial, key, "P") for key in station_ids] - first_s))
    motions, by_window = np.array([field.motion(tensor) for tensor in ELEMENTARY_TENSORS]), {}
    for wave, component in (("P", 0), ("SH", 2)):
        of_wave = {window.station_id: window for window in windows if window.data.wave == wave}
        starts_s = np.array([of_wave[key].start_s if key in of_wave else 0.0 for key in station_ids]) - margin - delay_s
        count = max((len(window.data.observed) for window in of_wave.values()), default=1) + 2 * margin
        samples = field.displacement(motions[:, component], 0.0, starts_s, 1.0, count, partial(band_response, band))
        for key, window in of_wave.items():
            length = len(window.data.observed) + 2 * margin
            by_window[window] = samples[station_ids.index(key), :, :length].astype(float)
    return [by_window[window] for window in windows], delay_s


def with_source_duration(seismograms: Sequence[FloatArray], duration_s: float) -> list[FloatArray]:
    """Return the seismograms of a step convolved with a triangular moment rate that is centred on the step."""
    convolved = []
    for samples in seismograms:
        count = samples.shape[1] + int(duration_s) + 8
        frequency_hz = np.arange(count // 2 + 1, dtype=float) / count
        spectra = np.fft.rfft(samples, count) * triangle_spectrum(frequency_hz, duration_s)
        convolved.append(np.fft.irfft(spectra, count)[:, : samples.shape[1]])
    return convolved
