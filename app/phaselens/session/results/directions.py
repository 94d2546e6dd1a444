"""The measured direction of a pick as labelled values, each above the value that the origin predicts."""

import re

from phaselens.core.events import ArrivalDirection, Pick
from phaselens.processing.context import EventContext
from phaselens.processing.implied_source import describe_direction, direction_texts, expected_texts
from phaselens.session.results.labelled import LabelledValue

_DROP_ORDERS = {"true incidence": 2, "apparent incidence": 1}


def direction_values(context: EventContext, pick: Pick, direction: ArrivalDirection) -> list[LabelledValue]:
    """Return the back azimuth, incidence and slowness of a pick, and the distance that they imply."""
    (measured, implied), expected = direction_texts(context, pick, direction), expected_texts(context, pick)
    values, tooltip = list[LabelledValue](), (describe_direction(context, pick, direction),)
    for name, text in (measured | implied).items():
        value, *error = re.split(r"\s(?=[±(])", text, maxsplit=1)
        label = f"{name.capitalize()} of {pick.phase or 'the pick'}" if not values else name.capitalize()
        note = f"predicted {expected[name]}{' s/deg' * (name == 'slowness')}" if name in expected else ""
        values.append(LabelledValue(label, value, "".join(error), note, tooltip, drop_order=_DROP_ORDERS.get(name, 0)))
    return values
