"""A reader for SEISAN's STATION0.HYP: options, stations, a layered model and a control line, in fixed columns."""

import math
import re
from dataclasses import replace

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.files.nodes import ProfileNode, checked_profile
from phaselens_engine.earth.files.text import ModelFileRow
from phaselens_engine.earth.profile import LocatorOptions, VelocityProfile

STATION0_LINE = re.compile(
    r"(?P<minus>.)(?P<code>.{5})(?P<lat>[ 0-9]{2})(?P<lat_min>[ 0-9.]{5})(?P<north>[NS])"
    r"(?P<lon>[ 0-9]{3})(?P<lon_min>[ 0-9.]{5})(?P<east>[EW])(?P<elevation>[ 0-9-]{0,4})"
)
_RESET_TEST = re.compile(
    r"^RESET TEST\( *([0-9]+)\) *= *([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)", re.MULTILINE
)
_DATUM_TEST = 40
_EVENT_TESTS = (31, 87)
"""The tests that say which coordinates of each event are fixed, and the confidence level of its errors."""
_CODA_DEFAULTS = {7: -0.87, 8: 2.0, 9: 0.0035}
_ML_DEFAULTS = {75: 1.0, 76: 1.11, 77: 0.00189, 78: -2.09}
"""ML = TEST(75) lg A + TEST(76) lg r + TEST(77) r + TEST(78), with A in nm of ground and r hypocentral, in km."""
_LG_NM_PER_TRACE_MM = math.log10(1e6 / 2080)


def is_station0(text: str) -> bool:
    """Tell whether the text starts like a STATION0.HYP file."""
    lines = [line for line in text.splitlines()[:200] if line.strip() and not line.lstrip().startswith(("RESET", "#"))]
    return any(STATION0_LINE.match(line) for line in lines[:3])


def _blocks_after_stations(text: str) -> list[list[tuple[int, str]]]:
    """Return the numbered lines of the model, and then those of each later block, without their comments."""
    lines = text.splitlines()
    last = max(index for index, line in enumerate(lines) if STATION0_LINE.match(line))
    blocks: list[list[tuple[int, str]]] = [[]]
    for number, line in enumerate(lines[last + 1 :], start=last + 2):
        if line.strip():
            blocks[-1].append((number, line.partition("!")[0]))
        elif blocks[-1]:
            blocks.append([])
    return blocks


def read_model(text: str, file: str) -> VelocityProfile:
    """Read the layered model that follows the stations, with the file's options."""
    blocks = _blocks_after_stations(text)
    if not blocks[0]:
        raise EngineError(f"{file}: no velocity model follows the stations")
    nodes, moho_km = [], None
    for number, line in blocks[0]:
        row = ModelFileRow(file, number, tuple(line[start : start + 7].strip() for start in (0, 7, 14)))
        vp, depth_km = row.number(0, "vp"), row.number(1, "depth")
        vs = row.number(2, "vs") if row.cells[2].strip("NB") else 0.0
        nodes.append(
            ProfileNode(row, depth_km, (vp, vs or vp / _control_line_vp_vs(blocks, row), math.nan, math.nan, math.nan))
        )
        moho_km = depth_km if "N" in line[14:23] else moho_km
    options, notes = read_station0_options(text)
    # HYP takes only the layers' thicknesses, so the first starts at the datum whatever depth it is given.
    top_km = min(nodes[0].depth_km, 0)
    profile = checked_profile([replace(node, depth_km=node.depth_km - top_km) for node in nodes], layered=True)
    profile = replace(profile, named_moho_km=moho_km - top_km if moho_km else None).with_notes(*notes)
    return replace(profile, options=replace(options, taper_km=_taper_km(blocks)))


def station0_elevation_m(station: re.Match[str]) -> int:
    """Return the elevation in a match of `STATION0_LINE`.

    Four columns cannot hold -1000 m or less, so the sign may stand at the start of the line.
    """
    digits = station["elevation"].strip()
    return (int(digits) if re.fullmatch("-?[0-9]+", digits) else 0) * (-1 if station["minus"] == "-" else 1)


def reset_tests(text: str) -> dict[int, float]:
    """Return the value of each RESET TEST line by its number. Of two with one number, the later counts."""
    return {int(number): float(value) for number, value in _RESET_TEST.findall(text)}


def station0_trial_depth_km(text: str) -> float | None:
    """Return the starting depth on the control line, if the file has one."""
    blocks = _blocks_after_stations(text)
    cell = blocks[1][0][1][:5].strip() if len(blocks) > 1 and blocks[1] else ""
    return float(cell) if re.fullmatch(r"-?[0-9]+\.?[0-9]*", cell) else None


def read_station0_options(text: str) -> tuple[LocatorOptions, list[str]]:
    """Return the options that the RESET TEST lines set, and notes on what became of them.

    The SEISAN manual describes them under "RESET TEST parameters".
    """
    tests, options, notes = reset_tests(text), LocatorOptions(), []
    if tests.pop(_DATUM_TEST, 0):
        # HYP takes the highest in the whole list, whether or not it recorded the event.
        stations = filter(None, map(STATION0_LINE.match, text.splitlines()))
        options = replace(options, datum_km=max(map(station0_elevation_m, stations), default=0) / 1000)
        notes.append(f"The model's top is at the highest station, {options.datum_km * 1000:,.0f} m up, by TEST(40).")
    if tests.keys() & _ML_DEFAULTS.keys() and tests.get(75, 1) == 1:
        _, a, b, c = (tests.pop(number, default) for number, default in _ML_DEFAULTS.items())
        options = replace(options, calibration=f"{a:g} 1 {b:g} 0 {c + _LG_NM_PER_TRACE_MM:.4g}")
    tests = {number: value for number, value in tests.items() if number not in (*_CODA_DEFAULTS, *_EVENT_TESTS)}
    if tests:
        notes.append(f"These RESET TEST lines are not used: {', '.join(map(str, sorted(tests)))}.")
    return options, notes


def coda_coefficients(text: str) -> str:
    """Return the coda magnitude's coefficients as text, or an empty string if the file sets none.

    A negative TEST(8) asks for the square of the logarithm.
    """
    tests = reset_tests(text)
    a, b, c = (tests.get(number, default) for number, default in _CODA_DEFAULTS.items())
    options = "hypocentral squared" if b < 0 else "hypocentral"
    return f"{a:g} {abs(b):g} {c:g} {options}" if tests.keys() & _CODA_DEFAULTS.keys() else ""


def _taper_km(blocks: list[list[tuple[int, str]]]) -> tuple[float, ...]:
    """Return the control line's xnear and xfar, or nothing if they are not valid."""
    line = blocks[1][0][1] if len(blocks) > 1 and blocks[1] else ""
    cells = [line[start : start + 5].strip() for start in (5, 10)]
    ends_km = tuple(float(cell) for cell in cells if re.fullmatch(r"[0-9]+\.?[0-9]*", cell))
    return ends_km if len(ends_km) == 2 and ends_km[0] < ends_km[1] else ()


def _control_line_vp_vs(blocks: list[list[tuple[int, str]]], layer: ModelFileRow) -> float:
    if len(blocks) < 2 or not blocks[1]:
        raise layer.error("vs is missing, and no control line with vp/vs follows the model")
    number, line = blocks[1][0]
    row = ModelFileRow(layer.file, number, tuple(line[start : start + 5].strip() for start in (0, 5, 10, 15)))
    if row.number(3, "vp/vs") <= 1:
        raise row.error("vp/vs, in columns 16 to 20, must be more than 1")
    return row.number(3, "vp/vs")
