"""The descriptions of the marks that several views draw on traces: picks, predicted arrivals and bad samples."""

from collections.abc import Iterable

from phaselens.core.channels import MaskedSpan
from phaselens.core.events import Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.processing import residuals
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools.uncertainties import uncertainty_text

NEAR_PIXELS = 4.0
"""How near the mouse must be to a line for its tooltip."""
MAJOR_ARC = "It travels the major arc, the long way round the Earth."
FIRST_MOTIONS = {"positive": "up", "negative": "down", "undecidable": "unclear"}


def signed_seconds(seconds: float) -> str:
    """Format a time difference with its sign and unit."""
    return f"{seconds:+z.2f} s".replace("-", "−")


def paragraphs(texts: Iterable[str]) -> str:
    """Join the descriptions of several marks that lie together, without repeating any."""
    return "\n\n".join(dict.fromkeys(filter(None, texts)))


def describe_pick(review: DisplayedEvent, pick: Pick) -> str:
    """Return a pick's phase, time and values, and the state that its colour shows."""
    kind = "amplitude reading" if pick.is_amplitude else "pick"
    lines = [f"{pick.phase or 'Unnamed'} {kind} at {format_time_of_day(pick.time_ns, 3)} UTC"]
    if reason := residuals.left_out_reasons(review).get(pick.id):
        lines.append(f"Left out of the location: {reason}")
    elif not pick.enabled:
        lines.append("Rejected, so not used" if pick.automatic else "Disabled, so not used")
    elif pick.is_unreviewed:
        lines.append("Automatic, and not yet accepted or rejected")
    residual_name = "Relative residual" if residuals.are_relative(review) else "Residual"
    residual_s, uncertainty = residuals.reported_residual_s(review, pick), uncertainty_text(pick)
    values = {
        "Component": pick.channel.component,
        residual_name: "" if residual_s is None else signed_seconds(residual_s),
        "Uncertainty (shaded)": uncertainty and f"{uncertainty} s",
        "Onset": pick.onset,
        "First motion": FIRST_MOTIONS.get(pick.polarity or ""),
    }
    if stated_probability(pick) is not None:
        values["Probability that it is right"] = f"{residuals.pick_probability(review, pick):.2f}"
    return "\n".join([*lines, *(f"{label}: {value}" for label, value in values.items() if value)])


def describe_other_pick(pick: Pick, whose: str) -> str:
    """Return the description of a pick that belongs to another event."""
    return f"{pick.phase or 'Unnamed'} pick of {whose}, at {format_time_of_day(pick.time_ns, 2)} UTC"


def describe_arrival(marker: ArrivalMarker, origin_ns: int) -> str:
    """Return a predicted arrival's phase, its time with the error, and how far the picks have moved it."""
    time_s, moved_s = (marker.time_ns - origin_ns) / NS_PER_S, (marker.time_ns - marker.model_time_ns) / NS_PER_S
    lines = [f"Predicted {marker.label} (dashed line): {time_s:.2f} ± {marker.band_s:.2g} s after the origin"]
    if round(moved_s, 2):
        lines.append(f"This station's picks have moved it {signed_seconds(moved_s)} from the model's time.")
    return "\n".join(lines if marker.label == marker.phase else [*lines, MAJOR_ARC])


def describe_defects(spans: Iterable[MaskedSpan], start_ns: int, end_ns: int) -> list[str]:
    """Return a description of each run of bad samples that reaches into a time span."""
    return [
        f"Bad samples ({span.defect}), from {format_time_of_day(span.start_ns, 2)} to "
        f"{format_time_of_day(span.end_ns, 2)} UTC"
        for span in spans
        if span.overlaps(start_ns, end_ns)
    ]
