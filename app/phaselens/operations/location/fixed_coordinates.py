"""The fixed hypocentre parameters and the starting depth that a new location inherits from the event's origins."""

from phaselens.core.events import Event, Origin
from phaselens.core.events.origins import is_held_depth_remark
from phaselens_engine.source import DEFAULT_DEPTH_KM

_UNRESOLVED_DEPTH = "The depth of"
"""How the warning on a stored origin begins whose depth was adopted although the picks did not resolve it."""


def fixed_in_the_input(event: Event) -> list[str]:
    """Return those of "time", "epicentre" and "depth" that the input fixes, unless the analyst has released them."""
    origin = _input_origin(event)
    if origin is None or origin.imported is None:
        return []
    # Nordic and IMS1.0 give the remarks on their first origin as comments of the event.
    comments = [*origin.imported.comments, *(event.comments if origin is event.origins[0] else ())]
    fixed = list(origin.quality.fixed) if origin.quality else []
    if _has_assigned_depth(origin) and not any(map(is_held_depth_remark, comments)):
        fixed.append("depth")
    still_fixed = fixed_in_own_origin(event)
    return fixed if still_fixed is None else [name for name in fixed if name in still_fixed]


def fixed_in_own_origin(event: Event) -> list[str] | None:
    """Return the coordinates that were fixed for the preferred origin; None unless that was located in the review."""
    origin = event.origin
    if origin is None or origin.imported or origin.quality is None:
        return None
    return [*origin.quality.fixed, *(["depth"] if origin.quality.depth_is_assigned else [])]


def prescribed_depth_km(event: Event) -> float | None:
    """Return the depth that the input prescribes apart from any origin, as an S-file that is not yet located can."""
    if event.origin and not event.origin.imported and "depth" not in (fixed_in_own_origin(event) or ()):
        return None
    return event.provenance.held_depth_km


def starting_depth_km(event: Event, *, is_fixed: bool = False) -> float:
    """Return the locator's starting depth: the preferred origin's, or the input's if that is unresolved.

    With `is_fixed`, the preferred origin's depth is kept even if it is unresolved.
    """
    origin, imported = event.origin, event.imported_origin
    depth_km = origin.depth_km if origin else None
    if origin and _has_unresolved_depth(origin) and not is_fixed:
        is_input_usable = imported and origin is not _input_origin(event) and not _has_unresolved_depth(imported)
        depth_km = imported.depth_km if imported and is_input_usable else None
    return DEFAULT_DEPTH_KM if depth_km is None else depth_km


def has_independent_depth(event: Event) -> bool:
    """Tell whether the analyst has typed a depth, or the input has one that an agency solved for."""
    # Only an origin from our own locator names its model.
    others = (origin for origin in event.origins if not (origin.quality and origin.quality.model))
    return any(not o.imported or (o.depth_km is not None and not _has_assigned_depth(o)) for o in others)


def _has_assigned_depth(origin: Origin) -> bool:
    return origin.depth_type == "operator assigned" and origin.depth_km is not None


def _has_unresolved_depth(origin: Origin) -> bool:
    warnings = origin.imported.comments if origin.imported else (origin.quality.warning,) if origin.quality else ()
    return any(text.startswith(_UNRESOLVED_DEPTH) for text in warnings)


def _input_origin(event: Event) -> Origin | None:
    """Return the preferred origin if that is from the input, and otherwise the one that the input prefers."""
    return event.origin if event.origin and event.origin.imported else event.imported_origin
