"""The recognition of those of hypoDD's files that are not used, so that none is taken for stations or picks."""

import re
from pathlib import Path

from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.lines import decode_lines

_REAL, _COUNT = r"\s+(-?[0-9]*\.[0-9]+|\*+|NaN)", r"\s+([0-9]+|\*+)"
_FIRST_LINES = {
    "residuals": rf"STA\s+DT\s+C1\s+C2\s+IDX.*|\S+{_REAL}({_COUNT}){{2}}\s+[1-4]({_REAL}){{4}}",
    "residuals by station": rf"\S+({_REAL}){{4}}({_COUNT}){{4}}({_REAL}){{2}}{_COUNT}",
    "take-off angles": rf"[0-9]+({_REAL}){{2}}\s+\w*[A-Za-z]\w*{_REAL}[-0-9.*\s]{{18,}}",
    "log": r"starting (hypoDD|ph2dt) .*",
    "control file": r"hypoDD_2|\*\s*(RELOC\.INP|(?i:ph2dt|hypoDD)\.inp).*",
}
"""The pattern of each file's first line, by what the file holds."""
_HEAD_BYTES = 1000


def _contents(head: bytes) -> str:
    first = next((line.raw.strip() for line in decode_lines(head) if line.raw.strip()), "")[:300]
    return next((name for name, pattern in _FIRST_LINES.items() if re.fullmatch(pattern, first)), "")


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is hypoDD's .res, .sta or .src, or a log or control file of hypoDD or ph2dt."""
    return bool(_contents(head))


def scan(path: Path) -> ReadResult:
    """Return a result that names the file as unused."""
    with path.open("rb") as file:
        contents = _contents(file.read(_HEAD_BYTES)) or "output"
    return ReadResult(notes=[Note("unused", f"hypoDD's {contents}")], is_only_named=True)
