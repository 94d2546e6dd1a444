"""Drawing of a similar event beneath the record: its traces in the colours of their waves, its picks, and its match."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import TimeScale, draw_text, pen
from phaselens.gui.scenes.lines.coloured_lines import ColouredLines
from phaselens.gui.scenes.lines.decimation import TraceRows
from phaselens.gui.scenes.lines.rasterising import ColourSpan
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing.traces.components import component_index
from phaselens.processing.traces.trace import Trace
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.overlaid_event import OverlaidStation

_TEXT_GAP = 10.0
_ROW_FONT_SIZE = 11


def match_column_width() -> float:
    """Return the width of the column beside the record section's traces in which each row's match is written."""
    return canvas.text_width_in(font(_ROW_FONT_SIZE), "P 0.00S 0.00") + 2 * _TEXT_GAP + 4


class OverlaidLines(ColouredLines):
    """A similar event's traces with their colours, ready to be drawn at any time scale.

    Each row is given as a station's comparison, the index of one of its components, and the time at 0 on the axis.
    """

    def __init__(self, theme: Theme, rows: Sequence[tuple[OverlaidStation, int, int]]) -> None:
        traces = [one.traces[component] if component < len(one.traces) else None for one, component, _ in rows]
        trace_rows = TraceRows(traces, [zero_ns for *_, zero_ns in rows])
        colours = [
            _colour_spans(theme, trace, one.s_start_ns, zero_ns)
            for trace, (one, _, zero_ns) in zip(traces, rows, strict=True)
        ]
        super().__init__(trace_rows, colours, are_smooth=False)


class StationOverlay:
    """The similar event in the station view. Its match is written at the right of `strip`, above the traces."""

    def __init__(self, review: DisplayedEvent, theme: Theme, strip: QRectF) -> None:
        assert review.overlaid
        self._event, self._theme, self._station_id = review.overlaid, theme, review.view.station
        self._components, self._zero_ns = review.components(self._station_id).components, review.predicted_origin_ns
        self.comparison = review.comparison(self._station_id)
        self.lines = OverlaidLines(theme, [(self.comparison, n, self._zero_ns) for n in range(len(self._components))])
        self.texts = _match_texts(theme, self.comparison)
        self.match_box = _match_box(self.texts, strip, 12)
        self.legends = [
            f"Coloured lines: the event of {(name := self._event.name)}",
            f"In colour: {name}",
            name.partition(",")[0],
        ]

    def paint_picks_and_match(
        self, painter: QPainter, scale: TimeScale, boxes: Sequence[QRectF], labels: canvas.LabelLayout
    ) -> None:
        """Draw the picks at the feet of their components' boxes, each with a dotted line and a label."""
        _draw_match(painter, self.texts, self.match_box, 12)
        painter.setFont(font(11))
        for pick in self._event.picks_at(self._station_id) if self.comparison.traces else ():
            if not scale.contains(x := scale.x((self.comparison.time_of(pick) - self._zero_ns) / NS_PER_S)):
                continue
            box, wave = boxes[component_index(pick, self._components)], self.comparison.wave_of(pick)
            colour_name, bottom = self._theme.waves[wave == "S"], box.bottom() - 1
            canvas.draw_dashed_vertical_line(painter, x, box.center().y(), bottom, pen(colour_name, dashes=(1, 2)))
            _draw_overlaid_pick(painter, self._theme, wave, x, bottom, 9)
            width = canvas.text_width(painter, text := f"{pick.phase or '?'}, similar event") + 2
            if label_box := labels.place(QRectF(left, bottom - 19, width, 14) for left in (x - 8 - width, x + 8)):
                draw_text(painter, label_box, text, colour_name)


class SectionOverlay:
    """The similar event in some rows of the record section."""

    def __init__(
        self, review: DisplayedEvent, theme: Theme, station_ids: Sequence[str], zeros_ns: Sequence[int]
    ) -> None:
        assert review.overlaid
        self._event, self._theme = review.overlaid, theme
        self._rows = [(key, review.comparison(key), ns) for key, ns in zip(station_ids, zeros_ns, strict=True)]
        self.lines = OverlaidLines(theme, [(one, review.view.component, zero_ns) for _, one, zero_ns in self._rows])

    def paint_matches(self, painter: QPainter, left: float, ys: Sequence[float]) -> None:
        """Write the match of each row that has space for it, in the column that begins at `left`."""
        last_y = -math.inf
        for (_, comparison, _), y in zip(self._rows, ys, strict=True):
            if y - last_y >= _ROW_FONT_SIZE:
                last_y, area = y, QRectF(left, y - 8, match_column_width(), 16)
                _draw_match(painter, _match_texts(self._theme, comparison, brief=True), area, _ROW_FONT_SIZE)

    def paint_picks(self, painter: QPainter, scale: TimeScale, ys: Sequence[float], half_height: float) -> None:
        """Draw the picks at the feet of their rows."""
        for (station_id, comparison, zero_ns), y in zip(self._rows, ys, strict=True):
            for pick in self._event.picks_at(station_id) if comparison.traces else ():
                if scale.contains(x := scale.x((comparison.time_of(pick) - zero_ns) / NS_PER_S)):
                    wave, size = comparison.wave_of(pick), min(half_height / 2, 7)
                    _draw_overlaid_pick(painter, self._theme, wave, x, y + half_height, size)


def _colour_spans(theme: Theme, trace: Trace | None, s_start_ns: int | None, zero_ns: int) -> list[ColourSpan]:
    spans = [(-math.inf, theme.waves[0], 1.0)]
    if trace and s_start_ns is not None:
        spans.append(((s_start_ns - zero_ns) / NS_PER_S, theme.waves[2 if trace.component.label == "T" else 1], 1.0))
    return spans


def _draw_overlaid_pick(painter: QPainter, theme: Theme, wave: str, x: float, bottom: float, size: float) -> None:
    """Draw a similar event's pick as a triangle at the foot of a trace, unlike any pick or prediction of this event."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(theme.waves[wave == "S"]))
    x = math.floor(x) + 0.5
    painter.drawPolygon([QPointF(x, bottom - size), QPointF(x - 0.6 * size, bottom), QPointF(x + 0.6 * size, bottom)])
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _match_texts(theme: Theme, comparison: OverlaidStation, *, brief: bool = False) -> list[tuple[str, str]]:
    """Return what is said of a station's comparison, each part with its colour."""
    if not comparison.traces:
        return [("no record" if brief else comparison.remark, theme.secondary_text if brief else theme.warning)]
    if brief and comparison.is_reversed:
        best = max((match.coefficient for _, match in comparison.matches), default=0)
        return [(f"reversed {best:.2f}", theme.warning)]
    texts = [("reversed polarity", theme.warning)] if comparison.is_reversed else []
    if comparison.remark and not brief:
        texts.append((comparison.remark, theme.warning))
    for wave, match in comparison.matches:
        text = f"{wave} {match.coefficient:.2f}"
        if not brief:
            text = f"CC of {text}{'' if match.is_trusted else ', too low'}"
        texts.append((text, theme.waves[wave == "S"] if match.is_trusted else theme.secondary_text))
    return texts or [("not correlated", theme.secondary_text)]


def _match_box(texts: Sequence[tuple[str, str]], area: QRectF, pixels: int) -> QRectF:
    """Return the part at the right of an area that `_draw_match` fills."""
    width = sum(canvas.text_width_in(font(pixels), text) + _TEXT_GAP for text, _ in texts)
    return QRectF(area.right() - width, area.top(), width, area.height())


def _draw_match(painter: QPainter, texts: Sequence[tuple[str, str]], area: QRectF, pixels: int) -> None:
    """Write the parts of `_match_texts` at the right of an area, in a font of this size."""
    painter.setFont(font(pixels))
    box = _match_box(texts, area, pixels)
    for text, colour_name in texts:
        box.setLeft(box.left() + _TEXT_GAP)
        box.setLeft(box.left() + draw_text(painter, box, text, colour_name))
