"""A calibrated model with its station corrections and errors, and its file, which is TOML."""

import json
import math
import re
import tomllib
from dataclasses import asdict, astuple, dataclass, fields, replace
from typing import Any

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.files.nodes import ProfileNode, checked_profile
from phaselens_engine.earth.files.text import ModelFileRow
from phaselens_engine.earth.profile import ModelAccuracy, VelocityProfile

_VERSION_KEY, _VERSION = "phaselens_calibrated_model", 1
_MAX_CORRECTION_S = 30.0


@dataclass(frozen=True, slots=True)
class CalibratedLayer:
    """One uniform layer, with the standard errors of its speeds and the number of rays that sample it."""

    top_km: float
    """The depth below the model's datum."""
    vp_km_s: float
    vs_km_s: float
    vp_error_km_s: float = 0.0
    vs_error_km_s: float = 0.0
    p_rays: int = 0
    s_rays: int = 0


@dataclass(frozen=True, slots=True)
class FittedCorrection:
    """The seconds to add to the model's times of P and of S at one station, and the picks that they rest on."""

    station: str
    """NET.STA, or the station code alone."""
    p_s: float
    s_s: float
    p_picks: int = 0
    s_picks: int = 0


@dataclass(frozen=True, slots=True)
class CalibratedModel:
    """All that the file of a calibrated model holds."""

    layers: tuple[CalibratedLayer, ...]
    datum_km: float
    """The height of the model's top above sea level."""
    corrections: tuple[FittedCorrection, ...]
    accuracy: ModelAccuracy
    starting_model: str = ""
    event_count: int = 0
    pick_count: int = 0
    ml_calibration: str = ""
    """The ML calibration that the starting model's file named, if any."""

    def to_text(self) -> str:
        """Return the text of the model's file."""
        keys = [json.dumps(correction.station, ensure_ascii=False) for correction in self.corrections]
        width = max(map(len, keys), default=0)
        lines = [
            "# A layered velocity model with its station corrections and errors, calibrated by Phaselens.",
            f"{_VERSION_KEY} = {_VERSION}",
            f"starting_model = {json.dumps(self.starting_model, ensure_ascii=False)}",
            f"events = {self.event_count}",
            f"picks = {self.pick_count}",
            *([f"ml_calibration = {json.dumps(self.ml_calibration)}"] if self.ml_calibration else []),
            "",
            "# The height of the model's top above sea level. The depths of the layers count from there.",
            f"datum_km = {self.datum_km}",
            "layers = [",
            "    # top km,  vp km/s,  vs km/s, vp error, vs error,  P rays,  S rays",
            *(
                "    [{:7.3f}, {:8.3f}, {:8.3f}, {:8.3f}, {:8.3f}, {:7d}, {:7d}],".format(*astuple(layer))
                for layer in self.layers
            ),
            "]",
            "",
            "# Where the calibration holds, the scatter of its residuals, and the error that its locations share.",
            "[accuracy]",
            *(f"{name} = {value}" for name, value in asdict(self.accuracy).items()),
            "",
            "# The seconds to add to the times of P and of S, and the numbers of P and S picks.",
            "[corrections]",
            *(
                f"{key:{width}} = [{one.p_s:6.3f}, {one.s_s:6.3f}, {one.p_picks:4d}, {one.s_picks:4d}]"
                for key, one in zip(keys, self.corrections, strict=True)
            ),
        ]
        return "\n".join(lines) + "\n"


def is_calibrated_model(text: str) -> bool:
    """Tell whether a file's text is that of a calibrated model."""
    return re.search(rf"(?m)^\s*{_VERSION_KEY}\s*=", text) is not None


def parse_calibrated_model(text: str, file: str) -> CalibratedModel:
    """Return the contents of a calibrated model's file, or raise EngineError."""
    try:
        table = tomllib.loads(text)
        if table[_VERSION_KEY] != _VERSION:
            raise ValueError(f"it has version {table[_VERSION_KEY]} of the format, and needs a newer Phaselens")
        known = {"starting_model", "events", "picks", "ml_calibration", "datum_km", "layers", "accuracy", "corrections"}
        if unknown := table.keys() - known - {_VERSION_KEY}:
            raise ValueError(f"{min(unknown)} is not a setting of a calibrated model")
        names = [field.name for field in fields(ModelAccuracy)]
        accuracy = ModelAccuracy(*(_numbers([table["accuracy"][name]], name, 1, 1)[0] for name in names))
        if min(accuracy.p_error_s, accuracy.s_error_s) <= 0:
            raise ValueError("p_error_s and s_error_s must be above 0")
        if not table["layers"]:
            raise ValueError("it has no layers")
        layers = (_numbers(row, f"layer {number}", 3, 7) for number, row in enumerate(table["layers"], start=1))
        return CalibratedModel(
            layers=tuple(CalibratedLayer(*row) for row in layers),
            datum_km=_numbers([table.get("datum_km", 0)], "datum_km", 1, 1, limit=12)[0],
            corrections=tuple(_correction(*item) for item in table.get("corrections", {}).items()),
            accuracy=accuracy,
            starting_model=str(table.get("starting_model", "")),
            event_count=int(table.get("events", 0)),
            pick_count=int(table.get("picks", 0)),
            ml_calibration=str(table.get("ml_calibration", "")),
        )
    except KeyError as error:
        raise EngineError(f"{file}: the calibrated model lacks {error.args[0]}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise EngineError(f"{file}: {error}") from None


def _correction(station: str, row: Any) -> FittedCorrection:
    if isinstance(row, dict):  # TOML reads a key with a dot and no quotes as a table
        raise TypeError(f'put a station with a network code in quotes, like "{station}.{next(iter(row), "STA")}"')
    values = _numbers(row, f"the correction of {station}", 2, 4)
    _numbers(values[:2], f"the correction of {station}", 2, 2, limit=_MAX_CORRECTION_S)
    return FittedCorrection(station, *values)


def _numbers(row: Any, what: str, least: int, most: int, limit: float = math.inf) -> list[Any]:
    """Return a list of numbers, or raise ValueError if it is anything else."""
    is_list = isinstance(row, list) and least <= len(row) <= most
    if not (is_list and all(type(value) in (int, float) and math.isfinite(value) for value in row)):
        raise ValueError(f"{what} must be {'a number' if most == 1 else f'a list of {least} to {most} numbers'}")
    if max(map(abs, row)) > limit:
        raise ValueError(f"{what} must be from {-limit:g} to {limit:g}")
    return list(row)


def read_model(text: str, file: str) -> VelocityProfile:
    """Return the profile in a calibrated model's file, with its corrections and its accuracy."""
    model = parse_calibrated_model(text, file)
    lines = [number for number, line in enumerate(text.splitlines(), start=1) if re.match(r"\s*\[\s*[-+0-9]", line)]
    nodes = [
        ProfileNode(ModelFileRow(file, line, ()), layer.top_km, (layer.vp_km_s, layer.vs_km_s, *[math.nan] * 3))
        for layer, line in zip(model.layers, [*lines, *[1] * len(model.layers)], strict=False)
    ]
    profile = checked_profile(nodes, layered=True)
    options = replace(
        profile.options,
        datum_km=profile.options.datum_km + model.datum_km,
        calibration=model.ml_calibration,
        delays_s=tuple(sorted((c.station, float(c.p_s), float(c.s_s)) for c in model.corrections if c.p_s or c.s_s)),
        accuracy=ModelAccuracy(*map(float, astuple(model.accuracy))),
    )
    return replace(profile, options=options)
