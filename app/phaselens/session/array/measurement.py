"""Beaming a wave and aligning its records in one job, with the choices of the window's view."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.errors import PreconditionError, error_sentence
from phaselens.core.filters import Filter
from phaselens.core.times import seconds_to_ns
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arrays.aligning import AlignedStation, AlignmentResult, align_beam
from phaselens.operations.arrays.beaming import beam
from phaselens.operations.arrays.measuring import COMPONENTS
from phaselens.operations.arrays.results import BeamResult
from phaselens.operations.arrays.vespagrams import VespagramPeak
from phaselens.processing.prediction.travel_times import DEPTH_IF_UNKNOWN_KM
from phaselens.session.array.implied import ImpliedArrival, implied_arrival, with_named_branches
from phaselens.session.review import Review
from phaselens_engine import EarthModel
from phaselens_engine.caching import cached_property

_CODA_PERIODS = 3
"""A peak that follows another of the same slowness within so many periods belongs to its wave."""


@dataclass(frozen=True, eq=False)
class ArrayMeasurement:
    """A wave's beam, and its records aligned by cross-correlation.

    Attributes:
        beam: The beam.
        trace_filter: The filter through which the beam is drawn.
        trace: The beam at the measured slowness, through that filter.
        alignment: The aligned records; None if they could not be aligned.
        alignment_problem: Why they could not.
        implied: The first arrival that has the wave's slowness, with its distance; None if there is none.
        depth_km: The depth of the source for which that distance holds.
    """

    beam: BeamResult
    trace_filter: Filter | None
    trace: Segment
    alignment: AlignmentResult | None
    alignment_problem: str
    implied: ImpliedArrival | None
    depth_km: float

    @classmethod
    def of(
        cls, beam: BeamResult, model: EarthModel, depth_km: float | None, trace_filter: Filter | str | None = "auto"
    ) -> "ArrayMeasurement":
        """Align the records of a beam's wave if that is possible, and find the distance that its slowness implies."""
        try:
            alignment, problem = align_beam(beam), ""
        except PreconditionError as error:
            alignment, problem = None, error_sentence(error)
        band = beam.filter if isinstance(trace_filter, str) else trace_filter
        depth_km = DEPTH_IF_UNKNOWN_KM if depth_km is None else depth_km
        implied = implied_arrival(beam, model, depth_km)
        if implied and implied.phase != "P" and not beam.phases:
            beam = with_named_branches(beam, model, depth_km)
        return cls(beam, band, beam.trace(filter=band), alignment, problem, implied, depth_km)

    def require_alignment(self) -> AlignmentResult:
        """Return the aligned records, or raise PreconditionError with the reason why there are none."""
        if self.alignment is None:
            raise PreconditionError(self.alignment_problem)
        return self.alignment

    @cached_property
    def aligned(self) -> dict[str, AlignedStation]:
        """Return, by NET.STA, the stations that were aligned."""
        return {station.station_id: station for station in (self.alignment.stations if self.alignment else ())}

    @cached_property
    def stack(self) -> Segment:
        """Return the stack of the aligned records."""
        return self._segment(self.require_alignment().stack)

    @cached_property
    def aligned_traces(self) -> dict[str, Segment]:
        """Return, by NET.STA, the records on the stack's clock."""
        return dict(zip(self.aligned, map(self._segment, self.require_alignment().traces), strict=True))

    def _segment(self, samples: np.ndarray) -> Segment:
        alignment = self.require_alignment()
        return Segment(alignment.start_ns, 1 / alignment.step_s, np.asarray(samples, np.float32))

    @property
    def phase(self) -> str:
        """Return the model's phase that the wave matches or, with no origin, the first arrival of its slowness."""
        return self.beam.phase or (self.implied.phase if self.implied and not self.beam.phases else "")

    @property
    def period_ns(self) -> int:
        """Return the wave's dominant period."""
        return seconds_to_ns(self.beam.period_s)

    @property
    def target(self) -> tuple[int, tuple[float, float] | None]:
        """Return the `time` and the `near` with which `beam` finds this wave again."""
        beam = self.beam
        near = (beam.slowness_s_per_deg, beam.back_azimuth_deg) if beam.is_coherent else None
        return beam.time_ns + self.period_ns, near

    def holds(self, time_ns: int, slowness_s_per_deg: float) -> bool:
        """Tell whether a time and a slowness are those of the measured wave, so that its delays apply to them."""
        (start_ns, end_ns), beam = self.beam.window_ns, self.beam
        is_in_window = min(start_ns, beam.time_ns) - self.period_ns <= time_ns <= end_ns
        return is_in_window and self._is_same_slowness(beam.slowness_s_per_deg, slowness_s_per_deg)

    def _is_same_slowness(self, one_s_per_deg: float, other_s_per_deg: float) -> bool:
        """Tell whether the beams for two slownesses shift no station by half a period against each other."""
        own, other = self.beam.delays_s(one_s_per_deg), self.beam.delays_s(other_s_per_deg)
        return max(abs(own[key] - other[key]) for key in own) < self.beam.period_s / 2

    @cached_property
    def other_waves(self) -> list[VespagramPeak]:
        """Return the first peak of each wave on the vespagram but the measured one, as high as its highest peak."""
        beam, reach_ns = self.beam, _CODA_PERIODS * self.period_ns
        waves: list[list[VespagramPeak]] = [[VespagramPeak(beam.window_ns[1], beam.slowness_s_per_deg, 1.0)]]
        for peak in beam.vespagram.peaks:
            if self.holds(peak.time_ns, peak.slowness_s_per_deg):
                continue
            just_before = (wave for wave in waves if not peak.phase and 0 <= peak.time_ns - wave[-1].time_ns < reach_ns)
            alike = (
                w for w in just_before if self._is_same_slowness(w[-1].slowness_s_per_deg, peak.slowness_s_per_deg)
            )
            if wave := next(alike, None):
                wave.append(peak)
            else:
                waves.append([peak])
        return [replace(wave[0], amplitude=max(peak.amplitude for peak in wave)) for wave in waves[1:]]

    def delays_ns(self, time_ns: int, slowness_s_per_deg: float) -> dict[str, int]:
        """Return, by NET.STA, how long after the array's centre a wave comes: as measured, or else by its slowness."""
        delays_s = self.beam.delays_s(slowness_s_per_deg)
        if self.holds(time_ns, slowness_s_per_deg):
            delays_s = delays_s | {key: station.delay_s for key, station in self.aligned.items()}
        return {key: seconds_to_ns(delay_s) for key, delay_s in delays_s.items()}


def has_direction(beam: BeamResult) -> bool:
    """Tell whether a beam has a direction to show, if only a rough one. Noise has a best direction too."""
    return beam.is_reliable or beam.back_azimuth_error_deg < 180


def beam_inputs(review: Review) -> tuple[object, ...]:
    """Return a key of all in a review that a beam and its marks depend on."""
    view = review.view
    records = review.filter, _component(review), view.hidden, view.sensors
    return *records, review.model, review.predictions and review.predictions.origin


def beam_call(
    review: Review,
    time_ns: int,
    *,
    station_id: str | None = None,
    near: tuple[float, float] | None = None,
    chooses_band: bool = False,
) -> partial[ArrayMeasurement]:
    """Return the call that beams the selected component of the stations that are not hidden.

    It uses the filter on screen unless it `chooses_band`. See `beam` for the other arguments.
    """
    view, band = review.view, "auto" if chooses_band else review.filter
    call = review.bind(
        beam,
        time=time_ns,
        station=station_id,
        near=near,
        filter=band,
        component=_component(review),
        use_stations=[key for key in review.stations if key not in view.hidden],
        sensors=dict(view.sensors),
        trial_depth_km=view.depth_km,
    )
    return partial(_measure, call, review.model, review.predictions.depth_km if review.predictions else None, band)


def _component(review: Review) -> str:
    """Return the selected component's letter. A horizontal of unknown azimuth has that of its place, N or E."""
    label = review.components(review.view.station).components[review.component].label
    return label if label in COMPONENTS else "ZNE"[min(review.component, 2)]


def _measure(
    call: partial[BeamResult],
    model: EarthModel,
    depth_km: float | None,
    trace_filter: Filter | str | None,
    progress: Progress = no_progress,
) -> ArrayMeasurement:
    return ArrayMeasurement.of(call(progress=progress), model, depth_km, trace_filter)
