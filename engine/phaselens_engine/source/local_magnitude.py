"""Local magnitude from a Wood-Anderson amplitude, and its calibrations."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from phaselens_engine._errors import EngineError

CUSTOM_CALIBRATION_SYNTAX = (
    "a, r_ref, b, r_offset, c for a lg(r / r_ref) + b (r - r_offset) + c; then optionally epicentral, vertical"
)
"""The syntax of a user's own calibration, for messages."""


@dataclass(frozen=True, slots=True)
class DistanceCorrection:
    """One formula for -lg A0, with the range of distances and the greatest magnitude for which it holds."""

    terms: tuple[float, ...]
    """The coefficients a, r_ref, b, r_offset and c of a lg(r / r_ref) + b (r - r_offset) + c."""
    range_km: tuple[float, ...]
    up_to_ml: float = math.inf

    def minus_lg_a0(self, r_km: float) -> float:
        """Return the distance correction -lg A0."""
        a, reference_km, b, offset_km, c = self.terms
        return a * math.log10(max(r_km, 0.1) / reference_km) + b * (r_km - offset_km) + c

    def __str__(self) -> str:
        a, reference_km, b, offset_km, c = self.terms
        logarithm = "lg r" if reference_km == 1 else f"lg(r / {reference_km:g})"
        linear = f"(r - {offset_km:g})" if offset_km else "r"
        terms = [f"{a:g} {logarithm}", *([f"{b:g} {linear}"] if b else []), *([f"{c:g}"] if c else [])]
        return " + ".join(terms).replace("+ -", "- ").replace("- -", "+ ").replace("- ", "− ")


@dataclass(frozen=True, slots=True)
class Calibration:
    """A calibration of ML: its distance correction, as formulas or as a table."""

    name: str
    source: str
    """The publication that it is from."""
    component: str
    """The components that it is for: "horizontal" or "vertical"."""
    distance: str
    """The distance that r stands for: "epicentral" or "hypocentral"."""
    range_distance: str
    """The distance in which its range is stated, likewise."""
    formulas: tuple[DistanceCorrection, ...] = ()
    """The formulas, of which the first that applies is used."""
    table: tuple[tuple[float, float], ...] = ()
    """Pairs of a distance in km and -lg A0, to interpolate in place of a formula."""

    @property
    def range_km(self) -> tuple[float, float]:
        """Return the least and the greatest distance for which it holds."""
        ends = [end for formula in self.formulas for end in formula.range_km] + [r for r, _ in self.table]
        return min(ends), max(ends)

    @property
    def description(self) -> str:
        """Return -lg A0 as a formula or formulas, and on a last line the distances and components that it is for."""
        lines = [] if self.formulas else ["Interpolated in a table"]
        for formula in self.formulas:
            if formula.up_to_ml < math.inf:
                lines.append(f"{formula} up to ML {formula.up_to_ml:g}, else")
            elif formula.range_km[1] < self.range_km[1]:
                lines.append(f"{formula} up to {formula.range_km[1]:g} km, else")
            else:
                lines.append(str(formula))
        nearest_km, farthest_km = self.range_km
        lines.append(f"{nearest_km:.0f} to {farthest_km:.0f} km, {self.distance} r, {self.component} components")
        return "\n".join(lines)

    def covers(self, epicentral_km: float, depth_km: float) -> bool:
        """Tell whether a station at this distance from a source at this depth is within its range."""
        low_km, high_km = self.range_km
        return low_km <= _distance(self.range_distance, epicentral_km, depth_km) <= high_km

    def magnitude(self, trace_mm: float, epicentral_km: float, depth_km: float) -> float | None:
        """Return ML from the amplitude of the Wood-Anderson trace, or None outside the range."""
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
def built_in_calibrations() -> dict[str, Calibration]:
    """Return the built-in calibrations by name."""
    text = resources.files("phaselens_resources").joinpath("calibrations.toml").read_text(encoding="utf-8")
    return {
        name: Calibration(
            name,
            source=entry["source"],
            component=entry["component"],
            distance=entry["distance"],
            range_distance=entry["range_distance"],
            formulas=tuple(
                DistanceCorrection(tuple(f["terms"]), tuple(f["range_km"]), f.get("up_to_ml", math.inf))
                for f in entry.get("formulas", ())
            ),
            table=tuple((r, value) for r, value in entry.get("table", ())),
        )
        for name, entry in tomllib.loads(text).items()
    }


def parse_calibration(text: str) -> Calibration:
    """Return the calibration that a text names or gives the coefficients of, or raise EngineError."""
    if known := built_in_calibrations().get(text.strip().lower()):
        return known
    words = text.lower().replace(",", " ").split()
    options = {"epicentral", "hypocentral", "vertical", "horizontal"}
    try:
        terms = tuple(float(word) for word in words if word not in options)
    except ValueError:
        terms = ()
    if len(terms) != 5 or not all(map(math.isfinite, terms)) or terms[1] <= 0:
        raise EngineError(
            f"calibration {text[:60]!r}: give one of {', '.join(built_in_calibrations())}, "
            f"or {CUSTOM_CALIBRATION_SYNTAX}"
        )
    distance = "epicentral" if "epicentral" in words else "hypocentral"
    component = "vertical" if "vertical" in words else "horizontal"
    return Calibration(
        " ".join(words), "your own", component, distance, distance, (DistanceCorrection(terms, (0, 1500)),)
    )
