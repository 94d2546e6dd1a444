"""A bulletin as a PDF, with a page for each event, and more if its readings need them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QFont, QFontDatabase, QPageSize, QPainter, QPdfWriter

from phaselens.core.errors import InputError
from phaselens.gui.common.application import application
from phaselens.gui.common.theme import THEMES, font
from phaselens.gui.printed.figure import paint_scene
from phaselens.gui.scenes.canvas import MARGIN, RIGHT, PagePainter, text_width, write
from phaselens.gui.scenes.maps.map_scene import LEGEND, MapScene
from phaselens.gui.scenes.section_scene import SectionScene
from phaselens.io.atomic import write_output
from phaselens.io.read_result import Layer
from phaselens.operations import bulletin
from phaselens.plots.maps.contents import MapContents, contents_of
from phaselens.plots.maps.extents import frame_for
from phaselens.session import section
from phaselens.session.review import Review

_MOST_ROWS = 32
_ROWS_OF_A_PAGE = 88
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
    with PagePainter(writer) as painter:
        for number, review in enumerate(reviews):
            if number:
                writer.newPage()
            painter.save()
            _page(painter, review, picks := bulletin.pick_lines(review), layers, writer.width(), writer.height())
            painter.restore()
            for first in range(0, len(picks), 2 * _ROWS_OF_A_PAGE) if len(picks) > 2 * _MOST_ROWS else ():
                writer.newPage()
                _title(painter, review, writer.width())
                _table(painter, picks[first : first + 2 * _ROWS_OF_A_PAGE], 40, writer.width())
    return write_output(path, bytes(buffer.data().data()))


def _page(
    painter: QPainter, review: Review, picks: list[str], layers: Sequence[Layer], width: int, height: int
) -> None:
    theme, y = THEMES["light"], 50.0
    _title(painter, review, width)
    painter.setFont(_fixed(13))
    for line in bulletin.heading_lines(review):
        write(painter, QRectF(MARGIN, y - 13, width - MARGIN, 17), line, theme.ink)
        y += 17

    if len(picks) <= 2 * _MOST_ROWS:
        y += _table(painter, picks, y, width)
    else:
        write(
            painter,
            QRectF(MARGIN, y - 8, width, 17),
            f"The {len(picks)} readings follow on the next page.",
            theme.quiet,
        )
        y += 24
    y += _maps(painter, contents_of(review, layers=layers), QRectF(MARGIN, y, width - 2 * MARGIN, _MAP_HEIGHT))
    if count := len(section.station_order(review)):
        # The phases that suit the network, and not only the selected station.
        review = review.snapshot()
        review.update_view(phase_set=review.view.phase_set or review.numbered_set)
        painter.translate(0, y)
        paint_scene(painter, SectionScene(review, theme, width, min(height - y, 80 + 70 * count), range(count)))


def _title(painter: QPainter, review: Review, width: int) -> None:
    painter.setFont(font(20, bold=True))
    write(painter, QRectF(MARGIN, 0, width - MARGIN, 30), bulletin.title(review), THEMES["light"].ink)


def _fixed(pixels: int) -> QFont:
    lettering = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    lettering.setPixelSize(pixels)
    return lettering


def _table(painter: QPainter, lines: list[str], top: float, width: int) -> float:
    """In two columns. Returns the height taken."""
    theme, rows, room = THEMES["light"], -(-len(lines) // 2), (width - MARGIN) / 2
    painter.setFont(_fixed(13))
    columns = max([_PICK_COLUMNS, *(len(line) + 1 for line in lines)])
    pixels = min(int(13 * room / text_width(painter, "0" * columns)), 11)
    painter.setFont(_fixed(pixels))
    for column in range(2 if lines else 0):
        for row, line in enumerate([bulletin.PICK_HEADING, *lines[column * rows : (column + 1) * rows]]):
            painter.setPen(theme.ink if row else theme.quiet)
            painter.drawText(QPointF(MARGIN + column * room, top + 12 + row * 1.25 * pixels), line)
    return 20 + (rows + 1) * 1.25 * pixels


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
        labels = scene.paint_ground(painter)
        scene.paint_backdrop(painter, with_legend=not column)
        scene.paint_symbols(painter, labels)
        painter.restore()
    painter.setFont(font(10))
    write(
        painter, QRectF(box.left(), box.bottom() - LEGEND, box.width(), LEGEND), _CREDIT, THEMES["light"].quiet, RIGHT
    )
    return box.height() + 8
