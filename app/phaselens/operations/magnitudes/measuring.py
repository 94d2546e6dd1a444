"""Reading amplitudes off the records, each in its scale's window, unless that is clipped, broken or noisy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.errors import PreconditionError
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, Amplitude
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds, to_microsecond
from phaselens.io.read_result import Span
from phaselens.operations.magnitudes.scales import PERIODS_S, scale_of
from phaselens.operations.magnitudes.sensors import lanes_to_measure, outside_passband, sensors_for
from phaselens.operations.magnitudes.values import station_values
from phaselens.operations.magnitudes.windows import Window, before_unlisted_earthquake, window_for
from phaselens.processing.lanes import Lane
from phaselens.processing.predictions import separation_of
from phaselens.processing.processing import Trace, process
from phaselens.processing.quality import SPOILS_AMPLITUDES, SPOILS_ONSETS, checked, defect_in
from phaselens.session.review import Review
from phaselens_engine.signal import INSTRUMENTS, WOOD_ANDERSON_GAIN, swings

_LEAST_SNR = 2.0
_NOISE_S = {"ML": 8, "Mc": 10, "mb": 40, "mb_Lg": 20, "mB_BB": 60, "Ms_20": 250, "Ms_BB": 250}


@dataclass(frozen=True, slots=True)
class Job:
    """All that measuring one station needs, so that the work can leave the review's thread."""

    kind: str
    lanes: dict[Sensor, list[Lane]]
    """The components of each sensor that could serve, the preferred sensor first."""
    window: Window


def jobs(review: Review, kinds: Sequence[str] = ("ML",)) -> list[Job]:
    """Return a job wherever no one has read or rejected an amplitude.

    Imported readings stand for ML and Mc, if they are automatic, and if their analyst has left them out.
    """
    if review.origin is None:
        raise PreconditionError("A magnitude needs an origin; L locates one from the picks.")
    by_hand = {
        (a.kind, a.channel)
        for a in review.all_of(Amplitude)
        if not a.automatic or (a.rejected and not a.rejection_reason)
    }
    found = []
    for kind in kinds:
        scale = scale_of(review, kind)
        for station in station_values(review, kind=kind):
            key, imported = station.key, [a for a in station.amplitudes if a.id not in review.items]
            stands = imported and (kind in ("ML", "Mc") or all(a.automatic or a.rejected for a in imported))
            if station.distance_km is None or stands or key not in review.stations:
                continue
            place = review.network.places[key]
            if scale.why_not(separation_of(review.origin, place), scale.source_depth_km(review.origin, place)):
                continue
            lanes = {sensor: lanes_to_measure(sensor, scale) for sensor in sensors_for(review, key, scale)}
            # A sensor that the analyst has read or rejected is the station's.
            read = [sensor for sensor, own in lanes.items() if any((kind, lane.channel) in by_hand for lane in own)]
            lanes = {s: [lane for lane in lanes[s] if (kind, lane.channel) not in by_hand] for s in read[:1] or lanes}
            if any(lanes.values()):
                found.append(Job(kind, lanes, window_for(review, key, kind)))
    return found


def measure(wanted: Sequence[Job], progress: Progress = no_progress) -> list[Amplitude]:
    """Return a reading for each component, from the first of a station's sensors that gives a sound one.

    A reading that cannot be trusted is rejected, and says why.
    """
    found: list[Amplitude] = []
    for done, job in enumerate(wanted):
        tried = []
        for sensor, lanes in job.lanes.items():
            progress(done, len(wanted), f"Measuring {job.kind} at {lanes[0].channel.station}")
            tried.append([_reading(job.kind, sensor, lane, job.window) for lane in lanes])
            if not all(reading.rejected for reading in tried[-1]):
                break
        found += tried[0 if all(reading.rejected for reading in tried[-1]) else -1]
    return found


def _reading(kind: str, sensor: Sensor, lane: Lane, window: Window) -> Amplitude:
    reading, flaw = (_coda if kind == "Mc" else _amplitude)(kind, sensor, lane, window)
    span_ns = window.span_ns
    if kind == "Mc":
        span_ns = (window.p_ns, reading.time_ns) if reading else window.needed_ns
    flaw = _flaw_of_the_record(kind, sensor, lane, span_ns, window.needed_ns) or window.flaw or flaw
    blank = Amplitude(new_id("amplitude"), lane.channel, to_microsecond(window.span_ns[0]), 0.0, None, kind=kind)
    return replace(reading or blank, rejected=bool(flaw), rejection_reason=flaw)


def _flaw_of_the_record(kind: str, sensor: Sensor, lane: Lane, span_ns: Span, needed_ns: Span) -> str:
    for channel in (checked(channel) for channel, _ in lane.parts):
        parts = channel.segments
        if not parts:
            return "dead"
        if parts[0].start_ns > needed_ns[0] or parts[-1].end_ns < needed_ns[1]:
            return "the record does not cover the window"
        inside = [part for part in parts if part.start_ns < span_ns[1] and span_ns[0] < part.end_ns]
        if len(inside) != 1 or inside[0].start_ns > needed_ns[0] or inside[0].end_ns < needed_ns[1]:
            return "a gap in the window"
    # A clipped record still shows when its coda ends.
    return defect_in(sensor, span_ns, SPOILS_ONSETS if kind == "Mc" else SPOILS_AMPLITUDES) or ""


def _amplitude(kind: str, sensor: Sensor, lane: Lane, window: Window) -> tuple[Amplitude | None, str]:
    trace, periods_s = process(sensor, lane, None, AMPLITUDE_TYPES[kind][2]), PERIODS_S.get(kind)
    span_ns = before_unlisted_earthquake(trace, window) if kind == "ML" else window.span_ns
    reading = swing_in(trace, span_ns, kind, periods_s, rank=3 if kind == "mb_Lg" else 1)
    if deaf := outside_passband(sensor, lane, kind):
        return None, deaf
    if reading is None:
        return None, "no swing of {:g}-{:g} s".format(*periods_s) if periods_s else "no swing"
    before_ns = window.p_ns - (1 if kind == "ML" else 5) * NS
    noise = swing_in(trace, (before_ns - _NOISE_S[kind] * NS, before_ns), kind, periods_s)
    return reading, "noisy" * (noise is not None and _on_the_trace(reading) < _LEAST_SNR * _on_the_trace(noise))


def _on_the_trace(reading: Amplitude) -> float:
    return abs(reading.extremes[1] - reading.extremes[3]) if reading.extremes else 0.0


def swing_in(
    trace: Trace, span_ns: Span, kind: str, periods_s: tuple[float, float] | None = None, rank: int = 1
) -> Amplitude | None:
    """The largest, or the `rank`th largest, of those that cross zero in the span."""
    found: list[tuple[float, Segment, float, list[float], list[float]]] = []
    for segment in trace.segments:
        part = segment.between(span_ns[0] - 120 * NS, span_ns[1] + 120 * NS)
        each, (low_s, high_s) = swings(part.samples, part.rate_hz), periods_s or (0, math.inf)
        from_s, to_s = ((time_ns - part.start_ns) / NS for time_ns in span_ns)
        is_in = (
            (each.crossing_s >= from_s)
            & (each.crossing_s <= to_s)
            & (each.period_s >= low_s)
            & (each.period_s <= high_s)
        )
        sizes = each.amplitude * is_in
        for at in (at for at in np.argsort(-sizes)[:rank].tolist() if sizes[at]):
            found.append(
                (
                    float(sizes[at]),
                    part,
                    float(each.crossing_s[at]),
                    each.ends_s[:, at].tolist(),
                    each.ends[:, at].tolist(),
                )
            )
    if len(found) < rank:
        return None
    size, part, crossing_s, ends_s, ends = sorted(found, key=lambda one: -one[0])[rank - 1]
    period_s, instrument = 2 * (ends_s[1] - ends_s[0]), AMPLITUDE_TYPES[kind][2]
    gain = abs(INSTRUMENTS[instrument].response(np.array([1 / period_s]))[0]) if instrument.startswith("WWSSN") else 1.0
    time_ns, first_ns, last_ns = (to_microsecond(part.start_ns + from_seconds(s)) for s in (crossing_s, *ends_s))
    metres = size / (WOOD_ANDERSON_GAIN if kind == "ML" else float(gain))
    return Amplitude(
        new_id("amplitude"),
        trace.lane.channel,
        time_ns,
        metres,
        round(period_s, 4),
        kind=kind,
        extremes=(first_ns, ends[0], last_ns, ends[1]),
    )


def _coda(kind: str, sensor: Sensor, lane: Lane, window: Window) -> tuple[Amplitude | None, str]:
    """It ends where the level of two seconds, from 1 to 10 Hz, is first back within twice that before P."""
    p_ns, segment = window.p_ns, process(sensor, lane, Filter(1.0, 10.0)).segment_near(window.p_ns)
    noise = segment.between(p_ns - (1 + _NOISE_S[kind]) * NS, p_ns - NS).samples if segment else None
    if segment is None or noise is None or len(noise) < 2 * segment.rate_hz:
        return None, "no record before P"
    after, width = segment.between(window.needed_ns[0], window.span_ns[1]), round(2 * segment.rate_hz)
    sums = np.cumsum(np.square(after.samples, dtype=float))
    levels = np.sqrt((sums[width:] - sums[:-width]) / width) / (
        float(np.sqrt(np.mean(np.square(noise, dtype=float)))) or 1e-30
    )
    if not len(levels) or levels[: 3 * width].max() < 1.5 * _LEAST_SNR:
        return None, "noisy"
    top = int(levels[: 3 * width].argmax())
    if not len(ends := np.flatnonzero(levels[top:] < _LEAST_SNR)):
        return None, f"the coda outlasts {'the record' if segment.end_ns < window.span_ns[1] else 'its window'}"
    return coda_reading(lane, p_ns, after.time_of(top + int(ends[0]) + width // 2)), ""


def coda_reading(lane: Lane, p_ns: int, end_ns: int) -> Amplitude:
    return Amplitude(
        new_id("amplitude"), lane.channel, to_microsecond(end_ns), round((end_ns - p_ns) / NS, 3), None, kind="Mc"
    )
