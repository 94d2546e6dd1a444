"""The default settings, overlaid with the user's TOML file."""

import getpass
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, fields, replace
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
_MAX_SET_NAME = 20


@dataclass(slots=True)
class Settings:
    """The user's preferences and the constants of their network. `phaselens settings` prints the defaults.

    Attributes:
        author: The name that is written into picks and results.
        calibration: The name or the constants of the calibration of ML.
        filters: The filters that the keys step through.
        phases: The predicted phases, by the name of their set: the built-in sets, and then the user's.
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
        path: The file that was read, if it was named; None for the user's.
        file_values: What that file says, unchecked, by dotted name.
        revision: A number that goes up whenever the preferences change these settings in a running window.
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
    path: Path | None = field(default=None, compare=False)
    file_values: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    revision: int = field(default=0, compare=False, repr=False)


def settings_path() -> Path:
    """Return the path of the user's settings file, which need not exist."""
    return user_folder("config") / "settings.toml"


def default_settings_text() -> str:
    """Return the default settings as commented TOML."""
    return resources.files("phaselens_resources").joinpath("settings.toml").read_text(encoding="utf-8")


@cache
def _defaults() -> dict[str, Any]:
    return tomllib.loads(default_settings_text())


def default_values() -> dict[str, Any]:
    """Return the default settings as a file gives them, by dotted name."""
    return flattened(deepcopy(_defaults()))


def load_settings(path: Path | None = None) -> Settings:
    """Return the defaults, overlaid with this file or else the user's. Mistakes are listed in `problems`."""
    file, problems, values = path or settings_path(), [], {}
    try:
        contents = decode_with_encoding(file.read_bytes())
        if contents.encoding is None:
            problems.append(f"{file}: this is not a text file")
        elif contents.code_page:
            problems.append(f"{file.name} is not UTF-8, so it is read as Windows-1252; save it as UTF-8")
        values = flattened(tomllib.loads(contents.text.replace("\r\n", "\n")))
    except (OSError, tomllib.TOMLDecodeError) as error:
        if path or not isinstance(error, FileNotFoundError):
            problems.append(f"{file}: {error_reason(error)}")
    settings = settings_from(values, path)
    settings.problems[:0] = problems
    return settings


def settings_from(values: Mapping[str, Any], path: Path | None = None) -> Settings:
    """Return the defaults, overlaid with the values of this file or else the user's, which are given by dotted name."""
    defaults = deepcopy(_defaults())
    settings = Settings(
        calibration=defaults["calibration"],
        filters=[Filter.parse(text) for text in defaults["filters"]],
        phases={name: tuple(phases) for name, phases in defaults["phases"].items()},
        default_keys=defaults["keys"],
        path=path and path.absolute(),
        file_values=dict(values),
    )
    for dotted_name, value in values.items():
        try:
            _apply(settings, dotted_name, value)
        except (InputError, EngineError) as error:
            settings.problems.append(f"{(path or settings_path()).name}, {dotted_name}: {error}")
    settings.author = settings.author or login_name()
    settings.has_user_calibration = settings.calibration != defaults["calibration"]
    return settings


def update_settings(settings: Settings, new: Settings) -> None:
    """Give settings the values of others in place, so that every session and review that holds them follows."""
    new = replace(new, revision=settings.revision + 1)
    for one in fields(Settings):
        setattr(settings, one.name, getattr(new, one.name))


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return each value by its dotted name, since TOML reads an unquoted pick.delete as a table within a table."""
    values: dict[str, Any] = {}
    for name, value in table.items():
        values |= flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return values


def find_mistake(dotted_name: str, value: Any) -> str:
    """Return what is wrong with a value for a setting, if anything, in words for a field of a form."""
    try:
        _PARSERS[dotted_name.partition(".")[0]](value)
    except (InputError, EngineError) as error:
        return str(error).replace(" in quotes,", "")  # Only a file needs them.
    return ""


def _apply(settings: Settings, dotted_name: str, value: Any) -> None:
    """Set one value of the user's file, or raise InputError or EngineError."""
    name, _, key = dotted_name.partition(".")
    if name not in _PARSERS:
        raise InputError(f"no such setting; there are {', '.join(_PARSERS)}")
    if name == "phases" and key not in (built_in := _defaults()["phases"]):
        raise InputError(f"the lists are {', '.join(built_in)}; others go in phase_sets")
    if name == "ml_terms" and not key:
        raise InputError(_ML_TERM_MESSAGE)
    parsed = _PARSERS[name](value)
    tables: dict[str, Any] = {"ml_terms": settings.ml_terms, "phases": settings.phases, "keys": settings.user_keys}
    if name in tables:
        tables[name][key.removeprefix(".") if name == "ml_terms" else key] = parsed
    elif name == "phase_sets":
        settings.phases |= parsed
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


def split_phase_set(text: str) -> tuple[str, list[str]]:
    """Return the name and the phases of a set that is written like "depth: P pP sP"."""
    name, _, phases = text.rpartition(":")
    return name.strip(), phases.replace(",", " ").split()


def _parse_phase_sets(value: Any) -> dict[str, tuple[str, ...]]:
    sets: dict[str, tuple[str, ...]] = {}
    for name, phases in map(split_phase_set, _texts(value, may_be_empty=True)):
        if not (name and phases):
            raise InputError('a phase set needs a name and phases, like "depth: P pP sP"')
        if len(name) > _MAX_SET_NAME or not name.isprintable():
            raise InputError(f"the name of a phase set has at most {_MAX_SET_NAME} printable characters")
        if name in ("auto", *_defaults()["phases"], *sets):
            raise InputError(f"the name {name!r} is already in use")
        sets[name] = check_phases(phases)
    return sets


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
    "phase_sets": _parse_phase_sets,
    "keys": lambda value: _texts(value, may_be_empty=True),
}
"""By the name of a setting or a table, the function that checks one of its values and returns it as it is used."""


def login_name() -> str:
    """Return the name of the user's account, which is the default author."""
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # an account with no name, as in some containers
        return ""
