"""Drawing predicted waveforms: in the colour of their wave, and faint where rays do not hold."""

import math
from collections.abc import Sequence

from PySide6.QtGui import QPainter

from phaselens.core.times import NS
from phaselens.gui.common.theme import Theme
from phaselens.gui.scenes.canvas import TimeScale, density_of
from phaselens.gui.scenes.lines.columns import Stretch
from phaselens.gui.scenes.lines.decimation import Outlines, Rows
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.processing.predicted import Predicted

_FAINT = 0.3


class PredictedLines:
    """It holds what a pan or a zoom leaves alone."""

    def __init__(self, theme: Theme, rows: Sequence[tuple[Predicted, int, int]]) -> None:
        """Each row is a waveform, its lane, and the time at 0 on the axis."""
        self._rows = Rows([waveform.traces[lane] for waveform, lane, _ in rows], [zero_ns for *_, zero_ns in rows])
        self._inks = [_stretches(theme, *row) for row in rows]

    def draw(
        self,
        painter: QPainter,
        scale: TimeScale,
        middles: Sequence[float],
        per_unit: Sequence[float],
        reach: float,
        *,
        bold: bool = False,
    ) -> None:
        density = density_of(painter)
        if self._rows.span_s and (part := scale.within(*self._rows.span_s, density)):
            found = Outlines(self._rows, part, density, are_smooth=not bold)
            draw_traces(painter, found, middles, per_unit, reach, self._inks, bold=bold)


def _stretches(theme: Theme, waveform: Predicted, lane: int, zero_ns: int) -> list[Stretch]:
    s_from_s, until_s, later_s = waveform.s_from_s, waveform.trust.until_s, (waveform.zero_ns - zero_ns) / NS
    s_ink = theme.groups[2 if waveform.is_across[lane] else 1]
    return [
        (from_s + later_s, s_ink if from_s >= s_from_s else theme.groups[0], _FAINT if from_s >= until_s else 1.0)
        for from_s in sorted({-math.inf, s_from_s, until_s} - {math.inf})
    ]
