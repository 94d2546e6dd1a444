"""The ground motion of a set of rays: their branches, amplitudes, polarisations and scattered codas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine.amplitudes.coefficients import VACUUM, displacement_coefficients, free_surface_motion
from phaselens_engine.amplitudes.spectral_terms import SpectralTerms, reference_amplitude
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.motion.envelopes import PulseEnvelope
from phaselens_engine.motion.scattering import (
    SCATTERED_ENERGY_FRACTIONS,
    WaveTrains,
    guided_spreading_per_km,
    scattered_wave_trains,
)
from phaselens_engine.motion.surface_waves import can_exist

_MEAN_SQUARE_RADIATION = (4 / 15, 1 / 5)
"""The mean square radiation coefficient of a double couple's P, and of each of its SV and SH."""


@dataclass(frozen=True, eq=False)
class RayMotion:
    """A set of rays, with the branch of each and the way in which it moves the ground."""

    phases: Sequence[str]
    """The names that were asked for."""
    rays: Arrivals

    @property
    def has_mechanism(self) -> bool:
        """Tell whether the rays were traced for a focal mechanism."""
        return self.rays._radiation is not None

    @property
    def path_sign(self) -> FloatArray:
        """Return -1 for each ray whose P or SV motion is reversed by the boundaries that it meets, and else 1."""
        return self.rays._workspace.amplitude_calculator.amplitudes(self.rays._rays).sign

    @cached_property
    def _terms(self) -> SpectralTerms:
        return self.rays._workspace.term_calculator.terms(self.rays._rays)

    @cached_property
    def _distance_km(self) -> FloatArray:
        return self.rays._rays.arc_rad * self.rays._rays.tables.model.shells.radius_km

    @cached_property
    def is_possible(self) -> BoolArray:
        """Return whether each ray can exist; a surface wave may not, at this depth and distance or on this path."""
        tables = self.rays._rays.tables
        in_reach = can_exist(self.rays.phase, self._distance_km, tables.depth_km, tables.model.boundary_depths.moho_km)
        return in_reach & ~self.is_blocked(in_reach & (self.rays.phase == "Lg"))

    def is_blocked(self, is_guided: BoolArray) -> BoolArray:
        """Return which of the crustal guided waves meet an ocean. None does, unless a subclass knows the paths."""
        return np.zeros_like(is_guided)

    @cached_property
    def is_lg(self) -> BoolArray:
        """Return whether each ray is an Lg wave that can exist."""
        return np.asarray((self.rays.phase == "Lg") & self.is_possible)

    @cached_property
    def has_amplitude(self) -> BoolArray:
        """Return whether each ray has a predicted amplitude."""
        return np.asarray((np.bincount(self._terms.row, minlength=len(self.rays)) > 0) | self.is_lg)

    @cached_property
    def source_wave(self) -> IntArray:
        """Return the wave as which each ray leaves the source in the vertical plane: 0 for P and 1 for SV."""
        return self.rays._rays.source_wave

    @cached_property
    def radiation(self) -> FloatArray:
        """Return the radiation coefficients of the P-SV motion and of SH, shape (2, ray); 1 with no mechanism."""
        return np.ones((2, len(self.rays))) if self.rays._radiation is None else np.nan_to_num(self.rays._radiation)

    def has_sh(self, row: int) -> bool:
        """Tell whether a ray is S all the way, and so carries SH."""
        return all(
            placed.leg.letter in "Ss" for placed in self.rays._rays.curves[self.rays._rays.curve_index[row]].placed_legs
        )

    def surface_motion(self, row: int) -> ComplexArray:
        """Return the direction (up, radial, transverse) in which a ray moves the ground.

        Head waves and diffracted waves have one too. It is NaN for a constant-speed phase.
        """
        rays = self.rays._rays
        if not rays.curves[rays.curve_index[row]].placed_legs:
            return np.full(3, np.nan, np.complex128)
        shells = rays.tables.model.shells
        ground = free_surface_motion(
            displacement_coefficients(VACUUM, shells.top[:, 0], np.array(rays.p[row] / shells.radius_km))
        )
        up, radial = ground[:, int(not self.arrives_as_p[row])]
        return np.array([up, radial * rays.direction_sign[row], 2 * self.has_sh(row)])

    @cached_property
    def arrives_as_p(self) -> BoolArray:
        """Return whether each ray's last leg is a P wave."""
        return np.asarray(self.rays._rays.station_wave == 0)

    @cached_property
    def _labels(self) -> list[str]:
        """Return each branch's label. Unless asked for, PnPn is just PP, as such branches would crowd the picture."""
        names = self.rays._rays.names.tolist()
        plain = [re.sub("m[PS]|(?<=[PS])[gbn]", "", name) for name in names]
        return [
            short if short in self.phases and name not in self.phases and len(short.lstrip("ps")) > 1 else name
            for name, short in zip(names, plain, strict=True)
        ]

    def name(self, row: int) -> str:
        """Return the label of a ray's branch."""
        return self._labels[int(self.rays._rays.name_index[row])]

    @cached_property
    def branch(self) -> IntArray:
        """Return a number for each ray, which those of one label and one way round the Earth share."""
        rays, numbers = self.rays._rays, np.array([self._labels.index(label) for label in self._labels], np.intp)
        return np.asarray(numbers[rays.name_index] * 64 + (rays.arc_rad / np.pi).astype(np.intp))

    @cached_property
    def first_row_of_branch(self) -> IntArray:
        """Return, for each ray, the row of the earliest ray of its branch at its station."""
        key = self.branch * (self.rays.distance_index.max(initial=0) + 1) + self.rays.distance_index
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return first[inverse]

    def motion(self, frequency_hz: float) -> ComplexArray:
        """Return the motion up, away from the source and to its right, shape (3, ray), in m s for each N m.

        It is 0 for a constant-speed phase.
        """
        terms, motion = self._terms, np.zeros((3, len(self.rays)), np.complex128)
        np.add.at(motion.T, terms.row, (terms.motion * np.exp(terms.log_attenuation(np.array([frequency_hz])))).T)
        return np.asarray(motion * self.radiation[[0, 0, 1]])

    def amplitudes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Return the P, SV and SH amplitudes of each ray along a direction, shape (3, ray).

        `along` is one vector (up, radial, transverse), or one for each ray.
        """
        up, radial, transverse = self.motion(frequency_hz)
        in_plane = np.abs(along[0] * up + along[1] * radial)
        sizes = np.stack(
            [in_plane * (self.source_wave == 0), in_plane * (self.source_wave == 1), np.abs(along[2] * transverse)]
        )
        return (
            np.where(self.is_lg, self.scattered_amplitudes(frequency_hz, along), sizes) if self.is_lg.any() else sizes
        )

    def scattered_amplitudes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Return `amplitudes` for scattered waves, which have no polarisation and blurred nodes."""
        terms = self._terms
        power = (terms.free_field * np.exp(terms.log_attenuation(np.array([frequency_hz])).real)) ** 2
        by_ray = np.array([np.bincount(terms.row, part, len(self.rays)) for part in power])
        energy = (by_ray * self._blurred_radiation).sum(axis=0) + self._guided_energy(frequency_hz)
        # A free surface doubles the motion.
        component_energy = (
            4
            * energy
            * SCATTERED_ENERGY_FRACTIONS[(~self.arrives_as_p).astype(np.intp)].T
            * np.reshape(along, (3, -1)) ** 2
        )
        # After S, what is on T counts as SH and the rest as SV.
        transverse = component_energy[2] * ((self.source_wave == 1) & ~self.arrives_as_p)
        rest = component_energy.sum(axis=0) - transverse
        return np.sqrt(np.maximum([rest * (self.source_wave == 0), rest * (self.source_wave == 1), transverse], 0))

    @property
    def _blurred_radiation(self) -> FloatArray:
        """Return the squared radiation coefficients, moved half way to their mean over all directions."""
        if not self.has_mechanism:
            return self.radiation
        mean = np.where(self.source_wave == 0, _MEAN_SQUARE_RADIATION[0], _MEAN_SQUARE_RADIATION[1])
        return np.asarray((self.radiation**2 + mean) / 2)

    def _guided_energy(self, frequency_hz: float) -> FloatArray:
        """Return the energy of Lg, and of the guided P waves that likewise follow the first of Pg, Pb and PmP."""
        rays, energy = self.rays._rays, np.zeros(len(self.rays))
        is_crustal_p = np.isin(self.rays.phase, ("Pg", "Pb", "PmP"))
        crustal_p = np.flatnonzero(is_crustal_p & ~self.is_blocked(is_crustal_p))
        first_p = crustal_p[np.unique(rays.distance_index[crustal_p], return_index=True)[1]]
        for wave, rows in enumerate((first_p, np.flatnonzero(self.is_lg))):
            spreading = guided_spreading_per_km(self._distance_km[rows], rays.time_s[rows], frequency_hz)
            radiated = (1 + wave) * (_MEAN_SQUARE_RADIATION[wave] if self.has_mechanism else 1)
            energy[rows] = radiated * (spreading * reference_amplitude(rays.tables, wave)) ** 2
        return energy

    def wave_trains(self, frequency_hz: float, pulse: PulseEnvelope) -> WaveTrains:
        """Return the scattered wave train that follows each ray at this frequency."""
        names = self.rays._rays.names.tolist()
        in_crust = np.array([re.search("[PSL][gb]$|m[PS]$", name) is not None for name in names], bool)
        return scattered_wave_trains(
            self.rays.time_s, in_crust[self.rays._rays.name_index], self.is_lg, frequency_hz, pulse
        )
