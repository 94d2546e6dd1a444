"""ML from the sensitivity alone, and its station terms, by the keys."""

import pytest

import phaselens
from example_data import write_amplitudes
from phaselens.core.events import Amplitude
from samples import local_inventory, without_stages, write_local


def notes(analyst):
    return {cells[0]: cells[4].strip() for cells in analyst.table("magnitude")}


def test_the_wood_anderson_trace_and_both_keys_work_from_the_sensitivity(sit_down, tmp_path):
    folder = write_local(tmp_path / "data", picks="manual")
    without_stages(local_inventory()).write(str(folder / "stations.xml"), "STATIONXML")
    analyst = sit_down(folder)
    analyst.press("B")
    assert (analyst.view.instrument, analyst.review.traces[0].unit) == ("Wood-Anderson", "m")
    analyst.press("B M")
    assert (analyst.view.instrument, set(notes(analyst).values())) == (None, {"sensitivity only"})
    automatic = next(one for one in analyst.review.items_of_type(Amplitude) if str(one.channel) == "XX.NEAR..HHN")
    analyst.window.controller.perform(lambda review: review.update_view(component=1, cursor_ns=automatic.time_ns))
    analyst.press("Ctrl+M Ctrl+M")
    assert notes(analyst)["NEAR"] == "by hand, sensitivity only"
    [manual] = [one for one in phaselens.read(folder).catalog[0].amplitudes if not one.automatic]
    assert (manual.value, manual.from_sensitivity) == (pytest.approx(automatic.value), True)


def test_one_key_estimates_and_applies_the_station_terms_and_one_undo_takes_them_back(sit_down, tmp_path):
    analyst = sit_down(folder := write_amplitudes(tmp_path / "data"))
    path = folder / "phaselens-review" / "ml-terms.toml"
    analyst.press("M")
    before = analyst.review.event.magnitude
    analyst.press("Alt+M")
    assert "ML corrections for 6 stations" in analyst.remark
    assert notes(analyst)["A"] == "imported, correction -0.30 ± 0.01"
    values = [one.value for event in phaselens.read(folder).catalog for one in event.magnitude.station_magnitudes]
    assert values == pytest.approx([2] * 72, abs=0.07)
    assert not analyst.window.controller.session.queue.out_of_date
    analyst.press("Ctrl+Z")
    assert (analyst.review.event.magnitude, notes(analyst)["A"], path.exists()) == (before, "imported", False)
    assert [event.status for event in phaselens.read(folder).catalog[1:] if not event.magnitude] == ["new"] * 11
    analyst.press("Ctrl+Shift+Z")
    assert (notes(analyst)["A"], analyst.review.out_of_date) == ("imported, correction -0.30 ± 0.01", [])

    analyst.window.close()
    path.write_text(path.read_text().replace('"XX.A" = { term = -', '"XX.A" = { term = '))
    assert "the station corrections have changed" in str(sit_down(folder).review.out_of_date[0])


def test_too_few_events_for_terms_change_nothing(sit_down, tmp_path):
    analyst = sit_down(folder := write_amplitudes(tmp_path / "data", count=3))
    analyst.press("Alt+M")
    assert "Too few data for station corrections: 3 events" in analyst.alerts
    assert not list(folder.rglob("*.toml"))
