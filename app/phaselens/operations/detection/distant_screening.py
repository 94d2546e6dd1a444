"""The quick look for distant earthquakes that every hour gets, which decides whether the full search is needed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from phaselens.core.notes import Note
from phaselens.core.stations import Station
from phaselens.core.times import format_date_time
from phaselens.core.waveforms import TimeSpan
from phaselens.processing.distant_onsets import MissedOnset, first_onsets_of
from phaselens.processing.traces.quality import checked_channel

_ALWAYS_SCREENED, _MAX_SCREENED = 3, 16
_MIN_WEAK_STATIONS = 3


@dataclass(slots=True)
class DistantSigns:
    """The times of one station's onsets that may be the first waves of distant earthquakes."""

    clear_ns: list[int] = field(default_factory=list)
    weak_ns: list[int] = field(default_factory=list)
    missed: list[MissedOnset] = field(default_factory=list)


def stations_to_screen(station_ids: Sequence[str]) -> set[str]:
    """Return every other station, or fewer of a large network. A distant earthquake shows at most of them."""
    count = min(max(math.ceil(len(station_ids) / 2), _ALWAYS_SCREENED), _MAX_SCREENED, len(station_ids))
    return {station_ids[number * len(station_ids) // count] for number in range(count)}


def distant_signs(station: Station) -> DistantSigns:
    """Return the signs at a station's first sensor that shows any earthquake."""
    signs = DistantSigns()
    for found in map(first_onsets_of, station.sensors):
        signs.clear_ns += [onset.time_ns for onset in found.distant]
        signs.weak_ns += [onset.time_ns for onset in found.possible]
        signs.missed += found.missed
        if found.distant or found.near:
            break
    return signs


def suspected_times_ns(signs: Mapping[str, DistantSigns], within_ns: int) -> list[int]:
    """Return the times of the clear signs, and of the weak ones that several stations have within some time."""
    weak = [(time_ns, key) for key, station in signs.items() for time_ns in station.weak_ns]
    shared_ns = [
        time_ns
        for time_ns, _ in weak
        if len({key for other_ns, key in weak if 0 <= other_ns - time_ns <= within_ns}) >= _MIN_WEAK_STATIONS
    ]
    return [*(time_ns for station in signs.values() for time_ns in station.clear_ns), *shared_ns]


def missed_onset_notes(signs: Mapping[str, DistantSigns], hour: TimeSpan) -> list[Note]:
    """Return a note on each gap of an hour that hides the first wave of a distant earthquake."""
    return [
        Note(
            "suspect",
            "a gap hides the first wave of a distant earthquake",
            f"{key} from {format_date_time(gap.start_ns)}",
        )
        for key, station in signs.items()
        for gap in station.missed
        if gap.start_ns is not None and hour[0] <= gap.end_ns < hour[1]
    ]


def recorded_spans_ns(station: Station) -> list[TimeSpan]:
    """Return the spans in which the first channel of a station has usable samples."""
    return [(part.start_ns, part.end_ns) for part in checked_channel(station.sensors[0].channels[0]).segments]
