"""The picture of the record section, on any paint device."""

import math
from collections.abc import Hashable

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QRegion

from phaselens.core.channels import MaskedSpan
from phaselens.core.times import NS, from_seconds
from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes import canvas, pick_marks
from phaselens.gui.scenes.canvas import AXIS, CENTRE, GUTTER, HEADER, MARGIN, Labels, TimeScale, pen, write
from phaselens.gui.scenes.lines.decimation import Outlines, Rows
from phaselens.gui.scenes.lines.predicted_lines import PredictedLines
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.mask_shading import masked_spans, shade_mask
from phaselens.gui.scenes.section_frame import frame_of
from phaselens.processing.marks import by_precedence
from phaselens.processing.predicted import Predicted
from phaselens.processing.predictions import same_family
from phaselens.processing.processing import Trace
from phaselens.session import residuals, section
from phaselens.session.review import Review
from phaselens_engine.caching import cached_property

_LABELS = 16.0
_RIBBON = 16.0
_ONE_GROUP_PIXELS = 30.0
_TALLEST_TRACE = 45.0
_Line = tuple[section.Curve, np.ndarray, np.ndarray]


def rows_that_fit(review: Review, height: float) -> int:
    return max(1, int((height - HEADER - _LABELS - AXIS) // review.view.row_height))


class SectionScene:
    def __init__(self, review: Review, theme: Theme, width: float, height: float, rows: range) -> None:
        self.review, self.theme, self.rows, self.has_waveforms = review, theme, rows, True
        self.box = QRectF(0, 0, width, height)
        top = HEADER + _LABELS
        self.plot = QRectF(GUTTER, top, max(width - GUTTER - MARGIN, 1), max(height - top - AXIS, 1))
        order = section.station_order(review)
        self.total, self.stations = len(order), order[rows.start : rows.stop]
        self.half_row = self.plot.height() / len(self.stations) / 2
        self.positions = section.positions(review, self.stations)
        self.y = [self._y(position) for position in self.positions]
        self.frame = frame_of(review, theme, order, rows, self.y, 2 * self.half_row)
        self.zeros_ns = list(section.row_zeros_ns(review, self.stations).values())
        self.fit_scale()

    def fit_scale(self) -> None:
        """All that a pan or a zoom changes."""
        review, plot = self.review, self.plot
        clock_ns = None if review.origin or review.view.align else review.zero_ns
        self.scale = TimeScale(*section.time_range_s(review, self.stations), plot.left(), plot.width(), clock_ns)

    @cached_property
    def _shown(self) -> list[Trace | None]:
        rows = zip(self.stations, section.traces(self.review, self.stations), strict=True)
        return [trace and self.review.drawn(key, trace) for key, trace in rows]

    @cached_property
    def _masked(self) -> dict[int, list[MaskedSpan]]:
        """Return the defects of each row that has any."""
        rows = enumerate(zip(self.stations, self._shown, strict=True))
        spans = {row: masked_spans(self.review.sensor(key), trace.lane) for row, (key, trace) in rows if trace}
        return {row: own for row, own in spans.items() if own}

    @cached_property
    def _laid_out(self) -> Rows:
        return Rows(self._shown, self.zeros_ns)

    @cached_property
    def _curves(self) -> list[section.Curve]:
        view = self.review.view
        return section.curves(self.review, self.stations, self.positions) if view.arrivals or view.envelopes else []

    def prepare(self) -> None:
        """Work out all that is slow about it. The review keeps that for the next scene of these rows."""
        for trace in filter(None, self._shown):
            trace.prepare_extremes()
        _ = self._masked
        for curve in self._curves:
            _ = curve.span_s, curve.strength, curve.shown_group

    def prepare_waveforms(self) -> None:
        for waveform in self._waveforms.values():
            waveform.prepare()

    @cached_property
    def _shows_waveforms(self) -> bool:
        return self.review.waveforms.are_shown

    @cached_property
    def _waveforms(self) -> dict[str, Predicted]:
        return self.review.waveforms.in_section(self.stations) if self._shows_waveforms else {}

    @cached_property
    def _predicted(self) -> tuple[list[int], PredictedLines]:
        """The rows that have a predicted waveform, and their lines."""
        rows = [row for row, key in enumerate(self.stations) if key in self._waveforms]
        return rows, PredictedLines(
            self.theme, [(self._waveforms[self.stations[row]], 0, self.zeros_ns[row]) for row in rows]
        )

    @property
    def key(self) -> Hashable:
        review, view = self.review, self.review.view
        rows = (*self.stations, *self.y, *self.zeros_ns, self.rows, self.total, view.sort, view.align, view.sensors)
        shown = (view.component, view.rotation, view.gain, view.common_scale, view.envelopes, view.arrivals)
        compared = (view.waveforms and review.waveforms.synthesis, view.slides, *review.waveforms.faults)
        return (
            self.frame,
            review,
            review.predictions,
            review.phases,
            review.filter,
            view.instrument,
            rows,
            shown,
            compared,
        )

    def row_at(self, y: float) -> int:
        return int(np.abs(np.array(self.y) - y).argmin())

    def row_box(self, row: int) -> QRectF:
        """All that `paint_live` may draw for it."""
        return QRectF(0, self.y[row] - self.half_row - 3, self.box.width(), 2 * self.half_row + 6)

    @cached_property
    def scaled_region(self) -> QRegion:
        """What a pan or a zoom changes. Qt paints in one rectangle faster than in two."""
        width, height = math.ceil(self.box.width()), math.ceil(self.box.height())
        plot = QRegion(int(GUTTER) - 6, int(HEADER) + 1, width, height)
        has_a_date = self.scale.clock_ns is not None
        return plot.united(QRect(0, int(self.plot.bottom()) + 3, width, height)) if has_a_date else plot

    def time_at(self, row: int, x: float) -> int:
        return self.zeros_ns[row] + from_seconds(self.scale.seconds(x))

    def _y(self, position: float) -> float:
        return self.plot.top() + (2 * position + 1) * self.half_row

    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None:
        theme, view = self.theme, self.review.view
        if framed:
            painter.fillRect(QRectF(GUTTER - 6, HEADER + 1, self.box.width(), self.box.height()), colour(theme.paper))
            painter.fillRect(QRectF(0, self.plot.bottom() + 3, GUTTER, AXIS), colour(theme.paper))
        else:
            painter.fillRect(self.box, colour(theme.paper))
            self.frame.paint(painter, self.plot.right())
        lines = [
            (curve, self.scale.x(curve.time_s), self._y(0) + 2 * self.half_row * curve.position)
            for curve in self._curves
            if curve.span_s[1] >= self.scale.start_s and curve.span_s[0] <= self.scale.end_s
        ]
        painter.save()
        painter.setClipRect(self.plot)
        for curve, x, y in lines:
            self._curve(painter, curve, x, y)
        painter.restore()
        if view.arrivals:
            self._curve_labels(painter, lines)
        # Last, so that no label hides an onset.
        painter.save()
        painter.setClipRect(self.plot)
        self._traces(painter)
        painter.restore()
        caption = canvas.axis_caption(self.scale)
        if view.align:
            caption = f"s after {view.align}{' pick' if view.align_on_picks else ''}"
        canvas.time_axis(painter, theme, self.scale, self.plot.bottom(), caption)
        if len(self.stations) < self.total:
            share = self.plot.height() / self.total
            thumb = QRectF(
                self.box.right() - 7, self.plot.top() + self.rows.start * share, 4, max(len(self.stations) * share, 8)
            )
            painter.fillRect(thumb, colour(theme.quiet, 0.5))

    def paint_live(self, painter: QPainter, *, interactive: bool = True) -> None:
        half = min(self.half_row, _TALLEST_TRACE)
        if interactive and self.review.view.station in self.stations:
            self._selection(painter, half)
        self._picks(painter, half)

    def _selection(self, painter: QPainter, half: float) -> None:
        """The selected row, the part of it that the station view shows, and the cursor."""
        review, theme, view = self.review, self.theme, self.review.view
        row = self.stations.index(view.station)
        top, height, zero_ns = round(self.y[row] - half), round(2 * half), self.zeros_ns[row]
        left, right, cursor = (self.scale.x((t - zero_ns) / NS) for t in (*review.window_ns, view.cursor_ns))
        shade = colour(theme.selection, 0.14)
        if view.true_distance:
            # Its name may have given way to a neighbour's.
            painter.fillRect(QRectF(0, top, GUTTER - 6, height), colour(theme.paper))
            self.frame.paint_name(painter, row)
        painter.fillRect(QRectF(0, top, GUTTER - 6, height), shade)
        painter.fillRect(QRectF(0, top, 3, height), colour(theme.selection))
        painter.fillRect(QRectF(left, top, right - left, height).intersected(self.plot), shade)
        if self.scale.holds(cursor):
            canvas.upright(painter, cursor, top, top + height, pen(theme.ink, 0.85))

    def _picks(self, painter: QPainter, half: float) -> None:
        review, theme, unused = self.review, self.theme, residuals.left_out(self.review)
        painter.setFont(lettering := font(10, bold=True))
        by_station = review.picks_by_station
        for key, y, zero_ns in zip(self.stations, self.y, self.zeros_ns, strict=True):
            if key not in by_station and key not in review.neighbours:
                continue
            for pick in review.neighbours.get(key, ()):
                if self.scale.holds(x := self.scale.x((pick.time_ns - zero_ns) / NS)):
                    pick_marks.draw_neighbour(painter, theme, x, y - half + 1, y + half - 1)
            free_from = plot_left = self.plot.left()
            for pick in (pick for pick in by_station.get(key, []) if not pick.is_amplitude):
                at_s = (pick.time_ns - zero_ns) / NS
                pick_marks.draw_stem(
                    painter, theme, pick, self.scale, at_s, y - half + 1, y + half - 1, left_out=pick.id in unused
                )
                x, name = self.scale.x(at_s), pick.phase or "?"
                if half >= 8 and x - 3 > free_from and self.scale.holds(x):
                    left = x - 3 - canvas.width_of(lettering, name)
                    if left > free_from:
                        painter.drawText(QPointF(left, y - half + 9), name)
                free_from = max(x + 2, plot_left)

    def _traces(self, painter: QPainter) -> None:
        view, traces, density = self.review.view, self._shown, canvas.density_of(painter)
        found = Outlines(self._laid_out, self.scale, density)
        peaks = [peak or 0.0 for peak in found.peaks]
        if view.common_scale:
            # Counts and ground motion have no common scale, so each unit has one of its own.
            units = [trace and trace.unit for trace in traces]
            peaks = [max(p for p, other in zip(peaks, units, strict=True) if other == unit) for unit in units]
        half = min(self.half_row, _TALLEST_TRACE)
        per_unit = [0.95 * half * view.gain / (peak or 1) for peak in peaks]
        for row, spans in self._masked.items():
            box = QRectF(self.plot.left(), self.y[row] - half, self.plot.width(), 2 * half)
            shade_mask(painter, self.theme, spans, self.scale, self.zeros_ns[row], box)
        if self.has_waveforms and self._waveforms:
            rows, lines = self._predicted
            lines.draw(painter, self.scale, [self.y[row] for row in rows], [per_unit[row] for row in rows], 1.3 * half)
        draw_traces(painter, found, self.y, per_unit, 1.3 * half, self.theme.trace)
        painter.setFont(font(10))
        for trace, peak, y in zip(traces, found.peaks, self.y, strict=True):
            if peak is None and self.half_row >= 5:
                lack = "no data at this time" if trace else f"no {view.rotation[view.component]} component"
                write(painter, QRectF(GUTTER + 4, y - 8, self.plot.width(), 16), lack, self.theme.quiet)

    def _curve(self, painter: QPainter, curve: section.Curve, x: np.ndarray, y: np.ndarray) -> None:
        view, inks = self.review.view, self.theme.groups
        if view.envelopes and not self._shows_waveforms:
            painter.setPen(Qt.PenStyle.NoPen)
            for ink, width, widest in zip(inks, curve.width, curve.widest, strict=True):
                if widest * _RIBBON >= 0.7:
                    painter.setBrush(colour(ink, 0.3))
                    painter.drawPolygon(canvas.outline((x, y), (x + width * _RIBBON, y)))
        if view.arrivals:
            opacity = round(0.3 + 0.55 * min(1, 4 * curve.strength), 2)
            painter.setPen(pen(inks[curve.shown_group], opacity, dashes=(4, 3)))
            painter.drawPolyline(canvas.polygon(x, y))

    def _by_precedence(self, lines: list[_Line]) -> list[_Line]:
        """Curves that start together are headed by their first arrival. Those that start higher come first."""
        by_start: dict[float, list[_Line]] = {}
        for line in sorted(lines, key=lambda line: line[2][0]):
            by_start.setdefault(float(line[2][0]), []).append(line)
        return [
            own[index]
            for own in by_start.values()
            for index in by_precedence([x[0] for _, x, _ in own], [c.strength for c, _, _ in own], _ONE_GROUP_PIXELS)
        ]

    def _curve_labels(self, painter: QPainter, lines: list[_Line]) -> None:
        painter.setFont(font(11))
        labels, named = Labels(self.plot.adjusted(0, -_LABELS, 0, 0)), set()
        left, right = self.plot.left(), self.plot.right()
        for curve, x, y in self._by_precedence(lines):
            if curve.phase in named or not (inside := ((x >= left) & (x <= right)).nonzero()[0].tolist()):
                continue
            width = canvas.text_width(painter, curve.phase) + 5
            # P and S are always named, if need be farther down their curves.
            is_main = same_family(curve.phase, "P") or same_family(curve.phase, "S")
            places = inside[:: max(1, len(inside) // 6)] if is_main else inside[:1]
            spot = labels.place(
                QRectF(x[at] - width * side, y[at] - _LABELS + 1, width, _LABELS - 2)
                for at in places
                for side in (0.5, 0, 1)
            )
            if spot:
                named.add(curve.phase)
                painter.fillRect(spot, colour(self.theme.paper, 0.8))
                write(painter, spot, curve.phase, self.theme.groups[curve.shown_group], CENTRE)
