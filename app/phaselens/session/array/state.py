"""The state of the array view: a measured wave, and the cursor and the scales with which it is shown."""

from statistics import median

from phaselens.core.channels import Segment
from phaselens.core.errors import PreconditionError
from phaselens.core.filters import Filter
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.operations.arrays.results import BeamResult
from phaselens.session.array.measurement import ArrayMeasurement

_STEPS_PER_WINDOW = 400
_SLOWNESS_STEPS = 100
_MIN_SAMPLES_IN_VIEW = 12
_MIN_PEAK_AMPLITUDE = 0.1
_BEAM_WINDOWS, _STACK_WINDOWS = 8, 3
"""The width that each page has at first, in lengths of the measured window."""


class ArrayState:
    """What the array view shows. Its times are those at the array's centre, and changing it is never an edit.

    Attributes:
        measurement: The beam and the aligned records.
        inputs: The `beam_inputs` from which they were made.
        attempted_inputs: Those for which a beam was last started, even if it failed.
        hidden: The stations that the analyst had left out of them.
        cursor_ns: The time of the cursor.
        slowness_s_per_deg: The slowness of the cursor, at which the beam is drawn.
        shows_traces: Whether the aligned traces are shown in place of the beam and the vespagram.
        station_id: The NET.STA of the selected row of the aligned traces.
        filter_to_restore: The band that was chosen for the wave, and the filter of the traces that it stands in for.
        target: The time, and the slowness and back-azimuth, of the wave to measure again when the inputs change.
        gain: The factor on the traces' height and on the vespagram's shade.
    """

    def __init__(
        self,
        measurement: ArrayMeasurement,
        inputs: tuple[object, ...] = (),
        hidden: tuple[str, ...] = (),
        station_id: str = "",
    ) -> None:
        self.measurement, self.inputs, self.hidden = measurement, inputs, hidden
        self.attempted_inputs = inputs
        self.target = measurement.target
        self.cursor_ns = round_to_microsecond(self.onset_ns)
        self.slowness_s_per_deg = self.beam.slowness_s_per_deg
        self.shows_traces, self.gain = False, 1.0
        self.filter_to_restore: tuple[Filter, Filter | None] | None = None
        self.rows = self._rows_by_delay()
        """The NET.STA of each row of the aligned traces, which keep their order when a station is left out."""
        self.station_id = station_id if station_id in self.rows else self.rows[0]
        self._windows_ns: dict[bool, tuple[int, int]] = {}
        """By `shows_traces`, the time window of each page that has been zoomed or panned."""
        self._trace = self.slowness_s_per_deg, measurement.trace

    @property
    def beam(self) -> BeamResult:
        """Return the measured beam."""
        return self.measurement.beam

    @property
    def onset_ns(self) -> int:
        """Return the onset of the measured wave."""
        return self.measurement.alignment.onset_ns if self.measurement.alignment else self.beam.time_ns

    @property
    def trace(self) -> Segment:
        """Return the beam at the cursor's slowness."""
        if self._trace[0] != self.slowness_s_per_deg:
            self._trace = (
                self.slowness_s_per_deg,
                self.beam.trace(self.slowness_s_per_deg, filter=self.measurement.trace_filter),
            )
        return self._trace[1]

    @property
    def is_on_measured_wave(self) -> bool:
        """Tell whether the cursor is on the wave that was measured."""
        return self.measurement.holds(self.cursor_ns, self.slowness_s_per_deg)

    @property
    def is_on_other_peak(self) -> bool:
        """Tell whether the cursor is where `go_to_peak` puts it on a wave that has not been measured."""
        return any(round_to_microsecond(peak.time_ns) == self.cursor_ns for peak in self.measurement.other_waves)

    def _rows_by_delay(self) -> list[str]:
        delays_s = self.beam.delays_s()
        return [
            *sorted(delays_s, key=lambda key: delays_s[key]),
            *sorted({*self.beam.left_out, *self.hidden} - {*delays_s}),
        ]

    def replace_measurement(
        self, measurement: ArrayMeasurement, inputs: tuple[object, ...], hidden: tuple[str, ...]
    ) -> None:
        """Show another measurement. The cursor and the windows stay on their wave if the array's centre has moved."""
        old, new = (
            self.beam.delays_s(),
            measurement.beam.delays_s(self.beam.slowness_s_per_deg, self.beam.back_azimuth_deg),
        )
        shift_ns = 0
        if measurement.beam.reference != self.beam.reference and (common := old.keys() & new.keys()):
            shift_ns = seconds_to_ns(median(old[key] - new[key] for key in common))
        self.measurement, self.inputs, self.hidden = measurement, inputs, hidden
        self._windows_ns = {page: (start + shift_ns, end + shift_ns) for page, (start, end) in self._windows_ns.items()}
        self.slowness_s_per_deg = self.beam.slowness_s_per_deg
        self._trace = self.slowness_s_per_deg, measurement.trace
        self.rows += [key for key in self._rows_by_delay() if key not in self.rows]
        self.shows_traces &= measurement.alignment is not None
        self.place_cursor(self.cursor_ns + shift_ns)

    # The time window

    @property
    def span_ns(self) -> tuple[int, int]:
        """Return the first and the last time that the page can show."""
        if self.shows_traces:
            return self.measurement.stack.start_ns, self.measurement.stack.end_ns
        vespagram = self.beam.vespagram
        length_s = (vespagram.amplitude.shape[1] - 1) * vespagram.step_s
        return vespagram.start_ns, vespagram.start_ns + seconds_to_ns(length_s)

    @property
    def window_ns(self) -> tuple[int, int]:
        """Return the time window of the page."""
        if window_ns := self._windows_ns.get(self.shows_traces):
            return window_ns
        start_ns, end_ns = self.beam.window_ns
        length_ns = max(end_ns - start_ns, 3 * self.measurement.period_ns)
        width_ns = length_ns * (_STACK_WINDOWS if self.shows_traces else _BEAM_WINDOWS)
        return self._within_span(self.beam.time_ns - width_ns * 3 // 10, width_ns)

    def is_in_view(self, time_ns: int) -> bool:
        """Tell whether a time is within the page's window."""
        return self.window_ns[0] <= time_ns <= self.window_ns[1]

    def _within_span(self, start_ns: int, width_ns: int) -> tuple[int, int]:
        first_ns, last_ns = self.span_ns
        width_ns = min(width_ns, last_ns - first_ns)
        start_ns = min(max(start_ns, first_ns), last_ns - width_ns)
        return start_ns, start_ns + width_ns

    def _set_window(self, start_ns: int, width_ns: int) -> None:
        self._windows_ns[self.shows_traces] = self._within_span(start_ns, width_ns)

    def zoom(self, factor: float, about_ns: int | None = None) -> None:
        """Scale the window's width, about a time that stays in place or else about the cursor."""
        (start_ns, end_ns), pivot_ns = self.window_ns, self.cursor_ns if about_ns is None else about_ns
        width_ns = round(max((end_ns - start_ns) * factor, _MIN_SAMPLES_IN_VIEW * NS_PER_S / self.trace.rate_hz))
        fraction = min(max((pivot_ns - start_ns) / (end_ns - start_ns), 0), 1)
        self._set_window(pivot_ns - round(fraction * width_ns), width_ns)

    def toggle_picking_scale(self) -> None:
        """Zoom in on the cursor for picking, or go back to the page's first window."""
        (start_ns, end_ns), width_ns = self.window_ns, 8 * self.measurement.period_ns
        if end_ns - start_ns > 1.5 * width_ns:
            self._set_window(self.cursor_ns - width_ns * 2 // 5, width_ns)
        else:
            self._windows_ns.pop(self.shows_traces, None)
            self.place_cursor(self.cursor_ns)

    def pan(self, fraction: float, *, with_cursor: bool = False) -> None:
        """Move the window by a fraction of its width."""
        start_ns, end_ns = self.window_ns
        self._set_window(start_ns + round(fraction * (end_ns - start_ns)), end_ns - start_ns)
        if with_cursor:
            self.place_cursor(self.cursor_ns + self.window_ns[0] - start_ns)

    def scale_gain(self, factor: float) -> None:
        """Multiply the gain."""
        self.gain = min(max(self.gain * factor, 2**-4), 2**10)

    def reset(self) -> None:
        """Go back to the first windows and gain, with the cursor on the measured wave."""
        self._windows_ns, self.gain = {}, 1.0
        self.place_cursor(self.onset_ns, self.beam.slowness_s_per_deg)

    def show_traces(self, are_shown: bool) -> None:
        """Turn to the aligned traces, or back to the beam. Raise PreconditionError if there are no aligned traces."""
        if are_shown:
            self.measurement.require_alignment()
            self.slowness_s_per_deg = self.beam.slowness_s_per_deg
        self.shows_traces = are_shown
        self.place_cursor(self.cursor_ns)

    # The cursor

    @property
    def slowness_range(self) -> tuple[float, float]:
        """Return the least and the greatest slowness of the vespagram, in s/deg."""
        slowness = self.beam.vespagram.slowness_s_per_deg
        return float(slowness[0]), float(slowness[-1])

    def place_cursor(self, time_ns: int, slowness_s_per_deg: float | None = None) -> None:
        """Put the cursor at a time, and at a slowness if one is given, and pan the page if that is out of sight."""
        (first_ns, last_ns), (start_ns, end_ns) = self.span_ns, self.window_ns
        self.cursor_ns = round_to_microsecond(min(max(time_ns, first_ns), last_ns))
        if slowness_s_per_deg is not None:
            self.slowness_s_per_deg = min(max(slowness_s_per_deg, self.slowness_range[0]), self.slowness_range[1])
        if not start_ns <= self.cursor_ns <= end_ns:
            self._set_window(self.cursor_ns - (end_ns - start_ns) * 2 // 5, end_ns - start_ns)

    def move_cursor(self, steps: int) -> None:
        """Move the cursor in time by some steps, each 1/400 of the window."""
        start_ns, end_ns = self.window_ns
        self.place_cursor(self.cursor_ns + steps * ((end_ns - start_ns) // _STEPS_PER_WINDOW))

    def move_by_sample(self, direction: int) -> None:
        """Move the cursor to the next (1) or the previous (-1) sample."""
        trace = self.measurement.stack if self.shows_traces else self.trace
        nearest = round(trace.index_of(self.cursor_ns))
        is_ahead = (trace.time_of(nearest) - self.cursor_ns) * direction > 1000
        self.place_cursor(trace.time_of(nearest if is_ahead else nearest + direction))

    def move_up(self, steps: int) -> None:
        """Move the cursor up by some steps of slowness, or among the aligned traces select a row further up."""
        if self.shows_traces:
            self.station_id = self.rows[min(max(self.rows.index(self.station_id) - steps, 0), len(self.rows) - 1)]
        else:
            low, high = self.slowness_range
            self.place_cursor(self.cursor_ns, self.slowness_s_per_deg + steps * (high - low) / _SLOWNESS_STEPS)

    def go_to_peak(self, direction: int) -> str:
        """Move the cursor to the vespagram's next (1) or previous (-1) wave, and return its phase if that is known.

        The cursor stops at the onset of the measured wave, and at the peak of any other that is named or can be
        seen at the present gain.
        """
        here, beam = (self.cursor_ns, self.slowness_s_per_deg), self.beam
        stops = {
            (round_to_microsecond(peak.time_ns), peak.slowness_s_per_deg): peak.phase
            for peak in self.measurement.other_waves
            if peak.phase or peak.amplitude * self.gain >= _MIN_PEAK_AMPLITUDE
        }
        stops[round_to_microsecond(self.onset_ns), beam.slowness_s_per_deg] = self.measurement.phase
        ahead = [stop for stop in sorted(stops)[::direction] if (stop > here if direction > 0 else stop < here)]
        if not ahead:
            raise PreconditionError(f"The vespagram has no {'later' if direction > 0 else 'earlier'} peak.")
        self.shows_traces = False
        self.place_cursor(*ahead[0])
        return stops[ahead[0]]

    def go_to_onset(self) -> None:
        """Move the cursor to the onset of the measured wave."""
        self.place_cursor(self.onset_ns, self.beam.slowness_s_per_deg)
