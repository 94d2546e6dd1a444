"""One event on one page, in plain text."""

import textwrap
from itertools import pairwise

import numpy as np

from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES, Amplitude
from phaselens.core.events.mechanisms import mechanism_text
from phaselens.core.events.picks import Pick
from phaselens.core.notes import counted, degree_decimals, length_text
from phaselens.core.times import NS, clock, iso
from phaselens.io.exports import results
from phaselens.io.quakeml import documents
from phaselens.operations import location_report
from phaselens.operations.magnitudes.scales import latest
from phaselens.operations.magnitudes.values import station_values
from phaselens.operations.waveforms import fit_report
from phaselens.session import remarks, residuals, section
from phaselens.session.exporting import is_rejected, subject_of
from phaselens.session.queue.event_queue import listing_of
from phaselens.session.review import Review

PICK_HEADING = "Station     Dist.  Az. Phase    Time         Res. Notes, or size"
_SHADES = " .:-=+*#"
_SECTION_COLUMNS = 64
_PAGE_COLUMNS = 96


def title(review: Review) -> str:
    """With the magnitude that counts now; the window's has the input's."""
    return "REJECTED  " * is_rejected(review) + (listing_of(review).title if review.origin else review.title)


def heading_lines(review: Review) -> list[str]:
    lines = [f"{'' if at else 'Origin':11}{text}" for at, text in enumerate(_origin_texts(review))]
    lines += [f"{'' if at else 'Magnitude':11}{text}" for at, text in enumerate(_magnitude_texts(review))]
    if review.mechanism:
        parts = "strike/dip/rake" if len(review.mechanism) == 3 else "Mrr, Mtt, Mpp, Mrt, Mrp, Mtp"
        fit = review.results.waveform_fit
        parts += " in N m" * bool(fit and fit.has_moment)
        lines.append(f"Mechanism  {mechanism_text(review.mechanism)} ({parts})")
    if review.mechanism and (fit := review.results.waveform_fit):
        said = f"{fit_report.summary(review.mechanism, fit)} {fit_report.doubts_text(fit)}"
        lines += textwrap.wrap(said, 96, initial_indent=" " * 11, subsequent_indent=" " * 11)
    lines += [f"OUT OF DATE  The {result.kind}: {result.reason}." for result in review.out_of_date]
    verdict = review.verdict
    return [
        *lines,
        f"Review     {verdict.status}; residuals in {review.model.name}. {' '.join(verdict.notes.split())}".rstrip(),
    ]


def _origin_texts(review: Review) -> list[str]:
    """Return the hypocentre, its quality and its flags, a line each."""
    origin, quality = review.origin, review.solution.quality if review.solution else None
    if origin is None:
        return ["none"]
    decimals = max(4, degree_decimals(quality.ellipse.minor_km if quality and quality.ellipse else None))
    depth = "depth unknown" if origin.depth_km is None else f"{length_text(origin.depth_km)} deep"
    epicentre = f"{origin.latitude:.{decimals}f}°  {origin.longitude:.{decimals}f}°"
    texts, subject = list[str](), subject_of(review)
    if review.solution and quality and quality.ellipse:
        error = "fixed" if quality.ellipse.depth_km is None else f"± {length_text(quality.ellipse.depth_km)}"
        sentences = [s for s in location_report.describe(review.solution)[1:] if not s.startswith("Moved ")]
        texts = [" ".join([f"Depth {error}.", *sentences[:2]]), *sentences[2:]]
    elif subject.origin_element and subject.origin_element.depth_type == "operator assigned":
        texts = ["Depth fixed."]
    texts += [text for kind, text in results.flags_of(subject) if kind == results.ORIGIN_NOTE and text not in texts]
    wrapped = (part for text in texts for part in textwrap.wrap(_printable(text), _PAGE_COLUMNS))
    return [f"{iso(origin.time_ns)[:22]}Z  {epicentre}  {depth}", *wrapped]


def _magnitude_texts(review: Review) -> list[str]:
    """The preferred one first."""
    made, preferred = latest(review).values(), review.items.get(review.results.preferred.magnitude_id)
    texts = [] if preferred or review.magnitude is None else [_filed_magnitude_text(review)]
    for one in sorted(made, key=lambda magnitude: magnitude is not preferred):
        spread, count = f" ± {one.uncertainty:.2f}" * (one.station_count > 1), counted(one.station_count, "station")
        texts.append(f"{one.kind} {one.value:.2f}{spread} from {count} ({one.calibration}).")
    return texts or ["none"]


def _filed_magnitude_text(review: Review) -> str:
    stated = [magnitude for magnitude in review.store.contents.base.magnitudes if magnitude.mag is not None]
    filed = documents.preferred(stated, review.results.preferred.magnitude_id)
    kind = _printable(filed.magnitude_type or "") if filed and filed.mag == review.magnitude else ""
    return f"{kind} {review.magnitude:.1f}, as it came with the event".lstrip()


def _station_columns(review: Review, reading: Pick | Amplitude) -> str:
    """Its code, distance and azimuth."""
    way, distance, azimuth = review.distance_azimuth(review.place_key(reading)), "", ""
    if way:
        distance = (
            length_text(way.distance_km).replace(" ", "") if way.distance_km < 1000 else f"{way.distance_deg:.1f}°"
        )
        azimuth = f"{way.azimuth_deg:.0f}"
    return f"{_printable(reading.channel.station_id.strip('.')):9.9} {distance:>7} {azimuth:>4}"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def pick_lines(review: Review) -> list[str]:
    """By distance, and those with no coordinates last."""
    rows = []
    for pick in (pick for pick in review.all_of(Pick) if not pick.is_amplitude):
        way, residual_s = review.distance_azimuth(review.place_key(pick)), review.residual_s(pick)
        notes = (
            (pick.onset or "")[:1].replace("q", "?"),
            {"positive": "up", "negative": "down"}.get(pick.polarity or "", ""),
            "off"
            if not pick.enabled
            else "unused"
            if pick.id in residuals.left_out(review)
            else "auto" * pick.unchecked,
        )
        text = (
            f"{_station_columns(review, pick)} {_printable(pick.phase):8.8} "
            f"{clock(pick.time_ns, 2)} {'' if residual_s is None else f'{residual_s:+z.2f}':>5} "
        )
        rows.append(
            (
                way.distance_km if way else np.inf,
                pick.channel.station,
                pick.time_ns,
                text + " ".join(filter(None, notes)),
            )
        )
    rows += _reading_rows(review)
    return ["".join(filter(str.isprintable, row[-1])).rstrip() for row in sorted(rows)]


def _reading_rows(review: Review) -> list[tuple[float, str, int, str]]:
    """Return the amplitudes that count, under their IASPEI names, each with its station magnitude."""
    rows = []
    for reading, magnitude in _station_magnitudes(review):
        (name, unit, _), way = AMPLITUDE_TYPES[reading.kind], review.distance_azimuth(review.place_key(reading))
        size = f"{reading.value:.0f} s" if unit == "s" else remarks.size_text(reading.value, unit)
        period = f" {reading.period_s:.3g} s" if reading.period_s else ""
        start = f"{_station_columns(review, reading)} {name:8} {clock(reading.time_ns, 2)}"
        text = f"{start} {_printable(reading.channel.component):1.1} {size}{period}"
        text += "" if magnitude is None else f"  {reading.kind} {magnitude:z.1f}"
        rows.append((way.distance_km if way else np.inf, reading.channel.station, reading.time_ns, text))
    return rows


def _station_magnitudes(review: Review) -> list[tuple[Amplitude, float | None]]:
    """Return each amplitude with the magnitude that the event has for it, or else with the one that it gives now."""
    elements = results.station_magnitudes_of(subject_of(review).event)
    stated = {str(element.amplitude_id): float(element.mag) for element in reversed(elements)}
    stations = [station for kind in MAGNITUDE_TYPES for station in station_values(review, kind=kind)]
    computed = {amplitude.id: value for station in stations for amplitude, value in station.data}
    amplitudes = {a.id: a for a in (*review.all_of(Amplitude), *(a for s in stations for a in s.amplitudes))}
    return [
        (amplitude, stated.get(key, computed.get(key)))
        for key, amplitude in amplitudes.items()
        if not amplitude.rejected and amplitude.kind in MAGNITUDE_TYPES
    ]


def section_lines(review: Review) -> list[str]:
    """Each station's vertical as shades of print, with its picks' first letters."""
    order = section.station_order(review, "distance")
    if not order:
        return []
    windows = [review.home_window_ns(key) for key in order]
    edges = (
        np.linspace(min(w[0] for w in windows), max(w[1] for w in windows), _SECTION_COLUMNS + 1).astype(int).tolist()
    )
    lines = []
    for key in order:
        trace = review.trace(key, 0)
        peaks = np.array([(trace and trace.peak(a, b)) or 0.0 for a, b in pairwise(edges)])
        marks = [_SHADES[int(share * (len(_SHADES) - 0.01))] for share in peaks / (peaks.max() or 1)]
        for pick in review.picks_by_station.get(key, []):
            if pick.enabled and not pick.is_amplitude and edges[0] <= pick.time_ns < edges[-1]:
                marks[int(np.searchsorted(edges, pick.time_ns, side="right")) - 1] = pick.phase[:1] or "?"
        lines.append(f"{review.stations[key].label:9.9} |{''.join(marks)}|")
    start, end = (f"{(time_ns - review.zero_ns) / NS:.1f} s" for time_ns in (edges[0], edges[-1]))
    return [
        f"Record section, {review.filter.label if review.filter else 'no filter'}",
        *lines,
        f"{'':10}{start}{end:>{_SECTION_COLUMNS + 2 - len(start)}}",
    ]


def text_page(review: Review) -> str:
    parts = ([title(review)], heading_lines(review), [PICK_HEADING, *pick_lines(review)], section_lines(review))
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"
