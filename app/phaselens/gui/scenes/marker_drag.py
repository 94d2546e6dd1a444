"""Dragging a predicted arrival in the station view, which sets the trial distance or depth."""

from PySide6.QtCore import QPointF

from phaselens.core.times import seconds_to_ns
from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.session.review import Review
from phaselens.session.tools import ruler

_GRAB_PIXELS = 5


def marker_at(scene: StationScene, position: QPointF, *, by_label_only: bool = False) -> ArrivalMarker | None:
    """Return the predicted arrival whose label, or else whose line, is at a position, if it can be dragged."""
    if scene.review.trial is None:
        return None
    found = [marker for box, marker in scene.marker_labels if box.contains(position)]
    row = scene.component_box(scene.component_at(position.y()))
    if row.contains(position) and not by_label_only:
        in_row = (marker for box, marker in scene.marker_labels if row.intersects(box))
        offsets = {marker: abs(scene.x_of(marker.time_ns) - position.x()) for marker in in_row}
        found += sorted((marker for marker in offsets if offsets[marker] <= _GRAB_PIXELS), key=offsets.__getitem__)
    return next((marker for marker in found if ruler.can_drag(scene.review, marker)), None)


class MarkerDrag:
    """One drag of a predicted arrival. The cursor stays where it was, and the time axis stands still meanwhile."""

    def __init__(self, controller: SessionController, scene: StationScene, marker: ArrivalMarker, x: float) -> None:
        self._controller, self._marker, self._phase = controller, marker, ""
        self._scale, self._zero_ns, self._offset = scene.scale, scene.zero_ns, x - scene.x_of(marker.time_ns)
        self._window_ns, self._had_default_window = scene.review.window_ns, scene.review.view.window_ns is None
        self._cursor_ns = scene.review.view.cursor_ns

    def move_to(self, x: float) -> None:
        """Put the arrival under the mouse."""
        time_ns = self._zero_ns + seconds_to_ns(self._scale.seconds(x - self._offset))

        def drag(review: Review) -> None:
            self._phase = self._phase or ruler.dragged_phase(review, self._marker)
            review.update_view(window_ns=self._window_ns, cursor_ns=self._cursor_ns)
            ruler.drag(review, self._phase, time_ns)

        self._controller.navigate(drag)

    def release(self) -> None:
        """Let a window that the analyst has not chosen follow the new distance."""
        if self._had_default_window:
            self._controller.navigate(lambda review: review.update_view(window_ns=None))
