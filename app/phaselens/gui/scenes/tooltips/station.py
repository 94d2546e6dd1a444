"""The tooltips of the station view."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF

from phaselens.core.events import Amplitude, Pick
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.core.units import format_amplitude
from phaselens.gui.scenes.canvas import HEADER_HEIGHT
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.gui.scenes.tooltips import trace_marks
from phaselens.gui.scenes.tooltips.trace_marks import NEAR_PIXELS, describe_arrival, describe_pick, paragraphs
from phaselens.processing.prediction.travel_times import WAVE_TYPES
from phaselens.session import captions
from phaselens.session.tools import navigation

_FOOT_HEIGHT = 12.0
"""The height of the strip at the foot of a trace that holds the bands and the carets."""
_MAX_ARRIVALS = 4
_MATCH = "CC is the correlation coefficient of this record with the similar event's, around P and around S."


def station_tooltip(scene: StationScene, point: QPointF) -> str:
    """Return what the station view shows at a point. Lines come before the shading that lies beneath them."""
    if point.y() < HEADER_HEIGHT:
        return next((text for box, text in scene.header_tooltips if box.contains(point)), "")
    if point.y() < scene.plot.top():
        return _flag(scene, point)
    if point.y() > scene.plot.bottom():
        return _cursor(scene, point.x(), 4 * NEAR_PIXELS) or captions.axis_tooltip(scene.review)
    component = scene.component_at(point.y())
    if point.x() < scene.plot.left():
        return _component(scene, component)
    labelled = [describe_arrival(marker, scene.zero_ns) for box, marker in scene.marker_labels if box.contains(point)]
    lines = [*_picks(scene, point.x()), *_arrivals(scene, point.x()), _cursor(scene, point.x(), NEAR_PIXELS)]
    carets, bands = _carets_and_bands(scene, point, component)
    return paragraphs(labelled or [*carets, *lines]) or paragraphs(bands or _shading(scene, point, component))


def _flag(scene: StationScene, point: QPointF) -> str:
    if scene.overlaid and scene.overlaid.match_box.contains(point):
        return _MATCH
    if (pick := scene.flag_at(point)) is None:
        return ""
    return describe_pick(scene.review, pick) if pick.id else paragraphs(_amplitudes(scene, scene.x_of(pick.time_ns)))


def _cursor(scene: StationScene, x: float, within: float) -> str:
    view = scene.review.view
    if abs(scene.x_of(view.cursor_ns) - x) > within:
        return ""
    return f"Cursor at {format_time_of_day(view.cursor_ns, 3)} UTC\nIts tag shows the selected phase, {view.armed}."


def _component(scene: StationScene, component: int) -> str:
    trace, peak = scene.traces[component], scene.peaks[component]
    channels = " and ".join(str(channel.id) for channel, _ in trace.component.channel_weights)
    lines = [f"Component {trace.component.label}, from {channels}"]
    if peak is not None:
        lines.append(f"Peak: the largest amplitude in view, {format_amplitude(peak, trace.unit)}")
        lines.append("All components are drawn to the same scale.")
    if scene.is_off_scale(component):
        lines.append("Off scale: at this gain the largest peaks are cut off in the drawing.")
    return "\n".join(lines)


def _picks(scene: StationScene, x: float) -> Iterator[str]:
    review, station_id = scene.review, scene.review.view.station

    def is_near(time_ns: int) -> bool:
        return abs(scene.x_of(time_ns) - x) <= NEAR_PIXELS

    yield from (describe_pick(review, pick) for pick in review.picks if is_near(pick.time_ns))
    yield from _amplitudes(scene, x)
    for pick in review.neighbour_picks.get(station_id, ()):
        if is_near(pick.time_ns):
            yield trace_marks.describe_other_pick(pick, "another event")
    if review.overlaid and scene.overlaid and scene.overlaid.comparison.traces:
        for pick in review.overlaid.picks_at(station_id):
            if is_near(scene.overlaid.comparison.time_of(pick)):
                yield trace_marks.describe_other_pick(pick, "the similar event")


def _amplitudes(scene: StationScene, x: float) -> Iterator[str]:
    for amplitude in scene.amplitudes_in_view():
        times_ns = (amplitude.time_ns, *(amplitude.extremes[::2] if amplitude.extremes else ()))
        xs = [scene.x_of(int(time_ns)) for time_ns in times_ns]
        if min(xs) - NEAR_PIXELS <= x <= max(xs) + NEAR_PIXELS:
            yield _describe_amplitude(amplitude)


def _describe_amplitude(amplitude: Amplitude) -> str:
    name, unit, _ = AMPLITUDE_TYPES[amplitude.kind]
    what = "Coda duration" if unit == "s" else "Amplitude"
    value = f"{amplitude.value:.1f} s" if unit == "s" else format_amplitude(amplitude.value, unit)
    lines = [f"{name}: a reading for {amplitude.kind}, on component {amplitude.channel.component}", f"{what}: {value}"]
    lines += [f"Period: {amplitude.period_s:.2f} s"] if amplitude.period_s else []
    return "\n".join([*lines, "Rejected, so not used"] if amplitude.rejected else lines)


def _arrivals(scene: StationScene, x: float) -> list[str]:
    markers = scene.overlay.markers if scene.overlay and scene.review.view.arrivals else ()
    near = [marker for marker in markers if abs(scene.x_of(marker.time_ns) - x) <= NEAR_PIXELS]
    near.sort(key=lambda marker: -marker.strength)
    return [describe_arrival(marker, scene.zero_ns) for marker in near[:_MAX_ARRIVALS]]


def _carets_and_bands(scene: StationScene, point: QPointF, component: int) -> tuple[list[str], list[str]]:
    carets, bands = [], []
    is_at_foot = point.y() > scene.component_box(component).bottom() - _FOOT_HEIGHT
    for band in scene.bands if is_at_foot else ():
        marker, model_s = band.marker, (band.marker.model_time_ns - scene.zero_ns) / NS_PER_S
        if band.component == component and band.caret_x is not None and abs(band.caret_x - point.x()) <= NEAR_PIXELS:
            carets.append(f"Caret: the model's own time of {marker.label}, {model_s:.2f} s after the origin")
        if band.component == component and band.left <= point.x() <= band.right:
            bands.append(f"Band: {marker.label} is expected within ± {marker.band_s:.2g} s of its predicted time.")
    return carets, bands


def _shading(scene: StationScene, point: QPointF, component: int) -> Iterator[str]:
    review, time_ns = scene.review, scene.time_at(point.x())
    span_ns = scene.time_at(point.x() - 2), scene.time_at(point.x() + 2)
    yield from trace_marks.describe_defects(scene.masked[component], *span_ns)
    for pick in review.picks:
        if _is_within_uncertainty(pick, time_ns) and navigation.component_of_pick(review, pick) == component:
            yield describe_pick(review, pick)
    if scene.overlaid:
        yield f"{scene.overlaid.legends[0]}. Its P is blue, and its S orange or green."
    elif waveform := scene.waveform:
        legend, fit = captions.waveform_legend(review, waveform)[0], captions.match_text(waveform, component)
        yield "\n".join(filter(None, ("Coloured line: the predicted waveform", legend, fit)))
    yield _envelopes(scene, point, component)


def _is_within_uncertainty(pick: Pick, time_ns: int) -> bool:
    return -(pick.lower_uncertainty_s or 0) < (time_ns - pick.time_ns) / NS_PER_S < (pick.upper_uncertainty_s or 0)


def _envelopes(scene: StationScene, point: QPointF, component: int) -> str:
    found, unit, at_s = [], scene.traces[component].unit, scene.scale.seconds(point.x())
    from_baseline, time_ns = abs(point.y() - scene.baselines[component]), scene.time_at(point.x())
    for envelope in scene.overlay.envelopes if scene.overlay and scene.review.view.envelopes else ():
        height = float(np.interp(at_s, envelope.time_s, envelope.height, left=0, right=0))
        pixels = height * scene.pixels_per_unit
        if envelope.component == component and pixels >= 1 and from_baseline <= pixels + NEAR_PIXELS:
            cut = " (off scale: the dotted edge)" if pixels > scene.max_height else ""
            phase = captions.envelope_phase(scene.review, component, envelope.wave_type, time_ns)
            start, wave = f"Mainly {phase}, which left" if phase else "Left", WAVE_TYPES[envelope.wave_type]
            found.append((height, f"{start} the source as {wave}: {format_amplitude(height, unit)}{cut}"))
    if not found:
        return ""
    lines = [text for _, text in sorted(found, reverse=True)]
    caution = captions.envelope_caution(scene.review, time_ns)
    return "\n".join(filter(None, ["Shading: the predicted envelope", *lines, caution]))
