"""The menus are few and short, and whatever names a menu's entry names a real one."""

import ast
import re
from pathlib import Path

import pytest

from phaselens.gui.actions.table import ACTIONS, MENU_PATHS, MENUS
from phaselens.gui.actions.table.entries import Menu

ROOT = Path(__file__).parents[1]


def texts(file):
    if file.suffix == ".md":
        return [" ".join(file.read_text(encoding="utf-8").replace("*", "").split())]
    nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def leads_to_an_entry(menu, text):
    """Tell whether the text after a menu's arrow names an entry. An action's title may be cut to its first words."""
    for entry in filter(None, menu.entries):
        if isinstance(entry, Menu) and text.startswith(f"{entry.title} ▸ "):
            return leads_to_an_entry(entry, text.removeprefix(f"{entry.title} ▸ "))
    return any(text.startswith(" ".join(re.split(r"[ ,:…]+", e.title)[:2]).strip()) for e in filter(None, menu.entries))


def test_every_menu_path_in_a_message_or_a_page_exists():
    files = [*(ROOT / "app").rglob("*.py"), *(ROOT / "docs").rglob("*.md"), ROOT / "README.md"]
    menus = {menu.title: menu for menu in MENUS}
    submenus = {title.split()[-1] for path in MENU_PATHS.values() for title in path[1:]}
    found = [
        (file.name, path[1], text[path.end() : path.end() + 70])
        for file in files
        if "▸" in file.read_text(encoding="utf-8")
        for text in texts(file)
        for path in re.finditer(r"(\w+) ▸ ", text)
        if path[1] not in submenus or "▸" not in text[max(0, path.start() - 30) : path.start()]
    ]
    assert len(found) > 10
    assert [row for row in found if row[1] not in menus or not leads_to_an_entry(menus[row[1]], row[2])] == []


@pytest.mark.parametrize("menu", MENUS, ids=lambda menu: menu.title)
def test_a_menu_can_be_read_at_a_glance(menu):
    assert len(list(filter(None, menu.entries))) <= 15


def test_each_action_and_each_submenu_is_there_once():
    submenus = {path[: n + 1] for path in MENU_PATHS.values() for n in range(len(path))}
    assert len({path[-1] for path in submenus}) == len(submenus)
    assert len(MENU_PATHS) == len(ACTIONS)
