"""The probability of each distance and depth, given a record's onsets and which phase one of them is.

Each phase shows as an onset with a probability that grows with its predicted size over the motion before it. Onsets of
no phase come at random, at a rate that falls with their clarity. Against all onsets being of no phase, a hypothesis
then gains for each onset that it explains, and loses for each phase that should show and does not. A minor phase gains
little, as it is unlikely to show.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.phase_fit.phase_table import (
    ARRIVES_AS_S,
    DISTANCE_STEP_DEG,
    PHASES,
    Float32Array,
    PhaseTable,
)
from phaselens_engine.source.phase_fit.record_envelopes import STEP_S, OnsetMotion, RecordEnvelopes

_FREQUENCIES_HZ = np.array([0.35, 0.17, 0.07, 0.03], np.float32)
"""The frequency at which each band is attenuated. The highest is lowered, as t* falls with frequency."""
_MAX_VISIBILITY, _MIN_VISIBILITY, _HALF_VISIBLE_LOG_SNR, _VISIBILITY_WIDTH = 0.8, 0.01, 0.6, 0.6
_S_VISIBILITY = 0.17
"""What a large S wave has beyond that, as no direction from the source is a node of both SV and SH but the B axis."""
_UNRECORDED_LOG_BACKGROUND, _UNRECORDED_VISIBILITY = -1.0, 0.4
"""With no record, the background is taken to be this far below the first wave, and the picks to be this complete."""
_UNRECORDED_BAND = 2
_SIZE_SIGMA, _SIZE_SIGMA_OF_OTHERS = 1.0, 1.6
"""The scatter of the logarithm of an onset's size about its phase's, and that of an onset that is of no phase."""
_S_EXCESS = -0.7
"""The logarithm of the size of waves that leave as S, against their rays'. Their corner frequency is lower than P's."""
_MODEL_ERRORS_S = {
    **dict.fromkeys(("pP", "sP", "PcP", "PKPdf", "PKPbc", "PKPab", "pPKPdf", "pPKPbc", "pPKPab"), 1.5),
    **dict.fromkeys(("P", "sPKPdf", "sPKPbc", "Pg", "ScP", "PcS", "PP", "PKKP"), 2.0),
    **dict.fromkeys(("SP", "PS", "sSP", "PPP", "SKKS"), 5.0),
    **dict.fromkeys(("SS", "sSS", "PPS"), 7.0),
    "SSS": 10.0,
}
_MODEL_ERROR_S = np.array([_MODEL_ERRORS_S.get(phase, 3.0) for phase in PHASES], np.float32)
"""The error of each phase's time after the first arrival."""
_RARE_PHASES, _RARE_LOG_SIZE = ("PKKP", "P'P'", "PPP", "PPS", "sSP"), -0.7
"""The phases that are seldom as clear as their rays make them."""
_LEAVES_AS_S = np.array([phase[0] in "sS" for phase in PHASES])
_LATE_FACTOR, _LATE_PER_DURATION, _BLUR_PER_DURATION = 1.5, 0.2, 0.03
"""The start of a wave is easily missed, and the more so the longer the rupture takes to grow."""
_WITHIN_SIGMAS, _MIN_SIZE_SCORE = 4.0, -2.5
_POLARISATION_WEIGHT, _POLARISATION_LIMITS = 0.8, (-3.5, 1.0)
_MIN_ODDS = 0.1
_DIRECT_PHASE = np.array([PHASES.index(phase.lstrip("ps")) for phase in PHASES])
_LONE_DEPTH_PHASE_ODDS = 0.2
"""The odds of a depth phase that shows without its direct phase, such as sS without S."""


@dataclass(frozen=True, slots=True)
class WeighedOnset:
    """An onset as the likelihood takes it.

    Attributes:
        time_s: Its time in the record.
        error_s: The standard error of that.
        false_rate_hz: The rate at which onsets like it come that are of no phase.
        phases: The indices of the phases that it may be; None for any.
        motion: The motion that begins there, if it is recorded.
        is_automatic: Whether a program timed it, which sees the start of a slow wave later than an analyst does.
    """

    time_s: float
    error_s: float
    false_rate_hz: float
    phases: tuple[int, ...] | None
    motion: OnsetMotion | None
    is_automatic: bool = True


class RuptureTiming(NamedTuple):
    """How long the first wave lasts, and how late the other phases show if the rupture's weak start does not."""

    duration_s: float
    delay_s: float


@dataclass(frozen=True, eq=False)
class Assignments:
    """The log-likelihood of each node, and the pairs of an onset and a phase that make it up.

    Attributes:
        log_likelihood: By node; minus infinity where the anchor's phase does not arrive.
        node: Each pair's node.
        onset: Its onset.
        phase: Its phase.
        probability: The probability that the onset is that phase and not of none.
    """

    log_likelihood: FloatArray
    node: IntArray
    onset: IntArray
    phase: IntArray
    probability: FloatArray


def assign_onsets(
    table: PhaseTable,
    onsets: Sequence[WeighedOnset],
    anchor: int,
    anchor_phase: int,
    nodes: IntArray,
    record: RecordEnvelopes | None,
    rupture: RuptureTiming,
) -> Assignments:
    """Match onsets and phases one to one at some nodes, given that the onset `anchor` is the phase `anchor_phase`."""
    predicted = _PredictedOnsets(table, onsets[anchor], anchor_phase, nodes, record, rupture)
    named = [onset.phases[0] for onset in onsets if onset.phases and len(onset.phases) == 1]
    is_free = ~np.isin(predicted.phase, named)
    pairs = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]
    for index, onset in enumerate(onsets):
        if index != anchor:
            rows = np.flatnonzero(np.abs(predicted.time_s - np.float32(onset.time_s)) < predicted.reach_s(onset))
            rows = rows[is_free[rows] if onset.phases is None else np.isin(predicted.phase[rows], onset.phases)]
            side = np.sign(onset.time_s - onsets[anchor].time_s)
            rows = rows[predicted.after_anchor_s[rows] * side > 0]
            odds = predicted.odds(onset, rows)
            pairs.append((rows[odds > _MIN_ODDS], np.full((odds > _MIN_ODDS).sum(), index), odds[odds > _MIN_ODDS]))
    rows, onset_index, odds = map(np.concatenate, zip(*pairs, strict=True))
    node, count = predicted.node[rows], table.time_s.shape[1]
    matched = _greedy_matching(odds, rows, node * len(onsets) + onset_index)
    node, odds, phase = node[matched], odds[matched], predicted.phase[rows[matched]]
    is_shown = ~np.isfinite(table.time_s)
    is_shown[anchor_phase] = is_shown[phase, node] = True
    odds = odds * np.where(is_shown[_DIRECT_PHASE[phase], node], 1, _LONE_DEPTH_PHASE_ODDS)

    log_likelihood = np.full(count, -np.inf)
    missing = np.bincount(predicted.node, np.log1p(-predicted.visibility), count)
    log_likelihood[nodes] = (missing + np.bincount(node, np.log1p(odds), count))[nodes]
    if record is not None and (motion := onsets[anchor].motion) is not None:
        shares = table.vertical_share[anchor_phase, nodes]
        log_likelihood[nodes] += _polarisation_score(table, record, motion, np.full(len(nodes), anchor_phase), shares)
    return Assignments(
        log_likelihood,
        np.concatenate([node, nodes]),
        np.concatenate([onset_index[matched], np.full(len(nodes), anchor)]),
        np.concatenate([phase, np.full(len(nodes), anchor_phase)]),
        np.concatenate([odds / (1 + odds), np.ones(len(nodes))]),
    )


class _PredictedOnsets:
    """The phases other than the anchor's at some nodes, as flat arrays, timed and scaled by the anchor."""

    def __init__(
        self,
        table: PhaseTable,
        anchor: WeighedOnset,
        anchor_phase: int,
        nodes: IntArray,
        record: RecordEnvelopes | None,
        rupture: RuptureTiming,
    ) -> None:
        self._table, self._record, count = table, record, table.time_s.shape[1]
        duration_s = rupture.duration_s
        arrives = np.zeros(table.time_s.shape, bool)
        arrives[:, nodes] = np.isfinite(table.time_s[:, nodes])
        arrives[anchor_phase] = False
        self._cells = np.flatnonzero(arrives)
        self.phase, self.node = np.divmod(self._cells, count)

        def after_anchor(values: Float32Array) -> Float32Array:
            return np.asarray((values - values[anchor_phase]).take(self._cells))

        self.after_anchor_s = after_anchor(table.time_s)
        self.time_s = self.after_anchor_s + np.float32(anchor.time_s + rupture.delay_s)
        excess = _S_EXCESS * _LEAVES_AS_S + _RARE_LOG_SIZE * np.isin(PHASES, _RARE_PHASES)
        self._log_size = after_anchor(table.log_amplitude + excess.astype(np.float32)[:, None])
        self._tstar_s = after_anchor(table.tstar_s)
        if record is not None and not record.has_horizontals:
            self._log_size += after_anchor(np.asarray(np.log(np.maximum(table.vertical_share, 0.01)) / 2))

        # A node stands for its cell, across which the time changes.
        across_s = after_anchor(table.slowness_s_per_deg) * np.float32(DISTANCE_STEP_DEG / 12**0.5)
        blur_s = np.float32(np.hypot(anchor.error_s, _BLUR_PER_DURATION * duration_s))
        self._variance = _MODEL_ERROR_S[self.phase] ** 2 + across_s**2 + blur_s**2
        self._late_s = _LATE_PER_DURATION * duration_s
        self._reach_s = _WITHIN_SIGMAS * np.sqrt(self._variance + self._late_s**2 / 2)
        self._anchor_logs = record.log_amplitudes_after(anchor.time_s, duration_s) if record else None
        lead = table.lead_s.take(self._cells) / np.float32(max(8.0, 0.6 * duration_s))
        self.visibility = np.maximum(self._visibility() * np.minimum(lead, 1) ** 2, np.float32(_MIN_VISIBILITY))

    def _log_size_in(self, band: int, rows: IntArray | slice = slice(None)) -> Float32Array:
        """Return the logarithm of the phases' sizes over the anchor's, in one of the record's bands."""
        return np.asarray(self._log_size[rows] - np.pi * _FREQUENCIES_HZ[band] * self._tstar_s[rows])

    def _visibility(self) -> Float32Array:
        """Return the probability that each phase shows as an onset, if no other phase hides it."""
        record, log_snr = self._record, np.full(len(self.time_s), -20, np.float32)
        if record is None or self._anchor_logs is None or np.isnan(self._anchor_logs).all():
            log_snr = self._log_size_in(_UNRECORDED_BAND) - _UNRECORDED_LOG_BACKGROUND
            return _UNRECORDED_VISIBILITY * _logistic(log_snr)
        steps = np.clip((self.time_s / STEP_S).astype(np.intp), -1, record.count) + 1
        steps += ARRIVES_AS_S[self.phase] * (record.count + 2)
        for band in np.flatnonzero(np.isfinite(self._anchor_logs)).tolist():
            background = np.pad(record.log_background[:, band], [(0, 0), (1, 1)], constant_values=np.inf)
            clearance = (self._anchor_logs[band] - background).astype(np.float32).take(steps)
            np.maximum(log_snr, self._log_size_in(band) + clearance, out=log_snr)
        of_large_s = np.float32(_S_VISIBILITY) * self._table.has_sh[self.phase] * _logistic(log_snr - 1)
        return np.asarray(_MAX_VISIBILITY * _logistic(log_snr) + of_large_s)

    def reach_s(self, onset: WeighedOnset) -> Float32Array:
        """Return how far from each phase's time an onset may be and still be of it."""
        return np.asarray((self._reach_s + 3 * onset.error_s) * (1 if onset.phases is None else 3), np.float32)

    def odds(self, onset: WeighedOnset, rows: IntArray) -> FloatArray:
        """Return the odds that an onset is each of some phases, against its being of none and their not showing."""
        sigma_s = np.sqrt(self._variance[rows] + onset.error_s**2)
        late_sigma_s = np.hypot(_LATE_FACTOR * sigma_s, self._late_s * (1 if onset.is_automatic else 0.5))
        residual_s = onset.time_s - self.time_s[rows]
        # Student's t with four degrees of freedom, and a width for each side.
        sigmas = residual_s / np.where(residual_s > 0, late_sigma_s, sigma_s)
        density = 0.75 / (sigma_s + late_sigma_s) * (1 + sigmas**2 / 4) ** -2.5
        visibility, score = self.visibility[rows], np.zeros(len(rows))
        if onset.phases is not None:
            return np.asarray(density / onset.false_rate_hz / (1 - visibility), float)
        if self._record is not None and self._anchor_logs is not None and (motion := onset.motion) is not None:
            shares = self._table.vertical_share.take(self._cells[rows])
            score += _polarisation_score(self._table, self._record, motion, self.phase[rows], shares)
            if np.isfinite(anchor_log := self._anchor_logs[motion.band]):
                expected = anchor_log + self._log_size_in(motion.band, rows)
                misfit = (np.log(motion.amplitude) - expected) / _SIZE_SIGMA
                size_score = np.log(_SIZE_SIGMA_OF_OTHERS / _SIZE_SIGMA) - 2.5 * np.log1p(misfit**2 / 4)
                score += np.maximum(size_score, _MIN_SIZE_SCORE)
        return np.asarray(visibility / (1 - visibility) * density / onset.false_rate_hz * np.exp(score))


def _logistic(log_snr: Float32Array) -> Float32Array:
    return np.asarray(0.5 + 0.5 * np.tanh((log_snr - _HALF_VISIBLE_LOG_SNR) / (2 * _VISIBILITY_WIDTH)))


def _polarisation_score(
    table: PhaseTable, record: RecordEnvelopes, motion: OnsetMotion, phase: IntArray, vertical_share: Float32Array
) -> FloatArray:
    """Return the log-likelihood of an onset's direction of motion if it is each of some phases, against any direction.

    That is the angular Gaussian density. A phase with SH has it in an unknown proportion to SV.
    """
    if not record.has_horizontals:
        return np.zeros(len(phase))
    zz, rr, tt, zr = motion.shares
    scatter = 0.05 + 0.15 / (1 + motion.snr**2)
    share, sh = np.linspace(0, 1, 21), np.array([0.0, 0.1, 0.5, 0.9])[:, None, None]
    # P moves the ground up and away from the source together. SV mostly does the opposite, but less in phase.
    coherence = np.array([0.8, -0.3])[:, None] * record.is_rotated
    vertical, radial, transverse = (1 - sh) * share + scatter, (1 - sh) * (1 - share) + scatter, sh + scatter
    if not record.is_rotated:
        radial = transverse = (radial + transverse) / 2
    cross = coherence * (1 - sh) * np.sqrt(share * (1 - share))
    minor = vertical * radial - cross**2
    spread = (zz * radial + rr * vertical - 2 * zr * cross) / minor + tt / transverse
    likelihood = (minor * transverse * spread**3) ** -_POLARISATION_WEIGHT
    by_kind = np.array([likelihood[0, 0], likelihood[0, 1], likelihood[1:, 1].mean(axis=0)])
    kind = ARRIVES_AS_S[phase].astype(np.intp) + table.has_sh[phase]
    return np.asarray(np.clip(np.log(by_kind), *_POLARISATION_LIMITS)[kind, np.rint(vertical_share * 20).astype(int)])


def _greedy_matching(odds: FloatArray, first: IntArray, second: IntArray) -> IntArray:
    """Return the pairs that are kept if the best are taken first, and no item on either side is taken twice."""
    kept, left = [np.zeros(0, np.intp)], np.arange(len(odds))
    # Ties are broken by the order of the pairs.
    odds = odds * (1 - 1e-12 * left)
    while len(left):
        is_best = np.ones(len(left), bool)
        for side in (first[left], second[left]):
            best = np.zeros(side.max() + 1)
            np.maximum.at(best, side, odds[left])
            is_best &= odds[left] == best[side]
        kept.append(left[is_best])
        left = left[~np.isin(first[left], first[kept[-1]]) & ~np.isin(second[left], second[kept[-1]])]
    return np.concatenate(kept)
