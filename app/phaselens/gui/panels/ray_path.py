"""The selected phase's way through the Earth."""

from collections.abc import Hashable, Sequence

from phaselens.core.notes import length_text
from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.plots.ray_path import path_chart
from phaselens.session import navigation
from phaselens.session.review import Review


class RayPathPanel(ChartPanel):
    def inputs(self, review: Review) -> Hashable:
        return (review.overlay, navigation.current_mark(review)) if review.stations else None

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        mark = navigation.current_mark(review) if review.stations else None
        if mark is None or review.overlay is None:
            return Figure([], "A ray path needs an origin and the station's coordinates.")
        rays = review.overlay.expected.rays
        drawn = path_chart(review.model, rays, mark.row, as_sh=mark.labels[0][1] == 2)
        if drawn is None:
            return Figure([], f"{mark.phase} runs along the surface.")
        deepest = length_text(drawn[1], km_decimals=int(drawn[1] < 10))
        return Figure(
            drawn[:1],
            f"{mark.phase}: leaves at {rays.takeoff_deg[mark.row]:.0f}°, reaches {deepest}, "
            f"arrives at {rays.incidence_deg[mark.row]:.0f}° from the vertical.",
        )
