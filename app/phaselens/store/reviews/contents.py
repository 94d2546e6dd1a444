"""A review in memory: the input, and the analyst's versions of items."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from phaselens.core.events.event import Event
from phaselens.core.events.items import Items
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.io.quakeml.obspy_events import from_obspy
from phaselens.io.read_result import ObsPyEvent
from phaselens.store.reviews.versions import Version, live, resolve
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, eq=False)
class Contents:
    base: ObsPyEvent
    """The event without the analyst's items. Never changed, so that undoing a deletion brings back arrivals too."""
    given: dict[str, Pick]
    """The picks in it that are from the input."""
    versions: dict[str, Version] = field(default_factory=dict)
    """The live ones, by stamp."""
    pick_ids_by_file: tuple[tuple[str, ...], ...] = ()
    changed_outside: frozenset[str] = frozenset()
    removed_outside: frozenset[str] = frozenset()
    """Elements other than picks, for which another program's edit of the review overrules the input."""
    notes: tuple[Note, ...] = ()

    @cached_property
    def event(self) -> Event:
        """Return the input, without the analyst's items."""
        event, picks = from_obspy(self.base), tuple(self.given.values())
        provenance = replace(event.provenance, picks=picks, pick_ids_by_file=self.pick_ids_by_file)
        return replace(event, picks=picks, provenance=provenance)

    @property
    def items(self) -> Items:
        return resolve(self.given, self.versions.values()).items

    def with_versions(self, versions: Iterable[Version]) -> "Contents":
        return replace(self, versions=live([*self.versions.values(), *versions]))
