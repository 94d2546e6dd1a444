"""The recognition of HYPO71's phase cards, which may share a file with stations and a velocity model."""

import re

from phaselens.io.readers.lines import TextLine, decode_lines

_CARD = re.compile(r".{4}[ A-Za-z?][ PpSs].[ 0-9].[ 0-9]{10}[ 0-9.-]{5}")


def is_card(line: TextLine) -> bool:
    """Tell whether a line is a phase card, with a station code and a plausible date."""
    if not (_CARD.match(line.raw) and line.text(1, 4)):
        return False
    month, day = line.number_or_none(12, 13), line.number_or_none(14, 15)
    return 1 <= (month or 0) <= 12 and bool(day)


def has_cards(data: bytes, max_lines: int | None = None) -> bool:
    """Tell whether a text has a phase card with a P reading, within its first `max_lines` if that is given."""
    lines = [line for line in decode_lines(data) if line.raw.strip()]
    return any(is_card(line) and line.text(6).upper() == "P" for line in lines[:max_lines])
