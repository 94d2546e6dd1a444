"""Which origin, magnitude and mechanism count: the newest that was made or chosen, or else the input's."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from phaselens.core.events.items import MAGNITUDE, MECHANISM, ORIGIN, Items, Preference
from phaselens.core.events.magnitudes import Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.io.quakeml.hypocentre import hypocentre_of, origins_of
from phaselens.io.read_result import ObsPyEvent


@dataclass(frozen=True, slots=True)
class Preferred:
    """The id of each, of an item or of an element of the input; empty for whichever the input prefers."""

    origin_id: str = ""
    magnitude_id: str = ""
    mechanism_id: str = ""


def preferred_among(base: ObsPyEvent, items: Items, ignored: Collection[str] = ()) -> Preferred:
    """A magnitude that was made for the preferred origin comes before any that was made for another."""
    made = [item for item in items.values() if not isinstance(item, Pick) and item.id not in ignored]
    solutions = [item for item in made if isinstance(item, Origin) and not item.rejection_reason]
    origin_id = _newest(solutions, ORIGIN, made, base.origins)
    # The scales for large earthquakes saturate, so they do not push aside an agency's Mw.
    filed = next((m for m in base.magnitudes if m.resource_id == base.preferred_magnitude_id), None)
    has_mw = any((m.magnitude_type or "").lower().startswith("mw") for m in ([filed] if filed else base.magnitudes[:1]))
    magnitudes = [item for item in made if isinstance(item, Magnitude) and (item.kind == "ML" or not has_mw)]
    own = [m for m in magnitudes if m.origin_id == origin_id or (not origin_id and m.origin_id not in items)]
    mechanisms = [item for item in made if isinstance(item, Mechanism)]
    return Preferred(
        origin_id,
        _newest(own or magnitudes, MAGNITUDE, made, base.magnitudes),
        _newest(mechanisms, MECHANISM, made, base.focal_mechanisms),
    )


def _newest(results: Sequence[Origin | Magnitude | Mechanism], kind: str, made: list[Any], filed: list[Any]) -> str:
    offers = [(result.created_ns, result.id) for result in results]
    for choice in (item for item in made if isinstance(item, Preference) and item.id == kind):
        if choice.chosen_id in ("", *(item.id for item in made), *(str(element.resource_id) for element in filed)):
            offers.append((choice.created_ns, choice.chosen_id))
    return max(offers, default=(0, ""))[1]


def origin_in(base: ObsPyEvent, items: Items, origin_id: str) -> tuple[str, Origin] | None:
    """With its true id."""
    if isinstance(item := items.get(origin_id), Origin):
        return item.id, item.hypocentre
    if origin_id and (origin := origins_of(base).get(origin_id)):
        return origin_id, origin
    return hypocentre_of(base, [])
