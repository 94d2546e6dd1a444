"""A review's items as elements of a QuakeML event."""

from collections.abc import Callable
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as quakeml

from phaselens.data.documents import ELEMENT_LISTS, editable, origin_element
from phaselens.data.findings import ObsPyEvent
from phaselens.data.picks import ID_PREFIX, Pick
from phaselens.data.quakeml_picks import with_picks
from phaselens.data.xml import xml_safe
from phaselens.review.items import Items, Mechanism, Solution, Verdict

_VERDICT_ID = f"{ID_PREFIX}/verdict"


def event_of(base: ObsPyEvent, items: Items) -> ObsPyEvent:
    """Everything in `base`, and the items. Newer origins and the like come later, and are preferred."""
    event = editable(base)
    others: Items = {key: item for key, item in items.items() if not isinstance(item, Pick)}
    remove_elements(event, others)
    for item in sorted(others.values(), key=lambda item: getattr(item, "created_ns", 0)):
        _WRITERS[type(item)](event, item)
    with_picks(event, {key: item for key, item in items.items() if isinstance(item, Pick)})
    return event


def remove_elements(event: ObsPyEvent, items: Items) -> None:
    """Take out what `event_of` wrote for these items. An element's id starts with that of its item."""
    ids = tuple(_VERDICT_ID if isinstance(item, Verdict) else key for key, item in items.items())
    for name in (*ELEMENT_LISTS, "comments"):
        setattr(event, name, [e for e in getattr(event, name) if not str(e.resource_id).startswith(ids)])


def _made(item: Any) -> Any:
    author = xml_safe(item.author)[:128] or None
    return quakeml.CreationInfo(author=author, creation_time=UTCDateTime(ns=item.created_ns))


def _verdict(event: ObsPyEvent, verdict: Verdict) -> None:
    text = f"Review: {verdict.status}. {verdict.notes}".strip()
    event.comments.append(quakeml.Comment(text=xml_safe(text), resource_id=_VERDICT_ID))


def _solution(event: ObsPyEvent, solution: Solution) -> None:
    element = origin_element(solution.origin, solution.id)
    element.evaluation_mode, element.creation_info = "manual", _made(solution)
    event.origins.append(element)
    event.preferred_origin_id = solution.id


def _mechanism(event: ObsPyEvent, mechanism: Mechanism) -> None:
    element = quakeml.FocalMechanism(resource_id=mechanism.id, evaluation_mode="manual", creation_info=_made(mechanism))
    if len(mechanism.values) == 3:
        plane = dict(zip(("strike", "dip", "rake"), mechanism.values, strict=True))
        element.nodal_planes = quakeml.NodalPlanes(nodal_plane_1=quakeml.NodalPlane(**plane))
    else:
        tensor = dict(zip(("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp"), mechanism.values, strict=True))
        origin_id = event.preferred_origin_id or f"{ID_PREFIX}/origin/unknown"
        element.moment_tensor = quakeml.MomentTensor(
            resource_id=f"{mechanism.id}/tensor", derived_origin_id=origin_id, tensor=quakeml.Tensor(**tensor)
        )
    event.focal_mechanisms.append(element)
    event.preferred_focal_mechanism_id = mechanism.id


_WRITERS: dict[type, Callable[[ObsPyEvent, Any], None]] = {
    Verdict: _verdict,
    Solution: _solution,
    Mechanism: _mechanism,
}
