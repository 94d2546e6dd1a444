"""The predictions as they lie over one station's traces: a mark for each arrival, and the envelopes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.data.picks import Pick
from phaselens.data.times import from_seconds
from phaselens.review.filters import Filter
from phaselens.review.lanes import lane_index
from phaselens.review.predictions import GROUPS, Expected, same_family
from phaselens.review.traces import Trace
from phaselens_engine._arrays import FloatArray
from phaselens_engine.amplitudes.envelopes import Pulse, fit_scale, pulse, source_duration_s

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


def overlay(
    expected: Expected,
    origin_ns: int,
    traces: Sequence[Trace],
    back_azimuth_deg: float,
    band: Band,
    anchors: Sequence[Pick] = (),
) -> Overlay:
    shape, time_s = band.pulse, expected.time_s
    times_ns = [origin_ns + from_seconds(t) for t in time_s.tolist()]
    sizes = np.array([expected.sizes(band.frequency_hz, np.array(t.lane.along(back_azimuth_deg))) for t in traces])

    # Arrivals that overlap add their energy.
    at_peaks = np.sqrt(sizes**2 @ shape.at(time_s + shape.peak_s - time_s[:, None]) ** 2)
    arrivals = list(zip(times_ns, map(slack_s, time_s.tolist()), strict=True))
    observed = np.array([[observed_peak(trace, t, band, slack) or 0.0 for t, slack in arrivals] for trace in traces])
    own = sizes**2 / np.maximum(at_peaks, 1e-300)
    common = expected.rays._radiation is not None
    if common:
        together = np.sqrt((at_peaks**2).sum(axis=1))
        scales = [fit_scale(together.ravel(), observed.ravel(), own.sum(axis=1).ravel())] * len(GROUPS)
    else:
        scales = [fit_scale(at_peaks[:, g].ravel(), observed.ravel(), own[:, g].ravel()) for g in range(len(GROUPS))]
    anchored = {}
    for pick in anchors:
        rows = [
            row for row in range(len(time_s)) if same_family(expected.name(row), pick.phase) and sizes[..., row].any()
        ]
        if rows:
            row, lane = (
                min(rows, key=lambda row: abs(times_ns[row] - pick.time_ns)),
                lane_index(pick, [t.lane for t in traces]),
            )
            group = int(sizes[lane, :, row].argmax())
            predicted = np.linalg.norm(at_peaks[lane, :, row]) if common else at_peaks[lane, group, row]
            if sizes[lane, group, row] > 1e-3 * sizes[..., row].max() and (
                peak := observed_peak(traces[lane], pick.time_ns, band)
            ):
                for index in range(len(GROUPS)) if common else [group]:
                    scales[index], anchored[GROUPS[index]] = peak / float(predicted), pick

    scaled = sizes * np.array([scale or 0.0 for scale in scales])[:, None]
    grid_s = np.unique(time_s[:, None] + shape.lag_s[np.linspace(0, len(shape.lag_s) - 1, 48).astype(int)])
    heights = np.sqrt(scaled**2 @ shape.at(grid_s - time_s[:, None]) ** 2)
    envelopes = tuple(
        Envelope(lane, group, grid_s, heights[lane, group])
        for lane, group in np.ndindex(heights.shape[:2])
        if heights[lane, group].any()
    )
    return Overlay(
        expected,
        sizes,
        tuple(scales),
        _marks(expected, times_ns, scaled if scaled.any() else sizes),
        envelopes,
        anchored,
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
