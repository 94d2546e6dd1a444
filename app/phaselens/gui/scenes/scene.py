"""The base class of the drawings of traces."""

from abc import ABC, abstractmethod

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import TimeScale
from phaselens.gui.theme import Theme
from phaselens.session.displayed_event import DisplayedEvent
from phaselens_engine.caching import cached_property


class Scene(ABC):
    """A drawing of traces on any paint device, with a background that is slow to paint and a quick foreground."""

    scale: TimeScale

    def __init__(self, review: DisplayedEvent, theme: Theme, width: float, height: float) -> None:
        self.review, self.theme, self.box = review, theme, QRectF(0, 0, width, height)
        self.has_synthetics = True
        """False while the synthetic waveforms are still being computed."""

    @cached_property
    def _shows_synthetics(self) -> bool:
        return self.review.synthetics.are_shown

    @cached_property
    def _shows_estimates(self) -> bool:
        """Tell whether waveforms from cached depths stand in while those of a trial depth are being computed."""
        return self._shows_synthetics and self.review.view.depth_km is not None

    @abstractmethod
    def update_scale(self) -> None:
        """Set the time scale from the view, after a pan or a zoom."""

    @abstractmethod
    def prepare(self) -> None:
        """Compute the traces and the predictions in advance. The review caches them for later scenes."""

    @abstractmethod
    def prepare_synthetics(self) -> None:
        """Compute the synthetic waveforms in advance."""

    @abstractmethod
    def paint_background(self, painter: QPainter, *, interactive: bool = True) -> None:
        """Paint the labels, the predictions, the traces and the axis."""

    @abstractmethod
    def paint_foreground(self, painter: QPainter, *, interactive: bool = True) -> None:
        """Paint the picks, with the cursor and the selection only if the drawing is `interactive`."""

    def paint_static(self, painter: QPainter) -> None:
        """Paint both layers for a figure, without the cursor and the selection."""
        self.paint_background(painter, interactive=False)
        self.paint_foreground(painter, interactive=False)
