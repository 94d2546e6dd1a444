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
    """Return, by name, the measured values of a pick's direction, and the values that they imply."""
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
    return measured, implied


def describe_direction(context: EventContext, pick: Pick, direction: ArrivalDirection) -> str:
    """Return the sentences on a pick's direction and what it implies, with the origin's values where there is one."""
    (measured, implied), expected = direction_texts(context, pick, direction), expected_texts(context, pick)

    def listed(values: dict[str, str]) -> str:
        compared = {name: f" (origin\u00a0{text})" for name, text in expected.items()}
        return "; ".join(f"{name} {text}{compared.get(name, '')}" for name, text in values.items())

    source = f"by {direction.method}" if direction.method else "in the input"
    sentences = [f"{pick.phase or 'The pick'} {source}: {listed(measured)}."]
    sentences += [f"This implies: {listed(implied)}."] if implied else []
    if direction.slowness_s_per_deg and "distance" not in implied:
        sentences.append(f"No {pick.phase or 'P'} has that slowness in {context.model.name}.")
    return " ".join(sentences)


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
