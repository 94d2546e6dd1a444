"""The parts of a ray path: a phase is one or more routes, and a route is a sequence of legs."""

from dataclasses import dataclass
from enum import IntEnum

from phaselens_engine.caching import cached_property


class TurningRegion(IntEnum):
    """The depth range in which a leg bottoms, which IASPEI names mark with a letter, as in Pg, Pb and Pn."""

    DEEP = 0
    UPPER_CRUST = 1
    LOWER_CRUST = 2
    UPPERMOST_MANTLE = 3
    MOHO_REFLECTION = 4


REGION_LETTERS = {TurningRegion.UPPER_CRUST: "g", TurningRegion.LOWER_CRUST: "b", TurningRegion.UPPERMOST_MANTLE: "n"}


@dataclass(frozen=True)
class Leg:
    """A stretch of one wave type between two reflections or conversions."""

    letter: str
    """The leg's letter: P, S, K, I or J; or p or s for a leg that is known to go up."""
    start_km: float | None
    """The depth at which it starts, or None for the source."""
    end_km: float
    leaves_down: bool
    arrives_down: bool
    floor_km: float
    """The bottom of the major layer that it is in: the mantle, the outer core or the inner core."""
    junction: str = ""
    """The symbol between this leg and the next in the name, such as c or 660-."""
    region: TurningRegion | None = None
    """The region in which its rays must bottom, if the name says so."""
    beneath_km: float | None = None
    """The top of the layer in which its rays must turn, if the name says so."""
    diffracted: bool = False
    """Whether it is diffracted along the boundary at `floor_km`."""
    is_head_wave: bool = False
    """Whether it is a head wave, along the underside of the discontinuity at `beneath_km`."""

    @cached_property
    def wave(self) -> int:
        """Return 0 for a P wave and 1 for an S wave."""
        return int(self.letter in "SsJ")

    @cached_property
    def turns(self) -> bool:
        """Tell whether the leg goes down and comes up again."""
        return self.leaves_down and not self.arrives_down


@dataclass(frozen=True)
class Route:
    """One sequence of legs by which a phase can travel from the source to the surface."""

    legs: tuple[Leg, ...]
    branch: str = ""
    """The branch of a ray that turns in the core: ab, bc, ac or df; or "ab bc" for both sides of the caustic."""

    @cached_property
    def _hash(self) -> int:
        return hash((self.legs, self.branch))

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True, slots=True)
class ConstantSpeedPhase:
    """A phase that runs along the surface at one speed, such as Lg or "3kmps", and has no ray."""

    name: str
    speed_km_s: float
    both_ways: bool
    """Whether it also arrives the long way round the Earth."""


@dataclass(frozen=True, slots=True)
class SurfaceWavePart:
    """One straight part of the travel-time curve of a surface wave's onset, numbered from the source."""

    name: str
    number: int


AnyRoute = Route | ConstantSpeedPhase | SurfaceWavePart
