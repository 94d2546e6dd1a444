"""Automatic picks where no prediction says when to look: with no origin, or no coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from phaselens.core.events.picks import Pick
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.core.times import NS
from phaselens.operations.detection.hearing import hear_sensors, probability_of
from phaselens.processing.runs import cut_to
from phaselens.session.review import Review
from phaselens_engine.detection import proposals

_LEAST_CHANCE = 0.25
_ONE_EARTHQUAKE_NS = 200 * NS
"""A record that is no longer is taken to be about one."""
_TOGETHER_S = 8.0
"""How far apart its P waves usually are, over the stations."""
_MARGIN_NS = 30 * NS


@dataclass(frozen=True, slots=True, eq=False)
class Search:
    sensors: dict[str, tuple[Sensor, ...]]
    """Of each station, the one on screen first."""
    span_ns: tuple[int, int] | None
    """None for the whole of each record."""
    is_one_earthquake: bool
    from_ns: int | None
    """When it is known to have begun."""


def search_for(review: Review, station_ids: Sequence[str], *, in_view: bool = False) -> Search:
    """With `in_view`, a continuous record is searched only as far as the window shows it."""
    entry = review.entry
    sensors = {key: tuple(dict.fromkeys([review.sensor(key), *review.stations[key].sensors])) for key in station_ids}
    from_ns = review.origin.time_ns if review.origin else entry.own_time_ns
    is_short = all(sensor.span_ns[1] - sensor.span_ns[0] <= _ONE_EARTHQUAKE_NS for sensor, *_ in sensors.values())
    span_ns = review.window_ns if in_view and entry.is_continuous and from_ns is None else None
    return Search(sensors, span_ns, is_short or from_ns is not None, from_ns)


def propose(search: Search, author: str, progress: Progress = no_progress) -> dict[str, list[Pick]]:
    earthquakes: dict[str, list[list[Pick]]] = {}
    for key, sensors in search.sensors.items():
        progress(len(earthquakes), len(search.sensors), f"Picking {key}")
        earthquakes[key] = _earthquakes(sensors, author, search.span_ns)
    if search.is_one_earthquake:
        return _the_one(earthquakes, search.from_ns)
    return {key: [pick for picks in own for pick in picks] for key, own in earthquakes.items()}


def _earthquakes(sensors: Sequence[Sensor], author: str, span_ns: tuple[int, int] | None) -> list[list[Pick]]:
    """Each a P, and perhaps its S."""
    found: list[list[Pick]] = []
    if span_ns:
        parts = (cut_to(sensor, (span_ns[0] - _MARGIN_NS, span_ns[1] + _MARGIN_NS)) for sensor in sensors)
        sensors = [part for part in parts if part.channels]
    for stretch in hear_sensors(sensors):
        for row, wave in proposals(
            stretch.onsets.time_s, stretch.onsets.p_chance, stretch.onsets.s_chance, _LEAST_CHANCE
        ):
            found += [[]] * (wave == "P")
            found[-1].append(stretch.pick(row, wave, author))
    return [picks for picks in found if span_ns is None or span_ns[0] <= picks[0].time_ns <= span_ns[1]]


def _the_one(earthquakes: dict[str, list[list[Pick]]], from_ns: int | None) -> dict[str, list[Pick]]:
    """The one that stands out most over all stations; or, if its start is known, the first clear one after that."""

    def weight(picks: list[Pick], about_ns: int) -> float:
        size = sum((probability_of(pick) or 0) * math.log(2 + (pick.snr or 0)) for pick in picks)
        return size / (1 + ((picks[0].time_ns - about_ns) / NS / _TOGETHER_S) ** 2)

    if from_ns is not None:
        earthquakes = {key: [p for p in own if p[0].time_ns > from_ns - 10 * NS] for key, own in earthquakes.items()}
    starts_ns = [picks[0].time_ns for own in earthquakes.values() for picks in own]

    def support(about_ns: int) -> float:
        total = sum(max(weight(picks, about_ns) for picks in own) for own in earthquakes.values() if own)
        return total if from_ns is None else total / (1 + abs(about_ns - from_ns) / NS / _TOGETHER_S)

    about_ns = max(starts_ns, key=support, default=0)
    return {key: max(own, key=lambda picks: weight(picks, about_ns), default=[]) for key, own in earthquakes.items()}
