"""The detection of results that are out of date, by comparing digests of their inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from phaselens.core.events.event import Event
from phaselens.core.events.magnitudes import Amplitude, Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin, OriginQuality
from phaselens.core.events.picks import Pick, digest
from phaselens.core.events.spectra import mw_constants
from phaselens.core.phases import standard_phase_name
from phaselens.core.times import round_to_microsecond
from phaselens_engine import EarthModel
from phaselens_engine.source import pack_model

COMMENT_SUFFIX = "/out-of-date"
PREFIX = "Out of date: "
"""The end of the id, and the start of the text, of the comment with which an export marks such a result."""
_PICKS_CHANGED = "its picks have changed"
_ORIGIN_CHANGED = "the origin has changed"


@dataclass(frozen=True, slots=True)
class OutOfDate:
    """A result whose picks, origin or model have changed since it was made.

    Attributes:
        kind: One of "origin", "magnitude" and "mechanism".
        reason: What has changed.
        is_preferred: Whether it is the preferred result of its kind.
    """

    kind: str
    reason: str
    is_preferred: bool

    def __str__(self) -> str:
        return f"The {self.kind} is out of date: {self.reason}."


def origin_input_digest(picks: Iterable[Pick]) -> str:
    """Return a digest of the pick fields that a location depends on, which exclude ids and acceptance."""
    used = (pick for pick in picks if pick.is_usable or (pick.relative and pick.enabled and not pick.is_amplitude))
    rows = [
        (*_locator_fields(p), float(p.lower_uncertainty_s or 0), float(p.upper_uncertainty_s or 0), *_direction_of(p))
        for p in used
    ]
    return digest(sorted(rows))


def mechanism_input_digest(picks: Iterable[Pick]) -> str:
    """Return a digest of the first motions."""
    used = (p for p in picks if p.is_usable and p.polarity in ("positive", "negative"))
    motions = [(p.channel.station, standard_phase_name(p.phase), str(p.polarity), float(p.weight)) for p in used]
    return digest(sorted(motions))


def magnitude_input_digest(picks: Sequence[Pick], amplitudes: Iterable[Amplitude], kind: str = "ML") -> str:
    """Return a digest of the amplitudes of one type. An imported one counts for as long as its pick is enabled."""
    imported = sorted(
        (p.channel.station, p.channel.component, p.phase) for p in picks if p.is_amplitude and p.enabled and p.weight
    )
    measured = (a for a in amplitudes if a.kind == kind and not (a.rejected or a.imported))
    measured = (a for a in measured if not (a.spectrum and a.spectrum.window.misses_pick(a.channel, picks)))
    return digest(imported, sorted((str(a.channel), a.value) for a in measured))


def ml_terms_digest(magnitude: Magnitude, event: Event) -> str:
    """Return a digest of the terms that the event's folder has for the stations of an ML; empty if it has none."""
    terms, station_ids = event.folder.ml_terms, (one.channel.station_id for one in magnitude.station_magnitudes)
    return terms.digest(magnitude.calibration, station_ids) if terms and magnitude.type == "ML" else ""


def out_of_date(event: Event, model: EarthModel | None = None) -> dict[str, OutOfDate]:
    """Return, by id, the results of an event that are out of date. `model` is the one in use, if that is known.

    Only the preferred results are held to the model and the origin, as the others never claimed to be for them.
    """
    preferred_id = event.origin.id if event.origin else ""
    is_located = any(origin.quality and not origin.imported for origin in event.origins)
    basis = origin_input_digest(event.picks) if is_located else ""
    changed_ids = _changed_input_picks(event)
    outdated = {}
    for origin in event.origins:
        if origin.imported:
            # A table of events beside a table of picks does not say which picks were used, so all are taken to be.
            uses_all = (
                not origin.arrivals and origin.id == event.provenance.origin_id and event.folder.given_origin_ns is None
            )
            relevant_ids = changed_ids - _rejected_unused_ids(origin, event.picks)
            has_changed_picks = relevant_ids and (
                uses_all or any(arrival.pick_id in relevant_ids for arrival in origin.arrivals)
            )
            reason = _PICKS_CHANGED if has_changed_picks else origin.imported.out_of_date
        else:
            reason = _reason_for_location(origin, event.picks, basis, model if origin.id == preferred_id else None)
        if reason:
            outdated[origin.id] = OutOfDate("origin", reason, origin.id == preferred_id)
    for magnitude in _current_magnitudes(event):
        if reason := _reason_for_magnitude(magnitude, event, model):
            outdated[magnitude.id] = OutOfDate("magnitude", reason, is_preferred=True)
    if event.mechanism and (reason := _reason_for_mechanism(event.mechanism, event, model)):
        outdated[event.mechanism.id] = OutOfDate("mechanism", reason, is_preferred=True)
        if (fitted := event.mechanism.fitted_magnitude) and fitted == event.magnitude:
            outdated[fitted.id] = OutOfDate("magnitude", reason, is_preferred=True)
    return outdated


def preferred_out_of_date(results: dict[str, OutOfDate]) -> list[OutOfDate]:
    """Return at most one entry each for the preferred origin, magnitude and mechanism."""
    return list({result.kind: result for result in results.values() if result.is_preferred}.values())


def _locator_fields(pick: Pick) -> tuple[str, str, int, float]:
    """Return a pick's station, phase, time and weight, rounded as an export would round them."""
    time_ns, weight = round_to_microsecond(pick.time_ns), round(float(pick.weight), 4)
    return pick.channel.station, standard_phase_name(pick.phase), time_ns, weight


def _direction_of(pick: Pick) -> tuple[str, ...]:
    """Return a measured direction and its errors as text; nothing without one, which keeps earlier digests valid."""
    if (known := pick.direction) is None:
        return ()
    values = known.back_azimuth_deg, known.slowness_s_per_deg
    errors = known.back_azimuth_error_deg, known.slowness_error_s_per_deg
    return tuple("" if value is None else f"{value:.3f}" for value in (*values, *errors))


def _changed_input_picks(event: Event) -> set[str]:
    """Return the ids of the input's usable picks that have since been moved, renamed, reweighted or taken away."""
    if event.picks == event.provenance.picks:
        return set()
    enabled = {pick.id: pick for pick in event.picks if pick.enabled}
    changed = set()
    for original in event.provenance.picks:
        pick = enabled.get(original.id)
        is_same = pick is original or (pick is not None and _locator_fields(pick) == _locator_fields(original))
        if original.is_usable and not is_same:
            changed.add(original.id)
    return changed


def _rejected_unused_ids(origin: Origin, picks: Sequence[Pick]) -> set[str]:
    """Return the ids of the rejected picks that a double-difference origin left out. It holds as well without them."""
    if not (origin.is_relative and origin.quality):
        return set()
    unused = {arrival.pick_id for arrival in origin.arrivals if not arrival.weight}
    unused |= {pick_id for pick_id, _, _ in origin.quality.left_out}
    return {pick.id for pick in picks if pick.id in unused and not pick.enabled}


def _reason_for_location(origin: Origin, picks: Sequence[Pick], basis: str, model: EarthModel | None) -> str:
    quality = origin.quality
    if quality is None:
        return ""
    has_changed = quality.input_digest != basis
    # Earlier releases left out the picks of a wrong clock.
    if has_changed and any(pick.relative for pick in picks):
        has_changed = quality.input_digest != origin_input_digest(p for p in picks if p.is_usable)
    if has_changed and (unused_ids := _rejected_unused_ids(origin, picks)):
        restored = (replace(pick, status="confirmed") if pick.id in unused_ids else pick for pick in picks)
        has_changed = quality.input_digest != origin_input_digest(restored)
    if has_changed and (quality.input_digest or _is_picked_since(origin, quality, picks)):
        return _PICKS_CHANGED
    if model and (pack_model(model) != quality.model_text if quality.model_text else model.name != quality.model):
        now = "that model has changed" if model.name == quality.model else f"the model is now {model.name}"
        return f"it was located in {quality.model}, and {now}"
    return ""


def _is_picked_since(origin: Origin, quality: OriginQuality, picks: Sequence[Pick]) -> bool:
    """Tell whether the picks have changed since a location of review format 1, which noted only those that it used."""
    usable = {pick.id: pick for pick in picks if pick.is_usable}
    is_lost = any(a.pick_id not in usable or usable[a.pick_id].phase != a.phase for a in quality.arrivals)
    return is_lost or any((pick.created_ns or 0) > origin.created_ns for pick in usable.values())


def _current_magnitudes(event: Event) -> list[Magnitude]:
    """Return the preferred magnitude, a fit's aside, and the other types measured with the newest of our own."""
    preferred, made = (
        event.magnitude_without_fit,
        [magnitude for magnitude in event.magnitudes if not magnitude.imported],
    )
    newest = preferred
    if preferred is None or preferred.imported:
        newest = max((m for m in made if m.type != "ML"), key=lambda m: m.created_ns, default=None)
    together = [
        m for m in made if newest and (m is newest or (m.origin_id == newest.origin_id and m.type != newest.type))
    ]
    return [*together, preferred] if preferred and preferred.imported else together


def _reason_for_magnitude(magnitude: Magnitude, event: Event, model: EarthModel | None) -> str:
    if magnitude.imported:
        return magnitude.imported.out_of_date
    origin = event.origin
    if origin is None or (
        magnitude.origin != origin.hypocentre if magnitude.origin else magnitude.origin_id != origin.id
    ):
        return _ORIGIN_CHANGED
    if magnitude.type == "ML" and event.folder.ml_terms and magnitude.terms_digest != ml_terms_digest(magnitude, event):
        return "the station corrections have changed"
    if model and magnitude.type == "Mw" and magnitude.calibration != mw_constants(model, origin.depth_km):
        return "the model has changed at the source"
    is_current = magnitude.input_digest in ("", magnitude_input_digest(event.picks, event.amplitudes, magnitude.type))
    inputs = "spectra or their picks" if magnitude.type == "Mw" else "amplitudes"
    return "" if is_current else f"its {inputs} have changed"


def _reason_for_mechanism(mechanism: Mechanism, event: Event, model: EarthModel | None) -> str:
    if mechanism.imported:
        return mechanism.imported.out_of_date
    if not (mechanism.polarity_count or mechanism.fit):
        return ""
    origin = event.origin
    if not (mechanism.input_digest or mechanism.fit):  # It is of review format 1.
        is_newer = origin is not None and not origin.imported and origin.created_ns > mechanism.created_ns
        return _ORIGIN_CHANGED if is_newer else ""
    if mechanism.polarity_count and mechanism.input_digest != mechanism_input_digest(event.picks):
        return "its polarities have changed"
    if mechanism.origin != (origin and origin.hypocentre):
        return _ORIGIN_CHANGED
    if model and model.name != mechanism.model:
        return f"it was fitted in {mechanism.model}, and the model is now {model.name}"
    return ""
