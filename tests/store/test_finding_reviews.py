"""A review is found again, and is given to its own earthquake and to no other."""

import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from phaselens.core.events import Origin, Pick
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from phaselens.store.reviews import store
from reviewing import changes, every_review, finish, held, ms_of, pick, write_catalogue, write_long_record
from samples import STATIONS, T0, local_event, local_inventory, local_stream, open_review, write_local

A, B = ("NEAR", "P", 4160), ("MID", "S", 13500)
ORIGIN = Origin(T0.ns, 10, 20, 10)


def reviewed(*paths, what=A, **options):
    review = open_review(*paths, **options)
    pick(review, *what)
    return finish(review)


def write_event(path, name, later_s=0.0, picks=None, north=0.0):
    event = local_event(picks=picks)
    event.resource_id, event.origins[0].resource_id = f"smi:agency/{name}", f"smi:agency/{name}/origin"
    event.preferred_origin_id = event.origins[0].resource_id
    event.origins[0].time += later_s
    event.origins[0].latitude += north
    event.write(str(path), "QUAKEML")


def by_station(folder):
    for code in STATIONS:
        (folder / code).mkdir(parents=True)
        local_stream().select(station=code).write(str(folder / code / "records.mseed"), "MSEED")
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    local_event().write(str(folder / "event.xml"), "QUAKEML")
    return folder


@pytest.mark.parametrize("with_the_index", [True, False])
def test_an_event_reviewed_in_and_out_of_its_parent_keeps_both_sets_of_picks(folder, tmp_path, home, with_the_index):
    reviewed(folder.parent)
    if not with_the_index:
        shutil.rmtree(home)
    away = folder.rename(tmp_path / "away")
    assert held(reviewed(away, what=B)) == sorted([A, B] if with_the_index else [B])
    away.rename(folder)
    reviewed(folder.parent, what=("FAR", "P", 13400))
    for path in (folder, folder.parent):
        assert held(open_review(path)) == sorted([A, B, ("FAR", "P", 13400)])


def test_a_rescued_review_and_the_owners_later_one_are_merged(folder, home, tmp_path, monkeypatch):
    (folder / "phaselens-review").write_text("in the way")
    assert str(home) in reviewed(folder).store.problem
    (folder / "phaselens-review").unlink()
    with monkeypatch.context() as as_the_owner:
        as_the_owner.setenv("PHASELENS_HOME", str(tmp_path / "owner"))
        assert held(reviewed(folder, what=B)) == [B]
    assert held(open_review(folder)) == sorted([A, B])


@pytest.mark.parametrize("filed", [False, True])
def test_another_origin_over_the_same_records_is_another_event(tmp_path, filed):
    folder = write_long_record(tmp_path / "data", 10, [30, 240])
    if filed:
        write_event(folder / "event.xml", "first")
    first = reviewed(folder, origin=ORIGIN)
    picking.set_status(first, status="reviewed")
    before = finish(first).store.path.read_bytes()

    session = Session.open([folder], OpenOptions(origin=Origin(T0.ns + 210 * 10**9, 12.25, 20, 10)))
    second = session.load(session.first_entry())
    assert (held(second), second.review_status.status, second.origin.latitude) == ([], "new", 12.25)
    pick(second, "NEAR", "P", 244_000)
    assert finish(second).store.path != first.store.path
    assert first.store.path.read_bytes() == before
    assert sorted(filter(None, map(held, every_review(folder)))) == [[A], [("NEAR", "P", 244_000)]]


def test_two_events_3_s_apart_with_their_own_ids_do_not_share_a_review(tmp_path):
    folder = write_local(tmp_path / "data", origin=False)
    records = [folder / "records.mseed", folder / "stations.xml"]
    write_event(folder / "one.xml", "first")
    write_event(folder / "two.xml", "second", later_s=3)
    reviewed(folder / "one.xml", *records)
    found = every_review(folder / "two.xml", *records)
    assert [(review.origin.time_ns - T0.ns, held(review)) for review in found] == [(0, [A]), (3 * 10**9, [])]


def test_a_neighbour_in_the_catalogue_never_inherits_a_review(tmp_path):
    folder = write_local(tmp_path / "data", origin=False)
    write_catalogue(folder / "catalogue.csv", 0, 1.5)
    reviewed(folder)
    write_catalogue(folder / "catalogue.csv", 1.5)
    session = Session.open([folder], OpenOptions())
    assert [held(session.load(entry)) for entry in session.dataset.entries] == [[A], []]
    assert "matches no event" in " ".join(note.text for note in session.dataset.notes)


def test_a_catalogue_time_revised_by_a_tenth_keeps_its_review(tmp_path):
    folder = write_long_record(tmp_path / "data", 20, [100, 700])
    write_catalogue(folder / "catalogue.csv", 100, 700)
    picking.set_status(review := reviewed(folder, what=("NEAR", "P", 104_160)), status="reviewed")
    finish(review)
    write_catalogue(folder / "catalogue.csv", 100.1, 700)
    session = Session.open([folder], OpenOptions())
    first, second = session.dataset.entries
    assert (session.queue.statuses[first].status, second in session.queue.statuses) == ("reviewed", False)
    again = session.load(first)
    assert (held(again), again.origin.time_ns) == ([("NEAR", "P", 104_160)], (T0 + 100.1).ns)
    assert "origin has moved by +0.1 s" in changes(again)


@pytest.mark.parametrize("how", ["--out", "a longer record", "far, with the same picks"])
def test_an_origin_revised_under_a_new_id_keeps_its_review(folder, tmp_path, how):
    out, picks = tmp_path / "out" if how == "--out" else None, "manual" if "picks" in how else None
    write_event(folder / "event.xml", "preliminary", picks=picks)
    before = held(reviewed(folder, out=out, what=("FAR", "PmP", 17_000)))
    write_event(folder / "event.xml", "final", later_s=9 if picks else 0.8, picks=picks, north=0.6 if picks else 0.05)
    if how == "a longer record":
        local_stream().trim(T0 - 40, T0 + 200, pad=True, fill_value=0).write(str(folder / "records.mseed"), "MSEED")
    assert [held(review) for review in every_review(folder, out=out)] == [before]


@pytest.mark.parametrize("first", ["a subfolder", "two files", "three levels up", "--out"])
def test_a_review_is_found_however_its_event_was_opened(tmp_path, first):
    folder = by_station(tmp_path / "a" / "b" / "c" / "event")
    paths = {
        "a subfolder": [folder / "NEAR"],
        "two files": [folder / "NEAR" / "records.mseed", folder / "MID" / "records.mseed"],
        "three levels up": [tmp_path / "a"],
        "--out": [folder],
    }[first]
    reviewed(*paths, out=tmp_path / "out" if first == "--out" else None)
    assert [held(review) for review in every_review(folder)] == [[A]]


def test_reviews_of_two_stations_subfolders_become_one(tmp_path):
    folder = by_station(tmp_path / "event")
    reviewed(folder / "NEAR")
    reviewed(folder / "MID", what=B)
    reviewed(folder, what=("NEAR", "P", 4200))
    assert [held(review) for review in every_review(folder)] == [[B, ("NEAR", "P", 4200)]]


def test_the_review_of_a_folder_that_could_not_be_written_is_found_from_its_parent(folder):
    (folder / "phaselens-review").write_text("in the way")
    reviewed(folder)
    assert [held(review) for review in every_review(folder.parent)] == [[A]]


def test_a_folder_renamed_under_an_open_review_is_not_made_again(folder):
    review = open_review(folder)
    pick(review, *A)
    renamed = folder.rename(folder.with_name("renamed"))
    pick(review, *B)
    assert review.store.problem == ""
    assert held(open_review(renamed)) == sorted([A, B])
    finish(review)
    assert (folder.exists(), held(open_review(renamed))) == (False, sorted([A, B]))


def test_other_events_reviews_in_a_folder_above_are_named_and_not_listed(tmp_path):
    for hour in (0, 1):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour)
    reviewed(tmp_path / "day")
    session = Session.open([tmp_path / "day" / "1"], OpenOptions())
    assert len(session.dataset.entries) == 1
    assert "reviews of other records" in " ".join(note.text for note in session.dataset.notes)


def test_a_review_whose_data_have_gone_is_still_an_event(tmp_path, cli):
    for hour in (0, 1):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, picks="manual")
    before = held(reviewed(tmp_path / "day", what=("NEAR", "P", 4300)))
    shutil.rmtree(tmp_path / "day" / "0")
    gone, _ = every_review(tmp_path / "day")
    assert (held(gone), gone.origin, gone.magnitude) == (before, ORIGIN, 2.5)
    assert held(finish(gone) and open_review(tmp_path / "day")) == before
    assert len(json.loads(cli("inspect", tmp_path / "day", "--format", "json")[1])["events"]) == 2


def test_a_copy_of_the_data_has_reviews_of_its_own(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    reviewed(folder)
    assert held(reviewed(copy, what=B)) == [B]
    assert held(open_review(folder)) == [A]


def test_a_review_under_any_name_gives_the_queue_its_status(folder):
    picking.set_status(review := reviewed(folder), status="rejected")
    path = finish(review).store.path
    path.rename(path.with_name("Tuesday.xml"))
    session = Session.open([folder], OpenOptions())
    assert [verdict.status for verdict in session.queue.statuses.values()] == ["rejected"]
    assert reviewed(folder, what=B).store.path.name == "Tuesday.xml"


@pytest.mark.parametrize("order", [1, -1])
def test_a_note_from_another_window_does_not_undo_reviewed(folder, order):
    first, second = open_review(folder), open_review(folder)
    picking.set_status(first, status="reviewed")
    picking.set_status(second, notes="felt")
    for review in (first, second)[::order]:
        finish(review)
    verdict = open_review(folder).review_status
    assert (verdict.status, verdict.notes) == ("reviewed", "felt")


def test_a_pick_changed_in_two_windows_is_used_once_and_either_version_can_be_deleted(folder):
    reviewed(folder)
    first, second = open_review(folder), open_review(folder)
    for review, ms in ((first, 4100), (second, 4200)):
        pick(review, "NEAR", "P", ms)
        finish(review)
    both = open_review(folder)
    assert sorted((ms_of(p), p.enabled) for p in both.items_of_type(Pick)) == [(4100, False), (4200, True)]
    assert "changed in two places" in changes(both)
    both.edit("delete", remove=[p for p in both.items_of_type(Pick) if p.enabled])
    assert held(open_review(folder)) == held(both) == [("NEAR", "P", 4100)]


def test_the_next_save_clears_what_killed_writers_left(folder):
    reviews = reviewed(folder).store.path.parent
    for name in (".0123456789ab.partial", f".{T0.strftime('%Y%m%dT%H%M%S')}.250.1-abcdef.journal.lock"):
        (reviews / name).touch()
    reviewed(folder, what=B)
    assert {path.name for path in reviews.iterdir()} <= {".lock", "20200304T050607.250.xml"}


def test_an_event_that_two_threads_load_at_once_has_one_review(folder, monkeypatch):
    """As when the analyst goes to the event that is being loaded ahead."""
    session = Session.open([folder], OpenOptions())
    (entry,), identity_of, both = session.dataset.entries, session.library.identity_of, threading.Barrier(2)

    def once_both_have_come(entry):
        with suppress(threading.BrokenBarrierError):
            both.wait(0.5)
        return identity_of(entry)

    monkeypatch.setattr(session.library, "identity_of", once_both_have_come)
    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(session.load, [entry, entry])
    for review, what in ((one, A), (other, B)):
        pick(review, *what)
        finish(review)
    assert held(session.load(entry)) == sorted([A, B])
    assert len(list(folder.rglob("2*.xml"))) == 1


def test_a_first_save_between_the_listing_and_the_reading_hides_nothing(folder, monkeypatch):
    session = Session.open([folder], OpenOptions())
    (entry,), read_holdings = session.dataset.entries, store.read_summaries
    pick(review := session.load(entry), *A)

    def after_a_save(paths):
        monkeypatch.setattr(store, "read_summaries", read_holdings)
        finish(review)
        return read_holdings(paths)

    monkeypatch.setattr(store, "read_summaries", after_a_save)
    assert held(session.load(entry)) == [A]


@pytest.mark.parametrize("is_saved", [True, False], ids=["saved", "in a journal"])
@pytest.mark.parametrize("from_above", [True, False], ids=["from the parent", "from the same folder"])
def test_a_review_that_another_window_begins_after_opening_is_read(folder, is_saved, from_above):
    session = Session.open([folder], OpenOptions())
    assert [event.status for event in session.read_events(session.dataset.entries)] == ["new"]
    pick(other := open_review(folder.parent if from_above else folder), *A)
    if is_saved:
        finish(other)
    [event] = session.read_events(session.dataset.entries)
    assert (event.status, [ms_of(one) for one in event.picks]) == ("in progress", [A[2]])
    other.store.close()
