"""The phaselens command, stopped as soon as it has painted waveforms."""

import os

from phaselens.cli.main import main
from phaselens.gui.scenes.section_view import SectionView

paint = SectionView.paintEvent


def paint_and_stop(view, event):
    paint(view, event)
    if view.review:
        os._exit(0)


SectionView.paintEvent = paint_and_stop
main()
