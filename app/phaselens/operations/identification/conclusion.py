"""The probabilities of the phases that an arrival could be, and the conclusion drawn from them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import ArrivalDirection
from phaselens.operations.identification.observation import ObservedMotion
from phaselens.processing.prediction.markers import arrival_label
from phaselens_engine.arrays import FloatArray

MIN_SIGNAL_SNR = 2.0
MAX_CANDIDATES = 8
_MAX_SIZE_RATIO = 10.0
"""The ratio of predicted to observed size above which no verdict is clear."""
_NONE_OF_THESE_SCORE = math.log(0.004)
"""The least log-likelihood that the arrival is none of the candidates."""
_CLEAR_ODDS = 3.0
"""The odds by which the best phase must beat every alternative for a clear outcome."""
_UNEXPLAINED_ODDS = 8.0
"""The rise in the log odds of "none of these" per unit share of the motion that the best phase cannot explain."""


@dataclass(frozen=True, slots=True)
class PhaseCandidate:
    """One phase that an arrival could be.

    Attributes:
        phase: Its name.
        probability: The probability that the arrival is this phase.
        residual_s: The arrival's time minus the phase's predicted time.
        size_ratio: The predicted over the observed size; None if the phase has no ray amplitude.
        predicted_shares: The shares of its predicted energy on Z, R and T.
        explained_share: The share of the observed energy that is in directions in which it can move the ground.
        shape_correlation: The correlation of its predicted waveform with the record, if it has one.
        is_under_way: Whether it began earlier, so that the arrival would be a later part of it.
        slowness_s_per_deg: Its predicted slowness.
        is_major_arc: Whether it travels the long way round the Earth.
    """

    phase: str
    probability: float
    residual_s: float
    size_ratio: float | None
    predicted_shares: tuple[float, ...] | None
    explained_share: float | None
    shape_correlation: float | None = None
    is_under_way: bool = False
    slowness_s_per_deg: float | None = None
    is_major_arc: bool = False

    @property
    def label(self) -> str:
        """Return the phase as it is displayed, which says if it travels the major arc."""
        return arrival_label(self.phase, self.is_major_arc)


@dataclass(frozen=True, slots=True)
class Identification:
    """The ranking of the phases that an arrival could be.

    Attributes:
        candidates: The phases, the likeliest first.
        outcome: One of "clear", "ambiguous", "noise" and "unexplained".
        verdict: The outcome in a sentence or two.
        snr: The arrival's signal-to-noise ratio.
        observed_shares: The shares of the observed energy on Z, R and T; None without three oriented components.
        none_of_these: The probability that the arrival is none of the candidates.
        direction: Its slowness and back-azimuth, if an array has measured them.
    """

    candidates: tuple[PhaseCandidate, ...]
    outcome: str
    verdict: str
    snr: float
    observed_shares: tuple[float, ...] | None
    none_of_these: float
    direction: ArrivalDirection | None = None


def energy_fractions(covariance: FloatArray) -> tuple[float, ...]:
    """Return each component's share of the energy in a covariance matrix."""
    power: FloatArray = covariance.diagonal()
    return tuple((power / power.sum()).tolist())


def _is_hidden_by(early: PhaseCandidate, late: PhaseCandidate, period_s: float) -> bool:
    """Tell whether a sizeable phase that is due now has its polarisation hidden by a larger one within a cycle."""
    due_now = abs(early.residual_s) < abs(late.residual_s) / 2 and late.residual_s < -0.2 * period_s
    return due_now and (early.size_ratio or 0) > 0.25 * (late.size_ratio or 1)


def conclude(
    scored: list[tuple[float, PhaseCandidate]],
    motion: ObservedMotion,
    period_s: float,
    unscattered: float,
    direction: ArrivalDirection | None = None,
) -> Identification:
    """Turn the candidates' log-likelihoods, the best first, into probabilities and a verdict.

    `unscattered` is the share of a wave that keeps its polarisation at this time and in this band.
    """
    other_score = _NONE_OF_THESE_SCORE
    if scored and (explained := scored[0][1].explained_share) is not None:
        # Even odds with the best phase, if that explains only half of what it should.
        unexplained_score = scored[0][0] + _UNEXPLAINED_ODDS * (0.5 * unscattered - explained)
        other_score = float(np.logaddexp(other_score, unexplained_score))
    scores = np.array([*(score for score, _ in scored), other_score])
    odds = np.exp(scores - scores.max())
    *probabilities, other = (odds / odds.sum()).tolist()
    ranked = tuple(
        replace(c, probability=probability)
        for probability, (_, c) in zip(probabilities[:MAX_CANDIDATES], scored, strict=False)
    )
    rivals = [c.label for c in ranked if c.probability * _CLEAR_ODDS > ranked[0].probability]
    if motion.snr < MIN_SIGNAL_SNR:
        outcome, verdict = "noise", "Only noise here: no phase can be identified."
    elif not ranked:
        outcome, verdict = "unexplained", "No main phase is predicted near this time."
    elif other > ranked[0].probability:
        outcome, verdict = "unexplained", "No phase predicted near this time fits this arrival well."
    elif hidden := [c.label for c in ranked[1:] if _is_hidden_by(c, ranked[0], period_s)]:
        outcome = "ambiguous"
        verdict = f"{ranked[0].label} fits the motion better, and {hidden[0]} the time; try higher frequencies."
    elif len(rivals) > 1:
        outcome, verdict = "ambiguous", f"The record cannot distinguish {', '.join(rivals[:-1])} and {rivals[-1]}."
    elif (ranked[0].size_ratio or 0) > _MAX_SIZE_RATIO:
        outcome = "ambiguous"
        verdict = f"{ranked[0].label} fits best, but is predicted to be far larger than this."
    elif other * _CLEAR_ODDS > ranked[0].probability:
        outcome, verdict = "ambiguous", f"{ranked[0].label} fits best, but the arrival may be none of these phases."
    elif ranked[0].is_under_way:
        outcome, verdict = "ambiguous", f"Most likely not a new phase, but the coda of {ranked[0].label}."
    else:
        outcome, verdict = "clear", f"Most likely {ranked[0].label}."
    if direction:
        error = f" ± {direction.slowness_error_s_per_deg:.2f}" if direction.slowness_error_s_per_deg else ""
        verdict += f" The measured slowness is {direction.slowness_s_per_deg:.2f}{error} s/deg."
    if not motion.is_oriented:
        verdict += " Polarisation is not used: that needs three components of known orientation."
    elif outcome != "noise" and np.trace(motion.after[-1]) < np.trace(motion.before):
        verdict += " The arrival is no larger than the signal before it."
    observed_shares = energy_fractions(motion.after[-1]) if motion.is_oriented else None
    none_of_these = 1 - sum(candidate.probability for candidate in ranked)
    return Identification(ranked, outcome, verdict, motion.snr, observed_shares, none_of_these, direction)
