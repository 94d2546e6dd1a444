"""Amplitude curves, with the selected station and the picks' own amplitudes on them."""

from collections.abc import Hashable, Sequence
from typing import Any

from phaselens.gui.common.controller import SessionController
from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.plots import amplitudes
from phaselens.plots.amplitudes import FAMILIES, Axis, phases_for
from phaselens.session.review import Review
from phaselens_engine import amplitude_curves
from phaselens_engine.amplitudes import sendai_curves

_SOURCES = ("Earth model", "Sendai 1942")


class AmplitudePanel(ChartPanel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.family, self.source = self.add_choice(FAMILIES), self.add_choice(_SOURCES)
        self._axis = Axis()

    def inputs(self, review: Review) -> Hashable:
        return review.predictions, review.revision, review.filter, review.view.station, review.view.sensors

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        predictions, way = review.predictions, review.distance_azimuth(review.view.station)
        if predictions is None or not predictions.separations:
            return Figure([], "Amplitude curves need an origin and station coordinates.")
        family, frequency_hz = choices[0], review.band.frequency_hz
        if choices[1] == _SOURCES[1]:
            self._axis, curves = Axis(), sendai_curves()
            caption = "The 1942 Sendai paper's own model: surface focus, 3.2 km/s at the surface, no attenuation."
        else:
            farthest_deg = max(way.distance_deg for way in predictions.separations.values())
            self._axis, distances_deg = amplitudes.axis_for(review.model, farthest_deg)
            curves = review.memo(
                "amplitude curves",
                (predictions, frequency_hz),
                lambda: amplitude_curves(
                    review.model,
                    predictions.depth_km,
                    distances_deg,
                    frequency_hz,
                    phases_for(review.model, self._axis),
                ),
            )
            curves = amplitudes.as_resolved(curves, frequency_hz)
            caption = f"{predictions.depth_km:.0f} km deep, {frequency_hz:.2g} Hz, equal P and S at the source."
            caption += " Smoothed to what the band resolves." * (family == "PS and SP")
        phases = {curve.phase for curve in curves if amplitudes.family_of(curve) == family}
        measured = amplitudes.measurements(review, phases)
        charts = amplitudes.charts(family, curves, self._axis, measured)
        for chart in charts:
            chart.upright_at = way.distance_deg * self._axis.per_deg if way else None
        return Figure(charts, caption + " Points are picks, scaled to fit." * bool(measured))

    def choose(self, subject: Any) -> None:
        review = self.bench.review
        if isinstance(subject, float) and review and review.predictions:
            ways, distance_deg = review.predictions.separations, subject / self._axis.per_deg
            subject = min(
                ways.keys() & review.stations.keys(),
                key=lambda key: abs(ways[key].distance_deg - distance_deg),
                default=None,
            )
        super().choose(subject)
