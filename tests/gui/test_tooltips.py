"""The marks of the views say what they are when the mouse rests on them, and major-arc phases are labelled so."""

import json
import re

import pytest
from PySide6.QtCore import QPointF

from phaselens.core.times import format_time_of_day
from phaselens.gui.scenes.section_view import SectionView
from phaselens.gui.scenes.station_header import _warnings_that_fit
from phaselens.gui.scenes.station_view import StationView


def painted(analyst, view_type):
    view = analyst.window.findChild(view_type)
    view.grab()
    analyst.wait()
    return view, view.scene(analyst.review)


def test_the_station_view_explains_its_header_its_predictions_and_its_picks(analyst, hover):
    analyst.press("Tab Shift+Right Shift+Right P Shift+Up")
    [pick] = analyst.review.picks
    view, scene = painted(analyst, StationView)
    header = [hover(view, box.center()) for box, _ in scene.header_tooltips]
    assert any(text.startswith("The distance from the epicentre: 21.9 km") for text in header)
    assert "Shading is the predicted amplitude" in header[-1]
    assert "Peak: the largest amplitude in view" in hover(view, QPointF(80, scene.baselines[0]))

    x = scene.x_of(pick.time_ns)
    for point in (QPointF(x, scene.baselines[0]), QPointF(x + 8, scene.plot.top() - 10)):
        text = hover(view, point)
        assert f"pick at {format_time_of_day(pick.time_ns, 3)} UTC" in text
        assert "Residual: +" in text
        assert "First motion: up" in text
    assert "selected phase" in hover(view, QPointF(x, scene.plot.bottom() + 10))

    box, marker = next(pair for pair in scene.marker_labels if pair[1].phase.startswith("S"))
    seconds = re.match(rf"Predicted {marker.phase} \(dashed line\): ([\d.]+) ± ", hover(view, box.center()))[1]
    assert float(seconds) == pytest.approx(scene.scale.seconds(scene.x_of(marker.time_ns)), abs=0.01)
    band = next(band for band in scene.bands if band.marker == marker)
    foot = QPointF(band.left + 1, scene.component_box(band.component).bottom() - 2)
    assert f"Band: {marker.phase} is expected within ± " in hover(view, foot)
    in_coda = QPointF(scene.x_of(marker.time_ns) + 12, scene.baselines[band.component])
    assert "the predicted envelope" in hover(view, in_coda)
    assert "ff scale" not in hover(view, in_coda) + hover(view, QPointF(80, in_coda.y()))

    analyst.review.update_view(gain=200.0)
    view, scene = painted(analyst, StationView)
    assert "off scale: the dotted edge" in hover(view, in_coda)
    assert "Off scale" in hover(view, QPointF(80, in_coda.y()))


def test_the_section_the_map_and_the_charts_name_what_is_under_the_mouse(analyst, hover):
    analyst.press("P")
    view, scene = painted(analyst, SectionView)
    assert re.search(r"NEAR\nDistance: 21.9 km\nAzimuth: 90°", hover(view, QPointF(40, scene.y[0])))
    [pick] = analyst.review.picks
    at_pick = QPointF(scene.scale.x((pick.time_ns - scene.zeros_ns[0]) / 1e9), scene.y[0])
    assert re.search(r"pick at .*Predicted P\w* at \S*NEAR: [\d.]+ s", hover(view, at_pick), re.DOTALL)

    map_view = analyst.panel("map").view
    [star], stations = map_view.scene.origin_pixels, map_view.scene.station_pixels
    assert f"Preferred origin: latitude {analyst.review.origin.latitude:.3f}°" in hover(map_view, point_of(star))
    assert any("NEAR\nResidual of its first pick: +0.00 s" in hover(map_view, point_of(at)) for at in stations)

    charts = analyst.charts("path")
    charts.grab()
    source = point_of(complex(charts.pixels_of(0, 0, analyst.review.origin.depth_km)))
    assert (
        hover(charts.viewport(), source) == f"source\nDistance (km): 0\nDepth (km): {analyst.review.origin.depth_km:g}"
    )


@pytest.mark.parametrize("key", ["timeline", "amplitudes", "signal"])
def test_every_point_of_a_panel_can_be_asked_about(analyst, hover, key):
    panel = analyst.panel(key)
    widget = panel.timeline if key == "timeline" else panel.view.viewport()
    widget.grab()
    grid = [QPointF(x, y) for x in range(5, widget.width(), 37) for y in range(5, widget.height(), 23)]
    assert len({hover(widget, point) for point in grid}) > 3


def test_the_header_counts_the_warnings_that_do_not_fit_and_cuts_none(qapp):
    warnings = ["no coordinates, so no predictions", "clipped", "a gap in the records"]
    texts = [_warnings_that_fit(warnings, width) for width in (900, 280, 240, 160)]
    assert texts == [
        "; ".join(warnings),
        "no coordinates; clipped; a gap in the records",
        "no coordinates, and 2 other warnings",
        "3 warnings: point here",
    ]


def point_of(pixel):
    return QPointF(pixel.real, pixel.imag)


def test_a_phase_along_the_major_arc_is_labelled_so_and_its_pick_is_not(sit_down, teleseism):
    analyst = sit_down(teleseism)
    analyst.review.update_view(phase_set="own", own_phases=("P", "PKKP"))
    labels = [cells[0] for cells in analyst.table("phases")]
    assert labels[0] == "P"
    assert re.fullmatch(r"PKKP\w* \(major arc\)", labels[1])
    analyst.click_row("phases", 1)
    assert analyst.view.armed == labels[1].removesuffix(" (major arc)")


def test_the_table_of_times_labels_the_major_arc_and_its_json_does_not(cli):
    command = ("times", "--depth", "100", "--distance", "150", "--phases", "PP,PKKP")
    lines = cli(*command)[1].splitlines()
    assert ["(major arc)" in line for line in lines[1:]] == [False, True]
    assert [row["phase"] for row in json.loads(cli(*command, "--format", "json")[1])] == ["PP", "PKKPdf"]
