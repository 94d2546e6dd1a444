"""The map, against places that an atlas gives and distances from geographiclib."""

import json

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.gui.scenes.maps.map_scene import MapScene
from phaselens.gui.theme import THEMES
from phaselens.io.readers.geojson import read_layer
from phaselens.io.regions import region_name
from phaselens.plots.maps.contents import MapContents, MapStation, contents_of
from phaselens.plots.maps.extents import EXTENTS, viewport_for
from phaselens.plots.maps.graticule import graticule
from phaselens.plots.maps.polylines import GeoPolylines
from phaselens.plots.maps.projection import Projection, Viewport, unit_vectors
from phaselens_engine.source import Ellipse
from samples import STATIONS, T0, write_local

LEFT, LIGHT = Qt.MouseButton.LeftButton, THEMES["light"]
LAND = {"Sahara": (24, 3), "Siberia": (64, 104), "Amazon": (-6, -58), "Australia": (-25, 134), "Antarctica": (-80, 70)}
SEA = {"Pacific": (8, -138), "Atlantic": (24, -44), "Indian": (-24, 80)}
FAULT = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[19.5, 10.2, 0], [20.2, 9.7, 0]]}}


def ground_at(frame, position):
    """Land or sea, by the commonest colour around that place."""
    image = QImage(int(frame.width), int(frame.height), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        MapScene(MapContents(None, None, [], []), frame, LIGHT).paint_basemap(painter)
    at = complex(frame.vectors_to_pixels(unit_vectors(*position)))
    names = [image.pixelColor(int(at.real) + x, int(at.imag) + y).name() for x in range(-2, 3) for y in range(-2, 3)]
    return "land" if names.count(LIGHT.land) > names.count(LIGHT.sea) else "sea"


def spot(view, position):
    at = complex(view.scene.viewport.vectors_to_pixels(unit_vectors(*position)))
    return QPoint(round(at.real), round(at.imag))


def count(view, ink):
    image, wanted = view.grab().toImage(), QColor(ink)
    colours = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height() - 20))
    return sum(abs(c.hue() - wanted.hue()) < 8 and c.saturation() > 110 for c in colours)


def test_distances_and_azimuths_from_the_centre_are_true():
    for centre, place in np.random.default_rng(0).uniform((-90, -180), (90, 180), (40, 2, 2)):
        point = complex(Projection(tuple(centre)).project(unit_vectors(*place)))
        line = Geodesic(6371, 0).Inverse(*centre, *place)
        assert point == pytest.approx(line["s12"] * np.exp(1j * np.radians(90 - line["azi1"])), abs=1e-6)


# The antipodes are at sea, in China, in Spain, and in Antarctica.
@pytest.mark.parametrize("centre", [(36, 140), (-31.6, -71.7), (-40, 176), (88, 0), (0, -180)])
def test_the_whole_globe_has_land_and_sea_where_they_are(qapp, centre):
    frame = Viewport(Projection(centre), 0j, 1e3, 700, 700).clamped()
    for kind, places in (("land", LAND), ("sea", SEA)):
        for name, position in places.items():
            if Geodesic.WGS84.Inverse(*centre, *position)["a12"] < 165:
                assert ground_at(frame, position) == kind, name


@pytest.mark.parametrize(
    ("centre", "across_km", "position", "kind"),
    [
        ((48.86, 2.35), 1, (48.86, 2.35), "land"),
        ((-31, -74), 1, (-31, -74), "sea"),
        ((-17, 180), 700, (-17.8, 178), "land"),
        ((-17, 180), 700, (-15.5, -178.5), "sea"),
        ((67, -179), 900, (67.5, 178), "land"),
        ((67, -179), 900, (67, -177.5), "land"),
        ((-90, 0), 500, (-89, 100), "land"),
        ((36, -5.5), 60, (35.96, -5.5), "sea"),
        ((36, -5.5), 60, (36.15, -5.6), "land"),
    ],
)
def test_close_views_are_right_also_across_the_date_line(qapp, centre, across_km, position, kind):
    assert ground_at(Viewport(Projection(centre), 0j, across_km / 300, 300, 300), position) == kind


def test_the_graticule_goes_on_across_the_date_line():
    texts = {line.text for line in graticule(Viewport(Projection((-17, 180)), 0j, 2, 400, 300))}
    assert {"178°E", "180°", "178°W", "16°S", "18°S"} <= texts


def test_a_line_across_the_date_line_takes_the_short_way():
    frame = Viewport(Projection((0, 180)), 0j, 2, 400, 300)
    [line] = GeoPolylines.from_lon_lat([np.array([[179.0, 0], [-179, 0]])]).pixels_in(frame).values()
    assert np.abs(np.diff(line)).sum() == pytest.approx(111.2, abs=0.5)


def test_the_ellipse_points_along_its_azimuth():
    vectors = MapContents((10, 20), Ellipse(8, 2, 60, 0, None), [], []).ellipse_vectors
    farthest = max(Projection((10, 20)).project(vectors), key=abs)
    assert (abs(farthest), (90 - np.degrees(np.angle(farthest))) % 180) == pytest.approx((8, 60))


def test_a_click_selects_a_station_and_keys_choose_the_extent(analyst):
    analyst.press("Shift+F7")
    view = analyst.panel("map").view
    QTest.mouseClick(view, LEFT, pos=spot(view, STATIONS["FAR"]))
    assert analyst.view.station == "XX.FAR"
    widths = []
    for _ in range(5):
        widths.append(view.scene.viewport.km_per_pixel * min(view.width(), view.scene.viewport.height))
        analyst.press("Shift+F7")
    assert widths[1] < 10 < widths[0] < 200 < widths[2] < 1000 < 40_000 < widths[4]
    analyst.press("Alt++ " * 16)
    assert view.scene.viewport.km_per_pixel * view.width() == pytest.approx(0.1)
    analyst.press("Alt+-")
    assert view.scene.viewport.km_per_pixel * view.width() == pytest.approx(0.2)


def test_the_mouse_pans_and_zooms_about_itself(analyst):
    view = analyst.panel("map").view
    at, held = spot(view, STATIONS["MID"]), Qt.KeyboardModifier.NoModifier
    before = view.scene.viewport.km_per_pixel
    wheel = QWheelEvent(at, at, QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, held, Qt.ScrollPhase(0), False)
    QApplication.sendEvent(view, wheel)
    assert view.scene.viewport.km_per_pixel < 0.6 * before
    assert (spot(view, STATIONS["MID"]) - at).manhattanLength() <= 2
    QTest.mousePress(view, LEFT, pos=at)
    QTest.mouseMove(view, at + QPoint(40, 30))
    QTest.mouseRelease(view, LEFT, pos=at + QPoint(40, 30))
    assert (spot(view, STATIONS["MID"]) - at - QPoint(40, 30)).manhattanLength() <= 2
    assert analyst.view.station == "XX.NEAR"


def test_stations_show_their_residual_or_their_polarity(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "event", picks="manual"))
    analyst.press("Shift+Right V Shift+Down")
    view = analyst.panel("map").view
    red, _, blue, _ = view.grab().toImage().pixelColor(spot(view, STATIONS["NEAR"])).getRgb()
    assert red > blue + 80
    analyst.press("F11")
    assert analyst.panel("map").view.grab().toImage().pixelColor(spot(view, STATIONS["NEAR"])).name() == LIGHT.waves[0]
    analyst.press("L")
    contents = analyst.panel("map").view.scene.contents
    assert contents.ellipse == analyst.review.own_origin.quality.ellipse
    assert [(number, o.latitude, o.longitude) for number, o in contents.other_origins] == [(1, 10, 20)]


def test_a_trial_depth_recolours_the_stations(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "event", picks="manual"))
    view = analyst.panel("map").view
    before = view.grab().toImage()
    analyst.press("Alt+Down Alt+Down Alt+Down")
    recoloured = analyst.panel("map").view.grab().toImage()
    view.show_map(contents_of(analyst.review), LIGHT, by_polarity=False)
    assert before != recoloured == view.grab().toImage()


def test_a_double_click_opens_an_event_of_the_queue(sit_down, tmp_path):
    folder = write_local(tmp_path / "event")
    (folder / "more.csv").write_text(f"time,latitude,longitude,depth_km\n{T0 + 86400},9.9,19.7,5\n")
    analyst = sit_down(folder)
    view = analyst.panel("map").view
    QTest.mouseDClick(view, LEFT, pos=spot(view, (9.9, 19.7)))
    analyst.wait()
    assert analyst.review.origin.latitude == 9.9


def test_a_layer_is_drawn_remembered_and_taken_off(sit_down, folder, tmp_path, monkeypatch, qtbot):
    (path := tmp_path / "faults.geojson").write_text(json.dumps(FAULT))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    analyst = sit_down(folder)
    assert count(analyst.panel("map").view, LIGHT.waves[2]) == 0
    analyst.command("lay geojson")
    assert count(analyst.panel("map").view, LIGHT.waves[2]) > 80
    again = sit_down(folder)
    qtbot.waitUntil(lambda: bool(again.window.controller.layers))
    path.unlink()
    third = sit_down(folder)
    qtbot.waitUntil(lambda: "Cannot add" in third.alerts)
    again.command("remove the layers")
    assert count(again.panel("map").view, LIGHT.waves[2]) == 0


def test_a_layer_in_the_opened_folder_is_drawn(sit_down, folder):
    (folder / "faults.json").write_text(json.dumps({"type": "FeatureCollection", "features": [FAULT]}))
    assert count(sit_down(folder).panel("map").view, LIGHT.waves[2]) > 80


@pytest.mark.parametrize(
    ("document", "said"),
    [
        ({"type": "Point", "coordinates": [500_000, 4_100_000]}, "longitude and then a latitude"),
        ({"type": "Point", "coordinates": [36, 140]}, "longitude and then a latitude"),
        ({**FAULT, "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}}, "EPSG::32633"),
        ({"type": "Feature", "geometry": None}, "holds no points"),
        ({"type": "Topology"}, "not GeoJSON"),
        ({"type": "LineString", "coordinates": [1, 2]}, "not lists of numbers"),
    ],
)
def test_a_layer_that_cannot_be_drawn_says_why(tmp_path, document, said):
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=said):
        read_layer(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("latitude", "longitude", "name"),
    [
        (38.3, 142.4, "Near East Coast of Honshu, Japan"),
        (-31.57, -71.67, "Near Coast of Central Chile"),
        (36, 239.5, "Central California"),
    ],
)
def test_regions_have_flinn_and_engdahls_names(latitude, longitude, name):
    assert region_name(Origin(0, latitude, longitude, 10)).lower() == name.lower()


@pytest.mark.parametrize(("stations", "is_added"), [(3, False), (200, True)])
def test_the_selected_station_is_named_however_crowded_the_map(qapp, stations, is_added):
    listed = [MapStation(f"XX.S{n}", (0, n * 30 / stations), True, False, None, False, None) for n in range(stations)]
    frame = viewport_for(contents := MapContents(None, None, listed, []), EXTENTS[0], 400, 300)
    scene, image = MapScene(contents, frame, LIGHT), QImage(400, 320, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        scene.paint_symbols(painter, scene.paint_basemap(painter))
    at = scene.station_pixels[1]
    beside = (int(at.real) + 13, int(at.imag) - 7, 20, 14)
    before = image.copy(*beside)
    with QPainter(image) as painter:
        scene.paint_selection(painter, "XX.S1")
    assert (image.copy(*beside) != before) == is_added


def test_the_selected_stations_name_keeps_off_the_epicentre(qapp):
    listed = [MapStation(f"XX.S{n}", (0, n * 0.15), True, False, None, False, None) for n in range(200)]
    frame = viewport_for(contents := MapContents((0, 16.8), None, listed, []), EXTENTS[0], 400, 300)
    scene, image = MapScene(contents, frame, LIGHT), QImage(400, 320, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        scene.paint_symbols(painter, scene.paint_basemap(painter))
    star = scene.station_pixels[112]
    assert 18 < (star - scene.station_pixels[100]).real < 35
    around, before = (round(star.real) - 6, round(star.imag) - 6, 12, 12), image.copy()
    with QPainter(image) as painter:
        scene.paint_selection(painter, "XX.S100")
    assert image.copy(*around) == before.copy(*around)
