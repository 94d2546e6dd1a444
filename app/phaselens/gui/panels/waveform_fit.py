"""The source that was fitted to the waveforms: misfit against depth, the focal sphere, and each window."""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QWidget

from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import colour, font
from phaselens.gui.panels.charted import ChartPanel, Figure
from phaselens.gui.scenes.canvas import RIGHT, pen, polygon, write
from phaselens.operations.waveforms import fit_report
from phaselens.plots import waveform_fit
from phaselens.session import navigation
from phaselens.session.comparisons import TraceFit
from phaselens.session.review import Review

_CELL = (104, 44)


class TraceGrid(QWidget):
    """A click goes to a window's station, and a double click takes it out of the fit or puts it back."""

    def __init__(self, bench: SessionController) -> None:
        super().__init__()
        self.bench, self.traces, self.selected = bench, tuple[TraceFit, ...](), ("", "")

    def show_traces(self, traces: tuple[TraceFit, ...]) -> None:
        self.traces = traces
        self.setMinimumHeight(round(self.box_of(len(traces) - 1).bottom()) if traces else 0)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_traces(self.traces)

    def box_of(self, index: int) -> QRectF:
        columns = max(1, self.width() // _CELL[0])
        row, column = divmod(index, columns)
        return QRectF(column * self.width() / columns, row * _CELL[1], self.width() / columns, _CELL[1])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(self.bench.theme.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, trace in enumerate(self.traces):
                self._paint_one(painter, trace, self.box_of(index).adjusted(3, 1, -5, -1))

    def _paint_one(self, painter: QPainter, trace: TraceFit, box: QRectF) -> None:
        theme, opacity = self.bench.theme, 0.35 if trace.reason else 1.0
        if (trace.station_id, trace.wave) == self.selected:
            painter.fillRect(box.adjusted(-2, 0, 2, 0), colour(theme.selection, 0.14))
        x, reach = np.linspace(box.left(), box.right(), len(trace.observed)), (box.height() - 12) / 2
        per_unit = reach / max(np.abs(trace.observed).max(), np.abs(trace.predicted).max())
        for values, ink in (
            (trace.observed, theme.trace),
            (trace.predicted, theme.groups[0 if trace.wave == "P" else 2]),
        ):
            painter.setPen(pen(ink, opacity))
            painter.drawPolyline(polygon(x, box.bottom() - reach - values * per_unit))
        heading = QRectF(box.left(), box.top(), box.width(), 12)
        painter.setFont(font(10))
        write(painter, heading, "out" if trace.reason else f"{trace.correlation:z.2f}", theme.quiet, RIGHT)
        write(
            painter,
            heading,
            f"{trace.station_id.rpartition('.')[2]} {trace.wave}",
            theme.quiet if trace.reason else theme.ink,
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for trace in (t for n, t in enumerate(self.traces) if self.box_of(n).contains(event.position())):
            self.bench.perform(partial(_go_to, trace=trace))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if any(self.box_of(n).contains(event.position()) for n in range(len(self.traces))):
            self.mousePressEvent(event)
            self.bench.asked_for.emit("waveforms.exclude")


def _go_to(review: Review, trace: TraceFit) -> str:
    navigation.select_station(review, trace.station_id)
    review.update_view(rotation="ZRT", component=0 if trace.wave == "P" else 2, armed=trace.wave[0])
    navigation.place_cursor(review, review.first_ns(trace.station_id, trace.wave[0]) or review.view.cursor_ns)
    return (
        f"Left out: {trace.reason}."
        if trace.reason
        else f"Fits at {trace.correlation:.2f}, slid by {trace.lag_s:+.0f} s."
    )


class FitPanel(ChartPanel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        self.grid, self._scroll, row = TraceGrid(bench), QScrollArea(widgetResizable=True), QHBoxLayout()
        self._scroll.setWidget(self.grid)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self.column.removeWidget(self.view)
        row.addWidget(self.view, 2)
        row.addWidget(self._scroll, 3)
        self.column.insertLayout(1, row, 1)

    def inputs(self, review: Review) -> Hashable:
        return review.results.waveform_fit, review.origin, review.model

    def figure(self, review: Review, choices: Sequence[str]) -> Figure:
        fit, values, predictions = review.results.waveform_fit, review.mechanism, review.predictions
        traces = review.waveforms.fits.get(fit, ()) if fit else ()
        if not (fit and values and predictions):
            return Figure([], "Ctrl+Shift+G fits depth, moment tensor and Mw to the P and SH waves at 30-90°.")
        used, rays = {station for station, _ in fit.used}, {}
        for key in (
            (used | {station for station, _, _ in fit.left_out})
            & predictions.separations.keys()
            & review.stations.keys()
        ):
            for takeoff_deg in predictions.at_station(key, ("P",)).rays.takeoff_deg[:1].tolist():
                rays[key] = (takeoff_deg, predictions.separations[key].azimuth_deg, key in used)
        said = [str(result) for result in review.out_of_date if result.kind == "mechanism"]
        said.append(fit_report.summary(values, fit))
        unseen = [out for out in fit.left_out if not any((t.station_id, t.wave) == out[:2] for t in traces)]
        said.append("Ctrl+D excludes a trace." if traces else "Ctrl+Shift+G fits again, and shows the traces.")
        charts = [waveform_fit.misfit_chart(fit), waveform_fit.sphere_chart(values, rays)]
        return Figure(
            charts, " ".join([*said, f"The Report names {len(unseen)} more left out." * bool(traces and unseen)])
        )

    def fill(self, review: Review) -> None:
        super().fill(review)
        fit = review.results.waveform_fit
        self.grid.show_traces(review.waveforms.fits.get(fit, ()) if fit else ())

    def follow(self, review: Review) -> None:
        selected = (review.view.station, "SH" if review.stations and review.component else "P")
        if selected != self.grid.selected:
            self.grid.selected = selected
            self.grid.update()
            for index in (n for n, trace in enumerate(self.grid.traces) if (trace.station_id, trace.wave) == selected):
                box, bar = self.grid.box_of(index), self._scroll.verticalScrollBar()
                if not bar.value() <= box.top() <= bar.value() + self._scroll.viewport().height() - box.height():
                    bar.setValue(round(box.top()))
