"""The slowness of a P wave, from the angle at which it moves the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.earth.profile import S
from phaselens_engine.signal.polarisation import BandPolarisation

_DEPTH_KM_PER_S = 3.0
"""The depth down to which the ground's speed bears on the angle, for each second of the wave's period."""
_PERIODS_S, _SPEED_ERRORS = (1.0, 4.0, 16.0, 32.0), (0.6, 0.3, 0.15, 0.13)
"""The error of the logarithm of a model's speed over that depth. Short periods feel the sediments that it lacks."""


class IncidenceEstimate(NamedTuple):
    """A P wave's apparent angle of incidence and its slowness, with standard errors."""

    apparent_incidence_deg: float
    incidence_error_deg: float
    slowness_s_per_deg: float
    slowness_error_s_per_deg: float


def slowness_from_incidence(model: EarthModel, bands: Sequence[BandPolarisation]) -> IncidenceEstimate:
    """Return the slowness by Wiechert's relation, p = sin(i / 2) / vs, with the mean vs that each band feels."""
    period_s, _, _, incidence_deg, error_deg = np.array(bands).T
    depths_km = _DEPTH_KM_PER_S * period_s[:, None] * np.linspace(0.01, 0.99, 50)
    profile = model._profile
    vs_km_s = profile.values(profile.layer_at(depths_km.ravel()), depths_km.ravel())[S].reshape(depths_km.shape)
    # Sensors stand on the sea floor, and not in the water.
    vs_km_s = np.where(vs_km_s > 0, vs_km_s, profile.tops()[S][~profile.fluid][0])
    slowness = np.sin(np.radians(incidence_deg / 2)) * (1 / vs_km_s).mean(axis=1) * model.km_per_deg
    variance = (error_deg / incidence_deg) ** 2 + np.interp(np.log(period_s), np.log(_PERIODS_S), _SPEED_ERRORS) ** 2
    # The bands share the error of the speed, so the best ones decide, and the others add little.
    weight = variance**-2
    mean = float(np.exp(np.average(np.log(slowness), weights=weight)))
    return IncidenceEstimate(
        float(np.average(incidence_deg, weights=weight)),
        float(np.sqrt(weight**2 @ error_deg**2) / weight.sum()),
        mean,
        mean * float(np.sqrt(variance.min())),
    )
