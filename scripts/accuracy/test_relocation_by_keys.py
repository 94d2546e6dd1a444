"""From continuous records to a relocated catalogue on the map, in the window and with keys alone."""

import numpy as np

import phaselens
from gui.conftest import sit_down  # noqa: F401
from samples import recording


def test_mesetas_is_detected_calibrated_relocated_and_mapped_with_keys_alone(sit_down, tmp_path):  # noqa: F811
    folder, out = recording("E_continuous_2019_mesetas"), tmp_path / "reviews"
    analyst = sit_down(folder, out=out)
    analyst.press("Ctrl+Shift+D 1 Ctrl+Shift+L Alt+Y Shift+F4 Ctrl+R")
    print(analyst.alerts)
    catalog = phaselens.read(folder, out=out).catalog
    relocated = [event.origin for event in catalog if event.origin.is_relative]
    assert len(relocated) >= 0.8 * len(catalog) > 64
    assert {origin.quality.model for origin in relocated} == {"calibrated-model.toml"}
    assert np.isfinite(catalog.event_table()["family"]).sum() >= 10

    view = analyst.window.catalog
    after = view.map.scene
    analyst.press("R")
    before = view.map.scene
    assert (after.title.split()[2], before.title.split()[2]) == ("after", "before")
    assert after.viewport == before.viewport
    assert np.count_nonzero(np.abs(after.pixels - before.pixels) > 0) >= 0.9 * len(relocated)
    analyst.press("Ctrl+Z")
    assert not any(event.origin.is_relative for event in phaselens.read(folder, out=out).catalog)
