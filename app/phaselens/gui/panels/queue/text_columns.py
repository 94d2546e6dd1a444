"""The columns of free text that the event list and the catalogue's table share."""

import re

from phaselens.gui.scenes.table_layout import Column

_QUALIFIERS = re.compile(
    r"^\S+  |^(near|off)( the)?( \S+)? coast of |( border| bord| brd)? reg(ion|\.)?$", re.IGNORECASE
)
_COMPASS = re.compile(r"\b(north|south)?(east|west)?(ern| of|(?<=th[ew][ae]st))(?= )", re.IGNORECASE)


def shorter_region_names(name: str) -> list[str]:
    """Return ever shorter forms of a region's name, down to the country or the feature that it ends with."""

    def initials(match: re.Match[str]) -> str:
        letters = "".join(word[0].upper() for word in match.group(1, 2) if word)
        return letters + (" of" if match[3].lower() == " of" else "") if letters else match[0]

    plain = _QUALIFIERS.sub("", _QUALIFIERS.sub("", name))
    abbreviated = re.sub(r"\b(Is)lands?\b", r"\1.", _COMPASS.sub(initials, plain), flags=re.IGNORECASE)
    last = abbreviated.rpartition(", ")[2]
    return [plain, abbreviated, last, re.sub(r"^([NS]?[EW]? of|[NS]|[EW]|Central|CENTRAL|The|THE) ", "", last)]


def _shorter_or_abbreviated(name: str) -> list[str]:
    """Return the shorter forms of a region's name, and then the last with its long words ever more abbreviated."""
    forms = shorter_region_names(name)
    return [
        *forms,
        *(re.sub(rf"\b([^\W\d]{{{length}}})[^\W\d]{{2,}}\.?", r"\1.", forms[-1]) for length in range(9, 2, -1)),
    ]


REGION = Column(
    "Region",
    "The event's name in the input file, or else its Flinn-Engdahl region.",
    drop_order=2,
    is_remark=True,
    shorten=_shorter_or_abbreviated,
    least_width=90,
)
NOTES = Column(
    "Notes",
    "Your notes on the event, and anything unusual: its type, results that are out of date, or missing waveforms.",
    drop_order=1,
    is_remark=True,
)
