"""The table of the formats in which a calibrated model can be written, and its export to one of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.io.atomic import check_writable, write_output
from phaselens.io.exports.models import hypodd, nonlinloc, seisan
from phaselens.io.exports.models.contents import ExportModel

OWN_FORMAT = "phaselens"


@dataclass(frozen=True, slots=True)
class ModelFormat:
    """A format that a calibrated model can be written in.

    Attributes:
        title: Its name in messages.
        usual_name: What its file is usually called.
        write: A function that returns the file's contents, and adds sentences on what it lacks to a list.
        names: A pattern for the file names that can only mean this format.
    """

    title: str
    usual_name: str
    write: Callable[[ExportModel, list[str]], bytes]
    names: str = ""


MODEL_FORMATS = {
    OWN_FORMAT: ModelFormat("Phaselens", "calibrated-model.toml", lambda model, _: model.calibrated.to_text().encode()),
    "seisan": ModelFormat("SEISAN", "STATION0.HYP", seisan.station0_bytes, r"STATION.\.HYP"),
    "nonlinloc": ModelFormat("NonLinLoc", "nlloc-model.in", nonlinloc.nonlinloc_bytes, r"(nlloc|nonlinloc).*\.in"),
    "hypodd": ModelFormat("hypoDD", "hypoDD.inp", hypodd.hypodd_bytes, r"hypoDD.*\.inp"),
}
"""The formats, by the names that --to takes."""


def model_format_for(path: Path, named: str | None) -> str:
    """Return the format that is named, or else the one that the file name clearly means, or else our own."""
    if named and named.lower() not in MODEL_FORMATS:
        raise InputError(f"there is no format {named!r} for a model; there are {', '.join(MODEL_FORMATS)}")
    by_name = (name for name, form in MODEL_FORMATS.items() if re.fullmatch(form.names, path.name, re.IGNORECASE))
    return named.lower() if named else next(by_name, OWN_FORMAT)


def export_model(model: ExportModel, path: Path, name: str) -> list[str]:
    """Write a model in the format `name`, and return sentences on what the file could not hold."""
    check_writable(path)
    form, sentences = MODEL_FORMATS[name], list[str]()
    existing = path.read_bytes() if name == "hypodd" and path.is_file() else b""
    try:
        contents = form.write(replace(model, existing=existing), sentences)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from None
    write_output(path, contents)
    if name != OWN_FORMAT:
        sentences.append(f"{form.title} cannot hold the model's errors.")
    return sentences
