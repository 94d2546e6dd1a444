"""Actions that pick automatically, identify the arrival at the cursor, and fit the phases."""

from collections.abc import Callable
from functools import partial

from phaselens.gui.actions.context import ActionContext
from phaselens.gui.dialogs.prompt import Question
from phaselens.operations.identification.conclusion import PhaseCandidate
from phaselens.session.tools import calls, hypotheses, picking

_HEADINGS = {
    "Key": "The number key that chooses this phase",
    "Phase": "A phase that is predicted near the cursor",
    "Probability": "The probability that the arrival at the cursor is this phase",
    "Residual": "The cursor's time minus the phase's predicted time. “coda”: the phase began earlier, and continues",
    "Predicted amplitude": "The phase's predicted amplitude, relative to the recorded one",
    "Predicted Z/R/T": "The predicted shares of its energy on the vertical, radial and transverse components",
    "Motion explained": "The share of the recorded energy that is in directions in which this phase moves the ground",
    "Correlation": "The correlation of its predicted waveform with the record. “–”: it has no such waveform here",
}
_NONE = "None of these"


async def pick_automatically(context: ActionContext) -> str:
    """Pick P and S at every station, and go to the first pick for the analyst to accept or reject."""
    review = context.controller.require_review()
    result = await context.controller.compute("Picking…", calls.autopick_call(review), allows_navigation=False)
    review.apply("automatic picks", result.event)
    picking.go_to_next_unreviewed(review, from_the_start=True)
    return (
        result.summary.replace(".", ". Y accepts the one at the cursor, and X rejects it.", 1)
        if result.added
        else result.summary
    )


async def identify_arrival(context: ActionContext, apply: Callable[[str], object] | None = None) -> str:
    """List the phases that the arrival at the cursor could be, to pick one with a number key, or to `apply` it."""
    review = context.controller.require_review(needs_station=True)
    call = calls.identify_call(review)
    result = (await context.controller.compute("Identifying…", call, allows_navigation=False)).identification
    if not result.candidates:
        return result.verdict
    is_noise = result.outcome == "noise"
    rows = [_candidate_cells(candidate, is_noise) for candidate in result.candidates]
    headings = dict(_HEADINGS)
    if all(candidate.shape_correlation is None for candidate in result.candidates):
        del headings["Correlation"]
        rows = [row[:-1] for row in rows]
    if result.direction:
        headings["Slowness"] = "The phase's predicted slowness, which is compared with the array's measurement"
        rows = [(*row, f"{c.slowness_s_per_deg:.2f} s/deg") for row, c in zip(rows, result.candidates, strict=True)]
    none_row = (_NONE, "–" if is_noise else f"{result.none_of_these:.0%}", *[""] * (len(headings) - 3))
    # Enter takes the first, which must not be a name that the conclusion speaks against.
    rows.insert(0 if result.outcome == "unexplained" else len(rows), none_row)
    phases = {candidate.label: candidate.phase for candidate in result.candidates}
    choices = [(phases.get(row[0], _NONE), str(number), *row) for number, row in enumerate(rows, start=1)]
    pick = review.current_pick
    energy = f"Observed energy on Z/R/T: {_percentages(result.observed_shares)}. " if result.observed_shares else ""
    effect = "renames the pick" if pick and review.is_under_cursor(pick) else "picks"
    title = f"{result.verdict}\n{energy}Signal to noise {result.snr:,.1f}. A number or Enter {effect}; Esc closes."

    def answer(phase: str) -> object:
        return "Nothing is picked." if phase == _NONE else (apply or partial(calls.apply_phase, review))(phase)

    tooltips = list(headings.values())
    context.prompt.ask(
        Question(title, answer, "", choices, True, [*headings], at_cursor=True, heading_tooltips=tooltips)
    )
    return ""


async def fit_phases(context: ActionContext) -> str:
    """Rank distances and depths from the selected station's onsets, and show the likeliest on the record."""
    review = context.controller.require_review(needs_station=True)
    call = hypotheses.fit_call(review)
    result = await context.controller.compute("Fitting the phases…", call, allows_navigation=False)
    message = hypotheses.show_fit(review, result)
    context.docks.show("hypotheses")
    return " ".join([message, *(f"{note.text[0].upper()}{note.text[1:]}." for note in result.fit.notes[:1])])


def _percentages(fractions: tuple[float, ...] | None) -> str:
    return " / ".join(f"{100 * fraction:.0f}" for fraction in fractions) + "%" if fractions else "–"


def _candidate_cells(candidate: PhaseCandidate, is_noise: bool) -> tuple[str, ...]:
    size, explained = candidate.size_ratio, candidate.explained_share
    shape = "–" if candidate.shape_correlation is None else f"{candidate.shape_correlation:z.2f}".replace("-", "−")
    return (
        candidate.label,
        "–" if is_noise else f"{candidate.probability:.0%}",
        f"{candidate.residual_s:+z.1f} s{' (coda)' * candidate.is_under_way}".replace("-", "−"),
        "–" if size is None else f"{size:.2g} × observed" if size >= 0.01 else "< 0.01 × observed",
        _percentages(candidate.predicted_shares),
        "–" if explained is None else f"{explained:.0%}",
        shape,
    )
