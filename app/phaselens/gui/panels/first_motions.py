"""Polarities on the focal sphere, with the mechanism."""

from collections.abc import Hashable, Sequence

from phaselens.core.events.mechanisms import mechanism_text, misfitting
from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.operations import first_motions
from phaselens.plots import focal_sphere
from phaselens.session.review import Review
from phaselens_engine.source import LEAST_POLARITIES


class FirstMotionPanel(ChartPanel):
    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        motions, mechanism = first_motions.polarities(review), review.mechanism
        fits = first_motions.search(review) if len(motions) >= LEAST_POLARITIES else []
        said = [f"{len(motions)} {'polarity' if len(motions) == 1 else 'polarities'}."]
        if mechanism:
            wrong = sorted({motion.pick.channel.station for motion in misfitting(motions, mechanism)})
            name = mechanism_text(mechanism) if len(mechanism) == 3 else "the moment tensor"
            said.append(
                f"Shaded: {name}"
                + (f", which misfits {', '.join(wrong[:8])}{' …' * (len(wrong) > 8)}." if wrong else ".")
            )
        said += [str(result) for result in review.out_of_date if result.kind == "mechanism"]
        if fits:
            said.append(f"Lines: double couples that fit, spread {fits[0].spread_deg:.0f}°; Ctrl+G chooses one.")
        else:
            said.append(f"A search needs {LEAST_POLARITIES}, on P picks on the vertical (Shift+Up, Shift+Down).")
        others = [plane for fit in fits for plane in fit.others[: round(15 * fit.share) + 1]]
        return Figure(focal_sphere.charts(motions, mechanism, others), " ".join(said))
