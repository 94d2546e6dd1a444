"""The predictions as they lie over one station's traces: a mark for each arrival, and the envelopes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.records.filters import Filter
from phaselens.records.picks import Pick
from phaselens.records.times import from_seconds
from phaselens.traces.lanes import lane_index
from phaselens.traces.predictions import GROUPS, Expected, same_family
from phaselens.traces.processing import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import Pulse, fit_scale, pulse, source_duration_s

_WORTH_A_LABEL = 0.4
_LARGE_ON_ITS_LANE = 0.6
_UNSIZED_STRENGTH = 0.3


@dataclass(frozen=True, slots=True)
class Band:
    """The frequencies on screen, which set the width of an arrival and how much of it is absorbed."""

    frequency_hz: float
    pulse: Pulse


@dataclass(frozen=True, slots=True)
class Mark:
    """The earliest ray of one branch."""

    phase: str
    time_ns: int
    row: int
    strength: float
    """From 0 to 1, against the station's largest arrival."""
    labels: tuple[tuple[int, int], ...]
    """The lanes on which it is named, each with the group that it mostly has there."""


@dataclass(frozen=True, slots=True, eq=False)
class Envelope:
    lane: int
    group: int
    time_s: FloatArray
    """After the origin time, and the same for all the envelopes of an overlay."""
    height: FloatArray
    """In the trace's unit."""


@dataclass(frozen=True, slots=True, eq=False)
class Overlay:
    expected: Expected
    sizes: FloatArray
    """Before scaling, shape (lane, group, ray)."""
    scales: tuple[float | None, ...]
    """For each group; None if none of its arrivals is in the record."""
    marks: tuple[Mark, ...]
    envelopes: tuple[Envelope, ...]
    anchored: dict[str, Pick]
    """The groups whose scale is set by one pick, not fitted."""


def band_of(shown: Filter | None, suited: Filter, rate_hz: float, magnitude: float | None) -> Band:
    """An unfiltered record is taken to be dominated by the band that suits its distance, widened up to 1 Hz."""
    band = shown if shown and shown.at_rate(rate_hz) else replace(suited, high_hz=max(suited.high_hz or 1, 1))
    high_hz = min(band.high_hz or 10 * (band.low_hz or 1), rate_hz / 2)
    low_hz = min(band.low_hz or high_hz / 10, high_hz / 1.05)
    shape = pulse(low_hz, high_hz, band.poles, source_duration_s(magnitude), causal=band.causal)
    return Band(float(np.sqrt(low_hz * high_hz)), shape)


def observed_peak(trace: Trace, arrival_ns: int, band: Band, slack_s: float = 0.0) -> float | None:
    """`slack_s` is how late the wave may be; it may be a third of that early."""
    start_s, end_s = band.pulse.main_lobe_s
    return trace.peak(arrival_ns + from_seconds(start_s - slack_s / 3), arrival_ns + from_seconds(end_s + slack_s))


def slack_s(travel_time_s: float) -> float:
    """How far a real crust and mantle may put an arrival from its prediction."""
    return min(0.3 * travel_time_s, 3.0)


@dataclass(frozen=True, slots=True, eq=False)
class _SizedRays:
    expected: Expected
    times_ns: list[int]
    sizes: FloatArray
    """Of each ray alone, shape (lane, group, ray)."""
    at_peaks: FloatArray
    """The same with the energy of the rays that overlap it."""


def overlay(
    expected: Expected,
    origin_ns: int,
    traces: Sequence[Trace],
    back_azimuth_deg: float,
    band: Band,
    anchors: Sequence[Pick] = (),
) -> Overlay:
    rays = _size_rays(expected, origin_ns, traces, back_azimuth_deg, band)
    scales, anchored = _fit_scales(rays, traces, band), {}
    for pick in anchors:
        for group, scale in _anchored_scales(rays, traces, band, pick).items():
            scales[group], anchored[GROUPS[group]] = scale, pick
    scaled = rays.sizes * np.array([scale or 0.0 for scale in scales])[:, None]
    marks = _marks(expected, rays.times_ns, scaled if scaled.any() else rays.sizes)
    return Overlay(
        expected, rays.sizes, tuple(scales), marks, _envelopes(expected.time_s, scaled, band.pulse), anchored
    )


def _size_rays(
    expected: Expected, origin_ns: int, traces: Sequence[Trace], back_azimuth_deg: float, band: Band
) -> _SizedRays:
    shape, time_s = band.pulse, expected.time_s
    directions = (np.array(trace.lane.along(back_azimuth_deg)) for trace in traces)
    sizes = np.array([expected.sizes(band.frequency_hz, along) for along in directions])
    at_peaks = np.sqrt(sizes**2 @ shape.at(time_s + shape.peak_s - time_s[:, None]) ** 2)
    return _SizedRays(expected, [origin_ns + from_seconds(t) for t in time_s.tolist()], sizes, at_peaks)


def _fit_scales(rays: _SizedRays, traces: Sequence[Trace], band: Band) -> list[float | None]:
    """One for each group, or with a mechanism the same for all. A ray counts by its own share of its peak."""
    arrivals = list(zip(rays.times_ns, map(slack_s, rays.expected.time_s.tolist()), strict=True))
    peaks = [[observed_peak(trace, time_ns, band, slack) or 0.0 for time_ns, slack in arrivals] for trace in traces]
    observed, own = np.ravel(peaks), rays.sizes**2 / np.maximum(rays.at_peaks, 1e-300)
    if rays.expected.has_mechanism:
        together = np.sqrt((rays.at_peaks**2).sum(axis=1))
        return [fit_scale(together.ravel(), observed, own.sum(axis=1).ravel())] * len(GROUPS)
    return [fit_scale(rays.at_peaks[:, g].ravel(), observed, own[:, g].ravel()) for g in range(len(GROUPS))]


def _anchored_scales(rays: _SizedRays, traces: Sequence[Trace], band: Band, pick: Pick) -> dict[int, float]:
    """By group, the scales at which the envelope meets the trace at a pick; empty if it has no size there."""
    expected, sizes = rays.expected, rays.sizes
    rows = [row for row in range(len(rays.times_ns)) if same_family(expected.name(row), pick.phase)]
    rows = [row for row in rows if sizes[..., row].any()]
    if not rows:
        return {}
    row = min(rows, key=lambda row: abs(rays.times_ns[row] - pick.time_ns))
    lane = lane_index(pick, [trace.lane for trace in traces])
    group, peak = int(sizes[lane, :, row].argmax()), observed_peak(traces[lane], pick.time_ns, band)
    if not peak or sizes[lane, group, row] <= 1e-3 * sizes[..., row].max():
        return {}
    if not rays.at_peaks[lane, group, row] > 1e-100:  # absorbed altogether, in a band too high for it
        return {}
    if expected.has_mechanism:
        return dict.fromkeys(range(len(GROUPS)), peak / float(np.linalg.norm(rays.at_peaks[lane, :, row])))
    return {group: peak / float(rays.at_peaks[lane, group, row])}


def _envelopes(time_s: FloatArray, scaled: FloatArray, shape: Pulse) -> tuple[Envelope, ...]:
    lags_s = shape.lag_s[np.linspace(0, len(shape.lag_s) - 1, 48).astype(int)]
    grid_s = np.unique(time_s[:, None] + lags_s)
    heights = np.sqrt(scaled**2 @ shape.at(grid_s - time_s[:, None]) ** 2)
    return tuple(
        Envelope(lane, group, grid_s, heights[lane, group])
        for lane, group in np.ndindex(heights.shape[:2])
        if heights[lane, group].any()
    )


def _marks(expected: Expected, times_ns: list[int], sizes: FloatArray) -> tuple[Mark, ...]:
    by_branch = np.zeros_like(sizes)
    np.maximum.at(by_branch.T, expected.leader, sizes.T)
    largest = max(float(by_branch.max(initial=0)), 1e-300)
    marks = []
    for row in np.unique(expected.leader).tolist():
        size, phase = by_branch[:, :, row], expected.name(row)
        group = 2 if phase == "LQ" else int(expected.group[row])
        if len(sizes) == 1 or expected.arrives_as_p[row] or phase in ("LR", "Rg"):
            labels = {0: group}
        elif size[1:].any():
            # On the horizontal where it is largest, and where its SH part is too.
            across = size[1:]
            parts = [(int(across[:, g].argmax()), g) for g in np.argsort(across.max(axis=0)).tolist()]
            labels = {1 + lane: g for lane, g in parts if across[lane, g] >= _WORTH_A_LABEL * across.max()}
        else:
            labels = {len(sizes) - 1: group}
        # An S wave that is among the largest on the vertical is named there too.
        if size[0].max() > _LARGE_ON_ITS_LANE * by_branch[0].max():
            labels.setdefault(0, int(size[0].argmax()))
        strength = float(size.max() / largest) if size.any() else _UNSIZED_STRENGTH
        marks.append(Mark(phase, times_ns[row], row, strength, tuple(sorted(labels.items()))))
    return tuple(sorted(marks, key=lambda mark: mark.time_ns))
