"""The inversion of waveforms for centroid depth, moment tensor and Mw, by the method that the stations allow."""

from collections.abc import Mapping, Sequence

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event, Mechanism, WaveformFit
from phaselens.core.events.picks import new_id
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import checks_types
from phaselens.operations.identification.identifying import find_station_id
from phaselens.operations.waveforms import fit_report
from phaselens.operations.waveforms.fit_windows import (
    WindowKey,
)
from phaselens.operations.waveforms.fitted_source import FittedSource
from phaselens.operations.waveforms.regional.inversion import RegionalSourceInversion
from phaselens.operations.waveforms.regional.records import COMPONENTS, MAX_DISTANCE_KM, regional_stations
from phaselens.operations.waveforms.results import FitResult
from phaselens.operations.waveforms.teleseismic_inversion import (
    MAX_DISTANCE_DEG,
    MIN_DISTANCE_DEG,
    SourceInversion,
    teleseismic_azimuths_deg,
)
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings

_WAVES_NAMED = {"": ("P", "SH"), "P": ("P",), "SH": ("SH",), "Z": ("P",), "R": (), "T": ("SH",)}
_COMPONENTS_NAMED = {"": COMPONENTS, "P": ("Z", "R"), "SH": ("T",), "Z": ("Z",), "R": ("R",), "T": ("T",)}
"""The windows that a name stands for, in the teleseismic fit and in the regional one."""
_AMPLE_DISTANT_STATIONS = 10


@checks_types
def fit(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    exclude: Sequence[str | WindowKey] | None = None,
    include: Sequence[str | WindowKey] | None = None,
    trial_depth_km: float | None = None,
    sensors: Mapping[str, str] | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> FitResult:
    """Fit the centroid depth, the moment tensor and Mw to the long-period waveforms.

    Within 1,100 km it fits whole seismograms with the full wavefield, and at 30-90° the P and SH waves with rays. If
    both ranges have stations, the range with more is tried first. `result.fit.method` says which was used.

    The epicentre is fixed, and a mechanism that the event already has is not used. The fitted source becomes the
    preferred mechanism; the preferred origin stays as it was. Unless the fit has a warning, its Mw competes for the
    preferred magnitude by the rule that `magnitude` gives.

    Args:
        event: An event with an origin.
        stations: The station metadata. Without responses, only the shapes of distant records are fitted, and there is
            no Mw; regional ones need at least a gain.
        waveforms: The waveforms. Only this event's records are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`). If that is a
            built-in global model, regional records are fitted with the crust of CRUST2.0. Distant records need a global
            model.
        exclude: The windows to leave out, each as "STA", "NET.STA", "NET.STA:P" (or SH, Z, R or T), or a pair of
            NET.STA and that letter; "*:Z" is every station's. By default, those excluded from the event's last fit.
        include: The windows of a regional fit to use even if they fail the quality checks, in the same form. By
            default, those included in the last fit.
        trial_depth_km: The starting depth of a teleseismic fit. By default, the origin's depth.
        sensors: The sensor to prefer at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        settings: The settings, which give the author. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The event with the fitted mechanism, and each window with its synthetic.

    Raises:
        PreconditionError: If there is no origin, too few windows are usable, or no source fits them well enough.
        InputError: If `exclude` or `include` names an unknown station or wave.

    Examples:
        >>> data = phaselens.read("demo", event=1)
        >>> records = data.waveforms.select(["SYN02", "SYN06", "SYN10", "SYN14", "SYN18"])
        >>> result = phaselens.fit(data.catalog[0], data.stations, records)
        >>> least_km, greatest_km = result.fit.depth_range_km
        >>> least_km < 150 < greatest_km, len(result.event.mechanism.values)
        (True, 6)
    """
    context = EventContext(
        event, stations, waveforms, model, settings, trial_depth_km=trial_depth_km, sensors=sensors, progress=progress
    )
    source = fitted_source(
        context, progress, _parsed(context, exclude, "exclude"), _parsed(context, include, "include")
    )
    mechanism = Mechanism(
        new_id("mechanism"),
        source.tensor,
        origin=context.origin,
        model=context.model.name,
        fit=source.fit,
        **context.creation_info(),
    )
    summary = fit_report.summary(source.tensor, source.fit)
    return FitResult(event.edited(put=[mechanism]), summary, notes_on_result(context), source.fit, source.traces)


def fitted_source(
    context: EventContext,
    progress: Progress,
    excluded: Sequence[WindowKey] | None = None,
    included: Sequence[WindowKey] | None = None,
) -> FittedSource:
    """Return the source by the method that has more stations, or by the other if that one is refused or poor.

    Where `excluded` or `included` is None, the choices of the event's last fit hold.
    """
    if context.origin is None or context.predictions is None:
        raise PreconditionError("Fitting the waveforms needs an origin.")
    last = context.event.mechanism and context.event.mechanism.fit
    near, distant = regional_stations(context), teleseismic_azimuths_deg(context)
    if included and not near:
        raise InputError(
            f"only a regional fit can include a window, and no station is within {MAX_DISTANCE_KM:,.0f} km"
        )
    if excluded is None:
        restored = _windows(included or (), _COMPONENTS_NAMED)
        excluded = [key for key in last.excluded if key not in restored] if last else []
    if included is None:
        included = last.included if last else ()

    def regional() -> FittedSource:
        left_out = _windows(excluded, _COMPONENTS_NAMED)
        kept = [key for key in _windows(included, _COMPONENTS_NAMED) if key not in left_out]
        return RegionalSourceInversion(context, near, left_out, kept, progress).solve()

    def teleseismic() -> FittedSource:
        return SourceInversion(context, _windows(excluded, _WAVES_NAMED), progress).solve()

    # An earthquake that many distant stations record may be too large a source for the near ones.
    is_large = (context.magnitude_without_fit or 0) >= 6 and len(distant) >= _AMPLE_DISTANT_STATIONS
    methods = [method for method, stations in ((regional, near), (teleseismic, distant)) if stations]
    if not methods:
        raise PreconditionError(
            f"Fitting the waveforms needs stations at 30-90° or within {MAX_DISTANCE_KM:,.0f} km, and there are none."
        )
    sources, refusals = [], []
    for method in methods[::-1] if is_large or len(distant) >= len(near) else methods:
        try:
            sources.append(method())
        except PreconditionError as error:
            refusals.append(str(error))
        if sources and not sources[-1].fit.warnings:
            break
    if not sources:
        raise PreconditionError(" ".join(refusals))
    return min(sources, key=lambda source: len(source.fit.warnings))


def _windows(keys: Sequence[WindowKey], meanings: Mapping[str, Sequence[str]]) -> list[WindowKey]:
    return list(dict.fromkeys((station_id, one) for station_id, name in keys for one in meanings[name]))


def _parsed(context: EventContext, names: Sequence[str | WindowKey] | None, verb: str) -> list[WindowKey] | None:
    """Return the station and the wave or component that each name gives; the latter is empty for a whole station."""
    if names is None:
        return None
    keys = []
    for name in [names] if isinstance(names, str) else names:
        code, part = name.partition(":")[::2] if isinstance(name, str) else name
        if part.upper() not in _WAVES_NAMED:
            raise InputError(f"cannot {verb} {code}:{part}: a window is P or SH, or Z, R or T")
        if code == "*" and part:
            keys += [(station_id, part.upper()) for station_id in context.stations]
            continue
        keys.append((find_station_id(code, context.record_index) if isinstance(name, str) else code, part.upper()))
    return keys


def distance_range_text(fit: WaveformFit) -> str:
    """Return the sentence that says which stations a fit of this kind can use."""
    if fit.is_regional:
        return f"The fit uses only stations within {MAX_DISTANCE_KM:,.0f} km."
    return f"The fit uses only stations at {MIN_DISTANCE_DEG:g}–{MAX_DISTANCE_DEG:g}°."
