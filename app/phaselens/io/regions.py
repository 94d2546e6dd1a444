"""The names of Flinn and Engdahl's regions, in the revision of 1995."""

import re
from functools import cache
from typing import Any

from phaselens.core.events.origins import Origin

_NO_REGION = re.compile(r"|\S*[0-9]{4}\S*")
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


def named(given: str, origin: Origin | None) -> str:
    """The input's name for an event; and its region, if that name is none or only a catalogue's code."""
    return f"{given}  {region_of(origin)}".strip() if _NO_REGION.fullmatch(given) else given
