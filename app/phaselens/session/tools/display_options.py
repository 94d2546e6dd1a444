"""Changing how the records are shown: filter, rotation, gain, order, alignment and trial depth."""

import math

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.processing.prediction.trial_source import first_p_pick
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import ruler
from phaselens.session.tools.arming import numbered_phase
from phaselens.session.view import ROTATIONS, SORT_ORDERS


def scale_gain(review: DisplayedEvent, factor: float) -> None:
    """Multiply the vertical scale of the traces."""
    review.update_view(gain=float(np.clip(review.view.gain * factor, 2**-4, 2**16)))


def step_filter(review: DisplayedEvent, direction: int) -> None:
    """Switch to the next (1) or the previous (-1) preset filter that suits the sampling rate."""
    rate_hz, current = review.sensor(review.view.station).rate_hz, review.view.filter
    usable = [band for band in review.settings.filters if band.at_rate(rate_hz) or band == current]
    if not usable:
        raise PreconditionError(f"No filter in the list suits {rate_hz:g} samples a second.")
    index = usable.index(current) + direction if current in usable else min(direction, 0)
    review.update_view(filter=usable[index % len(usable)], filter_on=True)


def toggle(review: DisplayedEvent, name: str) -> None:
    """Switch one of the view's options on or off."""
    review.update_view(**{name: not getattr(review.view, name)})


def next_rotation(review: DisplayedEvent) -> None:
    """Show the components in the next of ZNE, ZRT and LQT."""
    review.update_view(rotation=ROTATIONS[(ROTATIONS.index(review.view.rotation) + 1) % len(ROTATIONS)])


def next_sort_order(review: DisplayedEvent) -> str:
    """Sort the record section by the next of distance, azimuth, residual and name."""
    review.update_view(sort=SORT_ORDERS[(SORT_ORDERS.index(review.view.sort) + 1) % len(SORT_ORDERS)])
    return f"Sorted by {review.view.sort}."


def align(review: DisplayedEvent, number: int) -> None:
    """Align the record section on the phase of a number key, or for 0 on the origin time."""
    if number and review.predictions is None:
        raise PreconditionError("Aligning on a predicted phase needs an origin or a trial distance.")
    review.update_view(align=numbered_phase(review, number) if number else None, align_on_picks=False)


def align_on_picks(review: DisplayedEvent) -> None:
    """Align the record section on the picks of the armed phase."""
    review.update_view(align=review.view.armed, align_on_picks=True)


def step_depth(review: DisplayedEvent, direction: int) -> str:
    """Step the trial depth down (1) or up (-1): by 1 km to a depth of 40 km, by 5 km to 100 km, and then by 10 km."""
    if not (review.has_epicentre or review.trial) and first_p_pick(review.picks):
        return ruler.start(review)
    if review.predictions is None:
        raise PreconditionError("A trial depth needs an origin, or a P pick at this station.")
    depth_km = review.predictions.depth_km
    step_km = 1 if depth_km + direction / 2 < 40 else 5 if depth_km + direction / 2 < 100 else 10
    steps = math.floor(depth_km / step_km) + 1 if direction > 0 else math.ceil(depth_km / step_km) - 1
    return ruler.set_depth(review, float(min(max(steps * step_km, 0), 800)))


def scale_rows(review: DisplayedEvent, factor: float) -> None:
    """Multiply the height of the record section's rows."""
    review.update_view(row_height=min(max(round(review.view.row_height * factor), 10), 200))
