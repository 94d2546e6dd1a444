"""The picture of the selected station, on any paint device."""

from collections.abc import Hashable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QRegion

from phaselens.core.channels import MaskedSpan
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, Amplitude
from phaselens.core.events.picks import Pick
from phaselens.core.times import NS, from_seconds
from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes import canvas, pick_marks
from phaselens.gui.scenes.canvas import AXIS, CENTRE, GUTTER, HEADER, MARGIN, RIGHT, Labels, TimeScale, pen, write
from phaselens.gui.scenes.lines.decimation import Outlines, Rows
from phaselens.gui.scenes.lines.predicted_lines import PredictedLines
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.mask_shading import masked_spans, name_defects, shade_mask
from phaselens.gui.scenes.station_header import draw_header
from phaselens.gui.scenes.station_overlay import LABEL_HEIGHT, draw_envelopes, draw_marks, draw_matches
from phaselens.processing.overlay import Overlay
from phaselens.processing.predicted import Predicted
from phaselens.processing.processing import Trace
from phaselens.session import navigation, remarks, residuals
from phaselens.session.review import Review
from phaselens_engine.caching import cached_property

_FEW_FLAGS = 6
_MOST_FLAGS = 200
_FILL = 0.94
_SIZES = 34.0
"""Where the lanes' letters end, and their sizes begin."""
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
        self._lanes, self._component = len(review.lanes(review.view.station).lanes), review.component
        top, each = self.plot.top(), self.plot.height() / self._lanes
        self._lane_boxes = [QRectF(GUTTER, top + lane * each, self.plot.width(), each) for lane in range(self._lanes)]
        # Each trace leaves a line clear above it, for the names of the arrivals.
        self._half_height = (each - min(LABEL_HEIGHT - 1, each / 4)) / 2
        self._middles = [top + (lane + 1) * each - self._half_height for lane in range(self._lanes)]
        self._clock_ns = None if review.origin else self.zero_ns
        self._found: Outlines | None = None
        self.fit_scale()

    def fit_scale(self) -> None:
        """All that a pan or a zoom changes."""
        start_s, end_s = ((time_ns - self.zero_ns) / NS for time_ns in self.review.window_ns)
        self.scale = TimeScale(start_s, end_s, GUTTER, self.plot.width(), self._clock_ns)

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
        return [self.review.drawn(self.review.view.station, trace) for trace in self.review.traces]

    @cached_property
    def _masked(self) -> list[list[MaskedSpan]]:
        return [masked_spans(self.review.sensor(self.review.view.station), trace.lane) for trace in self.traces]

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self.traces, [self.zero_ns] * self._lanes)

    @cached_property
    def overlay(self) -> Overlay | None:
        return self.review.overlay

    @cached_property
    def _shows_waveforms(self) -> bool:
        return self.review.waveforms.are_shown

    @property
    def waveform(self) -> Predicted | None:
        return self._waveform if self.has_waveforms and self._shows_waveforms else None

    @cached_property
    def _waveform(self) -> Predicted | None:
        review = self.review
        return review.memo("waveform in view", review.state, lambda: review.waveforms.at_station(review.view.station))

    @cached_property
    def _predicted(self) -> tuple[PredictedLines, list[str]]:
        """Its lines, and how well each fits."""
        waveform, lanes = self._waveform, range(self._lanes)
        assert waveform
        lines = PredictedLines(self.theme, [(waveform, lane, self.zero_ns) for lane in lanes])
        return lines, [remarks.match_text(waveform, lane) for lane in lanes]

    @property
    def key(self) -> Hashable:
        """Equal keys and scales, equal still pictures."""
        return self._lasting_key, self.waveform, self.review.view.gain

    @cached_property
    def _lasting_key(self) -> Hashable:
        review, view = self.review, self.review.view
        shown = (self._component, view.envelopes, view.arrivals, view.rotation, view.waveforms)
        said = (remarks.fault_text(review, view.station), *remarks.station_facts(review))
        return self.theme, self.overlay, *self.traces, shown, said, self.zero_ns, review.origin is None

    @property
    def frame(self) -> Hashable:
        return self.key, self.has_waveforms

    @cached_property
    def scaled_region(self) -> QRegion:
        """What is painted anew even if it is `framed`, but for the axis's caption."""
        return QRegion(self.box.adjusted(_SIZES, HEADER, 0, 0).toRect())

    def lane_box(self, lane: int) -> QRectF:
        return self._lane_boxes[lane]

    def lane_at(self, y: float) -> int:
        return min(max(int((y - self.plot.top()) / self.lane_box(0).height()), 0), self._lanes - 1)

    def x_of(self, time_ns: int) -> float:
        return self.scale.x((time_ns - self.zero_ns) / NS)

    def time_at(self, x: float) -> int:
        return self.zero_ns + from_seconds(self.scale.seconds(x))

    def paint_still(self, painter: QPainter, *, interactive: bool = True, framed: bool = False) -> None:
        review, theme, view = self.review, self.theme, self.review.view
        paper, chosen = colour(theme.paper), self._component if interactive else None
        if framed:
            painter.fillRect(self.box.adjusted(_SIZES, HEADER, 0, 0), paper)
            painter.fillRect(QRectF(0, self.plot.bottom() + 3, _SIZES, AXIS), paper)
        else:
            painter.fillRect(self.box, paper)
        if self._density != (density := painter.device().devicePixelRatioF()):
            self._density, self._found = density, None
        if not framed:
            legends = remarks.waveform_legend(self.waveform) if self.has_waveforms else ["predicting…"]
            draw_header(painter, review, theme, self.plot.width(), legends)
            self._lane_names(painter, chosen)
        self._lane_sizes(painter, chosen)
        painter.save()
        painter.setClipRect(self.plot)
        scale, middles, per_unit, reach = self.scale, self._middles, self._per_unit, self._half_height - 1
        rooms = [Labels(box) for box in self._lane_boxes]
        for spans, box, labels in zip(self._masked, self._lane_boxes, rooms, strict=True):
            if spans:
                name_defects(painter, theme, shade_mask(painter, theme, spans, scale, self.zero_ns, box), labels)
        if self.overlay and view.envelopes:
            draw_envelopes(painter, theme, self.overlay, scale, middles, per_unit, reach, faint=self._shows_waveforms)
        # Lines and labels alike lie beneath the record, which nothing may hide.
        if self.waveform:
            self._predicted[0].draw(painter, scale, middles, [per_unit] * self._lanes, reach, bold=True)
        if self.overlay and view.arrivals:
            draw_marks(painter, theme, self.overlay.marks, scale, self.zero_ns, rooms, self._is_clear)
        if self.waveform:
            draw_matches(painter, theme, self._predicted[1], rooms)
        draw_traces(painter, self._outlines, middles, [per_unit] * self._lanes, reach, theme.trace)
        painter.restore()
        canvas.time_axis(painter, theme, scale, self.plot.bottom(), canvas.axis_caption(scale))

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
            a for a in review.all_of(Amplitude) if a.value and review.station_of(a) == review.view.station
        ):
            (name, _, instrument), x = AMPLITUDE_TYPES[amplitude.kind], self.x_of(amplitude.time_ns)
            if not self.scale.holds(x) or (instrument and review.view.instrument not in (None, instrument)):
                continue
            shown.append(
                Pick("", amplitude.channel, name, amplitude.time_ns, status="rejected" if amplitude.rejected else None)
            )
            lane, ink = self._lane_of(shown[-1]), self.theme.quiet if amplitude.rejected else self.theme.pick
            if (
                amplitude.extremes
                and review.view.instrument
                and review.filter is None
                and review.view.rotation == "ZNE"
            ):
                pick_marks.draw_swing(
                    painter,
                    ink,
                    lane.adjusted(0, lane.height() - 2 * self._half_height, 0, 0),
                    [self.x_of(t) for t in (amplitude.extremes[0], amplitude.extremes[2])],
                    [value * self._per_unit for value in (amplitude.extremes[1], amplitude.extremes[3])],
                )
            else:
                canvas.upright(painter, x, lane.top(), lane.bottom(), pen(self.theme.quiet))
        return shown

    @property
    def _outlines(self) -> Outlines:
        if self._found is None or self._found.scale != self.scale:
            self._found = Outlines(self._rows, self.scale, self._density)
        return self._found

    @property
    def _per_unit(self) -> float:
        """Pixels for a unit of the traces. All components have one scale, so that their sizes can be compared."""
        return _FILL * self._half_height * self.review.view.gain / max(filter(None, self._outlines.peaks), default=1.0)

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
        if not picks:
            return []
        labels, unused = Labels(QRectF(2, HEADER, self.box.width() - 4, _FLAGS)), residuals.left_out(self.review)
        picks = [pick for pick in picks if self.scale.holds(self.x_of(pick.time_ns))]
        boxes = []
        for pick in sorted(picks, key=lambda pick: pick is not current)[:_MOST_FLAGS]:
            box = pick_marks.draw_flag(
                *(painter, self.theme, pick, self.x_of(pick.time_ns), self.plot.top(), labels),
                current=pick is current,
                may_stand_aside=len(picks) <= _FEW_FLAGS,
                left_out=pick.id in unused,
            )
            boxes.append((pick, box))
        return boxes

    def _lane_backs(self, painter: QPainter, chosen: int | None, left: float, right: float) -> None:
        """The shade behind the chosen lane's name, and the rule above each lane."""
        if chosen is not None:
            box, width = self._lane_boxes[chosen], min(right, GUTTER - 6) - left
            painter.fillRect(QRectF(left, box.top(), width, box.height()), colour(self.theme.selection, 0.14))
        for box in self._lane_boxes:
            painter.fillRect(QRectF(left, round(box.top()), right - left, 1), colour(self.theme.rule))

    def _lane_names(self, painter: QPainter, chosen: int | None) -> None:
        theme = self.theme
        self._lane_backs(painter, chosen, 0, _SIZES)
        painter.setFont(font(16, bold=True))
        for lane, (box, trace) in enumerate(zip(self._lane_boxes, self.traces, strict=True)):
            if lane == chosen:
                painter.fillRect(QRectF(0, box.top(), 3, box.height()), colour(theme.selection))
            room = QRectF(MARGIN, box.top(), _SIZES - MARGIN, box.height())
            write(painter, room, trace.lane.label, theme.ink if lane == chosen else theme.quiet)

    def _lane_sizes(self, painter: QPainter, chosen: int | None) -> None:
        self._lane_backs(painter, chosen, _SIZES, self.plot.right())
        painter.setFont(font(11))
        for box, trace, largest in zip(self._lane_boxes, self.traces, self._outlines.peaks, strict=True):
            size = "no data here" if largest is None else remarks.size_text(largest, trace.unit)
            write(painter, QRectF(_SIZES, box.top(), GUTTER - 12 - _SIZES, box.height()), size, self.theme.quiet, RIGHT)

    def _is_clear(self, lane: int, spot: QRectF) -> bool:
        """Whether the trace stays beneath it."""
        found = self._outlines
        first, stop = (max(round((x - self.plot.left()) * found.density), 0) for x in (spot.left(), spot.right()))
        parts = [v[(x >= spot.left()) & (x <= spot.right())] for row, x, v in found.samples if row == lane]
        highest = np.fmax.reduce(np.concatenate([found.high[lane, first:stop], *parts]), initial=0)
        return bool(self._middles[lane] - highest * self._per_unit > spot.bottom())
