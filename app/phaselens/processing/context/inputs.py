"""What a context is made from: the event, its stations, records and model, and the options."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from phaselens.core.events import Event, Items, Origin, Pick
from phaselens.core.events.event import format_title
from phaselens.core.events.out_of_date import OutOfDate, out_of_date, preferred_out_of_date
from phaselens.core.memo import Memo
from phaselens.core.stations import StationCorrection, Stations
from phaselens.core.times import round_to_microsecond
from phaselens.core.waveforms import Waveforms
from phaselens.io import regions
from phaselens.io.loading import Records, read_records
from phaselens.jobs import Progress, no_progress
from phaselens.processing.event_stations import EventStations
from phaselens.processing.models import (
    ModelOrName,
    chosen_model,
    located_model,
    model_choice_message,
    model_for,
)
from phaselens.processing.prediction.trial_source import TrialSource
from phaselens.processing.traces.cache import TraceCache
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel
from phaselens_engine.caching import cached_property

T = TypeVar("T")
_NO_WAVEFORMS = Waveforms()


class PredictionOptions(Protocol):
    """The choices that change an event's predictions without editing it. The window's view is one of these."""

    @property
    def depth_km(self) -> float | None:
        """Return the trial depth, or None for the origin's."""

    @property
    def trial(self) -> TrialSource | None:
        """Return the trial distance and depth that predictions start from while the event has no origin."""

    @property
    def use_mechanism(self) -> bool:
        """Tell whether predicted amplitudes follow the event's mechanism."""

    @property
    def sensors(self) -> tuple[tuple[str, str], ...]:
        """Return the NET.STA and the chosen sensor's name of each station that has a choice."""


@dataclass(frozen=True, slots=True)
class FixedOptions:
    """The options of a context that has no view."""

    depth_km: float | None
    use_mechanism: bool
    sensors: tuple[tuple[str, str], ...]
    trial: TrialSource | None = None


def event_title(event: Event, station_ids: Sequence[str] = ()) -> str:
    """Return an event's time, its magnitude in the input, and its region or else its first stations."""
    stations = ", ".join(station_ids[:2]) + ("…" if len(station_ids) > 2 else "")
    region = regions.event_display_name(event.region, event.origin or event.provenance.epicentre) or stations
    return format_title(event.time_ns, event.folder.magnitude, region)


class ContextInputs:
    """One event with its stations, records and model.

    Args:
        event: The event.
        stations: The station metadata.
        waveforms: The index of the records. The event's own are read at once; None reads none.
        model: The user's choice of a model; None for the event's default.
        settings: The settings; None for the user's.
        trial_depth_km: A depth that moves the predictions but not the origin.
        trial: A distance and depth at one station, from which to predict if the event has no origin.
        use_mechanism: Whether predicted amplitudes follow the event's mechanism.
        sensors: By NET.STA, the name of the sensor to use where that is not the station's first.
        progress: A function that is told how far the reading has come.

    Attributes:
        metadata: The station metadata.
        chosen_model: The model that overrules the event's own, if any.
        record_index: The index of this event's records, which also has the other events in them.
        records: The samples that were read, with notes on them.
        stations: By NET.STA, the stations that have records.
        memo: The cache of whatever is derived from this context.
    """

    def __init__(
        self,
        event: Event,
        stations: Stations,
        waveforms: Waveforms | None = None,
        model: ModelOrName = None,
        settings: Settings | None = None,
        *,
        trial_depth_km: float | None = None,
        trial: TrialSource | None = None,
        use_mechanism: bool = True,
        sensors: Mapping[str, str] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self._event, self.metadata, self.chosen_model = event, stations, chosen_model(event, model)
        chosen_sensors = tuple((sensors or {}).items())
        self._options: PredictionOptions = FixedOptions(trial_depth_km, use_mechanism, chosen_sensors, trial)
        self.settings = settings or load_settings()
        self.record_index = index = waveforms.for_event(event) if waveforms else _NO_WAVEFORMS
        self.records = read_records(index, stations, event, progress) if index else Records((), ())
        self._network = EventStations(stations, self.records, event.listed_time_ns)
        self.stations = self._network.stations
        self.memo, self._traces = Memo(), TraceCache()

    @property
    def event(self) -> Event:
        """Return the event as it is now."""
        return self._event

    @property
    def revision(self) -> int:
        """Return a number that changes whenever the event does."""
        return 0

    @property
    def options(self) -> PredictionOptions:
        """Return the trial depth or source, the use of the mechanism and the chosen sensors."""
        return self._options

    # The event

    @property
    def items(self) -> Items:
        """Return, by id, the parts of the event that an edit can change."""
        return self.memo("items", self.revision, lambda: self.event.items)

    def items_of_type(self, kind: type[T]) -> list[T]:
        """Return the items of one type: all picks, or those results that were made in Phaselens."""
        matching = (item for item in self.items.values() if isinstance(item, kind))
        return self.memo(f"all {kind.__name__}", self.revision, lambda: list(matching))

    @property
    def origin(self) -> Origin | None:
        """Return the time, epicentre and depth of the preferred origin, without its id and quality."""
        return self.memo("origin", self.revision, lambda: self.event.origin and self.event.origin.hypocentre)

    @property
    def origin_id(self) -> str:
        """Return the id of the preferred origin, or nothing if there is none."""
        return self.event.origin.id if self.event.origin else ""

    @property
    def own_origin(self) -> Origin | None:
        """Return the preferred origin if it was located or typed in Phaselens, and not read from the input."""
        origin = self.event.origin
        return origin if origin and not origin.imported else None

    @property
    def magnitude(self) -> float | None:
        """Return the value of the preferred magnitude."""
        return self.event.magnitude.value if self.event.magnitude else None

    @property
    def magnitude_without_fit(self) -> float | None:
        """Return the value of `Event.magnitude_without_fit`, so that no fit depends on the one before it."""
        return magnitude.value if (magnitude := self.event.magnitude_without_fit) else None

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        """Return the strike, dip and rake, or the six tensor components, of the preferred mechanism."""
        return self.event.mechanism.values if self.event.mechanism else None

    @property
    def reference_ns(self) -> int:
        """Return the time from which travel times and the time axis count."""
        return self.event.time_ns

    @property
    def title(self) -> str:
        """Return the line by which messages name the event."""
        return self.memo("title", self.origin, lambda: event_title(self.event, list(self.stations)))

    @property
    def printed_title(self) -> str:
        """Return the title for a figure, which has the preferred magnitude in place of the input's."""
        event = replace(self.event, folder=replace(self.event.folder, magnitude=self.magnitude))
        return event_title(event, list(self.stations))

    @property
    def results_out_of_date(self) -> dict[str, OutOfDate]:
        """Return, by id, every result that is out of date in the model in use."""
        return self.memo("out of date", (self.revision, self.model), lambda: out_of_date(self.event, self.model))

    @property
    def out_of_date(self) -> list[OutOfDate]:
        """Return those of the preferred origin, magnitude and mechanism that are out of date."""
        return preferred_out_of_date(self.results_out_of_date)

    def creation_info(self) -> dict[str, Any]:
        """Return `author` and `created_ns` for a new item. The time is later than that of every existing result."""
        results = (item for item in self.items.values() if not isinstance(item, Pick))
        latest_ns = max((getattr(result, "created_ns", 0) for result in results), default=0)
        created_ns = max(round_to_microsecond(time.time_ns()), latest_ns + 1000)
        return {"author": self.settings.author, "created_ns": created_ns}

    # The model

    @property
    def model(self) -> EarthModel:
        """Return the model in use, with its station corrections."""
        inputs = self.revision, self.chosen_model
        return self.memo("model", inputs, lambda: model_for(self.event, self.metadata, self.chosen_model))

    @property
    def model_choice_prompt(self) -> str:
        """Return the message that asks the user to choose among several model files; empty if there is no need."""
        rivals = self.event.folder.candidate_model_files
        return model_choice_message(rivals) if rivals and not (self.chosen_model or located_model(self.event)) else ""

    @cached_property
    def corrections(self) -> dict[str, StationCorrection]:
        """Return the station corrections that are in force at the time of the event."""
        return self.metadata.corrections_at(self.event.listed_time_ns)
