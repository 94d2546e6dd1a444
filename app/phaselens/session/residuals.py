"""The picks against the origin: their residuals, and which stand out."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS
from phaselens.session import navigation
from phaselens.session.review import Review
from phaselens_engine.earth import Separation

_OUTLIER_SPREADS = 4.0


@dataclass(frozen=True, slots=True)
class Residual:
    pick: Pick
    separation: Separation
    seconds: float
    is_outlier: bool


def residuals(review: Review) -> list[Residual]:
    """Of the enabled picks. An outlier lies far from the others, or else the last location set it aside."""
    found = [
        (pick, way, seconds)
        for pick in review.all_of(Pick)
        if pick.enabled
        and (way := review.distance_azimuth(review.place_key(pick)))
        and (seconds := review.residual_s(pick)) is not None
    ]
    values = np.array([seconds for _, _, seconds in found] or [0.0])
    middle, quality = float(np.median(values)), review.solution.quality if review.solution else None
    spread = 1.48 * float(np.median(np.abs(values - middle)))
    aside = {use.pick_id: use.residual_s for use in quality.arrivals if not use.weight} if quality else {}
    return [
        Residual(
            pick,
            way,
            seconds,
            (
                len(found) > 4
                and abs(seconds - middle) > _OUTLIER_SPREADS * max(spread, min(0.1 + 0.2 * way.distance_deg, 0.7))
            )
            or abs(seconds - (aside.get(pick.id) or math.inf)) < 0.02,
        )
        for pick, way, seconds in found
    ]


def go_to_worst(review: Review) -> str:
    """From there, the same key goes on to the next worst."""
    ranked = sorted((r for r in residuals(review) if review.station_of(r.pick)), key=lambda r: -abs(r.seconds))
    if not ranked:
        raise PreconditionError("There are no residuals yet: they need picks, an origin and station coordinates.")
    # Where the last press left off, if nothing has been done since.
    visited: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    rank = (visited[0] + 1) % len(ranked) if visited else 0
    navigation.go_to_pick(review, ranked[rank].pick)
    navigation.close_in(review)
    left_off: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    left_off[:] = [rank]
    return f"Residual {ranked[rank].seconds:+.2f} s: number {rank + 1} of {len(ranked)}."


def wadati(review: Review) -> tuple[list[tuple[Pick, float, float]], tuple[float, float] | None]:
    """Each S pick with its P time and S-P; and the slope and intercept of their line, robustly, if there is one.

    The line leaves out the stations at which the location found an outlier.
    """
    firsts: dict[tuple[str, str], Pick] = {}
    for pick in sorted(review.all_of(Pick), key=lambda pick: pick.time_ns):
        for wave in "PS":
            if pick.enabled and direct_wave(pick.phase) == wave:
                firsts.setdefault((review.place_key(pick), wave), pick)
    pairs = [
        (s, (p.time_ns - review.zero_ns) / NS, (s.time_ns - p.time_ns) / NS)
        for (key, wave), s in firsts.items()
        if wave == "S" and (p := firsts.get((key, "P")))
    ]
    outliers = {key for key, why in left_out(review).items() if why.startswith("outlier")}
    doubted = {key for (key, _), pick in firsts.items() if pick.id in outliers}
    fitted = [pair[1:] for pair in pairs if pair[2] > 0 and review.place_key(pair[0]) not in doubted]
    x, y = np.array(fitted).reshape(-1, 2).T
    run, rise = x[:, None] - x, y[:, None] - y
    apart = run > max(0.15 * np.ptp(x), 0.05) if len(x) > 1 else run > 0
    if not apart.any():
        return pairs, None
    slope = float(np.median(rise[apart] / run[apart]))
    return pairs, (slope, float(np.median(y - slope * x)))


def left_out(review: Review) -> dict[str, str]:
    """By id, why the preferred location did not use a pick that is enabled and has not been moved since."""

    def work_out() -> dict[str, str]:
        solution = review.solution
        if solution is None or solution.quality is None:
            return {}
        reasons = {use.pick_id: "outlier" for use in solution.quality.arrivals if not use.weight}
        reasons |= {pick_id: why for pick_id, _, why in solution.quality.left_out}
        picks = (pick for key in reasons if isinstance(pick := review.items.get(key), Pick))
        return {p.id: reasons[p.id] for p in picks if p.enabled and (p.created_ns or 0) <= solution.created_ns}

    return review.memo("left out", review.revision, work_out)


def _weights(review: Review) -> dict[str, float]:
    """By the picks' ids, what the preferred origin gave them: ours, or the input's in its arrivals."""

    def work_out() -> dict[str, float]:
        if solution := review.solution:
            return {use.pick_id: use.weight for use in solution.quality.arrivals} if solution.quality else {}
        filed = (o for o in review.store.contents.base.origins if str(o.resource_id) == review.results.origin_id)
        arrivals = (arrival for origin in filed for arrival in origin.arrivals)
        return {str(a.pick_id): 1.0 if a.time_weight is None else float(a.time_weight) for a in arrivals}

    return review.memo("weights", (review.results.origin_id, review.store.contents), work_out)


def _is_in_the_origin(review: Review, pick: Pick) -> bool:
    """As it is now: a pick that has been moved or disabled since is not."""
    solution, given = review.solution, review.store.contents.given.get(pick.id)
    if solution:
        return pick.enabled and pick.id in _weights(review) and (pick.created_ns or 0) <= solution.created_ns
    return pick.enabled and pick.id in _weights(review) and given is not None and given.time_ns == pick.time_ns


def weight_of(review: Review, pick: Pick) -> float:
    """In the preferred origin; or else the pick's own."""
    return _weights(review)[pick.id] if _is_in_the_origin(review, pick) else pick.weight * pick.enabled


def use_of(review: Review, pick: Pick) -> str:
    """Whether the preferred origin rests on it: "yes", "no", "off" if it is disabled, or "–" if that is unknown."""
    if not pick.enabled:
        return "off"
    if not _weights(review):
        return "–"
    return "yes" if _is_in_the_origin(review, pick) and _weights(review)[pick.id] > 0 else "no"
