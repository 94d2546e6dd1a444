"""A set of rays as a record shows them: their branches, and how each moves the ground."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes.coefficients import VACUUM, displacement_coefficients, ground_motion
from phaselens_engine.amplitudes.sizes import Sizes, attenuation
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray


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
        return self._sizes.sign

    @property
    def tstar_s(self) -> FloatArray:
        return self._sizes.tstar_s

    @property
    def _sizes(self) -> Sizes:
        if self.rays._sizes is None:
            raise EngineError("these rays were found without their amplitudes")
        return self.rays._sizes

    @cached_property
    def group(self) -> IntArray:
        """P or SV, for each ray's motion in the vertical plane."""
        return self.rays._rays.source_wave

    @cached_property
    def radiation(self) -> FloatArray:
        """Of the motion in the vertical plane and of SH; all 1 with no mechanism."""
        return np.ones((2, len(self.rays))) if self.rays._radiation is None else self.rays._radiation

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
        """Up, away from the source and to its right, shape (3, ray); NaN where there is no ray amplitude."""
        sizes, heading = self._sizes, self.rays._rays.heading
        motion = sizes.motion * (self.radiation[[0, 0, 1]] * attenuation(sizes.tstar_s, frequency_hz))
        motion[1:] *= heading
        return motion

    def sizes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Amplitudes by group, shape (3, ray), along a direction (up, radial, transverse) or one for each ray."""
        up, radial, transverse = np.nan_to_num(self.motion(frequency_hz))
        in_plane = np.abs(along[0] * up + along[1] * radial)
        return np.stack([in_plane * (self.group == 0), in_plane * (self.group == 1), np.abs(along[2] * transverse)])
