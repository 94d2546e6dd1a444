"""The alignment of one station's predicted arrivals on its picks.

A phase between two picks of its wave type is shifted by their interpolated residuals. Any other takes the nearest
pick's residual, scaled by travel time and at most doubled, from the other wave type if its own has no pick. Equal P and
S residuals indicate a wrong clock, and shift all phases equally. A pick of a depth phase shifts only depth phases, and
a pick of a surface wave only that wave. A pick is used if it is enabled and within twice the band or 3 s, but an
unreviewed automatic pick must be in the band.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import Pick
from phaselens.core.phases import direct_wave, is_depth_phase, standard_phase_name
from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.travel_times import PredictedRays, phase_covers_branch
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.rays import phase_fallbacks

_MAX_RESIDUAL_BANDS = 2.0
"""The residual, in half-widths of the band, beyond which an analyst's pick is taken to be of something else."""
_MIN_RESIDUAL_LIMIT_S = 3.0
"""A residual up to this is believed however narrow the band, as an origin may be worse than it says."""
_MAX_GROWTH = 2.0
"""The most that a shift grows with travel time. Part of it is the origin time's error, which does not grow at all."""


@dataclass(frozen=True, slots=True, eq=False)
class Alignment:
    """The times at which one station's rays are expected, given its picks. All times count from the origin time.

    Attributes:
        predicted: The rays, with the model's own times.
        sigma_s: The standard deviation of each of those times.
        picked_s: By the row of each ray that has a pick which counts, the time of that pick.
        shift_s: What to add to each ray's time. A picked ray then arrives at its pick.
        marked_rows: The row of each ray that has a pick, whether or not it counts.
    """

    predicted: PredictedRays
    sigma_s: FloatArray
    picked_s: dict[int, float]
    shift_s: FloatArray
    marked_rows: tuple[int, ...]

    @property
    def time_s(self) -> FloatArray:
        """Return the time at which each ray's envelope starts."""
        return self.predicted.time_s + self.shift_s

    @property
    def is_picked(self) -> BoolArray:
        """Return whether each ray is of a branch that has a pick which counts."""
        return self._shares_branch(list(self.picked_s))

    def _shares_branch(self, rows: list[int]) -> BoolArray:
        branch = self.predicted.branch
        return np.asarray((branch[:, None] == branch[rows]).any(axis=1))

    @property
    def marker_time_s(self) -> FloatArray:
        """Return the time of each ray's marker. That of a picked phase is the model's, so that its residual shows."""
        return np.where(self._shares_branch(list(self.marked_rows)), self.predicted.time_s, self.time_s)

    def with_model_times(self, time_s: FloatArray) -> "Alignment":
        """Return the alignment on the same picks of the same rays, once the model gives them other times."""
        predicted = replace(self.predicted, time_s=time_s)
        return replace(self, predicted=predicted, shift_s=_shifts_s(predicted, self.sigma_s, self.picked_s))


def align_on_picks(predicted: PredictedRays, sigma_s: FloatArray, origin_ns: int, picks: Sequence[Pick]) -> Alignment:
    """Return the alignment of one station's rays on those of its picks that count.

    A pick counts if it is enabled and not wildly off its phase. An automatic one that nobody has reviewed must lie
    within the band. Of several picks of one phase, a reviewed one comes first, and then the one with most weight.
    """
    candidates: dict[int, tuple[int, float, Pick]] = {}
    marked_rows = []
    for pick in sorted(picks, key=lambda pick: (pick.is_unreviewed, -pick.weight, pick.time_ns)):
        time_s = (pick.time_ns - origin_ns) / NS_PER_S
        if (row := _row_of(predicted, sigma_s, pick.phase, time_s)) is None:
            continue
        marked_rows.append(row)
        if pick.enabled:
            candidates.setdefault(int(predicted.branch[row]), (row, time_s, pick))
    residuals_s = {row: time_s - float(predicted.time_s[row]) for row, time_s, _ in candidates.values()}

    def counts(row: int, pick: Pick) -> bool:
        band_s = BAND_SIGMAS * sigma_s[row]
        if pick.relative or abs(residuals_s[row]) <= (band_s if pick.is_unreviewed else _limit_s(sigma_s[row])):
            return True
        # A P and an S that are equally far off are right, and the clock or the origin time is wrong.
        return any(
            abs(residuals_s[row] - residual_s) <= BAND_SIGMAS * max(sigma_s[row], sigma_s[other])
            for other, residual_s in residuals_s.items()
            if predicted.arrives_as_p[other] != predicted.arrives_as_p[row]
        )

    picked_s = {row: time_s for row, time_s, pick in candidates.values() if counts(row, pick)}
    first_p_s = min((time_s for row, time_s in picked_s.items() if predicted.arrives_as_p[row]), default=-np.inf)
    picked_s = {row: t for row, t in picked_s.items() if direct_wave(predicted.name(row)) != "S" or t > first_p_s}
    return Alignment(predicted, sigma_s, picked_s, _shifts_s(predicted, sigma_s, picked_s), tuple(marked_rows))


def _limit_s(sigma_s: float) -> float:
    return max(_MAX_RESIDUAL_BANDS * BAND_SIGMAS * sigma_s, _MIN_RESIDUAL_LIMIT_S)


def _row_of(predicted: PredictedRays, sigma_s: FloatArray, phase: str, time_s: float) -> int | None:
    """Return the ray that a pick marks; None if its phase is not among the rays.

    Plain P or S is the first of its wave, unless it is outside that ray's band and inside that of a later branch.
    """
    firsts = np.unique(predicted.first_row_of_branch[predicted.is_possible]).tolist()
    misfit = np.abs(time_s - predicted.time_s) / sigma_s
    for name in phase_fallbacks(standard_phase_name(phase)) if phase else ():
        if rows := [row for row in firsts if phase_covers_branch(predicted.name(row), name)]:
            best: int = min(rows, key=lambda row: misfit[row])
            is_later_branch = misfit[rows[0]] > BAND_SIGMAS >= misfit[best]
            return rows[0] if standard_phase_name(phase) in ("P", "S") and not is_later_branch else best
    return None


def _shifts_s(predicted: PredictedRays, sigma_s: FloatArray, picked_s: dict[int, float]) -> FloatArray:
    """Return each ray's shift: that of the picks of its own wave, or else of the other, in proportion to travel time.

    A depth phase's residual is mostly the depth's error, and a surface wave's that of its assumed speed. So the pick of
    a depth phase moves only depth phases, and that of a surface wave only itself.
    """
    model_s, is_p = predicted.time_s, predicted.arrives_as_p
    if not picked_s:
        return np.zeros(len(model_s))
    rows = sorted(picked_s, key=lambda row: model_s[row])
    residual_s = np.zeros(len(model_s))
    residual_s[rows] = [picked_s[row] - model_s[row] for row in rows]
    is_reflected = np.array([is_depth_phase(predicted.name(row)) for row in range(len(model_s))])
    body = [row for row in rows if not np.isnan(predicted.rays.takeoff_deg[row])]
    general = [row for row in body if not is_reflected[row]]
    # What is too large for an error of the model is one of the clock, and the same for every phase.
    is_clock_wrong = bool(general) and abs(residual_s[general[0]]) > _limit_s(sigma_s[general[0]])
    clock_s = residual_s[general[0]] if is_clock_wrong else 0.0
    shift_s = np.full(len(model_s), clock_s)
    for wave in (is_p, ~is_p):
        for group, guides in ((wave & ~is_reflected, general), (wave & is_reflected, body)):
            if guides := [row for row in guides if wave[row]] or general:
                shift_s[group] += _interpolated_s(model_s[group], model_s[guides], residual_s[guides] - clock_s)
    for row in rows:
        shift_s[predicted.branch == predicted.branch[row]] = residual_s[row]
    return shift_s


def _interpolated_s(time_s: FloatArray, known_s: FloatArray, residual_s: FloatArray) -> FloatArray:
    """Return residuals interpolated between known travel times, and in proportion to travel time outside them."""
    time_s, known_s = np.maximum(time_s, 1e-3), np.maximum(known_s, 1e-3)
    growth = np.minimum(time_s / np.clip(time_s, known_s[0], known_s[-1]), _MAX_GROWTH)
    return np.asarray(np.interp(time_s, known_s, residual_s) * growth)
