"""The fixture that runs commands, for the tests and the accuracy runs."""

import os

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
