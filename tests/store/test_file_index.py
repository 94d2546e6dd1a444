"""A large folder is not looked through again, but whatever has changed in it is."""

import os
import sqlite3
from contextlib import closing

import pytest

from phaselens.core.events import Pick
from phaselens.io import dataset
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store import file_index
from samples import T0, local_stream, recording, write_local


@pytest.fixture
def looked_at(monkeypatch):
    names, scan_file = [], dataset.scan_file
    monkeypatch.setattr(file_index, "FEWEST_FILES", 1)
    monkeypatch.setattr(file_index, "SETTLED_NS", 0)
    monkeypatch.setattr(dataset, "scan_file", lambda path: names.append(path.name) or scan_file(path))
    return names


def all_of(folder, out=None):
    session = Session.open([folder], OpenOptions(out=out))
    reviews = [session.load(entry) for entry in session.dataset.entries[:3]]
    return (
        [(e.key, e.title, e.span_ns, e.onsets, [s.nordic_text for s in e.sources]) for e in session.dataset.entries],
        session.dataset.notes,
        [
            (r.origin, [(p.channel, p.phase, p.time_ns) for p in r.items_of_type(Pick)], r.network.coordinates)
            for r in reviews
        ],
        [trace.segments[0].samples.tobytes() for r in reviews if r.stations for trace in r.traces],
    )


@pytest.mark.parametrize("name", ["C_local_2013_alpine_fault", "A_tele_deep_2012_izu", "B_regional_2015_cadiz_Z"])
def test_real_folders_open_the_same_from_the_index(looked_at, tmp_path, name):
    first, count = all_of(recording(name), tmp_path), len(looked_at)
    assert all_of(recording(name), tmp_path) == first
    again = looked_at[count:]
    assert len(again) < count
    assert not [name for name in again if name.lower().endswith((".sac", ".mseed", "_00", ".s201309"))]


def test_changed_new_and_missing_files_are_noticed(looked_at, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    first = all_of(folder)
    looked_at.clear()
    assert (all_of(folder), looked_at) == (first, ["stations.xml"])
    # The same size, and the same time as before.
    status, text = (folder / "event.xml").stat(), (folder / "event.xml").read_text()
    (folder / "event.xml").write_text(text.replace("<value>10.0</value>", "<value>10.1</value>", 1))
    os.utime(folder / "event.xml", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert all_of(folder)[2][0][0].latitude == 10.1
    local_stream(T0 + 86400).write(str(folder / "later.mseed"), "MSEED")
    assert len(all_of(folder)[0]) == 2
    (folder / "later.mseed").unlink()
    assert len(all_of(folder)[0]) == 1


def execute(index, statement):
    with closing(sqlite3.connect(index)) as database, database:
        return database.execute(statement).fetchall()


DAMAGE = {
    "cut short": lambda index: index.write_bytes(index.read_bytes()[:5000]),
    "no database": lambda index: index.write_text("no database " * 100),
    "no table": lambda index: execute(index, "DROP TABLE files"),
    "another version": lambda index: execute(index, "PRAGMA user_version = 99"),
    "wrong rows": lambda index: execute(index, """UPDATE files SET summary = '{"traces": "none"}'"""),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_index_is_made_again(looked_at, tmp_path, home, damage):
    first = all_of(folder := write_local(tmp_path / "event"))
    [index] = (home / "cache" / "folders").iterdir()
    DAMAGE[damage](index)
    assert all_of(folder) == first
    looked_at.clear()
    assert (all_of(folder), looked_at) == (first, ["stations.xml"])


def test_only_changed_rows_are_written_and_the_former_index_goes(looked_at, tmp_path, home):
    all_of(folder := write_local(tmp_path / "event"))
    [index] = (home / "cache" / "folders").iterdir()
    index.with_suffix(".json").write_text('{"phaselens_index": 1}')
    execute(index, "CREATE TABLE log (path)")
    execute(index, "CREATE TRIGGER added AFTER INSERT ON files BEGIN INSERT INTO log VALUES (new.path); END")
    local_stream(T0 + 86400).write(str(folder / "later.mseed"), "MSEED")
    all_of(folder)
    assert execute(index, "SELECT path FROM log") == [(os.fsencode(folder / "later.mseed"),)]
    assert list(index.parent.iterdir()) == [index]


def test_an_index_that_another_process_is_writing_is_neither_needed_nor_harmed(looked_at, tmp_path, home, monkeypatch):
    monkeypatch.setattr(file_index, "_LOCK_WAIT_S", 0)
    first = all_of(folder := write_local(tmp_path / "event"))
    [index] = (home / "cache" / "folders").iterdir()
    with closing(sqlite3.connect(index)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert all_of(folder) == first
    looked_at.clear()
    assert (all_of(folder), looked_at) == (first, ["stations.xml"])
