"""The station cards of HYPO71 and Hypoinverse, with their delays, weights and magnitude corrections.

The columns are those of Klein's user's guide to HYPOINVERSE-2000, version 1.40.
"""

import re
import statistics
from dataclasses import dataclass
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.lines import Columns, TextLine, content_lines, decode_lines, skip_on_error
from phaselens_engine.earth import coda_coefficients


@dataclass(frozen=True, slots=True)
class _CardLayout:
    """The columns of one format of station card.

    Attributes:
        pattern: The regular expression that such a card matches.
        codes: The columns of the network, station, location and channel codes.
        weight: The column of the station's weight code.
        latitude: The columns of the degrees and of the minutes. The hemisphere's letter follows them.
        longitude: The same for the longitude. The elevation follows its letter.
        decimals: The implied decimals of the minutes.
        delay: The first of the five columns of the P delay.
        amplitude_term: The same for the correction of the amplitude magnitude.
        duration_term: The same for the correction of the duration magnitude.
        has_magnitude_weights: Whether a weight code follows each of those two corrections.
    """

    pattern: str
    codes: tuple[Columns | None, ...]
    weight: int
    latitude: tuple[Columns, Columns]
    longitude: tuple[Columns, Columns]
    decimals: int
    delay: int
    amplitude_term: int
    duration_term: int
    has_magnitude_weights: bool = True


_HYPO71 = _CardLayout(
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
_HYPOINVERSE_1 = _CardLayout(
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
_HYPOINVERSE_2 = _CardLayout(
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
_DELAY_LINE = re.compile(r"\S.{4} [A-Z0-9 ]{2} [ -][ 0-9]\.[0-9]{2}( .)? *$")


@dataclass(frozen=True, slots=True)
class _StationCard:
    """The contents of one station card. A magnitude's term is None if the channel is left out of that magnitude."""

    channel: ChannelId
    coordinates: Coordinates
    weight: float
    delay_s: float
    amplitude_term: float | None
    duration_term: float | None


def _layout_of(lines: list[TextLine]) -> _CardLayout | None:
    """Return the layout that most of the first lines have. A HYPO71 deck has other cards before and after."""
    first = [line for line in lines if not line.raw.startswith(("HEAD", "RESET"))][:20]
    for layout in (_HYPOINVERSE_2, _HYPOINVERSE_1, _HYPO71):
        fits = [re.match(layout.pattern, line.raw) is not None for line in first]
        if any(fits) and (2 * sum(fits) >= len(fits) or (layout is _HYPO71 and fits[0])):
            return layout
    return None


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file holds station cards of HYPO71 or Hypoinverse."""
    return _layout_of(content_lines(head)) is not None


def scan(path: Path) -> ReadResult:
    """Read the station cards, and the coefficients of the coda magnitude in a HYPO71 deck."""
    lines = content_lines(path.read_bytes())
    layout = _layout_of(lines)
    assert layout is not None
    if layout is not _HYPO71:
        return _read_cards(path, lines, layout)
    card_indices = [index for index, line in enumerate(lines) if re.match(layout.pattern, line.raw)]
    result = _read_cards(path, lines[card_indices[0] : card_indices[-1] + 1], layout)
    # Unlike SEISAN, HYPO71 takes the epicentral distance for the coda magnitude.
    coefficients = coda_coefficients("\n".join(line.raw for line in lines))
    result.coda_coefficients = coefficients.replace("hypocentral", "epicentral")
    return result


def is_printout(path: Path, head: bytes) -> bool:
    """Tell whether the file is a printout of HYPO71 that lists its stations."""
    return any(line.raw.split()[:5] == ["L", "STN", "LAT", "LONG", "ELV"] for line in decode_lines(head)[:60])


def scan_printout(path: Path) -> ReadResult:
    """Read the station list that HYPO71 repeats at the top of its printout."""
    # Without its number and the blanks between its fields, a printed line is the card again.
    cards = [
        TextLine(line.number, f" {line.raw[8:13]}{line.raw[14:22]}{line.raw[23:32]}{line.raw[33:]}")
        for line in decode_lines(path.read_bytes())
        if _PRINTED_STATION.match(line.raw)
    ]
    result = _read_cards(path, cards, _HYPO71)
    result.notes.append(Note("unused", "the locations and residuals of HYPO71's printout"))
    return result


def is_delay_file(path: Path, head: bytes) -> bool:
    """Tell whether the file holds station delays for Hypoinverse."""
    lines = content_lines(head)[:20]
    return bool(lines) and all(_DELAY_LINE.match(line.raw) for line in lines)


def scan_delay_file(path: Path) -> ReadResult:
    """Read the P delays for one model, which Hypoinverse's DEL command takes."""
    result, delays = ReadResult(), list[StationCorrection]()
    for line in content_lines(path.read_bytes()):
        with skip_on_error(line, result.notes):
            delay_s = line.number_or_zero(10, 14, "the delay", 2)
            delays.append(StationCorrection(line.text(7, 8), line.text(1, 5), delay_s))
    result.p_delays[path] = delays
    return result


def _read_cards(path: Path, lines: list[TextLine], layout: _CardLayout) -> ReadResult:
    result, by_station = ReadResult(), dict[str, list[_StationCard]]()
    for line in lines:
        with skip_on_error(line, result.notes):
            card = _read_card(line, layout, result.notes)
            result.channels.append(ChannelMetadata(card.channel, coordinates=card.coordinates))
            by_station.setdefault(card.channel.station_id, []).append(card)
    corrections = [_correction(cards) for cards in by_station.values()]
    if stated := [one for one in corrections if one != StationCorrection(one.network, one.station)]:
        result.p_delays[path] = stated
    return result


def _read_card(line: TextLine, layout: _CardLayout, notes: list[Note]) -> _StationCard:
    latitude = _degrees(line, *layout.latitude, layout.decimals, "the latitude")
    longitude = _degrees(line, *layout.longitude, layout.decimals, "the longitude")
    north_column, east_column = layout.latitude[1][1] + 1, layout.longitude[1][1] + 1
    if not line.text(east_column):
        notes.append(Note("assumed", "a longitude with no letter is west, as in HYPO71 and Hypoinverse"))
    elevation_m = line.number_or_zero(east_column + 1, east_column + 4, "the elevation")
    coordinates = Coordinates(
        -latitude if line.text(north_column) == "S" else latitude,
        longitude if line.text(east_column) == "E" else -longitude,
        (-abs(elevation_m) if layout is _HYPOINVERSE_2 and line.text(86) == "-" else elevation_m) / 1000,
    )
    return _StationCard(
        ChannelId.of(*(line.text(*columns) if columns else "" for columns in layout.codes)),
        coordinates,
        _weight(line.text(layout.weight)),
        line.number_or_none(layout.delay, layout.delay + 4, 2) or 0.0,
        _magnitude_term(line, layout.amplitude_term, layout),
        _magnitude_term(line, layout.duration_term, layout),
    )


def _degrees(line: TextLine, whole: Columns, minutes: Columns, decimals: int, name: str) -> float:
    in_minutes = line.number_or_zero(*minutes, name, decimals)
    if not 0 <= in_minutes <= 60:
        raise InputError(f"the minutes of {name} must be from 0 to 60, not {in_minutes:g}")
    return line.number_or_zero(*whole, name) + in_minutes / 60


def _weight(code: str) -> float:
    """Return the weight that a station's code gives: a digit is in tenths, a star is none, and all else is full."""
    return 0.0 if code == "*" else int(code) / 10 if code.isdecimal() else 1.0


def _magnitude_term(line: TextLine, first: int, layout: _CardLayout) -> float | None:
    """Return a magnitude correction, or None where its weight is 0 or 5 has been added to it to leave it out."""
    term = line.number_or_none(first, first + 4, 2) or 0.0
    term -= 10 if term > 7.5 else 0  # the added 10 only turns off the correction for gain
    has_weight = not layout.has_magnitude_weights or _weight(line.text(first + 5)) > 0
    return round(term, 2) if has_weight and term < 2.5 else None


def _correction(cards: list[_StationCard]) -> StationCorrection:
    """Combine a station's cards, of which Hypoinverse has one for each channel.

    ML is measured on the horizontals, and times and codas on the vertical, so those count where they are listed.
    """
    verticals = [card for card in cards if card.channel.component == "Z"] or cards
    horizontals = [card for card in cards if card.channel.component != "Z"] or cards
    amplitude_terms = [card.amplitude_term for card in horizontals if card.amplitude_term is not None]
    duration_terms = [card.duration_term for card in verticals if card.duration_term is not None]
    excluded = (name for name, terms in (("ml", amplitude_terms), ("mc", duration_terms)) if not terms)
    return StationCorrection(
        cards[0].channel.network,
        cards[0].channel.station,
        verticals[0].delay_s,
        ml=statistics.fmean(amplitude_terms or [0.0]),
        mc=statistics.fmean(duration_terms or [0.0]),
        time_weight=max(card.weight for card in cards),
        excluded=tuple(excluded),
    )
