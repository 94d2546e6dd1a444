"""A source's mechanism as text, and the first motions that bear on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.records.errors import InputError
from phaselens.records.picks import Pick
from phaselens_engine.amplitudes import moment_tensor, radiation_pattern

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
