"""Particle motion and the number keys, at stations in any direction and at any distance."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

from made_up import write_station
from phaselens.plots.chart import ChartLine
from phaselens.session.review import Review
from phaselens.session.tools import navigation, time_window
from samples import T0, open_review

SOURCE = (10.0, 20.0, 10.0)


def motion_charts(analyst, at_s):
    analyst.window.controller.perform(lambda review: time_window.place_cursor(review, T0.ns + round(at_s * 1e9)))
    analyst.wait()
    panel = analyst.panel("signal")
    analyst.wait()
    return panel.charts[1:]


def slope_deg(chart, ink):
    """Return the angle of a line on the screen, clockwise from upwards and under 180°."""
    line = next(mark for mark in chart.elements if isinstance(mark, ChartLine) and mark.colour == ink)
    right, up = np.array(line.x), np.array(line.y) * (-1 if chart.invert_y else 1)
    farthest = np.hypot(right, up).argmax()
    return np.degrees(np.arctan2(right[farthest], up[farthest])) % 180


@pytest.mark.parametrize("with_origin", [True, False])
def test_particle_motion_has_north_up_and_east_right_in_every_rotation(sit_down, tmp_path, with_origin):
    """The P wave goes up and towards 141°, 30° from the vertical."""
    sizes = 1000 * np.array([np.sqrt(3), np.cos(np.radians(141)), np.sin(np.radians(141))])
    write_station(tmp_path, "A", SOURCE, 141, 30, [(5.4, 5, 1, sizes)], rate_hz=100, with_origin=with_origin)
    analyst = sit_down(tmp_path)
    analyst.press("F6")
    for _ in range(3):
        side, plan = motion_charts(analyst, 5.4)
        assert (plan.x_label, plan.y_label, side.y_label) == ("east", "north", "up")
        assert (slope_deg(plan, "trace"), slope_deg(side, "trace")) == pytest.approx((141, 30), abs=1)
        assert side.x_label == ("R, away from the source" if with_origin else "towards 141°")
        if with_origin:
            assert slope_deg(plan, "P") == pytest.approx(141, abs=1)
        analyst.press("O")
    assert all(plot.getAxis("bottom").isVisible() for plot in analyst.charts("signal").plots)


def test_horizontals_of_unknown_azimuth_are_not_called_north_and_east(sit_down, tmp_path):
    waves = [(5.4, 5, 1, (900, 500, 500))]
    analyst = sit_down(write_station(tmp_path, "A", SOURCE, 0, 30, waves, rate_hz=100, channels=["HHZ", "HH1", "HH2"]))
    analyst.press("F6")
    assert [(chart.x_label, chart.y_label) for chart in motion_charts(analyst, 5.4)] == [("1", "up"), ("2", "1")]


def test_the_number_keys_arm_phases_that_reach_the_station_and_shared_ones_keep_their_keys(sit_down, tmp_path):
    for code, distance_km in zip("ABCDE", (400, 500, 600, 6000, 16600), strict=True):
        write_station(tmp_path, code, (0, 20, 10), 90, distance_km, rate_hz=1, span_s=(0, 2700), channels=["LHZ"])
    analyst, keys = sit_down(tmp_path), {}
    for code, moves in (("A", ""), ("D", "Down Down Down"), ("E", "Down"), ("A again", "Up Up Up Up")):
        analyst.press(moves)
        keys[code] = [analyst.press(key) or analyst.view.armed for key in "123456789"]
    assert keys["A"] == keys["A again"] == ["P", "S", "Pn", "Sn", "Pg", "Sg", "Lg", "pP", "sP"]
    for code, distance_deg in (("D", 53.9), ("E", 149.1)):
        names = [{"PKPdf": "PKIKP", "PKPbc": "PKP", "PKPab": "PKP", "SKS": "SKIKS"}.get(n, n) for n in keys[code]]
        names = set(names) - ({"SKIKS"} if code == "D" else set())
        assert {ray.name for ray in TauPyModel("iasp91").get_travel_times(10, distance_deg, names)} == names
    for one, other in (("A", "D"), ("D", "E")):
        shared = set(keys[one]) & set(keys[other])
        assert len(shared) >= 3
        assert all(keys[one].index(phase) == keys[other].index(phase) for phase in shared)
    analyst.press("5 Down Down")
    assert analyst.view.armed == "Pg"
    analyst.press("Down")
    assert analyst.view.armed == "P"


def test_a_key_whose_phase_the_model_lacks_here_says_so(sit_down, tmp_path):
    analyst = sit_down(write_station(tmp_path, "A", (35.7, -7.0, 10), 30, 400))
    analyst.press("7")
    assert analyst.remark == "Selected Lg, which is not predicted at this station."
    keys, skipped = " ".join(analyst.panel("phases").caption.text().split()).split(" (")
    assert ("Lg" in keys, skipped) == (False, "not predicted here: 7 Lg)")
    analyst.press("Shift+O")
    assert analyst.panel("phases").caption.text().strip() == ""
    analyst.press("Escape")
    assert analyst.panel("phases").caption.text().startswith("Keys:")
    assert "3\u00a0Pn" in analyst.panel("phases").caption.text()


def test_changing_to_another_range_of_distance_waits_for_no_filter(tmp_path, monkeypatch):
    for code, distance_km in (("A", 400), ("B", 6000)):
        write_station(tmp_path, code, (0, 20, 10), 90, distance_km, rate_hz=1, span_s=(0, 2700), channels=["LHZ"])
    review = open_review(tmp_path)
    review.update_view(armed="Pg")
    monkeypatch.setattr(Review, "traces_in", lambda *_: pytest.fail("The traces were filtered."))
    navigation.go_to_station(review, max(review.stations))
    assert review.view.armed == "P"


def test_the_spectrogram_has_the_dispersion_of_the_wave_on_its_component(sit_down, tmp_path):
    write_station(tmp_path, "FAR", SOURCE, 90, 900, rate_hz=5, span_s=(-30, 500))
    analyst = sit_down(tmp_path)
    analyst.press("F6")
    [rayleigh] = analyst.panel("signal").charts[0].elements
    assert rayleigh.label == "Rayleigh wave"
    # In a continent, waves of 20 s travel at about 3 km/s, and those of 50 s at about 3.8 km/s.
    assert 900 / np.interp([20, 50], 1 / rayleigh.y, rayleigh.x) == pytest.approx([2.9, 3.8], abs=0.15)
    analyst.press("N")
    assert [line.label for line in analyst.panel("signal").charts[0].elements] == ["Love wave"]
