"""The vocabulary of ray paths: a phase is one or more routes, and a route is a sequence of legs."""

from dataclasses import dataclass
from enum import IntEnum

from phaselens_engine.caching import cached_property


class Band(IntEnum):
    """Where a leg bottoms, which IASPEI names mark with a letter."""

    DEEP = 0
    UPPER_CRUST = 1
    LOWER_CRUST = 2
    UPPERMOST_MANTLE = 3
    OFF_THE_MOHO = 4


BAND_LETTERS = {Band.UPPER_CRUST: "g", Band.LOWER_CRUST: "b", Band.UPPERMOST_MANTLE: "n"}


@dataclass(frozen=True)
class Leg:
    """A stretch of one wave type between two reflections or conversions."""

    letter: str
    """P, S, K, I or J; p or s for a leg that is known to go up."""
    start_km: float | None
    """None is the source."""
    end_km: float
    leaves_down: bool
    arrives_down: bool
    floor_km: float
    """The bottom of the leg's region: mantle, outer core or inner core."""
    joint: str = ""
    """What the name says between this leg and the next, such as c or 660-."""
    band: Band | None = None
    """Only rays that bottom there."""
    beneath_km: float | None = None
    """Only rays that turn in the layer beneath this depth."""
    diffracted: bool = False
    """Runs along the floor."""
    head: bool = False
    """Runs along the underside of the discontinuity at `beneath_km`."""

    @cached_property
    def wave(self) -> int:
        return int(self.letter in "SsJ")

    @cached_property
    def turns(self) -> bool:
        return self.leaves_down and not self.arrives_down


@dataclass(frozen=True)
class Route:
    legs: tuple[Leg, ...]
    branch: str = ""
    """Of a ray that turns in the core: ab, bc, ac or df; or "ab bc" for both sides of the caustic."""

    @cached_property
    def _hash(self) -> int:
        return hash((self.legs, self.branch))

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True, slots=True)
class Marker:
    """A wave that runs along the surface at one speed."""

    name: str
    speed_km_s: float
    both_ways: bool
