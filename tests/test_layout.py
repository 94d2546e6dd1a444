"""The rooms stay small, and say what they are for."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ROOMS = sorted(
    file.parent.relative_to(ROOT).as_posix() for top in ("app", "engine") for file in (ROOT / top).rglob("__init__.py")
)
LISTS = ("app/phaselens/cli", "app/phaselens/io/readers")


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_can_be_read_at_a_glance(room):
    assert ast.get_docstring(ast.parse((ROOT / room / "__init__.py").read_text(encoding="utf-8")))
    assert room in LISTS or len([file for file in (ROOT / room).glob("*.py") if file.stem != "__init__"]) <= 16
