"""Reading amplitudes off the records, each in its scale's window, unless that is clipped, broken or noisy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.analysis.sizing.scales import PERIODS_S, scale_of
from phaselens.analysis.sizing.values import lanes_of, obstacle, sensor_for, station_values
from phaselens.data.findings import Span
from phaselens.records.channels import Segment
from phaselens.records.errors import CannotError
from phaselens.records.filters import Filter
from phaselens.records.items import READINGS, Amplitude
from phaselens.records.phases import direct_wave
from phaselens.records.picks import new_id
from phaselens.records.progress import Progress, no_progress
from phaselens.records.stations import Sensor
from phaselens.records.times import NS, from_seconds, to_microsecond
from phaselens.review.review import Review
from phaselens.traces.lanes import Lane, lanes_for
from phaselens.traces.predictions import separation_of
from phaselens.traces.processing import Trace, process
from phaselens.traces.runs import cut_to, moving_parts
from phaselens_engine.signal import INSTRUMENTS, WOOD_ANDERSON_GAIN, is_clipped, swings

SLOWEST_KM_S = 1.8
"""Across sediments, the largest swing for ML comes well after Lg."""
_LEAST_SNR = 2.0
_NOISE_S = {"ML": 8, "Mc": 10, "mb": 40, "mb_Lg": 20, "mB_BB": 60, "Ms_20": 250, "Ms_BB": 250}
_LONGEST_CODA_S = 900


@dataclass(frozen=True, slots=True)
class Job:
    """All that measuring one component needs, so that the work can leave the review's thread."""

    kind: str
    sensor: Sensor
    lane: Lane
    span_ns: Span
    needed_ns: Span
    """The part of that in which the largest swing usually is. The record must hold it whole."""
    p_ns: int


def onset_ns(review: Review, key: str) -> int:
    """Of P: its pick, or else its prediction."""
    picked = (p.time_ns for p in review.picks_by_station.get(key, []) if p.enabled and direct_wave(p.phase) == "P")
    return min(picked, default=None) or review.first_ns(key) or review.zero_ns


def _windows_ns(review: Review, key: str, kind: str) -> tuple[Span, Span]:
    assert review.origin is not None
    zero_ns, p_ns, km = (
        review.zero_ns,
        onset_ns(review, key),
        separation_of(review.origin, review.network.places[key]).distance_km,
    )
    ray_km = math.hypot(km, review.origin.depth_km or 0)
    if kind in ("mb", "mB_BB"):
        end_ns = max(
            (review.first_ns(key, "PP") or review.first_ns(key, "S") or p_ns + 120 * NS) - 3 * NS, p_ns + 15 * NS
        )
        return (p_ns - 3 * NS, end_ns), (
            p_ns,
            min(end_ns, max(review.first_ns(key, "sP") or 0, p_ns + 20 * NS) + 5 * NS),
        )
    if kind == "mb_Lg":
        span_ns = zero_ns + from_seconds(km / 3.6), zero_ns + from_seconds(max(km / 3.2, km / 3.6 + 5))
        return span_ns, span_ns
    if kind.startswith("Ms"):
        first_ns, early_ns, late_ns, last_ns = (zero_ns + from_seconds(km / speed) for speed in (4.3, 3.9, 3.1, 2.5))
        return (first_ns, last_ns + 30 * NS), (early_ns, late_ns)
    s_ns = max(review.first_ns(key, "S") or p_ns, p_ns)
    end_ns = p_ns + _LONGEST_CODA_S * NS if kind == "Mc" else zero_ns + from_seconds(10 + ray_km / SLOWEST_KM_S)
    return (p_ns - NS, end_ns), (s_ns, max(s_ns + NS, zero_ns + from_seconds(ray_km / 3.0)))


def jobs(review: Review, kinds: Sequence[str] = ("ML",)) -> list[Job]:
    """Wherever no one has read or rejected an amplitude. Imported ones stand for ML and Mc, or if automatic."""
    if review.origin is None:
        raise CannotError("A magnitude needs an origin; L locates one from the picks.")
    by_hand = {(a.kind, a.channel) for a in review.all_of(Amplitude) if not a.automatic or (a.rejected and not a.flaw)}
    found = []
    for kind in kinds:
        scale = scale_of(review, kind)
        for station in station_values(review, kind=kind):
            key, is_programs = station.key, all(amplitude.automatic for amplitude in station.amplitudes)
            stands = station.reason.startswith("imported") and (kind in ("ML", "Mc") or is_programs)
            if station.distance_km is None or stands or obstacle(review, key, scale):
                continue
            if not scale.why_not(separation_of(review.origin, review.network.places[key]), review.origin.depth_km or 0):
                lanes = (lane for lane in lanes_of(review, key, scale) if (kind, lane.channel) not in by_hand)
                sensor, windows_ns = sensor_for(review, key, kind), _windows_ns(review, key, kind)
                found += [Job(kind, sensor, lane, *windows_ns, onset_ns(review, key)) for lane in lanes]
    return found


def measure(wanted: Sequence[Job], progress: Progress = no_progress) -> list[Amplitude]:
    """One for each job. Where it cannot be trusted, it is rejected and says why."""
    found: list[Amplitude] = []
    for done, job in enumerate(wanted):
        progress(done, len(wanted), f"Measuring {job.kind} on {job.lane.channel}")
        reading, flaw = _coda(job) if job.kind == "Mc" else _amplitude(job)
        blank = Amplitude(
            new_id("amplitude"), job.lane.channel, to_microsecond(job.span_ns[0]), 0.0, None, kind=job.kind
        )
        flaw = _flaw_of_the_record(job, reading) or flaw
        found.append(replace(reading or blank, rejected=bool(flaw), flaw=flaw))
    return found


def _flaw_of_the_record(job: Job, reading: Amplitude | None) -> str:
    span_ns = (
        (job.p_ns, reading.time_ns)
        if reading and job.kind == "Mc"
        else job.span_ns
        if job.kind != "Mc"
        else job.needed_ns
    )
    for channel, _ in job.lane.parts:
        parts = [part for segment in channel.segments for part in moving_parts(segment)]
        if not parts:
            return "dead"
        if parts[0].start_ns > job.needed_ns[0] or parts[-1].end_ns < job.needed_ns[1]:
            return "the record does not cover the window"
        inside = [part for part in parts if part.start_ns < span_ns[1] and span_ns[0] < part.end_ns]
        for part in inside if job.kind != "Mc" else ():
            peak = np.abs(part.between(*span_ns).samples).max(initial=0)
            if peak >= 0.98 * np.abs(part.samples).max() and is_clipped(part.samples):
                return "clipped"
        if len(inside) != 1 or inside[0].start_ns > job.needed_ns[0] or inside[0].end_ns < job.needed_ns[1]:
            return "a gap in the window"
    return ""


def _amplitude(job: Job) -> tuple[Amplitude | None, str]:
    trace, periods_s = process(job.sensor, job.lane, None, READINGS[job.kind][2]), PERIODS_S.get(job.kind)
    reading = swing_in(trace, job.span_ns, job.kind, periods_s, rank=3 if job.kind == "mb_Lg" else 1)
    if reading is None:
        return None, "no swing of {:g}-{:g} s".format(*periods_s) if periods_s else "no swing"
    before_ns = job.p_ns - (1 if job.kind == "ML" else 5) * NS
    noise = swing_in(trace, (before_ns - _NOISE_S[job.kind] * NS, before_ns), job.kind, periods_s)
    return reading, "noisy" * (noise is not None and _on_the_trace(reading) < _LEAST_SNR * _on_the_trace(noise))


def _on_the_trace(reading: Amplitude) -> float:
    return abs(reading.swing[1] - reading.swing[3]) if reading.swing else 0.0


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
    period_s, instrument = 2 * (ends_s[1] - ends_s[0]), READINGS[kind][2]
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
        swing=(first_ns, ends[0], last_ns, ends[1]),
    )


def _coda(job: Job) -> tuple[Amplitude | None, str]:
    """It ends where the level of two seconds, from 1 to 10 Hz, is first back within twice that before P."""
    sensor = cut_to(job.sensor, (job.p_ns - 60 * NS, job.span_ns[1]))
    lanes = (
        [lane for lane in lanes_for(sensor, "ZNE", None, None).lanes if lane.channel == job.lane.channel]
        if sensor.channels
        else []
    )
    segment = process(sensor, lanes[0], Filter(1.0, 10.0)).segment_near(job.p_ns) if lanes else None
    noise = segment.between(job.p_ns - (1 + _NOISE_S["Mc"]) * NS, job.p_ns - NS).samples if segment else None
    if segment is None or noise is None or len(noise) < 2 * segment.rate_hz:
        return None, "no record before P"
    after, width = segment.between(job.needed_ns[0], job.span_ns[1]), round(2 * segment.rate_hz)
    sums = np.cumsum(np.square(after.samples, dtype=float))
    levels = np.sqrt((sums[width:] - sums[:-width]) / width) / (
        float(np.sqrt(np.mean(np.square(noise, dtype=float)))) or 1e-30
    )
    if not len(levels) or levels[: 3 * width].max() < 1.5 * _LEAST_SNR:
        return None, "noisy"
    top = int(levels[: 3 * width].argmax())
    if not len(ends := np.flatnonzero(levels[top:] < _LEAST_SNR)):
        return None, "the coda outlasts the record"
    return coda_reading(job.lane, job.p_ns, after.time_of(top + int(ends[0]) + width // 2)), ""


def coda_reading(lane: Lane, p_ns: int, end_ns: int) -> Amplitude:
    return Amplitude(
        new_id("amplitude"), lane.channel, to_microsecond(end_ns), round((end_ns - p_ns) / NS, 3), None, kind="Mc"
    )
