"""A set of rays as a record shows them: their branches, and how each moves the ground."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine.amplitudes.coefficients import VACUUM, displacement_coefficients, ground_motion
from phaselens_engine.amplitudes.signed import Terms, unit_size
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.motion.envelopes import Pulse
from phaselens_engine.motion.scattering import DIFFUSE_SHARES, Trains, guided_spreading_per_km, trains
from phaselens_engine.motion.surface_waves import can_be

_MEAN_SQUARE_RADIATION = (4 / 15, 1 / 5)
"""Of a double couple's P, and of each of its SV and SH."""


@dataclass(frozen=True, eq=False)
class RayMotion:
    phases: Sequence[str]
    """The names that were asked for."""
    rays: Arrivals

    @property
    def has_mechanism(self) -> bool:
        return self.rays._radiation is not None

    @property
    def path_sign(self) -> FloatArray:
        """-1 for a ray whose P or SV motion is turned over by the boundaries that it meets."""
        return self.rays._workspace.sizer.sizes(self.rays._rays).sign

    @cached_property
    def _terms(self) -> Terms:
        return self.rays._workspace.signed.terms(self.rays._rays)

    @cached_property
    def _distance_km(self) -> FloatArray:
        return self.rays._rays.arc_rad * self.rays._rays.tables.model.shells.radius_km

    @cached_property
    def is_possible(self) -> BoolArray:
        """False for the marker of a surface wave that this source cannot send so far, so near, or along this path."""
        tables = self.rays._rays.tables
        in_reach = can_be(self.rays.phase, self._distance_km, tables.depth_km, tables.model.landmarks.moho_km)
        return in_reach & ~self.is_blocked(in_reach & (self.rays.phase == "Lg"))

    def is_blocked(self, is_guided: BoolArray) -> BoolArray:
        """Return which of the rays that the crust guides meet an ocean. None does unless the paths are known."""
        return np.zeros_like(is_guided)

    @cached_property
    def is_lg(self) -> BoolArray:
        return np.asarray((self.rays.phase == "Lg") & self.is_possible)

    @cached_property
    def has_size(self) -> BoolArray:
        return np.asarray((np.bincount(self._terms.row, minlength=len(self.rays)) > 0) | self.is_lg)

    @cached_property
    def group(self) -> IntArray:
        """P or SV, for each ray's motion in the vertical plane."""
        return self.rays._rays.source_wave

    @cached_property
    def radiation(self) -> FloatArray:
        """Of the motion in the vertical plane and of SH; all 1 with no mechanism."""
        return np.ones((2, len(self.rays))) if self.rays._radiation is None else np.nan_to_num(self.rays._radiation)

    def has_sh(self, row: int) -> bool:
        return all(
            course.leg.letter in "Ss" for course in self.rays._rays.curves[self.rays._rays.curve_index[row]].courses
        )

    def surface_motion(self, row: int) -> ComplexArray:
        """The direction of motion alone, which a head wave or a diffracted wave has too. NaN for a marker."""
        rays = self.rays._rays
        if not rays.curves[rays.curve_index[row]].courses:
            return np.full(3, np.nan, np.complex128)
        shells = rays.tables.model.shells
        ground = ground_motion(
            displacement_coefficients(VACUUM, shells.top[:, 0], np.array(rays.p[row] / shells.radius_km))
        )
        up, radial = ground[:, int(not self.arrives_as_p[row])]
        return np.array([up, radial * rays.heading[row], 2 * self.has_sh(row)])

    @cached_property
    def arrives_as_p(self) -> BoolArray:
        return np.asarray(self.rays._rays.station_wave == 0)

    @cached_property
    def _labels(self) -> list[str]:
        """Unless asked for by name, PnPn is just PP and SPn just SP: their many branches would crowd the picture."""
        names = self.rays._rays.names.tolist()
        plain = [re.sub("m[PS]|(?<=[PS])[gbn]", "", name) for name in names]
        return [
            short if short in self.phases and name not in self.phases and len(short.lstrip("ps")) > 1 else name
            for name, short in zip(names, plain, strict=True)
        ]

    def name(self, row: int) -> str:
        return self._labels[int(self.rays._rays.name_index[row])]

    @cached_property
    def branch(self) -> IntArray:
        """A number for each name and way round the Earth."""
        rays, numbers = self.rays._rays, np.array([self._labels.index(label) for label in self._labels], np.intp)
        return np.asarray(numbers[rays.name_index] * 64 + (rays.arc_rad / np.pi).astype(np.intp))

    @cached_property
    def leader(self) -> IntArray:
        """For each ray, the row of the earliest ray of its branch at its site."""
        key = self.branch * (self.rays.distance_index.max(initial=0) + 1) + self.rays.distance_index
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return first[inverse]

    def motion(self, frequency_hz: float) -> ComplexArray:
        """Up, away from the source and to its right, shape (3, ray); 0 for a marker. In m s for each N m."""
        terms, motion = self._terms, np.zeros((3, len(self.rays)), np.complex128)
        np.add.at(motion.T, terms.row, (terms.motion * np.exp(terms.log_loss(np.array([frequency_hz])))).T)
        return np.asarray(motion * self.radiation[[0, 0, 1]])

    def sizes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Amplitudes by group, shape (3, ray), along a direction (up, radial, transverse) or one for each ray."""
        up, radial, transverse = self.motion(frequency_hz)
        in_plane = np.abs(along[0] * up + along[1] * radial)
        sizes = np.stack([in_plane * (self.group == 0), in_plane * (self.group == 1), np.abs(along[2] * transverse)])
        return np.where(self.is_lg, self.diffuse_sizes(frequency_hz, along), sizes) if self.is_lg.any() else sizes

    def diffuse_sizes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Like `sizes`, for waves that scattering has left no direction. They blur the source's nodes too."""
        terms = self._terms
        power = (terms.free_field * np.exp(terms.log_loss(np.array([frequency_hz])).real)) ** 2
        by_ray = np.array([np.bincount(terms.row, part, len(self.rays)) for part in power])
        energy = (by_ray * self._blurred_radiation).sum(axis=0) + self._guided_energy(frequency_hz)
        # A free surface doubles the motion.
        shares = 4 * energy * DIFFUSE_SHARES[(~self.arrives_as_p).astype(np.intp)].T * np.reshape(along, (3, -1)) ** 2
        # After S, what is on T counts as SH and the rest as SV.
        across = shares[2] * ((self.group == 1) & ~self.arrives_as_p)
        rest = shares.sum(axis=0) - across
        return np.sqrt(np.maximum([rest * (self.group == 0), rest * (self.group == 1), across], 0))

    @property
    def _blurred_radiation(self) -> FloatArray:
        """Its square, half way to the mean over all directions."""
        if not self.has_mechanism:
            return self.radiation
        mean = np.where(self.group == 0, _MEAN_SQUARE_RADIATION[0], _MEAN_SQUARE_RADIATION[1])
        return np.asarray((self.radiation**2 + mean) / 2)

    def _guided_energy(self, frequency_hz: float) -> FloatArray:
        """Of Lg, and of the P waves that follow the first of Pg's kind in the same way."""
        rays, energy = self.rays._rays, np.zeros(len(self.rays))
        is_crustal_p = np.isin(self.rays.phase, ("Pg", "Pb", "PmP"))
        crustal_p = np.flatnonzero(is_crustal_p & ~self.is_blocked(is_crustal_p))
        first_p = crustal_p[np.unique(rays.distance_index[crustal_p], return_index=True)[1]]
        for wave, rows in enumerate((first_p, np.flatnonzero(self.is_lg))):
            spreading = guided_spreading_per_km(self._distance_km[rows], rays.time_s[rows], frequency_hz)
            radiated = (1 + wave) * (_MEAN_SQUARE_RADIATION[wave] if self.has_mechanism else 1)
            energy[rows] = radiated * (spreading * unit_size(rays.tables, wave)) ** 2
        return energy

    def trains(self, frequency_hz: float, pulse: Pulse) -> Trains:
        names = self.rays._rays.names.tolist()
        in_crust = np.array([re.search("[PSL][gb]$|m[PS]$", name) is not None for name in names], bool)
        return trains(self.rays.time_s, in_crust[self.rays._rays.name_index], self.is_lg, frequency_hz, pulse)
