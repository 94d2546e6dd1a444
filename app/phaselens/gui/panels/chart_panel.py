"""The base class of the panels that show charts."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from phaselens.core.events import Pick
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.plots.chart import Chart
from phaselens.session.results.labelled import LabelledValue
from phaselens.session.review import Review
from phaselens.session.tools import navigation


class PanelCharts(NamedTuple):
    """The contents of a chart panel: charts to show side by side, with a caption or labelled values."""

    charts: Sequence[Chart]
    caption: str = ""
    values: Sequence[LabelledValue] = ()


class ChartPanel(Panel):
    """A panel that shows charts, which are computed on another thread."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.charts: Sequence[Chart] = ()
        self.view = ChartView(self.choose)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.caption)

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        """Return the charts for the panel's present `choices`. This runs on another thread, so must touch no widget."""
        raise NotImplementedError

    def preparation(self, review: Review) -> Callable[[Review], PanelCharts]:
        return partial(self.figure, choices=[combo.currentText() for combo in self.choices])

    def fill(self, review: Review) -> None:
        self.charts = self.prepared.charts
        self.set_caption(self.prepared.caption)
        if self.values:
            self.set_values(self.prepared.values)
        self.view.show_charts(self.charts, self.controller.theme, columns=max(len(self.charts), 1))

    def choose(self, target: Any) -> None:
        """Go to the pick or the station that was clicked."""
        if isinstance(target, Pick):
            self.controller.navigate(partial(navigation.go_to_pick, pick=target))
        elif isinstance(target, str):
            self.controller.navigate(partial(navigation.select_station, station_id=target))
