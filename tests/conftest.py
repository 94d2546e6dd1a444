import pytest
from hypothesis import settings

from command_line import cli  # noqa: F401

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
def server(monkeypatch):
    from fdsn_server import Server

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    running = Server()
    yield running
    running.stop()
