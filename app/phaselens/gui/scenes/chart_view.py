"""Charts, drawn by pyqtgraph. Importing it is slow, so only what shows a chart imports this."""

import html
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401 - before pyqtgraph, so that it takes this Qt and no other
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QApplication

from phaselens.gui.common.theme import Theme, font
from phaselens.plots.chart import Chart, Line, Points, Words
from phaselens.processing.predictions import GROUPS

_STYLES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)

_MOST_POINTS = 800
_LINE_SAMPLES = ("──", "╌╌", "···", "─·")
_POINT_SAMPLES = {"o": "●○", "s": "■□", "t1": "▲△", "t": "▼▽", "d": "◆◇", "x": "××", "star": "★☆"}


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def updateAutoSIPrefix(self) -> None:
        """Never: pyqtgraph would show 0.5 s as 500, even with its prefixes switched off."""

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Fewer than pyqtgraph gives, whose labels run into each other."""
        decades = abs(self.range[1] - self.range[0])
        labelled = "123456789" if decades <= 1.1 else "13" if decades <= 3 else "1"
        return [f"{10**v:.3g}" if f"{10**v:.0e}"[0] in labelled else "" for v in values]


class ChartView(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    def __init__(self, chosen: Callable[[Any], object] | None = None) -> None:
        """`chosen` gets the subject of a point that is clicked, or the x of a click on none."""
        super().__init__()
        self.setMinimumSize(120, 90)
        self.setAntialiasing(True)
        self.ci.setContentsMargins(2, 4, 8, 2)
        self.ci.setSpacing(2)
        self.ci.layout.setHorizontalSpacing(16)
        self.plots: list[pg.PlotItem] = []
        self._chosen = chosen
        self._columns = 0
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_charts(self, charts: Sequence[Chart], theme: Theme, *, columns: int = 1, titles: bool = False) -> None:
        for _ in self.steps(charts, theme, columns=columns, titles=titles):
            pass

    def steps(self, charts: Sequence[Chart], theme: Theme, *, columns: int, titles: bool = False) -> Iterator[None]:
        """One plot at a time. Nothing is painted until the last is ready."""
        self.setBackground(theme.paper)
        self.setUpdatesEnabled(False)
        if (len(charts), columns) != (len(self.plots), self._columns):
            self.ci.clear()
            self.plots, self._columns = [], columns
            for number in range(len(charts)):
                self.plots.append(self._new_plot(*divmod(number, columns)))
                yield
        for index, (plot, chart) in enumerate(zip(self.plots, charts, strict=True)):
            below = charts[index + columns] if index + columns < len(charts) else None
            shares_axis = not titles and below is not None and below.x_label == chart.x_label
            plot.setTitle(_heading(chart, theme, titles) or None, color=theme.ink, size="11px")
            plot.titleLabel.setMinimumWidth(1)
            plot.titleLabel.setPreferredWidth(1)
            self.ci.layout.setColumnStretchFactor(index % columns, chart.stretch)
            _frame(plot, chart, theme, "" if shares_axis else chart.x_label)
            _draw(plot, chart, theme)
            yield
        self.setUpdatesEnabled(True)

    def _new_plot(self, row: int, column: int) -> pg.PlotItem:
        plot = self.addPlot(row, column, enableMenu=False, axisItems={side: _Axis(side) for side in ("left", "bottom")})
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        return plot

    def _clicked(self, event: Any) -> None:
        for plot in self.plots:
            if self._chosen and plot.vb.sceneBoundingRect().contains(event.scenePos()):
                at = plot.vb.mapSceneToView(event.scenePos())
                scatters = (item for item in plot.items if isinstance(item, pg.ScatterPlotItem))
                subjects = (s.subjects[spot.index()] for s in scatters if s.subjects for spot in s.pointsAt(at))
                self._chosen(next(filter(None, subjects), float(at.x())))

    def paint_at(self, painter: QPainter, size: tuple[int, int]) -> None:
        """Without ever being on a screen."""
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.resize(*size)
        self.show()
        for _ in range(3):  # an axis learns its width only by being painted, and the layout then follows
            self.grab()
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        for item in self.scene().items():
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, {"antialias": True})
        painter.fillRect(QRectF(0, 0, *size), self.backgroundBrush())
        self.scene().render(painter, QRectF(0, 0, *size), QRectF(0, 0, *size))
        self.close()


def _ink(theme: Theme, name: str) -> str:
    return theme.groups[GROUPS.index(name)] if name in GROUPS else str(getattr(theme, name))


def _heading(chart: Chart, theme: Theme, titled: bool) -> str:
    """The legend stands above the plot, where it can cover nothing."""
    parts = [f"<b>{html.escape(chart.title)}</b>"] * bool((titled or chart.titled) and chart.title)
    for mark in chart.marks:
        if not isinstance(mark, Words) and mark.label:
            sample = _LINE_SAMPLES[mark.style] if isinstance(mark, Line) else _POINT_SAMPLES[mark.symbol][mark.hollow]
            parts.append(f'<span style="color: {_ink(theme, mark.ink)}">{sample}</span>&nbsp;{html.escape(mark.label)}')
    return "&nbsp;&nbsp; ".join(parts)


def _frame(plot: pg.PlotItem, chart: Chart, theme: Theme, x_label: str) -> None:
    plot.clear()
    plot.setAspectLocked(chart.equal)
    plot.invertY(chart.downward)
    for side, label in (("bottom", x_label), ("left", chart.y_label)):
        axis = plot.getAxis(side)
        plot.showAxis(side, bool(chart.y_label))
        axis.setPen(theme.rule)
        axis.setTextPen(theme.quiet)
        axis.setStyle(tickFont=font(10), maxTickLevel=1)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(label or None, **{"color": theme.quiet, "font-size": "11px"})
    plot.getAxis("left").setLogMode(chart.log_y)
    plot.getAxis("left").setWidth(48 if chart.y_label else None)


def _draw(plot: pg.PlotItem, chart: Chart, theme: Theme) -> None:
    def ordinate(values: Any) -> Any:
        values = np.asarray(values, float)
        return np.log10(np.where(values > 0, values, np.nan)) if chart.log_y else values

    if chart.shading:
        colours = pg.colormap.get("viridis") if chart.colourful else pg.ColorMap([0, 1], [theme.paper, theme.groups[0]])
        shades = colours.getLookupTable(nPts=256)
        plot.addItem(
            pg.ImageItem(np.asarray(chart.shading[0]), lut=shades, levels=(0, 1), rect=QRectF(*chart.shading[1]))
        )
    if chart.level_at is not None:
        plot.addItem(pg.InfiniteLine(float(ordinate(chart.level_at)), angle=0, pen=theme.rule), ignoreBounds=True)
    if chart.upright_at is not None:
        plot.addItem(
            pg.InfiniteLine(chart.upright_at, pen=pg.mkPen("#ffffff" if chart.colourful else theme.selection, width=2)),
            ignoreBounds=True,
        )
    for mark in chart.marks:
        ink = _ink(theme, mark.ink)
        if isinstance(mark, Words):
            item = pg.TextItem(mark.text, ink, anchor=(0.5, 0 if mark.below else 1))
            item.setFont(font(10))
            item.setPos(mark.x, float(ordinate(mark.y)))
        elif isinstance(mark, Line):
            line = pg.mkPen(ink, width=mark.width, style=_STYLES[mark.style])
            y = ordinate(mark.y)
            if not np.isfinite(y).any():
                continue
            item = pg.PlotCurveItem(np.asarray(mark.x, float), y, pen=line, connect="finite", antialias=True)
        elif (np.isfinite(np.asarray(mark.x, float)) & np.isfinite(ordinate(mark.y))).any():
            item = _scatter(mark, ordinate(mark.y), ink, theme)
        else:
            continue
        plot.addItem(item, ignoreBounds=isinstance(mark, Words) or (isinstance(mark, Line) and mark.guide))
    plot.enableAutoRange()
    plot.vb.setDefaultPadding(0.08)
    if chart.x_range:
        plot.setXRange(*chart.x_range, padding=0)
    if chart.y_range:
        plot.setYRange(*ordinate(chart.y_range), padding=0)


def _scatter(points: Points, y: Any, ink: str, theme: Theme) -> pg.ScatterPlotItem:
    x = np.asarray(points.x, float)
    rows = _apart(x, y)
    item = pg.ScatterPlotItem(
        x[rows],
        y[rows],
        symbol=points.symbol,
        size=points.size,
        pen=pg.mkPen(ink, width=1.3) if points.hollow else pg.mkPen(theme.paper, width=0.5),
        brush=None if points.hollow else ink,
        antialias=True,
    )
    item.subjects = [points.subjects[row] for row in rows.tolist()] if points.subjects else []
    return item


def _apart(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The rows to draw: of very many points, one from each cell of a grid finer than a symbol."""
    if len(x) <= _MOST_POINTS:
        return np.arange(len(x))
    across, up = (np.nan_to_num((v - np.nanmin(v)) / (np.nanmax(v) - np.nanmin(v) or 1)) for v in (x, y))
    return np.asarray(np.unique(np.rint(56 * across) * 64 + np.rint(28 * up), return_index=True)[1])
