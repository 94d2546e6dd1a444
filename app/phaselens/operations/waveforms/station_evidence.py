"""One station's records against the prediction: how large they are, and which way round and when they fit it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens.operations.waveforms.long_period import START_S, LongPeriod
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.signal import correlations

MOST_SHIFT_S = 300
SHIFTS_S = np.arange(-MOST_SHIFT_S, MOST_SHIFT_S + 1.0)
TURNS_DEG = np.arange(-180, 180, 5.0)

_SCATTERED = 0.1
"""Of the predicted energy, which a channel has even on a node."""
_RAYLEIGH_KM_S = (4.1, 3.0)
_RAYLEIGH_WEIGHT = 0.8
_WELL_BEFORE_S = 60


class Wave(NamedTuple):
    start_s: float
    end_s: float
    weight: float
    stray_s: float
    """How far the Earth puts it from its prediction, as a standard deviation."""


class Levels(NamedTuple):
    """Each channel's root mean square: over the body waves, as recorded and as predicted, and before them."""

    recorded: FloatArray
    predicted: FloatArray
    noise: FloatArray

    @property
    def is_clear(self) -> BoolArray:
        return np.asarray(~(self.recorded < 2 * self.noise))

    @property
    def ratio(self) -> FloatArray:
        """Recorded over predicted; no more than an upper bound where the waves are not clear of the noise."""
        return np.asarray(self.recorded / (self.predicted + 1e-300))


@dataclass(frozen=True, slots=True, eq=False)
class Comparison:
    record: LongPeriod
    predicted: FloatArray
    """Z, R and T, on the record's samples."""
    waves: tuple[Wave, ...]
    distance_km: float

    @property
    def first_s(self) -> float:
        return self.waves[0].start_s

    @property
    def holds_the_onset(self) -> BoolArray:
        """For each channel. The end of a gap there would pass for a late first wave."""
        around = self.record.between(self.first_s - _WELL_BEFORE_S, self.waves[0].end_s)
        return np.asarray(np.isfinite(around).all(axis=1))

    def rises(self) -> FloatArray:
        """For each channel, its strongest 100 s against the noise before the first wave."""
        power = np.nan_to_num(self.record.between(self.first_s, np.inf)) ** 2
        strongest = np.array([np.convolve(row, np.ones(100) / 100).max() if len(row) else 0.0 for row in power])
        return np.asarray(np.sqrt(strongest) / np.maximum(self.record.noise(self.first_s - _WELL_BEFORE_S), 1e-300))

    def follows(self) -> FloatArray:
        """For each channel, how its envelope goes with that of the clearest. Bursts of noise rise too, but alone."""
        power = np.nan_to_num(self.record.samples) ** 2
        envelopes = np.sqrt(power[:, : power.shape[1] // 100 * 100].reshape(len(power), -1, 100).mean(axis=2))
        envelopes = np.sqrt(envelopes[:, envelopes.any(axis=0)])
        envelopes -= envelopes.mean(axis=1, keepdims=True) if envelopes.size else 0
        units = envelopes / (np.linalg.norm(envelopes, axis=1, keepdims=True) + 1e-300)
        return np.asarray(units @ units[np.nan_to_num(self.rises()).argmax()])

    def levels(self, shift_s: float = 0.0, turn_deg: float | None = None) -> Levels:
        """Until it is known how far the horizontals are turned, each is held to the mean of the two."""
        start_s, end_s = self.first_s, max(wave.end_s for wave in self.waves)
        seen = self.record.between(start_s + shift_s, end_s + shift_s)
        due = self.predicted[:, round(start_s) - START_S :][:, : seen.shape[1]]
        is_there = np.isfinite(seen[:, : due.shape[1]])
        count = np.where(is_there.sum(axis=1) > 30, is_there.sum(axis=1), np.nan)
        up, radial, transverse = self.record.along.T
        cosine, sine = np.cos(np.radians(turn_deg or 0)), np.sin(np.radians(turn_deg or 0))
        own = (np.array([up, radial * cosine - transverse * sine, transverse * cosine + radial * sine]).T @ due) ** 2
        is_vague = np.isnan(up) | ((np.abs(up) < 0.7) & (turn_deg is None))
        own[is_vague] = (due[1:] ** 2).mean(axis=0)
        expected = ((own + _SCATTERED * (due**2).sum(axis=0)) * is_there).sum(axis=1) / count
        noise = self.record.noise(start_s + min(shift_s, 0) - _WELL_BEFORE_S)
        return Levels(np.sqrt(np.nansum(seen**2, axis=1) / count), np.sqrt(expected), noise)

    def first_wave_fits(self) -> FloatArray | None:
        """On the vertical, the correlation at each shift."""
        first, stop = (round(at_s) - START_S for at_s in self.waves[0][:2])
        for samples in self.record.samples[self.record.along[:, 0] > 0.9]:
            around = np.pad(np.nan_to_num(samples), MOST_SHIFT_S)[first : stop + 2 * MOST_SHIFT_S]
            return correlations(self.predicted[0, first:stop], around)[0][::-1]
        return None

    def scores(self, factors: FloatArray) -> FloatArray:
        """How well the records fit, once each channel is multiplied by its factor; 0 leaves one out.

        The shape is (vertical as stated or reversed, horizontals as stated or mirrored, turn, shift). Each wave adds
        -ln(1 - r²), with its sign, at the lag near the shift that suits it best.
        """
        seen, known = self._motion(factors)
        total = np.zeros((2, 2, len(TURNS_DEG), len(SHIFTS_S)), np.float32)
        for wave in self.waves:
            total += wave.weight * _near_each_shift(self._fits(seen, known, wave), wave.stray_s)
        rayleigh = _RAYLEIGH_WEIGHT * _evidence(self._rayleigh(seen))[:, None, :, None]
        return np.asarray(total + rayleigh + self._onset(seen[0] if known[0, 0] > 0.5 else seen[1]))

    def _motion(self, factors: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Z, R and T by the stated orientations; and the projection on the directions that the channels cover."""
        used = (factors > 0) & np.isfinite(self.record.along).all(axis=1) & self.holds_the_onset
        inverse = np.linalg.pinv(self.record.along[used], rcond=0.2)
        return inverse @ np.nan_to_num(self.record.samples[used] * factors[used, None]), inverse @ self.record.along[
            used
        ]

    def _fits(self, seen: FloatArray, known: FloatArray, wave: Wave) -> FloatArray:
        """Of the vertical, of the horizontals together, which shows a turn, and of T alone, which shows a mirror."""
        first, stop = (round(at_s) - START_S for at_s in (wave.start_s, wave.end_s))
        due = known @ self.predicted[:, first:stop]
        padded = np.pad(seen, ((0, 0), (MOST_SHIFT_S, MOST_SHIFT_S)))[
            :, first : first + due.shape[1] + 2 * MOST_SHIFT_S
        ]
        slid = sliding_window_view(padded, due.shape[1], axis=1)
        own, cross, ours = (
            np.einsum("ilt,jlt->ijl", slid, slid),
            np.einsum("ilt,jt->ijl", slid, due),
            (due**2).sum(axis=1),
        )
        # A component on which little is due says little.
        counts = ours / (ours + _SCATTERED * ours.sum() + 1e-300)
        cosine, sine = (f(np.radians(TURNS_DEG))[:, None] for f in (np.cos, np.sin))
        upright = counts[0] * _evidence(cross[0, 0] / (np.sqrt(own[0, 0] * ours[0]) + 1e-300))
        on_r, on_t = cosine * cross[1, 1] - sine * cross[2, 1], cosine * cross[2, 2] + sine * cross[1, 2]
        level = np.sqrt((own[1, 1] + own[2, 2]) * (ours[1] + ours[2])) + 1e-300
        power_t = np.maximum(sine**2 * own[1, 1] + 2 * sine * cosine * own[1, 2] + cosine**2 * own[2, 2], 0)
        across = 0.7 * counts[2] * _evidence(np.clip(on_t / (np.sqrt(power_t * ours[2]) + 1e-300), -1, 1))
        level_fits = [counts[1:].max() * _evidence((on_r + hand * on_t) / level) + hand * across for hand in (1, -1)]
        return np.array([[up * upright + fit for fit in level_fits] for up in (1, -1)], np.float32)

    def _onset(self, samples: FloatArray) -> FloatArray:
        """For each shift, how much the first wave stands out from what is just before it: nothing comes earlier."""
        wave, energy = self.waves[0], np.append(0, np.cumsum(np.pad(samples, MOST_SHIFT_S + 100) ** 2))
        at = round(wave.start_s) - START_S + 100 + np.arange(len(SHIFTS_S)) + 4
        length = min(round(0.6 * (wave.end_s - wave.start_s)), 100)
        before, after = energy[at] - energy[at - length], energy[np.minimum(at + length, len(energy) - 1)] - energy[at]
        return np.asarray(0.3 * np.log(np.clip(after / (before + 1e-300), 1, 400)) * (before > 0))

    def _rayleigh(self, seen: FloatArray) -> FloatArray:
        """Its radial motion is a quarter of a cycle ahead of the vertical, whatever the source; shape (sign, turn)."""
        first, stop = (round(self.distance_km / speed) - START_S for speed in _RAYLEIGH_KM_S)
        ahead = np.fft.irfft(1j * np.fft.rfft(seen[0]), seen.shape[1])[first : stop + 60]
        radial, transverse = seen[1:, first : stop + 60]
        size = np.sqrt((ahead @ ahead) * (radial @ radial + transverse @ transverse)) + 1e-300
        turns = np.radians(TURNS_DEG)
        return np.outer([1, -1], (np.cos(turns) * (ahead @ radial) - np.sin(turns) * (ahead @ transverse)) / size)


def _evidence(correlation: FloatArray) -> FloatArray:
    return np.asarray(-np.sign(correlation) * np.log1p(-0.95 * correlation.astype(np.float32) ** 2))


def _near_each_shift(evidence: FloatArray, stray_s: float) -> FloatArray:
    best = evidence.copy()
    for lag in range(1, int(2 * stray_s) + 1):
        cost = np.float32(0.15 * (lag / stray_s) ** 2)
        np.maximum(best[..., lag:], evidence[..., :-lag] - cost, out=best[..., lag:])
        np.maximum(best[..., :-lag], evidence[..., lag:] - cost, out=best[..., :-lag])
    return best
