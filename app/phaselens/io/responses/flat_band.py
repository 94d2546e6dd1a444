"""The band in which a sensor is flat, as far as metadata that give only its overall sensitivity show it.

Within that band the sensitivity is the whole response. The channel code or the sensor's description must say that the
sensor is broadband or an accelerometer, and nothing in the metadata may contradict it.
"""

import re

from phaselens.core.channels import FlatBand
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.units import DERIVATIVE_ORDERS, parse_ground_motion_unit
from phaselens.io.responses.candidates import USUAL_GAINS
from phaselens.io.responses.poles_zeros import ACCELERATION, VELOCITY

SHORT_PERIOD = "a short-period sensor"

# These are from appendix A of the SEED manual. The band codes from M down say nothing of the sensor.
_BROADBAND_CODES, _SHORT_PERIOD_CODES = "FCHB", "GDES"
_BROADBAND_PERIOD_S = 10.0
"""The shortest corner period that a broadband code allows."""
_INSTRUMENT_CODES = {VELOCITY: "HLX", ACCELERATION: "NGLX"}
"""L has stood for both low-gain seismometers and accelerometers, and X marks a generated channel."""

_FLAT_ABOVE_CORNER = 2.0
"""At this multiple of its corner frequency, a seismometer with the usual damping is within 3% of its full gain."""
_USABLE_ABOVE_CORNER = 1.5
"""A sensitivity that is stated at this multiple of the corner frequency is 9% too low, or 0.04 units of magnitude."""
_LOWEST_USUAL_REFERENCE_HZ, _GEOPHONE_REFERENCE_HZ = 0.01, 5.0
"""The sensitivity of a broadband sensor is stated between these frequencies, and that of a geophone higher."""
_HIGH_CORNER_HZ, _VERY_BROADBAND_HIGH_CORNER_HZ = 40.0, 4.0
"""Most sensors are flat up to the first. The older observatory seismometers are so only up to the second."""
_FLAT_FRACTION_OF_RATE = 0.4
"""A digitiser's anti-alias filter begins at this fraction of the sampling rate."""

_BROADBAND = re.compile(
    r"broad.?band|\bv?bb\b|\bsts.?[1-6]|trillium|\bt.?(40|120|240|360)|meridian|\b(cmg|g[uü]ralp).?(3|40?t|6t)"
    r"|certimus|\bks.?(2000|36000|54000)|\b(rt|ref ?tek).?151|\bmbb.?2|\bm2166|le.?3d\W*20"
)
_SHORT_PERIOD_SEISMOMETER = re.compile(
    r"short.?period|geophone|le.?[13][dv](?!\W*20)|\bl.?(4|22|28)[a-e]?\b|\bg?s.?1[13][dj]?\b|\bss.?1\b|\bhs.?10?\b"
    r"|\bsm.?[36]\b|willmore|ranger|40t.?1\b|smartsolo|zland"
)
_SEISMOMETER = re.compile(r"velocimeter|velocity (transducer|sensor)")
_ACCELEROMETER = re.compile(r"accelero|episensor|\bes.?[tu]2?\b|\bfba|titan\b|\bcmg.?5|fortis|\bmems\b|\bac.?[267]3\b")
_PIEZOELECTRIC = re.compile(r"piezo|\biepe\b|\bicp\b")
_VERY_BROADBAND = re.compile(r"\bsts.?1(?!\d)|\bks.?(36|54)000")
_DECIMAL_COMMA = re.compile(r"(?<=\b\d),(?=\d{1,2} ?hz)")
_NUMBER = r"(?<![a-z\d.])(\d*\.?\d+)"
_PERIOD = re.compile(_NUMBER + r"[ -]?(?:s|secs?|seconds?)(?![a-z]|[/.]n\b)")
_FREQUENCY = re.compile(_NUMBER + r"(?: ?(?:-|to) ?[\d.]+)? ?hz")
_HIGHEST_GEOPHONE_HZ, _HIGHEST_FEEDBACK_CORNER_HZ = 15.0, 2.0
"""A higher frequency in a description is the upper corner or the sampling rate."""


def flat_band(epoch: ChannelMetadata, rate_hz: float) -> tuple[FlatBand | None, str]:
    """Return the band in which a channel's sensitivity is its whole response; or None, and the reason for that.

    >>> from phaselens.core.channels import ChannelId
    >>> flat_band(ChannelMetadata(ChannelId.parse("XX.A..HHZ"), gain=6e8, unit="m/s", sensor="STS-2, 100 s"), 50)
    (FlatBand(low_hz=0.02, high_hz=20.0), '')
    >>> flat_band(ChannelMetadata(ChannelId.parse("XX.A..EHZ"), gain=6e8, unit="m/s"), 100)
    (None, 'a short-period sensor')
    """
    unit, per_si = parse_ground_motion_unit(epoch.unit) or ("", 1.0)
    order, code = DERIVATIVE_ORDERS.get(unit), epoch.id.channel.upper()
    # Two-letter codes, and KiK-net's such as EW1, are not SEED's.
    seed_code = code[:2] if len(code) == 3 and epoch.id.instrument == epoch.id.channel[:2] else ""
    description = _DECIMAL_COMMA.sub(".", epoch.sensor.lower().replace("_", " "))
    if order == VELOCITY:
        low_hz, problem = _seismometer_limit(seed_code, description, epoch.sensitivity_hz)
    elif order == ACCELERATION:
        low_hz, problem = 0.0, _accelerometer_problem(seed_code, description, abs(epoch.gain or 0) * per_si)
    else:
        return None, "its unit is not a velocity or acceleration"
    corner_hz = _VERY_BROADBAND_HIGH_CORNER_HZ if _VERY_BROADBAND.search(description) else _HIGH_CORNER_HZ
    high_hz = min(corner_hz, _FLAT_FRACTION_OF_RATE * rate_hz)
    if not problem and (epoch.sensitivity_hz or 0) > high_hz:
        problem = f"it is stated at {epoch.sensitivity_hz:g} Hz, above the passband"
    return (None, problem) if problem else (FlatBand(low_hz, high_hz), "")


def _seismometer_limit(seed_code: str, description: str, reference_hz: float | None) -> tuple[float, str]:
    """Return the lowest frequency at which a sensor of velocity is flat, and any reason why it may not be flat."""
    period_s, is_named = _corner_period_s(description), bool(_BROADBAND.search(description))
    is_described = is_named or period_s is not None
    has_short_period_code = bool(seed_code) and (seed_code[0] in _SHORT_PERIOD_CODES or seed_code[1] == "P")
    if (seed_code and seed_code[1] in "NG") or (
        _ACCELEROMETER.search(description) and not _is_seismometer(description)
    ):
        return 0.0, "an accelerometer with the unit of a seismometer"
    has_short_period = period_s is not None and period_s < _BROADBAND_PERIOD_S
    if has_short_period_code or has_short_period or _SHORT_PERIOD_SEISMOMETER.search(description):
        return 0.0, SHORT_PERIOD
    has_broadband_code = bool(seed_code) and seed_code[0] in _BROADBAND_CODES
    if not (is_described or (has_broadband_code and seed_code[1] in _INSTRUMENT_CODES[VELOCITY])):
        return 0.0, "nothing says that the sensor is broadband"
    # Some files write a frequency of 0 for none.
    if reference_hz and reference_hz < (_USABLE_ABOVE_CORNER / period_s if period_s else _LOWEST_USUAL_REFERENCE_HZ):
        return 0.0, f"it is stated at {reference_hz:g} Hz, below the passband"
    if reference_hz and reference_hz >= _GEOPHONE_REFERENCE_HZ and not is_described:
        return 0.0, f"it is stated at {reference_hz:g} Hz, as for a short-period sensor"
    return _FLAT_ABOVE_CORNER / (period_s or _BROADBAND_PERIOD_S), ""


def _accelerometer_problem(seed_code: str, description: str, gain: float) -> str:
    """Return any reason why a sensor of acceleration, with a gain in counts per m/s², may not be flat."""
    has_other_code = bool(seed_code) and seed_code[1] not in _INSTRUMENT_CODES[ACCELERATION]
    is_contradicted = (has_other_code or _is_seismometer(description)) and not _ACCELEROMETER.search(description)
    if is_contradicted or gain > USUAL_GAINS[ACCELERATION][1]:
        return "a seismometer with the unit of an accelerometer"
    return "a piezoelectric sensor, whose low corner is not known" if _PIEZOELECTRIC.search(description) else ""


def _is_seismometer(description: str) -> bool:
    # Accelerometers are sold as broadband too.
    models = re.sub(r"broad.?band", "", description)
    return any(pattern.search(models) for pattern in (_BROADBAND, _SHORT_PERIOD_SEISMOMETER, _SEISMOMETER))


def _corner_period_s(description: str) -> float | None:
    """Return the longest period that a description states, in seconds or as a frequency, if it states any."""
    highest_hz = _HIGHEST_FEEDBACK_CORNER_HZ if _BROADBAND.search(description) else _HIGHEST_GEOPHONE_HZ
    frequencies_hz = [hz for hz in map(float, _FREQUENCY.findall(description)) if 0 < hz <= highest_hz]
    return max([*map(float, _PERIOD.findall(description)), *(1 / hz for hz in frequencies_hz)], default=0.0) or None
