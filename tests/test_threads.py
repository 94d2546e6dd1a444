"""What keeps other threads from holding up the window's."""

import gc
import json
import os
import subprocess
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor, wait

import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from phaselens.core import progress
from phaselens.core.events.origins import Arrival, Origin, OriginQuality
from phaselens.core.freeing import free_in_pieces, start_freeing
from phaselens.core.memo import Memo
from phaselens.gui.common.collector import Collector
from phaselens.gui.common.sequel import Sequel
from phaselens.io import xml
from phaselens.io.quakeml.documents import editable
from phaselens.io.quakeml.through_obspy import catalogue_bytes, catalogue_from
from phaselens.store.codec import Codec
from phaselens_engine.caching import cached_property
from phaselens_engine.source import Ellipse
from samples import open_review

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=12,
)


def test_other_threads_pause_while_the_window_works_but_not_while_it_waits(monkeypatch):
    monkeypatch.setattr(progress, "_LONGEST_TURN_S", 60)
    with ThreadPoolExecutor(1) as other, progress.windows_turn():
        progress.give_way()
        paused = other.submit(progress.give_way)
        assert not wait([paused], 0.05).done
        with progress.windows_turn(is_waiting=True):
            paused.result(20)


def test_other_threads_stay_paused_until_the_event_loop_has_had_its_turns(qtbot, monkeypatch):
    monkeypatch.setattr(progress, "_LONGEST_TURN_S", 60)
    (sequel := Sequel(None)).begin()
    with ThreadPoolExecutor(1) as other:
        paused = other.submit(progress.give_way)
        was_paused = not wait([paused], 0.05).done
        with progress.windows_turn(is_waiting=True):
            other.submit(progress.give_way).result(20)
        paused = other.submit(progress.give_way)
        qtbot.waitUntil(paused.done)
    sequel.end()
    assert was_paused


def test_a_window_that_is_stuck_in_a_dialog_pauses_nobody_for_long():
    with ThreadPoolExecutor(1) as other, progress.windows_turn():
        assert other.submit(progress.give_way).result(20) is None


def test_a_cached_property_does_not_wait_for_that_of_another_object():
    class Slow:
        def __init__(self, gate):
            self.gate = gate

        @cached_property
        def value(self):
            began.set()
            return [self.gate.wait(20)]

    began, shut, ajar = threading.Event(), threading.Event(), threading.Event()
    ajar.set()
    slow = Slow(shut)
    with ThreadPoolExecutor(1) as other:
        theirs = other.submit(lambda: slow.value)
        began.wait(20)
        assert Slow(ajar).value == [True]
        assert not theirs.done()
        shut.set()
    assert theirs.result() is slow.value


def test_a_branch_that_was_overtaken_still_spares_the_work():
    memo = Memo()
    branch = Memo(memo)
    result = branch("curves", "wanted", object)
    newer = memo("curves", "other", object)
    branch.hand_back(memo)
    assert memo("curves", "other", object) is newer
    assert memo("curves", "wanted", object) is result


@given(JSON)
def test_json_in_pieces_is_the_same_text(value):
    assert Codec({}).as_json(value) == json.dumps(value)


def solution_with(count, residual_s):
    uses = tuple(Arrival(f'<"é{n}">', "P", residual_s, 1.0, 2.0, 3.0, None) for n in range(count))
    return Origin(
        "id",
        Origin(0, 1.0, 2.0, 3.0),
        quality=OriginQuality("prem", 1.0, 2.0, 3, Ellipse(2, 1, 0, 1, None), None, uses),
    )


@pytest.mark.parametrize("count", [0, 3, 300])
def test_the_kept_text_of_arrivals_is_never_that_of_others(count):
    codec = Codec({})
    for residual_s in range(20):
        solution = solution_with(count, residual_s)
        assert codec.as_json([solution]) == codec.as_json([solution]) == json.dumps(codec.encode([solution]))


def test_a_large_event_is_freed_on_another_thread_and_its_copy_stays_whole():
    picks = [obspy.core.event.Pick(time=obspy.UTCDateTime(n)) for n in range(1200)]
    arrivals = [obspy.core.event.Arrival(pick_id=pick.resource_id, phase="P") for pick in picks]
    made = obspy.core.event.Event(picks=picks, origins=[obspy.core.event.Origin(arrivals=arrivals)])
    event = catalogue_from(catalogue_bytes(obspy.Catalog([made]))).events.pop()
    copy, freed_by = editable(event), []
    for part in (event.picks[0], event.origins[0].arrivals[0]):
        weakref.finalize(part, lambda: freed_by.append(threading.current_thread()))
    del event, part
    time.sleep(0.05)
    assert (len(copy.picks), len(copy.origins[0].arrivals), freed_by) == (1200, 1200, [])
    del copy
    deadline = time.monotonic() + 20
    while len(freed_by) < 2 and time.monotonic() < deadline:
        time.sleep(0.01)
    assert len(freed_by) == 2
    assert threading.main_thread() not in freed_by


def test_a_thing_is_freed_in_pieces_once_it_is_let_go_and_what_others_hold_stays_whole():
    class Part:
        def __init__(self, *parts):
            self.parts = list(parts)

    shared, freed, done = Part(Part()), [], threading.Event()
    whole = Part(Part(Part()), shared)
    weakref.finalize(whole, lambda: freed.append(threading.current_thread()))
    weakref.finalize(whole.parts[0].parts[0], done.set)
    free_in_pieces(whole)
    assert len(whole.parts) == 2
    del whole
    assert done.wait(20)
    assert len(shared.parts) == 1
    assert freed not in ([], [threading.main_thread()])


def test_whoever_drops_a_store_leaves_its_contents_to_another_thread(folder):
    start_freeing()
    review, freed_by, done = open_review(folder), [], threading.Event()
    store = review.store.reopened()
    weakref.finalize(store._resolved.heads.setdefault("any", threading.Event()), note_thread, freed_by, done)
    del store
    assert done.wait(20)
    assert freed_by != [threading.main_thread()]


def note_thread(threads, done):
    threads.append(threading.current_thread())
    done.set()


def test_new_objects_are_collected_while_many_are_being_freed(qtbot):
    class Knot:
        def __init__(self):
            self.itself = self

    collector, done = Collector(None, lambda: False), threading.Event()
    many = [[[] for _ in range(10_000)]]
    gc.disable()
    try:
        weakref.finalize(Knot(), done.set)
        free_in_pieces(many.pop())
        assert done.wait(20)
    finally:
        gc.enable()
        collector.stop()


@pytest.mark.parametrize("count", [1, 5000])
def test_xml_in_pieces_is_the_same_text(count):
    root = etree.fromstring("<a xmlns='urn:a'><b>" + "<c d='&lt;é'>地震 &amp;</c>" * count + "</b> tail</a>")
    assert xml.as_bytes(root[0]) == etree.tostring(root[0], encoding="utf-8", xml_declaration=True)
    assert max(map(len, xml.pieces_of(root))) < 50_000


COUNTING_THREADS = """
import json, os, sys
import numpy
from threadpoolctl import threadpool_info, threadpool_limits
from phaselens.review.queue.session import Options
from phaselens.views.common.application import application
from phaselens.views.window.main_window import MainWindow

def state():
    counts = {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}
    return [sorted(counts), os.environ.get("OPENBLAS_NUM_THREADS")]

threadpool_limits(2, "blas")
application(offscreen=True)
window = MainWindow(Options())
import scipy.linalg
while_open = state()
window.close()
print(json.dumps([while_open, state()]))
"""


@pytest.mark.skipif(sys.platform == "darwin" or os.cpu_count() == 1, reason="needs OpenBLAS and two cores")
@pytest.mark.parametrize(("chosen", "while_open"), [(None, [[1], "1"]), ("2", [[2], "2"])])
def test_linear_algebra_has_one_thread_while_the_window_is_open_unless_the_user_chose(monkeypatch, chosen, while_open):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    if chosen:
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", chosen)
    done = subprocess.run([sys.executable, "-c", COUNTING_THREADS], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == [while_open, [[2], chosen]]
