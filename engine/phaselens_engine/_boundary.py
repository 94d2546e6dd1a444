"""Plane waves at one boundary: the reflected and transmitted waves, and the motion of a free surface."""

from dataclasses import astuple, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._checks import checked_numbers
from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes import coefficients
from phaselens_engine.amplitudes.distance_curves import apparent_angle_deg
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.levels import BoundaryDepths
from phaselens_engine.earth.profile import EARTH_RADIUS_KM
from phaselens_engine.earth.shells import Shells

_WAVES = ("P", "SV", "SH")


@dataclass(frozen=True, slots=True)
class Medium:
    """A uniform elastic solid, or a fluid.

    Attributes:
        vp_km_s: The P speed.
        vs_km_s: The S speed, which is 0 in a fluid.
        density_g_cm3: The density.

    Raises:
        EngineError: The S speed is not below the P speed, or the density is not positive.

    Examples:
        >>> Medium(1.5, 0, 1.02)
        Medium(vp_km_s=1.5, vs_km_s=0, density_g_cm3=1.02)
    """

    vp_km_s: float
    vs_km_s: float
    density_g_cm3: float

    def __post_init__(self) -> None:
        vp, vs, density = checked_numbers(astuple(self), "a medium's speed or density", 0, 1e5, "")
        if not (vs < vp and density > 0):
            raise EngineError(f"a medium needs vs below vp and a density above 0, not {vp:g}, {vs:g} and {density:g}")

    def apparent_incidence_deg(self, wave: str, incidence_deg: ArrayLike) -> FloatArray:
        """Return the apparent angles of incidence in degrees at this medium's free surface.

        Args:
            wave: The arriving wave: "P", "SV" or "SH".
            incidence_deg: One true angle from the vertical, or a list.

        Raises:
            EngineError: The wave is none of the three, or an angle is not from 0 to 90°.

        Examples:
            >>> Medium(5.0, 2.9, 2.6).apparent_incidence_deg("P", [15, 45]).round(1).tolist()
            [17.3, 48.4]
        """
        true_deg = checked_numbers(incidence_deg, "an angle", 0, 90, "°")
        if _checked_wave(wave) == "P":
            return coefficients.apparent_p_incidence_deg(true_deg, self.vp_km_s, self.vs_km_s)
        surface = Boundary(None, self).coefficients(wave, true_deg)
        if surface.ground_up is None or surface.ground_radial is None:
            return true_deg
        return apparent_angle_deg("SV", np.abs(surface.ground_up), np.abs(surface.ground_radial), true_deg)

    def true_p_incidence_deg(self, apparent_deg: ArrayLike) -> FloatArray:
        """Return a P wave's true angles of incidence in degrees; NaN if no P wave gives that apparent angle.

        Args:
            apparent_deg: One angle of the free surface's motion from the vertical, or a list.

        Raises:
            EngineError: The medium is a fluid, or an angle is not from 0 to 180°.

        Examples:
            >>> Medium(5.0, 2.9, 2.6).true_p_incidence_deg(48.4).round().tolist()
            [45.0]
        """
        half = np.radians(checked_numbers(apparent_deg, "an angle", 0, 180, "°")) / 2
        if not self.vs_km_s:
            raise EngineError("the surface of a fluid moves straight up and down, whatever the incidence")
        sine = np.sin(half) * self.vp_km_s / self.vs_km_s
        return np.asarray(np.degrees(np.arcsin(np.where(sine < 1 + 1e-12, np.minimum(sine, 1), np.nan))))


@dataclass(frozen=True, slots=True, eq=False)
class Coefficients:
    """The reflection and transmission coefficients of one arriving wave, with a value for each angle.

    A wave that cannot arise is None. Signs are those of Aki & Richards. Past a critical angle the values are complex,
    for waves that vary as exp(-iωt).

    Attributes:
        angle_deg: The arriving wave's angle from the boundary's normal.
        slowness_s_per_km: The slowness along the boundary.
        reflected_p: The coefficient of reflected P.
        reflected_sv: The coefficient of reflected SV.
        reflected_sh: The coefficient of reflected SH.
        transmitted_p: The coefficient of transmitted P.
        transmitted_sv: The coefficient of transmitted SV.
        transmitted_sh: The coefficient of transmitted SH.
        ground_up: The upward displacement of a free surface, for an incident wave of unit amplitude.
        ground_radial: The radial displacement of that surface.
        ground_transverse: The transverse displacement of that surface.

    Examples:
        >>> surface = Boundary(None, Medium(5.0, 2.9, 2.6)).coefficients("P", 0)
        >>> surface.ground_up.real.round(3).tolist(), surface.transmitted_p
        ([2.0], None)
    """

    angle_deg: FloatArray
    slowness_s_per_km: FloatArray
    reflected_p: ComplexArray | None = None
    reflected_sv: ComplexArray | None = None
    reflected_sh: ComplexArray | None = None
    transmitted_p: ComplexArray | None = None
    transmitted_sv: ComplexArray | None = None
    transmitted_sh: ComplexArray | None = None
    ground_up: ComplexArray | None = None
    ground_radial: ComplexArray | None = None
    ground_transverse: ComplexArray | None = None

    def waves(self) -> dict[str, ComplexArray]:
        """Return the coefficients and ground motions that are not None, by name.

        Examples:
            >>> list(Boundary(None, Medium(5.0, 2.9, 2.6)).coefficients("SH", 30).waves())
            ['reflected_sh', 'ground_transverse']
        """
        return {f.name: values for f in fields(self)[2:] if (values := getattr(self, f.name)) is not None}


@dataclass(frozen=True, slots=True)
class Boundary:
    """A plane boundary between two media, or a free surface. `EarthModel.boundary` gives those of a model.

    Attributes:
        above: The upper medium, or None for a free surface.
        below: The lower medium.
        depth_km: The boundary's depth.
        earth_radius_km: The radius that, with the depth, converts a slowness per degree into one per km.

    Raises:
        EngineError: A side is not a `Medium`.

    Examples:
        >>> sea_floor = Boundary(above=Medium(1.5, 0, 1.02), below=Medium(5.0, 2.9, 2.6))
        >>> list(sea_floor.coefficients("P", 10).waves())
        ['reflected_p', 'transmitted_p', 'transmitted_sv']
    """

    above: Medium | None
    below: Medium
    depth_km: float = 0.0
    earth_radius_km: float = EARTH_RADIUS_KM

    def __post_init__(self) -> None:
        if not (isinstance(self.above, Medium | None) and isinstance(self.below, Medium)):
            raise EngineError("a boundary lies between two Medium objects, or between None and one")

    def coefficients(
        self,
        incident: str,
        angles_deg: ArrayLike | None = None,
        *,
        slowness_s_per_km: ArrayLike | None = None,
        slowness_s_per_deg: ArrayLike | None = None,
        from_above: bool | None = None,
        energy: bool = False,
    ) -> Coefficients:
        """Return the coefficients of every wave produced by an incident plane wave.

        Args:
            incident: The arriving wave: "P", "SV" or "SH".
            angles_deg: One angle of incidence, or a list. Give this or one of the two slownesses.
            slowness_s_per_km: The slownesses along the boundary.
            slowness_s_per_deg: The slownesses in s/deg, as in `Arrivals`.
            from_above: Whether the wave comes from above, as it does by default except at a free surface.
            energy: Whether to scale the coefficients so that their squares are fractions of the energy flux. By
                default they are ratios of displacement.

        Raises:
            EngineError: The medium does not carry the wave, or the angles or slownesses are missing or out of range.

        Examples:
            >>> moho = Boundary(above=Medium(6.5, 3.75, 2.9), below=Medium(8.0, 4.5, 3.3))
            >>> abs(moho.coefficients("P", [0, 30, 60]).reflected_p).round(3).tolist()
            [0.167, 0.125, 0.949]
        """
        incident = _checked_wave(incident)
        from_above = self.above is not None if from_above is None else from_above
        media = _as_array(self.above), _as_array(self.below)
        side = int(not from_above)
        speed = media[side][int(incident != "P")]
        if speed == 0:
            raise EngineError(
                f"the medium {'above' if from_above else 'below'} the boundary carries no {incident} wave"
            )
        angle_deg, p = self._angle_and_slowness(speed, angles_deg, slowness_s_per_km, slowness_s_per_deg)
        if incident == "SH":
            return Coefficients(angle_deg, p, **_sh_waves(media, side, p, energy))
        return Coefficients(angle_deg, p, **_psv_waves(media, side, int(incident == "SV"), p, energy))

    def _angle_and_slowness(
        self, speed: float, angles_deg: ArrayLike | None, per_km: ArrayLike | None, per_deg: ArrayLike | None
    ) -> tuple[FloatArray, FloatArray]:
        arguments = (("angle", angles_deg), ("km", per_km), ("deg", per_deg))
        given = [(kind, values) for kind, values in arguments if values is not None]
        if len(given) != 1:
            raise EngineError("give either angles or slownesses, in one unit")
        [(kind, values)] = given
        if kind == "angle":
            angle_deg = checked_numbers(values, "an angle", 0, 90, "°")
            return angle_deg, np.sin(np.radians(angle_deg)) / speed
        km = 1.0 if kind == "km" else np.radians(self.earth_radius_km - self.depth_km)
        grazing = km / speed * (1 + 1e-9)
        # A ray that comes the long way round has a negative slowness.
        slowness = np.abs(checked_numbers(values, "the slowness of this wave here", -grazing, grazing, f" s/{kind}"))
        p = np.minimum(slowness / km, 1 / speed)
        return np.degrees(np.arcsin(np.minimum(p * speed, 1))), p


def find_boundary(shells: Shells, boundary_depths: BoundaryDepths, name: str | float) -> Boundary:
    """Return the boundary of this name or near this depth, as `EarthModel.boundary` describes."""
    named = {
        "surface": 0.0,
        "moho": boundary_depths.moho_km,
        "cmb": boundary_depths.cmb_km,
        "icb": boundary_depths.icb_km,
    }
    text = str(name)
    depth_km = named.get(text.lower())
    if text.replace(".", "", 1).isdecimal():
        depth_km = 0.0 if float(text) == 0 else boundary_depths.discontinuity_near(float(text))
    if depth_km is None:
        known = [word for word, z in named.items() if z is not None] + [
            f"{z:g}" for z in boundary_depths.discontinuities_km
        ]
        raise EngineError(f"the model has no boundary {text[:40]!r}; it has {', '.join(known[:20])}")
    shell = int(shells.edges_km.searchsorted(depth_km))
    above = Medium(*shells.bottom[:, shell - 1].tolist()) if shell else None
    return Boundary(above, Medium(*shells.top[:, shell].tolist()), depth_km, shells.radius_km)


def _checked_wave(wave: str) -> str:
    if str(wave).upper() not in _WAVES:
        raise EngineError(f"the wave must be P, SV or SH, not {str(wave)[:40]!r}")
    return wave.upper()


def _as_array(medium: Medium | None) -> FloatArray:
    return coefficients.VACUUM if medium is None else np.array(astuple(medium), np.float64)


def _sh_waves(media: tuple[FloatArray, FloatArray], side: int, p: FloatArray, energy: bool) -> dict[str, ComplexArray]:
    """Return the SH fields of `Coefficients`. `side` is that of the arriving wave: 0 above, 1 below."""
    sh = coefficients.sh_coefficients(*media, p)[:, side]
    # Displacement is continuous, so the far side moves as the two waves on the near side do together.
    waves = {"reflected_sh": sh[side]}
    if media[1 - side][1]:
        waves["transmitted_sh"] = sh[1 - side] if energy else 1 + sh[side]
    if not media[0][0]:
        waves["ground_transverse"] = 1 + sh[side]
    return waves


def _psv_waves(
    media: tuple[FloatArray, FloatArray], side: int, wave: int, p: FloatArray, energy: bool
) -> dict[str, ComplexArray]:
    """Return the P-SV fields of `Coefficients`. `wave` is the arriving one: 0 for P, 1 for SV."""
    displacement = coefficients.displacement_coefficients(*media, p)
    scaled = coefficients.energy_normalised(displacement, *media, p) if energy else displacement
    leaving = scaled[:, 2 * side + wave]
    waves = {
        f"{kind}_{name}": leaving[2 * leaving_side + index]
        for kind, leaving_side in (("reflected", side), ("transmitted", 1 - side))
        for index, name in enumerate(("p", "sv"))
        if media[leaving_side][index]
    }
    if not media[0][0]:
        waves["ground_up"], waves["ground_radial"] = coefficients.free_surface_motion(displacement)[:, wave]
    return waves
