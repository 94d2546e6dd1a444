"""The short remark beside each origin in a list: its source, its accuracy or a warning."""

from phaselens.core.events import Origin
from phaselens.core.events.out_of_date import PREFIX
from phaselens.core.notes import format_lengths
from phaselens.processing.context import EventContext


def origin_remark(context: EventContext, origin: Origin) -> tuple[str, bool]:
    """Return a short remark on an origin's source or quality, and whether it is a warning."""
    quality = origin.quality
    if origin.imported:
        is_preferred = origin.id == context.event.provenance.origin_id
        source = "Origin from the input file." if is_preferred else "Alternative origin from the input file."
        remark, is_warning = "A centroid." if origin.type == "centroid" else source, origin.imported.is_rejected
    elif quality is None or quality.ellipse is None:
        remark, is_warning = "Typed.", False
    elif origin.rejection_reason:
        remark, is_warning = f"Not supported: {origin.rejection_reason}.", True
    elif quality.warning:
        remark, is_warning = quality.warning, True
    else:
        how = "fixed" if quality.depth_is_assigned else "held"
        depth = f", depth {how}" if quality.ellipse.depth_km is None else ""
        remark, is_warning = f"Within {format_lengths(quality.ellipse.major_km)}{depth}.", False
    if stale := context.results_out_of_date.get(origin.id):
        return f"{PREFIX}{stale.reason}. {remark}", True
    return remark, is_warning
