"""The outcome of a calibration as labelled values."""

from collections.abc import Iterator

from phaselens.core.notes import count_noun, format_lengths
from phaselens.session.calibration_draft import CalibrationDraft
from phaselens.session.results.labelled import LabelledValue


def summary_values(shown: CalibrationDraft) -> Iterator[LabelledValue]:
    """Yield how good a calibration is, the data that it used, and what was fitted."""
    model, accuracy = shown.calibrated, shown.calibrated.accuracy
    if shown.rms_s:
        tooltip = "The median RMS residual before and after calibration, of events in a model fitted without them."
        yield LabelledValue("Cross-validated RMS", "{:.3f} → {:.3f} s".format(*shown.rms_s), tooltip=(tooltip,))
    if model.starting_model:
        tooltip = "The velocity model from which the fit began."
        yield LabelledValue("Starting model", model.starting_model, tooltip=(tooltip,), drop_order=4)
    if model.event_count:
        text = f"{count_noun(model.event_count, 'event')}, {model.pick_count:,} picks"
        yield LabelledValue("Fitted to", text, tooltip=("The data that the fit used.",), drop_order=2)
    edited = f" ({len(shown.edited_stations)} edited)" if shown.edited_stations else ""
    text = f"{count_noun(len(model.layers), 'layer')}, {count_noun(len(model.corrections), 'station')}{edited}"
    yield LabelledValue("Model", text, tooltip=("Its layers, and the stations that have corrections.",), drop_order=3)
    if all(layer.vs_km_s > 0 for layer in model.layers):
        rays = [layer.p_rays + layer.s_rays for layer in model.layers]
        weights = rays if any(rays) else [1] * len(rays)
        ratios = (weight * layer.vp_km_s / layer.vs_km_s for weight, layer in zip(weights, model.layers, strict=True))
        tooltip = "The mean over the layers, each weighted by its number of rays."
        yield LabelledValue("Vp/Vs", f"{sum(ratios) / sum(weights):.2f}", tooltip=(tooltip,), drop_order=1)
    if accuracy.epicentre_error_km or accuracy.depth_error_km:
        epicentre, depth = format_lengths(accuracy.epicentre_error_km), format_lengths(accuracy.depth_error_km)
        text = f"epicentre ± {epicentre}, depth ± {depth}"
        tooltip = "The standard error that all locations in this model share. Each location's 90% errors include it."
        yield LabelledValue("Systematic error (1σ)", text, tooltip=(tooltip,))
