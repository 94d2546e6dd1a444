"""A panel that shows charts."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from phaselens.charts.chart import Chart
from phaselens.records.picks import Pick
from phaselens.review import navigation
from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel
from phaselens.views.scenes.chart_view import ChartView


class ChartPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.charts: Sequence[Chart] = ()
        self.view = ChartView(self.choose)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.caption)

    def show_charts(self, charts: Sequence[Chart], caption: str, *, columns: int = 1) -> None:
        self.charts = charts
        self.view.show_charts(charts, self.bench.theme, columns=columns)
        self.say(caption)

    def choose(self, subject: Any) -> None:
        if isinstance(subject, Pick):
            self.bench.perform(partial(navigation.go_to_pick, pick=subject))
        elif isinstance(subject, str):
            self.bench.perform(partial(navigation.select_station, station_id=subject))
