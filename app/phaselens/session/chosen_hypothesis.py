"""The fit of the phases that the window shows, and the hypothesis that the analyst has stepped to."""

from collections.abc import Iterable
from dataclasses import dataclass

from phaselens.core.events import Pick
from phaselens.operations.identification.phase_fit import PhaseFit

PickKey = frozenset[tuple[str, int, str]]


def pick_key(picks: Iterable[Pick]) -> PickKey:
    """Return the ids, the times and the names of some picks."""
    return frozenset((pick.id, pick.time_ns, pick.phase) for pick in picks)


@dataclass(frozen=True, slots=True)
class ChosenHypothesis:
    """A fit of the phases, with one of its hypotheses chosen.

    Attributes:
        fit: The fit.
        rank: The rank of the chosen hypothesis, which is 1 for the likeliest.
        valid_for: The keys of the station's picks as they were fitted, and as each hypothesis names them.
    """

    fit: PhaseFit
    rank: int
    valid_for: frozenset[PickKey]
