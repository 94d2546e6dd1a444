"""A bulletin as a PDF, with one page for each event."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QFontDatabase, QPageSize, QPainter, QPdfWriter

from phaselens.analysis import bulletin
from phaselens.data.atomic import write_output
from phaselens.records.errors import InputError
from phaselens.review import section
from phaselens.review.review import Review
from phaselens.views.common.application import application
from phaselens.views.common.theme import THEMES, font
from phaselens.views.printed.figure import paint_scene
from phaselens.views.scenes.canvas import MARGIN, text_width, write
from phaselens.views.scenes.section_scene import SectionScene

_MOST_ROWS = 44
_PICK_COLUMNS = 62


def write_bulletin(path: Path, reviews: Iterable[Review]) -> None:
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
            _page(painter, review, writer.width(), writer.height())
            painter.restore()
    return write_output(path, bytes(buffer.data().data()))


def _page(painter: QPainter, review: Review, width: int, height: int) -> None:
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
    if count := len(section.station_order(review)):
        painter.translate(0, y)
        paint_scene(painter, SectionScene(review, theme, width, min(height - y, 80 + 70 * count), range(count)))
