"""Figures of an event, from Python and from the command line."""

import pytest

import phaselens


@pytest.fixture
def draw(folder, tmp_path, qapp):
    data = phaselens.read(folder)

    def draw(**choices):
        path = tmp_path / "python.png"
        phaselens.plot(data.catalog[0], data.stations, data.waveforms, path=path, **{"size": (640, 480)} | choices)
        return path.read_bytes()

    return draw


def test_python_and_the_command_draw_the_same_figure(draw, cli, folder, tmp_path):
    flags = "--station MID --component T --filter 1-8 --window 2 20 --align P --phases P,S --theme dark --size 640x480"
    assert cli("plot", folder, "-o", tmp_path / "command.png", *flags.split())[0] == 0
    choices = {"station": "MID", "component": "T", "filter": "1-8", "window_s": (2, 20), "align": "P", "theme": "dark"}
    figure = draw(phases=["P", "S"], **choices)
    assert figure == (tmp_path / "command.png").read_bytes()
    assert figure != draw(phases=["P", "S"], **choices | {"station": "FAR"})


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"view": "globe"}, "choose one of both, station, section, map"),
        ({"rotation": "XYZ"}, "choose one of ZNE, ZRT, LQT"),
        ({"window_s": (5, 1)}, "the end must come after the start"),
        ({"size": (10, 10)}, "from 300 to 12000"),
    ],
)
def test_a_wrong_choice_is_named(draw, choices, message):
    with pytest.raises(phaselens.InputError, match=message):
        draw(**choices)


def test_synthetics_need_a_mechanism(draw):
    with pytest.raises(phaselens.PreconditionError, match="need a mechanism"):
        draw(synthetics=True)
