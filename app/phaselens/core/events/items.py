"""The items that a review can add to an event, change or remove."""

from dataclasses import dataclass

from phaselens.core.events.classification import Classification
from phaselens.core.events.magnitudes import Amplitude, Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick

STATUSES = ("new", "in progress", "reviewed", "rejected")
LISTED_STATUSES = ("automatic", *STATUSES)
"""The statuses that a list of events shows. "automatic" is a detection whose status is "new"."""
ORIGIN, MAGNITUDE, MECHANISM = "preferred origin", "preferred magnitude", "preferred mechanism"
"""The ids of the three preferences that an event can have."""


@dataclass(frozen=True, slots=True)
class ReviewStatus:
    """The status of an event's review, with the analyst's notes.

    Attributes:
        status: One of `STATUSES`.
        notes: The analyst's notes on the event.
        id: The item's id, which is the same for every event and is stored in users' files.
        status_ns: When the status was last set, so that a note from another window does not revert it.
    """

    status: str = "in progress"
    notes: str = ""
    id: str = "verdict"
    status_ns: int = 0


@dataclass(frozen=True, slots=True)
class Preference:
    """The analyst's choice of an origin, a magnitude or a mechanism, which holds until a newer one is made.

    Attributes:
        id: One of `ORIGIN`, `MAGNITUDE` and `MECHANISM`.
        chosen_id: The id of the chosen result; empty for whichever the input prefers.
        author: Who chose it.
        created_ns: When it was chosen.
    """

    id: str
    chosen_id: str
    author: str = ""
    created_ns: int = 0


@dataclass(frozen=True, slots=True)
class EventStart:
    """The time in a record at which the analyst created an event that is in no input file."""

    time_ns: int
    id: str = "start"


@dataclass(frozen=True, slots=True)
class EventRemoval:
    """A marker for an event that was discarded, or merged into the one titled `merged_into`.

    The event's review stays on disk.
    """

    merged_into: str = ""
    id: str = "removal"


Item = (
    Pick
    | ReviewStatus
    | Classification
    | Origin
    | Mechanism
    | Amplitude
    | Magnitude
    | Preference
    | EventStart
    | EventRemoval
)
Items = dict[str, Item]
