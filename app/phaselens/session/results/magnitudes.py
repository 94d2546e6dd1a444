"""Network magnitudes as labelled values, and their calibrations in words."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from phaselens.core.events import Event, Magnitude
from phaselens.core.events.spectra import format_source
from phaselens.core.notes import count_noun
from phaselens.operations.magnitudes import values
from phaselens.operations.magnitudes.scales import latest_magnitudes
from phaselens.operations.magnitudes.source_parameters import network_corner_hz
from phaselens.operations.magnitudes.values import StationValue
from phaselens.operations.waveforms.source_fit import distance_range_text
from phaselens.processing.context import EventContext
from phaselens.session.results.labelled import (
    UNKNOWN,
    LabelledValue,
    flagged_if_out_of_date,
    input_file_text,
    sentences,
    standard_error_text,
    with_minus_signs,
)
from phaselens.session.results.origin_texts import is_from_detector
from phaselens.session.review import Review
from phaselens_engine.amplitudes import moment_from_magnitude
from phaselens_engine.source import (
    DEFAULT_CODA_COEFFICIENTS,
    Calibration,
    built_in_calibrations,
    locator_options,
    parse_calibration,
)

TYPE_DESCRIPTIONS = {
    "ML": "Local magnitude, from the Wood-Anderson amplitude",
    "mb": "Body-wave magnitude, from short-period P",
    "mB_BB": "Body-wave magnitude, from broadband P",
    "Ms_20": "Surface-wave magnitude, at a period of 20 s",
    "Ms_BB": "Surface-wave magnitude, from broadband velocity",
    "mb_Lg": "Regional magnitude, from the amplitude of Lg",
    "Mc": "Coda magnitude, from the duration of the signal",
    "Mw": "Moment magnitude, from displacement spectra",
}
_METHOD = "It is the median of the station magnitudes, with its standard error (1σ)."


def preferred_magnitude_value(review: Review) -> LabelledValue:
    """Return the preferred magnitude, with the one that it replaced."""
    magnitude = review.event.magnitude
    if magnitude is None:
        return LabelledValue("Magnitude", UNKNOWN, tooltip=("M measures the magnitudes.",), panel="magnitude")
    label = f"Magnitude, {count_noun(magnitude.station_count, 'station')}" if magnitude.station_count else "Magnitude"
    note = "input file" if magnitude.imported and not (review.event.origin or magnitude).imported else ""
    if is_from_detector(review.event, magnitude):
        number = _earlier_origin_number(review.event, magnitude)
        note = f"automatic, for origin {number}" if number else "automatic"
    if before := _previous_magnitude(review, magnitude):
        note = "no change" if _named(before) == _named(magnitude) else f"was {_named(before)}"
    value = LabelledValue(label, _named(magnitude), _error(magnitude), note, _details(review, magnitude))
    return flagged_if_out_of_date(replace(value, panel="magnitude"), review.results_out_of_date.get(magnitude.id))


def other_magnitude_values(context: EventContext, kind: str) -> list[LabelledValue]:
    """Return the magnitudes that were measured in Phaselens, other than the preferred one. `kind` is never dropped."""
    others = [one for one in latest_magnitudes(context).values() if one != context.event.magnitude]
    return [
        flagged_if_out_of_date(
            LabelledValue(
                f"{'From' if one.type == kind else 'Another type,'} {count_noun(one.station_count, 'station')}",
                _named(one),
                _error(one),
                tooltip=_details(context, one),
                drop_order=0 if one.type == kind else len(others) - rank,
            ),
            context.results_out_of_date.get(one.id),
        )
        for rank, one in reversed(list(enumerate(others)))
    ]


def unsaved_magnitude_values(context: EventContext, kind: str, stations: Sequence[StationValue]) -> list[LabelledValue]:
    """Return the network magnitude that some station magnitudes give, unless the event has it and it is up to date."""
    saved, network = latest_magnitudes(context).get(kind), values.network_value(stations)
    if network is None or (
        saved and saved.id not in context.results_out_of_date and abs(saved.value - network[0]) < 0.005
    ):
        return []
    count = sum(station.value is not None for station in stations)
    tooltip = f"The {kind} that the amplitudes below give now. M saves it with the event.", _METHOD
    error = standard_error_text(network[1]) if count > 1 else ""
    return [LabelledValue("Not saved", with_minus_signs(f"{kind} {network[0]:z.2f}"), error, tooltip=tooltip)]


def source_values(stations: Sequence[StationValue]) -> list[LabelledValue]:
    """Return the seismic moment and the corner frequency that the stations' spectra give, if they give an Mw."""
    if (network := values.network_value(stations)) is None:
        return []
    mw, mw_error = network
    corner_hz, error_hz = network_corner_hz(amplitude for one in stations for amplitude, _ in one.readings)
    moment = "The seismic moment of the network's Mw. Its standard error is a factor, by which to multiply or divide."
    corner = "The median corner frequency of the S waves, with its standard error. Half the stations must resolve it."
    return [
        LabelledValue(
            "Seismic moment", f"{moment_from_magnitude(mw):.1e} N m", f"×/÷ {10 ** (1.5 * mw_error):.1f}", "", (moment,)
        ),
        LabelledValue(
            "Corner frequency",
            f"{corner_hz:g} Hz" if corner_hz else "not resolved",
            f"± {error_hz:g} Hz" if corner_hz else "",
            tooltip=(corner,),
        ),
    ]


def short_note(station: StationValue) -> str:
    """Return a station's note for a table, without the details of a suspect response."""
    note, is_suspect, _ = station.note.partition("response: ")
    return note + "suspect response" if is_suspect and station.value is not None else station.note


def full_note(station: StationValue) -> str:
    """Return what `short_note` leaves out or abbreviates, for a tooltip."""
    if notes := values.sensitivity_notes([station]):
        return f"{notes[0].text}."
    return "" if short_note(station) == station.note else station.note


def _named(magnitude: Magnitude) -> str:
    # Agencies give one decimal, and a second would claim a precision that the file does not have.
    decimals = 1 if magnitude.imported and round(magnitude.value, 1) == round(magnitude.value, 2) else 2
    return f"{magnitude.type[:8] or 'M'} {with_minus_signs(f'{magnitude.value:z.{decimals}f}')}"


def _error(magnitude: Magnitude) -> str:
    if not magnitude.uncertainty:
        return ""
    if magnitude.imported:  # its file may mean any kind of error
        return f"± {magnitude.uncertainty:.2f}"
    return "" if magnitude.station_count == 1 else standard_error_text(magnitude.uncertainty)


def _earlier_origin_number(event: Event, magnitude: Magnitude) -> int | None:
    """Return the number of the origin for which a magnitude was measured, unless that is the preferred one."""
    numbers = (n for n, one in enumerate(event.origins, 1) if one.id == magnitude.origin_id and one != event.origin)
    return next(numbers, None)


def _previous_magnitude(review: Review, magnitude: Magnitude) -> Magnitude | None:
    """Return the magnitude of the same type that this one replaced, or else the one that the input prefers."""
    if magnitude.imported:
        return None
    if magnitude.is_fitted:
        return review.event.magnitude_without_fit
    edits = (edit for edit in reversed(review.history.done) if any(one.id == magnitude.id for one in edit.changes))
    # One for the same origin was removed by the edit that added this one, and so only the history has it.
    removed = [change.before for edit in islice(edits, 1) for change in edit.changes if change.after is None]
    earlier = [one for one in reversed(review.event.magnitudes) if one.created_ns < magnitude.created_ns]
    same_type = (one for one in (*removed, *earlier) if isinstance(one, Magnitude) and one.type == magnitude.type)
    imported = (one for one in review.event.magnitudes if one.id == review.event.provenance.magnitude_id)
    return next((one for one in same_type if not one.imported), None) or next(imported, None)


def _details(context: EventContext, magnitude: Magnitude) -> tuple[str, ...]:
    if is_from_detector(context.event, magnitude):
        return (
            "The detector's automatic magnitude, for the detector's origin. It does not follow a new origin.",
            "M measures it again. Ctrl+Shift+A, Ctrl+B and 2 measure all the listed events.",
        )
    if magnitude.imported:
        return (f"Magnitude {input_file_text(magnitude)}.",)
    if magnitude.is_fitted:
        fits = [one.fit for one in context.event.mechanisms if one.fit]
        meaning = "Moment magnitude, from the moment tensor that was fitted to the waveforms."
        return meaning, *map(distance_range_text, fits[-1:])
    texts = [f"{TYPE_DESCRIPTIONS.get(magnitude.type, 'Magnitude')}.", _METHOD]
    if len(readings := [one.value for one in magnitude.station_magnitudes]) > 2:
        texts.append(f"The readings scatter by {statistics.stdev(readings):.2f} (standard deviation).")
    if magnitude.type == "ML" and magnitude.calibration:
        texts.append(f"{calibration_title(context, magnitude.calibration)}.")
    elif magnitude.type == "Mc" and magnitude.calibration:
        texts.append(f"{coda_title(context, magnitude.calibration)}.")
    elif magnitude.type == "Mw" and magnitude.uncertainty:
        corner = magnitude.corner_hz, magnitude.corner_error_hz
        texts.append(format_source(magnitude.value, magnitude.uncertainty, *corner))
    return sentences(*texts)


def calibration_title(context: EventContext, name: str) -> str:
    """Return a calibration of ML in words: its publication, or else where its constants are from."""
    if known := built_in_calibrations().get(name):
        return known.source
    in_files = filter(None, (context.event.folder.calibration, locator_options(context.model).calibration))
    is_from_file = name in (parse_calibration(text).name for text in in_files)
    return "Calibration from STATION0.HYP" if is_from_file else "Your own calibration"


def coda_title(context: EventContext, constants: str) -> str:
    """Return where the constants of Mc are from."""
    if constants == DEFAULT_CODA_COEFFICIENTS:
        return "Lee et al. (1972), central California"
    return "Constants from the input files" if constants == context.event.folder.coda else "Your own constants"


def calibration_formula(calibration: Calibration) -> tuple[str, ...]:
    """Return the formulas of a calibration of ML, each with its range, and then what their symbols mean."""
    lines = ["ML = log A − log A0(r), from a table for {:g} to {:g} km.".format(*calibration.range_km)]
    if calibration.formulas:
        lines = [_formula_text(one.terms, one.range_km, one.up_to_ml) for one in calibration.formulas]
    amplitude = f"A is the {calibration.component} Wood-Anderson amplitude in mm"
    return *lines, f"{amplitude}, and r the {calibration.distance} distance in km."


def _formula_text(terms: Sequence[float], range_km: Sequence[float], up_to_ml: float) -> str:
    a, reference_km, b, offset_km, c = terms
    logarithm = "log r" if reference_km == 1 else f"log(r / {reference_km:g})"
    linear = f"(r − {offset_km:g})" if offset_km else "r"
    added = ((a, f" {logarithm}"), (b, f" {linear}"), (c, ""))
    formula = "".join(f" {'−' if factor < 0 else '+'} {abs(factor):g}{of}" for factor, of in added if factor)
    limit = f", up to ML {up_to_ml:g}" if math.isfinite(up_to_ml) else ""
    return f"ML = log A{formula}, for {range_km[0]:g} to {range_km[1]:g} km{limit}."
