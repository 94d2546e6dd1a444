"""The default settings, overlaid with the user's TOML file."""

import getpass
import tomllib
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from phaselens.core.errors import InputError, error_reason
from phaselens.core.filters import Filter
from phaselens.store.user_folders import user_folder
from phaselens_engine import EngineError, load_model
from phaselens_engine.earth import decode_with_encoding
from phaselens_engine.source import parse_calibration, parse_coda_scale

SETTINGS_VERSION = 1


@dataclass(slots=True)
class Settings:
    """The user's preferences and the constants of their network. `phaselens settings` prints the defaults.

    Attributes:
        author: The name that is written into picks and results.
        calibration: The name or the constants of the calibration of ML.
        filters: The filters that the keys step through.
        phases: The predicted phases, by the name of their list.
        default_keys: The default keys, by action.
        user_keys: The keys that the user has set, by action.
        theme: One of "system", "light" and "dark".
        has_user_calibration: Whether the user has set another calibration than the default.
        distance_weighting: The distances in km between which a pick's weight falls from full to none, if they are set.
        coda: The coefficients of the coda magnitude, if they are set.
        lg_gamma_per_km: The region's attenuation of Lg, for mb_Lg.
        ml_terms: What to add to a station's ML, by NET.STA or by station code alone.
        problems: A message for each mistake in the user's file. The default stands in for each.
        agency: The code that exports give to the results that were computed here.
    """

    author: str = ""
    calibration: str = ""
    filters: list[Filter] = field(default_factory=list)
    phases: dict[str, tuple[str, ...]] = field(default_factory=dict)
    default_keys: dict[str, list[str]] = field(default_factory=dict)
    user_keys: dict[str, list[str]] = field(default_factory=dict)
    theme: str = "system"
    has_user_calibration: bool = False
    distance_weighting: tuple[float, ...] = ()
    coda: str = ""
    lg_gamma_per_km: float | None = None
    ml_terms: dict[str, float] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    agency: str = ""


def settings_path() -> Path:
    """Return the path of the user's settings file, which need not exist."""
    return user_folder("config") / "settings.toml"


def default_settings_text() -> str:
    """Return the default settings as commented TOML."""
    return resources.files("phaselens_resources").joinpath("settings.toml").read_text(encoding="utf-8")


@cache
def _defaults() -> dict[str, Any]:
    return tomllib.loads(default_settings_text())


def load_settings(path: Path | None = None) -> Settings:
    """Return the defaults, overlaid with this file or else the user's. Mistakes are listed in `problems`."""
    defaults = deepcopy(_defaults())
    settings = Settings(
        _login_name(),
        defaults["calibration"],
        [Filter.parse(text) for text in defaults["filters"]],
        {name: tuple(phases) for name, phases in defaults["phases"].items()},
        defaults["keys"],
    )
    file = path or settings_path()
    try:
        contents = decode_with_encoding(file.read_bytes())
        if contents.encoding is None:
            settings.problems.append(f"{file}: this is not a text file")
        elif contents.code_page:
            settings.problems.append(f"{file.name} is not UTF-8, so it is read as Windows-1252; save it as UTF-8")
        user_values = tomllib.loads(contents.text.replace("\r\n", "\n"))
    except (OSError, tomllib.TOMLDecodeError) as error:
        if path or not isinstance(error, FileNotFoundError):
            settings.problems.append(f"{file}: {error_reason(error)}")
        return settings
    for dotted_name, value in _flattened(user_values):
        try:
            _apply(settings, dotted_name, value)
        except (InputError, EngineError) as error:
            settings.problems.append(f"{file.name}, {dotted_name}: {error}")
    settings.author = settings.author or _login_name()
    settings.has_user_calibration = settings.calibration != defaults["calibration"]
    return settings


def _flattened(table: dict[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    """Return each value with its dotted name, since TOML reads an unquoted pick.delete as a table within a table."""
    pairs = []
    for name, value in table.items():
        pairs += _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]
    return pairs


def _apply(settings: Settings, dotted_name: str, value: Any) -> None:
    """Set one value of the user's file, or raise InputError or EngineError."""
    name, _, key = dotted_name.partition(".")
    if name not in _PARSERS:
        raise InputError(f"no such setting; there are {', '.join(_PARSERS)}")
    if name == "phases" and key not in settings.phases:
        raise InputError(f"the lists are {', '.join(settings.phases)}")
    if name == "ml_terms" and not key:
        raise InputError(_ML_TERM_MESSAGE)
    parsed = _PARSERS[name](value)
    tables: dict[str, Any] = {"ml_terms": settings.ml_terms, "phases": settings.phases, "keys": settings.user_keys}
    if name in tables:
        tables[name][key.removeprefix(".") if name == "ml_terms" else key] = parsed
    elif name != "version":
        setattr(settings, name, parsed)


def _parser(expected: Any, message: str, is_valid: Callable[[Any], bool] = lambda value: True) -> Callable[[Any], Any]:
    """Return a function that converts a value to the expected type, or raises InputError with this message."""

    def parse(value: Any) -> Any:
        with suppress(msgspec.ValidationError):
            if is_valid(converted := msgspec.convert(value, expected)):
                return converted
        raise InputError(message)

    return parse


def check_phases(phases: list[str]) -> tuple[str, ...]:
    """Return the names of phases as a tuple, or raise InputError if one cannot be predicted."""
    try:
        load_model("iasp91").possible_phases(phases)
    except EngineError as error:
        raise InputError(str(error)) from None
    return tuple(phases)


def check_distance_weighting(value: Any) -> tuple[float, ...]:
    """Return the two distances in km of a distance weighting, or none. Raises InputError for anything else."""
    parse = _parser(
        tuple[Annotated[float, Meta(ge=0, le=30_000)], ...],
        "distance weighting takes two distances in km, the nearer first",
        lambda km: not km or (len(km) == 2 and km[0] < km[1]),
    )
    return tuple(parse(value))


def _texts(value: Any, *, may_be_empty: bool = False) -> list[str]:
    parse = _parser(
        list[str], 'expected a list of text in quotes, like ["a", "b"]', lambda texts: bool(texts) or may_be_empty
    )
    return list(parse([value] if isinstance(value, str) else value))


_ML_TERM_MESSAGE = "expected a station's code and a number from -3 to 3, like KONO = 0.15"
_parse_author = _parser(
    Annotated[str, Meta(max_length=128)], "expected a name in quotes, of at most 128 characters", str.isprintable
)
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "version": _parser(
        Annotated[float, Meta(ge=SETTINGS_VERSION, le=SETTINGS_VERSION)],
        f"this Phaselens knows version {SETTINGS_VERSION}, and reads the file as that",
    ),
    "author": lambda value: _parse_author(value).strip(),
    "agency": _parser(
        Annotated[str, Meta(pattern=r"^[!-~]{0,64}\Z")],
        'expected a code in quotes, in ASCII and with no spaces, like "BER"',
    ),
    "calibration": lambda value: parse_calibration(str(value)).name,
    "distance_weighting": check_distance_weighting,
    "coda": lambda value: parse_coda_scale(str(value)).name if value else "",
    "lg_gamma_per_km": _parser(Annotated[float, Meta(ge=0, le=0.02)], "expected a number from 0 to 0.02, like 0.00063"),
    "ml_terms": _parser(Annotated[float, Meta(ge=-3, le=3)], _ML_TERM_MESSAGE),
    "theme": _parser(Literal["system", "light", "dark"], 'expected "system", "light" or "dark"'),
    "filters": lambda value: [Filter.parse(text) for text in _texts(value)],
    "phases": lambda value: check_phases(_texts(value)),
    "keys": lambda value: _texts(value, may_be_empty=True),
}
"""By the name of a setting or a table, the function that checks one of its values and returns it as it is used."""


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # an account with no name, as in some containers
        return ""
