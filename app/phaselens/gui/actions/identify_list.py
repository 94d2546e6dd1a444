"""The answer to Identify, as a list to choose from with one key."""

from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.thinking import think
from phaselens.gui.dialogs.prompt import Question
from phaselens.operations import identify
from phaselens.operations.identify import Candidate
from phaselens.session.review import Review

_HEADINGS = ("Key", "Phase", "Chance", "Residual", "Predicted size", "Predicted Z/R/T", "Explains", "Shape")
_NONE = "None of these"


def _shares(shares: tuple[float, ...] | None) -> str:
    return " / ".join(f"{100 * share:.0f}" for share in shares) + "%" if shares else "–"


def _cells(number: int, c: Candidate, is_noise: bool) -> tuple[str, ...]:
    return (
        str(number),
        c.phase,
        "–" if is_noise else f"{c.probability:.0%}",
        f"{c.residual_s:+z.1f} s".replace("-", "−"),
        "no size" if c.size is None else f"{c.size:.2g} × observed" if c.size >= 0.01 else "next to none",
        _shares(c.shares),
        "–" if c.explained is None else f"{c.explained:.0%} of the motion",
        "under way" if c.is_under_way else "–" if c.shape is None else f"{c.shape:z.2f}".replace("-", "−"),
    )


def show_identification(desk: ActionContext) -> None:
    def ask(review: Review, found: identify.Identification) -> str | None:
        pick = review.current_pick
        if not found.candidates:
            return found.verdict
        seen = f"Observed energy on Z/R/T: {_shares(found.shares)}. " if found.shares else ""
        does = "renames the pick" if pick and review.is_under_cursor(pick) else "picks"
        title = f"{found.verdict}\n{seen}Signal to noise {found.snr:,.1f}. A number or Enter {does}; Esc closes."
        is_noise = found.outcome == "noise"
        choices = [(c.phase, *_cells(number, c, is_noise)) for number, c in enumerate(found.candidates, start=1)]
        chance = "–" if is_noise else f"{found.none_of_these:.0%}"
        choices.append((_NONE, str(len(choices) + 1), _NONE, chance, *[""] * (len(_HEADINGS) - 3)))
        # Enter takes the first, which must not be a name that the verdict speaks against.
        if found.outcome == "unexplained":
            choices.insert(0, choices.pop())
            choices = [(value, str(number), *cells) for number, (value, _, *cells) in enumerate(choices, start=1)]
        desk.prompt.ask(
            Question(
                title,
                lambda phase: desk.bench.settle(
                    "Nothing is picked." if phase == _NONE else identify.choose(review, phase)
                ),
                choices=choices,
                only_choices=True,
                headings=_HEADINGS,
            )
        )
        return None

    think(desk, identify.identify, ask)
