"""The default settings, overlaid with the user's TOML file."""

import getpass
import re
import tomllib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from phaselens.core.errors import InputError, reason
from phaselens.core.filters import Filter
from phaselens.store.own_folders import own_folder
from phaselens_engine import EngineError, load_model
from phaselens_engine.earth import decoded
from phaselens_engine.source import calibration, coda_scale

SETTINGS_VERSION = 1


@dataclass(slots=True)
class Settings:
    author: str = ""
    calibration: str = ""
    filters: list[Filter] = field(default_factory=list)
    phases: dict[str, tuple[str, ...]] = field(default_factory=dict)
    default_keys: dict[str, list[str]] = field(default_factory=dict)
    own_keys: dict[str, list[str]] = field(default_factory=dict)
    theme: str = "system"
    has_own_calibration: bool = False
    distance_weighting: tuple[float, ...] = ()
    coda: str = ""
    lg_gamma_per_km: float | None = None
    ml_terms: dict[str, float] = field(default_factory=dict)
    """By NET.STA, or by station code alone."""
    problems: list[str] = field(default_factory=list)
    """Mistakes in the user's file. The default stands in for each."""
    agency: str = ""


def settings_path() -> Path:
    return own_folder("config") / "settings.toml"


def default_text() -> str:
    return resources.files("phaselens_resources").joinpath("settings.toml").read_text(encoding="utf-8")


def check_phases(phases: list[str]) -> tuple[str, ...]:
    try:
        load_model("iasp91").possible_phases(phases)
    except EngineError as error:
        raise InputError(str(error)) from None
    return tuple(phases)


@cache
def _defaults() -> dict[str, Any]:
    return tomllib.loads(default_text())


def load_settings(path: Path | None = None) -> Settings:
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
        contents = decoded(file.read_bytes())
        if contents.encoding is None:
            settings.problems.append(f"{file}: this is not a text file")
        elif contents.code_page:
            settings.problems.append(f"{file.name} is not UTF-8, so it is read as Windows-1252; save it as UTF-8")
        own = tomllib.loads(contents.text.replace("\r\n", "\n"))
    except (OSError, tomllib.TOMLDecodeError) as error:
        if path or not isinstance(error, FileNotFoundError):
            settings.problems.append(f"{file}: {reason(error)}")
        return settings
    for name, value in _flattened(own):
        try:
            _SETTERS.get(name.partition(".")[0], _unknown)(settings, name.partition(".")[2], value)
        except (InputError, EngineError) as error:
            settings.problems.append(f"{file.name}, {name}: {error}")
    return settings


def _flattened(table: dict[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    """TOML reads an unquoted pick.delete as a table within a table."""
    pairs = []
    for name, value in table.items():
        pairs += _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]
    return pairs


def _texts(value: Any, *, may_be_empty: bool = False) -> list[str]:
    values = [value] if isinstance(value, str) else value
    if not isinstance(values, list) or not all(isinstance(v, str) for v in values) or not (values or may_be_empty):
        raise InputError('expected a list of text in quotes, like ["a", "b"]')
    return values


def _set_version(settings: Settings, name: str, value: Any) -> None:
    if value != SETTINGS_VERSION:
        raise InputError(f"this Phaselens knows version {SETTINGS_VERSION}, and reads the file as that")


def _set_author(settings: Settings, name: str, value: Any) -> None:
    if not isinstance(value, str) or len(value) > 128 or not value.isprintable():
        raise InputError("expected a name in quotes, of at most 128 characters")
    settings.author = value.strip() or settings.author


def _set_agency(settings: Settings, name: str, value: Any) -> None:
    if not isinstance(value, str) or not re.fullmatch(r"[!-~]{0,64}", value):
        raise InputError('expected a code in quotes, in ASCII and with no spaces, like "BER"')
    settings.agency = value


def _set_calibration(settings: Settings, name: str, value: Any) -> None:
    settings.calibration = calibration(str(value)).name
    settings.has_own_calibration = settings.calibration != tomllib.loads(default_text())["calibration"]


def _is_number(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def check_taper(value: Any) -> tuple[float, ...]:
    is_pair = isinstance(value, list) and len(value) == 2 and all(_is_number(km, 0, 30_000) for km in value)
    if value != [] and not (is_pair and value[0] < value[1]):
        raise InputError("distance weighting takes two distances in km, the nearer first")
    return tuple(map(float, value))


def _set_taper(settings: Settings, name: str, value: Any) -> None:
    settings.distance_weighting = check_taper(value)


def _set_coda(settings: Settings, name: str, value: Any) -> None:
    settings.coda = coda_scale(str(value)).name if value else ""


def _set_gamma(settings: Settings, name: str, value: Any) -> None:
    if not _is_number(value, 0, 0.02):
        raise InputError("expected a number from 0 to 0.02, like 0.00063")
    settings.lg_gamma_per_km = float(value)


def _set_ml_term(settings: Settings, name: str, value: Any) -> None:
    if not (name and _is_number(value, -3, 3)):
        raise InputError("expected a station's code and a number from -3 to 3, like KONO = 0.15")
    settings.ml_terms[name.removeprefix(".")] = float(value)


def _set_theme(settings: Settings, name: str, value: Any) -> None:
    if value not in ("system", "light", "dark"):
        raise InputError('expected "system", "light" or "dark"')
    settings.theme = value


def _set_filters(settings: Settings, name: str, value: Any) -> None:
    settings.filters = [Filter.parse(text) for text in _texts(value)]


def _set_phases(settings: Settings, name: str, value: Any) -> None:
    if name not in settings.phases:
        raise InputError(f"the lists are {', '.join(settings.phases)}")
    settings.phases[name] = check_phases(_texts(value))


def _set_keys(settings: Settings, name: str, value: Any) -> None:
    settings.own_keys[name] = _texts(value, may_be_empty=True)


def _unknown(settings: Settings, name: str, value: Any) -> None:
    raise InputError(f"no such setting; there are {', '.join(_SETTERS)}")


_SETTERS: dict[str, Callable[[Settings, str, Any], None]] = {
    "version": _set_version,
    "author": _set_author,
    "agency": _set_agency,
    "calibration": _set_calibration,
    "distance_weighting": _set_taper,
    "coda": _set_coda,
    "lg_gamma_per_km": _set_gamma,
    "ml_terms": _set_ml_term,
    "theme": _set_theme,
    "filters": _set_filters,
    "phases": _set_phases,
    "keys": _set_keys,
}


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # an account with no name, as in some containers
        return ""
