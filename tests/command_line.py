"""The fixture that runs commands, and a reader of what they print, for the tests and the accuracy runs."""

import os
import re

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"


@pytest.fixture
def cli(capsys, qapp):
    """Runs the command in this process, and returns its status, output and error output."""
    from phaselens.cli.main import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


def printed_values(printed):
    """The values that a command has printed beneath an event's title, by their labels."""
    return dict(re.findall(r"^  (\S.*?)  +(.*)$", printed, re.MULTILINE))
