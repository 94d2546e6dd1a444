"""The synthetic waveforms of one event, processed to match the current view."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from phaselens.core.events import Event, Origin, WaveformFit
from phaselens.core.filters import Filter
from phaselens.core.memo import Memo
from phaselens.core.stations import Sensor
from phaselens.operations.waveforms.results import StationFault, TraceFit
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.synthetics import (
    SyntheticsRequest,
    SyntheticWaveform,
    TraceSettings,
    compute_synthetics,
)
from phaselens.processing.prediction.travel_times import Predictions
from phaselens.processing.traces.trace import Trace
from phaselens.session.view import View

_COHERENT_BEYOND_DEG = 20.0
_COHERENT_BELOW_HZ = 0.3


class _Display(Protocol):
    """The part of a `DisplayedEvent` that its predicted waveforms depend on."""

    view: View
    memo: Memo
    check: Callable[[], None]

    @property
    def event(self) -> Event: ...
    @property
    def origin(self) -> Origin | None: ...
    @property
    def predictions(self) -> Predictions | None: ...
    @property
    def synthesizer(self) -> Synthesizer | None: ...
    @property
    def filter(self) -> Filter | None: ...
    @property
    def band(self) -> Passband: ...
    def sensor(self, station_id: str) -> Sensor: ...
    def trace(self, station_id: str, component: int) -> Trace | None: ...
    def traces_in(self, rotation: str, station_id: str | None = None) -> list[Trace]: ...


@dataclass(slots=True)
class FitAndCheckResults:
    """The details of the waveform fits and the station check since the event was opened. They are not stored.

    Attributes:
        fits: The windows of each fit.
        check_inputs: What the last station check was computed from.
        faults: The faults that it found, by station.
    """

    fits: dict[WaveformFit, tuple[TraceFit, ...]] = field(default_factory=dict)
    check_inputs: Hashable = None
    faults: dict[str, list[StationFault]] = field(default_factory=dict)


class PredictedWaveforms:
    """The waveforms that an event's mechanism predicts, processed as its records are shown."""

    def __init__(self, review: _Display, comparisons: FitAndCheckResults) -> None:
        self._review, self._comparisons, self.fits = review, comparisons, comparisons.fits

    @property
    def are_shown(self) -> bool:
        """Tell whether predicted waveforms are drawn over the records."""
        return self._review.view.waveforms and self._review.synthesizer is not None

    @property
    def check_inputs(self) -> Hashable:
        """Return all that a check of the stations is computed from."""
        review = self._review
        model = review.predictions and review.predictions.model
        return review.origin, review.event.point_source, model, review.view.sensors

    @property
    def faults(self) -> dict[str, list[StationFault]]:
        """Return the faults that the last check found, by station, for as long as its inputs are unchanged."""
        faults = self._comparisons.faults
        return faults if faults and self._comparisons.check_inputs == self.check_inputs else {}

    def keep_faults(self, check_inputs: Hashable, faults: Sequence[StationFault]) -> None:
        """Keep the faults that a check has found, with the `check_inputs` from when it began."""
        by_station: dict[str, list[StationFault]] = {}
        for fault in faults:
            by_station.setdefault(fault.station_id, []).append(fault)
        self._comparisons.check_inputs, self._comparisons.faults = check_inputs, by_station

    def at_station(self, station_id: str, rotation: str | None = None, only: str = "") -> SyntheticWaveform | None:
        """Return one station's predicted waveforms; with `only`, just that phase, at its predicted time."""
        traces = self._review.traces_in(rotation or self._review.view.rotation, station_id)
        name = "other" if rotation or only else "station"
        return self._predicted(name, {station_id: tuple(traces)}, only).get(station_id)

    def in_section(self, station_ids: Sequence[str]) -> dict[str, SyntheticWaveform]:
        """Return the predicted waveform of the selected component at each of these stations."""
        traces = {key: self._review.trace(key, self._review.view.component) for key in station_ids}
        return self._predicted("section", {key: (trace,) for key, trace in traces.items() if trace})

    def for_envelopes(self, station_id: str) -> SyntheticWaveform | None:
        """Return the waveforms from which to take envelopes, if the rays are coherent and all directions known."""
        synthesizer = self._review.synthesizer
        if synthesizer is None or synthesizer.predictions.separations[station_id].distance_deg < _COHERENT_BEYOND_DEG:
            return None
        waveform = self.at_station(station_id) if self._review.band.frequency_hz < _COHERENT_BELOW_HZ else None
        return waveform if waveform and all(trace.component.direction for trace in waveform.request.traces) else None

    def _predicted(
        self, name: str, traces: dict[str, tuple[Trace, ...]], only: str = ""
    ) -> dict[str, SyntheticWaveform]:
        review, synthesizer = self._review, self._review.synthesizer
        if synthesizer is None or review.predictions is None:
            return {}
        view, separations = review.view, review.predictions.separations
        settings = TraceSettings(review.filter, view.instrument, review.band, with_responses=view.waveforms)

        def request(station_id: str) -> SyntheticsRequest:
            lags = tuple(
                (phase, lag_s) for station, phase, lag_s in view.synthetic_lags if station == station_id and not only
            )
            back_azimuth_deg = separations[station_id].back_azimuth_deg
            return SyntheticsRequest(station_id, review.sensor(station_id), traces[station_id], back_azimuth_deg, lags)

        def compute() -> dict[str, SyntheticWaveform]:
            waveforms = compute_synthetics(
                synthesizer, requests, settings, by_wave_type=name == "station", only_phase=only, check=review.check
            )
            return {waveform.request.station_id: waveform for waveform in waveforms if waveform}

        requests = tuple(request(station_id) for station_id in traces if station_id in separations)
        return review.memo(f"{name} waveforms", (synthesizer, requests, settings, only), compute) if requests else {}
