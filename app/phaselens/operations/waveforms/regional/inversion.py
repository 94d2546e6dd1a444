"""The inversion of whole regional seismograms for a source, in the band that its size and the noise allow.

The usual band is tried first. Higher ones are tried if it is refused or noisy, and lower ones if the source is too
large to be a point in it. The search of depths is extended while the best one is the deepest that was tried.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import join_names
from phaselens.jobs import Progress
from phaselens.operations.first_motions import first_motions_at_source
from phaselens.operations.waveforms.fit_windows import LeftOutWindow, WindowKey
from phaselens.operations.waveforms.fitted_source import FittedSource
from phaselens.operations.waveforms.regional.bands import BANDS, USUAL_BAND, RegionalBand, elementary_motions
from phaselens.operations.waveforms.regional.grading import TooFewStationsError, graded_source, magnitude_of
from phaselens.operations.waveforms.regional.polarity import ReversedComponentError, require_known_sign
from phaselens.operations.waveforms.regional.records import COMPONENTS, ComponentRecord, RegionalStation
from phaselens.operations.waveforms.regional.screening import NOISY, RegionalWindow, screened_windows
from phaselens.operations.waveforms.regional.search import MIN_STATIONS, MIN_TRACES, DepthSolution, RegionalSearch
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.regional_model import waveform_model
from phaselens_engine.amplitudes import moment_tensor, scalar_moment
from phaselens_engine.motion import source_duration_s
from phaselens_engine.source import ELEMENTARY_TENSORS

_DEPTHS_KM = np.r_[1:10, 10:20:2, 20:38:3, 38:62:4, 62:110:8, 110:200:15, 200:701:25].astype(float)
_USUAL_DEEPEST_KM = 54.0
_MAX_DEPTH_SEARCHES = 3
_MAX_STATIONS = 80
_SECTOR_DEG = 30
_MAX_NOISY_SHARE, _AMPLE_TRACES = 0.5, 30
"""A band is noisy if a greater share of its traces are, unless it leaves ample traces that fit."""
_MAX_MAGNITUDE_DIFFERENCE = 1.5
_SHORT_PERIODS = RegionalBand(0.1, 0.2, np.inf, 0.5)
_MIN_SHORT_PERIOD_RATIO = 0.12
"""The least amplitude of the records in that band, as a fraction of what the fitted source would give."""


class _TooLargeError(PreconditionError):
    """The error of a band in which the source is too large to be a point."""


class RegionalSourceInversion:
    """The search for an event's source through the bands. Its size comes from the records, and not from a magnitude."""

    def __init__(
        self,
        context: EventContext,
        stations: Sequence[RegionalStation],
        excluded: Collection[WindowKey],
        included: Collection[WindowKey],
        progress: Progress,
    ) -> None:
        """Prepare the records. The windows that are `included` stay in the fit, whatever the screening finds."""
        assert context.origin is not None
        self._origin, self._progress = context.origin.hypocentre, progress
        self._magnitude = context.magnitude_without_fit
        self.model = waveform_model(context.model, context.origin, is_chosen=context.chosen_model is not None)
        self._excluded, self._included = excluded, included
        self._first_motions = first_motions_at_source(context)
        self._records: dict[RegionalStation, list[ComponentRecord]] = {}
        for station in stations:
            progress(len(self._records), len(stations), f"Preparing {station.id}")
            self._records[station] = station.rotated()

    def solve(self) -> FittedSource:
        """Return the source in the usual band, or in another if it is too large for that, or the noise too high."""
        usual, sources, refusals = BANDS.index(USUAL_BAND), list[FittedSource](), dict[RegionalBand, str]()
        shorter, longer, has_failed = list(BANDS[usual:]), list(BANDS[usual - 1 :: -1]), False
        while shorter or (longer and not sources):
            band = (shorter or longer).pop(0)
            try:
                source = self._fit_in(band)
            except PreconditionError as error:
                # No other band can settle the sign, though one may hide the reversal.
                if isinstance(error, ReversedComponentError) and not sources:
                    raise
                refusals[band] = str(error)
                shorter = [] if isinstance(error, _TooLargeError) else shorter
                has_failed = has_failed or isinstance(error, TooFewStationsError)
                continue
            # Of several bands, one may fit a few stations by chance.
            if has_failed and source.fit.warnings:
                refusals[band] = source.fit.warnings[0]
                continue
            sources.append(source)
            if not _is_noisy(source):
                break
        if not sources:
            others = f", nor in any other band from {min(b.low_hz for b in refusals):g} to "
            raise PreconditionError(
                f"The regional records give no reliable source at {USUAL_BAND.low_hz:g}-{USUAL_BAND.high_hz:g} Hz"
                f"{others}{max(b.high_hz for b in refusals):g} Hz: {refusals[USUAL_BAND]}."
            )
        return min(sources, key=lambda source: (source.fit.grade, _is_noisy(source)))

    def _fit_in(self, band: RegionalBand) -> FittedSource:
        windows, lacking = self._windows(band)
        depths_km, duration_s, searches = _trial_depths_km(self._origin.depth_km or 0), 0.0, 0
        while True:
            search = RegionalSearch(windows, self.model, depths_km, band, duration_s, self._progress)
            solutions, searches = search.run(self._included, self._origin.depth_km), searches + 1
            best = min(solutions, key=lambda solution: solution.misfit)
            if (mw := magnitude_of(best)) > band.max_magnitude:
                raise _TooLargeError("the waves are too large for a point source at these periods")
            is_at_edge = depths_km[best.index] in {depths_km[0], depths_km[-1]} - {_DEPTHS_KM[0], _DEPTHS_KM[-1]}
            is_longer = source_duration_s(mw) - duration_s > band.period_s / 10
            if searches == _MAX_DEPTH_SEARCHES or not (is_at_edge or is_longer):
                return self._graded(search, solutions, lacking, mw)
            depths_km = sorted({*depths_km, *_trial_depths_km(depths_km[best.index])}) if is_at_edge else depths_km
            duration_s = source_duration_s(mw)

    def _graded(
        self, search: RegionalSearch, solutions: list[DepthSolution], lacking: list[LeftOutWindow], mw: float
    ) -> FittedSource:
        _require_enough([window for window, used in zip(search.windows, search.used, strict=True) if used], [])
        require_known_sign(search, min(solutions, key=lambda solution: solution.misfit), self._first_motions)
        source = graded_source(search, solutions, self._origin, lacking)
        self._require_short_periods(source, mw)
        used = {station_id for station_id, _ in source.fit.used}
        assumed = [station.id for station in search.stations if station.has_assumed_response and station.id in used]
        warnings = list(source.fit.warnings)
        is_unexpected = self._magnitude is not None and abs(mw - self._magnitude) > _MAX_MAGNITUDE_DIFFERENCE
        if is_unexpected and source.fit.grade != "A":
            warnings.append(f"Mw is far from the event's magnitude of {self._magnitude:.1f}")
        fit = replace(
            source.fit,
            model=self.model.name,
            excluded=tuple(self._excluded),
            included=tuple(self._included),
            warnings=tuple(warnings),
            grade="C" if warnings else source.fit.grade,
            assumed_responses=tuple(assumed),
        )
        return replace(source, fit=fit)

    def _require_short_periods(self, source: FittedSource, mw: float) -> None:
        """Refuse a source whose short periods the records lack, as they do if the long ones are a distant event's."""
        used, band = set(source.fit.used), _SHORT_PERIODS
        nearest = [station for station in self._records if any((station.id, name) in used for name in COMPONENTS)][:5]
        depths_km = [source.fit.centroid.depth_km or 0]
        motions = elementary_motions(self.model, depths_km, nearest, band, source_duration_s(mw), 0, self._progress)
        weights = np.tensordot(ELEMENTARY_TENSORS, moment_tensor(source.tensor) * scalar_moment(source.tensor)) / 2
        ratios = []
        for station, predicted in zip(nearest, weights @ motions[:, :, 0], strict=True):
            for record, synthetic in zip(self._records[station], predicted, strict=True):
                end_s = min(band.window_s(station)[1], record.end_s)
                if (station.id, record.name) in used:
                    observed = band.samples(record)[band.index_of(0) : band.index_of(end_s)]
                    ratios.append(np.linalg.norm(observed) / (np.linalg.norm(synthetic[: len(observed)]) + 1e-300))
        if np.median(ratios) < _MIN_SHORT_PERIOD_RATIO:
            raise PreconditionError(
                "the long periods are far too large for the short ones, so they are not this event's"
            )

    def _windows(self, band: RegionalBand) -> tuple[list[RegionalWindow], list[LeftOutWindow]]:
        """Return the windows with the analyst's choices applied, or raise PreconditionError if too few are clear."""
        windows, lacking = screened_windows(self._records, band, self._excluded, self._included)
        clear = [window for window in windows if not window.reason]
        _require_enough(clear, [*lacking, *((*window.key, window.reason) for window in windows if window.reason)])
        chosen = _spread_in_azimuth(windows, self._included)
        lacking += [
            (*w.key, w.reason or "nearer stations lie in its direction") for w in windows if w.station not in chosen
        ]
        return [window for window in windows if window.station in chosen], lacking


def _trial_depths_km(around_km: float) -> list[float]:
    is_near = (around_km / 2 - 40 <= _DEPTHS_KM) & (max(1.3 * around_km + 25, _USUAL_DEEPEST_KM) >= _DEPTHS_KM)
    return [float(depth_km) for depth_km in _DEPTHS_KM[is_near]]


def _is_noisy(source: FittedSource) -> bool:
    noisy = sum(trace.reason == NOISY for trace in source.traces)
    return noisy > _MAX_NOISY_SHARE * len(source.traces) and len(source.fit.used) < _AMPLE_TRACES


def _require_enough(usable: Sequence[RegionalWindow], left_out: Sequence[LeftOutWindow]) -> None:
    stations = {window.station for window in usable}
    if len(usable) >= MIN_TRACES and len(stations) >= MIN_STATIONS:
        return
    parts = [
        f"it takes {MIN_TRACES} usable traces at {MIN_STATIONS} stations, and has {len(usable)} at {len(stations)}"
    ]
    for reason, count in Counter(reason for _, _, reason in left_out).most_common():
        names = dict.fromkeys(station_id.strip(".") for station_id, _, why in left_out if why == reason)
        parts.append(f"left out {count} at {join_names(list(names), 3)} ({reason})")
    raise PreconditionError("; ".join(parts))


def _spread_in_azimuth(windows: Sequence[RegionalWindow], included: Collection[WindowKey]) -> set[RegionalStation]:
    """Return the stations to fit: all of them, or of a dense network the nearest clear ones in each direction."""
    clear, kept = {w.station for w in windows if not w.reason}, {w.station for w in windows if w.key in included}
    counts, ranks = Counter[tuple[bool, float]](), {}
    for station in dict.fromkeys(window.station for window in windows):
        sector = station in clear, station.path.azimuth_deg // _SECTOR_DEG
        counts[sector] += 1
        ranks[station] = station not in kept, station not in clear, counts[sector]
    return set(sorted(ranks, key=ranks.__getitem__)[:_MAX_STATIONS])
