"""What each result rests on, and whether that still stands."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from phaselens.core.events.items import Items
from phaselens.core.events.magnitudes import Amplitude, Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin, OriginQuality
from phaselens.core.events.picks import Pick, digest
from phaselens.core.phases import standard_name
from phaselens.core.times import to_microsecond
from phaselens.io.read_result import ObsPyEvent
from phaselens.store.preferences import Preferred, origin_in
from phaselens_engine import EarthModel
from phaselens_engine.caching import cached_property
from phaselens_engine.source import pack_model

COMMENT_SUFFIX = "/out-of-date"
PREFIX = "Out of date: "
_PICKS_CHANGED = "its picks have changed"
_ORIGIN_CHANGED = "the origin has changed"


@dataclass(frozen=True, slots=True)
class OutOfDate:
    kind: str
    """One of "origin", "magnitude" and "mechanism"."""
    reason: str
    counts: bool
    """Whether it is the preferred one of its kind."""

    def __str__(self) -> str:
        return f"The {self.kind} is out of date: {self.reason}."


def _reading(pick: Pick) -> tuple[str, str, int, float]:
    return pick.channel.station, standard_name(pick.phase), to_microsecond(pick.time_ns), round(float(pick.weight), 4)


def basis_of_origin(picks: Iterable[Pick]) -> str:
    """Neither ids nor the acceptance of an automatic pick change a location."""
    picks = list(picks)
    # After an edit, most are the very same objects as before, and finding them is far quicker than hashing them.
    recent = _recent_bases[:]
    last = next((basis for basis in recent if basis.shares_an_end(picks)), _Basis([], [], digest([])))
    if len(picks) == len(last.picks) and all(map(operator.is_, picks, last.picks)):
        return last.digest
    known = dict(zip(map(id, last.picks), last.readings, strict=True))
    readings = [known[id(pick)] if id(pick) in known else _as_located(pick) for pick in picks]
    made = _Basis(picks, readings, digest(sorted(filter(None, readings))))
    _recent_bases[:] = [made, *(basis for basis in recent if basis is not last)][:_MOST_BASES]
    return made.digest


class _Written(tuple[object, ...]):
    """Keeps its own text, as every edit takes a digest of thousands."""

    @cached_property
    def _text(self) -> str:
        return super().__repr__()

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, slots=True, eq=False)
class _Basis:
    picks: list[Pick]
    readings: list[_Written | None]
    digest: str

    def shares_an_end(self, picks: list[Pick]) -> bool:
        return bool(picks and self.picks) and (picks[0] is self.picks[0] or picks[-1] is self.picks[-1])


_MOST_BASES = 6
_recent_bases: list[_Basis] = []
"""One for each review, as other threads load and save others beside the one on screen."""


@lru_cache(maxsize=30_000)
def _as_located(pick: Pick) -> _Written | None:
    is_used = pick.is_usable or (pick.relative and pick.enabled and not pick.is_amplitude)
    return _Written((*_reading(pick), float(pick.earlier_s or 0), float(pick.later_s or 0))) if is_used else None


def basis_of_mechanism(picks: Iterable[Pick]) -> str:
    read = (p for p in picks if p.is_usable and p.polarity in ("positive", "negative"))
    return digest(sorted((p.channel.station, standard_name(p.phase), str(p.polarity), float(p.weight)) for p in read))


def basis_of_magnitude(picks: Iterable[Pick], amplitudes: Iterable[Amplitude], kind: str = "ML") -> str:
    """An imported amplitude counts for as long as its pick is there and enabled."""
    readings = sorted(
        (p.channel.station, p.channel.component, p.phase) for p in picks if p.is_amplitude and p.enabled and p.weight
    )
    return digest(readings, sorted((str(a.channel), a.value) for a in amplitudes if a.kind == kind and not a.rejected))


def out_of_date(
    base: ObsPyEvent, given: Mapping[str, Pick], items: Items, preferred: Preferred, model: EarthModel | None = None
) -> dict[str, OutOfDate]:
    """By id. `given` are the input's picks, and `model` is the one in use, if that is known.

    Only the preferred results are held to the model and the origin: the others never claimed to be for them.
    """
    picks = [item for item in items.values() if isinstance(item, Pick)]
    origin_id, origin = origin_in(base, items, preferred.origin_id) or ("", None)
    reasons = {str(e.resource_id): _of_filed_origin(e, given, items) for e in base.origins}
    solutions = [item for item in items.values() if isinstance(item, Origin)]
    basis = basis_of_origin(picks) if solutions else ""
    reasons |= {s.id: _of_solution(s, picks, basis, model if s.id == origin_id else None) for s in solutions}
    found = {key: OutOfDate("origin", reason, key == origin_id) for key, reason in reasons.items() if reason}
    magnitude, mechanism = items.get(preferred.magnitude_id), items.get(preferred.mechanism_id)
    # The kinds are made together, so the preferred one stands for all that were made for its origin.
    made = [item for item in items.values() if isinstance(item, Magnitude)]
    newest = (
        magnitude
        if isinstance(magnitude, Magnitude)
        else max((m for m in made if m.kind != "ML"), key=lambda m: m.created_ns, default=None)
    )
    for one in (
        m for m in made if newest and (m is newest or (m.origin_id == newest.origin_id and m.kind != newest.kind))
    ):
        if reason := _of_magnitude(one, origin_id, origin, picks, items):
            found[one.id] = OutOfDate("magnitude", reason, counts=True)
    if isinstance(mechanism, Mechanism) and (reason := _of_mechanism(mechanism, origin, picks, items, model)):
        found[mechanism.id] = OutOfDate("mechanism", reason, counts=True)
    for kind, elements, wanted in (
        ("magnitude", base.magnitudes, preferred.magnitude_id or base.preferred_magnitude_id),
        ("mechanism", base.focal_mechanisms, preferred.mechanism_id or base.preferred_focal_mechanism_id),
    ):
        for element in (e for e in elements if str(e.resource_id) == str(wanted) and str(wanted) not in items):
            found |= {str(wanted): OutOfDate(kind, reason, counts=True)} if (reason := _as_marked(element)) else {}
    return found


def _as_marked(element: Any) -> str:
    """An export of ours that is opened again still says so."""
    marks = (comment.text or "" for comment in element.comments if str(comment.resource_id).endswith(COMMENT_SUFFIX))
    return next(marks, "").removeprefix(PREFIX).rstrip(".")


def _of_filed_origin(element: Any, given: Mapping[str, Pick], items: Items) -> str:
    for arrival in element.arrivals:
        then, now = given.get(str(arrival.pick_id)), items.get(str(arrival.pick_id))
        if then is now or then is None or not then.is_usable:
            continue
        if not (isinstance(now, Pick) and now.enabled and _reading(now) == _reading(then)):
            return _PICKS_CHANGED
    return _as_marked(element)


def _of_solution(solution: Origin, picks: list[Pick], basis: str, model: EarthModel | None) -> str:
    quality = solution.quality
    if quality is None:
        return ""
    # Earlier releases left out the picks of a wrong clock.
    has_changed = quality.basis != basis
    if has_changed and any(pick.relative for pick in picks):
        has_changed = quality.basis != basis_of_origin(p for p in picks if p.is_usable)
    if has_changed and (quality.basis or _picked_since(solution, quality, picks)):
        return _PICKS_CHANGED
    if model and (pack_model(model) != quality.model_text if quality.model_text else model.name != quality.model):
        now = "that model has changed" if model.name == quality.model else f"the model is now {model.name}"
        return f"it was located in {quality.model}, and {now}"
    return ""


def _picked_since(solution: Origin, quality: OriginQuality, picks: list[Pick]) -> bool:
    """For a solution of review format 1, which noted only the picks that it used."""
    usable = {pick.id: pick for pick in picks if pick.is_usable}
    lost = any(use.pick_id not in usable or usable[use.pick_id].phase != use.phase for use in quality.arrivals)
    return lost or any((pick.created_ns or 0) > solution.created_ns for pick in usable.values())


def _of_magnitude(magnitude: Magnitude, origin_id: str, origin: Origin | None, picks: list[Pick], items: Items) -> str:
    if magnitude.origin != origin if magnitude.origin else magnitude.origin_id != origin_id:
        return _ORIGIN_CHANGED
    amplitudes = (item for item in items.values() if isinstance(item, Amplitude))
    return "its amplitudes have changed" * (
        magnitude.basis not in ("", basis_of_magnitude(picks, amplitudes, magnitude.kind))
    )


def _of_mechanism(
    mechanism: Mechanism, origin: Origin | None, picks: list[Pick], items: Items, model: EarthModel | None
) -> str:
    if not (mechanism.polarities or mechanism.fit):
        return ""
    if not (mechanism.basis or mechanism.fit):  # of review format 1
        solutions = (item for item in items.values() if isinstance(item, Origin) and item.hypocentre == origin)
        return _ORIGIN_CHANGED * any(solution.created_ns > mechanism.created_ns for solution in solutions)
    if mechanism.polarities and mechanism.basis != basis_of_mechanism(picks):
        return "its polarities have changed"
    if mechanism.origin != origin:
        return _ORIGIN_CHANGED
    return (
        f"it was fitted in {mechanism.model}, and the model is now {model.name}"
        if model and model.name != mechanism.model
        else ""
    )
