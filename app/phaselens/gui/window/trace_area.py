"""The station view above the record section, which is hidden where a wide panel leaves too little height."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from phaselens.gui.scenes.station_scene import DECORATION_HEIGHT
from phaselens.store.window_layout import WindowLayout

_MIN_PICKING_HEIGHT = int(DECORATION_HEIGHT) + 3 * 100 + 2  # the splitter's handle takes the last two
_MIN_SECTION_HEIGHT = 150


class TraceArea(QSplitter):
    """The splitter that shares the height between the station view and the record section."""

    def __init__(self, station_view: QWidget, section_view: QWidget, layout: WindowLayout) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._layout, self._section_view, self._has_wide_panel = layout, section_view, False
        self.addWidget(station_view)
        self.addWidget(section_view)
        self.splitterMoved.connect(self._record_share)

    def set_wide_panel_open(self, is_open: bool) -> None:
        """Share the height out again, as a wide panel has opened or closed."""
        if is_open != self._has_wide_panel:
            self._has_wide_panel = is_open
            self._resize_views()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._resize_views()

    def _resize_views(self) -> None:
        upper = round(self._layout.station_share * self.height())
        # An analyst who has made the station view small has no use for a large one.
        if self._has_wide_panel and self._layout.station_share > 0.4:
            upper = max(upper, _MIN_PICKING_HEIGHT)
        elif self._layout.station_share == WindowLayout().station_share:
            upper = max(upper, min(_MIN_PICKING_HEIGHT, self.height() - _MIN_SECTION_HEIGHT))
        self._section_view.setVisible(not self._has_wide_panel or self.height() - upper >= _MIN_SECTION_HEIGHT)
        self.setSizes([upper, max(self.height() - upper, 1)])

    def _record_share(self) -> None:
        self._layout.station_share = round(self.sizes()[0] / sum(self.sizes()), 3)
