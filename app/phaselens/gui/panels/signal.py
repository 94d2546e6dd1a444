"""The spectrogram and the particle motion."""

from collections.abc import Hashable, Sequence

from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.plots import particle_motion, signal
from phaselens.session.review import Review


class SignalPanel(ChartPanel):
    def inputs(self, review: Review) -> Hashable:
        return review.view, review.predictions

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        if not review.stations:
            return Figure([], "This event has no waveforms.")
        motion = particle_motion.motion_charts(review)
        caption = "Particle motion needs at least two components."
        if motion:
            caption = "Thin: the filtered ground motion after the cursor (the dot). Thick: the predicted direction."
        return Figure([signal.spectrogram_chart(review), *motion], caption)
