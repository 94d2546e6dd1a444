"""The commands that set a pick's uncertainty."""

from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import find_pick, pick_name
from phaselens.core.times import NS_PER_S
from phaselens.session.review import Review
from phaselens.session.tools.picking import amend, require_current_pick

_UNCERTAINTIES_S = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0)


def step_uncertainty(review: Review, direction: int) -> str:
    """Widen (1) or narrow (-1) the current pick's uncertainty, starting from what the eye can tell at this zoom."""
    pick = require_current_pick(review)
    start_ns, end_ns = review.window_ns
    resolution_s = max((end_ns - start_ns) / NS_PER_S / 300, 1 / review.sensor(review.view.station).rate_hz)
    lower_s, upper_s = stepped_uncertainties(_uncertainties_s(pick), direction, resolution_s)
    amend(review, "uncertainty", lower_uncertainty_s=lower_s, upper_uncertainty_s=upper_s)
    return f"Uncertainty {uncertainty_text(require_current_pick(review))} s."


def _uncertainties_s(pick: Pick) -> tuple[float, float]:
    return pick.lower_uncertainty_s or 0.0, pick.upper_uncertainty_s or 0.0


def stepped_uncertainties(sides_s: tuple[float, float], direction: int, resolution_s: float) -> tuple[float, float]:
    """Return a lower and an upper uncertainty one step wider (1) or narrower (-1); if both are 0, the resolution."""
    if not (widest_s := max(sides_s)):
        nearest_s = min(_UNCERTAINTIES_S, key=lambda s: abs(s - resolution_s))
        return nearest_s, nearest_s
    next_s = next((s for s in _UNCERTAINTIES_S[::direction] if (s - widest_s) * direction > 1e-9), widest_s)
    return round(sides_s[0] * next_s / widest_s, 6), round(sides_s[1] * next_s / widest_s, 6)


def uncertainty_to_cursor(review: Review) -> str:
    """Set the pick's lower or upper uncertainty to reach the cursor, according to the side that the cursor is on."""
    pick = find_pick(review.picks, review.view.armed, review.view.cursor_ns) or require_current_pick(review)
    lower_s, upper_s = uncertainties_reaching(_uncertainties_s(pick), review.view.cursor_ns - pick.time_ns)
    amended = replace(pick, lower_uncertainty_s=lower_s, upper_uncertainty_s=upper_s)
    review.edit(f"uncertainty of {pick_name(pick)}", put=[amended])
    return f"Uncertainty {uncertainty_text(amended)} s."


def uncertainties_reaching(sides_s: tuple[float, float], offset_ns: int) -> tuple[float, float]:
    """Return a lower and an upper uncertainty of which one reaches a cursor that is so long after the pick."""
    if not (reach_s := round(abs(offset_ns) / NS_PER_S, 6)):
        raise PreconditionError("Move the cursor to the earliest or the latest time that the onset could be.")
    return (reach_s, sides_s[1] or reach_s) if offset_ns < 0 else (sides_s[0] or reach_s, reach_s)


def uncertainty_text(pick: Pick) -> str:
    """Return a pick's uncertainty in seconds, as ±0.05 or as −0.02 +0.1; nothing if it has none."""
    if pick.lower_uncertainty_s == pick.upper_uncertainty_s:
        return "" if pick.lower_uncertainty_s is None else f"±{pick.lower_uncertainty_s:.2g}"
    return f"−{pick.lower_uncertainty_s or 0:.2g} +{pick.upper_uncertainty_s or 0:.2g}"
