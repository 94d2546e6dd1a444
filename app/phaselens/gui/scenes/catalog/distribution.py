"""The chart of the frequency-magnitude distribution, with the completeness magnitude and the b-value."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.notes import count_noun
from phaselens.gui.scenes.canvas import RIGHT, draw_text, pen, text_width
from phaselens.gui.scenes.catalog.frame import CatalogScene, ChartFrame
from phaselens.gui.scenes.maps.basemap import point_of, polygon_of
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.catalog.seismicity import OTHER_TYPE, Mask, Seismicity
from phaselens.plots.catalog.ticks import number_ticks, power_ticks
from phaselens_engine.source import FrequencyMagnitude, GutenbergRichter, frequency_magnitude

_BELOW_ONE = -0.25
"""The logarithm of the count at the foot of the chart."""
_LINE_HEIGHT = 14


class DistributionChart(CatalogScene):
    """The number of earthquakes in each bin of magnitude and at or above it, with the Gutenberg-Richter law.

    With `all_types` it counts every event that is not rejected. A reason to `withhold` the law is shown in its place.
    """

    explanation = (
        "Bars count the events in each magnitude bin, and dots those at or above it. The dashed line is the magnitude"
        " of completeness, with its error shaded. The straight line is the Gutenberg-Richter law, whose slope is "
        "the b-value, fitted to the n events above it. Orange is the selected events."
    )

    def __init__(
        self, events: Seismicity, theme: Theme, size: tuple[float, float], all_types: bool, withhold: str = ""
    ) -> None:
        super().__init__(events, theme, size, left_margin=68 if len(events) >= 3000 else 56)
        self._magnitudes, self._withhold = events.counted_magnitudes(all_types=all_types), withhold
        self.distribution = whole = frequency_magnitude(self._magnitudes)
        self.fit = None if withhold else whole.fit
        self.frame: ChartFrame | None = None
        total, others = int(whole.counts.sum()), (events.kinds == OTHER_TYPE) & np.isfinite(events.magnitudes)
        self.title = count_noun(total, "event" if all_types or withhold else "earthquake")
        if count := int(np.count_nonzero(others)):
            self.title += f"; {count:,} of other types {'included' if all_types else 'left out'}"
        if not total:
            self.title = "Frequency-magnitude distribution"
        else:
            magnitude_range = float(whole.magnitudes[0]) - 0.25, float(whole.magnitudes[-1]) + 0.35
            self.frame = ChartFrame(self.plot_box, magnitude_range, (_BELOW_ONE, 1.22 * math.log10(total) + 0.3))
            # An event's place is on the cumulative curve, at its bin.
            bins = np.searchsorted(whole.magnitudes, self._magnitudes + 1e-4 * whole.bin_width, "right") - 1
            on_curve = self.frame.pixels(whole.magnitudes, np.log10(whole.cumulative_counts))[bins]
            is_binned = (bins >= 0) & (self._magnitudes < whole.magnitudes[-1] + whole.bin_width)
            self.pixels = np.where(is_binned, on_curve, np.nan)

    def within(self, area: QRectF) -> Mask:
        """Tell which events are in the bins that a box spans, however high it is."""
        return (self.pixels.real >= area.left()) & (self.pixels.real <= area.right())

    def paint_plot(self, painter: QPainter, selected: Mask | None) -> None:
        frame, theme, box = self.frame, self.theme, self.plot_box
        if frame is None:
            self.paint_notice(painter, "No earthquake has a magnitude.")
            return
        x_axis = self.events.magnitude_label, number_ticks(*frame.x_range, box.width() / 42)
        frame.paint(painter, theme, x_axis, ("Number of events", power_ticks(frame.y_range[1])))
        painter.save()
        painter.setClipRect(box)
        self._paint_counts(painter, frame, self.distribution, self.fit, theme.waves[0])
        lines = [(text, theme.waves[0]) for text in _fit_texts(self.fit)]
        if selected is not None:
            chosen = frequency_magnitude(self._magnitudes[selected])
            fit = None if self._withhold else chosen.fit
            self._paint_counts(painter, frame, chosen, fit, theme.waves[1])
            texts = f"{chosen.counts.sum():,} selected", *_fit_texts(fit)[:2]
            lines += [(text, theme.waves[1]) for text in texts]
        painter.restore()
        self._paint_key(painter, lines)

    def _paint_counts(
        self, painter: QPainter, frame: ChartFrame, counts: FrequencyMagnitude, fit: GutenbergRichter | None, name: str
    ) -> None:
        box, is_filled = frame.box, counts.counts > 0
        half = 0.42 * counts.bin_width * box.width() / (frame.x_range[1] - frame.x_range[0])
        for top in frame.pixels(counts.magnitudes[is_filled], np.log10(counts.counts[is_filled])).tolist():
            painter.fillRect(QRectF(top.real - half, top.imag, 2 * half, box.bottom() - top.imag), colour(name, 0.3))
        if fit:
            at = fit.completeness + fit.completeness_error * np.array([-1, 0, 1])
            left, x, right = frame.pixels(at, 0).real.tolist()
            painter.fillRect(QRectF(left, box.top(), right - left, box.height()), colour(name, 0.08))
            painter.setPen(pen(name, width=1, dashes=(5, 4)))
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            ends = np.array([fit.completeness, counts.magnitudes[-1] + 0.2])
            painter.setPen(pen(self.theme.text, width=1.2))
            painter.drawPolyline(polygon_of(frame.pixels(ends, np.log10(fit.cumulative_counts(ends)))))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(name))
        for pixel in frame.pixels(counts.magnitudes[is_filled], np.log10(counts.cumulative_counts[is_filled])).tolist():
            painter.drawEllipse(point_of(pixel), 2.4, 2.4)

    def _paint_key(self, painter: QPainter, lines: list[tuple[str, str]]) -> None:
        """Paint what the dots and the bars are, and beneath that the law's values or why there are none."""
        theme, area = self.theme, self.plot_box.adjusted(6, 3, -6, 0)
        painter.setFont(font(10))
        x = area.right()
        for text, opacity in (("per bin", 0.3), ("cumulative", 1.0)):
            x -= text_width(painter, text)
            draw_text(painter, QRectF(x, area.top(), 80, _LINE_HEIGHT), text, theme.text)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(theme.waves[0], opacity))
            if opacity == 1:
                painter.drawEllipse(QRectF(x - 9, area.top() + 4.6, 4.8, 4.8))
            else:
                painter.drawRect(QRectF(x - 10, area.top() + 2, 6, 10))
            x -= 20
        painter.setFont(font(11))
        for text, name in lines:
            area.setTop(area.top() + _LINE_HEIGHT)
            draw_text(painter, QRectF(area.left(), area.top() + 2, area.width(), _LINE_HEIGHT), text, name, RIGHT)
        if not self.fit:
            painter.setFont(font(10))
            painter.setPen(pen(theme.secondary_text))
            flags = Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
            reason = self._withhold or self.distribution.reason
            painter.drawText(area.adjusted(0.5 * area.width(), _LINE_HEIGHT + 3, 0, 0), flags, reason)


def _fit_texts(fit: GutenbergRichter | None) -> list[str]:
    if fit is None:
        return []
    # Elsewhere in the window, Mc is the coda magnitude.
    completeness, b_value = (text.replace("-", "−").replace("Mc", "completeness") for text in fit.text)
    return [b_value, completeness, f"n = {fit.count:,}; 95% errors"]
