"""Timing an emergent phase by sliding its predicted shape along the record."""

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS, from_seconds
from phaselens.processing.predicted import MOST_LAG_S
from phaselens.session import navigation
from phaselens.session.review import Review
from phaselens_engine.signal import best_match, correlations

_POOR = 0.5
_NEARLY_AS_GOOD = 0.85
_FAINT = 0.15
"""Of its size on the component where it is largest."""


def need_source(review: Review) -> None:
    if review.predictions is None:
        raise PreconditionError("Predicted waveforms need an origin and station coordinates.")
    if review.mechanism is None:
        raise PreconditionError(
            "Predicted waveforms need a mechanism: type one, or Source ▸ Fit the waveforms finds one."
        )


def slide(review: Review) -> str:
    """The armed phase, on the selected component. The cursor goes to where the shape then begins."""
    need_source(review)
    review.update_view(use_mechanism=True, waveforms=True)
    station_id, phase, lane = review.view.station, review.view.armed, review.component
    shape = review.waveforms.at_station(station_id, only=phase)
    if shape is None or phase not in shape.waves_s:
        raise PreconditionError(f"No waveform of {phase} is predicted in this record.")
    labels, peaks = [trace.lane.label for trace in shape.wanted.traces], np.abs(shape.unscaled).max(axis=1)
    if peaks[lane] < _FAINT * peaks.max():
        raise PreconditionError(
            f"Next to nothing of {phase} is due on {labels[lane]}; it is largest on {labels[peaks.argmax()]}."
        )
    first_s = shape.waves_s[phase][0]
    most_lag_s = min(max(MOST_LAG_S, 0.006 * first_s), 0.1 * first_s, 2 / shape.band.frequency_hz)
    windows = shape.windows(*shape.span_s(phase), [lane], most_lag_s)
    if windows is None:
        raise PreconditionError(f"The record does not cover {phase}.")
    match, values = best_match(*windows, shape.step_s), correlations(*windows)[0]
    if match.correlation < _POOR or values.argmax() in (0, len(values) - 1):
        raise PreconditionError(f"The shape of {phase} fits nowhere within {most_lag_s:.2g} s on {labels[lane]}.")
    others = tuple(slid for slid in review.view.slides if slid[:2] != (station_id, phase))
    review.update_view(slides=(*others, (station_id, phase, match.lag_s)))
    navigation.place_cursor(review, shape.onset_ns(phase) + from_seconds(match.lag_s))
    late_s = (review.view.cursor_ns - (review.first_ns(station_id, phase) or shape.onset_ns(phase))) / NS
    is_peak = np.r_[False, (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]), False]
    cautions = {
        "Another cycle fits nearly as well.": (values[is_peak] > _NEARLY_AS_GOOD * values.max()).sum() > 1,
        "It fits better upside down.": -values.min() > values.max() + 0.05,
        f"Rays are doubtful here: {shape.trust.reason}.": first_s > shape.trust.until_s,
    }
    said = f"{phase} fits at {match.correlation:.2f}, and begins here, {late_s:+.1f} s from its line."
    return " ".join([said, *(text for text, is_so in cautions.items() if is_so)])


def shape_at_cursor(review: Review, phase: str) -> float | None:
    """How a phase that begins at the cursor fits the components where it is large; None if rays give no shape."""
    shape = review.waveforms.at_station(review.view.station, "ZRT", only=phase)
    if shape is None or phase not in shape.waves_s or shape.waves_s[phase][0] > shape.trust.until_s:
        return None
    peaks = np.abs(shape.unscaled).max(axis=1)
    lanes = np.flatnonzero(peaks >= 0.6 * peaks.max()).tolist()
    later_s = (review.view.cursor_ns - shape.onset_ns(phase)) / NS
    windows = shape.windows(*shape.span_s(phase), lanes, 0.25 / shape.band.frequency_hz, later_s)
    return best_match(*windows, shape.step_s).correlation if windows else None
