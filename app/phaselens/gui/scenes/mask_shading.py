"""The shading behind a trace where its samples are masked."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.core.channels import MaskedSpan
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes.canvas import LabelLayout, TimeScale, draw_text, text_width
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing.traces.components import Component
from phaselens.processing.traces.quality import mask_of

_MIN_WIDTH = 3.0


def masked_spans(sensor: Sensor, component: Component) -> list[MaskedSpan]:
    """Return the masked spans of all the channels that make up a component."""
    mask = mask_of(sensor)
    spans = {span for channel, _ in component.channel_weights for span in mask[channel.id]}
    return sorted(spans, key=lambda span: span.start_ns)


def shade_mask(
    painter: QPainter, theme: Theme, spans: Sequence[MaskedSpan], scale: TimeScale, zero_ns: int, box: QRectF
) -> list[tuple[MaskedSpan, QRectF]]:
    """Shade the spans that are in view, and return each with its rectangle."""
    shaded, free_from = [], box.left()
    for span in spans:
        left, right = (scale.x((time_ns - zero_ns) / NS_PER_S) for time_ns in (span.start_ns, span.end_ns))
        margin = max(_MIN_WIDTH - (right - left), 0) / 2
        # Spans that share a pixel would darken it.
        left, right = max(left - margin, free_from), min(right + margin, box.right())
        if left < right:
            painter.fillRect(shade := QRectF(left, box.top(), right - left, box.height()), colour(theme.warning, 0.2))
            shaded.append((span, shade))
            free_from = right
    return shaded


def label_defects(
    painter: QPainter, theme: Theme, shaded: Sequence[tuple[MaskedSpan, QRectF]], labels: LabelLayout
) -> None:
    """Label each shaded span with its kind of defect, where there is space."""
    painter.setFont(font(11))
    for span, shade in shaded:
        candidate = QRectF(shade.left() + _MIN_WIDTH + 2, shade.bottom() - 16, text_width(painter, span.defect) + 4, 14)
        if box := labels.place([candidate]):
            draw_text(painter, box, span.defect, theme.warning)
