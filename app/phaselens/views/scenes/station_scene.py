"""The picture of the selected station, on any paint device."""

from collections.abc import Hashable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from phaselens.records.items import READINGS, Amplitude
from phaselens.records.picks import Pick
from phaselens.records.times import NS, from_seconds
from phaselens.review import navigation, remarks, residuals
from phaselens.review.review import Review
from phaselens.traces.marks import by_precedence
from phaselens.traces.overlay import Overlay
from phaselens.traces.predicted import Predicted
from phaselens.traces.processing import Trace
from phaselens.views.common.theme import Theme, colour, font
from phaselens.views.scenes import canvas, pick_marks
from phaselens.views.scenes.canvas import AXIS, CENTRE, GUTTER, HEADER, MARGIN, RIGHT, Labels, TimeScale, pen, write
from phaselens.views.scenes.decimation import Outlines
from phaselens.views.scenes.predicted_lines import draw_predicted
from phaselens.views.scenes.station_header import draw_header
from phaselens.views.scenes.waveform import draw_traces
from phaselens_engine.caching import cached_property

_LABEL_HEIGHT = 15.0
_FEW_MARKS = 6
_MOST_FLAGS = 200
_ONE_GROUP_PIXELS = 30.0
_FILL = 0.94
_FLAGS = 20.0
"""The strip above the traces where the picks have their flags, clear of every onset."""
FRAME_HEIGHT = HEADER + _FLAGS + AXIS


class StationScene:
    """`paint_still` draws what a move of the cursor or a pick leaves alone, and `paint_live` the rest."""

    def __init__(self, review: Review, theme: Theme, width: float, height: float) -> None:
        self.review, self.theme = review, theme
        self.box = QRectF(0, 0, width, height)
        self.plot = QRectF(GUTTER, HEADER + _FLAGS, max(width - GUTTER - MARGIN, 1), max(height - FRAME_HEIGHT, 3))
        self.zero_ns, self._density, self.has_waveforms = review.zero_ns, 1.0, True
        self._lanes = len(review.lanes(review.view.station).lanes)
        start_s, end_s = ((time_ns - self.zero_ns) / NS for time_ns in review.window_ns)
        self.scale = TimeScale(
            start_s, end_s, self.plot.left(), self.plot.width(), None if review.origin else self.zero_ns
        )

    def prepare(self) -> None:
        """Work out what is slow about it. The review keeps that for the next scene."""
        for trace in self.traces:
            trace.prepare_extremes()
        remarks.warnings(self.review)
        remarks.station_facts(self.review)

    def prepare_waveforms(self) -> None:
        if self.waveform:
            self.waveform.prepare()

    @cached_property
    def traces(self) -> list[Trace]:
        return self.review.traces

    @cached_property
    def overlay(self) -> Overlay | None:
        return self.review.overlay

    @cached_property
    def waveform(self) -> Predicted | None:
        review, waveforms = self.review, self.review.waveforms
        if not (self.has_waveforms and waveforms.are_shown):
            return None
        return review.memo("waveform in view", review.state, lambda: waveforms.at_station(review.view.station))

    @property
    def key(self) -> Hashable:
        """Equal keys and scales, equal still pictures."""
        review, view = self.review, self.review.view
        shown = (view.gain, review.component, view.envelopes, view.arrivals, view.rotation)
        compared = (
            view.waveforms,
            self.waveform,
            remarks.fault_text(review, view.station),
            *remarks.station_facts(review),
        )
        return self.theme, self.overlay, *self.traces, shown, compared, self.zero_ns, review.origin is None

    @property
    def frame(self) -> Hashable:
        return self.key, self.has_waveforms

    def lane_box(self, lane: int) -> QRectF:
        return self._lane_boxes[lane]

    @cached_property
    def _lane_boxes(self) -> list[QRectF]:
        left, top, width, height = self.plot.x(), self.plot.y(), self.plot.width(), self.plot.height() / self._lanes
        return [QRectF(left, top + lane * height, width, height) for lane in range(self._lanes)]

    def trace_box(self, lane: int) -> QRectF:
        """Beneath a line for the names of the arrivals, which the trace leaves clear."""
        box = self.lane_box(lane)
        return box.adjusted(0, min(_LABEL_HEIGHT - 1, box.height() / 4), 0, 0)

    def lane_at(self, y: float) -> int:
        return min(max(int((y - self.plot.top()) / self.lane_box(0).height()), 0), self._lanes - 1)

    def x_of(self, time_ns: int) -> float:
        return self.scale.x((time_ns - self.zero_ns) / NS)

    def time_at(self, x: float) -> int:
        return self.zero_ns + from_seconds(self.scale.seconds(x))

    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None:
        review, theme, view = self.review, self.theme, self.review.view
        painter.fillRect(self.box.adjusted(0, HEADER * framed, 0, 0), colour(theme.paper))
        self._density = painter.device().devicePixelRatioF()
        found, reach, per_unit = self._outlines, self.trace_box(0).height() / 2, self._per_unit

        if not framed:
            legends = remarks.waveform_legend(self.waveform) if self.has_waveforms else ["predicting…"]
            draw_header(painter, review, theme, self.plot.width(), legends)
        for lane, peak in enumerate(found.peaks):
            self._lane_frame(painter, lane, peak, interactive and lane == review.component)
        painter.save()
        painter.setClipRect(self.plot)
        if self.overlay and view.envelopes:
            self._envelopes(painter, self.overlay, per_unit, reach - 1)
        middles = [self.trace_box(lane).center().y() for lane in range(len(self.traces))]
        # Lines and labels alike lie beneath the record, which nothing may hide.
        if waveform := self.waveform:
            rows = [(waveform, lane, self.zero_ns, middle, per_unit) for lane, middle in enumerate(middles)]
            draw_predicted(painter, theme, rows, self.scale, reach - 1, bold=True)
        if self.overlay and view.arrivals:
            self._marks(painter, self.overlay)
        if self.waveform:
            self._matches(painter, self.waveform)
        draw_traces(painter, found, middles, [per_unit] * len(middles), reach - 1, theme.trace)
        painter.restore()
        canvas.time_axis(painter, theme, self.scale, self.plot.bottom(), canvas.axis_caption(self.scale))

    def paint_live(self, painter: QPainter, *, interactive: bool = True) -> None:
        review = self.review
        self._neighbours(painter)
        self._stems(painter, review.picks)
        readings = self._amplitude_readings(painter)
        if interactive:
            self._cursor(painter)
        self._flags(painter, [*review.picks, *readings], review.current_pick if interactive else None)

    def _lane_of(self, pick: Pick) -> QRectF:
        return self.lane_box(navigation.lane_of(self.review, pick))

    def _neighbours(self, painter: QPainter) -> None:
        painter.setFont(font(11))
        labels = Labels(self.plot)
        for pick in self.review.neighbours.get(self.review.view.station, ()):
            if self.scale.holds(x := self.x_of(pick.time_ns)):
                lane, text = self._lane_of(pick), f"{pick.phase or '?'}, other event"
                pick_marks.draw_neighbour(painter, self.theme, x, lane.top(), lane.bottom())
                if box := labels.place([QRectF(x + 3, lane.bottom() - 16, canvas.text_width(painter, text) + 2, 14)]):
                    write(painter, box, text, self.theme.quiet)

    def _stems(self, painter: QPainter, picks: Sequence[Pick]) -> None:
        theme, plot, unused = self.theme, self.plot, residuals.left_out(self.review)
        for pick in picks:
            lane, x = self._lane_of(pick), self.x_of(pick.time_ns)
            if self.scale.holds(x):
                canvas.upright(
                    painter,
                    x,
                    plot.top(),
                    plot.bottom(),
                    pen(pick_marks.ink_of(pick, theme, left_out=pick.id in unused), 0.45),
                )
            at_s = (pick.time_ns - self.zero_ns) / NS
            pick_marks.draw_stem(
                painter, theme, pick, self.scale, at_s, lane.top(), lane.bottom(), left_out=pick.id in unused
            )

    def _amplitude_readings(self, painter: QPainter) -> list[Pick]:
        """On its own instrument, each shows the swing that it measured. Returns each as a pick, to be given a flag."""
        review, shown = self.review, []
        for amplitude in (
            a for a in review.all_of(Amplitude) if a.metres and review.station_of(a) == review.view.station
        ):
            (name, _, instrument), x = READINGS[amplitude.kind], self.x_of(amplitude.time_ns)
            if not self.scale.holds(x) or (instrument and review.view.instrument not in (None, instrument)):
                continue
            shown.append(
                Pick("", amplitude.channel, name, amplitude.time_ns, status="rejected" if amplitude.rejected else None)
            )
            lane, ink = self._lane_of(shown[-1]), self.theme.quiet if amplitude.rejected else self.theme.pick
            if amplitude.swing and review.view.instrument and review.filter is None and review.view.rotation == "ZNE":
                pick_marks.draw_swing(
                    painter,
                    ink,
                    self.trace_box(navigation.lane_of(review, shown[-1])),
                    [self.x_of(t) for t in (amplitude.swing[0], amplitude.swing[2])],
                    [value * self._per_unit for value in (amplitude.swing[1], amplitude.swing[3])],
                )
            else:
                canvas.upright(painter, x, lane.top(), lane.bottom(), pen(self.theme.quiet))
        return shown

    @cached_property
    def _outlines(self) -> Outlines:
        return Outlines(self.traces, [self.zero_ns] * len(self.traces), self.scale, self._density)

    @property
    def _per_unit(self) -> float:
        """Pixels for a unit of the traces. All components have one scale, so that their sizes can be compared."""
        return (
            _FILL
            * self.trace_box(0).height()
            / 2
            * self.review.view.gain
            / max(filter(None, self._outlines.peaks), default=1.0)
        )

    def _cursor(self, painter: QPainter) -> None:
        """With the armed phase at its foot."""
        theme, plot, view = self.theme, self.plot, self.review.view
        x = self.x_of(view.cursor_ns)
        if not self.scale.holds(x):
            return
        canvas.upright(painter, x, plot.top(), plot.bottom() + 3, pen(theme.ink, 0.85))
        painter.setFont(font(11, bold=True))
        width = canvas.text_width(painter, view.armed) + 14
        chip = QRectF(min(x - width / 2, self.box.right() - width), plot.bottom() + 3, width, AXIS - 5)
        canvas.clear_axis(painter, theme, self.scale, plot.bottom(), chip.adjusted(-2, 0, 2, 0))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(theme.ink))
        painter.drawRoundedRect(chip, 3, 3)
        write(painter, chip, view.armed, theme.paper, CENTRE)

    def flagged_at(self, point: QPointF) -> Pick | None:
        """Found by drawing the flags again, on nothing."""
        with QPainter(_ := QImage(1, 1, QImage.Format.Format_RGB32)) as painter:
            boxes = self._flags(painter, self.review.picks, self.review.current_pick)
        return next((pick for pick, box in boxes if box and box.contains(point) and not pick.is_amplitude), None)

    def _flags(
        self, painter: QPainter, picks: Sequence[Pick], current: Pick | None
    ) -> list[tuple[Pick, QRectF | None]]:
        labels, unused = Labels(QRectF(2, HEADER, self.box.width() - 4, _FLAGS)), residuals.left_out(self.review)
        picks = [pick for pick in picks if self.scale.holds(self.x_of(pick.time_ns))]
        boxes = []
        for pick in sorted(picks, key=lambda pick: pick is not current)[:_MOST_FLAGS]:
            box = pick_marks.draw_flag(
                *(painter, self.theme, pick, self.x_of(pick.time_ns), self.plot.top(), labels),
                current=pick is current,
                may_stand_aside=len(picks) <= _FEW_MARKS,
                left_out=pick.id in unused,
            )
            boxes.append((pick, box))
        return boxes

    def _lane_frame(self, painter: QPainter, lane: int, largest: float | None, chosen: bool) -> None:
        theme, box, trace = self.theme, self.lane_box(lane), self.traces[lane]
        if chosen:
            painter.fillRect(QRectF(0, box.top(), GUTTER - 6, box.height()), colour(theme.selection, 0.14))
            painter.fillRect(QRectF(0, box.top(), 3, box.height()), colour(theme.selection))
        painter.setPen(pen(theme.rule))
        painter.drawLine(QLineF(0, round(box.top()) + 0.5, box.right(), round(box.top()) + 0.5))
        painter.setFont(font(16, bold=True))
        write(
            painter, QRectF(MARGIN, box.top(), 24, box.height()), trace.lane.label, theme.ink if chosen else theme.quiet
        )
        painter.setFont(font(11))
        size = "no data here" if largest is None else remarks.size_text(largest, trace.unit)
        write(painter, QRectF(34, box.top(), GUTTER - 46, box.height()), size, theme.quiet, RIGHT)

    def _envelopes(self, painter: QPainter, overlay: Overlay, per_unit: float, reach: float) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        if not overlay.envelopes:
            return
        grid_s = overlay.envelopes[0].time_s
        first, last = grid_s.searchsorted((self.scale.start_s, self.scale.end_s))
        time_s = grid_s[max(first - 1, 0) : last + 1].clip(self.scale.start_s, self.scale.end_s)
        halves = np.minimum([np.interp(time_s, grid_s, e.height) * per_unit for e in overlay.envelopes], reach)
        all_x = self.scale.x(time_s)
        # Stretches too thin to see are left out, and with them most of the work.
        thick = halves > 0.3
        halves *= thick
        seen = thick.copy()
        seen[:, 1:] |= thick[:, :-1]
        seen[:, :-1] |= thick[:, 1:]
        opacity = 0.12 if self.review.waveforms.are_shown else 0.3
        for row in np.flatnonzero(thick.any(axis=1)).tolist():
            envelope, x, half = overlay.envelopes[row], all_x[seen[row]], halves[row, seen[row]]
            middle = self.trace_box(envelope.lane).center().y()
            painter.setBrush(colour(self.theme.groups[envelope.group], opacity))
            painter.drawPolygon(
                canvas.polygon(np.concatenate([x, x[::-1]]), middle + np.concatenate([-half, half[::-1]]))
            )

    def _matches(self, painter: QPainter, waveform: Predicted) -> None:
        painter.setFont(font(11))
        for lane in range(len(self.traces)):
            box = self.lane_box(lane)
            if text := remarks.match_text(waveform, lane):
                width = canvas.text_width(painter, text) + 8
                spot = QRectF(box.right() - width, box.bottom() - _LABEL_HEIGHT, width, _LABEL_HEIGHT - 1)
                painter.fillRect(spot, colour(self.theme.paper, 0.85))
                write(painter, spot, text, self.theme.quiet, CENTRE)

    def _is_clear(self, lane: int, spot: QRectF) -> bool:
        """Whether the trace stays beneath it."""
        box, found = self.trace_box(lane), self._outlines
        if spot.bottom() <= box.top() + 2 or spot.top() < self.lane_box(lane).top() + 3:
            return True
        first, stop = (max(round((x - self.plot.left()) * found.density), 0) for x in (spot.left(), spot.right()))
        parts = [v[(x >= spot.left()) & (x <= spot.right())] for row, x, v in found.samples if row == lane]
        highest = np.fmax.reduce(np.concatenate([found.high[lane, first:stop], *parts]), initial=0)
        return bool(box.center().y() - highest * self._per_unit > spot.bottom())

    def _marks(self, painter: QPainter, overlay: Overlay) -> None:
        painter.setFont(font(12))
        labels, placed = Labels(self.plot), []
        named_at: list[list[float]] = [[] for _ in self.traces]
        marks = [mark for mark in overlay.marks if self.scale.holds(self.x_of(mark.time_ns))]
        order = by_precedence([self.x_of(m.time_ns) for m in marks], [m.strength for m in marks], _ONE_GROUP_PIXELS)
        for mark in (marks[index] for index in order):
            x = self.x_of(mark.time_ns)
            if len(marks) <= _FEW_MARKS:
                faint = pen(self.theme.groups[mark.labels[0][1]], 0.3, dashes=(4, 3))
                for lane in set(range(len(self.traces))) - {lane for lane, _ in mark.labels}:
                    canvas.upright(painter, x, self.lane_box(lane).top() + 1, self.lane_box(lane).bottom(), faint)
            width = canvas.text_width(painter, mark.phase) + 6
            for lane, group in mark.labels:
                box, ink = self.lane_box(lane), self.theme.groups[group]
                rows = range(1 + (box.height() > 70))
                # A label to the left must not reach over an earlier arrival's line, or the two would read swapped.
                crowded = any(x - width < other < x - 1 for other in named_at[lane])
                spots = (
                    QRectF(x + side, box.top() + 1 + row * _LABEL_HEIGHT, width, _LABEL_HEIGHT - 1)
                    for row in rows
                    for side in ((1,) if crowded else (-width, 1))
                )
                spot = labels.place(spot for spot in spots if self._is_clear(lane, spot))
                opacity = 0.9 if spot and mark.strength > 0.05 else 0.5
                bottom = box.bottom() if spot else box.top() + 7
                canvas.upright(painter, x, box.top() + 1, bottom, pen(ink, opacity, dashes=(4, 3)))
                if spot:
                    placed.append((spot, mark.phase, ink))
                    named_at[lane].append(x)
        for spot, phase, ink in placed:
            painter.fillRect(spot, colour(self.theme.paper, 0.8))
            write(painter, spot, phase, ink, CENTRE)
