"""Checking a response's stages against each other and against its overall sensitivity.

SEED states a gain twice over: as the product of the stage gains, and as the overall sensitivity. A stage of poles and
zeros also has a normalisation factor, A0, which should make its amplitude 1 at the normalisation frequency.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.core.channels import Response
from phaselens.core.errors import InputError
from phaselens.core.units import DERIVATIVE_ORDERS, parse_ground_motion_unit
from phaselens.io.responses.candidates import ResponseAssessment, ResponseCandidate, gains_agree
from phaselens.io.responses.poles_zeros import PolesZeros, flat_response
from phaselens.io.responses.sensor_type import ROOTS_IN_HZ, UNPAIRED_ROOTS, check_sensor_type, has_roots_in_hz

_ROUNDING_FACTOR = 1.05
"""The factor within which a number that a file has rounded equals the exact one. It is evalresp's too."""
_VOLTS = ("v", "volt", "volts")


@dataclass(frozen=True, slots=True)
class ResponseStage:
    """A response stage, as far as the checks need it. A digital filter counts for its gain alone."""

    gain: float | None
    gain_hz: float | None
    input_unit: str = ""
    output_unit: str = ""
    roots: PolesZeros | None = None
    """The poles and zeros of an analogue stage, as they are listed, with A0 as their constant."""
    is_in_hz: bool = False
    normalisation_hz: float | None = None


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """The overall sensitivity that a file states."""

    value: float
    frequency_hz: float | None
    input_unit: str


def assess_stages(
    stages: Sequence[ResponseStage], stated: Sensitivity | None, code_order: int | None, filters: Response | None
) -> ResponseAssessment:
    """Return the candidates that a response's stages and its overall sensitivity allow.

    `code_order` is the order of ground motion that the channel code implies. `filters` evaluates the digital stages.
    A response that is not one to ground motion, or cannot be evaluated, raises an InputError.
    """
    stated_motion = parse_ground_motion_unit(stated.input_unit) if stated else None
    motion = parse_ground_motion_unit(stages[0].input_unit) or stated_motion
    if motion is None:
        raise InputError("it is not a response to ground motion")
    order, per_si = DERIVATIVE_ORDERS[motion[0]], motion[1]
    normalised, as_listed, repairs = _product_of(stages, stated.frequency_hz if stated else None)
    to_displacement = flat_response(per_si, order)
    stage_gain = per_si * math.prod(stage.gain or 1.0 for stage in stages)
    is_incomplete = stages[0].gain == 1 or stages[-1].output_unit.lower() in _VOLTS
    by_stages = ResponseCandidate(normalised * to_displacement, stage_gain, order, repairs, is_incomplete=is_incomplete)
    if not 0 < by_stages.analogue.amplitude(1.0) < math.inf:
        raise InputError("its gain is zero or not a number")

    other_order, conflict = None, ""
    if stated is None:
        # With no second statement of the gain, the SEED manual's formula stands, unless the samples rule it out.
        candidates = _candidates_for_a0(by_stages, as_listed * to_displacement, is_preferred=False)
    else:
        stated_order, stated_per_si = (
            (DERIVATIVE_ORDERS[stated_motion[0]], stated_motion[1]) if stated_motion else (order, per_si)
        )
        stated = replace(stated, value=stated.value * stated_per_si)
        if stated_order != order:
            stated, other_order = _in_order_of_stages(stated, stated_order, by_stages)
        candidates, conflict = _compare_with_sensitivity(by_stages, as_listed * to_displacement, stages, stated)
    if per_si >= 1e6 and not conflict:
        candidates += _in_si_units(candidates[0], per_si, stages[0].input_unit)
    checked = tuple(check_sensor_type(candidate, code_order, other_order) for candidate in candidates)
    has_only_gains = filters is None and all(stage.roots is None for stage in stages)
    return ResponseAssessment(checked, conflict, filters, has_only_gains)


def _product_of(
    stages: Sequence[ResponseStage], sensitivity_hz: float | None
) -> tuple[PolesZeros, PolesZeros, tuple[str, ...]]:
    """Return the product of the stages with each normalised, the product with A0 as listed, and the repairs made."""
    normalised, as_listed, repairs = PolesZeros(), PolesZeros(), list[str]()
    for stage in stages:
        gain = PolesZeros(constant=stage.gain or 1.0)
        normalised, as_listed = normalised * gain, as_listed * gain
        if stage.roots is None:
            continue
        roots = replace(stage.roots, constant=stage.roots.constant or 1.0)
        if roots.with_conjugate_pairs() != roots:
            roots = roots.with_conjugate_pairs()
            repairs.append(UNPAIRED_ROOTS)
        listed, other = roots, roots.with_roots_scaled(math.tau)
        if stage.is_in_hz:
            listed, other = other, listed
        if _is_normalised_in_other_unit(listed, other, stage) or (has_roots_in_hz(listed) and not stage.is_in_hz):
            listed = other
            repairs.append("its poles and zeros are in rad/s, not in Hz" if stage.is_in_hz else ROOTS_IN_HZ)
        normalised, as_listed = normalised * _normalised(listed, stage, sensitivity_hz), as_listed * listed
    return normalised, as_listed, tuple(repairs)


def _is_normalised_in_other_unit(listed: PolesZeros, other: PolesZeros, stage: ResponseStage) -> bool:
    """Tell whether A0 was evidently computed for roots in Hz where they are listed in rad/s, or the reverse."""
    # A curve that is not flat differs between the units by powers of 2π, as it does if it has a zero too many.
    if not stage.normalisation_hz or listed.passband(0).order:
        return False
    misfit_as_listed, misfit_of_other = (abs(roots.amplitude(stage.normalisation_hz) - 1) for roots in (listed, other))
    # A manufacturer's A0 normalises the flat part of the curve, and so fits either unit about equally well.
    misfit_of_passband = abs(other.passband().gain - 1)
    least_other_misfit = min(misfit_as_listed, misfit_of_passband)
    return misfit_as_listed > 1e-3 and misfit_of_other < min(1e-3, 0.02 * least_other_misfit)


def _normalised(roots: PolesZeros, stage: ResponseStage, sensitivity_hz: float | None) -> PolesZeros:
    """Return a stage's roots with an amplitude of 1 where its gain is stated, unless its A0 can stand."""
    frequencies_hz = (stage.gain_hz, stage.normalisation_hz, sensitivity_hz)
    amplitude = next(filter(None, (roots.amplitude(hz) for hz in frequencies_hz if hz is not None)), 1.0)
    # evalresp uses A0 only if the three frequencies are the same, and otherwise computes it anew.
    is_at_one_frequency = len(set(frequencies_hz) - {None}) == 1
    if is_at_one_frequency and gains_agree(amplitude, 1, _ROUNDING_FACTOR):
        return roots
    # An A0 that normalises the passband shows that the gain is the passband's, whatever frequency is stated with it.
    normalises_passband = 0 in roots.zeros and gains_agree(roots.passband().gain, 1, _ROUNDING_FACTOR)
    if normalises_passband and (is_at_one_frequency or not gains_agree(amplitude, 1, 2.0)):
        return roots
    return roots.scaled(1 / amplitude)


def _gain_at_stated_frequency(response: PolesZeros, stated: Sensitivity, order: int) -> float:
    """Return the amplitude at the sensitivity's frequency, or in the passband if that frequency is of no use."""
    return response.amplitude(stated.frequency_hz or 0, order) or response.passband(order).gain


def _in_order_of_stages(
    stated: Sensitivity, stated_order: int, by_stages: ResponseCandidate
) -> tuple[Sensitivity, int | None]:
    """Convert a sensitivity to the stages' ground motion. If only its label differs, return the label's order too."""
    converted = stated.value * (math.tau * (stated.frequency_hz or 1)) ** (stated_order - by_stages.order)
    if gains_agree(converted, _gain_at_stated_frequency(by_stages.analogue, stated, by_stages.order)):
        return replace(stated, value=converted), None
    return stated, stated_order


def _candidates_for_a0(
    by_stages: ResponseCandidate, as_listed: PolesZeros, *, is_preferred: bool
) -> list[ResponseCandidate]:
    """Return the candidate with A0 computed anew and, if it differs, that with A0 as listed. One is preferred."""
    factor = abs(as_listed.constant / by_stages.analogue.constant)
    if gains_agree(factor, 1):
        return [by_stages]
    by_stages = by_stages.repaired("its normalisation factor does not fit its poles and zeros, and is computed anew")
    with_listed = replace(by_stages.scaled(factor), repairs=by_stages.repairs[:-1], is_incomplete=False)
    first, second = (with_listed, by_stages) if is_preferred else (by_stages, with_listed)
    return [first, replace(second, is_preferred=False)]


def _compare_with_sensitivity(
    by_stages: ResponseCandidate, as_listed: PolesZeros, stages: Sequence[ResponseStage], stated: Sensitivity
) -> tuple[list[ResponseCandidate], str]:
    """Return the candidates that remain once the stages are compared with the sensitivity, and any conflict."""
    if stated.value < 0 < by_stages.gain:
        by_stages = by_stages.scaled(-1)
    level = _gain_at_stated_frequency(by_stages.analogue, stated, by_stages.order)
    if gains_agree(level, stated.value) or gains_agree(by_stages.gain, stated.value):
        by_both = replace(by_stages, gain=math.copysign(stated.value, by_stages.gain))
        return _candidates_for_a0(by_both, as_listed, is_preferred=False)[:1], ""
    if gains_agree(_gain_at_stated_frequency(as_listed, stated, by_stages.order), stated.value):
        return _candidates_for_a0(by_stages, as_listed, is_preferred=True), ""

    ratio = level / abs(stated.value)
    conflict = f"the response's stages give {ratio:.2g} times the stated sensitivity"
    mismatch = f"its stages give {ratio:.2g} times the stated sensitivity"
    suspect = _likely_wrong_part(stages, (ratio, abs(by_stages.gain / stated.value)))
    by_sensitivity = replace(
        by_stages.scaled(1 / ratio).repaired(f"{mismatch}, and the sensitivity is used"),
        gain=math.copysign(stated.value, by_stages.gain),
        is_preferred=suspect == "stages",
        is_incomplete=False,
    )
    by_stages = replace(by_stages.repaired(f"{mismatch}, and are used"), is_preferred=suspect == "sensitivity")
    return [by_stages, by_sensitivity], conflict


def _likely_wrong_part(stages: Sequence[ResponseStage], ratios: tuple[float, ...]) -> str:
    """Return "stages" or "sensitivity" if a known mistake in it explains the ratio of the two, or else nothing."""
    gains = [stage.gain for stage in stages if stage.gain and not gains_agree(stage.gain, 1)]
    omitted = [gain for gain in gains if any(gains_agree(gain, ratio, 1.02) for ratio in ratios)]
    doubled = [gain for gain in gains if any(gains_agree(gain, 1 / ratio, 1.02) for ratio in ratios)]
    if len(omitted) > 1:
        return "stages"  # One stage is listed twice.
    if omitted or doubled:
        return "sensitivity"
    has_placeholder = stages[0].gain in (None, 0, 1) or stages[-1].output_unit.lower() in _VOLTS
    # The gain that a missing sensor or digitiser would add is never small.
    return "stages" if has_placeholder and ratios[0] < 0.1 else ""


def _in_si_units(candidate: ResponseCandidate, per_si: float, unit: str) -> list[ResponseCandidate]:
    """Return the candidate with a gain labelled per nm or µm read as per m, if only then is it a usual gain."""
    in_si = candidate.scaled(1 / per_si).repaired(f"its gain is impossible in {unit.lower()}, and is read in SI units")
    return [replace(in_si, is_preferred=False)] if in_si.has_usual_gain and not candidate.has_usual_gain else []
