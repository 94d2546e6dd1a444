"""The cross-validation of a calibration: how well it locates events that were left out of its fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens.jobs import Progress
from phaselens.operations.location.bulk import solve_all
from phaselens.operations.location.problem import LocationProblem
from phaselens_engine import EarthModel
from phaselens_engine.source import LocatedEvent, Location, fit_model, to_earth_model

CALIBRATED_MODEL_NAME = "calibrated-model.toml"
_FOLDS = 4
_ENOUGH_LEFT_OUT = 20
_MIN_GAIN, _MIN_GAIN_SIGMAS = 0.1, 1.5
"""The least mean fall in the logarithm of the events' misfit, and the same in units of its standard error."""
_FAILED_LOSS = 1.0
_PRECISION = 0.002


class CalibrationEvent(NamedTuple):
    """An event as the locator takes it, and as it was located in the present model."""

    problem: LocationProblem
    located: LocatedEvent


@dataclass(frozen=True)
class Validation:
    """The outcome of a cross-validation. `rms_s` and `residuals` are those of `CalibrationResult`."""

    is_better: bool
    event_count: int
    rms_s: tuple[float, float]
    residuals: dict[str, NDArray[Any]]


def validate(
    start: EarthModel, events: Sequence[CalibrationEvent], progress: Progress, *, is_detailed: bool
) -> Validation:
    """Fit a model without every fourth event and locate those in it, and again with others until enough are tried."""
    left_out, locations = list[LocatedEvent](), list[Location | None]()
    for fold in range(_FOLDS):
        progress(0, 0, "Fitting a trial model…")
        fitted = [event.located for number, event in enumerate(events) if number % _FOLDS != fold]
        model = to_earth_model(fit_model(start, fitted, is_detailed=is_detailed), CALIBRATED_MODEL_NAME)
        problems = [replace(event.problem, taper_km=()).in_model(model) for event in events[fold::_FOLDS]]
        locations += solve_all(problems, progress, "Trying it on the events left out…")
        left_out += [event.located for event in events[fold::_FOLDS]]
        if len(left_out) >= _ENOUGH_LEFT_OUT:
            break
    gains = np.array(
        [_gain(event, new) if new else -_FAILED_LOSS for event, new in zip(left_out, locations, strict=True)]
    )
    is_better = gains.mean() > max(_MIN_GAIN, _MIN_GAIN_SIGMAS * gains.std(ddof=1) / np.sqrt(len(gains)))
    before_s = np.median([event.location.rms_s for event in left_out])
    after_s = np.median([new.rms_s if new else np.inf for new in locations])
    pairs = [(event, new) for event, new in zip(left_out, locations, strict=True) if new]
    return Validation(bool(is_better), len(left_out), (float(before_s), float(after_s)), _residual_table(pairs, start))


def _gain(event: LocatedEvent, new: Location) -> float:
    """Return the fall in the logarithm of an event's misfit, over the same picks whichever of them are outliers."""
    before_s, after_s = (np.abs(location.residual_s[event.is_usable]) for location in (event.location, new))

    # A misfit far below the travel times' own precision is as good as none.
    least_s = _PRECISION * float(np.nanmedian(event.location.predicted.travel_s))
    limit_s = 4 * float(np.nanmean(np.fmin(before_s, np.nanpercentile(before_s, 80)))) + least_s
    before, after = (float(np.fmin(residual_s, limit_s).mean()) + least_s for residual_s in (before_s, after_s))
    return float(np.log(before / after))


def _residual_table(pairs: Sequence[tuple[LocatedEvent, Location]], model: EarthModel) -> dict[str, NDArray[Any]]:
    parts = [
        (
            np.array([station_id.removeprefix(".") for station_id in event.station_ids]),
            np.array(event.picks.phase),
            new.predicted.distance_deg * model.km_per_deg,
            event.location.residual_s,
            new.residual_s,
        )
        for event, new in pairs
    ]
    names = "station", "phase", "distance_km", "before_s", "after_s"
    return {name: np.concatenate([part[index] for part in parts] or [np.empty(0)]) for index, name in enumerate(names)}
