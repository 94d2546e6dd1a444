"""The station view above the record section. Where a wide panel leaves too little height, the section gives way."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from phaselens.gui.scenes.station_scene import FRAME_HEIGHT
from phaselens.store.window_layout import WindowLayout

_FOR_PICKING = int(FRAME_HEIGHT) + 3 * 100
_LEAST_SECTION = 150


class TraceArea(QSplitter):
    def __init__(self, station_view: QWidget, section_view: QWidget, layout: WindowLayout) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._layout, self._section_view, self._is_crowded = layout, section_view, False
        self.addWidget(station_view)
        self.addWidget(section_view)
        self.splitterMoved.connect(self._note_share)

    def set_crowded(self, is_crowded: bool) -> None:
        if is_crowded != self._is_crowded:
            self._is_crowded = is_crowded
            self._share_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_out()

    def _share_out(self) -> None:
        upper = round(self._layout.station_share * self.height())
        # An analyst who has made the station view small has no use for a large one.
        if self._is_crowded and self._layout.station_share > 0.4:
            upper = max(upper, _FOR_PICKING)
        self._section_view.setVisible(not self._is_crowded or self.height() - upper >= _LEAST_SECTION)
        self.setSizes([upper, max(self.height() - upper, 1)])

    def _note_share(self) -> None:
        self._layout.station_share = round(self.sizes()[0] / sum(self.sizes()), 3)
