"""The measurement of the wave that crosses an array at about a given time: which it is, and how far to trust it.

Of bands 1.6 octaves wide, the first to be tried is the one that promises the most precise slowness, given the noise and
the scatter of times across the aperture. With few stations the growth of the envelopes is searched too, as it has no
side lobes. The errors are from a bootstrap over the stations, and are at least the formal ones.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.beamforming.candidates import fit_candidates, is_same_lobe, odds_of_being_meant
from phaselens_engine.beamforming.geometry import MIN_STATIONS, ArrayGeometry, Wavefront
from phaselens_engine.beamforming.search import BODY_WAVE_SLOWNESS, search_slowness
from phaselens_engine.beamforming.signals import ArraySpectra, BandSignals, running_mean
from phaselens_engine.beamforming.station_faults import StationFaults, gaps_at
from phaselens_engine.beamforming.strongest_wave import VERY_COHERENT, StrongestWave
from phaselens_engine.beamforming.wavefront_fit import FittedWave, fit_wave, wavefront_covariance

_MAX_BANDS = 4
_DENSE_STATIONS = 25
"""With so many stations, no side lobe is as high as the main one."""
_MIN_SNR = 3.0
_TOLERANCE_S = 12.0
"""How far the given time may be from the wave's at the nearest station."""
_NEARBY_TRIALS = 100
"""About how many independent slownesses and times lie near a given one."""
_WEAKER_PERIODS = 2.0
"""The length of the window of a wave beside a stronger one, which is short to keep that one out."""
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
        is_hidden: Whether a stronger wave overlaps this one at each station.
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
    is_hidden: BoolArray
    signals: BandSignals
    is_coherent: bool
    problem: str
    lowest_hz: float
    others: tuple[FittedWave, ...] = ()


def find_wave(spectra: ArraySpectra, geometry: ArrayGeometry, request: WaveRequest) -> WaveMeasurement | None:
    """Measure the wave that is meant, in the first of the most promising bands that gives a reliable result.

    The result is None if the records are too short or too coarsely sampled for any band, or too few have samples.
    """
    reach_s = _TOLERANCE_S + 0.5 * BODY_WAVE_SLOWNESS * geometry.radius_deg
    span_s = request.time_s - reach_s, request.time_s + reach_s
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
    vectors, weights = [front.vector], [np.linalg.inv(found.covariance[:2, :2])]
    lowest_hz = found.lowest_hz
    for factor in (1.6, 2.5, 4.0):
        band_hz = round(found.signals.band_hz[0] / factor, 4), found.signals.band_hz[1] / factor
        signals = spectra.in_band(band_hz, span_s).with_signs(found.faults.signs).subset(rows)
        lower = fit_wave(signals, layout, front, wave.peak_s + 0.5 * (signals.period_s - found.signals.period_s))
        is_whole = not gaps_at(signals, lower.onset_s + layout.delays_s(front), lower.length_s).any()
        is_clear = _beam_snr(signals, layout, lower) > 2 * _MIN_SNR
        if not (is_whole and is_clear and lower.coherence > max(VERY_COHERENT, wave.coherence)):
            continue
        covariance = wavefront_covariance(lower, layout, signals.period_s)[:2, :2]
        apart = lower.wavefront.vector - front.vector
        if apart @ np.linalg.solve(covariance + found.covariance[:2, :2], apart) < 3**2:
            vectors.append(lower.wavefront.vector)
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
    tolerance_s, static_s = max(_TOLERANCE_S, 1.5 * period_s), geometry.static_s * request.static_factor
    place = geometry.of_point(*geometry.reference) if request.near else request.station
    present = signals.subset(has_samples), geometry.subset(has_samples)
    peaks = search_slowness(*present, request.time_s, tolerance_s, place)
    if not len(peaks.time_s):
        return None
    is_sparse = has_samples.sum() < _DENSE_STATIONS
    onsets = search_slowness(present[0].growth(), present[1], request.time_s, tolerance_s, place) if is_sparse else None
    searched = fit_candidates(signals, geometry, peaks, onsets)
    strongest = StrongestWave.judge(signals, geometry, searched.waves[0], static_s, peaks.trials, searched)
    if request.near:
        wave = strongest.wave_near(request.near, request.time_s)
        if not strongest.is_real:
            strongest = StrongestWave.judge(signals, geometry, wave, static_s, _NEARBY_TRIALS, None)
        is_real = strongest.is_real and (wave is strongest.wave or strongest.confirms(wave, searched, _NEARBY_TRIALS))
        return _finish(signals, geometry, wave, request, strongest, is_real=is_real)

    reach_s = tolerance_s + 2 * period_s + float(np.abs(geometry.delays_s(strongest.wave.wavefront)).max())
    real = strongest.real_waves(searched, (request.time_s - reach_s, request.time_s + reach_s), peaks.trials)
    odds = {wave: odds_of_being_meant(wave, geometry, request.time_s, place, period_s) for wave in real}
    chosen, *rest = sorted(real, key=lambda wave: -odds[wave])
    result = _finish(signals, geometry, chosen, request, strongest, is_real=strongest.is_real)
    if result is None:
        return None
    others: list[FittedWave] = []
    for wave in (wave for wave in rest if odds[wave] > 0.1 * odds[chosen]):
        if not any(is_same_lobe(wave.wavefront, seen.wavefront, geometry, period_s) for seen in (chosen, *others)):
            others.append(wave)
    is_ambiguous = result.problem in ("", "unresolved") and searched.has_rival(chosen)
    return replace(result, others=tuple(others), problem="side lobe" if is_ambiguous else result.problem)


def _finish(
    signals: BandSignals,
    geometry: ArrayGeometry,
    wave: FittedWave,
    request: WaveRequest,
    strongest: StrongestWave,
    *,
    is_real: bool,
) -> WaveMeasurement | None:
    """Fit a wave again without the faulty stations, and judge it. The result is None if too few stations are left.

    The static delays stay in the data here, so that the errors allow for them.
    """
    is_weaker = not strongest.is_same(wave)
    length_s = request.length_s or (_WEAKER_PERIODS * signals.period_s if is_weaker else None)
    has_gap = gaps_at(signals, wave.onset_s + geometry.delays_s(wave.wavefront), length_s or wave.length_s)
    faults = replace(strongest.faults, has_gap=has_gap)
    if faults.is_usable.sum() < MIN_STATIONS:
        return None
    used, layout = signals.with_signs(faults.signs).subset(faults.is_usable), geometry.subset(faults.is_usable)
    wave = fit_wave(used, layout, wave.wavefront, wave.peak_s, length_s, (wave.onset_s if is_weaker else None))
    least_scatter_s = max(geometry.static_s, 0.2 * signals.period_s) if strongest.may_skip_cycles else 0.0
    covariance = wavefront_covariance(wave, layout, signals.period_s, least_scatter_s)
    snr = _beam_snr(used, layout, wave)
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
    statics_s, is_hidden = strongest.geometry.statics_s, strongest.hides(wave)
    return WaveMeasurement(
        wave, covariance, snr, faults, statics_s, is_hidden, signals, is_coherent, problem, signals.band_hz[0]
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
