"""Depth, moment tensor and Mw from the P and SH waves of distant stations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from phaselens.core.channels import Defect
from phaselens.core.errors import PreconditionError
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds
from phaselens.operations.waveforms.fit_outcome import Fitted, outcome
from phaselens.operations.waveforms.fit_report import LITTLE_EXPLAINED, left_out_text, summary
from phaselens.operations.waveforms.long_period import (
    SPOILS_WAVEFORMS,
    LongPeriod,
    band_for,
    broadest,
    is_unknown_at_long_periods,
    long_period,
)
from phaselens.operations.waveforms.source_search import LEAST_WINDOWS, SourceSearch, depths_about, is_at_an_open_end
from phaselens.operations.waveforms.windows import at_depth, cut_windows, moved_to
from phaselens.processing.predictions import Predictions
from phaselens.processing.processing import has_responses
from phaselens.processing.quality import defect_in
from phaselens.session.review import Review
from phaselens_engine.amplitudes import moment_magnitude, scalar_moment
from phaselens_engine.motion import source_duration_s

NEAREST_DEG, FARTHEST_DEG = 30.0, 90.0
EXCLUDED = "you excluded it"
_USUAL_MAGNITUDE = 6.5
_MOST_SEARCHES = 6
_NOTHING_EXPLAINED = 0.15
_OTHER_STARTS_KM = (30, 120, 210, 300, 390, 480, 570, 660)


@dataclass(frozen=True, slots=True, eq=False)
class Job:
    start: Predictions
    sensors: dict[str, Sensor]
    magnitude: float | None
    excluded: tuple[tuple[str, str], ...]


def job_for(review: Review, excluded: Sequence[tuple[str, str]] | None = None) -> Job:
    """Whatever the analyst excluded from the last fit stays out, unless told otherwise."""
    if review.origin is None or review.predictions is None:
        raise PreconditionError("Fitting the waveforms needs an origin.")
    if review.model.is_flat:
        raise PreconditionError(
            f"Fitting the waveforms needs a global model, and {review.model.name} is a regional one."
        )
    ways = {key: way for key in review.stations if (way := review.distance_azimuth(key))}
    keys = [key for key, way in ways.items() if NEAREST_DEG <= round(way.distance_deg) <= FARTHEST_DEG]
    if not keys:
        raise PreconditionError(
            f"Fitting the waveforms needs stations at {NEAREST_DEG:g}-{FARTHEST_DEG:g}°, and there are none."
        )
    start = Predictions(review.model, review.predictions.origin, {key: review.network.places[key] for key in keys})
    keys.sort(key=lambda key: ways[key].azimuth_deg)
    last = review.results.waveform_fit
    return Job(
        start,
        {key: broadest(review.stations[key].sensors, review.sensor(key), _body_waves_ns(start, key)) for key in keys},
        review.magnitude,
        tuple(excluded if excluded is not None else last.excluded if last else ()),
    )


def _body_waves_ns(start: Predictions, station_id: str) -> tuple[int, int] | None:
    first_ns, last_ns = start.first_ns(station_id, "P"), start.first_ns(station_id, "sS")
    return (first_ns, last_ns + 60 * NS) if first_ns and last_ns else None


def fit_source(job: Job, progress: Progress = no_progress) -> Fitted:
    """If nothing near the origin's depth fits well, the whole range is searched."""
    records: dict[Filter, list[LongPeriod]] = {}
    found = _from(job, job.start, records, progress)
    if found.fit.variance_reduction < LITTLE_EXPLAINED:
        others = []
        # An origin's time is wrong along with its depth, unless the depth alone was mistyped or held.
        for move, depth_km in product((moved_to, at_depth), _OTHER_STARTS_KM):
            with suppress(PreconditionError):  # longer windows may not fit in the records
                others.append((_from(job, move(job.start, depth_km), records, progress, searches=1), move))
        best, move = max(others, key=lambda other: other[0].fit.variance_reduction, default=(found, moved_to))
        if best.fit.variance_reduction > max(found.fit.variance_reduction + 0.1, LITTLE_EXPLAINED):
            found = _from(job, move(job.start, best.fit.centroid.depth_km or 0), records, progress)
    if found.fit.variance_reduction < _NOTHING_EXPLAINED:
        raise PreconditionError("No source at any depth fits these waveforms; check the origin's time and place.")
    return found


def _from(
    job: Job,
    start: Predictions,
    records: dict[Filter, list[LongPeriod]],
    progress: Progress,
    searches: int = _MOST_SEARCHES,
) -> Fitted:
    """It starts again if the best depth is the last that was tried, or the size is far from the one supposed."""
    magnitude = job.magnitude or _USUAL_MAGNITUDE
    for _ in range(searches):
        band = _band(job, magnitude)
        records[band] = records.get(band) or _records(job, band, progress)
        found = _search(job, start, records[band], band, source_duration_s(magnitude), progress)
        depth_km, size = found.fit.centroid.depth_km or 0, moment_magnitude(scalar_moment(found.values))
        if found.fit.has_moment and abs(size - magnitude) > 0.4 and found.fit.variance_reduction > 0.3:
            magnitude = size
        elif is_at_an_open_end(depth_km, found.fit.depths_km):
            start = moved_to(start, depth_km)
        else:
            break
    return found


def _band(job: Job, magnitude: float) -> Filter:
    """An unknown sensor is nearer to flat at shorter periods."""
    is_known = any(map(has_responses, job.sensors.values()))
    return band_for(magnitude if is_known or magnitude >= 7.3 else 0)


def _records(job: Job, band: Filter, progress: Progress) -> list[LongPeriod]:
    found: list[LongPeriod] = []
    for key, sensor in job.sensors.items():
        progress(len(found), len(job.sensors), f"Preparing {key}")
        back_azimuth_deg = job.start.separations[key].back_azimuth_deg
        found.append(long_period(key, sensor, back_azimuth_deg, job.start.origin.time_ns, band, rotated=True))
    return found


def _search(
    job: Job, start: Predictions, records: list[LongPeriod], band: Filter, duration_s: float, progress: Progress
) -> Fitted:
    records = [record.counted_from(start.origin.time_ns - job.start.origin.time_ns) for record in records]
    cuts, left_out = cut_windows(records, start, float(depths_about(start.depth_km)[-1]), band, duration_s)
    excluded = {index: EXCLUDED for index, cut in enumerate(cuts) if cut.key in job.excluded}
    for index, cut in enumerate(cuts):
        if is_unknown_at_long_periods(job.sensors[cut.station_id]):
            excluded.setdefault(index, "its sensor is short-period, and has no response")
        start_ns = start.origin.time_ns + from_seconds(cut.start_s)
        span_ns = start_ns, start_ns + from_seconds(len(cut.window.observed))
        if defect := defect_in(job.sensors[cut.station_id], span_ns, SPOILS_WAVEFORMS):
            excluded.setdefault(index, "it is clipped" if defect == Defect.CLIPPED else f"it is masked ({defect})")
    if len(cuts) - len(excluded) < LEAST_WINDOWS:
        reasons = [*left_out, *((*cuts[index].key, reason) for index, reason in excluded.items())]
        raise PreconditionError(
            f"The records cannot settle the source: it takes {LEAST_WINDOWS} usable windows of P or SH, and they have "
            f"{len(cuts) - len(excluded)}. {left_out_text(reasons)}".strip()
        )
    search = SourceSearch(cuts, start, band, duration_s, progress)
    return outcome(start, search, search.run(excluded, progress), band, left_out, job.excluded)


def adopt(review: Review, job: Job, fitted: Fitted) -> str:
    start = job.start
    if review.origin is None or replace(start.origin, depth_km=review.origin.depth_km) != review.origin:
        raise PreconditionError("The origin has changed meanwhile; fit the waveforms again.")
    mechanism = Mechanism(
        new_id("mechanism"),
        fitted.values,
        origin=review.origin,
        model=start.model.name,
        fit=fitted.fit,
        **review.signature(),
    )
    review.edit("fit the waveforms", put=[mechanism])
    review.update_view(use_mechanism=True, depth_km=None, slides=())
    review.waveforms.fits[fitted.fit] = fitted.traces
    return summary(fitted.values, fitted.fit)
