"""The onsets of all stations, and how much each would speak for an earthquake that predicts it.

An onset's worth is a likelihood ratio: of its being that earthquake's wave, against its being one of the others that
its station has about then. So a station that triggers all the time says little, however strongly it does.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

MISSED = 0.5
"""What a station loses a source in the logarithm, for each wave that it should have and has not."""

_RATE_OVER_S = 300.0
_LEAST_RATE = 1 / 300
_APART_S = 1e7
_NEIGHBOURS = np.arange(-3, 3)
_WAVES = np.arange(2).reshape(2, 1, 1, 1)


@dataclass(frozen=True, slots=True, eq=False)
class Heard:
    """In order of station, and then of time."""

    station: IntArray
    time_s: FloatArray
    error_s: FloatArray
    chances: FloatArray
    """Of P and of S, shape (2, onset)."""
    level: FloatArray
    """Comparable within a station; 0 if unknown."""
    spans_s: FloatArray
    """When stations were listening: a row of station, start and end for each span."""
    dullness: FloatArray | None = None
    """As `Onsets` has it; 0 if unknown."""


class Pool:
    def __init__(self, heard: Heard, stations: int, misnamed: float) -> None:
        """`misnamed` is how often P is taken for S, and S for P."""
        self.heard, self._stations = heard, stations
        self._key = heard.station * _APART_S + heard.time_s
        chances = heard.chances + misnamed * heard.chances[::-1]
        sums = np.pad(chances.cumsum(axis=1), ((0, 0), (1, 0)))
        first, stop = (self._key.searchsorted(self._key + side * _RATE_OVER_S) for side in (-1, 1))
        span_s = np.clip(np.ptp(heard.time_s) if len(heard.time_s) else 0, 120, 2 * _RATE_OVER_S)
        self.worth = chances / ((sums[:, stop] - sums[:, first] - chances) / span_s + _LEAST_RATE)
        """In seconds, shape (wave, onset); 0 once an earthquake has taken it."""

    def listening(self, time_s: FloatArray) -> BoolArray:
        """Each station at its own time; both have shape (source, station)."""
        station, start_s, end_s = self.heard.spans_s.T
        own_s, found = time_s[:, station.astype(np.intp)], np.zeros(time_s.shape, bool)
        source, span = np.nonzero((start_s <= own_s) & (own_s <= end_s))
        found[source, station[span].astype(np.intp)] = True
        return found

    def best(self, due_s: FloatArray, sigma_s: FloatArray) -> tuple[IntArray, FloatArray]:
        """For each wave, source and station, the onset that fits best and the logarithm of its likelihood ratio."""
        wanted = np.arange(self._stations) * _APART_S + due_s
        near = np.minimum(np.maximum(self._key.searchsorted(wanted)[..., None] + _NEIGHBOURS, 0), len(self._key) - 1)
        variance = sigma_s[..., None] ** 2 + self.heard.error_s[near] ** 2
        # Student's t with four degrees of freedom, since the Earth has its outliers.
        spread = 1 + (self._key[near] - wanted[..., None]) ** 2 / (4 * variance)
        odds = self.worth[_WAVES, near] * 0.375 / (spread**2 * np.sqrt(spread * variance))
        chosen = near.reshape(-1, len(_NEIGHBOURS))[np.arange(wanted.size), odds.argmax(axis=3).ravel()]
        return chosen.reshape(wanted.shape), np.log1p((odds.max(axis=3) + odds.sum(axis=3)) / 2)

    def take(self, onsets: IntArray) -> None:
        self.worth[:, onsets] = 0

    def doubt_coda(self, station: int, from_s: float, to_s: float, level: float, factor: float) -> None:
        """What is no larger than an earthquake's waves, and comes among them, is likely to be more of them."""
        first, stop = self._key.searchsorted(station * _APART_S + np.array([from_s, to_s])).tolist()
        self.worth[:, first:stop] *= np.where(self.heard.level[first:stop] <= level, factor, 1)
