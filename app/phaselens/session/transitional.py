"""The former interface of a review, until its callers have moved to the event."""

from types import SimpleNamespace
from typing import Any

from phaselens.processing.models import located_model


class FormerReview:
    @property
    def results(self: Any) -> Any:
        event, filed = self.event, self.event.imported_origin
        return SimpleNamespace(
            preferred=event.preferred,
            origin_id=self.origin_id,
            source=event.point_source,
            waveform_fit=event.mechanism and event.mechanism.fit,
            filed_origin=filed and (filed.id, filed.hypocentre),
            out_of_date=lambda _: self.results_out_of_date,
        )

    @property
    def models(self: Any) -> Any:
        return _Models(self)

    @property
    def loaded(self: Any) -> Any:
        folder = self.event.folder
        return SimpleNamespace(
            entry=self.entry,
            page=self.page,
            layers=self.layers,
            calibration=folder.calibration,
            coda=folder.coda,
            corrections=self.corrections,
            stations=list(self.stations.values()),
        )

    @property
    def amplitudes_m(self: Any) -> Any:
        return {a.id: a.value for a in self.event.amplitudes if a.imported and a.kind == "ML"}


class _Models:
    def __init__(self, review: Any) -> None:
        self._review, self.located, self.question = review, located_model(review.event), review.model_question
        self.of_folder, self.rivals = (
            review.event.folder.model,
            () if review.chosen_model else review.event.folder.rival_models,
        )

    def prepare(self, _: Any) -> None:
        pass

    @property
    def chosen(self) -> Any:
        return self._review.chosen_model

    @chosen.setter
    def chosen(self, model: Any) -> None:
        self._review.chosen_model = model
