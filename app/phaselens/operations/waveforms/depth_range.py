"""The 90% confidence interval of the depth of a fitted source.

A fit measures the delays of pP, sP and sS well. The depth that they mean rests on the speeds and the crust above the
source, whose errors all stations share, so that no misfit shows them.
"""

import math
from collections.abc import Sequence

import numpy as np

from phaselens.operations.waveforms.fit_windows import at_depth
from phaselens.operations.waveforms.source_search import SHALLOWEST_KM
from phaselens.processing.prediction.synthesizer import wavefield
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.motion import depth_off_boundaries

_SIGMAS_FOR_90_PERCENT = 1.645
_SPEED_ERROR = 0.02
"""The relative standard error of the mean speed above the source."""
_MIN_ERROR_KM = 3.5
"""The error at any depth, from the layering of the crust and from the trade-off with the source's pulse."""
_CORRECTION_ERROR = 0.45
"""The share by which the correction for the mapped crust may be wrong, as a cell of the map is 2° wide."""


def depth_range_km(initial: Predictions, depth_km: float, acceptable_km: Sequence[float]) -> tuple[float, float]:
    """Return the least and the greatest depth in whole km, given the depths that fit about as well as the best."""
    crust_km = math.hypot(_MIN_ERROR_KM, _CORRECTION_ERROR * _crust_correction_km(initial, depth_km))
    model_km = _SIGMAS_FOR_90_PERCENT * math.hypot(_SPEED_ERROR * depth_km, crust_km)
    least_km = depth_km - math.hypot(depth_km - min(acceptable_km), model_km)
    greatest_km = depth_km + math.hypot(max(acceptable_km) - depth_km, model_km)
    is_open_above = min(acceptable_km) <= SHALLOWEST_KM
    return 0.0 if is_open_above else float(max(math.floor(least_km), 0)), float(math.ceil(greatest_km))


def _crust_correction_km(initial: Predictions, depth_km: float) -> float:
    """Return the change of depth that delays pP by as much as the mapped crust does, against the model's crust."""
    source, station_ids = at_depth(initial, depth_off_boundaries(initial.model, depth_km)), list(initial.coordinates)
    in_model = source.rays_at(source.sites(station_ids), ("pP",), with_mechanism=False)
    if not len(in_model.rays):
        return 0.0
    delay_s = wavefield(source, station_ids, ("pP",)).time_s - in_model.time_s
    return float(np.median(delay_s / (2 * in_model.rays.dt_dh_s_per_km)))
