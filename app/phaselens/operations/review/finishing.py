"""The operation that finishes the review of an event: its picks are accepted, and it is located and measured."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.events.picks import pick_name
from phaselens.core.notes import count_noun, join_names
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arguments import checks_types
from phaselens.operations.location.fixed_coordinates import fixed_in_own_origin
from phaselens.operations.location.locating import LocationResult, locate
from phaselens.operations.location.summary import depth_text, rms_text
from phaselens.operations.magnitudes.measurement import magnitude
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.residuals import current_relocation
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import calibration_weight, travel_time_error_s

_MAX_OUTLIER_FRACTION = 0.25
_PICKING_ERROR_S = 0.1
_MAX_RMS_SIGMAS = 1.5
"""The largest RMS, over that which the errors of the model and of picking would give."""
_MAX_MAGNITUDE_ERROR = 0.3


@dataclass(frozen=True)
class FinishResult(Result):
    """The result of `finish`.

    Attributes:
        problems: The reasons why the result is poor, one sentence each; empty if it is good.
    """

    problems: tuple[str, ...]


@checks_types
def finish(
    event: Event,
    stations: Stations,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    *,
    force: bool = False,
    calibration: str | None = None,
    sensors: Mapping[str, str] | None = None,
    settings: Settings | None = None,
) -> FinishResult:
    """Accept an event's remaining automatic picks, locate it, measure its magnitudes, and mark it reviewed.

    A double-difference origin that is up to date is kept, and the event is then not located again.

    Automatic picks that are outliers are rejected. If the result is poor, the event gets the new origin and magnitudes,
    but its picks and status do not change. A result is poor if the origin is not preferred or has a warning; there are
    no more picks than unknowns; over a quarter of the picks, or any manual or accepted pick, are outliers; the RMS is
    over 1.5 times the expected value; or the magnitude's standard error is over 0.3.

    Args:
        event: The event, with its picks.
        stations: The station metadata.
        waveforms: The waveforms. Without them, only the event's existing amplitudes are used.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        force: Whether to finish the event even if the result is poor.
        calibration: The calibration of ML, as `magnitude` takes it.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        settings: The settings, such as the author's name. By default, your settings file is read.

    Returns:
        The event, and in `problems` the reasons why the result is poor, if it is.

    Raises:
        PreconditionError: If too few picks are at known stations.
        EngineError: If the model cannot be read, or the locator finds no solution.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> result = phaselens.finish(data.catalog[0], data.stations, data.waveforms)
        >>> result.problems, result.event.status, result.event.magnitude.type
        ((), 'reviewed', 'ML')
    """
    settings = settings or load_settings()

    def located_alone(event: Event) -> LocationResult:
        return locate(event, stations, model, hold=fixed_in_own_origin(event), settings=settings)

    def located(event: Event) -> LocationResult:
        context = EventContext(event, stations, None, model, settings)
        if origin := current_relocation(context):
            return LocationResult(event, "Kept the double-difference origin.", notes_on_result(context), origin)
        return located_alone(event)

    def measured(event: Event) -> tuple[Event, str]:
        if event.origin is None:
            return event, ""
        result = magnitude(
            event, stations, waveforms, model, type="all", calibration=calibration, sensors=sensors, settings=settings
        )
        preferred = result.event.magnitude
        return result.event, f"{preferred.type} {preferred.value:.2f}." if preferred else result.summary

    location = located(event)
    outliers = _outliers_of_relocation(location, located_alone) if location.origin.is_relative else _outliers(location)
    problems = list(
        _location_problems(location, outliers, EventContext(location.event, stations, None, model, settings).model)
    )
    rejected = [replace(pick, status="rejected") for pick in outliers if pick.is_unreviewed]
    final = located(event.edited(rejected)) if rejected and (force or not problems) else location
    if not final.is_preferred and final is not location:
        problems.append(final.summary)
    finished, magnitude_text = measured(final.event)
    problems += _magnitude_problems(finished)
    if problems and not force:
        unfinished = finished if final is location else measured(location.event)[0]
        return FinishResult(unfinished, " ".join(problems), location.notes, tuple(problems))
    accepted = [replace(pick, status="confirmed") for pick in finished.picks if pick.is_unreviewed]
    sentences = (_location_text(final), magnitude_text, _picks_text(accepted, rejected))
    finished = finished.edited(accepted).with_status("reviewed")
    return FinishResult(finished, " ".join(filter(None, sentences)), final.notes, tuple(problems))


def _outliers(location: LocationResult) -> list[Pick]:
    left_out = location.origin.quality.left_out if location.is_preferred and location.origin.quality else ()
    ids = {pick_id for pick_id, _, reason in left_out if reason.startswith("outlier")}
    return [pick for pick in location.event.picks if pick.id in ids]


def _outliers_of_relocation(kept: LocationResult, locate_alone: Callable[[Event], LocationResult]) -> list[Pick]:
    """Return a relocation's outliers. Automatic picks that it did not use are judged by a location that is not kept."""
    outliers = [pick for pick in _outliers(kept) if pick.enabled]
    judged = {arrival.pick_id for arrival in kept.origin.arrivals if arrival.weight} | {pick.id for pick in outliers}
    if unjudged := {pick.id for pick in kept.event.picks if pick.is_unreviewed and pick.is_usable} - judged:
        with suppress(PreconditionError, EngineError):  # correlation can place an event that its picks cannot
            outliers += [pick for pick in _outliers(locate_alone(kept.event)) if pick.id in unjudged]
    return outliers


def _location_problems(location: LocationResult, outliers: list[Pick], model: EarthModel) -> Iterator[str]:
    origin, quality = location.origin, location.origin.quality
    if not location.is_preferred or quality is None:
        yield location.summary
        return
    if quality.warning:
        yield quality.warning
    used = sum(arrival.weight > 0 for arrival in origin.arrivals)
    unknowns = 4 - quality.depth_is_assigned - ("time" in quality.fixed) - 2 * ("epicentre" in quality.fixed)
    if used <= unknowns and not origin.is_relative:
        yield f"The origin has only {count_noun(used, 'pick')}, too few to reveal a wrong one."
    if len(outliers) > _MAX_OUTLIER_FRACTION * (used + len(outliers)):
        yield f"{len(outliers)} of {used + len(outliers)} picks are outliers."
    elif checked := [pick_name(pick) for pick in outliers if not pick.is_unreviewed]:
        yield f"{join_names(checked)} {'is an outlier' if len(checked) == 1 else 'are outliers'}."
    if origin.is_relative:  # its RMS is free of the model's errors
        return
    if (quality.rms_s or 0) > (limit_s := _MAX_RMS_SIGMAS * _expected_rms_s(origin, model)):
        yield f"The RMS is {rms_text(origin)} s, where up to {limit_s:.2f} s is usual in this model."


def _expected_rms_s(origin: Origin, model: EarthModel) -> float:
    used = [arrival for arrival in origin.arrivals if arrival.weight > 0]
    travel_s = np.array([(arrival.time_ns - origin.time_ns) / NS_PER_S for arrival in used])
    is_s = np.array([direct_wave(arrival.phase) == "S" for arrival in used])
    calibrated = calibration_weight(model, origin.latitude, origin.longitude, origin.depth_km or 0.0)
    return float(np.sqrt(np.mean(travel_time_error_s(model, travel_s, is_s, calibrated) ** 2) + _PICKING_ERROR_S**2))


def _magnitude_problems(event: Event) -> Iterator[str]:
    preferred = event.magnitude
    if preferred and not preferred.imported and (error := preferred.uncertainty or 0) > _MAX_MAGNITUDE_ERROR:
        yield f"The stations disagree on the magnitude: {preferred.type} {preferred.value:.1f} ± {error:.1f}."


def _location_text(location: LocationResult) -> str:
    origin = location.origin
    if origin.is_relative:
        return location.summary
    return f"{depth_text(origin)}, RMS {rms_text(origin)} s." if location.is_preferred else location.summary


def _picks_text(accepted: list[Pick], rejected: list[Pick]) -> str:
    sentences = [f"Accepted {count_noun(len(accepted), 'automatic pick')}."] if accepted else []
    if rejected:
        names = join_names([pick_name(pick) for pick in rejected])
        sentences.append(f"Rejected {names} as {'an outlier' if len(rejected) == 1 else 'outliers'}.")
    return " ".join(sentences)
