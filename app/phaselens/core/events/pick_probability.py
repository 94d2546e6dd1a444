"""The probability that an automatic pick is right, from its program's own estimate and from its residual.

Bayes' rule combines the two. Right picks follow Student's t about the event's median residual, with the scale below or
the event's own scatter if that is larger. Wrong picks scatter three times as widely, and by at least 0.8 s.
"""

import math
import re
from collections.abc import Iterable
from statistics import median

from phaselens.core.events.picks import Pick
from phaselens.core.times import NS_PER_S

_LEAST_ERROR_S, _ERROR_PER_S, _MAX_MODEL_ERROR_S = 0.15, 0.02, 2.0
"""The scatter of right picks about a model: beside the source, its growth with travel time, and its limit."""
_WRONG_PICK_SCATTER_S = 0.8
_DEGREES_OF_FREEDOM = 4
_MIN_RESIDUALS_FOR_SCATTER = 6


def stated_probability(pick: Pick) -> float | None:
    """Return the probability that a picking program, ours or another, gave a pick in its comment."""
    match = re.fullmatch(r"probability ([01]\.[0-9]+)", pick.comment)
    return float(match[1]) if match else None


def likelihood_ratios(residuals: Iterable[tuple[Pick, float]], origin_ns: int) -> dict[str, float]:
    """Return, by id, how much likelier each pick's residual is if the pick is right than if it is wrong.

    Both scatter as Student's distribution about the event's median residual, and wrong picks more widely. The ratio is
    at most 1: a location fits its own picks, so a small residual proves little.
    """
    residuals = list(residuals)
    enabled_s = [seconds for pick, seconds in residuals if pick.enabled]
    centre_s = scatter_s = 0.0
    if len(enabled_s) >= _MIN_RESIDUALS_FOR_SCATTER:
        centre_s = median(enabled_s)
        scatter_s = 1.48 * median(abs(seconds - centre_s) for seconds in enabled_s)
    ratios = {}
    for pick, seconds in residuals:
        model_error_s = min(_ERROR_PER_S * abs(pick.time_ns - origin_ns) / NS_PER_S, _MAX_MODEL_ERROR_S)
        right_s = max(math.hypot(_LEAST_ERROR_S, model_error_s), scatter_s)
        wrong_s = max(math.hypot(right_s, _WRONG_PICK_SCATTER_S), 3 * right_s)
        ratios[pick.id] = min(_density(seconds - centre_s, right_s) / _density(seconds - centre_s, wrong_s), 1.0)
    return ratios


def _density(value: float, scale: float) -> float:
    return math.pow(1 + (value / scale) ** 2 / _DEGREES_OF_FREEDOM, -(_DEGREES_OF_FREEDOM + 1) / 2) / scale


def posterior_probability(prior: float, likelihood_ratio: float) -> float:
    """Return a probability as Bayes' rule updates it. No prior counts as certain."""
    prior = min(prior, 0.99)
    return prior * likelihood_ratio / (prior * likelihood_ratio + 1 - prior)
