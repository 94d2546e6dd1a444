"""Tools for mechanisms and synthetics: fitting a source, checking the stations and aligning a synthetic phase."""

from collections.abc import Sequence
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Mechanism
from phaselens.core.filters import Filter
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.first_motions import FocalMechanismResult, focal_mechanisms
from phaselens.operations.waveforms.fit_windows import WindowKey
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


def focal_mechanisms_call(review: Review) -> partial[FocalMechanismResult]:
    """Return the call that searches for the double couples that fit the polarities, from any trial depth."""
    return review.bind(focal_mechanisms, waveforms=False, trial_depth_km=review.view.depth_km)


def choose_mechanism(review: Review, mechanism: Mechanism) -> str:
    """Add one of the mechanisms that a search has found as one edit, and return the message."""
    review.edit("choose a mechanism", put=[mechanism])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def fit_call(review: Review, exclude: Sequence[WindowKey] | None = None) -> partial[FitResult]:
    """Return the call that fits the source. If `exclude` is None, what the last fit excluded stays out."""
    return review.bind(fit, exclude=exclude, trial_depth_km=review.view.depth_km, sensors=dict(review.view.sensors))


def apply_fit(review: Review, result: FitResult) -> str:
    """Add a fitted source as one edit, keep its windows for the panel, and return the message."""
    review.apply("fit the waveforms", result.event)
    review.update_view(use_mechanism=True, depth_km=None, synthetic_lags=())
    review.synthetics.fits[result.fit] = result.traces
    if review.view.waveforms:
        # The band that was switched to for another source gives way to the one that was fitted.
        hide_synthetics(review)
        show_synthetics(review)
    return result.summary


def toggled_exclusions(review: Review) -> list[WindowKey]:
    """Return the last fit's exclusions with the selected window added or removed: P on the vertical, or else SH."""
    last = review.event.mechanism.fit if review.event.mechanism else None
    if last is None:
        raise PreconditionError("No fit to the waveforms is in use; Source ▸ Fit the waveforms makes one.")
    window = station_id, wave = review.view.station, "SH" if review.component else "P"
    if window not in (*last.used, *last.excluded):
        reason = next((left_out[2] for left_out in last.left_out if left_out[:2] == window), "it is not at 30-90°")
        raise PreconditionError(f"{station_id.strip('.')} {wave} is out of the fit already: {reason}.")
    return sorted(set(last.excluded) ^ {window})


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
            "Predicted waveforms need a mechanism: type one, or Source ▸ Fit the waveforms finds one."
        )


def show_synthetics(review: DisplayedEvent) -> str:
    """Draw the predicted waveforms, in another band if the model does not hold in this one. Return the message."""
    review.update_view(waveforms=True, use_mechanism=True)
    if band := review.synthetics.needed_band():
        review.synthetics.filter_switch = band, review.view
        review.update_view(filter=band, filter_on=True, before_zoom=None)
        fit = review.event.mechanism.fit if review.event.mechanism else None
        if fit and band == Filter(*fit.band_hz) and has_responses(review.sensor(review.view.station)):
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
    message = f"{phase} fits at {alignment.correlation:.2f}, and begins here, {residual_s:+.1f} s from its line."
    is_whole = review.synthetics.method_at(station_id) is WaveformMethod.FULL_WAVEFIELD
    return " ".join([message, *alignment.warnings, *["At these periods, later waves count too."] * is_whole])
