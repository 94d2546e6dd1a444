"""The model in which the full wavefield is computed, for the source fit and for the predicted waveforms alike."""

from phaselens.core.events import Origin
from phaselens_engine import EarthModel
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import mapped_crust_model, spliced_if_needed, uncorrected_name

_REACH_KM = 1000.0


def waveform_model(
    model: EarthModel, origin: Origin, *, is_chosen: bool = False, farthest_km: float | None = None
) -> EarthModel:
    """Return the model for an event's regional waveforms, given the one that it is in.

    A built-in global model knows nothing of the region, so CRUST2.0's crust around the epicentre serves instead, unless
    the user has chosen the model. Surface waves reach the mantle, so a model of the crust alone gets iasp91's.
    With `farthest_km`, it stays as it is if it serves up to that distance.
    """
    if not is_chosen and uncorrected_name(model) in BUILT_IN_MODELS and not model.is_flat:
        model = mapped_crust_model(round(origin.latitude, 1), round(origin.longitude, 1))
    return spliced_if_needed(model, _REACH_KM if farthest_km is None else farthest_km, origin.depth_km or 0)
