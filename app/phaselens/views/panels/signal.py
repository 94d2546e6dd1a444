"""The spectrogram and the particle motion."""

from collections.abc import Hashable

from phaselens.charts import signal
from phaselens.review.review import Review
from phaselens.views.panels.charted import ChartPanel


class SignalPanel(ChartPanel):
    def inputs(self, review: Review) -> Hashable:
        return review.view, review.predictions

    def fill(self, review: Review) -> None:
        if not review.stations:
            self.show_charts([], "This event has no waveforms.")
            return
        motion = signal.motion_charts(review)
        caption = "Particle motion needs three components."
        if motion:
            caption = "Thin: the filtered ground motion after the cursor (the dot). Thick: the predicted direction."
        self.show_charts([signal.spectrogram_chart(review), *motion], caption, columns=3)
