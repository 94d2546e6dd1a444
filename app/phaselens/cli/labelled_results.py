"""Origins and fitted sources as rows of a label and a value, in the words of the window's summary strip."""

from collections.abc import Iterable

from phaselens.core.events import OriginQuality
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK
from phaselens.core.notes import format_lengths
from phaselens.operations.location.summary import left_out_text
from phaselens.operations.waveforms.results import FitResult
from phaselens.processing.context import EventContext
from phaselens.session.results.labelled import LabelledValue
from phaselens.session.results.mechanisms import fit_values, mechanism_values
from phaselens.session.results.origin import origin_values


def origin_rows(context: EventContext) -> list[tuple[str, str]]:
    """Return the rows of a preferred origin that has just been located, with its change from the one before."""
    origin = context.event.origin
    assert origin is not None
    quality, (_, *values) = origin.quality or OriginQuality(), origin_values(context)
    rows, ellipse, remarks = _rows(values, with_notes=True), quality.ellipse, list(quality.remarks)
    if ellipse and "epicentre" not in quality.fixed:
        axes = format_lengths(ellipse.major_km, ellipse.minor_km)
        rows.append(("Error ellipse, 90%", f"{axes}, long axis towards {ellipse.azimuth_deg:.0f}°"))
        remarks += [FORMAL_ERRORS_REMARK] * (quality.density is None)
    return [
        *rows,
        ("Stations used", str(quality.used_station_count or "")),
        ("Model", quality.model),
        ("Left out", left_out_text(origin).removeprefix("Left out: ").removesuffix(".")),
        *(("Warning" if remark == quality.warning else "Note", remark) for remark in remarks),
        ("Warning", origin.rejection_reason and f"The origin is unreliable: {origin.rejection_reason}."),
    ]


def fit_rows(context: EventContext, result: FitResult) -> list[tuple[str, str]]:
    """Return the rows of a source that has just been fitted to waveforms."""
    mechanism, fit = context.event.mechanism, result.fit
    assert mechanism is not None
    size, depth, *quality, other_plane = fit_values(mechanism.values, fit, ())
    return [
        *_rows([size, depth, *mechanism_values(context), other_plane, *quality], with_notes=False),
        ("Stations used", str(len({station for station, _ in fit.used}))),
        ("Band", "{:g} to {:g} Hz".format(*fit.band_hz)),
        ("Model", fit.model if fit.is_regional else ""),
        ("Note", "" if fit.has_moment else "No Mw can be measured without the instrument responses."),
    ]


def _rows(values: Iterable[LabelledValue], *, with_notes: bool) -> list[tuple[str, str]]:
    rows = []
    for value in values:
        error = value.error if value.error.startswith(("±", "of ")) else value.error and f"({value.error})"
        note = f"; {_change(value)}" if with_notes and value.note else ""
        rows.append((value.label, f"{value.text} {error}".rstrip() + note))
    return rows


def _change(value: LabelledValue) -> str:
    """Return a value's note, in words that show it to be a change where it begins with a number."""
    return value.note if value.note[0].isalpha() else f"moved {value.note}"
