"""Matching the excerpts of many pairs of events: the choice of band and window, and the checks on each match."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.times import NS_PER_S
from phaselens.operations.similarity.excerpts import SHORTEST_S, Excerpt, RecordKind, arrival_index
from phaselens.operations.similarity.windows import (
    AFTER_S,
    BANDS,
    BEFORE_S,
    PICKED_SEARCH_S,
    PREDICTED_SEARCH_S,
    SCALES,
)
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.signal import PairCorrelations, correlate_windows

MIN_SNR = 1.5
MIN_COEFFICIENT = 0.6
MIN_REVERSED_COEFFICIENT = 0.8
"""Events that are only fairly alike often match best half a cycle off, so a reversal needs more."""
MIN_SIGNIFICANCE = 0.7
"""How many standard deviations a match must lie above the highest peak that chance is expected to give."""

_LENGTH_FRACTIONS = np.array([1.0, 0.75, 0.55, 0.4, 0.28, 0.0])
"""The lengths of a window that is cut short, down to `SHORTEST_S`. There are few, so that pairs share transforms."""
_AMPLE_SNR = 5.0
_PREFERENCE = 1.4
"""The factor by which another band's signal-to-noise ratio must exceed that of the preferred band."""
_REFINED_FROM = 0.85
_SAME_PLACE_KM = 0.05


class MatchOutcome(IntEnum):
    """What became of one wave of a pair of events at one station, from the best to the worst."""

    RELIABLE = 0
    CYCLE_SKIP = 1
    DISSIMILAR = 2
    NOISY = 3
    SAME_SAMPLES = 4
    OTHER_SENSOR = 5


MATCH = np.dtype(
    [
        ("window", "<u2"),  # the index among the first event's windows
        ("outcome", "u1"),
        ("band", "u1"),
        ("is_reversed", "?"),
        ("coefficient", "<f4"),
        ("significance", "<f4"),  # standard deviations above the highest peak that chance is expected to give
        ("snr", "<f2"),  # the lesser of the two windows' signal-to-noise ratios; 0 if they may hold only a coda
        ("difference_ns", "<i8"),  # the first event's arrival time minus the second's
    ]
)
Matches = NDArray[Any]
"""An array of the type `MATCH`."""


def match_pairs(
    excerpts: Sequence[Mapping[RecordKind, Excerpt]],
    window_indices: Sequence[Mapping[tuple[str, str], int]],
    pairs: IntArray,
) -> list[Matches]:
    """Return, for each pair of events, a row for each station and wave of which both have an excerpt.

    Args:
        excerpts: The excerpts of each event.
        window_indices: For each event, the index of each of its windows by station and wave.
        pairs: The two events of each pair, of shape (pair, 2).
    """
    by_wave: dict[tuple[str, str], dict[RecordKind, dict[int, Excerpt]]] = defaultdict(lambda: defaultdict(dict))
    for event, own in enumerate(excerpts):
        for kind, excerpt in own.items():
            by_wave[kind.station_id, kind.phase][kind][event] = excerpt
    owners, parts = [np.zeros(0, np.intp)], [np.zeros(0, MATCH)]
    for wave, by_kind in sorted(by_wave.items()):
        has_wave = np.zeros(len(excerpts), bool)
        has_wave[[event for by_event in by_kind.values() for event in by_event]] = True
        shared = np.flatnonzero(has_wave[pairs].all(axis=1))
        matches = _match_wave(by_kind, pairs[shared], len(excerpts))
        matches["window"] = np.array([indices.get(wave, 0) for indices in window_indices])[pairs[shared, 0]]
        owners.append(shared)
        parts.append(matches)
    owner = np.concatenate(owners)
    in_order = np.concatenate(parts)[np.argsort(owner, kind="stable")]
    return np.split(in_order, np.bincount(owner, minlength=len(pairs)).cumsum()[:-1])


def _match_wave(by_kind: Mapping[RecordKind, Mapping[int, Excerpt]], pairs: IntArray, event_count: int) -> Matches:
    """Return the match of each pair for one wave at one station, on the first kind of record that both have."""
    matches = np.zeros(len(pairs), MATCH)
    matches["outcome"] = MatchOutcome.OTHER_SENSOR
    # P is clearest on the vertical and S on the horizontals, and a seismometer is quieter than an accelerometer.
    for kind in sorted(by_kind, key=lambda k: ((k.components == "Z") == (k.phase == "S"), k.sensor[-1:] == "N", k)):
        row_of = np.full(event_count, -1)
        row_of[list(by_kind[kind])] = np.arange(len(by_kind[kind]))
        wanted = np.flatnonzero((row_of[pairs] >= 0).all(axis=1) & (matches["outcome"] == MatchOutcome.OTHER_SENSOR))
        if len(wanted):
            matches[wanted] = _ExcerptTable(list(by_kind[kind].values())).match(row_of[pairs[wanted]])
    return matches


class _ExcerptTable:
    """The excerpts of one kind of record as columns, with a row for each event."""

    def __init__(self, excerpts: Sequence[Excerpt]) -> None:
        self.excerpts, windows = excerpts, [excerpt.window for excerpt in excerpts]
        self.phase = windows[0].phase
        self.time_ns = np.array([window.time_ns for window in windows])
        self.is_picked = np.array([window.is_picked for window in windows])
        self.scale = np.array([window.scale for window in windows])
        self.residual_s, self.earliest_s, self.next_s = np.array(
            [(window.residual_s, window.earliest_s, window.end_s) for window in windows]
        ).T
        self.first_s, self.last_s = np.array([excerpt.usable_s for excerpt in excerpts]).T
        self.has_onset = np.array([excerpt.has_onset for excerpt in excerpts])
        self.snr = np.array([[excerpt.snr.get(band, -1.0) for band in range(len(BANDS))] for excerpt in excerpts])
        self.offset_s = np.array([[e.offsets_s.get(band, 0.0) for band in range(len(BANDS))] for e in excerpts])
        positions = [excerpt.position for excerpt in excerpts]
        self.position = np.array([(p.latitude, p.longitude, p.elevation_km) if p else (np.nan,) * 3 for p in positions])

    def match(self, pairs: IntArray) -> Matches:
        """Return the match of each pair of rows."""
        first, second = pairs.T
        # The template is the one that is known to hold the onset, and else the clearer.
        clarity = self.snr.max(axis=1)
        is_swapped = np.where(
            self.is_picked[first] == self.is_picked[second], clarity[second] > clarity[first], self.is_picked[second]
        )
        template, target = np.where(is_swapped, pairs.T[::-1], pairs.T)
        scale, snr = self.scale[pairs].min(axis=1), self.snr[pairs].min(axis=1)
        band = _clearest_bands(snr, scale)
        pair_snr = np.take_along_axis(snr, band[:, None], 1)[:, 0]
        after_s, limits_s = self._lengths_and_limits(template, target, scale)
        is_comparable = (pair_snr >= 0) & ~self._has_moved(first, second)

        pair_snr = np.clip(pair_snr, 0, 1000) * self.has_onset[template]
        found, lag_s = self._correlate(template, target, band, scale, after_s, limits_s, is_comparable)
        rate_hz = np.array([one.rate_hz for one in BANDS])
        cycles = np.maximum(np.ptp(limits_s, axis=1) * rate_hz[band] / found.period, 2)
        excess = found.significance(found.coefficient) - np.sqrt(2 * np.log(cycles))
        least = np.where(found.is_reversed, MIN_REVERSED_COEFFICIENT, MIN_COEFFICIENT)
        is_alike = (found.coefficient >= least) & (excess >= MIN_SIGNIFICANCE)
        difference_ns = self.time_ns[target] - self.time_ns[template] + np.round(lag_s * NS_PER_S).astype(np.int64)
        outcome = np.select(
            [
                ~is_comparable,
                self._could_overlap(template, target, after_s, limits_s),
                pair_snr < MIN_SNR,
                ~is_alike,
                found.may_skip_cycle,
            ],
            list(MatchOutcome)[:0:-1],
            MatchOutcome.RELIABLE,
        )

        # Events that are much alike may be so at higher frequencies too, which time them better.
        period_s, error_s = found.period / rate_hz[band], found.lag_error / rate_hz[band]
        goes_on, higher = (outcome == MatchOutcome.RELIABLE) & (found.coefficient >= _REFINED_FROM), band
        while (goes_on := goes_on & (higher > 0) & (snr[np.arange(len(snr)), higher - 1] >= MIN_SNR)).any():
            higher = np.maximum(higher - 1, 0)
            near_s = lag_s[:, None] + period_s[:, None] * [-0.25, 0.25]
            finer, finer_lag_s = self._correlate(template, target, higher, scale, after_s, near_s, goes_on)
            finer_error_s = finer.lag_error / rate_hz[higher]
            goes_on &= (finer.is_reversed == found.is_reversed) & (finer.coefficient >= 0.8) & (finer_error_s < error_s)
            difference_ns += np.where(goes_on, np.round((finer_lag_s - lag_s) * NS_PER_S), 0).astype(np.int64)
            lag_s, error_s = np.where(goes_on, (finer_lag_s, finer_error_s), (lag_s, error_s))

        matches = np.zeros(len(pairs), MATCH)
        matches["outcome"], matches["band"], matches["significance"] = outcome, band, excess
        matches["coefficient"], matches["is_reversed"], matches["snr"] = found.coefficient, found.is_reversed, pair_snr
        matches["difference_ns"] = np.where(is_swapped, difference_ns, -difference_ns)
        return matches

    def _has_moved(self, first: IntArray, second: IntArray) -> BoolArray:
        north, east, up = (self.position[first] - self.position[second]).T
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.position[first, 0]))
        return np.asarray(np.hypot(np.hypot(north, east) * KM_PER_DEG, up) > _SAME_PLACE_KM)

    def _lengths_and_limits(
        self, template: IntArray, target: IntArray, scale: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return how long after the arrival each pair's window ends, and its least and greatest lag, in seconds."""
        factor = np.array([one.factor for one in SCALES])[scale]
        both_picked = self.is_picked[template] & self.is_picked[target]
        search_s = factor * np.where(both_picked, PICKED_SEARCH_S, PREDICTED_SEARCH_S)
        # The model's error along the path is much the same for both events.
        expected_s = np.where(both_picked, 0, np.clip(self.residual_s[template], -search_s / 2, search_s / 2))
        clear_s = np.minimum(self.next_s, self.last_s)
        lengths_s = factor[:, None] * np.maximum(AFTER_S[self.phase] * _LENGTH_FRACTIONS, SHORTEST_S)
        room_s = np.minimum(clear_s[template], clear_s[target])
        after_s = np.where(lengths_s <= room_s[:, None], lengths_s, lengths_s[:, -1:]).max(axis=1)
        least_s = np.max([expected_s - search_s, self.earliest_s[target], self.first_s[target] + BEFORE_S * factor], 0)
        greatest_s = np.min([expected_s + search_s, self.next_s[target] / 2, self.last_s[target] - after_s], axis=0)
        return after_s, np.column_stack([least_s, greatest_s])

    def _could_overlap(
        self, template: IntArray, target: IntArray, after_s: FloatArray, limits_s: FloatArray
    ) -> BoolArray:
        """Tell where the template's own samples are among those in which it is sought."""
        own_lag_s = (self.time_ns[template] - self.time_ns[target]) / NS_PER_S
        return np.asarray((limits_s[:, 0] - after_s < own_lag_s) & (own_lag_s < limits_s[:, 1] + after_s))

    def _correlate(
        self,
        template: IntArray,
        target: IntArray,
        band: IntArray,
        scale: IntArray,
        after_s: FloatArray,
        limits_s: FloatArray,
        is_wanted: BoolArray,
    ) -> tuple[PairCorrelations, FloatArray]:
        """Correlate the wanted pairs, in groups that have one band and length. Also return the lags in seconds."""
        columns, lag_s = np.zeros((len(PairCorrelations._fields), len(band))), np.zeros(len(band))
        columns[-2:] = 1
        group = (np.round(after_s * 1000).astype(int) * len(SCALES) + scale) * len(BANDS) + band
        for number in np.unique(group[is_wanted]):
            own = np.flatnonzero(is_wanted & (group == number))
            one_band, one_scale = int(band[own[0]]), int(scale[own[0]])
            rate_hz, at = BANDS[one_band].rate_hz, arrival_index(one_band, one_scale)
            stop = at + int(after_s[own[0]] * rate_hz)
            rows, indices = np.unique([template[own], target[own]], return_inverse=True)
            # An event at a greater distance may have a longer excerpt.
            skipped = [arrival_index(one_band, self.scale[row]) - at for row in rows]
            records = np.array(
                [
                    self.excerpts[row].samples[one_band][:, n : n + stop + at]
                    for row, n in zip(rows, skipped, strict=True)
                ]
            )
            window = slice(at - round(BEFORE_S * SCALES[one_scale].factor * rate_hz), stop)
            offset_s = self.offset_s[target[own], one_band] - self.offset_s[template[own], one_band]
            limits = (limits_s[own] - offset_s[:, None]) * rate_hz
            templates, targets = indices.reshape(2, -1)
            found = correlate_windows(records, window, templates, targets, limits + np.array([-0.5, 0.5]))
            columns[:, own], lag_s[own] = found, found.lag / rate_hz + offset_s
        return PairCorrelations._make(columns)._replace(is_reversed=columns[2] > 0), lag_s


def _clearest_bands(snr: FloatArray, scale: IntArray) -> IntArray:
    """Return each pair's band: that which its distance suggests, unless it is noisy and another is much less so."""
    candidates = np.array([one.bands for one in SCALES])[scale]
    clipped = np.minimum(np.take_along_axis(snr, candidates, 1), _AMPLE_SNR)
    # The ratios are of signal and noise together to noise, and -1 for a band that a rate cannot hold.
    scores = np.where(clipped < 0, -1, np.sqrt(np.maximum(clipped**2 - 1, 0.25)))
    scores[:, 0] *= _PREFERENCE
    return np.asarray(candidates[np.arange(len(snr)), scores.argmax(axis=1)])
