"""A Butterworth filter as the analyst chooses it, for any sampling rate."""

import re
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.errors import InputError
from phaselens_engine.signal import Butterworth

_NUMBER = r"([0-9]+\.?[0-9]*|\.[0-9]+)"
_SYNTAX = re.compile(rf"{_NUMBER}?\s*[-–]\s*{_NUMBER}?\s*(?:hz)?[\s,]*(?:([0-9]+)\s*poles?)?[\s,]*(zero[- ]?phase)?")
_MAX_CORNER_OVER_RATE = 0.475
_DEFAULT_POLES = 3


@dataclass(frozen=True, slots=True)
class Filter:
    """A band-pass filter, or with one corner a high-pass or low-pass. Users' files store it by these names."""

    low_hz: float | None
    high_hz: float | None
    poles: int = _DEFAULT_POLES
    causal: bool = True

    @classmethod
    def parse(cls, text: str) -> "Filter":
        """Read a filter such as "1-10", "1-" or "-5 Hz 4 poles zero-phase", or raise InputError."""
        match = _SYNTAX.fullmatch(text.strip().lower())
        if match is None or not (match[1] or match[2]):
            raise InputError(f"cannot read the filter {text[:40]!r}; write corners in Hz, like 1-10, 1- or -5")
        low, high = (float(corner) if corner else None for corner in match.group(1, 2))
        if any(corner is not None and not 1e-4 <= corner <= 1e5 for corner in (low, high)):
            raise InputError(f"filter {text!r}: corners must be from 0.0001 to 100000 Hz")
        if low and high and high < 1.05 * low:
            raise InputError(f"filter {text!r}: the upper corner must be at least 5% above the lower")
        if match[3] and not 1 <= int(match[3]) <= 8:
            raise InputError(f"filter {text!r}: there may be 1 to 8 poles")
        return cls(low, high, int(match[3] or _DEFAULT_POLES), causal=not match[4])

    def __str__(self) -> str:
        corners = "-".join("" if corner is None else f"{corner:g}" for corner in (self.low_hz, self.high_hz))
        poles = f" {self.poles} poles" if self.poles != _DEFAULT_POLES else ""
        return f"{corners} Hz{poles}{'' if self.causal else ' zero-phase'}"

    @property
    def label(self) -> str:
        """Return the filter in words, such as "above 1 Hz"."""
        text = str(self)
        if self.low_hz and self.high_hz:
            return text.replace("-", "–", 1)
        return ("above " if self.low_hz else "below ") + text.replace("-", "", 1)

    def at_rate(self, rate_hz: float) -> Butterworth | None:
        """Return the filter for a sampling rate, without an upper corner past the Nyquist; None if nothing is left."""
        limit_hz = _MAX_CORNER_OVER_RATE * rate_hz
        high_hz = self.high_hz if self.high_hz and self.high_hz < limit_hz else None
        if (self.low_hz or 0) >= limit_hz or not (self.low_hz or high_hz):
            return None
        return Butterworth(self.low_hz, high_hz, self.poles, rate_hz)

    def apply(self, segment: Segment) -> Segment:
        """Return the filtered segment."""
        butterworth = self.at_rate(segment.rate_hz)
        if butterworth is None:
            return segment
        # Starting from the level of the first samples keeps the filter from ringing at the start.
        lead = max(1, round(segment.rate_hz / (self.low_hz or self.high_hz or 1) / 4))
        level = segment.samples[:lead].mean()
        samples = butterworth.apply(segment.samples, float(level))
        if not self.causal:
            samples = butterworth.apply(samples[::-1])[::-1]
        if not self.low_hz:
            samples += level
        return Segment(segment.start_ns, segment.rate_hz, np.ascontiguousarray(samples, np.float32))
