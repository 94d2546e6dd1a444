"""Calls of the public operations on the event under review, with arguments taken from its view.

Each is ready to be sent to a worker process, and `Review.apply` makes its result an edit.
"""

from collections.abc import Collection
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Origin
from phaselens.core.notes import join_with_and
from phaselens.operations.identification.identifying import IdentificationResult, identify
from phaselens.operations.location.locating import LocationResult, locate
from phaselens.operations.location.summary import BEARING_REMARK, left_out_text
from phaselens.operations.picking.autopicking import AutopickResult, autopick
from phaselens.operations.review.finishing import FinishResult, finish
from phaselens.operations.updating import UpdateResult, updatable_results, update
from phaselens.session.review import Review
from phaselens.session.tools import picking, time_window


def locate_call(
    review: Review, fix_depth_km: float | None = None, hold: Collection[str] | None = None
) -> partial[LocationResult]:
    """Return the call that locates the event, starting from the trial depth if there is one."""
    call = review.bind(
        locate, waveforms=False, fix_depth_km=fix_depth_km, hold=hold, trial_depth_km=review.view.depth_km
    )
    return partial(call, waveforms=review.record_index)


def apply_location(review: Review, result: LocationResult) -> None:
    """Add a new origin as one edit. If it becomes the preferred one, any trial depth is cleared."""
    had_no_origin = review.origin is None
    review.apply("locate", result.event)
    if result.is_preferred:
        review.update_view(depth_km=None)
        if had_no_origin and review.stations:
            time_window.show_picks(review)


def location_message(origin: Origin) -> str:
    """Return the message on a new origin. The summary strip has its values, so this has only what that lacks."""
    remarks = origin.quality.remarks if origin.quality else ()
    bearings = (remark for remark in remarks if remark.startswith(BEARING_REMARK))
    return " ".join(["Located.", *bearings, left_out_text(origin)]).strip()


def autopick_call(review: Review) -> partial[AutopickResult]:
    """Return the call that picks every station. A continuous record is searched only as far as the window shows it."""
    view, is_browsed = review.view, review.event.folder.is_continuous and review.stations and review.origin is None
    start, end = review.window_ns if is_browsed else (None, None)
    return review.bind(autopick, start=start, end=end, sensors=dict(view.sensors), trial_depth_km=view.depth_km)


def identify_call(review: Review) -> partial[IdentificationResult]:
    """Return the call that ranks the phases for the arrival at the cursor, as it looks on screen."""
    view = review.view
    return review.bind(
        identify,
        station=view.station,
        time=view.cursor_ns,
        filter=review.filter,
        phases=review.phases,
        sensors=dict(view.sensors),
        instrument=view.instrument,
        use_mechanism=view.use_mechanism,
        trial=review.trial,
        trial_depth_km=view.depth_km,
    )


def finish_call(review: Review, *, force: bool) -> partial[FinishResult]:
    """Return the call that accepts the picks, locates the event, measures it and marks it reviewed."""
    return review.bind(finish, force=force, calibration=review.view.calibration, sensors=dict(review.view.sensors))


def update_call(review: Review) -> partial[UpdateResult]:
    """Return the call that recomputes the results that are out of date."""
    return review.bind(update, waveforms=False)


def apply_update(review: Review, result: UpdateResult) -> str:
    """Add the new results as one edit, and return the message. Raise PreconditionError if any stays out of date."""
    origin_id, kinds = review.origin_id, list(dict.fromkeys(stale.kind for stale in updatable_results(review)))
    review.apply("bring the results up to date", result.event)
    if review.origin_id != origin_id:
        review.update_view(depth_km=None)
    if result.problem:
        raise PreconditionError(result.problem)
    return f"Updated the {join_with_and(kinds)}." if kinds else result.summary


def apply_phase(review: Review, phase: str) -> str:
    """Rename the pick under the cursor to an identified phase, or else pick that phase at the cursor."""
    pick = review.current_pick
    if pick is not None and review.is_under_cursor(pick) and pick.phase != phase:
        return picking.rename(review, phase)
    return picking.pick_phase(review, phase)
