"""What the analyst should know about what is on screen, in words."""

import math
from collections.abc import Sequence

from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note, length_text, report_lines
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS, clock
from phaselens.processing.predicted import Predicted
from phaselens.processing.processing import has_gains, has_responses, lack_of_response, response_notes
from phaselens.processing.quality import defects_of
from phaselens.session.review import Review
from phaselens_engine.amplitudes import moment_magnitude
from phaselens_engine.source import delays_at, distance_km_of, options_of

_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: ""}


def what_predictions_need(review: Review) -> str:
    """Empty if the event has all that it takes."""
    needs = []
    if review.origin is None and review.entry.epicentre:
        needs += [] if review.predictions else ["an origin time, which the first pick gives"]
    elif review.origin is None and review.entry.is_continuous and review.stations:
        return "Continuous records. Ctrl+Shift+D detects earthquakes, PgDown turns the page, and Ins starts an event."
    elif review.origin is None:
        needs.append("an origin (pick, or Ctrl+A, then L; add a QuakeML file; or Event ▸ Type an origin)")
    if review.stations and not any(station.place for station in review.stations.values()):
        needs.append("station coordinates (add a StationXML file to the folder)")
    return f"Picking works, but predictions need {' and '.join(needs)}." if needs else ""


def warnings(review: Review) -> list[str]:
    """About the selected station."""
    station_id = review.view.station
    sensor, found = (
        review.sensor(station_id),
        [f"suspect: {fault}"] if (fault := fault_text(review, station_id)) else [],
    )
    if review.origin and review.stations[station_id].place is None:
        found.append("no coordinates, so no predictions")
    if refusal := review.lanes(station_id).refusal:
        found.append(refusal)
    if review.filter and not review.filter.at_rate(sensor.rate_hz):
        found.append(f"not filtered: only {sensor.rate_hz:g} samples a second")
    if review.view.instrument and not has_responses(sensor):
        found.append(f"{lack_of_response(sensor)}, so shown as recorded")
    if (review.view.instrument or review.view.waveforms) and response_notes(sensor):
        found.append("doubtful response: see the Report")
    found += defects_of(sensor)
    if review.overlay and review.view.envelopes and len(sensor.channels) > 1 and not has_gains(sensor):
        found.append("gains unknown, taken as equal")
    return found


def station_facts(review: Review) -> list[str]:
    """The selected station's corrections; and with no origin, how far its picks put the source."""
    key, model = review.view.station, review.model
    p_s, s_s = delays_at(model, [key])[:, 0] if options_of(model).delays_s else (0, 0)
    facts = [f"corrections P {p_s:+z.2f} s, S {s_s:+z.2f} s".replace("-", "−")] * bool(p_s or s_s)
    if review.origin is None and not review.entry.is_continuous:
        facts += review.memo("S-P", (key, review.revision, model), lambda: s_minus_p_texts(review, review.picks))
    return facts


def s_minus_p_texts(review: Review, picks: Sequence[Pick]) -> list[str]:
    """For the picks of one station; none unless it has both waves."""
    times_ns = {wave: [p.time_ns for p in picks if p.enabled and direct_wave(p.phase) == wave] for wave in "PS"}
    apart_s = (min(times_ns["S"]) - min(times_ns["P"])) / NS if all(times_ns.values()) else 0
    km = distance_km_of(review.model, apart_s) if apart_s > 0 else None
    if km is None:
        return []
    how_far = length_text(km, km_decimals=int(km < 10)) if km < 1000 else f"{km / review.model.km_per_deg:.0f}°"
    return [f"S−P {apart_s:.2f} s: {how_far} if shallow"]


def fault_text(review: Review, station_id: str) -> str:
    return ", ".join(fault.brief for fault in review.waveforms.faults.get(station_id, ()) if fault.brief)


def source_text(review: Review) -> str:
    synthesis = review.waveforms.synthesis
    if synthesis is None:
        return ""
    where = "the centroid" if synthesis.is_at_centroid else "the origin, as no centroid is known"
    moment_nm = synthesis.source.moment_nm
    size = f"Mw {moment_magnitude(moment_nm):.1f}" if moment_nm else "of unknown moment"
    depth_km, duration_s = synthesis.predictions.depth_km, synthesis.duration_s
    return f"Waveforms from {where}: {size}, {depth_km:.0f} km deep, lasting {duration_s:.2g} s. Shift+V slides one."


def waveform_legend(waveform: Predicted | None) -> list[str]:
    """From the fullest wording to the shortest."""
    if waveform is None:
        return ["no waveform is predicted here", "no waveform"]
    size = "absolute size" if waveform.is_absolute else "size fitted"
    why = "where" if waveform.trust.until_s else "because"
    faded = [f"Predicted waveform, {size}; faint {why} {waveform.trust.reason}"] * bool(waveform.trust.reason)
    return [*faded, f"Predicted waveform, {size}", size]


def match_text(waveform: Predicted, lane: int) -> str:
    if not waveform.wanted.traces[lane].lane.direction:
        return "direction unknown, so no waveform"
    if not (found := waveform.matches[lane]):
        return ""
    wave, match = found
    size = f", recorded {match.size:#.2g} × predicted".replace(". ", " ") * waveform.is_absolute
    return f"{wave} fits {match.correlation:.2f} at {match.lag_s:+z.1f} s{size}".replace("-", "−")


def legend(review: Review) -> list[tuple[str, str]]:
    """Words to go before and after the three colours, from the fullest wording to the shortest."""
    anchored = review.overlay.anchored if review.overlay else {}
    if review.predictions and review.predictions.mechanism:
        how = f"anchored on {anchored['P'].phase}" if anchored else "fitted to this record"
        after = (f"with the mechanism: one scale, {how}", f"mechanism, one scale {how.split()[0]}", "one scale")
    elif anchored:
        how = ", ".join(f"{group} on {pick.phase}" for group, pick in anchored.items())
        after = (f"no mechanism: anchored {how}, any others fitted", f"anchored {how}", "anchored")
    else:
        after = (
            "no mechanism: each has its own scale, fitted to this record",
            "each scaled to this record",
            "three scales",
        )
    return [*zip(("Leaves the source as", "Leaves as", ""), after, strict=True), ("", "")]


def size_text(size: float, unit: str) -> str:
    if unit not in ("m", "m/s", "m/s**2") or size <= 0:
        return f"{size:,.0f} {unit}" if 100 <= size < 1e5 else f"{size:.2g} {unit}".replace("e+0", "e")
    power = min(max(3 * math.floor(math.log10(size) / 3), -12), 0)
    return f"{float(f'{size / 10**power:.3g}'):g} {_PREFIXES[power]}{unit.replace('**2', '²')}"


def skipped_summary(notes: list[Note]) -> str:
    names = list(dict.fromkeys(note.subject for note in notes if note.kind == "skipped" and note.subject))
    more = f" and {len(names) - 2} more" if len(names) > 2 else ""
    return f"Skipped all or part of {', '.join(names[:2])}{more}: see the Report panel." if names else ""


def changes_summary(notes: list[Note]) -> str:
    lines = report_lines([note for note in notes if note.kind == "changed"], most=2)
    return "\n".join([*lines[:3], *["The Report panel has more."] * (len(lines) > 3)])


def axis_caption(review: Review) -> str:
    return "s after origin" if review.origin else f"s after {clock(review.zero_ns, 0)}"
