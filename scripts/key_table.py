"""The tables of docs/reference/keys.md, from the table of actions. Run this file to bring the page up to date."""

import tomllib
from itertools import groupby
from pathlib import Path

from phaselens.gui.actions.table import MENUS
from phaselens.store.settings import default_settings_text

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "keys.md"
HEADER = "| Action | Keys | Name in the settings |\n|---|---|---|\n"


def page():
    """Return the page's text with a table written anew for each menu and submenu."""
    keys = tomllib.loads(default_settings_text())["keys"]
    shown = {name: " ".join(f"`{key}`" for key in bound) for name, bound in keys.items()}
    parts = [PAGE.read_text(encoding="utf-8").partition(f"\n## {MENUS[0].title}\n")[0]]
    for menu in MENUS:
        own_first = sorted(menu.walk(), key=lambda entry: len(entry[0]) > 1)
        for submenu, entries in groupby(own_first, key=lambda entry: entry[0][1:2]):
            heading = f"### {submenu[0]}" if submenu else f"## {menu.title}"
            rows = "".join(f"| {a.title} | {shown.get(a.id, '')} | `{a.id}` |\n" for _, a in entries)
            parts.append(f"{heading}\n\n{HEADER}{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
