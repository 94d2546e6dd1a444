"""Events and their parts: picks, origins, magnitudes and mechanisms, and the edits that change them.

The types are imported from this package, and the functions on them from its modules.
"""

from phaselens.core.events.catalog import Catalog
from phaselens.core.events.classification import Classification
from phaselens.core.events.edits import Change, Edit
from phaselens.core.events.event import Event, Provenance
from phaselens.core.events.folder_context import FolderContext
from phaselens.core.events.imported import ImportedMetadata
from phaselens.core.events.items import EventRemoval, EventStart, Item, Items, Preference, ReviewStatus
from phaselens.core.events.magnitudes import Amplitude, Magnitude, StationMagnitude
from phaselens.core.events.mechanisms import Mechanism, PointSource, WaveformFit
from phaselens.core.events.origins import Arrival, Origin, OriginQuality
from phaselens.core.events.picks import ArrivalDirection, Pick

__all__ = [
    "Amplitude",
    "Arrival",
    "ArrivalDirection",
    "Catalog",
    "Change",
    "Classification",
    "Edit",
    "Event",
    "EventRemoval",
    "EventStart",
    "FolderContext",
    "ImportedMetadata",
    "Item",
    "Items",
    "Magnitude",
    "Mechanism",
    "Origin",
    "OriginQuality",
    "Pick",
    "PointSource",
    "Preference",
    "Provenance",
    "ReviewStatus",
    "StationMagnitude",
    "WaveformFit",
]
