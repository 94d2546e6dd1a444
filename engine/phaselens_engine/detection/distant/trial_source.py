"""The distant source on which the unnamed onsets of several stations agree, and the times that it predicts.

Sources are tried all over the Earth. The best in each range of depth are kept and varied at random, again and again.
Those that fit nearly as well as the very best show which names and times are sure, and which are not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.distant.travel_times import PHASES, DistantTravelTimes, distant_travel_times
from phaselens_engine.earth.geodesy import latitude_longitude, north_east_axes, unit_vectors

_NAMES = list(PHASES)
_FIRST_PHASES = 5
_SIGMA_S = np.array([phase.sigma_s for phase in PHASES.values()], np.float32)
_DEPTH_EDGES_KM = np.array([1.0, 25, 50, 80, 120, 170, 230, 300, 370, 440, 510, 580, 640, 700])
_GLOBAL_TRIALS, _KEPT, _VARIANTS, _ROUNDS, _ROUNDS_WITHOUT_LATER = 6000, 14, 8, 14, 2
_MAX_STATIONS, _MAX_LATER_ONSETS = 40, 80
_STRAY_FIRST_ONSET = 1e-4
"""The likelihood of a first onset that has nothing to do with the source, where 1 is a perfect fit."""
_STRAY_INTERVAL_S = 200.0
"""The usual time between later onsets that are none of the main phases."""
_FITTING_SIGMAS = 3.5
_STATION_DELAY_S = 7.0
"""The residual up to which an onset is the phase itself, moved by the ground under the station or by its clock."""
_SITE_ERROR_DEG = 6.0


class StationOnsets(NamedTuple):
    """A station's position and unnamed onsets. Times count from a moment that all stations share."""

    latitude: float
    longitude: float
    first: tuple[float, float] | None = None
    """The time of its first onset, and its error."""
    back_azimuth_deg: tuple[float, float] | None = None
    """The back-azimuth of that onset, and its error."""
    later: Sequence[tuple[float, float, str]] = ()
    """The time, error and component of each later onset: Z, R, T, or H for another horizontal."""


class ExpectedArrival(NamedTuple):
    """When a phase is due at a station."""

    time_s: float
    sigma_s: float
    """The model's error together with the spread over the sources that fit."""


class StationFit(NamedTuple):
    """What a trial source says of one station."""

    distance_deg: float
    back_azimuth_deg: float
    first_phase: str
    """The one of `PHASES` that its first onset fits best; empty if it has none, or that fits none."""
    is_sure: bool
    """Whether nearly all the sources that fit give it that name."""
    is_diffracted: bool
    arrivals: dict[str, ExpectedArrival]


@dataclass(frozen=True, slots=True)
class DistantSource:
    """The source that fits some onsets best. It is good for naming and seeking onsets, and is no location."""

    time_s: float
    latitude: float
    longitude: float
    depth_km: float
    stations: list[StationFit]


class _Trials(NamedTuple):
    """Trial sources. The origin time of each is the median that its stations give, plus a shift."""

    vectors: FloatArray
    depth_km: FloatArray
    shift_s: FloatArray
    core_deg: FloatArray
    """The distance from which the first onset is taken for PKP and not for Pdif, in that median."""

    def select(self, rows: IntArray) -> "_Trials":
        return _Trials(*(values[rows] for values in self))


def find_trial_source(stations: Sequence[StationOnsets], model: EarthModel) -> DistantSource:
    """Return the source that best explains the onsets of some stations, of which at least one has a first onset."""
    fit = _Fit(stations, distant_travel_times(model))
    random = np.random.default_rng(0)
    trials = _all_over_the_earth(random)
    for done in range(_ROUNDS):
        scores = fit.scores(trials, with_later=done >= _ROUNDS_WITHOUT_LATER)
        if done < _ROUNDS - 1:
            trials = _varied(trials.select(_best_by_depth(trials.depth_km, scores)), random, done / _ROUNDS)
    # Stations share the errors of the model, so their likelihoods overstate what they know.
    margin = 3 + 0.15 * len(fit.used)
    rows = np.argsort(-scores)[: np.count_nonzero(scores > scores.max() - margin)]
    return fit.describe(trials.select(rows))


class _Fit:
    """The onsets as arrays, and how well trial sources explain them."""

    def __init__(self, stations: Sequence[StationOnsets], tables: DistantTravelTimes) -> None:
        self.tables = tables
        self.vectors = unit_vectors(*np.array([(s.latitude, s.longitude) for s in stations], float).T)
        self.axes = north_east_axes(self.vectors)
        self.first_s, self.error_s = np.array([s.first or (np.nan, np.nan) for s in stations], float).T
        self.azimuths_deg = np.array([s.back_azimuth_deg or (np.nan, np.nan) for s in stations], float)
        by_time = np.argsort(self.first_s)[: np.isfinite(self.first_s).sum()]
        self.used = by_time[np.unique(np.linspace(0, len(by_time) - 1, _MAX_STATIONS).round().astype(np.intp))]
        later = [
            (at, onset[0], onset[1], onset[2]) for at, index in enumerate(self.used) for onset in stations[index].later
        ]
        later = later[:: 1 + len(later) // _MAX_LATER_ONSETS]
        self.later_station = np.array([row[0] for row in later], np.intp)
        self.later_s = np.array([row[1] for row in later], np.float32)
        self.later_sigma_s = np.hypot(np.array([row[2] for row in later], np.float32)[:, None], _SIGMA_S)
        chances = np.reshape([_chances_on(row[3]) for row in later], (-1, len(PHASES)))
        self.later_odds = (chances * _STRAY_INTERVAL_S / (2.5 * self.later_sigma_s)).astype(np.float32)

    def scores(self, trials: _Trials, *, with_later: bool) -> FloatArray:
        """Return the log-likelihood of each trial source."""
        distance_deg = self._distances_deg(trials, self.used)
        travel_s = self.tables.times_s(trials.depth_km, distance_deg, len(PHASES) if with_later else _FIRST_PHASES)
        origin_s = self._origin_times_s(trials, distance_deg, travel_s).astype(travel_s.dtype)
        arrival_s = travel_s + origin_s[:, None, None]
        likelihoods = self._first_likelihoods(arrival_s, distance_deg, self.used)
        scores = np.log(_STRAY_FIRST_ONSET + likelihoods.max(axis=-1)).sum(axis=-1)
        measured_deg, error_deg = self.azimuths_deg[self.used].T
        off_deg = (self._back_azimuths_deg(trials, self.used) - measured_deg + 180) % 360 - 180
        misfit = (off_deg / np.hypot(error_deg, _SITE_ERROR_DEG)) ** 2
        scores += np.nansum(np.log(0.01 + (1 + misfit / 4) ** -2.5), axis=-1)
        if with_later and len(self.later_s):
            misfit = ((self.later_s[:, None] - arrival_s[:, self.later_station]) / self.later_sigma_s) ** 2
            odds = np.fmax.reduce(self.later_odds / (1 + misfit / 3) ** 2, axis=-1, initial=0)
            scores += np.log1p(odds).sum(axis=-1)
        # More of the Earth lies far from the stations than near them.
        return np.asarray(scores + np.log(np.sin(np.radians(np.minimum(distance_deg.mean(axis=-1), 90))) + 1e-3))

    def describe(self, trials: _Trials) -> DistantSource:
        """Return the first of the trial sources, with the spread of the predictions of all."""
        everyone = np.arange(len(self.vectors))
        distance_deg = self._distances_deg(trials, everyone)
        travel_s = self.tables.times_s(trials.depth_km, distance_deg)
        origin_s = self._origin_times_s(trials, distance_deg[:, self.used], travel_s[:, self.used])
        arrival_s = travel_s + origin_s[:, None, None]
        phases = self._first_likelihoods(arrival_s, distance_deg, everyone).argmax(axis=-1)
        # A phase that some of the sources lack is as uncertain as can be.
        spread_s = np.quantile(np.nan_to_num(np.abs(arrival_s - arrival_s[0]), nan=1e3), 0.9, axis=0)
        sigma_s = np.hypot(_SIGMA_S, spread_s / 2)
        back_azimuths_deg, depth_km = self._back_azimuths_deg(trials, everyone)[0], float(trials.depth_km[0])
        stations = []
        for at, phase in enumerate(phases[0].tolist()):
            residual_s = self.first_s[at] - arrival_s[0, at, phase]
            error_s = np.hypot(self.error_s[at], _SIGMA_S[phase])
            fits = abs(residual_s) < max(_FITTING_SIGMAS * error_s, _STATION_DELAY_S)
            times = zip(_NAMES, arrival_s[0, at].tolist(), sigma_s[at].tolist(), strict=True)
            stations.append(
                StationFit(
                    float(distance_deg[0, at]),
                    float(back_azimuths_deg[at] % 360),
                    _NAMES[phase] if fits else "",
                    bool(np.mean(phases[:, at] == phase) > 0.8),
                    bool(distance_deg[0, at] > self.tables.shadow_deg(depth_km)),
                    {name: ExpectedArrival(time_s, sigma) for name, time_s, sigma in times if np.isfinite(time_s)},
                )
            )
        return DistantSource(float(origin_s[0]), *latitude_longitude(trials.vectors[0]), depth_km, stations)

    def _distances_deg(self, trials: _Trials, stations: IntArray) -> FloatArray:
        return np.asarray(np.degrees(np.arccos(np.clip(trials.vectors @ self.vectors[stations].T, -1, 1))))

    def _back_azimuths_deg(self, trials: _Trials, stations: IntArray) -> FloatArray:
        north, east = (trials.vectors @ self.axes[stations, axis].T for axis in (0, 1))
        return np.asarray(np.degrees(np.arctan2(east, north)))

    def _origin_times_s(self, trials: _Trials, distance_deg: FloatArray, travel_s: FloatArray) -> FloatArray:
        p_s, core_s = travel_s[..., 0], travel_s[..., 1]
        first_s = np.where((distance_deg > trials.core_deg[:, None]) & np.isfinite(core_s), core_s, p_s)
        origins_s = np.sort(self.first_s[self.used] - first_s, axis=-1)
        return np.asarray(origins_s[:, (len(self.used) - 1) // 2] + trials.shift_s)

    def _first_likelihoods(self, arrival_s: FloatArray, distance_deg: FloatArray, stations: IntArray) -> FloatArray:
        """Return the likelihood that a first onset is each of the first phases, of shape (source, station, phase)."""
        sigma_s = np.hypot(self.error_s[stations, None], _SIGMA_S[:_FIRST_PHASES])
        misfit = ((self.first_s[stations, None] - arrival_s[..., :_FIRST_PHASES]) / sigma_s) ** 2
        likelihoods = np.nan_to_num(np.array([1.0, 0.7, 0.5, 0.1, 0.05]) / (1 + misfit / 2))
        likelihoods[..., 0] *= np.interp(distance_deg, [98, 115, 135], [1.0, 0.4, 0.1])
        likelihoods[..., 4] *= np.interp(distance_deg, [90, 100], [0.05, 1.0])
        return np.asarray(likelihoods)


def _chances_on(component: str) -> list[float]:
    """Return for each phase the chance of a clear onset that shows best on this component."""
    letters = {"H": "RT"}.get(component, component)
    return [p.chance * (1.0 if set(letters) & set(p.components) else 0.1) for p in PHASES.values()]


def _all_over_the_earth(random: np.random.Generator) -> _Trials:
    """Return sources on an even spiral over the globe, each at a depth of its own."""
    height = np.linspace(-1, 1, _GLOBAL_TRIALS + 2)[1:-1]
    longitude, across = np.pi * (3 - np.sqrt(5)) * np.arange(_GLOBAL_TRIALS), np.sqrt(1 - height**2)
    vectors = np.column_stack([across * np.cos(longitude), across * np.sin(longitude), height])
    places = random.uniform(0, len(_DEPTH_EDGES_KM) - 1, _GLOBAL_TRIALS)
    depth_km = np.interp(places, np.arange(len(_DEPTH_EDGES_KM)), _DEPTH_EDGES_KM)
    return _Trials(vectors, depth_km, np.zeros(_GLOBAL_TRIALS), random.uniform(105, 134, _GLOBAL_TRIALS))


def _best_by_depth(depth_km: FloatArray, scores: FloatArray) -> IntArray:
    ranges, order = np.digitize(depth_km, _DEPTH_EDGES_KM[1:-1]), np.argsort(-scores)
    return np.concatenate([order[ranges[order] == index][:_KEPT] for index in np.unique(ranges)])


def _varied(kept: _Trials, random: np.random.Generator, progress: float) -> _Trials:
    """Return the sources with variants of each. Some steps are long and some short, and all shorten with progress."""
    count = len(kept.depth_km)
    parents = kept.select(np.repeat(np.arange(count), _VARIANTS))
    size = len(parents.depth_km)
    scale = 10 ** random.uniform(-0.7 - 1.3 * progress, 0, size)
    # A step along the line between two good sources follows the valley in which an array's sources lie.
    others = kept.vectors[random.integers(count, size=size)] - parents.vectors
    along = random.normal(0, 0.5, size) * (random.random(size) < 0.4)
    vectors = parents.vectors + along[:, None] * others + np.radians(3) * scale[:, None] * random.normal(size=(size, 3))
    variants = _Trials(
        vectors / np.linalg.norm(vectors, axis=1)[:, None],
        np.clip(parents.depth_km + 60 * scale * random.normal(size=size), *_DEPTH_EDGES_KM[[0, -1]]),
        parents.shift_s + 5 * scale * random.normal(size=size),
        np.clip(parents.core_deg + 8 * scale * random.normal(size=size), 105, 134),
    )
    return _Trials(*(np.concatenate(pair) for pair in zip(kept, variants, strict=True)))
