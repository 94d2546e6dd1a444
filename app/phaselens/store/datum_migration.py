"""The migration of stored origins whose depth counts from their model's datum, to depths below sea level.

Such an origin is known by the form in which its model is stored, which the migration changes. So it is made once.
"""

from collections.abc import Mapping
from dataclasses import replace

from phaselens.core.events import Item, Magnitude, Mechanism, Origin, OriginQuality
from phaselens.core.events.origins import MIN_DEPTH_KM
from phaselens.io.quakeml.exported_depths import OUTDATED_REMARK
from phaselens_engine.source import migrate_packed_model


def migrated_location(origin: Origin, quality: OriginQuality) -> tuple[Origin, OriginQuality]:
    """Return a hypocentre and its quality with the depth counted from sea level; the same objects if it is."""
    text, datum_km = migrate_packed_model(quality.model_text)
    if not datum_km or origin.depth_km is None:
        return origin, quality
    remarks = tuple(remark for remark in quality.remarks if not remark.startswith(OUTDATED_REMARK))
    depth_km = max(round(origin.depth_km - datum_km, 3), MIN_DEPTH_KM)
    return replace(origin, depth_km=depth_km), replace(quality, model_text=text, remarks=remarks)


def migrated_item(item: Item | None, moved: Mapping[Origin, Origin]) -> Item | None:
    """Return the item with its origin's depth counted from sea level. `moved` maps old origins to migrated ones."""
    if isinstance(item, Origin) and item.quality:
        origin, quality = migrated_location(item.hypocentre, item.quality)
        return replace(item, depth_km=origin.depth_km, quality=quality)
    if isinstance(item, Magnitude | Mechanism) and item.origin and item.origin in moved:
        return replace(item, origin=moved[item.origin])
    return item
