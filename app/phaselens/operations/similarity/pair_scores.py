"""What the matches of a pair of events say together: how alike the two are, and which times can be trusted."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from phaselens.core.notes import Note
from phaselens.operations.similarity.comparison import PreparedEvent
from phaselens.operations.similarity.matching import Matches, MatchOutcome
from phaselens.operations.similarity.windows import PhaseWindow, skipped_windows_text
from phaselens.processing.context import event_title
from phaselens_engine.arrays import BoolArray

_FEWEST_STATIONS = 3
_CLEAR_SNR = 3.0
"""Below this ratio, noise alone takes a tenth or more off the coefficient."""
_PAIR_SIGNIFICANCE = 2.3
_SIGNIFICANCE_A_WINDOW = 0.03
"""What each window that is compared adds to the significance that a pair needs, since each is a chance to match."""
# As plain numbers, which compare faster.
_RELIABLE, _NOISY = int(MatchOutcome.RELIABLE), int(MatchOutcome.NOISY)


def overall_coefficient(matches: Matches, windows: Sequence[PhaseWindow]) -> tuple[float, int]:
    """Return a pair's mean coefficient over its stations, and their number. `windows` are the first event's.

    Noisy windows say little of how alike the events are, so they count only to make up three
    stations, which keeps one chance match from deciding.
    """
    clear: dict[str, list[float]] = defaultdict(list)
    noisy: dict[str, list[float]] = defaultdict(list)
    for window, outcome, coefficient, snr in matches[["window", "outcome", "coefficient", "snr"]].tolist():
        if outcome <= _NOISY:
            (clear if snr >= _CLEAR_SNR else noisy)[windows[window].station_id].append(coefficient)
    means = [sum(values) / len(values) for values in clear.values()]
    others = sorted((sum(values) / len(values) for key, values in noisy.items() if key not in clear), reverse=True)
    means += others[: max(0, _FEWEST_STATIONS - len(means))]
    return (sum(means) / len(means), len(means)) if means else (0.0, 0)


def trusted(matches: Matches) -> BoolArray:
    """Tell which matches give differential times: the reliable ones, if together they are too strong to be chance."""
    is_reliable: BoolArray = matches["outcome"] == _RELIABLE
    needed = _PAIR_SIGNIFICANCE + _SIGNIFICANCE_A_WINDOW * np.count_nonzero(matches["outcome"] < _NOISY)
    return is_reliable & bool(matches["significance"][is_reliable].sum() >= needed)


def pair_notes(pairs: Iterable[tuple[PreparedEvent, PreparedEvent, Matches]]) -> list[Note]:
    """Return notes on the stations whose sensors changed, and on the events that have the same samples."""
    changed, crowded, duplicates = set[str](), set[str](), []
    for first, second, matches in pairs:
        if (outcomes := matches["outcome"]).max(initial=0) <= _NOISY:
            continue
        of_other_sensors = matches["window"][outcomes == MatchOutcome.OTHER_SENSOR]
        changed.update(first.windows[index].station_id.strip(".") for index in of_other_sensors.tolist())
        overlapping = matches["window"][outcomes == MatchOutcome.SAME_SAMPLES]
        if 2 * len(overlapping) > len(outcomes):
            duplicates.append(f"{event_title(first.event)} and {event_title(second.event)}")
        else:
            crowded.update(first.windows[index].station_id.strip(".") for index in overlapping.tolist())
    other_sensor = "some pairs are not correlated, as the sensor was moved, or changed with no response or orientation"
    same_samples = "two events arrive together, so their overlapping windows are not correlated; they may be one"
    return [
        *(Note("suspect", same_samples, names) for names in duplicates),
        *(Note("skipped", other_sensor, station) for station in sorted(changed)),
        *(Note("skipped", skipped_windows_text("the overlap of two events"), station) for station in sorted(crowded)),
    ]
