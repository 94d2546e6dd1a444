"""Caches that several threads share."""

import threading
from concurrent.futures import ThreadPoolExecutor

from phaselens.core.memo import Memo
from phaselens_engine.caching import cached_property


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


def test_a_branch_hands_over_what_it_computed_and_nothing_that_it_inherited():
    memo = Memo()
    memo("rows", "old", object)
    branch = Memo(memo)
    result, newer = branch("curves", "wanted", object), memo("rows", "new", object)
    branch.merge_into(memo)
    assert memo("rows", "new", object) is newer
    assert memo("curves", "wanted", object) is result
