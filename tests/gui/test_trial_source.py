"""The travel-time ruler and the directions of picks, on the demo's earthquake with its origin removed."""

import shutil
from dataclasses import replace

import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import phaselens
from phaselens.core.events import ArrivalDirection, Pick
from phaselens.core.filters import Filter
from phaselens.plots.maps.projection import positions_of
from phaselens.processing.implied_source import describe_direction
from phaselens.session import captions
from phaselens.session.results.summary import summary_values
from phaselens.session.tools import calls, directions, magnitudes, origins, picking, ruler
from samples import T0, onsets_s, open_review, write_local

ORIGIN_NS = obspy.UTCDateTime("2000-01-01T12:00:00").ns
HERE, DISTANCE_DEG, DEPTH_KM, THERE = "XX.SYN11", 60.30, 150, "XX.SYN13"
BACK_AZIMUTH_DEG = gps2dist_azimuth(-18, -69, 31.285, -32.41)[2]
TAUP_S = {"P": 592.66, "pP": 627.98, "S": 1075.68, "ScS": 1168.3}
"""From ObsPy's TauP in iasp91. It has no correction for ellipticity, which is under a second."""


def arrival_ns(phase):
    return ORIGIN_NS + round(TAUP_S[phase] * 1e9)


@pytest.fixture
def bare(demo_teleseism, tmp_path):
    (folder := tmp_path / "bare").mkdir()
    for name in (f"{HERE}.mseed", f"{THERE}.mseed", "stations.xml"):
        shutil.copy(demo_teleseism / name, folder)
    return folder


def pick_at(review, phase, time_ns):
    review.update_view(cursor_ns=time_ns)
    picking.pick_phase(review, phase)
    return review.current_pick


def picked(folder):
    review = open_review(folder)
    review.update_view(station=HERE)
    pick_at(review, "P", arrival_ns("P"))
    return review


def marker_ns(review, phase):
    return next(marker.time_ns for marker in review.overlay.markers if marker.phase == phase)


def letters(review):
    return "".join(component.label for component in review.components(review.view.station).components)


def drag_label(analyst, phase, time_ns):
    view = analyst.window.station_view
    view.repaint()
    scene = view.scene(analyst.review)
    box, marker = next(pair for pair in scene.marker_labels if pair[1].phase == phase)
    start = box.center().toPoint()
    end = start + QPoint(round(scene.x_of(time_ns) - scene.x_of(marker.time_ns)), 0)
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end)
    analyst.wait()


def test_keys_and_drags_find_the_distance_and_the_depth_without_an_edit(sit_down, bare):
    analyst = sit_down(bare)
    review = analyst.review
    analyst.press("Ctrl+Shift+Right")
    assert "need a P or PKP pick" in analyst.remark
    review.update_view(cursor_ns=arrival_ns("P"))
    analyst.press("P O Ctrl+Shift+Right")
    revision, start = review.revision, review.trial
    assert "slowness" in analyst.remark
    assert 40 < start.distance_deg < 80
    assert "not an origin" in analyst.hint
    assert letters(review) == "ZRT"

    analyst.press("Alt+D")
    analyst.type("55 100")
    analyst.press("Ctrl+Shift+Right Ctrl+Shift+Right Ctrl+Shift+Left Alt+Down")
    assert (review.trial.distance_deg, review.trial.depth_km, review.view.depth_km) == (55.5, 110, None)
    for phase in ("S", "pP", "S"):
        drag_label(analyst, phase, arrival_ns(phase))
    assert review.trial.distance_deg == pytest.approx(DISTANCE_DEG, abs=0.3)
    assert review.trial.depth_km == pytest.approx(DEPTH_KM, abs=6)
    assert marker_ns(review, "P") == pytest.approx(arrival_ns("P"), abs=1000)
    assert marker_ns(review, "ScS") == pytest.approx(arrival_ns("ScS"), abs=3e9)
    assert {envelope.wave_type for envelope in review.overlay.envelopes} == {0, 1, 2}
    assert float(analyst.table("phases")[0][1]) == pytest.approx(TAUP_S["P"], abs=3)
    assert review.distance_azimuth(THERE).distance_deg == pytest.approx(66.44, abs=1)
    assert (review.view.cursor_ns, review.view.window_ns) == (arrival_ns("P"), None)

    measured_deg = review.back_azimuth_deg(HERE)
    analyst.press("Ctrl+Shift+Up Ctrl+Shift+Up Ctrl+Shift+Down")
    assert review.back_azimuth_deg(HERE) == round(measured_deg) + 2
    analyst.window.toolbar.slider.setValue(500)
    assert review.trial.depth_km == 200
    analyst.press("Alt+Home")
    assert (review.predictions, review.revision, review.event.origins) == (None, revision, ())
    analyst.press("Alt+Down")
    assert review.trial
    assert analyst.window.controller.close()
    again = sit_down(bare).review
    assert (again.view.rotation, again.view.trial) == ("ZRT", None)


def test_a_direction_is_measured_shown_and_removed(sit_down, bare):
    analyst = sit_down(bare)
    review = analyst.review
    review.update_view(cursor_ns=arrival_ns("P"))
    analyst.press("P")
    direction = review.current_pick.direction
    assert direction.back_azimuth_deg == pytest.approx(BACK_AZIMUTH_DEG, abs=5)
    analyst.window.docks.show("picks")
    analyst.panel("picks").refresh(block=True)
    for words in ("Back azimuth: 22", "Apparent incidence", "true incidence", "s/deg", "distance"):
        assert words in analyst.panel("picks").direction.text()
    analyst.panel("map").refresh(block=True)
    [bearing] = analyst.panel("map").view.scene.contents.bearings
    latitude, longitude = positions_of(bearing.line[20])
    assert gps2dist_azimuth(*bearing.position, latitude, longitude)[1] == pytest.approx(BACK_AZIMUTH_DEG, abs=5)
    analyst.press("Alt+Shift+B")
    assert review.current_pick.direction is None
    analyst.press("Alt+B")
    assert review.current_pick.direction == direction
    analyst.press("Ctrl+Z Ctrl+Z Ctrl+Z")
    assert review.picks == []


def test_the_trial_starts_from_s_minus_p_and_follows_its_pick(bare):
    review = picked(bare)
    pick_at(review, "S", arrival_ns("S"))
    assert "S−P" in ruler.step_distance(review, 1)
    assert marker_ns(review, "S") == pytest.approx(arrival_ns("S"), abs=5e7)
    before_ns = marker_ns(review, "PP")
    pick_at(review, "P", arrival_ns("P") + 2 * 10**9)
    assert marker_ns(review, "PP") - before_ns == pytest.approx(2e9, abs=5e7)


def test_an_estimate_of_the_next_step_is_close_to_the_exact_times(bare):
    review = picked(bare)
    ruler.set_trial(review, HERE, 60, 150)
    exact = review.snapshot()
    ruler.set_trial(review, HERE, 61, 170)
    estimate = exact.estimate(review.view)
    for station_id, phase in ((HERE, "P"), (HERE, "sS"), (THERE, "S")):
        wanted_ns = review.first_arrival_ns(station_id, phase)
        assert estimate.first_arrival_ns(station_id, phase) == pytest.approx(wanted_ns, abs=2e8)
    assert abs(exact.first_arrival_ns(HERE, "sS") - review.first_arrival_ns(HERE, "sS")) > 1e10


def test_a_core_distance_has_its_own_phases_and_hangs_on_pkp(bare):
    review = picked(bare)
    ruler.set_trial(review, HERE, 150, 500)
    assert (review.phase_set, marker_ns(review, "PKPdf")) == ("core", pytest.approx(arrival_ns("P"), abs=1000))
    ruler.set_trial(review, HERE, 120, 10, anchor_ns=arrival_ns("S"), anchor_phase="PP")
    assert marker_ns(review, "PP") == pytest.approx(arrival_ns("S"), abs=1000)


def test_a_trial_reaches_identify_but_no_location_or_magnitude_and_goes_with_an_origin(bare):
    review = picked(bare)

    def shown():
        return magnitudes.applicable_types(review), magnitudes.shown_type(review), summary_values(review)[1:]

    locate_before, shown_before = calls.locate_call(review).keywords, shown()
    ruler.set_trial(review, HERE, DISTANCE_DEG, DEPTH_KM)
    review.update_view(cursor_ns=arrival_ns("S"), filter=Filter(0.02, 0.08))
    assert calls.identify_call(review)().identification.candidates[0].phase == "S"
    assert (calls.locate_call(review).keywords, shown()) == (locate_before, shown_before)
    assert summary_values(review)[0].text == "Trial only"
    origins.set_origin(review, phaselens.Origin(ORIGIN_NS, -18, -69, 33))
    assert (review.trial, review.predictions.depth_km) == (None, 33)
    with pytest.raises(phaselens.PreconditionError, match="has an epicentre"):
        ruler.step_distance(review, 1)
    text = describe_direction(review, review.picks[0], review.picks[0].direction)
    _, back_azimuth, incidence = text.splitlines()
    assert back_azimuth.endswith(f", predicted {BACK_AZIMUTH_DEG:.0f}°")
    assert incidence.startswith("Apparent incidence: ")


def test_a_local_station_with_no_coordinates_has_times_and_says_what_rotation_lacks(tmp_path):
    review = open_review(write_local(tmp_path / "event", origin=False, stations=False))
    review.update_view(station="XX.MID", rotation="ZRT", filter=review.default_filter)
    p_ns, s_ns = (T0.ns + round(1e9 * seconds) for seconds in onsets_s("MID"))
    if (first := pick_at(review, "P", p_ns)).direction:
        directions.remove(review, first)
    pick_at(review, "S", s_ns)
    ruler.step_distance(review, 1)
    assert review.distance_azimuth("XX.MID").distance_km == pytest.approx(44.2, abs=0.3)
    assert (review.phase_set, review.distance_azimuth("XX.FAR"), letters(review)) == ("local", None, "ZNE")
    assert "ZRT needs a back azimuth" in captions.station_warnings(review)[0]
    ruler.step_distance(review, 1)
    assert review.trial.label == "45.0 km, 10 km deep"
    ruler.type_trial(review, "500 km, 12, 180°")
    assert (review.phase_set, review.filter, letters(review)) == ("regional", Filter(0.5, 5), "ZRT")


@pytest.mark.parametrize(
    ("text", "message"),
    [("far", "type a distance"), ("0", "more than 0"), ("60 900", "trial depth 900 km"), ("60 10 400", "0 to 360")],
)
def test_an_impossible_trial_is_refused(bare, text, message):
    with pytest.raises(phaselens.InputError, match=message):
        ruler.type_trial(picked(bare), text)


def test_a_moved_or_renamed_pick_keeps_no_stale_direction(bare):
    review = picked(bare)
    on_the_onset = review.current_pick.direction
    assert pick_at(review, "P", arrival_ns("P") - 40 * 10**9).direction != on_the_onset
    assert pick_at(review, "P", arrival_ns("P")).direction == on_the_onset
    picking.rename(review, "S")
    assert review.current_pick.direction is None
    picking.rename(review, "P")
    assert review.current_pick.direction.method == "polarisation"


def test_an_s_pick_cuts_the_motion_of_p_short_in_the_same_edit(bare):
    review = picked(bare)
    whole = review.picks[0].direction
    pick_at(review, "S", arrival_ns("P") + 4 * 10**9)
    assert review.picks[0].direction != whole
    picking.undo(review)
    assert [pick.direction for pick in review.picks] == [whole]


def test_a_beams_direction_outlasts_a_small_move_and_a_request(bare):
    review, beam = picked(bare), ArrivalDirection(200.0, 1.0, 6.8, 0.1, method="beam")
    review.edit("beam", put=[replace(review.current_pick, direction=beam)])
    assert pick_at(review, "P", arrival_ns("P") + 10**8).direction == beam
    with pytest.raises(phaselens.PreconditionError, match="beam"):
        directions.measure(review)
    assert "Implied distance: 61° (90%: " in describe_direction(review, review.current_pick, beam)
    assert pick_at(review, "P", arrival_ns("pP")).direction != beam


def test_a_slowness_that_only_pkpbc_has_starts_the_trial_on_that_branch(bare):
    review, beam = picked(bare), ArrivalDirection(354.0, 1.0, 2.6, 0.1, method="beam")
    review.edit("beam", put=[replace(review.current_pick, direction=beam)])
    ruler.step_distance(review, 1)
    assert review.trial.distance_deg == pytest.approx(150, abs=1)
    assert captions.trial_text(review).endswith("anchored as PKPbc")


def test_a_direction_from_the_input_can_be_removed_for_good(tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    catalog = obspy.read_events(folder / "event.xml")
    catalog[0].picks[0].backazimuth = 270
    catalog.write(folder / "event.xml", "QUAKEML")
    review = open_review(folder)
    directions.remove(review, next(pick for pick in review.items_of_type(Pick) if review.event.direction_of(pick)))
    phaselens.write([review.event], tmp_path / "out.xml")
    assert review.event.directions == {}
    assert [pick.backazimuth for pick in obspy.read_events(tmp_path / "out.xml")[0].picks] == [None] * 6


def test_plot_draws_a_trial_or_says_what_it_lacks(cli, bare, tmp_path):
    words = ("plot", bare, "-o", figure := tmp_path / "trial.svg", "--trial-distance", 60.3, "--size", "1200x600")
    assert "needs --station" in cli(*words)[2]
    assert "needs a P or PKP pick" in cli(*words, "--station", "SYN11")[2]
    p_time = obspy.UTCDateTime(ns=arrival_ns("P"))
    assert cli(*words, "--station", "SYN11", "--trial-depth", 150, "--p-time", p_time, "--rotation", "ZRT")[0] == 0
    for text in ("Trial: 60.3°, 150 km deep, back azimuth 22", ">ScS<", ">T<"):
        assert text in figure.read_text(encoding="utf-8")
