"""The reader of hypoDD's dt.cc, in which a header names two events and each line below it has a differential time.

Such a file may have millions of lines, so a scan only recognises it, and numpy parses it when it is needed.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.times import parse_iso
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.lines import TextLine, decode_lines, skip_on_error
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth import decode_with_encoding

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_HEADER = re.compile(rf"\s*#\s*[0-9]+[\s,]+[0-9]+(?:[\s,]+{_NUMBER}(?:\s+\S+Z){{0,2}})?\s*")
_CORRELATION_LINE = re.compile(rf"\s*[^#\s,]+(?:[\s,]+{_NUMBER}){{2}}[\s,]+[PSps][A-Za-z]?(?:\s.*)?")
_CATALOGUE_LINE = re.compile(rf"\s*[^#\s,]+(?:[\s,]+{_NUMBER}){{3}}[\s,]+[PSps][A-Za-z]?(?:\s.*)?")
_WITHOUT_CORRECTION = re.compile(r"(#[ \t]+[0-9]+[ \t]+[0-9]+)[ \t]*$", re.MULTILINE)
_WITH_ORIGIN_TIMES = re.compile(r"#[ \t]+([0-9]+)[ \t]+([0-9]+)[ \t]+\S+[ \t]+(\S+Z)[ \t]+(\S+Z)")
_WORDS = np.dtype([("station", "U24"), ("first", "f8"), ("second", "f8"), ("last", "U24")])
"""The four words of a line. Those of a header are #, two event numbers and the correction."""
_BAD_HEADER = ("#", -1.0, -1.0, "0")
_CHUNK_CHARACTERS = 1_000_000
_HEAD_BYTES = 16_384
_LONGEST_TIME_S = 10_000.0
_LARGEST_EVENT_NUMBER = 2**53


@dataclass(frozen=True, slots=True, eq=False)
class PairFile:
    """The contents of a dt.cc, as the file states them.

    Attributes:
        numbers: For each header, the numbers of its two events.
        correction_s: For each header, its origin-time correction; 0 if it has none.
        origin_times_ns: By event number, the origin times that headers state, as those of Phaselens may.
        station_codes: The codes that `station` refers to.
        pair: For each line of data, the index of its header.
        station: The index of its station.
        is_s: Whether its wave is S.
        difference_s: The first event's travel time minus the second's, before the correction.
        weight: Its weight.
    """

    numbers: NDArray[np.int64]
    correction_s: FloatArray
    origin_times_ns: dict[int, int]
    station_codes: tuple[str, ...]
    pair: IntArray
    station: IntArray
    is_s: NDArray[np.bool_]
    difference_s: FloatArray
    weight: FloatArray


def _count_lines(head: bytes, pattern: re.Pattern[str]) -> int:
    """Return how many lines match a pattern after the first header of a pair, if that is near the top."""
    lines = [line.raw for line in decode_lines(head) if line.raw.strip()] if b"#" in head else []
    first = next((index for index, line in enumerate(lines[:60]) if _HEADER.fullmatch(line)), len(lines))
    return sum(pattern.fullmatch(line) is not None for line in lines[first:])


def is_from_correlation(path: Path, head: bytes) -> bool:
    """Tell whether the file is a dt.cc, whose lines have one time each."""
    return _count_lines(head, _CORRELATION_LINE) > _count_lines(head, _CATALOGUE_LINE)


def is_from_picks(path: Path, head: bytes) -> bool:
    """Tell whether the file is a dt.ct, whose lines have two travel times each."""
    return _count_lines(head, _CATALOGUE_LINE) > 0


def scan_correlation_times(path: Path) -> ReadResult:
    """Return a result that lists the dt.cc, without reading it."""
    return ReadResult(differential_time_files=[path])


def scan_catalogue_times(path: Path) -> ReadResult:
    """Return a result that names the dt.ct as unused."""
    return ReadResult(notes=[Note("unused", "hypoDD's dt.ct, as a relocation forms those times from the picks")])


def read_pair_file(path: Path, notes: list[Note]) -> PairFile:
    """Read a dt.cc. A bad line is added to `notes`, and costs only itself; a bad header costs its pair."""
    with path.open("rb") as binary:
        encoding = decode_with_encoding(binary.read(_HEAD_BYTES)).encoding
    parser = _PairFileParser(notes)
    with path.open(encoding="utf-8" if encoding in (None, "ascii") else encoding, errors="replace") as file:
        while lines := file.readlines(_CHUNK_CHARACTERS):
            parser.add("".join(lines))
    return parser.result()


class _PairFileParser:
    """A parser that takes a file in chunks of whole lines, and keeps only columns of numbers."""

    def __init__(self, notes: list[Note]) -> None:
        self._notes = notes
        self._line_count = self._header_count = 0
        self._station_indices: dict[str, int] = {}
        self._origin_times_ns: dict[int, int] = {}
        self._chunks: list[tuple[NDArray[Any], ...]] = []
        self._add_words(np.zeros(0, _WORDS))

    def add(self, text: str) -> None:
        """Parse a chunk all at once; or line by line, to name the fault, if any line is irregular."""
        text = text.replace("#", "# ").replace(",", " ").replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a\0")
        text = _WITHOUT_CORRECTION.sub(r"\1 0", text)
        lines = text.split("\n")
        try:
            if text.strip():
                self._add_words(np.loadtxt(lines, _WORDS, comments=None, usecols=range(4), ndmin=1))
            self._add_origin_times(text)
        except (ValueError, InputError):
            self._add_words(np.array(list(self._words_by_line(lines)), _WORDS))
        self._line_count += len(lines) - 1

    def _add_origin_times(self, text: str) -> None:
        for first, second, *times in _WITH_ORIGIN_TIMES.findall(text):
            self._origin_times_ns |= zip((int(first), int(second)), map(parse_iso, times), strict=True)

    def _add_words(self, words: NDArray[Any]) -> None:
        """Add the columns of some lines, or add nothing and raise ValueError if any of them is bad."""
        is_header = words["station"] == "#"
        headers, rows = words[is_header], words[~is_header]
        numbers = np.column_stack([headers["first"], headers["second"]])
        correction_s = headers["last"].astype(float)
        pair = self._header_count - 1 + np.cumsum(is_header)[~is_header]
        is_s = rows["last"] == "S"
        for index in np.flatnonzero(~is_s & (rows["last"] != "P")):
            is_s[index] = _wave_of(str(rows["last"][index])) == "S"
        checks = (
            (np.abs(numbers) < _LARGEST_EVENT_NUMBER) & (numbers == np.round(numbers)),
            np.abs(correction_s) < _LONGEST_TIME_S,
            (np.abs(rows["first"]) < _LONGEST_TIME_S) & np.isfinite(rows["second"]) & (pair >= 0),
        )
        if not all(check.all() for check in checks):
            raise ValueError("a number is out of range")
        known = self._station_indices
        station = np.array([known.setdefault(code, len(known)) for code in rows["station"].tolist()], np.intp)
        columns = pair, station, is_s, rows["first"].copy(), rows["second"].copy()
        self._chunks.append((numbers.astype(np.int64), correction_s, *columns))
        self._header_count += len(headers)

    def _words_by_line(self, lines: list[str]) -> Iterable[tuple[str, float, float, str]]:
        has_header = self._header_count > 0
        for number, raw in enumerate(lines, self._line_count + 1):
            line, words = TextLine(number, raw), raw.split()
            if words and words[0] == "#":
                header, has_header = _BAD_HEADER, True  # The lines below a bad header must not join the pair before.
                with skip_on_error(line, self._notes):
                    self._add_origin_times(raw)
                    header = _header_words(line)
                yield header
            elif words:
                with skip_on_error(line, self._notes):
                    if not has_header:
                        raise InputError("a differential time with no pair of events before it")
                    yield _time_words(line)

    def result(self) -> PairFile:
        """Return all that has been parsed, but for the lines below bad headers."""
        numbers, correction_s, pair, *columns = map(np.concatenate, zip(*self._chunks, strict=True))
        is_good = (numbers[:, 0] >= 0) & (numbers[:, 1] >= 0)
        kept, new_index = is_good[pair], np.cumsum(is_good) - 1
        return PairFile(
            numbers[is_good],
            correction_s[is_good],
            self._origin_times_ns,
            tuple(self._station_indices),
            new_index[pair[kept]],
            *(column[kept] for column in columns),
        )


def _wave_of(phase: str) -> str:
    if wave := direct_wave(phase.capitalize() if len(phase) < 2 else phase):
        return wave
    raise InputError(f"the phase must be P or S, not {phase[:20]!r}")


def _header_words(line: TextLine) -> tuple[str, float, float, str]:
    first, second = (line.number_in_word(index, "an event's number") for index in (1, 2))
    if not all(0 <= number < _LARGEST_EVENT_NUMBER and number.is_integer() for number in (first, second)):
        raise InputError("an event's number must be a whole number")
    return "#", first, second, repr(_seconds(line, 3, "the origin-time correction"))


def _time_words(line: TextLine) -> tuple[str, float, float, str]:
    words = line.raw.split()
    difference_s, weight = _seconds(line, 1, "the differential time"), line.number_in_word(2, "the weight")
    if len(words) < 4:
        raise InputError("the phase is missing")
    return words[0], difference_s, weight, _wave_of(words[3])


def _seconds(line: TextLine, index: int, name: str) -> float:
    if math.fabs(seconds := line.number_in_word(index, name)) >= _LONGEST_TIME_S:
        raise InputError(f"{name} is {seconds:g} s, which is too long")
    return seconds
