"""Checking every station against the predicted waveforms. Nothing is corrected."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.mechanisms import PointSource
from phaselens.core.filters import Filter
from phaselens.core.notes import counted, in_words, listed
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.operations.waveforms import source_fit
from phaselens.operations.waveforms.comparing import comparisons
from phaselens.operations.waveforms.diagnosis import diagnose, usual_of
from phaselens.operations.waveforms.fit_report import LITTLE_EXPLAINED
from phaselens.operations.waveforms.long_period import band_for_checks, broadest, is_unknown_at_long_periods, period_of
from phaselens.operations.waveforms.station_evidence import Comparison
from phaselens.processing.predictions import Predictions
from phaselens.processing.synthesis import Synthesis
from phaselens.session.comparisons import Fault
from phaselens.session.results import source_of_fit
from phaselens.session.review import Review
from phaselens_engine.amplitudes import moment_magnitude

_NEAREST_DEG = 9.0
_BY_SHAPE = ("polarity", "orientation", "clock")
_MOST_AT_FAULT = 0.4
"""If a greater share of the stations seem wired wrong, it is the source that is."""


@dataclass(frozen=True, slots=True, eq=False)
class CheckJob:
    predictions: Predictions
    source: PointSource | source_fit.Job | str
    """Or else the fit that finds one, or why there can be none."""
    sensors: dict[str, Sensor]
    magnitude: float | None
    basis: Hashable


@dataclass(frozen=True, slots=True)
class Checked:
    faults: tuple[Fault, ...]
    compared: int
    remarks: tuple[str, ...]
    """What could not be checked, and why."""


def job_for(review: Review) -> CheckJob:
    predictions = review.predictions
    if predictions is None or not predictions.separations:
        raise PreconditionError("Checking the stations needs an origin and their coordinates.")
    source: PointSource | source_fit.Job | str
    try:
        source = (review.view.use_mechanism and review.results.source) or source_fit.job_for(review)
    except PreconditionError as refusal:
        source = str(refusal)
    sensors = {key: broadest(station.sensors, review.sensor(key)) for key, station in review.stations.items()}
    start = Predictions(predictions.model, review.origin or predictions.origin, dict(predictions.places))
    return CheckJob(start, source, sensors, review.magnitude, review.waveforms.basis)


def check(job: CheckJob, progress: Progress = no_progress) -> Checked:
    """Raises CannotError if no station could be compared, and none is plainly dead."""
    ways, remarks, found, compared = job.predictions.separations, list[str](), list[Fault](), list[Comparison]()
    far = {key: sensor for key, sensor in job.sensors.items() if key in ways and ways[key].distance_deg >= _NEAREST_DEG}
    short_period = [key for key, sensor in far.items() if is_unknown_at_long_periods(sensor)]
    far = {key: sensor for key, sensor in far.items() if key not in short_period}
    try:
        if job.predictions.model.is_flat:
            raise PreconditionError(
                f"Waveforms need a global model, and {job.predictions.model.name} is a regional one."
            )
        if short_period and not far:
            raise PreconditionError(
                "Short-period sensors can only be compared with the prediction if they have responses."
            )
        if not far:
            raise PreconditionError(
                f"Rays do not predict waveforms within {_NEAREST_DEG:g}°, and no station is farther."
            )
        synthesis = _synthesis(job, remarks, progress)
        band = band_for_checks(moment_magnitude(synthesis.moment_nm) if synthesis.source.moment_nm else job.magnitude)
        compared = comparisons(synthesis, far, band, progress)
        if not compared:
            raise PreconditionError("No record holds the body waves, with the minute before them.")
        found = _diagnosed(compared, band, synthesis.source.moment_nm is not None, remarks, progress)
    except PreconditionError as refusal:
        remarks.append(str(refusal))
    names = {comparison.record.station_id for comparison in compared}
    others = [key for key in job.sensors if key not in names]
    found += filter(None, (_flat(key, job.sensors[key]) for key in others))
    if not (compared or found):
        raise PreconditionError(f"No channel is flat, and nothing else could be checked. {' '.join(remarks)}")
    if rest := [key for key in others if key not in short_period]:
        remarks.append(
            f"Too near, unplaced or with no record of P, so only checked for flat channels: {listed(rest, 8)}."
        )
    if short_period:
        remarks.append(f"Short-period with no response, so only checked for flat channels: {listed(short_period, 8)}.")
    if bare := [c.record.station_id for c in compared if not c.record.is_calibrated]:
        remarks.append(f"With no response, gains are only compared within a sensor: {listed(bare, 8)}.")
    if upright := [c.record.station_id for c in compared if (np.abs(c.record.along[:, 0]) < 0.3).sum() < 2]:
        remarks.append(
            f"With no two horizontals of known direction, a wrong polarity may go unseen: {listed(upright, 8)}."
        )
    return Checked(tuple(found), len(compared), tuple(remarks))


def _synthesis(job: CheckJob, remarks: list[str], progress: Progress) -> Synthesis:
    source, start = job.source, job.predictions
    if isinstance(source, str):
        raise PreconditionError(f"The event has no mechanism to compare with. {source}")
    if not isinstance(source, PointSource):
        fitted = source_fit.fit_source(source, progress)
        if fitted.fit.variance_reduction < LITTLE_EXPLAINED:
            raise PreconditionError("The event has no mechanism, and none fits the waveforms well enough to judge by.")
        remarks.append("The event has no mechanism, so one was fitted for this.")
        source = source_of_fit(fitted.values, fitted.fit)
    return Synthesis(start.model, source, start.origin, start.places, job.magnitude)


def _diagnosed(
    compared: list[Comparison], band: Filter, has_size: bool, remarks: list[str], progress: Progress
) -> list[Fault]:
    progress(0, 0, "Finding what the stations have in common")
    usual, found = usual_of(compared, period_of(band), has_size=has_size), []
    for done, comparison in enumerate(compared):
        progress(done, len(compared), f"Checking {comparison.record.station_id}")
        found += diagnose(comparison, usual)
    wired_wrong = {fault.station_id for fault in found if fault.kind in _BY_SHAPE}
    if not usual.source_fits or len(wired_wrong) > max(1, _MOST_AT_FAULT * len(compared)):
        remarks.append("So many stations disagree that the source must be wrong: only dead channels are named.")
        return [fault for fault in found if fault.kind == "dead"]
    if usual.room > 1:
        remarks.append("With so few stations, only gross faults show, and a wrong source may pass for one.")
    return found


def _flat(station_id: str, sensor: Sensor) -> Fault | None:
    flat = [c.id.channel or "the channel" for c in sensor.channels if not any(np.ptp(s.samples) for s in c.segments)]
    names = in_words(flat) if flat else ""
    return (
        Fault(station_id, "dead", f"{names} dead", f"{names} {'is' if len(flat) == 1 else 'are'} flat")
        if flat
        else None
    )


def adopt(review: Review, job: CheckJob, checked: Checked) -> str:
    review.waveforms.keep_faults(job.basis, checked.faults)
    return summary(checked)


def summary(checked: Checked) -> str:
    suspects = list(dict.fromkeys(fault.station_id.strip(".") for fault in checked.faults))
    found = (
        f"{listed(suspects, 6)} {'looks' if len(suspects) == 1 else 'look'} faulty; nothing was corrected"
        if suspects
        else "none looks faulty"
    )
    return " ".join(
        [f"Compared {counted(checked.compared, 'station')} with the prediction: {found}.", *checked.remarks]
    )
