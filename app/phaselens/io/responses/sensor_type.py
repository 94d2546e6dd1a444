"""Checking that a response is flat in the ground motion that its sensor measures."""

import math
from dataclasses import replace

from phaselens.io.responses.candidates import ResponseCandidate, gains_agree
from phaselens.io.responses.poles_zeros import ACCELERATION, DISPLACEMENT, VELOCITY, PolesZeros, SensorPassband

_ORDER_BY_INSTRUMENT_CODE = {"H": VELOCITY, "P": VELOCITY, "N": ACCELERATION, "G": ACCELERATION}
"""SEED's L is left out, because it has stood for both low-gain seismometers and accelerometers."""
_SENSORS = {VELOCITY: "a seismometer", ACCELERATION: "an accelerometer"}
_ACCELEROMETER_GAINS = (5e3, 5e6)
_SEISMOMETER_GAINS = (1e8, 1e11)
_LONGEST_NATURAL_PERIOD_S = 500.0
"""The longest in use is 360 s. Roots in Hz that are taken as rad/s give 754 s for the common 120 s."""
_MIN_DAMPING = 0.5
_MAX_GAIN_OFF_PASSBAND = 2.0

ROOTS_IN_HZ = "its poles and zeros are in Hz, although they are listed as rad/s"
UNPAIRED_ROOTS = "a complex pole or zero is listed twice, and is read as a conjugate pair"


def order_from_channel_code(channel_code: str) -> int | None:
    """Return the order of the ground motion that a SEED channel code implies, or None if it implies none."""
    return _ORDER_BY_INSTRUMENT_CODE.get(channel_code[1]) if len(channel_code) == 3 else None


def has_roots_in_hz(response: PolesZeros) -> bool:
    """Tell whether the roots give a seismometer a longer natural period than any has, and would not in Hz."""
    band = response.passband()
    pair = [pole for pole in response.poles if pole.imag and abs(pole) / math.tau <= band.low_hz]
    if not (band.is_above_resonance and pair):
        return False
    period_s, damping = math.tau / abs(pair[0]), -pair[0].real / abs(pair[0])
    return damping > _MIN_DAMPING and 1 < period_s / _LONGEST_NATURAL_PERIOD_S < math.tau


def check_sensor_type(
    candidate: ResponseCandidate, code_order: int | None, other_order: int | None = None
) -> ResponseCandidate:
    """Compare the order of a response's passband with the channel code, the poles and the size of the gain.

    A wrong input unit and a wrong number of zeros are the same mistake: the passband has the wrong order. It is
    repaired where a label and at least one other indication agree, and none contradicts them. `code_order` is the
    order that the channel code implies, and `other_order` that of a second unit which the file states for the gain.
    The candidate is returned with the gain and order of its passband, and perhaps a repair or a problem.
    """
    band = candidate.analogue.passband(code_order)
    by_poles, by_gain = _order_by_poles(candidate.analogue, band), _order_by_gain(band)
    evidence = [code_order, other_order, by_poles, by_gain]
    is_supported = band.order in evidence
    alternative = max(_SENSORS.keys() - {band.order}, key=evidence.count)
    max_order_error = 2 if alternative == by_poles else 1
    is_contradicted = evidence.count(alternative) >= 2 and abs(alternative - band.order) <= max_order_error
    # Piezoelectric accelerometers have a seismometer's high-pass poles and its gain.
    if band.order == by_poles or band.order == code_order == ACCELERATION:
        is_contradicted = False
    if not is_contradicted:
        if other_order not in (None, band.order) and not is_supported:
            return replace(candidate, problem="the response and its sensitivity have different input units")
        return _with_gain_of(candidate, band)

    is_gain_known = band.order == candidate.order or gains_agree(band.gain, candidate.gain)
    if is_supported or alternative not in (code_order, other_order) or not is_gain_known:
        return replace(candidate, problem=f"the response's input unit or zeros do not fit {_SENSORS[alternative]}")
    analogue = candidate.analogue.differentiated(alternative - band.order)
    repaired = replace(candidate, analogue=analogue, order=alternative)
    repair = f"its input unit or its number of zeros is wrong, and it is read as that of {_SENSORS[alternative]}"
    return _with_gain_of(repaired.repaired(repair), replace(band, order=alternative))


def _order_by_poles(response: PolesZeros, band: SensorPassband) -> int | None:
    if band.is_above_resonance:
        return VELOCITY
    return ACCELERATION if response.poles and band.is_below_resonance else None


def _order_by_gain(band: SensorPassband) -> int | None:
    if band.order == DISPLACEMENT and not band.poles_below and band.gain > _ACCELEROMETER_GAINS[1]:
        return None  # Ground displacement in nm has the gain of a seismometer.
    if _ACCELEROMETER_GAINS[0] < band.gain < _ACCELEROMETER_GAINS[1]:
        return ACCELERATION
    is_per_nanometre = band.gain == 1e9 and not band.poles_below
    return VELOCITY if _SEISMOMETER_GAINS[0] < band.gain < _SEISMOMETER_GAINS[1] and not is_per_nanometre else None


def _with_gain_of(candidate: ResponseCandidate, band: SensorPassband) -> ResponseCandidate:
    """Replace a sensitivity that is stated outside the passband, or for another ground motion, by the passband's."""
    is_in_passband = band.order == candidate.order and gains_agree(band.gain, candidate.gain, _MAX_GAIN_OFF_PASSBAND)
    if is_in_passband or band.order not in _SENSORS:
        return candidate
    return replace(candidate, gain=math.copysign(band.gain, candidate.gain), order=band.order)
