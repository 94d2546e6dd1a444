"""Plane waves at one boundary: every wave that an arriving one gives rise to, and how it moves the ground."""

from dataclasses import astuple, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._checks import numbers_within
from phaselens_engine._errors import EngineError
from phaselens_engine.amplitudes import coefficients
from phaselens_engine.amplitudes.distance_curves import apparent_angle_deg
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.levels import Landmarks
from phaselens_engine.earth.profile import EARTH_RADIUS_KM
from phaselens_engine.earth.shells import Shells

_WAVES = ("P", "SV", "SH")


@dataclass(frozen=True, slots=True)
class Medium:
    """An elastic solid, or a fluid if `vs_km_s` is 0."""

    vp_km_s: float
    vs_km_s: float
    density_g_cm3: float

    def __post_init__(self) -> None:
        vp, vs, density = numbers_within(astuple(self), "a medium's speed or density", 0, 1e5, "")
        if not (vs < vp and density > 0):
            raise EngineError(f"a medium needs vs below vp and a density above 0, not {vp:g}, {vs:g} and {density:g}")

    def apparent_incidence_deg(self, wave: str, incidence_deg: ArrayLike) -> FloatArray:
        """The angle that one would infer from the motion of this medium's free surface, for "P", "SV" or "SH"."""
        true_deg = numbers_within(incidence_deg, "an angle", 0, 90, "°")
        if _checked_wave(wave) == "P":
            return coefficients.apparent_p_incidence_deg(true_deg, self.vp_km_s, self.vs_km_s)
        found = Boundary(None, self).coefficients(wave, true_deg)
        if found.ground_up is None or found.ground_radial is None:
            return true_deg
        return apparent_angle_deg("SV", np.abs(found.ground_up), np.abs(found.ground_radial), true_deg)

    def true_p_incidence_deg(self, apparent_deg: ArrayLike) -> FloatArray:
        """From the angle at which a P wave moves the free surface; NaN where no P wave moves it so flatly."""
        half = np.radians(numbers_within(apparent_deg, "an angle", 0, 180, "°")) / 2
        if not self.vs_km_s:
            raise EngineError("the surface of a fluid moves straight up and down, whatever the incidence")
        sine = np.sin(half) * self.vp_km_s / self.vs_km_s
        return np.asarray(np.degrees(np.arcsin(np.where(sine < 1 + 1e-12, np.minimum(sine, 1), np.nan))))


@dataclass(frozen=True, slots=True, eq=False)
class Coefficients:
    """One value for each angle; None for a wave that cannot arise there.

    Signs are those of Aki & Richards. Past a critical angle the values are complex, for waves that vary as exp(-iωt).
    """

    angle_deg: FloatArray
    """Of the arriving wave, from the boundary's normal."""
    slowness_s_per_km: FloatArray
    """Along the boundary."""
    reflected_p: ComplexArray | None = None
    reflected_sv: ComplexArray | None = None
    reflected_sh: ComplexArray | None = None
    transmitted_p: ComplexArray | None = None
    transmitted_sv: ComplexArray | None = None
    transmitted_sh: ComplexArray | None = None
    ground_up: ComplexArray | None = None
    """The displacement of a free surface, for an arriving wave of unit displacement."""
    ground_radial: ComplexArray | None = None
    ground_transverse: ComplexArray | None = None

    def waves(self) -> dict[str, ComplexArray]:
        """Those that are not None, by name."""
        return {f.name: values for f in fields(self)[2:] if (values := getattr(self, f.name)) is not None}


@dataclass(frozen=True, slots=True)
class Boundary:
    """Two media in contact, or with nothing `above`, a free surface. `EarthModel.boundary` gives those of a model."""

    above: Medium | None
    below: Medium
    depth_km: float = 0.0
    earth_radius_km: float = EARTH_RADIUS_KM
    """With the depth, this turns a ray's slowness per degree into one per km."""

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
        """For a "P", "SV" or "SH" wave, which comes from above unless this is a free surface.

        They are ratios of displacement, or with `energy`, scaled so that their squares are shares of the energy flux.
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
        ways = (("angle", angles_deg), ("km", per_km), ("deg", per_deg))
        given = [(kind, values) for kind, values in ways if values is not None]
        if len(given) != 1:
            raise EngineError("give either angles or slownesses, in one unit")
        [(kind, values)] = given
        if kind == "angle":
            angle_deg = numbers_within(values, "an angle", 0, 90, "°")
            return angle_deg, np.sin(np.radians(angle_deg)) / speed
        km = 1.0 if kind == "km" else np.radians(self.earth_radius_km - self.depth_km)
        grazing = km / speed * (1 + 1e-9)
        # A ray that comes the long way round has a negative slowness.
        slowness = np.abs(numbers_within(values, "the slowness of this wave here", -grazing, grazing, f" s/{kind}"))
        p = np.minimum(slowness / km, 1 / speed)
        return np.degrees(np.arcsin(np.minimum(p * speed, 1))), p


def boundary_in(shells: Shells, landmarks: Landmarks, name: str | float) -> Boundary:
    named = {"surface": 0.0, "moho": landmarks.moho_km, "cmb": landmarks.cmb_km, "icb": landmarks.icb_km}
    text = str(name)
    depth_km = named.get(text.lower())
    if text.replace(".", "", 1).isdecimal():
        depth_km = 0.0 if float(text) == 0 else landmarks.discontinuity_near(float(text))
    if depth_km is None:
        known = [word for word, z in named.items() if z is not None] + [f"{z:g}" for z in landmarks.discontinuities_km]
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
    """`side` is that of the arriving wave: 0 above, 1 below."""
    sh = coefficients.sh_coefficients(*media, p)[:, side]
    # Displacement is continuous, so the far side moves as the two waves on the near side do together.
    found = {"reflected_sh": sh[side]}
    if media[1 - side][1]:
        found["transmitted_sh"] = sh[1 - side] if energy else 1 + sh[side]
    if not media[0][0]:
        found["ground_transverse"] = 1 + sh[side]
    return found


def _psv_waves(
    media: tuple[FloatArray, FloatArray], side: int, wave: int, p: FloatArray, energy: bool
) -> dict[str, ComplexArray]:
    displacement = coefficients.displacement_coefficients(*media, p)
    scaled = coefficients.energy_normalised(displacement, *media, p) if energy else displacement
    leaving = scaled[:, 2 * side + wave]
    found = {
        f"{way}_{name}": leaving[2 * at + index]
        for way, at in (("reflected", side), ("transmitted", 1 - side))
        for index, name in enumerate(("p", "sv"))
        if media[at][index]
    }
    if not media[0][0]:
        found["ground_up"], found["ground_radial"] = coefficients.ground_motion(displacement)[:, wave]
    return found
