"""The panel of polarities on the focal sphere."""

from collections.abc import Hashable, Sequence

from phaselens.core.events.mechanisms import format_mechanism, misfitting_motions
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.operations import first_motions
from phaselens.plots import focal_sphere
from phaselens.session.review import Review
from phaselens_engine.source import MIN_POLARITIES


class FirstMotionPanel(ChartPanel):
    """The polarities on the focal sphere, with the preferred mechanism and the double couples that fit them."""

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        motions, mechanism = first_motions.first_motions_at_source(review.without_trial()), review.mechanism
        fits = first_motions.search_double_couples(review) if len(motions) >= MIN_POLARITIES else []
        sentences = [f"{len(motions)} {'polarity' if len(motions) == 1 else 'polarities'}."]
        if mechanism:
            misfit_stations = sorted({motion.pick.channel.station for motion in misfitting_motions(motions, mechanism)})
            name = format_mechanism(mechanism) if len(mechanism) == 3 else "the moment tensor"
            codes = ", ".join(misfit_stations[:8]) + (" …" if len(misfit_stations) > 8 else "")
            sentences.append(f"Shaded: {name}, which misfits {codes}." if misfit_stations else f"Shaded: {name}.")
        sentences += [str(result) for result in review.out_of_date if result.kind == "mechanism"]
        if fits:
            sentences.append(f"Lines: double couples that fit, spread {fits[0].spread_deg:.0f}°; Ctrl+G chooses one.")
        else:
            sentences.append(f"A search needs {MIN_POLARITIES}, on P picks on the vertical (Shift+Up, Shift+Down).")
        alternatives = [plane for fit in fits for plane in fit.alternative_planes[: round(15 * fit.probability) + 1]]
        return PanelCharts(focal_sphere.focal_sphere_charts(motions, mechanism, alternatives), " ".join(sentences))
