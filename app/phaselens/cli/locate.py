"""phaselens locate"""

import argparse

from phaselens.cli import export, options
from phaselens.core.errors import InputError, PreconditionError
from phaselens.io.exports.subject import Subject
from phaselens.operations import locating, location_report
from phaselens.session.exporting import subject_of
from phaselens.session.review import Review
from phaselens.store.settings import check_taper


def configure(parser: argparse.ArgumentParser) -> None:
    export.configure(parser, required=False)
    parser.add_argument("--fix-depth", metavar="KM", type=float, help="hold the depth there")
    parser.add_argument(
        "--hold",
        nargs="+",
        choices=("time", "epicentre", "depth"),
        default=[],
        help="keep the origin's; with the epicentre, pP, sP and sS give the depth",
    )
    parser.add_argument("--release", action="store_true", help="also solve for what the input file marks as fixed")
    parser.add_argument(
        "--distance-weighting",
        nargs=2,
        metavar=("NEAR_KM", "FAR_KM"),
        type=float,
        help="weights fall from full to none between these",
    )
    parser.add_argument("--from-picks", action="store_true", help="start from the picks alone, not from the origin")
    parser.add_argument("--force", action="store_true", help="prefer the solution even if the picks cannot support it")


def run(arguments: argparse.Namespace) -> None:
    refusals, adopted = list[str](), list[str]()
    if arguments.hold and arguments.from_picks:
        raise InputError("--hold keeps a part of the origin, which --from-picks ignores; give one or the other")
    if "depth" in arguments.hold and arguments.fix_depth is not None:
        raise InputError("--hold depth keeps the origin's depth, and --fix-depth sets another; give one or the other")
    taper_km = check_taper(arguments.distance_weighting or [])

    hold = arguments.hold or (() if arguments.release else None)

    def locate(review: Review) -> Subject:
        posed = locating.problem(review, arguments.fix_depth, afresh=arguments.from_picks, hold=hold, taper_km=taper_km)
        solution = locating.adopt(review, posed, posed.solve(), regardless=arguments.force)
        if solution is review.solution:
            doubt = [f"Doubted: {solution.rejection_reason}."] if solution.rejection_reason else []
            print(f"{review.title}: {' '.join([*location_report.describe(solution), *doubt])}")
            adopted.append(solution.id)
        else:
            refusals.append(f"{review.title}: {location_report.refusal(solution)} --force adopts it.")
        return subject_of(review)

    export.each_event(arguments, locate, result="origin")
    for refusal in refusals if adopted else refusals[:-1]:
        options.warn(refusal)
    if not adopted:
        raise PreconditionError(refusals[-1])
