"""The detection, association and location of the earthquakes in one hour."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Arrival, Origin, OriginQuality, Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.events.picks import digest
from phaselens.core.phases import direct_wave
from phaselens.core.stations import StationCorrection, merge_station_terms
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.detections import AUTHOR, Detection
from phaselens.operations.detection.coincidences import OUTSIDE_GAP_DEG, without_coincidences
from phaselens.operations.detection.detection_input import DetectionInput
from phaselens.operations.detection.distant_detector import DistantDetector, is_among_waves
from phaselens.operations.detection.distant_screening import missed_onset_notes
from phaselens.operations.detection.local_magnitudes import with_local_magnitudes
from phaselens.operations.detection.station_features import StationFeatures, extract_features
from phaselens.operations.picking.sensor_onsets import BlockOnsets
from phaselens.processing.models import with_corrections
from phaselens.processing.prediction.travel_times import Predictions
from phaselens.store.detections import DetectionChunk
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel
from phaselens_engine.detection import Associator, DetectedEvent, OnsetTable, SearchGrid
from phaselens_engine.source import Calibration, locator_options, look_up_station, pack_model

SENSITIVITIES = {"low": 3.0, "normal": -2.0, "high": -4.0}
"""The least score of an earthquake at each sensitivity."""
OUTSIDE_NETWORK = "The source is outside the network, and may be much farther off than its ellipse shows."
_METHOD_VERSION = 7
"""Goes up when a change to the detector makes the stored hours worth searching again."""
_LEAD_S = 45
"""The length of record that the filters and the noise level need before the first onset that counts."""
_DISTANT_LEAD_S, _DISTANT_TAIL_S = 100, 60
"""The least record before and after a distant earthquake's first wave that gives a sign of it."""
_BOUNDARY_OVERLAP_NS = 2 * NS_PER_S
"""Two hours may put one origin on either side of their boundary, so both keep what lies this near it."""
_DEFAULT_PROBABILITY = 0.8
_IMPORTED_ERROR_S = 0.05
_SAME_ONSET_NS = NS_PER_S // 2
_MIN_GOOD_CLOCKS = 3

_PickFactory = Callable[[str], Pick]
"""A function that returns an onset's pick, given whether it is "P" or "S"."""


@dataclass(frozen=True, slots=True, eq=False)
class _NetworkEpoch:
    """The network during a time in which no station moves and no correction changes."""

    coordinates: dict[str, Coordinates]
    corrections: dict[str, StationCorrection]
    model: EarthModel
    associator: Associator


class Detector:
    """A detector for one input and one set of settings. Hours are independent, so it can search them in any order."""

    def __init__(
        self,
        data: DetectionInput,
        model: EarthModel,
        calibration: Calibration,
        sensitivity: str,
        ml_terms: Mapping[str, float],
        settings: Settings,
    ) -> None:
        """Set up the detector. `ml_terms` are from the settings and the catalogue; the files' are looked up by time."""
        self.data, self._model, self._calibration, self._ml_terms = data, model, calibration, ml_terms
        self._min_score, terms = SENSITIVITIES[sensitivity], sorted(ml_terms.items())
        self._settings = (_METHOD_VERSION, model.name, pack_model(model), calibration.name, sensitivity, terms)
        self._distant = DistantDetector(data, model, settings)
        self._station_ids = list(data.local_ids)
        self._station_indices = {station_id: index for index, station_id in enumerate(self._station_ids)}
        self._last_epoch: _NetworkEpoch | None = None

    def __getstate__(self) -> dict[str, Any]:
        # A worker builds its own travel-time grid, which is large.
        return vars(self) | {"_last_epoch": None}

    def basis(self, hour: TimeSpan) -> str:
        """Return a digest of all that the result for an hour depends on."""
        return digest(self._settings, self.data.digest_of(self._with_margins(hour)))

    def search(self, hour: TimeSpan) -> DetectionChunk:
        """Read an hour's records, and return the local earthquakes that begin, and the distant ones that arrive."""
        span, basis = self._with_margins(hour), self.basis(hour)
        features, notes = extract_features(self.data, span, self._calibration)
        local, fronts_ns = self._local_earthquakes(hour, span, features) if self._station_ids else ([], [])
        signs = {key: station.distant_signs for key, station in features.items()}
        distant = self._distant.search(hour, signs, fronts_ns, local)
        notes += missed_onset_notes(signs, hour)
        return DetectionChunk(
            *hour,
            input_digest=basis,
            detections=(*local, *distant),
            coverage=tuple((key, *run) for key, station in features.items() for run in _coverage(station, hour)),
            distant_count=sum(not is_among_waves(time_ns, distant) for time_ns in fronts_ns),
            skipped=tuple(dict.fromkeys(f"{note.subject}: {note.text}" for note in notes if note.kind == "skipped")),
            notes=tuple(dict.fromkeys(note for note in notes if note.kind in ("assumed", "suspect"))),
        )

    def _local_earthquakes(
        self, hour: TimeSpan, span: TimeSpan, features: dict[str, StationFeatures]
    ) -> tuple[list[Detection], list[int]]:
        """Return an hour's local earthquakes, and the times of the wavefronts from sources too far away to locate."""
        imported, (min_ns, max_ns) = self.data.picks_in(span), self.data.limits_ns
        features = {key: station for key, station in features.items() if key in self._station_indices}
        table, factories = self._onset_table(hour[0], span, _usable_onsets(features, imported), imported)
        detections, fronts_ns, parts = list[Detection](), list[int](), self.data.epochs_in(hour)
        for part in parts:
            epoch = self._epoch(part)
            sources, distant_s = epoch.associator.associate(table, self._min_score)
            located = [self._detection(hour[0], source, table, factories, epoch) for source in sources]
            located = without_coincidences(located, self._min_score)
            first_ns = max(part[0] - (_BOUNDARY_OVERLAP_NS if part is parts[0] else 0), min_ns)
            last_ns = min(part[1] + (_BOUNDARY_OVERLAP_NS if part is parts[-1] else 0), max_ns)
            measured = self._with_magnitudes(located, features, epoch)
            detections += [detection for detection in measured if first_ns <= detection.time_ns < last_ns]
            fronts_ns += [ns for time_s in distant_s if part[0] <= (ns := hour[0] + seconds_to_ns(time_s)) < part[1]]
        return detections, fronts_ns

    def _epoch(self, span: TimeSpan) -> _NetworkEpoch:
        """Return the network in the middle of a span. For a large one, this is slow whenever it has changed."""
        time_ns, last = (span[0] + span[1]) // 2, self._last_epoch
        everywhere, corrections = self.data.coordinates_at(time_ns), self.data.stations.corrections_at(time_ns)
        coordinates = {key: everywhere[key] for key in self._station_ids}
        if last is None or (last.coordinates, last.corrections) != (coordinates, corrections):
            model = with_corrections(self._model, corrections)
            columns = [(c.latitude, c.longitude, c.elevation_km, c.burial_km) for c in coordinates.values()]
            latitude, longitude, elevation_km, burial_km = np.array(columns).T
            network = SearchGrid(
                model, latitude, longitude, elevation_km, self._station_ids, ground_km=elevation_km + burial_km
            )
            last = self._last_epoch = _NetworkEpoch(coordinates, corrections, model, Associator(network))
        return last

    def _with_margins(self, hour: TimeSpan) -> TimeSpan:
        """Widen an hour to hold all onsets of its earthquakes, and so that an earlier one claims its own."""
        travel_s = self._epoch(self.data.epochs_in(hour)[0]).associator.grid.longest_time_s if self._station_ids else 0
        lead_s, tail_s = max(_LEAD_S + travel_s / 2, _DISTANT_LEAD_S), max(travel_s + 20, _DISTANT_TAIL_S)
        return hour[0] - seconds_to_ns(lead_s), hour[1] + seconds_to_ns(tail_s)

    def _with_magnitudes(
        self, detections: list[Detection], features: dict[str, StationFeatures], epoch: _NetworkEpoch
    ) -> list[Detection]:
        is_excluded = {code: "ml" in correction.excluded for code, correction in epoch.corrections.items()}
        heights_km = {
            station_id: locator_options(self._model).datum_km or position.elevation_km
            for station_id, position in epoch.coordinates.items()
            if not look_up_station(is_excluded, station_id, False)
        }
        listed_terms = {code: correction.ml for code, correction in epoch.corrections.items()}
        terms = merge_station_terms(listed_terms, self._ml_terms)
        amplitudes = {station_id: station.amplitudes for station_id, station in features.items()}
        km_per_deg = self._model.km_per_deg
        return with_local_magnitudes(detections, amplitudes, self._calibration, km_per_deg, terms, heights_km)

    def _onset_table(
        self, zero_ns: int, span: TimeSpan, blocks: dict[str, list[BlockOnsets]], imported: list[tuple[str, Pick]]
    ) -> tuple[OnsetTable, list[_PickFactory]]:
        """Return one table of our onsets and other programs' picks, and the factory of each row's pick."""
        columns, factories, coverage_s = [np.zeros((7, 0))], list[_PickFactory](), []
        for station_id, station_blocks in blocks.items():
            index = self._station_indices[station_id]
            for block in station_blocks:
                onsets, start_s = block.onsets, (block.start_ns - zero_ns) / NS_PER_S
                attributes = (
                    onsets.error_s,
                    onsets.p_probability,
                    onsets.s_probability,
                    onsets.level,
                    onsets.low_frequency_fraction,
                )
                columns.append(np.array([np.full(len(onsets), index), start_s + onsets.time_s, *attributes]))
                factories += [partial(block.pick, row, author=AUTHOR) for row in range(len(onsets))]
                coverage_s.append((index, start_s, (block.end_ns - zero_ns) / NS_PER_S))
        for station_id, pick in imported:
            probability, index = stated_probability(pick) or _DEFAULT_PROBABILITY, self._station_indices[station_id]
            by_wave = {"P": (probability, 0.0), "S": (0.0, probability), "": (probability / 2, probability / 2)}
            pick_s = (pick.time_ns - zero_ns) / NS_PER_S
            row = [index, pick_s, _IMPORTED_ERROR_S, *by_wave[direct_wave(pick.phase)], 0, 0]
            columns.append(np.array([row]).T)
            factories.append(partial(_as_wave, pick))
        first_s, last_s = ((time_ns - zero_ns) / NS_PER_S for time_ns in span)
        for station_id in sorted({station_id for station_id, _ in imported if not blocks.get(station_id)}):
            coverage_s.append((self._station_indices[station_id], first_s, last_s))
        unsorted = np.hstack(columns)
        order = np.lexsort((unsorted[1], unsorted[0]))
        station, time_s, error_s, p_probability, s_probability, level, low_frequency = unsorted[:, order]
        probabilities, spans_s = np.array([p_probability, s_probability]), np.reshape(coverage_s, (-1, 3))
        table = OnsetTable(station.astype(np.intp), time_s, error_s, probabilities, level, spans_s, low_frequency)
        return table, [factories[row] for row in order.tolist()]

    def _detection(
        self,
        zero_ns: int,
        associated: DetectedEvent,
        table: OnsetTable,
        factories: list[_PickFactory],
        epoch: _NetworkEpoch,
    ) -> Detection:
        source, model, rows = associated.hypocentre, epoch.model, associated.onsets.tolist()
        time_ns = round_to_microsecond(zero_ns + seconds_to_ns(source.time_s))
        origin = Origin(time_ns, round(source.latitude, 5), round(source.longitude, 5), round(source.depth_km, 2))
        picks = tuple(factories[row]("S" if is_s else "P") for row, is_s in zip(rows, associated.is_s, strict=True))
        station_ids = [self._station_ids[index] for index in table.station[rows].tolist()]
        # The associator's residuals include a cluster's corrections. Those stored are of the model that is named.
        predictions = Predictions(model, origin, {key: epoch.coordinates[key] for key in station_ids})
        residuals_s = np.array(list(map(predictions.residual_s, station_ids, picks)), float)
        residuals_s = np.where(np.isnan(residuals_s), associated.residual_s, residuals_s)
        columns = [residuals_s, associated.weight, associated.distance_km / model.km_per_deg, associated.azimuth_deg]
        rounded = np.round(columns, 5).T.tolist()
        arrivals = tuple(
            Arrival(pick.id, pick.phase, residual, weight, distance, azimuth, None, pick.channel.station, pick.time_ns)
            for pick, (residual, weight, distance, azimuth) in zip(picks, rounded, strict=True)
        )
        quality = OriginQuality(
            model=model.name,
            rms_s=round(float(np.sqrt(np.mean(residuals_s**2))), 4),
            gap_deg=round(associated.gap_deg, 1),
            used_station_count=len({pick.channel.station_id for pick in picks}),
            ellipse=associated.ellipse,
            density=associated.density,
            arrivals=arrivals,
            remarks=(*associated.remarks, *[OUTSIDE_NETWORK] * (associated.gap_deg > OUTSIDE_GAP_DEG)),
            model_text=pack_model(model),
        )
        return Detection(origin, picks, quality, round(associated.score, 1))


def _usable_onsets(
    features: dict[str, StationFeatures], imported: list[tuple[str, Pick]]
) -> dict[str, list[BlockOnsets]]:
    """Return our onsets, without those that an imported pick repeats, and those whose time is questionable.

    If hardly any station has a good clock, the flag cannot tell the wrong ones apart, and all of them count.
    """
    has_good_clocks = sum(not station.bad_timing_ns for station in features.values()) >= _MIN_GOOD_CLOCKS
    left_out = {key: list(station.bad_timing_ns) if has_good_clocks else [] for key, station in features.items()}
    for key, pick in imported:
        left_out.setdefault(key, []).append((pick.time_ns - _SAME_ONSET_NS, pick.time_ns + _SAME_ONSET_NS))
    return {key: [block.without(left_out[key]) for block in station.onsets] for key, station in features.items()}


def _as_wave(pick: Pick, wave: str) -> Pick:
    return pick if direct_wave(pick.phase) == wave else replace(pick, phase=wave)


def _coverage(station: StationFeatures, hour: TimeSpan) -> list[TimeSpan]:
    """Return the parts of an hour in which a station was searched, bridging gaps of under 2 s."""
    spans: list[TimeSpan] = []
    for first_ns, last_ns in [(block.start_ns, block.end_ns) for block in station.onsets] or station.spans_ns:
        is_continued = spans and first_ns - spans[-1][1] < 2 * NS_PER_S
        start_ns = spans.pop()[0] if is_continued else max(first_ns, hour[0])
        spans.append((start_ns, min(last_ns, hour[1])))
    return [(start_ns, end_ns) for start_ns, end_ns in spans if start_ns < end_ns]
