import numpy as np
import obspy
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from phaselens.plots.chart import ChartPoints
from phaselens.session import captions
from samples import recording, saved_events


def peaks(review):
    return {(e.component, e.wave_type): e.height.max() for e in review.overlay.envelopes}


def click_chart(analyst, panel, plot, x, y):
    at = panel.view.mapFromScene(panel.view.plots[plot].vb.mapViewToScene(QPointF(x, y)))
    QTest.mouseClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=at)
    analyst.wait()


def test_envelopes_follow_the_rotation(analyst):
    """MID is due north of the source, so N is R and E is T; and L takes all of P."""
    analyst.press("Down")
    zne = peaks(analyst.review)
    analyst.press("O")
    zrt = peaks(analyst.review)
    assert [zrt[key] for key in ((0, 0), (1, 0), (1, 1), (2, 2))] == pytest.approx(
        [zne[key] for key in ((0, 0), (1, 0), (1, 1), (2, 2))]
    )
    assert max(zrt.get(key, 0) for key in ((2, 1), (0, 2), (1, 2))) < 1e-6 * zrt[2, 2]
    # Only its coda puts P on T.
    assert analyst.review.overlay.amplitudes[2, 0].max() < 1e-9 * analyst.review.overlay.amplitudes.max()
    assert 0 < zrt[2, 0] < zrt[0, 0]
    analyst.press("O")
    on_l, on_q = analyst.review.overlay.amplitudes[:2, 0, analyst.review.overlay.markers[0].row]
    assert on_q < 0.01 * on_l


def test_a_lower_band_widens_the_envelopes(analyst):
    before = np.ptp(analyst.review.band.pulse.main_lobe_s)
    analyst.press("D D D")
    assert np.ptp(analyst.review.band.pulse.main_lobe_s) > 3 * before


def test_anchoring_makes_the_envelope_meet_the_trace_at_the_pick(analyst):
    analyst.press("Shift+Left Shift+Left Shift+Left Shift+Left P Shift+A")
    review, pick = analyst.review, analyst.picks()["NEAR", "P"]
    start_s, [end_s, *_] = review.overlay.predicted.wave_trains(
        review.band.frequency_hz, review.band.pulse
    ).peak_window_s()
    observed = review.traces[0].peak(pick.time_ns + int(start_s * 1e9), pick.time_ns + int(end_s * 1e9))
    assert peaks(review)[0, 0] == pytest.approx(observed, rel=0.02)
    assert "anchored P on P" in captions.envelope_explanation(review)
    analyst.press("Shift+A")
    assert peaks(review)[0, 0] > 2 * observed


def test_a_typed_mechanism_gives_one_scale_is_saved_and_can_be_switched_off(analyst, folder):
    analyst.press("Shift+M")
    assert "no mechanism" in analyst.remark
    analyst.command("type a mechanism")
    analyst.type("0/90/0")
    analyst.press("Ctrl+S")
    assert len(set(analyst.review.overlay.scales)) == 1
    # Due east of a north-south strike-slip fault there is SH and no P.
    sizes = analyst.review.overlay.amplitudes
    assert sizes[0, 0].max() < 0.01 * sizes[1, 2].max()
    assert peaks(analyst.review)[0, 0] < 0.2 * peaks(analyst.review)[1, 2]
    assert saved_events(folder)[0].preferred_focal_mechanism().nodal_planes.nodal_plane_1.dip == 90
    analyst.press("Shift+M")
    assert len(set(analyst.review.overlay.scales)) == 3


def test_the_events_own_mechanism_is_used(sit_down, tmp_path):
    review = sit_down(recording("A_tele_deep_2013_okhotsk"), out=tmp_path).review
    assert review.predictions.mechanism[0] == -1.75e21
    assert "one scale" in captions.envelope_explanation(review)


def test_unknown_gains_and_clipping_are_said(sit_down, folder):
    assert captions.station_warnings(sit_down(folder).review) == []
    stream, listed = obspy.read(folder / "records.mseed"), obspy.read_inventory(folder / "stations.xml")
    for trace in stream:
        trace.data = trace.data.clip(-400, 400)
    listed[0][0][1].response = None
    stream.write(folder / "records.mseed", "MSEED")
    listed.write(folder / "stations.xml", "STATIONXML")
    assert captions.station_warnings(sit_down(folder).review) == ["clipped", "component gains unknown, assumed equal"]


def test_identify_picks_with_one_key_and_renames_with_one_key(analyst):
    analyst.press("Tab I")
    assert analyst.window.prompt.list.topLevelItem(0).text(1) == "Sg"
    analyst.press("1")
    assert list(analyst.picks()) == [("NEAR", "Sg")]
    analyst.press("Del Shift+Tab 7 Space I Return")
    assert list(analyst.picks()) == [("NEAR", "Pg")]


def test_the_amplitude_panel_shows_picks_and_selects_stations(analyst):
    analyst.press("Return Return P F5")
    panel = analyst.panel("amplitudes")
    assert panel.charts[0].vertical_line_x == pytest.approx(77.9, abs=0.5)
    assert [len(mark.x) for mark in panel.charts[0].elements if isinstance(mark, ChartPoints)] == [3]
    click_chart(analyst, panel, 0, 40, -2)
    assert analyst.view.station == "XX.MID"
    analyst.press("F5 F5 F5 F11")
    assert [chart.y_label for chart in analyst.panel("amplitudes").charts] == [
        "Relative amplitude, Z",
        "Relative amplitude, R",
        "Amplitude ratio PS / SP",
    ]
    assert "paper's own" in panel.caption.text()
    analyst.press("F5")
    assert analyst.panel("amplitudes").charts[0].y_label == "Incidence (°)"
    analyst.press("F5")
    assert not analyst.window.docks.docks["amplitudes"].isVisible()


def test_function_keys_bring_panels_forward_and_hide_them(analyst):
    docks, width = analyst.window.docks.docks, analyst.window.station_view.width()
    analyst.panel("path")
    analyst.panel("report")
    analyst.press("F3 F4")
    assert [key for key, dock in docks.items() if not dock.visibleRegion().isEmpty()] == ["phases", "picks"]
    analyst.press("F12")
    assert analyst.window.station_view.width() > width
    analyst.press("F12")
    assert [key for key, dock in docks.items() if not dock.visibleRegion().isEmpty()] == ["phases", "picks"]


def station_pixels(analyst):
    image = analyst.window.station_view.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., :3].astype(int)


def test_a_pick_moves_the_envelopes_and_the_table_keeps_the_models_time(analyst):
    before = analyst.table("phases")
    analyst.press("Right Right Right Right Right Right Right Right P")
    after, residual_s = analyst.table("phases"), analyst.review.residual_s(analyst.review.picks[0])
    assert [row[:3] for row in after] == [row[:3] for row in before]
    assert (before[0][3], after[0][3]) == ("", f"{residual_s:+.2f}")
    analyst.press("Tab")
    assert (analyst.view.cursor_ns - analyst.review.first_arrival_ns("XX.NEAR", "S")) / 1e9 == pytest.approx(
        residual_s * 5.8 / 3.36, abs=0.01
    )
    analyst.press("Ctrl+Z")
    assert analyst.table("phases") == before


def test_the_band_is_drawn_as_wide_as_the_table_says(analyst):
    scene = analyst.window.station_view.scene(analyst.review)
    foot = station_pixels(analyst)[round(scene.component_box(0).bottom()) - 2]
    is_blue = foot[:, 0] > foot[:, 2] + 20
    is_blue[: round(scene.plot.left())] = False
    left_s = scene.scale.seconds(float(is_blue.argmax()))
    _, time_s, band_s, *_ = analyst.table("phases")[0]
    assert left_s == pytest.approx(float(time_s) - float(band_s), abs=0.06)


def test_at_picking_zoom_an_envelope_barely_tints_the_trace(analyst):
    def tint():
        """The change of colour that the envelopes make in most of the pixels which they change."""
        shown = station_pixels(analyst)
        analyst.press("A")
        change = np.abs(shown - station_pixels(analyst)).max(axis=2)[50:]
        analyst.press("A")
        return np.percentile(change[change > 0], 75)

    assert tint() > 40
    analyst.press("Shift+Z")
    assert tint() < 20
