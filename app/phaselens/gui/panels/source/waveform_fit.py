"""The panel of the source that was fitted to the waveforms."""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout

from phaselens.core.events import WaveformFit
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.chart_panel import ChartPanel, PanelCharts
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.canvas import RIGHT, draw_text, pen, polygon
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.gui.widgets import plain_label
from phaselens.operations.first_motions import first_motions_at_source
from phaselens.operations.waveforms.regional.records import COMPONENTS
from phaselens.operations.waveforms.results import TraceFit
from phaselens.plots import waveform_fit
from phaselens.session.results.mechanisms import fit_values
from phaselens.session.review import Review
from phaselens.session.tools import navigation, time_window
from phaselens.session.tools.waveforms import selected_windows

_CELL_SIZE = (104, 44)
_LEGEND = "Coloured: predicted. r: correlation. Ctrl+D leaves a trace out."
_COMPONENT_OF = {"P": 0, "SH": 2, "Z": 0, "R": 1, "T": 2}
"""The index of each kind of window among Z, R and T, which is also that of its colour among P, SV and SH."""


class TraceGrid(TooltipWidget):
    """A grid of the fitted windows. A click goes to a window's station, and a double click excludes or restores it."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller, self.traces, self.selected = controller, tuple[TraceFit, ...](), list[tuple[str, str]]()
        self._cells, self._cells_per_station = list[int](), 1

    def show_traces(self, traces: tuple[TraceFit, ...]) -> None:
        """Show these windows, and take the height that they need."""
        self.traces, self._cells, self._cells_per_station = traces, list(range(len(traces))), 1
        if traces and traces[0].wave in COMPONENTS:  # Each station has its Z, R and T side by side.
            ranks = {key: rank for rank, key in enumerate(dict.fromkeys(trace.station_id for trace in traces))}
            self._cells = [3 * ranks[trace.station_id] + _COMPONENT_OF[trace.wave] for trace in traces]
            self._cells_per_station = 3
        self.setMinimumHeight(round(self.box_of(len(traces) - 1).bottom()) if traces else 0)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_traces(self.traces)

    def box_of(self, index: int) -> QRectF:
        """Return the rectangle of a window's cell."""
        columns = max(1, self.width() // (_CELL_SIZE[0] * self._cells_per_station)) * self._cells_per_station
        row, column = divmod(self._cells[index], columns)
        # A whole number of rows fills the view, so that none is cut.
        in_view = viewport.height() if (viewport := self.parentWidget()) else 0
        height = max(in_view / max(in_view // _CELL_SIZE[1], 1), _CELL_SIZE[1])
        return QRectF(column * self.width() / columns, row * height, self.width() / columns, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint each window's record and synthetic, with its station and correlation."""
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(self.controller.theme.background))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, trace in enumerate(self.traces):
                if (box := self.box_of(index)).intersects(QRectF(event.rect())):
                    self._paint_window(painter, trace, box.adjusted(3, 1, -5, -1))

    def _paint_window(self, painter: QPainter, trace: TraceFit, box: QRectF) -> None:
        theme, opacity = self.controller.theme, 0.35 if trace.reason else 1.0
        if (trace.station_id, trace.wave) in self.selected:
            painter.fillRect(box.adjusted(-2, 0, 2, 0), colour(theme.selection, 0.14))
        x, half_height = np.linspace(box.left(), box.right(), len(trace.observed)), (box.height() - 12) / 2
        pixels_per_unit = half_height / max(np.abs(trace.observed).max(), np.abs(trace.predicted).max())
        wave_colour = theme.waves[_COMPONENT_OF[trace.wave]]
        for values, colour_name in ((trace.observed, theme.trace), (trace.predicted, wave_colour)):
            painter.setPen(pen(colour_name, opacity))
            painter.drawPolyline(polygon(x, box.bottom() - half_height - values * pixels_per_unit))
        heading = QRectF(box.left(), box.top(), box.width(), 12)
        painter.setFont(font(10))
        quality = "left out" if trace.reason else f"r {trace.correlation:z.2f}"
        draw_text(painter, heading, quality, theme.secondary_text, RIGHT)
        label = f"{trace.station_id.rpartition('.')[2]} {trace.wave}"
        draw_text(painter, heading, label, theme.secondary_text if trace.reason else theme.text)

    def tooltip_at(self, point: QPointF) -> str:
        """Return how the window at a point fits, or why it is left out."""
        return next((_fit_text(trace) for n, trace in enumerate(self.traces) if self.box_of(n).contains(point)), "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for trace in (t for n, t in enumerate(self.traces) if self.box_of(n).contains(event.position())):
            self.controller.navigate(partial(_go_to, trace=trace))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if any(self.box_of(n).contains(event.position()) for n in range(len(self.traces))):
            self.mousePressEvent(event)
            self.controller.action_requested.emit("waveforms.exclude")


def _go_to(review: Review, trace: TraceFit) -> str:
    """Show a fitted window in the station view, and return the message on how it fits."""
    navigation.select_station(review, trace.station_id)
    phase = "S" if trace.wave in ("SH", "T") else "P"
    review.update_view(rotation="ZRT", component=_COMPONENT_OF[trace.wave], armed=phase)
    time_window.place_cursor(review, review.first_arrival_ns(trace.station_id, phase) or review.view.cursor_ns)
    return _fit_text(trace)


def _fit_text(trace: TraceFit) -> str:
    if trace.reason:
        return f"Left out: {trace.reason}."
    return f"Correlation {trace.correlation:.2f}, after a shift of {trace.lag_s:+z.0f} s."


def _fit_of(review: Review) -> WaveformFit | None:
    return review.event.mechanism.fit if review.event.mechanism else None


class FitPanel(ChartPanel):
    """The waveform fit: its misfit against depth, its focal sphere, and each of its windows."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.grid, self._scroll = TraceGrid(controller), QScrollArea(widgetResizable=True)
        self._scroll.setWidget(self.grid)
        self._scroll.verticalScrollBar().rangeChanged.connect(self._fit_rows)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self.values, self.legend = ValueStrip(controller), plain_label(wrap=True)
        self.legend.setObjectName("caption")
        self.legend.setFont(font(11))
        self.column.removeWidget(self.view)
        row, right = QHBoxLayout(), QVBoxLayout()
        right.addWidget(self._scroll, 1)
        right.addWidget(self.legend)
        row.addWidget(self.view, 5)
        row.addLayout(right, 4)
        self.column.insertLayout(1, row, 1)

    def _fit_rows(self) -> None:
        self.grid.show_traces(self.grid.traces)
        if self.grid.traces:
            self._scroll.verticalScrollBar().setSingleStep(round(self.grid.box_of(0).height()))

    def inputs(self, review: Review) -> Hashable:
        fit = _fit_of(review)
        return fit, fit in review.synthetics.fits, review.origin, review.model, review.event.picks

    def figure(self, review: Review, choices: Sequence[str]) -> PanelCharts:
        fit, values, predictions = _fit_of(review), review.mechanism, review.predictions
        if not (fit and values and predictions):
            return PanelCharts(
                [], "Ctrl+Shift+G fits depth, moment tensor and Mw to regional seismograms, or to P and SH at 30-90°."
            )
        used, rays = {station for station, _ in fit.used}, {}
        tried = used | {station for station, _, _ in fit.left_out}
        for station_id in tried & predictions.separations.keys() & review.stations.keys():
            for takeoff_deg in predictions.rays_at_station(station_id, ("P",)).rays.takeoff_deg[:1].tolist():
                rays[station_id] = (takeoff_deg, predictions.separations[station_id].azimuth_deg, station_id in used)
        motions = first_motions_at_source(review.without_trial())
        charts = [waveform_fit.misfit_chart(fit), waveform_fit.sphere_chart(values, rays, motions)]
        return PanelCharts(charts, values=fit_values(values, fit, motions))

    def fill(self, review: Review) -> None:
        super().fill(review)
        fit = _fit_of(review)
        self.grid.show_traces(review.synthetics.fits.get(fit, ()) if fit else ())
        self.legend.setText(_LEGEND if self.grid.traces else "Ctrl+Shift+G fits again, and shows the traces.")
        self.legend.setVisible(fit is not None)

    def mark_selection(self, review: Review) -> None:
        """Highlight the window of the selected station and component, and scroll to it."""
        fit = _fit_of(review)
        selected = selected_windows(review, fit) if fit and review.stations else []
        if selected != self.grid.selected:
            self.grid.selected = selected
            self.grid.update()
            for index in (n for n, trace in enumerate(self.grid.traces) if (trace.station_id, trace.wave) in selected):
                box, bar = self.grid.box_of(index), self._scroll.verticalScrollBar()
                if not bar.value() <= box.top() <= bar.value() + self._scroll.viewport().height() - box.height():
                    bar.setValue(round(box.top()))
