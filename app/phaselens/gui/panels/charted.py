"""A panel that shows charts."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from phaselens.core.events.picks import Pick
from phaselens.gui.common.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.plots.chart import Chart
from phaselens.session import navigation
from phaselens.session.review import Review


class Figure(NamedTuple):
    charts: Sequence[Chart]
    """Side by side."""
    caption: str


class ChartPanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.charts: Sequence[Chart] = ()
        self.view = ChartView(self.choose)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.caption)

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        """On another thread, so it must touch no widget."""
        raise NotImplementedError

    def preparation(self, review: Review) -> Callable[[Review], Figure]:
        return partial(self.figure, choices=[combo.currentText() for combo in self.choices])

    def fill(self, review: Review) -> None:
        self.charts = self.prepared.charts
        self.say(self.prepared.caption)

    def steps(self, review: Review) -> Iterator[object]:
        yield from super().steps(review)
        yield from self.view.steps(self.charts, self.bench.theme, columns=max(len(self.charts), 1))

    def choose(self, subject: Any) -> None:
        if isinstance(subject, Pick):
            self.bench.perform(partial(navigation.go_to_pick, pick=subject))
        elif isinstance(subject, str):
            self.bench.perform(partial(navigation.select_station, station_id=subject))
