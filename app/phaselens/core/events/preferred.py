"""The rules that choose an event's preferred origin, magnitude and focal mechanism."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import TypeVar

from phaselens.core.events.items import MAGNITUDE, Preference
from phaselens.core.events.magnitudes import Magnitude, magnitude_rank, may_replace
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin

_Result = TypeVar("_Result", Origin, Magnitude, Mechanism)


@dataclass(frozen=True, slots=True)
class PreferredIds:
    """The ids of the origin, magnitude and mechanism that a review prefers; empty for whichever the input prefers."""

    origin_id: str = ""
    magnitude_id: str = ""
    mechanism_id: str = ""


def find_by_id(results: Sequence[_Result], wanted: str) -> _Result | None:
    """Return the result that has an id, if there is one."""
    return next((result for result in results if result.id == wanted), None)


def newest_id(
    eligible: Sequence[_Result],
    kind: str,
    known: Sequence[_Result],
    choices: Sequence[Preference],
    after_ns: int | None = None,
) -> str:
    """Return the id of the result that was made or chosen last, if that was after `after_ns`; otherwise nothing.

    The analyst may choose any `known` result. Without a choice, only an `eligible` one is preferred.
    """
    candidates = [(result.created_ns, result.id) for result in eligible]
    for choice in choices:
        if choice.id == kind and (not choice.chosen_id or find_by_id(known, choice.chosen_id)):
            candidates.append((choice.created_ns, choice.chosen_id))
    return max((one for one in candidates if one[0] > (-1 if after_ns is None else after_ns)), default=(0, ""))[1]


def eligible_magnitudes(
    magnitudes: Sequence[Magnitude], imported_id: str, origins: Sequence[Origin], origin_id: str
) -> list[Magnitude]:
    """Return the measured magnitudes that may replace the input's: those for the preferred origin, if it has any."""
    imported = find_by_id(magnitudes, imported_id)
    measured = [m for m in magnitudes if not m.imported and may_replace(m, imported)]
    own_origins = {origin.id for origin in origins if not origin.imported}
    return [
        m for m in measured if m.origin_id == origin_id or not (origin_id or m.origin_id in own_origins)
    ] or measured


def usable_fitted_magnitude(
    mechanisms: Sequence[Mechanism], preferred_id: str, origin: Origin | None
) -> Magnitude | None:
    """Return the Mw of the last waveform fit, unless the fit has a warning, or is both replaced and out of date."""
    last = max((one for one in mechanisms if one.fit), key=attrgetter("created_ns"), default=None)
    if last is None or last.fit is None or last.fit.warnings:
        return None
    is_in_use = last.id == preferred_id or last.origin == (origin and origin.hypocentre)
    return last.fitted_magnitude if is_in_use else None


def is_fit_preferred(
    fitted: Magnitude, other: Magnitude | None, ids: PreferredIds, choices: Sequence[Preference]
) -> bool:
    """Tell whether a waveform fit's Mw is preferred to `other`, the magnitude that `ids` would prefer without it."""
    is_overruled = any(
        choice.id == MAGNITUDE and choice.chosen_id == ids.magnitude_id and choice.created_ns > fitted.created_ns
        for choice in choices
    )
    is_outranked = other is not None and magnitude_rank(other) > magnitude_rank(fitted)
    is_protected = other is not None and other.imported is not None and not may_replace(fitted, other)
    return not (is_overruled or is_outranked or is_protected)
