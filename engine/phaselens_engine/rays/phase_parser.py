"""The parsing of a phase name into the routes that it stands for in a model."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.levels import BoundaryDepths
from phaselens_engine.rays.aliases import expand_shorthand, takagi_murai_spellings
from phaselens_engine.rays.legs import (
    REGION_LETTERS,
    AnyRoute,
    ConstantSpeedPhase,
    Leg,
    Route,
    SurfaceWavePart,
    TurningRegion,
)
from phaselens_engine.rays.surface_wave_onsets import SURFACE_WAVES, part_count

MAX_NAME_LENGTH = 60
MAX_LEGS = 24

_LG_KM_S = 3.5

_DEPTH = r"[0-9]+(?:\.[0-9]+)?"
_SPEED = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)kmps")
_TOKEN = re.compile(
    rf"(?P<letter>[PSpsKIJ])(?P<manner>diff?|[gbn*]|(?:m|{_DEPTH})n)?"
    rf"(?P<joint>[ci]|[v^]?(?:m|{_DEPTH})[+-]?)?"
)
_BRANCH = re.compile(r"(ab|bc|ac|df)$")
_MAJOR_LAYER = {"P": 0, "S": 0, "p": 0, "s": 0, "K": 1, "I": 2, "J": 2}
"""The major layer of each leg's letter: 0 for the mantle, 1 for the outer core and 2 for the inner core."""
_REGION_OF_LETTER = {letter: region for region, letter in REGION_LETTERS.items()} | {"*": TurningRegion.LOWER_CRUST}


class NotInModelError(EngineError):
    """A valid phase name whose path needs a boundary that the model lacks."""


class _PhaseNameError(Exception):
    """The reason why a name cannot be used, to which `parse_phase` adds the name."""

    def __init__(self, cause: str, *, model_lacks: bool = False) -> None:
        super().__init__(cause)
        self.model_lacks = model_lacks


@dataclass(frozen=True, slots=True)
class _Junction:
    """The reflection or transmission between two legs."""

    depth_km: float
    arrives_down: bool
    leaves_down: bool
    text: str = ""


def parse_phase(name: str, boundary_depths: BoundaryDepths) -> tuple[AnyRoute, ...]:
    """Return the routes of a phase, and raise EngineError if its name is not valid in this model."""
    try:
        if len(name) > MAX_NAME_LENGTH:
            raise _PhaseNameError(f"a name may have at most {MAX_NAME_LENGTH} characters")
        if name in SURFACE_WAVES:
            return tuple(SurfaceWavePart(name, number) for number in range(part_count(name)))
        if name == "Lg":
            return (ConstantSpeedPhase(name, _LG_KM_S, both_ways=False),)
        if speed := _SPEED.fullmatch(name):
            if not 0.01 <= float(speed[1]) <= 100:
                raise _PhaseNameError("the speed must be from 0.01 to 100 km/s")
            return (ConstantSpeedPhase(name, float(speed[1]), both_ways=True),)
        spellings = takagi_murai_spellings(name, boundary_depths.discontinuities_km)
        if spellings is None:
            return tuple(_parse_routes(expand_shorthand(name), boundary_depths))
        if not spellings:
            raise _PhaseNameError("the model has too few layers", model_lacks=True)
        return tuple(route for spelling in spellings for route in _parse_routes(spelling, boundary_depths))
    except _PhaseNameError as error:
        kind = NotInModelError if error.model_lacks else EngineError
        raise kind(f"phase {name[:MAX_NAME_LENGTH]!r}: {error}") from None


def _parse_routes(name: str, boundary_depths: BoundaryDepths) -> list[Route]:
    branch_match = _BRANCH.search(name)
    stem, branch = (name[: branch_match.start()], branch_match[0]) if branch_match else (name, "")
    legs = _parse_legs(stem, boundary_depths)
    if any(leg.letter == "K" and leg.turns and not leg.diffracted for leg in legs):
        return _core_routes(stem, legs, branch, boundary_depths)
    through_inner_core = any(leg.letter == "I" for leg in legs)
    if branch and not (branch == "df" and through_inner_core):
        raise _PhaseNameError(f"this path has no {branch} branch")
    routes = [Route(legs, "df" if through_inner_core else "")]
    is_direct = len(legs) == 1 and legs[0].turns and not legs[0].diffracted and legs[0].beneath_km is None
    if is_direct:
        routes.append(Route((replace(legs[0], letter=legs[0].letter.lower(), leaves_down=False),)))
        if legs[0].region is None and boundary_depths.cmb_km is not None:
            routes.append(Route((replace(legs[0], diffracted=True),)))
    if any(
        leg.beneath_km or leg.region is TurningRegion.UPPERMOST_MANTLE or (is_direct and not leg.region) for leg in legs
    ):
        routes += _head_wave_routes(legs, boundary_depths, is_direct)
    return routes


def _head_wave_routes(legs: tuple[Leg, ...], boundary_depths: BoundaryDepths, is_direct: bool) -> list[Route]:
    """Return the route along the boundary itself, which has rays only where none can turn beneath it."""
    boundaries_km = [
        leg.beneath_km
        or (boundary_depths.moho_km if is_direct or leg.region is TurningRegion.UPPERMOST_MANTLE else None)
        for leg in legs
    ]
    if not any(boundaries_km):
        return []
    return [
        Route(
            tuple(
                replace(leg, beneath_km=z, is_head_wave=True) if z else leg
                for leg, z in zip(legs, boundaries_km, strict=True)
            )
        )
    ]


def _core_routes(stem: str, legs: tuple[Leg, ...], branch: str, boundary_depths: BoundaryDepths) -> list[Route]:
    """Return the routes of a name with a plain K: the rays that turn in the outer core, and those that go deeper."""
    if any(leg.letter in "IJ" for leg in legs):
        if branch:
            raise _PhaseNameError(f"this path has no {branch} branch")
        return [Route(legs)]
    beside_core = [a if b.letter == "K" else b for a, b in pairwise(legs) if (a.letter == "K") != (b.letter == "K")]
    outer = "ac" if all(leg.letter == "S" for leg in beside_core) else "ab bc"
    if branch and branch not in (*outer.split(), "df"):
        raise _PhaseNameError(f"its branches are {', '.join(outer.split())} and df")
    routes = [] if branch == "df" else [Route(legs, branch or outer)]
    if branch == "df" or (not branch and boundary_depths.icb_km is not None):
        routes.append(Route(_parse_legs(re.sub(r"(?<!i)K(?!i)", "KIK", stem), boundary_depths, 3 * MAX_LEGS), "df"))
    return routes


def _parse_legs(name: str, boundary_depths: BoundaryDepths, max_legs: int = MAX_LEGS) -> tuple[Leg, ...]:
    tokens = _tokenise(name)
    if len(tokens) > max_legs:
        raise _PhaseNameError(f"a path may have at most {MAX_LEGS} legs")
    if _MAJOR_LAYER[tokens[0]["letter"]] or _MAJOR_LAYER[tokens[-1]["letter"]] or tokens[-1]["joint"]:
        raise _PhaseNameError("a path starts and ends with a P or S leg")
    junctions = [
        _parse_junction(a["letter"], a["joint"] or "", b["letter"], boundary_depths) for a, b in pairwise(tokens)
    ]
    junctions.append(_Junction(0.0, arrives_down=False, leaves_down=True))
    floors = (boundary_depths.cmb_km, boundary_depths.icb_km, None)
    legs = []
    start_km, leaves_down = None, tokens[0]["letter"].isupper()
    for token, junction in zip(tokens, junctions, strict=True):
        letter = token["letter"]
        floor_km = floors[_MAJOR_LAYER[letter]] or boundary_depths.bottom_km
        leg = Leg(letter, start_km, junction.depth_km, leaves_down, junction.arrives_down, floor_km, junction.text)
        if letter.islower() and leaves_down:
            raise _PhaseNameError(f"{letter} goes up, so it cannot follow a reflection from above")
        if junction.arrives_down and not leaves_down:
            raise _PhaseNameError(f"a {letter} leg that is going up cannot next meet a boundary from above")
        if start_km is not None and not leg.turns and (junction.depth_km - start_km) * (1 if leaves_down else -1) <= 0:
            raise _PhaseNameError(
                f"a {letter} leg cannot get from {start_km:g} km to {junction.depth_km:g} km that way"
            )
        legs.append(_with_suffix(leg, token["manner"], boundary_depths) if token["manner"] else leg)
        start_km, leaves_down = junction.depth_km, junction.leaves_down
    return tuple(legs)


def _tokenise(name: str) -> list[re.Match[str]]:
    tokens: list[re.Match[str]] = []
    position = 0
    while position < len(name) or not tokens:
        token = _TOKEN.match(name, position)
        if token is None:
            rest = f"cannot read {name[position:]!r}" if name else "the name is empty"
            raise _PhaseNameError(f"{rest}; legs are P, S, p, s, K, I and J, as in pP, PcP, SKKS, PmP or P660-P")
        tokens.append(token)
        position = token.end()
    return tokens


def _parse_junction(before: str, text: str, after: str, boundary_depths: BoundaryDepths) -> _Junction:
    upper, lower = sorted((_MAJOR_LAYER[before], _MAJOR_LAYER[after]))
    if not text:
        if lower - upper > 1:
            raise _PhaseNameError(f"{before} and {after} need a K leg between them")
        if upper == lower:
            return _Junction(_top_of(upper, boundary_depths), arrives_down=False, leaves_down=True)
        down = _MAJOR_LAYER[after] == lower
        return _Junction(_top_of(lower, boundary_depths), arrives_down=down, leaves_down=down)
    major_layer = int(text == "i")
    if upper != major_layer or lower != major_layer:
        raise _PhaseNameError(f"{text} must stand between two {'K' if major_layer else 'P or S'} legs")
    if text in ("c", "i"):
        return _Junction(_top_of(major_layer + 1, boundary_depths), arrives_down=True, leaves_down=False, text=text)
    boundary = text.strip("v^+-")
    depth_km = _discontinuity(boundary, boundary_depths)
    from_below, from_above = text[0] == "^" or text[-1] == "-", text[0] == "v" or text[-1] == "+"
    if from_below and from_above:
        raise _PhaseNameError(f"{text} asks for both sides of the boundary")
    if from_below:
        return _Junction(depth_km, arrives_down=False, leaves_down=True, text=f"{boundary}-")
    # Pms and P410s go up through the boundary and convert there.
    return _Junction(depth_km, arrives_down=from_above or after.isupper(), leaves_down=False, text=boundary)


def _with_suffix(leg: Leg, suffix: str, boundary_depths: BoundaryDepths) -> Leg:
    """Return the leg as a suffix such as g, n or dif restricts it."""
    if not leg.turns or leg.letter not in ("PSK" if suffix.startswith("dif") else "PS"):
        raise _PhaseNameError(f"{suffix} cannot describe this {leg.letter} leg")
    if suffix.startswith("dif"):
        _top_of(_MAJOR_LAYER[leg.letter] + 1, boundary_depths)
        return replace(leg, diffracted=True)
    if suffix not in _REGION_OF_LETTER:
        return replace(leg, beneath_km=0.0 if suffix == "0n" else _discontinuity(suffix[:-1], boundary_depths))
    if _REGION_OF_LETTER[suffix] is TurningRegion.UPPERMOST_MANTLE:
        _discontinuity("m", boundary_depths)
    if _REGION_OF_LETTER[suffix] is TurningRegion.LOWER_CRUST and boundary_depths.conrad_km is None:
        raise _PhaseNameError("the model has no lower crust", model_lacks=True)
    return replace(leg, region=_REGION_OF_LETTER[suffix])


def _top_of(major_layer: int, boundary_depths: BoundaryDepths) -> float:
    depth_km = (0.0, boundary_depths.cmb_km, boundary_depths.icb_km)[major_layer]
    if depth_km is None:
        raise _PhaseNameError(f"the model has no {('core', 'inner core')[major_layer - 1]}", model_lacks=True)
    return depth_km


def _discontinuity(boundary: str, boundary_depths: BoundaryDepths) -> float:
    """Return the depth of the discontinuity that a name gives as "m" or as a number."""
    if boundary == "m":
        if boundary_depths.moho_km is None:
            raise _PhaseNameError("the model has no Moho", model_lacks=True)
        return boundary_depths.moho_km
    known = [z for z in boundary_depths.discontinuities_km if z < (boundary_depths.cmb_km or boundary_depths.bottom_km)]
    nearest = boundary_depths.discontinuity_near(float(boundary))
    if nearest is None or nearest not in known:
        listed = ", ".join(f"{z:g}" for z in known[:12]) + " km" if known else "none"
        raise _PhaseNameError(
            f"the model has no discontinuity at {boundary} km (above the core: {listed})", model_lacks=True
        )
    return nearest
