"""Local magnitude from a Wood-Anderson amplitude."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from phaselens_engine._errors import EngineError

OWN_FORM = "a, r_ref, b, r_offset, c for a lg(r / r_ref) + b (r - r_offset) + c; then optionally epicentral, vertical"


@dataclass(frozen=True, slots=True)
class Formula:
    terms: tuple[float, ...]
    range_km: tuple[float, ...]
    up_to_ml: float = math.inf

    def minus_lg_a0(self, r_km: float) -> float:
        a, reference_km, b, offset_km, c = self.terms
        return a * math.log10(max(r_km, 0.1) / reference_km) + b * (r_km - offset_km) + c


@dataclass(frozen=True, slots=True)
class Calibration:
    name: str
    source: str
    component: str
    """"horizontal" or "vertical"."""
    distance: str
    """What r is: "epicentral" or "hypocentral"."""
    range_distance: str
    formulas: tuple[Formula, ...] = ()
    """The first that applies is used."""
    table: tuple[tuple[float, float], ...] = ()

    @property
    def range_km(self) -> tuple[float, float]:
        ends = [end for formula in self.formulas for end in formula.range_km] + [r for r, _ in self.table]
        return min(ends), max(ends)

    def covers(self, epicentral_km: float, depth_km: float) -> bool:
        low_km, high_km = self.range_km
        return low_km <= _distance(self.range_distance, epicentral_km, depth_km) <= high_km

    def magnitude(self, trace_mm: float, epicentral_km: float, depth_km: float) -> float | None:
        """From the trace's amplitude. None outside the range."""
        if not self.covers(epicentral_km, depth_km):
            return None
        r_km, within_km = (_distance(kind, epicentral_km, depth_km) for kind in (self.distance, self.range_distance))
        if self.table:
            return math.log10(trace_mm) + float(np.interp(r_km, *np.array(self.table).T))
        fitting = (formula for formula in self.formulas if formula.range_km[0] <= within_km <= formula.range_km[1])
        values = ((math.log10(trace_mm) + formula.minus_lg_a0(r_km), formula.up_to_ml) for formula in fitting)
        return next((value for value, limit in values if value <= limit), None)


def _distance(kind: str, epicentral_km: float, depth_km: float) -> float:
    return epicentral_km if kind == "epicentral" else math.hypot(epicentral_km, depth_km)


@cache
def calibrations() -> dict[str, Calibration]:
    text = resources.files("phaselens_resources").joinpath("calibrations.toml").read_text(encoding="utf-8")
    return {
        name: Calibration(
            name,
            *(entry[key] for key in ("source", "component", "distance", "range_distance")),
            formulas=tuple(
                Formula(tuple(f["terms"]), tuple(f["range_km"]), f.get("up_to_ml", math.inf))
                for f in entry.get("formulas", ())
            ),  # type: ignore[misc]
            table=tuple((r, value) for r, value in entry.get("table", ())),
        )
        for name, entry in tomllib.loads(text).items()
    }


def calibration(text: str) -> Calibration:
    """By name, or from the user's own coefficients."""
    if known := calibrations().get(text.strip().lower()):
        return known
    words = text.lower().replace(",", " ").split()
    options = {"epicentral", "hypocentral", "vertical", "horizontal"}
    try:
        terms = tuple(float(word) for word in words if word not in options)
    except ValueError:
        terms = ()
    if len(terms) != 5 or not all(map(math.isfinite, terms)) or terms[1] <= 0:
        raise EngineError(f"calibration {text[:60]!r}: give one of {', '.join(calibrations())}, or {OWN_FORM}")
    distance, component = (
        "epicentral" if "epicentral" in words else "hypocentral",
        "vertical" if "vertical" in words else "horizontal",
    )
    return Calibration(" ".join(words), "your own", component, distance, distance, (Formula(terms, (0, 1500)),))
