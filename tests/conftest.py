import os

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test sees the user's settings, or leaves anything among them."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PHASELENS_HOME", str(folder))
    return folder


@pytest.fixture
def folder(tmp_path):
    """A small local earthquake at three stations, with no picks."""
    from samples import write_local

    return write_local(tmp_path / "data" / "event")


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


@pytest.fixture
def server(monkeypatch):
    from fdsn_server import Server

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    running = Server()
    yield running
    running.stop()
