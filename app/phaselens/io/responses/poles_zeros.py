"""The analogue part of a response, and the frequency bands in which it is flat."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray

DISPLACEMENT, VELOCITY, ACCELERATION = 0, 1, 2
"""The order of a ground motion: how many times displacement is differentiated to give it."""

_SEISMIC_BAND_HZ = (0.02, 100.0)
_NARROWEST_PASSBAND = 3.0
"""The least ratio of a passband's upper corner to its lower one."""
_HIGHEST_NATURAL_HZ = 16.0
"""Seismometers and geophones resonate below this frequency, and accelerometers above it."""
_LOWEST_CORNER_HZ = 1e-6
"""Some files write a root at the origin as a very small number."""


@dataclass(frozen=True, slots=True)
class SensorPassband:
    """A band between two corner frequencies, in which a response is proportional to one ground motion."""

    low_hz: float
    high_hz: float
    order: int
    gain: float
    """The output per SI unit of that ground motion. It is never negative."""
    poles_below: int

    @property
    def width(self) -> float:
        """Return the ratio of the upper to the lower frequency of the part that lies within the seismic band."""
        return min(self.high_hz, _SEISMIC_BAND_HZ[1]) / max(self.low_hz, _SEISMIC_BAND_HZ[0])

    @property
    def is_above_resonance(self) -> bool:
        """Tell whether the band begins at a seismometer's pair of poles, perhaps with one high-pass pole."""
        return self.poles_below in (2, 3) and self.low_hz < _HIGHEST_NATURAL_HZ

    @property
    def is_below_resonance(self) -> bool:
        """Tell whether the band runs from 0 Hz up to a corner as high as an accelerometer's."""
        return not self.poles_below and self.high_hz > _HIGHEST_NATURAL_HZ


@dataclass(frozen=True, slots=True)
class PolesZeros:
    """The transfer function constant * prod(s - zero) / prod(s - pole), with its roots in rad/s."""

    zeros: tuple[complex, ...] = ()
    poles: tuple[complex, ...] = ()
    constant: float = 1.0

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        s = 2j * np.pi * np.asarray(frequency_hz)[..., None]
        return np.asarray(self.constant * (s - self.zeros).prod(axis=-1) / (s - self.poles).prod(axis=-1))

    def __mul__(self, other: "PolesZeros") -> "PolesZeros":
        return PolesZeros(self.zeros + other.zeros, self.poles + other.poles, self.constant * other.constant)

    def amplitude(self, frequency_hz: float, order: int = 0) -> float:
        """Return the amplitude per unit of the ground motion of that order, or 0 if it is not finite."""
        s = 2j * math.pi * frequency_hz
        numerator = math.prod(abs(s - zero) for zero in self.zeros)
        denominator = math.prod(abs(s - pole) for pole in self.poles) * abs(s) ** order
        amplitude = abs(self.constant) * numerator / denominator if denominator else 0.0
        return amplitude if math.isfinite(amplitude) else 0.0

    def scaled(self, factor: float) -> "PolesZeros":
        """Return the function multiplied by a factor."""
        return replace(self, constant=self.constant * factor)

    def differentiated(self, times: int) -> "PolesZeros":
        """Return the function with that many more zeros at the origin, or fewer if `times` is negative."""
        others = tuple(zero for zero in self.zeros if zero)
        at_origin = len(self.zeros) - len(others) + times
        return PolesZeros((0j,) * at_origin + others, (0j,) * -at_origin + self.poles, self.constant)

    def with_roots_scaled(self, factor: float) -> "PolesZeros":
        """Return the same curve at `factor` times the frequency. A factor of 2π converts roots in Hz to rad/s."""
        return PolesZeros(
            tuple(zero * factor for zero in self.zeros),
            tuple(pole * factor for pole in self.poles),
            self.constant * factor ** (len(self.poles) - len(self.zeros)),
        )

    def with_conjugate_pairs(self) -> "PolesZeros":
        """Return the function with each complex root that is listed twice, and has no conjugate, made a pair."""
        return PolesZeros(_paired(self.zeros), _paired(self.poles), self.constant)

    def passband(self, order: int | None = None) -> SensorPassband:
        """Return the band in which the sensor works.

        That is the widest band of the given order, if there is one. Otherwise it is the widest band above a
        seismometer's resonance, or else the widest of all.
        """
        band = _passband(self.zeros, self.poles, order)
        return replace(band, gain=band.gain * abs(self.constant))


def _paired(roots: tuple[complex, ...]) -> tuple[complex, ...]:
    return tuple(
        root.conjugate() if root.conjugate() not in roots and roots[:index].count(root) % 2 else root
        for index, root in enumerate(roots)
    )


@lru_cache(maxsize=256)
def _passband(zeros: tuple[complex, ...], poles: tuple[complex, ...], order: int | None) -> SensorPassband:
    """Return the passband for a constant of 1. Most of a network's channels share their roots."""
    corners_hz = {abs(root) / math.tau for root in zeros + poles}
    edges_hz = [_LOWEST_CORNER_HZ, *sorted(hz for hz in corners_hz if hz > _LOWEST_CORNER_HZ), math.inf]

    def rank(band: SensorPassband) -> tuple[bool, bool, float]:
        is_wide = band.width >= _NARROWEST_PASSBAND
        # Below its resonance, a seismometer that lacks a zero would pass for a sensor of another order.
        is_plausible = band.poles_below > 0 or band.is_below_resonance
        return is_wide and is_plausible and band.order == order, is_wide and band.is_above_resonance, band.width

    return max((_asymptote(zeros, poles, low_hz, high_hz) for low_hz, high_hz in pairwise(edges_hz)), key=rank)


def _asymptote(zeros: tuple[complex, ...], poles: tuple[complex, ...], low_hz: float, high_hz: float) -> SensorPassband:
    zeros_above = [abs(zero) for zero in zeros if abs(zero) / math.tau > low_hz]
    poles_above = [abs(pole) for pole in poles if abs(pole) / math.tau > low_hz]
    poles_below = len(poles) - len(poles_above)
    order = len(zeros) - len(zeros_above) - poles_below
    return SensorPassband(low_hz, high_hz, order, math.prod(zeros_above) / math.prod(poles_above), poles_below)


def flat_response(gain: float, order: int) -> PolesZeros:
    """Return the displacement response of an ideal sensor, whose output is `gain` per SI unit of that order."""
    return PolesZeros((0j,) * order, (), gain)
