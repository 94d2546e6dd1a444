"""The comparison of regional records with the full wavefield, for the station checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import PointSource
from phaselens.jobs import Progress
from phaselens.operations.waveforms import long_period
from phaselens.operations.waveforms.regional.bands import (
    BANDS,
    SURFACE_WAVE_KM_S,
    USUAL_BAND,
    RegionalBand,
    elementary_motions,
)
from phaselens.operations.waveforms.regional.records import CLIPPED, FLAT, START_S, ComponentRecord, RegionalStation
from phaselens.operations.waveforms.regional.screening import coverage_problem, noise_problem
from phaselens.operations.waveforms.regional.search import SLOWNESS_ERRORS, correlation
from phaselens.operations.waveforms.station_comparison import ROTATIONS_DEG, SHIFTS_S, BodyWaveWindow, StationComparison
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source import ELEMENTARY_TENSORS

_SECONDS = np.arange(long_period.START_S, long_period.END_S)
_LEAD_S = 15.0
_WINDOW_WEIGHT = 2.0
"""The one window counts as much as the several body waves of a distant record."""
_MIN_CLEAR_SHARE = 0.6
_PATH_ERROR, _SLOW_PATH_ERROR = 0.02, 0.08
"""The fraction by which a path's travel time may differ from the others', and by which sediments may lengthen it."""
_RADIATION_ERROR = 0.3
"""The error of a channel's synthetic, as a fraction of the amplitude on all three."""
_MIN_STATIONS_FOR_SIZE = 5
_MAX_DELAY_S = 40
_SHALLOWEST_KM = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class RegionalComparison(StationComparison):
    """A comparison whose one window holds the whole seismogram. `is_clear` tells which channels it stands out on."""

    is_clear: BoolArray
    noise_margin_s = 0.0
    peak_length_s = 40
    min_fault_score = 1.0
    extra_fault_penalty = 0.5
    min_second_fault_periods = 1.0  # A wave whose energy is late looks like one that is reversed and half a cycle late.

    @property
    def covers_first_wave(self) -> BoolArray:
        """Tell for each channel whether it has any usable samples."""
        return np.asarray(np.isfinite(self.record.samples).any(axis=1))

    @property
    def gain_tolerance(self) -> float:
        """Return the factor by which the limits of the gain are widened, which whole seismograms do not need."""
        return 1.0

    def is_on_time(self, delays_s: FloatArray, tolerance_s: float, *, is_sound: bool) -> BoolArray:
        """Tell which delays the model's errors explain. A slow path may excuse a sound sensor, but accuses none."""
        travel_s = self.distance_km / SURFACE_WAVE_KM_S
        late_s = travel_s * (_SLOW_PATH_ERROR if is_sound else _PATH_ERROR)
        return np.asarray((-_PATH_ERROR * travel_s - tolerance_s <= delays_s) & (delays_s <= late_s + tolerance_s))

    def _expected_power(self, recorded: FloatArray, own: FloatArray, total: FloatArray) -> FloatArray:
        """Return the power nearest to the record's of those that a small error in the mechanism could give."""
        own_rms, error_rms = np.sqrt(own), _RADIATION_ERROR * np.sqrt(total)
        return np.clip(recorded, np.maximum(own_rms - error_rms / 2, own_rms / 10) ** 2, own + error_rms**2)

    def envelope_correlations(self) -> FloatArray:
        """Return 1 for each channel whose motion begins and ends with the waves, and 0 for the others."""
        return self.is_clear.astype(float)

    def _onset_scores(self, samples: FloatArray) -> FloatArray:
        """Score no onset: at long periods a regional P is too faint, and many records begin just before it."""
        return np.zeros(len(SHIFTS_S))

    def _rayleigh_correlations(self, observed: FloatArray) -> FloatArray:
        """Score nothing apart, as the synthetic has the Rayleigh wave."""
        return np.zeros((2, len(ROTATIONS_DEG)))


def compare_regional_stations(
    stations: Sequence[RegionalStation], synthesizer: Synthesizer, model: EarthModel, progress: Progress
) -> tuple[list[StationComparison], float]:
    """Return a comparison for each station that has recorded the waves, and the central period of their band."""
    records = {}
    for done, station in enumerate(stations):
        progress(done, len(stations), f"Comparing {station.id}")
        records[station] = station.as_recorded()
    band = replace(_clearest_band(records, synthesizer.source), step_s=1.0)
    usable = [s for s in stations if any(not (r.problem or coverage_problem(s, r, band)) for r in records[s])]
    # A sensor that clips on one channel cannot be trusted on the others.
    usable = [station for station in usable if all(record.problem != CLIPPED for record in records[station])]
    if not usable:
        return [], band.period_s
    depth_km = max(synthesizer.predictions.depth_km, _SHALLOWEST_KM)
    motions = elementary_motions(model, [depth_km], usable, band, synthesizer.duration_s, _MAX_DELAY_S, progress)
    tensor = moment_tensor(synthesizer.source.mechanism) * synthesizer.moment_nm
    predicted = np.tensordot(ELEMENTARY_TENSORS, tensor) / 2 @ motions[:, :, 0]
    delay_s = (synthesizer.centroid_ns - usable[0].origin_ns) / 1e9
    comparisons = [_comparison(station, records[station], band) for station in usable]

    def slowed(error: float) -> list[RegionalComparison]:
        delays_s = (delay_s + error * station.hypocentral_km / SURFACE_WAVE_KM_S for station in usable)
        return list(map(_with_synthetic, comparisons, predicted, delays_s))

    # The model's mean speed is wrong for all stations alike.
    error = max(SLOWNESS_ERRORS, key=lambda error: float(np.mean([_agreement(one) for one in slowed(error)])))
    comparisons = slowed(error)
    if len(comparisons) >= _MIN_STATIONS_FOR_SIZE or not synthesizer.source.moment_nm:
        factor = float(np.median([_size_ratio(one) for one in comparisons]))
        comparisons = [replace(one, predicted=factor * one.predicted) for one in comparisons]
    return list(comparisons), band.period_s


def _clearest_band(records: dict[RegionalStation, list[ComponentRecord]], source: PointSource) -> RegionalBand:
    """Return the first band from the usual one that suits the source's size, and in which most channels are clear."""
    magnitude = moment_magnitude(source.moment_nm) if source.moment_nm else 0.0
    allowed = [band for band in BANDS if magnitude <= band.max_magnitude]
    candidates = [band for band in allowed if band.low_hz >= USUAL_BAND.low_hz] or allowed[-1:]
    pairs = [(station, record) for station, channels in records.items() for record in channels if not record.problem]

    def clear_share(band: RegionalBand) -> float:
        return min(
            sum(_is_clear(station, record, band) for station, record in pairs) / max(len(pairs), 1), _MIN_CLEAR_SHARE
        )

    return max(candidates, key=clear_share)


def _is_clear(station: RegionalStation, record: ComponentRecord, band: RegionalBand) -> bool:
    if record.problem or coverage_problem(station, record, band):
        return False
    return not noise_problem(band.samples(record), record, band, *band.window_s(station))


def _comparison(station: RegionalStation, records: list[ComponentRecord], band: RegionalBand) -> RegionalComparison:
    samples = np.full((len(records), len(_SECONDS)), np.nan)
    for row, record in zip(samples, records, strict=True):
        if record.problem == FLAT:
            row[:] = 0
        elif not (record.problem or coverage_problem(station, record, band)):
            is_recorded = (record.start_s <= _SECONDS) & (record.end_s >= _SECONDS)
            row[is_recorded] = band.samples(record)[_SECONDS[is_recorded] - START_S]
    names, directions = tuple(record.name for record in records), np.array([record.direction for record in records])
    start_s, end_s = band.window_s(station)
    end_s = min(end_s, max(record.end_s for record in records))
    time_error_s = min(1 + 0.015 * station.hypocentral_km / SURFACE_WAVE_KM_S, band.period_s / 12)
    return RegionalComparison(
        long_period.LongPeriodRecord(station.id, names, samples, directions, is_calibrated=True),
        np.zeros((3, len(_SECONDS))),
        (BodyWaveWindow(start_s - _LEAD_S, end_s, _WINDOW_WEIGHT, time_error_s),),
        station.path.distance_km,
        np.array([_is_clear(station, record, band) for record in records]),
    )


def _with_synthetic(comparison: RegionalComparison, motion: FloatArray, delay_s: float) -> RegionalComparison:
    times_s = np.arange(motion.shape[1]) - _MAX_DELAY_S + delay_s
    return replace(comparison, predicted=np.array([np.interp(_SECONDS, times_s, row, 0, 0) for row in motion]))


def _agreement(comparison: StationComparison) -> float:
    return float(np.mean(list(map(correlation, *_in_window(comparison)))))


def _size_ratio(comparison: StationComparison) -> float:
    observed_rms, predicted_rms = (np.linalg.norm(part, axis=1) for part in _in_window(comparison))
    is_recorded = observed_rms > 0
    return float(np.median(observed_rms[is_recorded] / (predicted_rms[is_recorded] + 1e-300)))


def _in_window(comparison: StationComparison) -> tuple[FloatArray, FloatArray]:
    """Return the channels' samples in the window, and their synthetics for the directions that they state."""
    window, record = comparison.windows[0], comparison.record
    is_inside = (window.start_s <= _SECONDS) & (window.end_s >= _SECONDS)
    predicted = np.nan_to_num(record.directions) @ comparison.predicted[:, is_inside]
    return np.nan_to_num(record.samples[:, is_inside]), predicted
