"""The Spectra panel, by keys and by mouse."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import phaselens
from brune_pulses import Quake, Site, write_quakes
from phaselens.plots.chart import ChartLine


@pytest.fixture
def folder(tmp_path):
    sites = [Site("A", 12), Site("B", 30), Site("C", 70), Site("D", 90, noise_m_s=1e-3)]
    return write_quakes(tmp_path / "data", [Quake(3.5)], sites, picks="PS")


def mw_stations(event):
    [mw] = [magnitude for magnitude in event.magnitudes if magnitude.type == "Mw"]
    return "".join(station.channel.station for station in mw.station_magnitudes)


def test_the_panel_shows_the_fits_and_a_station_is_excluded_by_key_and_by_mouse(analyst, folder):
    analyst.press("Shift+F3")
    assert analyst.window.docks.is_in_front("spectra")
    assert analyst.panel("spectra").caption.text() == "M measures the amplitudes."
    analyst.press("M Down")
    panel = analyst.panel("spectra")
    assert (analyst.review.event.magnitude.type, analyst.values("magnitude")["Another type, 3 stations"].text) == (
        "ML",
        "Mw 3.50",
    )
    assert [(row[0], row[2][:3], row[-1].strip()) for row in analyst.table("spectra")][2:] == [
        ("C", "3.5", ""),
        ("D", "", "noisy"),
    ]
    assert (panel.chart.title, analyst.table("spectra")[1][2][:3]) == ("B", "3.5")
    assert [line.label for line in panel.chart.elements if isinstance(line, ChartLine)][:3] == ["S", "noise", "fit"]
    assert [int(mark.x[0]) for mark in panel.chart.elements if getattr(mark, "label", "") == "corner"] == [4]

    analyst.press("Alt+W M")
    assert (mw_stations(analyst.review.event), analyst.table("spectra")[1][-1]) == ("AC", "rejected")
    assert analyst.panel("spectra").toggle.text() == "Include (Alt+W)"
    QTest.mouseClick(panel.toggle, Qt.MouseButton.LeftButton)
    analyst.wait()
    assert mw_stations(analyst.review.event) == "ABC"

    row = panel.table.visualRect(panel.table.row_model.index(0, 0)).center()
    for click in (QTest.mouseClick, QTest.mouseDClick):
        click(panel.table.viewport(), Qt.MouseButton.LeftButton, pos=row)
    analyst.wait()
    assert (analyst.view.station, mw_stations(analyst.review.event)) == ("XX.A", "BC")
    assert phaselens.read(folder).catalog[0].amplitudes == analyst.review.event.amplitudes
    analyst.press("Ctrl+Z")
    assert mw_stations(analyst.review.event) == "ABC"

    analyst.click_row("spectra", 3)
    analyst.press("Alt+W")
    assert "This station gives no Mw: noisy." in analyst.remark + analyst.alerts
    assert not analyst.panel("spectra").toggle.isEnabled()


def test_one_stations_error_is_that_of_the_moment(sit_down, tmp_path):
    analyst = sit_down(write_quakes(tmp_path / "one", [Quake(3.5)], [Site("A", 12)], picks="PS"))
    analyst.press("Shift+F3 M")
    error = float(analyst.table("spectra")[0][2].partition("±")[2])
    assert analyst.values("spectra")["Seismic moment"].error == f"×/÷ {10 ** (1.5 * error):.1f}"
