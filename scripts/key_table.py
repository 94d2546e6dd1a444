"""The table of docs/reference/keys.md, from the table of actions. Run this file to bring the page up to date."""

import tomllib
from pathlib import Path

from phaselens.gui.actions.table import ACTIONS
from phaselens.store.settings import default_settings_text

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "keys.md"
HEADING = "## Every action\n\n"


def page():
    """Return the page's text with its table written anew."""
    keys = tomllib.loads(default_settings_text())["keys"]
    shown = {name: " ".join(f"`{key}`" for key in bound) for name, bound in keys.items()}
    rows = [f"| {a.menu.partition('/')[0]} | {a.title} | {shown.get(a.id, '')} | `{a.id}` |\n" for a in ACTIONS]
    before = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    return before + HEADING + "| Menu | Action | Keys | Name in the settings |\n|---|---|---|---|\n" + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
