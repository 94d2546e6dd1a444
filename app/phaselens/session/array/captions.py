"""The measured values of a beam and the captions of the array view, as text."""

from collections.abc import Sequence

from phaselens.core.notes import count_noun, format_lengths, join_names
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.operations.arrays.selection import station_label
from phaselens.processing.prediction.trial_source import format_distance
from phaselens.session.array.measurement import ArrayMeasurement, has_direction
from phaselens.session.array.state import ArrayState

_HIDDEN = "it is hidden"


def measured_values(measurement: ArrayMeasurement) -> list[tuple[str, str]]:
    """Return the label and the text of each value that was measured. Errors are standard errors."""
    beam, centre = measurement.beam, measurement.beam.reference
    back_azimuth = f"{round(beam.back_azimuth_deg, 1) % 360:.1f}° ± {max(beam.back_azimuth_error_deg, 0.1):.1f}°"
    slowness = f"{beam.slowness_s_per_deg:.2f} ± {max(beam.slowness_error_s_per_deg, 0.01):.2f} s/deg"
    values = [("Back azimuth", back_azimuth if beam.back_azimuth_error_deg < 180 else "unknown")]
    values += [("Slowness", slowness if has_direction(beam) else "unknown"), *_distance(measurement)]
    if matches := [phase for phase in beam.phases if phase.phase == beam.phase]:
        model = min(matches, key=lambda phase: abs(phase.slowness_s_per_deg - beam.slowness_s_per_deg))
        values.append(
            (f"Model's {model.phase}", f"{model.back_azimuth_deg:.1f}°, {model.slowness_s_per_deg:.2f} s/deg")
        )
    start_ns, end_ns = beam.window_ns
    aperture = format_lengths(beam.aperture_km, km_decimals=int(beam.aperture_km < 10))
    latitude = f"{abs(centre.latitude):.2f}°{'N' if centre.latitude >= 0 else 'S'}"
    longitude = f"{abs(centre.longitude):.2f}°{'E' if centre.longitude >= 0 else 'W'}"
    return [
        *values,
        ("Coherence", f"{beam.coherence:.2f}"),
        ("Signal to noise", f"{beam.snr:,.{int(beam.snr < 10)}f}"),
        ("Window", f"{(end_ns - start_ns) / NS_PER_S:.3g} s from {format_time_of_day(start_ns, 1)}"),
        *([] if measurement.trace_filter == beam.filter else [("Measured in", beam.filter.label)]),
        (
            "Array",
            f"{count_noun(len(beam.station_ids), 'station')}, {aperture} across",
        ),
        ("Centre", f"{latitude} {longitude}"),
    ]


def _distance(measurement: ArrayMeasurement) -> list[tuple[str, str]]:
    if not measurement.beam.is_reliable or measurement.beam.component != "Z":
        return []
    phase, distance = measurement.implied or ("", None)
    values = [] if phase == "P" else [("Distance if P", "no P has this slowness")]
    if distance:
        best, nearest, farthest = (f"{value:.0f}°" if value >= 5 else format_distance(value) for value in distance)
        text = best if nearest == farthest else f"{best} ({nearest} to {farthest} at 90%)"
        values += [(f"Distance if {phase}", text), ("  for a depth of", f"{measurement.depth_km:.0f} km")]
    return values


def left_out_reasons(state: ArrayState) -> dict[str, str]:
    """Return, by NET.STA, why each station that is not among the aligned traces is left out."""
    alignment = state.measurement.alignment
    return state.beam.left_out | (alignment.left_out if alignment else {}) | dict.fromkeys(state.hidden, _HIDDEN)


def left_out_wordings(state: ArrayState) -> list[str]:
    """Return texts on the stations that the beam leaves out or inverts, from the fullest to the shortest."""
    reasons = state.beam.left_out | dict.fromkeys(state.hidden, _HIDDEN)
    by_reason: dict[str, list[str]] = {}
    for key, reason in sorted(reasons.items()):
        by_reason.setdefault(reason, []).append(station_code(key, state.rows))
    inverted = [station_code(key, state.rows) for key in state.beam.reversed_ids]
    codes = [code for group in by_reason.values() for code in group]
    in_full = "; ".join(f"{', '.join(group)} ({reason})" for reason, group in by_reason.items())
    return [
        "\n".join(
            [f"Left out: {left_out or 'none'}.", *([f"Inverted: {join_names(inverted, limit)}."] if inverted else [])]
        )
        for left_out, limit in ((in_full, 20), *((join_names(codes, limit), limit) for limit in (20, 8, 3)))
    ]


def station_code(station_id: str, among: Sequence[str]) -> str:
    """Return a station's code, with its network only if another station has the same code."""
    code = station_id.partition(".")[2]
    return station_label(station_id) if sum(other.endswith(f".{code}") for other in among) > 1 else code


def beam_detail(state: ArrayState) -> str:
    """Return the component and the filter of the beam, and where it is steered if that is not as measured."""
    band = state.measurement.trace_filter
    is_steered = state.slowness_s_per_deg != state.beam.slowness_s_per_deg
    steered = f"   steered to {state.slowness_s_per_deg:.2f} s/deg" if is_steered else ""
    return f"{state.beam.component}   {band.label if band else 'no filter'}   at the array's centre{steered}"


def alignment_detail(state: ArrayState) -> str:
    """Return the component, the number of stations and the filters of the aligned traces."""
    alignment = state.measurement.require_alignment()
    count = count_noun(len(state.rows), "station")
    count = count if len(alignment.stations) == len(state.rows) else f"{len(alignment.stations)} of {count}"
    band = f"correlated in {alignment.correlation_filter.label}"
    band += "" if alignment.filter == alignment.correlation_filter else f", drawn in {alignment.filter.label}"
    return f"{state.beam.component}   {count}   {band}"
