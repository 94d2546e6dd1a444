"""Predicted waveforms in the window, on the demo's teleseism, whose mechanism is not in its file."""

import numpy as np
import obspy
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from phaselens.io.demo.teleseism import MECHANISM, ORIGIN
from phaselens.plots.chart import ChartLabel, ChartLine
from phaselens.session import captions
from phaselens_engine.amplitudes import moment_tensor


def give_mechanism(analyst):
    analyst.command("type a mechanism")
    analyst.type("/".join(map(str, MECHANISM)))
    return analyst


def pictures(analyst):
    return [view.grab().toImage() for view in (analyst.window.station_view, analyst.window.section_view)]


def test_a_key_draws_the_waveforms_in_both_views_and_they_follow_the_depth(sit_down, teleseism):
    analyst = sit_down(teleseism)
    analyst.press("Shift+Y")
    assert "need a mechanism" in analyst.remark
    give_mechanism(analyst).press("Down Down Down Down Down Down Down Down")
    before = pictures(analyst)
    analyst.press("Shift+Y")
    assert all(a != b for a, b in zip(before, pictures(analyst), strict=True))
    waveform = analyst.review.synthetics.at_station(analyst.view.station)
    assert "size fitted; faint where surface waves" in captions.waveform_legend(analyst.review, waveform)[0]
    assert captions.match_text(waveform, 0).startswith(f"P: correlation {waveform.matches[0][1].correlation:.2f}, lag ")
    assert waveform.matches[0][1].correlation > 0.7
    analyst.press("Alt+Down Alt+Down")
    deeper = analyst.review.synthetics.at_station(analyst.view.station)
    assert deeper.wave_times_s["P"][0] == pytest.approx(waveform.wave_times_s["P"][0] - 2.1, abs=0.3)
    analyst.press("Alt+Home Shift+Y")
    assert pictures(analyst) == before


def test_the_section_keeps_its_waveforms_at_a_prefetched_next_station(sit_down, teleseism, qtbot):
    analyst = give_mechanism(sit_down(teleseism))
    analyst.press("Shift+Y Down")
    view = analyst.window.section_view
    scene = view.scene(analyst.review)
    qtbot.waitUntil(lambda: bool((job := analyst.window.prefetcher.job) and job.peek()))
    analyst.press("Down")
    assert view.scene(analyst.review) is scene
    assert scene.has_synthetics


def test_a_band_that_rays_cannot_serve_is_all_faint(sit_down, teleseism):
    analyst = give_mechanism(sit_down(teleseism))
    analyst.press("Shift+Y G G")
    assert (
        "faint because"
        in captions.waveform_legend(analyst.review, analyst.review.synthetics.at_station(analyst.view.station))[0]
    )


def test_sliding_finds_a_phase_that_is_late(sit_down, teleseism):
    def slid_s():
        analyst = give_mechanism(sit_down(teleseism))
        analyst.press("Ctrl+F")
        analyst.type("SYN20")
        analyst.press("O E 9 Shift+V")
        assert analyst.remark.startswith("SS correlates at 0.")
        assert analyst.review.synthetics.are_shown
        return (analyst.view.cursor_ns - analyst.review.reference_ns) / 1e9

    on_time_s, stream = slid_s(), obspy.read(teleseism / "XX.SYN20.mseed")
    for trace in stream:
        trace.stats.starttime += 4.3
    stream.write(teleseism / "XX.SYN20.mseed", "MSEED")
    assert slid_s() == pytest.approx(on_time_s + 4.3, abs=0.2)


def test_the_fit_its_panel_and_excluding_a_trace(sit_down, teleseism):
    inventory = obspy.read_inventory(teleseism / "stations.xml")
    for channel in (channel for station in inventory[0] for channel in station):
        channel.response.response_stages = []
    inventory.write(teleseism / "stations.xml", "STATIONXML")
    analyst = sit_down(teleseism)
    analyst.press("Ctrl+D")
    assert "No fit" in analyst.remark
    analyst.press("Alt+Down Alt+Down Ctrl+Shift+G")
    review, panel = analyst.review, analyst.panel("fit")
    assert (moment_tensor(review.mechanism) * moment_tensor(MECHANISM)).sum() / 2 > 0.95
    # The demo is made in iasp91, and the fit allows for the Andes' crust, which is twice as thick.
    assert ORIGIN.depth_km - 15 < review.synthesizer.predictions.depth_km <= ORIGIN.depth_km
    assert panel.charts[0].x_label == "Depth (km)"
    assert analyst.values("fit")["Mw"].text == "unknown"
    trace, at = panel.grid.traces[2], panel.grid.box_of(2).center().toPoint()
    QTest.mouseClick(panel.grid, Qt.MouseButton.LeftButton, pos=at)
    assert analyst.view.station == trace.station_id
    analyst.press("Ctrl+D")
    assert (trace.station_id, trace.wave, "you excluded it") in review.event.mechanism.fit.left_out
    assert "you excluded it" in analyst.panel("report").text.toPlainText()
    QTest.mouseDClick(analyst.panel("fit").grid, Qt.MouseButton.LeftButton, pos=at)
    analyst.wait()
    assert review.event.mechanism.fit.excluded == ()
    analyst.press("Ctrl+Z")
    assert analyst.panel("fit").grid.traces[2].reason == "you excluded it"
    analyst.press("Ctrl+Z Ctrl+Z Shift+F8")
    assert review.mechanism is None
    assert not analyst.window.docks.docks["fit"].isVisible()


def test_a_fit_that_is_out_of_date_is_made_again(sit_down, teleseism, qtbot):
    analyst = sit_down(teleseism)
    analyst.press("Ctrl+Shift+G")
    analyst.command("choose the model")
    analyst.type("ak135")
    assert analyst.out_of_date == ["magnitude", "mechanism"]
    analyst.press("Ctrl+U")
    qtbot.waitUntil(lambda: not analyst.review.out_of_date, timeout=30_000)
    assert analyst.review.event.mechanism.fit


def test_a_check_marks_a_reversed_station_and_changes_nothing(sit_down, teleseism):
    stream = obspy.read(teleseism / "XX.SYN09.mseed")
    stream.select(component="Z")[0].data *= -1
    stream.write(teleseism / "XX.SYN09.mseed", "MSEED")
    analyst = give_mechanism(sit_down(teleseism))
    analyst.press("Ctrl+F")
    analyst.type("SYN09")
    before, samples = pictures(analyst), analyst.review.traces[0].segments[0].samples.copy()
    analyst.press("Ctrl+Shift+C")
    assert list(analyst.review.synthetics.faults) == ["XX.SYN09"]
    assert captions.station_warnings(analyst.review) == ["suspect: BHZ reversed"]
    assert "XX.SYN09: the polarity of BHZ is reversed" in analyst.panel("report").text.toPlainText()
    assert np.array_equal(analyst.review.traces[0].segments[0].samples, samples)
    assert all(a != b for a, b in zip(before, pictures(analyst), strict=True))
    assert "XX.SYN09 looks faulty" in analyst.alerts
    analyst.press("Ctrl+Z")
    assert captions.station_warnings(analyst.review) == []
    assert analyst.alerts == ""


def test_none_of_these_picks_nothing(sit_down, teleseism):
    analyst = sit_down(teleseism)
    analyst.press("I")
    rows = analyst.window.prompt.list
    assert rows.topLevelItem(rows.topLevelItemCount() - 1).text(1) == "None of these"
    analyst.press(str(rows.topLevelItemCount()))
    assert (analyst.picks(), analyst.remark) == ({}, "Nothing is picked.")


def test_amplitude_curves_are_named_where_they_run_and_ps_has_no_saw_teeth(sit_down, teleseism):
    analyst = sit_down(teleseism)
    analyst.press("F5")
    marks = analyst.panel("amplitudes").charts[0].elements
    assert [mark.text for mark in marks if isinstance(mark, ChartLabel)] == ["P", "PP", "PPP", "PPPP"]
    assert len({mark.style for mark in marks if isinstance(mark, ChartLine) and not mark.label}) == 4
    analyst.press("F5 F5 F5")
    for line in analyst.panel("amplitudes").charts[2].elements[:2]:
        assert np.nanmax(np.abs(np.diff(np.log(line.y)))) < 0.1


def test_a_waveform_that_is_cut_off_says_so(sit_down, teleseism):
    analyst = give_mechanism(sit_down(teleseism))

    def label():
        analyst.window.station_view.grab()
        return analyst.window.station_view.scene(analyst.review).fit_labels[0]

    analyst.press("Shift+Y Ctrl+Down Ctrl+Down")
    assert "off scale" not in label()
    analyst.press(" ".join(["Ctrl+Up"] * 10))
    assert label().endswith("prediction off scale")


def test_first_motions_at_distant_stations_are_also_shown_at_extended_distance(sit_down, teleseism):
    analyst = sit_down(teleseism)
    analyst.press("P Shift+Down F8")
    assert [chart.title.split(",")[0] for chart in analyst.panel("motions").charts] == [
        "Lower hemisphere",
        "Extended distance",
    ]
