"""The phase and the distance that a beam's slowness implies, if its wave is a first arrival."""

import math
from dataclasses import replace
from typing import NamedTuple

from phaselens.operations.arrays.results import BeamResult
from phaselens.operations.location.directions import ARRAY_BIAS_S_PER_DEG
from phaselens.processing.implied_source import SIGMAS_FOR_90_PERCENT
from phaselens.processing.prediction.trial_inversion import ImpliedDistance, distance_for_slowness
from phaselens.processing.prediction.trial_source import CORE_BEYOND_DEG
from phaselens_engine import EarthModel

_BRANCHES = ("PKPbc", "PKPdf", "PKPab")
_NARROW_S_PER_DEG = 0.05
_MIN_NAMED_AMPLITUDE = 0.05


class ImpliedArrival(NamedTuple):
    """P, or a branch of PKP, with the distance at which it has some slowness."""

    phase: str
    distance: ImpliedDistance


def implied_arrival(beam: BeamResult, model: EarthModel, depth_km: float) -> ImpliedArrival | None:
    """Return P if it can have a beam's slowness, or else the branch of PKP that can, with its range at 90%."""
    if not beam.is_reliable or beam.component != "Z":
        return None
    slowness = beam.slowness_s_per_deg
    margin = SIGMAS_FOR_90_PERCENT * math.hypot(beam.slowness_error_s_per_deg, ARRAY_BIAS_S_PER_DEG)
    limits = slowness - margin, slowness + margin
    distance = distance_for_slowness(model, depth_km, "P", slowness, limits)
    if distance and distance.distance_deg < CORE_BEYOND_DEG:  # As a first arrival, P goes on through the core.
        return ImpliedArrival("P", distance._replace(farthest_deg=min(distance.farthest_deg, CORE_BEYOND_DEG)))
    # The branches adjoin, so one that has the measured slowness itself comes first.
    phase = _branch(model, depth_km, slowness, _NARROW_S_PER_DEG) or _branch(model, depth_km, slowness, margin)
    distance = distance_for_slowness(model, depth_km, phase, slowness, limits) if phase else None
    return ImpliedArrival(phase, distance) if distance else None


def _branch(model: EarthModel, depth_km: float, slowness_s_per_deg: float, margin: float) -> str:
    limits = slowness_s_per_deg - margin, slowness_s_per_deg + margin
    branches = model.possible_phases(_BRANCHES)
    return next(
        (name for name in branches if distance_for_slowness(model, depth_km, name, slowness_s_per_deg, limits)), ""
    )


def with_named_branches(beam: BeamResult, model: EarthModel, depth_km: float) -> BeamResult:
    """Return the beam of a core phase that has no origin, with each branch's first peak named by its slowness."""
    peaks, named = [], set()
    for peak in beam.vespagram.peaks:
        is_clear = peak.amplitude >= _MIN_NAMED_AMPLITUDE
        phase = _branch(model, depth_km, peak.slowness_s_per_deg, _NARROW_S_PER_DEG) if is_clear else ""
        peaks.append(peak if phase in named else replace(peak, phase=phase))
        named.add(phase)
    return replace(beam, vespagram=replace(beam.vespagram, peaks=tuple(peaks)))
