"""Actions on predicted waveforms: showing them, sliding one, fitting the source and checking the stations."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QTimer

from phaselens.core.errors import PreconditionError
from phaselens.core.stations import Sensor
from phaselens.gui.actions.background import in_background
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.thinking import move_the_view
from phaselens.operations.waveforms import fit_report, sliding, source_fit, station_checks
from phaselens.operations.waveforms.fit_outcome import Fitted
from phaselens.processing import processing
from phaselens.session import remarks
from phaselens.session.review import Review


def _with_responses(desk: ActionContext, then: Callable[[Review], str | None]) -> None:
    """Reading them is slow the first time."""

    def prepare(review: Review) -> list[Sensor]:
        sliding.need_source(review)
        return [sensor for key in review.stations if processing.has_responses(sensor := review.sensor(key))]

    if desk.bench.review and desk.bench.review.waveforms.are_shown:
        desk.bench.perform(then)
    else:
        in_background(desk, "Reading the responses…", prepare, processing.prepare_responses, lambda r, *_: then(r))


def toggle(desk: ActionContext) -> None:
    def switch(review: Review) -> str:
        if review.waveforms.are_shown:
            review.update_view(waveforms=False, slides=())
            return ""
        review.update_view(waveforms=True, use_mechanism=True)
        return remarks.source_text(review)

    _with_responses(desk, switch)


def slide(desk: ActionContext) -> None:
    review = desk.bench.review
    if review and review.waveforms.are_shown:
        move_the_view(desk, sliding.slide)
    else:
        _with_responses(desk, lambda _: None)
        desk.bench.in_turn(lambda: move_the_view(desk, sliding.slide) if desk.bench.review is review else None)


def fit(
    desk: ActionContext, excluded: Sequence[tuple[str, str]] | None = None, then: Callable[[str], object] | None = None
) -> None:
    def finish(review: Review, job: source_fit.Job, fitted: Fitted) -> str:
        said = source_fit.adopt(review, job, fitted)
        desk.docks.show("fit")
        desk.bench.refused.emit(fit_report.doubts_text(fitted.fit))
        if then:
            QTimer.singleShot(0, desk.bench, lambda: desk.bench.review is review and then(said))
        return said

    in_background(
        desk, "Fitting the waveforms…", lambda r: source_fit.job_for(r, excluded), source_fit.fit_source, finish
    )


def exclude(desk: ActionContext) -> None:
    """The selected station's P if its vertical is selected, and else its SH."""

    def refit(review: Review) -> None:
        last = review.results.waveform_fit
        if last is None:
            raise PreconditionError("No fit to the waveforms is in use; Source ▸ Fit the waveforms makes one.")
        window = (review.view.station, "SH" if review.component else "P")
        if window not in (*last.used, *last.excluded):
            reason = next((why for *key, why in last.left_out if tuple(key) == window), "it is not at 30-90°")
            raise PreconditionError(f"{window[0].strip('.')} {window[1]} is out of the fit already: {reason}.")
        fit(desk, sorted(set(last.excluded) ^ {window}))

    desk.bench.perform(refit)


def check(desk: ActionContext) -> None:
    def finish(review: Review, job: station_checks.CheckJob, checked: station_checks.Checked) -> str:
        said = station_checks.adopt(review, job, checked)
        desk.bench.refused.emit(said if checked.faults or checked.remarks else "")
        if checked.faults:
            desk.docks.show("report")
        return said

    in_background(desk, "Checking the stations…", station_checks.job_for, station_checks.check, finish)
