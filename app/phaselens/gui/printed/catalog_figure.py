"""The figures of a catalogue on a page: its map, a depth section, magnitude against time, and their distribution."""

import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.core.errors import InputError
from phaselens.core.events.catalog import Table
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.stations import Stations
from phaselens.gui.printed.figure import write_figure
from phaselens.gui.scenes.canvas import RIGHT, draw_text
from phaselens.gui.scenes.catalog.distribution import DistributionChart
from phaselens.gui.scenes.catalog.event_charts import DepthSection, MagnitudeTimeChart
from phaselens.gui.scenes.catalog.frame import CatalogScene
from phaselens.gui.scenes.catalog.seismicity_map import MapBackdrop, SeismicityMap
from phaselens.gui.theme import THEMES, colour, font
from phaselens.io.read_result import MapLayer
from phaselens.plots.catalog.cross_section import SectionLine, default_section
from phaselens.plots.catalog.seismicity import Seismicity
from phaselens.plots.maps.projection import Viewport

CATALOG_FIGURES = ("map", "section", "time", "distribution")
_CREDIT = "Coasts and borders: Natural Earth"
_CREDIT_HEIGHT = 14
_PNG_SCALE = 3
"""The pixels of a PNG file for each unit of the page, which is 1/96 inch in a vector format."""


def write_catalog_figure(
    table: Table,
    path: Path,
    *,
    stations: Stations | None = None,
    layers: Sequence[MapLayer] = (),
    size: tuple[int, int] | None = None,
    theme: str = "light",
    figures: Sequence[str] = CATALOG_FIGURES,
    section: SectionLine | None = None,
    all_types: bool = False,
    colour_column: str = "depth_km",
    viewport: Viewport | None = None,
    time_span_s: tuple[float, float] | None = None,
    relocation_view: str = "after",
    depth_span_km: tuple[float, float] | None = None,
) -> None:
    """Write figures of the events that are not rejected, as PNG, SVG or PDF according to the file's suffix.

    Args:
        table: The columns of `Catalog.event_table`.
        path: The file to write.
        stations: The stations to put on the map.
        layers: The shapes to lay over the map.
        size: The width and the height in pixels. The lettering grows with them. By default it prints at about 8 pt.
        theme: Either "light" or "dark".
        figures: Those of `CATALOG_FIGURES` to draw.
        section: The line of the depth section; by default along the long axis of the epicentres.
        all_types: Whether blasts and other events that are no earthquakes count in the distribution and the b-value.
        colour_column: The column that colours the symbols.
        viewport: An area that the map is to cover; by default that of the events.
        time_span_s: The span of the time axis, in seconds since 1970; by default that of the events.
        relocation_view: Whether to draw relocated events "after" or "before" their relocation, or "both".
        depth_span_km: The depths that the section is to cover; by default those of its events.

    Raises:
        InputError: If the suffix, the size or the name of a figure is not as described, or there is no event to draw.
    """
    if not figures or not set(figures) <= set(CATALOG_FIGURES):
        raise InputError(f"the figures of a catalogue are {', '.join(CATALOG_FIGURES)}")
    is_real = table["event_type"] != NOT_EXISTING
    if not is_real.any():
        raise InputError("there is no event to draw" + (", as all are rejected" if is_real.size else ""))
    events, colours = (
        Seismicity({name: column[is_real] for name, column in table.items()}, colour_column, relocation_view),
        THEMES[theme],
    )
    names = [name for name in CATALOG_FIGURES if name in figures]
    line = (section or default_section(events)) if "section" in names else None
    backdrop = MapBackdrop.of((stations or Stations()).table(), layers)
    usual = _page_size(names)
    default_scale = _PNG_SCALE if path.suffix.lower() == ".png" else 1
    width, height = size or (usual[0] * default_scale, usual[1] * default_scale)

    def scene_of(name: str, box: QRectF) -> CatalogScene:
        extent = box.width(), box.height()
        if name == "map":
            return SeismicityMap(events, colours, extent, backdrop, line, viewport, shows_line=True)
        if name == "section":
            return DepthSection(events, colours, extent, line, depth_span_km)
        if name == "time":
            return MagnitudeTimeChart(events, colours, extent, time_span_s)
        return DistributionChart(events, colours, extent, all_types=all_types)

    def paint(painter: QPainter) -> None:
        scale = math.sqrt(width * height / (usual[0] * usual[1]))
        painter.scale(scale, scale)
        painter.fillRect(page := QRectF(0, 0, width / scale, height / scale), colour(colours.background))
        boxes = _lay_out(names, page.adjusted(4, 2, -4, -_CREDIT_HEIGHT if "map" in names else -2))
        for letter, name, box in zip("abcd", names, boxes, strict=False):
            painter.save()
            painter.translate(box.topLeft())
            scene_of(name, box).paint(painter, letter=letter if len(names) > 1 else "")
            painter.restore()
        if "map" in names:
            painter.setFont(font(9))
            credit_box = QRectF(0, page.bottom() - _CREDIT_HEIGHT, page.width() - 10, _CREDIT_HEIGHT)
            draw_text(painter, credit_box, _CREDIT, colours.secondary_text, RIGHT)

    write_figure(path, (width, height), paint)


def _page_size(names: Sequence[str]) -> tuple[int, int]:
    if len(names) == 1:
        return (640, 640) if "map" in names else (520, 360)
    return 900, 720 if len(names) == 4 else 480


def _lay_out(names: Sequence[str], page: QRectF) -> list[QRectF]:
    """Return each figure's box: the first at the left, and the others one above another beside it."""
    if len(names) == 1:
        return [page]
    first_width, height = (0.56 if "map" in names else 0.5) * page.width(), page.height() / (len(names) - 1)
    left, other_width = page.left() + first_width, page.width() - first_width
    others = [QRectF(left, page.top() + number * height, other_width, height) for number in range(len(names) - 1)]
    return [QRectF(page.left(), page.top(), first_width, page.height()), *others]
