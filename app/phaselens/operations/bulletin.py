"""The bulletin of an event: its origin, magnitudes, readings and record section on one page of plain text."""

import math
import textwrap
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from phaselens.core.events import Amplitude, Event, Pick
from phaselens.core.events.classification import type_text
from phaselens.core.events.event import format_title
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES
from phaselens.core.events.mechanisms import format_mechanism
from phaselens.core.events.spectra import format_source
from phaselens.core.filters import Filter
from phaselens.core.notes import count_noun, degree_decimals, format_lengths
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S, format_iso, format_time_of_day
from phaselens.core.units import format_amplitude
from phaselens.core.waveforms import Waveforms
from phaselens.io import regions
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent
from phaselens.operations.arguments import checks_types
from phaselens.operations.location.summary import depth_text, describe
from phaselens.operations.magnitudes.scales import latest_magnitudes
from phaselens.operations.magnitudes.values import station_values
from phaselens.operations.result import Result
from phaselens.operations.waveforms import fit_report
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.residuals import are_relative, left_out_reasons, reported_residual_s
from phaselens.processing.traces.trace import process_trace
from phaselens.store.settings import Settings

PICK_HEADING = "Station     Dist.  Az. Phase    Time         Res. Notes, or size"
"""The heading of the table that `pick_lines` returns."""
_SHADES = " .:-=+*#"
_SECTION_COLUMNS = 64
_PAGE_COLUMNS = 96
_LABEL_COLUMNS = 11


@dataclass(frozen=True)
class BulletinResult(Result):
    """The result of `bulletin`, which leaves the event as it was. The summary is the page's title.

    Attributes:
        text: The page.
    """

    text: str


@checks_types
def bulletin(
    event: Event,
    stations: Stations,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    *,
    settings: Settings | None = None,
) -> BulletinResult:
    """Describe an event on one page of plain text: its origin, magnitudes, mechanism, picks and amplitudes.

    Args:
        event: The event. The page says if it is rejected, or if any of its results is out of date.
        stations: The station metadata, which give the distances and residuals.
        waveforms: The waveforms. If they are given, the page includes a record section drawn in text.
        model: The velocity model for the residuals, or its name or file. By default, the event's model (see `Dataset`).
        settings: The settings, which give the constants of station magnitudes. By default, your settings file is read.

    Returns:
        The page, as `text`.

    Raises:
        InputError: If the event's records are too large to load.
        EngineError: If the model cannot be read.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> page = phaselens.bulletin(data.catalog[0], data.stations).text
        >>> print(page.splitlines()[3])
        Magnitude  ML 1.4, from the input file
    """
    context = EventContext(event, stations, waveforms, model, settings)
    # The notes on the samples are left out, as the record section is only a sketch.
    notes = notes_on_result(EventContext(event, stations, None, model, context.settings))
    return BulletinResult(event, title(context), notes, text_page(context))


def text_page(
    context: EventContext, band: Filter | Literal["auto"] | None = "auto", hidden: Collection[str] = ()
) -> str:
    """Return an event's page. Its record section is filtered by `band`, and leaves out the `hidden` stations."""
    band = context.default_filter if isinstance(band, str) else band
    readings = [PICK_HEADING, *pick_lines(context)]
    parts = [title(context)], heading_lines(context), readings, _section_lines(context, band, hidden)
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def title(context: EventContext) -> str:
    """Return an event's time, preferred magnitude and region, marked if the event is rejected."""
    text, event, origin = context.title, context.event, context.origin
    if origin:
        text = format_title(origin.time_ns, context.magnitude, regions.event_display_name(event.region, origin))
    return f"REJECTED  {text}" if event.is_rejected else text


def heading_lines(context: EventContext) -> list[str]:
    """Return the lines on the origin, the magnitudes, the event type, the mechanism and the review."""
    event = context.event
    lines = [*_labelled("Origin", _origin_lines(context)), *_labelled("Magnitude", _magnitude_lines(context))]
    if event.type and not event.is_rejected:
        lines += _labelled("Type", [_printable(type_text(event.type, event.type_certainty))])
    lines += _labelled("Mechanism", _mechanism_lines(event))
    lines += [f"OUT OF DATE  The {result.kind}: {result.reason}." for result in context.out_of_date]
    notes = " ".join(event.review.notes.split()) if event.review else ""
    basis = "relative to neighbouring events" if are_relative(context) else f"in {context.model.name}"
    return lines + _labelled("Review", [f"{event.status}; residuals {basis}. {notes}".rstrip()])


def _labelled(label: str, lines: list[str]) -> list[str]:
    return [f"{'' if number else label:{_LABEL_COLUMNS}}{line}" for number, line in enumerate(lines)]


def _origin_lines(context: EventContext) -> list[str]:
    """Return the hypocentre, its quality and its flags, a line each."""
    origin, exported = context.event.origin, ExportEvent(context.event)
    if origin is None:
        return ["none"]
    ellipse = origin.quality.ellipse if origin.quality and not origin.imported else None
    decimals, texts = max(4, degree_decimals(ellipse.minor_km if ellipse else None)), []
    depth = "depth unknown" if origin.depth_km is None else f"{format_lengths(origin.depth_km)} deep"
    epicentre = f"{origin.latitude:.{decimals}f}°  {origin.longitude:.{decimals}f}°"
    if origin.is_relative and origin.imported:
        texts = ["Relocated by double difference."]
    elif ellipse or origin.is_relative:
        depth = depth_text(origin) + (", by double difference" if origin.is_relative else "")
        sentences = [sentence for sentence in describe(origin)[1:] if not sentence.startswith("Moved ")]
        texts = [" ".join(sentences[:2]), *sentences[2:]]
    elif exported.origin and results.has_fixed_depth(exported.origin):
        texts = ["Depth fixed."]
    texts += [
        text for kind, text in results.flags_of(exported) if kind == results.ORIGIN_FLAG_PREFIX and text not in texts
    ]
    wrapped = (line for text in texts for line in textwrap.wrap(_printable(text), _PAGE_COLUMNS))
    return [f"{format_iso(origin.time_ns)[:22]}Z  {epicentre}  {depth}", *wrapped]


def _magnitude_lines(context: EventContext) -> list[str]:
    """Return a line for the preferred magnitude, and then for each other type that was measured in Phaselens."""
    preferred, lines = context.event.magnitude, []
    if preferred and preferred.imported:
        lines.append(f"{_printable(preferred.type)} {preferred.value:.1f}, from the input file".lstrip())
    elif preferred and preferred.is_fitted:
        lines.append(f"Mw {preferred.value:.2f}, from the moment tensor.")
    for magnitude in sorted(latest_magnitudes(context).values(), key=lambda magnitude: magnitude != preferred):
        error = f" ± {magnitude.uncertainty:.2f}" if magnitude.station_count > 1 else ""
        stations = count_noun(magnitude.station_count, "station")
        lines.append(f"{magnitude.type} {magnitude.value:.2f}{error} from {stations} ({magnitude.calibration}).")
        if magnitude.type == "Mw":
            errors = magnitude.uncertainty or 0.0, magnitude.corner_hz, magnitude.corner_error_hz
            lines += textwrap.wrap(format_source(magnitude.value, *errors), _PAGE_COLUMNS - _LABEL_COLUMNS)
    return lines or ["none"]


def _mechanism_lines(event: Event) -> list[str]:
    if event.mechanism is None:
        return []
    values, fit = event.mechanism.values, event.mechanism.fit
    names = "strike/dip/rake" if len(values) == 3 else "Mrr, Mtt, Mpp, Mrt, Mrp, Mtp"
    unit = " in N m" if fit and fit.has_moment else ""
    description = f"{fit_report.summary(values, fit)} {fit_report.warnings_text(fit)}" if fit else ""
    return [f"{format_mechanism(values)} ({names}{unit})", *textwrap.wrap(description, _PAGE_COLUMNS - _LABEL_COLUMNS)]


def pick_lines(context: EventContext) -> list[str]:
    """Return a line for each pick and each amplitude that counts, by distance, and those with no coordinates last."""
    readings: list[tuple[Pick | Amplitude, str]] = []
    readings += [(pick, _pick_columns(context, pick)) for pick in context.event.picks if not pick.is_amplitude]
    readings += [(amplitude, _amplitude_columns(amplitude, value)) for amplitude, value in _station_magnitudes(context)]
    rows = []
    for reading, columns in readings:
        path, distance, azimuth = context.distance_azimuth(context.station_id_of(reading)), "", ""
        if path:
            in_km = format_lengths(path.distance_km).replace(" ", "")
            distance = in_km if path.distance_km < 1000 else f"{path.distance_deg:.1f}°"
            azimuth = f"{path.azimuth_deg:.0f}"
        line = f"{_printable(reading.channel.station_id.strip('.')):9.9} {distance:>7} {azimuth:>4} {columns}".rstrip()
        rows.append((path.distance_km if path else math.inf, reading.channel.station, reading.time_ns, line))
    return [row[-1] for row in sorted(rows)]


def _pick_columns(context: EventContext, pick: Pick) -> str:
    residual_s = reported_residual_s(context, pick)
    residual = "" if residual_s is None else f"{residual_s:+z.2f}"
    onset = _printable((pick.onset or "")[:1].replace("q", "?"))
    polarity = {"positive": "up", "negative": "down"}.get(pick.polarity or "", "")
    states = {"off": not pick.enabled, "unused": pick.id in left_out_reasons(context), "auto": pick.is_unreviewed}
    state = next((name for name, applies in states.items() if applies), "")
    notes = " ".join(filter(None, (onset, polarity, state)))
    return f"{_printable(pick.phase):8.8} {format_time_of_day(pick.time_ns, 2)} {residual:>5} {notes}"


def _amplitude_columns(amplitude: Amplitude, magnitude: float | None) -> str:
    iaspei_name, unit, _ = AMPLITUDE_TYPES[amplitude.kind]
    size = f"{amplitude.value:.0f} s" if unit == "s" else format_amplitude(amplitude.value, unit)
    period = f" {amplitude.period_s:.3g} s" if amplitude.period_s else ""
    value = "" if magnitude is None else f"  {amplitude.kind} {magnitude:z.1f}"
    component = _printable(amplitude.channel.component)
    return f"{iaspei_name:8} {format_time_of_day(amplitude.time_ns, 2)} {component:1.1} {size}{period}{value}"


def _station_magnitudes(context: EventContext) -> list[tuple[Amplitude, float | None]]:
    """Return each amplitude with the magnitude that the event has for it, or else with the one that it gives now."""
    stations = [station for kind in MAGNITUDE_TYPES for station in station_values(context, kind)]
    magnitudes = {amplitude.id: value for station in stations for amplitude, value in station.readings}
    stated = results.station_magnitudes_of(ExportEvent(context.event).as_quakeml)
    magnitudes |= {station.amplitude_id: station.value for station in reversed(stated)}
    amplitudes = {a.id: a for a in (*context.items_of_type(Amplitude), *(a for s in stations for a in s.amplitudes))}
    return [(a, magnitudes.get(a.id)) for a in amplitudes.values() if not a.rejected and a.kind in MAGNITUDE_TYPES]


def _section_lines(context: EventContext, band: Filter | None, hidden: Collection[str]) -> list[str]:
    """Return a record section in characters: each vertical's envelope as shades, with its picks' first letters."""
    station_ids = [station_id for station_id in context.stations_by_distance if station_id not in hidden]
    if not station_ids:
        return []
    starts_ns, ends_ns = zip(*map(context.default_window_ns, station_ids), strict=True)
    edges_ns = np.linspace(min(starts_ns), max(ends_ns), _SECTION_COLUMNS + 1).astype(int).tolist()
    lines = [f"Record section, {band.label if band else 'no filter'}"]
    for station_id in station_ids:
        trace = process_trace(context.sensor(station_id), context.components(station_id).components[0], band)
        peaks = np.array([trace.peak(start_ns, end_ns) or 0.0 for start_ns, end_ns in pairwise(edges_ns)])
        characters = [_SHADES[int(share * (len(_SHADES) - 0.01))] for share in peaks / (peaks.max() or 1)]
        for pick in context.picks_by_station.get(station_id, []):
            if pick.enabled and not pick.is_amplitude and edges_ns[0] <= pick.time_ns < edges_ns[-1]:
                characters[int(np.searchsorted(edges_ns, pick.time_ns, side="right")) - 1] = pick.phase[:1] or "?"
        lines.append(f"{context.stations[station_id].label:9.9} |{''.join(characters)}|")
    start, end = (f"{(time_ns - context.reference_ns) / NS_PER_S:.1f} s" for time_ns in (edges_ns[0], edges_ns[-1]))
    return [*lines, f"{'':10}{start}{end:>{_SECTION_COLUMNS + 2 - len(start)}}"]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
