"""The short remark beside each origin in a list: its source, its accuracy or a warning."""

from phaselens.core.events import Origin
from phaselens.core.events.out_of_date import PREFIX
from phaselens.core.notes import format_lengths, format_metres
from phaselens.processing.context import EventContext


def origin_remark(context: EventContext, origin: Origin) -> tuple[str, bool]:
    """Return a short remark on an origin's source or quality, and whether it is a warning."""
    quality = origin.quality
    if origin.imported:
        is_preferred = origin.id == context.event.provenance.origin_id
        source = "Origin from the input file." if is_preferred else "Alternative origin from the input file."
        remark, is_warning = "A centroid." if origin.type == "centroid" else source, origin.imported.is_rejected
        remark = f"{_relative_remark(origin)} {remark}" if origin.is_relative else remark
    elif quality and origin.is_relative:
        remark, is_warning = f"{_relative_remark(origin)} {quality.warning}".strip(), bool(quality.warning)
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


def _relative_remark(origin: Origin) -> str:
    ellipse = origin.quality.ellipse if origin.quality else None
    within = f", within {format_metres(ellipse.major_km)} relative to its cluster" if ellipse else ""
    return f"Double difference{within}."
