"""The predictions as they lie over one station's traces: a mark for each arrival, and the envelopes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.events.picks import Pick
from phaselens.core.times import from_seconds
from phaselens.processing.band import Band
from phaselens.processing.envelopes import Heights, from_energies, from_waveform
from phaselens.processing.lanes import lane_index
from phaselens.processing.marks import READABLE_SHARE, Mark, marks
from phaselens.processing.predicted import Predicted
from phaselens.processing.predictions import GROUPS, Expected, same_family
from phaselens.processing.processing import Trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import fit_scale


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
    peaks: FloatArray
    """Like `sizes`, the height that each ray alone gives the scaled envelope."""
    is_coherent: bool
    """Whether the envelopes are those of the predicted waveform."""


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
    heights: Heights
    own_peaks: FloatArray
    at_peaks: FloatArray
    """The envelopes' greatest heights where each ray has its own, shape (lane, group, ray)."""
    whole_at_peaks: FloatArray
    """The same for all groups together, shape (lane, ray)."""

    def observed(self, trace: Trace, row: int, time_ns: int, slack: float = 0.0) -> float | None:
        start_s, ends_s = self.heights.lags_s
        return trace.peak(time_ns + from_seconds(start_s - slack / 3), time_ns + from_seconds(ends_s[row] + slack))


def overlay(
    expected: Expected,
    origin_ns: int,
    traces: Sequence[Trace],
    back_azimuth_deg: float,
    band: Band,
    anchors: Sequence[Pick] = (),
    waveform: Predicted | None = None,
) -> Overlay:
    """With a `waveform` by groups, the envelopes are its own."""
    directions = [_direction_of(trace, back_azimuth_deg) for trace in traces]
    sizes = np.array([expected.sizes(band.frequency_hz, along) for along in directions])
    heights = (
        from_waveform(waveform, expected, sizes, origin_ns)
        if waveform
        else from_energies(expected, sizes, directions, band)
    )
    rays = _at_peaks(expected, origin_ns, heights, is_coherent=waveform is not None)
    scales, anchored = _fit_scales(rays, traces), {}
    if max(abs(transverse) for _, _, transverse in directions) < READABLE_SHARE:
        # A scale fitted to the little SH that these traces hold would blow it up to the size of their SV.
        scales[GROUPS.index("SH")] = scales[GROUPS.index("SV")]
    for pick in anchors:
        for group, scale in _anchored_scales(rays, traces, pick).items():
            scales[group], anchored[GROUPS[group]] = scale, pick
    factors = np.array([scale or 0.0 for scale in scales])[:, None]
    peaks = rays.own_peaks * factors
    scaled = heights.by_group * factors
    if waveform:
        # The wave that has most of the energy shows the height of the whole.
        scaled = scaled * (np.linalg.norm(scaled, axis=1) / np.maximum(scaled.max(axis=1), 1e-300))[:, None]
    envelopes = tuple(
        Envelope(lane, group, heights.time_s, scaled[lane, group])
        for lane, group in np.ndindex(scaled.shape[:2])
        if scaled[lane, group].any()
    )
    named = marks(expected, rays.times_ns, peaks if peaks.any() else sizes, directions)
    return Overlay(expected, sizes, tuple(scales), named, envelopes, anchored, peaks, waveform is not None)


def _direction_of(trace: Trace, back_azimuth_deg: float) -> FloatArray:
    """Return a trace's shares of upward, radial and transverse motion, with the rounding errors of rotation removed."""
    return np.round(trace.lane.along(back_azimuth_deg), 9)


def _at_peaks(expected: Expected, origin_ns: int, heights: Heights, *, is_coherent: bool) -> _SizedRays:
    start_s, ends_s = heights.lags_s
    firsts, stops = (heights.time_s.searchsorted(expected.time_s + lag_s) for lag_s in (start_s, ends_s))
    with_whole = np.concatenate([heights.by_group, np.linalg.norm(heights.by_group, axis=1, keepdims=True)], axis=1)
    found = np.zeros((*with_whole.shape[:2], len(firsts)))
    for row, (first, stop) in enumerate(zip(firsts.tolist(), stops.tolist(), strict=True)):
        found[..., row] = with_whole[..., first:stop].max(axis=-1, initial=0)
    times_ns = [origin_ns + from_seconds(t) for t in expected.time_s.tolist()]
    own = heights.own_peaks
    if is_coherent:  # a waveform is in the trace's unit, and the rays' sizes are not
        whole = np.linalg.norm(own, axis=1).ravel()
        own = own * (fit_scale(whole, found[:, -1].ravel(), whole) or 0.0)
    return _SizedRays(expected, times_ns, heights, own, found[:, :-1], found[:, -1])


def _fit_scales(rays: _SizedRays, traces: Sequence[Trace]) -> list[float | None]:
    """One for each group, or with a mechanism the same for all. A ray counts by its own share of its peak."""
    arrivals = list(enumerate(zip(rays.times_ns, map(slack_s, rays.expected.time_s.tolist()), strict=True)))
    observed = np.ravel([[rays.observed(trace, row, *due) or 0.0 for row, due in arrivals] for trace in traces])
    # Where rays cancel, the envelope is lower than any one of them.
    own = np.minimum(rays.own_peaks**2 / np.maximum(rays.at_peaks, 1e-150), rays.at_peaks)
    if rays.expected.has_mechanism:
        return [fit_scale(rays.whole_at_peaks.ravel(), observed, own.sum(axis=1).ravel())] * len(GROUPS)
    return [fit_scale(rays.at_peaks[:, g].ravel(), observed, own[:, g].ravel()) for g in range(len(GROUPS))]


def _anchored_scales(rays: _SizedRays, traces: Sequence[Trace], pick: Pick) -> dict[int, float]:
    """By group, the scales at which the envelope meets the trace at a pick; empty if it has no size there."""
    expected, sizes = rays.expected, rays.own_peaks
    rows = [row for row in range(len(rays.times_ns)) if same_family(expected.name(row), pick.phase)]
    rows = [row for row in rows if sizes[..., row].any()]
    if not rows:
        return {}
    row = min(rows, key=lambda row: abs(rays.times_ns[row] - pick.time_ns))
    lane = lane_index(pick, [trace.lane for trace in traces])
    group, peak = int(sizes[lane, :, row].argmax()), rays.observed(traces[lane], row, pick.time_ns)
    if not peak or sizes[lane, group, row] <= 1e-3 * sizes[..., row].max():
        return {}
    if not rays.at_peaks[lane, group, row] > 1e-100:  # absorbed altogether, in a band too high for it
        return {}
    if expected.has_mechanism:
        return dict.fromkeys(range(len(GROUPS)), peak / float(rays.whole_at_peaks[lane, row]))
    return {group: peak / float(rays.at_peaks[lane, group, row])}
