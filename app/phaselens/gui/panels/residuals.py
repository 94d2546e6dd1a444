"""The panel of residuals."""

from collections.abc import Hashable, Sequence

from phaselens.core.notes import degree_decimals, length_text
from phaselens.core.times import clock
from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.operations import location_report
from phaselens.plots import residuals
from phaselens.session.review import Review


class ResidualPanel(ChartPanel):
    """Residuals against distance and azimuth, the Wadati diagram, and the stations around the epicentre."""

    def inputs(self, review: Review) -> Hashable:
        """Return the edits, the predictions, and the selected pick and station."""
        return review.revision, review.predictions, review.current_pick, review.view.station

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        """Return the four charts, with a description of the location as the caption."""
        if review.solution:
            caption = " ".join(location_report.describe(review.solution))
            if came_in := review.results.filed_origin:
                filed = came_in[1]
                depth = "" if filed.depth_km is None else f", {length_text(filed.depth_km)} deep"
                quality = review.solution.quality
                decimals = degree_decimals(quality.ellipse.minor_km if quality and quality.ellipse else None)
                epicentre = f"{filed.latitude:.{decimals}f}°, {filed.longitude:.{decimals}f}°"
                caption += f" Came in as {clock(filed.time_ns, 2)}, {epicentre}{depth}."
        elif review.origin:
            caption = "Against the origin that came with the event. L locates from the picks."
        else:
            caption = "There is no origin yet. L locates from four picks at three stations, or more."
        stale = [str(result) for result in review.out_of_date if result.kind == "origin"]
        return Figure(residuals.charts(review), " ".join([*stale, caption]))
