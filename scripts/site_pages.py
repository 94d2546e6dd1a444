"""A hook for MkDocs, which adds the README, the changelog and the public names to the site."""

import importlib
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
PAGES = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}


def on_files(files, config):
    """Add the two pages that lie outside docs/, with their links made relative to it."""
    for name, page in PAGES.items():
        text = (ROOT / name).read_text(encoding="utf-8")
        text = text.replace("](docs/", "](").replace("](CHANGELOG.md", "](changelog.md")
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, **_):
    """Replace a package's `:::` line with one for each of its public names, functions first."""

    def entries(line):
        names = sorted(importlib.import_module(line[1]).__all__, key=lambda name: (not name.islower(), name))
        return "\n\n".join(f"::: {line[1]}.{name}" for name in names)

    return re.sub(r"^::: (\w+)$", entries, markdown, flags=re.MULTILINE)
