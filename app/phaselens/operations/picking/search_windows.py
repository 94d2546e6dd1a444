"""The time window, band and components in which the automatic picker looks for a predicted onset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.operations.picking.onset_search import BANDS_HZ
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens.processing.traces.components import Component
from phaselens_engine.signal import OnsetSearch

_DISTANT_MARGIN_S = 2.0
_DISTANT_S_BAND_HZ = (0.03, 0.5)
_SAME_ONSET_WINDOWS = 0.6
"""The time within which two readings are of one onset, in signal windows."""


@dataclass(frozen=True, slots=True)
class PredictedOnsets:
    """The predicted onsets at one station, and the components on which to look for them.

    Attributes:
        station_id: The station's NET.STA.
        sensors: The components of each sensor, the chosen sensor first.
        range: The name of the station's range of distance.
        origin_ns: The origin time.
        names: For P and for S, the phase name that the pick gets.
        predicted_s: For P and for S, the predicted travel time.
        sigma_s: For P and for S, the standard deviation of that time.
        next_s: The travel time of the next large wave after P, which must not be taken for it.
        crustal_s: For P and for S, the travel time of Pg or Sg, if that is clearly after a head wave.
        others_ns: The times at which the P and S waves of other known earthquakes arrive.
        shifts_s: For a wave whose band has moved with the analyst's pick of the other, how far it has moved.
        other_onsets_s: For P and for S, the onsets of other earthquakes that the search must pass over.
    """

    station_id: str
    sensors: dict[Sensor, tuple[Component, ...]]
    range: str
    origin_ns: int
    names: dict[str, str]
    predicted_s: dict[str, float]
    sigma_s: dict[str, float]
    next_s: float
    crustal_s: dict[str, float]
    others_ns: tuple[int, ...]
    shifts_s: dict[str, float] = field(default_factory=dict)
    other_onsets_s: dict[str, list[float]] = field(default_factory=dict)

    @property
    def is_near(self) -> bool:
        """Tell whether the station is at a local or regional distance."""
        return self.range in ("local", "regional")

    def delayed(self, delay_s: float) -> "PredictedOnsets":
        """Return the onsets of an origin that is this much later. A wave that follows a pick stays where it is."""
        return replace(
            self,
            predicted_s={wave: time_s + delay_s for wave, time_s in self.predicted_s.items()},
            next_s=self.next_s + delay_s,
            crustal_s={wave: time_s + delay_s for wave, time_s in self.crustal_s.items()},
            shifts_s={wave: shift_s - delay_s for wave, shift_s in self.shifts_s.items()},
        )


def is_vertical(component: Component) -> bool:
    """Tell whether a component is within 45° of the vertical."""
    return component.direction is not None and abs(component.direction[0]) > 0.7


def _rise_time_factor(travel_s: float) -> float:
    """Return how much longer an onset takes to rise than a local one does."""
    return float(max(1.0, travel_s / 12) ** 0.6)


def search_for_p(
    target: PredictedOnsets, components: Sequence[Component], expected_s: float, sigma_s: float, separation_s: float
) -> OnsetSearch:
    """Return the search for P, mostly on the vertical. `separation_s` is how soon the next large wave follows."""
    weights = tuple(
        1.0 if is_vertical(component) or not any(map(is_vertical, components)) else 0.3 for component in components
    )
    reach_s = BAND_SIGMAS * sigma_s
    onset_length_s = min(0.4 * _rise_time_factor(target.predicted_s["P"]), separation_s / 2)
    limits_s = expected_s - reach_s, expected_s + min(reach_s, separation_s / 2)
    return OnsetSearch(
        expected_s, sigma_s, *limits_s, weights, BANDS_HZ[target.range], onset_length_s, prefer_first=True
    )


def widened_for_distant_p(target: PredictedOnsets, search: OnsetSearch) -> OnsetSearch:
    """Return a search for a distant P that keeps the whole band, and some seconds more where no other wave is due.

    The mantle under a station, or its clock, may move P by more than the stations' common delay allows for.
    """
    reach_s = BAND_SIGMAS * target.sigma_s["P"] + _DISTANT_MARGIN_S
    latest_s = search.expected_s + min(reach_s, (target.next_s - target.predicted_s["P"]) / 2)
    return replace(search, earliest_s=search.expected_s - reach_s, latest_s=latest_s)


def search_for_s(
    target: PredictedOnsets,
    components: Sequence[Component],
    expected_s: float,
    sigma_s: float,
    separation_s: float,
    p_s: float,
) -> OnsetSearch:
    """Return the search for S, mostly on the horizontals, after a P at `p_s`."""
    # SKS and the coda of P are on R, and S alone is on T.
    weights = tuple(
        0.15 if is_vertical(component) else 0.3 if component.label == "R" else 1.0 for component in components
    )
    reach_s = BAND_SIGMAS * sigma_s
    onset_length_s = 0.3 * _rise_time_factor(target.predicted_s["S"])
    band_hz = BANDS_HZ[target.range]
    limits_s = max(expected_s - reach_s, p_s + 0.45 * separation_s), expected_s + reach_s
    if target.range == "teleseismic":
        band_hz, onset_length_s = _DISTANT_S_BAND_HZ, 2 * onset_length_s
    return OnsetSearch(expected_s, sigma_s, *limits_s, weights, band_hz, onset_length_s, noise_start_s=p_s)


def later_search(target: PredictedOnsets, wave: str, search: OnsetSearch) -> OnsetSearch | None:
    """Return the search to try when one has found nothing, if there is any.

    A head wave may not show, so the search moves to Pg or Sg if their bands overlap. Slow ground may delay S at one
    station far more than at the rest, so a search for S that the network has narrowed goes on to the end of the band.
    """
    band_s = BAND_SIGMAS * target.sigma_s[wave]
    if (later_s := target.crustal_s.get(wave, math.inf) - target.predicted_s[wave]) <= 2 * band_s:
        moved = replace(search, expected_s=search.expected_s + later_s, latest_s=search.latest_s + later_s)
        return avoiding_other_events(target, moved)
    end_s = target.predicted_s[wave] + target.shifts_s.get(wave, 0) + band_s
    if wave == "S" and search.sigma_s < target.sigma_s[wave] and search.latest_s < end_s:
        return avoiding_other_events(target, replace(search, latest_s=end_s))
    return None


def avoiding_other_events(target: PredictedOnsets, search: OnsetSearch) -> OnsetSearch:
    """Narrow a search so that it ends half way to each arrival of another earthquake.

    One that is due within the error of the prediction is ignored, as time cannot tell it from the wave that is sought.
    """
    offsets_s = [(time_ns - target.origin_ns) / NS_PER_S - search.expected_s for time_ns in target.others_ns]
    halfway_s = [search.expected_s + offset_s / 2 for offset_s in offsets_s if abs(offset_s) > search.sigma_s]
    return replace(
        search,
        earliest_s=max([search.earliest_s, *(time_s for time_s in halfway_s if time_s < search.expected_s)]),
        latest_s=min([search.latest_s, *(time_s for time_s in halfway_s if time_s > search.expected_s)]),
    )


def is_among(onsets_s: Sequence[float], search: OnsetSearch, time_s: float) -> bool:
    """Tell whether the onset that a search has found is one of these."""
    return any(abs(time_s - onset_s) < _SAME_ONSET_WINDOWS * search.signal_window_s for onset_s in onsets_s)


def between_onsets(onsets_s: Sequence[float], search: OnsetSearch) -> list[OnsetSearch]:
    """Split a search at the onsets of other earthquakes. After each, its waves are the background to rise above."""
    window_s, parts = search.signal_window_s, []
    for before_s, after_s in pairwise([-math.inf, *onsets_s, math.inf]):
        earliest_s, latest_s = max(search.earliest_s, before_s + window_s), min(search.latest_s, after_s - window_s)
        if earliest_s < latest_s:
            noise_start_s = max(search.noise_start_s, before_s)
            parts.append(replace(search, earliest_s=earliest_s, latest_s=latest_s, noise_start_s=noise_start_s))
    return parts
