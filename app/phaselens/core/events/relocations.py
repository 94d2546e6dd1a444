"""The origins that an event had before it was relocated by double difference, and how far it has moved."""

import math
from dataclasses import replace

from phaselens.core.events.event import Event
from phaselens.core.events.origins import Origin
from phaselens_engine.earth import KM_PER_DEG


def origin_before_relocation(event: Event) -> Origin | None:
    """Return a relocated event's last origin that is not from double difference; failing that, the one before."""
    if event.origin is None or not event.origin.is_relative:
        return None
    return absolute_origin(event) or _origin_before(event, event.origin)


def absolute_origin(event: Event) -> Origin | None:
    """Return the last preferred origin that is not from a double-difference relocation, if there is one."""
    origin = event.origin
    for _ in event.origins:
        if origin and origin.is_relative:
            origin = _origin_before(event, origin)
    return None if origin is None or origin.is_relative else origin


def replaces_relocation(event: Event, origin: Origin) -> bool:
    """Tell whether this is the event's preferred origin, and has taken the place of a double-difference one."""
    if origin.is_relative or event.origin is None or event.origin.id != origin.id:
        return False
    before = _origin_before(event, origin)
    return before is not None and before.is_relative


def shift_km(before: Origin, after: Origin) -> float:
    """Return the distance between two nearby hypocentres, or between their epicentres if a depth is unknown."""
    east_deg = ((after.longitude - before.longitude + 180) % 360 - 180) * math.cos(math.radians(after.latitude))
    down_km = 0.0 if before.depth_km is None or after.depth_km is None else after.depth_km - before.depth_km
    return math.hypot(KM_PER_DEG * east_deg, KM_PER_DEG * (after.latitude - before.latitude), down_km)


def _origin_before(event: Event, origin: Origin) -> Origin | None:
    if not origin.imported:
        earlier = tuple(other for other in event.origins if other.imported or other.created_ns < origin.created_ns)
        choices = tuple(choice for choice in event.preferences if choice.created_ns < origin.created_ns)
        return replace(event, origins=earlier, preferences=choices).origin
    if event.imported_origin and not event.imported_origin.is_relative:
        return event.imported_origin
    # A file does not say which origin it once preferred, so the newest of the earlier ones stands for that.
    listed = [one for one in event.origins if one.imported and not one.imported.is_rejected and one.type != "centroid"]
    listed.sort(key=lambda one: one.created_ns or (math.inf if one is origin else 0))
    position = next((index for index, one in enumerate(listed) if one is origin), 0)
    candidates = listed[:position] or [one for one in listed if not one.is_relative]
    return candidates[-1] if candidates else None
