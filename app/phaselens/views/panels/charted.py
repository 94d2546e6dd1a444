"""A panel that shows charts, with a row of choices above them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QHBoxLayout

from phaselens.data.picks import Pick
from phaselens.review import navigation
from phaselens.review.charts import Chart
from phaselens.views.chart_view import ChartView
from phaselens.views.panels.base import Panel
from phaselens.views.widgets import button
from phaselens.views.workbench import Workbench


class ChartPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.charts: Sequence[Chart] = ()
        self.view = ChartView(self.choose)
        self._choices = QHBoxLayout()
        self.column.addLayout(self._choices)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.caption)

    def add_choice(self, options: Sequence[str]) -> QComboBox:
        combo = QComboBox()
        combo.addItems(list(options))
        combo.currentIndexChanged.connect(self.bench.changed)
        self._choices.setContentsMargins(4, 3, 4, 3)
        self._choices.setSpacing(4)
        self._choices.addWidget(combo, 1)
        self.choices.append(combo)
        return combo

    def add_button(self, text: str, pressed: Callable[[], object]) -> None:
        self._choices.addWidget(button(text, pressed))

    def show_charts(self, charts: Sequence[Chart], caption: str, *, columns: int = 1) -> None:
        self.charts = charts
        self.view.show_charts(charts, self.bench.theme, columns=columns)
        self.say(caption)

    def choose(self, subject: Any) -> None:
        if isinstance(subject, Pick):
            self.bench.perform(partial(navigation.go_to_pick, pick=subject))
        elif isinstance(subject, str):
            self.bench.perform(partial(navigation.select_station, station_id=subject))
