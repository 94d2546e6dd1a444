"""The measurement of the wave that crosses an array at about a given time: which it is, and how far to trust it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.search import BODY_WAVE_SLOWNESS, BeamPeaks, search_slowness
from phaselens_engine.beamforming.signals import ArraySpectra, BandSignals, running_mean
from phaselens_engine.beamforming.station_faults import StationFaults, find_station_faults
from phaselens_engine.beamforming.wavefront_fit import FittedWave, fit_wave, wavefront_covariance

MIN_STATIONS = 3
_MAX_BANDS = 4
_MAX_FALSE_ALARM = 0.01
_MIN_SNR = 3.0
_MAX_WAVES, _RIVALS, _MAX_PEAKS = 12, 6, 400
_MIN_WIDTH = 0.04
"""The ratio of an array's width to its length below which it is a line."""


@dataclass(frozen=True, slots=True)
class WaveRequest:
    """Which wave to measure, and how. Times count from the first sample.

    Attributes:
        time_s: Roughly when the wave crosses the array.
        station: The place at which that time was read; None if it may be any, or the reference point.
        near: A wavefront to start from, with `time_s` at the reference point; None to search all.
        band_hz: The band; None to choose it.
        length_s: The length of the window; None to choose it.
        static_factor: How many times as much as those of P the wave's times scatter, which is about 2.5 for S.
    """

    time_s: float
    station: ArrayGeometry | None = None
    near: Wavefront | None = None
    band_hz: tuple[float, float] | None = None
    length_s: float | None = None
    static_factor: float = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class WaveMeasurement:
    """A wave with its errors.

    Attributes:
        wave: The wave, fitted to the usable stations.
        covariance: The covariance of its wavefront's four values.
        snr: The amplitude of its beam over that of the noise before it.
        faults: What is wrong at each station.
        signals: The signals of all the stations in the band that was used, as recorded.
        is_coherent: Whether it is a wave at all: more coherent than chance, and above the noise.
        problem: Why the direction cannot be trusted: "incoherent", "no onset", "line", "side lobe" or "unresolved".
            It is empty if there is no such reason.
        others: The other clear waves that the time could also have meant.
    """

    wave: FittedWave
    covariance: FloatArray
    snr: float
    faults: StationFaults
    signals: BandSignals
    is_coherent: bool
    problem: str
    others: tuple[FittedWave, ...] = ()


def find_wave(spectra: ArraySpectra, geometry: ArrayGeometry, request: WaveRequest) -> WaveMeasurement | None:
    """Measure the wave that is meant, in the first of the most promising bands that gives a reliable result.

    The result is None if the records are too short or too coarsely sampled for any band, or too few have samples.
    """
    reach_s = 10 + 0.5 * BODY_WAVE_SLOWNESS * geometry.radius_deg
    span_s = request.time_s - reach_s, request.time_s + reach_s
    if request.band_hz:
        bands = [spectra.in_band(request.band_hz, span_s)]
    else:
        bands = spectra.ranked_bands(geometry, span_s, geometry.static_s * request.static_factor)
    results = []
    for signals in bands[:_MAX_BANDS]:
        if (result := _measure_in_band(signals, geometry, request)) is None:
            continue
        if not result.problem or (result.problem == "line" and result.is_coherent):
            return result
        results.append(result)
    return max(results, key=lambda result: (result.problem == "unresolved", result.is_coherent), default=None)


def _measure_in_band(signals: BandSignals, geometry: ArrayGeometry, request: WaveRequest) -> WaveMeasurement | None:
    has_samples = signals.snr > 0
    if has_samples.sum() < MIN_STATIONS:
        return None
    if request.near:
        peak_s = _nearest_peak_s(signals, geometry.delays_s(request.near), request.time_s)
        wave = fit_wave(signals, geometry, request.near, peak_s, request.length_s)
        return finish_measurement(signals, geometry, wave, request, trials=100)
    station = request.station
    tolerance_s = max(12.0 if station is None else 6.0, 3 * signals.period_s)
    peaks = search_slowness(
        signals.subset(has_samples), geometry.subset(has_samples), request.time_s, tolerance_s, station
    )
    waves, side_lobes = _distinct_waves(signals, geometry, peaks, request.length_s)
    if not waves:
        return None
    count = int(has_samples.sum())
    clear = [wave for wave in waves if false_alarm(wave, count, peaks.trials) < _MAX_FALSE_ALARM]
    # Once one wave is certain, far fewer trials could have produced another from the same direction.
    if clear:
        alike = (wave for wave in waves if wave not in clear and _is_same_direction(wave, clear[0]))
        clear += [wave for wave in alike if false_alarm(wave, count, peaks.trials / 100) < _MAX_FALSE_ALARM]
    odds = {
        wave: _odds_of_being_meant(wave, (clear or waves)[0], geometry, request, signals.period_s) for wave in waves
    }
    chosen = max(clear, key=odds.__getitem__) if clear else waves[0]
    result = finish_measurement(signals, geometry, chosen, request, 1 if clear else peaks.trials)
    if result is None:
        return None
    margin = 0.02 + 0.3 * (1 - chosen.coherence)
    rivals = (lobe for lobe, main in side_lobes if main is chosen)
    if result.problem in ("", "unresolved") and any(
        _strength(lobe) > (1 - margin) * _strength(chosen) for lobe in rivals
    ):
        result = replace(result, problem="side lobe")
    others: list[FittedWave] = []
    for wave in sorted(clear, key=lambda wave: -odds[wave]):
        is_new = not any(
            _is_same_lobe(wave.wavefront, seen.wavefront, geometry, signals.period_s) for seen in (chosen, *others)
        )
        if is_new and odds[wave] > 0.1 * odds[chosen]:
            others.append(wave)
    return replace(result, others=tuple(others))


def _nearest_peak_s(signals: BandSignals, delays_s: FloatArray, time_s: float) -> float:
    """Return when a beam is large and coherent near a time, which may be that of a wave's onset or of its peak."""
    sigma_s = max(2.0, signals.period_s)
    offsets_s = np.arange(-2 * sigma_s, 3 * sigma_s, signals.step_s)
    windows = signals.windows(time_s + offsets_s[0] + delays_s, len(offsets_s))
    roots = windows / np.sqrt(np.abs(windows) + 1e-20)
    power = running_mean(np.abs(roots.mean(axis=0)) ** 2, signals.count(1))
    return time_s + float(
        offsets_s[(power * np.exp(-0.5 * ((offsets_s - signals.period_s / 2) / sigma_s) ** 2)).argmax()]
    )


def _strength(wave: FittedWave) -> float:
    return wave.amplitude * wave.coherence


def _is_same_direction(wave: FittedWave, other: FittedWave) -> bool:
    """Tell whether two waves may come from one source, along the shorter or the longer arc."""
    turn = math.radians(wave.wavefront.back_azimuth_deg - other.wavefront.back_azimuth_deg)
    slowness = min(wave.wavefront.slowness_s_per_deg, other.wavefront.slowness_s_per_deg)
    return abs(math.sin(turn)) * slowness < 0.3 + 0.15 * slowness


def _is_same_lobe(first: Wavefront, second: Wavefront, geometry: ArrayGeometry, period_s: float) -> bool:
    return bool(np.std(geometry.delays_s(first) - geometry.delays_s(second)) < 0.25 * period_s)


def _distinct_waves(
    signals: BandSignals, geometry: ArrayGeometry, peaks: BeamPeaks, length_s: float | None
) -> tuple[list[FittedWave], list[tuple[FittedWave, FittedWave]]]:
    """Return the waves, the strongest first, and some of their side lobes, each with the wave that causes it.

    A peak is a side lobe if at most stations it is made of the same samples as a stronger one.
    """
    period_s = signals.period_s
    times_s = peaks.time_s[:_MAX_PEAKS, None] + geometry.plane_delays_s(peaks.slowness[:_MAX_PEAKS])
    is_open, is_covered = np.ones(len(times_s), bool), np.zeros(len(times_s), bool)
    fitted: list[FittedWave] = []
    for attempt in range(_RIVALS + _MAX_WAVES):
        if not len(waiting := np.flatnonzero(is_open & ~(is_covered & (attempt >= _RIVALS)))):
            break
        index = waiting[0]
        fitted.append(
            fit_wave(
                signals, geometry, Wavefront(*peaks.slowness[index].tolist()), float(peaks.time_s[index]), length_s
            )
        )
        apart_s = times_s - times_s[index]
        overlaps = (np.abs(apart_s) < 1.25 * period_s).mean(axis=1) > 0.5
        is_covered |= overlaps
        is_open &= ~(overlaps & (apart_s.std(axis=1) < 0.3 * period_s))

    waves: list[FittedWave] = []
    side_lobes = []
    for wave in sorted(fitted, key=_strength, reverse=True):
        main = next((other for other in waves if _shares_samples(wave, other, geometry, period_s)), None)
        if main is None:
            waves.append(wave)
        elif not _is_same_lobe(wave.wavefront, main.wavefront, geometry, period_s):
            side_lobes.append((wave, main))
    return waves, side_lobes


def _shares_samples(wave: FittedWave, other: FittedWave, geometry: ArrayGeometry, period_s: float) -> bool:
    apart_s = wave.onset_s + geometry.delays_s(wave.wavefront) - other.onset_s - geometry.delays_s(other.wavefront)
    return bool((np.abs(apart_s) < 1.25 * period_s).mean() > 0.5)


def _odds_of_being_meant(
    wave: FittedWave, strongest: FittedWave, geometry: ArrayGeometry, request: WaveRequest, period_s: float
) -> float:
    """Return how likely a reader is to give this time for a wave, who sooner reads a large and sudden one.

    With no station named, the time is as likely to be that at the reference point as at one of the stations.
    """
    delays_s = np.append((request.station or geometry).delays_s(wave.wavefront), 0)
    late_s = request.time_s - wave.onset_s - delays_s
    off_s = late_s - np.clip(late_s, 0, 0.3 * period_s)
    precise_s, rough_s = max(0.8, 0.25 * period_s), max(4.0, period_s)
    density = (
        0.8 * np.exp(-0.5 * (off_s / precise_s) ** 2) / precise_s + 0.2 / (1 + (off_s / rough_s) ** 2) ** 2 / rough_s
    )
    at_time = (density[:-1].mean() + density[-1]) / 2 if request.station is None else density[0]
    suddenness = min(1.0, wave.rise / 4)
    return float(at_time * wave.amplitude * suddenness * (1.0 if _is_same_direction(wave, strongest) else 0.2))


def false_alarm(wave: FittedWave, stations: int, trials: float) -> float:
    """Return about how often incoherent noise would reach a wave's coherence in so many trials.

    The semblance of noise has a beta distribution, whose tail is taken from its density and its rate of decay.
    """
    a, b = wave.degrees_of_freedom, wave.degrees_of_freedom * (stations - 1)
    x = min(max(wave.coherence, 1e-9), 1 - 1e-9)
    decay = b / (1 - x) - (a - 1) / x
    if decay <= 0:
        return trials
    log_density = (
        (a - 1) * math.log(x) + (b - 1) * math.log1p(-x) + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    )
    return trials * math.exp(log_density) / decay


def finish_measurement(
    signals: BandSignals, geometry: ArrayGeometry, wave: FittedWave, request: WaveRequest, trials: float
) -> WaveMeasurement | None:
    """Fit a wave again without the faulty stations, and judge it. The result is None if too few stations are left."""
    starts_s, length_s = wave.window_s[0] + geometry.delays_s(wave.wavefront), wave.window_s[1] - wave.window_s[0]
    faults = find_station_faults(signals, starts_s, length_s, geometry.static_s * request.static_factor)
    present = int((~faults.has_gap).sum())
    if present < MIN_STATIONS:
        return None
    # Leaving out the stations that disagree would make noise look coherent, so this is judged with all of them.
    signed = signals.with_signs(faults.signs)
    is_coherent = false_alarm(wave, present, trials) < _MAX_FALSE_ALARM
    if not is_coherent or faults.is_usable.sum() < max(MIN_STATIONS, present / 2):
        nothing = np.zeros(len(geometry), bool)
        faults, signed = StationFaults(faults.has_gap, nothing, np.zeros(len(geometry)), nothing), signals
    used, layout = signed.subset(faults.is_usable), geometry.subset(faults.is_usable)
    wave = fit_wave(used, layout, wave.wavefront, wave.onset_s + signals.period_s, request.length_s or length_s)
    covariance, snr = wavefront_covariance(wave, layout, signals.period_s), _beam_snr(used, layout, wave)
    length, width = layout.principal_axes()[0]
    largest_error = math.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1])
    problems = {
        "line": width < _MIN_WIDTH * length,
        "incoherent": not is_coherent,
        "no onset": snr < _MIN_SNR,
        "unresolved": largest_error > max(1.5, 0.25 * wave.wavefront.slowness_s_per_deg),
    }
    problem = next((name for name, applies in problems.items() if applies), "")
    return WaveMeasurement(wave, covariance, snr, faults, signals, is_coherent and snr >= _MIN_SNR, problem)


def _beam_snr(signals: BandSignals, geometry: ArrayGeometry, wave: FittedWave) -> float:
    """Return the peak amplitude of a wave's beam over the usual amplitude of the quieter part of what precedes it."""
    before, count = signals.count(30), round((wave.window_s[1] - wave.window_s[0]) / signals.step_s)
    windows = signals.windows(
        wave.window_s[0] - before * signals.step_s + geometry.delays_s(wave.wavefront), before + count
    )
    present = (windows != 0).sum(axis=0)
    power = running_mean(np.abs(windows.sum(axis=0)) ** 2 / np.maximum(present, 1), signals.count(2))
    noise = power[: before - signals.count(1)][present[: before - signals.count(1)] >= len(geometry) / 2]
    if len(noise) < signals.count(2):
        return 0.0
    return math.sqrt(power[before:].max() / (1.6 * np.percentile(noise, 25) + 1e-12 * power.max() + 1e-300))
