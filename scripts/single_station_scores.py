"""Locations from one three-component station: python scripts/single_station_scores.py

The picks are model-labelled: each is the strongest onset near the time that the published origin predicts, so they
test the location and not the naming of phases. The origin is then removed, and each station is located alone.
"""

import os
import tempfile
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from obspy.geodetics import gps2dist_azimuth

import phaselens
from bare_recordings import FOLDERS, RECORDINGS
from phaselens.core.events import Event, Origin, Pick, Provenance
from phaselens.core.times import NS_PER_S
from phaselens.operations.picking.onset_search import search_traces
from phaselens.processing.context import EventContext
from phaselens.processing.traces.trace import process_trace
from phaselens_engine import EngineError
from phaselens_engine.earth import distance_azimuth_between
from phaselens_engine.signal import OnsetSearch

_SEARCHES = {
    "P": ((1, 0, 0), (0.06, 4.0), 4.0),
    "pP": ((1, 0, 0), (0.04, 1.0), 6.0),
    "sP": ((1, 0, 0), (0.04, 1.0), 6.0),
    "S": ((0, 0.3, 1), (0.03, 0.5), 10.0),
}
"""For each phase, the weights of Z, R and T, the band in Hz, and the length of the onset in seconds."""
_REACH_S, _LEAST_EVIDENCE, _DEEP_KM = 12.0, 3.0, 70.0


class StationScore(NamedTuple):
    """One station's location. Each pair is the value that was found and the true one."""

    station: str
    phases: str
    distance_deg: tuple[float, float]
    depth_km: tuple[float, float]
    back_azimuth_deg: tuple[float, float]
    in_ellipse: bool
    in_interval: bool


def picks_near_predictions(context: EventContext, station_id: str) -> Iterator[Pick]:
    """Yield P and S, and pP and sP of a deep earthquake, where there is an onset."""
    components = context.components(station_id, "ZRT").components
    traces = [process_trace(context.sensor(station_id), component, None) for component in components]
    for phase, (weights, band_hz, length_s) in _SEARCHES.items():
        due_ns = context.first_arrival_ns(station_id, phase)
        if due_ns and len(traces) == 3 and (phase in "PS" or context.origin.depth_km > _DEEP_KM):
            search = OnsetSearch(
                0, _REACH_S / 2, -_REACH_S, _REACH_S, weights, band_hz, length_s, prefer_first=phase == "P"
            )
            if (found := search_traces(traces, due_ns, search)) and found.onset.evidence > _LEAST_EVIDENCE:
                yield Pick(f"{station_id}/{phase}", found.channel, phase, due_ns + round(found.time_s * NS_PER_S))


def holds(origin: Origin, truth: Origin) -> tuple[bool, bool]:
    """Tell whether an origin's ellipse holds the true epicentre, and its interval the true depth."""
    metres, azimuth_deg, _ = gps2dist_azimuth(origin.latitude, origin.longitude, truth.latitude, truth.longitude)
    ellipse, (top_km, bottom_km) = origin.quality.ellipse, origin.depth_interval_km
    turn = np.radians(azimuth_deg - ellipse.azimuth_deg)
    size = metres / 1000 * np.hypot(np.cos(turn) / ellipse.major_km, np.sin(turn) / ellipse.minor_km)
    return bool(size <= 1), top_km <= truth.depth_km <= bottom_km


def station_scores(name: str) -> Iterator[StationScore | str]:
    """Yield the score of each station from 20° to 95°, or else why it gives no origin."""
    with tempfile.TemporaryDirectory() as reviews:
        data = phaselens.read(RECORDINGS / FOLDERS[name], out=reviews)
    context = EventContext(data.catalog[0], data.stations, data.waveforms)
    truth = context.origin
    for key in (key for key in context.stations_by_distance if 20 < context.distance_azimuth(key).distance_deg < 95):
        event = Event("smi:local/alone", tuple(picks_near_predictions(context, key)), provenance=_bare(context.event))
        try:
            result = phaselens.locate(event, data.stations, waveforms=data.waveforms.select([key]))
        except (phaselens.PreconditionError, EngineError) as error:
            yield f"{key}: {error}"
            continue
        if not result.is_preferred:
            yield f"{key}: {result.origin.rejection_reason}"
            continue
        origin, place, true_path = result.origin, context.network.coordinates[key], context.distance_azimuth(key)
        path = distance_azimuth_between((origin.latitude, origin.longitude), (place.latitude, place.longitude))
        yield StationScore(
            key,
            " ".join(pick.phase for pick in event.picks),
            (path.distance_deg, true_path.distance_deg),
            (origin.depth_km, truth.depth_km),
            (path.back_azimuth_deg, true_path.back_azimuth_deg),
            *holds(origin, truth),
        )


def _bare(event: Event) -> Provenance:
    return Provenance(time_ns=event.provenance.time_ns, span_ns=event.provenance.span_ns)


def main() -> None:
    """Print a row for each station, and the share of the regions that hold the truth."""
    home = tempfile.TemporaryDirectory()
    os.environ["PHASELENS_HOME"] = home.name  # The user's own reviews of these recordings must not be found.
    for name in ("okhotsk", "primorye", "izu", "illapel", "loyalty"):
        scores = []
        for score in station_scores(name):
            if isinstance(score, str):
                print(f"| {name} | {score} |")
                continue
            scores.append(score)
            pairs = "{:.1f}° ({:.1f}) | {:.0f} km ({:.0f}) | {:.0f}° ({:.0f})".format(*np.ravel(score[2:5]))
            print(f"| {name} | {score.station} | {score.phases} | {pairs} | {score.in_ellipse} | {score.in_interval} |")
        errors = np.median([np.abs((np.diff(score[2:5]).ravel() + 180) % 360 - 180) for score in scores], axis=0)
        in_ellipse, in_interval = np.sum([score[5:] for score in scores], axis=0)
        print(
            f"{name}: median errors {errors[0]:.1f}°, {errors[1]:.0f} km and {errors[2]:.0f}°; "
            f"of {len(scores)} regions, {in_ellipse} hold the epicentre and {in_interval} the depth"
        )


if __name__ == "__main__":
    main()
