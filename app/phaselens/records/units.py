"""Units of ground motion, in the many ways that station files spell them."""

import re

_PER_METRE = {"": 1.0, "c": 1e2, "m": 1e3, "u": 1e6, "µ": 1e6, "μ": 1e6, "n": 1e9}
_LENGTH = re.compile(r"([cmuµμn]?)m(.*)")
_WORDS = {
    "met(er|re)s?": "m",
    "nano": "n",
    "micro": "u",
    "milli": "m",
    "centi": "c",
    "per": "/",
    "sec(ond)?s?": "s",
    "²|squared": "2",
}
_PER_TIME = {"": "m", "/s": "m/s", "/s2": "m/s**2", "/s/s": "m/s**2", "/ss": "m/s**2"}


def ground_motion(unit: str | None) -> tuple[str, float] | None:
    """The SI unit, and how many of `unit` make one of it. None for pressure, rotation, volts and the like."""
    text = re.sub(r"[\s()*^]", "", (unit or "").lower())
    for word, symbol in _WORDS.items():
        text = re.sub(word, symbol, text)
    match = _LENGTH.fullmatch(text)
    return (_PER_TIME[match[2]], _PER_METRE[match[1]]) if match and match[2] in _PER_TIME else None
