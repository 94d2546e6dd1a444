"""The distances and the frequencies at which a one-dimensional model predicts a whole seismogram."""

import numpy as np

from phaselens.core.filters import Filter

MAX_DISTANCE_KM = 1670.0
"""The distance up to which the full wavefield is computed, which is the 15° of the regional range."""
_LIMITS_KM_HZ = np.log([(10, 2.0), (200, 0.1), (500, 0.1), (1000, 0.08)]).T
"""Hypocentral distances with their highest frequencies. Up to 200 km, the path is then six S wavelengths long."""
_CORNER_TOLERANCE = 1.05
_BANDS = (
    (3.5, Filter(0.5, 2)),
    (3.5, Filter(0.3, 1)),
    (3.5, Filter(0.2, 0.7)),
    (3.5, Filter(0.1, 0.5)),
    (3.5, Filter(0.1, 0.3)),
    (3.5, Filter(0.05, 0.2)),
    (3.5, Filter(0.05, 0.1)),
    (4.0, Filter(0.03, 0.07)),
    (6.0, Filter(0.02, 0.05)),
    (7.0, Filter(0.01, 0.03)),
    (np.inf, Filter(0.005, 0.015)),
)
"""Bands from the highest down, each with the magnitude from which longer periods stand above the noise."""
_MAGNITUDE_IF_UNKNOWN = 4.0


def highest_frequency_hz(hypocentral_km: float) -> float:
    """Return the frequency above which the Earth's lateral structure rules a waveform at this distance."""
    return float(np.exp(np.interp(np.log(max(hypocentral_km, 1.0)), *_LIMITS_KM_HZ)))


def is_below(band: Filter | None, limit_hz: float) -> bool:
    """Tell whether a filter passes nothing above a frequency, to within the rounding of its corner."""
    return bool(band and band.high_hz and band.high_hz <= _CORNER_TOLERANCE * limit_hz)


def suitable_band(hypocentral_km: float, magnitude: float | None, *, is_broadband: bool) -> Filter:
    """Return a band in which the model holds at a distance.

    A larger earthquake gets longer periods, at which the model is better. A short-period sensor does not record them.
    """
    size = (_MAGNITUDE_IF_UNKNOWN if magnitude is None else magnitude) if is_broadband else -np.inf
    limit_hz = highest_frequency_hz(hypocentral_km)
    return next(band for up_to, band in _BANDS if size < up_to and is_below(band, limit_hz))
