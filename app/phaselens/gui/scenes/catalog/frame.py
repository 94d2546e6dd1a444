"""The frame of a chart, with its axes, and the base class of a catalogue's drawings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import CENTRE, RIGHT, draw_text, pen, text_width
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.catalog.seismicity import Mask, Seismicity
from phaselens.plots.catalog.ticks import Ticks
from phaselens_engine.arrays import ComplexArray

TITLE_HEIGHT = 22.0
_GRAB_PIXELS = 9


@dataclass(frozen=True, slots=True)
class ChartFrame:
    """A box with linear axes: the values at its left and right, and at its bottom and top."""

    box: QRectF
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def pixels(self, x: ArrayLike, y: ArrayLike) -> ComplexArray:
        """Return the pixels of some points."""
        (left, right), (bottom, top), box = self.x_range, self.y_range, self.box
        across = box.left() + (np.asarray(x) - left) * (box.width() / (right - left))
        return np.asarray(across + 1j * (box.bottom() - (np.asarray(y) - bottom) * (box.height() / (top - bottom))))

    def x_at(self, pixel_x: float) -> float:
        """Return the value on the x axis at an x coordinate."""
        return self.x_range[0] + (pixel_x - self.box.left()) / self.box.width() * (self.x_range[1] - self.x_range[0])

    def paint(self, painter: QPainter, theme: Theme, x_axis: tuple[str, Ticks], y_axis: tuple[str, Ticks]) -> None:
        """Paint the box, with each axis's label and ticks, and faint lines across from the ticks."""
        box = self.box
        painter.setFont(font(11))
        for value, text in x_axis[1]:
            x, half = float(self.pixels(value, 0).real), text_width(painter, text) / 2 + 1
            self._paint_tick(painter, theme, QLineF(x, box.top(), x, box.bottom()))
            if x + half <= box.right() + 14:
                draw_text(painter, QRectF(x - half, box.bottom() + 4, 2 * half, 14), text, theme.text, CENTRE)
        widest = 0.0
        for value, text in y_axis[1]:
            y = float(self.pixels(0, value).imag)
            self._paint_tick(painter, theme, QLineF(box.right(), y, box.left(), y))
            widest = max(widest, draw_text(painter, QRectF(0, y - 7, box.left() - 6, 14), text, theme.text, RIGHT))
        painter.setPen(pen(theme.secondary_text, width=0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box)
        draw_text(painter, QRectF(box.left(), box.bottom() + 19, box.width(), 15), x_axis[0], theme.text, CENTRE)
        painter.save()
        painter.translate(max(box.left() - widest - 26, 1), box.bottom() + 20)
        painter.rotate(-90)
        draw_text(painter, QRectF(0, 0, box.height() + 40, 15), y_axis[0], theme.text, CENTRE)
        painter.restore()

    @staticmethod
    def _paint_tick(painter: QPainter, theme: Theme, grid_line: QLineF) -> None:
        painter.setPen(pen(theme.border, 0.6, 0.7))
        painter.drawLine(grid_line)
        tick = grid_line.translated(grid_line.dx(), grid_line.dy())
        tick.setLength(4)
        painter.setPen(pen(theme.secondary_text, width=0.8))
        painter.drawLine(tick)


class CatalogScene(ABC):
    """One figure of a catalogue, on any paint device.

    Attributes:
        plot_box: The part in which the events are drawn.
        pixels: Where each event is drawn, as x plus i times y; NaN for one that is not in the figure.
        title: The line above the figure.
    """

    explanation = ""
    """What the figure's marks mean, for its tooltip."""

    def __init__(self, events: Seismicity, theme: Theme, size: tuple[float, float], left_margin: float = 52) -> None:
        self.events, self.theme, self.box = events, theme, QRectF(0, 0, *size)
        self.plot_box = QRectF(left_margin, TITLE_HEIGHT, max(size[0] - left_margin - 14, 20), max(size[1] - 60, 20))
        self.pixels: ComplexArray = np.full(len(events), np.nan, complex)
        self.title = ""

    def place_events(self, pixels: ComplexArray) -> None:
        """Take these as the events' pixels, but for those outside the plot."""
        self.pixels = np.where(_is_within(pixels, self.plot_box), pixels, np.nan)

    @property
    def shown_count(self) -> int:
        """Return the number of events in the figure."""
        return int(np.count_nonzero(np.isfinite(self.pixels)))

    def row_at(self, pixel: complex) -> int | None:
        """Return the row of the event at a pixel, if there is one."""
        distances = np.nan_to_num(np.abs(self.pixels - pixel), nan=np.inf)
        return int(distances.argmin()) if distances.min(initial=np.inf) <= _GRAB_PIXELS else None

    def within(self, area: QRectF) -> Mask:
        """Tell which events a box selects."""
        return _is_within(self.pixels, area)

    def paint(self, painter: QPainter, selected: Mask | None = None, letter: str = "") -> None:
        """Paint the whole figure, with any selection, and with any letter before its title."""
        painter.fillRect(self.box, colour(self.theme.background))
        self.paint_plot(painter, selected)
        left = 6.0
        if letter:
            painter.setFont(font(12, bold=True))
            left += 6 + draw_text(painter, QRectF(left, 0, 30, TITLE_HEIGHT), f"({letter})", self.theme.text)
        painter.setFont(font(11))
        draw_text(painter, QRectF(left, 0, self.box.width() - left - 4, TITLE_HEIGHT), self.title, self.theme.text)

    @abstractmethod
    def paint_plot(self, painter: QPainter, selected: Mask | None) -> None:
        """Paint all but the background and the title."""

    def paint_notice(self, painter: QPainter, text: str) -> None:
        """Paint a sentence in place of a figure that has nothing to show."""
        painter.setFont(font(11))
        painter.setPen(pen(self.theme.secondary_text))
        painter.drawText(self.box.adjusted(20, 0, -20, 0), CENTRE | Qt.TextFlag.TextWordWrap, text)


def _is_within(pixels: ComplexArray, box: QRectF) -> Mask:
    x, y = pixels.real, pixels.imag
    return (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
