"""The migration of stored origins whose depth counts from their model's datum, to depths below sea level.

Such an origin is known by the form in which its model is stored, which the migration changes. So it is made once.
"""

from collections.abc import Mapping
from dataclasses import replace

from phaselens.core.events.items import Item
from phaselens.core.events.magnitudes import Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import HIGHEST_KM, Origin, OriginQuality
from phaselens.io.quakeml.documents import editable, shallow_copy
from phaselens.io.read_result import ObsPyEvent
from phaselens_engine.source import counted_from_sea_level

_OUTDATED_REMARK = "The depth counts from"


def migrated_location(origin: Origin, quality: OriginQuality) -> tuple[Origin, OriginQuality]:
    text, datum_km = counted_from_sea_level(quality.model_text)
    if not datum_km or origin.depth_km is None:
        return origin, quality
    remarks = tuple(remark for remark in quality.remarks if not remark.startswith(_OUTDATED_REMARK))
    depth_km = max(round(origin.depth_km - datum_km, 3), HIGHEST_KM)
    return replace(origin, depth_km=depth_km), replace(quality, model_text=text, remarks=remarks)


def migrated_item(item: Item | None, moved: Mapping[Origin, Origin]) -> Item | None:
    """Return the item with its origin below sea level. `moved` has the review's origins before and after."""
    if isinstance(item, Origin) and item.quality:
        origin, quality = migrated_location(item.hypocentre, item.quality)
        return replace(item, depth_km=origin.depth_km, quality=quality)
    if isinstance(item, Magnitude | Mechanism) and item.origin and item.origin in moved:
        return replace(item, origin=moved[item.origin])
    return item


def migrated_document(document: ObsPyEvent) -> ObsPyEvent:
    """Return an exported event, which has come back as input, with the origins that we located below sea level."""
    for at, origin in enumerate(document.origins):
        for comment in (c for c in origin.comments if str(c.resource_id).endswith("/model") and c.text):
            name, _, stored = comment.text.rpartition(" ")
            text, datum_km = counted_from_sea_level(stored)
            if datum_km and origin.depth is not None:
                document = editable(document)
                moved = document.origins[at] = shallow_copy(origin)
                moved.depth, model = round(origin.depth - 1000 * datum_km, 3), shallow_copy(comment)
                model.text = f"{name} {text}"
                kept = (c for c in origin.comments if not (c.text or "").startswith(_OUTDATED_REMARK))
                moved.comments = [model if other is comment else other for other in kept]
    return document
