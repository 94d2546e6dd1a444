"""The distances and predictions of a context."""

from collections.abc import Hashable
from dataclasses import replace

from phaselens.core.events import Pick
from phaselens.core.events.relocations import absolute_origin
from phaselens.processing.context.picks import ContextPicks
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.travel_times import (
    FIRST_ARRIVALS,
    Predictions,
    origin_timed_by_picks,
    separation_of,
)
from phaselens.processing.prediction.uncertainty import PredictionErrors, prediction_errors
from phaselens_engine.earth import DistanceAzimuth


class ContextPredictions(ContextPicks):
    """An event with its distances to the stations, and the times and waveforms that its origin predicts."""

    @property
    def predictions(self) -> Predictions | None:
        """Return the predicted rays and travel times at the stations; None if the event has no origin."""
        inputs = self.revision, self.model, self.options.depth_km, self.options.use_mechanism
        return self.memo("present predictions", inputs, self._predict)

    def _predict(self) -> Predictions | None:
        origin, epicentre = self.origin, self.event.provenance.epicentre
        if origin is None and epicentre is None:
            return None
        network, model = self.network, self.model
        if origin is None and epicentre:
            picks = [(network.sensor_key(pick.channel), pick) for pick in self.event.picks if pick.is_usable]
            origin = origin_timed_by_picks(model, epicentre, network.coordinates, picks)
        if origin is None:
            return None
        trial = origin if self.options.depth_km is None else replace(origin, depth_km=self.options.depth_km)
        mechanism = self.mechanism if self.options.use_mechanism else None
        # Most edits leave these as they are, and so keep the rays that have been traced.
        inputs: Hashable = (model, trial, mechanism, len(network.coordinates))
        return self.memo("predictions", inputs, lambda: Predictions(model, trial, network.coordinates, mechanism))

    def errors_of(self, predictions: Predictions) -> PredictionErrors:
        """Return the errors of this event's predicted times. A trial depth leaves them as they are.

        So does a double-difference relocation, which does not tell better where the event's cluster lies.
        """
        origin = absolute_origin(self.event) or self.event.origin

        def compute() -> PredictionErrors:
            at_origin = Predictions(predictions.model, self.origin or predictions.origin, predictions.coordinates)
            return prediction_errors(at_origin, origin)

        return self.memo("errors", (predictions.model, origin, len(predictions.separations)), compute)

    @property
    def synthesizer(self) -> Synthesizer | None:
        """Return the source's `Synthesizer`; None without a mechanism, or while that is switched off."""
        predictions, source, magnitude = self.predictions, self.event.point_source, self.magnitude
        if predictions is None or source is None or predictions.mechanism is None:
            return None
        origin, coordinates = self.origin or predictions.origin, self.network.coordinates
        return self.memo(
            "synthesis",
            (predictions, source, magnitude),
            lambda: Synthesizer(predictions.model, source, origin, coordinates, magnitude, self.options.depth_km),
        )

    def residual_s(self, pick: Pick) -> float | None:
        """Return a pick's time minus the predicted time of its phase, if there is one."""
        predictions = self.predictions
        return predictions.residual_s(self._network.sensor_key(pick.channel), pick) if predictions else None

    def distance_azimuth(self, station_id: str) -> DistanceAzimuth | None:
        """Return the distance and the azimuths between the epicentre and a station, if both are known."""
        if predictions := self.predictions:
            return predictions.separations.get(station_id)
        epicentre, station = self.event.provenance.epicentre, self.network.coordinates.get(station_id)
        return separation_of(epicentre, station) if epicentre and station else None

    def first_arrival_ns(self, station_id: str, *phases: str) -> int | None:
        """Return the predicted time of the earliest of these phases, or of the very first arrival."""
        predictions = self.predictions
        return predictions.first_ns(station_id, *(phases or FIRST_ARRIVALS)) if predictions else None
