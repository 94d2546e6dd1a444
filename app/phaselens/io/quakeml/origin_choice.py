"""The choice, among an event's origins, of the hypocentre to predict from and of a moment tensor's centroid."""

import re
from collections.abc import Collection, Sequence

from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S


def choose_hypocentre(
    origins: Sequence[Origin], preferred_id: str, trigger_ids: Collection[str], notes: list[Note]
) -> Origin | None:
    """Return the preferred origin, unless it is a centroid, which can be minutes later than the first motion.

    `trigger_ids` are the origins from which the event's moment tensors were started.
    """
    if not origins:
        return None
    triggers_ns = [origin.time_ns for origin in origins if origin.id in trigger_ids]

    def is_centroid(origin: Origin) -> bool:
        is_later = origin.id not in trigger_ids and any(origin.time_ns > time_ns + NS_PER_S for time_ns in triggers_ns)
        return _is_marked_centroid(origin) or (is_later and not origin.type)

    def is_rejected(origin: Origin) -> bool:
        return origin.imported is not None and origin.imported.is_rejected

    chosen = min(origins, key=lambda o: (is_centroid(o), o.id != preferred_id, is_rejected(o), o.id not in trigger_ids))
    if is_rejected(chosen):
        notes.append(Note("assumed", "the origin is marked rejected, but the file prefers it or has no other"))
    if is_centroid(chosen):
        notes.append(Note("assumed", "the only origin is a centroid, so predicted times may be late"))
    elif any(origin.id == preferred_id and origin is not chosen for origin in origins):
        notes.append(Note("assumed", "the input's preferred origin is a centroid; its hypocentre is used instead"))
    return chosen


def choose_centroid(origins: Sequence[Origin], hypocentre_id: str, derived_id: str) -> Origin | None:
    """Return the origin that a tensor names. Some files name the hypocentre there, and give the centroid beside it."""
    centroids = [origin for origin in origins if _is_marked_centroid(origin)]
    derived = next((origin for origin in origins if origin.id == derived_id), None)
    if derived in centroids:
        return derived
    if derived_id != hypocentre_id:
        return derived if derived and derived.type != "hypocenter" else None
    return centroids[0] if len(centroids) == 1 else None


def _is_marked_centroid(origin: Origin) -> bool:
    if origin.type:
        return origin.type == "centroid"
    return re.search("cmtorigin|centroid", origin.id, re.IGNORECASE) is not None
