"""The migration of origins that an earlier release exported with depths that count from their model's datum."""

from phaselens.core.events import Event
from phaselens.io.quakeml.elements import BED, MODEL_SUFFIX, children_by_id, set_text
from phaselens.io.quakeml.patching import input_element
from phaselens.io.quakeml.reading import event_from_edited_element
from phaselens_engine.source import migrate_packed_model

OUTDATED_REMARK = "The depth counts from"
"""The start of the remark on an origin that was exported with its depth below its model's datum."""


def with_depths_below_sea_level(event: Event) -> Event:
    """Return a re-imported export with the depths of the origins that Phaselens located counted from sea level."""
    element = None
    for origin in event.origins:
        if origin.quality and origin.quality.model_text and origin.depth_km is not None:
            model_text, datum_km = migrate_packed_model(origin.quality.model_text)
            if datum_km:
                element = input_element(event) if element is None else element
                stated = children_by_id(element, "origin")[origin.id]
                set_text(stated.find(BED + "depth"), "value", str(round(1000 * (origin.depth_km - datum_km), 3)))
                for comment in stated.findall(BED + "comment"):
                    if comment.get("id", "").endswith(MODEL_SUFFIX):
                        set_text(comment, "text", f"{origin.quality.model} {model_text}")
                    elif comment.findtext(BED + "text", "").startswith(OUTDATED_REMARK):
                        stated.remove(comment)
    return event if element is None else event_from_edited_element(event, element)
