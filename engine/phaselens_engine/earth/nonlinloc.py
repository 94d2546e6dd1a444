"""The LAYER statements of a NonLinLoc control file: the depth of a top, and each property there with its gradient."""

import math
import re

from phaselens_engine.earth.nodes import Node, profile_from
from phaselens_engine.earth.profile import Profile
from phaselens_engine.earth.text import Row

_LAYER = re.compile(r"(?m)^LAYER[ \t]+[-0-9.]")
_RATIO = re.compile(r"(?m)^LOCMETH(?:[ \t]+\S+){5}[ \t]+([12]\.[0-9]+)")
_LAST_GRADIENT_KM = 50.0
"""How far down the deepest layer's gradient is followed. In NonLinLoc it ends with the grid."""


def is_nonlinloc_model(text: str) -> bool:
    return _LAYER.search(text) is not None


def read_model(text: str, file: str) -> Profile:
    """Read the layers. A Vp/Vs in LOCMETH overrules their S speeds, as it does in NonLinLoc."""
    numbered = enumerate(text.splitlines(), start=1)
    rows = [Row(file, number, tuple(line.split())) for number, line in numbered if _LAYER.match(line)]
    ratio = float(stated[1]) if (stated := _RATIO.search(text)) else None
    tops_km = [row.number(1, "depth") for row in rows]
    has_last_gradient = rows[-1].number(3, "the gradient of vp") != 0
    bottoms_km = [*tops_km[1:], tops_km[-1] + _LAST_GRADIENT_KM * has_last_gradient]
    nodes: list[Node] = []
    for row, top_km, bottom_km in zip(rows, tops_km, bottoms_km, strict=True):
        for depth_km in dict.fromkeys((top_km, bottom_km)):
            below_km = depth_km - top_km
            vp = row.number(2, "vp") + below_km * row.number(3, "the gradient of vp")
            vs = vp / ratio if ratio else row.number(4, "vs") + below_km * row.number(5, "the gradient of vs")
            is_a_repeat = nodes and nodes[-1].depth_km == depth_km and math.dist(nodes[-1].values[:2], (vp, vs)) < 1e-3
            if not is_a_repeat:
                nodes.append(Node(row, depth_km, (vp, vs, math.nan, math.nan, math.nan)))
    return profile_from(nodes, layered=False)
