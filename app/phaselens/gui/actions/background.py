"""Actions that take long enough to run in the background: location, magnitude, responses, mechanisms."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events.magnitudes import Amplitude
from phaselens.core.events.mechanisms import mechanism_text
from phaselens.core.events.origins import Origin, says_depth_is_held
from phaselens.core.progress import Progress
from phaselens.gui.actions.context import ActionContext, ask, offer
from phaselens.gui.actions.joint_edits import Planner, rearrange
from phaselens.gui.actions.thinking import think
from phaselens.gui.dialogs.prompt import Question
from phaselens.operations import (
    corrections,
    first_motions,
    held_coordinates,
    locating,
    location_report,
    magnitude_edits,
)
from phaselens.operations.magnitudes import measuring, scales
from phaselens.processing import processing
from phaselens.processing.predictions import Predictions
from phaselens.session.queue import rearranging
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.store.reviews import journal
from phaselens_engine.signal import INSTRUMENTS
from phaselens_engine.source import OWN_FORM, USUAL_DEPTH_KM, Location, calibrations, other_plane

T = TypeVar("T")
Solved = tuple[locating.Problem, Location, Origin]
_Choices = tuple[str, str, Sequence[tuple[str, str, str]]]


def in_background(
    desk: ActionContext,
    doing: str,
    prepare: Callable[[Review], T],
    work: Callable[[T, Progress], Any],
    finish: Callable[[Review, T, Any], str | None],
) -> None:
    """Only `work` leaves the GUI thread, and it gets nothing that the analyst could change meanwhile."""
    bench = desk.bench

    def start(review: Review) -> str:
        job = prepare(review)

        def done(result: Any) -> None:
            if bench.review is review:
                bench.perform(lambda _: finish(review, job, result), needs_station=False)

        bench.run(doing, lambda progress: work(job, progress), done, reads_reviews=False)
        return doing

    asked_in = bench.review
    bench.in_turn(lambda: bench.review is asked_in and bench.perform(start, needs_station=False))


def show_doubt(desk: ActionContext, review: Review) -> None:
    """Of the preferred origin, in place of any that was shown of the one before."""
    doubt = review.solution.quality.warning if review.solution and review.solution.quality else ""
    desk.bench.refused.emit(doubt)


def solve(snapshot: Review, posed: locating.Problem) -> Solved:
    """With all that would otherwise hold up the window when the solution is adopted."""
    solution = locating.solution_of(snapshot, posed, found := posed.solve())
    # The distances and this depth's tables are kept, for the next frame.
    Predictions(posed.model, solution.hypocentre, snapshot.network.places).apparent_incidence_deg(snapshot.view.station)
    journal.prepare(solution)
    return posed, found, solution


def locate(desk: ActionContext, depth_km: float | None = None, hold: Sequence[str] | None = None) -> None:
    """Locate in the background. With no `hold`, whatever the input fixes stays fixed."""

    def finish(review: Review, _: Review, solved: Solved) -> str:
        solution = locating.adopt(review, *solved[:2], ready=solved[2])
        if solution.rejection_reason:
            desk.docks.show("origins")
            desk.bench.refused.emit(
                f"{location_report.refusal(solution)} Source ▸ Prefer an origin takes it all the same."
            )
            return ""
        if not desk.docks.is_in_front("origins"):
            desk.docks.show("residuals")
        show_doubt(desk, review)
        held = filter(says_depth_is_held, solution.quality.remarks if solution.quality else ())
        return " ".join(
            [*location_report.describe(solution)[:3], *held, location_report.left_out_text(solution)]
        ).strip()

    def work(snapshot: Review, _: Progress) -> Solved:
        return solve(snapshot, locating.problem(snapshot, depth_km, hold=hold))

    in_background(desk, "Locating…", Review.snapshot, work, finish)


def locate_holding(desk: ActionContext) -> None:
    choices: dict[str, tuple[str, ...]] = {
        "The epicentre: the depth from pP, sP and sS": ("epicentre",),
        "The epicentre and the depth": ("epicentre", "depth"),
        "The epicentre and the time": ("epicentre", "time"),
        "The time": ("time",),
        "The time and the depth": ("time", "depth"),
        "The depth": ("depth",),
        "Nothing, not even what the input fixes": (),
    }
    options: dict[str, Callable[[], object]] = {
        text: partial(locate, desk, None, hold) for text, hold in choices.items()
    }
    desk.bench.perform(lambda _: offer(desk, "Locate, holding which part of the origin?", options), needs_station=False)


def correct_stations(desk: ActionContext) -> None:
    bench = desk.bench

    def work(session: Session, progress: Progress) -> Planner:
        parts, said = corrections.for_the_queue(session, progress)
        session.load_for_editing((entry for entry, _ in parts), progress)
        label = "relocate the queue with station corrections"
        return partial(rearranging.edit_many, label=label, parts=parts, said=said)

    def start(review: Review) -> str:
        assert bench.session is not None
        if not bench.may_leave():
            raise PreconditionError("Save this event's picks in another folder first.")
        bench.session.take_note_of(review)
        bench.run(
            doing := "Working out the corrections…",
            partial(work, bench.session),
            lambda planner: rearrange(bench, planner) if bench.review is review else None,
            reads_reviews=False,
        )
        return doing

    asked_in = bench.review
    bench.in_turn(lambda: bench.review is asked_in and bench.perform(start, needs_station=False))


def _rounded_depth_km(depth_km: float) -> float:
    """Round to 100 m, or to the metre for a source as shallow as those in a mine or a glacier."""
    return round(depth_km, 3 if abs(depth_km) < 2 else 1)


def locate_at_depth(desk: ActionContext) -> None:
    def question(review: Review) -> _Choices:
        filed = review.results.filed_origin
        offered = {USUAL_DEPTH_KM: "the usual depth in the crust"}
        if filed and filed[1].depth_km is not None:
            offered = {_rounded_depth_km(filed[1].depth_km): "as the event came in"} | offered
        usual_km = held_coordinates.starting_depth_km(review, is_held=False) if review.origin else USUAL_DEPTH_KM
        return (
            "Locate with the depth fixed at, in km",
            f"{_rounded_depth_km(usual_km):g}",
            [(f"{km:g}", f"{km:g} km", why) for km, why in offered.items()],
        )

    def answer(review: Review, text: str) -> None:
        try:
            depth_km = float(text.replace(",", "."))
        except ValueError:
            raise InputError("the depth must be a number of km") from None
        review.model.arrivals(depth_km, [], [])
        locate(desk, depth_km)

    ask(desk, question, answer, needs_station=False)


def measure_magnitude(desk: ActionContext) -> None:
    """Those that suit the event, and the one that the analyst has turned the panel to."""

    def work(snapshot: Review, progress: Progress) -> tuple[list[str], list[Amplitude]]:
        kinds = list(dict.fromkeys([*scales.suited(snapshot, snapshot.origin), *filter(None, [snapshot.view.scale])]))
        return kinds, measuring.measure(measuring.jobs(snapshot, kinds), progress)

    def finish(review: Review, _: Review, measured: tuple[list[str], list[Amplitude]]) -> str:
        desk.docks.show("magnitude")
        return magnitude_edits.adopt(review, measured[1], kinds=measured[0])

    in_background(desk, "Measuring…", Review.snapshot, work, finish)


def next_magnitude(desk: ActionContext) -> None:
    if desk.bench.perform(magnitude_edits.next_kind, needs_station=False):
        desk.docks.show("magnitude")


def choose_calibration(desk: ActionContext) -> None:
    def question(review: Review) -> _Choices:
        choices = [(name, name, "{}, {:g}-{:g} km".format(c.source, *c.range_km)) for name, c in calibrations().items()]
        return f"Choose a calibration for ML, or type {OWN_FORM}", scales.calibration_of(review).name, choices

    ask(desk, question, magnitude_edits.choose_calibration, needs_station=False)


def next_instrument(desk: ActionContext) -> None:
    """Reading the responses is slow the first time."""

    def prepare(review: Review) -> list[Any]:
        sensors = [sensor for key in review.stations if processing.has_responses(sensor := review.sensor(key))]
        if not sensors:
            raise PreconditionError("No station has a response; add StationXML, RESP or pole-zero files to the folder.")
        return sensors

    def finish(review: Review, *_: object) -> str:
        names = [None, *INSTRUMENTS]
        review.update_view(instrument=names[(names.index(review.view.instrument) + 1) % len(names)])
        return f"Showing {review.view.instrument or 'the records as recorded'}."

    in_background(desk, "Reading the responses…", prepare, processing.prepare_responses, finish)


def search_mechanisms(desk: ActionContext) -> None:
    def list_them(review: Review, found: tuple[list[Any], list[Any]]) -> None:
        (fits, motions), state = found, (review.revision, review.model)

        def choose(number: str) -> None:
            def adopt(_: Review) -> str:
                if (review.revision, review.model) != state:
                    raise PreconditionError("The event has changed since those were fitted. Search again.")
                return first_motions.adopt(review, fits[int(number)])

            desk.bench.perform(adopt, needs_station=False)

        choices = [
            (
                *(str(number), str(number + 1), mechanism_text(fit.plane), mechanism_text(other_plane(fit.plane))),
                *(f"{fit.share:.0%}", f"{fit.spread_deg:.0f}°"),
                " ".join(motions[n].pick.channel.station for n in fit.misfits)[:40] or "none",
            )
            for number, fit in enumerate(fits)
        ]
        loose = len(fits) > 1 or fits[0].spread_deg > 25
        title = (
            f"Double couples that fit {len(motions)} polarities."
            + " The polarities do not settle the mechanism." * loose
        )
        headings = ("Key", "Strike/dip/rake", "Other plane", "Share", "Spread", "Misfits")
        desk.docks.show("motions")
        desk.prompt.ask(
            Question(
                title,
                choose,
                "",
                choices,
                True,
                headings,
                at_top=True,
            )
        )

    think(desk, lambda r: (first_motions.search(r), first_motions.polarities(r)), list_them, needs_station=False)
