"""The strain at depth in a layered half-space under plane-wave loads on its surface.

By reciprocity, that is the motion of the surface for a moment tensor at that depth, so one solution serves all depths.

Waves vary as exp(iωt + ikx), and z is down. The displacement is (iV, W, U), and the traction on a horizontal plane is
(iS, T, P). With p and s the sums of the up- and downgoing P and SV amplitudes, and p' and s' their derivatives by z:

    V = kp + s'     P = 2μkV - ρω²p
    U = p' + ks     S = 2μkU - ρω²s

Reflection matrices are built from the bottom up (Kennett 1983), so only decaying exponentials occur. Every array ends
in axes for wavenumber and frequency. One for P and SV begins with axes for the wave and for the incident wave or load.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.wavenumber.layers import LayerStack

_IDENTITY = np.eye(2)[:, :, None, None]


class Strains(NamedTuple):
    """The strains at one depth. The first three have a first axis for a vertical and a horizontal load."""

    along: ComplexArray
    """kV, which is minus the horizontal extension."""
    vertical: ComplexArray
    """dU/dz."""
    shear: ComplexArray
    """S/μ."""
    sh_along: ComplexArray
    """kW, for a transverse load."""
    sh_shear: ComplexArray
    """T/μ."""


class _Amplitudes(NamedTuple):
    """The amplitudes of the downgoing waves at the top of a layer, and of the upgoing ones at its bottom."""

    down: ComplexArray
    up: ComplexArray
    sh_down: ComplexArray
    sh_up: ComplexArray


class SurfaceLoadSolution:
    """The waves in each layer, for some wavenumbers and frequencies.

    Args:
        stack: The layers.
        wavenumber: The wavenumbers per km, in rising order.
        angular_frequency: The complex frequencies.
        counts: For each layer, the number of wavenumbers that reach it. It must not rise with depth.
        last_layer: The deepest layer in which `strains` will be wanted.
    """

    def __init__(
        self,
        stack: LayerStack,
        wavenumber: FloatArray,
        angular_frequency: ComplexArray,
        counts: Sequence[int],
        last_layer: int,
    ) -> None:
        self._tops_km, self._counts = stack.tops_km, counts
        self._k = np.repeat(wavenumber[:, None].astype(complex), len(angular_frequency), axis=1)
        speeds, density = stack.speeds_km_s(angular_frequency), stack.properties[DENSITY][:, None]
        self._rigidity, self._inertia = density * speeds[1] ** 2, density * angular_frequency**2
        self._density, self._s_squares = density[:, 0], (angular_frequency / speeds[1]) ** 2
        squares = self._k**2
        self._vertical = [
            np.sqrt(squares[:count] - ((angular_frequency / speeds[:, layer]) ** 2)[:, None])
            for layer, count in enumerate(counts)
        ]
        self._amplitudes = self._solve(last_layer)

    def _solve(self, last_layer: int) -> list[_Amplitudes]:
        # The reflections at the top of the layer beneath, first of all those of the half-space, which are none.
        deepest, steps = self._vertical[-1], []
        reflection, sh_reflection = np.zeros((2, *deepest.shape), complex), np.zeros_like(deepest[1])
        for layer in reversed(range(len(self._counts) - 1)):
            count, vertical = self._counts[layer + 1], self._vertical[layer]
            phase = np.exp(vertical[:, :count] * (self._tops_km[layer] - self._tops_km[layer + 1]))
            psv, sh = self._cross_psv(layer, reflection), self._cross_sh(layer, sh_reflection)
            if layer <= last_layer:
                steps.append((phase, psv, sh))
            reflection, sh_reflection = np.zeros((2, *vertical.shape), complex), np.zeros_like(vertical[1])
            reflection[:, :, :count] = phase[:, None] * psv[0] * phase
            sh_reflection[:count] = phase[1] ** 2 * sh[0]

        down, sh_down = self._under_surface_loads(reflection, sh_reflection)
        amplitudes = []
        for phase, (reflected, transmitted), (sh_reflected, sh_transmitted) in reversed(steps):
            count = phase.shape[1]
            arriving, sh_arriving = phase[:, None] * down[:, :, :count], phase[1] * sh_down[:count]
            amplitudes.append(_Amplitudes(down, _product(reflected, arriving), sh_down, sh_reflected * sh_arriving))
            down, sh_down = _product(transmitted, arriving), sh_transmitted * sh_arriving
        return [*amplitudes, _Amplitudes(down, down[:, :, :0], sh_down, sh_down[:0])]

    def _motion(self, layer: int, reflection: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Return (p, s) and (V, U) at the top of a layer, for unit downgoing waves and their reflections."""
        sums, k = reflection + _IDENTITY, self._k[: self._counts[layer]]
        derivatives = (reflection - _IDENTITY) * self._vertical[layer][:, None]
        return sums, k * sums + derivatives[::-1]

    def _cross_psv(self, layer: int, below: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Return the reflection and the transmission matrix of a layer's bottom, given the reflection beneath it."""
        count, (sums, motion) = self._counts[layer + 1], self._motion(layer + 1, below)
        k = self._k[:count]
        contrast = k * (2 * (self._rigidity[layer] - self._rigidity[layer + 1]) / self._inertia[layer])
        sums *= self._density[layer + 1] / self._density[layer]
        sums += contrast * motion
        differences = (motion - k * sums)[::-1] * (1 / self._vertical[layer][:, None, :count])
        transmission = _inverse(sums - differences, 2.0)
        return _product(sums, transmission) - _IDENTITY, transmission

    def _cross_sh(self, layer: int, below: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        impedance = self._rigidity[layer] * self._vertical[layer][1, : len(below)]
        impedance_below = self._rigidity[layer + 1] * self._vertical[layer + 1][1]
        transmission = 2 * impedance / (impedance * (1 + below) + impedance_below * (1 - below))
        return transmission * (1 + below) - 1, transmission

    def _under_surface_loads(self, reflection: ComplexArray, sh: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Return the downgoing waves at the surface, for tractions P, S and T of -1."""
        sums, motion = self._motion(0, reflection)
        traction = 2 * self._rigidity[0] * self._k[: self._counts[0]] * motion - self._inertia[0] * sums
        return _inverse(traction, -1.0), 1 / (self._rigidity[0] * self._vertical[0][1] * (1 - sh))

    def strains(self, layer: int, depth_km: float, count: int) -> Strains:
        """Return the strains at a depth in a layer, for the first `count` wavenumbers."""
        waves, vertical, k = self._amplitudes[layer], self._vertical[layer][:, :count], self._k[:count]
        phase = np.exp(vertical * (self._tops_km[layer] - depth_km))
        sums, sh_sum = phase[:, None] * waves.down[:, :, :count], phase[1] * waves.sh_down[:count]
        differences, sh_difference = -sums, -sh_sum
        if reflected := min(count, len(waves.sh_up)):
            phase = np.exp(vertical[:, :reflected] * (depth_km - self._tops_km[layer + 1]))
            up, sh_up = phase[:, None] * waves.up[:, :, :reflected], phase[1] * waves.sh_up[:reflected]
            sums[:, :, :reflected] += up
            differences[:, :, :reflected] += up
            sh_sum[:reflected] += sh_up
            sh_difference[:reflected] += sh_up
        squares, (p, s), (dp, k_ds) = k * k, sums, differences * np.array([vertical[0], k * vertical[1]])[:, None]
        return Strains(
            squares * p + k_ds,
            vertical[0] ** 2 * p + k_ds,
            2 * k * dp + (2 * squares - self._s_squares[layer]) * s,
            k * sh_sum,
            vertical[1] * sh_difference,
        )


def _product(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    product = left[:, :1] * right[0]
    product += left[:, 1:] * right[1]
    return np.asarray(product)


def _inverse(matrix: ComplexArray, factor: float) -> ComplexArray:
    """Return the inverses of 2 by 2 matrices, times a factor."""
    (a, b), (c, d) = matrix
    scale, inverse = factor / (a * d - b * c), np.array([[d, -b], [-c, a]])
    inverse *= scale
    return inverse
