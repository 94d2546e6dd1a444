"""Delay-time tables, built once for a model (Kennett & Engdahl 1991, Appendix C).

A table holds the arc X(p) and the time T(p) = τ(p) + p X(p) from the surface down to every shell edge, on one
grid of ray parameters. Any leg of any ray is the difference of two rows.
"""

from functools import cache, partial

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.levels import critical_slownesses, find_boundary_depths, level_edges
from phaselens_engine.earth.profile import VelocityProfile
from phaselens_engine.earth.shells import ShellLaw, cut_into_shells
from phaselens_engine.wavenumber.modes import mode_of_wavelength

ARC, TIME, TSTAR = range(3)

_MAX_ARC_STEP_RAD = np.radians(0.4)
_BLOCK = 128
_COSINES = 0.7 * 1.6 ** -np.arange(20.0)


class SlownessGrid:
    """The ray parameters at which the tables are sampled, in s/rad and in rising order.

    A ray with p exactly equal to η at a level may graze it or just get through, and the two can land far
    apart. So each such critical p appears twice, and `comparison_p`, a hair lower for the first of the two, stands in
    for p wherever it is compared with η.
    """

    def __init__(self, p: FloatArray, comparison_p: FloatArray) -> None:
        self.p = p
        self.comparison_p = comparison_p

    @classmethod
    def with_critical(cls, critical: FloatArray, others: FloatArray) -> "SlownessGrid":
        """Return the grid with each `critical` ray parameter twice, and the `others` once."""
        plain = np.concatenate([critical, others])
        comparison_p, first = np.unique(np.concatenate([np.nextafter(critical, 0), plain]), return_index=True)
        return cls(np.concatenate([critical, plain])[first], comparison_p)


class ModelTables:
    """The shells, levels, slowness grid and running sums of one model, for a source at any depth."""

    def __init__(self, profile: VelocityProfile) -> None:
        self.mode = cache(partial(mode_of_wavelength, profile))
        """The period and the group velocity of the fundamental "Rayleigh" or "Love" mode of a wavelength in km."""
        self.boundary_depths = find_boundary_depths(profile)
        self.shells = cut_into_shells(profile, (self.boundary_depths.lid_km,) if self.boundary_depths.lid_km else ())
        self.level_edges = level_edges(self.shells, self.boundary_depths)
        law, edges = self.shells.law, self.level_edges
        self.eta = np.stack([law.eta_top[:, edges[:-1]], law.eta_bottom[:, edges[1:] - 1]], axis=-1).reshape(2, -1)
        """For each wave, η at the top and the bottom of each zone in turn."""
        self.grid = self._choose_grid()
        self.sums = running_sums(self.shells.law, self.grid.p)
        """The arc, time and t* from the surface down, shape (wave, quantity, shell edge, ray parameter)."""

    def _choose_grid(self) -> SlownessGrid:
        critical = critical_slownesses(self.shells, self.level_edges)
        # Just below a critical p, distance goes as the cosine of the ray's angle there or as its reciprocal.
        cosines = _COSINES if self.shells.flat else _COSINES[:13]
        graded = critical[:, None] * np.sqrt(1 - cosines**2)
        graded = graded[graded > np.append(0, critical[:-1])[:, None]]
        even = np.concatenate([np.arange(0, 100, 2.5), 100 * 1.025 ** np.arange(300)])
        others = np.concatenate([graded, even[even < critical[-1]]])
        if not self.shells.flat:
            others = self._refine(np.union1d(others, critical))
        return SlownessGrid.with_critical(critical, others)

    def _refine(self, p: FloatArray) -> FloatArray:
        """Return more ray parameters wherever the arc down to some level takes a long step."""
        arc = running_sums(self.shells.law, p)[:, ARC][:, self.level_edges]
        step = np.abs(np.diff(np.minimum(arc, np.pi), axis=-1)).max(axis=(0, 1))
        count = np.clip(np.ceil(step / _MAX_ARC_STEP_RAD), 1, 16).astype(int)
        interval = np.repeat(np.arange(len(count)), count)
        fraction = (np.arange(len(interval)) - (np.cumsum(count) - count)[interval]) / count[interval]
        return np.asarray(p[interval] + fraction * np.diff(p)[interval])


def running_sums(law: ShellLaw, p: FloatArray) -> FloatArray:
    """Return the arc, time and t* from the surface to each shell edge, for ray parameters in rising order."""
    sums = np.empty((2, 3, law.alpha.shape[1] + 1, len(p)))
    sums[:, :, 0] = 0
    # In blocks that fit the processor's cache, each down to the deepest shell that any of its rays can be in.
    for start in range(0, len(p), _BLOCK):
        columns = np.s_[start : start + _BLOCK]
        count = law.count_reached(p[start])
        np.cumsum(law.top(count).integrals(p[columns]), axis=2, out=sums[:, :, 1 : count + 1, columns])
        sums[:, :, count + 1 :, columns] = sums[:, :, count, None, columns]
    return sums
