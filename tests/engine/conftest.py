import pytest

from phaselens_engine import load_model


@pytest.fixture(scope="session")
def iasp91():
    return load_model("iasp91")


@pytest.fixture(scope="session")
def uniform_sphere(tmp_path_factory):
    """vp 8 km/s, vs 4.5 km/s."""
    path = tmp_path_factory.mktemp("models") / "uniform.nd"
    path.write_text("0 8 4.5 3 1000 500\n6371 8 4.5 3 1000 500\n")
    return load_model(path)


@pytest.fixture
def model_from(tmp_path):
    def load(text, name="model.nd", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_model(tmp_path / name)

    return load
