"""The steps of the tutorials, read from their pages, for the tests and the pictures to follow.

In a numbered step, the keys to press are in bold, and the texts that the window then shows are in double quotes.
"""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

TUTORIALS = Path(__file__).parents[1] / "docs" / "tutorials"

_QT_NAMES = {"Enter": "Return"}


@dataclass(frozen=True)
class Step:
    """A numbered step, with all that stands between it and the next."""

    title: str
    text: str

    @property
    def keys(self) -> str:
        """Return the keys to press, under Qt's names and separated by spaces."""
        keys = re.findall(r"\*\*`(\S+)`\*\*", self.text)
        return " ".join(re.sub(r"\w+$", lambda last: _QT_NAMES.get(last[0], last[0]), key) for key in keys)

    @property
    def quotations(self) -> list[str]:
        """Return the texts that are to be seen after the keys."""
        return re.findall(r'"([^"]+)"', self.prose)

    @property
    def prose(self) -> str:
        """Return the text without its blocks of code, on one line."""
        return " ".join(re.sub(r"```.*?```", "", self.text, flags=re.DOTALL).split())

    @property
    def commands(self) -> list[list[str]]:
        """Return the arguments of each `./run` command."""
        return [shlex.split(line, comments=True)[1:] for line in self.block("sh").splitlines()]

    @property
    def picture(self) -> str | None:
        """Return the name of the picture that shows the window after this step."""
        found = re.search(r"\(\.\./images/(.+)\.png\)", self.text)
        return found[1] if found else None

    def block(self, language: str) -> str:
        """Return the step's fenced blocks in this language, joined."""
        return "".join(re.findall(rf"```{language}\n(.*?)```", self.text, re.DOTALL))


def steps(page: str) -> list[Step]:
    """Return the steps of a tutorial, each of which has a heading such as "## 1. Open the demo"."""
    text = (TUTORIALS / f"{page}.md").read_text(encoding="utf-8")
    return [Step(*parts) for parts in re.findall(r"^## \d+\. (.*?)\n(.*?)(?=^## |\Z)", text, re.DOTALL | re.MULTILINE)]
