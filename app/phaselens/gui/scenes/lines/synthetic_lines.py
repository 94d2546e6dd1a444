"""Drawing of synthetic waveforms: in the colour of their wave, and faint where ray theory does not hold."""

import math
from collections.abc import Sequence

from phaselens.core.times import NS_PER_S
from phaselens.gui.scenes.lines.coloured_lines import ColouredLines
from phaselens.gui.scenes.lines.decimation import TraceRows
from phaselens.gui.scenes.lines.rasterising import ColourSpan
from phaselens.gui.theme import Theme
from phaselens.processing.prediction.synthetics import SyntheticWaveform

_FAINT_OPACITY = 0.3


class SyntheticLines(ColouredLines):
    """Synthetic traces with their colours, ready to be drawn at any time scale.

    Each row is given as a waveform, the index of one of its components, and the time at 0 on the axis.
    """

    def __init__(self, theme: Theme, rows: Sequence[tuple[SyntheticWaveform, int, int]]) -> None:
        traces = [waveform.traces[component] for waveform, component, _ in rows]
        trace_rows = TraceRows(traces, [zero_ns for *_, zero_ns in rows])
        super().__init__(trace_rows, [_colour_spans(theme, *row) for row in rows], are_smooth=True)


def _colour_spans(theme: Theme, waveform: SyntheticWaveform, component: int, zero_ns: int) -> list[ColourSpan]:
    s_start_s, until_s = waveform.s_start_s, waveform.validity.until_s
    offset_s = (waveform.centroid_ns - zero_ns) / NS_PER_S
    s_colour = theme.waves[2 if waveform.is_transverse[component] else 1]
    spans = []
    for from_s in sorted({-math.inf, s_start_s, until_s} - {math.inf}):
        colour_name = s_colour if from_s >= s_start_s else theme.waves[0]
        spans.append((from_s + offset_s, colour_name, _FAINT_OPACITY if from_s >= until_s else 1.0))
    return spans
