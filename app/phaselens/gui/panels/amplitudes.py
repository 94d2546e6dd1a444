"""The panel of amplitude curves, with the selected station and the picks' own amplitudes on them."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.plots import amplitudes
from phaselens.plots.amplitudes import FAMILIES, DistanceAxis, phases_for
from phaselens.session.review import Review
from phaselens_engine import amplitude_curves
from phaselens_engine.amplitudes import sendai_curves

_SOURCES = ("Earth model", "Sendai 1942")


class AmplitudePanel(ChartPanel):
    """Charts of predicted amplitude against distance, from the model in use or from the 1942 Sendai paper."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.family, self.source = self.add_choice(FAMILIES), self.add_choice(_SOURCES)

    def inputs(self, review: Review) -> Hashable:
        return review.predictions, review.revision, review.filter, review.view.station, review.view.sensors

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        predictions, model = review.predictions, review.model
        if predictions is None or not predictions.separations:
            return PanelCharts([], "Amplitude curves need an origin and station coordinates, or a trial distance.")
        family, frequency_hz = choices[0], review.band.frequency_hz
        if choices[1] == _SOURCES[1]:
            axis, curves = DistanceAxis(), sendai_curves()
            caption = "The 1942 Sendai paper's own model: surface focus, 3.2 km/s at the surface, no attenuation."
        else:
            farthest_deg = max(separation.distance_deg for separation in predictions.separations.values())
            axis, distances_deg = amplitudes.distance_axis(model, farthest_deg)
            arguments = model, predictions.depth_km, distances_deg, frequency_hz, phases_for(model, axis)
            curves = review.memo("amplitude curves", (predictions, frequency_hz), lambda: amplitude_curves(*arguments))
            curves = amplitudes.smooth_converted_phases(curves, frequency_hz)
            caption = f"Source {predictions.depth_km:.0f} km deep, at {frequency_hz:.2g} Hz, with equal P and S."
            if family == "PS and SP":
                caption += " Smoothed to what the band resolves."
        phases = {curve.phase for curve in curves if amplitudes.family_of(curve) == family}
        measured = amplitudes.measure_peaks(review, phases, partial(review.traces_in, "ZRT"), review.band)
        charts = amplitudes.distance_charts(family, curves, axis, measured)
        if selected := review.distance_azimuth(review.view.station):
            for chart in charts:
                chart.vertical_line_x = selected.distance_deg * axis.per_deg
                chart.vertical_line_name = f"The selected station, {review.stations[review.view.station].label}"
        return PanelCharts(charts, f"{caption} Points are picks, scaled to fit." if measured else caption)

    def choose(self, target: Any) -> None:
        """Go to the clicked pick, or else to the station nearest to the clicked distance."""
        review = self.controller.review
        if isinstance(target, float) and review and review.predictions:
            is_in_degrees = self.charts[0].x_label == DistanceAxis().label
            distance_deg = target if is_in_degrees else target / review.model.km_per_deg
            separations = review.predictions.separations
            station_ids = separations.keys() & review.stations.keys()
            target = min(station_ids, key=lambda key: abs(separations[key].distance_deg - distance_deg), default=None)
        super().choose(target)
