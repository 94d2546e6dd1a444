"""The drawing of the selected station, on any paint device."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import zip_longest

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QRegion

from phaselens.core.channels import MaskedSpan
from phaselens.core.events import Amplitude, Pick
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.gui.scenes import canvas, pick_markers
from phaselens.gui.scenes.canvas import AXIS_HEIGHT, GUTTER, HEADER_HEIGHT, MARGIN, LabelLayout, draw_text, pen
from phaselens.gui.scenes.lines import overlaid_lines
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.envelopes import OVERVIEW_PERIODS, draw_envelopes
from phaselens.gui.scenes.lines.synthetic_lines import SyntheticLines
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.gui.scenes.mask_shading import label_defects, masked_spans, shade_mask
from phaselens.gui.scenes.scene import Scene
from phaselens.gui.scenes.station_header import draw_component_labels, draw_header
from phaselens.gui.scenes.station_overlay import LABEL_HEIGHT, ArrivalBand, draw_arrivals, draw_bands, draw_fit_labels
from phaselens.gui.theme import Theme, colour, font
from phaselens.processing import residuals
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.processing.prediction.overlay import Overlay
from phaselens.processing.prediction.synthetics import SyntheticWaveform
from phaselens.processing.traces.trace import Trace
from phaselens.session import captions
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation
from phaselens_engine.caching import cached_method, cached_property

_MAX_MOVABLE_FLAGS = 6
_MAX_FLAGS = 200
_HEIGHT_FRACTION = 0.94
_FLAG_STRIP_HEIGHT = 20.0
"""The height of the strip above the traces where the picks have their flags, clear of every onset."""
DECORATION_HEIGHT = HEADER_HEIGHT + _FLAG_STRIP_HEIGHT + AXIS_HEIGHT


class StationScene(Scene):
    """The drawing of the selected station's components, with predictions and picks."""

    def __init__(self, review: DisplayedEvent, theme: Theme, width: float, height: float) -> None:
        super().__init__(review, theme, width, height)
        top = HEADER_HEIGHT + _FLAG_STRIP_HEIGHT
        self.plot = QRectF(GUTTER, top, max(width - GUTTER - MARGIN, 1), max(height - DECORATION_HEIGHT, 3))
        self.zero_ns, self._pixel_ratio = review.predicted_origin_ns, 1.0
        self._component_count = count = len(review.components(review.view.station).components)
        self._component, row_height = review.component, self.plot.height() / count
        self._boxes = [QRectF(GUTTER, top + row * row_height, self.plot.width(), row_height) for row in range(count)]
        # Each trace leaves a line clear above it, for the labels of the arrivals.
        self._half_height = (row_height - min(LABEL_HEIGHT - 1, row_height / 4)) / 2
        self.baselines = [top + (row + 1) * row_height - self._half_height for row in range(count)]
        self.marker_labels: list[tuple[QRectF, ArrivalMarker]] = []
        """The boxes in which the predicted arrivals were last labelled."""
        self._layouts: list[LabelLayout] = []
        self._fit_label_boxes: list[QRectF] = []
        self.fit_labels: list[str] = []
        self.bands: list[ArrivalBand] = []
        self.header_tooltips: list[tuple[QRectF, str]] = []
        self.max_height = self._half_height - 1
        self._clock_ns = None if review.origin else self.zero_ns
        self.update_scale()

    def update_scale(self) -> None:
        start_s, end_s = ((time_ns - self.zero_ns) / NS_PER_S for time_ns in self.review.window_ns)
        self.scale = canvas.TimeScale(start_s, end_s, GUTTER, self.plot.width(), self._clock_ns)

    def prepare(self) -> None:
        for trace in self.traces:
            trace.build_pyramids()
        captions.station_warnings(self.review)  # this computes the overlay and the mask
        captions.station_details(self.review)
        _ = self.overlaid, self._estimate

    def prepare_synthetics(self) -> None:
        if self.waveform:
            self.waveform.prepare()

    @cached_property
    def traces(self) -> list[Trace]:
        """Return the trace that is drawn for each component."""
        return [self.review.trace_to_draw(self.review.view.station, trace) for trace in self.review.traces]

    @cached_property
    def masked(self) -> list[list[MaskedSpan]]:
        return [masked_spans(self.review.sensor(self.review.view.station), trace.component) for trace in self.traces]

    @cached_property
    def overlay(self) -> Overlay | None:
        """Return the predicted arrivals and envelopes, if there are any."""
        return self.review.overlay

    @cached_property
    def _overview_s(self) -> float:
        """Return the least width of a view that is not zoomed in for picking. The station's default view never is."""
        start_ns, end_ns = self.review.default_window_ns(self.review.view.station)
        return min((end_ns - start_ns) / NS_PER_S, OVERVIEW_PERIODS / self.review.band.frequency_hz)

    @property
    def waveform(self) -> SyntheticWaveform | None:
        """Return the synthetic waveform, if it is shown. Until it has been computed, an estimate may stand in."""
        return self._waveform if self.has_synthetics and self._shows_synthetics else self._estimate

    @cached_property
    def _estimate(self) -> SyntheticWaveform | None:
        return self.review.synthetics.estimate_at_station(self.review.view.station) if self._shows_estimates else None

    @cached_property
    def _waveform(self) -> SyntheticWaveform | None:
        review = self.review
        return review.memo("waveform in view", review.state, lambda: review.synthetics.at_station(review.view.station))

    @cached_method(1)
    def _synthetic_lines(self, waveform: SyntheticWaveform) -> tuple[SyntheticLines, list[str]]:
        """Return the lines of a synthetic waveform, and for each a text on how well it fits."""
        components = range(self._component_count)
        lines = SyntheticLines(self.theme, [(waveform, component, self.zero_ns) for component in components])
        return lines, [captions.match_text(waveform, component) for component in components]

    def _fit_texts(self, waveform: SyntheticWaveform) -> list[str]:
        """Return the text on each component's fit, or nothing where the wave that it is about is out of view."""
        start_ns, end_ns = self.time_at(self.plot.left()), self.time_at(self.plot.right())

        def is_in_view(wave: str) -> bool:
            first_ns, last_ns = (waveform.centroid_ns + seconds_to_ns(at_s) for at_s in waveform.window_s(wave))
            return first_ns < end_ns and start_ns < last_ns

        texts = zip(self._synthetic_lines(waveform)[1], waveform.matches, strict=True)
        return [text if match is None or is_in_view(match[0]) else "" for text, match in texts]

    @cached_property
    def overlaid(self) -> overlaid_lines.StationOverlay | None:
        if self.review.overlaid is None:
            return None
        strip = QRectF(GUTTER, HEADER_HEIGHT, self.plot.width(), _FLAG_STRIP_HEIGHT)
        return overlaid_lines.StationOverlay(self.review, self.theme, strip)

    def component_box(self, component: int) -> QRectF:
        """Return the rectangle of a component's trace."""
        return self._boxes[component]

    def component_at(self, y: float) -> int:
        """Return the index of the component that is nearest to a y coordinate."""
        return min(max(int((y - self.plot.top()) / self.component_box(0).height()), 0), self._component_count - 1)

    def x_of(self, time_ns: int) -> float:
        """Return the x coordinate of a time."""
        return self.scale.x((time_ns - self.zero_ns) / NS_PER_S)

    def time_at(self, x: float) -> int:
        """Return the time at an x coordinate."""
        return self.zero_ns + seconds_to_ns(self.scale.seconds(x))

    def paint_background(self, painter: QPainter, *, interactive: bool = True) -> None:
        review, theme, view = self.review, self.theme, self.review.view
        self._pixel_ratio = canvas.pixel_ratio_of(painter)
        painter.fillRect(self.box, colour(theme.background))
        legends = captions.waveform_legend(review, self.waveform) if self.waveform else ["predicting…"]
        if self._shows_synthetics and self.has_synthetics and not self.waveform:
            legends = captions.missing_waveform_legend(review)
        legends = self.overlaid.legends if self.overlaid else legends
        self.header_tooltips = draw_header(painter, review, theme, self.plot.width(), legends)
        selected, off_scale = self._component if interactive else None, map(self.is_off_scale, range(len(self._boxes)))
        draw_component_labels(painter, theme, self._boxes, self.traces, self.peaks, list(off_scale), selected)
        painter.save()
        painter.setClipRect(self.plot)
        scale, baselines, max_height = self.scale, self.baselines, self.max_height
        gains, is_faint = (
            [self.pixels_per_unit] * self._component_count,
            self._shows_synthetics or bool(self.overlaid),
        )
        self._layouts = layouts = [LabelLayout(box) for box in self._boxes]
        for spans, box, labels in zip(self.masked, self._boxes, layouts, strict=True):
            if spans:
                label_defects(painter, theme, shade_mask(painter, theme, spans, scale, self.zero_ns, box), labels)
        if self.overlay and view.envelopes:
            envelopes, wide_s = self.overlay.envelopes, self._overview_s
            draw_envelopes(
                painter, theme, envelopes, scale, baselines, gains[0], max_height, overview_s=wide_s, faint=is_faint
            )
        # Lines and labels alike lie beneath the record, which nothing may hide.
        if self.waveform:
            lines, matches = self._synthetic_lines(self.waveform)[0], self._fit_texts(self.waveform)
            peaks = lines.draw(painter, scale, baselines, gains, max_height, bold=True)
            self.fit_labels = [
                "; ".join(filter(None, (match, "prediction off scale" * ((peak or 0) * gains[0] > self._half_height))))
                for match, peak in zip_longest(matches, peaks)
            ]
        if self.overlaid:
            self.overlaid.lines.draw(painter, scale, baselines, gains, max_height, bold=True)
        if self.overlay and view.arrivals:
            markers, bottoms = self.overlay.markers, [box.bottom() for box in self._boxes]
            self.bands = draw_bands(painter, theme, markers, scale, self.zero_ns, bottoms)
            pick_xs = [self.x_of(pick.time_ns) for pick in self.review.picks]
            self.marker_labels = draw_arrivals(
                painter, theme, markers, scale, self.zero_ns, layouts, self._is_clear, pick_xs
            )
        if self.waveform:
            self._fit_label_boxes = draw_fit_labels(painter, theme, self.fit_labels, layouts)
        draw_traces(painter, self._decimated, baselines, gains, max_height, theme.trace)
        painter.restore()
        canvas.draw_time_axis(painter, theme, scale, self.plot.bottom(), canvas.axis_caption(scale))

    def paint_foreground(self, painter: QPainter, *, interactive: bool = True) -> None:
        review = self.review
        labels = LabelLayout.joined(self.plot, self._layouts)
        painter.save()
        self._keep_lines_off_labels(painter)
        self._paint_other_events(painter, labels)
        if self.overlaid:
            self.overlaid.paint_picks_and_match(painter, self.scale, self._boxes, labels)
        self._paint_pick_lines(painter, review.picks)
        self._paint_amplitudes(painter)
        if interactive:
            self._paint_cursor(painter)
        painter.restore()
        self._paint_flags(painter, review.current_pick if interactive else None)

    def _keep_lines_off_labels(self, painter: QPainter) -> None:
        """Clip out the captions of the fit, and each phase label through which a pick's line or the cursor runs."""
        xs = [self.x_of(time_ns) for time_ns in (self.review.view.cursor_ns, *(p.time_ns for p in self.review.picks))]
        texts = (box.adjusted(2, 0, -2, 0) for box, _ in self.marker_labels)
        boxes = [*self._fit_label_boxes, *(box for box in texts if any(box.left() <= x <= box.right() for x in xs))]
        if crossed := [box.toRect() for box in boxes]:
            painter.setClipRegion(reduce(QRegion.subtracted, map(QRegion, crossed), QRegion(self.box.toRect())))

    def _box_of(self, pick: Pick) -> QRectF:
        return self.component_box(navigation.component_of_pick(self.review, pick))

    def _paint_other_events(self, painter: QPainter, labels: LabelLayout) -> None:
        painter.setFont(font(11))
        for pick in self.review.neighbour_picks.get(self.review.view.station, ()):
            if self.scale.contains(x := self.x_of(pick.time_ns)):
                trace_box, text = self._box_of(pick), f"{pick.phase or '?'}, other event"
                pick_markers.draw_other_event_pick(painter, self.theme, x, trace_box.top(), trace_box.bottom())
                box = QRectF(x + 3, trace_box.bottom() - 16, canvas.text_width(painter, text) + 2, 14)
                if labels.place([box]):
                    draw_text(painter, box, text, self.theme.secondary_text)

    def _paint_pick_lines(self, painter: QPainter, picks: Sequence[Pick]) -> None:
        theme, plot, left_out_ids = self.theme, self.plot, residuals.left_out_reasons(self.review)
        for pick in picks:
            box, x, left_out = self._box_of(pick), self.x_of(pick.time_ns), pick.id in left_out_ids
            if self.scale.contains(x):
                faint = pen(pick_markers.pick_colour(pick, theme, left_out=left_out), 0.45)
                canvas.draw_vertical_line(painter, x, plot.top(), plot.bottom(), faint)
            at_s, top, bottom = (pick.time_ns - self.zero_ns) / NS_PER_S, box.top(), box.bottom()
            pick_markers.draw_pick_line(painter, theme, pick, self.scale, at_s, top, bottom, left_out=left_out)

    def amplitudes_in_view(self) -> list[Amplitude]:
        """Return the station's amplitude readings in view, but not those made on another simulated instrument."""
        review, view = self.review, self.review.view
        return [
            amplitude
            for amplitude in review.items_of_type(Amplitude)
            if amplitude.value and not amplitude.spectrum and review.recorded_station_of(amplitude) == view.station
            if self.scale.contains(self.x_of(amplitude.time_ns))
            if not (instrument := AMPLITUDE_TYPES[amplitude.kind][2]) or view.instrument in (None, instrument)
        ]

    def _paint_amplitudes(self, painter: QPainter) -> None:
        """Draw the amplitude readings, from peak to peak on their own instrument."""
        view = self.review.view
        is_as_measured = view.instrument and self.review.filter is None and view.rotation == "ZNE"
        for amplitude in self.amplitudes_in_view():
            box, x = self._box_of(_as_pick(amplitude)), self.x_of(amplitude.time_ns)
            colour_name = self.theme.secondary_text if amplitude.rejected else self.theme.pick
            if amplitude.extremes and is_as_measured:
                first_ns, first_value, second_ns, second_value = amplitude.extremes
                trace_box = box.adjusted(0, box.height() - 2 * self._half_height, 0, 0)
                heights = [first_value * self.pixels_per_unit, second_value * self.pixels_per_unit]
                xs = [self.x_of(first_ns), self.x_of(second_ns)]
                pick_markers.draw_peak_to_peak(painter, colour_name, trace_box, xs, heights)
            else:
                canvas.draw_vertical_line(painter, x, box.top(), box.bottom(), pen(self.theme.secondary_text))

    @property
    def _decimated(self) -> DecimatedTraces:
        return self._decimate(self.scale, self._pixel_ratio)

    @cached_method(1)
    def _decimate(self, scale: canvas.TimeScale, pixel_ratio: float) -> DecimatedTraces:
        return DecimatedTraces(TraceRows(self.traces, [self.zero_ns] * self._component_count), scale, pixel_ratio)

    @property
    def peaks(self) -> Sequence[float | None]:
        """Return each component's largest amplitude in view; None where it has no samples."""
        return self._decimated.peaks

    def is_off_scale(self, component: int) -> bool:
        """Tell whether the gain is so high that a component's largest peaks are cut off."""
        return (self.peaks[component] or 0) * self.pixels_per_unit > self._half_height

    @property
    def pixels_per_unit(self) -> float:
        """Return the pixels for a unit of the traces. All components share it, so that they can be compared."""
        peak = max(filter(None, self._decimated.peaks), default=1.0)
        return _HEIGHT_FRACTION * self._half_height * self.review.view.gain / peak

    def _paint_cursor(self, painter: QPainter) -> None:
        """Draw the cursor, with the selected phase at its foot."""
        theme, plot, view = self.theme, self.plot, self.review.view
        x = self.x_of(view.cursor_ns)
        if not self.scale.contains(x):
            return
        canvas.draw_vertical_line(painter, x, plot.top(), plot.bottom() + 3, pen(theme.text, 0.85))
        painter.setFont(font(11, bold=True))
        width = canvas.text_width(painter, view.armed) + 14
        badge = QRectF(min(x - width / 2, self.box.right() - width), plot.bottom() + 3, width, AXIS_HEIGHT - 5)
        canvas.erase_tick_labels(painter, theme, self.scale, plot.bottom(), badge.adjusted(-2, 0, 2, 0))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(theme.text))
        painter.drawRoundedRect(badge, 3, 3)
        draw_text(painter, badge, view.armed, theme.background, canvas.CENTRE)

    def flag_at(self, point: QPointF) -> Pick | None:
        """Return the pick whose flag is at a point, by drawing the flags again off screen. An amplitude's has no id."""
        with QPainter(_ := QImage(1, 1, QImage.Format.Format_RGB32)) as painter:
            boxes = self._paint_flags(painter, self.review.current_pick)
        return next((pick for pick, box in boxes if box and box.contains(point)), None)

    def _paint_flags(self, painter: QPainter, current: Pick | None) -> list[tuple[Pick, QRectF | None]]:
        """Draw the flags of the picks in view, the current one first, and return each with its box."""
        labels = LabelLayout(QRectF(2, HEADER_HEIGHT, self.box.width() - 4, _FLAG_STRIP_HEIGHT))
        if self.overlaid:
            labels.reserve(self.overlaid.match_box)
        picks = [pick for pick in self.review.picks if self.scale.contains(self.x_of(pick.time_ns))]
        picks += map(_as_pick, self.amplitudes_in_view())
        draw = partial(pick_markers.draw_flag, painter, self.theme, may_move_aside=len(picks) <= _MAX_MOVABLE_FLAGS)
        boxes, top, left_out_ids = [], self.plot.top(), residuals.left_out_reasons(self.review)
        for pick in sorted(picks, key=lambda pick: pick is not current)[:_MAX_FLAGS]:
            x, left_out = self.x_of(pick.time_ns), pick.id in left_out_ids
            boxes.append((pick, draw(pick, x, top, labels, current=pick is current, left_out=left_out)))
        return boxes

    def _is_clear(self, component: int, box: QRectF) -> bool:
        """Tell whether a component's trace stays beneath a box."""
        decimated = self._decimated
        first, stop = (max(round((x - self.plot.left()) * decimated.pixel_ratio), 0) for x in (box.left(), box.right()))
        parts = [v[(x >= box.left()) & (x <= box.right())] for row, x, v in decimated.samples if row == component]
        highest = np.fmax.reduce(np.concatenate([decimated.high[component, first:stop], *parts]), initial=0)
        return bool(self.baselines[component] - highest * self.pixels_per_unit > box.bottom())


def _as_pick(amplitude: Amplitude) -> Pick:
    """Return an amplitude reading as a pick with no id, so that it can have a flag."""
    pick = Pick("", amplitude.channel, AMPLITUDE_TYPES[amplitude.kind][0], amplitude.time_ns)
    return replace(pick, status="rejected") if amplitude.rejected else pick
