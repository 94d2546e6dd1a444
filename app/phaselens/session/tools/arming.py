"""Choosing the armed phase, which is the phase that the next pick gets."""

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick, find_pick
from phaselens.core.phases import standard_phase_name
from phaselens.processing.prediction.travel_times import phase_covers_branch
from phaselens.session.displayed_event import DisplayedEvent


def arm_for(review: DisplayedEvent, pick: Pick) -> None:
    """Arm a pick's phase, unless it has none or is an amplitude reading."""
    if pick.phase and not pick.is_amplitude:
        review.update_view(armed=pick.phase)


def numbered_phase(review: DisplayedEvent, number: int) -> str:
    """Return the phase on a number key."""
    phases = review.numbered_phases
    if number > len(phases):
        raise PreconditionError(f"The {review.phase_set} list has only {len(phases)} phases.")
    return phases[number - 1]


def arm(review: DisplayedEvent, number: int) -> str | None:
    """Arm the phase on a number key, and return a warning if it is not predicted at this station.

    Such a phase is armed all the same, as the model may be wrong.
    """
    phase = numbered_phase(review, number)
    review.update_view(armed=phase)
    return None if is_predicted(review, phase) else f"Selected {phase}, which is not predicted at this station."


def is_predicted(review: DisplayedEvent, phase: str) -> bool:
    """Tell whether a listed phase is predicted at the selected station; True if there are no predictions."""
    predictions, station_id = review.predictions, review.view.station
    if predictions is None or station_id not in predictions.separations:
        return True
    # The overlay's markers would tell too, but they wait for the traces to be filtered.
    rays = predictions.rays_at_station(station_id, review.phases)
    branches = [rays.name(row) for row in np.unique(rays.first_row_of_branch[rays.is_possible]).tolist()]
    # Analysts say Pg and Sg also of the direct waves from the lower crust.
    names = (phase, f"{phase[0]}b") if standard_phase_name(phase) in ("Pg", "Sg") else (phase,)
    return any(phase_covers_branch(branch, name) for branch in branches for name in names)


def rearm(review: DisplayedEvent, phases_before: tuple[str, ...]) -> None:
    """Replace an armed phase that belongs to another range of distance, such as Pg on going to a distant station."""
    armed, numbered = review.view.armed, review.numbered_phases
    if numbered == phases_before or armed in review.phases or find_pick(review.picks, armed, review.view.cursor_ns):
        return
    if armed in phases_before:
        same_wave = [phase for phase in numbered if _wave_of(phase) == _wave_of(armed) and is_predicted(review, phase)]
        direct = [phase for phase in same_wave if phase == _wave_of(armed)]
        review.update_view(armed=[*direct, *same_wave, *numbered][0])


def _wave_of(phase: str) -> str:
    """Return P or S for the wave in which a phase arrives, counting a surface wave as S."""
    return "P" if phase.rstrip("abcdfgin").endswith("P") else "S"
