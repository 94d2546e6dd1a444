"""The widget that draws charts with pyqtgraph. Importing that is slow, so only what shows a chart imports this."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401 - before pyqtgraph, so that it takes this Qt and no other
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter
from PySide6.QtWidgets import QApplication

from phaselens.gui.scenes.lines.chart_names import ChartNamesItem
from phaselens.gui.scenes.tooltips.charts import chart_tooltip
from phaselens.gui.scenes.tooltips.display import show_tooltip
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.chart import Chart, ChartBand, ChartLabel, ChartLine, ChartNames, ChartPoints
from phaselens.processing.prediction.travel_times import WAVE_TYPES
from phaselens_engine.arrays import ComplexArray

_STYLES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)

_MAX_POINTS = 800
_LABEL_GAP_PX = 4
_LINE_SAMPLES = ("──", "╌╌", "···", "─·")
_POINT_SAMPLES = {"o": "●○", "s": "■□", "t1": "▲△", "t": "▼▽", "d": "◆◇", "x": "××", "star": "★☆"}


class _PlainAxisItem(pg.AxisItem):  # type: ignore[misc]
    """An axis with no SI prefixes, and with fewer labels on a logarithmic scale."""

    def updateAutoSIPrefix(self) -> None:
        """Do nothing, since pyqtgraph would show 0.5 s as 500 even with its prefixes switched off."""

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """Leave out each tick label that would run into one before it, as pyqtgraph draws all of the major ones."""
        if (specs := super().generateDrawSpecs(painter)) is None or self.orientation != "bottom":
            return specs
        line, ticks, labels = specs
        kept: list[tuple[QRectF, Any, str]] = []
        for label in labels:
            if not any(label[0].adjusted(-_LABEL_GAP_PX, 0, _LABEL_GAP_PX, 0).intersects(box) for box, *_ in kept):
                kept.append(label)
        return line, ticks, kept

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Return fewer tick labels than pyqtgraph does, whose labels run into each other."""
        decades = abs(self.range[1] - self.range[0])
        labelled = "123456789" if decades <= 1.1 else "13" if decades <= 3 else "1"
        return [f"{10**v:.3g}" if f"{10**v:.0e}"[0] in labelled else "" for v in values]


class ChartView(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """A grid of charts. `on_click` is called with the object of a clicked point, or else with the x of the click."""

    def __init__(self, on_click: Callable[[Any], object] | None = None) -> None:
        super().__init__()
        self.setMinimumSize(120, 90)
        self.setAntialiasing(True)
        self.ci.setContentsMargins(2, 4, 8, 2)
        self.ci.setSpacing(2)
        self.ci.layout.setHorizontalSpacing(16)
        self.plots: list[pg.PlotItem] = []
        self._on_click = on_click
        self._columns = 0
        self._charts: Sequence[Chart] = ()
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_charts(self, charts: Sequence[Chart], theme: Theme, *, columns: int = 1, titles: bool = False) -> None:
        """Replace the charts. With `titles`, as in a figure, each has its title and its own x label."""
        self.setBackground(theme.background)
        self._charts = charts
        if (len(charts), columns) != (len(self.plots), self._columns):
            self.ci.clear()
            self.plots = [self._new_plot(*divmod(number, columns)) for number in range(len(charts))]
            self._columns = columns
        for index, (plot, chart) in enumerate(zip(self.plots, charts, strict=True)):
            below = charts[index + columns] if index + columns < len(charts) else None
            shares_axis = not titles and below is not None and below.x_label == chart.x_label
            # A chart that shares its neighbour's y axis must be as tall, and so keeps the line of its heading.
            heading = _heading(chart, theme, titles) or ("&nbsp;" if chart.shares_y_axis else None)
            plot.setTitle(heading, color=theme.text, size="11px")
            plot.titleLabel.setMinimumWidth(1)
            plot.titleLabel.setPreferredWidth(1)
            self.ci.layout.setColumnStretchFactor(index % columns, chart.stretch)
            _set_up_axes(plot, chart, theme, "" if shares_axis else chart.x_label)
            _draw(plot, chart, theme)

    def _new_plot(self, row: int, column: int) -> pg.PlotItem:
        axes = {side: _PlainAxisItem(side) for side in ("left", "bottom")}
        plot = self.addPlot(row, column, enableMenu=False, axisItems=axes)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        return plot

    def _clicked(self, event: Any) -> None:
        for plot in self.plots:
            if self._on_click and plot.vb.sceneBoundingRect().contains(event.scenePos()):
                position = plot.vb.mapSceneToView(event.scenePos())
                scatters = (item for item in plot.items if isinstance(item, pg.ScatterPlotItem))
                targets = (s.targets[point.index()] for s in scatters if s.targets for point in s.pointsAt(position))
                self._on_click(next(filter(None, targets), float(position.x())))

    def pixels_of(self, index: int, x: Any, y: Any) -> ComplexArray:
        """Return where values of one of the charts are in the widget, as complex numbers."""
        chart, view_box = self._charts[index], self.plots[index].vb
        origin, corner = (self.viewportTransform().map(view_box.mapViewToScene(QPointF(n, n))) for n in (0, 1))
        x, y = (_on_axis(values, is_log) for values, is_log in ((x, chart.log_x), (y, chart.log_y)))
        return np.asarray(origin.x() + x * (corner - origin).x() + 1j * (origin.y() + y * (corner - origin).y()))

    def viewportEvent(self, event: QEvent) -> bool:
        """Show as a tooltip the point or the curve under the mouse, with its values."""
        if not (event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent)):
            return bool(super().viewportEvent(event))
        position, text = self.mapToScene(event.pos()), ""
        for index, (plot, chart) in enumerate(zip(self.plots, self._charts, strict=True)):
            if plot.vb.sceneBoundingRect().contains(position):
                text = chart_tooltip(chart, partial(self.pixels_of, index), complex(event.x(), event.y()))
            elif plot.sceneBoundingRect().contains(position):
                text = chart.tooltip
        show_tooltip(self.viewport(), event, text)
        return True

    def paint_at(self, painter: QPainter, size: tuple[int, int]) -> None:
        """Paint the charts at this size with another painter, without showing them on a screen."""
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.resize(*size)
        self.show()
        for _ in range(3):  # an axis learns its width only by being painted, and the layout then follows
            self.grab()
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.paint_picture(painter)
        self.close()

    def paint_picture(self, painter: QPainter) -> None:
        """Paint the charts at the widget's size with another painter, with their symbols as shapes and not pixels."""
        items, box = [item for item in self.scene().items() if hasattr(item, "setExportMode")], QRectF(self.rect())
        for item in items:
            item.setExportMode(True, {"antialias": True})
        painter.fillRect(box, self.backgroundBrush())
        self.scene().render(painter, box, box)
        for item in items:
            item.setExportMode(False)


def _theme_colour(theme: Theme, name: str) -> str:
    return theme.waves[WAVE_TYPES.index(name)] if name in WAVE_TYPES else str(getattr(theme, name))


def _heading(chart: Chart, theme: Theme, with_title: bool) -> str:
    """Return a chart's title and legend as HTML. They stand above the plot, where they can cover nothing."""
    has_title = chart.title and (with_title or chart.always_show_title)
    parts = [f"<b>{html.escape(chart.title)}</b>"] if has_title else []
    for item in chart.elements:
        if isinstance(item, ChartLine | ChartPoints) and item.label:
            sample = (
                _LINE_SAMPLES[item.style] if isinstance(item, ChartLine) else _POINT_SAMPLES[item.symbol][item.hollow]
            )
            colour_name = _theme_colour(theme, item.colour)
            parts.append(f'<span style="color: {colour_name}">{sample}</span>&nbsp;{html.escape(item.label)}')
    for item in chart.elements:
        if isinstance(item, ChartBand) and item.label:
            shade = colour(_theme_colour(theme, item.colour), 0.3).name(QColor.NameFormat.HexArgb)
            parts.append(f'<span style="color: {shade}">■</span>&nbsp;{html.escape(item.label)}')
    return "&nbsp;&nbsp; ".join(parts)


def _set_up_axes(plot: pg.PlotItem, chart: Chart, theme: Theme, x_label: str) -> None:
    plot.clear()
    plot.setAspectLocked(chart.equal_aspect)
    plot.invertY(chart.invert_y)
    for side, label in (("bottom", x_label), ("left", chart.y_label)):
        axis = plot.getAxis(side)
        plot.showAxis(side, bool(chart.y_label))
        axis.setPen(theme.border)
        axis.setTextPen(theme.secondary_text)
        axis.setStyle(tickFont=font(10), maxTickLevel=1)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(label or None, **{"color": theme.secondary_text, "font-size": "11px"})
    plot.getAxis("bottom").setLogMode(chart.log_x)
    plot.getAxis("left").setLogMode(chart.log_y)
    plot.getAxis("left").setWidth((56 if chart.log_y else 48) if chart.y_label else None)
    if chart.shares_y_axis:
        plot.hideAxis("left")


def _on_axis(values: Any, is_log: bool) -> Any:
    values = np.asarray(values, float)
    return np.log10(np.where(values > 0, values, np.nan)) if is_log else values


def _draw(plot: pg.PlotItem, chart: Chart, theme: Theme) -> None:
    abscissa, ordinate = partial(_on_axis, is_log=chart.log_x), partial(_on_axis, is_log=chart.log_y)
    if chart.image:
        values, bounds = chart.image
        shades = pg.ColorMap([0, 1], [theme.background, theme.waves[0]])
        lookup_table = (pg.colormap.get("viridis") if chart.use_colour_map else shades).getLookupTable(nPts=256)
        plot.addItem(pg.ImageItem(np.asarray(values), lut=lookup_table, levels=(0, 1), rect=QRectF(*bounds)))
    if chart.horizontal_line_y is not None:
        line = pg.InfiniteLine(float(ordinate(chart.horizontal_line_y)), angle=0, pen=theme.border)
        plot.addItem(line, ignoreBounds=True)
    if chart.vertical_line_x is not None:
        line_pen = pg.mkPen("#ffffff" if chart.use_colour_map else theme.selection, width=2)
        plot.addItem(pg.InfiniteLine(float(abscissa(chart.vertical_line_x)), pen=line_pen), ignoreBounds=True)
    for element in chart.elements:
        colour_name = _theme_colour(theme, element.colour)
        if isinstance(element, ChartLabel):
            item = pg.TextItem(element.text, colour_name, anchor=(0.5, 0 if element.below else 1))
            item.setFont(font(10))
            item.setPos(float(abscissa(element.x)), float(ordinate(element.y)))
        elif isinstance(element, ChartNames):
            item = ChartNamesItem(element, colour_name, theme)
        elif isinstance(element, ChartBand):
            edges = (pg.PlotCurveItem(abscissa(x), ordinate(element.y)) for x in (element.left, element.right))
            item = pg.FillBetweenItem(*edges, brush=colour(colour_name, 0.22))
        elif isinstance(element, ChartLine):
            line = pg.mkPen(colour_name, width=element.width, style=_STYLES[element.style])
            y = ordinate(element.y)
            if not np.isfinite(y).any():
                continue
            item = pg.PlotCurveItem(abscissa(element.x), y, pen=line, connect="finite", antialias=True)
        elif (np.isfinite(np.asarray(element.x, float)) & np.isfinite(ordinate(element.y))).any():
            item = _scatter(element, abscissa(element.x), ordinate(element.y), colour_name, theme)
        else:
            continue
        is_guide = isinstance(element, ChartLabel | ChartNames) or (isinstance(element, ChartLine) and element.is_guide)
        plot.addItem(item, ignoreBounds=is_guide)
    plot.enableAutoRange()
    plot.vb.setDefaultPadding(0.08)
    if chart.x_range:
        plot.setXRange(*abscissa(chart.x_range), padding=0)
    if chart.y_range:
        plot.setYRange(*ordinate(chart.y_range), padding=0)


def _scatter(points: ChartPoints, x: Any, y: Any, colour_name: str, theme: Theme) -> pg.ScatterPlotItem:
    rows = _thinned(x, y)
    item = pg.ScatterPlotItem(
        x[rows],
        y[rows],
        symbol=points.symbol,
        size=points.size,
        pen=pg.mkPen(colour_name, width=1.3) if points.hollow else pg.mkPen(theme.background, width=0.5),
        brush=None if points.hollow else colour_name,
        antialias=True,
    )
    item.targets = [points.targets[row] for row in rows.tolist()] if points.targets else []
    return item


def _thinned(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the indices of the points to draw: of very many, one from each cell of a grid finer than a symbol."""
    if len(x) <= _MAX_POINTS:
        return np.arange(len(x))
    x_fraction, y_fraction = (np.nan_to_num((v - np.nanmin(v)) / (np.nanmax(v) - np.nanmin(v) or 1)) for v in (x, y))
    return np.asarray(np.unique(np.rint(56 * x_fraction) * 64 + np.rint(28 * y_fraction), return_index=True)[1])
