"""Tools for mechanisms and synthetics: fitting a source, checking the stations and aligning a synthetic phase."""

from collections.abc import Sequence
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Mechanism, WaveformFit
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.first_motions import FocalMechanismResult, focal_mechanisms
from phaselens.operations.waveforms.fit_windows import WAVES, WindowKey
from phaselens.operations.waveforms.regional.records import COMPONENTS
from phaselens.operations.waveforms.results import CheckResult, FitResult
from phaselens.operations.waveforms.shape_matching import align_phase
from phaselens.operations.waveforms.source_fit import fit
from phaselens.operations.waveforms.station_checks import check
from phaselens.processing.traces.trace import has_responses
from phaselens.session import captions
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.predicted_waveforms import WaveformMethod
from phaselens.session.review import Review
from phaselens.session.tools import time_window

_FITTED_MOTION = "displacement"

_COMPONENTS_BY_LABEL = {"Z": "Z", "L": "Z", "R": "R", "Q": "R", "T": "T"}


def focal_mechanisms_call(review: Review) -> partial[FocalMechanismResult]:
    """Return the call that searches for the double couples that fit the polarities, from any trial depth."""
    return review.bind(focal_mechanisms, waveforms=False, trial_depth_km=review.view.depth_km)


def choose_mechanism(review: Review, mechanism: Mechanism) -> str:
    """Add one of the mechanisms that a search has found as one edit, and return the message."""
    review.edit("choose a mechanism", put=[mechanism])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def fit_call(
    review: Review, exclude: Sequence[WindowKey] | None = None, include: Sequence[WindowKey] | None = None
) -> partial[FitResult]:
    """Return the call that fits the source. Where a list of windows is None, that of the last fit holds."""
    return review.bind(
        fit, exclude=exclude, include=include, trial_depth_km=review.view.depth_km, sensors=dict(review.view.sensors)
    )


def apply_fit(review: Review, result: FitResult) -> str:
    """Add a fitted source as one edit, keep its windows for the panel, and return the message."""
    review.apply("fit the waveforms", result.event)
    review.update_view(use_mechanism=True, depth_km=None, synthetic_lags=())
    review.synthetics.fits[result.fit] = result.traces
    if review.view.waveforms:
        # The band that was switched to for another source gives way to the one that was fitted.
        hide_synthetics(review)
        show_synthetics(review)
    return "Fitted the waveforms."


def selected_windows(review: Review, fit: WaveformFit) -> list[WindowKey]:
    """Return the windows of a fit that the selected component stands for: both R and T, if it is neither."""
    station_id = review.view.station
    if not fit.is_regional:
        return [(station_id, "SH" if review.component else "P")]
    label = review.components(station_id).components[review.component].label
    return [(station_id, name) for name in _COMPONENTS_BY_LABEL.get(label, "RT" if review.component else "Z")]


def toggled_windows(review: Review, *, whole_station: bool = False) -> tuple[list[WindowKey], list[WindowKey]]:
    """Return the windows to exclude and to include, once the selected ones have been taken out of the fit or put in.

    What the analyst has excluded goes back to the screening. What the screening of a regional fit left out is included.
    """
    last = review.event.mechanism.fit if review.event.mechanism else None
    if last is None:
        raise PreconditionError("No fit to the waveforms is in use; Source ▸ Fit a moment tensor makes one.")
    station_id, excluded, included = review.view.station, set(last.excluded), set(last.included)
    names = COMPONENTS if last.is_regional else WAVES
    windows = {(station_id, name) for name in names} if whole_station else set(selected_windows(review, last))
    if windows & set(last.used):
        return sorted(excluded | windows), sorted(included - windows)
    if windows & excluded:
        return sorted(excluded - windows), sorted(included)
    traces = review.synthetics.fits.get(last)
    restorable = windows if traces is None else windows & {(trace.station_id, trace.wave) for trace in traces}
    if last.is_regional and restorable - included:
        return sorted(excluded), sorted(included | restorable)
    reach = "it is too far for a regional fit" if last.is_regional else "it is not at 30-90°"
    reason = next((left_out[2] for left_out in last.left_out if left_out[:2] in windows), reach)
    name = station_id.strip(".") if whole_station else f"{station_id.strip('.')} {min(windows)[1]}"
    raise PreconditionError(f"{name} is out of the fit already: {reason}.")


def check_call(review: Review) -> partial[CheckResult]:
    """Return the call that checks the stations, with the view's sensors and use of the mechanism."""
    view = review.view
    return review.bind(
        check, use_mechanism=view.use_mechanism, trial_depth_km=view.depth_km, sensors=dict(view.sensors)
    )


def require_source(display: DisplayedEvent) -> None:
    """Raise PreconditionError unless the event has the origin and the mechanism that synthetics need."""
    if display.predictions is None or not display.has_azimuths:
        raise PreconditionError("Predicted waveforms need an origin and station coordinates.")
    if display.mechanism is None:
        raise PreconditionError(
            "Predicted waveforms need a mechanism: type one, or Source ▸ Fit a moment tensor finds one."
        )


def show_synthetics(review: DisplayedEvent) -> str:
    """Draw the predicted waveforms, in another band if the model does not hold in this one. Return the message."""
    review.update_view(waveforms=True, use_mechanism=True)
    if band := review.synthetics.needed_band():
        review.synthetics.filter_switch = band, review.view
        review.update_view(filter=band, filter_on=True, before_zoom=None)
        fit = review.event.mechanism.fit if review.event.mechanism else None
        if fit and band == fit.filter and has_responses(review.sensor(review.view.station)):
            review.update_view(instrument=_FITTED_MOTION)
        time_window.reset_view(review)
    return captions.source_text(review, band)


def hide_synthetics(review: DisplayedEvent) -> str:
    """Hide the predicted waveforms, and go back to any filter that they replaced. Return the message."""
    switch, review.synthetics.filter_switch = review.synthetics.filter_switch, None
    was_shown = review.view.waveforms
    review.update_view(waveforms=False, synthetic_lags=())
    message = ""
    if switch and switch[0] == review.filter:
        before = switch[1]
        review.update_view(filter=before.filter, filter_on=before.filter_on)
        if review.view.instrument == _FITTED_MOTION:
            review.update_view(instrument=before.instrument)
        if before.station == review.view.station:
            review.update_view(window_ns=before.window_ns, before_zoom=before.before_zoom, gain=before.gain)
        message = f"The filter is {review.filter.label if review.filter else 'off'} again."
    if was_shown and review.stations and (message or review.view.window_ns is None):
        # The window may no longer take in the surface waves.
        start_ns, end_ns = review.window_ns
        review.update_view(cursor_ns=min(max(review.view.cursor_ns, start_ns), end_ns))
    return message


def align_synthetic(review: Review) -> str:
    """Align the armed phase's synthetic with the selected component, and put the cursor where it then begins."""
    require_source(review)
    review.update_view(use_mechanism=True, waveforms=True)
    station_id, phase = review.view.station, review.view.armed
    synthetic = review.synthetics.at_station(station_id, only=phase)
    if synthetic is None or phase not in synthetic.wave_times_s:
        raise PreconditionError(f"No waveform of {phase} is predicted in this record.")
    alignment, onset_ns = align_phase(synthetic, phase, review.component), synthetic.onset_ns(phase)
    others = tuple(other for other in review.view.synthetic_lags if other[:2] != (station_id, phase))
    review.update_view(synthetic_lags=(*others, (station_id, phase, alignment.lag_s)))
    time_window.place_cursor(review, onset_ns + seconds_to_ns(alignment.lag_s))
    residual_s = (review.view.cursor_ns - (review.first_arrival_ns(station_id, phase) or onset_ns)) / NS_PER_S
    message = f"{phase} correlates at {alignment.correlation:.2f}, and begins here (residual {residual_s:+.1f} s)."
    is_whole = review.synthetics.method_at(station_id) is WaveformMethod.FULL_WAVEFIELD
    return " ".join([message, *alignment.warnings, *["At these periods, later phases affect the fit too."] * is_whole])
