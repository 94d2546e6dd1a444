"""Drawing of the traces that are compared with a record, each in the colours of its waves."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import TimeScale, pixel_ratio_of
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.rasterising import ColourSpan
from phaselens.gui.scenes.lines.waveform import draw_traces


class ColouredLines:
    """Traces with their colours, ready to be drawn at any time scale. `are_smooth` is as for `DecimatedTraces`."""

    def __init__(self, rows: TraceRows, colours: Sequence[list[ColourSpan]], *, are_smooth: bool) -> None:
        self._rows, self._colours, self._are_smooth = rows, colours, are_smooth

    def draw(
        self,
        painter: QPainter,
        scale: TimeScale,
        baselines: Sequence[float],
        pixels_per_unit: Sequence[float],
        max_height: float,
        *,
        bold: bool = False,
    ) -> Sequence[float | None]:
        """Draw the traces about their baselines. Return the peak of each in view, or nothing if none is in view."""
        pixel_ratio = pixel_ratio_of(painter)
        if self._rows.span_s and (part := scale.cropped(*self._rows.span_s, pixel_ratio)):
            decimated = DecimatedTraces(self._rows, part, pixel_ratio, are_smooth=self._are_smooth and not bold)
            draw_traces(painter, decimated, baselines, pixels_per_unit, max_height, self._colours, bold=bold)
            return decimated.peaks
        return ()
