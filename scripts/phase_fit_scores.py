"""Print how well "Fit the phases" finds the distance and the depth at single stations, from their records alone.

The fit's constants were chosen on Okhotsk, Loyalty and Illapel. Izu and Primorye were kept for the test.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import phaselens
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens_engine.source import HYPOTHESIS_WITHIN_DEG, HYPOTHESIS_WITHIN_KM, PhaseHypothesis
from recordings import RECORDINGS

FOLDERS = {
    "Okhotsk": "A_tele_deep_2013_okhotsk",
    "Loyalty": "A_tele_shallow_2017_loyalty",
    "Illapel BH": "A_tele_shallow_2015_illapel_BH",
    "Illapel LH": "A_tele_shallow_2015_illapel_LH",
    "Izu": "A_tele_deep_2012_izu",
    "Primorye": "A_tele_deep_2009_primorye",
}
_HYPOCENTRES = {"Loyalty": 1, "Illapel LH": 1}
"""The index of the hypocentre among the origins, where the first is a centroid."""


class StationScore(NamedTuple):
    """The hypotheses at one station, which has none if no first arrival was found, beside the truth."""

    station_id: str
    distance_deg: float
    depth_km: float
    hypotheses: tuple[PhaseHypothesis, ...]
    processor_s: float

    @property
    def hits(self) -> list[bool]:
        """Tell, for each hypothesis, whether it is within 3° and 50 km of the truth."""
        return [
            abs(one.distance_deg - self.distance_deg) <= HYPOTHESIS_WITHIN_DEG
            and abs(one.depth_km - self.depth_km) <= HYPOTHESIS_WITHIN_KM
            for one in self.hypotheses
        ]

    def holds_truth(self, one: PhaseHypothesis) -> tuple[bool, bool]:
        """Tell whether a hypothesis's ranges hold the true distance, and the true depth."""
        (nearest_deg, farthest_deg), (top_km, bottom_km) = one.distance_range_deg, one.depth_range_km
        return nearest_deg <= self.distance_deg <= farthest_deg, top_km <= self.depth_km <= bottom_km


def station_scores(name: str) -> Iterator[StationScore]:
    """Fit the phases at each station of a recording, with no pick. The fit never looks at the origin."""
    data = phaselens.read(RECORDINGS / FOLDERS[name])
    event = replace(data.catalog[0], picks=())
    origin = event.origins[_HYPOCENTRES.get(name, 0)]
    context = EventContext(event, data.stations, data.waveforms)
    for key in context.stations_by_distance:
        start_s = time.process_time()
        try:
            hypotheses = phaselens.fit_phases(event, data.stations, data.waveforms, station=key).hypotheses
        except phaselens.PreconditionError:
            hypotheses = ()
        distance_deg = separation_of(origin, context.network.coordinates[key]).distance_deg
        yield StationScore(key, distance_deg, origin.depth_km or 0.0, hypotheses, time.process_time() - start_s)


def main() -> None:
    """Print the scores of each recording, and then how the stated probabilities and ranges are borne out."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", action="store_true", help="print the best three hypotheses at each station")
    lists_stations, fitted = parser.parse_args().stations, list[StationScore]()
    for name in FOLDERS:
        scores = list(station_scores(name))
        fitted += (found := [score for score in scores if score.hypotheses])
        first, three = (sum(any(score.hits[:count]) for score in found) for count in (1, 3))
        print(f"{name}: {len(scores)} stations, {len(found)} with an onset; first right {first}, best three {three}")
        for score in scores if lists_stations else ():
            best = (f"{h.distance_deg:.1f}° {h.depth_km:.0f} km {h.probability:.0%}" for h in score.hypotheses[:3])
            print(f"  {score.station_id:8} {score.distance_deg:5.1f}° {score.depth_km:3.0f} km: {'; '.join(best)}")
    stated, is_right = np.array([(score.hypotheses[0].probability, score.hits[0]) for score in fitted]).T
    for low, high in ((0, 0.5), (0.5, 0.8), (0.8, 1)):
        rows = (low <= stated) & (stated < high)
        outcome = f"stated {stated[rows].mean():.0%} on average, right {is_right[rows].mean():.0%}"
        print(f"First hypothesis at {low:.0%}-{high:.0%}: {rows.sum()} stations, {outcome}")
    holds = np.mean([score.holds_truth(score.hypotheses[0]) for score in fitted if score.hits[0]], axis=0)
    print(f"Where the first is right, its 90% ranges hold the distance {holds[0]:.0%} and the depth {holds[1]:.0%}")
    median_s = np.median([score.processor_s for score in fitted])
    print(f"Processor time: {fitted[0].processor_s:.1f} s for the first fit, and a median of {median_s:.1f} s")


if __name__ == "__main__":
    main()
