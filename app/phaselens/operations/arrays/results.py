"""The result of a beam, from which its trace, delays and directions follow."""

import math
from dataclasses import dataclass, field

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import ArrivalDirection
from phaselens.core.events.picks import BEAM
from phaselens.core.filters import Filter
from phaselens.operations.arrays.records import ArrayRecords
from phaselens.operations.arrays.vespagrams import ArrayPhase, Vespagram, predicted_phases
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming import (
    ArrayGeometry,
    SlownessMap,
    Wavefront,
    WaveMeasurement,
    direction_errors,
    linear_stack,
)


def local_directions(geometry: ArrayGeometry, wavefront: Wavefront, covariance: FloatArray) -> list[ArrivalDirection]:
    """Return the direction that a wavefront has at each station, whose errors grow towards the edge of the array."""
    directions = []
    for back_azimuth, slowness, along, across in np.c_[
        (*geometry.local_directions(wavefront), *geometry.along_and_across(wavefront))
    ].tolist():
        back_azimuth_error, slowness_error = direction_errors(wavefront, covariance, along, across)
        values = round(back_azimuth, 1) % 360, math.ceil(10 * back_azimuth_error) / 10
        directions.append(
            ArrivalDirection(*values, round(slowness, 2), math.ceil(100 * slowness_error) / 100, method=BEAM)
        )
    return directions


@dataclass(frozen=True, eq=False)
class BeamResult(Result):
    """The result of `beam`. Its `event` is unchanged. Times refer to the array's centre (`reference`), in nanoseconds
    since 1970.

    Attributes:
        back_azimuth_deg: The direction from the reference point towards the source, clockwise from north.
        back_azimuth_error_deg: Its standard error; 180 if the direction is unknown.
        slowness_s_per_deg: The horizontal slowness there.
        slowness_error_s_per_deg: Its standard error.
        coherence: The semblance of the aligned stations: 1 if they are alike, and 1 over their number for noise.
        snr: The amplitude of the beam over that of the noise before it.
        warning: Why the direction cannot be trusted; empty if it can.
        is_coherent: Whether there is a wave at all, even if the array cannot tell its direction.
        phase: The predicted phase that the wave matches; empty if there is none, or no origin.
        filter: The band in which the wave was measured.
        band_hz: The range of frequencies from which its slowness comes, which may reach lower.
        period_s: The wave's dominant period in that band.
        component: The component on which it was measured.
        time_ns: Its onset, roughly.
        window_ns: The start and the end of the window in which it was measured.
        reference: The mean position of the stations.
        aperture_km: The greatest distance between two of those that were used.
        station_ids: The NET.STA of those that were used.
        reversed_ids: Those of them that had to be inverted.
        left_out: Why each other station was not used, by NET.STA.
        slowness_map: The coherence for each slowness vector: `power` over `north_s_per_deg` and `east_s_per_deg`.
        vespagram: The beams' `amplitude` over `slowness_s_per_deg` and time, with its `peaks`.
        phases: The model's phases at the reference point, each with its `phase`, `time_ns`, `slowness_s_per_deg` and
            `back_azimuth_deg`; none without an origin.
        records: The stations' records on one grid of times.
        measurement: The engine's measurement, with the wavefront's curvature and covariance.
    """

    back_azimuth_deg: float
    back_azimuth_error_deg: float
    slowness_s_per_deg: float
    slowness_error_s_per_deg: float
    coherence: float
    snr: float
    warning: str
    is_coherent: bool
    phase: str
    filter: Filter
    band_hz: tuple[float, float]
    period_s: float
    component: str
    time_ns: int
    window_ns: tuple[int, int]
    reference: Coordinates
    aperture_km: float
    station_ids: tuple[str, ...]
    reversed_ids: tuple[str, ...]
    left_out: dict[str, str]
    slowness_map: SlownessMap = field(repr=False)
    vespagram: Vespagram = field(repr=False)
    phases: tuple[ArrayPhase, ...] = field(repr=False)
    records: ArrayRecords = field(repr=False)
    measurement: WaveMeasurement = field(repr=False)

    @property
    def wavefront(self) -> Wavefront:
        """Return the slowness vector with the wavefront's curvature."""
        return self.measurement.wave.wavefront

    @property
    def is_reliable(self) -> bool:
        """Tell whether a coherent wave was found, and the array resolves its direction."""
        return not self.warning

    def delays_s(
        self, slowness_s_per_deg: float | None = None, back_azimuth_deg: float | None = None
    ) -> dict[str, float]:
        """Return, by NET.STA, how long after the reference point the measured wave, or another, reaches a station."""
        delays_s = self.records.geometry.delays_s(self.wavefront.steered(slowness_s_per_deg, back_azimuth_deg))
        return dict(zip(self.records.station_ids, delays_s.tolist(), strict=True))

    def trace(
        self,
        slowness_s_per_deg: float | None = None,
        back_azimuth_deg: float | None = None,
        filter: Filter | str | None = "auto",
    ) -> Segment:
        """Return the beam: the mean of the stations' normalised records, aligned on the reference point.

        Args:
            slowness_s_per_deg: The slowness to steer to; None for the measured one.
            back_azimuth_deg: The direction to steer to; None for the measured one.
            filter: The filter, such as "0.5-2" in Hz; None for none, and "auto" for that of the measurement.

        Returns:
            The `samples`, with their `start_ns` and `rate_hz`, for as long as half of the stations have records.
        """
        if isinstance(filter, str):
            filter = self.filter if filter == "auto" else Filter.parse(filter)
        records, delays_s = self.records, self.delays_s(slowness_s_per_deg, back_azimuth_deg)
        rows = [records.station_ids.index(key) for key in self.station_ids]
        shifts_s = np.array([delays_s[key] for key in self.station_ids])
        # The gains are those of the measured wave, wherever the beam is steered.
        margin_s = float(np.abs(shifts_s - records.geometry.delays_s(self.wavefront)[rows]).max())
        scale_s = records.seconds(self.window_ns[0]) - margin_s, records.seconds(self.window_ns[1]) + margin_s
        traces = records.aligned(rows, shifts_s, filter, (0, records.samples.shape[1] / records.rate_hz), scale_s)
        traces[[key in self.reversed_ids for key in self.station_ids]] *= -1
        covered = np.isfinite(traces).mean(axis=0) >= 0.5
        first, stop = int(covered.argmax()), len(covered) - int(covered[::-1].argmax())
        samples = linear_stack(traces[:, first:stop]).astype(np.float32)
        return Segment(records.time_ns(first / records.rate_hz), records.rate_hz, samples)

    def direction_at(self, station_id: str) -> ArrivalDirection | None:
        """Return the wave's back azimuth and slowness at a NET.STA; None if it is no member, or they are unreliable."""
        if self.warning or station_id not in self.records.station_ids:
            return None
        station = self.records.geometry.subset(np.array([self.records.station_ids.index(station_id)]))
        return local_directions(station, self.wavefront, self.measurement.covariance)[0]

    def predicted_phases(self, context: EventContext) -> tuple[ArrayPhase, ...]:
        """Return the model's phases at the reference point for another origin, depth or model."""
        return predicted_phases(context, self.reference)
