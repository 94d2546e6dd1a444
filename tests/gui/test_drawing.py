"""The fast drawing against the samples themselves."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

from phaselens.core.channels import Segment
from phaselens.gui.scenes.canvas import TimeScale
from phaselens.gui.scenes.lines.decimation import DecimatedTraces, TraceRows
from phaselens.gui.scenes.lines.waveform import draw_traces
from phaselens.processing.traces import min_max_pyramid
from phaselens.processing.traces.trace import Trace
from samples import write_local

WIDTH, HEIGHT = 400, 200
SMOOTH = ((0.0, 1), (10.37, 2), (-7.01, 1))
"""Start in seconds, and samples a second."""


def inked(samples, start_s, end_s, pixel_ratio):
    """For each column of device pixels, the greatest and the least value that has ink."""
    image = QImage(WIDTH * pixel_ratio, HEIGHT * pixel_ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill("white")
    trace = Trace(None, (Segment(0, 1.0, samples.astype(np.float32)),), "counts")
    with QPainter(image) as painter:
        decimated = DecimatedTraces(TraceRows([trace], [0]), TimeScale(start_s, end_s, 0, WIDTH), pixel_ratio)
        draw_traces(painter, decimated, [HEIGHT / 2], [1.0], HEIGHT / 2, "#000000")
    dark = np.frombuffer(image.constBits(), np.uint8).reshape(HEIGHT * pixel_ratio, -1, 4)[..., 0] < 200
    assert dark.any(axis=0).all()
    return HEIGHT / 2 - dark.argmax(axis=0) / pixel_ratio, dark[::-1].argmax(axis=0) / pixel_ratio - HEIGHT / 2


@pytest.mark.parametrize("pixel_ratio", [1, 2])
@pytest.mark.parametrize("per_column", [2.3, 4.6, 7.9, 8, 15.9, 33, 700.7])
def test_every_column_spans_its_samples_and_no_more(qapp, per_column, pixel_ratio):
    rng, count = np.random.default_rng(0), int(per_column * WIDTH * pixel_ratio)
    samples = rng.normal(0, 3, count + 2000)
    samples[rng.integers(len(samples), size=40)] = rng.uniform(-90, 90, 40)
    start_s = 1000.3
    drawn = inked(samples, start_s, start_s + per_column * WIDTH * pixel_ratio, pixel_ratio)
    edges = np.ceil(start_s + per_column * np.arange(-1, WIDTH * pixel_ratio + 2)).astype(int)
    for sign, ink in zip((1, -1), drawn, strict=True):
        true = np.maximum.reduceat(sign * samples[: edges[-1]], edges[:-1])
        for column in range(1, len(ink) - 1):
            # An extreme may stand one column off, and the line is one pixel thick.
            assert (sign * ink[column - 1 : column + 2]).max() >= true[column + 1] - 1
            assert sign * ink[column] <= true[column : column + 3].max() + 1.5


@pytest.mark.parametrize("at", [0, 1, 499_999, 999_998, 999_999])
def test_one_sample_in_a_million_shows(qapp, at):
    samples = np.zeros(10**6)
    samples[at] = 80
    assert inked(samples, -0.5, 10**6 - 0.5, 1)[0].max() == pytest.approx(80, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_each_row_keeps_its_own_gaps_and_the_peak_of_every_segment(seed):
    rng, scale = np.random.default_rng(seed), TimeScale(0, 4000, 0, WIDTH)
    traces = []
    for rate_hz in (1.0, 0.37, 40.0):
        starts_s = np.array([0, 1400, 2800]) + rng.uniform(0, 200, 3)
        lengths = (rng.uniform(1, 1000, 3) * rate_hz).astype(int) + 1
        segments = [
            Segment(int(s * 1e9), rate_hz, np.zeros(n, np.float32)) for s, n in zip(starts_s, lengths, strict=True)
        ]
        segments[0].samples[0], segments[1].samples[-1], segments[2].samples[0] = rng.uniform(1, 9, 3)
        traces.append(Trace(None, tuple(segments), "counts"))
    decimated = DecimatedTraces(TraceRows([*traces, None], [0] * 4), scale, 1)
    assert decimated.peaks[-1] is None
    for trace, high in zip(traces, decimated.high, strict=False):
        near = np.zeros(WIDTH, bool)
        for segment in trace.segments:
            left, right = (int(scale.x(t / 1e9)) for t in (segment.start_ns, segment.end_ns))
            near[max(left - 1, 0) : right + 2] = True
            assert np.nanmax(high[max(left - 1, 0) : right + 2]) == segment.samples.max()
            assert not np.isnan(high[left + 1 : right]).any()
        assert np.isnan(high[~near]).all()


def test_two_threads_that_reduce_one_trace_at_once_both_get_its_extremes(monkeypatch):
    samples = np.random.default_rng(0).normal(size=4096).astype(np.float32)
    pyramid, blocks, both_began = min_max_pyramid.MinMaxPyramid(samples), min_max_pyramid._blocks, Barrier(2)

    def blocks_in_step(*arguments):
        both_began.wait(20)
        return blocks(*arguments)

    monkeypatch.setattr(min_max_pyramid, "_blocks", blocks_in_step)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(pyramid.at, [3, 3]))
    np.testing.assert_array_equal(pyramid.at(5)[1], samples.reshape(-1, 32).max(axis=1))


def darkness(trace, scale, max_height, *, are_smooth=False):
    image = QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        decimated = DecimatedTraces(TraceRows([trace], [0]), scale, 1, are_smooth=are_smooth)
        draw_traces(painter, decimated, [100.3], [1.0], max_height, "#000000")
    return 1 - np.frombuffer(image.constBits(), np.uint8).reshape(HEIGHT, WIDTH, 4)[..., 0] / 255


@pytest.mark.parametrize("size", [0.0, 1.7, 7.4, 8.2, 9.9, 11.6, 12.4, 30.5, 500.0])
def test_a_row_of_any_height_is_inked_between_its_extremes(qapp, size):
    trace = Trace(None, (Segment(0, 1.0, np.tile(np.float32([size, -size / 2]), 5 * WIDTH)),), "m")
    top, bottom = 100.3 - min(size, 60) - 0.5, 100.3 + min(size / 2, 60) + 0.5
    covered = np.diff(np.arange(HEIGHT + 1).clip(top, bottom))
    assert np.abs(darkness(trace, TimeScale(0, 5 * WIDTH, 0, WIDTH), 60) - covered[:, None]).max() < 0.1


def test_segments_that_nearly_touch_both_keep_their_extremes():
    before, after = Segment(0, 1.0, np.float32([0] * 900 + [-7])), Segment(9001 * 10**8, 1.0, np.float32([5] + [0] * 9))
    decimated = DecimatedTraces(
        TraceRows([Trace(None, (before, after), "m")], [0]), TimeScale(0.5, 1600.5, 0, WIDTH), 1
    )
    assert decimated.bounds.ravel().tolist() == [-7, 5]


@pytest.mark.parametrize("start_s", [-130.3, -20.7, 55.1])
def test_a_trace_is_the_same_on_the_part_of_the_scale_that_holds_it(qapp, start_s):
    trace = Trace(None, (Segment(0, 1.0, 30 * np.sin(np.arange(100, dtype=np.float32) / 3)),), "m")
    scale = TimeScale(start_s, start_s + 170, 0, WIDTH)
    part = scale.cropped(*TraceRows([trace], [0]).span_s, 1)
    assert part.width < 0.7 * WIDTH
    whole = darkness(trace, scale, 60, are_smooth=True)
    assert whole.any()
    assert np.abs(darkness(trace, part, 60, are_smooth=True) - whole).max() < 0.1
    assert scale.cropped(500, 600, 1) is None


def test_a_pan_draws_what_a_fresh_picture_would(analyst):
    analyst.window.grab()
    for key in ("+", "Alt+Right", "-", "Right", "P", "Alt+Down", "Ctrl+P", "Alt+Up", "G", "R", "V"):
        analyst.press(key)
        for view in (analyst.window.station_view, analyst.window.section_view):
            kept = view.grab().toImage()
            view._background_inputs = None
            view._scene = None
            assert view.grab().toImage() == kept


@pytest.mark.parametrize("has_origin", [True, False])
def test_a_pan_leaves_on_screen_what_a_fresh_picture_would(sit_down, tmp_path, has_origin):
    analyst = sit_down(write_local(tmp_path, origin=has_origin))
    window, kind = analyst.window, QImage.Format.Format_RGB32
    analyst.press("P +")
    for key in ("+", "Alt+Right", "Alt+Right", "-", "Alt+Left"):
        analyst.press(key)
        for view in (window.station_view, window.section_view):
            corner = view.mapTo(window, view.rect().topLeft())
            moving = window.screen().grabWindow(window.winId(), corner.x(), corner.y(), view.width(), view.height())
            view._background_inputs = None
            assert moving.toImage().convertToFormat(kind) == view.grab().toImage().convertToFormat(kind), key


def test_the_section_on_screen_follows_every_edit(analyst):
    window, view = analyst.window, analyst.window.section_view
    corner = view.mapTo(window, view.rect().topLeft())
    keys = "Right P ] Shift+Right S Down P Down Ctrl+Z Ctrl+Z Ctrl+Shift+Z Delete Down P Right V"
    keys += " + Alt+Right Down Alt+Left P + - Up 2 Home"
    for key in keys.split():
        analyst.press(key)
        on_screen = window.screen().grabWindow(window.winId(), corner.x(), corner.y(), view.width(), view.height())
        view._background_inputs = None
        kind = QImage.Format.Format_RGB32
        assert on_screen.toImage().convertToFormat(kind) == view.grab().toImage().convertToFormat(kind), key


@pytest.mark.parametrize("start_s", [-30.0, 3.3, 95.0])
def test_smooth_traces_are_interpolated_where_they_have_samples(start_s):
    rng, scale = np.random.default_rng(1), TimeScale(start_s, start_s + 60, 0, WIDTH)
    segments = [Segment(round(at_s * 1e9), hz, rng.normal(size=100 * hz).astype(np.float32)) for at_s, hz in SMOOTH]
    rows = TraceRows([Trace(None, (one,), "m") for one in segments], [0] * len(segments))
    decimated = DecimatedTraces(rows, scale, 1, are_smooth=True)
    middles_s = start_s + (np.arange(WIDTH) + 0.5) * 60 / WIDTH
    for row, (at_s, hz) in enumerate(SMOOTH):
        wanted = np.interp(middles_s, at_s + np.arange(100 * hz) / hz, segments[row].samples, np.nan, np.nan)
        np.testing.assert_allclose(decimated.low[row, :-1], wanted[:-1], atol=1e-3)
