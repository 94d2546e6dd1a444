"""Checking a SAC pole-zero file against itself. Its comments may state the input unit, A0 and the sensitivity."""

import math
import re
from dataclasses import replace

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.units import DERIVATIVE_ORDERS, parse_ground_motion_unit
from phaselens.io.responses.candidates import ResponseAssessment, ResponseCandidate, gains_agree
from phaselens.io.responses.poles_zeros import (
    ACCELERATION,
    DISPLACEMENT,
    VELOCITY,
    PolesZeros,
    SensorPassband,
    flat_response,
)
from phaselens.io.responses.sensor_type import ROOTS_IN_HZ, UNPAIRED_ROOTS, check_sensor_type, has_roots_in_hz

_SENSITIVITY_FREQUENCIES_HZ = (0.01, 0.02, 0.04, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 10.0, 15.0, 20.0)


def assess_pole_zero_file(listed: PolesZeros, comments: dict[str, str], code_order: int | None) -> ResponseAssessment:
    """Check the roots and the constant against each other, and against the comments on units and sensitivity."""
    motion = parse_ground_motion_unit(comments.get("INPUT UNIT") or "M")
    if motion is None:
        raise InputError(f"its input unit, {comments['INPUT UNIT'][:20]}, is not one of ground motion")
    response, repairs = listed * flat_response(motion[1], DERIVATIVE_ORDERS[motion[0]]), list[str]()
    if not 0 < response.amplitude(1.0) < math.inf:
        raise InputError("its poles and zeros give no finite response")
    if response.with_conjugate_pairs() != response:
        response = response.with_conjugate_pairs()
        repairs.append(UNPAIRED_ROOTS)
    if has_roots_in_hz(response):
        in_radians = response.with_roots_scaled(math.tau)
        response = in_radians.scaled(response.passband().gain / in_radians.passband().gain)
        repairs.append(ROOTS_IN_HZ)
    stated_gain, stated_order = _sensitivity(comments)
    band = response.passband(code_order)
    gain = band.gain * _polarity(response, band)
    as_listed = ResponseCandidate(response, gain, band.order, tuple(repairs))
    is_same_number = stated_gain is not None and gains_agree(band.gain, stated_gain)
    other_order = stated_order if is_same_number and stated_order not in (DISPLACEMENT, band.order) else None
    checked = check_sensor_type(as_listed, code_order, other_order)
    if checked.order not in (VELOCITY, ACCELERATION) and checked.analogue.poles:
        checked = _with_gain_at_one_hertz(checked)
    if stated_gain is None or stated_order is None:
        return ResponseAssessment((checked, *_in_nanometres(checked, comments)))
    if is_same_number or _has_gain(checked.analogue, stated_gain, stated_order):
        return ResponseAssessment((checked,))
    return _compare_with_sensitivity(checked, listed.constant, stated_gain, stated_order, comments, code_order)


def _sensitivity(comments: dict[str, str]) -> tuple[float | None, int | None]:
    """Return the gain per SI unit and its order, from a comment such as `SENSITIVITY : 6.0e+08 (M/S)`."""
    text = comments.get("SENSITIVITY", "")
    value, unit = leading_number(text), re.search(r"\((.*)\)", text)
    motion = parse_ground_motion_unit(unit[1]) if unit else None
    return (abs(value) * motion[1], DERIVATIVE_ORDERS[motion[0]]) if value and motion else (None, None)


def _polarity(response: PolesZeros, band: SensorPassband) -> float:
    """Return the sign of the phase in the passband. A zero in the right half-plane makes the constant negative."""
    middle_hz = math.sqrt(max(band.low_hz, 0.01) * min(band.high_hz, 100.0))
    return math.copysign(1, (complex(response(np.array(middle_hz))) / 1j**band.order).real)


def _with_gain_at_one_hertz(candidate: ResponseCandidate) -> ResponseCandidate:
    """Give a velocity gain to an instrument that is flat in neither velocity nor acceleration."""
    gain = math.copysign(candidate.analogue.amplitude(1.0, VELOCITY), candidate.gain)
    return replace(candidate, gain=gain, order=VELOCITY)


def _has_gain(response: PolesZeros, gain: float, order: int) -> bool:
    """Tell whether a response has a gain at one of the frequencies at which sensitivities are stated."""
    return any(gains_agree(response.amplitude(hz, order), gain, 1.05) for hz in _SENSITIVITY_FREQUENCIES_HZ)


def _in_nanometres(candidate: ResponseCandidate, comments: dict[str, str]) -> list[ResponseCandidate]:
    """Return the candidate read per nm, SAC's own unit, if the file names no unit and only then has a usual gain."""
    per_nanometre = candidate.scaled(1e9).repaired("its constant is too small for metres, and is read per nanometre")
    is_placeholder = gains_agree(candidate.gain, 1, 1.1)
    if "INPUT UNIT" in comments or is_placeholder or abs(candidate.gain) > 15 or not per_nanometre.has_usual_gain:
        return []
    return [replace(per_nanometre, is_preferred=False)]


def _compare_with_sensitivity(
    checked: ResponseCandidate,
    constant: float,
    gain: float,
    order: int,
    comments: dict[str, str],
    code_order: int | None,
) -> ResponseAssessment:
    """Return the candidates of a file whose CONSTANT, by rights A0 times SENSITIVITY, does not give the latter."""
    band = checked.analogue.passband(order)
    ratio = (band.gain if band.order == order else checked.analogue.amplitude(1.0, order)) / gain
    a0, value = (leading_number(comments.get(name, "")) or 1.0 for name in ("A0", "SENSITIVITY"))
    is_product = gains_agree(constant, a0 * value, 1.02)
    lacks_factor = gains_agree(constant, a0, 1.02) or gains_agree(constant, value, 1.02)
    # Where the constant is the product, a geophone's sensitivity may just be stated below its passband.
    if is_product and band.is_above_resonance and band.low_hz > 0.1 and 1 < ratio < 3:
        return ResponseAssessment((checked,))
    mismatch = f"CONSTANT gives {ratio:.2g} times the stated sensitivity"
    by_constant = replace(checked.repaired(f"its {mismatch}, and is used"), is_preferred=False)
    by_sensitivity = checked.scaled(1 / ratio).repaired(f"its {mismatch}, and the sensitivity is used")
    is_preferred = band.order == order and (is_product or lacks_factor)
    by_sensitivity = replace(by_sensitivity, is_preferred=is_preferred, problem="")
    candidates = by_constant, check_sensor_type(by_sensitivity, code_order)
    return ResponseAssessment(candidates, f"the pole-zero file's {mismatch}")


def leading_number(text: str) -> float | None:
    """Return the number with which a comment's value begins, if it does."""
    match = re.match(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?", text)
    return float(match[0]) if match else None
