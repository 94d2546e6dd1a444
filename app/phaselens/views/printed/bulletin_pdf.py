"""A bulletin as a PDF, with one page for each event."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QFontDatabase, QPageSize, QPainter, QPdfWriter

from phaselens.analysis import bulletin
from phaselens.charts.maps.contents import MapContents, contents_of
from phaselens.charts.maps.extents import frame_for
from phaselens.data.atomic import write_output
from phaselens.data.findings import Layer
from phaselens.records.errors import InputError
from phaselens.review import section
from phaselens.review.review import Review
from phaselens.views.common.application import application
from phaselens.views.common.theme import THEMES, font
from phaselens.views.printed.figure import paint_scene
from phaselens.views.scenes.canvas import MARGIN, RIGHT, text_width, write
from phaselens.views.scenes.maps.map_scene import LEGEND, MapScene
from phaselens.views.scenes.section_scene import SectionScene

_MOST_ROWS = 36
_MAP_HEIGHT = 320.0
_PICK_COLUMNS = 62
_CREDIT = "Coasts and borders: Natural Earth"


def write_bulletin(path: Path, reviews: Iterable[Review], layers: Sequence[Layer] = ()) -> None:
    """Text or PDF, by the file's name."""
    if path.suffix.lower() == ".txt":
        return write_output(path, "\f".join(map(bulletin.text_page, reviews)).encode())
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path.name}: a bulletin's name must end in .pdf or .txt")
    application(offscreen=True)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(120)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(12, 14, 12, 14))
    with QPainter(writer) as painter:
        for number, review in enumerate(reviews):
            if number:
                writer.newPage()
            painter.save()
            _page(painter, review, layers, writer.width(), writer.height())
            painter.restore()
    return write_output(path, bytes(buffer.data().data()))


def _page(painter: QPainter, review: Review, layers: Sequence[Layer], width: int, height: int) -> None:
    theme, y = THEMES["light"], 50.0
    painter.setFont(font(20, bold=True))
    write(painter, QRectF(MARGIN, 0, width - MARGIN, 30), review.title, theme.ink)
    fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    fixed.setPixelSize(13)
    painter.setFont(fixed)
    for line in bulletin.heading_lines(review):
        write(painter, QRectF(MARGIN, y - 13, width - MARGIN, 17), line, theme.ink)
        y += 17

    picks = bulletin.pick_lines(review)
    columns = 2 if len(picks) <= 2 * _MOST_ROWS else 3
    if len(picks) > columns * _MOST_ROWS:
        picks[columns * _MOST_ROWS - 1 :] = [
            f"… and {len(picks) - columns * _MOST_ROWS + 1} more, in the text bulletin"
        ]
    rows, room = -(-len(picks) // columns), (width - MARGIN) / columns
    fixed.setPixelSize(int(13 * room / text_width(painter, "0" * _PICK_COLUMNS)))
    painter.setFont(fixed)
    step = 1.25 * fixed.pixelSize()
    for column in range(columns if picks else 0):
        for row, line in enumerate([bulletin.PICK_HEADING, *picks[column * rows : (column + 1) * rows]]):
            painter.setPen(theme.ink if row else theme.quiet)
            painter.drawText(QPointF(MARGIN + column * room, y + 12 + row * step), line)
    y += 20 + (rows + 1) * step
    y += _maps(painter, contents_of(review, layers=layers), QRectF(MARGIN, y, width - 2 * MARGIN, _MAP_HEIGHT))
    if count := len(section.station_order(review)):
        painter.translate(0, y)
        paint_scene(painter, SectionScene(review, theme, width, min(height - y, 80 + 70 * count), range(count)))


def _maps(painter: QPainter, contents: MapContents, box: QRectF) -> float:
    """The stations, and beside them the epicentre closely or its region. Returns the height taken."""
    width = (box.width() - MARGIN) / 2
    closer = "Epicentre" if contents.ellipse and contents.ellipse.major_km < 5 else "Region"
    for column, extent in enumerate(("Stations", closer)):
        if (frame := frame_for(contents, extent, width, box.height() - LEGEND)) is None:
            return 0
        painter.save()
        painter.translate(box.left() + column * (width + MARGIN), box.top())
        scene = MapScene(contents, frame, THEMES["light"])
        scene.paint_symbols(painter, scene.paint_ground(painter), with_legend=not column)
        painter.restore()
    painter.setFont(font(10))
    write(
        painter, QRectF(box.left(), box.bottom() - LEGEND, box.width(), LEGEND), _CREDIT, THEMES["light"].quiet, RIGHT
    )
    return box.height() + 8
