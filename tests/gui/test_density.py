"""An origin's probability density and its asymmetric depth interval: on the map, in the chart, in words and files."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from PySide6.QtGui import QImage, QPainter

import phaselens
from phaselens.core.events import Event, Origin, OriginQuality
from phaselens.gui.scenes.maps.map_scene import MapScene
from phaselens.gui.theme import THEMES
from phaselens.operations.location.summary import depth_text
from phaselens.plots.chart import ChartBand
from phaselens.plots.maps.contents import MapContents
from phaselens.plots.maps.density import density_grid
from phaselens.plots.maps.projection import Projection, Viewport
from phaselens_engine.source import Ellipse, LocationDensity
from samples import write_local

# The density falls linearly from 2 to 12 km, so 5% of it lies above 2.25 km and 5% below 9.76 km.
DENSITY = LocationDensity(((2.0, 1.0, 0.0, 0.0), (12.0, 0.0, 0.0, 0.0)), (2.5, 1.5, 2.5))
QUALITY = OriginQuality("iasp91", 0.1, 90.0, 5, Ellipse(4.3, 2.1, 45, 0.2, 5.0, 0.75, 6.76), density=DENSITY)
SOLVED = Origin(10**18, 45.0, 10.0, 3.0, "smi:local/origin", created_ns=10**18, quality=QUALITY)
REMARK = "The depth is fixed at 3 km, as the picks do not resolve it."
HELD = replace(SOLVED, quality=replace(QUALITY, ellipse=replace(QUALITY.ellipse, depth_km=None), remarks=(REMARK,)))


@pytest.mark.parametrize("km_per_pixel", [0.02, 0.1])
def test_the_shading_follows_the_density_at_any_zoom(qapp, km_per_pixel):
    moved = replace(DENSITY, slices=((3.0, 1.0, 0.5, -0.3),))
    grid = density_grid(replace(SOLVED, quality=replace(QUALITY, density=moved)))
    viewport = Viewport(Projection((45, 10)), 0j, km_per_pixel, 300, 300)
    scene = MapScene(MapContents((45, 10), None, [], [], density=grid), viewport, THEMES["light"])
    (image := QImage(300, 300, QImage.Format.Format_ARGB32)).fill(0)
    with QPainter(image) as painter:
        scene.shading.paint(painter)

    def opacity(east_km, north_km):
        return image.pixelColor(
            round(150 + (east_km - 0.3) / km_per_pixel), round(150 - (north_km + 0.5) / km_per_pixel)
        ).alpha()

    # The standard deviation is 2 km to the north-east, and 1 km to the north-west.
    assert opacity(0, 0) > opacity(1.4, 1.4) > opacity(-1.4, 1.4) > 0
    assert [opacity(-1.4, -1.4), opacity(-0.7, 0.7), opacity(0.7, -0.7)] == pytest.approx(
        [opacity(1.4, 1.4)] * 3, rel=0.1
    )
    assert (scene.shading.covers(150 + 150j), scene.shading.covers(-900j)) == (True, False)


def test_locating_shows_the_density_and_a_fixed_depth_has_no_chart(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "picked", picks="manual"))
    analyst.press("L")
    analyst.panel("residuals")
    analyst.wait()
    chart, origin = analyst.panel("residuals").charts[-1], analyst.review.event.origin
    [band] = [element for element in chart.elements if isinstance(element, ChartBand)]
    assert (chart.y_label, (band.y[0], band.y[-1])) == ("Depth (km)", origin.depth_interval_km)
    assert np.trapezoid(band.right, band.y) == pytest.approx(0.9, abs=0.02)
    assert analyst.summary["Depth"].error == "{:.1f} to {:.1f} km".format(*origin.depth_interval_km)
    analyst.press("Shift+F7 Shift+F7")
    assert analyst.panel("map").view.scene.shading
    analyst.press("Shift+L")
    analyst.type("20")
    analyst.panel("residuals")
    analyst.wait()
    assert "Depth (km)" not in [chart.y_label for chart in analyst.panel("residuals").charts]


def test_plot_draws_the_maps_of_an_event_with_no_records(qapp, tmp_path):
    event = Event("smi:local/event").edited(put=[SOLVED])
    phaselens.plot(event, phaselens.Stations(), phaselens.Waveforms(), path=tmp_path / "map.svg", view="map")
    assert all(text in (tmp_path / "map.svg").read_text() for text in ("probability density", "<image", "90%"))


def test_the_interval_is_given_once_in_words_and_in_the_table():
    assert depth_text(SOLVED) == "3.0 km deep (90%: 2.2 to 9.8 km)"
    assert depth_text(HELD) == "3.0 km deep (held; 90%: 2.2 to 9.8 km)"
    table = phaselens.Catalog([Event("smi:local/event").edited(put=[HELD])]).event_table()
    assert (*table["min_depth_km"], *table["max_depth_km"]) == pytest.approx((2.25, 9.76))


def test_a_held_depth_keeps_its_errors_in_quakeml_and_is_still_held(tmp_path):
    event = Event("smi:local/event").edited(put=[HELD])
    path = tmp_path / "held.xml"
    assert phaselens.write(event, path) == ()
    errors = obspy.read_events(str(path))[0].origins[0].depth_errors
    assert (errors.lower_uncertainty, errors.upper_uncertainty, errors.confidence_level) == (750, 6760, 90)
    assert errors.uncertainty == pytest.approx(1000 * (12 - 10 * 0.1**0.5 - 3), abs=30)
    again = phaselens.read(path).catalog[0].origin
    assert (again.quality.ellipse.depth_km, again.depth_interval_km) == (None, pytest.approx((2.25, 9.76)))
    assert "asymmetric depth interval" in " ".join(phaselens.write(event, tmp_path / "held.nordic"))
