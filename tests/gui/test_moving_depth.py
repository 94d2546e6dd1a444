"""A trial depth that moves faster than its rays are traced."""

import gc
import threading
import weakref
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from phaselens.core.events import Pick
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.session import displayed_event


@pytest.fixture
def gate(monkeypatch):
    """Each true picture needs a pass, while `is_shut`."""
    passes, overlay = threading.Semaphore(0), displayed_event.compute_overlay
    passes.is_shut = False

    def when_let_through(*arguments):
        assert not passes.is_shut or passes.acquire(timeout=20)
        return overlay(*arguments)

    def open_up():
        passes.is_shut = False
        passes.release()

    passes.open = open_up
    monkeypatch.setattr(displayed_event, "compute_overlay", when_let_through)
    yield passes
    open_up()


@pytest.fixture
def distant(sit_down, teleseism, gate, qtbot):
    analyst = sit_down(teleseism)
    analyst.press("End")
    # The next station's picture is prepared in the background, and would take a pass that is meant for this one.
    prefetcher = analyst.window.prefetcher
    qtbot.waitUntil(lambda: bool(prefetcher.job and prefetcher.job.peek()), timeout=15_000)
    return analyst


def views_of(analyst):
    return analyst.window.station_view, analyst.window.section_view


def pictures(analyst):
    return [view.grab().toImage() for view in views_of(analyst)]


def slide_by(analyst, pixels):
    """The handle is taken hold of, dragged and let go."""
    slider = analyst.window.toolbar.slider
    at = QPoint(round(7 + (slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2)
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=at)
    QTest.mouseMove(slider, at + QPoint(pixels, 0))
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=at + QPoint(pixels, 0))
    QApplication.processEvents()


def times_in(station, section):
    """In seconds: the marks, the ends of both axes, the rows' zeros and each curve's first point."""
    zero_ns = station.zero_ns
    found = {("mark", mark.phase): (mark.time_ns - zero_ns) / 1e9 for mark in station.overlay.markers[::-1]}
    found |= {("zero", key): (ns - zero_ns) / 1e9 for key, ns in zip(section.stations, section.zeros_ns, strict=True)}
    found |= {("curve", curve.phase, curve.position[-1]): curve.time_s[-1] for curve in section._curves}
    return found | {("start", type(scene)): scene.scale.start_s for scene in (station, section)}


@pytest.mark.parametrize("view", [{}, {"align": "P"}, {"align": "S", "sort": "azimuth", "rotation": "LQT"}])
def test_an_estimate_shows_at_once_and_lies_where_the_true_times_then_come(distant, gate, view):
    distant.window.controller.perform(lambda review: review.update_view(**view))
    distant.wait()

    def scenes():
        return [view.scene(distant.review) for view in views_of(distant)]

    before, first, depth_km = pictures(distant), times_in(*scenes()), distant.review.predictions.depth_km
    gate.is_shut = True
    slide_by(distant, 2)
    assert distant.view.depth_km > depth_km + 5
    assert not any(view.is_waiting for view in views_of(distant))
    assert all(a != b for a, b in zip(before, pictures(distant), strict=True))
    estimated = times_in(*(view._preview for view in views_of(distant)))
    gate.open()
    distant.wait()
    true = times_in(*scenes())
    keys = [key for key in true if key in estimated and key in first]
    assert len(keys) > 0.8 * len(true)
    assert np.median([abs(first[key] - true[key]) for key in keys]) > 1
    assert np.percentile([abs(estimated[key] - true[key]) for key in keys], 95) < 0.2


def test_a_drag_gets_true_pictures_on_the_way_and_ends_as_if_none_had_been_estimated(distant, gate, qtbot):
    moving = distant.window.depth_preview
    gate.is_shut = True
    slide_by(distant, 1)
    on_the_way_km = distant.view.depth_km
    qtbot.waitUntil(lambda: moving._job is not None)
    slide_by(distant, 2)
    gate.release()
    qtbot.waitUntil(lambda: moving._exact.snapshot.view.depth_km == on_the_way_km, timeout=15_000)
    assert distant.window.station_view._preview.review.predictions.depth_km == distant.view.depth_km > on_the_way_km
    gate.open()
    distant.wait()
    after_the_drag, depth_km = pictures(distant), distant.view.depth_km
    distant.press("Alt+Home")
    moving._reset()
    distant.window.controller.perform(lambda review: review.update_view(depth_km=depth_km))
    distant.wait()
    assert pictures(distant) == after_the_drag


def test_too_long_a_jump_is_not_estimated(analyst, gate):
    analyst.press("Down")
    gate.is_shut = True
    slide_by(analyst, 20)
    assert all(view.is_waiting and view._preview is None for view in views_of(analyst))
    gate.open()
    analyst.wait()
    assert not any(view.is_waiting for view in views_of(analyst))


def test_keys_act_during_an_estimate_and_a_residual_is_never_estimated(distant, gate):
    gate.is_shut = True
    slide_by(distant, 4)
    before = pictures(distant)
    QTest.keyClick(distant.window, Qt.Key.Key_Plus)
    assert all(a != b for a, b in zip(before, pictures(distant), strict=True))
    QTest.keyClick(distant.window, Qt.Key.Key_P)
    (pick,) = (pick for pick in distant.review.items_of_type(Pick) if pick.time_ns == distant.view.cursor_ns)
    residual_s = distant.review.residual_s(pick)
    gate.open()
    distant.wait()
    assert distant.review.residual_s(pick) == residual_s
    assert all(view._preview is None for view in views_of(distant))


def test_work_that_fails_is_left_to_the_views(distant, monkeypatch):
    prepare, calls = StationScene.prepare, []

    def failing_once(scene):
        calls.append(scene)
        return prepare(scene) if len(calls) > 1 else 1 / 0

    distant.window.prefetcher.cancel()
    monkeypatch.setattr(StationScene, "prepare", failing_once)
    slide_by(distant, 2)
    distant.wait()
    assert len(calls) >= 2
    assert all(view.has_prepared(distant.review) for view in views_of(distant))


def test_what_a_depth_needed_is_freed_without_the_collector_of_cycles(distant):
    distant.command("type a mechanism")
    distant.type("30/50/80")
    distant.press("Shift+Y Alt+Down")
    review = distant.review
    kept = (review.predictions, review.synthesizer, review.overlay.predicted.rays._rays.tables)
    alive = [weakref.ref(one) for one in kept]
    del kept
    gc.disable()
    try:
        for _ in range(8):
            slide_by(distant, 2)
            distant.wait()
        assert [one() for one in alive] == [None] * 3
    finally:
        gc.enable()


def test_an_estimated_envelope_keeps_its_peak_behind_its_arrival_and_its_times_in_order(distant):
    basis = distant.review.snapshot()
    estimate = basis.estimate(replace(basis.view, depth_km=basis.predictions.depth_km - 40))

    def lag_of_the_peak_s(overlay):
        envelope = next(one for one in overlay.envelopes if (one.component, one.wave_type) == (0, 0))
        assert (np.diff(envelope.time_s) > 0).all()
        peak_s = envelope.time_s[envelope.height.argmax()]
        lags_s = (
            peak_s - (mark.time_ns - basis.reference_ns) / 1e9 for mark in overlay.markers if mark.strength > 0.05
        )
        return min(lag_s for lag_s in lags_s if lag_s >= 0)

    assert estimate.overlay.markers[0].time_ns - basis.overlay.markers[0].time_ns > 3e9
    assert lag_of_the_peak_s(estimate.overlay) == pytest.approx(lag_of_the_peak_s(basis.overlay), abs=1e-3)
