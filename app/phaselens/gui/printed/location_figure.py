"""The maps of an event on a page, and the figure that adds the probability density of its depth."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import MARGIN, RIGHT, draw_text
from phaselens.gui.scenes.maps.map_scene import LEGEND_HEIGHT, MapScene
from phaselens.gui.theme import Theme, font
from phaselens.plots.maps.contents import MapContents, contents_of
from phaselens.plots.maps.extents import viewport_for
from phaselens.plots.residuals import depth_chart
from phaselens.processing.context import EventContext

_CREDIT = "Coasts and borders: Natural Earth"
_DEPTH_CHART_FRACTION = 0.2
_SMALL_ELLIPSE_KM = 5.0


def paint_maps(painter: QPainter, contents: MapContents, theme: Theme, box: QRectF) -> bool:
    """Paint a map of the stations beside one of the epicentre or its region, and tell whether there were any."""
    width = (box.width() - MARGIN) / 2
    is_close = contents.density or (contents.ellipse and contents.ellipse.major_km < _SMALL_ELLIPSE_KM)
    for column, extent in enumerate(("Stations", "Epicentre" if is_close else "Region")):
        if (viewport := viewport_for(contents, extent, width, box.height() - LEGEND_HEIGHT)) is None:
            return False
        painter.save()
        painter.translate(box.left() + column * (width + MARGIN), box.top())
        scene = MapScene(contents, viewport, theme)
        scene.paint_symbols(painter, scene.paint_basemap(painter))
        if column == 0:
            scene.paint_legend(painter)
        painter.restore()
    painter.setFont(font(10))
    credit_box = QRectF(box.left(), box.bottom() - LEGEND_HEIGHT, box.width(), LEGEND_HEIGHT)
    draw_text(painter, credit_box, _CREDIT, theme.secondary_text, RIGHT)
    return True


def paint_location(painter: QPainter, context: EventContext, theme: Theme, width: int, height: int) -> None:
    """Paint an event's maps, and beside them the probability density against depth, if its origin has one."""
    chart = depth_chart(context.own_origin) if context.own_origin else None
    chart_width = round(_DEPTH_CHART_FRACTION * width) if chart else 0
    paint_maps(painter, contents_of(context), theme, QRectF(MARGIN, 0, width - chart_width - 2 * MARGIN, height))
    if chart:
        from phaselens.gui.scenes.chart_view import ChartView  # only charts need pyqtgraph, which is slow to import

        view = ChartView()
        view.show_charts([chart], theme, titles=True)
        painter.translate(width - chart_width, 0)
        view.paint_at(painter, (chart_width, height))
