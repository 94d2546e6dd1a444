"""Automatic picks at every station of an event, with predictions where there are any."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from phaselens.core.channels import Defect
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, ImportedMetadata, Magnitude, Pick, Provenance
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.events.picks import new_id
from phaselens.core.notes import count_noun, join_names
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor, Stations
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import Waveforms
from phaselens.io.quakeml.normalising import stable_id
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import Time, as_time_limits_ns, checks_types
from phaselens.operations.picking.guided import AUTHOR, pick_near_predictions
from phaselens.operations.picking.search_windows import PredictedOnsets
from phaselens.operations.picking.targets import following_reviewed_picks, station_targets
from phaselens.operations.picking.unguided import pick_without_predictions
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.polarisation import p_direction_at
from phaselens.processing.prediction.travel_times import phase_covers_branch
from phaselens.processing.traces.quality import defect_in
from phaselens.store.settings import Settings


@dataclass(frozen=True)
class AutopickResult(Result):
    """The result of `autopick`.

    Attributes:
        picks: All automatic picks, including those of arrivals that were already picked.
        added: Those of them that were added to `event`.
        event_of_picks: An event that has only `picks`, and the preferred origin and magnitude.
        stations_searched: The number of stations that have records.
    """

    picks: tuple[Pick, ...]
    added: tuple[Pick, ...]
    event_of_picks: Event
    stations_searched: int


@checks_types
def autopick(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    start: Time | None = None,
    end: Time | None = None,
    sensors: Mapping[str, str] | None = None,
    trial_depth_km: float | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> AutopickResult:
    """Pick P and S at every station of an event, and the clear later phases of a distant earthquake with no origin.

    With an origin, the picker searches around each predicted time and ignores other earthquakes. With no origin, or at
    a station with no coordinates, it finds and names onsets from the record alone. A distant earthquake is recognised
    automatically, and its phases are named by fitting a source to the onsets. New picks replace only automatic picks
    that have not been accepted.

    Args:
        event: The event. It needs no origin.
        stations: The stations' coordinates and orientations.
        waveforms: The waveforms. Only this event's records are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        start: The earliest P onset to pick where there is no predicted time. It may be ISO 8601 text in UTC, a
            datetime, a datetime64, a UTCDateTime or nanoseconds since 1970. By default there is no limit.
        end: The latest P onset to pick, in the same form.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        trial_depth_km: The source depth for the predictions. By default, the origin's depth.
        settings: The settings. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The event with the new picks. Each has an uncertainty and a signal-to-noise ratio. A local P also has its first
        motion, and a distant P on three components has its direction.

    Raises:
        PreconditionError: If the event has no records.
        InputError: If a time cannot be read, or the event's records are too large to load.

    Examples:
        >>> data = phaselens.read("demo", event=2)
        >>> result = phaselens.autopick(data.catalog[0], data.stations, data.waveforms)
        >>> [pick.phase for pick in result.added]
        ['P', 'S']
    """
    start_ns, end_ns = as_time_limits_ns(start, end)
    context = EventContext(
        event, stations, waveforms, model, settings, trial_depth_km=trial_depth_km, sensors=sensors, progress=progress
    )
    if not context.stations:
        raise PreconditionError("Automatic picks need waveforms.")
    targets = [following_reviewed_picks(context, target) for target in station_targets(context)]
    # With an origin, the onsets of a local earthquake say nothing of a distant one.
    is_distant = not all(target.is_near for target in targets)
    unguided = [] if is_distant else sorted(context.stations.keys() - {target.station_id for target in targets})
    by_station = pick_near_predictions(targets, progress)
    by_station |= {
        t.station_id: _with_direction(context, t, by_station[t.station_id]) for t in targets if not t.is_near
    }
    found = pick_without_predictions(context, unguided, (start_ns, end_ns), progress, may_be_distant=not targets)
    by_station |= found.picks
    created_ns = context.creation_info()["created_ns"]
    by_station = {
        key: [replace(pick, id=new_id("pick"), created_ns=created_ns) for pick in picks]
        for key, picks in _with_wrong_clocks_marked(context, by_station).items()
    }
    added, replaced = _merge(context, by_station, unguided if found.has_many_earthquakes else ())
    picks = tuple(pick for at_station in by_station.values() for pick in at_station)
    summary = _summary(added, has_onsets=bool(picks), has_predictions=bool(targets))
    return AutopickResult(
        event=event.edited(added, replaced),
        summary=f"{summary} {found.remark}".strip(),
        notes=notes_on_result(context),
        picks=picks,
        added=tuple(added),
        event_of_picks=replace(_bare_event(context), picks=picks),
        stations_searched=len(context.stations),
    )


def _with_direction(context: EventContext, target: PredictedOnsets, picks: list[Pick]) -> list[Pick]:
    """Return a distant station's picks, with the direction of P where its motion gives one."""
    return [
        replace(pick, direction=p_direction_at(context, target.station_id, pick.time_ns))
        if pick.phase[0] == "P"
        else pick
        for pick in picks
    ]


def _bare_event(context: EventContext) -> Event:
    """Return a new event that has only the preferred hypocentre and magnitude, marked if they are out of date."""
    event, hypocentre, value = context.event, context.origin, context.magnitude
    marks = {result.kind: ImportedMetadata(out_of_date=result.reason) for result in context.out_of_date}
    origin_id, magnitude_id = stable_id("origin", hypocentre), stable_id("magnitude", hypocentre, value)
    origins, magnitudes = [], []
    if hypocentre:
        origins.append(
            replace(hypocentre, id=origin_id, type="hypocenter", imported=marks.get("origin", ImportedMetadata()))
        )
    if value is not None:
        imported = marks.get("magnitude", ImportedMetadata())
        magnitudes.append(Magnitude(magnitude_id, value, None, "", "", (), type="", imported=imported))
    time_ns, span_ns = event.provenance.time_ns, event.provenance.span_ns
    return Event(
        stable_id("event", hypocentre, event.region),
        origins=tuple(origins),
        magnitudes=tuple(magnitudes),
        region=event.region,
        type=NOT_EXISTING if event.is_rejected else "",
        provenance=Provenance(origin_id=origin_id, magnitude_id=magnitude_id, time_ns=time_ns, span_ns=span_ns),
        folder=event.folder,
    )


def _with_wrong_clocks_marked(context: EventContext, by_station: dict[str, list[Pick]]) -> dict[str, list[Pick]]:
    """Make the picks relative at each station whose records flag their own time as questionable."""
    mistimed = {
        key
        for key, picks in by_station.items()
        if any(_is_mistimed(pick, context.stations[key].sensors) for pick in picks)
    }
    if not any(picks for key, picks in by_station.items() if key not in mistimed):
        return by_station  # With no good clock among them, nothing could be located from differences alone.
    return by_station | {key: [replace(p, weight=0.0, relative=True) for p in by_station[key]] for key in mistimed}


def _is_mistimed(pick: Pick, sensors: Sequence[Sensor]) -> bool:
    codes = (pick.channel.location, pick.channel.instrument)
    picked_on = (s for s in sensors if any((c.id.location, c.id.instrument) == codes for c in s.channels))
    return any(defect_in(sensor, (pick.time_ns, pick.time_ns), [Defect.TIMING]) for sensor in picked_on)


def _merge(
    context: EventContext, by_station: dict[str, list[Pick]], with_many_earthquakes: Collection[str]
) -> tuple[list[Pick], list[Pick]]:
    """Return the picks to add, and the earlier automatic ones that they replace."""
    added, replaced = [], []
    for key, picks in by_station.items():
        for pick in picks:
            earlier = [other for other in context.picks_by_station.get(key, []) if _is_same_arrival(pick, other)]
            if key in with_many_earthquakes:
                earlier = [other for other in earlier if _is_same_onset(pick, other)]
            if all(other.is_unreviewed and other.author == AUTHOR for other in earlier):
                added.append(pick)
                replaced += earlier
    return added, list(dict.fromkeys(replaced))


def _is_same_arrival(pick: Pick, other: Pick) -> bool:
    """Tell whether an existing pick is of the same wave as a new one, or of the same distant onset by another name."""
    if pick.phase == "PKPdf" and other.phase in ("PKPbc", "PKPab"):
        return _is_same_onset(pick, other)
    if phase_covers_branch(other.phase, direct_wave(pick.phase) or pick.phase.removesuffix("df")):
        return True
    is_near = stated_probability(pick) is not None or (direct_wave(pick.phase) and direct_wave(other.phase))
    return not (is_near or other.is_amplitude) and _is_same_onset(pick, other)


def _is_same_onset(pick: Pick, other: Pick) -> bool:
    return abs(other.time_ns - pick.time_ns) < NS_PER_S * max(1.0, 2 * (pick.upper_uncertainty_s or 0))


def _summary(added: Sequence[Pick], *, has_onsets: bool, has_predictions: bool) -> str:
    if not added and has_onsets:
        return "Every onset that was found has a pick already."
    if not added:
        return "Found no onset near any prediction." if has_predictions else "Found no onset."
    summary = f"Made {count_noun(len(added), 'automatic pick')}."
    if mistimed := [pick.channel.station for pick in added if pick.relative]:
        names = join_names(mistimed, 6)
        summary += f" Only S−P is used at {names}, where the records are flagged with a questionable time."
    return summary
