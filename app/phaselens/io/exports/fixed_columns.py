"""The fields of lines in fixed columns, which count from 1 and include both ends, as in the formats' manuals."""

import unicodedata

_SIGNS = str.maketrans({"°": " deg", "±": "+/-", "×": "x", "−": "-", "–": "-", "’": "'"})


def put(line: str, columns: tuple[int, int] | int, text: str) -> str:
    """Return the line with a text written into these columns, left-aligned and truncated to fit."""
    first, last = (columns, columns) if isinstance(columns, int) else columns
    width = last - first + 1
    return line.ljust(last)[: first - 1] + text[:width].ljust(width) + line[last:]


def float_field(value: float | None, width: int, decimals: int) -> str:
    """Format a number with as many decimals as fit, or else as blanks. It has a point, or Fortran would imply one."""
    if value is None:
        return " " * width
    for places in range(decimals, -1, -1):
        text = f"{value:z#.{places}f}"
        if len(text) > width and places and text.lstrip("-").startswith("0."):
            text = text.replace("0.", ".", 1)
        if len(text) <= width:
            return text.rjust(width)
    mantissa, _, exponent = f"{value:#.{max(width - 4 - (value < 0), 0)}E}".partition("E")
    text = f"{mantissa}E{int(exponent)}"
    return text.rjust(width) if len(text) <= width else " " * width


def error_field(error: float | None, width: int) -> str:
    """Format an error with one decimal, or with more where one would make it 0."""
    return float_field(error, width, 3 if error and error < 0.1 else 1)


def int_field(value: float | None, width: int, scale: float = 1) -> str:
    """Format an integer, or a scaled number whose point the format implies; as blanks if it does not fit."""
    text = "" if value is None else str(round(value * scale))
    return text.rjust(width) if len(text) <= width else " " * width


def to_ascii(text: str) -> str:
    """Return a text on one line, without accents, and with a question mark for whatever else ASCII lacks."""
    decomposed = unicodedata.normalize("NFD", text.translate(_SIGNS))
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return " ".join(bare.split()).encode("ascii", "replace").decode()


def degrees_and_minutes(angle: float, decimals: int) -> tuple[int, float]:
    """Return the degrees and minutes of an angle without its sign, rounded so that the minutes stay under 60."""
    degrees, minutes = divmod(round(abs(angle) * 60, decimals), 60)
    return int(degrees), minutes


def within_180(angle_deg: float) -> float:
    """Return the same longitude or rake in the range from -180 to 180 degrees."""
    return angle_deg - 360 * round(angle_deg / 360)


def lines_to_bytes(lines: list[str]) -> bytes:
    """Return the contents of a file with these lines."""
    return "".join(f"{line}\n" for line in lines).encode()
