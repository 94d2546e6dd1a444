"""Drawing of synthetic waveforms: in the colour of their wave, and faint where ray theory does not hold."""

import math
from collections.abc import Sequence

from PySide6.QtGui import QPainter

from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes.canvas import TimeScale, pixel_ratio_of
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.rasterising import ColourSpan
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.theme import Theme
from phaselens.processing.prediction.synthetics import SyntheticWaveform

_FAINT_OPACITY = 0.3


class SyntheticLines:
    """Synthetic traces with their colours, ready to be drawn at any time scale.

    Each row is given as a waveform, the index of one of its components, and the time at 0 on the axis.
    """

    def __init__(self, theme: Theme, rows: Sequence[tuple[SyntheticWaveform, int, int]]) -> None:
        traces = [waveform.traces[component] for waveform, component, _ in rows]
        self._rows = TraceRows(traces, [zero_ns for *_, zero_ns in rows])
        self._colours = [_colour_spans(theme, *row) for row in rows]

    def draw(
        self,
        painter: QPainter,
        scale: TimeScale,
        baselines: Sequence[float],
        pixels_per_unit: Sequence[float],
        max_height: float,
        *,
        bold: bool = False,
    ) -> None:
        """Draw the traces about their baselines."""
        pixel_ratio = pixel_ratio_of(painter)
        if self._rows.span_s and (part := scale.cropped(*self._rows.span_s, pixel_ratio)):
            decimated = DecimatedTraces(self._rows, part, pixel_ratio, are_smooth=not bold)
            draw_traces(painter, decimated, baselines, pixels_per_unit, max_height, self._colours, bold=bold)


def _colour_spans(theme: Theme, waveform: SyntheticWaveform, component: int, zero_ns: int) -> list[ColourSpan]:
    s_start_s, until_s = waveform.s_start_s, waveform.validity.until_s
    offset_s = (waveform.centroid_ns - zero_ns) / NS_PER_S
    s_colour = theme.waves[2 if waveform.is_transverse[component] else 1]
    spans = []
    for from_s in sorted({-math.inf, s_start_s, until_s} - {math.inf}):
        colour_name = s_colour if from_s >= s_start_s else theme.waves[0]
        spans.append((from_s + offset_s, colour_name, _FAINT_OPACITY if from_s >= until_s else 1.0))
    return spans
