"""SEISAN's STATION0.HYP: options, stations, a layered model and a control line, in fixed columns."""

import math
import re
from dataclasses import replace

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.nodes import Node, profile_from
from phaselens_engine.earth.profile import Profile
from phaselens_engine.earth.text import Row

STATION_LINE = re.compile(
    r"(?P<minus>.)(?P<code>.{5})(?P<lat>[ 0-9]{2})(?P<lat_min>[ 0-9.]{5})(?P<north>[NS])"
    r"(?P<lon>[ 0-9]{3})(?P<lon_min>[ 0-9.]{5})(?P<east>[EW])(?P<elevation>[ 0-9-]{0,4})"
)


def is_station0(text: str) -> bool:
    lines = [line for line in text.splitlines()[:200] if line.strip() and not line.lstrip().startswith(("RESET", "#"))]
    return any(STATION_LINE.match(line) for line in lines[:3])


def read_model(text: str, file: str) -> Profile:
    lines = text.splitlines()
    last = max(index for index, line in enumerate(lines) if STATION_LINE.match(line))
    blocks: list[list[tuple[int, str]]] = [[]]
    for number, line in enumerate(lines[last + 1 :], start=last + 2):
        if line.strip():
            blocks[-1].append((number, line.partition("!")[0]))
        elif blocks[-1]:
            blocks.append([])
    if not blocks[0]:
        raise EngineError(f"{file}: no velocity model follows the stations")
    nodes, moho_km = [], None
    for number, line in blocks[0]:
        row = Row(file, number, tuple(line[start : start + 7].strip() for start in (0, 7, 14)))
        vp, depth_km = row.number(0, "vp"), row.number(1, "depth")
        vs = row.number(2, "vs") if row.cells[2].strip("NB") else 0.0
        nodes.append(Node(row, depth_km, (vp, vs or vp / _ratio(blocks, row), math.nan, math.nan, math.nan)))
        moho_km = depth_km if "N" in line[14:23] else moho_km
    return replace(profile_from(nodes, layered=True), named_moho_km=moho_km or None)


def _ratio(blocks: list[list[tuple[int, str]]], layer: Row) -> float:
    if len(blocks) < 2 or not blocks[1]:
        raise layer.error("vs is missing, and no control line with vp/vs follows the model")
    number, line = blocks[1][0]
    row = Row(layer.file, number, tuple(line[start : start + 5].strip() for start in (0, 5, 10, 15)))
    if row.number(3, "vp/vs") <= 1:
        raise row.error("vp/vs, in columns 16 to 20, must be more than 1")
    return row.number(3, "vp/vs")
