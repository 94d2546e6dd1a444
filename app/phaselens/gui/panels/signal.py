"""The panel of the spectrogram and the particle motion."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from phaselens.core.events import ArrivalDirection
from phaselens.core.times import NS_PER_S
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.plots import particle_motion, spectrogram
from phaselens.plots.chart import Chart
from phaselens.session import captions
from phaselens.session.results.directions import direction_values
from phaselens.session.review import Review
from phaselens.session.tools import navigation
from phaselens_engine.motion import DEEPEST_SURFACE_WAVE_SOURCE_KM


class SignalPanel(ChartPanel):
    """The spectrogram of the selected trace, and the particle motion after the cursor."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.values = ValueStrip(controller, has_notes=True)

    def inputs(self, review: Review) -> Hashable:
        return review.view, review.predictions, review.revision

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        if not review.stations:
            return PanelCharts([], "This event has no waveforms.")
        pick = review.current_pick
        direction = review.event.direction_of(pick) if pick else None
        motion = _motion_charts(review, direction if pick and review.is_under_cursor(pick) else None)
        charts = [_spectrogram(review), *motion]
        if pick and direction:
            return PanelCharts(charts, values=direction_values(review, pick, direction))
        if not motion:
            return PanelCharts(charts, "Particle motion needs at least two components.")
        return PanelCharts(
            charts, "Thin: the filtered ground motion after the cursor (the dot). Thick: the predicted direction."
        )


def _spectrogram(review: Review) -> Chart:
    """Return the spectrogram of the station view's window. It is unfiltered, so that it shows which filter suits."""
    trace, rate_hz = review.unfiltered_trace(), review.sensor(review.view.station).rate_hz
    arguments = trace, rate_hz, review.window_ns, review.reference_ns, captions.axis_caption(review)
    chart = review.memo("spectrogram", arguments, lambda: spectrogram.spectrogram_chart(*arguments))
    lines, predictions, path = [], review.predictions, review.distance_azimuth(review.view.station)
    if chart.image and predictions and path and predictions.depth_km <= DEEPEST_SURFACE_WAVE_SOURCE_KM:
        origin_s = (predictions.origin.time_ns - review.reference_ns) / NS_PER_S
        direction = trace.component.direction_zrt(path.back_azimuth_deg)
        lines = spectrogram.dispersion_lines(review.model, path.distance_km, origin_s, direction)
    cursor_s = (review.view.cursor_ns - review.reference_ns) / NS_PER_S
    return replace(chart, elements=[*lines], vertical_line_x=cursor_s)


def _motion_charts(review: Review, measured: ArrivalDirection | None) -> list[Chart]:
    """Chart 1.5 cycles of particle motion, with the prediction for the armed phase or else the nearest arrival."""
    station_id, marker, overlay = review.view.station, navigation.current_marker(review), review.overlay
    back_azimuth_deg = review.back_azimuth_deg(station_id)
    return particle_motion.motion_charts(
        review.traces_in("ZNE"),
        review.view.cursor_ns,
        max(1.5 / review.band.frequency_hz, 8 / review.sensor(station_id).rate_hz),
        is_oriented=not review.components(station_id, "ZNE").rotation_warning,
        back_azimuth_deg=back_azimuth_deg,
        measured=measured,
        predicted=particle_motion.predicted_motion(overlay.predicted, marker) if marker and overlay else None,
    )
