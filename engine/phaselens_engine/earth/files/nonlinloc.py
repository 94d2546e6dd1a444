"""A reader for NonLinLoc's LAYER statements, which give a layer's top, and each property there with its gradient."""

import math
import re

from phaselens_engine.earth.files.nodes import ProfileNode, checked_profile
from phaselens_engine.earth.files.text import ModelFileRow
from phaselens_engine.earth.profile import VelocityProfile

_LAYER = re.compile(r"(?m)^LAYER[ \t]+[-0-9.]")
_VP_VS_RATIO = re.compile(r"(?m)^LOCMETH(?:[ \t]+\S+){5}[ \t]+([12]\.[0-9]+)")
_LAST_GRADIENT_KM = 50.0
"""How far down the deepest layer's gradient is followed. In NonLinLoc it ends with the grid."""


def is_nonlinloc_model(text: str) -> bool:
    """Tell whether the text has a LAYER statement."""
    return _LAYER.search(text) is not None


def read_model(text: str, file: str) -> VelocityProfile:
    """Read the layers. A Vp/Vs in LOCMETH overrules their S speeds, as it does in NonLinLoc."""
    numbered = enumerate(text.splitlines(), start=1)
    rows = [ModelFileRow(file, number, tuple(line.split())) for number, line in numbered if _LAYER.match(line)]
    ratio = float(match[1]) if (match := _VP_VS_RATIO.search(text)) else None
    tops_km = [row.number(1, "depth") for row in rows]
    has_last_gradient = rows[-1].number(3, "the gradient of vp") != 0
    bottoms_km = [*tops_km[1:], tops_km[-1] + _LAST_GRADIENT_KM * has_last_gradient]
    nodes: list[ProfileNode] = []
    for row, top_km, bottom_km in zip(rows, tops_km, bottoms_km, strict=True):
        for depth_km in dict.fromkeys((top_km, bottom_km)):
            below_km = depth_km - top_km
            vp = row.number(2, "vp") + below_km * row.number(3, "the gradient of vp")
            vs = vp / ratio if ratio else row.number(4, "vs") + below_km * row.number(5, "the gradient of vs")
            is_a_repeat = nodes and nodes[-1].depth_km == depth_km and math.dist(nodes[-1].values[:2], (vp, vs)) < 1e-3
            if not is_a_repeat:
                nodes.append(ProfileNode(row, depth_km, (vp, vs, math.nan, math.nan, math.nan)))
    return checked_profile(nodes, layered=False)
