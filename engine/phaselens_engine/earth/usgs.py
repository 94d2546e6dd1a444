"""The layered models of HYPO71 and Hypoinverse: a P speed and the depth of its top on each line, and no S speeds."""

import math
import re

from phaselens_engine.earth.nodes import Node, profile_from
from phaselens_engine.earth.profile import Profile
from phaselens_engine.earth.text import Row

_USUAL_RATIO = 1.73
_DECIMAL = r"[0-9]*\.[0-9]*"
# Hypoinverse's two fields of five columns may touch.
_LAYER = re.compile(rf" *([0-9]\.[0-9]*?) *((?<= )-?{_DECIMAL}|(?<=\.[0-9]{{2}})[0-9]{{2}}\.[0-9]*|(?<= )[0-9]+) *")


def _layers(text: str) -> list[tuple[int, str, str]]:
    """The first run of lines whose speeds start from depth 0 and whose depths increase."""
    layers: list[tuple[int, str, str]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        match = _LAYER.fullmatch(line.rstrip("\x1a"))
        depth_km = float(match[2]) if match and match[2].strip("-.") else math.nan
        if match and float(match[1]) > 0.3 and (depth_km > float(layers[-1][2]) if layers else depth_km == 0):
            layers.append((number, match[1], match[2]))
        elif layers:
            break
    return layers


def is_usgs_model(text: str) -> bool:
    return len(_layers(text)) > 1


def read_model(text: str, file: str) -> Profile:
    """A HYPO71 deck has Vp/Vs on the control line after the layers; Hypoinverse takes it from a command."""
    layers = _layers(text)
    control = next((line for line in text.splitlines()[layers[-1][0] :] if line.strip()), "")[15:20].strip()
    stated = float(control) if re.fullmatch(r"[12]\.[0-9]+", control) else None
    ratio, nodes = stated or _USUAL_RATIO, []
    for number, *cells in layers:
        row = Row(file, number, tuple(cells))
        vp = row.number(0, "vp")
        nodes.append(Node(row, row.number(1, "depth"), (vp, vp / ratio, math.nan, math.nan, math.nan)))
    profile = profile_from(nodes, layered=True)
    return profile if stated else profile.noting(f"{file} has no S speeds, so Vp/Vs is taken as {_USUAL_RATIO}.")
