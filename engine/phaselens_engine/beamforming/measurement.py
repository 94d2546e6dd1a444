"""The measurement of the wave that crosses an array at about a given time: which it is, and how far to trust it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.candidates import (
    MAX_FALSE_ALARM,
    SUDDEN_RISE,
    WaveCandidates,
    false_alarm,
    fit_candidates,
    is_same_direction,
    is_same_lobe,
    odds_of_being_meant,
)
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.search import BODY_WAVE_SLOWNESS, search_slowness
from phaselens_engine.beamforming.signals import ArraySpectra, BandSignals, running_mean
from phaselens_engine.beamforming.station_faults import StationFaults, find_station_faults, gaps_at
from phaselens_engine.beamforming.wavefront_fit import FittedWave, fit_wave, wavefront_covariance

MIN_STATIONS = 3
_MAX_BANDS = 4
_MIN_SNR = 3.0
_VERY_COHERENT = 0.8
_NEARBY_TRIALS = 100
"""About how many independent slownesses and times lie near a given one."""
_MIN_STATIONS_FOR_STATICS = 8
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
        statics_s: Each station's delay after the wavefront of the strongest wave, which other waves share.
        signals: The signals of all the stations in the band that was used, as recorded.
        is_coherent: Whether it is a wave at all: more coherent than chance, and above the noise.
        problem: Why the direction cannot be trusted: "incoherent", "no onset", "line", "side lobe" or "unresolved".
            It is empty if there is no such reason.
        lowest_hz: The lower corner of the lowest band that has a part in the slowness.
        others: The other clear waves that the time could also have meant.
    """

    wave: FittedWave
    covariance: FloatArray
    snr: float
    faults: StationFaults
    statics_s: FloatArray
    signals: BandSignals
    is_coherent: bool
    problem: str
    lowest_hz: float
    others: tuple[FittedWave, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class _Strongest:
    """The strongest wave near the time, and what it shows of the stations."""

    wave: FittedWave
    is_real: bool
    faults: StationFaults
    statics_s: FloatArray


def search_span_s(geometry: ArrayGeometry, time_s: float) -> tuple[float, float]:
    """Return the span in which a body wave crosses the stations, if it crosses one of them at about a time."""
    reach_s = 10 + 0.5 * BODY_WAVE_SLOWNESS * geometry.radius_deg
    return time_s - reach_s, time_s + reach_s


def find_wave(spectra: ArraySpectra, geometry: ArrayGeometry, request: WaveRequest) -> WaveMeasurement | None:
    """Measure the wave that is meant, in the first of the most promising bands that gives a reliable result.

    The result is None if the records are too short or too coarsely sampled for any band, or too few have samples.
    """
    span_s = search_span_s(geometry, request.time_s)
    if request.band_hz:
        bands = [spectra.in_band(request.band_hz, span_s)]
    else:
        bands = spectra.ranked_bands(geometry, span_s, geometry.static_s * request.static_factor)
    results = []
    for signals in bands[:_MAX_BANDS]:
        if (result := _measure_in_band(signals, geometry, request)) is None:
            continue
        if not result.problem and request.near is None:
            result = _with_longer_periods(spectra, geometry, result, span_s, may_average=request.band_hz is None)
        if not result.problem or (result.problem == "line" and result.is_coherent):
            return result
        results.append(result)
    return max(results, key=lambda result: (result.problem == "unresolved", result.is_coherent), default=None)


def _with_longer_periods(
    spectra: ArraySpectra,
    geometry: ArrayGeometry,
    found: WaveMeasurement,
    span_s: tuple[float, float],
    *,
    may_average: bool,
) -> WaveMeasurement:
    """Check a wave in the lower bands in which it is very coherent, and average its slowness with theirs.

    Side lobes move with frequency, so a lower band exposes them. What the ground beneath a station does to a wave
    changes with frequency too, so the mean is steadier than any one band. The errors stay, as the bands share much.
    """
    wave, rows = found.wave, found.faults.is_usable
    layout, front = geometry.subset(rows), wave.wavefront
    vectors, weights = (
        [np.array([front.east_s_per_deg, front.north_s_per_deg])],
        [np.linalg.inv(found.covariance[:2, :2])],
    )
    lowest_hz = found.lowest_hz
    for factor in (1.6, 2.5, 4.0):
        band_hz = round(found.signals.band_hz[0] / factor, 4), found.signals.band_hz[1] / factor
        signals = spectra.in_band(band_hz, span_s).with_signs(found.faults.signs).subset(rows)
        lower = fit_wave(signals, layout, front, wave.peak_s + 0.5 * (signals.period_s - found.signals.period_s))
        is_whole = not gaps_at(signals, lower.onset_s + layout.delays_s(front), lower.length_s).any()
        if (
            not is_whole
            or lower.coherence < max(_VERY_COHERENT, wave.coherence)
            or _beam_snr(signals, layout, lower) < 2 * _MIN_SNR
        ):
            continue
        vector = np.array([lower.wavefront.east_s_per_deg, lower.wavefront.north_s_per_deg])
        covariance, apart = wavefront_covariance(lower, layout, signals.period_s)[:2, :2], vector - vectors[0]
        if apart @ np.linalg.solve(covariance + found.covariance[:2, :2], apart) < 3**2:
            vectors.append(vector)
            weights.append(np.linalg.inv(covariance))
            lowest_hz = band_hz[0]
        elif not is_same_lobe(front, lower.wavefront, layout, found.signals.period_s) and len(vectors) == 1:
            return replace(found, problem="side lobe")
    if not may_average:
        return found
    east, north = np.linalg.solve(np.sum(weights, axis=0), np.einsum("bij,bj->i", weights, vectors)).tolist()
    mean = replace(front, east_s_per_deg=east, north_s_per_deg=north)
    statics_s = found.statics_s + (geometry.delays_s(front) - geometry.delays_s(mean)) * found.statics_s.any()
    return replace(found, wave=replace(wave, wavefront=mean), statics_s=statics_s, lowest_hz=lowest_hz)


def _measure_in_band(signals: BandSignals, geometry: ArrayGeometry, request: WaveRequest) -> WaveMeasurement | None:
    has_samples, period_s = signals.snr > 0, signals.period_s
    if has_samples.sum() < MIN_STATIONS:
        return None
    tolerance_s = max(12.0, 1.5 * period_s)
    place = geometry.of_point(*geometry.reference) if request.near else request.station
    present = signals.subset(has_samples), geometry.subset(has_samples)
    peaks = search_slowness(*present, request.time_s, tolerance_s, place)
    if not len(peaks.time_s):
        return None
    found = fit_candidates(signals, geometry, peaks, request.length_s)
    strongest = _judge_strongest(signals, geometry, request, found.waves[0], found, peaks.trials)
    if request.near:
        return _measure_near(signals, geometry, request, request.near, strongest, found)

    real = [found.waves[0]]
    if strongest.is_real:
        real += [wave for wave in found.waves[1:] if _is_real(signals, geometry, wave, strongest, found, peaks.trials)]
    odds = {wave: odds_of_being_meant(wave, geometry, request.time_s, place, period_s) for wave in real}
    chosen, *rest = sorted(real, key=lambda wave: -odds[wave])
    result = _finish(signals, geometry, chosen, request, strongest, is_real=strongest.is_real)
    if result is None:
        return None
    others: list[FittedWave] = []
    for wave in (wave for wave in rest if odds[wave] > 0.1 * odds[chosen]):
        if not any(is_same_lobe(wave.wavefront, seen.wavefront, geometry, period_s) for seen in (chosen, *others)):
            others.append(wave)
    is_ambiguous = result.problem in ("", "unresolved") and found.has_rival(chosen)
    return replace(result, others=tuple(others), problem="side lobe" if is_ambiguous else result.problem)


def _measure_near(
    signals: BandSignals,
    geometry: ArrayGeometry,
    request: WaveRequest,
    near: Wavefront,
    strongest: _Strongest,
    found: WaveCandidates,
) -> WaveMeasurement | None:
    """Measure the wave that is nearest to a given wavefront. If the search found no real one, this is judged alone."""
    known = strongest.faults
    layout = geometry.with_statics(strongest.statics_s).subset(known.is_usable)
    used = signals.with_signs(known.signs).subset(known.is_usable)
    peak_s = _nearest_peak_s(used, layout.delays_s(near), request.time_s)
    wave = fit_wave(used, layout, near, peak_s, request.length_s)
    if strongest.is_real:
        is_real = _is_real(signals, geometry, wave, strongest, found, _NEARBY_TRIALS)
    else:
        strongest = _judge_strongest(signals, geometry, request, wave, None, _NEARBY_TRIALS)
        is_real = strongest.is_real
    return _finish(signals, geometry, wave, request, strongest, is_real=is_real)


def _judge_strongest(
    signals: BandSignals,
    geometry: ArrayGeometry,
    request: WaveRequest,
    wave: FittedWave,
    found: WaveCandidates | None,
    trials: float,
) -> _Strongest:
    """Find the stations' faults and static delays with a wave, and tell whether it is real.

    Leaving out the stations that merely disagree would make noise look coherent, so they count in that judgement.
    """
    starts_s, length_s = wave.window_s[0] + geometry.delays_s(wave.wavefront), wave.length_s
    faults = find_station_faults(signals, starts_s, length_s, geometry.static_s * request.static_factor)
    counted, signed = ~faults.has_gap & (faults.offset_s == 0), signals.with_signs(faults.signs)
    statics_s, present = np.zeros(len(geometry)), int((~faults.has_gap).sum())
    if faults.is_usable.sum() >= max(MIN_STATIONS, present / 2):
        mended = fit_wave(signed.subset(counted), geometry.subset(counted), wave.wavefront, wave.peak_s, length_s)
        reversals, shifts = int(faults.is_reversed.sum()), present - int(counted.sum())
        choices = math.comb(present, reversals) * math.comb(present, shifts)
        # Among the many slownesses of a search, some fit any five or so stations that have the same waveform.
        is_overdetermined = found is None or not shifts or counted.sum() >= max(4, 0.7 * present)
        is_distinct = found is None or found.is_above_chance(mended) or mended.rise > SUDDEN_RISE
        if (
            is_overdetermined
            and is_distinct
            and false_alarm(mended, int(counted.sum()), trials * choices) < MAX_FALSE_ALARM
        ):
            if counted.sum() >= _MIN_STATIONS_FOR_STATICS:
                statics_s[counted] = mended.residuals_s * ~faults.is_unlike[counted]
            return _Strongest(wave, True, faults, statics_s)
    return _Strongest(wave, False, StationFaults.of_gaps(faults.has_gap), statics_s)


def _is_real(
    signals: BandSignals,
    geometry: ArrayGeometry,
    wave: FittedWave,
    strongest: _Strongest,
    found: WaveCandidates,
    trials: float,
) -> bool:
    """Tell whether a weaker wave is real. One from the same source gains from the stations' static delays."""
    rows = strongest.faults.is_usable
    used, layout = signals.with_signs(strongest.faults.signs).subset(rows), geometry.with_statics(strongest.statics_s)
    is_kindred = is_same_direction(wave.wavefront, strongest.wave.wavefront)
    if not (is_kindred or wave.rise > SUDDEN_RISE):
        return False
    mended = fit_wave(used, layout.subset(rows), wave.wavefront, wave.peak_s, wave.length_s)
    is_coherent = false_alarm(mended, int(rows.sum()), trials / (30 if is_kindred else 1)) < MAX_FALSE_ALARM
    is_distinct = found.is_above_chance(mended) or is_same_lobe(
        wave.wavefront, strongest.wave.wavefront, geometry, signals.period_s
    )
    return is_coherent and (is_distinct or (mended.rise > SUDDEN_RISE and mended.coherence >= found.chance))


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


def _finish(
    signals: BandSignals,
    geometry: ArrayGeometry,
    wave: FittedWave,
    request: WaveRequest,
    strongest: _Strongest,
    *,
    is_real: bool,
) -> WaveMeasurement | None:
    """Fit a wave again without the faulty stations, and judge it. The result is None if too few stations are left."""
    has_gap = gaps_at(signals, wave.window_s[0] + geometry.delays_s(wave.wavefront), wave.length_s)
    faults = replace(strongest.faults, has_gap=has_gap)
    if faults.is_usable.sum() < MIN_STATIONS:
        return None
    used, layout = signals.with_signs(faults.signs).subset(faults.is_usable), geometry.subset(faults.is_usable)
    wave = fit_wave(used, layout, wave.wavefront, wave.peak_s, request.length_s)
    covariance, snr = wavefront_covariance(wave, layout, signals.period_s), _beam_snr(used, layout, wave)
    length, width = layout.principal_axes()[0]
    largest_error = math.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1])
    problems = {
        "line": width < _MIN_WIDTH * length,
        "incoherent": not is_real,
        "no onset": snr < _MIN_SNR,
        "unresolved": largest_error > max(1.5, 0.25 * wave.wavefront.slowness_s_per_deg),
    }
    problem = next((name for name, applies in problems.items() if applies), "")
    is_coherent = is_real and snr >= _MIN_SNR
    return WaveMeasurement(
        wave, covariance, snr, faults, strongest.statics_s, signals, is_coherent, problem, signals.band_hz[0]
    )


def _beam_snr(signals: BandSignals, geometry: ArrayGeometry, wave: FittedWave) -> float:
    """Return the peak amplitude of a wave's beam over the usual amplitude of the quieter part of what precedes it."""
    before, count = signals.count(30), round(wave.length_s / signals.step_s)
    windows = signals.windows(
        wave.window_s[0] - before * signals.step_s + geometry.delays_s(wave.wavefront), before + count
    )
    present = (windows != 0).sum(axis=0)
    power = running_mean(np.abs(windows.sum(axis=0)) ** 2 / np.maximum(present, 1), signals.count(2))
    noise = power[: before - signals.count(1)][present[: before - signals.count(1)] >= len(geometry) / 2]
    if len(noise) < signals.count(2):
        return 0.0
    return math.sqrt(power[before:].max() / (1.6 * np.percentile(noise, 25) + 1e-12 * power.max() + 1e-300))
