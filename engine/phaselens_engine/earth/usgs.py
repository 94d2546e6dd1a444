"""The layered models of HYPO71 and Hypoinverse: a P speed and the depth of its top on each line, and no S speeds."""

import math
import re

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.nodes import Node, profile_from
from phaselens_engine.earth.profile import Profile
from phaselens_engine.earth.text import Row

_USUAL_RATIO = 1.73
_NUMBER = re.compile(r"-?[0-9]+\.?[0-9]*|-?\.[0-9]+")
_SLOWEST_DEEP_P_KM_S = 5.0


def _layer(line: str) -> tuple[str, str] | None:
    """Two words, or two fields of five or seven columns that touch. Only a remark in letters may follow."""
    words = line.split()
    splits = [(*words[:2], " ".join(words[2:]))] if len(words) > 1 else []
    splits += [(line[:width].strip(), line[width : 2 * width].strip(), line[2 * width :].strip()) for width in (5, 7)]
    for speed, depth, rest in splits:
        is_numbers = "." in speed and _NUMBER.fullmatch(speed) and _NUMBER.fullmatch(depth)
        if is_numbers and not re.match("[-+.0-9]", rest) and 0.3 < float(speed) < 15:
            return speed, depth
    return None


def _layers(text: str) -> list[tuple[int, str, str]]:
    """The first run of lines whose depths start at the surface and increase."""
    layers: list[tuple[int, str, str]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        layer = _layer(line)
        if layer and (float(layer[1]) > float(layers[-1][2]) if layers else float(layer[1]) <= 0):
            layers.append((number, *layer))
        elif layers:
            break
    return layers


def is_usgs_model(text: str) -> bool:
    return len(_layers(text)) > 1


def read_model(text: str, file: str) -> Profile:
    """A HYPO71 deck has Vp/Vs on the control line after the layers; Hypoinverse takes it from a command."""
    layers = _layers(text)
    lines, (last, deepest_speed, deepest_km) = text.splitlines(), layers[-1]
    if re.search(r"(?i)\bvs\b", lines[0]) or (float(deepest_km) >= 15 and float(deepest_speed) < _SLOWEST_DEEP_P_KM_S):
        raise EngineError(
            f"{file}: these look like S speeds; give the file of P speeds, or a table of depth, vp and vs"
        )
    if re.match(r" *[0-9]+\.[0-9]", "".join(lines[last : last + 1])):
        raise Row(file, last + 1, ()).error("a layer needs a speed, and a depth below that of the line before")
    control = next((line for line in lines[last:] if line.strip()), "")[15:20].strip()
    stated = float(control) if re.fullmatch(r"[12]\.[0-9]+", control) else None
    ratio, nodes = stated or _USUAL_RATIO, []
    for number, *cells in layers:
        row = Row(file, number, tuple(cells))
        vp = row.number(0, "vp")
        nodes.append(Node(row, row.number(1, "depth"), (vp, vp / ratio, math.nan, math.nan, math.nan)))
    profile = profile_from(nodes, layered=True)
    return profile if stated else profile.noting(f"{file} has no S speeds, so Vp/Vs is taken as {_USUAL_RATIO}.")
