"""The recognition of a velocity model that lies among the data."""

import re
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.lines import decode_lines
from phaselens_engine import EngineError, load_model
from phaselens_engine.earth import decode, is_calibrated_model

_MAX_MODEL_BYTES = 200_000
_MODEL_ROW = re.compile(r"\W*[0-9]|LAYER\s")
_TEST_DEPTH_KM = 20.0


def scan(path: Path) -> ReadResult:
    """Return a result that lists the file as a model, or an empty result if the file is no model."""
    try:
        model = load_model(path)
    except EngineError:
        return ReadResult()
    unused = [text[0].lower() + text[1:-1].replace(" are not used", "") for text in model.notes if "RESET" in text]
    return ReadResult(models=[path], notes=[Note("unused", text) for text in unused])


def is_calibrated_file(path: Path, head: bytes) -> bool:
    """Tell whether a file is that of a calibrated model, whatever it is called."""
    return is_calibrated_model(decode(head))


def scan_calibrated(path: Path) -> ReadResult:
    """Return a result that lists a calibrated model, or raise InputError if its file has been spoilt."""
    try:
        load_model(path)
    except EngineError as error:
        raise InputError(str(error).removeprefix(path.name).lstrip(":, ")) from None
    return ReadResult(models=[path])


def is_plain_model(path: Path) -> bool:
    """Tell whether a text file in no other format is mostly rows of numbers, with the velocities of a crust.

    A model among the data is used unasked, so it is not enough that some numbers in the file could be layers.
    """
    if path.stat().st_size >= _MAX_MODEL_BYTES:
        return False
    rows = [line.raw for line in decode_lines(path.read_bytes()) if line.raw.strip() and line.raw.lstrip()[0] != "#"]
    if 3 * sum(_MODEL_ROW.match(row) is not None for row in rows) < len(rows):
        return False
    try:
        model = load_model(path)
    except EngineError:
        return False
    p_s, s_s = (model.arrivals(_TEST_DEPTH_KM, [0], [wave]).time_s for wave in "PS")
    return bool(len(p_s) and len(s_s) and 1.5 < _TEST_DEPTH_KM / p_s[0] < 9 and 1.35 < s_s[0] / p_s[0] < 3)


def describe_model_error(path: Path) -> str:
    """Return the number and the error of the line at which a velocity model fails to load, or an empty string."""
    try:
        load_model(path)
    except EngineError as error:
        _, is_on_a_line, cause = str(error).partition(f"{path.name}, line ")
        return f"line {cause}" if is_on_a_line else ""
    return ""
