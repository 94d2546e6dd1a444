"""The operation that relocates a catalogue by double difference."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from phaselens.core.differential_times import DifferentialTimes, concatenate_differential_times
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Catalog, Event
from phaselens.core.notes import Note, count_noun, format_lengths
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.relocation.candidates import choose_candidates
from phaselens.operations.relocation.findings import (
    notes_on_missing_stations,
    notes_on_the_fit,
    nothing_linked_message,
    reasons_not_linked,
)
from phaselens.operations.relocation.origins import relocated_events
from phaselens.operations.relocation.problem import relocation_problem
from phaselens.operations.similarity.correlating import correlate
from phaselens.processing.models import DefaultModel, ModelOrName, as_model
from phaselens.store.settings import Settings, load_settings
from phaselens_engine.source import DifferenceFit, Relocation, relocate_by_double_difference


@dataclass(frozen=True)
class RelocationResult:
    """The result of `relocate`. It is immutable and can be pickled.

    Attributes:
        catalog: Every event that was passed in, in the same order. A relocated one has a new preferred origin.
        clusters: By event id, the number of each relocated event's cluster, from 1 for the largest.
        not_relocated: By event id, the reason why each of the other events keeps its origin.
        families: By event id, the family of similar events, as `correlate` gives it; empty without waveforms.
        summary: The result, as lines with a label and a value.
        notes: Notes on anything that was assumed, changed or skipped.
    """

    catalog: Catalog
    clusters: Mapping[str, int]
    not_relocated: Mapping[str, str]
    families: Mapping[str, int]
    summary: str
    notes: tuple[Note, ...]


@checks_types
def relocate(
    events: Iterable[Event],
    stations: Stations,
    model: ModelOrName = None,
    *,
    waveforms: Waveforms | None = None,
    differential_times: DifferentialTimes | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> RelocationResult:
    """Relocate neighbouring events relative to one another, by double difference.

    Picks and cross-correlation times are inverted together. Pairs, weights and outliers are chosen from the data. Each
    cluster of linked events keeps its centroid, and the errors are those of an event relative to its neighbours.

    Args:
        events: The events. One with no origin is located first. One that is rejected, or that the analyst has located
            with a fixed depth or epicentre, stays as it is.
        stations: The stations' coordinates.
        model: The velocity model, or its name or file. By default, the events' model. If that is a global model, its
            crust is replaced by an average continental crust, unless the picks then fit worse.
        waveforms: The records, from which to measure differential times by `correlate`.
        differential_times: Times that were measured before, such as `data.differential_times` from a dt.cc.
        settings: The settings, such as the author's name. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The events, their clusters, and the reason for each event that was not relocated.

    Raises:
        PreconditionError: If no two events can be linked, or the data hold several models and none is chosen.
        InputError: If two events have the same id.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.relocate(data.catalog[:12], data.stations, waveforms=data.waveforms)
        >>> result.catalog[0].origin.quality.method, len(result.not_relocated)
        ('double difference', 0)
    """
    events, settings, model = as_events(events), settings or load_settings(), as_model(model)
    if repeated := [key for key, count in Counter(event.id for event in events).items() if count > 1]:
        raise InputError(f"two events have the id {repeated[0]}; give each event once")
    candidates, reasons, notes = choose_candidates(events, stations, model, settings, progress)
    if len(candidates) < 2:
        raise PreconditionError(nothing_linked_message(len(events), reasons, notes))
    given, families = differential_times or DifferentialTimes(), dict[str, int]()
    notes += differential_times.notes if differential_times is not None else ()
    if waveforms:
        measured = correlate([e for e in events if not e.is_rejected], stations, waveforms, model, progress=progress)
        given, families = concatenate_differential_times([given, measured.differential_times]), dict(measured.families)
        notes += measured.notes

    problem, station_ids, on_the_input = relocation_problem(candidates, given, stations)
    relocation = relocate_by_double_difference(
        problem,
        lambda done, total: progress(done, total, "Relocating…"),
        may_replace_crust=model is None or isinstance(model, DefaultModel),
    )
    reasons |= reasons_not_linked(candidates, problem, relocation)
    notes += [
        *on_the_input,
        *notes_on_missing_stations(candidates),
        *notes_on_the_fit(problem, station_ids, relocation),
    ]
    if (relocation.cluster < 0).all():
        raise PreconditionError(nothing_linked_message(len(events), reasons, notes))
    relocated = {event.id: event for event in relocated_events(candidates, problem, relocation, stations, settings)}
    clusters = zip(candidates, relocation.cluster.tolist(), strict=True)
    return RelocationResult(
        Catalog(relocated.get(event.id, event) for event in events),
        {candidate.event.id: cluster + 1 for candidate, cluster in clusters if cluster >= 0},
        {event.id: reasons[event.id] for event in events if event.id in reasons},
        families,
        _summary(list(relocated.values()), len(events), relocation, len(set(families.values()))),
        tuple(dict.fromkeys(notes)),
    )


def _summary(relocated: Sequence[Event], count: int, relocation: Relocation, family_count: int) -> str:
    qualities = [event.origin.quality for event in relocated if event.origin and event.origin.quality]
    ellipses = [quality.ellipse for quality in qualities if quality.ellipse]
    shifts_km = [quality.shift_km for quality in qualities if quality.shift_km]
    cluster_count = int(relocation.cluster.max()) + 1
    clusters = f", in {cluster_count:,} separate clusters" if cluster_count > 1 else ""
    rows = {
        "Relocated": f"{len(relocated):,} of {count_noun(count, 'event')}{clusters}",
        "Families": f"{family_count:,}, of events with similar waveforms" if family_count else "",
        "Model": relocation.model_name,
        "From picks": _describe_fit(relocation.picks, "pick"),
        "From correlation": _describe_fit(relocation.correlations, "time"),
        "Median shift": _across_and_down(*(median(map(abs, column)) for column in zip(*shifts_km, strict=True))),
        "Median relative error": _across_and_down(
            median(one.major_km for one in ellipses), median(one.depth_km or 0.0 for one in ellipses)
        )
        + " (90%)",
    }
    return "\n".join(f"{label:<24}{value}" for label, value in rows.items() if value)


def _describe_fit(fit: DifferenceFit, outlier_noun: str) -> str:
    if not (count := int(fit.counts.sum()) // 2):
        return "none"
    before_ms, after_ms = (1000 * seconds for seconds in fit.median_s)
    outliers = f"; {count_noun(fit.outliers, 'outlying ' + outlier_noun)} left out" if fit.outliers else ""
    residual = f"median residual {after_ms:.1f} ms (was {before_ms:.1f})"
    return f"{count_noun(count, 'differential time')}, {residual}{outliers}"


def _across_and_down(horizontal_km: float, vertical_km: float) -> str:
    return f"{format_lengths(horizontal_km)} in epicentre, {format_lengths(vertical_km)} in depth"
