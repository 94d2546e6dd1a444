"""The codes by which files give a pick's channel, polarity, onset, weight and year."""

import re
from collections.abc import Collection
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick

_NET_STA_LOC = re.compile(r"([A-Z0-9]{1,2})[_.]([A-Za-z0-9]{2,5})(?:[_.](--|[A-Z0-9]{0,2})(?:[_.]([A-Z0-9]{3}))?)?")
_POLARITY_SPELLINGS = {
    "positive": "positive u up c compression compressional + +1 1 1.0 pos cu uc c+",
    "negative": "negative d down dilatation dilation dilatational r - \u2212 -1 -1.0 neg d-",
    "undecidable": "undecidable unclear n z x",
}
_POLARITIES = {word: polarity for polarity, words in _POLARITY_SPELLINGS.items() for word in words.split()}
_ONSETS = {word: onset for onset in ("impulsive", "emergent", "questionable") for word in (onset, onset[0])}


def channel_in_label(label: str, channel: str = "") -> ChannelId:
    """Return the codes in NonLinLoc's station label, which may be NET_STA_LOC. AB_12 is a station's own code."""
    parts = _NET_STA_LOC.fullmatch(label)
    if parts and (parts[3] is not None or (len(parts[1]) == 2 and len(parts[2]) > 2 and not parts[2].isdecimal())):
        return ChannelId.of(parts[1], parts[2], parts[3], channel or parts[4])
    return ChannelId.of("", label, "", channel)


def parse_polarity(text: str) -> str | None:
    """Return QuakeML's polarity for a file's letter, sign or word, or None if that is not understood."""
    return _POLARITIES.get(text.strip().lower())


def parse_onset(text: str) -> str | None:
    """Return QuakeML's onset for a file's letter or word, or None if that is not understood."""
    return _ONSETS.get(text.strip().lower())


def weight_from_code(code: int) -> float:
    """Return the weight for one of HYPO71's weight codes: 1 for code 0, falling to 0 for code 4 and above."""
    return max(0.0, 1 - code / 4)


def weight_code_for(weight: float) -> int:
    """Return HYPO71's weight code for a weight. Only a weight of 0 gets code 4."""
    return min(3, round(4 * (1 - weight))) if weight > 0 else 4


def with_relative_s_picks(picks: Collection[Pick]) -> list[Pick]:
    """Return an event's picks, with S and L made relative at each station whose P has weight code 9."""
    stations = {pick.channel.station for pick in picks if pick.relative and not pick.weight and pick.phase[:1] == "P"}
    return [
        replace(pick, relative=True, weight=0.0, relative_weight=pick.weight)
        if pick.channel.station in stations and pick.phase[:1] in ("S", "L") and pick.weight
        else pick
        for pick in picks
    ]


def full_year(two_digits: float) -> float:
    """Return the four-digit year for a two-digit one, from 1960, when phase cards began, to 2059."""
    return two_digits + (0 if two_digits > 99 else 2000 if two_digits < 60 else 1900)
