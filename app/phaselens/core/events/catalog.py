"""A sequence of events, with column tables of its events and picks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass
from importlib import import_module
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.event import Event
from phaselens.core.events.origins import Arrival, OriginQuality
from phaselens.core.events.pick_probability import likelihood_ratios, posterior_probability, stated_probability
from phaselens.core.events.picks import ArrivalDirection
from phaselens.core.events.relocations import origin_before_relocation, shift_km

Table = dict[str, NDArray[Any]]
"""Columns of equal length by name, as `pandas.DataFrame` takes them."""

_TIME = "datetime64[ns]"
_EVENT_COLUMNS: dict[str, Any] = {
    "id": str,
    "time": _TIME,
    **dict.fromkeys(("latitude", "longitude", "depth_km", "magnitude"), float),
    **dict.fromkeys(("magnitude_type", "event_type", "status", "region"), str),
    "picks": int,
    **dict.fromkeys(("rms_s", "gap_deg", "horizontal_error_km", "depth_error_km"), float),
    **dict.fromkeys(("min_depth_km", "max_depth_km"), float),
    "method": str,
    **dict.fromkeys(("previous_latitude", "previous_longitude", "previous_depth_km", "shift_km", "family"), float),
}
_PICK_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("event_id", "id", "network", "station", "location", "channel", "phase"), str),
    "time": _TIME,
    **dict.fromkeys(("lower_uncertainty_s", "upper_uncertainty_s", "weight"), float),
    **dict.fromkeys(("polarity", "onset"), str),
    **dict.fromkeys(("automatic", "enabled"), bool),
    **dict.fromkeys(("residual_s", "distance_deg", "azimuth_deg", "probability"), float),
    **dict.fromkeys(("back_azimuth_deg", "back_azimuth_error_deg"), float),
    **dict.fromkeys(("slowness_s_per_deg", "slowness_error_s_per_deg"), float),
    **dict.fromkeys(("apparent_incidence_deg", "incidence_error_deg"), float),
    "direction_method": str,
}
_NO_DIRECTION = astuple(ArrivalDirection())
_NO_ARRIVAL = Arrival("", "", None, 0.0, None, None, None)


@dataclass(frozen=True, init=False)
class Catalog(Sequence[Event]):
    """A sequence of events. It is immutable and can be pickled.

    Args:
        events: The events, in the order in which they are to be kept.

    Examples:
        >>> catalog = Catalog([Event("smi:local/first"), Event("smi:local/second")])
        >>> catalog.event_table()["status"].tolist()
        ['new', 'new']
    """

    events: tuple[Event, ...]

    def __init__(self, events: Iterable[Event] = ()) -> None:
        object.__setattr__(self, "events", tuple(events))

    def __repr__(self) -> str:
        return f"<Catalog of {len(self)} events>"

    def __len__(self) -> int:
        return len(self.events)

    def __iter__(self) -> Iterator[Event]:
        return iter(self.events)

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> "Catalog": ...
    def __getitem__(self, index: int | slice) -> "Event | Catalog":
        return Catalog(self.events[index]) if isinstance(index, slice) else self.events[index]

    def event_table(self) -> Table:
        """Return a row for each event, with its preferred origin and magnitude.

        The columns are id, time (UTC), latitude, longitude, depth_km, magnitude, magnitude_type, event_type, status,
        region, picks, rms_s, gap_deg, horizontal_error_km (the ellipse's semi-major axis), depth_error_km (the
        half-width of an interval centred on the depth), and min_depth_km and max_depth_km (the ends of the confidence
        interval, which may be asymmetric). For a relocated event the method is "double difference" and the errors are
        relative; previous_latitude, previous_longitude and previous_depth_km are where it was before, and shift_km is
        how far its hypocentre has moved. The family is the number of its family of similar events, as the window last
        found them. A missing value is NaN, NaT or an empty string.
        """
        return _table(_EVENT_COLUMNS, map(_event_row, self.events))

    def pick_table(self) -> Table:
        """Return a row for each pick of a phase, with its residual for the event's preferred origin.

        The columns are event_id, id, network, station, location, channel, phase, time (UTC), lower_uncertainty_s,
        upper_uncertainty_s, weight, polarity, onset, automatic, enabled, residual_s, distance_deg, azimuth_deg, and
        for an automatic pick the probability that it is right, given its residual. The measured direction follows:
        back_azimuth_deg, back_azimuth_error_deg, slowness_s_per_deg, slowness_error_s_per_deg, apparent_incidence_deg,
        incidence_error_deg and direction_method. A missing value is NaN or an empty string.
        """
        return _table(_PICK_COLUMNS, (row for event in self.events for row in _pick_rows(event)))

    def to_obspy(self) -> Any:
        """Return a new `obspy.Catalog` with the same content as a QuakeML export."""
        # Only the io package depends on ObsPy, and it lies above this one.
        return import_module("phaselens.io.quakeml.obspy_events").to_obspy_catalog(self.events)


def as_column(values: Sequence[Any], dtype: Any) -> NDArray[Any]:
    """Return values as an array. Times count nanoseconds, or microseconds if one is beyond the years 1678 to 2261."""
    try:
        return np.array(values, dtype)
    except OverflowError:
        return np.array([time_ns and time_ns // 1000 for time_ns in values], "datetime64[us]")


def _table(types: dict[str, Any], rows: Iterable[tuple[object, ...]]) -> Table:
    columns = list(zip(*rows, strict=True)) or [()] * len(types)
    return {name: as_column(column, dtype) for (name, dtype), column in zip(types.items(), columns, strict=True)}


def _event_row(event: Event) -> tuple[object, ...]:
    origin, magnitude = event.origin, event.magnitude
    quality = (origin and origin.quality) or OriginQuality()
    hypocentre = (origin.time_ns, origin.latitude, origin.longitude, origin.depth_km) if origin else (None,) * 4
    magnitude_columns = (magnitude.value, magnitude.type) if magnitude else (None, "")
    errors = origin and (origin.errors or quality.ellipse)
    errors_km = quality.ellipse and quality.ellipse.major_km, errors and (errors.depth_km or None)
    labels = NOT_EXISTING if event.is_rejected else event.type, event.status, event.region
    fit = quality.rms_s, quality.gap_deg, *errors_km, *((origin and origin.depth_interval_km) or (None, None))
    relocation: tuple[float | None, ...] = (None,) * 4
    if origin and (before := origin_before_relocation(event)):
        relocation = before.latitude, before.longitude, before.depth_km, shift_km(before, origin)
    relative = quality.method, *relocation, event.folder.family
    return event.id, *hypocentre, *magnitude_columns, *labels, event.pick_count, *fit, *relative


def _pick_rows(event: Event) -> Iterator[tuple[object, ...]]:
    arrivals = {arrival.pick_id: arrival for arrival in event.origin.arrivals} if event.origin else {}
    residuals = ((pick, arrivals.get(pick.id, _NO_ARRIVAL).residual_s) for pick in event.picks)
    ratios = likelihood_ratios(((pick, s) for pick, s in residuals if s is not None), event.time_ns)
    directions = {pick_id: astuple(direction) for pick_id, direction in event.directions.items()}
    for pick in event.picks:
        if not pick.is_amplitude:
            channel, arrival = pick.channel, arrivals.get(pick.id, _NO_ARRIVAL)
            codes = channel.network, channel.station, channel.location, channel.channel
            reading = pick.phase, pick.time_ns, pick.lower_uncertainty_s, pick.upper_uncertainty_s, pick.weight
            flags = pick.polarity or "", pick.onset or "", pick.automatic, pick.enabled
            association = arrival.residual_s, arrival.distance_deg, arrival.azimuth_deg
            stated = stated_probability(pick)
            probability = stated and posterior_probability(stated, ratios.get(pick.id, 1.0))
            yield (
                event.id,
                pick.id,
                *codes,
                *reading,
                *flags,
                *association,
                probability,
                *directions.get(pick.id, _NO_DIRECTION),
            )
