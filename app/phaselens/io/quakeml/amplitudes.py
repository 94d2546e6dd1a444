"""The conversion of imported amplitudes to ground motion. Programs disagree on units, so the file's ML decides."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Amplitude, Event
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.notes import Note, count_noun
from phaselens.core.times import format_date_time
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import parse_calibration

CoordinatesOf = Callable[[ChannelId], Coordinates | None]

_GROUND_M, _TRACE_M, _TRACE_MM = (
    "the ground's motion in m",
    "the Wood-Anderson trace in m",
    "the Wood-Anderson trace in mm",
)
_CONVENTIONS = {
    _GROUND_M: 1.0,
    _TRACE_M: 1 / WOOD_ANDERSON_GAIN,
    _TRACE_MM: 1e-3 / WOOD_ANDERSON_GAIN,
    "the ground's motion in nm": 1e-9,
}
"""The conventions for ML amplitudes, each with its factor to metres of ground motion, the IASPEI standard."""
_STANDARD_TYPES = ("AML", "IAML")
_SEISCOMP_TYPES = ("ML", "MLh", "MLc", "MLv")
"""SeisComP's types, best first. They are in mm on the trace, and MLv is doubled to stand for the horizontals."""
_MAX_ML_MISFIT, _MAX_USUAL_ML_MISFIT, _NOTABLE_ML_MISFIT = 1.3, 1.6, 0.7
"""Near a source, calibrations differ by over a unit of magnitude. The conventions differ by 2.7 or more."""
_LARGEST_ML = 7.5
_ASSUMED_KM = 50
"""The distance that stands in for one that is not known."""
_KINDS = {
    (spelling, unit): kind
    for kind, (name, unit, _) in AMPLITUDE_TYPES.items()
    for spelling in (name, name.removeprefix("I"))
    if kind not in ("ML", "Mw")
}
"""The kind of amplitude that each standard type and unit stands for."""


def with_ground_amplitudes(event: Event, coordinates_of: CoordinatesOf, notes: list[Note]) -> Event:
    """Return the event with the `kind` and `value` of each imported amplitude that a magnitude can use.

    Those for ML become metres of ground motion. The others count only if they have their standard type and unit.
    """
    if not event.amplitudes:
        return event
    metres = _ground_amplitudes_m(event, coordinates_of, notes)

    def interpreted(amplitude: Amplitude) -> Amplitude:
        if amplitude.id in metres:
            return replace(amplitude, kind="ML", value=metres[amplitude.id])
        kind = _KINDS.get((amplitude.type, amplitude.unit), "") if amplitude.stated_value else ""
        return replace(amplitude, kind=kind, value=_stated_value(amplitude) if kind else 0.0)

    return replace(event, amplitudes=tuple(interpreted(a) if a.imported else a for a in event.amplitudes))


def follows_from_stated_value(amplitude: Amplitude) -> bool:
    """Tell whether an imported amplitude's value is one that `with_ground_amplitudes` could have given it."""
    if not amplitude.value or amplitude.stated_value is None:
        return True
    return any(math.isclose(amplitude.value, factor * amplitude.stated_value) for factor in _CONVENTIONS.values())


def _stated_value(amplitude: Amplitude) -> float:
    return amplitude.stated_value or 0.0


def _ground_amplitudes_m(event: Event, coordinates_of: CoordinatesOf, notes: list[Note]) -> dict[str, float]:
    """Return the usable amplitudes for ML in metres of ground motion, by their ids."""
    positive = [amplitude for amplitude in event.amplitudes if amplitude.imported and _stated_value(amplitude) > 0]
    standard = [amplitude for amplitude in positive if amplitude.type in _STANDARD_TYPES]
    metres = {amplitude.id: _stated_value(amplitude) for amplitude in standard if _is_measured_here(amplitude)}
    foreign = [amplitude for amplitude in standard if not _is_measured_here(amplitude)]
    by_convention: dict[str | None, list[Amplitude]] = {}
    for amplitude in (*foreign, *_from_seiscomp(event, positive, foreign)):
        by_convention.setdefault(_usual_convention(amplitude), []).append(amplitude)
    for convention, group in by_convention.items():
        if convention is None:
            text = f"{count_noun(len(group), 'amplitude')} for ML, as {group[0].unit} is not a unit of length"
            notes.append(Note("skipped", text))
        elif factor := _factor_to_ground_m(event, _ml_if_standard(group, event, coordinates_of), convention, notes):
            metres |= {amplitude.id: factor * _stated_value(amplitude) for amplitude in group}
    return metres


def _usual_convention(amplitude: Amplitude) -> str | None:
    """Return what an amplitude of this type and unit usually is, or None if its unit is not a length."""
    if amplitude.type in _STANDARD_TYPES:
        return _GROUND_M if amplitude.unit in ("m", "") else None
    # QuakeML has no mm, so converters write "other", write no unit, or convert to m.
    return {"m": _TRACE_M, "other": _TRACE_MM, "": _TRACE_MM}.get(amplitude.unit)


def _from_seiscomp(event: Event, amplitudes: Sequence[Amplitude], standard: Sequence[Amplitude]) -> list[Amplitude]:
    """Return one of SeisComP's amplitudes for each station that has no standard one, as they repeat one reading."""
    candidates = [amplitude for amplitude in amplitudes if amplitude.type in _SEISCOMP_TYPES]
    in_magnitudes = {magnitude.amplitude_id for magnitude in event.station_magnitudes}

    def rank(amplitude: Amplitude) -> tuple[bool, int, bool, bool]:
        is_length = _usual_convention(amplitude) is not None
        is_manual = amplitude.imported is not None and amplitude.imported.evaluation_mode == "manual"
        return is_length, -_SEISCOMP_TYPES.index(amplitude.type), is_manual, amplitude.id in in_magnitudes

    best = {amplitude.channel.station_id: amplitude for amplitude in sorted(candidates, key=rank)}
    with_standard = {amplitude.channel.station_id for amplitude in standard}
    return [amplitude for station, amplitude in best.items() if station not in with_standard]


def _is_measured_here(amplitude: Amplitude) -> bool:
    return amplitude.id.startswith(f"{ID_PREFIX}/amplitude/") and "-" in amplitude.id


def _stated_ml(event: Event) -> float | None:
    """Return the file's ML; or else the median of its stations' values, or whichever magnitude it prefers."""
    imported = [magnitude for magnitude in event.magnitudes if magnitude.imported]
    if local := [magnitude.value for magnitude in imported if magnitude.type.upper().startswith("ML")]:
        return local[0]
    if by_station := [magnitude.value for magnitude in event.station_magnitudes if "ML" in magnitude.type.upper()]:
        return statistics.median(by_station)
    return next((magnitude.value for magnitude in imported if magnitude.id == event.provenance.magnitude_id), None)


def _ml_if_standard(amplitudes: Sequence[Amplitude], event: Event, coordinates_of: CoordinatesOf) -> tuple[float, bool]:
    """Return the ML that the amplitudes would give as metres of ground, and whether that rests on known distances."""
    origin, stations = event.imported_origin, {pick.id: pick.channel.station for pick in event.picks}
    arrivals = (arrival for one in event.origins if one.imported for arrival in one.arrivals)
    stated_km = {stations.get(a.pick_id): a.distance_deg * KM_PER_DEG for a in arrivals if a.distance_deg is not None}
    formula, at_known, at_unknown = parse_calibration("hutton-boore").formulas[0], list[float](), list[float]()
    for amplitude in amplitudes:
        station = coordinates_of(amplitude.channel)
        km = spherical_distance_km(origin, station) if origin and station else stated_km.get(amplitude.channel.station)
        hypocentral_km = _ASSUMED_KM if km is None else math.hypot(km, (origin and origin.depth_km) or 0)
        ml = math.log10(1e3 * WOOD_ANDERSON_GAIN * _stated_value(amplitude)) + formula.minus_lg_a0(hypocentral_km)
        (at_unknown if km is None else at_known).append(ml)
    return statistics.median(at_known or at_unknown), bool(at_known)


def _factor_to_ground_m(event: Event, if_standard: tuple[float, bool], usual: str, notes: list[Note]) -> float | None:
    """Return what turns the amplitudes into metres of ground motion, or None if no convention gives the file's ML."""
    (standard_ml, has_distances), stated_ml = if_standard, _stated_ml(event)
    by_convention = {convention: standard_ml + math.log10(factor) for convention, factor in _CONVENTIONS.items()}
    ml = by_convention[usual]

    def add_note(kind: str, text: str) -> None:
        """Put the numbers in the note's subject, so that a report has one line for all the events."""
        stated = "" if stated_ml is None else f" for the file's {stated_ml:z.1f}"
        notes.append(Note(kind, text, f"{ml:z.1f}{stated} at {format_date_time(event.time_ns)}"))

    if stated_ml is None:
        if ml > _LARGEST_ML:
            add_note("skipped", f"the amplitudes for ML, which as {usual} would give too large a magnitude")
            return None
        notes.append(Note("assumed", f"the amplitudes for ML are {usual}; the file has no magnitude to check that"))
        return _CONVENTIONS[usual]
    convention = min(by_convention, key=lambda convention: abs(by_convention[convention] - stated_ml))
    is_usual, misfit = convention == usual, abs(by_convention[convention] - stated_ml)
    if misfit > (_MAX_USUAL_ML_MISFIT if is_usual else _MAX_ML_MISFIT) and (has_distances or not is_usual):
        add_note("skipped", "the amplitudes for ML, which in no known unit give the file's magnitude")
        return None
    if not is_usual:
        add_note("changed", f"the amplitudes for ML are of {convention}: as {usual} they would give another magnitude")
    elif has_distances and misfit > _NOTABLE_ML_MISFIT:
        add_note("assumed", "the file's ML is by another calibration, as Hutton and Boore's gives another value")
    return _CONVENTIONS[convention]
