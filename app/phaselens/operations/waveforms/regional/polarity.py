"""The refusal of a regional fit whose sign is unknown, because one component is reversed throughout the network."""

from collections.abc import Sequence

from phaselens.core.errors import PreconditionError
from phaselens.core.events.mechanisms import FirstMotion, misfitting_motions
from phaselens.operations.waveforms.regional.records import COMPONENTS
from phaselens.operations.waveforms.regional.screening import REVERSED
from phaselens.operations.waveforms.regional.search import DepthSolution, RegionalSearch
from phaselens_engine.amplitudes import tensor_components
from phaselens_engine.source import weighted_tensor

_MIN_REVERSED = 2
_MIN_VARIANCE_REDUCTION = 0.55
"""A source that explains less of its own traces is no evidence against the others."""
_MIN_FIRST_MOTIONS, _MIN_AGREEING_SHARE = 5, 0.8


class ReversedComponentError(PreconditionError):
    """The error of records that fit a tensor on some components, and its opposite on another."""


def require_known_sign(search: RegionalSearch, best: DepthSolution, motions: Sequence[FirstMotion]) -> None:
    """Raise ReversedComponentError if a component is mostly reversed, unless the first motions confirm the tensor."""
    finding = _reversal(search)
    if not finding or search.variance_reduction(best) < _MIN_VARIANCE_REDUCTION:
        return
    evidence = ""
    if len(motions) >= _MIN_FIRST_MOTIONS:
        against = len(misfitting_motions(motions, tuple(tensor_components(weighted_tensor(best.weights)))))
        if len(motions) - against >= _MIN_AGREEING_SHARE * len(motions):
            return
        if against >= _MIN_AGREEING_SHARE * len(motions):
            evidence = f" {against} of {len(motions)} first motions agree with the traces that seem reversed."
    raise ReversedComponentError(
        f"{finding}, so the sign of the tensor is unknown.{evidence} Check the channels' directions, "
        "or exclude the components that are wrong, as *:Z does the verticals."
    )


def _reversal(search: RegionalSearch) -> str:
    """Return a clause that says which component is reversed at most stations; or nothing."""
    reversed_at, used_at = (
        {
            name: {
                window.station
                for window, reason in zip(search.windows, search.reasons, strict=True)
                if (window.component, reason) == (name, wanted)
            }
            for name in COMPONENTS
        }
        for wanted in (REVERSED, "")
    )
    for name in COMPONENTS:
        count, total = len(reversed_at[name]), len(reversed_at[name] | used_at[name])
        if count >= _MIN_REVERSED and 2 * count > total:
            return f"{name} is reversed against the other components at {count} of {total} stations"
    # Time shifts of half a cycle let the fit follow Z at some stations, and R at the others.
    opposed = (reversed_at["Z"] & used_at["R"]) | (reversed_at["R"] & used_at["Z"])
    total = len(opposed | (used_at["Z"] & used_at["R"]))
    if len(opposed) > _MIN_REVERSED and 2 * len(opposed) > total:
        return f"Z and R are reversed against each other at {len(opposed)} of {total} stations"
    return ""
