"""The names of Flinn and Engdahl's regions, in the revision of 1995."""

import re
from functools import cache
from typing import Any

from phaselens.records.origins import Origin

_SMALL_WORDS = re.compile(r"(?<= )(Of|The|And|De|Del|To|Border|Region|Coast|Area)\b")


@cache
def _regions() -> Any:
    from obspy.geodetics import FlinnEngdahl

    return FlinnEngdahl()


def region_of(origin: Origin | None) -> str:
    """Empty with no origin."""
    if origin is None:
        return ""
    return _in_lower_case(_regions().get_region((origin.longitude + 180) % 360 - 180, origin.latitude))


@cache
def _in_lower_case(name: str) -> str:
    return _SMALL_WORDS.sub(lambda word: word[0].lower(), name.title()).replace("'S ", "'s ").replace("Usa", "USA")
