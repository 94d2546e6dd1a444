"""Accuracy runs that are too long for the test suite. `./run test -s scripts/accuracy` checks and prints them."""

import pytest

from command_line import cli  # noqa: F401


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep the user's settings out of the runs."""
    monkeypatch.setenv("PHASELENS_HOME", str(tmp_path / "home"))
