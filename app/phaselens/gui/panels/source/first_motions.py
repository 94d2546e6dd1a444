"""The panel of polarities on the focal sphere."""

from collections.abc import Hashable, Sequence

from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.operations import first_motions
from phaselens.plots import focal_sphere
from phaselens.session.results.mechanisms import first_motion_values
from phaselens.session.review import Review
from phaselens_engine.source import MIN_POLARITIES

_STEEP_DEG = 45


class FirstMotionPanel(ChartPanel):
    """The polarities on the focal sphere, with the preferred mechanism and the double couples that fit them."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.values = ValueStrip(controller)

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        motions, mechanism = first_motions.first_motions_at_source(review.without_trial()), review.mechanism
        fits = first_motions.search_double_couples(review) if len(motions) >= MIN_POLARITIES else []
        alternatives = [plane for fit in fits for plane in fit.alternative_planes[: round(15 * fit.probability) + 1]]
        charts = focal_sphere.focal_sphere_charts(motions, mechanism, alternatives)
        hint = f"Ctrl+G needs {MIN_POLARITIES} first motions. Shift+Up or Shift+Down sets that of a P pick."
        values = first_motion_values(mechanism, motions, fits) if motions or mechanism else []
        # Byerly's projection spreads out the steep rays to distant stations, but crowds those to near ones.
        are_steep = 2 * sum(motion.takeoff_deg < _STEEP_DEG for motion in motions) > len(motions)
        return PanelCharts(charts if are_steep else charts[:1], "" if fits else hint, values)
