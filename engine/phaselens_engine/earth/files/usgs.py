"""A reader for the layered models of HYPO71 and Hypoinverse, which give a P speed and a top depth on each line."""

import itertools
import math
import re
from dataclasses import replace

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.files.nodes import ProfileNode, checked_profile
from phaselens_engine.earth.files.text import ModelFileRow
from phaselens_engine.earth.profile import VelocityProfile

_DEFAULT_VP_VS = 1.73
_NUMBER = re.compile(r"-?[0-9]+\.?[0-9]*|-?\.[0-9]+")
_SLOWEST_DEEP_P_KM_S = 5.0


def _parse_layer(line: str) -> tuple[str, str] | None:
    """Return a line's speed and depth: two words, or touching fields of 5 or 7 columns. Only a remark may follow."""
    words = line.split()
    splits = [(*words[:2], " ".join(words[2:]))] if len(words) > 1 else []
    splits += [(line[:width].strip(), line[width : 2 * width].strip(), line[2 * width :].strip()) for width in (5, 7)]
    for speed, depth, rest in splits:
        is_numbers = "." in speed and _NUMBER.fullmatch(speed) and _NUMBER.fullmatch(depth)
        if is_numbers and not re.match("[-+.0-9]", rest) and 0.3 < float(speed) < 15:
            return speed, depth
    return None


def _parse_layers(text: str) -> list[tuple[int, str, str]]:
    """Return the line number, speed and depth of the first run of lines whose depths rise from the surface."""
    layers: list[tuple[int, str, str]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        layer = _parse_layer(line)
        if layer and (float(layer[1]) > float(layers[-1][2]) if layers else float(layer[1]) <= 0):
            layers.append((number, *layer))
        elif layers:
            break
    return layers


def is_usgs_model(text: str) -> bool:
    """Tell whether the text holds at least two such layers."""
    return len(_parse_layers(text)) > 1


def is_printout(text: str) -> bool:
    """Tell whether this is the start of HYPO71's printout, which repeats the model."""
    return "PROGRAM: HYPO71" in text or re.search(r"(?m)^ +CRUSTAL MODEL 1", text) is not None


def read_model(text: str, file: str, vp_vs: float | None = None, s_text: str = "") -> VelocityProfile:
    """Read the layers of P speeds.

    A HYPO71 deck or printout has Vp/Vs and the distance weighting on the control line after the layers. Hypoinverse
    takes `vp_vs` from a command, or has the S speeds in a second file, whose text is `s_text`.
    """
    layers = _parse_layers(text)
    lines, (last, deepest_speed, deepest_km) = text.splitlines(), layers[-1]
    if re.search(r"(?i)\bvs\b", lines[0]) or (float(deepest_km) >= 15 and float(deepest_speed) < _SLOWEST_DEEP_P_KM_S):
        raise s_speeds_error(file)
    if re.match(r" *[0-9]+\.[0-9]", "".join(lines[last : last + 1])):
        raise ModelFileRow(file, last + 1, ()).error("a layer needs a speed, and a depth below that of the line before")
    near_km, far_km, control_vp_vs = _parse_control_line(lines[last:])
    ratio, s_layers = control_vp_vs or vp_vs or _DEFAULT_VP_VS, _parse_layers(s_text)
    nodes = []
    for depth_km in sorted({float(depth) for _, _, depth in (*layers, *s_layers)}):
        number, vp = _layer_at(layers, depth_km)
        vs = _layer_at(s_layers, depth_km)[1] if s_layers else vp / ratio
        nodes.append(ProfileNode(ModelFileRow(file, number, ()), depth_km, (vp, vs, math.nan, math.nan, math.nan)))
    profile = checked_profile(nodes, layered=True)
    if control_vp_vs and 0 < near_km < far_km:
        profile = replace(profile, options=replace(profile.options, taper_km=(near_km, far_km)))
    if control_vp_vs or vp_vs or s_layers:
        return profile
    return profile.with_notes(f"{file} has no S speeds, so Vp/Vs is taken as {_DEFAULT_VP_VS}.")


def s_speeds_error(file: str) -> EngineError:
    """Return the error for a file of S speeds that was given in place of the P speeds."""
    return EngineError(f"{file}: these look like S speeds; give the file of P speeds, or a table of depth, vp and vs")


def _layer_at(layers: list[tuple[int, str, str]], depth_km: float) -> tuple[int, float]:
    """Return the line and the speed of the layer that holds this depth."""
    number, speed, _ = next((layer for layer in reversed(layers) if float(layer[2]) <= depth_km), layers[0])
    return number, float(speed)


def _parse_control_line(after_layers: list[str]) -> tuple[float, float, float | None]:
    """Return XNEAR, XFAR and Vp/Vs from HYPO71's control line; Vp/Vs is None if there is no such line."""
    non_blank = [*itertools.islice(filter(str.strip, after_layers), 2), "", ""]
    # The printout has a heading, and puts one more column before the card.
    card = non_blank[1][1:] if "XNEAR" in non_blank[0] else non_blank[0]
    near, far, ratio = (card[start : start + 5].strip() for start in (5, 10, 15))
    near_km, far_km = (float(cell) if _NUMBER.fullmatch(cell) else 0.0 for cell in (near, far))
    return near_km, far_km, float(ratio) if re.fullmatch(r"[12]\.[0-9]+", ratio) else None
