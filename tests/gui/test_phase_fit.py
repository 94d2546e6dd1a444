"""Fitting the phases by keys and mouse, on the demo's earthquake at 60.3° and 150 km with its origin removed."""

import shutil

import obspy
import pytest

from phaselens import jobs

ORIGIN_NS = obspy.UTCDateTime("2000-01-01T12:00:00").ns
TAUP_S = {"P": 592.66, "pP": 627.98, "S": 1075.68}


@pytest.fixture
def observer(sit_down, demo_teleseism, tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "processes", jobs.threads)  # which shares the tables with the other tests
    for name in ("XX.SYN11.mseed", "stations.xml"):
        shutil.copy(demo_teleseism / name, tmp_path)
    return sit_down(tmp_path)


def names(analyst):
    return [pick.phase for pick in analyst.review.picks]


def test_unnamed_picks_are_fitted_shown_and_named_as_one_edit(observer):
    observer.press("Alt+N")
    assert "fit the phases first" in observer.remark
    for time_s in (TAUP_S["P"] + 1, *TAUP_S.values()):
        observer.review.update_view(cursor_ns=ORIGIN_NS + round(time_s * 1e9))
        observer.press("0")
    assert names(observer) == ["", "", ""]

    observer.press("Ctrl+I")
    best = observer.review.trial
    assert (best.distance_deg, best.depth_km) == (pytest.approx(60.3, abs=1), pytest.approx(150, abs=15))
    assert observer.review.first_arrival_ns("XX.SYN11", "S") == pytest.approx(ORIGIN_NS + 1075.68e9, abs=4e9)
    assert observer.window.docks.is_in_front("hypotheses")
    assert [cell.strip() for cell in observer.table("hypotheses")[0][4:7]] == ["P", "pP", "S"]
    assert names(observer) == ["", "", ""]

    observer.press("Alt+I")
    assert (observer.review.trial != best, observer.panel("hypotheses").table.highlighted) == (True, 1)
    observer.press("Alt+N")
    assert names(observer) == list(observer.review.hypothesis.fit.hypothesis(2).phases) != ["P", "pP", "S"]
    observer.press("Alt+Shift+I Alt+N")
    assert names(observer) == ["P", "pP", "S"]
    observer.press("Ctrl+Z Ctrl+Z")
    assert names(observer) == ["", "", ""]

    observer.click_row("hypotheses", 1)
    assert observer.review.hypothesis.rank == 2
    observer.press("Delete Alt+N")
    assert "picks have changed" in observer.remark
    assert names(observer) == ["", ""]


def test_with_no_pick_the_onsets_are_found_and_become_automatic_picks(observer):
    observer.press("Ctrl+I")
    assert names(observer) == []
    observer.press("Alt+N")
    found_s = {pick.phase: (pick.time_ns - ORIGIN_NS) / 1e9 for pick in observer.review.picks if pick.is_unreviewed}
    assert {phase: found_s.get(phase) for phase in TAUP_S} == pytest.approx(TAUP_S, abs=3)
    observer.press("Ctrl+Z")
    assert names(observer) == []


def test_the_picks_stay_in_view_when_they_are_named_and_located(observer):
    def picks_in_view():
        start_ns, end_ns = observer.review.window_ns
        assert start_ns <= observer.review.view.cursor_ns <= end_ns
        return {pick.phase for pick in observer.review.picks if start_ns <= pick.time_ns <= end_ns}

    last_ns = observer.review.sensor("XX.SYN11").span_ns[1]
    observer.review.update_view(cursor_ns=last_ns)
    observer.press("Ctrl+I Alt+N")
    assert picks_in_view() >= {"P", "S"}
    observer.review.update_view(cursor_ns=last_ns, window_ns=(last_ns - 10**10, last_ns))
    observer.press("L")
    assert observer.review.origin
    assert picks_in_view() >= {"P", "S"}
