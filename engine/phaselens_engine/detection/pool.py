"""The onsets of all stations, and how strongly each would support an earthquake that predicts it.

An onset's weight is a likelihood ratio: of its being that earthquake's wave, against its being one of the others that
its station has about then. So a station that triggers all the time counts for little, however strongly it does.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

MISSED_PHASE_PENALTY = 0.5
"""The penalty on a source's log-likelihood for each wave that a station should have and has not."""

_RATE_WINDOW_S = 300.0
_MIN_RATE = 1 / 300
_STATION_OFFSET_S = 1e7
_NEIGHBOURS = np.arange(-3, 3)
_WAVES = np.arange(2).reshape(2, 1, 1, 1)


@dataclass(frozen=True, slots=True, eq=False)
class OnsetTable:
    """The onsets of a whole network, in order of station and then of time."""

    station: IntArray
    time_s: FloatArray
    error_s: FloatArray
    probabilities: FloatArray
    """The probabilities of P and of S, shape (2, onset)."""
    level: FloatArray
    """The amplitude, which is comparable within a station; 0 if unknown."""
    spans_s: FloatArray
    """The times when stations were recording: a row of station, start and end for each span."""
    low_frequency_fraction: FloatArray | None = None
    """The low-frequency fraction, as `Onsets` has it; 0 if unknown."""


class OnsetPool:
    """The weights of a network's onsets, which fall as earthquakes claim them."""

    def __init__(self, onset_table: OnsetTable, stations: int, confusion_rate: float) -> None:
        """Weigh the onsets. `confusion_rate` is how often P is taken for S, and S for P."""
        self.onset_table, self._stations = onset_table, stations
        self._key = onset_table.station * _STATION_OFFSET_S + onset_table.time_s
        probabilities = onset_table.probabilities + confusion_rate * onset_table.probabilities[::-1]
        sums = np.pad(probabilities.cumsum(axis=1), ((0, 0), (1, 0)))
        first, stop = (self._key.searchsorted(self._key + side * _RATE_WINDOW_S) for side in (-1, 1))
        span_s = np.clip(np.ptp(onset_table.time_s) if len(onset_table.time_s) else 0, 120, 2 * _RATE_WINDOW_S)
        self.weights = probabilities / ((sums[:, stop] - sums[:, first] - probabilities) / span_s + _MIN_RATE)
        """Each onset's probability over its station's rate of onsets, in s, or 0 once claimed; shape (wave, onset)."""

    def is_recording(self, time_s: FloatArray) -> BoolArray:
        """Return whether each station was recording at its own time. Both arrays have shape (source, station)."""
        station, start_s, end_s = self.onset_table.spans_s.T
        station_times_s, is_recording = time_s[:, station.astype(np.intp)], np.zeros(time_s.shape, bool)
        source, span = np.nonzero((start_s <= station_times_s) & (station_times_s <= end_s))
        is_recording[source, station[span].astype(np.intp)] = True
        return is_recording

    def best(self, predicted_s: FloatArray, sigma_s: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the best-fitting onset and its log-likelihood ratio, for each wave, source and station."""
        target_keys = np.arange(self._stations) * _STATION_OFFSET_S + predicted_s
        near = np.minimum(
            np.maximum(self._key.searchsorted(target_keys)[..., None] + _NEIGHBOURS, 0), len(self._key) - 1
        )
        variance = sigma_s[..., None] ** 2 + self.onset_table.error_s[near] ** 2
        # Student's t with four degrees of freedom, since the Earth has its outliers.
        spread = 1 + (self._key[near] - target_keys[..., None]) ** 2 / (4 * variance)
        odds = self.weights[_WAVES, near] * 0.375 / (spread**2 * np.sqrt(spread * variance))
        chosen = near.reshape(-1, len(_NEIGHBOURS))[np.arange(target_keys.size), odds.argmax(axis=3).ravel()]
        return chosen.reshape(target_keys.shape), np.log1p((odds.max(axis=3) + odds.sum(axis=3)) / 2)

    def take(self, onsets: IntArray) -> None:
        """Claim these onsets for an earthquake, so that no other can have them."""
        self.weights[:, onsets] = 0

    def down_weight_coda(self, station: int, from_s: float, to_s: float, level: float, factor: float) -> None:
        """Down-weight a station's onsets between two times that are no larger than `level`, as likely coda."""
        first, stop = self._key.searchsorted(station * _STATION_OFFSET_S + np.array([from_s, to_s])).tolist()
        self.weights[:, first:stop] *= np.where(self.onset_table.level[first:stop] <= level, factor, 1)
