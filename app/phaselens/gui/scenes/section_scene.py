"""The drawing of the record section, on any paint device."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from phaselens.core.channels import MaskedSpan
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.gui.scenes import canvas, pick_markers
from phaselens.gui.scenes.canvas import AXIS_HEIGHT, GUTTER, HEADER_HEIGHT, MARGIN, TimeScale, draw_text, pen
from phaselens.gui.scenes.lines import overlaid_lines
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.synthetic_lines import SyntheticLines
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.mask_shading import masked_spans, shade_mask
from phaselens.gui.scenes.scene import Scene
from phaselens.gui.scenes.section_labels import SectionLabels
from phaselens.gui.scenes.station_overlay import CLUSTER_PIXELS
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing import residuals
from phaselens.processing.prediction.markers import label_order
from phaselens.processing.prediction.synthetics import SyntheticWaveform
from phaselens.processing.prediction.travel_times import phase_covers_branch
from phaselens.processing.traces.trace import Trace
from phaselens.session import section
from phaselens.session.displayed_event import DisplayedEvent
from phaselens_engine.caching import cached_method, cached_property

_LABEL_HEIGHT = 16.0
RIBBON_WIDTH = 16.0
_MAX_HALF_HEIGHT = 45.0
_ProjectedCurve = tuple[section.TravelTimeCurve, np.ndarray, np.ndarray]
"""A curve with its x and y in pixels."""


def rows_that_fit(review: DisplayedEvent, height: float) -> int:
    """Return the number of rows that a record section of this height can show."""
    return max(1, int((height - HEADER_HEIGHT - _LABEL_HEIGHT - AXIS_HEIGHT) // review.view.row_height))


class SectionScene(Scene):
    """The drawing of some rows of the record section, with travel-time curves and picks."""

    def __init__(self, review: DisplayedEvent, theme: Theme, width: float, height: float, rows: range) -> None:
        super().__init__(review, theme, width, height)
        self.rows, top = rows, HEADER_HEIGHT + _LABEL_HEIGHT
        margin = MARGIN + (overlaid_lines.match_column_width() if review.overlaid else 0)
        self.plot = QRectF(GUTTER, top, max(width - GUTTER - margin, 1), max(height - top - AXIS_HEIGHT, 1))
        order = section.station_order(review)
        self._station_count, self.stations = len(order), order[rows.start : rows.stop]
        self.half_row = self.plot.height() / len(self.stations) / 2
        self._half_height = min(self.half_row, _MAX_HALF_HEIGHT)
        self.positions = section.positions(review, self.stations)
        self.y = [self._y(position) for position in self.positions]
        self.labels = SectionLabels(review.exact_snapshot or review, theme, order, rows, self.y, 2 * self.half_row)
        self.zeros_ns = section.row_zeros_ns(review, self.stations)
        self.curve_labels: list[tuple[QRectF, section.TravelTimeCurve]] = []
        """The boxes in which the curves were last labelled."""
        self.update_scale()

    def update_scale(self) -> None:
        review, plot = self.review, self.plot
        clock_ns = None if review.origin or review.view.align else review.reference_ns
        self.scale = TimeScale(*section.time_range_s(review, self.stations), plot.left(), plot.width(), clock_ns)

    @cached_property
    def _traces(self) -> list[Trace | None]:
        rows = zip(self.stations, section.traces(self.review, self.stations), strict=True)
        return [trace and self.review.trace_to_draw(station_id, trace) for station_id, trace in rows]

    @cached_property
    def masked(self) -> dict[int, list[MaskedSpan]]:
        """Return the defects of each row that has any."""
        return {
            row: spans
            for row, (station_id, trace) in enumerate(zip(self.stations, self._traces, strict=True))
            if trace and (spans := masked_spans(self.review.sensor(station_id), trace.component))
        }

    @cached_property
    def _trace_rows(self) -> TraceRows:
        return TraceRows(self._traces, self.zeros_ns)

    @cached_property
    def _curves(self) -> list[section.TravelTimeCurve]:
        view = self.review.view
        return section.curves(self.review, self.stations, self.positions) if view.arrivals or view.envelopes else []

    def prepare(self) -> None:
        for trace in filter(None, self._traces):
            trace.build_pyramids()
        _ = self.masked, self._curves, self._overlaid, self._estimates

    @cached_property
    def _overlaid(self) -> overlaid_lines.SectionOverlay | None:
        if self.review.overlaid is None:
            return None
        return overlaid_lines.SectionOverlay(self.review, self.theme, self.stations, self.zeros_ns)

    def prepare_synthetics(self) -> None:
        for waveform in self._synthetics.values():
            waveform.prepare()

    @cached_property
    def _synthetics(self) -> dict[str, SyntheticWaveform]:
        return self.review.synthetics.in_section(self.stations) if self._shows_synthetics else {}

    @cached_property
    def _estimates(self) -> dict[str, SyntheticWaveform]:
        return self.review.synthetics.in_section(self.stations, is_estimate=True) if self._shows_estimates else {}

    @cached_method(1)
    def _synthetic_lines(self, *, is_exact: bool) -> tuple[list[int], SyntheticLines]:
        """Return the rows that have a synthetic waveform or its estimate, and the lines of those."""
        by_station = self._synthetics if is_exact else self._estimates
        rows = [row for row, station_id in enumerate(self.stations) if station_id in by_station]
        waveforms = [(by_station[self.stations[row]], 0, self.zeros_ns[row]) for row in rows]
        return rows, SyntheticLines(self.theme, waveforms)

    def row_at(self, y: float) -> int:
        """Return the index of the row that is nearest to a y coordinate."""
        return int(np.abs(np.array(self.y) - y).argmin())

    def time_at(self, row: int, x: float) -> int:
        """Return the time at an x coordinate in a row."""
        return self.zeros_ns[row] + seconds_to_ns(self.scale.seconds(x))

    def curves_in_view(self) -> list[_ProjectedCurve]:
        """Return the travel-time curves that are in view, each with its x and y in pixels."""
        return [
            (curve, self.scale.x(curve.time_s), self._y(0) + 2 * self.half_row * curve.position)
            for curve in self._curves
            if curve.span_s[1] >= self.scale.start_s and curve.span_s[0] <= self.scale.end_s
        ]

    @property
    def has_ribbons(self) -> bool:
        """Tell whether the curves have ribbons for their predicted amplitudes."""
        return self.review.view.envelopes and not (self._shows_synthetics or self._overlaid)

    def _y(self, position: float) -> float:
        return self.plot.top() + (2 * position + 1) * self.half_row

    def _paint_labels(self, painter: QPainter) -> None:
        painter.fillRect(self.box, colour(self.theme.background))
        self.labels.paint(painter, self.box.right() - MARGIN)

    @cached_method(1)
    def _labels_image(self, pixel_ratio: float) -> QImage:
        """Return the labels on an empty section. Painting them anew would take a fifth of a pan's time."""
        with QPainter(image := canvas.blank_image(self.box.size().toSize(), pixel_ratio)) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_labels(painter)
        return image

    def paint_background(self, painter: QPainter, *, interactive: bool = True) -> None:
        theme, view = self.theme, self.review.view
        if interactive:
            painter.drawImage(0, 0, self._labels_image(canvas.pixel_ratio_of(painter)))
        else:
            self._paint_labels(painter)
        lines = self.curves_in_view()
        painter.save()
        painter.setClipRect(self.plot)
        for curve, x, y in lines:
            self._paint_curve(painter, curve, x, y)
        painter.restore()
        if view.arrivals:
            self._paint_curve_labels(painter, lines)
        # Last, so that no label hides an onset.
        painter.save()
        painter.setClipRect(self.plot)
        self._paint_traces(painter)
        painter.restore()
        if self._overlaid:
            self._overlaid.paint_matches(painter, self.plot.right(), self.y)
        caption = canvas.axis_caption(self.scale)
        if view.align:
            caption = f"s after {view.align}{' pick' if view.align_on_picks else ''}"
        canvas.draw_time_axis(painter, theme, self.scale, self.plot.bottom(), caption)
        if len(self.stations) < self._station_count:
            height_per_row = self.plot.height() / self._station_count
            top = self.plot.top() + self.rows.start * height_per_row
            thumb = QRectF(self.box.right() - 7, top, 4, max(len(self.stations) * height_per_row, 8))
            painter.fillRect(thumb, colour(theme.secondary_text, 0.5))

    def paint_foreground(self, painter: QPainter, *, interactive: bool = True) -> None:
        if interactive and self.review.view.station in self.stations:
            self._paint_selection(painter)
        if self._overlaid:
            self._overlaid.paint_picks(painter, self.scale, self.y, self._half_height)
        self._paint_picks(painter)

    def _paint_selection(self, painter: QPainter) -> None:
        """Highlight the selected row and the part of it that the station view shows, and draw the cursor."""
        review, theme, view = self.review, self.theme, self.review.view
        row, half_height = self.stations.index(view.station), self._half_height
        top, height, zero_ns = round(self.y[row] - half_height), round(2 * half_height), self.zeros_ns[row]
        left, right, cursor = (self.scale.x((t - zero_ns) / NS_PER_S) for t in (*review.window_ns, view.cursor_ns))
        shade = colour(theme.selection, 0.14)
        if view.true_distance:
            # Its label may have been left out for a neighbour's.
            painter.fillRect(QRectF(0, top, GUTTER - 6, height), colour(theme.background))
            self.labels.paint_row_label(painter, row)
        painter.fillRect(QRectF(0, top, GUTTER - 6, height), shade)
        painter.fillRect(QRectF(0, top, 3, height), colour(theme.selection))
        painter.fillRect(QRectF(left, top, right - left, height).intersected(self.plot), shade)
        if self.scale.contains(cursor):
            canvas.draw_vertical_line(painter, cursor, top, top + height, pen(theme.text, 0.85))

    def _paint_picks(self, painter: QPainter) -> None:
        review, theme, left_out = self.review, self.theme, residuals.left_out_reasons(self.review)
        painter.setFont(label_font := font(10, bold=True))
        by_station, half_height = review.picks_by_station, self._half_height
        for station_id, y, zero_ns in zip(self.stations, self.y, self.zeros_ns, strict=True):
            top, bottom = y - half_height + 1, y + half_height - 1
            for pick in review.neighbour_picks.get(station_id, ()):
                if self.scale.contains(x := self.scale.x((pick.time_ns - zero_ns) / NS_PER_S)):
                    pick_markers.draw_other_event_pick(painter, theme, x, top, bottom)
            free_from = plot_left = self.plot.left()
            for pick in (pick for pick in by_station.get(station_id, []) if not pick.is_amplitude):
                at_s, is_left_out = (pick.time_ns - zero_ns) / NS_PER_S, pick.id in left_out
                pick_markers.draw_pick_line(painter, theme, pick, self.scale, at_s, top, bottom, left_out=is_left_out)
                x, name = self.scale.x(at_s), pick.phase or "?"
                left = x - 3 - canvas.text_width_in(label_font, name)
                if half_height >= 8 and left > free_from and self.scale.contains(x):
                    name_box = QRectF(left, y - half_height, x - left, 10)
                    if not any(name_box.intersects(box) for box, _ in self.curve_labels):
                        painter.drawText(QPointF(left, y - half_height + 9), name)
                free_from = max(x + 2, plot_left)

    def _paint_traces(self, painter: QPainter) -> None:
        view, traces, half_height = self.review.view, self._traces, self._half_height
        decimated = DecimatedTraces(self._trace_rows, self.scale, canvas.pixel_ratio_of(painter))
        peaks = [peak or 0.0 for peak in decimated.peaks]
        if view.common_scale:
            # Counts and ground motion have no common scale, so each unit has one of its own.
            units = [trace and trace.unit for trace in traces]
            peaks = [max(p for p, other in zip(peaks, units, strict=True) if other == unit) for unit in units]
        per_unit = [0.95 * half_height * view.gain / (peak or 1) for peak in peaks]
        for row, spans in self.masked.items():
            box = QRectF(self.plot.left(), self.y[row] - half_height, self.plot.width(), 2 * half_height)
            shade_mask(painter, self.theme, spans, self.scale, self.zeros_ns[row], box)
        if self._synthetics if self.has_synthetics else self._estimates:
            rows, lines = self._synthetic_lines(is_exact=self.has_synthetics)
            baselines, gains = [self.y[row] for row in rows], [per_unit[row] for row in rows]
            lines.draw(painter, self.scale, baselines, gains, 1.3 * half_height)
        if self._overlaid:
            self._overlaid.lines.draw(painter, self.scale, self.y, per_unit, 1.3 * half_height)
        draw_traces(painter, decimated, self.y, per_unit, 1.3 * half_height, self.theme.trace)
        painter.setFont(font(10))
        for trace, peak, y in zip(traces, decimated.peaks, self.y, strict=True):
            if peak is None and self.half_row >= 5:
                message = "no data at this time" if trace else f"no {view.rotation[view.component]} component"
                draw_text(painter, QRectF(GUTTER + 4, y - 8, self.plot.width(), 16), message, self.theme.secondary_text)

    def _paint_curve(self, painter: QPainter, curve: section.TravelTimeCurve, x: np.ndarray, y: np.ndarray) -> None:
        view, colours = self.review.view, self.theme.waves
        if self.has_ribbons:
            painter.setPen(Qt.PenStyle.NoPen)
            for colour_name, amplitude, peak in zip(colours, curve.amplitude, curve.peak_amplitudes, strict=True):
                if peak * RIBBON_WIDTH >= 0.7:
                    painter.setBrush(colour(colour_name, 0.3))
                    painter.drawPolygon(canvas.polygon_between((x, y), (x + amplitude * RIBBON_WIDTH, y)))
        if view.arrivals:
            opacity = round(0.3 + 0.55 * min(1, 4 * curve.strength), 2)
            painter.setPen(pen(colours[curve.dominant_wave_type], opacity, dashes=(4, 3)))
            painter.drawPolyline(canvas.polygon(x, y))

    def _in_label_order(self, lines: list[_ProjectedCurve]) -> list[_ProjectedCurve]:
        """Order curves for labelling: those that start higher first, and in a cluster its first arrival."""
        by_start: dict[float, list[_ProjectedCurve]] = {}
        for line in sorted(lines, key=lambda line: line[2][0]):
            by_start.setdefault(float(line[2][0]), []).append(line)
        ordered = []
        for level in by_start.values():
            start_x, strengths = [x[0] for _, x, _ in level], [curve.strength for curve, _, _ in level]
            ordered += [level[index] for index in label_order(start_x, strengths, CLUSTER_PIXELS)]
        return ordered

    def _paint_curve_labels(self, painter: QPainter, lines: list[_ProjectedCurve]) -> None:
        painter.setFont(font(11))
        labels, labelled = canvas.LabelLayout(self.plot.adjusted(0, -_LABEL_HEIGHT, 0, 0)), set()
        left, right, self.curve_labels = self.plot.left(), self.plot.right(), []
        for curve, x, y in self._in_label_order(lines):
            if curve.label in labelled or not (inside := ((x >= left) & (x <= right)).nonzero()[0].tolist()):
                continue
            width = canvas.text_width(painter, curve.label) + 5
            # P and S are always named, if need be farther down their curves.
            is_main = phase_covers_branch(curve.phase, "P") or phase_covers_branch(curve.phase, "S")
            points = inside[:: max(1, len(inside) // 6)] if is_main else inside[:1]
            label_box = labels.place(
                QRectF(x[point] - width * side, y[point] - _LABEL_HEIGHT + 1, width, _LABEL_HEIGHT - 2)
                for point in points
                for side in (0.5, 0, 1)
            )
            if label_box:
                labelled.add(curve.label)
                self.curve_labels.append((label_box, curve))
                painter.fillRect(label_box, colour(self.theme.background, 0.8))
                draw_text(painter, label_box, curve.label, self.theme.waves[curve.dominant_wave_type], canvas.CENTRE)
