"""The inversion of teleseismic P and SH waves for centroid depth, moment tensor and Mw."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from phaselens.core.channels import Defect
from phaselens.core.errors import PreconditionError
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.jobs import Progress
from phaselens.operations.waveforms import fit_report
from phaselens.operations.waveforms.fit_report import POOR_VARIANCE_REDUCTION
from phaselens.operations.waveforms.fit_windows import (
    FitWindow,
    WindowKey,
    at_depth,
    at_depth_keeping_p,
    cut_windows,
)
from phaselens.operations.waveforms.fitted_source import FittedSource, best_source
from phaselens.operations.waveforms.long_period import (
    DEFAULT_MAGNITUDE,
    DEFECTS_AFFECTING_WAVEFORMS,
    LongPeriodRecord,
    best_long_period_sensor,
    fit_band,
    is_uncalibrated_short_period,
    long_period_record,
)
from phaselens.operations.waveforms.source_search import MIN_WINDOWS, SourceSearch, is_at_search_edge, trial_depths_km
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import Predictions
from phaselens.processing.traces.quality import defect_in
from phaselens.processing.traces.trace import has_responses
from phaselens_engine.amplitudes import moment_magnitude, scalar_moment
from phaselens_engine.motion import source_duration_s

MIN_DISTANCE_DEG, MAX_DISTANCE_DEG = 30.0, 90.0
_MAX_SEARCHES = 6
_MIN_VARIANCE_REDUCTION = 0.15
_RESTART_DEPTHS_KM = (30, 120, 210, 300, 390, 480, 570, 660)


def teleseismic_azimuths_deg(context: EventContext) -> dict[str, float]:
    """Return the azimuth of each station that has records and is at 30-90°."""
    return {
        station_id: path.azimuth_deg
        for station_id in context.stations
        if (path := context.distance_azimuth(station_id))
        and MIN_DISTANCE_DEG <= round(path.distance_deg) <= MAX_DISTANCE_DEG
    }


class SourceInversion:
    """The search for an event's source, which restarts at other depths and in other bands until one fits."""

    def __init__(self, context: EventContext, excluded: Sequence[WindowKey], progress: Progress) -> None:
        """Choose the stations and sensors."""
        if context.origin is None or context.predictions is None:
            raise PreconditionError("Fitting the waveforms needs an origin.")
        if context.model.is_flat:
            raise PreconditionError(
                f"Fitting the waveforms needs a global model, and {context.model.name} is a regional one."
            )
        azimuths_deg = teleseismic_azimuths_deg(context)
        coordinates = {station_id: context.network.coordinates[station_id] for station_id in azimuths_deg}
        self._initial = Predictions(context.model, context.predictions.origin, coordinates)
        self._sensors = {
            key: self._best_sensor(context, key) for key in sorted(azimuths_deg, key=azimuths_deg.__getitem__)
        }
        self._excluded = tuple(excluded)
        self._magnitude, self._progress = context.magnitude_without_fit or DEFAULT_MAGNITUDE, progress
        self._records_by_band: dict[Filter, list[LongPeriodRecord]] = {}

    def _best_sensor(self, context: EventContext, station_id: str) -> Sensor:
        first_ns, last_ns = self._initial.first_ns(station_id, "P"), self._initial.first_ns(station_id, "sS")
        body_waves_ns = (first_ns, last_ns + 60 * NS_PER_S) if first_ns and last_ns else None
        return best_long_period_sensor(context.stations[station_id].sensors, context.sensor(station_id), body_waves_ns)

    def solve(self) -> FittedSource:
        """Return the best source. If none near the origin's depth fits well, all depths are searched."""
        source = self._search_from(self._initial)
        if source.fit.variance_reduction < POOR_VARIANCE_REDUCTION:
            restarts = []
            # An origin's time is wrong along with its depth, unless the depth alone was mistyped or held.
            for move, depth_km in product((at_depth_keeping_p, at_depth), _RESTART_DEPTHS_KM):
                with suppress(PreconditionError):  # longer windows may not fit in the records
                    restarts.append((self._search_from(move(self._initial, depth_km), max_searches=1), move))
            best, move = max(restarts, key=lambda pair: pair[0].fit.variance_reduction, default=(source, at_depth))
            if best.fit.variance_reduction > max(source.fit.variance_reduction + 0.1, POOR_VARIANCE_REDUCTION):
                source = self._search_from(move(self._initial, best.fit.centroid.depth_km or 0))
        if source.fit.variance_reduction < _MIN_VARIANCE_REDUCTION:
            raise PreconditionError("No source at any depth fits these waveforms; check the origin's time and place.")
        return source

    def _search_from(self, start: Predictions, max_searches: int = _MAX_SEARCHES) -> FittedSource:
        """Search again while the best depth is at the edge of the search, or Mw is far from the magnitude assumed."""
        magnitude = self._magnitude
        for _ in range(max_searches):
            source = self._search(start, magnitude)
            depth_km, mw = source.fit.centroid.depth_km or 0, moment_magnitude(scalar_moment(source.tensor))
            if source.fit.has_moment and abs(mw - magnitude) > 0.4 and source.fit.variance_reduction > 0.3:
                magnitude = mw
            elif is_at_search_edge(depth_km, source.fit.depths_km):
                start = at_depth_keeping_p(start, depth_km)
            else:
                break
        return source

    def _search(self, start: Predictions, magnitude: float) -> FittedSource:
        # A sensor with no response is nearer to flat at shorter periods.
        is_calibrated = any(map(has_responses, self._sensors.values()))
        band, duration_s = fit_band(magnitude if is_calibrated or magnitude >= 7.3 else 0), source_duration_s(magnitude)
        shift_ns = start.origin.time_ns - self._initial.origin.time_ns
        records = [record.with_origin_shift(shift_ns) for record in self._records(band)]
        windows, left_out = cut_windows(records, start, float(trial_depths_km(start.depth_km)[-1]), band, duration_s)
        unusable = {index: why for index, window in enumerate(windows) if (why := self._why_unusable(window, start))}
        if len(windows) - len(unusable) < MIN_WINDOWS:
            left_out += [(*windows[index].key, why) for index, why in unusable.items()]
            raise PreconditionError(
                f"Too few data to fit the source: it needs {MIN_WINDOWS} usable windows of P or SH, and they "
                f"have {len(windows) - len(unusable)}. {fit_report.left_out_text(left_out)}".strip()
            )
        search = SourceSearch(windows, start, band, duration_s, self._progress)
        return best_source(start, search, search.run(unusable, self._progress), band, left_out, self._excluded)

    def _records(self, band: Filter) -> list[LongPeriodRecord]:
        if band not in self._records_by_band:
            records, origin_ns = list[LongPeriodRecord](), self._initial.origin.time_ns
            for station_id, sensor in self._sensors.items():
                self._progress(len(records), len(self._sensors), f"Preparing {station_id}")
                back_azimuth_deg = self._initial.separations[station_id].back_azimuth_deg
                records.append(long_period_record(station_id, sensor, back_azimuth_deg, origin_ns, band, rotated=True))
            self._records_by_band[band] = records
        return self._records_by_band[band]

    def _why_unusable(self, window: FitWindow, start: Predictions) -> str:
        sensor, start_ns = self._sensors[window.station_id], start.origin.time_ns + seconds_to_ns(window.start_s)
        if window.key in self._excluded:
            return "you excluded it"
        if is_uncalibrated_short_period(sensor):
            return "its sensor is short-period, and has no response"
        if defect := defect_in(
            sensor, (start_ns, start_ns + len(window.data.observed) * NS_PER_S), DEFECTS_AFFECTING_WAVEFORMS
        ):
            return "it is clipped" if defect == Defect.CLIPPED else f"it is masked ({defect})"
        return ""
