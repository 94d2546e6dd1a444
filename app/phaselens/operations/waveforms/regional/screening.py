"""The windows of a regional fit, and the reasons to leave one out: before the fit, and by how it fits."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.operations.waveforms.fit_windows import LeftOutWindow, WindowKey
from phaselens.operations.waveforms.regional.bands import SURFACE_WAVE_KM_S, RegionalBand
from phaselens.operations.waveforms.regional.records import ComponentRecord, RegionalStation
from phaselens_engine.arrays import FloatArray

EXCLUDED = "you excluded it"
NOISY = "it is hardly above the noise"
REVERSED = "it fits better with reversed polarity"
_MIN_SNR = 2.5
_MAX_TAIL_RATIO = 0.6
"""The RMS after the surface waves, as a fraction of theirs, above which something else moves the sensor."""
_MAX_SIZE_RATIO = 8.0
"""How much larger or smaller than is typical at its distance a station can be, whatever the mechanism."""
_NEAR_KM = 30.0
_MIN_DISTANCE_KM = 5.0
_MAX_GAIN_ERROR = 3.0
_MIN_CORRELATION = 0.5
_NODAL_ENERGY = 0.25


@dataclass(frozen=True, slots=True, eq=False)
class RegionalWindow:
    """One component's displacement from P to the end of the surface waves.

    Attributes:
        station: The station.
        component: Z, R or T.
        first: The number of steps from the origin time to its first sample.
        observed: The samples, in metres.
        reason: Why it is left out before the fit; empty if it is not.
        scale: The energy against which its residual counts: between its own and what is typical at its distance.
    """

    station: RegionalStation
    component: str
    first: int
    observed: FloatArray
    reason: str
    scale: float = 1.0

    @property
    def key(self) -> WindowKey:
        """Return the window's station and component."""
        return self.station.id, self.component

    @property
    def energy(self) -> float:
        """Return the sum of the squared samples."""
        return float(self.observed @ self.observed)


def screened_windows(
    records: Mapping[RegionalStation, Sequence[ComponentRecord]],
    band: RegionalBand,
    excluded: Collection[WindowKey],
    included: Collection[WindowKey],
) -> tuple[list[RegionalWindow], list[LeftOutWindow]]:
    """Return the windows that the records hold, each with any reason against it, and those that they lack."""
    windows, lacking = [], []
    for station, components in records.items():
        start_s, end_s = band.window_s(station)
        for record in components:
            if problem := record.problem or coverage_problem(station, record, band):
                lacking.append((station.id, record.name, problem))
                continue
            samples, first = band.samples(record), band.index_of(start_s)
            observed = samples[first : band.index_of(min(end_s, record.end_s - band.step_s))]
            reason = noise_problem(samples, record, band, start_s, end_s)
            reason = EXCLUDED if (station.id, record.name) in excluded else reason
            windows.append(RegionalWindow(station, record.name, first - band.index_of(0), observed, reason))
    return [replace(one, reason="") if one.key in included else one for one in _with_scales(windows)], lacking


def coverage_problem(station: RegionalStation, record: ComponentRecord, band: RegionalBand) -> str:
    """Return why a record cannot be compared with synthetics in a band, for its distance or its length; or nothing."""
    if station.path.distance_km > band.reach_km:
        return "it is too far for a layered model in this band"
    if station.path.distance_km < _MIN_DISTANCE_KM:
        return "it is so near that the epicentre's error matters"
    if record.end_s < station.hypocentral_km / SURFACE_WAVE_KM_S + 0.75 * band.delay_s:
        return "the record has a gap, or ends too soon"
    return ""


def noise_problem(
    samples: FloatArray, record: ComponentRecord, band: RegionalBand, start_s: float, end_s: float
) -> str:
    """Return why the waves between two times are not clear of what comes before and after them; or nothing."""
    signal = samples[band.index_of(start_s) : band.index_of(min(end_s, record.end_s))]
    if not len(signal):
        return NOISY
    length = min(round(2 * band.delay_s / band.step_s), len(signal))
    signal_rms = np.sqrt(np.convolve(signal**2, np.ones(length) / length).max())

    def rms(from_s: float, to_s: float) -> float:
        part = samples[band.index_of(from_s) : band.index_of(to_s)]
        return float(np.sqrt(np.mean(part**2))) if to_s - from_s >= band.period_s / 2 else 0.0

    # The filter takes time to pass the noise in full.
    if not signal_rms > _MIN_SNR * rms(max(record.start_s + 1.2 * band.delay_s, start_s - 6 * band.period_s), start_s):
        return NOISY
    after_s = end_s + 2 * band.delay_s
    # What begins only later, such as an aftershock, does no harm.
    tail_rms = min(rms(after_s, min(after_s + periods * band.period_s, record.end_s)) for periods in (1.5, 3))
    if tail_rms > _MAX_TAIL_RATIO * signal_rms:
        return "it is as large after the waves as in them"
    return ""


def _with_scales(windows: list[RegionalWindow]) -> list[RegionalWindow]:
    """Give each window its scale, and leave out those whose size no mechanism explains."""
    spreading = np.array([1 / np.hypot(window.station.hypocentral_km, _NEAR_KM) for window in windows])
    levels = np.array([window.energy for window in windows]) / spreading
    is_clear = np.array([not window.reason for window in windows], bool)
    if not windows:
        return windows
    typical, scaled = np.median(levels[is_clear | ~is_clear.any()]), []
    for window, level, factor in zip(windows, levels, spreading, strict=True):
        # The near field grows faster towards the source than surface waves do.
        limit = _MAX_SIZE_RATIO * max(1, 3 * _NEAR_KM / window.station.hypocentral_km)
        is_large = level > limit**2 * typical and is_clear.sum() >= 6
        reason = window.reason or ("it is far larger than the others" if is_large else "")
        scaled.append(replace(window, reason=reason, scale=float(factor * (level + typical) / 2)))
    return scaled


def misfit_problem(
    window: RegionalWindow, predicted: FloatArray, correlation: float, reversed_correlation: float
) -> str:
    """Return why a window disagrees with its synthetic by more than a model's errors explain; or nothing.

    `reversed_correlation` is the best that the synthetic reaches upside down.
    """
    predicted_energy, typical = float(predicted @ predicted), 2 * window.scale - window.energy
    # Only very near a node can a small error in the mechanism turn a wave over.
    if predicted_energy > _NODAL_ENERGY / 3 * typical and reversed_correlation > max(correlation + 0.2, 0.7):
        return REVERSED
    if max(window.energy, predicted_energy) < _NODAL_ENERGY * typical:
        return ""
    ratio = np.sqrt(window.energy / (predicted_energy + 1e-300))
    if window.energy > _MAX_GAIN_ERROR**2 * max(predicted_energy, _NODAL_ENERGY * typical):
        return f"it is {ratio:.0f} times too large"
    if ratio < 1 / _MAX_GAIN_ERROR:
        return f"it is {1 / ratio:.0f} times too small"
    return "it does not look like the synthetic" if correlation < _MIN_CORRELATION else ""
