"""The waves among the peaks of a search: which are real, and which of them a given time means."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.search import BeamPeaks
from phaselens_engine.beamforming.signals import BandSignals
from phaselens_engine.beamforming.wavefront_fit import FittedWave, fit_wave

_MAX_FALSE_ALARM = 1e-4
"""It is low, since fitting the wavefront and the window adds trials that cannot be counted."""
_MAX_FALSE_ALARM_AT_ONSET = 0.01
OVERLAP_PERIODS = 1.25
"""Two waves that reach a station within so many periods are made of the same samples there."""
_ODDS_OVER_CHANCE = 1.7
_RIVALS, _DISTINCT, _ASIDE = 6, 10, 6
"""How many peaks are fitted: the highest, then those that overlap none, and then those from other directions."""
_MAX_PEAKS, _ONSETS = 600, 4


@dataclass(frozen=True, slots=True)
class WaveCandidates:
    """The fitted peaks of a search.

    Attributes:
        waves: Those that are made of samples of their own, the strongest first.
        side_lobes: Others, each with the wave whose samples it shares.
        chance: The highest coherence from a direction other than the strongest wave's. A coda is far more coherent
            by chance than noise is, since every station has much the same wave train.
    """

    waves: list[FittedWave]
    side_lobes: list[tuple[FittedWave, FittedWave]]
    chance: float

    def is_above_chance(self, wave: FittedWave) -> bool:
        """Tell whether a wave is clearly more coherent than the peaks from other directions."""
        return wave.coherence * (1 - self.chance) > _ODDS_OVER_CHANCE * self.chance * (1 - wave.coherence)

    def has_rival(self, wave: FittedWave) -> bool:
        """Tell whether one of a wave's side lobes is about as strong as it is."""
        least = (0.98 - 0.3 * (1 - wave.coherence)) * wave.strength
        return any(main.wavefront == wave.wavefront and lobe.strength > least for lobe, main in self.side_lobes)


def fit_candidates(
    signals: BandSignals, geometry: ArrayGeometry, peaks: BeamPeaks, onsets: BeamPeaks | None
) -> WaveCandidates:
    """Fit the most promising peaks, of which there must be at least one, and tell waves from their side lobes.

    `onsets` are the peaks of a search on the growth of the envelopes, which is coarse but has no side lobes.
    """
    period_s, slowness = signals.period_s, peaks.slowness[:_MAX_PEAKS]
    times_s = peaks.time_s[:_MAX_PEAKS, None] + geometry.plane_delays_s(slowness)
    is_open, is_covered = np.ones(len(times_s), bool), np.zeros(len(times_s), bool)
    fitted: list[FittedWave] = []

    def fit(index: int) -> None:
        start = Wavefront(*slowness[index].tolist())
        fitted.append(fit_wave(signals, geometry, start, float(peaks.time_s[index])))
        apart_s = times_s - times_s[index]
        overlaps = (np.abs(apart_s) < OVERLAP_PERIODS * period_s).mean(axis=1) > 0.5
        is_covered[overlaps] = True
        is_open[overlaps & (apart_s.std(axis=1) < 0.3 * period_s)] = False

    for attempt in range(_RIVALS + _DISTINCT):
        if (is_wanted := is_open & ~(is_covered & (attempt >= _RIVALS))).any():
            fit(int(is_wanted.argmax()))
    for vector, time_s in zip(onsets.slowness[:_ONSETS], onsets.time_s, strict=False) if onsets else ():
        fitted.append(fit_wave(signals, geometry, Wavefront(*vector.tolist()), float(time_s) + period_s / 2))
    main = max(fitted, key=lambda wave: wave.strength).wavefront

    def is_aside(front: Wavefront) -> bool:
        return not is_same_direction(front, main) and not is_same_lobe(front, main, geometry, 2 * period_s)

    stop = len(fitted) + _ASIDE
    for index in np.flatnonzero(is_open).tolist():
        if len(fitted) < stop and is_open[index] and is_aside(Wavefront(*slowness[index].tolist())):
            fit(index)

    waves, side_lobes = list[FittedWave](), list[tuple[FittedWave, FittedWave]]()
    for wave in sorted(fitted, key=lambda wave: -wave.strength):
        stronger = next((other for other in waves if shares_samples(wave, other, geometry, period_s)), None)
        if stronger is None:
            waves.append(wave)
        elif not is_same_lobe(wave.wavefront, stronger.wavefront, geometry, period_s):
            side_lobes.append((wave, stronger))
    return WaveCandidates(waves, side_lobes, max((w.coherence for w in fitted if is_aside(w.wavefront)), default=0))


def is_same_direction(first: Wavefront, second: Wavefront) -> bool:
    """Tell whether two waves may come from one source. A steep wave's direction is only roughly known."""
    turn = math.radians(first.back_azimuth_deg - second.back_azimuth_deg)
    slowness = min(first.slowness_s_per_deg, second.slowness_s_per_deg)
    return 2 * abs(math.sin(turn / 2)) * slowness < 0.3 + 0.15 * slowness


def is_same_lobe(first: Wavefront, second: Wavefront, geometry: ArrayGeometry, period_s: float) -> bool:
    """Tell whether two wavefronts are too alike for the array to tell apart at a period."""
    return bool(np.std(geometry.delays_s(first) - geometry.delays_s(second)) < 0.25 * period_s)


def shares_samples(wave: FittedWave, other: FittedWave, geometry: ArrayGeometry, period_s: float) -> bool:
    """Tell whether two waves begin or peak together at most stations."""
    apart_s = geometry.delays_s(wave.wavefront) - geometry.delays_s(other.wavefront)
    off_s = np.minimum(np.abs(apart_s + wave.onset_s - other.onset_s), np.abs(apart_s + wave.peak_s - other.peak_s))
    return bool((off_s < OVERLAP_PERIODS * period_s).mean() > 0.5)


def is_significant(wave: FittedWave, stations: int, trials: float) -> bool:
    """Tell whether incoherent noise would seldom reach a wave's coherence in so many trials.

    The semblance of noise has a beta distribution, whose tail is taken from its density and its rate of decay. Where
    the stations have a common onset, that tells the time and the slowness, and only one trial remains.
    """
    a, b = wave.degrees_of_freedom, wave.degrees_of_freedom * (stations - 1)
    x = min(max(wave.coherence, 1e-9), 1 - 1e-9)
    decay = b / (1 - x) - (a - 1) / x
    if decay <= 0:
        return False
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    tail = math.exp((a - 1) * math.log(x) + (b - 1) * math.log1p(-x) - log_beta) / decay
    return trials * tail < _MAX_FALSE_ALARM or (wave.has_common_onset and tail < _MAX_FALSE_ALARM_AT_ONSET)


def odds_of_being_meant(
    wave: FittedWave, geometry: ArrayGeometry, time_s: float, station: ArrayGeometry | None, period_s: float
) -> float:
    """Return how likely a reader is to give a time for a wave, who sooner reads a large and sudden one.

    With no station named, the time is as likely to be that at the reference point as at one of the stations.
    """
    late_s: FloatArray = time_s - wave.onset_s - np.append((station or geometry).delays_s(wave.wavefront), 0)
    off_s = late_s - np.clip(late_s, 0, 0.3 * period_s)
    precise_s, rough_s = max(0.8, 0.25 * period_s), max(4.0, period_s)
    precise = np.exp(-0.5 * (off_s / precise_s) ** 2) / precise_s
    density = 0.8 * precise + 0.2 / (1 + (off_s / rough_s) ** 2) ** 2 / rough_s
    at_time = (density[:-1].mean() + density[-1]) / 2 if station is None else density[0]
    return float(at_time * wave.amplitude * (1.0 if station else wave.suddenness))
