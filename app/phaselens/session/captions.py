"""The warnings, legends and captions that are shown with the records."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.notes import Note, count_noun, report_lines
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.operations.location.summary import s_minus_p_text
from phaselens.processing.implied_source import direction_summary
from phaselens.processing.prediction.full_wave.waveforms import FullWaveform
from phaselens.processing.prediction.synthetics import SyntheticWaveform
from phaselens.processing.prediction.trial_source import TrialPredictions, first_p_pick, format_distance
from phaselens.processing.traces.components import NEEDS_BACK_AZIMUTH
from phaselens.processing.traces.quality import defects_of
from phaselens.processing.traces.trace import (
    can_simulate,
    has_gains,
    has_responses,
    missing_response_reason,
    response_notes,
)
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.predicted_waveforms import WaveformMethod
from phaselens_engine.amplitudes import moment_magnitude
from phaselens_engine.source import delays_at_stations, locator_options, uncorrected_name


def what_predictions_need(review: DisplayedEvent) -> str:
    """Return the sentence that says what the event lacks for predictions; nothing if it has all that they need."""
    needs = []
    if review.trial:
        return (
            "These predictions are for a trial source, not an origin. Drag the S marker to set its distance, and pP "
            "for its depth, or press Alt+D to type them. L locates the event."
        )
    if review.origin is None and review.event.provenance.epicentre:
        needs += [] if review.predictions else ["an origin time (it is estimated from your first pick)"]
    elif review.origin is None and review.event.folder.is_continuous and review.stations:
        return "Continuous records. Ctrl+Shift+D detects earthquakes, PgDown goes on in time, and Ins starts an event."
    elif review.origin is None:
        if first_p_pick(review.picks):
            return "Predictions need an origin: press L to locate, or Alt+D to try a distance from this station."
        needs.append("an origin (pick by hand or with Ctrl+A, then locate with L; or type one with Shift+O)")
    if review.stations and not any(station.coordinates for station in review.stations.values()):
        needs.append("station coordinates (add a StationXML file to the folder)")
    return f"Picking works, but predictions need {' and '.join(needs)}." if needs else ""


def station_warnings(review: DisplayedEvent) -> list[str]:
    """Return short warnings on the selected station, such as that it has no coordinates or is clipped."""
    station_id = review.view.station
    sensor, fault = review.sensor(station_id), fault_text(review, station_id)
    messages = [f"suspect: {fault}"] if fault else []
    if review.origin and review.stations[station_id].coordinates is None:
        messages.append("no coordinates, so no predictions")
    if (rotation_warning := review.components(station_id).rotation_warning) and not _is_rotation_premature(review):
        remedy = "measure one with Alt+B, or type one with Alt+D"
        if review.has_epicentre:
            remedy = "measure one on P with Alt+B"
        messages.append(rotation_warning + (f": {remedy}" if rotation_warning.endswith(NEEDS_BACK_AZIMUTH) else ""))
    if (trial := review.trial) and review.distance_azimuth(station_id) is None:
        has_coordinates = review.stations[station_id].coordinates and review.stations[trial.station].coordinates
        lacking = "a back azimuth" if has_coordinates else "both stations' coordinates"
        messages.append(f"the trial source at {review.stations[trial.station].label} needs {lacking} to predict here")
    if review.filter and not review.filter.at_rate(sensor.rate_hz):
        messages.append(f"not filtered: only {sensor.rate_hz:g} samples a second")
    if review.view.instrument and not has_responses(sensor):
        is_simulated = can_simulate(sensor, review.view.instrument)
        messages.append(
            "no full response, so corrected by gain only"
            if is_simulated
            else f"{missing_response_reason(sensor)}, so shown uncorrected"
        )
    if (review.view.instrument or review.view.waveforms) and response_notes(sensor):
        messages.append("suspect response: see the Report panel")
    messages += defects_of(sensor)
    if review.overlay and review.view.envelopes and len(sensor.channels) > 1 and not has_gains(sensor):
        messages.append("component gains unknown, assumed equal")
    return messages


def _is_rotation_premature(review: DisplayedEvent) -> bool:
    """Tell whether the rotation lacks a back azimuth only because work on the event has yet to begin."""
    lacks_back_azimuth = review.components(review.view.station).rotation_warning.endswith(NEEDS_BACK_AZIMUTH)
    return lacks_back_azimuth and not (review.has_epicentre or review.trial or review.picks)


def station_details(review: DisplayedEvent) -> list[str]:
    """Return the selected station's corrections and, with no origin, what rotates it and its S−P distance."""
    station_id, model = review.view.station, review.model
    p_s, s_s = delays_at_stations(model, [station_id])[:, 0] if locator_options(model).delays_s else (0, 0)
    details = [f"corrections P {p_s:+z.2f} s, S {s_s:+z.2f} s".replace("-", "−")] if p_s or s_s else []
    if _is_rotation_premature(review):
        details.append("not rotated until there is a back azimuth")
    direction = review.p_directions.get(station_id)
    if direction and review.view.rotation != "ZNE" and review.distance_azimuth(station_id) is None:
        details.append(f"P comes {direction_summary(direction)}")
    if review.origin is None and not (review.event.folder.is_continuous or review.trial):
        inputs = station_id, review.revision, model
        details.append(review.memo("S-P", inputs, lambda: s_minus_p_text(model, review.picks)))
    return list(filter(None, details))


def trial_text(review: DisplayedEvent) -> str:
    """Return the trial source as the selected station's header gives it; nothing if there is none."""
    trial, anchor, station_id = review.trial, review.trial_anchor, review.view.station
    if trial is None or anchor is None:
        return ""
    if trial.station != station_id:
        path = review.distance_azimuth(station_id)
        return (
            f"Trial from {review.stations[trial.station].label}: {format_distance(path.distance_deg)}" if path else ""
        )
    text = f"Trial: {trial.label}"
    if anchor.back_azimuth_deg is not None:
        text += f", back azimuth {round(anchor.back_azimuth_deg) % 360}°"
    predictions = (review.exact_snapshot or review).predictions
    name = predictions.anchor_name if isinstance(predictions, TrialPredictions) else ""
    picked = pick.phase if (pick := first_p_pick(review.picks)) and pick.time_ns == anchor.time_ns else ""
    is_as_picked = not name or picked in (name, direct_wave(name) or name)
    return text if is_as_picked or (not picked and name == "P") else f"{text}, anchored as {name}"


def fault_text(review: DisplayedEvent, station_id: str) -> str:
    """Return a few words on the faults that the last station check found at a station."""
    return ", ".join(fault.brief for fault in review.synthetics.faults.get(station_id, ()) if fault.brief)


def source_text(review: DisplayedEvent, new_band: Filter | None = None) -> str:
    """Return the sentence that describes the source of the predicted waveforms, and any band chosen for them."""
    synthesizer = review.synthesizer
    if synthesizer is None:
        return ""
    where = "the centroid" if synthesizer.is_at_centroid else "the origin (no centroid is known)"
    moment_nm = synthesizer.source.moment_nm
    size = f"Mw {moment_magnitude(moment_nm):.1f}" if moment_nm else "unknown moment"
    depth_km, duration_s = synthesizer.predictions.depth_km, synthesizer.duration_s
    source = f"{size}, {depth_km:.0f} km deep, lasting {duration_s:.2g} s"
    if new_band:
        return f"Filter set to {new_band.label}, where a 1-D model is valid. Source: {source}."
    return f"Predicted waveforms for a source at {where}: {source}. Shift+V aligns one with the record."


def missing_waveform_legend(review: DisplayedEvent) -> list[str]:
    """Return why the selected station has no predicted waveform, in wordings from the fullest to the shortest."""
    if review.synthetics.method_at(review.view.station):
        return ["no waveform is predicted here", "no waveform"]
    limit = f"{review.synthetics.highest_frequency_hz(review.view.station):.2g} Hz"
    reason = f"No waveform: at this distance a 1-D model is valid only below {limit}"
    return [f"{reason}; lower the filter", reason, f"waveforms only below {limit}"]


def section_waveform_legend(review: DisplayedEvent, station_ids: Sequence[str]) -> str:
    """Return the legend of the predicted waveforms at these stations, which names the methods in use."""
    counts = Counter(review.synthetics.method_at(key) for key in station_ids if review.distance_azimuth(key))
    full, rays, none = counts[WaveformMethod.FULL_WAVEFIELD], counts[WaveformMethod.RAYS], counts[None]
    if not (full or rays):
        return "No predicted waveforms: the band is too high for a 1-D model" if none else ""
    model = f" in {source.model.name}" if full and (source := review.full_wave_source) else ""
    methods = f"the predicted full wavefield{model}" if full else "predicted body waves, faint where unreliable"
    if full and rays:
        methods = f"the full wavefield{model} at {full}, and body waves at {rays}"
    return f"Coloured lines: {methods}" + (f"; the band is too high for {count_noun(none, 'station')}" if none else "")


def waveform_legend(review: DisplayedEvent, waveform: SyntheticWaveform) -> list[str]:
    """Return the legend of a predicted waveform, in wordings from the fullest to the shortest."""
    size = "absolute size" if waveform.is_absolute else "size fitted"
    method = "Full wavefield" if isinstance(waveform, FullWaveform) else "Predicted body waves"
    model = f" in {waveform.model_name}" if isinstance(waveform, FullWaveform) else ""
    times = _times_model_text(review, waveform.model_name) if isinstance(waveform, FullWaveform) else ""
    legend, reason = f"{method}{model}{times}, {size}", waveform.validity.reason
    conjunction = "where" if waveform.validity.until_s else "because"
    shorter = [f"{method}{model}{times}", f"Waveform{model}" if model else method, method]
    return list(dict.fromkeys([*[f"{legend}; faint {conjunction} {reason}"] * bool(reason), legend, *shorter]))


def _times_model_text(review: DisplayedEvent, waveform_model_name: str) -> str:
    """Return a remark on the model of the predicted times, if the waveforms are in another."""
    name = uncorrected_name(review.model)
    return "" if waveform_model_name.startswith(name) else f" (arrival times in {name})"


def match_text(waveform: SyntheticWaveform, component: int) -> str:
    """Return how well one component's predicted waveform fits the record: its correlation, lag and size."""
    if not waveform.request.traces[component].component.direction:
        return "direction unknown, so no waveform"
    if not (wave_and_match := waveform.matches[component]):
        return ""
    wave, match = wave_and_match
    size = f", recorded {match.amplitude_ratio:#.2g} × predicted".replace(". ", " ") if waveform.is_absolute else ""
    return f"{wave}: correlation {match.correlation:.2f}, lag {match.lag_s:+z.1f} s{size}".replace("-", "−")


def envelope_explanation(review: DisplayedEvent) -> str:
    """Return what the predicted envelopes are, and how they are scaled to the record."""
    anchored = review.overlay.anchor_picks if review.overlay else {}
    if review.predictions and review.predictions.mechanism:
        how = f"anchored on the {anchored['P'].phase} pick" if anchored else "fitted to this record"
        scaling = f"The focal mechanism gives all three one scale, which is {how}."
    elif anchored:
        how = ", ".join(f"{wave_type} on {pick.phase}" for wave_type, pick in anchored.items())
        scaling = f"With no focal mechanism, each has its own scale: anchored {how}, and any others fitted."
    else:
        scaling = "With no focal mechanism, each has its own scale, which is fitted to this record."
    return (
        "Shading is the predicted amplitude, coloured by the wave that left the source: P, SV or SH. "
        f"{scaling} Dashed lines are predicted arrivals, and solid lines with flags are picks."
    )


def envelope_phase(review: DisplayedEvent, component: int, wave_type: int, time_ns: int) -> str:
    """Return the name of the phase that most of one wave type's envelope on a component is from at a time, if any.

    With a focal mechanism, the envelope holds phases that have no marker.
    """
    overlay, synthesizer, station_id = review.overlay, review.synthesizer, review.view.station
    if overlay is None:
        return ""
    period_s = 1 / review.band.frequency_hz
    if overlay.is_coherent and synthesizer:
        field, sizes = synthesizer.term_sizes(station_id, overlay.directions[component])
        names, width_s = field.rays.phase[field.row].tolist(), period_s + synthesizer.duration_s / 2
        lags_s = (time_ns - synthesizer.centroid_ns) / NS_PER_S - field.time_s[field.row]
    else:
        sizes, width_s = overlay.peaks[component], period_s
        names = [overlay.predicted.name(row) for row in range(sizes.shape[1])]
        lags_s = (time_ns - review.predicted_origin_ns) / NS_PER_S - overlay.alignment.time_s
    shares = np.where(lags_s > -width_s, sizes[wave_type] / (1 + (lags_s / width_s) ** 2), 0)
    return str(names[int(shares.argmax())]) if shares.any() else ""


def envelope_caution(review: DisplayedEvent, time_ns: int) -> str:
    """Return why the envelope of a synthetic waveform may not match the record at a time; nothing if it should."""
    if not (review.overlay and review.overlay.is_coherent and (synthesizer := review.synthesizer)):
        return ""
    validity = synthesizer.validity(review.view.station, review.band.frequency_hz, review.band.low_hz)
    is_valid = (time_ns - synthesizer.centroid_ns) / NS_PER_S <= validity.until_s
    return "" if is_valid else f"The prediction is unreliable here: {validity.reason}."


def ribbon_reference(review: DisplayedEvent) -> str:
    """Return what the width of a ribbon in the record section is relative to."""
    has_mechanism = review.predictions and review.predictions.mechanism
    return f"the largest predicted arrival {'' if has_mechanism else 'of its colour '}at the station"


def axis_tooltip(review: DisplayedEvent) -> str:
    """Return what the time axis of the traces shows."""
    if review.origin is None:
        return "The time of day in UTC, as the event has no origin"
    return f"Seconds after the origin time, {format_time_of_day(review.origin.time_ns, 2)} UTC"


def skipped_summary(notes: list[Note]) -> str:
    """Return the sentence that names the files which were skipped, if any were."""
    names = list(dict.fromkeys(note.subject for note in notes if note.kind == "skipped" and note.subject))
    more = f" and {len(names) - 2} more" if len(names) > 2 else ""
    return f"Skipped all or part of {', '.join(names[:2])}{more}: see the Report panel." if names else ""


def changes_summary(notes: list[Note]) -> str:
    """Return the first few lines of the load report for the notes of kind "changed"."""
    lines = report_lines([note for note in notes if note.kind == "changed"], limit=2)
    return "\n".join([*lines[:3], "The Report panel has more."] if len(lines) > 3 else lines)


def axis_caption(review: DisplayedEvent) -> str:
    """Return the caption of the time axis."""
    return "s after origin" if review.origin else f"s after {format_time_of_day(review.reference_ns, 0)}"
