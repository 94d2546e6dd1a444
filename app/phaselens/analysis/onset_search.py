"""The search for one onset in a sensor's traces, which the automatic picker and the cursor share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phaselens.records.channels import ChannelId
from phaselens.records.times import NS, from_seconds
from phaselens.traces.ground_motion import resampled
from phaselens.traces.processing import Trace
from phaselens_engine.signal import Onset, Search, find_onset

BANDS_HZ = {"local": (2.0, 64.0), "regional": (0.5, 16.0), "teleseismic": (0.06, 4.0), "core": (0.06, 4.0)}
"""Where an onset is sought, by range of distance."""


class Found(NamedTuple):
    time_s: float
    """After the time from which the search counts."""
    onset: Onset
    channel: ChannelId
    polarity: str | None = None


def search_traces(traces: Sequence[Trace], zero_ns: int, search: Search) -> Found | None:
    """Return the best onset in the unbroken stretch of record around a search whose times count from `zero_ns`."""
    main = traces[int(np.argmax(search.weights))].segment_near(zero_ns + from_seconds(search.expected_s))
    if main is None:
        return None
    slowest_hz = search.band_hz[0]
    span = (search.earliest_s - 4 / slowest_hz - 7 * search.after_s, search.latest_s + 2 / slowest_hz + search.after_s)
    part = main.between(*(zero_ns + from_seconds(seconds) for seconds in span))
    if len(part.samples) < 30:
        return None
    samples = resampled(traces, part.start_ns, 1 / part.rate_hz, len(part.samples))
    # A component with a gap here, or a dead one, has no say.
    usable = np.isfinite(samples).all(axis=1) & (np.ptp(np.nan_to_num(samples), axis=1) > 0)
    weights = np.array(search.weights) * usable
    if not weights.any():
        return None
    start_s = (part.start_ns - zero_ns) / NS
    shifted = replace(
        search,
        expected_s=search.expected_s - start_s,
        earliest_s=search.earliest_s - start_s,
        latest_s=search.latest_s - start_s,
        quiet_from_s=max(0.0, search.quiet_from_s - start_s),
        weights=tuple(weights),
    )
    onset = find_onset(np.nan_to_num(samples), part.rate_hz, shifted)
    return Found(start_s + onset.time_s, onset, traces[onset.component].lane.channel) if onset else None
