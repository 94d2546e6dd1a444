"""pyqtgraph, set up the same way for every panel that plots. Importing it is slow, so only such panels do."""

import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401 - before pyqtgraph, so that it takes this Qt and no other

from phaselens.views.canvas import font
from phaselens.views.theme import Theme

pg.setConfigOptions(antialias=True)

__all__ = ["new_plot", "pg", "restyle"]


def new_plot(*, axes: bool = True) -> pg.PlotWidget:
    plot = pg.PlotWidget(enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setMinimumSize(120, 90)
    if not axes:
        plot.hideAxis("left")
        plot.hideAxis("bottom")
        plot.setAspectLocked(True)
    return plot


def restyle(plot: pg.PlotWidget, theme: Theme, x_label: str = "", y_label: str = "") -> None:
    """Empty a plot, and give it the theme's colours."""
    plot.clear()
    plot.setBackground(theme.paper)
    for side, label in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.setPen(theme.rule)
        axis.setTextPen(theme.quiet)
        axis.setTickFont(font(11))
        axis.enableAutoSIPrefix(False)
        axis.setLabel(label or None, **{"color": theme.quiet, "font-size": "11px"})
