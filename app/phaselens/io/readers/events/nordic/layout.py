"""The types of line in a Nordic file, and the columns of a phase line in each dialect."""

import re
from dataclasses import dataclass

from phaselens.io.readers.events.event_types import EXPLOSION_TYPES, INDUCED_TYPES, SLIDE_TYPES
from phaselens.io.readers.lines import Columns, TextLine

_HYPOCENTRE = re.compile(r".[ 0-9]{3}[0-9].[ 0-9][0-9][ 0-9][0-9][ A-Za-z][ 0-9]{4} [ 0-9.-]{4}.[ A-Z]")
_NORDIC2_TIME = re.compile(r".{26}[ 0-9]{4} [ 0-9]{2}\.[0-9]")

MAGNITUDE_COLUMNS = (56, 64, 72)
"""The first column of each magnitude, which has four for the value, one for the type and three for the agency."""
MAGNITUDE_TYPES = {"L": "ML", "l": "Ml", "b": "mb", "B": "mB", "s": "Ms", "S": "MS"}
MAGNITUDE_TYPES |= {"W": "MW", "w": "Mw", "G": "MbLg", "C": "Mc", "N": "MN", "n": "Mn"}
EVENT_TYPES = {
    "": ("earthquake", "suspected"),
    "Q": ("earthquake", "known"),
    "E": ("explosion", "known"),
    "P": ("explosion", "suspected"),
    "I": ("induced or triggered event", "known"),
    "V": ("volcanic eruption", "suspected"),
    "L": ("landslide", "known"),
    "X": ("landslide", "known"),
    "S": ("sonic boom", "known"),
    "C": ("ice quake", "known"),
    "G": ("ice quake", "known"),
    "O": ("other event", "known"),
}
"""QuakeML's event type and its certainty, by the letter in column 23 of an event's first line."""


def event_type_letter(event_type: str, certainty: str) -> str:
    """Return SEISAN's nearest letter to a QuakeML event type; nothing for a presumed earthquake."""
    if event_type in ("", "earthquake", "not reported"):
        return "Q" if (event_type, certainty) == ("earthquake", "known") else ""
    if event_type in EXPLOSION_TYPES:
        return "P" if certainty == "suspected" else "E"
    for letter, names in (("I", (*INDUCED_TYPES, "rock burst")), ("L", SLIDE_TYPES), ("S", ("sonic blast",))):
        if event_type in names:
            return letter
    return next((letter for letter, (name, _) in EVENT_TYPES.items() if name == event_type), "O")


def type_as_coded(event_type: str, certainty: str) -> tuple[str, str]:
    """Return the type and the certainty that SEISAN's letter keeps of these."""
    return EVENT_TYPES[event_type_letter(event_type, certainty)]


@dataclass(frozen=True, slots=True)
class Dialect:
    """The heading of a dialect's phase lines, and the columns of their fields. The minutes follow the hour."""

    heading: str
    onset: int
    phase: Columns
    weight: int
    automatic: int
    polarity: int
    hour: int
    seconds: Columns
    amplitude: Columns
    period: Columns
    takeoff: Columns


NORDIC1 = Dialect(
    " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    onset=10,
    phase=(11, 14),
    weight=15,
    automatic=16,
    polarity=17,
    hour=19,
    seconds=(23, 28),
    amplitude=(34, 40),
    period=(42, 45),
    takeoff=(57, 60),
)
NORDIC2 = Dialect(
    " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7",
    onset=16,
    phase=(17, 24),
    weight=25,
    automatic=26,
    polarity=44,
    hour=27,
    seconds=(32, 37),
    amplitude=(38, 44),
    period=(45, 50),
    takeoff=(59, 63),
)
LONG_PHASE, LONG_PHASE_WEIGHT = (11, 18), 9
"""In the first dialect, a name of over four letters takes the columns of the weight, the flag and the polarity."""
RESIDUAL, USED_WEIGHT, DISTANCE, AZIMUTH = (64, 68), (69, 70), (71, 75), (77, 79)


def is_hypocentre(line: TextLine) -> bool:
    """Tell whether this is a line of type 1, with which an event begins."""
    return line.text(80) in ("1", "") and _HYPOCENTRE.match(line.raw) is not None


def line_type(line: TextLine, first: TextLine) -> str:
    """Return a line's type: the character in column 80, which a phase line and an event's first line may lack."""
    # SEISAN counts bytes, so a line with letters in UTF-8 may have fewer than 80 characters.
    in_bytes = line.raw[-1:].strip() if len(line.raw) < 80 == len(line.raw.encode()) else ""
    return "1" if line is first else line.text(80) or in_bytes or "4"


def dialect_of(lines: list[TextLine]) -> Dialect | None:
    """Return the dialect of an event's lines, or None if it has neither phases nor their heading."""
    phases = [line for line in lines if line.raw.strip() and line_type(line, lines[0]) == "4"]
    if phases:
        return NORDIC2 if 2 * sum(bool(_NORDIC2_TIME.match(line.raw)) for line in phases) > len(phases) else NORDIC1
    return next((NORDIC2 if "NTLO" in line.raw else NORDIC1 for line in lines if line.text(80) == "7"), None)


def has_long_phase(line: TextLine) -> bool:
    """Tell whether a phase line of the first dialect has a phase name of over four letters."""
    return line.text(15) not in ("", *"0123456789") or bool(line.text(18)) or line.text(16) not in ("", "A")


def split_events(lines: list[TextLine]) -> tuple[list[list[TextLine]], list[TextLine]]:
    """Return each event's lines, up to the blank one that ends it, and the lines that are in no event.

    A compact file has only the first line of each event.
    """
    not_blank = [line for line in lines if line.raw.strip()]
    is_all_headers = len(not_blank) > 1 and all(map(is_hypocentre, not_blank))
    if is_all_headers and len({line.text(2, 15) for line in not_blank}) == len(not_blank):
        return [[line] for line in not_blank], []
    events: list[list[TextLine]] = []
    stray, is_open = [], False
    for line in lines:
        if is_open:
            events[-1].append(line)
            is_open = bool(line.raw.strip())
        elif is_open := is_hypocentre(line):
            events.append([line])
        elif line.raw.strip():
            stray.append(line)
        elif events:
            events[-1].append(line)
    return events, stray
