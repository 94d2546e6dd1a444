"""The drawing of a beam above its vespagram, beside the slowness map and the measured values."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.times import format_time_of_day
from phaselens.gui.scenes.array import parts
from phaselens.gui.scenes.array.slowness_map import SlownessMapScene
from phaselens.gui.scenes.canvas import (
    AXIS_HEIGHT,
    CENTRE,
    HEADER_HEIGHT,
    MARGIN,
    RIGHT,
    LabelLayout,
    draw_text,
    draw_time_axis,
    draw_vertical_line,
    pen,
    text_width,
)
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.catalog.ticks import number_ticks
from phaselens.session.array import captions
from phaselens.session.array.measurement import has_direction
from phaselens.session.array.stack_picks import StackPick
from phaselens.session.array.state import ArrayState

_SIDE_WIDTH = 350.0
_SLOWNESS_AXIS_WIDTH = 52.0
_LINE_HEIGHT = 18.0
_REMARKS_HEIGHT = 64.0
_CONTRAST = 0.6
"""The power of the amplitude that sets the vespagram's shade. It is less than 1 so that small phases can be seen."""
_VALUE_TOOLTIPS = {
    "Back": "The direction from which the wave comes, clockwise from north, with its standard error",
    "Slowness": "The wave's delay for each degree that it travels across the array, with its standard error",
    "Distance": "The distance at which the model gives that phase the measured slowness",
    "Model": "The back azimuth and the slowness that the model predicts from the origin",
    "Coherence": "How alike the stations' records are once shifted, from 0 to 1",
    "Signal": "The signal-to-noise ratio of the beam",
    "Window": "The time window in which the wave was measured, which is shaded on the beam",
}
"""What the measured values are, by the first word of their labels."""


class BeamScene:
    """The first page of the array view, on any paint device.

    Attributes:
        map: The slowness map.
        beam_box: Where the beam is drawn.
        vespagram_box: Where the vespagram is drawn.
        scale: The time scale of both.
    """

    def __init__(self, state: ArrayState, theme: Theme, width: float, height: float) -> None:
        self._state, self._theme, self.box = state, theme, QRectF(0, 0, width, height)
        self._values = captions.measured_values(state.measurement)
        side = QRectF(MARGIN, 0, min(_SIDE_WIDTH, 0.4 * width) - MARGIN, height)
        text_height = len(self._values) * _LINE_HEIGHT + _REMARKS_HEIGHT
        map_height = max(min(side.width() + 8, height - text_height), 0.35 * height)
        self.map = SlownessMapScene(state.beam, theme, QRectF(side.left(), 0, side.width(), map_height))
        self._values_box = side.adjusted(0, map_height + 4, 0, -2)
        self._divider_x = math.floor(side.right() + MARGIN) + 0.5
        left = self._divider_x + _SLOWNESS_AXIS_WIDTH
        plot_width, top = max(width - left - MARGIN, 20), HEADER_HEIGHT + parts.FLAG_HEIGHT
        self.beam_box = QRectF(left, top, plot_width, round(0.27 * height))
        top = self.beam_box.bottom() + HEADER_HEIGHT
        self.vespagram_box = QRectF(left, top, plot_width, max(height - top - AXIS_HEIGHT, 20))
        self.scale = parts.clock_scale(state.window_ns, self.beam_box)

    def slowness_at(self, y: float) -> float:
        """Return the slowness in s/deg at a y coordinate of the vespagram."""
        (low, high), box = self._state.slowness_range, self.vespagram_box
        return low + (high - low) * (box.bottom() - y) / box.height()

    def point_of(self, time_ns: int, slowness_s_per_deg: float) -> QPointF:
        """Return where a time and a slowness are on the vespagram."""
        (low, high), box = self._state.slowness_range, self.vespagram_box
        y = box.bottom() - (slowness_s_per_deg - low) / (high - low) * box.height()
        return QPointF(self.scale.x(parts.seconds_on(self.scale, time_ns)), y)

    def tooltip_at(self, point: QPointF) -> str:
        """Return what the page shows at a point."""
        marks = "The dot is the measurement, with its error bars. Diamonds are predicted phases."
        if direction := self.map.direction_at(point):
            place = "Slowness {:.2f} s/deg, back azimuth {:.0f}°".format(*direction)
            return f"{place}\nStronger blue is more beam power. {marks}"
        if self.vespagram_box.contains(point):
            time = format_time_of_day(parts.time_at(self.scale, point.x()), 1)
            place = f"{time} UTC, slowness {self.slowness_at(point.y()):.2f} s/deg"
            return f"{place}\nStronger blue is a larger beam amplitude. {marks} The crossed lines are the cursor."
        if self.beam_box.contains(point):
            return "The beam: the sum of the records, shifted for the cursor's slowness. Lines with flags are picks."
        line = int((point.y() - self._values_box.top()) // _LINE_HEIGHT)
        if self._values_box.contains(point) and line < len(self._values):
            return next((text for word, text in _VALUE_TOOLTIPS.items() if self._values[line][0].startswith(word)), "")
        return ""

    def paint_background(self, painter: QPainter, *, interactive: bool = True) -> None:
        """Paint all that stays as it is when the cursor moves."""
        theme = self._theme
        painter.fillRect(self.box, colour(theme.background))
        self.map.paint(painter)
        self._paint_values(painter)
        painter.setPen(pen(theme.border))
        painter.drawLine(QLineF(self._divider_x, 0, self._divider_x, self.box.bottom()))
        self._paint_vespagram(painter)
        self._paint_slowness_axis(painter)
        draw_time_axis(painter, theme, self.scale, self.vespagram_box.bottom(), "")
        painter.setFont(font(11))
        corner = QRectF(self._divider_x + MARGIN, self.vespagram_box.bottom() + 3, 30, AXIS_HEIGHT - 3)
        draw_text(painter, corner, "UTC", theme.secondary_text)

    def paint_foreground(
        self, painter: QPainter, picks: Sequence[StackPick], current: StackPick | None, *, interactive: bool = True
    ) -> None:
        """Paint the beam at the cursor's slowness and its picks, and the cursor if the drawing is `interactive`."""
        state, theme, box = self._state, self._theme, self.beam_box
        legend = "Shaded: the measured window"
        parts.draw_title(painter, theme, self._title_area(0), "Beam", captions.beam_detail(state), legend)
        parts.draw_window(painter, theme, state.beam.window_ns, self.scale, box)
        # On the measured beam's scale, so that a wave shrinks as the cursor leaves its slowness.
        shown, measured = (parts.in_view(trace, self.scale) for trace in (state.trace, state.measurement.trace))
        full_scale = max(parts.peak_of(shown), parts.peak_of(measured)) / state.gain
        parts.draw_samples(painter, shown, self.scale, box, full_scale, theme.trace)
        parts.draw_stack_picks(painter, theme, picks, self.scale, box, current)
        cursor = self.point_of(state.cursor_ns, state.slowness_s_per_deg)
        if interactive:
            line, lower = pen(theme.text, 0.6), self.vespagram_box
            painter.fillRect(QRectF(lower.left(), round(cursor.y()), lower.width(), 1), colour(theme.text, 0.45))
            for crossed in (box, lower) if self.scale.contains(cursor.x()) else ():
                draw_vertical_line(painter, cursor.x(), crossed.top(), crossed.bottom(), line)

    def _title_area(self, top: float) -> QRectF:
        left = self._divider_x + MARGIN
        return QRectF(left, top, self.beam_box.right() - left, HEADER_HEIGHT)

    def _paint_vespagram(self, painter: QPainter) -> None:
        theme, box, beam = self._theme, self.vespagram_box, self._state.beam
        # A phase from another direction would not show in these beams.
        phases = [p for p in beam.phases if math.cos(math.radians(p.back_azimuth_deg - beam.back_azimuth_deg)) > 0.7]
        legend = "●  measured, with its error" * has_direction(beam) + "     ◇  the model's phases" * bool(phases)
        detail = "amplitude of the phase-weighted stack"
        parts.draw_title(painter, theme, self._title_area(box.top() - HEADER_HEIGHT), "Vespagram", detail, legend)
        painter.save()
        painter.setClipRect(box)
        self._paint_amplitudes(painter)
        labels, measured = LabelLayout(box), self.point_of(beam.time_ns, beam.slowness_s_per_deg)
        labels.reserve(parts.square_about(measured, 4))
        marks = [(phase.label, self.point_of(phase.time_ns, phase.slowness_s_per_deg)) for phase in phases]
        parts.draw_predicted(painter, theme, marks, labels)
        error = beam.slowness_error_s_per_deg
        ends = (self.point_of(beam.time_ns, beam.slowness_s_per_deg + side) for side in (-error, error))
        if has_direction(beam):
            parts.draw_measured(painter, theme, measured, [QLineF(*ends)])
        painter.restore()
        painter.setPen(pen(theme.border))
        painter.drawRect(box.adjusted(0.5, 0.5, -0.5, 0.5))

    def _paint_amplitudes(self, painter: QPainter) -> None:
        """Shade the part of the vespagram that is in view, against the largest amplitude in that part."""
        vespagram, scale = self._state.beam.vespagram, self.scale
        start_s, step_s = parts.seconds_on(scale, vespagram.start_ns), vespagram.step_s
        first = max(math.floor(-start_s / step_s), 0)
        amplitude = vespagram.amplitude[:, first : max(math.ceil((scale.end_s - start_s) / step_s) + 1, 0)]
        if not amplitude.size:
            return
        left, right = (scale.x(start_s + (first + edge - 0.5) * step_s) for edge in (0, amplitude.shape[1]))
        slowness = vespagram.slowness_s_per_deg
        half_step = float(slowness[1] - slowness[0]) / 2
        top, bottom = (self.point_of(0, float(s)).y() for s in (slowness[-1] + half_step, slowness[0] - half_step))
        shades = (np.maximum(amplitude, 0) * (self._state.gain / (np.fmax.reduce(amplitude, None) or 1))) ** _CONTRAST
        parts.draw_shading(painter, self._theme, shades, QRectF(left, top, right - left, bottom - top))

    def _paint_slowness_axis(self, painter: QPainter) -> None:
        theme, box = self._theme, self.vespagram_box
        painter.setFont(font(11))
        for slowness, text in number_ticks(*self._state.slowness_range, box.height() / 32):
            y = self.point_of(0, slowness).y()
            painter.fillRect(QRectF(box.left() - 4, math.floor(y), 4, 1), colour(theme.secondary_text))
            label_box = QRectF(box.left() - 34, min(y - 7, box.bottom() - 11), 28, 14)
            draw_text(painter, label_box, text, theme.secondary_text, RIGHT)
        painter.save()
        painter.translate(self._divider_x + 4, box.bottom())
        painter.rotate(-90)
        draw_text(painter, QRectF(0, 0, box.height(), 15), "Slowness (s/deg)", theme.secondary_text, CENTRE)
        painter.restore()

    def _paint_values(self, painter: QPainter) -> None:
        theme, box = self._theme, QRectF(self._values_box)
        painter.setFont(font(12))
        label_width = max(text_width(painter, label) for label, _ in self._values) + 12
        for number, (label, value) in enumerate(self._values):
            line = QRectF(box.left(), box.top(), box.width(), _LINE_HEIGHT)
            painter.setFont(font(12))
            draw_text(painter, line, label, theme.secondary_text)
            painter.setFont(font(12, bold=number < 2))
            draw_text(painter, line.adjusted(label_width, 0, 0, 0), value, theme.text)
            box.setTop(line.bottom())
        painter.setFont(font(11))
        flags = Qt.TextFlag.TextWordWrap.value
        for wordings, colour_name in (
            ([self._state.beam.warning], theme.warning),
            (captions.left_out_wordings(self._state), theme.secondary_text),
        ):
            box.setTop(box.top() + 4)
            fitting = (text for text in wordings if painter.boundingRect(box, flags, text).height() <= box.height())
            if text := next(fitting, wordings[-1]):
                painter.setPen(pen(colour_name))
                painter.drawText(box, flags, text)
                box.setTop(painter.boundingRect(box, flags, text).bottom())
