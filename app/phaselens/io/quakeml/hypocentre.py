"""Which of an event's origins to predict from."""

import re
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.io.read_result import ObsPyEvent


@dataclass(frozen=True, slots=True)
class Candidate:
    id: str
    kind: str
    """QuakeML's origin type, or empty."""
    status: str
    time_ns: int | None
    latitude: float | None
    longitude: float | None
    depth_m: float | None


def usable_origins(candidates: list[Candidate], notes: list[Note]) -> list[tuple[Candidate, Origin]]:
    usable: list[tuple[Candidate, Origin]] = []
    for c in candidates:
        if c.time_ns is not None and c.latitude is not None and c.longitude is not None:
            try:
                depth_km = None if c.depth_m is None else c.depth_m / 1000
                usable.append((c, Origin(c.time_ns, c.latitude, c.longitude, depth_km)))
            except InputError as error:
                notes.append(Note("skipped", f"an origin, because its {error}"))
    return usable


def choose_hypocentre(
    candidates: list[Candidate], preferred_id: str, trigger_ids: set[str], notes: list[Note]
) -> tuple[str, Origin] | None:
    """The preferred origin, unless it is a centroid, which can be minutes later than the first motion.

    `trigger_ids` are the origins from which the event's moment tensors were started.
    """
    usable = usable_origins(candidates, notes)
    if not usable:
        return None
    triggers_ns = [origin.time_ns for c, origin in usable if c.id in trigger_ids]

    def is_centroid(c: Candidate, origin: Origin) -> bool:
        if c.kind:
            return c.kind == "centroid"
        follows_trigger = c.id not in trigger_ids and any(origin.time_ns > time + 10**9 for time in triggers_ns)
        return follows_trigger or _is_named_centroid(c)

    chosen, origin = min(
        usable,
        key=lambda pair: (
            is_centroid(*pair),
            pair[0].id != preferred_id,
            pair[0].status == "rejected",
            pair[0].id not in trigger_ids,
        ),
    )
    if chosen.status == "rejected":
        notes.append(Note("assumed", "the origin is marked rejected, but the file prefers it or has no other"))
    if is_centroid(chosen, origin):
        notes.append(Note("assumed", "the only origin is a centroid, so predicted times may be late"))
    elif any(c.id == preferred_id and c is not chosen for c, _ in usable):
        notes.append(Note("assumed", "the input's preferred origin is a centroid; its hypocentre counts instead"))
    return chosen.id, origin


def _candidates(event: ObsPyEvent) -> list[Candidate]:
    return [
        Candidate(
            str(o.resource_id),
            o.origin_type or "",
            o.evaluation_status or "",
            None if o.time is None else o.time.ns,
            *(None if value is None else float(value) for value in (o.latitude, o.longitude, o.depth)),
        )
        for o in event.origins
    ]


def origins_of(event: ObsPyEvent) -> dict[str, Origin]:
    """By id, those that are complete."""
    return {candidate.id: origin for candidate, origin in usable_origins(_candidates(event), [])}


def hypocentre_of(event: ObsPyEvent, notes: list[Note]) -> tuple[str, Origin] | None:
    triggers = {str(m.triggering_origin_id) for m in event.focal_mechanisms if m.moment_tensor}
    return choose_hypocentre(_candidates(event), str(event.preferred_origin_id), triggers, notes)


def centroid_of(event: ObsPyEvent, derived_id: str) -> Origin | None:
    """The origin that a tensor names. Some files name the hypocentre there, and give the centroid beside it."""
    usable, hypocentre = usable_origins(_candidates(event), []), hypocentre_of(event, [])
    centroids = {c.id: origin for c, origin in usable if c.kind == "centroid" or (not c.kind and _is_named_centroid(c))}
    if derived_id in centroids:
        return centroids[derived_id]
    if hypocentre and derived_id != hypocentre[0]:
        return next((origin for c, origin in usable if c.id == derived_id and c.kind != "hypocenter"), None)
    return next(iter(centroids.values())) if len(centroids) == 1 else None


def _is_named_centroid(candidate: Candidate) -> bool:
    return re.search("cmtorigin|centroid", candidate.id, re.IGNORECASE) is not None
