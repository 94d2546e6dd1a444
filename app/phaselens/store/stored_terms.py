"""The station terms of ML that are kept in a review folder, as a TOML file that users may edit."""

import json
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec

from phaselens.core.errors import PreconditionError, error_reason
from phaselens.core.events.magnitudes import StationTerm, StationTerms
from phaselens.store.stored_model import bytes_of
from phaselens_engine import EngineError
from phaselens_engine.earth import decode
from phaselens_engine.source import parse_calibration

STORED_TERMS_NAME = "ml-terms.toml"
TERMS_VERSION = 1
MAX_TERM = 9.0


class _StoredTerm(msgspec.Struct, forbid_unknown_fields=True):
    term: Annotated[float, msgspec.Meta(ge=-MAX_TERM, le=MAX_TERM)]
    error: Annotated[float, msgspec.Meta(ge=0)] = 0.0
    events: int = 0


class _TermsFile(msgspec.Struct, forbid_unknown_fields=True):
    phaselens_ml_terms: int
    calibration: str
    stations: dict[str, _StoredTerm]
    events: int = 0
    scatter_before: float = 0.0
    scatter_after: float = 0.0


@dataclass(frozen=True, slots=True)
class StoredTerms:
    """The file of a review folder's station terms, as it was when it was read.

    Attributes:
        path: Where it is, or would be.
        data: Its bytes; None if there is no such file, or it cannot be opened.
        terms: Its contents, if it can be used.
        problem: Why a file that is there cannot be used.
    """

    path: Path
    data: bytes | None = None
    terms: StationTerms | None = None
    problem: str = ""

    @classmethod
    def read(cls, folder: Path) -> "StoredTerms":
        """Read the terms in a review folder, which need not have any."""
        path, data = folder / STORED_TERMS_NAME, None
        try:
            data = bytes_of(path)
            return cls(path, data, None if data is None else _parse(decode(data)))
        except OSError as error:
            return cls(path, problem=error_reason(error))
        except (ValueError, EngineError) as error:
            return cls(path, data, problem=str(error))

    def check_usable(self) -> None:
        """Raise PreconditionError if there is a file that cannot be read, which must not be replaced."""
        if self.problem:
            raise PreconditionError(
                f"{self.path} cannot be used, and is left as it is ({self.problem}). Correct it, or move it away."
            )

    def with_terms(self, terms: StationTerms) -> "StoredTerms":
        """Return the file that is to replace this one, without writing it."""
        self.check_usable()
        return StoredTerms(self.path, _as_text(terms).encode(), terms)


def _parse(text: str) -> StationTerms:
    contents = tomllib.loads(text)
    if isinstance(version := contents.get("phaselens_ml_terms"), int) and version > TERMS_VERSION:
        raise ValueError("it is from a newer Phaselens")
    file = msgspec.convert(contents, _TermsFile)
    stations = tuple(StationTerm(key, one.term, one.error, one.events) for key, one in file.stations.items())
    calibration = parse_calibration(file.calibration).name
    return StationTerms(calibration, stations, file.events, (file.scatter_before, file.scatter_after))


def _as_text(terms: StationTerms) -> str:
    lines = [
        "# Station terms of ML. Each is added to its station's ML, if that is by this calibration.",
        f"phaselens_ml_terms = {TERMS_VERSION}",
        f"calibration = {_quoted(terms.calibration)}",
        f"events = {terms.events}",
        "# The scatter of station magnitudes, in events that were left out of the fit.",
        f"scatter_before = {terms.scatter[0]}",
        f"scatter_after = {terms.scatter[1]}",
        "",
        "[stations]",
        *(
            f"{_quoted(one.station)} = {{ term = {one.term:z}, error = {one.error}, events = {one.events} }}"
            for one in terms.stations
        ),
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
