"""The figure of a beam with its slowness map and vespagram, or of its aligned traces."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.printed.figure import write_figure
from phaselens.gui.scenes.array.aligned_scene import AlignedScene, height_for_all_rows
from phaselens.gui.scenes.array.beam_scene import BeamScene
from phaselens.gui.scenes.canvas import HEADER_HEIGHT, MARGIN, draw_text, pen
from phaselens.gui.theme import Theme, colour, font
from phaselens.session.array.stack_picks import StackPick
from phaselens.session.array.state import ArrayState

_SIZE = (1300, 680)
_PIXEL_RATIO = 2
"""The pixels of a PNG file for each pixel of the page, so that it can be printed, unless its size is given."""


def write_array_figure(
    path: Path,
    state: ArrayState,
    title: str,
    theme: Theme,
    picks: Sequence[StackPick] = (),
    size: tuple[int, int] | None = None,
) -> None:
    """Write the page that a state shows, without the cursor, as PNG, SVG or PDF. Aligned traces are all written."""
    width, height = size or _SIZE
    if state.shows_traces:
        height = max(height, height_for_all_rows(len(state.rows), width) + int(HEADER_HEIGHT))

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), colour(theme.background))
        painter.setFont(font(13, bold=True))
        draw_text(painter, QRectF(MARGIN, 0, width - 2 * MARGIN, HEADER_HEIGHT), title, theme.text)
        painter.translate(0, HEADER_HEIGHT)
        scene = (AlignedScene if state.shows_traces else BeamScene)(state, theme, width, height - HEADER_HEIGHT)
        scene.paint_background(painter, interactive=False)
        scene.paint_foreground(painter, picks, None, interactive=False)
        painter.setPen(pen(theme.border))
        painter.drawLine(QLineF(0, 0.5, width, 0.5))

    write_figure(path, (width, height), paint, pixel_ratio=1 if size else _PIXEL_RATIO)
