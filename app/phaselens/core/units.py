"""Units of ground motion, in the many ways that station files spell them."""

import math
import re
from functools import lru_cache

SI_UNITS = ("m", "m/s", "m/s**2")
DERIVATIVE_ORDERS = {unit: order for order, unit in enumerate(SI_UNITS)}
"""The number of times that displacement is differentiated to give each unit."""

_STANDARD_GRAVITY = 9.80665
_PREFIXES_PER_UNIT = {"": 1.0, "c": 1e2, "m": 1e3, "u": 1e6, "µ": 1e6, "μ": 1e6, "n": 1e9}
_PREFIX_OF_POWER = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: ""}
_PREFIXED = re.compile(r"([cmuµμn]?)(.+)")
_SYMBOL_OF_WORD = {
    "microns?": "um",
    "met(er|re)s?": "m",
    "nano": "n",
    "micro": "u",
    "milli": "m",
    "centi": "c",
    "percent": "%",
    "per": "/",
    "sec(ond)?s?": "s",
    "²|squared": "2",
    "¹": "1",
    "[\u207b\u2212]": "-",
    "gal(ileo)?s?": "gal",
}
_UNITS = {
    "m": ("m", 1.0),
    **dict.fromkeys(("m/s", "ms-1"), ("m/s", 1.0)),
    **dict.fromkeys(("m/s2", "m/s/s", "m/ss", "ms-2"), ("m/s**2", 1.0)),
    "gal": ("m/s**2", 100.0),
    **dict.fromkeys(("g", "gn", "g0"), ("m/s**2", 1 / _STANDARD_GRAVITY)),
    "%g": ("m/s**2", 100 / _STANDARD_GRAVITY),
}


@lru_cache(maxsize=256)
def parse_ground_motion_unit(unit: str | None) -> tuple[str, float] | None:
    """Return the SI unit of a ground motion, and how many of `unit` make one of it.

    The result is None for pressure, rotation, volts and the like. A description after " - ", as RESP files have it,
    is ignored.
    """
    text = re.sub(r"[\s()*^._·]", "", (unit or "").lower().partition(" - ")[0])
    for word, symbol in _SYMBOL_OF_WORD.items():
        text = re.sub(word, symbol, text)
    if text in _UNITS:
        return _UNITS[text]
    match = _PREFIXED.fullmatch(text)
    if not match or match[2] not in _UNITS:
        return None
    si_unit, per_si = _UNITS[match[2]]
    return si_unit, per_si * _PREFIXES_PER_UNIT[match[1]]


def format_amplitude(size: float, unit: str) -> str:
    """Format an amplitude with its unit; for ground motion to three digits and with an SI prefix, like 3.2 µm/s."""
    if unit == "m*s":
        return f"{format_amplitude(size, 'm')}·s"
    if unit not in SI_UNITS or size <= 0:
        return f"{size:,.0f} {unit}" if 100 <= size < 1e5 else f"{size:.2g} {unit}".replace("e+0", "e")
    power = min(max(3 * math.floor(math.log10(size) / 3), -12), 0)
    rounded = float(f"{size / 10**power:.3g}")
    return f"{rounded:g} {_PREFIX_OF_POWER[power]}{unit.replace('**2', '²')}"
