"""What the measured direction of one arrival implies about its source, and the words for that."""

import math
from functools import lru_cache
from statistics import NormalDist

from phaselens.core.events import ArrivalDirection, Pick
from phaselens.core.events.picks import POLARISATION
from phaselens.core.phases import arrives_as_p, standard_phase_name
from phaselens.core.times import NS_PER_S
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import DEPTH_IF_UNKNOWN_KM
from phaselens.processing.prediction.trial_inversion import ImpliedDistance, distance_for_slowness
from phaselens.processing.prediction.trial_source import anchor_phases, format_distance
from phaselens_engine import EarthModel

SIGMAS_FOR_90_PERCENT = NormalDist().inv_cdf(0.95)
_UNSTATED_SLOWNESS_ERROR = 0.1
"""The share of a slowness that is taken for its error, where an input file gives none."""


def implied_distance(
    context: EventContext, phase: str, direction: ArrivalDirection
) -> tuple[str, ImpliedDistance] | None:
    """Return the branch that has an arrival's slowness, and its distance at the depth in use, with the 90% range."""
    if not (slowness := direction.slowness_s_per_deg) or slowness < 0:
        return None
    margin = SIGMAS_FOR_90_PERCENT * (direction.slowness_error_s_per_deg or _UNSTATED_SLOWNESS_ERROR * slowness)
    limits = slowness - margin, slowness + margin
    if direction.method == POLARISATION:  # its error is that of the speed beneath the station, and so a factor
        limits = slowness / math.exp(margin / slowness), slowness * math.exp(margin / slowness)
    name = standard_phase_name(phase) or "P"
    # A first onset that is named no more exactly may be any branch of PKP.
    names = (name, "PKPbc", "PKPab") if name in ("P", "PKP") else (name,)
    for branch in names:
        if distance := distance_for_slowness(context.model, _depth_km(context), branch, slowness, limits):
            return branch, distance
    return None


def _depth_km(context: EventContext) -> float:
    return context.predictions.depth_km if context.predictions else DEPTH_IF_UNKNOWN_KM


def true_incidence_deg(model: EarthModel, slowness_s_per_deg: float) -> float | None:
    """Return the angle from the vertical at which a P ray of some slowness arrives; None if it is too slow for one."""
    sine = _surface_speed_deg_per_s(model) * slowness_s_per_deg
    return math.degrees(math.asin(sine)) if 0 <= sine <= 1 else None


@lru_cache(maxsize=8)
def _surface_speed_deg_per_s(model: EarthModel) -> float:
    """Return the speed of P beneath a station, by Snell's law from any one ray; NaN if there is none."""
    rays = model.arrivals(DEPTH_IF_UNKNOWN_KM, [0.05], ["P"])
    return math.sin(math.radians(rays.incidence_deg[0])) / float(rays.slowness_s_per_deg[0]) if len(rays) else math.nan


def direction_summary(direction: ArrivalDirection) -> str:
    """Return a direction in a few words, such as "from 321° ± 4°"."""
    if direction.back_azimuth_deg is None:
        return "" if direction.slowness_s_per_deg is None else f"{direction.slowness_s_per_deg:.2f} s/deg"
    return f"from {_angle_text(round(direction.back_azimuth_deg) % 360, direction.back_azimuth_error_deg)}"


def _angle_text(angle_deg: float, error_deg: float | None = None) -> str:
    return f"{angle_deg:.0f}°" + (f"\u00a0±\u00a0{error_deg:.{int(error_deg < 0.95)}f}°" if error_deg else "")


def direction_texts(
    context: EventContext, pick: Pick, direction: ArrivalDirection
) -> tuple[dict[str, str], dict[str, str]]:
    """Return, by name, the measured values of a pick's direction, and the values that they imply.

    What particle motion implies is too rough to add to an epicentre, and so is left out where there is one.
    """
    measured, implied = {}, {}
    if (back_azimuth_deg := direction.back_azimuth_deg) is not None:
        measured["back azimuth"] = _angle_text(round(back_azimuth_deg) % 360, direction.back_azimuth_error_deg)
    if direction.apparent_incidence_deg is not None:
        measured["apparent incidence"] = _angle_text(direction.apparent_incidence_deg, direction.incidence_error_deg)
    if slowness := direction.slowness_s_per_deg:
        is_derived, error = direction.method == POLARISATION, direction.slowness_error_s_per_deg
        if arrives_as_p(pick.phase) and (incidence_deg := true_incidence_deg(context.model, slowness)) is not None:
            implied["true incidence"] = _angle_text(incidence_deg)
        decimals = 1 if is_derived else 2
        text = f"{slowness:.{decimals}f}" + (f"\u00a0±\u00a0{error:.{decimals}f}" if error else "") + "\u00a0s/deg"
        (implied if is_derived else measured)["slowness"] = text
        if found := implied_distance(context, pick.phase, direction):
            branch, distance = found
            best, nearest, farthest = (_rough_distance(value) for value in distance)
            implied["distance"] = f"{best} (90%: {nearest} to {farthest})"
            if branch != (standard_phase_name(pick.phase) or "P"):
                implied["distance"] += f" as {branch}"
    return measured, {} if context.has_epicentre and direction.method == POLARISATION else implied


def describe_direction(context: EventContext, pick: Pick, direction: ArrivalDirection) -> str:
    """Return a pick's direction as lines of labelled values, each with any value that the origin predicts."""
    (measured, implied), expected = direction_texts(context, pick, direction), expected_texts(context, pick)
    source = f"measured by {direction.method}" if direction.method else "from the input file"
    lines = [f"Direction of {pick.phase or 'the pick'}, {source}"]
    for name, text in (measured | implied).items():
        label = name.capitalize() if name in measured else f"Implied {name}"
        lines.append(f"{label}: {text}" + (f", predicted {expected[name]}" if name in expected else ""))
    if "slowness" in measured | implied and "distance" not in implied:
        lines.append(f"No {pick.phase or 'P'} has that slowness in {context.model.name}.")
    return "\n".join(lines)


def _rough_distance(distance_deg: float) -> str:
    return f"{distance_deg:.0f}°" if distance_deg >= 5 else format_distance(distance_deg).replace(" ", "\u00a0")


def expected_texts(context: EventContext, pick: Pick) -> dict[str, str]:
    """Return, by name, the values that the event's origin gives the arrival of a pick."""
    station_id, predictions = context.station_id_of(pick), context.predictions
    if not (context.has_epicentre and (path := context.distance_azimuth(station_id))):
        return {}
    texts = {"back azimuth": f"{round(path.back_azimuth_deg) % 360}°", "distance": _rough_distance(path.distance_deg)}
    if not (predictions and pick.phase):
        return texts
    times_s = predictions.times_s(station_id, phases := anchor_phases(pick.phase, path.distance_deg)[0])
    if times_s:
        predicted, row = predictions.first_ray(station_id, *phases)
        observed_s, rays = (pick.time_ns - predictions.origin.time_ns) / NS_PER_S, predicted.rays
        row += min(range(len(times_s)), key=lambda index: abs(times_s[index] - observed_s))
        texts["slowness"] = f"{abs(rays.slowness_s_per_deg[row]):.2f}"
        if arrives_as_p(pick.phase):
            texts["apparent incidence"] = _angle_text(rays.apparent_incidence_deg[row])
            texts["true incidence"] = _angle_text(rays.incidence_deg[row])
    return texts
