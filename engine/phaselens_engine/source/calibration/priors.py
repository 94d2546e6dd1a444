"""The starting model of a calibration, and how far its speeds and the station corrections may stray from it."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.earth.crust import AVERAGE_VP_VS, average_crust_speeds_km_s, mean_crustal_layers
from phaselens_engine.source.calibration.catalogue import PickTable
from phaselens_engine.source.corrections import uncorrected_name

_TOPS_KM = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 28, 34, 42, 52, 65, 80, 100, 130, 160, 200.0])
"""The tops of the layers beneath the ground, for a network that is tens of kilometres wide."""
_USUAL_DISTANCE_KM = 8.0
_MAX_LAYERS = 28
_HIGH_GROUND_KM = 1.5
_MANTLE_KM_S = (8.0, 4.5)
_MIN_SPEED_STEP = 1e-4
_SCALE_ERROR, _VP_VS_ERROR, _LAYER_ERROR = 0.1, 0.02, 0.007
"""The prior standard deviations, as fractions, of the whole crust's speeds, of Vp/Vs, and of one layer's."""
_MANTLE_ERROR = 0.03
_SHALLOW_KM, _SHALLOW_SPEED_ERROR, _SHALLOW_VP_VS_ERROR = 6.0, 0.12, 0.03
"""What is added to those for a layer at the surface, and the depth over which that fades."""
_CORRECTION_S, _CORRECTION_FRACTION, _P_S_CORRELATION = 0.06, 0.05, 0.7
"""The prior standard deviation of a correction for P, which is at most this fraction of the travel time."""
_LOCAL_TRAVEL_S = 10.0
"""The usual travel time of P beyond which that standard deviation grows in proportion, as the paths' errors do."""
_ENOUGH_PICKS = 60


@dataclass(frozen=True, slots=True, eq=False)
class Layers:
    """A model of uniform flat layers."""

    tops_km: FloatArray
    """The depths below sea level. The first is that of the model's datum."""
    speeds_km_s: FloatArray
    """The speeds of P and of S, shape (2, layer)."""
    moho_layer: int
    """The index of the mantle's first layer; the number of layers if there is no mantle."""


def rising(speeds_km_s: FloatArray) -> FloatArray:
    """Return the speeds, each raised as far as is needed to exceed that of the layer above."""
    steps = _MIN_SPEED_STEP * np.arange(speeds_km_s.shape[-1])
    return np.asarray(np.maximum.accumulate(speeds_km_s - steps, axis=-1) + steps)


def starting_layers(model: EarthModel, picks: PickTable) -> Layers:
    """Return the best model at hand, as layers that suit the network's size.

    A global model's uniform upper crust puts local events too deep, so an average crust takes its place.
    """
    profile, datum_km, ground_km = model._profile, model._options.datum_km, float(np.median(picks.ground_km))
    is_global = uncorrected_name(model) in BUILT_IN_MODELS
    top_km = round(ground_km, 1) if is_global and ground_km < -_HIGH_GROUND_KM else -datum_km
    moho_km = profile.moho_km()
    if is_global:
        moho_km = max(float(mean_crustal_layers(*np.array([picks.centre]).T)[0][-1]), ground_km + 6)
    elif moho_km is not None:
        moho_km -= datum_km
    deepest_km = max(1.3 * float(np.percentile(picks.sources[:, 3], 98)), moho_km or 30.0)
    own_km = [] if is_global else [km for km in model.discontinuities_km if km <= deepest_km]
    tops_km = _layer_tops_km(picks, top_km, [*own_km, *filter(None, [moho_km])], deepest_km)
    middles_km = _middles_km(tops_km)
    moho_layer = len(tops_km) if moho_km is None else int(middles_km.searchsorted(moho_km))
    speeds_km_s = profile.values(profile.layer_at(middles_km + datum_km), np.maximum(middles_km + datum_km, 0))[:2]
    if is_global:
        in_crust = average_crust_speeds_km_s(middles_km - ground_km)
        in_mantle = np.maximum(speeds_km_s, np.array(_MANTLE_KM_S)[:, None])
        speeds_km_s = np.where(np.arange(len(tops_km)) < moho_layer, in_crust, in_mantle)
    return Layers(tops_km, rising(speeds_km_s), moho_layer)


def _layer_tops_km(picks: PickTable, top_km: float, boundaries_km: list[float], deepest_km: float) -> FloatArray:
    """Return the model's own boundaries, and the usual ones where they leave room, finer for a small network."""
    ground_km = max(float(np.median(picks.ground_km)), top_km - 0.5)
    size = min(float(np.median(picks.distance_km)) / _USUAL_DISTANCE_KM, 1.0)
    finer_km = _TOPS_KM[0] * 0.5 ** np.arange(1, 7)
    tops_km = [top_km, *sorted({round(km, 3) for km in boundaries_km if km > top_km + 0.005})]
    tops_km = tops_km[:: -(-len(tops_km) // _MAX_LAYERS)]
    for below_km in (*_TOPS_KM, *finer_km[finer_km > size]):
        depth_km = round(ground_km + float(below_km), 1 if below_km >= 1 else 2)
        has_room = min(abs(depth_km - km) for km in tops_km) > min(0.4 * below_km, 0.3 + 0.08 * below_km)
        if has_room and top_km < depth_km < deepest_km and len(tops_km) < _MAX_LAYERS:
            tops_km.append(depth_km)
    return np.sort(tops_km)


def speed_basis(layers: Layers, ground_km: float, *, is_detailed: bool) -> FloatArray:
    """Return the square root of the prior covariance of the logarithms of the P and then the S slownesses.

    Unless `is_detailed`, it has only two columns: one scales the crust's speeds, and the other changes Vp/Vs.
    """
    count = len(layers.tops_km)
    both, ratio = np.full((count, 1), _SCALE_ERROR), np.full((count, 1), _VP_VS_ERROR if is_detailed else _SCALE_ERROR)
    # The mantle's speeds are far better known than the crust's, and owe nothing to them.
    in_crust = (np.arange(count) < layers.moho_layer)[:, None]
    both, ratio = both * in_crust, ratio * in_crust
    if is_detailed:
        below_km = np.maximum(_middles_km(layers.tops_km) - ground_km, 0)
        position, shallowness = np.log(below_km + 0.5), np.exp(-below_km / _SHALLOW_KM)[:, None]
        correlation = _square_root(np.exp(-np.abs(position[:, None] - position)))
        both = np.hstack(
            [both, _MANTLE_ERROR * ~in_crust, (_LAYER_ERROR + _SHALLOW_SPEED_ERROR * shallowness) * correlation]
        )
        ratio = np.hstack([ratio, (_LAYER_ERROR + _SHALLOW_VP_VS_ERROR * shallowness) * correlation])
    return np.block([[both, 0 * ratio], [both, ratio]])


def correction_basis(site: IntArray, wave: IntArray, travel_s: FloatArray, pick_counts: IntArray) -> FloatArray:
    """Return the square root of the prior covariance of the corrections, each of one wave at one site.

    A station's picks share their errors, so beyond a point more of them count no more against the prior. Otherwise the
    corrections would take up a shift of all the events, for the sake of a slightly better fit.
    """
    per_p = np.where(wave, AVERAGE_VP_VS, 1.0)
    usual_s = float(np.median(np.repeat(travel_s / per_p, pick_counts))) if len(site) else 0.0
    size_s = np.minimum(_CORRECTION_S * max(1, usual_s / _LOCAL_TRAVEL_S) * per_p, _CORRECTION_FRACTION * travel_s)
    size_s /= np.sqrt(1 + pick_counts / _ENOUGH_PICKS)
    correlation = (site[:, None] == site) * np.maximum(wave[:, None] == wave, _P_S_CORRELATION)
    return np.asarray(size_s[:, None] * np.linalg.cholesky(correlation))


def _middles_km(tops_km: FloatArray) -> FloatArray:
    return (tops_km + np.append(tops_km[1:], tops_km[-1] + 10)) / 2


def _square_root(covariance: FloatArray) -> FloatArray:
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    return np.asarray(eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))
