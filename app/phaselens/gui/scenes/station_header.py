"""The text around the selected station's traces: its details, its warnings, the legend and the components' labels."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.core.units import format_amplitude
from phaselens.gui.scenes import canvas
from phaselens.gui.scenes.canvas import GUTTER, HEADER_HEIGHT, MARGIN, RIGHT, draw_text
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing.prediction.travel_times import WAVE_TYPES
from phaselens.processing.traces.trace import Trace
from phaselens.session import captions
from phaselens.session.displayed_event import DisplayedEvent

_PEAKS_LEFT = 34.0
"""The x at which the components' letters end, and their peak amplitudes begin."""


def draw_header(painter: QPainter, review: DisplayedEvent, theme: Theme, width: float, legends: Sequence[str]) -> None:
    """Draw the header. `legends` are wordings of the coloured lines' legend, from the fullest to the shortest."""
    station_id, station = review.view.station, review.stations[review.view.station]
    painter.setFont(font(14, bold=True))
    draw_text(painter, QRectF(MARGIN, 0, GUTTER - MARGIN - 4, HEADER_HEIGHT), station.label, theme.text)
    painter.setFont(font(12))
    details, sensors = [], station.sensors
    if review.has_epicentre and (separation := review.distance_azimuth(station_id)):
        details += [
            canvas.distance_text(separation.distance_deg, separation.distance_km),
            f"az {separation.azimuth_deg:.0f}°",
        ]
    details.append(review.sensor(station_id).name + (f" (of {len(sensors)})" if len(sensors) > 1 else ""))
    details += captions.station_details(review)
    free_area = QRectF(GUTTER, 0, width, HEADER_HEIGHT)
    if trial := captions.trial_text(review):
        painter.setFont(font(12, bold=True))
        free_area.setLeft(free_area.left() + draw_text(painter, free_area, trial, theme.selection) + 12)
        painter.setFont(font(12))
    free_area.setLeft(free_area.left() + draw_text(painter, free_area, "   ".join(details), theme.text) + 18)
    if warnings := captions.station_warnings(review):
        free_area.setLeft(free_area.left() + draw_text(painter, free_area, "; ".join(warnings), theme.warning) + 18)
    if review.overlaid or (review.synthetics.are_shown and review.overlay):
        painter.setFont(font(11))
        fitting = (text for text in legends if canvas.text_width(painter, text) < free_area.width())
        draw_text(painter, free_area, next(fitting, ""), theme.secondary_text, RIGHT)
    elif review.overlay and review.view.envelopes:
        _draw_legend(painter, review, theme, free_area)


def _draw_legend(painter: QPainter, review: DisplayedEvent, theme: Theme, free_area: QRectF) -> None:
    """Draw the legend of the envelopes, in the fullest wording that fits."""
    painter.setFont(font(11))
    swatches = sum(canvas.text_width(painter, wave_type) + 26 for wave_type in WAVE_TYPES)
    for before, after in captions.envelope_legend(review):
        needed = canvas.text_width(painter, before + after) + swatches + 8
        if needed <= free_area.width():
            x = free_area.right() - needed
            x += draw_text(painter, QRectF(x, 0, needed, HEADER_HEIGHT), before, theme.secondary_text) + 8
            for wave_type, colour_name in zip(WAVE_TYPES, theme.waves, strict=True):
                painter.fillRect(QRectF(x, HEADER_HEIGHT / 2 - 4, 14, 8), colour(colour_name, 0.5))
                x += draw_text(painter, QRectF(x + 18, 0, needed, HEADER_HEIGHT), wave_type, colour_name) + 26
            draw_text(painter, QRectF(x, 0, needed, HEADER_HEIGHT), after, theme.secondary_text)
            return


def draw_component_labels(
    painter: QPainter,
    theme: Theme,
    boxes: Sequence[QRectF],
    traces: Sequence[Trace],
    peaks: Sequence[float | None],
    selected: int | None,
) -> None:
    """Draw each component's letter and peak amplitude beside its box, with a rule above. The selected one is shaded."""
    for component, (box, trace, peak) in enumerate(zip(boxes, traces, peaks, strict=True)):
        top, height, is_selected = box.top(), box.height(), component == selected
        if is_selected:
            painter.fillRect(QRectF(0, top, GUTTER - 6, height), colour(theme.selection, 0.14))
            painter.fillRect(QRectF(0, top, 3, height), colour(theme.selection))
        painter.fillRect(QRectF(0, round(top), box.right(), 1), colour(theme.border))
        painter.setFont(font(16, bold=True))
        letter_box = QRectF(MARGIN, top, _PEAKS_LEFT - MARGIN, height)
        draw_text(painter, letter_box, trace.component.label, theme.text if is_selected else theme.secondary_text)
        painter.setFont(font(11))
        text = "no data here" if peak is None else format_amplitude(peak, trace.unit)
        peak_box = QRectF(_PEAKS_LEFT, top, GUTTER - 12 - _PEAKS_LEFT, height)
        draw_text(painter, peak_box, text, theme.secondary_text, RIGHT)
