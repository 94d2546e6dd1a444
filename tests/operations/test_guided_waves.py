"""Waves that a path or a component cannot have: Lg across an ocean, and SH on a vertical."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from made_up import write_station
from phaselens.operations.magnitudes import scales
from phaselens.session.section import travel_time_curves
from phaselens.session.tools import navigation, time_window
from phaselens_engine.motion import is_lg_blocked
from reviewing import identify
from samples import open_review

CADIZ, MADRID, BLACK_FOREST = (35.7, -7.0), (40.4, -3.7), (48.3, 8.3)
PATHS = {
    "from the Gulf of Cádiz": (CADIZ, MADRID, True),
    "Japan Sea": ((36.5, 138.0), (43.1, 131.9), True),
    "western Mediterranean": ((36.5, 3.0), (43.6, 5.0), True),
    "Black Sea": ((40.8, 33.0), (45.0, 34.1), True),
    "Gulf of Mexico": ((20.5, -89.0), (30.5, -90.0), True),
    "across the date line": ((-17.8, 178.0), (-21.2, -175.2), True),
    "Germany": (BLACK_FOREST, (51.8, 10.4), False),
    "coast of California": ((37.7, -122.45), (36.3, -121.8), False),
    "North Sea shelf": ((56.0, -3.0), (60.4, 5.3), False),
    "Baltic": ((59.3, 18.0), (56.9, 24.1), False),
    "Hudson Bay": ((58.7, -94.2), (58.5, -78.0), False),
}


def way_between(source, station):
    line = Geodesic.WGS84.Inverse(*source, *station)
    return line["azi1"], line["s12"] / 1000


@pytest.mark.parametrize("path", PATHS)
def test_oceans_block_lg_and_shelf_seas_do_not(path):
    source, station, is_blocked = PATHS[path]
    assert is_lg_blocked(source, *np.reshape(way_between(source, station), (2, 1))).tolist() == [is_blocked]


@pytest.mark.parametrize(("source", "has_lg"), [(CADIZ, False), ((37.2, -3.7), True)])
def test_nothing_that_rests_on_lg_is_offered_across_an_ocean(tmp_path, source, has_lg):
    azimuth_deg, distance_km = way_between(source, MADRID)
    waves = [(distance_km / 3.5, 1.5, 10, (50, 50, 50))]
    for code, farther_km in (("A", 0), ("B", 20)):
        write_station(tmp_path, code, (*source, 10), azimuth_deg, distance_km + farther_km, waves, span_s=(0, 260))
    review = open_review(tmp_path)
    navigation.reset_to_first_arrival(review)
    time_window.place_cursor(review, review.reference_ns + round(distance_km / 3.5 * 1e9))
    overlay, way = review.overlay, review.distance_azimuth("XX.A")
    offered = {
        "mark": any(mark.phase == "Lg" for mark in overlay.markers),
        "envelope": bool(overlay.peaks[..., overlay.predicted.rays.phase == "Lg"].any()),
        "curve": any(curve.phase == "Lg" for curve in travel_time_curves.curves(review, ["XX.A", "XX.B"], [0, 1])),
        "candidate": any(candidate.phase == "Lg" for candidate in identify(review).candidates),
        "magnitude": not scales.magnitude_scale(review, "mb_Lg").why_invalid(review.origin, way, 10),
    }
    assert offered == dict.fromkeys(offered, has_lg)


@pytest.mark.parametrize("rotation", ["ZNE", "ZRT", "LQT"])
@pytest.mark.parametrize("channels", [["BHZ"], ["BHZ", "BHN", "BHE"]])
def test_a_vertical_has_no_sh_envelope_and_no_love_wave(tmp_path, channels, rotation):
    waves = [(480, 0.05, 20, (50, 20, 20)), (860, 0.05, 30, (60, 99, 99))]
    write_station(tmp_path, "A", (10, 20, 30), 40, 4800, waves, rate_hz=1, span_s=(0, 1800), channels=channels)
    review = open_review(tmp_path)
    navigation.reset_to_first_arrival(review)
    review.update_view(rotation=rotation)
    assert {envelope.wave_type for envelope in review.overlay.envelopes if envelope.component == 0} == {0, 1}
    assert (0, 2) not in {label for mark in review.overlay.markers for label in mark.labels}
    assert any(mark.phase == "LQ" for mark in review.overlay.markers) == (len(channels) == 3)
    assert any(envelope.wave_type == 2 for envelope in review.overlay.envelopes) == (len(channels) == 3)
