"""The charts that have a symbol for each event: the depth section, and magnitude against time."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from phaselens.core.notes import count_noun, format_lengths
from phaselens.core.times import format_date_time, seconds_to_ns
from phaselens.gui.scenes.canvas import RIGHT, draw_text, pen
from phaselens.gui.scenes.catalog.frame import CatalogScene, ChartFrame
from phaselens.gui.scenes.catalog.symbols import paint_events, paint_shifts
from phaselens.gui.theme import Theme, font
from phaselens.plots.catalog.cross_section import SectionLine
from phaselens.plots.catalog.seismicity import Mask, Seismicity, is_near_the_rest
from phaselens.plots.catalog.ticks import number_ticks, time_ticks
from phaselens_engine.arrays import FloatArray

_TRUE_SCALE_WITHIN = 3.0
"""A section has equal scales if that stretches neither axis by more than this."""


def _padded(values: FloatArray, share: float, least_span: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    margin = max(share * (high - low), (least_span - (high - low)) / 2)
    return low - margin, high + margin


def _depth_span_km(events: Seismicity, line: SectionLine) -> tuple[float, float] | None:
    """Return the depths that hold the events in a swath, which are the same before and after a relocation."""
    depths_km = events.table["depth_km"][line.distances_km(events.preferred_vectors)[1]]
    depths_km = depths_km[np.isfinite(depths_km)]
    if events.has_moved.any():
        previous_km = events.previous_depths_km[line.distances_km(events.previous_vectors)[1] & events.has_moved]
        # A cluster that has collapsed would be a speck among the depths that it had before.
        top_km, bottom_km = (depths_km.min(), depths_km.max()) if depths_km.size else (-np.inf, np.inf)
        is_close = (previous_km > top_km - 2 * line.length_km) & (previous_km < bottom_km + 2 * line.length_km)
        depths_km = np.concatenate([depths_km, previous_km[is_close]])
    if not depths_km.size:
        return None
    # Over a long line, a few deep events are a slab and no mistake.
    is_near = is_near_the_rest(np.abs(depths_km - np.median(depths_km))) | (depths_km < line.length_km)
    top_km, bottom_km = _padded(depths_km[is_near], 0.07, min(line.length_km / 10, 10))
    starts_at_sea_level = 0 < top_km < (bottom_km - top_km) / 2 and not events.has_moved.any()
    return 0.0 if starts_at_sea_level else top_km, bottom_km


class DepthSection(CatalogScene):
    """The events within a line's swath, by their depth and their distance along it.

    It covers the depths of those events, or else `depth_span_km`.
    """

    explanation = (
        "The events in the map's dashed box, projected onto the line A–A′, with the map's sizes and colours. The "
        "crosshair marks the current row of the table."
    )

    def __init__(
        self,
        events: Seismicity,
        theme: Theme,
        size: tuple[float, float],
        line: SectionLine | None,
        depth_span_km: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(events, theme, size, left_margin=56)
        self.line, self.frame, self._scale_text = line, None, ""
        if line is None:
            return
        along_km, is_in_swath = line.distances_km(events.vectors)
        depths_km = np.where(is_in_swath, events.depths_km, np.nan)
        known_km = depths_km[np.isfinite(depths_km)]
        half_km = line.width_km / 2
        near = f"within {format_lengths(half_km, km_decimals=0 if half_km >= 10 or half_km % 1 == 0 else 1)} of A–A′"
        parts = [f"No events {near}"]
        if span_km := depth_span_km or _depth_span_km(events, line):
            self.frame, exaggeration = self._frame_for(line, *span_km)
            self.place_events(self.frame.pixels(along_km, depths_km))
            parts[0] = f"{count_noun(self.shown_count, 'event')} {near}"
            hidden = {"off the scale": known_km.size - self.shown_count}
            hidden["with no depth"] = int(np.count_nonzero(is_in_swath)) - known_km.size
            parts += [f"{count:,} {why}" for why, count in hidden.items() if count]
            if exaggeration != 1:
                self._scale_text = f"; vertical scale × {float(f'{exaggeration:.2g}'):,g}"
        self.title = "; ".join(parts)

    def _frame_for(self, line: SectionLine, top_km: float, bottom_km: float) -> tuple[ChartFrame, float]:
        """Return the frame that holds the line and these depths, with its vertical exaggeration."""
        box = self.plot_box
        exaggeration = (box.height() / (bottom_km - top_km)) / (box.width() / line.length_km)
        spare_km = 0.0
        if 1 <= exaggeration <= _TRUE_SCALE_WITHIN:
            more_km = (bottom_km - top_km) * (exaggeration - 1)
            upwards_km = min(more_km / 2, max(top_km, 0))
            top_km, bottom_km, exaggeration = top_km - upwards_km, bottom_km + more_km - upwards_km, 1
        elif 1 / _TRUE_SCALE_WITHIN <= exaggeration < 1:
            spare_km, exaggeration = line.length_km * (1 / exaggeration - 1) / 2, 1
        return ChartFrame(box, (-spare_km, line.length_km + spare_km), (bottom_km, top_km)), exaggeration

    def paint_plot(self, painter: QPainter, selected: Mask | None) -> None:
        frame, line, theme, box = self.frame, self.line, self.theme, self.plot_box
        if not (frame and line):
            self.paint_notice(painter, "No event near the line has a depth." if line else "A section needs origins.")
            return
        unit, per_km = ("m", 1000) if line.length_km < 1 else ("km", 1)
        x_label = f"Distance towards {line.azimuth_deg:03.0f}° ({unit}){self._scale_text}"
        x_ticks = number_ticks(per_km * frame.x_range[0], per_km * frame.x_range[1], box.width() / 55)
        x_axis = x_label, [(value / per_km, text) for value, text in x_ticks]
        frame.paint(painter, theme, x_axis, ("Depth (km)", number_ticks(*frame.y_range[::-1], box.height() / 30)))
        if (events := self.events).relocation_view == "both":
            starts = frame.pixels(line.distances_km(events.previous_vectors)[0], events.previous_depths_km)
            paint_shifts(painter, np.where(events.has_moved, starts, np.nan), self.pixels, selected, theme, box)
        paint_events(painter, self.events, self.pixels, selected, theme, box)
        start, end = frame.pixels([0, line.length_km], 0).real.tolist()
        painter.setPen(pen(theme.text, 0.5, 0.8, (5, 4)))
        painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in (start, end) if frame.x_range[0] < 0])
        painter.setFont(font(11, bold=True))
        draw_text(painter, ends := QRectF(start + 4, box.top() + 2, end - start - 8, 14), "A", theme.text)
        draw_text(painter, ends, "A′", theme.text, RIGHT)


class MagnitudeTimeChart(CatalogScene):
    """Magnitude against time, over the whole catalogue or a span in seconds.

    Events with no magnitude lie in a row beneath. If none has one, the chart counts the events up instead.
    """

    explanation = "Events have the map's sizes and colours. The crosshair marks the current row of the table."

    def __init__(
        self, events: Seismicity, theme: Theme, size: tuple[float, float], span_s: tuple[float, float] | None = None
    ) -> None:
        super().__init__(events, theme, size, left_margin=48 if events.magnitude_range else 68)
        self.frame: ChartFrame | None = None
        is_dated = np.isfinite(events.times_s)
        if not is_dated.any():
            return
        known, max_ticks = events.magnitudes[is_dated & np.isfinite(events.magnitudes)], self.plot_box.height() / 30
        dated_count, heights = int(np.count_nonzero(is_dated)), events.magnitudes
        if known.size:
            bottom, top = _padded(known, 0.08, 1)
            self.title, self._y_axis = (
                "Magnitude against time",
                (events.magnitude_label, number_ticks(bottom, top, max_ticks)),
            )
            if dated_count > known.size:
                none_at, bottom = bottom - 0.05 * (top - bottom), bottom - 0.12 * (top - bottom)
                self.title += f"; {dated_count - known.size:,} with none"
                self._y_axis[1].append((none_at, "–"))
                heights = np.nan_to_num(heights, nan=none_at)
        else:
            heights, bottom, top = np.argsort(np.argsort(events.times_s)).astype(float) + 1, 0.0, 1.08 * dated_count + 1
            self.title = "Events against time, as none has a magnitude"
            self._y_axis = "Cumulative number", number_ticks(0, top, min(max_ticks, top))
        self.whole_span_s = _padded(events.times_s[is_dated], 0.03, 60)
        self.frame = ChartFrame(self.plot_box, span_s or self.whole_span_s, (bottom, top))
        self.place_events(self.frame.pixels(events.times_s, heights))

    def paint_plot(self, painter: QPainter, selected: Mask | None) -> None:
        frame, box = self.frame, self.plot_box
        if frame is None:
            self.paint_notice(painter, "No event has an origin time.")
            return
        x_ticks = time_ticks(*frame.x_range, box.width() / 76)
        has_date = any(":" not in text for _, text in x_ticks)
        x_label = "Time (UTC)" if has_date else f"{format_date_time(seconds_to_ns(frame.x_range[1]))[:10]} (UTC)"
        frame.paint(painter, self.theme, (x_label, x_ticks), self._y_axis)
        paint_events(painter, self.events, self.pixels, selected, self.theme, box)
