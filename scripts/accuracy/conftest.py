"""Accuracy runs that are too long for the test suite. `./run test -s scripts/accuracy` checks and prints them."""

import pytest


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep the user's settings out of the runs."""
    monkeypatch.setenv("PHASELENS_HOME", str(tmp_path / "home"))
