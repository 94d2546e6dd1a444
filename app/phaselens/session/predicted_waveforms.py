"""The synthetic waveforms of one event, processed to match the current view."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

from phaselens.core.events import Event, Origin, WaveformFit
from phaselens.core.filters import Filter
from phaselens.core.memo import Memo
from phaselens.core.stations import Sensor
from phaselens.core.times import seconds_to_ns
from phaselens.operations.waveforms.results import StationFault, TraceFit
from phaselens.processing.prediction.full_wave.bands import highest_frequency_hz, is_below, suitable_band
from phaselens.processing.prediction.full_wave.ground_motion import FullWaveSource
from phaselens.processing.prediction.full_wave.waveforms import compute_full_waveforms, last_waves_s, with_phase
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
from phaselens_engine.amplitudes import moment_magnitude

_COHERENT_BEYOND_DEG = 20.0
_COHERENT_BELOW_HZ = 0.3
_RINGING_CYCLES = 1.5


class WaveformMethod(Enum):
    """The way in which a station's waveform is predicted."""

    RAYS = "rays"
    FULL_WAVEFIELD = "full wavefield"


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
    def full_wave_source(self) -> FullWaveSource | None: ...
    @property
    def magnitude(self) -> float | None: ...
    @property
    def median_station(self) -> str: ...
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
        filter_switch: The filter that was switched on for the full wavefield, with the view from before that.
    """

    fits: dict[WaveformFit, tuple[TraceFit, ...]] = field(default_factory=dict)
    check_inputs: Hashable = None
    faults: dict[str, list[StationFault]] = field(default_factory=dict)
    filter_switch: tuple[Filter, View] | None = None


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

    def method_at(self, station_id: str) -> WaveformMethod | None:
        """Return how a station's waveform is predicted in the band on screen; None if no method holds in that band."""
        review, source = self._review, self._review.full_wave_source
        if source is None or station_id not in source.distances_km:
            return WaveformMethod.RAYS
        if is_below(review.filter, self.highest_frequency_hz(station_id)):
            return WaveformMethod.FULL_WAVEFIELD
        is_slid = any(station == station_id for station, _, _ in review.view.synthetic_lags)
        return WaveformMethod.RAYS if is_slid or source.synthesizer.rays_rise_steeply(station_id) else None

    def highest_frequency_hz(self, station_id: str) -> float:
        """Return the frequency up to which the full wavefield holds at a station, or was fitted to it."""
        source, fit = self._review.full_wave_source, self._fit
        assert source
        is_fitted = fit is not None and any(key == station_id for key, _ in fit.used)
        return max(highest_frequency_hz(source.hypocentral_km(station_id)), fit.band_hz[1] if fit and is_fitted else 0)

    @property
    def _fit(self) -> WaveformFit | None:
        return mechanism.fit if (mechanism := self._review.event.mechanism) else None

    def needed_band(self) -> Filter | None:
        """Return a band in which the selected and the median station have waveforms; None if they do already.

        After a fit, that is the band which was fitted.
        """
        review, source = self._review, self._review.full_wave_source
        station_ids = [
            key for key in (review.view.station, review.median_station) if source and key in source.distances_km
        ]
        if source is None or all(map(self.method_at, station_ids)):
            return None
        if (fit := self._fit) and is_below(fitted := fit.filter, min(map(self.highest_frequency_hz, station_ids))):
            return fitted
        is_broadband = any(review.sensor(key).channels[0].id.channel[:1] not in tuple("SEDG") for key in station_ids)
        moment_nm = source.synthesizer.source.moment_nm
        magnitude = moment_magnitude(moment_nm) if moment_nm else review.magnitude
        return suitable_band(max(map(source.hypocentral_km, station_ids)), magnitude, is_broadband=is_broadband)

    @property
    def filter_switch(self) -> tuple[Filter, View] | None:
        """Return the filter that was switched on for the full wavefield, with the view from before that."""
        return self._comparisons.filter_switch

    @filter_switch.setter
    def filter_switch(self, switch: tuple[Filter, View] | None) -> None:
        self._comparisons.filter_switch = switch

    def full_wave_end_ns(self, station_id: str) -> int | None:
        """Return the time at which the full wavefield has died down in the filter; None if it is not drawn."""
        if not self.are_shown or self.method_at(station_id) is not WaveformMethod.FULL_WAVEFIELD:
            return None
        source, band = self._review.full_wave_source, self._review.filter
        if not (source and band and band.high_hz):
            return None
        ringing_s = _RINGING_CYCLES / math.sqrt(band.high_hz * (band.low_hz or band.high_hz))
        end_s = last_waves_s(source, station_id) + source.synthesizer.duration_s / 2 + ringing_s
        return source.synthesizer.centroid_ns + seconds_to_ns(end_s)

    def at_station(self, station_id: str, rotation: str | None = None, only: str = "") -> SyntheticWaveform | None:
        """Return one station's predicted waveforms; with `only`, just that phase, at its predicted time."""
        traces = self._review.traces_in(rotation or self._review.view.rotation, station_id)
        name = "other" if rotation or only else "station"
        return self._predicted(name, {station_id: tuple(traces)}, only).get(station_id)

    def estimate_at_station(self, station_id: str) -> SyntheticWaveform | None:
        """Return one station's full wavefield at a trial depth, interpolated between the depths that are cached."""
        traces = self._review.traces_in(self._review.view.rotation, station_id)
        return self._predicted("station", {station_id: tuple(traces)}, is_estimate=True).get(station_id)

    def in_section(self, station_ids: Sequence[str], *, is_estimate: bool = False) -> dict[str, SyntheticWaveform]:
        """Return the predicted waveform of the selected component at each of these stations, or its estimate."""
        traces = {key: self._review.trace(key, self._review.view.component) for key in station_ids}
        return self._predicted(
            "section", {key: (trace,) for key, trace in traces.items() if trace}, is_estimate=is_estimate
        )

    def for_envelopes(self, station_id: str) -> SyntheticWaveform | None:
        """Return the waveforms from which to take envelopes, if the rays are coherent and all directions known."""
        synthesizer = self._review.synthesizer
        if synthesizer is None or synthesizer.predictions.separations[station_id].distance_deg < _COHERENT_BEYOND_DEG:
            return None
        waveform = self.at_station(station_id) if self._review.band.frequency_hz < _COHERENT_BELOW_HZ else None
        return waveform if waveform and all(trace.component.direction for trace in waveform.request.traces) else None

    def _predicted(
        self, name: str, traces: dict[str, tuple[Trace, ...]], only: str = "", *, is_estimate: bool = False
    ) -> dict[str, SyntheticWaveform]:
        review, synthesizer = self._review, self._review.synthesizer
        if synthesizer is None or review.predictions is None:
            return {}
        view, predictions, source = review.view, review.predictions, review.full_wave_source
        separations = predictions.separations
        settings = TraceSettings(review.filter, view.instrument, review.band, with_responses=view.waveforms)

        def request(station_id: str) -> SyntheticsRequest:
            lags = tuple(
                (phase, lag_s) for station, phase, lag_s in view.synthetic_lags if station == station_id and not only
            )
            back_azimuth_deg = separations[station_id].back_azimuth_deg
            return SyntheticsRequest(station_id, review.sensor(station_id), traces[station_id], back_azimuth_deg, lags)

        def compute() -> dict[str, SyntheticWaveform]:
            waveforms = list[SyntheticWaveform | None]()
            if source and full:
                computed = compute_full_waveforms(
                    source, predictions, full, settings, is_estimate=is_estimate, check=review.check
                )
                waveforms += [with_phase(waveform, source, only) if only else waveform for waveform in computed]
            if summed:
                waveforms += compute_synthetics(
                    synthesizer, summed, settings, by_wave_type=name == "station", only_phase=only, check=review.check
                )
            return {waveform.request.station_id: waveform for waveform in waveforms if waveform}

        # One phase can be slid in any band, with a warning, since the analyst then judges its shape.
        fallback = WaveformMethod.RAYS if only else None
        methods = {key: self.method_at(key) or fallback for key in traces if key in separations}
        full = tuple(request(key) for key, method in methods.items() if method is WaveformMethod.FULL_WAVEFIELD)
        summed = tuple(
            request(key) for key, method in methods.items() if method is WaveformMethod.RAYS and not is_estimate
        )
        memo_name = f"{name} {'estimates' if is_estimate else 'waveforms'}"
        return (
            review.memo(memo_name, (synthesizer, source, full, summed, settings, only), compute)
            if full or summed
            else {}
        )
