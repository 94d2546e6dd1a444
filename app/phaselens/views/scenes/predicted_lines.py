"""Drawing predicted waveforms: in the colour of their wave, and faint where rays do not hold."""

import math
from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtGui import QPainter

from phaselens.records.times import NS
from phaselens.traces.predicted import Predicted
from phaselens.views.common.theme import Theme
from phaselens.views.scenes.canvas import TimeScale, density_of
from phaselens.views.scenes.decimation import Outlines
from phaselens.views.scenes.waveform import Stretch, draw_traces

_FAINT = 0.3


def draw_predicted(
    painter: QPainter,
    theme: Theme,
    rows: Sequence[tuple[Predicted, int, int, float, float]],
    scale: TimeScale,
    reach: float,
    *,
    bold: bool = False,
) -> None:
    """Each row is a waveform, its lane, the time at 0 on the axis, the row's middle, and its pixels per unit."""
    if not rows:
        return
    _, _, zeros_ns, middles, per_unit = zip(*rows, strict=True)
    traces = [waveform.traces[lane] for waveform, lane, *_ in rows]
    found = Outlines(traces, zeros_ns, scale, density_of(painter), are_smooth=not bold)
    inks = [
        [
            (scale.x(from_s + (waveform.zero_ns - zero_ns) / NS), ink, opacity)
            for from_s, ink, opacity in _stretches(
                theme, waveform.s_from_s, waveform.trust.until_s, waveform.is_across[lane]
            )
        ]
        for waveform, lane, zero_ns, *_ in rows
    ]
    draw_traces(painter, found, middles, per_unit, reach, inks, bold=bold)


@lru_cache(maxsize=256)
def _stretches(theme: Theme, s_from_s: float, until_s: float, is_across: bool) -> list[Stretch]:
    """Each from a time after the waveform's zero."""
    s_ink = theme.groups[2 if is_across else 1]
    return [
        (from_s, s_ink if from_s >= s_from_s else theme.groups[0], _FAINT if from_s >= until_s else 1.0)
        for from_s in sorted({-math.inf, s_from_s, until_s} - {math.inf})
    ]
