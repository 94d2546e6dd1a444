"""Automatic picks where no prediction says when to look: with no origin, or no coordinates."""

import math
from collections.abc import Sequence

from phaselens.core.events import Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.jobs import Progress
from phaselens.operations.detection.sensor_onsets import detect_station_onsets
from phaselens.operations.picking.guided import AUTHOR
from phaselens.processing.context import EventContext
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens_engine.detection import choose_picks

_MIN_PROBABILITY = 0.25
_ONE_EARTHQUAKE_NS = 200 * NS_PER_S
"""The length up to which a record is taken to be about one earthquake."""
_P_SPREAD_S = 8.0
"""The usual spread of one earthquake's P onsets over the stations."""
_MARGIN_NS = 30 * NS_PER_S
_Sequences = dict[str, list[list[Pick]]]
"""By station, the picks of each earthquake there: a P, and perhaps its S."""


def is_about_one_earthquake(context: EventContext, station_ids: Sequence[str]) -> bool:
    """Tell whether these stations' records are short, or the event has a known beginning in them."""
    spans_ns = (context.sensor(key).span_ns for key in station_ids)
    return _beginning_ns(context) is not None or all(end - start <= _ONE_EARTHQUAKE_NS for start, end in spans_ns)


def pick_without_predictions(
    context: EventContext, station_ids: Sequence[str], start_ns: int | None, end_ns: int | None, progress: Progress
) -> dict[str, list[Pick]]:
    """Return picks by station: those of the one earthquake that the records are about, or of all between two times."""
    sequences: _Sequences = {}
    for key in station_ids:
        progress(len(sequences), len(station_ids), f"Picking {key}")
        sensors = list(dict.fromkeys([context.sensor(key), *context.stations[key].sensors]))
        sequences[key] = _pick_sequences(sensors, start_ns, end_ns)
    if is_about_one_earthquake(context, station_ids):
        return _main_earthquake(sequences, _beginning_ns(context))
    return {key: [pick for picks in at_station for pick in picks] for key, at_station in sequences.items()}


def _beginning_ns(context: EventContext) -> int | None:
    return context.origin.time_ns if context.origin else context.event.folder.start_ns


def _pick_sequences(sensors: Sequence[Sensor], start_ns: int | None, end_ns: int | None) -> list[list[Pick]]:
    sequences: list[list[Pick]] = []
    first_ns = min(sensor.span_ns[0] for sensor in sensors) - _MARGIN_NS if start_ns is None else start_ns
    last_ns = max(sensor.span_ns[1] for sensor in sensors) + _MARGIN_NS if end_ns is None else end_ns
    if (start_ns, end_ns) != (None, None):
        parts = (cut_to(sensor, (first_ns - _MARGIN_NS, last_ns + _MARGIN_NS)) for sensor in sensors)
        sensors = [part for part in parts if part.channels]
    for block in detect_station_onsets(sensors):
        onsets = block.onsets
        for row, wave in choose_picks(onsets.time_s, onsets.p_probability, onsets.s_probability, _MIN_PROBABILITY):
            if wave == "P":
                sequences.append([])
            sequences[-1].append(block.pick(row, wave, AUTHOR))
    return [picks for picks in sequences if first_ns <= picks[0].time_ns <= last_ns]


def _main_earthquake(sequences: _Sequences, from_ns: int | None) -> dict[str, list[Pick]]:
    """Return the earthquake that stands out most over all stations, or the first clear one after a known beginning."""

    def weight(picks: list[Pick], centre_ns: int) -> float:
        size = sum((stated_probability(pick) or 0) * math.log(2 + (pick.snr or 0)) for pick in picks)
        return size / (1 + ((picks[0].time_ns - centre_ns) / NS_PER_S / _P_SPREAD_S) ** 2)

    if from_ns is not None:
        sequences = {
            key: [p for p in at_station if p[0].time_ns > from_ns - 10 * NS_PER_S]
            for key, at_station in sequences.items()
        }

    def support(centre_ns: int) -> float:
        total = sum(
            max(weight(picks, centre_ns) for picks in at_station) for at_station in sequences.values() if at_station
        )
        return total if from_ns is None else total / (1 + abs(centre_ns - from_ns) / NS_PER_S / _P_SPREAD_S)

    best_ns = max(
        (picks[0].time_ns for at_station in sequences.values() for picks in at_station), key=support, default=0
    )
    return {
        key: max(at_station, key=lambda picks: weight(picks, best_ns), default=[])
        for key, at_station in sequences.items()
    }
