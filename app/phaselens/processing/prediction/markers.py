"""Markers of predicted arrivals, and the components on which each is labelled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.times import seconds_to_ns
from phaselens.processing.prediction.alignment import Alignment
from phaselens.processing.prediction.travel_times import PredictedRays
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens_engine.arrays import FloatArray

_PROMINENT_FRACTION = 0.6
_STRENGTH_WITHOUT_AMPLITUDE = 0.3
MIN_PROJECTION = 0.3
"""The least projection of a wave's motion on a component for the wave to be picked on it."""
MAJOR_ARC_NOTE = "A phase marked “major arc” travels the long way round the Earth."


def arrival_label(phase: str, is_major_arc: bool) -> str:
    """Return an arrival's name for display. A ray along the major arc is one whose slowness is negative."""
    return f"{phase} (major arc)" if is_major_arc else phase


@dataclass(frozen=True, slots=True)
class ArrivalMarker:
    """The marker of a predicted arrival, at the earliest ray of one branch."""

    phase: str
    time_ns: int
    """The time at which it is drawn: the model's, moved with the picks of other phases unless it has one itself."""
    row: int
    """The index of that ray among the predicted rays."""
    strength: float
    """The amplitude from 0 to 1, relative to the station's largest arrival."""
    labels: tuple[tuple[int, int], ...]
    """The index of each component on which it is labelled, with that of its dominant wave type there."""
    model_time_ns: int
    """The time that the model and the origin alone give it."""
    band_s: float
    """The half-width of the band in which the arrival is to be expected."""
    shift_s: float
    """How much later than the model's time its envelope starts, to follow the station's picks."""
    label: str
    """The phase as it is displayed, which says if it travels the major arc. A pick takes `phase` as its name."""


def arrival_markers(
    alignment: Alignment, origin_ns: int, amplitudes: FloatArray, directions: Sequence[FloatArray]
) -> tuple[ArrivalMarker, ...]:
    """Return a marker for each branch that can be recorded, in order of the model's times.

    `amplitudes` has shape (component, wave type, ray), and each component's direction is up, radial and transverse.
    """
    predicted, time_s, by_branch = alignment.predicted, alignment.marker_time_s, np.zeros_like(amplitudes)
    np.maximum.at(by_branch.T, predicted.first_row_of_branch, amplitudes.T)
    largest, markers = max(float(by_branch.max(initial=0)), 1e-300), []
    has_transverse = any(abs(transverse) > MIN_PROJECTION for _, _, transverse in directions)
    is_recorded = predicted.is_possible & ((predicted.rays.phase != "LQ") | has_transverse)
    for row in np.unique(predicted.first_row_of_branch[is_recorded]).tolist():
        amplitude = by_branch[:, :, row]
        labels = _labels(predicted, row, amplitude, np.abs(directions))
        # An S wave that is among the largest on the vertical is named there too.
        if amplitude[0].max() > _PROMINENT_FRACTION * by_branch[0].max():
            labels.setdefault(0, int(amplitude[0].argmax()))
        strength = float(amplitude.max() / largest) if predicted.has_amplitude[row] else _STRENGTH_WITHOUT_AMPLITUDE
        time_ns, model_ns = (origin_ns + seconds_to_ns(float(times_s[row])) for times_s in (time_s, predicted.time_s))
        band_s, by_component = BAND_SIGMAS * float(alignment.sigma_s[row]), tuple(sorted(labels.items()))
        phase, shift_s = predicted.name(row), float(alignment.shift_s[row])
        label = arrival_label(phase, predicted.rays.slowness_s_per_deg[row] < 0)
        markers.append(ArrivalMarker(phase, time_ns, row, strength, by_component, model_ns, band_s, shift_s, label))
    return tuple(sorted(markers, key=lambda marker: marker.model_time_ns))


def _labels(predicted: PredictedRays, row: int, amplitude: FloatArray, directions: FloatArray) -> dict[int, int]:
    """Return the wave type by component. It follows polarization, not amplitude: S is read on T even near a node."""
    phase = predicted.name(row)
    wave_type = 2 if phase == "LQ" else int(predicted.source_wave[row])
    if len(directions) == 1 or predicted.arrives_as_p[row]:
        return {0: wave_type}
    is_in_plane = phase != "LQ"
    is_transverse = phase not in ("LR", "Rg") and predicted.has_sh(row)
    labels = {0: wave_type} if phase in ("LR", "Rg", "Lg") else {}
    for component, (up, radial, transverse) in enumerate(directions.tolist()):
        has_sv = is_in_plane and radial > MIN_PROJECTION and up < 0.7
        has_sh = is_transverse and transverse > MIN_PROJECTION
        if has_sh and not (has_sv and amplitude[component, 1] > amplitude[component, 2]):
            labels[component] = 2
        elif has_sv:
            labels[component] = wave_type
    return labels or {len(directions) - 1: wave_type}


def label_order(times: Sequence[float], strengths: Sequence[float], cluster_width: float) -> list[int]:
    """Return the indices of arrivals in the order in which they get space for a label.

    Arrivals within `cluster_width` of an earlier one form a cluster with it. Stronger arrivals come first, but the
    first of a cluster, unless it is negligible, ranks just above the cluster's strongest.
    """
    clusters: list[list[int]] = []
    for index in sorted(range(len(times)), key=lambda index: times[index]):
        if clusters and times[index] - times[clusters[-1][0]] < cluster_width:
            clusters[-1].append(index)
        else:
            clusters.append([index])
    ranks = dict(enumerate(strengths))
    for cluster in clusters:
        strongest = max(strengths[index] for index in cluster)
        ranks[next(index for index in cluster if strengths[index] >= 0.02 * strongest)] = strongest + 1e-9
    return sorted(ranks, key=lambda index: -ranks[index])
