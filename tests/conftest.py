import shutil
from functools import cache, partial

import pytest
from hypothesis import settings

from command_line import cli  # noqa: F401
from phaselens.io.demo.files import WRITERS
from phaselens.jobs import no_progress

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test sees the user's settings, or leaves anything among them."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PHASELENS_HOME", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def _shared_demos(tmp_path_factory):
    """Each demo is generated once in a run, and a test that opens it gets a copy."""

    @cache
    def generated(write):
        folder = tmp_path_factory.mktemp("demo")
        return folder, write(folder, no_progress)

    def copy(write, folder, progress):
        original, true_values = generated(write)
        shutil.copytree(original, folder, dirs_exist_ok=True)
        return true_values

    with pytest.MonkeyPatch.context() as patch:
        for name, write in list(WRITERS.items()):
            patch.setitem(WRITERS, name, partial(copy, write))
        yield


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
