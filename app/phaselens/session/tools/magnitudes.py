"""The magnitude tools of the window: measuring with the view's choices, and reading amplitudes at the cursor."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Amplitude
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES
from phaselens.core.events.picks import new_id
from phaselens.core.notes import join_with_and
from phaselens.core.times import seconds_to_ns
from phaselens.core.units import format_amplitude
from phaselens.operations.magnitudes import values
from phaselens.operations.magnitudes.amplitudes import coda_duration, largest_amplitude
from phaselens.operations.magnitudes.measurement import magnitude
from phaselens.operations.magnitudes.network import MagnitudeResult, updated_magnitudes
from phaselens.operations.magnitudes.scales import latest_magnitudes, magnitude_scale, suitable_types, valid_types
from phaselens.operations.magnitudes.sensors import passband_problem, rate_problem
from phaselens.operations.magnitudes.values import StationValue
from phaselens.operations.magnitudes.windows import p_arrival_ns
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_AMPLITUDES, defect_in
from phaselens.processing.traces.trace import can_simulate, missing_response_reason
from phaselens.session.review import Review
from phaselens_engine.source import parse_calibration

NEEDS_ORIGIN = "A magnitude needs an origin; L locates one from the picks."
NO_TYPE_APPLIES = "No magnitude type applies at these distances and this depth."


def applicable_types(review: Review) -> list[str]:
    """Return the magnitude types that are valid at some station, or of which the review already has a magnitude."""
    kinds = {*valid_types(review.without_trial(), review.view.calibration), *latest_magnitudes(review)}
    return [kind for kind in MAGNITUDE_TYPES if kind in kinds]


def require_types(review: Review) -> list[str]:
    """Return the magnitude types that apply, or raise PreconditionError if there is none."""
    if review.origin is None:
        raise PreconditionError(NEEDS_ORIGIN)
    if not (kinds := applicable_types(review)):
        raise PreconditionError(NO_TYPE_APPLIES)
    return kinds


def magnitude_call(review: Review) -> partial[MagnitudeResult]:
    """Return the call that measures the magnitude types that suit the event, and the type selected in the panel."""
    require_types(review)
    view = review.view
    types = ("all", view.scale) if view.scale else "all"
    return review.bind(magnitude, type=types, calibration=view.calibration, sensors=dict(view.sensors))


def apply_magnitude(review: Review, result: MagnitudeResult, label: str = "measure the magnitude") -> str:
    """Add new amplitudes and magnitudes as one edit. Return why there is no magnitude, or nothing if there is one."""
    review.apply(label, result.event)
    return "" if result.magnitudes else result.summary


def apply_measurement(review: Review, result: MagnitudeResult) -> str:
    """Add the result of measuring the magnitudes as one edit, and return the message."""
    if not (problem := apply_magnitude(review, result)):
        return f"Measured {join_with_and([one.type for one in result.magnitudes])}."
    lacks_response = any("no response" in one.note for stations in result.station_values.values() for one in stations)
    if lacks_response and "Mc" not in result.station_values and "Mc" in applicable_types(review):
        return f"{problem} Mc needs no response: choose it in the Magnitude panel, and press M."
    return problem


def shown_type(review: Review) -> str:
    """Return the magnitude type that the panel shows, and that the keys act on."""
    preferred, applicable = review.event.magnitude_without_fit, applicable_types(review)
    own = preferred.type if preferred and not preferred.imported else None
    wanted = [kind for kind in (review.view.scale, own) if kind]
    wanted += suitable_types(review.without_trial(), review.view.calibration)
    return next((kind for kind in (*wanted, *applicable) if kind in applicable), wanted[0])


def measurement_hint(stations: Sequence[StationValue]) -> str:
    """Return the hint that M would measure some of these stations, or nothing if it would not."""
    is_due = any(station.note in (values.NOT_MEASURED, values.PICK_OUTSIDE_WINDOW) for station in stations)
    return "M measures the amplitudes." if is_due else ""


def calibration_name(review: Review) -> str:
    """Return the name or the constants of the calibration of ML that is in use."""
    return magnitude_scale(review.without_trial(), "ML", review.view.calibration).constants


def choose_calibration(review: Review, text: str) -> str:
    """Use a calibration of ML, given by name or by its constants, and recompute any ML that the review has."""
    name = parse_calibration(text).name
    review.update_view(calibration=name, scale=None)
    problem = ""
    if "ML" in latest_magnitudes(review):
        result = updated_magnitudes(review.without_trial(), kinds=["ML"], calibration=name)
        problem = apply_magnitude(review, result, "change the calibration")
    return problem or "Changed the calibration of ML."


def measure_at_cursor(review: Review) -> str:
    """Read the largest amplitude close to the cursor, on the selected component of the instrument on screen."""
    view, sensor = review.view, review.sensor(review.view.station)
    instrument = view.instrument or AMPLITUDE_TYPES[shown_type(review)][2] or "Wood-Anderson"
    if not can_simulate(sensor, instrument):
        raise PreconditionError(f"Cannot measure here: {missing_response_reason(sensor)}.")
    kind = _type_at_cursor(review, instrument)
    component = review.components(view.station, "ZNE").components[review.component]
    if problem := rate_problem(sensor, kind) or passband_problem(sensor, component, kind):
        raise PreconditionError(f"Cannot measure {kind} here: {problem}.")
    if kind in MAGNITUDE_TYPES and not (scale := magnitude_scale(review.without_trial(), kind, view.calibration)).uses(
        component.channel
    ):
        name = f"The calibration {scale.constants}" if kind == "ML" else kind
        raise PreconditionError(f"{name} is for the {scale.component}; choose that component.")
    if (view.instrument, view.rotation, review.filter) != (instrument, "ZNE", None):
        review.update_view(instrument=instrument, rotation="ZNE", filter_on=False)
        return f"This is the {instrument} trace. Put the cursor on the peak, and press the key again."
    trace, radius_ns = review.traces[review.component], (review.window_ns[1] - review.window_ns[0]) // 100
    # Zoomed in, the nearest zero crossing may be farther off than that.
    spans_ns = ((view.cursor_ns - factor * radius_ns, view.cursor_ns + factor * radius_ns) for factor in (1, 3, 9, 27))
    amplitude = next(filter(None, (largest_amplitude(trace, span_ns, kind) for span_ns in spans_ns)), None)
    if amplitude is None:
        raise PreconditionError("There is no peak at the cursor.")
    # A cycle that is itself whole is not the largest, if others in the same wave train are clipped.
    train_ns = seconds_to_ns(max(10.0, 5 * (amplitude.period_s or 0)))
    if defect := defect_in(
        sensor, (amplitude.time_ns - train_ns, amplitude.time_ns + train_ns), DEFECTS_AFFECTING_AMPLITUDES
    ):
        raise PreconditionError(f"Cannot measure here: {defect}.")
    name, unit, _ = AMPLITUDE_TYPES[kind]
    size = format_amplitude(amplitude.value, unit.replace("(s*s)", "s**2"))
    review.update_view(scale=kind if kind in MAGNITUDE_TYPES else view.scale)
    summary = _apply_amplitudes(
        review, [replace(amplitude, automatic=False)], f"amplitude at {amplitude.channel.station}"
    )
    return f"{name} {size} at {amplitude.period_s:.3g} s. {summary}".strip()


def _type_at_cursor(review: Review, instrument: str) -> str:
    """Return the type of an amplitude that is read on an instrument at the cursor."""
    context, station_id = review.without_trial(), review.view.station
    separation, s_ns = context.distance_azimuth(station_id), context.first_arrival_ns(station_id, "S")
    distance_deg = separation.distance_deg if separation else 0
    is_before_s = s_ns is None or review.view.cursor_ns < s_ns
    if instrument == "velocity" and distance_deg >= (20 if is_before_s else 2):
        return "mB_BB" if is_before_s else "Ms_BB"
    if instrument == "WWSSN-SP":
        return "mb" if is_before_s or distance_deg >= 20 else "mb_Lg"
    return {"Wood-Anderson": "ML", "WWSSN-LP": "Ms_20"}.get(instrument, instrument)


def end_coda_at_cursor(review: Review) -> str:
    """Read the duration of the selected station's coda, from P to the cursor."""
    station_id = review.view.station
    verticals = [one.channel for one in review.components(station_id, "ZNE").components if one.channel.component == "Z"]
    if review.origin is None or not verticals:
        raise PreconditionError(f"A coda needs {'the vertical' if review.origin else 'an origin'}.")
    coda = coda_duration(verticals[0], p_arrival_ns(review, station_id), review.view.cursor_ns)
    if coda.value < 1:
        raise PreconditionError("Put the cursor where the coda ends, after P.")
    review.update_view(scale="Mc")
    summary = _apply_amplitudes(review, [replace(coda, automatic=False)], f"coda at {coda.channel.station}")
    return f"Coda {coda.value:.1f} s. {summary}".strip()


def toggle_station(review: Review, kind: str = "") -> str:
    """Exclude the selected station from a type of magnitude, by default the one that is shown, or include it again."""
    kind = kind or shown_type(review)
    stations = values.station_values(review.without_trial(), kind, review.view.calibration)
    [station] = [value for value in stations if value.station_id == review.view.station]
    if not (amplitudes := [amplitude for amplitude in station.amplitudes if amplitude.value]):
        problem = f"gives no Mw: {station.note}" if kind == "Mw" else "has no amplitude"
        raise PreconditionError(f"This station {problem}.")
    if amplitudes[0].imported:
        name = AMPLITUDE_TYPES[amplitudes[0].kind][0]
        raise PreconditionError(f"This amplitude is from the input file; disable its {name} pick to leave it out.")
    rejected, toggled = not all(amplitude.rejected for amplitude in amplitudes), []
    for old in amplitudes:
        # Overruling the program's rejection makes the amplitude the analyst's, so that it is not measured again.
        automatic = old.automatic and not old.rejection_reason
        toggled.append(
            replace(old, id=new_id("amplitude"), rejected=rejected, rejection_reason="", automatic=automatic)
        )
    problem = _apply_amplitudes(review, toggled, f"use of the amplitudes at {station.station_id}")
    return f"{station.station_id.strip('.')} is {'left out of' if rejected else 'back in'} {kind}. {problem}".strip()


def _apply_amplitudes(review: Review, amplitudes: list[Amplitude], label: str) -> str:
    return apply_magnitude(
        review, updated_magnitudes(review.without_trial(), amplitudes, calibration=review.view.calibration), label
    )
