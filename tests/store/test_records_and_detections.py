"""The review of a stretch of records stays with it, whatever it shares with a detection in those records."""

import shutil

import obspy
import pytest

import phaselens
from phaselens.core.events import Origin, OriginQuality, Pick
from phaselens.core.events.picks import new_id
from phaselens.io.events.detections import Detection
from phaselens.operations.detection.in_project import queue_new_detections
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.demos import demo_folder
from phaselens.store.detections import DETECTIONS_FOLDER, DetectionChunk, write_chunk
from reviewing import carry_out, every_review, finish, held, locate, pick, write_long_record
from samples import T0

ORIGIN = Origin((T0 + 300).ns, 10, 20, 10)


@pytest.fixture
def session(tmp_path):
    """Records with no event file, in which one earthquake has been detected."""
    folder = write_long_record(tmp_path / "data", minutes=8, quakes_s=(300,))
    (detections := Session.open([folder], OpenOptions()).review_folder / DETECTIONS_FOLDER).mkdir(parents=True)
    detection = Detection(ORIGIN, (), OriginQuality(), score=9.0)
    write_chunk(detections, DetectionChunk((T0 - 600).ns, (T0 + 600).ns, "", (detection,), ()))
    return Session.open([folder], OpenOptions())


def state(session):
    listed = {e.key: (session.queue.row(e).status, held(session.load(e))) for e in session.dataset.entries}
    return listed, {entry.key for entry in session.queue.removed}


@pytest.mark.parametrize("then", ["nothing", "merge the detection", "discard the records", "merge the records"])
def test_the_event_list_is_the_same_after_reopening(session, then):
    [detection], [(records, _)] = session.dataset.entries, session.stretches
    review = session.load(records)
    pick(review, "NEAR", "P", 304_160)
    session.update_queue(review)
    if then == "merge the detection":
        carry_out(joint_edit_plans.merge, session, review, detection)
    else:
        review.edit("locate", [Origin(ORIGIN.time_ns + 10**8, 10, 20, 9, id=new_id("solution"))])
    if then == "discard the records":
        carry_out(joint_edit_plans.discard, session, review)
    elif then == "merge the records":
        review.store.save()
        session.leave(review)
        carry_out(joint_edit_plans.merge, session, review := session.load(detection), records)
    review.store.save()
    session.leave(review)
    assert records.key != detection.key
    assert state(Session.open(session.dataset.paths, OpenOptions())) == state(session)


def test_a_detection_is_listed_only_while_the_records_have_no_origin_at_its_earthquake(session):
    [detection], [(records, _)] = session.dataset.entries, session.stretches
    pick(review := session.load(records), "NEAR", "P", 304_160)
    for time_ns, listed in ((ORIGIN.time_ns, [records]), (ORIGIN.time_ns - 60 * 10**9, [records, detection])):
        review.edit("locate", [Origin(time_ns, 10, 20, 9, id=new_id("solution"), **review.creation_info())])
        session.update_queue(review)
        assert session.dataset.entries == listed
        assert review.store.save()
        reopened = Session.open(session.dataset.paths, OpenOptions())
        assert [entry.key for entry in reopened.dataset.entries] == [entry.key for entry in listed]


def test_an_earthquake_that_was_located_on_bare_records_is_not_listed_again_after_detect(cli, tmp_path):
    folder = tmp_path / "data"
    demo, start = demo_folder("demo-continuous"), obspy.UTCDateTime("2000-04-01T23:30:00")
    shutil.copytree(demo, folder, ignore=shutil.ignore_patterns("2000", "*.txt"))
    obspy.read(demo / "2000/*/*/*/*.092", endtime=start + 170).write(folder / "records.mseed", "MSEED")
    [review] = every_review(folder)
    data = phaselens.read(folder)
    first, second = phaselens.detect(data.catalog, data.stations, data.waveforms).catalog
    review.edit("pick", [Pick(new_id("pick"), one.channel, one.phase, one.time_ns) for one in first.picks])
    own = locate(review)
    finish(review)

    session = Session.open([folder], OpenOptions())
    assert cli("detect", folder)[0] == 0
    assert queue_new_detections(session) == 1
    assert cli("export", folder, "-o", tmp_path / "all.xml")[0] == 0
    assert cli("catalog", folder, "-o", tmp_path / "all.csv")[0] == 0
    for source in (folder, tmp_path / "all.xml", tmp_path / "all.csv"):
        times_ns = [event.origin.time_ns for event in phaselens.read(source).catalog]
        assert times_ns == pytest.approx([own.time_ns, second.origin.time_ns], abs=10**7)
