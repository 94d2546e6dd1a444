"""A source's mechanism as text, and the first motions that bear on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.records.errors import InputError
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, radiation_pattern, scalar_moment

FORM = "strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp"


def parse_mechanism(text: str) -> tuple[float, ...]:
    try:
        values = tuple(float(word) for word in text.replace(",", " ").replace("/", " ").split())
    except ValueError:
        raise InputError(f"a mechanism is {FORM}") from None
    moment_tensor(values)
    return values


def mechanism_text(values: tuple[float, ...]) -> str:
    return "/".join(f"{value:.0f}" for value in values) if len(values) == 3 else " ".join(f"{v:.4g}" for v in values)


@dataclass(frozen=True, slots=True)
class Source:
    """A mechanism, with whatever else is known of what its waveforms need."""

    mechanism: tuple[float, ...]
    moment_nm: float | None = None
    centroid: Origin | None = None
    duration_s: float | None = None


def moment_of(mechanism: tuple[float, ...], magnitude: float | None, stated_nm: float | None = None) -> float | None:
    """In N m. None for a tensor that is plainly in another unit, as one in dyne cm or scaled to 1 is."""
    for moment_nm in (scalar_moment(mechanism) if len(mechanism) == 6 else None, stated_nm):
        if moment_nm and 0 < moment_nm < math.inf:
            implied = moment_magnitude(moment_nm)
            # Other magnitudes saturate, and so may lie far below Mw.
            if (1 < implied < 9.8) if magnitude is None else (-1.5 < implied - magnitude < 3):
                return moment_nm
    return None


@dataclass(frozen=True, slots=True)
class FirstMotion:
    pick: Pick
    takeoff_deg: float
    azimuth_deg: float
    sign: float
    """At the source: 1 for a push."""


def misfitting(motions: Sequence[FirstMotion], mechanism: tuple[float, ...]) -> list[FirstMotion]:
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    return [
        m
        for m, p in zip(motions, radiation_pattern(moment_tensor(mechanism), takeoff_deg, azimuth_deg)[0], strict=True)
        if m.sign * p < 0
    ]
