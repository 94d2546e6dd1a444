"""The symbols of a catalogue's events. Where they are too many to draw one by one, all but the largest are dots."""

import math
from functools import cache

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from phaselens.gui.scenes.canvas import is_raster, pen
from phaselens.gui.scenes.maps.basemap import point_of, polygon_of
from phaselens.gui.theme import Theme, colour
from phaselens.plots.catalog.seismicity import COLOUR_LEVELS, EARTHQUAKE, OTHER_TYPE, Mask, Seismicity
from phaselens_engine.arrays import ComplexArray, IntArray

# Lightness falls along both scales, so that they read in grey and to colour-blind eyes.
_LIGHT_SCALE = ("#f7c52d", "#f0762e", "#c9397a", "#7b2fb0", "#1f3690")
_DARK_SCALE = ("#fbe768", "#f9a03d", "#ec6583", "#a86ee0", "#4f78e8")
# Neighbours in these differ in hue and in lightness, since the largest families take the first ones.
_LIGHT_FAMILIES = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#aa4499", "#33bbee", "#ddcc33", "#332288", "#66aa33")
_DARK_FAMILIES = ("#3d9be0", "#ee7733", "#22bba0", "#f0504a", "#cc77cc", "#99ddff", "#eedd55", "#8877ee", "#88cc55")
_OTHER_FAMILIES = "#8c6d4f"
_MAX_SHIFT_LINES = 20_000
_MAX_SYMBOLS_ON_SCREEN = 2000
_MAX_SYMBOLS_IN_PRINT = 12_000
_CROWDED_SHARE = 0.25
"""The share of those numbers that is still drawn as symbols once there are more."""
_PRINT_PIXELS = 4.0
"""The pixels of the image of dots for each unit of a vector format."""
_DIAMOND = 0.66 * np.array([1, 1j, -1, -1j])
_UNSELECTED_OPACITY = 0.3


@cache
def level_colours(theme: Theme) -> list[QColor]:
    """Return the colour of each step of the colour bar, then that of an event with no value, then those of families."""
    is_dark = colour(theme.background).lightness() < 128
    scale, families = (_DARK_SCALE, _DARK_FAMILIES) if is_dark else (_LIGHT_SCALE, _LIGHT_FAMILIES)
    stops = np.array([colour(name).getRgb() for name in scale])
    at = np.linspace(0, len(scale) - 1, COLOUR_LEVELS)
    channels = [np.interp(at, np.arange(len(scale)), channel).round().astype(int).tolist() for channel in stops.T]
    steps = (QColor(*rgba) for rgba in zip(*channels, strict=True))
    return [*steps, *map(colour, (theme.coast, *families, _OTHER_FAMILIES))]


def paint_shifts(
    painter: QPainter, starts: ComplexArray, ends: ComplexArray, selected: Mask | None, theme: Theme, box: QRectF
) -> None:
    """Paint a line from a dot at each start to its end, unless either is NaN. With a selection, paint only its own."""
    is_drawn = np.isfinite(starts) & np.isfinite(ends) & (True if selected is None else selected)
    step = 1 + np.count_nonzero(is_drawn) // _MAX_SHIFT_LINES
    starts, ends = starts[is_drawn][::step], ends[is_drawn][::step]
    opacity = float(np.interp(math.log10(len(starts) or 1), (1.5, 3.5), (0.7, 0.2)))
    painter.save()
    painter.setClipRect(box)
    # Qt strokes a line of one device pixel many times faster than a wider one.
    is_on_screen = is_raster(painter) and not painter.transform().isScaling()
    painter.setPen(pen(theme.secondary_text, opacity, 0 if is_on_screen else 0.5))
    painter.drawLines(
        [QLineF(a.real, a.imag, b.real, b.imag) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]
    )
    painter.setPen(pen(theme.secondary_text, 0.85, 2.2, rounded=True))
    painter.drawPoints(polygon_of(starts))
    painter.restore()


def paint_events(
    painter: QPainter, events: Seismicity, pixels: ComplexArray, selected: Mask | None, theme: Theme, box: QRectF
) -> None:
    """Paint the events at their pixels, which are NaN outside the box. If any are selected, the others fade."""
    is_shown, outline = np.isfinite(pixels), pen(theme.text, 0.55, 0.5)
    layers = [(is_shown, 0.9, outline)]
    if selected is not None:
        layers = [
            (is_shown & ~selected, _UNSELECTED_OPACITY, outline),
            (is_shown & selected, 1, pen(theme.text, width=0.7)),
        ]
    is_on_screen = is_raster(painter) and not painter.transform().isScaling()
    limit = _MAX_SYMBOLS_ON_SCREEN if is_on_screen else _MAX_SYMBOLS_IN_PRINT
    painter.save()
    painter.setClipRect(box)
    for is_in_layer, opacity, layer_pen in layers:
        painter.setOpacity(opacity)
        rows = np.flatnonzero(is_in_layer)
        if len(rows) > limit:
            dot_count = len(rows) - round(_CROWDED_SHARE * limit)
            by_size = np.argpartition(events.diameters[rows], dot_count)
            dots, rows = rows[np.sort(by_size[:dot_count])], rows[by_size[dot_count:]]
            _paint_dots(painter, pixels[dots], events.colour_levels[dots], theme, box)
        has_value = events.colour_levels[rows] != COLOUR_LEVELS  # those that lack it lie beneath
        rows, colours = rows[np.lexsort((events.diameters[rows], has_value))], level_colours(theme)
        columns = (column[rows].tolist() for column in (pixels, events.diameters, events.kinds, events.colour_levels))
        painter.setPen(layer_pen)
        for pixel, diameter, kind, level in zip(*columns, strict=True):
            painter.setBrush(colours[level])
            paint_symbol(painter, pixel, diameter, kind, theme)
    painter.restore()


def paint_symbol(painter: QPainter, pixel: complex, diameter: float, kind: int, theme: Theme) -> None:
    """Paint a circle for an earthquake, a diamond for another type of event, or a cross for a rejected one."""
    if kind == EARTHQUAKE:
        painter.drawEllipse(point_of(pixel), diameter / 2, diameter / 2)
    elif kind == OTHER_TYPE:
        painter.drawPolygon(polygon_of(pixel + max(diameter, 6) * _DIAMOND))
    else:
        x, y, outline = pixel.real, pixel.imag, QPen(painter.pen())
        painter.setPen(pen(theme.secondary_text, width=1.2))
        painter.drawLines([QLineF(x - 3, y - 3, x + 3, y + 3), QLineF(x - 3, y + 3, x + 3, y - 3)])
        painter.setPen(outline)


def _paint_dots(painter: QPainter, pixels: ComplexArray, levels: IntArray, theme: Theme, box: QRectF) -> None:
    """Paint a dot at each pixel, by way of an image that numpy fills."""
    scale = painter.deviceTransform().m11() if is_raster(painter) else _PRINT_PIXELS
    radius = scale * (1.2 if len(pixels) < 20_000 else 0.7)
    pad = math.ceil(radius) + 1
    width, height = math.ceil(box.width() * scale) + 2 * pad, math.ceil(box.height() * scale) + 2 * pad
    within = (pixels - complex(box.left(), box.top())) * scale
    centres = (within.imag.astype(np.intp) + pad) * width + within.real.astype(np.intp) + pad
    argb = np.array([one.rgba() for one in level_colours(theme)], np.uint32)[levels]
    offsets = [complex(x, y) for x in range(-pad, pad) for y in range(-pad, pad) if math.hypot(x, y) <= radius]
    canvas = np.zeros(width * height, np.uint32)
    for offset in sorted(offsets, key=abs, reverse=True):
        canvas[centres + int(offset.imag) * width + int(offset.real)] = argb
    image = QImage(canvas.data, width, height, QImage.Format.Format_ARGB32_Premultiplied).copy()
    painter.drawImage(QRectF(box.left() - pad / scale, box.top() - pad / scale, width / scale, height / scale), image)


def paint_cursor(painter: QPainter, pixel: complex, theme: Theme) -> None:
    """Paint the ring and the cross hairs that mark the event under the cursor."""
    hairs = [QLineF(point_of(pixel + 10 * way), point_of(pixel + 16 * way)) for way in (1, -1, 1j, -1j)]
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for line_pen in (pen(theme.background, 0.85, 4), pen(theme.text, width=1.6)):
        painter.setPen(line_pen)
        painter.drawEllipse(point_of(pixel), 10, 10)
        painter.drawLines(hairs)
