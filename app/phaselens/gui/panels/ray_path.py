"""The panel of the current phase's ray path."""

from collections.abc import Hashable, Sequence

from phaselens.core.notes import format_lengths
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.plots.ray_path import path_chart
from phaselens.session.review import Review
from phaselens.session.tools import navigation


class RayPathPanel(ChartPanel):
    """A cross-section of the Earth, with the ray of the current phase to the selected station."""

    def inputs(self, review: Review) -> Hashable:
        return (review.overlay, navigation.current_marker(review)) if review.stations else None

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        marker = navigation.current_marker(review) if review.stations else None
        if marker is None or review.overlay is None:
            return PanelCharts([], "A ray path needs an origin and the station's coordinates, or a trial distance.")
        rays = review.overlay.predicted.rays
        chart_and_depth = path_chart(review.model, rays, marker.row, as_sh=marker.labels[0][1] == 2)
        if chart_and_depth is None:
            return PanelCharts([], f"{marker.label} runs along the surface.")
        chart, deepest_km = chart_and_depth
        deepest = format_lengths(deepest_km, km_decimals=int(deepest_km < 10))
        angles = f"take-off {rays.takeoff_deg[marker.row]:.0f}°, incidence {rays.incidence_deg[marker.row]:.0f}°"
        return PanelCharts([chart], f"{marker.label}: {angles}, greatest depth {deepest}")
