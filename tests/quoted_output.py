"""The manual's blocks that quote commands with their output, and the comparison of each with a real run."""

import re
import shlex
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
_SLOW_COMMANDS = {"autopick", "calibrate", "correlate", "detect", "fit", "fit-phases", "relocate"}
_OWN_DATA = "mydata"
"""The folder that an example names if it is not on a demo."""
_NUMBER = re.compile(r"((?<!\d)-?\d+(?:,\d{3})*(?:\.\d+)?)")
_LEFT_OUT, _WARNING = "...", "phaselens: "


def quoted_blocks(*, slow):
    """The blocks that begin with a command, as parameters: either those with a slow command, or the others."""
    return [
        pytest.param(block, id=f"{page.stem}-{commands[0]}")
        for page in sorted(DOCS.glob("**/*.md"))
        for block in re.findall(r"```\w+\n(\$ phaselens .*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        for commands in [re.findall(r"^\$ phaselens (\S+)", block, re.MULTILINE)]
        if _OWN_DATA not in block and _SLOW_COMMANDS.isdisjoint(commands) != slow
    ]


def check_block(cli, block):
    """Run a block's commands in turn. Warnings are compared apart, as they go to standard error."""
    for part in re.split(r"^\$ phaselens ", block, flags=re.MULTILINE)[1:]:
        command, *lines = part.splitlines()
        status, printed, errors = cli(*shlex.split(command))
        assert status == 0, errors
        quoted = "\n".join(line for line in lines if not line.startswith(_WARNING))
        warnings = [line for line in lines if line.startswith(_WARNING)]
        assert agrees(quoted, printed), f"phaselens {command} prints:\n{printed}"
        left_out = [_LEFT_OUT] * (_LEFT_OUT in lines)
        assert agrees("\n".join(warnings + left_out), errors), f"phaselens {command} warns:\n{errors}"


def agrees(quoted, printed):
    """Tell whether the words agree, however lines are wrapped. A line of three dots is for any lines left out."""
    words, ends = printed.split(), {0}
    for index, part in enumerate(re.split(rf"^{re.escape(_LEFT_OUT)}$", quoted, flags=re.MULTILINE)):
        wanted = part.split()
        starts = range(min(ends, default=len(words) + 1), len(words) - len(wanted) + 1) if index else ends
        ends = {n + len(wanted) for n in starts if all(map(_is_same_word, wanted, words[n : n + len(wanted)]))}
    return len(words) in ends


def _is_same_word(quoted, printed):
    ours, theirs = _NUMBER.split(quoted), _NUMBER.split(printed)
    return ours[::2] == theirs[::2] and all(map(_is_same_number, ours[1::2], theirs[1::2]))


def _is_same_number(quoted, printed):
    """A whole number must be equal. A last decimal may differ by one, as another machine may round the other way."""
    decimals = len(quoted.partition(".")[2])
    difference = abs(float(quoted.replace(",", "")) - float(printed.replace(",", "")))
    return difference <= (1.01 * 10**-decimals if decimals else 0.5)
