"""The vespagram of an array, and the phases that the model predicts at its reference point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.arrays.records import ArrayRecords
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.markers import arrival_label
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming import (
    ArrayGeometry,
    BandSignals,
    Wavefront,
    WaveMeasurement,
    direction_errors,
    slant_stack,
)
from phaselens_engine.rays import MAIN_PHASES

_BEFORE_PERIODS, _AFTER_PERIODS = 25, 80
_MAX_MISFIT = 3.0


@dataclass(frozen=True, slots=True)
class ArrayPhase:
    """A phase as the model predicts it at an array's reference point.

    Attributes:
        phase: Its name.
        time_ns: Its arrival time.
        slowness_s_per_deg: Its slowness.
        back_azimuth_deg: The direction from which it comes, which for the longer arc is away from the source.
        amplitude: Its ray amplitude, on a scale that is common to the phases; 0 if rays give it none.
        is_major_arc: Whether it travels the long way round the Earth.
    """

    phase: str
    time_ns: int
    slowness_s_per_deg: float
    back_azimuth_deg: float
    amplitude: float = 0.0
    is_major_arc: bool = False

    @property
    def label(self) -> str:
        """Return the phase as it is displayed, which says if it travels the major arc."""
        return arrival_label(self.phase, self.is_major_arc)


@dataclass(frozen=True, slots=True)
class VespagramPeak:
    """A wave on a vespagram.

    Attributes:
        time_ns: When its envelope peaks at the reference point, which is about a period after its onset.
        slowness_s_per_deg: Its slowness.
        amplitude: Its height, where the highest is 1.
        phase: The predicted phase that it matches; empty if there is none.
    """

    time_ns: int
    slowness_s_per_deg: float
    amplitude: float
    phase: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Vespagram:
    """The envelopes of an array's phase-weighted beams along one back-azimuth, against time and slowness.

    Attributes:
        start_ns: The time of the first column, at the reference point.
        step_s: The interval between columns.
        slowness_s_per_deg: The slowness of each row.
        amplitude: The envelopes, of shape (slowness, time), with a maximum of 1.
        peaks: The waves, in order of time.
    """

    start_ns: int
    step_s: float
    slowness_s_per_deg: FloatArray
    amplitude: FloatArray
    peaks: tuple[VespagramPeak, ...]


def predicted_phases(
    context: EventContext, reference: Coordinates, names: tuple[str, ...] = MAIN_PHASES
) -> tuple[ArrayPhase, ...]:
    """Return some phases at a point, in order of time; none if the event has no origin."""
    if (known := context.predictions) is None:
        return ()
    predictions = Predictions(known.model, known.origin, {"": reference})
    predicted, back_azimuth_deg = predictions.rays_at_station("", names), predictions.separations[""].back_azimuth_deg
    rays, sizes = predicted.rays, np.linalg.norm(predicted.motion(0), axis=0)
    phases = (
        ArrayPhase(
            predicted.name(row),
            known.origin.time_ns + seconds_to_ns(float(predicted.time_s[row])),
            abs(float(rays.slowness_s_per_deg[row])),
            (back_azimuth_deg + 180 * bool(rays.slowness_s_per_deg[row] < 0)) % 360,
            float(np.nan_to_num(sizes[row])),
            bool(rays.slowness_s_per_deg[row] < 0),
        )
        for row in np.flatnonzero(predicted.is_possible).tolist()
    )
    return tuple(sorted(phases, key=lambda phase: phase.time_ns))


def phase_of_wave(phases: Sequence[ArrayPhase], records: ArrayRecords, found: WaveMeasurement) -> str:
    """Return the predicted phase that a measured wave matches; nothing if there is none, or it is unreliable."""
    front, onset_ns = found.wave.wavefront, records.time_ns(found.wave.onset_s)
    error = direction_errors(front, found.covariance)[1]
    return "" if found.problem else _matching_phase(phases, onset_ns, front, found.signals.period_s, error)


def _matching_phase(
    phases: Sequence[ArrayPhase], onset_ns: int, wavefront: Wavefront, period_s: float, error: float
) -> str:
    """Return the predicted phase that best matches a wave's onset and slowness vector; nothing if none is near.

    Of two that match about as well, the larger is taken; of a close train such as P, pP and sP, the first.
    """
    time_error_s = 2.0 + 0.5 * period_s
    slowness_error = float(np.hypot(error, 0.2 + 0.03 * wavefront.slowness_s_per_deg))

    def misfit(phase: ArrayPhase) -> float:
        turn = np.radians(phase.back_azimuth_deg - wavefront.back_azimuth_deg)
        apart = phase.slowness_s_per_deg * np.exp(1j * turn) - wavefront.slowness_s_per_deg
        sideways_error = slowness_error + 0.1 * phase.slowness_s_per_deg
        late_s = (onset_ns - phase.time_ns) / NS_PER_S
        return float(np.linalg.norm([late_s / time_error_s, apart.real / slowness_error, apart.imag / sideways_error]))

    near = [phase for phase in phases if misfit(phase) < _MAX_MISFIT]
    floor = 0.05 * max((phase.amplitude for phase in near), default=0) or 1
    best = min(near, key=lambda phase: misfit(phase) ** 2 / 2 - np.log(phase.amplitude + floor), default=None)
    if best is None:
        return ""
    alike = (phase for phase in near if abs(phase.slowness_s_per_deg - best.slowness_s_per_deg) < slowness_error / 2)
    leading = (
        p for p in alike if p.amplitude >= 0.2 * best.amplitude and best.time_ns - p.time_ns < time_error_s * NS_PER_S
    )
    return next(leading, best).phase


def make_vespagram(
    records: ArrayRecords,
    signals: BandSignals,
    geometry: ArrayGeometry,
    wavefront: Wavefront,
    onset_s: float,
    phases: Sequence[ArrayPhase],
    slowness_error: float,
) -> Vespagram:
    """Return the vespagram around a wave's onset, as far as most stations have records, with its peaks named."""
    period_s = signals.period_s
    recorded_s = np.flatnonzero((signals.analytic != 0).mean(axis=0) >= 0.5) * signals.step_s
    start_s = max(onset_s - max(_BEFORE_PERIODS * period_s, 10), recorded_s.min(initial=onset_s))
    end_s = min(onset_s + max(_AFTER_PERIODS * period_s, 40), recorded_s.max(initial=onset_s + period_s))
    stack = slant_stack(signals, geometry, wavefront, (start_s, end_s))
    peaks = []
    for row, column in stack.peaks:
        time_s, slowness = start_s + column * stack.step_s, float(stack.slowness_s_per_deg[row])
        onset_ns = records.time_ns(time_s - period_s)
        name = _matching_phase(phases, onset_ns, wavefront.steered(slowness), period_s, slowness_error)
        peaks.append(VespagramPeak(records.time_ns(time_s), slowness, float(stack.amplitude[row, column]), name))
    # A phase names only its first large peak; the others are its coda.
    for name in {peak.phase for peak in peaks}:
        highest = max(peak.amplitude for peak in peaks if peak.phase == name)
        first = next(peak for peak in peaks if peak.phase == name and peak.amplitude >= 0.2 * highest)
        peaks = [replace(peak, phase="") if peak.phase == name and peak is not first else peak for peak in peaks]
    return Vespagram(records.time_ns(start_s), stack.step_s, stack.slowness_s_per_deg, stack.amplitude, tuple(peaks))
