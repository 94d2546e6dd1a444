"""The text around the selected station's traces: its details, its warnings, the legend and the components' labels."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.core.notes import count_noun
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
_GAP = 16.0
_LEGEND_WIDTH = 200.0
"""The room that the warnings leave for the legend, as long as they have as much themselves."""
_MIN_HEIGHT_FOR_TWO_LINES = 30.0


def draw_header(
    painter: QPainter, review: DisplayedEvent, theme: Theme, width: float, legends: Sequence[str]
) -> list[tuple[QRectF, str]]:
    """Draw the header, and return the box of each part with its tooltip.

    `legends` are wordings of the coloured lines' legend, from the fullest to the shortest.
    """
    label, name_box = review.stations[review.view.station].label, QRectF(MARGIN, 0, GUTTER - MARGIN - 4, HEADER_HEIGHT)
    painter.setFont(font(14, bold=True))
    draw_text(painter, name_box, label, theme.text)
    free_area, tooltips = QRectF(GUTTER, 0, width, HEADER_HEIGHT), [(name_box, f"The selected station, {label}")]

    def write(text: str, colour_name: str, tooltip: str = "", *, label: str = "", bold: bool = False) -> None:
        box = QRectF(free_area)
        painter.setFont(font(12, bold=bold))
        if label:
            free_area.setLeft(free_area.left() + draw_text(painter, free_area, label, theme.secondary_text) + 4)
        free_area.setLeft(free_area.left() + draw_text(painter, free_area, text, colour_name) + _GAP)
        box.setRight(free_area.left())
        tooltips.append((box, tooltip or text))

    if trial := captions.trial_text(review):
        write(trial, theme.selection, f"{trial}\nThe predictions are for this trial source, not an origin.", bold=True)
    for label, value, tooltip in _labelled_values(review):
        write(value, theme.text, tooltip, label=label)
    for detail in captions.station_details(review):
        write(detail, theme.text)
    if warnings := captions.station_warnings(review):
        room = max(free_area.width() - _LEGEND_WIDTH * bool(review.overlay), min(free_area.width(), _LEGEND_WIDTH))
        write(_warnings_that_fit(warnings, room), theme.warning, "\n".join(warnings))
    if review.overlaid or (review.synthetics.are_shown and review.overlay):
        painter.setFont(font(11))
        fitting = (text for text in legends if canvas.text_width(painter, text) < free_area.width())
        draw_text(painter, free_area, next(fitting, ""), theme.secondary_text, RIGHT)
        tooltips.append((free_area, legends[0]))
    elif review.overlay and review.view.envelopes:
        _draw_legend(painter, review, theme, free_area)
        tooltips.append((free_area, captions.envelope_explanation(review)))
    return tooltips


def _warnings_that_fit(warnings: Sequence[str], width: float) -> str:
    """Return the fullest wording that fits a width: all in full, the first clause of some, or only their number."""
    clauses, total = [re.split("[:,] ", warning)[0] for warning in warnings], len(warnings)
    wordings = ["; ".join(warnings), "; ".join(clauses)]
    for count in range(total - 1, 0, -1):
        wordings.append(f"{'; '.join(clauses[:count])}, and {count_noun(total - count, 'other warning')}")
    fitting = (text for text in wordings if canvas.text_width_in(font(12), text) <= width)
    return next(fitting, f"{count_noun(total, 'warning')}: point here")


def _labelled_values(review: DisplayedEvent) -> list[tuple[str, str, str]]:
    """Return the label, the value and the tooltip of the station's distance, azimuth and sensor."""
    station_id, values = review.view.station, []
    if review.has_epicentre and (path := review.distance_azimuth(station_id)):
        distance = f"The distance from the epicentre: {path.distance_km:,.1f} km, or {path.distance_deg:.2f}°"
        azimuth = f"The direction from the epicentre to the station\nBack azimuth: {path.back_azimuth_deg:.0f}°"
        values.append(("Distance", canvas.distance_text(path.distance_deg, path.distance_km), distance))
        values.append(("Azimuth", f"{round(path.azimuth_deg) % 360}°", azimuth))
    sensor, count = review.sensor(station_id), len(review.stations[station_id].sensors)
    tooltip = f"The location code and channel code of the sensor shown\nSampling rate: {sensor.rate_hz:g} Hz"
    return [*values, ("Sensor", sensor.name + (f" (1 of {count})" if count > 1 else ""), tooltip)]


def _draw_legend(painter: QPainter, review: DisplayedEvent, theme: Theme, free_area: QRectF) -> None:
    """Draw the legend of the envelopes, in the fullest wording that fits."""
    painter.setFont(font(11))
    swatches = sum(canvas.text_width(painter, wave_type) + 26 for wave_type in WAVE_TYPES)
    for before in ("Predicted envelopes:", "Predicted:", ""):
        needed = canvas.text_width(painter, before) + swatches
        if needed <= free_area.width():
            x = free_area.right() - needed
            x += draw_text(painter, QRectF(x, 0, needed, HEADER_HEIGHT), before, theme.secondary_text) + 8
            for wave_type, colour_name in zip(WAVE_TYPES, theme.waves, strict=True):
                painter.fillRect(QRectF(x, HEADER_HEIGHT / 2 - 4, 14, 8), colour(colour_name, 0.5))
                x += draw_text(painter, QRectF(x + 18, 0, needed, HEADER_HEIGHT), wave_type, colour_name) + 26
            return


def draw_component_labels(
    painter: QPainter,
    theme: Theme,
    boxes: Sequence[QRectF],
    traces: Sequence[Trace],
    peaks: Sequence[float | None],
    are_off_scale: Sequence[bool],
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
        if peak is not None and height >= _MIN_HEIGHT_FOR_TWO_LINES:
            label = "peak, off scale" if are_off_scale[component] else "peak"
            draw_text(painter, peak_box.translated(0, -7), label, theme.secondary_text, RIGHT)
            peak_box.translate(0, 7)
        draw_text(painter, peak_box, text, theme.secondary_text, RIGHT)
