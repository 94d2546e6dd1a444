"""The magnitudes, mechanisms, comments and flags that go into a phase file."""

from dataclasses import dataclass
from typing import Any

from phaselens.core.events.origins import SCATTER_ALONE, Origin
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.exports.subject import Subject
from phaselens.io.quakeml.documents import preferred
from phaselens.io.quakeml.hypocentre import hypocentre_of
from phaselens.io.quakeml.mechanisms import filed_mechanism, filed_source
from phaselens.io.read_result import ObsPyEvent

ORIGIN_NOTE, MECHANISM_NOTE = "Origin note: ", "Mechanism note: "
"""These begin a comment line that is about one result, so that it can be dropped when that result is replaced."""
_NO_FLAGS = ("/model", "/out-of-date", "/score")
"""The ends of the ids of those comments of ours that have another use."""


@dataclass(frozen=True, slots=True)
class NetworkMagnitude:
    value: float
    kind: str
    agency: str
    error: float | None
    station_count: int | None


def agency_of(element: Any) -> str:
    return str((element.creation_info and element.creation_info.agency_id) or "")


def _is_ours(element: Any) -> bool:
    """Whether a magnitude or a mechanism was worked out here."""
    method = str(element.method_id)
    return "phaselens/calibration" in method or method.startswith(ID_PREFIX)


def _superseded_mechanisms(event: ObsPyEvent) -> list[Any]:
    """Of ours, all but the preferred one, or else the last, of each method."""
    ours = [element for element in event.focal_mechanisms if _is_ours(element)]
    by_rank = sorted(ours, key=lambda element: str(element.resource_id) == str(event.preferred_focal_mechanism_id))
    current = {str(element.method_id): element for element in by_rank}
    return [element for element in ours if current[str(element.method_id)] is not element]


def _preferred_magnitude(event: ObsPyEvent) -> Any:
    return preferred([element for element in event.magnitudes if element.mag is not None], event.preferred_magnitude_id)


def _superseded_magnitudes(event: ObsPyEvent) -> list[Any]:
    """Those that we worked out for earlier origins, or with a tensor that has been fitted again."""
    measured = [e for e in event.magnitudes if "phaselens/calibration" in str(e.method_id)]
    # Where the event prefers a centroid, magnitudes are measured from its hypocentre.
    hypocentre, first = hypocentre_of(event, []) if measured else None, _preferred_magnitude(event)
    origin_ids = {str(event.preferred_origin_id), hypocentre[0] if hypocentre else ""}
    current = {e.magnitude_type: e for e in measured if str(e.origin_id) in origin_ids}
    current |= {e.magnitude_type: e for e in measured if e is first}
    refitted = {str(e.moment_tensor.moment_magnitude_id) for e in _superseded_mechanisms(event) if e.moment_tensor}
    return [
        *(e for e in measured if current.get(e.magnitude_type) is not e),
        *(e for e in event.magnitudes if str(e.resource_id) in refitted),
    ]


def magnitudes_of(
    event: ObsPyEvent, *, superseded: bool = True, ours_by: str = "", others_by: str = ""
) -> list[NetworkMagnitude]:
    """The preferred one first, and then ours. One that names no agency is `ours_by` or `others_by`."""
    elements = [element for element in event.magnitudes if element.mag is not None]
    first = _preferred_magnitude(event)
    left_out = set() if superseded else set(map(id, _superseded_magnitudes(event)))
    kept = [e for e in elements if e is first or id(e) not in left_out]
    return [
        NetworkMagnitude(
            float(e.mag),
            e.magnitude_type or "",
            agency_of(e) or (ours_by if _is_ours(e) else others_by),
            e.mag_errors.uncertainty if e.mag_errors else None,
            e.station_count,
        )
        for e in sorted(kept, key=lambda e: (e is not first, not _is_ours(e)))
    ]


def station_magnitudes_of(event: ObsPyEvent) -> list[Any]:
    """Return the ObsPy station magnitudes that have not been superseded, ours first."""
    contributions = (c for old in _superseded_magnitudes(event) for c in old.station_magnitude_contributions)
    superseded = {str(contribution.station_magnitude_id) for contribution in contributions}
    current = [e for e in event.station_magnitudes if e.mag is not None and str(e.resource_id) not in superseded]
    return sorted(current, key=lambda element: not _is_ours(element))


def mechanisms_of(event: ObsPyEvent, *, superseded: bool = True) -> list[tuple[float, ...]]:
    """The preferred one first."""
    left_out = set() if superseded else set(map(id, _superseded_mechanisms(event)))
    others = (str(m.resource_id) for m in event.focal_mechanisms if id(m) not in left_out)
    ids = [str(event.preferred_focal_mechanism_id), *others]
    return list(dict.fromkeys(filter(None, (filed_mechanism(event, key) for key in ids))))


def centroid_with(event: ObsPyEvent, values: tuple[float, ...]) -> Origin | None:
    sources = (filed_source(event, None, str(element.resource_id)) for element in event.focal_mechanisms)
    return next((source.centroid for source in sources if source and source.mechanism == values), None)


def comments_of(event: ObsPyEvent) -> list[str]:
    """Return the event's comments, without the flags of its results or the news that a review is under way."""
    texts = (text for text in map(_text_of, event.comments) if not text.startswith((ORIGIN_NOTE, MECHANISM_NOTE)))
    return [text for text in texts if text not in ("", "Review: in progress.")]


def flags_of(subject: Subject) -> list[tuple[str, str]]:
    """Return what is said of the preferred origin and mechanism, each text with ORIGIN_NOTE or MECHANISM_NOTE."""
    event, origin = subject.event, subject.origin_element
    mechanism = preferred(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    flags = []
    if origin:
        texts = ["This origin is marked rejected."] * (origin.evaluation_status == "rejected") + _remarks_on(origin)
        is_as_read = origin is event.origins[0] and not subject.has_own_origin
        flags += [(ORIGIN_NOTE, text) for text in (*texts, *_notes_in(event, ORIGIN_NOTE) * is_as_read)]
    if mechanism:
        doubts = [text for text in _remarks_on(mechanism) if not text.startswith("Left out:")]
        texts = doubts if _is_ours(mechanism) else _notes_in(event, MECHANISM_NOTE)
        flags += [(MECHANISM_NOTE, text) for text in texts]
    return list(dict.fromkeys(flags))


def _remarks_on(element: Any) -> list[str]:
    texts = (_text_of(comment) for comment in element.comments if not str(comment.resource_id).endswith(_NO_FLAGS))
    return [text for text in texts if text not in ("", SCATTER_ALONE)]


def _notes_in(event: ObsPyEvent, prefix: str) -> list[str]:
    """Return, as one text, the flags that an earlier export wrote as comment lines."""
    lines = [text.removeprefix(prefix) for text in map(_text_of, event.comments) if text.startswith(prefix)]
    return [" ".join(lines)] if lines else []


def _text_of(comment: Any) -> str:
    return " ".join((comment.text or "").split())
