"""The panel of residuals."""

from collections.abc import Hashable, Sequence

from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.plots import residuals
from phaselens.processing.residuals import are_relative
from phaselens.session.results.origin import NO_ORIGIN
from phaselens.session.review import Review


class ResidualPanel(ChartPanel):
    """Residuals against distance and azimuth, and those of the other charts that apply to the event."""

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions, review.current_pick, review.view.station

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        context = review if review.has_azimuths else review.without_trial()
        charts = residuals.residual_charts(context, review.current_pick, review.view.station)
        return PanelCharts(charts, _caption(review))


def _caption(review: Review) -> str:
    """Return what the residuals are measured from, unless that is the origin in the summary strip."""
    if not review.has_azimuths:
        return NO_ORIGIN
    if not review.event.picks:
        return "There are no picks yet, and so no residuals."
    if are_relative(review):
        return "The residuals are relative to neighbouring events."
    if review.trial:
        return "The residuals are for the trial source. L locates from the picks."
    return "" if review.view.depth_km is None else "The residuals are for the trial depth."
