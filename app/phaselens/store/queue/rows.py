"""An event's row in the queue."""

from dataclasses import dataclass

from phaselens.core.events import Event, Origin, ReviewStatus
from phaselens.core.events.event import format_title
from phaselens.io import regions
from phaselens.io.events.entry import EventEntry

NOT_RELOCATED = "not relocated"
NO_WAVEFORMS = "no waveforms"


@dataclass(frozen=True, slots=True, eq=False)
class QueueRow:
    """An event's row in the queue, with its review's origin and magnitude where that has its own."""

    entry: EventEntry
    origin: Origin | None
    magnitude: float | None
    status: str
    notes: str
    is_out_of_date: bool
    event_type: str
    """The event's type, as far as it is known without reading the input in full."""
    event: Event | None
    """The whole event, if the row was made from it."""
    unlinked_reason: str = ""
    """Why the last double-difference relocation left the event where it was, if it did."""

    @property
    def time_ns(self) -> int:
        """Return the origin time, or else the time under which the input lists the event."""
        return self.origin.time_ns if self.origin else self.entry.time_ns

    @property
    def region(self) -> str:
        """Return the input's name for the event, or else its Flinn-Engdahl region."""
        return regions.event_display_name(self.entry.region, self.origin or self.entry.epicentre)

    @property
    def title(self) -> str:
        """Return the event's time, magnitude and region on one line."""
        return format_title(self.time_ns, self.magnitude, self.region)

    @property
    def description(self) -> str:
        """Return the remarks on the event, followed by its region."""
        return "; ".join(filter(None, (self.remarks, self.region)))

    @property
    def unlinked_remark(self) -> str:
        """Return the remark on an event that the last relocation left where it was; nothing for any other."""
        return self.unlinked_reason and f"{NOT_RELOCATED}: {self.unlinked_reason}"

    @property
    def _distant_label(self) -> str:
        """Return the detector's direction and distance of a distant earthquake, until the event has another origin."""
        wave, hypocentre = self.entry.distant_wave, self.origin and self.origin.hypocentre
        return wave.label if wave and hypocentre == self.entry.input_origin else ""

    @property
    def remarks(self) -> str:
        """Return whether the event is out of date, the analyst's notes, and what is unusual about its records."""
        remarks = {
            self._distant_label: bool(self._distant_label),
            "out of date": self.is_out_of_date,
            self.unlinked_remark: bool(self.unlinked_reason),
            self.notes: bool(self.notes),
            NO_WAVEFORMS: not self.entry.traces,
            "continuous records": self.entry.is_continuous and not self.region,
        }
        return "; ".join(remark for remark, applies in remarks.items() if applies)


def queue_row(
    entry: EventEntry,
    origin: Origin | None,
    magnitude: float | None,
    review: ReviewStatus,
    *,
    is_out_of_date: bool,
    event_type: str = "",
    event: Event | None = None,
    unlinked_reason: str = "",
) -> QueueRow:
    """Return an event's row. A detection that nobody has reviewed has the status "automatic"."""
    status = "automatic" if review.status == "new" and entry.score is not None else review.status
    event_type = event.type if event else event_type
    return QueueRow(entry, origin, magnitude, status, review.notes, is_out_of_date, event_type, event, unlinked_reason)
