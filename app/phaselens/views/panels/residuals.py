"""Residuals against distance and azimuth, the Wadati diagram, and the stations around the epicentre."""

from collections.abc import Hashable, Sequence

from phaselens.analysis import locating
from phaselens.charts import residuals
from phaselens.records.times import clock
from phaselens.review.review import Review
from phaselens.views.panels.charted import ChartPanel, Figure


class ResidualPanel(ChartPanel):
    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions, review.current_pick, review.view.station

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        if review.solution:
            caption = " ".join(locating.describe(review.solution))
            if came_in := review.results.filed_origin:
                filed = came_in[1]
                depth = "" if filed.depth_km is None else f", {filed.depth_km:.1f} km deep"
                caption += (
                    f" Came in as {clock(filed.time_ns, 2)}, {filed.latitude:.3f}°, {filed.longitude:.3f}°{depth}."
                )
        elif review.origin:
            caption = "Against the origin that came with the event. L locates from the picks."
        else:
            caption = "There is no origin yet. L locates from four picks at three stations, or more."
        stale = [str(result) for result in review.out_of_date if result.kind == "origin"]
        return Figure(residuals.charts(review), " ".join([*stale, caption]))
