"""The figures of a catalogue, wherever its events are and whatever they lack."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from PySide6.QtGui import QImage, QPainter

from phaselens import Catalog, Event, InputError
from phaselens.gui.printed.catalog_figure import write_catalog_figure
from phaselens.gui.scenes.catalog.event_charts import DepthSection
from phaselens.gui.scenes.catalog.seismicity_map import MapBackdrop, SeismicityMap
from phaselens.gui.theme import THEMES
from phaselens.plots.catalog.cross_section import default_section, parse_section
from phaselens.plots.catalog.seismicity import Seismicity
from phaselens.plots.catalog.ticks import time_ticks
from phaselens.plots.maps.projection import unit_vectors

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def table(count, latitude=0.0, longitude=0.0, spread_deg=0.1, **columns):
    """Return an event table of events that are spread evenly about a place."""
    rng, blank = np.random.default_rng(1), Catalog([Event("smi:local/event")]).event_table()
    offsets = spread_deg * rng.uniform(-1, 1, (2, count))
    usual = {
        "time": np.datetime64("2020-01-01", "ns") + np.arange(count) * np.timedelta64(1, "h"),
        "latitude": latitude + offsets[0] / 2,
        "longitude": (longitude + offsets[1] + 180) % 360 - 180,
        "depth_km": rng.uniform(2, 12, count),
        "magnitude": rng.exponential(0.43, count),
    }
    return {name: np.resize(values, count) for name, values in (blank | usual | columns).items()}


def map_of(columns, **options):
    return SeismicityMap(Seismicity(columns), THEMES["light"], (500, 450), MapBackdrop(), None, **options)


@pytest.mark.parametrize(
    "place", [(-20, 180, 2), (46, 8, 0.0007), (89, 0, 1), (0, 0, 178)], ids=["antimeridian", "100 m", "pole", "globe"]
)
def test_the_map_is_filled_by_all_the_events(place):
    scene = map_of(table(400, *place))
    assert scene.shown_count == 400
    assert max(np.ptp(scene.pixels.real), np.ptp(scene.pixels.imag)) > 250


def test_a_far_event_is_counted_and_does_not_shrink_the_rest():
    columns = table(100)
    columns["latitude"][:2] = 40, np.nan
    assert map_of(columns).title == "98 events; 1 outside the map; 1 with no origin"
    assert map_of(columns, shows_all=True).shown_count == 99


def test_distances_along_a_section_across_the_antimeridian_are_those_on_the_sphere():
    sphere = Geodesic(6371, 0)
    path = sphere.InverseLine(-15, 175, -25, -172)
    at = path.Position(500)
    beside = [sphere.Direct(at["lat2"], at["lon2"], at["azi2"] + 90, km) for km in (0, 49, -49, 51)]
    vectors = unit_vectors([one["lat2"] for one in beside], [one["lon2"] for one in beside])
    line = parse_section("-15, 175, -25, -172, 100")
    along_km, is_within = line.distances_km(vectors)
    assert (line.length_km, *along_km) == pytest.approx((path.s13, 500, 500, 500, 500), abs=0.01)
    assert is_within.tolist() == [True, True, True, False]
    assert line.text == "-15.000, 175.000, -25.000, -172.000, 100"


@pytest.mark.parametrize("text", ["1,2,3", "1,2,1,2", "0,0,0,180", "95,0,1,1", "1,2,3,4,0", "1,2,3,nan", "a,b,c,d"])
def test_a_bad_section_is_refused(text):
    with pytest.raises(InputError):
        parse_section(text)


def test_the_default_section_holds_every_event_and_counts_those_with_no_depth():
    columns = table(200, -20, 180, 2)
    columns["depth_km"][:3] = np.nan
    events = Seismicity(columns)
    scene = DepthSection(events, THEMES["dark"], (500, 250), default_section(events))
    assert (scene.shown_count, scene.title.endswith("3 with no depth")) == (197, True)


def test_every_event_of_a_crowded_map_leaves_a_mark(qapp):
    scene = map_of(table(5000, 0, -140))
    with QPainter(image := QImage(500, 450, QImage.Format.Format_RGB32)) as painter:
        scene.paint(painter)
    colours = {image.pixelColor(int(pixel.real), int(pixel.imag)).name() for pixel in scene.pixels}
    assert THEMES["light"].sea not in colours


def test_time_ticks_fall_on_the_calendar():
    def labels(start, end):
        return [text for _, text in time_ticks(*np.array([start, end], "datetime64[s]").astype(float), 5)]

    assert labels("1963-05-01", "2004-01-01") == ["1970", "1980", "1990", "2000"]
    assert labels("2019-12-24T21:30", "2019-12-25T01:10") == ["22:00", "23:00", "2019-12-25", "01:00"]


@pytest.mark.parametrize(
    "columns",
    [
        table(1),
        table(60, spread_deg=0, depth_km=10.0, magnitude=2.0),
        table(5, depth_km=np.nan, magnitude=np.nan),
        Catalog([Event("smi:local/event")]).event_table(),
    ],
    ids=["one event", "all alike", "epicentres alone", "no origin"],
)
def test_a_catalogue_that_lacks_much_is_still_drawn(qapp, tmp_path, columns):
    write_catalog_figure(columns, path := tmp_path / "figure.svg")
    assert all(f"({letter})" in path.read_text(encoding="utf-8") for letter in "abcd")


def test_a_printed_figure_has_its_scale_and_legend_and_no_rejected_event(qapp, tmp_path):
    types = ["not existing", "quarry blast", *[""] * 8]
    write_catalog_figure(table(500, event_type=types), path := tmp_path / "figure.svg")
    text = path.read_text(encoding="utf-8")
    assert all(
        part in text
        for part in ("450 events", "400 earthquakes", "quarry blast", "Depth (km)", " km<", "completeness ")
    )
    assert "<clipPath" in text  # or the coasts would run over the other figures
    with pytest.raises(InputError, match="all are rejected"):
        write_catalog_figure(table(3, event_type="not existing"), path)
