"""An earthquake's Mw and corner frequency, from the spectra that were fitted at its stations."""

import math
import statistics
from collections.abc import Iterable

from phaselens.core.events import Amplitude
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_magnitude
from phaselens_engine.source import seismic_moment_nm

_PRIOR_CORNER_SCATTER, _PRIOR_STATIONS = 0.15, 3
"""The scatter of corner frequencies, in decades, that is assumed at first, and how many stations it counts for."""


def station_mw(amplitude: Amplitude, model: EarthModel, depth_km: float, hypocentral_km: float) -> float | None:
    """Return the Mw that follows from the plateau of a spectrum, for a source at a depth below sea level."""
    if (reading := amplitude.spectrum) is None:
        return None
    wave, km = reading.window.wave, max(hypocentral_km, 0.01)
    return moment_magnitude(seismic_moment_nm(amplitude.value, reading.plateau_hz, wave, model, depth_km, km))


def network_corner_hz(amplitudes: Iterable[Amplitude]) -> tuple[float, float] | tuple[None, None]:
    """Return the median corner frequency of the S waves and its standard error, if half the stations resolve it."""
    readings = [one.spectrum for one in amplitudes if one.spectrum and one.spectrum.window.wave == "S"]
    fits = [reading.fit for reading in readings if reading.fit]
    if not fits or 2 * sum(reading.resolves_corner for reading in readings) < len(readings):
        return None, None
    logarithms = [math.log10(fit.corner_hz) for fit in fits]
    squares = len(fits) * statistics.pvariance(logarithms) + _PRIOR_STATIONS * _PRIOR_CORNER_SCATTER**2
    variance = squares / (len(fits) - 1 + _PRIOR_STATIONS) + statistics.median(fit.corner_error for fit in fits) ** 2
    corner_hz = 10.0 ** statistics.median(logarithms)
    error_hz = corner_hz * math.log(10) * math.sqrt(variance / len(fits))
    decimals = 1 - math.floor(math.log10(error_hz))
    return round(corner_hz, decimals), round(error_hz, decimals)
