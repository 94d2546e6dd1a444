"""The onsets of the surface waves LR, LQ and Rg, from the group velocities of the model's fundamental modes."""

from collections.abc import Callable

import numpy as np

from phaselens_engine.arrays import FloatArray

_LONG_KM = 30 * 1.5 ** np.arange(7)
SURFACE_WAVES = {"LR": ("Rayleigh", _LONG_KM), "LQ": ("Love", _LONG_KM), "Rg": ("Rayleigh", np.array([3.0]))}
"""The mode and the wavelengths of each. Those of LR and LQ are of periods from about 10 to 80 s, and Rg's is of 1 s."""
_FASTEST_ONSET_KM_S = 8.0
_CYCLES_TO_FORM = 3
"""The distance, in wavelengths, from which a wave is a part of the train."""


def onset_curve(name: str, group_velocity: Callable[[str, float], float], half_round_km: float) -> FloatArray:
    """Return the distances and the times at the ends of the straight parts of a wave's onset, shape (2, end).

    A train begins with its fastest part. Near the source only the short waves have formed, which are the slow ones.
    """
    wave, wavelengths_km = SURFACE_WAVES[name]
    fastest_km_s = np.maximum.accumulate([group_velocity(wave, km) for km in wavelengths_km.tolist()])
    distances_km = np.array([0, *(_CYCLES_TO_FORM * wavelengths_km), half_round_km])
    times_s = distances_km / [fastest_km_s[0], *fastest_km_s, fastest_km_s[-1]]
    least_s = distances_km / _FASTEST_ONSET_KM_S
    # Over thick sediments the speed rises so fast that a farther onset would come first.
    return np.array([distances_km, np.minimum.accumulate((times_s - least_s)[::-1])[::-1] + least_s])


def part_count(name: str) -> int:
    """Return the number of straight parts in a wave's `onset_curve`."""
    return len(SURFACE_WAVES[name][1]) + 1
