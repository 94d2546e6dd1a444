"""The distances and predictions of a context."""

from collections.abc import Hashable
from dataclasses import replace

from phaselens.core.events import Pick
from phaselens.core.events.relocations import absolute_origin
from phaselens.processing.context.picks import ContextPicks
from phaselens.processing.prediction.full_wave.ground_motion import FullWaveSource, distances_within_reach_km
from phaselens.processing.prediction.regional_model import waveform_model
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.travel_times import (
    FIRST_ARRIVALS,
    Predictions,
    origin_timed_by_picks,
    separation_of,
)
from phaselens.processing.prediction.trial_source import (
    TrialAnchor,
    TrialPredictions,
    TrialSource,
    first_p_pick,
    max_distance_deg,
)
from phaselens.processing.prediction.uncertainty import PredictionErrors, prediction_errors
from phaselens_engine.earth import DistanceAzimuth


class ContextPredictions(ContextPicks):
    """An event with its distances to the stations, and the times and waveforms that its origin predicts."""

    @property
    def predictions(self) -> Predictions | None:
        """Return the predicted rays and travel times at the stations; None with no origin and no trial source."""
        options = self.options
        inputs = self.revision, self.model, options.depth_km, options.use_mechanism, options.trial
        return self.memo("present predictions", inputs, self._predict)

    def _predict(self) -> Predictions | None:
        origin, epicentre = self.origin, self.event.provenance.epicentre
        if origin is None and epicentre is None:
            return self._predict_trial()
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

    @property
    def has_epicentre(self) -> bool:
        """Tell whether the event has an origin or at least an epicentre, and so takes no trial source."""
        return bool(self.origin or self.event.provenance.epicentre)

    @property
    def has_azimuths(self) -> bool:
        """Tell whether the azimuths from the source are known, which they are not from a trial distance alone."""
        return self.has_epicentre or bool(self.predictions and self.predictions.has_epicentre)

    @property
    def trial(self) -> TrialSource | None:
        """Return the trial source that the predictions start from; None once there is an origin, or with no anchor."""
        return self.options.trial if self.trial_anchor else None

    @property
    def trial_anchor(self) -> TrialAnchor | None:
        """Return the onset on which the trial source is anchored, with the back-azimuth in use."""
        trial = self.options.trial
        if trial is None or self.has_epicentre or trial.distance_deg > max_distance_deg(self.model):
            return None
        pick, direction = (
            first_p_pick(self.picks_by_station.get(trial.station, ())),
            self.p_directions.get(trial.station),
        )
        error_deg = direction.back_azimuth_error_deg if direction else None
        back_azimuth_deg = trial.back_azimuth_deg
        if back_azimuth_deg is None and direction:
            back_azimuth_deg = direction.back_azimuth_deg
        if trial.anchor_ns is not None:
            return TrialAnchor(trial.anchor_phase or "P", trial.anchor_ns, back_azimuth_deg, error_deg)
        return (
            TrialAnchor(trial.anchor_phase or pick.phase, pick.time_ns, back_azimuth_deg, error_deg) if pick else None
        )

    def _predict_trial(self) -> Predictions | None:
        trial, anchor = self.options.trial, self.trial_anchor
        if trial is None or anchor is None:
            return None
        model, coordinates = self.model, self.network.coordinates
        mechanism = self.mechanism if self.options.use_mechanism else None
        inputs = (model, trial, anchor, mechanism, len(coordinates))
        return self.memo("predictions", inputs, lambda: TrialPredictions(model, trial, anchor, coordinates, mechanism))

    @property
    def predicted_origin_ns(self) -> int:
        """Return the time from which the predicted travel times count. With no origin, the picks give it."""
        return self.predictions.origin.time_ns if not self.origin and self.predictions else self.reference_ns

    def errors_of(self, predictions: Predictions) -> PredictionErrors:
        """Return the errors of this event's predicted times. A trial depth leaves them as they are.

        So does a double-difference relocation, which does not tell better where the event's cluster lies.
        """
        if isinstance(trial := predictions, TrialPredictions):
            return self.memo("errors", trial, lambda: PredictionErrors(trial.model, trial.covariance, 0.0))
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

    @property
    def full_wave_source(self) -> FullWaveSource | None:
        """Return the source in the model of its full wavefield; None if there is none, or no station is near enough."""
        if (synthesizer := self.synthesizer) is None:
            return None
        predictions, is_chosen = synthesizer.predictions, self.chosen_model is not None
        is_fitted = bool(self.event.mechanism and self.event.mechanism.fit)

        def build() -> FullWaveSource | None:
            if not (distances_km := distances_within_reach_km(predictions, self.stations)):
                return None
            origin = replace(self.origin or predictions.origin, depth_km=predictions.depth_km)
            # A chosen model is taken at its word, unless the source was fitted in it with a mantle beneath.
            farthest_km = max(distances_km.values()) if is_chosen and not is_fitted else None
            model = waveform_model(predictions.model, origin, is_chosen=is_chosen, farthest_km=farthest_km)
            return FullWaveSource(synthesizer, model, distances_km)

        return self.memo("full-wave source", (synthesizer, is_chosen), build)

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

    def back_azimuth_deg(self, station_id: str) -> float | None:
        """Return the direction towards the source: the epicentre's or the trial's, or else that of the P pick."""
        if (trial := self.options.trial) and trial.station == station_id and (anchor := self.trial_anchor):
            return anchor.back_azimuth_deg
        if path := self.distance_azimuth(station_id):
            return path.back_azimuth_deg
        return direction.back_azimuth_deg if (direction := self.p_directions.get(station_id)) else None

    def rotation_angles_deg(self, station_id: str, rotation: str) -> tuple[float | None, float | None]:
        """Return the back-azimuth and, for LQT, the apparent incidence: as predicted, or else the P pick's."""
        incidence_deg = None
        if rotation == "LQT" and (predictions := self.predictions) and station_id in predictions.separations:
            incidence_deg = predictions.apparent_incidence_deg(station_id)
        elif rotation == "LQT" and (direction := self.p_directions.get(station_id)):
            incidence_deg = direction.apparent_incidence_deg
        return self.back_azimuth_deg(station_id), incidence_deg

    def first_arrival_ns(self, station_id: str, *phases: str) -> int | None:
        """Return the predicted time of the earliest of these phases, or of the very first arrival."""
        predictions = self.predictions
        return predictions.first_ns(station_id, *(phases or FIRST_ARRIVALS)) if predictions else None
