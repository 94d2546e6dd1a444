"""The station cards of HYPO71 and Hypoinverse, with their delays, weights and magnitude corrections.

The columns are those of Klein's user's guide to HYPOINVERSE-2000, version 1.40.
"""

import re
import statistics
from dataclasses import dataclass, replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates, StationCorrection
from phaselens.io.read_result import ChannelMetadata, ReadResult
from phaselens.io.readers.lines import Line, lines_of, skipping
from phaselens_engine.earth import coda_coefficients

Columns = tuple[int, int]


@dataclass(frozen=True, slots=True)
class _Layout:
    pattern: str
    codes: tuple[Columns | None, ...]
    """The network, station, location and channel."""
    weight: int
    latitude: tuple[Columns, Columns]
    longitude: tuple[Columns, Columns]
    """The degrees and the minutes, which the hemisphere's letter follows. The elevation follows that."""
    decimals: int
    delay: int
    amplitude_term: int
    duration_term: int
    """The first of each field's five columns."""
    has_magnitude_weights: bool = True
    """Whether a weight code follows each of those two."""


_HYPO71 = _Layout(
    r".[ *0-9].{4}[ 0-9][0-9][ 0-9]{2}\.[0-9]{2}[NS ][ 0-9]{2}[0-9][ 0-9]{2}\.[0-9]{2}([EW ]|$)",
    codes=(None, (3, 6), None, None),
    weight=2,
    latitude=((7, 8), (9, 13)),
    longitude=((15, 17), (18, 22)),
    decimals=2,
    delay=29,
    amplitude_term=45,
    duration_term=38,
    has_magnitude_weights=False,
)
_HYPOINVERSE_1 = _Layout(
    r"\S.{4}[ 0-9][0-9] [ 0-9]{2}\.[0-9]{2}[NS ][ 0-9]{2}[0-9] [ 0-9]{2}\.[0-9]{2}([EW ]|$)",
    codes=((67, 68), (1, 4), None, None),
    weight=5,
    latitude=((6, 7), (9, 13)),
    longitude=((15, 17), (19, 23)),
    decimals=2,
    delay=36,
    amplitude_term=48,
    duration_term=54,
)
_HYPOINVERSE_2 = _Layout(
    r"\S.{4} .. .... .[ 0-9]{2} [ 0-9.]{6}[0-9][NS ][ 0-9]{3} [ 0-9.]{6}[0-9]([EW ]|$)",
    codes=((7, 8), (1, 5), (81, 82), (11, 13)),
    weight=15,
    latitude=((16, 17), (19, 25)),
    longitude=((27, 29), (31, 37)),
    decimals=4,
    delay=50,
    amplitude_term=62,
    duration_term=68,
)
_PRINTED_STATION = re.compile(r"[ 0-9]{4}[0-9]   .{5} [ 0-9]{4}\.[0-9]{2}[NS] [ 0-9]{5}\.[0-9]{2}[EW]")
_DELAY = re.compile(r"\S.{4} [A-Z0-9 ]{2} [ -][ 0-9]\.[0-9]{2}( .)? *$")


@dataclass(frozen=True, slots=True)
class _Card:
    channel: ChannelId
    place: Coordinates
    weight: float
    delay_s: float
    amplitude_term: float | None
    duration_term: float | None
    """None for a channel that is left out of that magnitude."""


def _filled(data: bytes) -> list[Line]:
    return [line for line in lines_of(data) if line.raw.strip() and not line.raw.lstrip().startswith(("#", "$"))]


def _layout_of(lines: list[Line]) -> _Layout | None:
    """Return the layout that most of the first lines have. A HYPO71 deck has other cards before and after."""
    first = [line for line in lines if not line.raw.startswith(("HEAD", "RESET"))][:20]
    for layout in (_HYPOINVERSE_2, _HYPOINVERSE_1, _HYPO71):
        fits = [re.match(layout.pattern, line.raw) is not None for line in first]
        if any(fits) and (2 * sum(fits) >= len(fits) or (layout is _HYPO71 and fits[0])):
            return layout
    return None


def recognises(path: Path, head: bytes) -> bool:
    return _layout_of(_filled(head)) is not None


def scan(path: Path) -> ReadResult:
    lines = _filled(path.read_bytes())
    layout = _layout_of(lines)
    assert layout is not None
    if layout is not _HYPO71:
        return _findings(path, lines, layout)
    fitting = [at for at, line in enumerate(lines) if re.match(layout.pattern, line.raw)]
    found = _findings(path, lines[fitting[0] : fitting[-1] + 1], layout)
    # Unlike SEISAN, HYPO71 takes the epicentral distance for the coda magnitude.
    found.coda = coda_coefficients("\n".join(line.raw for line in lines)).replace("hypocentral", "epicentral")
    return found


def is_printout(path: Path, head: bytes) -> bool:
    return any(line.raw.split()[:5] == ["L", "STN", "LAT", "LONG", "ELV"] for line in lines_of(head)[:60])


def scan_printout(path: Path) -> ReadResult:
    """Read the station list that HYPO71 repeats at the top of its printout."""
    # Without its number and the blanks between its fields, a printed line is the card again.
    cards = [
        Line(line.number, f" {line.raw[8:13]}{line.raw[14:22]}{line.raw[23:32]}{line.raw[33:]}")
        for line in lines_of(path.read_bytes())
        if _PRINTED_STATION.match(line.raw)
    ]
    found = _findings(path, cards, _HYPO71)
    found.notes.append(Note("unused", "the locations and residuals of HYPO71's printout"))
    return found


def is_delay_file(path: Path, head: bytes) -> bool:
    lines = _filled(head)[:20]
    return bool(lines) and all(_DELAY.match(line.raw) for line in lines)


def scan_delay_file(path: Path) -> ReadResult:
    """Read the P delays for one model, which Hypoinverse's DEL command takes."""
    found, delays = ReadResult(), list[StationCorrection]()
    for line in _filled(path.read_bytes()):
        with skipping(line, found.notes):
            delays.append(StationCorrection(line.text(7, 8), line.text(1, 5), line.value(10, 14, "the delay", 2)))
    found.p_delays[path] = delays
    return found


def _findings(path: Path, lines: list[Line], layout: _Layout) -> ReadResult:
    found, by_station = ReadResult(), dict[str, list[_Card]]()
    for line in lines:
        with skipping(line, found.notes):
            card = _card(line, layout, found.notes)
            found.channels.append(ChannelMetadata(card.channel, place=card.place))
            by_station.setdefault(card.channel.station_id, []).append(card)
    corrections = (_correction(cards) for cards in by_station.values())
    if listed := [one for one in corrections if one != StationCorrection(one.network, one.station)]:
        found.p_delays[path] = listed
    return found


def _card(line: Line, layout: _Layout, notes: list[Note]) -> _Card:
    latitude = _degrees(line, *layout.latitude, layout.decimals, "the latitude")
    longitude = _degrees(line, *layout.longitude, layout.decimals, "the longitude")
    north_column, east_column = layout.latitude[1][1] + 1, layout.longitude[1][1] + 1
    if not line.text(east_column):
        notes.append(Note("assumed", "a longitude with no letter is west, as in HYPO71 and Hypoinverse"))
    elevation_m = line.value(east_column + 1, east_column + 4, "the elevation")
    place = Coordinates(
        -latitude if line.text(north_column) == "S" else latitude,
        longitude if line.text(east_column) == "E" else -longitude,
        (-abs(elevation_m) if layout is _HYPOINVERSE_2 and line.text(86) == "-" else elevation_m) / 1000,
    )
    return _Card(
        ChannelId.of(*(line.text(*columns) if columns else "" for columns in layout.codes)),
        place,
        _weight(line.text(layout.weight)),
        line.loose(layout.delay, layout.delay + 4, 2) or 0.0,
        _magnitude_term(line, layout.amplitude_term, layout),
        _magnitude_term(line, layout.duration_term, layout),
    )


def _degrees(line: Line, whole: Columns, minutes: Columns, decimals: int, name: str) -> float:
    in_minutes = line.value(*minutes, name, decimals)
    if not 0 <= in_minutes <= 60:
        raise InputError(f"the minutes of {name} must be from 0 to 60, not {in_minutes:g}")
    return line.value(*whole, name) + in_minutes / 60


def _weight(code: str) -> float:
    """Return the weight that a station's code gives: a digit is in tenths, a star is none, and all else is full."""
    return 0.0 if code == "*" else int(code) / 10 if code.isdecimal() else 1.0


def _magnitude_term(line: Line, first: int, layout: _Layout) -> float | None:
    """Return a magnitude correction, or None where its weight is 0 or 5 has been added to it to leave it out."""
    term = line.loose(first, first + 4, 2) or 0.0
    term -= 10 if term > 7.5 else 0  # the added 10 only turns off the correction for gain
    has_weight = not layout.has_magnitude_weights or _weight(line.text(first + 5)) > 0
    return round(term, 2) if has_weight and term < 2.5 else None


def _correction(cards: list[_Card]) -> StationCorrection:
    """Combine a station's cards, of which Hypoinverse has one for each channel.

    ML is measured on the horizontals, and times and codas on the vertical, so those count where they are listed.
    """
    verticals = [card for card in cards if card.channel.component == "Z"] or cards
    horizontals = [card for card in cards if card.channel.component != "Z"] or cards
    amplitude_terms = [card.amplitude_term for card in horizontals if card.amplitude_term is not None]
    duration_terms = [card.duration_term for card in verticals if card.duration_term is not None]
    correction = StationCorrection(
        cards[0].channel.network,
        cards[0].channel.station,
        verticals[0].delay_s,
        ml=statistics.fmean(amplitude_terms or [0.0]),
        mc=statistics.fmean(duration_terms or [0.0]),
        time_weight=max(card.weight for card in cards),
    )
    left_out = (name for name, terms in (("ml", amplitude_terms), ("mc", duration_terms)) if not terms)
    return replace(correction, excluded=tuple(left_out))
