"""The search for one onset in a sensor's traces, which the automatic picker and snapping to an onset share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.distant_onsets import sample_runs
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace
from phaselens_engine.detection import find_distant_onset
from phaselens_engine.signal import Onset, OnsetSearch, find_onset

BANDS_HZ = {"local": (2.0, 64.0), "regional": (0.5, 16.0), "teleseismic": (0.06, 4.0), "core": (0.06, 4.0)}
"""The band in which an onset is sought, by range of distance."""
_DISTANT_P_BAND_HZ = (0.025, 6.4)
_MIN_BACKGROUND_WINDOWS = 2.0
"""The length of record that shows the noise level beside a gap, in signal windows."""
_RISE_ACROSS_A_GAP = 2.5
"""The ratio of the levels after and before a gap above which a wave is taken to have begun in the gap."""


class TimedOnset(NamedTuple):
    """An onset on a channel, at `time_s` after the time from which its search counts."""

    time_s: float
    onset: Onset
    channel: ChannelId
    polarity: str | None = None


def search_traces(traces: Sequence[Trace], zero_ns: int, search: OnsetSearch) -> TimedOnset | None:
    """Return the best onset of a search whose times count from `zero_ns`.

    It is sought in each unbroken stretch of the trace that counts most. If that trace has a gap or is dead, another
    component that is whole is searched too.
    """
    limits_ns = zero_ns + seconds_to_ns(search.earliest_s), zero_ns + seconds_to_ns(search.latest_s)
    main, *others = (traces[index] for index in np.argsort(np.negative(search.weights), kind="stable"))
    searched = [main]
    if not is_unbroken(main.segments, limits_ns):
        searched += [trace for trace in others if is_unbroken(trace.segments, limits_ns)][:1]
    onsets = []
    for trace in searched:
        for before, segment in zip((None, *trace.segments), trace.segments, strict=False):
            if segment.start_ns < limits_ns[1] and limits_ns[0] < segment.end_ns:
                onset = _search_segment(traces, segment, zero_ns, search)
                if onset and not (before and _is_due_to_a_gap(before, segment, zero_ns, onset.time_s, search)):
                    onsets.append(onset)
    return max(onsets, key=lambda onset: onset.onset.evidence, default=None)


def search_distant_p(traces: Sequence[Trace], zero_ns: int, search: OnsetSearch) -> TimedOnset | None:
    """Return the first onset of a distant earthquake within a search, timed in the band in which it is sharpest."""
    onset = find_distant_onset(
        sample_runs(traces, zero_ns), replace(search, band_hz=_DISTANT_P_BAND_HZ, prefer_first=True)
    )
    return TimedOnset(onset.time_s, onset, traces[onset.component].component.channel) if onset else None


def is_unbroken(segments: Sequence[Segment], span_ns: tuple[int, int]) -> bool:
    """Tell whether one segment covers the whole span."""
    return any(segment.start_ns <= span_ns[0] and span_ns[1] <= segment.end_ns for segment in segments)


def _is_due_to_a_gap(before: Segment, after: Segment, zero_ns: int, time_s: float, search: OnsetSearch) -> bool:
    """Tell whether an onset is only the end of a gap, or a later part of a wave that began in the gap."""
    resumed_s = (after.start_ns - zero_ns) / NS_PER_S
    length_ns = seconds_to_ns(_MIN_BACKGROUND_WINDOWS * search.signal_window_s)
    if time_s - resumed_s < _MIN_BACKGROUND_WINDOWS * search.signal_window_s / 2:
        return True
    if resumed_s < search.earliest_s:
        return False
    last = before.between(before.end_ns - 2 * length_ns, before.end_ns).samples
    first = after.between(after.start_ns, min(after.start_ns + length_ns, zero_ns + seconds_to_ns(time_s))).samples
    return min(len(last), len(first)) < 3 or bool(np.diff(first).std() > _RISE_ACROSS_A_GAP * np.diff(last).std())


def _search_segment(traces: Sequence[Trace], main: Segment, zero_ns: int, search: OnsetSearch) -> TimedOnset | None:
    slowest_hz = search.band_hz[0]
    span = (
        search.earliest_s - 4 / slowest_hz - 7 * search.signal_window_s,
        search.latest_s + 2 / slowest_hz + search.signal_window_s,
    )
    part = main.between(*(zero_ns + seconds_to_ns(seconds) for seconds in span))
    if len(part.samples) < 30:
        return None
    samples = resampled(traces, part.start_ns, 1 / part.rate_hz, len(part.samples))
    # A component with a gap here, or a dead one, has no say.
    usable = np.isfinite(samples).all(axis=1) & (np.ptp(np.nan_to_num(samples), axis=1) > 0)
    weights = np.array(search.weights) * usable
    if not weights.any():
        return None
    start_s = (part.start_ns - zero_ns) / NS_PER_S
    shifted = replace(
        search,
        expected_s=search.expected_s - start_s,
        earliest_s=search.earliest_s - start_s,
        latest_s=search.latest_s - start_s,
        noise_start_s=max(0.0, search.noise_start_s - start_s),
        weights=tuple(weights),
    )
    onset = find_onset(np.nan_to_num(samples), part.rate_hz, shifted)
    return TimedOnset(start_s + onset.time_s, onset, traces[onset.component].component.channel) if onset else None
