"""A bulletin as a PDF, with a page for each event, and more if its readings need them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QFont, QFontDatabase, QPageSize, QPainter, QPdfWriter

from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.gui.application import application
from phaselens.gui.printed.figure import default_display
from phaselens.gui.printed.location_figure import paint_maps
from phaselens.gui.scenes.canvas import MARGIN, draw_text, text_width
from phaselens.gui.scenes.section_scene import SectionScene
from phaselens.gui.theme import THEMES, font
from phaselens.io.atomic import write_output
from phaselens.io.read_result import MapLayer
from phaselens.jobs import Progress, no_progress
from phaselens.operations import bulletin
from phaselens.plots.maps.contents import contents_of
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.session import section
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.review import Review
from phaselens.store.settings import Settings

_ROWS_ON_FIRST_PAGE = 32
_ROWS_PER_PAGE = 88
_MAP_HEIGHT = 320.0
_PICK_COLUMNS = 62


def write_bulletin(path: Path, reviews: Iterable[Review], layers: Sequence[MapLayer] = ()) -> None:
    """Write the bulletin of review snapshots, each with its own view settings, as text or PDF by the file's suffix."""
    snapshots = list(reviews)
    if path.suffix.lower() == ".txt":
        pages = (bulletin.text_page(review, review.filter, review.view.hidden) for review in snapshots)
        write_output(path, "\f".join(pages).encode())
    elif path.suffix.lower() == ".pdf":
        _write_pages(path, snapshots, [*snapshots[0].layers, *layers])
    else:
        raise InputError(f"{path.name}: a bulletin's name must end in .pdf or .txt")


def write_pdf(
    path: Path,
    events: Sequence[Event],
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    settings: Settings | None = None,
    layers: Sequence[MapLayer] = (),
    progress: Progress = no_progress,
) -> list[Note]:
    """Write the bulletin of some events, each in its default view, and return the notes that bear on it."""
    notes = list[Note]()

    def pages() -> Iterator[DisplayedEvent]:
        for done, event in enumerate(events):
            progress(done, len(events), "Writing")
            # The notes on the samples are left out, as the record section is only an illustration.
            notes.extend(notes_on_result(EventContext(event, stations, None, model, settings)))
            yield default_display(event, stations, waveforms, model, settings)

    _write_pages(path, pages(), layers)
    return notes


def _write_pages(path: Path, pages: Iterable[DisplayedEvent], layers: Sequence[MapLayer] = ()) -> None:
    """Write a PDF of some events as they are displayed. It changes the phases of their views."""
    application(offscreen=True)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(120)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(12, 14, 12, 14))
    with QPainter(writer) as painter:
        for number, review in enumerate(pages):
            if number:
                writer.newPage()
            picks = bulletin.pick_lines(review)
            painter.save()
            _paint_first_page(painter, review, picks, layers, writer.width(), writer.height())
            painter.restore()
            if len(picks) <= 2 * _ROWS_ON_FIRST_PAGE:
                continue
            for first in range(0, len(picks), 2 * _ROWS_PER_PAGE):
                writer.newPage()
                _paint_title(painter, review, writer.width())
                _paint_picks(painter, picks[first : first + 2 * _ROWS_PER_PAGE], 40, writer.width())
    write_output(path, bytes(buffer.data().data()))


def _paint_first_page(
    painter: QPainter, review: DisplayedEvent, picks: list[str], layers: Sequence[MapLayer], width: int, height: int
) -> None:
    """Paint an event's first page: its origin, its picks unless they are too many, its maps and its record section."""
    theme, y = THEMES["light"], 50.0
    _paint_title(painter, review, width)
    painter.setFont(_fixed_font(13))
    for line in bulletin.heading_lines(review):
        draw_text(painter, QRectF(MARGIN, y - 13, width - MARGIN, 17), line, theme.text)
        y += 17

    if len(picks) <= 2 * _ROWS_ON_FIRST_PAGE:
        y += _paint_picks(painter, picks, y, width)
    else:
        text = f"The {len(picks)} readings follow on the next page."
        draw_text(painter, QRectF(MARGIN, y - 8, width, 17), text, theme.secondary_text)
        y += 24
    map_box = QRectF(MARGIN, y, width - 2 * MARGIN, _MAP_HEIGHT)
    if paint_maps(painter, contents_of(review, layers=layers), theme, map_box):
        y += _MAP_HEIGHT + 8
    if count := len(section.station_order(review)):
        # The phases that suit the network, and not only the selected station.
        review.update_view(phase_set=review.view.phase_set or review.typical_range)
        painter.translate(0, y)
        SectionScene(review, theme, width, min(height - y, 80 + 70 * count), range(count)).paint_static(painter)


def _paint_title(painter: QPainter, review: DisplayedEvent, width: int) -> None:
    painter.setFont(font(20, bold=True))
    draw_text(painter, QRectF(MARGIN, 0, width - MARGIN, 30), bulletin.title(review), THEMES["light"].text)


def _fixed_font(pixels: int) -> QFont:
    fixed_font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    fixed_font.setPixelSize(pixels)
    return fixed_font


def _paint_picks(painter: QPainter, lines: list[str], top: float, width: int) -> float:
    """Paint lines of picks in two columns, and return the height that they take."""
    theme, rows, column_width = THEMES["light"], -(-len(lines) // 2), (width - MARGIN) / 2
    painter.setFont(_fixed_font(13))
    columns = max([_PICK_COLUMNS, *(len(line) + 1 for line in lines)])
    pixels = min(int(13 * column_width / text_width(painter, "0" * columns)), 11)
    painter.setFont(_fixed_font(pixels))
    for column in range(2 if lines else 0):
        for row, line in enumerate([bulletin.PICK_HEADING, *lines[column * rows : (column + 1) * rows]]):
            painter.setPen(theme.text if row else theme.secondary_text)
            painter.drawText(QPointF(MARGIN + column * column_width, top + 12 + row * 1.25 * pixels), line)
    return 20 + (rows + 1) * 1.25 * pixels
