"""The P first motions of an event, and the double couples that fit them."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, Mechanism, Pick
from phaselens.core.events.mechanisms import FirstMotion, format_mechanism
from phaselens.core.events.out_of_date import mechanism_input_digest
from phaselens.core.events.picks import new_id
from phaselens.core.phases import standard_phase_name
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.operations.arguments import checks_types
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.amplitudes import moment_tensor
from phaselens_engine.rays import phase_fallbacks
from phaselens_engine.source import PolaritySolution, fit_polarities, is_body_wave

MAX_SPREAD_DEG = 25
"""The spread of the double couples that fit, beyond which a mechanism is poorly constrained."""


@dataclass(frozen=True)
class FocalMechanismResult(Result):
    """The result of `focal_mechanisms`. The event has the first of `mechanisms` as its preferred one.

    Attributes:
        mechanisms: The best double couple of each distinct group that fits, the likeliest first. To prefer another, use
            `event.edited(put=[other], remove=[first])`.
        solutions: For each of those, its group's `share` of all that fit, its `spread_deg`, and the indices of the
            first motions that it `misfits`.
        first_motions: The picks that were used, each with its take-off angle, azimuth and sign at the source.
        is_constrained: Whether one group alone fits, with a spread of at most 25°.
    """

    mechanisms: tuple[Mechanism, ...]
    solutions: tuple[PolaritySolution, ...]
    first_motions: tuple[FirstMotion, ...]
    is_constrained: bool


@checks_types
def focal_mechanisms(
    event: Event,
    stations: Stations,
    model: ModelOrName = None,
    *,
    trial_depth_km: float | None = None,
    settings: Settings | None = None,
) -> FocalMechanismResult:
    """Search for the double couples that fit the first motions of an event's P picks.

    Args:
        event: An event with an origin and first motions. Rejected picks and picks on horizontals are not used.
        stations: The station metadata.
        model: The velocity model for the take-off angles, or its name or file. By default, the event's model (see
            `Dataset`).
        trial_depth_km: The source depth for the take-off angles. By default, the origin's depth.
        settings: The settings, which give the author. By default, your settings file is read.

    Returns:
        The event with the likeliest mechanism, and every distinct mechanism that fits about as well.

    Raises:
        PreconditionError: If the event has no origin.
        EngineError: If the event has too few first motions.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> result = phaselens.focal_mechanisms(data.catalog[0], data.stations)
        >>> len(result.first_motions), result.event.mechanism.misfit_count
        (8, 0)
    """
    context = EventContext(event, stations, None, model, settings, trial_depth_km=trial_depth_km)
    solutions, motions = search_double_couples(context), first_motions_at_source(context)
    mechanisms = tuple(_mechanism_of(context, solution, len(motions)) for solution in solutions)
    is_constrained = len(solutions) == 1 and solutions[0].spread_deg <= MAX_SPREAD_DEG
    summary = (
        f"{format_mechanism(solutions[0].plane)} misfits {len(solutions[0].misfits)} of {len(motions)} polarities."
    )
    summary += "" if is_constrained else " The polarities do not constrain the mechanism."
    event, notes = event.edited(put=mechanisms[:1]), notes_on_result(context)
    return FocalMechanismResult(event, summary, notes, mechanisms, tuple(solutions), tuple(motions), is_constrained)


def refitted_mechanism(context: EventContext) -> Mechanism:
    """Return, of the double couples that fit the polarities now, the one nearest to the event's mechanism."""
    assert context.mechanism is not None
    before = moment_tensor(context.mechanism)
    nearest = max(
        search_double_couples(context), key=lambda solution: float((moment_tensor(solution.plane) * before).sum())
    )
    return _mechanism_of(context, nearest, len(first_motions_at_source(context)))


def first_motions_at_source(context: EventContext) -> list[FirstMotion]:
    """Return the first motions of the waves that are P all the way, and were not picked on a horizontal."""
    picks = context.event.picks if context.predictions else ()
    return [
        motion for pick in picks if pick.polarity in ("positive", "negative") and (motion := _at_source(context, pick))
    ]


def _at_source(context: EventContext, pick: Pick) -> FirstMotion | None:
    station_id, phase, predictions = context.station_id_of(pick), standard_phase_name(pick.phase), context.predictions
    path = context.distance_azimuth(station_id)
    if not (predictions and path and pick.enabled and pick.weight > 0 and is_body_wave(context.model, phase)):
        return None
    if set(phase) & set("SsJ") or pick.channel.component in tuple("NE12RTQ"):
        return None
    candidates = (predictions.rays_at_station(station_id, (name,)) for name in phase_fallbacks(phase))
    predicted = next((candidate for candidate in candidates if len(candidate.rays)), None)
    if predicted is None:
        return None
    travel_time_s = (pick.time_ns - context.reference_ns) / NS_PER_S
    row = 0 if phase == "P" else int(np.abs(predicted.time_s - travel_time_s).argmin())
    is_reversed_by_reflection = phase[1:] not in ("", "g", "b", "n") and predicted.path_sign[row] < 0
    is_major_arc = predicted.rays.slowness_s_per_deg[row] < 0
    sign = 1.0 if (pick.polarity == "positive") != is_reversed_by_reflection else -1.0
    return FirstMotion(pick, float(predicted.rays.takeoff_deg[row]), float(path.azimuth_deg + 180 * is_major_arc), sign)


def search_double_couples(context: EventContext) -> list[PolaritySolution]:
    """Return the best double couple of each distinct group that fits the first motions, the likeliest first."""
    if context.predictions is None:
        raise PreconditionError("A mechanism needs an origin and station coordinates.")
    motions = first_motions_at_source(context)
    columns = np.array([(m.takeoff_deg, m.azimuth_deg, m.sign, m.pick.weight) for m in motions]).reshape(-1, 4).T
    return context.memo("fits", tuple(motions), lambda: fit_polarities(*columns))


def _mechanism_of(context: EventContext, solution: PolaritySolution, polarity_count: int) -> Mechanism:
    return Mechanism(
        new_id("mechanism"),
        solution.plane,
        polarity_count=polarity_count,
        misfit_count=len(solution.misfits),
        spread_deg=round(solution.spread_deg, 1),
        origin=context.origin,
        model=context.model.name,
        input_digest=mechanism_input_digest(context.event.picks),
        **context.creation_info(),
    )
