"""The comparison of one station's records with synthetics, in amplitude, polarity, rotation and time."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.jobs import Progress
from phaselens.operations.waveforms.long_period import (
    END_S,
    START_S,
    LongPeriodRecord,
    band_response,
    central_period_s,
    long_period_record,
)
from phaselens.processing.prediction.synthesizer import SURFACE_WAVES_KM_S, Synthesizer, terms_of_phase, wavefield
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.motion import Wavefield
from phaselens_engine.signal import correlations

_MAX_SHIFT_S = 300
SHIFTS_S = np.arange(-_MAX_SHIFT_S, _MAX_SHIFT_S + 1.0)
"""The clock errors that are tried."""
ROTATIONS_DEG = np.arange(-180, 180, 5.0)
"""The misorientations of the horizontals that are tried, clockwise."""

_SCATTERED_FRACTION = 0.1
"""The fraction of the predicted energy that a channel records even on a node."""
_RAYLEIGH_KM_S = (4.1, 3.0)
_RAYLEIGH_WEIGHT = 0.8
TRIPLICATIONS_END_KM = 2800
_CORE_CAUSTIC_KM = 15_000
_BODY_WAVES = {
    "P": (1.0, 2.0),
    "PKP": (0.7, 2.5),
    "PP": (0.5, 4.0),
    "S": (0.8, 4.0),
    "SKS": (0.5, 4.0),
    "PS": (0.3, 5.0),
    "SS": (0.3, 5.0),
}
"""The weight of each wave, and the standard error of its travel time in seconds."""


class BodyWaveWindow(NamedTuple):
    """The window of one body wave after the centroid time, with its weight and the standard error of its time."""

    start_s: float
    end_s: float
    weight: float
    time_error_s: float


class RmsLevels(NamedTuple):
    """Each channel's RMS over the body waves, as recorded and as predicted, and in the noise before them."""

    recorded: FloatArray
    predicted: FloatArray
    noise: FloatArray

    @property
    def is_above_noise(self) -> BoolArray:
        """Tell for each channel whether the waves are at least twice the noise, or the noise is unknown."""
        return np.asarray(~(self.recorded < 2 * self.noise))

    @property
    def ratio(self) -> FloatArray:
        """Return recorded over predicted, which is only an upper bound where the waves are not above the noise."""
        return np.asarray(self.recorded / (self.predicted + 1e-300))


@dataclass(frozen=True, slots=True, eq=False)
class StationComparison:
    """One station's unrotated record, with the synthetic Z, R and T on the same samples and its body-wave windows."""

    record: LongPeriodRecord
    predicted: FloatArray
    windows: tuple[BodyWaveWindow, ...]
    distance_km: float
    noise_margin_s: ClassVar[float] = 60.0
    """How long before the first window the noise ends."""
    peak_length_s: ClassVar[int] = 100
    min_fault_score: ClassVar[float] = -np.inf
    """The least score per channel at which a fault of polarity or orientation is believed."""
    extra_fault_penalty: ClassVar[float] = 0.0
    min_second_fault_periods: ClassVar[float] = 0.0
    """The least clock error, in periods, that is believed together with another fault."""

    @property
    def gain_tolerance(self) -> float:
        """Return the factor by which the limits of the gain are widened, where rays are too crowded to trust."""
        return 1 if TRIPLICATIONS_END_KM < self.distance_km < _CORE_CAUSTIC_KM else 1.8

    def is_on_time(self, delays_s: FloatArray, tolerance_s: float, *, is_sound: bool) -> BoolArray:
        """Tell which delays the model's errors explain. They are greatest for waves that keep to the upper mantle."""
        return np.abs(delays_s) <= tolerance_s * (2 if self.distance_km < TRIPLICATIONS_END_KM else 1)

    @property
    def covers_first_wave(self) -> BoolArray:
        """Tell for each channel whether it has no gap around the first wave, where one could pass for a late onset."""
        first = self.windows[0]
        return np.asarray(
            np.isfinite(self.record.between(first.start_s - self.noise_margin_s, first.end_s)).all(axis=1)
        )

    def peak_snr(self) -> FloatArray:
        """Return each channel's RMS where it is strongest over that of the noise before the first wave."""
        first_s, average = self.windows[0].start_s, np.ones(self.peak_length_s) / self.peak_length_s
        power = np.nan_to_num(self.record.between(first_s, np.inf)) ** 2
        strongest = np.array([np.convolve(row, average).max() if len(row) else 0.0 for row in power])
        return np.asarray(np.sqrt(strongest) / np.maximum(self.record.noise_rms(first_s - self.noise_margin_s), 1e-300))

    def envelope_correlations(self) -> FloatArray:
        """Return how each channel's envelope correlates with the clearest one's, which a burst of noise does not."""
        power = np.nan_to_num(self.record.samples) ** 2
        envelopes = np.sqrt(power[:, : power.shape[1] // 100 * 100].reshape(len(power), -1, 100).mean(axis=2))
        envelopes = np.sqrt(envelopes[:, envelopes.any(axis=0)])
        envelopes -= envelopes.mean(axis=1, keepdims=True) if envelopes.size else 0
        normalised = envelopes / (np.linalg.norm(envelopes, axis=1, keepdims=True) + 1e-300)
        return np.asarray(normalised @ normalised[np.nan_to_num(self.peak_snr()).argmax()])

    def rms_levels(self, shift_s: float = 0.0, rotation_deg: float | None = None) -> RmsLevels:
        """Return the RMS levels. Without a rotation, each horizontal is predicted to have the mean of R and T."""
        start_s, end_s = self.windows[0].start_s, max(window.end_s for window in self.windows)
        observed = self.record.between(start_s + shift_s, end_s + shift_s)
        predicted = self.predicted[:, round(start_s) - START_S :][:, : observed.shape[1]]
        is_recorded = np.isfinite(observed[:, : predicted.shape[1]])
        count = np.where(is_recorded.sum(axis=1) > 30, is_recorded.sum(axis=1), np.nan)
        up, radial, transverse = self.record.directions.T
        cosine, sine = np.cos(np.radians(rotation_deg or 0)), np.sin(np.radians(rotation_deg or 0))
        directions = np.array([up, radial * cosine - transverse * sine, transverse * cosine + radial * sine]).T
        power = (directions @ predicted) ** 2
        is_unoriented = np.isnan(up) | ((np.abs(up) < 0.7) & (rotation_deg is None))
        power[is_unoriented] = (predicted[1:] ** 2).mean(axis=0)
        recorded, own, total = (
            np.nansum(part * is_recorded, axis=1) / count for part in (observed**2, power, (predicted**2).sum(axis=0))
        )
        noise = self.record.noise_rms(start_s + min(shift_s, 0) - self.noise_margin_s)
        return RmsLevels(np.sqrt(recorded), np.sqrt(self._expected_power(recorded, own, total)), noise)

    def _expected_power(self, recorded: FloatArray, own: FloatArray, total: FloatArray) -> FloatArray:
        """Return each channel's expected power, from that of its `own` synthetic and that of all three."""
        return own + _SCATTERED_FRACTION * total

    def first_wave_correlations(self) -> FloatArray | None:
        """Return the first wave's correlation on the vertical at each of `SHIFTS_S`; None if there is no vertical."""
        first, stop = _sample_range(self.windows[0])
        for samples in self.record.samples[self.record.directions[:, 0] > 0.9]:
            padded = np.pad(np.nan_to_num(samples), _MAX_SHIFT_S)[first : stop + 2 * _MAX_SHIFT_S]
            return correlations(self.predicted[0, first:stop], padded)[0][::-1]
        return None

    def scores(self, gains: FloatArray) -> FloatArray:
        """Return how well the records fit, once each channel is multiplied by its gain; a gain of 0 leaves it out.

        The shape is (vertical as stated or reversed, horizontals as stated or mirrored, rotation, shift). Each wave
        adds -ln(1 - r²), with the sign of r, at the lag near the shift that suits it best.
        """
        observed, projection = self._rotated_to_zrt(gains)
        total = np.zeros((2, 2, len(ROTATIONS_DEG), len(SHIFTS_S)), np.float32)
        for window in self.windows:
            scores = self._window_scores(observed, projection, window)
            total += window.weight * _best_near_each_shift(scores, window.time_error_s)
        rayleigh = _RAYLEIGH_WEIGHT * _score(self._rayleigh_correlations(observed))[:, None, :, None]
        has_vertical = projection[0, 0] > 0.5
        return np.asarray(total + rayleigh + self._onset_scores(observed[0] if has_vertical else observed[1]))

    def _rotated_to_zrt(self, gains: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return Z, R and T by the stated orientations, and the projection on the directions that the channels span."""
        used = (gains > 0) & np.isfinite(self.record.directions).all(axis=1) & self.covers_first_wave
        directions = self.record.directions[used]
        inverse = np.linalg.pinv(directions, rcond=0.2)
        return inverse @ np.nan_to_num(self.record.samples[used] * gains[used, None]), inverse @ directions

    def _window_scores(self, observed: FloatArray, projection: FloatArray, window: BodyWaveWindow) -> FloatArray:
        """Sum the scores of Z, of both horizontals, which shows a rotation, and of T alone, which shows a mirroring."""
        first, stop = _sample_range(window)
        predicted = projection @ self.predicted[:, first:stop]
        length = predicted.shape[1]
        padded = np.pad(observed, ((0, 0), (_MAX_SHIFT_S, _MAX_SHIFT_S)))[:, first : first + length + 2 * _MAX_SHIFT_S]
        by_shift = sliding_window_view(padded, length, axis=1)
        auto, cross = np.einsum("ilt,jlt->ijl", by_shift, by_shift), np.einsum("ilt,jt->ijl", by_shift, predicted)
        energy = (predicted**2).sum(axis=1)
        # A component on which little is predicted says little.
        weights = energy / (energy + _SCATTERED_FRACTION * energy.sum() + 1e-300)
        cosine, sine = np.cos(np.radians(ROTATIONS_DEG))[:, None], np.sin(np.radians(ROTATIONS_DEG))[:, None]
        vertical = weights[0] * _score(cross[0, 0] / (np.sqrt(auto[0, 0] * energy[0]) + 1e-300))
        cross_r, cross_t = cosine * cross[1, 1] - sine * cross[2, 1], cosine * cross[2, 2] + sine * cross[1, 2]
        norm = np.sqrt((auto[1, 1] + auto[2, 2]) * (energy[1] + energy[2])) + 1e-300
        auto_t = np.maximum(sine**2 * auto[1, 1] + 2 * sine * cosine * auto[1, 2] + cosine**2 * auto[2, 2], 0)
        transverse = 0.7 * weights[2] * _score(np.clip(cross_t / (np.sqrt(auto_t * energy[2]) + 1e-300), -1, 1))
        horizontal = [
            weights[1:].max() * _score((cross_r + handedness * cross_t) / norm) + handedness * transverse
            for handedness in (1, -1)
        ]
        return np.array([[polarity * vertical + score for score in horizontal] for polarity in (1, -1)], np.float32)

    def _onset_scores(self, samples: FloatArray) -> FloatArray:
        """Score each shift by how the first wave stands out from what is just before it, as nothing comes earlier."""
        window, energy = self.windows[0], np.append(0, np.cumsum(np.pad(samples, _MAX_SHIFT_S + 100) ** 2))
        onsets = round(window.start_s) - START_S + 100 + np.arange(len(SHIFTS_S)) + 4
        length = min(round(0.6 * (window.end_s - window.start_s)), 100)
        before = energy[onsets] - energy[onsets - length]
        after = energy[np.minimum(onsets + length, len(energy) - 1)] - energy[onsets]
        return np.asarray(0.3 * np.log(np.clip(after / (before + 1e-300), 1, 400)) * (before > 0))

    def _rayleigh_correlations(self, observed: FloatArray) -> FloatArray:
        """Correlate R with Z advanced by a quarter cycle, as for any source's Rayleigh wave; by (sign, rotation)."""
        first, stop = (round(self.distance_km / speed) - START_S for speed in _RAYLEIGH_KM_S)
        advanced = np.fft.irfft(1j * np.fft.rfft(observed[0]), observed.shape[1])[first : stop + 60]
        radial, transverse = observed[1:, first : stop + 60]
        norm = np.sqrt((advanced @ advanced) * (radial @ radial + transverse @ transverse)) + 1e-300
        angles = np.radians(ROTATIONS_DEG)
        products = np.cos(angles) * (advanced @ radial) - np.sin(angles) * (advanced @ transverse)
        return np.outer([1, -1], products / norm)


def _sample_range(window: BodyWaveWindow) -> tuple[int, int]:
    return round(window.start_s) - START_S, round(window.end_s) - START_S


def _score(correlation: FloatArray) -> FloatArray:
    return np.asarray(-np.sign(correlation) * np.log1p(-0.95 * correlation.astype(np.float32) ** 2))


def _best_near_each_shift(scores: FloatArray, time_error_s: float) -> FloatArray:
    best = scores.copy()
    for lag in range(1, int(2 * time_error_s) + 1):
        penalty = np.float32(0.15 * (lag / time_error_s) ** 2)
        np.maximum(best[..., lag:], scores[..., :-lag] - penalty, out=best[..., lag:])
        np.maximum(best[..., :-lag], scores[..., lag:] - penalty, out=best[..., :-lag])
    return best


def compare_stations(
    synthesizer: Synthesizer, sensors: dict[str, Sensor], band: Filter, progress: Progress
) -> list[StationComparison]:
    """Return a comparison for each station that has recorded the first wave. Times count from the centroid time."""
    comparisons, predictions, duration_s = [], synthesizer.predictions, synthesizer.duration_s
    for done, (station_id, sensor) in enumerate(sensors.items()):
        progress(done, len(sensors), f"Comparing {station_id}")
        path, field = predictions.separations[station_id], wavefield(predictions, [station_id])
        record = long_period_record(
            station_id, sensor, path.back_azimuth_deg, synthesizer.centroid_ns, band, rotated=False
        )
        windows = _body_wave_windows(field, band, duration_s, path.distance_km)
        if windows and record.components:
            response, start_s = partial(band_response, band), np.array([float(START_S)])
            [predicted] = field.displacement(
                synthesizer.motion(field), duration_s, start_s, 1.0, END_S - START_S, response
            )
            comparisons.append(StationComparison(record, predicted.astype(float), windows, path.distance_km))
    return [comparison for comparison in comparisons if comparison.covers_first_wave.any()]


def _body_wave_windows(
    field: Wavefield, band: Filter, duration_s: float, distance_km: float
) -> tuple[BodyWaveWindow, ...]:
    """Return the windows in order of time, with overlaps merged. None but the first runs into the surface waves."""
    period_s, windows = central_period_s(band), []
    for family, (weight, time_error_s) in _BODY_WAVES.items():
        for phase in (family, f"s{family}") if family in "PS" else (family,):
            if len(times_s := field.time_s[field.row][terms_of_phase(field, phase)]):
                start_s, end_s = times_s.min() - duration_s / 2 - 10, times_s.max() + duration_s / 2 + period_s
                windows.append(BodyWaveWindow(start_s, end_s, weight, time_error_s + duration_s / 10))
    merged: list[BodyWaveWindow] = []
    for window in sorted(windows):
        if merged and window.start_s < merged[-1].end_s - period_s / 2:
            last = merged[-1]
            merged[-1] = last._replace(end_s=max(last.end_s, window.end_s), weight=max(last.weight, window.weight))
        elif not merged or window.end_s < min(distance_km / SURFACE_WAVES_KM_S, END_S):
            merged.append(window)
    return tuple(merged)
