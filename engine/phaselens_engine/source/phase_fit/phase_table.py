"""The times, sizes and directions of motion of the readable phases, on a grid of distance and depth."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, StrArray
from phaselens_engine.source.regional_models import spliced_if_needed

Float32Array = NDArray[np.float32]

DISTANCE_STEP_DEG = 0.5
DISTANCES_DEG = np.arange(1.0, 180.0, DISTANCE_STEP_DEG)
DEPTHS_KM = np.concatenate([np.arange(4.0, 60, 8), np.arange(60.0, 300, 10), np.arange(300.0, 701, 12.5)])
NODE_DEG, NODE_KM = np.tile(DISTANCES_DEG, len(DEPTHS_KM)), DEPTHS_KM.repeat(len(DISTANCES_DEG))
PHASES = (
    *("P", "pP", "sP", "Pg", "PP", "pPP", "sPP", "PPP", "PcP", "ScP", "PcS"),
    *("PKPdf", "PKPbc", "PKPab", "pPKPdf", "pPKPbc", "pPKPab", "sPKPdf", "sPKPbc", "SKP", "PKS", "PKKP", "P'P'"),
    *("S", "sS", "Sg", "ScS", "sScS", "SKS", "pSKS", "sSKS", "SKKS", "SP", "PS", "sSP", "PPS", "SS", "sSS", "SSS"),
)
"""The phases that a record can show. Each is its first branch of some size: P is also Pn and Pdif."""
ARRIVES_AS_S = np.array([phase.rstrip("abcdfg'").endswith("S") for phase in PHASES])

_TRACED = (*(p for p in PHASES if "PKP" not in p), "PKP", "pPKP", "sPKP", "PKiKP", "pPKiKP", "pPdif", "sPdif", "sSdif")
_LONG_WAY_ROUND = ("PKKP", "P'P'", "SKKS")
_MIN_BRANCH_FRACTION = 0.25
_CRUSTAL_WITHIN_DEG, _DIFFRACTED_WITHIN_DEG, _MIN_PKIKP_DEG = 12.0, 150.0, 100.0
_DIFFRACTION_DECAY_PER_DEG, _DIFFRACTION_TSTAR_S_PER_DEG = 0.035, 0.12
"""What a diffracted wave loses along the core at all periods, and the t* that stands for its loss of short ones."""
_MAX_FOCUSING = 0.7
"""The most by which the logarithm of a ray's amplitude may exceed its median nearby. Rays overstate a caustic."""
_HIDING_FRACTION, _HIDING_FREQUENCY_HZ = 0.5, 0.08


@dataclass(frozen=True, eq=False)
class PhaseTable:
    """Arrays of shape (phase, node), where the nodes run through the distances at each depth in turn.

    Attributes:
        time_s: The travel time; NaN where the phase does not arrive.
        slowness_s_per_deg: The size of its derivative by distance.
        log_amplitude: The logarithm of the ground's displacement with no attenuation, for a source that radiates alike
            in all directions.
        vertical_share: The share of the energy of its P or SV motion that is vertical.
        tstar_s: The integral of the time over Q.
        lead_s: The time since the last phase that is large enough to hide its onset.
        branch: The index of its branch's name in `branch_names`.
        branch_names: The IASPEI names of the branches.
        has_sh: For each phase, whether it can move the ground transversely.
    """

    time_s: Float32Array
    slowness_s_per_deg: Float32Array
    log_amplitude: Float32Array
    vertical_share: Float32Array
    tstar_s: Float32Array
    lead_s: Float32Array
    branch: NDArray[np.int16]
    branch_names: tuple[str, ...]
    has_sh: BoolArray


def phase_index(name: str) -> int | None:
    """Return the index in `PHASES` of the phase that has a branch of this name, or None if there is none."""
    name = {"Pb": "Pg", "Sb": "Sg", "Lg": "Sg", "PKP": "PKPdf", "pPKP": "pPKPdf", "sPKP": "sPKPdf"}.get(name, name)
    name = re.sub("diff?|n", "", re.sub("PK[iI]KP$", "PKPdf", name))
    if name not in PHASES:
        name = re.sub("(ab|ac|bc|df)$", "", name)
    return PHASES.index(name) if name in PHASES else None


@lru_cache(maxsize=2)
def phase_table(model: EarthModel) -> PhaseTable:
    """Return the table of a model, which is spliced onto iasp91 if it is a regional one."""
    model = spliced_if_needed(model, np.inf)
    traced, names = model.possible_phases(_TRACED), dict[str, int]()
    by_depth = [_at_depth(model, depth_km, traced, names) for depth_km in DEPTHS_KM.tolist()]
    time_s, slowness, log_amplitude, vertical_share, tstar_s, branch = np.concatenate(by_depth, axis=2)
    has_sh = np.array([not set(phase) & set("pPK") for phase in PHASES])
    lead_s = _lead_s(time_s, log_amplitude - np.float32(np.pi * _HIDING_FREQUENCY_HZ) * tstar_s)
    branch_index = np.nan_to_num(branch).astype(np.int16)
    return PhaseTable(
        time_s, slowness, log_amplitude, vertical_share, tstar_s, lead_s, branch_index, tuple(names), has_sh
    )


def _at_depth(model: EarthModel, depth_km: float, traced: list[str], names: dict[str, int]) -> Float32Array:
    """Return the table's quantities at one depth, of shape (quantity, phase, distance). New names join `names`."""
    rays = model.arrivals(depth_km, DISTANCES_DEG, traced, amplitudes=True)
    z, r, t, tstar_s = (np.asarray(one) for one in (rays.amplitude_z, rays.amplitude_r, rays.amplitude_t, rays.tstar_s))
    branches, branch = np.unique(rays.phase, return_inverse=True)
    phase = np.array([-1 if (index := phase_index(name)) is None else index for name in branches.tolist()])[branch]
    is_diffracted = (np.char.find(branches, "dif") >= 0)[branch]
    is_readable = (phase >= 0) & _is_within_range(branches, branch, rays.distance_deg, rays.slowness_s_per_deg)
    is_readable &= ~is_diffracted | (rays.distance_deg < _DIFFRACTED_WITHIN_DEG)
    amplitude = np.sqrt(np.where(t > 0, (z**2 + r**2 + t**2) / 2, z**2 + r**2))

    # The first P and S may be crustal waves, which also stand for themselves.
    rows = np.flatnonzero(is_readable)
    cells = phase[rows] * len(DISTANCES_DEG) + rays.distance_index[rows]
    for crustal, first in (("Pg", "P"), ("Sg", "S")):
        own = rows[phase[rows] == PHASES.index(crustal)]
        rows = np.concatenate([rows, own])
        cells = np.concatenate([cells, PHASES.index(first) * len(DISTANCES_DEG) + rays.distance_index[own]])
    largest = np.zeros(len(PHASES) * len(DISTANCES_DEG))
    np.fmax.at(largest, cells, amplitude[rows])
    is_direct = np.isin(cells // len(DISTANCES_DEG), [PHASES.index("P"), PHASES.index("S")])
    is_sizeable = is_direct | ~(amplitude[rows] < _MIN_BRANCH_FRACTION * largest[cells])
    rows, cells = rows[is_sizeable], cells[is_sizeable]
    by_time = np.argsort(rays.time_s[rows], kind="stable")
    cells, earliest = np.unique(cells[by_time], return_index=True)
    rows = rows[by_time][earliest]

    table = np.full((7, len(largest)), np.nan)
    name_index = np.array([names.setdefault(name, len(names)) for name in branches.tolist()])
    with np.errstate(divide="ignore", invalid="ignore"):
        table[:, cells] = (
            rays.time_s[rows],
            np.abs(rays.slowness_s_per_deg[rows]),
            np.log(np.where(largest[cells] > 0, largest[cells], np.nan)),
            z[rows] ** 2 / (z[rows] ** 2 + r[rows] ** 2),
            tstar_s[rows],
            name_index[branch[rows]],
            is_diffracted[rows],
        )
    curves = table.reshape(7, len(PHASES), -1)
    for index in range(len(PHASES)):
        _complete_amplitudes(curves[:, index])
    return curves[:6].astype(np.float32)


def _is_within_range(
    branches: StrArray, branch: NDArray[np.intp], distance_deg: FloatArray, slowness: FloatArray
) -> BoolArray:
    """Tell which rays arrive at a distance, and from a side, at which their phase is seen."""
    names = branches.tolist()
    is_crustal = np.array([name in ("Pg", "Pb", "Sg", "Sb") for name in names])[branch]
    is_reflected = np.array(["KiK" in name for name in names])[branch]
    may_go_round = np.array([name.startswith(_LONG_WAY_ROUND) for name in names])[branch]
    return np.asarray(
        (~is_crustal | (distance_deg < _CRUSTAL_WITHIN_DEG))
        & (~is_reflected | (distance_deg > _MIN_PKIKP_DEG))
        & (may_go_round | (slowness >= 0))
    )


def _complete_amplitudes(curve: FloatArray) -> None:
    """Give one phase's head and diffracted waves the motion of the rays next to them, and flatten its caustics."""
    time_s, _, log_amplitude, vertical_share, tstar_s, _, is_diffracted = curve
    is_known = np.isfinite(log_amplitude + vertical_share + tstar_s)
    if not is_known.any():
        time_s[:] = np.nan
        return
    known = log_amplitude[is_known]
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(known, 12, mode="reflect"), 25)
    median = np.sort(nearby, axis=1)[:, 12]
    log_amplitude[is_known] = np.minimum(known, median + _MAX_FOCUSING)
    for values in (log_amplitude, vertical_share, tstar_s):
        values[:] = np.interp(DISTANCES_DEG, DISTANCES_DEG[is_known], values[is_known])
    along_core_deg = np.cumsum(is_diffracted == 1) * DISTANCE_STEP_DEG
    # Rays fade too soon as they near the shadow, so the diffracted wave starts from their median.
    log_amplitude[along_core_deg > 0] = (median[-1] - _DIFFRACTION_DECAY_PER_DEG * along_core_deg)[along_core_deg > 0]
    tstar_s += _DIFFRACTION_TSTAR_S_PER_DEG * along_core_deg


def _lead_s(time_s: Float32Array, log_amplitude: Float32Array) -> Float32Array:
    """Return the time since the latest phase of the same kind of wave that is nearly as large, or larger."""
    lead_s = np.full_like(time_s, np.inf)
    for phase in range(len(PHASES)):
        alike = np.flatnonzero(ARRIVES_AS_S[phase] == ARRIVES_AS_S)
        # Of two names for one ray, the first in the list has the onset.
        since_s = time_s[phase] - time_s[alike] + np.float32(0.01) * np.sign(phase - alike, dtype=np.float32)[:, None]
        hides = (since_s > 0) & (log_amplitude[alike] > log_amplitude[phase] + np.float32(np.log(_HIDING_FRACTION)))
        lead_s[phase] = np.where(hides, since_s, np.inf).min(axis=0)
    return lead_s
