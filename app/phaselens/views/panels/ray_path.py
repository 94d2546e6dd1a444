"""The selected phase's way through a cross-section of the Earth."""

from collections.abc import Hashable

import numpy as np

from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.views.panels.base import Panel
from phaselens.views.panels.plots import new_plot, pg, restyle
from phaselens.views.workbench import Workbench
from phaselens_engine._arrays import FloatArray

_CURVED_FROM_DEG = 12.0


class RayPathPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.plot = new_plot(axes=False)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return (review.overlay, navigation.current_mark(review)) if review.stations else None

    def fill(self, review: Review) -> None:
        theme = self.bench.theme
        mark = navigation.current_mark(review) if review.stations else None
        legs = review.overlay.expected.rays.path(mark.row) if mark and review.overlay else []
        if not (legs and mark and review.overlay):
            restyle(self.plot, theme)
            self.say(f"{mark.phase} runs along the surface." if mark else "Tab to a predicted arrival to see its path.")
            return
        rays, model = review.overlay.expected.rays, review.model
        reach_deg, deepest_km = legs[-1].distance_deg[-1], max(leg.depth_km.max() for leg in legs)
        curved = not model._flat and (abs(reach_deg) > _CURVED_FROM_DEG or deepest_km > 800)
        restyle(self.plot, theme, *(() if curved else ("distance, km", "depth, km")))
        self.plot.setAspectLocked(curved)
        self.plot.invertY(not curved)
        for side in ("left", "bottom"):
            self.plot.showAxis(side, not curved)

        def point(distance_deg: FloatArray, depth_km: FloatArray) -> tuple[FloatArray, FloatArray]:
            if not curved:
                return distance_deg * model._km_per_deg, depth_km
            angle, radius_km = (
                np.radians(distance_deg - rays.distance_deg[mark.row] / 2),
                model._landmarks.bottom_km - depth_km,
            )
            return radius_km * np.sin(angle), radius_km * np.cos(angle)

        around = np.linspace(0, 360, 361) if curved else np.array([-0.1, 1.1]) * max(reach_deg, 0.01)
        for depth_km in (0.0, *model._landmarks.discontinuities_km):
            if depth_km == 0 or depth_km > 300 or not curved:
                ink = theme.quiet if depth_km == 0 else theme.rule
                line = pg.PlotCurveItem(*point(around, np.full(len(around), depth_km)), pen=ink)
                self.plot.addItem(line, ignoreBounds=True)
        as_sh = mark.labels[0][1] == 2
        for leg in legs:
            ink = theme.groups[0 if leg.wave == "P" else 2 if as_sh else 1]
            self.plot.plot(*point(leg.distance_deg, leg.depth_km), pen=pg.mkPen(ink, width=2))
        ends = point(np.array([0, reach_deg]), np.array([legs[0].depth_km[0], 0]))
        self.plot.addItem(pg.ScatterPlotItem(*ends, symbol=["star", "t"], size=[14, 10], brush=theme.ink, pen=None))
        self.plot.autoRange(padding=0.12)
        self.say(
            f"{mark.phase}: leaves at {rays.takeoff_deg[mark.row]:.0f}°, reaches {deepest_km:.0f} km, "
            f"arrives at {rays.incidence_deg[mark.row]:.0f}° from the vertical."
        )
