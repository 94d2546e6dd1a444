"""The review of a stretch of records stays with it, whatever it shares with a detection in those records."""

import pytest

from phaselens.core.events import Origin, OriginQuality
from phaselens.core.events.picks import new_id
from phaselens.io.events.detections import Detection
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.detections import DETECTIONS_FOLDER, DetectionChunk, write_chunk
from reviewing import carry_out, held, pick, write_long_record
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
