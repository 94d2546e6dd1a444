"""A location as it is reported: its errors, and the checks of what the picks can support."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.geodesy import distance_azimuth_between
from phaselens_engine.source.location.density import LocationDensity
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PredictedTimes, TrialSources
from phaselens_engine.source.location.least_squares import NEGLIGIBLE_WEIGHT, HypocentreFit
from phaselens_engine.source.location.uncertainty import (
    Ellipse,
    UsedPicks,
    azimuthal_gap_deg,
    lie_on_great_circle,
    location_errors,
    sensor_offsets_km,
)

COLLINEAR_MESSAGE = "the stations lie along one line, so the source could be on either side of it"
_MAX_RMS_SIGMAS = 8.0
_UNBOUNDED_KM = 1000.0


@dataclass(frozen=True, slots=True, eq=False)
class Location:
    """A hypocentre with its residuals, errors and warnings. The arrays have a value for each pick."""

    hypocentre: Hypocentre
    depth_is_fixed: bool
    predicted: PredictedTimes
    residual_s: FloatArray
    weight: FloatArray
    """The weights from 0 to 1; 0 for an outlier, and for a phase that does not reach its station."""
    rms_s: float
    """The root mean square of the residuals of the picks that were used, without their weights."""
    gap_deg: float
    """The largest azimuthal gap between the stations that were used."""
    ellipse: Ellipse
    density: LocationDensity
    remarks: tuple[str, ...] = ()
    """Sentences on the solution's limits."""
    warning: str = ""
    """The one of the remarks that must not be missed, if there is one."""
    rejection_reason: str = ""
    """The reason why the picks cannot support this solution; empty if they can."""


def with_errors(
    forward: ForwardProblem, fit: HypocentreFit, free: Sequence[int], top_km: float, *, depth_is_fixed: bool
) -> Location:
    """Return a fit with its errors. A depth that is fixed and yet `free` was held, and is no better known for that."""
    source, used, predicted = fit.hypocentre, fit.used, fit.predicted
    distance_km = predicted.distance_deg * forward.model.km_per_deg
    offset_km = sensor_offsets_km(distance_km, predicted.azimuth_deg, source.depth_km + forward.readings.elevation_km)
    picks = UsedPicks(
        fit.residual_s[used],
        fit.sigma_s[used],
        predicted.travel_s[used],
        predicted.derivatives[used],
        forward.is_s[used],
        offset_km[used],
        forward.calibration_weights(source)[used],
        forward.clock[used],
        bool(forward.delay_s[used].any()),
    )
    times_at, limits_km = partial(_times_at_depths, forward, fit), (top_km, forward.bottom_km)
    ellipse, density = location_errors(forward.model, picks, free, source.depth_km, limits_km, times_at)
    return Location(
        source,
        depth_is_fixed,
        predicted,
        fit.residual_s,
        np.where(used, fit.sigma_s[used].min() / fit.sigma_s, 0.0),
        float(np.sqrt(np.mean(picks.residual_s**2))),
        azimuthal_gap_deg(predicted.azimuth_deg[used]),
        replace(ellipse, depth_km=None) if depth_is_fixed else ellipse,
        density,
    )


def _times_at_depths(
    forward: ForwardProblem, fit: HypocentreFit, depths_km: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the used picks' residuals and derivatives at other depths: by the tables, or else by extrapolation."""
    trials = TrialSources.beneath(fit.hypocentre, np.append(fit.hypocentre.depth_km, depths_km))
    predicted = forward.interpolated(trials, traces_others=False)
    residual_s = forward.residual_s(trials.time_s, predicted.travel_s)
    change_s = residual_s[1:] - residual_s[0]
    is_tabulated, exact = np.isfinite(change_s), fit.predicted.derivatives
    change_s = np.where(is_tabulated, change_s, (fit.hypocentre.depth_km - depths_km)[:, None] * exact[:, 3])
    derivatives = np.where(is_tabulated[..., None], predicted.derivatives[1:], exact)
    return (fit.residual_s + change_s)[:, fit.used], derivatives[:, fit.used]


def _median_distance_km(forward: ForwardProblem, location: Location) -> float:
    return float(np.median(location.predicted.distance_deg[location.weight > 0])) * forward.model.km_per_deg


def _is_poorly_constrained(forward: ForwardProblem, location: Location) -> bool:
    return not location.ellipse.major_km < min(max(35.0, 0.7 * _median_distance_km(forward, location)), 1000.0)


def _rejection_reason(forward: ForwardProblem, location: Location, start: Hypocentre | None) -> str:
    """Return why the solution must be rejected, or an empty string.

    A poorly constrained epicentre is better than none, but no reason to give up an existing origin.
    """
    used, major_km = location.weight > 0, location.ellipse.major_km
    sigmas = location.residual_s[used] / forward.pick_errors_s(location.hypocentre, location.predicted.travel_s)[used]
    if used[forward.readings.weight > NEGLIGIBLE_WEIGHT].mean() < 0.55 or np.sqrt(np.mean(sigmas**2)) > _MAX_RMS_SIGMAS:
        fit = f"RMS {location.rms_s:.2g} s from {used.sum()} of {len(used)}"
        return f"the picks do not agree on one source ({fit}); check their phases"
    if lie_on_great_circle(forward.stations[used]):
        return COLLINEAR_MESSAGE
    is_unbounded = not major_km < _UNBOUNDED_KM
    moved_km = (
        distance_azimuth_between(
            (start.latitude, start.longitude), (location.hypocentre.latitude, location.hypocentre.longitude)
        ).distance_km
        if start
        else 0
    )
    is_one_sided = location.gap_deg > 300 and min(moved_km, major_km) > 25
    if is_unbounded or is_one_sided or (start and _is_poorly_constrained(forward, location)):
        has_s = any(phase[:1] == "S" for phase in forward.readings.phase)
        where = "could be almost anywhere" if is_unbounded else f"is uncertain by {major_km:,.0f} km"
        return (
            f"the geometry is too poor: with an azimuthal gap of {location.gap_deg:.0f}°, the epicentre {where}. "
            f"Add {'' if has_s else 'S picks, or '}stations on other sides"
        )
    return ""


def with_assessment(forward: ForwardProblem, location: Location, start: Hypocentre | None) -> Location:
    """Return the location with its remarks, its warning and any reason to reject it."""
    rejection, warning, remarks = _rejection_reason(forward, location, start), "", []
    if not rejection and _is_poorly_constrained(forward, location):
        warning = f"Poorly constrained: the epicentre is uncertain by {location.ellipse.major_km:,.0f} km."
        remarks.append(warning)
    elif not rejection and location.gap_deg > 330:
        warning = f"With a gap of {location.gap_deg:.0f}°, the source may be much farther off than its ellipse shows."
        remarks.append(warning)
    if (location.weight > 0).sum() <= 4 - location.depth_is_fixed:
        remarks.append("There are no more picks than unknowns, so a wrong pick would leave no residual.")
    if location.gap_deg > 180:
        remarks.append("The source is outside the network, where errors in the model matter most.")
    return replace(location, remarks=tuple(remarks), warning=warning, rejection_reason=rejection)
