"""What keeps other threads from holding up the window's."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor, wait

from hypothesis import given
from hypothesis import strategies as st

from phaselens.records import progress
from phaselens.records.memo import Memo
from phaselens.storage.codec import as_json
from phaselens_engine.caching import cached_property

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
    assert as_json(value) == json.dumps(value)
