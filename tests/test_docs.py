import re
import shlex
from pathlib import Path

import pytest

import key_table
from phaselens.store.settings import load_settings
from quoted_output import agrees, check_block, quoted_blocks

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [
    "reference/python.md",
    "reference/engine.md",
    "guide/correlation.md",
    "guide/relocation.md",
    "guide/arrays.md",
    "guide/magnitudes.md",
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_key_table_is_that_of_the_actions():
    assert key_table.PAGE.read_text(encoding="utf-8") == key_table.page()


@pytest.mark.parametrize("line", "".join(blocks("reference/command-line.md", "sh")).splitlines())
def test_the_commands_of_the_manual_run(cli, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, errors = cli(*shlex.split(line)[1:])
    assert status == 0, errors


@pytest.mark.parametrize(
    ("page", "number"),
    [(page, n) for page in PAGES for n in range(len(blocks(page, "python")))],
)
def test_a_python_example_prints_what_the_page_says(capsys, tmp_path, monkeypatch, page, number):
    code = blocks(page, "python")[number]
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    printed = capsys.readouterr().out
    expected = re.findall(r"# prints (.*)", code)
    assert expected
    assert [text for text in expected if text not in printed] == []


def test_the_example_settings_have_no_mistake(tmp_path):
    (tmp_path / "s.toml").write_text(blocks("reference/settings.md", "toml")[0])
    settings = load_settings(tmp_path / "s.toml")
    assert (settings.problems, settings.calibration) == ([], "richter")


def test_the_readme_gives_the_figures_of_the_accuracy_page():
    headlines = (DOCS.parent / "README.md").read_text(encoding="utf-8").split("## Headline figures")[1].split("## ")[0]
    number = r"(?<![\w.])\d+(?:\.\d+)?%?"
    measured = re.findall(number, (DOCS / "reference/accuracy-and-speed.md").read_text(encoding="utf-8"))
    assert len(figures := set(re.findall(number, headlines))) > 10
    assert figures - set(measured) == set()


@pytest.mark.parametrize("block", quoted_blocks(slow=False))
def test_a_command_prints_what_the_page_quotes(cli, block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_block(cli, block)


def test_quoted_output_may_differ_only_in_rounding_wrapping_and_marked_omissions():
    printed = "ML 1.404 from 8 stations\nA 1.3\nB 1.5\n"
    assert all(agrees(text, printed) for text in ("ML 1.40 from\n8 stations\n...", "...\nA 1.3\n...", printed))
    wrong = (
        "ML 1.35 from 8 stations\n...",
        "ML 1.40 from 9 stations\n...",
        "Mw 1.40\n...",
        "...\nA 1.3",
        "",
        "A 1.3\n...",
    )
    assert not any(agrees(text, printed) for text in (*wrong, f"{printed}C 1.1"))
