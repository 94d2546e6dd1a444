"""The residuals, weights and outliers of the picks for the preferred origin, and the Wadati fit."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.events import Origin, Pick
from phaselens.core.events.pick_probability import likelihood_ratios, posterior_probability, stated_probability
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.processing.context import EventContext
from phaselens_engine.earth import DistanceAzimuth

_OUTLIER_SPREADS = 4.0
_MAX_WADATI_S_MINUS_P_S = 120
"""The S−P time at about 10°. Farther off, P and S take different paths through the mantle, and lie on no one line."""
_UNCHECKED_PRIOR, _CHECKED_PRIOR = 0.8, 0.99
"""The probability of a pick that states none: an automatic one, and one that an analyst has made or accepted."""


@dataclass(frozen=True, slots=True)
class Residual:
    """One pick's observed minus predicted time, with the distance and azimuth of its station."""

    pick: Pick
    separation: DistanceAzimuth
    seconds: float
    is_outlier: bool


def current_relocation(context: EventContext) -> Origin | None:
    """Return the preferred origin if it is a double-difference one, and up to date."""
    origin = context.event.origin
    return origin if origin and origin.is_relative and origin.id not in context.results_out_of_date else None


def are_relative(context: EventContext) -> bool:
    """Tell whether the residuals that are reported are those of a double-difference origin."""
    return bool(_relative_residuals_s(context))


def reported_residual_s(context: EventContext, pick: Pick) -> float | None:
    """Return a pick's residual: a double-difference origin's own if that is up to date, and else against the model.

    The two kinds are never mixed, so a pick that the relocation could not compare has none.
    """
    relative_s = _relative_residuals_s(context)
    return relative_s.get(pick.id) if relative_s else context.residual_s(pick)


def _relative_residuals_s(context: EventContext) -> dict[str, float]:
    origin = current_relocation(context)
    # The residuals at a trial depth are those of the model.
    if origin is None or context.predictions is None or context.predictions.origin.hypocentre != origin.hypocentre:
        return {}
    return context.memo(
        "relative residuals",
        context.revision,
        lambda: {one.pick_id: one.residual_s for one in origin.arrivals if one.residual_s is not None},
    )


def residuals(context: EventContext) -> list[Residual]:
    """Return the enabled picks' residuals. An outlier is far from the others, or the last location left it out."""
    rows = [
        (pick, path, seconds)
        for pick in context.event.picks
        if pick.enabled
        and (path := context.distance_azimuth(context.station_id_of(pick)))
        and (seconds := reported_residual_s(context, pick)) is not None
    ]
    values = np.array([seconds for _, _, seconds in rows] or [0.0])
    median_s = float(np.median(values))
    spread_s = 1.48 * float(np.median(np.abs(values - median_s)))
    arrivals = context.own_origin.arrivals if context.own_origin else ()
    unused_s = {arrival.pick_id: arrival.residual_s for arrival in arrivals if not arrival.weight}

    def is_outlier(pick: Pick, path: DistanceAzimuth, seconds: float) -> bool:
        limit_s = _OUTLIER_SPREADS * max(spread_s, min(0.1 + 0.2 * path.distance_deg, 0.7))
        is_as_left_out = abs(seconds - (unused_s.get(pick.id) or math.inf)) < 0.02
        return is_as_left_out or (len(rows) > 4 and abs(seconds - median_s) > limit_s)

    return [Residual(*row, is_outlier(*row)) for row in rows]


def pick_probability(context: EventContext, pick: Pick) -> float:
    """Return the probability that a pick is right, given its residual if it has one."""
    prior = stated_probability(pick)
    if prior is None:
        prior = _UNCHECKED_PRIOR if pick.is_unreviewed else _CHECKED_PRIOR
    return posterior_probability(prior, _likelihood_ratios(context).get(pick.id, 1.0))


def picks_by_need_of_review(context: EventContext) -> list[Pick]:
    """Return the enabled picks that have records, the likeliest to be wrong first. Accepting one vouches for it."""

    def probability(pick: Pick) -> float:
        ratio = _likelihood_ratios(context).get(pick.id, 1.0)
        return pick_probability(context, pick) if pick.is_unreviewed else posterior_probability(_CHECKED_PRIOR, ratio)

    picks = (p for p in context.event.picks if p.enabled and not p.is_amplitude and context.recorded_station_of(p))
    return sorted(picks, key=lambda pick: (probability(pick), -abs(context.residual_s(pick) or 0)))


def _likelihood_ratios(context: EventContext) -> dict[str, float]:
    def compute() -> dict[str, float]:
        pairs = ((pick, context.residual_s(pick)) for pick in context.event.picks)
        return likelihood_ratios(((pick, s) for pick, s in pairs if s is not None), context.reference_ns)

    return context.memo("likelihood ratios", (context.revision, context.predictions), compute)


def wadati_fit(context: EventContext) -> tuple[list[tuple[Pick, float, float]], tuple[float, float] | None]:
    """Return each S pick with its P time and its S−P time, and the slope and intercept of their line if there is one.

    The line is Theil and Sen's, without the stations at which the location found an outlier. Distant stations
    are left out altogether.
    """
    firsts: dict[tuple[str, str], Pick] = {}
    for pick in sorted(context.event.picks, key=lambda pick: pick.time_ns):
        if pick.enabled and (wave := direct_wave(pick.phase)):
            firsts.setdefault((context.station_id_of(pick), wave), pick)
    pairs = [
        (s, (p.time_ns - context.reference_ns) / NS_PER_S, (s.time_ns - p.time_ns) / NS_PER_S)
        for (key, wave), s in firsts.items()
        if wave == "S" and (p := firsts.get((key, "P"))) and s.time_ns - p.time_ns < _MAX_WADATI_S_MINUS_P_S * NS_PER_S
    ]
    outliers = {pick_id for pick_id, reason in left_out_reasons(context).items() if reason.startswith("outlier")}
    with_outliers = {key for (key, _), pick in firsts.items() if pick.id in outliers}
    fitted = [pair[1:] for pair in pairs if pair[2] > 0 and context.station_id_of(pair[0]) not in with_outliers]
    x, y = np.array(fitted).reshape(-1, 2).T
    run, rise = x[:, None] - x, y[:, None] - y
    is_apart = run > max(0.15 * np.ptp(x), 0.05) if len(x) > 1 else run > 0
    if not is_apart.any():
        return pairs, None
    slope = float(np.median(rise[is_apart] / run[is_apart]))
    return pairs, (slope, float(np.median(y - slope * x)))


def left_out_reasons(context: EventContext) -> dict[str, str]:
    """Return, by id, why the preferred location did not use a pick that is enabled and has not been moved since."""
    return context.memo("left out", context.revision, lambda: _reasons_left_out(context))


def _reasons_left_out(context: EventContext) -> dict[str, str]:
    origin = context.own_origin
    if origin is None or origin.quality is None:
        return {}
    reasons = {arrival.pick_id: "outlier" for arrival in origin.arrivals if not arrival.weight}
    reasons |= {pick_id: reason for pick_id, _, reason in origin.quality.left_out}
    picks = (pick for key in reasons if isinstance(pick := context.items.get(key), Pick))
    return {pick.id: reasons[pick.id] for pick in picks if pick.enabled and (pick.created_ns or 0) <= origin.created_ns}


def pick_weight(context: EventContext, pick: Pick) -> float:
    """Return a pick's weight in the preferred origin, or its own if it was added or moved since; 0 if disabled."""
    return _weights(context).get(pick.id, pick.weight) if pick.enabled else 0.0


def pick_usage(context: EventContext, pick: Pick) -> str:
    """Return whether the preferred origin rests on a pick: "yes", "no", "off" if it is disabled, or "–" if unknown."""
    if not pick.enabled:
        return "off"
    if not (context.event.origin and context.event.origin.arrivals):
        return "–"
    return "yes" if _weights(context).get(pick.id, 0) > 0 else "no"


def _weights(context: EventContext) -> dict[str, float]:
    """Return, by id, the weights that the preferred origin gave to the picks which have not been moved since."""
    return context.memo("weights", context.revision, lambda: _weights_of_unmoved_picks(context))


def _weights_of_unmoved_picks(context: EventContext) -> dict[str, float]:
    event, origin = context.event, context.event.origin
    if origin is None:
        return {}
    if origin.imported:
        read_ns = {pick.id: pick.time_ns for pick in event.provenance.picks}
        unmoved = {pick.id for pick in event.picks if read_ns.get(pick.id) == pick.time_ns}
    else:
        unmoved = {pick.id for pick in event.picks if (pick.created_ns or 0) <= origin.created_ns}
    return {arrival.pick_id: arrival.weight for arrival in origin.arrivals if arrival.pick_id in unmoved}
