"""An earthquake with all that is known of it, as a frozen value."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from importlib import import_module
from operator import attrgetter
from typing import Any, TypeVar

from phaselens.core.errors import InputError
from phaselens.core.events.classification import CERTAINTIES, EVENT_TYPES, NOT_EXISTING, Classification
from phaselens.core.events.folder_context import FolderContext
from phaselens.core.events.imported import PickDetails
from phaselens.core.events.items import MAGNITUDE, MECHANISM, ORIGIN, STATUSES, Item, Items, Preference, ReviewStatus
from phaselens.core.events.magnitudes import Amplitude, Magnitude, StationMagnitude
from phaselens.core.events.mechanisms import Mechanism, PointSource, plausible_moment_nm
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import ArrivalDirection, Pick
from phaselens.core.events.preferred import (
    PreferredIds,
    eligible_magnitudes,
    find_by_id,
    is_fit_preferred,
    newest_id,
    usable_fitted_magnitude,
)
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, format_date_time
from phaselens_engine.amplitudes import scalar_moment
from phaselens_engine.caching import cached_property

_Derived = TypeVar("_Derived", Origin, Magnitude, Mechanism, Amplitude)

_REMOVED = ArrivalDirection()
"""The direction of a pick from which the analyst has removed the one that the input states."""


@dataclass(frozen=True, slots=True)
class Provenance:
    """What the input files say of an event, beyond the parts that `Event` models.

    Attributes:
        quakeml: The text of a QuakeML event element, which holds whatever else the input has. An export patches it.
        quakeml_event: The event as that text states it, which spares an export from reading the text again.
        nordic: The event's lines in a Nordic file, as they came.
        nordic_name: The name of the file that `nordic` is from.
        picks: The picks as they were read, before any edit.
        pick_details: The back-azimuths and other details of those picks that have any.
        pick_ids_by_file: The ids of the picks that each input file has.
        origin_id: The id of the hypocentre that the input prefers.
        magnitude_id: The id of the magnitude that the input prefers.
        mechanism_id: The id of the mechanism that the input prefers.
        time_ns: The time by which the event is known in its folder, which no edit changes.
        span_ns: The first and the last time of its records, if it has any.
        epicentre: The epicentre, if the files give one but no origin time. Its time is 0.
        held_depth_km: The depth at which a file asks a locator to hold it, where no origin gives that depth.
        taper_km: The distances between which its picks' weights fall from full to none, if it has its own.
        datum_km: The height above sea level from which its file counts depths.
        confidence: The confidence level, in per cent, that a STATION0.HYP sets for errors.
        score: The detector's log odds that the event is no coincidence, if the detector found it.
        original_time_ns: Its time in the original files, if an export among them has relocated it.
        number: The number under which a bulletin lists it, if one does.
    """

    quakeml: bytes = b""
    quakeml_event: "Event | None" = None
    nordic: bytes = b""
    nordic_name: str = ""
    picks: tuple[Pick, ...] = ()
    pick_details: tuple[PickDetails, ...] = ()
    pick_ids_by_file: tuple[tuple[str, ...], ...] = ()
    origin_id: str = ""
    magnitude_id: str = ""
    mechanism_id: str = ""
    time_ns: int | None = None
    span_ns: tuple[int, int] | None = None
    epicentre: Origin | None = None
    held_depth_km: float | None = None
    taper_km: tuple[float, ...] = ()
    datum_km: float = 0.0
    confidence: float | None = None
    score: float | None = None
    number: int | None = None
    original_time_ns: int | None = None


@dataclass(frozen=True)
class Event:
    """An earthquake with its picks, origins, magnitudes and mechanisms. It is immutable and can be pickled.

    The preferred `origin`, `magnitude` and `mechanism` are the newest that were made or chosen in Phaselens, or else
    those that the input prefers. The Mw of a fitted moment tensor can be the preferred magnitude too; it is held by its
    mechanism, and is not among `magnitudes`.

    Attributes:
        id: Its QuakeML identifier.
        picks: The picks, enabled or not.
        origins: The input's origins, and then those that were made in Phaselens.
        magnitudes: The magnitudes, in the same order.
        amplitudes: The amplitude readings, in the same order.
        mechanisms: The focal mechanisms and moment tensors, in the same order.
        station_magnitudes: The input's station magnitudes, whether or not a magnitude lists them.
        region: The name that the input gives its region.
        type: Its QuakeML event type, such as "earthquake": the analyst's, or else the input's; empty if it has none.
        type_certainty: Either "known" or "suspected"; empty if it is not stated.
        comments: The texts of the input's comments on the event.
        review: The `status` and the `notes` of its review, if the analyst has set either.
        preferences: The analyst's choices among its origins, magnitudes and mechanisms.
        classification: The event type that the analyst has set, if any. `with_type` sets one.
        input_type: The input's type and certainty, while the review overrules them. It is private.
        notes: What was assumed, changed or skipped when it was read.
        provenance: The remaining content of the input file, kept so that exports lose nothing. It is private.
        folder: The defaults that it has from the folder in which it was opened. It is private.

    Examples:
        >>> event = phaselens.read("demo-catalogue", event=1).catalog[0]
        >>> len(event.picks), event.magnitude.type, event.status
        (16, 'ML', 'reviewed')
    """

    id: str
    picks: tuple[Pick, ...] = ()
    origins: tuple[Origin, ...] = ()
    magnitudes: tuple[Magnitude, ...] = ()
    amplitudes: tuple[Amplitude, ...] = ()
    mechanisms: tuple[Mechanism, ...] = ()
    station_magnitudes: tuple[StationMagnitude, ...] = ()
    region: str = ""
    type: str = ""
    type_certainty: str = ""
    comments: tuple[str, ...] = ()
    review: ReviewStatus | None = None
    preferences: tuple[Preference, ...] = ()
    classification: Classification | None = None
    input_type: tuple[str, str] | None = field(default=None, compare=False)
    notes: tuple[Note, ...] = field(default=(), compare=False)
    provenance: Provenance = field(default=Provenance(), compare=False)
    folder: FolderContext = field(default=FolderContext(), compare=False)

    def __repr__(self) -> str:
        return f"<Event {self.id}: {self.origin or 'no origin'}, {len(self.picks)} picks>"

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def to_obspy(self) -> Any:
        """Return a new `obspy.core.event.Event` with the same content as a QuakeML export."""
        # Only the io package depends on ObsPy, and it lies above this one.
        return import_module("phaselens.io.quakeml.obspy_events").to_obspy(self)

    # The preferred results

    @cached_property
    def preferred_ids(self) -> PreferredIds:
        """Return the ids of the preferred origin, magnitude and mechanism; empty if the input file decides."""
        ids, fitted = self._ids_without_fit, self._fitted_magnitude
        if fitted and is_fit_preferred(fitted, self.magnitude_without_fit, ids, self.preferences):
            return replace(ids, magnitude_id=fitted.id)
        return ids

    @cached_property
    def _ids_without_fit(self) -> PreferredIds:
        usable = [o for o in self.origins if not (o.imported or o.rejection_reason) and self.is_near_records(o)]
        origin_id = newest_id(usable, ORIGIN, self.origins, self.preferences, self.folder.given_origin_ns)
        magnitudes = eligible_magnitudes(self.magnitudes, self.provenance.magnitude_id, self.origins, origin_id)
        mechanisms = [mechanism for mechanism in self.mechanisms if not mechanism.imported]
        return PreferredIds(
            origin_id,
            newest_id(magnitudes, MAGNITUDE, self.magnitudes, self.preferences),
            newest_id(mechanisms, MECHANISM, self.mechanisms, self.preferences),
        )

    @cached_property
    def _fitted_magnitude(self) -> Magnitude | None:
        ids = self._ids_without_fit
        origin = find_by_id(self.origins, ids.origin_id) or self.imported_origin
        return usable_fitted_magnitude(self.mechanisms, ids.mechanism_id, origin)

    @cached_property
    def origin(self) -> Origin | None:
        """Return the preferred origin. It is a hypocentre, and not a centroid, if the event has one."""
        return find_by_id(self.origins, self.preferred_ids.origin_id) or self.imported_origin

    @property
    def imported_origin(self) -> Origin | None:
        """Return the origin that the input prefers."""
        return find_by_id(self.origins, self.provenance.origin_id)

    @property
    def magnitude(self) -> Magnitude | None:
        """Return the preferred magnitude."""
        fitted = self._fitted_magnitude
        return fitted if fitted and fitted.id == self.preferred_ids.magnitude_id else self.magnitude_without_fit

    @property
    def magnitude_without_fit(self) -> Magnitude | None:
        """Return the magnitude that is preferred apart from a fit's Mw. A fit starts from it, and is checked by it."""
        return find_by_id(self.magnitudes, self._ids_without_fit.magnitude_id or self.provenance.magnitude_id)

    @property
    def mechanism(self) -> Mechanism | None:
        """Return the preferred focal mechanism or moment tensor."""
        return find_by_id(self.mechanisms, self.preferred_ids.mechanism_id or self.provenance.mechanism_id)

    @cached_property
    def point_source(self) -> PointSource | None:
        """Return the preferred mechanism with the moment, centroid and duration that its waveforms need."""
        mechanism, origin = self.mechanism, self.origin
        if mechanism is None:
            return None
        if fit := mechanism.fit:
            moment_nm = scalar_moment(mechanism.values) if fit.has_moment else None
            return PointSource(mechanism.values, moment_nm, fit.centroid, fit.duration_s)
        moment_nm = plausible_moment_nm(
            mechanism.values, self.magnitude.value if self.magnitude else None, mechanism.moment_nm
        )
        # Whoever types an origin means the waves to start from it.
        is_typed = self.folder.given_origin_ns is not None or bool(origin and not (origin.imported or origin.quality))
        return PointSource(mechanism.values, moment_nm, None if is_typed else mechanism.centroid, mechanism.duration_s)

    def is_near_records(self, origin: Origin) -> bool:
        """Tell whether an origin is within a day of the event's records, or else of its time in the input."""
        time_ns = origin.time_ns if self.provenance.time_ns is None else self.provenance.time_ns
        start_ns, end_ns = self.provenance.span_ns or (time_ns, time_ns)
        return start_ns - NS_PER_DAY < origin.time_ns < end_ns + NS_PER_DAY

    @property
    def time_ns(self) -> int:
        """Return the origin time; without one, the start of the event's records or its first pick."""
        if self.origin:
            return self.origin.time_ns
        if self.provenance.time_ns is not None:
            return self.provenance.time_ns
        return min((pick.time_ns for pick in self.picks), default=0)

    @property
    def listed_time_ns(self) -> int:
        """Return the event's time in the input file. It selects the station metadata, and no edit changes it."""
        return self.time_ns if self.provenance.time_ns is None else self.provenance.time_ns

    @property
    def title(self) -> str:
        """Return the event's time, magnitude and region from the input file, as one line."""
        origin = self.imported_origin
        return format_title(origin.time_ns if origin else self.listed_time_ns, self.folder.magnitude, self.region)

    @property
    def status(self) -> str:
        """Return the status of its review: "new", "in progress", "reviewed" or "rejected"."""
        if self.review:
            return self.review.status
        return self.folder.listed_status or ("in progress" if self.folder.has_review else "new")

    @property
    def pick_count(self) -> int:
        """Return the number of phase picks, or the number stated in the table from which the event was read."""
        return sum(not pick.is_amplitude for pick in self.picks) or self.folder.listed_pick_count

    @property
    def is_rejected(self) -> bool:
        """Tell whether the event is rejected, in its review or else in the input file."""
        if self.status in ("rejected", "reviewed"):
            return self.status == "rejected"
        # An export of an earlier release says so only in a comment.
        reviews = [text.strip() for text in self.comments if text.strip().startswith("Review: ")]
        return self.type == NOT_EXISTING or (bool(reviews) and reviews[-1].startswith("Review: rejected."))

    def direction_of(self, pick: Pick) -> ArrivalDirection | None:
        """Return a pick's back azimuth and slowness: as measured in Phaselens, or else as the input states them."""
        stated = (one.direction for one in self.provenance.pick_details if one.pick_id == pick.id)
        direction = pick.direction or next(stated, None)
        return None if direction == _REMOVED else direction

    @property
    def directions(self) -> dict[str, ArrivalDirection]:
        """Return `direction_of` for every pick that has a direction, by the pick's id."""
        stated = {one.pick_id: one.direction for one in self.provenance.pick_details}
        known = ((pick.id, pick.direction or stated.get(pick.id)) for pick in self.picks)
        return {pick_id: direction for pick_id, direction in known if direction and direction != _REMOVED}

    # Editing

    @property
    def items(self) -> Items:
        """Return, by id, the parts that a review can change: every pick, and all that was made in Phaselens."""
        results: tuple[Origin | Amplitude | Magnitude | Mechanism, ...]
        results = (*self.origins, *self.amplitudes, *self.magnitudes, *self.mechanisms)
        items: list[Item] = [*self.picks, *(result for result in results if not result.imported), *self.preferences]
        items += filter(None, (self.review, self.classification))
        return {item.id: item for item in items}

    def with_items(self, items: Items) -> "Event":
        """Return the event with these items in place of its own. They also replace imported results of the same id."""
        others = [item for item in items.values() if not isinstance(item, Pick)]
        classification = next((item for item in others if isinstance(item, Classification)), None)
        review = next((item for item in others if isinstance(item, ReviewStatus)), None)
        event_type, certainty = input_type = self.input_type or (self.type, self.type_certainty)
        if classification:
            event_type, certainty = classification.type, classification.certainty
        elif self.provenance.score is not None and review and review.status == "reviewed":
            certainty = ""  # The detector only suspects an earthquake, and an analyst has now looked.
        return replace(
            self,
            type=event_type,
            type_certainty=certainty,
            classification=classification,
            input_type=None if input_type == (event_type, certainty) else input_type,
            picks=tuple(item for item in items.values() if isinstance(item, Pick)),
            origins=_merged(self.origins, others, Origin),
            magnitudes=_merged(self.magnitudes, others, Magnitude),
            amplitudes=_merged(self.amplitudes, others, Amplitude),
            mechanisms=_merged(self.mechanisms, others, Mechanism),
            review=review,
            preferences=tuple(item for item in others if isinstance(item, Preference)),
        )

    def edited(self, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> "Event":
        """Return a copy of the event with some picks or results added, replaced or removed.

        Args:
            put: The picks, origins, amplitudes, magnitudes or mechanisms to add. Each replaces any that has its id.
            remove: Those to remove. A result from an input file cannot be removed, but a pick can.

        Examples:
            >>> pick = Pick("smi:local/pick", phaselens.ChannelId("XX", "NEAR", "", "HHZ"), "P", time_ns=0)
            >>> event = Event("smi:local/event").edited(put=[pick])
            >>> len(event.picks), len(event.edited(remove=[pick]).picks)
            (1, 0)
        """
        items = self.items
        for item in remove:
            items.pop(item.id, None)
        return self.with_items(items | {item.id: item for item in put})

    def with_status(self, status: str) -> "Event":
        """Return a copy of the event whose review has this status: "in progress", "reviewed" or "rejected".

        Raises:
            InputError: If there is no such status.

        Examples:
            >>> Event("smi:local/event").with_status("rejected").is_rejected
            True
        """
        if status not in STATUSES[1:]:
            raise InputError(f"there is no status {status!r}; choose one of {', '.join(STATUSES[1:])}")
        if self.review and self.review.status == status:
            return self
        review = self.review or ReviewStatus()
        return self.edited([replace(review, status=status, status_ns=max(time.time_ns(), review.status_ns + 1))])

    def with_type(self, type: str, certainty: str = "known") -> "Event":
        """Return a copy of the event with another QuakeML event type.

        The type "not existing" rejects the event, and any other puts a rejected event back in progress.

        Args:
            type: A type of QuakeML 1.2, such as "earthquake", "quarry blast" or "landslide"; empty for none.
            certainty: Either "known" or "suspected"; empty to state neither.

        Raises:
            InputError: If there is no such type or certainty.

        Examples:
            >>> event = Event("smi:local/event").with_type("quarry blast", "suspected")
            >>> event.type, event.type_certainty
            ('quarry blast', 'suspected')
        """
        if type and type not in EVENT_TYPES:
            similar = get_close_matches(str(type).lower(), EVENT_TYPES) or EVENT_TYPES[:3]
            raise InputError(f"QuakeML has no event type {type!r}; it has {', '.join(similar)} and others")
        if certainty and certainty not in CERTAINTIES:
            raise InputError(f"the certainty of a type is {' or '.join(CERTAINTIES)}, not {certainty!r}")
        if type == NOT_EXISTING:
            return self.with_status("rejected")
        event = self.edited([Classification(type, certainty if type else "")])
        return event.with_status("in progress") if event.is_rejected else event


def format_title(time_ns: int, magnitude: float | None, region: str) -> str:
    """Return an event's title, like "2012-01-01 05:27:55  M6.8  Izu Islands", without any part that is unknown."""
    parts = format_date_time(time_ns), "" if magnitude is None else f"M{magnitude:.1f}", region
    return "  ".join(filter(None, parts))


def _merged(results: Sequence[_Derived], items: Sequence[Any], kind: type[_Derived]) -> tuple[_Derived, ...]:
    """Return the imported results that no item replaces, and then the items of their type in order of creation."""
    by_id: dict[str, Any] = {item.id: item for item in items if isinstance(item, kind)}
    imported = tuple(result for result in results if result.imported and result.id not in by_id)
    return imported + tuple(sorted(by_id.values(), key=attrgetter("created_ns")))
