"""The panel of residuals."""

from collections.abc import Hashable, Sequence

from phaselens.core.notes import format_lengths
from phaselens.core.times import format_time_of_day
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.gui.panels.origins import NO_ORIGIN, epicentre_texts
from phaselens.operations.location.summary import describe
from phaselens.plots import residuals
from phaselens.processing.residuals import are_relative
from phaselens.session.review import Review


class ResidualPanel(ChartPanel):
    """Residuals against distance and azimuth, the Wadati diagram, the stations, and the density against depth."""

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions, review.current_pick, review.view.station

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        if review.own_origin:
            caption = " ".join(describe(review.own_origin))
            if imported := review.event.imported_origin:
                latitude, longitude = epicentre_texts(review, imported)
                depth = "" if imported.depth_km is None else f", {format_lengths(imported.depth_km)} deep"
                caption += f" Came in as {format_time_of_day(imported.time_ns, 2)}, {latitude}°, {longitude}°{depth}."
        elif review.event.origin and review.event.origin.is_relative:
            caption = "Against the double-difference origin that came with the event. L locates it alone."
        elif review.origin:
            caption = "Against the origin that came with the event. L locates from the picks."
        elif review.trial and review.has_azimuths:
            caption = f"Against the trial source, which is no origin: {review.trial.label}. L locates from the picks."
        else:
            caption = NO_ORIGIN
        if are_relative(review):
            caption += " Residuals are relative to neighbouring events."
        stale = [str(result) for result in review.out_of_date if result.kind == "origin"]
        charts = residuals.residual_charts(
            review if review.has_azimuths else review.without_trial(), review.current_pick, review.view.station
        )
        return PanelCharts(charts, " ".join([*stale, caption]))
