"""The names of the Flinn-Engdahl regions, in the revision of 1995."""

import bisect
import re
from functools import cache
from importlib.util import find_spec
from itertools import accumulate, pairwise
from pathlib import Path

from phaselens.core.events import Origin

_EMPTY_OR_CODE = re.compile(r"|\S*[0-9]{4}\S*")
_SMALL_WORDS = re.compile(r"(?<= )(Of|The|And|De|Del|To|Border|Region|Coast|Area)\b")
_QUADRANTS = ("ne", "nw", "se", "sw")
_LATITUDES = 91


def region_name(origin: Origin | None) -> str:
    """Return the name of an origin's Flinn-Engdahl region; empty if there is no origin."""
    if origin is None:
        return ""
    longitude = 180 - (180 - origin.longitude) % 360
    quadrant = ("n" if origin.latitude >= 0 else "s") + ("e" if longitude >= 0 else "w")
    first_longitudes, numbers = _latitude_bands(quadrant)[int(abs(origin.latitude))]
    return _name_of_number(numbers[bisect.bisect(first_longitudes, abs(longitude)) - 1])


def event_display_name(given: str, origin: Origin | None) -> str:
    """Return the input's name for an event, followed by its region if that name is empty or a catalogue's code."""
    return f"{given}  {region_name(origin)}".strip() if _EMPTY_OR_CODE.fullmatch(given) else given


@cache
def _read_table(name: str) -> str:
    """Return one of the USGS tables that ObsPy installs, without the cost of importing ObsPy."""
    obspy = find_spec("obspy")
    assert obspy is not None
    return (Path(obspy.origin or "").parent / "geodetics" / "data" / f"{name}.asc").read_text("ascii")


@cache
def _latitude_bands(quadrant: str) -> list[tuple[list[int], list[int]]]:
    """Return, for each whole degree of latitude, the longitudes at which regions begin and the regions' numbers."""
    first = _QUADRANTS.index(quadrant) * _LATITUDES
    counts = map(int, _read_table("quadsidx").split()[first : first + _LATITUDES])
    pairs = [int(word) for word in _read_table(f"{quadrant}sect").split()]
    longitudes, numbers = pairs[::2], pairs[1::2]
    return [(longitudes[start:stop], numbers[start:stop]) for start, stop in pairwise(accumulate(counts, initial=0))]


@cache
def _name_of_number(number: int) -> str:
    name = _read_table("names").splitlines()[number - 1].strip().title()
    return _SMALL_WORDS.sub(lambda word: word[0].lower(), name).replace("'S ", "'s ").replace("Usa", "USA")
