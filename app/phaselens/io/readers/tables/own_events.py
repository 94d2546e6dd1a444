"""The reader of one row of the table of events that Phaselens writes, which has ids, errors and a review's status."""

from dataclasses import dataclass, replace

from phaselens.core.events import Event, ImportedMetadata, Magnitude, Origin, OriginQuality, Provenance
from phaselens.core.events.classification import CERTAINTIES
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.items import STATUSES
from phaselens.core.events.origins import DOUBLE_DIFFERENCE
from phaselens.io.quakeml.elements import DOUBLE_DIFFERENCE_ID
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.quakeml.reading import ellipse_from
from phaselens.io.read_result import EventSource, ReadResult
from phaselens.io.readers.events.results import with_confidence, with_quakeml_coordinates
from phaselens.io.readers.tables import dates, events
from phaselens.io.readers.tables.text_table import NULL_WORDS, DataRow
from phaselens.io.xml import valid_id, xml_safe

_RANK = 9
"""Any other file says more of an event than its row does."""
_SIGNED = ("error azimuth", "least depth", "greatest depth")
_UNSIGNED = (
    *("picks", "used picks", "used stations", "magnitude stations", "RMS", "gap"),
    *("time error", "horizontal error", "minor error", "depth error", "magnitude error"),
    *("confidence", "horizontal confidence"),
)
_TEXTS = ("region", "notes", "agency", "magnitude agency", "origin id", "magnitude id", "magnitude", "method")


def read_event(row: DataRow, result: ReadResult) -> None:
    """Add the row's event to the result. One with no epicentre has only the time under which it was listed."""
    time_ns = dates.time_ns(row, "origin time", date="date")
    is_unlocated = all(row.text(field).lower() in NULL_WORDS for field in ("latitude", "longitude"))
    hypocentre = None if is_unlocated else events.read_origin(row, time_ns)
    numbers = {field: value for field in _UNSIGNED if (value := row.lenient_number(field)) is not None and value >= 0}
    numbers |= {field: value for field in _SIGNED if (value := row.lenient_number(field)) is not None}
    is_solved = row.text("fixed depth").lower() == "from location"
    texts = {field: text for field in _TEXTS if (text := row.text(field))} | {
        "id": valid_id(code) if (code := row.text("event id")) else stable_id("event", hypocentre or time_ns, ""),
        "status": _one_of(row, "event status", STATUSES) or "new",
        "type": events.read_event_type(row),
        "certainty": _one_of(row, "type certainty", CERTAINTIES),
        "depth type": "from location" if is_solved else events.read_depth_type(row),
    }
    listed = _ListedEvent(time_ns, hypocentre, events.read_magnitudes(row), numbers, texts)
    source = EventSource(
        row.table.path,
        hypocentre,
        listed.magnitudes[0].value if listed.magnitudes else None,
        listed.text("region"),
        listed.build,
        pick_span_ns=None if hypocentre else (time_ns, time_ns),
        id=texts["id"],
        label=events.event_label(row),
        is_our_export=True,
        rank=_RANK,
        status=texts["status"],
        pick_count=listed.count("picks") or 0,
    )
    result.events.append(source)


def _one_of(row: DataRow, field: str, choices: tuple[str, ...]) -> str:
    word = row.text(field).lower().replace("_", " ")
    if word not in choices:
        row.note_not_understood(field)
    return word if word in choices else ""


@dataclass(frozen=True, slots=True)
class _ListedEvent:
    """The values of a row, by field. They become an `Event` only when that is opened, so a long table opens quickly."""

    time_ns: int
    hypocentre: Origin | None
    magnitudes: list[Magnitude]
    numbers: dict[str, float]
    texts: dict[str, str]

    def text(self, field: str) -> str:
        """Return a field's text, as QuakeML can hold it."""
        return xml_safe(self.texts.get(field, ""))

    def count(self, field: str) -> int | None:
        """Return a field's number as a whole one."""
        return round(self.numbers[field]) if field in self.numbers else None

    def build(self) -> Event:
        """Return the event."""
        origins = (self._origin(self.hypocentre),) if self.hypocentre else ()
        origin_id, notes = origins[0].id if origins else "", self.text("notes")
        magnitudes = self._magnitudes(origin_id)
        return Event(
            self.texts["id"],
            origins=origins,
            magnitudes=magnitudes,
            region=self.text("region"),
            type=self.text("type"),
            type_certainty=self.text("type") and self.text("certainty"),
            comments=(f"Review: {self.text('status')}. {notes}",) if notes else (),
            provenance=Provenance(origin_id=origin_id, magnitude_id=magnitudes[0].id if magnitudes else ""),
        )

    def _id(self, field: str) -> str:
        return valid_id(self.texts[field]) if field in self.texts else ""

    def _origin(self, hypocentre: Origin) -> Origin:
        errors, number = self._errors(hypocentre.depth_km), self.numbers.get
        is_relative = self.text("method") == DOUBLE_DIFFERENCE
        quality = OriginQuality(
            rms_s=number("RMS"),
            gap_deg=number("gap"),
            used_station_count=self.count("used stations"),
            used_phase_count=self.count("used picks"),
            ellipse=ellipse_from(errors),
            method=DOUBLE_DIFFERENCE if is_relative else "",
        )
        origin = replace(
            hypocentre,
            imported=ImportedMetadata(self.text("agency"), method_id=DOUBLE_DIFFERENCE_ID if is_relative else ""),
            quality=quality,
            errors=errors,
            type="hypocenter",
            depth_type=self.text("depth type"),
        )
        origin = with_confidence(origin, number("confidence"), number("horizontal confidence"))
        return with_quakeml_coordinates(origin, self._id("origin id") or stable_id("origin", hypocentre))

    def _errors(self, depth_km: float | None) -> OriginErrors:
        number = self.numbers.get
        errors = OriginErrors(time_s=number("time error"), depth_km=number("depth error"))
        major_km, minor_km = number("horizontal error"), number("minor error")
        if minor_km is None:
            errors = replace(errors, horizontal_km=major_km)
        else:
            errors = replace(errors, major_km=major_km, minor_km=minor_km, azimuth_deg=number("error azimuth"))
        top_km, bottom_km = number("least depth"), number("greatest depth")
        if depth_km is None or top_km is None or bottom_km is None:
            return errors
        above_km, below_km = round(depth_km - top_km, 4), round(bottom_km - depth_km, 4)
        if min(above_km, below_km) < -0.001:  # The depth has been edited, and its interval has not.
            return errors
        return replace(errors, depth_above_km=max(above_km, 0.0), depth_below_km=max(below_km, 0.0))

    def _magnitudes(self, origin_id: str) -> tuple[Magnitude, ...]:
        """Return the row's magnitude, and those of any columns that the user has added."""
        magnitudes = [
            replace(one, id=stable_id("magnitude", self.time_ns, at), type=xml_safe(one.type), origin_id=origin_id)
            for at, one in enumerate(self.magnitudes)
        ]
        if magnitudes and "magnitude" in self.texts:
            magnitudes[0] = replace(
                magnitudes[0],
                id=self._id("magnitude id") or magnitudes[0].id,
                uncertainty=self.numbers.get("magnitude error"),
                stated_station_count=self.count("magnitude stations"),
                imported=ImportedMetadata(self.text("magnitude agency")),
            )
        return tuple(magnitudes)
