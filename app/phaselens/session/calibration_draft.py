"""A calibrated model as the analyst looks it over, and the editing of its station corrections."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens_engine import EarthModel
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import CalibratedModel, FittedCorrection

_MAX_CORRECTION_S = 30.0
"""The largest that a model's file may hold."""


@dataclass(frozen=True, eq=False)
class CalibrationDraft:
    """A calibrated model with any edits, and what is known of how it was fitted.

    Attributes:
        calibrated: The model, with the analyst's edits.
        unedited: The model as it was fitted or read.
        starting_model: The model that it was fitted from, if that is at hand.
        rms_s: As in `CalibrationResult`, like the fields below. A model that was read from its file has none of them.
    """

    calibrated: CalibratedModel
    unedited: CalibratedModel
    starting_model: EarthModel | None
    rms_s: tuple[float, float] | None = None
    residuals: Mapping[str, NDArray[Any]] | None = None
    summary: str = ""
    notes: tuple[Note, ...] = ()

    @cached_property
    def edited_stations(self) -> frozenset[str]:
        """Return the stations whose corrections the analyst has changed."""
        return frozenset(one.station for one in set(self.calibrated.corrections) - set(self.unedited.corrections))

    def as_accepted(self) -> "CalibrationDraft":
        """Return the calibration with its edits made part of it. The residuals go if they are from before those."""
        return CalibrationDraft(self.calibrated, self.calibrated, self.starting_model) if self.edited_stations else self

    def correction_of(self, station: str) -> FittedCorrection:
        """Return a station's corrections, which are zero if it has none."""
        listed = (one for one in self.calibrated.corrections if one.station == station)
        return next(listed, FittedCorrection(station, 0.0, 0.0))

    def with_correction(self, station: str, p_s: float, s_s: float) -> "CalibrationDraft":
        """Return a copy in which a station has these corrections."""
        by_station = {one.station: one for one in self.calibrated.corrections}
        by_station[station] = replace(self.correction_of(station), p_s=p_s, s_s=s_s)
        corrections = tuple(by_station[key] for key in sorted(by_station))
        return replace(self, calibrated=replace(self.calibrated, corrections=corrections))


def parse_corrections(text: str) -> tuple[float, float]:
    """Return the P and the S correction in a text, to the millisecond as the model's file holds them."""
    words = [word.rstrip(",;") for word in text.replace("−", "-").split()]
    if len(words) == 1 and "." in text:
        words = re.split("[,;]", words[0])
    if len(words) != 2:
        raise InputError("type two numbers of seconds, for P and for S, like 0.05 -0.12")
    p_s, s_s = (_seconds(word, wave) for word, wave in zip(words, "PS", strict=True))
    return p_s, s_s


def _seconds(word: str, wave: str) -> float:
    try:
        seconds = float(word.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds):
        raise InputError(f"the {wave} correction must be a number of seconds, not “{word[:20]}”")
    if abs(seconds) > _MAX_CORRECTION_S:
        raise InputError(f"the {wave} correction must be from {-_MAX_CORRECTION_S:g} to {_MAX_CORRECTION_S:g} s")
    return round(seconds, 3) + 0.0  # no negative zero
