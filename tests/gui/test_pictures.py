"""Saving the views and the panels as pictures."""

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog

from phaselens.gui.panels.index import PANELS
from samples import write_local


@pytest.fixture
def picked(sit_down, tmp_path):
    return sit_down(write_local(tmp_path / "data", picks="manual"))


@pytest.fixture
def save(picked, tmp_path, monkeypatch):
    """Save the choice of this title by keys, and return the path that was chosen."""

    def save_as(title, name, file_type=""):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), file_type))
        picked.press("Ctrl+Shift+P")
        choices = picked.window.prompt.list
        titles = [choices.topLevelItem(row).text(1) for row in range(choices.topLevelItemCount())]
        picked.press(str(titles.index(title) + 1))
        return tmp_path / name

    return save_as


def test_the_views_are_saved_in_each_format(save):
    drawing = save("Record section", "section.svg").read_text()
    assert all(code in drawing for code in ("NEAR", "MID", "FAR"))
    assert QImage(str(save("Station view", "station.png"))).width() >= 1800
    path = save("Station view", "XX.NEAR", "PDF (*.pdf)")
    assert path.with_name("XX.NEAR.pdf").read_bytes().startswith(b"%PDF")


def test_every_panel_is_saved_under_its_title_and_stays_as_it_was(picked, save):
    drawings = {}
    for key, entry in PANELS.items():
        size = picked.panel(key).size()
        drawings[key] = save(entry.title, f"{key}.svg").read_text()
        assert (entry.title in drawings[key], "Close (Esc)" in drawings[key]) == (True, False)
        assert picked.window.docks.panel(key).size() == size
    assert "Reading" not in drawings["day"]
    assert [key for key in ("picks", "map") if "NEAR" not in drawings[key]] == []
    assert [key for key in ("picks", "map", "residuals") if "<image" in drawings[key]] == []


def test_an_input_file_is_never_replaced(sit_down, tmp_path, monkeypatch):
    folder = write_local(tmp_path / "data")
    before = (folder / "event.xml").rename(path := folder / "event.svg").read_bytes()
    analyst = sit_down(folder)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    analyst.press("Ctrl+Shift+P Return")
    assert "input files" in analyst.remark + analyst.alerts + analyst.window.prompt.error.text()
    assert path.read_bytes() == before
