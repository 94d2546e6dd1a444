"""The letters, digits and words by which files describe a pick."""

from collections.abc import Collection
from dataclasses import replace

from phaselens.core.events.picks import Pick

_UP = ("positive", "u", "up", "c", "compression", "compressional", "+", "+1", "1", "1.0", "pos", "cu", "uc", "c+")
_DOWN = (
    "negative",
    "d",
    "down",
    "dilatation",
    "dilation",
    "dilatational",
    "r",
    "-",
    "\u2212",
    "-1",
    "-1.0",
    "neg",
    "d-",
)
_UNDECIDABLE = ("undecidable", "unclear", "n", "z", "x")
_POLARITIES = dict.fromkeys(_UP, "positive") | dict.fromkeys(_DOWN, "negative")
_POLARITIES |= dict.fromkeys(_UNDECIDABLE, "undecidable")
_ONSETS = {"i": "impulsive", "e": "emergent", "q": "questionable"}


def polarity_of(text: str) -> str | None:
    return _POLARITIES.get(text.strip().lower())


def onset_of(text: str) -> str | None:
    word = text.strip().lower()
    return next((onset for letter, onset in _ONSETS.items() if word in (letter, onset)), None)


def weight_of(code: int) -> float:
    """HYPO71's code: 0 is full weight, and 4 and above none."""
    return max(0.0, 1 - code / 4)


def code_of(weight: float) -> int:
    """A pick that counts at all is not given code 4."""
    return min(3, round(4 * (1 - weight))) if weight > 0 else 4


def timed_from_p(picks: Collection[Pick]) -> list[Pick]:
    """Return an event's picks, with S and L made relative at each station whose P has weight code 9."""
    stations = {pick.channel.station for pick in picks if pick.relative and not pick.weight and pick.phase[:1] == "P"}
    return [
        replace(pick, relative=True, weight=0.0, relative_weight=pick.weight)
        if pick.channel.station in stations and pick.phase[:1] in ("S", "L") and pick.weight
        else pick
        for pick in picks
    ]


def full_year(two_digits: float) -> float:
    """Phase cards began in the 1960s."""
    return two_digits + (0 if two_digits > 99 else 2000 if two_digits < 60 else 1900)
