"""The second day: the input has changed, or another program has edited the review."""

import shutil
from pathlib import Path

import obspy
import pytest
from obspy.core import event as quakeml

from phaselens.core.events import Origin
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from reviewing import changes, every_review, finish, go_to, held, locate, pick
from samples import STATIONS, T0, local_event, onsets_s, open_review, recording, saved_events, write_local

RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"


@pytest.fixture
def event(tmp_path):
    return write_local(tmp_path / "event", picks="manual")


def edited(folder):
    """One of the agency's picks moved and one deleted, and one of our own."""
    review = open_review(folder)
    pick(review, "NEAR", "P", 4200)
    go_to(review, "FAR", "S")
    picking.delete(review)
    pick(review, "MID", "PmP", 13_100)
    return review


def reissued():
    event = local_event(picks="manual")
    for element, arrival in zip(event.picks, event.origins[0].arrivals, strict=True):
        element.resource_id = arrival.pick_id = f"{element.resource_id}/reissued"
    return event


@pytest.mark.parametrize("saved", [True, False], ids=["saved", "only in the journal"])
def test_picks_reissued_under_new_ids_stay_as_many_and_keep_their_edits(event, cli, tmp_path, saved):
    locate(review := edited(event))
    before = held(finish(review) if saved else review)
    review.store.close()
    reissued().write(str(event / "event.xml"), "QUAKEML")
    for _ in range(2):
        again = open_review(event)
        assert (held(again), again.out_of_date, changes(again)) == (before, [], "")
        finish(again)
    [exported] = saved_events(event)
    ids = {pick.resource_id for pick in exported.picks}
    assert [len(origin.arrivals) for origin in exported.origins] == [5, 6]
    assert all(arrival.pick_id in ids for origin in exported.origins for arrival in origin.arrivals)


def test_a_review_of_format_1_survives_reissued_picks(tmp_path):
    folder = write_local(tmp_path, picks="manual")
    shutil.copytree(RELEASE / "journal-after-save" / "review", folder / "phaselens-review")
    before = held(open_review(folder))
    event = reissued()
    event.picks.pop()  # format 1 knew a deleted pick by its id alone
    event.write(str(folder / "event.xml"), "QUAKEML")
    assert held(open_review(folder)) == before


@pytest.mark.parametrize("suffix", ["xml", "nordic", "csv", "markers", "pha"])
def test_an_old_export_in_the_data_folder_adds_nothing(event, cli, suffix):
    locate(review := edited(event))
    finish(review)
    assert cli("export", event, "-o", event / f"a-export.{suffix}")[0] == 0
    assert [held(found) for found in every_review(event)] == [held(review)]
    pick(review, "NEAR", "P", 4300)
    go_to(review, "MID", "PmP")
    picking.delete(review)
    finish(review)
    assert [(held(found), found.origin) for found in every_review(event)] == [(held(review), review.origin)]


def test_the_agencys_corrections_come_in_with_a_note_and_the_analysts_edits_stand(event):
    finish(edited(event))
    revised = local_event(picks="manual")
    revised.origins[0].time += 0.4
    revised.origins[0].depth = 14_000
    for number in (0, 2):
        revised.picks[number].time += 0.3
    del revised.picks[1], revised.origins[0].arrivals[1]
    revised.write(str(event / "event.xml"), "QUAKEML")
    again = open_review(event)
    assert held(again) == [
        ("FAR", "P", 13540),
        ("MID", "P", 8120),
        ("MID", "PmP", 13100),
        ("MID", "S", 13500),
        ("NEAR", "P", 4200),
    ]
    assert again.origin == Origin((T0 + 0.4).ns, 10, 20, 14)
    for said in (
        "corrected P at MID (+0.3 s)",
        "your versions are kept: P at NEAR",
        "no longer has S at NEAR",
        "+4.0 km in depth",
    ):
        assert said in changes(again)
    finish(again)
    assert (held(open_review(event)), changes(open_review(event))) == (held(again), "")


def test_a_correction_in_a_table_is_one_pick_and_makes_our_origin_out_of_date(tmp_path, cli):
    folder = write_local(tmp_path / "data")
    rows = [f"XX,{c},{p},{T0 + round(s, 2)}\n" for c in STATIONS for p, s in zip("PS", onsets_s(c), strict=True)]
    (folder / "picks.csv").write_text("network,station,phase,time\n" + "".join(rows))
    locate(review := open_review(folder))
    finish(review)
    (folder / "picks.csv").write_text("".join(["network,station,phase,time\n", f"XX,NEAR,P,{T0 + 4.5}\n", *rows[1:]]))
    session = Session.open([folder], OpenOptions())
    session.find_out_of_date()
    assert session.queue.out_of_date == set(session.dataset.entries)
    assert [ms for station, _, ms in held(open_review(folder)) if station == "NEAR"] == [4500, 7170]


def test_input_that_is_not_open_withdraws_nothing(event):
    before = held(finish(edited(event)))
    partly = open_review(event / "records.mseed", event / "stations.xml")
    assert (held(partly), partly.origin) == (before, Origin(T0.ns, 10, 20, 10))
    finish(partly)
    assert held(open_review(event)) == held(open_review(event / "records.mseed")) == before


@pytest.mark.parametrize("with_review", [True, False])
@pytest.mark.parametrize("source", ["QuakeML", "CSV"])
def test_a_relocated_export_and_its_original_are_one_event(event, cli, with_review, source):
    start = local_event(picks="manual")
    start.origins[0].time -= 20
    start.origins[0].latitude += 0.5
    start.write(str(event / "event.xml"), "QUAKEML")
    if source == "CSV":
        assert cli("export", event, "-o", event / "picks.csv")[0] == 0
        (event / "event.xml").unlink()
        (event / "origin.csv").write_text(f"time,latitude,longitude,depth\n{T0 - 20},10.5,20,10\n")
    if with_review:
        locate(review := open_review(event))
        finish(review)
    assert cli("export" if with_review else "locate", event, "-o", event / "located.xml")[0] == 0
    [found] = every_review(event)
    assert (len(held(found)), found.origin.latitude) == (6, pytest.approx(10, abs=0.02))


@pytest.mark.parametrize("release", ["this", "0.1.0"])
def test_edits_made_in_obspy_are_kept(event, release):
    if release == "this":
        picking.set_status(review := edited(event), status="reviewed", notes="felt in town")
        locate(review)
        path = finish(review).store.path
    else:
        [path] = shutil.copytree(RELEASE / "every-item" / "review", event / "phaselens-review").iterdir()
    before = held(open_review(event))
    theirs = obspy.read_events(path)[0]
    theirs.picks = [p for p in theirs.picks if (p.waveform_id.station_code, p.phase_hint) != ("MID", "P")]
    next(p for p in theirs.picks if p.phase_hint == "PmP").time += 0.25
    theirs.origins.append(quakeml.Origin(time=T0 + 0.5, latitude=10.1, longitude=20.1, depth=5000))
    theirs.preferred_origin_id = theirs.origins[-1].resource_id
    theirs.write(str(path), "QUAKEML")

    expected = [(s, p, ms + 250 * (p == "PmP")) for s, p, ms in before if (s, p) != ("MID", "P")]
    for _ in range(2):
        again = open_review(event)
        assert (held(again), again.origin) == (expected, Origin((T0 + 0.5).ns, 10.1, 20.1, 5))
        assert (again.review_status.status, again.review_status.notes) == ("reviewed", "felt in town")
        finish(again)


def test_an_agencys_value_changed_in_obspy_overrules_the_input(event):
    path = finish(edited(event)).store.path
    theirs = obspy.read_events(path)
    theirs[0].magnitudes[0].mag, theirs[0].origins[0].depth, theirs[0].event_type = 3.1, 4000, "quarry blast"
    theirs.write(str(path), "QUAKEML")
    for _ in range(2):
        again = finish(open_review(event))
        assert (again.magnitude, again.origin.depth_km, saved_events(event)[0].event_type) == (3.1, 4, "quarry blast")


@pytest.mark.parametrize("name", ["A_tele_shallow_2015_illapel_BH", "C_local_2013_alpine_fault/2013-09-01-2040-51"])
def test_a_trip_through_obspy_with_no_edit_changes_nothing(tmp_path, name):
    review = open_review(recording(name), out=tmp_path)
    picking.set_status(review, notes="seen")
    path = finish(review).store.path
    obspy.read_events(path)[0].write(str(path), "QUAKEML")
    again = open_review(recording(name), out=tmp_path)
    assert (again.items, again.origin, changes(again)) == (review.items, review.origin, "")
