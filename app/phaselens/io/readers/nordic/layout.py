"""Which kind of line is which, and where each dialect keeps the fields of a phase line."""

import re
from dataclasses import dataclass

from phaselens.io.readers.lines import Line

Columns = tuple[int, int]

_HYPOCENTRE = re.compile(r".[ 0-9]{3}[0-9].[ 0-9][0-9][ 0-9][0-9][ A-Za-z][ 0-9]{4} [ 0-9.-]{4}.[ A-Z]")
_NORDIC2_TIME = re.compile(r".{26}[ 0-9]{4} [ 0-9]{2}\.[0-9]")

CONFIDENCE = 90.0
"""The confidence level to which HYP scales the errors of an E line, unless TEST(87) sets another."""
MAGNITUDE_COLUMNS = (56, 64, 72)
"""Each has four columns for the value, one for the type and three for the agency."""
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


@dataclass(frozen=True, slots=True)
class Dialect:
    heading: str
    onset: int
    phase: Columns
    weight: int
    automatic: int
    polarity: int
    hour: int
    """The minutes follow it."""
    seconds: Columns
    amplitude: Columns
    period: Columns
    takeoff: Columns


NORDIC1 = Dialect(
    " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    *(10, (11, 14), 15, 16, 17, 19, (23, 28), (34, 40), (42, 45), (57, 60)),
)
NORDIC2 = Dialect(
    " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7",
    *(16, (17, 24), 25, 26, 44, 27, (32, 37), (38, 44), (45, 50), (59, 63)),
)
LONG_PHASE, LONG_PHASE_WEIGHT = (11, 18), 9
"""In the first dialect, a name of over four letters takes the columns of the weight, the flag and the polarity."""
RESIDUAL, USED_WEIGHT, DISTANCE, AZIMUTH = (64, 68), (69, 70), (71, 75), (77, 79)


def is_hypocentre(line: Line) -> bool:
    return line.text(80) in ("1", "") and _HYPOCENTRE.match(line.raw) is not None


def kind_of(line: Line, first: Line) -> str:
    """The letter in column 80, which a phase line and an event's first line may lack."""
    # SEISAN counts bytes, so a line with letters in UTF-8 may have fewer than 80 characters.
    in_bytes = line.raw[-1:].strip() if len(line.raw) < 80 == len(line.raw.encode()) else ""
    return "1" if line is first else line.text(80) or in_bytes or "4"


def dialect_of(lines: list[Line]) -> Dialect | None:
    """None for an event that has neither the heading of its phases nor any phase."""
    phases = [line for line in lines if line.raw.strip() and kind_of(line, lines[0]) == "4"]
    if phases:
        return NORDIC2 if 2 * sum(bool(_NORDIC2_TIME.match(line.raw)) for line in phases) > len(phases) else NORDIC1
    return next((NORDIC2 if "NTLO" in line.raw else NORDIC1 for line in lines if line.text(80) == "7"), None)


def has_long_phase(line: Line) -> bool:
    """Of the first dialect."""
    return line.text(15) not in ("", *"0123456789") or bool(line.text(18)) or line.text(16) not in ("", "A")


def events_in(lines: list[Line]) -> tuple[list[list[Line]], list[Line]]:
    """Each event's lines, from its first to the blank one that ends it; and the lines that are in no event.

    A compact file has only the first line of each.
    """
    filled = [line for line in lines if line.raw.strip()]
    if (
        len(filled) > 1
        and all(map(is_hypocentre, filled))
        and len({line.text(2, 15) for line in filled}) == len(filled)
    ):
        return [[line] for line in filled], []
    events: list[list[Line]] = []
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
