"""The strongest wave near a time: whether it is real, what it shows of the stations, and the weaker waves beside it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import BoolArray
from phaselens_engine.beamforming.candidates import (
    WaveCandidates,
    is_same_direction,
    is_same_lobe,
    is_significant,
    shares_samples,
)
from phaselens_engine.beamforming.geometry import MIN_STATIONS, ArrayGeometry, Wavefront
from phaselens_engine.beamforming.signals import BandSignals, running_mean
from phaselens_engine.beamforming.stacks import slant_stack
from phaselens_engine.beamforming.station_faults import StationFaults, find_station_faults
from phaselens_engine.beamforming.wavefront_fit import FittedWave, fit_wave

VERY_COHERENT = 0.8
_MIN_STATIONS_FOR_STATICS = 8
_SAME_DIRECTION_TRIALS = 1 / 30
"""About what share of a search's trials lie along one back-azimuth."""


@dataclass(frozen=True, slots=True, eq=False)
class StrongestWave:
    """The strongest wave near a time.

    Attributes:
        wave: The wave.
        is_real: Whether it is more coherent than chance allows. If not, no faults or static delays follow from it.
        may_skip_cycles: Whether only its onset shows it to be real, so that stations may be a cycle off.
        faults: What it shows to be wrong at each station.
        geometry: The array, with the stations' delays after its wavefront as their static delays.
        signals: The signals, with those of the reversed stations inverted.
    """

    wave: FittedWave
    is_real: bool
    may_skip_cycles: bool
    faults: StationFaults
    geometry: ArrayGeometry
    signals: BandSignals

    @classmethod
    def judge(
        cls,
        signals: BandSignals,
        geometry: ArrayGeometry,
        wave: FittedWave,
        static_s: float,
        trials: float,
        searched: WaveCandidates | None,
    ) -> "StrongestWave":
        """Judge a wave that is the best of so many trials. `searched` has the other peaks, if a search found it.

        Leaving out the stations that merely disagree would make noise look coherent, so they count in the judgement.
        """
        faults = find_station_faults(signals, wave.onset_s + geometry.delays_s(wave.wavefront), wave.length_s, static_s)
        unreal = cls(wave, False, False, StationFaults.of_gaps(faults.has_gap), geometry, signals)
        is_counted, signed = ~faults.has_gap & (faults.offset_s == 0), signals.with_signs(faults.signs)
        present, counted = int((~faults.has_gap).sum()), int(is_counted.sum())
        # Among the many slownesses of a search, some fit any five or so stations that have the same waveform.
        least = max(4, 0.6 * present) if searched and counted < present else MIN_STATIONS
        if counted < least or faults.is_usable.sum() < max(MIN_STATIONS, present / 2):
            return unreal
        used, layout = signed.subset(is_counted), geometry.subset(is_counted)
        mended = fit_wave(used, layout, wave.wavefront, wave.peak_s, wave.length_s)
        choices = math.comb(present, int(faults.is_reversed.sum())) * math.comb(present, counted)
        is_distinct = searched is None or searched.is_above_chance(mended)
        if not (
            (is_distinct or mended.has_common_onset) and is_significant(mended, counted, trials * min(choices, 10**30))
        ):
            return unreal
        statics_s = np.zeros(len(geometry))
        if counted >= _MIN_STATIONS_FOR_STATICS:
            statics_s[is_counted] = mended.residuals_s * ~faults.is_unlike[is_counted]
        return cls(
            wave,
            True,
            not is_distinct and mended.coherence < VERY_COHERENT,
            faults,
            geometry.with_statics(statics_s),
            signed,
        )

    def _usable(self) -> tuple[BandSignals, ArrayGeometry]:
        return self.signals.subset(self.faults.is_usable), self.geometry.subset(self.faults.is_usable)

    def wave_near(self, wavefront: Wavefront, time_s: float) -> FittedWave:
        """Return the wave that is large and coherent near a slowness and a time, which may be its onset or its peak."""
        signals, geometry = self._usable()
        sigma_s = max(2.0, signals.period_s)
        offsets_s = np.arange(-2 * sigma_s, 3 * sigma_s, signals.step_s)
        windows = signals.windows(time_s + offsets_s[0] + geometry.delays_s(wavefront), len(offsets_s))
        roots = windows / np.sqrt(np.abs(windows) + 1e-20)
        power = running_mean(np.abs(roots.mean(axis=0)) ** 2, signals.count(1))
        nearness = np.exp(-0.5 * ((offsets_s - signals.period_s / 2) / sigma_s) ** 2)
        return fit_wave(signals, geometry, wavefront, time_s + float(offsets_s[(power * nearness).argmax()]))

    def real_waves(self, searched: WaveCandidates, span_s: tuple[float, float], trials: float) -> list[FittedWave]:
        """Return this wave and the real ones among the search's others and the peaks along its back-azimuth.

        A weak wave may be lost among the search's side lobes, and yet be clear once the static delays are removed.
        """
        if not self.is_real:
            return [self.wave]
        (signals, geometry), front = self._usable(), self.wave.wavefront
        stack = slant_stack(signals, geometry, front, span_s)
        starts = [(wave.wavefront, wave.peak_s) for wave in searched.waves[1:] if self._is_plausible(wave)]
        starts += [
            (front.steered(stack.slowness_s_per_deg[row]), span_s[0] + at * stack.step_s) for row, at in stack.peaks
        ]
        real = [replace(self.wave, amplitude=fit_wave(signals, geometry, front, self.wave.peak_s).amplitude)]
        for wave in sorted((fit_wave(signals, geometry, *start) for start in starts), key=lambda wave: -wave.strength):
            is_new = not any(shares_samples(wave, other, geometry, signals.period_s) for other in real)
            if is_new and self.confirms(wave, searched, trials):
                real.append(wave)
        return real

    def _is_plausible(self, wave: FittedWave) -> bool:
        """Tell whether a wave comes from the same source as this one, or else has a clear onset of its own."""
        return is_same_direction(wave.wavefront, self.wave.wavefront) or wave.has_common_onset

    def confirms(self, wave: FittedWave, searched: WaveCandidates, trials: float) -> bool:
        """Tell whether a wave that was fitted with the static delays is real too."""
        trials *= _SAME_DIRECTION_TRIALS if is_same_direction(wave.wavefront, self.wave.wavefront) else 1
        is_distinct = (
            searched.is_above_chance(wave)
            or is_same_lobe(wave.wavefront, self.wave.wavefront, self.geometry, self.signals.period_s)
            or (wave.has_common_onset and wave.coherence >= searched.chance)
        )
        return (
            self._is_plausible(wave) and is_distinct and is_significant(wave, int(self.faults.is_usable.sum()), trials)
        )

    def is_same(self, wave: FittedWave) -> bool:
        """Tell whether a wave is this one, fitted again."""
        layout = self.geometry, self.signals.period_s
        return shares_samples(wave, self.wave, *layout) and is_same_lobe(wave.wavefront, self.wave.wavefront, *layout)

    def hides(self, wave: FittedWave) -> BoolArray:
        """Tell at which stations this wave arrives within the window of another, or just before it."""
        if self.is_same(wave):
            return np.zeros(len(self.geometry), bool)
        later_s = self.geometry.delays_s(self.wave.wavefront) - self.geometry.delays_s(wave.wavefront)
        later_s += self.wave.onset_s - wave.onset_s
        return np.asarray((later_s > -self.signals.period_s) & (later_s < 0.75 * wave.length_s))
