"""The S delays that HYPO71 and Hypoinverse derive from their stations' P delays."""

from dataclasses import replace
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import ReadResult
from phaselens_engine import load_model

_DEFAULT_VP_VS = 1.73
_DEPTH_KM, _DISTANCE_DEG = 5.0, 0.15
"""The path on which a model's ratio of S to P times is taken."""


def add_s_delays(result: ReadResult) -> None:
    """Move the result's `p_delays` to its `corrections`, each with an S delay of Vp/Vs times its P delay."""
    by_key: dict[str, StationCorrection] = {}
    for path, corrections in result.p_delays.items():
        ratio = _nearest_vp_vs(result, path) if any(correction.p_s for correction in corrections) else _DEFAULT_VP_VS
        for correction in (replace(p_only, s_s=round(p_only.p_s * ratio, 4)) for p_only in corrections):
            first = by_key.setdefault(correction.key, correction)
            # A station file and a delay file each hold a part of what is known of a station.
            if not first.p_s:
                by_key[correction.key] = replace(first, p_s=correction.p_s, s_s=correction.s_s)
            elif not correction.p_s:
                by_key[correction.key] = replace(correction, p_s=first.p_s, s_s=first.s_s)
            elif correction.p_s != first.p_s:
                result.notes.append(Note("assumed", "a station has two delays, and the first is used", correction.key))
    result.corrections += by_key.values()


def _nearest_vp_vs(result: ReadResult, path: Path) -> float:
    """Return the ratio that the nearest file gives, be it a command file or a model."""

    def nearness(other: Path) -> tuple[bool, int]:
        return other == path, sum(path.is_relative_to(folder) for folder in other.parents)

    source = max([*result.vp_vs, *result.models], key=nearness, default=None)
    ratio = (result.vp_vs.get(source) or _model_vp_vs(source)) if source else _DEFAULT_VP_VS
    basis = f"the Vp/Vs of {source.name}" if source else "as no file gives Vp/Vs"
    result.notes.append(Note("assumed", f"a station's S delay is {ratio:.2f} times its P delay, {basis}", path.name))
    return ratio


def _model_vp_vs(path: Path) -> float:
    model = load_model(path)
    p_s, s_s = (model.arrivals(_DEPTH_KM, [_DISTANCE_DEG], [wave]).time_s for wave in "PS")
    return float(s_s.min() / p_s.min()) if len(p_s) and len(s_s) else _DEFAULT_VP_VS
