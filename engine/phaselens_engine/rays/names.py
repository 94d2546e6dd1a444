"""From a phase name to the routes that it stands for in a model."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.levels import Landmarks
from phaselens_engine.rays.aliases import takagi_murai_spellings, without_shorthand
from phaselens_engine.rays.legs import BAND_LETTERS, Band, Leg, Marker, Route

MAX_NAME_LENGTH = 60
MAX_LEGS = 24

MARKER_SPEEDS_KM_S = {"Lg": 3.5, "Rg": 3.0, "LQ": 4.4, "LR": 3.9}

_DEPTH = r"[0-9]+(?:\.[0-9]+)?"
_SPEED = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)kmps")
_TOKEN = re.compile(
    rf"(?P<letter>[PSpsKIJ])(?P<manner>diff?|[gbn*]|(?:m|{_DEPTH})n)?"
    rf"(?P<joint>[ci]|[v^]?(?:m|{_DEPTH})[+-]?)?"
)
_BRANCH = re.compile(r"(ab|bc|ac|df)$")
_REGION = {"P": 0, "S": 0, "p": 0, "s": 0, "K": 1, "I": 2, "J": 2}
_BANDS = {letter: band for band, letter in BAND_LETTERS.items()} | {"*": Band.LOWER_CRUST}


class NotInModelError(EngineError):
    """A sound name for a path that needs a boundary which the model lacks."""


class _RefusalError(Exception):
    """Why a name cannot be had; `routes_for` adds the name."""

    def __init__(self, cause: str, *, model_lacks: bool = False) -> None:
        super().__init__(cause)
        self.model_lacks = model_lacks


@dataclass(frozen=True, slots=True)
class _Joint:
    depth_km: float
    arrives_down: bool
    leaves_down: bool
    text: str = ""


def routes_for(name: str, landmarks: Landmarks) -> tuple[Route | Marker, ...]:
    try:
        if len(name) > MAX_NAME_LENGTH:
            raise _RefusalError(f"a name may have at most {MAX_NAME_LENGTH} characters")
        if name in MARKER_SPEEDS_KM_S:
            return (Marker(name, MARKER_SPEEDS_KM_S[name], both_ways=False),)
        if speed := _SPEED.fullmatch(name):
            if not 0.01 <= float(speed[1]) <= 100:
                raise _RefusalError("the speed must be from 0.01 to 100 km/s")
            return (Marker(name, float(speed[1]), both_ways=True),)
        spellings = takagi_murai_spellings(name, landmarks.discontinuities_km)
        if spellings is None:
            return tuple(_routes(without_shorthand(name), landmarks))
        if not spellings:
            raise _RefusalError("the model has too few layers", model_lacks=True)
        return tuple(route for spelling in spellings for route in _routes(spelling, landmarks))
    except _RefusalError as refusal:
        kind = NotInModelError if refusal.model_lacks else EngineError
        raise kind(f"phase {name[:MAX_NAME_LENGTH]!r}: {refusal}") from None


def _routes(name: str, landmarks: Landmarks) -> list[Route]:
    suffix = _BRANCH.search(name)
    stem, branch = (name[: suffix.start()], suffix[0]) if suffix else (name, "")
    legs = _legs(stem, landmarks)
    if any(leg.letter == "K" and leg.turns and not leg.diffracted for leg in legs):
        return _core_routes(stem, legs, branch, landmarks)
    through_inner_core = any(leg.letter == "I" for leg in legs)
    if branch and not (branch == "df" and through_inner_core):
        raise _RefusalError(f"this path has no {branch} branch")
    routes = [Route(legs, "df" if through_inner_core else "")]
    direct = len(legs) == 1 and legs[0].turns and not legs[0].diffracted and legs[0].beneath_km is None
    if direct:
        routes.append(Route((replace(legs[0], letter=legs[0].letter.lower(), leaves_down=False),)))
        if legs[0].band is None and landmarks.cmb_km is not None:
            routes.append(Route((replace(legs[0], diffracted=True),)))
    if any(leg.beneath_km or leg.band is Band.UPPERMOST_MANTLE or (direct and not leg.band) for leg in legs):
        routes += _head_wave(legs, landmarks, direct)
    return routes


def _head_wave(legs: tuple[Leg, ...], landmarks: Landmarks, direct: bool) -> list[Route]:
    """The route along the boundary itself, which has rays only where none can turn beneath it."""
    along = [
        leg.beneath_km or (landmarks.moho_km if direct or leg.band is Band.UPPERMOST_MANTLE else None) for leg in legs
    ]
    if not any(along):
        return []
    return [
        Route(tuple(replace(leg, beneath_km=z, head=True) if z else leg for leg, z in zip(legs, along, strict=True)))
    ]


def _core_routes(stem: str, legs: tuple[Leg, ...], branch: str, landmarks: Landmarks) -> list[Route]:
    """A name with a plain K covers the rays that turn in the outer core and those that go deeper."""
    if any(leg.letter in "IJ" for leg in legs):
        if branch:
            raise _RefusalError(f"this path has no {branch} branch")
        return [Route(legs)]
    beside_core = [a if b.letter == "K" else b for a, b in pairwise(legs) if (a.letter == "K") != (b.letter == "K")]
    outer = "ac" if all(leg.letter == "S" for leg in beside_core) else "ab bc"
    if branch and branch not in (*outer.split(), "df"):
        raise _RefusalError(f"its branches are {', '.join(outer.split())} and df")
    routes = [] if branch == "df" else [Route(legs, branch or outer)]
    if branch == "df" or (not branch and landmarks.icb_km is not None):
        routes.append(Route(_legs(re.sub(r"(?<!i)K(?!i)", "KIK", stem), landmarks, 3 * MAX_LEGS), "df"))
    return routes


def _legs(name: str, landmarks: Landmarks, most: int = MAX_LEGS) -> tuple[Leg, ...]:
    tokens = _tokens(name)
    if len(tokens) > most:
        raise _RefusalError(f"a path may have at most {MAX_LEGS} legs")
    if _REGION[tokens[0]["letter"]] or _REGION[tokens[-1]["letter"]] or tokens[-1]["joint"]:
        raise _RefusalError("a path starts and ends with a P or S leg")
    joints = [_joint(a["letter"], a["joint"] or "", b["letter"], landmarks) for a, b in pairwise(tokens)]
    joints.append(_Joint(0.0, arrives_down=False, leaves_down=True))
    floors = (landmarks.cmb_km, landmarks.icb_km, None)
    legs = []
    start_km, leaves_down = None, tokens[0]["letter"].isupper()
    for token, joint in zip(tokens, joints, strict=True):
        letter = token["letter"]
        floor_km = floors[_REGION[letter]] or landmarks.bottom_km
        leg = Leg(letter, start_km, joint.depth_km, leaves_down, joint.arrives_down, floor_km, joint.text)
        if letter.islower() and leaves_down:
            raise _RefusalError(f"{letter} goes up, so it cannot follow a reflection from above")
        if joint.arrives_down and not leaves_down:
            raise _RefusalError(f"a {letter} leg that is going up cannot next meet a boundary from above")
        if start_km is not None and not leg.turns and (joint.depth_km - start_km) * (leaves_down - 0.5) <= 0:
            raise _RefusalError(f"a {letter} leg cannot get from {start_km:g} km to {joint.depth_km:g} km that way")
        legs.append(_with_manner(leg, token["manner"], landmarks) if token["manner"] else leg)
        start_km, leaves_down = joint.depth_km, joint.leaves_down
    return tuple(legs)


def _tokens(name: str) -> list[re.Match[str]]:
    tokens: list[re.Match[str]] = []
    position = 0
    while position < len(name) or not tokens:
        token = _TOKEN.match(name, position)
        if token is None:
            rest = f"cannot read {name[position:]!r}" if name else "the name is empty"
            raise _RefusalError(f"{rest}; legs are P, S, p, s, K, I and J, as in pP, PcP, SKKS, PmP or P660-P")
        tokens.append(token)
        position = token.end()
    return tokens


def _joint(before: str, text: str, after: str, landmarks: Landmarks) -> _Joint:
    upper, lower = sorted((_REGION[before], _REGION[after]))
    if not text:
        if lower - upper > 1:
            raise _RefusalError(f"{before} and {after} need a K leg between them")
        if upper == lower:
            return _Joint(_top_of(upper, landmarks), arrives_down=False, leaves_down=True)
        down = _REGION[after] == lower
        return _Joint(_top_of(lower, landmarks), arrives_down=down, leaves_down=down)
    region = int(text == "i")
    if upper != region or lower != region:
        raise _RefusalError(f"{text} must stand between two {'K' if region else 'P or S'} legs")
    if text in ("c", "i"):
        return _Joint(_top_of(region + 1, landmarks), arrives_down=True, leaves_down=False, text=text)
    place = text.strip("v^+-")
    depth_km = _discontinuity(place, landmarks)
    from_below, from_above = text[0] == "^" or text[-1] == "-", text[0] == "v" or text[-1] == "+"
    if from_below and from_above:
        raise _RefusalError(f"{text} asks for both sides of the boundary")
    if from_below:
        return _Joint(depth_km, arrives_down=False, leaves_down=True, text=f"{place}-")
    # Pms and P410s go up through the boundary and convert there.
    return _Joint(depth_km, arrives_down=from_above or after.isupper(), leaves_down=False, text=place)


def _with_manner(leg: Leg, manner: str, landmarks: Landmarks) -> Leg:
    if not leg.turns or leg.letter not in ("PSK" if manner.startswith("dif") else "PS"):
        raise _RefusalError(f"{manner} cannot describe this {leg.letter} leg")
    if manner.startswith("dif"):
        _top_of(_REGION[leg.letter] + 1, landmarks)
        return replace(leg, diffracted=True)
    if manner not in _BANDS:
        return replace(leg, beneath_km=0.0 if manner == "0n" else _discontinuity(manner[:-1], landmarks))
    if _BANDS[manner] is Band.UPPERMOST_MANTLE:
        _discontinuity("m", landmarks)
    if _BANDS[manner] is Band.LOWER_CRUST and landmarks.conrad_km is None:
        raise _RefusalError("the model has no lower crust", model_lacks=True)
    return replace(leg, band=_BANDS[manner])


def _top_of(region: int, landmarks: Landmarks) -> float:
    depth_km = (0.0, landmarks.cmb_km, landmarks.icb_km)[region]
    if depth_km is None:
        raise _RefusalError(f"the model has no {('core', 'inner core')[region - 1]}", model_lacks=True)
    return depth_km


def _discontinuity(place: str, landmarks: Landmarks) -> float:
    if place == "m":
        if landmarks.moho_km is None:
            raise _RefusalError("the model has no Moho", model_lacks=True)
        return landmarks.moho_km
    known = [z for z in landmarks.discontinuities_km if z < (landmarks.cmb_km or landmarks.bottom_km)]
    nearest = landmarks.discontinuity_near(float(place))
    if nearest is None or nearest not in known:
        listed = ", ".join(f"{z:g}" for z in known[:12]) + " km" if known else "none"
        raise _RefusalError(
            f"the model has no discontinuity at {place} km (above the core: {listed})", model_lacks=True
        )
    return nearest
