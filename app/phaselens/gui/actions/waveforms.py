"""Actions that need instrument responses: ground motion, synthetics, the source fit and the station checks."""

from collections.abc import Sequence

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.stations import Sensor
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.common.snapshot_job import SnapshotJob
from phaselens.operations.waveforms import fit_report, sliding, source_fit, station_checks
from phaselens.processing import processing
from phaselens.session import remarks
from phaselens.session.review import Review
from phaselens_engine.signal import INSTRUMENTS


def _sensors_with_responses(review: Review) -> list[Sensor]:
    return [sensor for sensor in map(review.sensor, review.stations) if processing.has_responses(sensor)]


async def _read_responses(context: ActionContext, review: Review, *, allows_navigation: bool = True) -> None:
    """Have the responses read before the views need them, which is slow the first time."""
    job = jobs.threads.submit(processing.prepare_responses, _sensors_with_responses(review))
    await context.controller.wait(job, "Reading the responses…", allows_navigation=allows_navigation)


async def next_instrument(context: ActionContext) -> str:
    """Correct the records to the next kind of ground motion or simulated instrument."""
    review = context.controller.require_review()
    if not _sensors_with_responses(review):
        raise PreconditionError("No station has a response; add StationXML, RESP or pole-zero files to the folder.")
    await _read_responses(context, review)
    names = [None, *INSTRUMENTS]
    review.update_view(instrument=names[(names.index(review.view.instrument) + 1) % len(names)])
    return f"Showing {review.view.instrument or 'the records as recorded'}."


async def toggle_synthetics(context: ActionContext) -> str:
    """Show or hide the predicted waveforms."""
    review = context.controller.require_review()
    if review.waveforms.are_shown:
        review.update_view(waveforms=False, slides=())
        return ""
    sliding.need_source(review)
    await _read_responses(context, review)
    review.update_view(waveforms=True, use_mechanism=True)
    return remarks.source_text(review)


async def slide(context: ActionContext) -> str:
    """Shift the armed phase's predicted waveform onto the record, and put the cursor at its onset."""
    review = context.controller.require_review(needs_station=True)
    sliding.need_source(review)
    if not review.waveforms.are_shown:
        await _read_responses(context, review, allows_navigation=False)
    sliding_job = SnapshotJob(review, sliding.slide, jobs.threads)
    await context.controller.wait(sliding_job.job, "Sliding…")
    review.view = sliding_job.snapshot.view
    return sliding_job.result()


async def fit(
    context: ActionContext, excluded: Sequence[tuple[str, str]] | None = None, *, allows_navigation: bool = True
) -> str:
    """Fit the source to the waveforms, without the windows that are excluded."""
    review = context.controller.require_review()
    work = source_fit.job_for(review, excluded)
    job = jobs.threads.submit(source_fit.fit_source, work)
    fitted = await context.controller.wait(job, "Fitting the waveforms…", allows_navigation=allows_navigation)
    summary = source_fit.adopt(review, work, fitted)
    context.docks.show("fit")
    context.controller.event_alert.emit(fit_report.doubts_text(fitted.fit))
    return summary


async def toggle_window(context: ActionContext) -> str:
    """Fit again with or without the selected station's P if its vertical is selected, and else its SH."""
    review = context.controller.require_review(needs_station=True)
    last_fit = review.event.mechanism.fit if review.event.mechanism else None
    if last_fit is None:
        raise PreconditionError("No fit to the waveforms is in use; Source ▸ Fit the waveforms makes one.")
    window = (review.view.station, "SH" if review.component else "P")
    if window not in (*last_fit.used, *last_fit.excluded):
        reason = next((why for *key, why in last_fit.left_out if tuple(key) == window), "it is not at 30-90°")
        raise PreconditionError(f"{window[0].strip('.')} {window[1]} is out of the fit already: {reason}.")
    return await fit(context, sorted(set(last_fit.excluded) ^ {window}))


async def check_stations(context: ActionContext) -> str:
    """Check the stations' polarities, orientations, gains and clocks against the predicted waveforms."""
    review = context.controller.require_review()
    work = station_checks.job_for(review)
    job = jobs.threads.submit(station_checks.check, work)
    checked = await context.controller.wait(job, "Checking the stations…", allows_navigation=True)
    summary = station_checks.adopt(review, work, checked)
    context.controller.event_alert.emit(summary if checked.faults or checked.remarks else "")
    if checked.faults:
        context.docks.show("report")
    return summary
