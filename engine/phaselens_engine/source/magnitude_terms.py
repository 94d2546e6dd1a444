"""A robust joint fit of event magnitudes and station terms, with errors and a test on events that are left out.

A station magnitude plus its station's term is the event's magnitude plus noise. Eliminating the events' magnitudes
leaves one small system for the terms, which is solved again and again with Cauchy weights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray

_Indices = NDArray[np.intp]
_Mask = NDArray[np.bool_]

MIN_EVENTS_FOR_TERMS, MIN_STATIONS_FOR_TERMS, MIN_READINGS_FOR_TERM = 10, 3, 5
"""The fewest events and stations for a fit, and the fewest events in which a station must be read to get a term."""
_FOLDS = 20
_CAUCHY_WIDTH = 2.385
"""In standard deviations. It gives 95% of the efficiency of least squares if the noise is normal."""
_MIN_SCATTER = 0.02
_MAX_SITE_TERM = 1.0
"""A term farther than this from the median is likelier a wrong gain than a site effect, and does not set the level."""
_MAX_ITERATIONS, _TOLERANCE = 50, 1e-4


@dataclass(frozen=True, slots=True, eq=False)
class StationTermFit:
    """The station terms that make the stations agree.

    Attributes:
        terms: What to add to each station's magnitudes. Their mean is 0 in each group of stations that shares events.
        errors: The standard error of each term, by the jackknife.
        scatter: The scatter of station magnitudes about their events' means, without the terms and with them. Each
            event is corrected with terms from a fit that left it out.
    """

    terms: FloatArray
    errors: FloatArray
    scatter: tuple[float, float]


def readings_for_terms(event: _Indices, station: _Indices) -> _Mask:
    """Return which readings can be used: those of stations that have enough, in events with two such stations."""
    is_used = np.ones(len(event), bool)
    while is_used.any():
        per_event, per_station = (np.bincount(index, is_used)[index] for index in (event, station))
        is_still_used = is_used & (per_event >= 2) & (per_station >= MIN_READINGS_FOR_TERM)
        if (is_still_used == is_used).all():
            break
        is_used = is_still_used
    return is_used


def fit_station_terms(
    event: _Indices, station: _Indices, magnitude: FloatArray, progress: Callable[[int, int], None] = lambda *_: None
) -> StationTermFit:
    """Fit a term to each station. Events and stations are numbered from 0 without gaps, and a pair has one reading.

    `progress` is told how many fits of how many are done.

    >>> event, station = np.divmod(np.arange(30), 3)
    >>> fit_station_terms(event, station, event / 5 + np.array([0.3, 0.1, -0.4])[station]).terms.round(2).tolist()
    [-0.3, -0.1, 0.4]
    """
    readings = _Readings(event, station, magnitude)
    terms, group = readings.fit(np.zeros(station.max() + 1))
    sets_level = np.zeros(len(terms), bool)
    for members in (group == number for number in np.unique(group)):
        median = np.quantile(terms[members], 0.5, method="lower")
        sets_level |= members & (np.abs(terms - median) <= _MAX_SITE_TERM)

    def levelled(values: FloatArray) -> FloatArray:
        return np.asarray(values - (np.bincount(group, values * sets_level) / np.bincount(group, sets_level))[group])

    folds = min(_FOLDS, event.max() + 1)
    refits, held_out = np.zeros((folds, len(terms))), np.zeros(len(event))
    for fold in range(folds):
        progress(fold, folds)
        is_out = event % folds == fold
        others = _Readings(np.unique(event[~is_out], return_inverse=True)[1], station[~is_out], magnitude[~is_out])
        refits[fold] = levelled(others.fit(terms)[0])
        held_out[is_out] = refits[fold, station[is_out]]
    # The mean absolute deviation is steadier than the median's, and less swayed by a blunder than the RMS.
    before, after = (np.sqrt(np.pi / 2) * np.abs(readings.deviations(added)).mean() for added in (0.0, held_out))
    return StationTermFit(levelled(terms), np.sqrt(folds - 1) * refits.std(axis=0), (float(before), float(after)))


@dataclass(frozen=True, slots=True, eq=False)
class _Readings:
    event: _Indices
    station: _Indices
    magnitude: FloatArray

    def about_event_means(self, values: FloatArray, weight: FloatArray) -> FloatArray:
        means = np.bincount(self.event, weight * values) / np.bincount(self.event, weight)
        return np.asarray(values - means[self.event])

    def deviations(self, added: FloatArray | float) -> FloatArray:
        """Return the corrected readings less their events' means, enlarged by what taking the mean removes."""
        count = np.bincount(self.event)[self.event]
        residuals = self.about_event_means(self.magnitude + added, np.ones(len(count)))
        return np.asarray(residuals * np.sqrt(count / (count - 1)))

    def fit(self, start: FloatArray) -> tuple[FloatArray, _Indices]:
        """Return the terms, and the number of each station's group. Groups share no event, so each has a mean of 0."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        terms, weight, count = start, np.ones(len(self.event)), len(start)
        for _ in range(_MAX_ITERATIONS):
            by_event = sparse.csr_array((weight, (self.event, self.station)), (self.event.max() + 1, count))
            shares = sparse.csr_array(by_event.multiply(1 / np.bincount(self.event, weight)[:, None]))
            coupling = (by_event.T @ shares).toarray()
            group = connected_components(coupling > 0, directed=False)[1]
            # The normal matrix is a graph's Laplacian. Adding 1 throughout each group fixes that group's mean at 0.
            normal = np.diag(coupling.sum(axis=1)) - coupling + (group[:, None] == group)
            misfit = np.bincount(self.station, weight * self.about_event_means(self.magnitude, weight), count)
            previous, previous_weight, terms = terms, weight, np.linalg.solve(normal, -misfit)
            added = terms[self.station]
            scatter = max(1.4826 * float(np.median(np.abs(self.deviations(added)))), _MIN_SCATTER)
            weight = 1 / (1 + (self.about_event_means(self.magnitude + added, weight) / (_CAUCHY_WIDTH * scatter)) ** 2)
            if np.abs(terms - previous).max() < _TOLERANCE and np.ptp(previous_weight):
                break
        return terms, group.astype(np.intp)
