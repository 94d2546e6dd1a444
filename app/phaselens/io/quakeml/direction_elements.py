"""The back-azimuth, slowness and incidence in a pick's element."""

from statistics import NormalDist

from phaselens.core.events import ArrivalDirection
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.quakeml.elements import BED, Fields, comment, comments_of, finite_number, quantity, reference
from phaselens.io.xml import Element

DIRECTION_TAGS = tuple(BED + name for name in ("horizontalSlowness", "backazimuth", "slownessMethodID"))
_METHOD_PREFIX = f"{ID_PREFIX}/direction/"
"""The start of the `slownessMethodID` that marks a direction as measured in Phaselens."""
_INCIDENCE_SUFFIX, _INCIDENCE_ERROR_SUFFIX = "/apparent-incidence", "/apparent-incidence-uncertainty"
"""The ends of the ids of the comments that hold what QuakeML has no field for, in degrees."""


def direction_xml(direction: ArrivalDirection, pick_id: str, *, is_measured: bool) -> str:
    """Return the XML of a pick's direction. `is_measured` is False for one that an input file stated."""
    incidence = (direction.apparent_incidence_deg, direction.incidence_error_deg)
    return "".join((
        quantity("horizontalSlowness", direction.slowness_s_per_deg, direction.slowness_error_s_per_deg),
        quantity("backazimuth", direction.back_azimuth_deg, direction.back_azimuth_error_deg),
        reference("slownessMethodID", _METHOD_PREFIX + direction.method) if is_measured else "",
        *(
            comment(str(float(value)), pick_id + suffix)
            for suffix, value in zip((_INCIDENCE_SUFFIX, _INCIDENCE_ERROR_SUFFIX), incidence, strict=True)
            if value is not None
        ),
    ))  # fmt: skip


def is_measured(fields: Fields) -> bool:
    """Tell whether a pick's element has a direction that was measured in Phaselens."""
    return fields.text("slownessMethodID").startswith(_METHOD_PREFIX)


def read_direction(element: Element, fields: Fields) -> ArrivalDirection | None:
    """Return the direction that a pick's element states, if it states any."""
    if not ("backazimuth" in fields or "horizontalSlowness" in fields or "slownessMethodID" in fields):
        return None
    texts = dict(comments_of(element))
    direction = ArrivalDirection(
        *_value_and_standard_error(fields.part("backazimuth")),
        *_value_and_standard_error(fields.part("horizontalSlowness")),
        finite_number(texts.get(element.get("publicID") + _INCIDENCE_SUFFIX)),
        finite_number(texts.get(element.get("publicID") + _INCIDENCE_ERROR_SUFFIX)),
        fields.text("slownessMethodID").removeprefix(_METHOD_PREFIX) if is_measured(fields) else "",
    )
    return None if direction == ArrivalDirection() else direction


def _value_and_standard_error(fields: Fields) -> tuple[float | None, float | None]:
    """Return a quantity's value and error. An uncertainty with no confidence level is taken as a standard error."""
    value, error = fields.number("value"), fields.number("uncertainty")
    if error is None and (sides := [x for x in map(fields.number, ("lowerUncertainty", "upperUncertainty")) if x]):
        error = sum(sides) / len(sides)
    if value is None or error is None or error < 0:
        return value, None
    level = fields.number("confidenceLevel") or 0
    return value, error / NormalDist().inv_cdf(0.5 + level / 200) if 1 < level < 100 else error
