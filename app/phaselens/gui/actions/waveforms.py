"""Actions that need instrument responses: ground motion, synthetics, the source fit and the station checks."""

from collections.abc import Sequence

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.stations import Sensor
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.operations.waveforms import fit_report
from phaselens.processing.traces import trace
from phaselens.session.review import Review
from phaselens.session.tools import waveforms as tools
from phaselens_engine.signal import INSTRUMENTS


def _sensors_with_responses(review: Review) -> list[Sensor]:
    return [sensor for sensor in map(review.sensor, review.stations) if trace.has_responses(sensor)]


async def read_responses(context: ActionContext, review: Review, *, allows_navigation: bool = True) -> None:
    """Load the instrument responses before the views need them, which is slow the first time."""
    job = jobs.threads.submit(trace.prepare_responses, _sensors_with_responses(review))
    await context.controller.wait(job, "Reading the responses…", allows_navigation=allows_navigation)


async def next_instrument(context: ActionContext) -> str:
    """Correct the records to the next kind of ground motion or simulated instrument."""
    review = context.controller.require_review()
    sensors = [review.sensor(station_id) for station_id in review.stations]
    names = [None, *(name for name in INSTRUMENTS if any(trace.can_simulate(sensor, name) for sensor in sensors))]
    if len(names) == 1:
        raise PreconditionError("No station has a response; add StationXML, RESP or pole-zero files to the folder.")
    await read_responses(context, review)
    current = names.index(review.view.instrument) if review.view.instrument in names else 0
    review.update_view(instrument=names[(current + 1) % len(names)])
    return f"Showing {review.view.instrument or 'the raw records'}."


async def toggle_synthetics(context: ActionContext) -> str:
    """Show or hide the predicted waveforms."""
    review = context.controller.require_review()
    if review.synthetics.are_shown:
        return tools.hide_synthetics(review)
    tools.require_source(review)
    await read_responses(context, review)
    review.overlaid = None
    return tools.show_synthetics(review)


async def align_synthetic(context: ActionContext) -> str:
    """Shift the armed phase's predicted waveform onto the record, and put the cursor at its onset."""
    review = context.controller.require_review(needs_station=True)
    tools.require_source(review)
    if not review.synthetics.are_shown:
        await read_responses(context, review, allows_navigation=False)
    sliding_job = SnapshotJob(review, tools.align_synthetic, jobs.threads)
    await context.controller.wait(sliding_job.job, "Aligning the predicted waveform…")
    review.view, review.overlaid = sliding_job.snapshot.view, None
    return sliding_job.result()


async def fit(
    context: ActionContext,
    excluded: Sequence[tuple[str, str]] | None = None,
    included: Sequence[tuple[str, str]] | None = None,
    *,
    allows_navigation: bool = True,
) -> str:
    """Fit the source to the waveforms, without the windows that are excluded, and with those that are included."""
    review = context.controller.require_review()
    call = tools.fit_call(review, excluded, included)
    result = await context.controller.compute("Fitting the waveforms…", call, allows_navigation=allows_navigation)
    summary = tools.apply_fit(review, result)
    context.docks.show("fit")
    fitted = review.event.mechanism
    warnings = fit_report.warnings_text(result.fit)
    context.controller.notify("fit", warnings, applies=lambda: review.event.mechanism == fitted)
    return summary


async def toggle_fit_window(context: ActionContext) -> str:
    """Exclude or restore the window of the selected station and component, and fit again."""
    return await fit(context, *tools.toggled_windows(context.controller.require_review(needs_station=True)))


async def toggle_fit_station(context: ActionContext) -> str:
    """Exclude or restore all the selected station's windows, and fit again."""
    review = context.controller.require_review(needs_station=True)
    return await fit(context, *tools.toggled_windows(review, whole_station=True))


async def check_stations(context: ActionContext) -> str:
    """Check the stations' polarities, orientations, gains and clocks against the predicted waveforms."""
    review = context.controller.require_review()
    check_inputs = review.synthetics.check_inputs
    result = await context.controller.compute("Checking the stations…", tools.check_call(review))
    review.synthetics.keep_faults(check_inputs, result.faults)
    findings = result.summary if result.faults or result.remarks else ""
    context.controller.notify("station check", findings, applies=lambda: review.synthetics.check_inputs == check_inputs)
    if result.faults:
        context.docks.show("report")
    return result.summary
