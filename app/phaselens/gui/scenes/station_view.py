"""The widget that shows the selected station, and its response to the mouse."""

from collections.abc import Hashable
from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from phaselens.core.events import Pick
from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.marker_drag import MarkerDrag, marker_at
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.gui.scenes.tooltips.station import station_tooltip
from phaselens.session import captions
from phaselens.session.review import Review
from phaselens.session.tools import display_options, navigation, picking, time_window

_GRAB_PIXELS = 5
_DRAG_PIXELS = 3


class StationView(SceneView[StationScene]):
    """The station view. A click places the cursor and a double click picks; a drag moves a pick, or else pans.

    With a trial source, a drag of a predicted arrival sets the distance or the depth.
    """

    empty_text = "This event has no waveforms.\nAdd its records to the folder, or go to another event."

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.setAccessibleName("Station view")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self._last_x: float | None = None
        self._grabbed: Pick | None = None
        self._marker: MarkerDrag | None = None
        self._dragged = False
        self._grab_offset = 0.0
        """The distance in pixels from a pick's line to the point at which its flag was grabbed."""

    @staticmethod
    def make_scene(review: Review, settings: tuple[Any, ...]) -> StationScene:
        return StationScene(review, *settings)

    def scene_inputs(self, review: Review) -> Hashable:
        return review.state, captions.fault_text(review, review.view.station)

    def inputs(self, review: Review) -> Hashable:
        view = review.view
        anchors = [pick for pick in review.picks if pick.id in view.anchors]
        return (
            view.content_key,
            review.predictions,
            review.rotation_key,
            review.magnitude,
            review.event.point_source,
            review.overlaid,
            *anchors,
        )

    def tooltip_at(self, point: QPointF) -> str:
        return station_tooltip(scene, point) if (scene := self.painted_scene) else ""

    def _pick_at(self, scene: StationScene, position: QPointF) -> Pick | None:
        """Return the pick whose flag or line is at a position."""
        x = position.x()
        if position.y() < scene.plot.top():
            pick = scene.flag_at(position)
            return pick if pick and pick.id and not pick.is_amplitude else None
        phase_picks = (pick for pick in scene.review.picks if not pick.is_amplitude)
        nearest = min(phase_picks, key=lambda pick: abs(scene.x_of(pick.time_ns) - x), default=None)
        return nearest if nearest and abs(scene.x_of(nearest.time_ns) - x) <= _GRAB_PIXELS else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Select the component, and grab the pick under the mouse or else place the cursor."""
        if self.review is None:
            return
        scene, x = self.scene(self.review), event.position().x()
        self._grabbed, self._dragged = self._pick_at(scene, event.position()), False
        marker = marker_at(scene, event.position(), by_label_only=self._grabbed is not None)
        self._marker = MarkerDrag(self.controller, scene, marker, x) if marker else None
        self._grabbed = None if marker else self._grabbed
        is_on_flag = event.position().y() < scene.plot.top()
        self._grab_offset = x - scene.x_of(self._grabbed.time_ns) if self._grabbed and is_on_flag else 0
        self._last_x = x if event.button() == Qt.MouseButton.LeftButton and scene.scale.contains(x) else None
        component = scene.component_at(event.position().y())
        self.controller.navigate(lambda review: review.update_view(component=component))
        if self._grabbed:
            self.controller.navigate(partial(navigation.go_to_pick, pick=self._grabbed))
        elif scene.scale.contains(x):
            self.controller.navigate(partial(time_window.place_cursor, time_ns=scene.time_at(x)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Move the cursor with a grabbed pick, or pan. With no button down, show whether a pick can be grabbed."""
        if self.review is None:
            return
        x = event.position().x()
        if self._marker and self._last_x is not None:
            if self._dragged or abs(x - self._last_x) >= _DRAG_PIXELS:
                self._dragged = True
                self._marker.move_to(x)
            return
        scene = self.scene(self.review)
        if self._last_x is None:
            can_grab = self._pick_at(scene, event.position()) or marker_at(scene, event.position())
            self.setCursor(Qt.CursorShape.SizeHorCursor if can_grab else Qt.CursorShape.ArrowCursor)
        elif self._dragged or abs(x - self._last_x) >= _DRAG_PIXELS:
            if self._grabbed:
                inside = min(max(x - self._grab_offset, scene.plot.left() + 1), scene.plot.right() - 1)
                self.controller.navigate(partial(time_window.place_cursor, time_ns=scene.time_at(inside)))
            else:
                self.controller.navigate(partial(time_window.pan, fraction=(self._last_x - x) / scene.scale.width))
            self._last_x, self._dragged = x, True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Move a pick that was dragged to the cursor."""
        if (pick := self._grabbed) and self._dragged:
            # A command that comes before this one may have changed or removed the pick.
            self.controller.perform(lambda review: pick in review.picks and picking.move_to_cursor(review, pick))
        if self._marker and self._dragged:
            self._marker.release()
        self._last_x, self._grabbed, self._marker, self._dragged = None, None, None, False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Pick the selected phase at the mouse."""
        self.mousePressEvent(event)
        if self._last_x is not None and not self._grabbed:
            self.controller.perform(picking.pick_by_mouse)
        self._last_x = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom about the mouse; with Ctrl change the gain, and with Shift or sideways pan."""
        if self.review is None:
            return
        across, up = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.controller.navigate(partial(display_options.scale_gain, factor=1.25**up))
        elif abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.controller.navigate(partial(time_window.pan, fraction=-0.1 * (across or up)))
        else:
            about_ns = self.scene(self.review).time_at(event.position().x())
            self.controller.navigate(partial(time_window.zoom, factor=0.75**up, about_ns=about_ns))
