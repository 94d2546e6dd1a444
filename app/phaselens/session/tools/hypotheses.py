"""Fitting the phases at the selected station, stepping through the hypotheses, and naming the picks by one."""

from dataclasses import replace
from functools import partial

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import count_noun, join_with_and
from phaselens.operations.identification.phase_fit import fittable_picks
from phaselens.operations.identification.phase_fitting import PhaseFitResult, fit_phases, hypothesis_text, misfit_text
from phaselens.processing.prediction.trial_source import first_p_pick
from phaselens.session.chosen_hypothesis import ChosenHypothesis, pick_key
from phaselens.session.review import Review
from phaselens.session.tools import navigation, ruler, time_window


def fit_call(review: Review) -> partial[PhaseFitResult]:
    """Return the call that fits the phases at the selected station."""
    return review.bind(fit_phases, station=review.view.station, sensors=dict(review.view.sensors))


def show_fit(review: Review, result: PhaseFitResult) -> str:
    """Keep a fit for the panel, choose its likeliest hypothesis, and return the message. No pick changes."""
    fit, ranks = result.fit, range(1, len(result.hypotheses) + 1)
    versions = [review, *(review.with_event(fit.named(review.event, rank)) for rank in ranks)]
    valid_for = frozenset(pick_key(fittable_picks(version, fit.station_id)) for version in versions)
    review.hypothesis = ChosenHypothesis(fit, 1, valid_for)
    return f"{result.summary} {_move_ruler(review, review.hypothesis)}".strip()


def is_out_of_date(review: Review, chosen: ChosenHypothesis) -> bool:
    """Tell whether the station's picks have changed since the fit, other than by being named by it."""
    return pick_key(fittable_picks(review, chosen.fit.station_id)) not in chosen.valid_for


def _require_fit(review: Review) -> ChosenHypothesis:
    if review.hypothesis is None:
        raise PreconditionError("There are no candidate distances and depths yet: fit the phases first.")
    return review.hypothesis


def step(review: Review, direction: int) -> str:
    """Choose the next (1) or the previous (-1) hypothesis, going round at the ends."""
    chosen = _require_fit(review)
    return choose(review, (chosen.rank - 1 + direction) % len(chosen.fit.hypotheses) + 1)


def choose(review: Review, rank: int) -> str:
    """Choose a hypothesis, and show its predictions on the record of its station."""
    review.hypothesis = chosen = replace(_require_fit(review), rank=rank)
    if review.view.station != chosen.fit.station_id:
        navigation.select_station(review, chosen.fit.station_id)
    return _move_ruler(review, chosen)


def _move_ruler(review: Review, chosen: ChosenHypothesis) -> str:
    """Make a hypothesis the trial source. Return why it cannot be, if so."""
    fit, hypothesis = chosen.fit, chosen.fit.hypothesis(chosen.rank)
    if review.has_epicentre:
        return "The predictions on the record are those of the event's origin."
    anchor, phase, _ = fit.first_named(chosen.rank)
    p_pick = first_p_pick(review.picks_by_station.get(fit.station_id, ()))
    has_direction = p_pick and review.event.direction_of(p_pick)
    try:
        ruler.set_trial(
            review,
            fit.station_id,
            round(hypothesis.distance_deg, 1),
            round(hypothesis.depth_km),
            back_azimuth_deg=None if has_direction or not fit.direction else fit.direction.back_azimuth_deg,
            anchor_ns=anchor.time_ns,
            anchor_phase=phase,
        )
    except InputError as error:
        ruler.reset(review)
        return f"It is not shown on the record: {error}."
    return ""


def name_picks(review: Review, rank: int | None = None) -> str:
    """Name the fitted picks by a hypothesis, by default the chosen one, as one edit."""
    chosen = _require_fit(review)
    if is_out_of_date(review, chosen):
        raise PreconditionError("The picks have changed since the phases were fitted: fit them again.")
    rank, fit, before = rank or chosen.rank, chosen.fit, {pick.id for pick in review.event.picks}
    hypothesis, named = fit.hypothesis(rank), fit.named(review.event, rank)
    if named.items == review.event.items:
        return "The picks already have those names."
    review.apply(f"name the picks at {fit.station_id.partition('.')[2]}", named)
    choose(review, rank)
    time_window.show_picks(review)
    message = f"Named {join_with_and([name for name in hypothesis.phases if name])}: {hypothesis_text(hypothesis)}."
    if added := sum(pick.id not in before for pick in named.picks):
        message += f" Added {count_noun(added, 'automatic pick')}."
    return f"{message} {misfit_text(fit, rank)}".strip()
