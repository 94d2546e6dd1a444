"""Drawing a predicted waveform: in the colour of its wave, and faint where rays do not hold."""

from itertools import pairwise

import numpy as np
from PySide6.QtGui import QPainter

from phaselens.records.times import NS
from phaselens.traces.predicted import Predicted
from phaselens.views.common.theme import Theme
from phaselens.views.scenes.canvas import TimeScale, is_on_pixels, pen, polygon
from phaselens_engine.arrays import FloatArray

_FAINT = 0.3


def draw_predicted(
    painter: QPainter,
    theme: Theme,
    waveform: Predicted,
    lane: int,
    scale: TimeScale,
    zero_ns: int,
    place: tuple[float, float, float],
    *,
    bold: bool = False,
) -> None:
    """`place` is the row's middle, its pixels per unit, and the farthest that a line may go from the middle."""
    along = waveform.wanted.traces[lane].lane
    if not along.direction:
        return
    middle, per_unit, reach = place
    later_s = (waveform.zero_ns - zero_ns) / NS
    time_s, values = _in_view(
        waveform.time_s, waveform.unscaled[lane], scale.start_s - later_s, scale.end_s - later_s, scale.width
    )
    x, y = scale.x(time_s + later_s), middle - np.clip(values * (waveform.scale * per_unit), -reach, reach)
    s_from_s = waveform.waves_s["S"][0] - waveform.duration_s if "S" in waveform.waves_s else np.inf
    s_ink = theme.groups[2 if abs(along.along(waveform.wanted.back_azimuth_deg)[2]) > 0.7 else 1]
    for start_s, end_s in pairwise(sorted({-np.inf, s_from_s, waveform.trust.until_s, np.inf})):
        first, stop = time_s.searchsorted((start_s, end_s))
        part = np.s_[max(first - 1, 0) : stop]
        ink, opacity = (
            s_ink if start_s >= s_from_s else theme.groups[0],
            _FAINT if start_s >= waveform.trust.until_s else 1.0,
        )
        # Qt strokes a line of one device pixel many times faster than a wider one.
        painter.setPen(pen(ink, opacity, width=0 if is_on_pixels(painter) else 1.1))
        for nudge in (-0.4, 0.4) if bold and opacity == 1 and is_on_pixels(painter) else (0.0,):
            painter.drawPolyline(polygon(x[part] + nudge, y[part] + nudge))


def _in_view(
    time_s: FloatArray, values: FloatArray, start_s: float, end_s: float, pixels: float
) -> tuple[FloatArray, FloatArray]:
    """With many samples to a pixel, the least and the greatest of each."""
    first, stop = time_s.searchsorted((start_s, end_s))
    time_s, values = time_s[max(first - 1, 0) : stop + 1], values[max(first - 1, 0) : stop + 1]
    step = int((end_s - start_s) / pixels / (time_s[1] - time_s[0])) if len(time_s) > 1 else 0
    if step < 3 or len(values) < step:
        return time_s, values
    blocks = values[: len(values) // step * step].reshape(-1, step)
    at = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0).T + step * np.arange(len(blocks))[:, None]
    return time_s[at.ravel()], values[at.ravel()]
