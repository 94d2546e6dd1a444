"""The dispersion curves of surface waves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._checks import checked_numbers
from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.wavenumber.modes import USUAL_PHASE_KM_S, fundamental_mode


class DispersionCurve(NamedTuple):
    """The velocities of a fundamental mode, in km/s along the surface; NaN at a period at which it does not exist."""

    period_s: FloatArray
    phase_velocity_km_s: FloatArray
    group_velocity_km_s: FloatArray


def dispersion_curve(model: EarthModel, periods_s: ArrayLike, wave: str = "Rayleigh") -> DispersionCurve:
    """Compute the phase and the group velocity of the fundamental Rayleigh or Love mode.

    A global model is spherical, by Earth flattening, and a regional one is flat. An ocean layer is replaced by the rock
    beneath it. The model's speeds hold at 1 Hz, and are slower at longer periods as its Q implies. Gravity is left out.

    Args:
        model: The Earth model.
        periods_s: One or more periods, up to 500 s.
        wave: "Rayleigh" or "Love".

    Returns:
        The periods and the two velocities.

    Raises:
        EngineError: The wave or a period cannot be used, or the model has a fluid layer beneath a solid one.

    Examples:
        >>> from phaselens_engine import load_model
        >>> dispersion_curve(load_model("ak135"), [20, 50, 100]).group_velocity_km_s.round(1).tolist()
        [3.0, 3.8, 3.8]
    """
    periods, name = checked_numbers(periods_s, "a period", 1e-3, 500, " s"), str(wave).capitalize()
    if name not in ("Rayleigh", "Love"):
        raise EngineError(f'the wave must be "Rayleigh" or "Love", not {wave!r}')
    velocities, guess_km_s = np.empty((2, len(periods))), USUAL_PHASE_KM_S
    for index in np.argsort(-periods):
        radius_km = np.inf if model.is_flat else model.radius_km
        velocities[:, index] = fundamental_mode(model._profile, name, periods[index], radius_km, guess_km_s)
        guess_km_s = float(np.nan_to_num(velocities[0, index], nan=guess_km_s))
    return DispersionCurve(periods, *velocities)
