"""Writing in fixed columns, which count from 1 and include both ends, as in the manuals."""

import unicodedata

_SIGNS = str.maketrans({"°": " deg", "±": "+/-", "×": "x", "−": "-", "–": "-", "’": "'"})


def put(line: str, columns: tuple[int, int] | int, text: str) -> str:
    """Text is set to the left, and cut to fit."""
    first, last = (columns, columns) if isinstance(columns, int) else columns
    width = last - first + 1
    return line.ljust(last)[: first - 1] + text[:width].ljust(width) + line[last:]


def figure(value: float | None, width: int, decimals: int) -> str:
    """With a point, lest Fortran supply one, and as many of the decimals as fit. Blank if nothing fits."""
    if value is None:
        return " " * width
    for places in range(decimals, -1, -1):
        text = f"{value:z#.{places}f}"
        for form in (text, text.replace("0.", ".", 1) if text.lstrip("-").startswith("0.") and places else text):
            if len(form) <= width:
                return form.rjust(width)
    mantissa, _, exponent = f"{value:#.{max(width - 4 - (value < 0), 0)}E}".partition("E")
    text = f"{mantissa}E{int(exponent)}"
    return text.rjust(width) if len(text) <= width else " " * width


def error_figure(error: float | None, width: int) -> str:
    """Format an error with one decimal, or with more where one would make it 0."""
    return figure(error, width, 3 if error and error < 0.1 else 1)


def whole(value: float | None, width: int, scale: float = 1) -> str:
    """For an integer, or a number whose point the format implies. Blank if it does not fit."""
    text = "" if value is None else str(round(value * scale))
    return text.rjust(width) if len(text) <= width else " " * width


def in_ascii(text: str) -> str:
    """Letters lose their accents, and whatever else ASCII lacks becomes a question mark."""
    decomposed = unicodedata.normalize("NFD", text.translate(_SIGNS))
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return " ".join(bare.split()).encode("ascii", "replace").decode()


def degrees_and_minutes(angle: float, decimals: int) -> tuple[int, float]:
    """Of its size, rounded so that the minutes stay under 60."""
    degrees, minutes = divmod(round(abs(angle) * 60, decimals), 60)
    return int(degrees), minutes


def east_of(longitude: float) -> float:
    return longitude - 360 * round(longitude / 360)


def as_file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
