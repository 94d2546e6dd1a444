"""The packages stay small, say what they are for, and give each class a name of its own."""

import ast
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = sorted(file for top in ("app", "engine") for file in (ROOT / top).rglob("*.py"))
PACKAGES = [file.parent.relative_to(ROOT).as_posix() for file in MODULES if file.stem == "__init__"]


def parsed(file):
    return ast.parse(file.read_text(encoding="utf-8"))


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_can_be_read_at_a_glance(package):
    modules = list((ROOT / package).glob("*.py"))
    assert [file.name for file in modules if not ast.get_docstring(parsed(file))] == []
    assert package == "app/phaselens/cli" or len(modules) <= 17  # The commands have a module each.


def test_no_two_classes_have_one_name():
    names = Counter(node.name for file in MODULES for node in parsed(file).body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
