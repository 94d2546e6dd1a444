"""The examples in the docstrings of the engine and of the tables give what they say."""

import doctest
import inspect

import pytest

import phaselens_engine
from phaselens.core import notes
from phaselens.operations import tables

PUBLIC = [getattr(phaselens_engine, name) for name in phaselens_engine.__all__]


@pytest.mark.parametrize(
    "module", [*dict.fromkeys(map(inspect.getmodule, PUBLIC)), tables, notes], ids=lambda m: m.__name__
)
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
