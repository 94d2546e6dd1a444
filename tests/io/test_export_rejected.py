"""A rejected event never passes for an earthquake."""

import obspy
import pytest
from obspy.core.event import Comment

from phaselens.io.exports.formats import EXPORTS
from phaselens.session.tools import picking
from reviewing import every_review, finish
from samples import T0, local_event, local_inventory, open_review

PHASE_FILES = [name for name in EXPORTS if name not in ("quakeml", "sac", "catalog")]


def write_events(folder, how):
    """Write two events, of which the second, an hour after the first, is false."""
    folder.mkdir()
    events = [local_event(T0 + 3600 * hours, "manual") for hours in (0, 1)]
    events[0].event_type, events[1].event_type = "earthquake", "not existing" if how == "type" else "earthquake"
    events[1].comments = [Comment(text="Review: rejected. Noise.")] * (how == "comment")
    obspy.Catalog(events).write(str(folder / "events.xml"), "QUAKEML")
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    if how == "review":
        mark(folder, "rejected")
    return folder


def mark(folder, status):
    review = open_review(folder, index=1)
    picking.set_status(review, status=status)
    finish(review)


@pytest.mark.parametrize(("how", "forms"), [("review", PHASE_FILES), ("type", ["hypodd"]), ("comment", ["hypodd"])])
def test_a_false_event_is_marked_in_quakeml_and_left_out_of_the_rest(cli, tmp_path, how, forms):
    folder = write_events(tmp_path / "in", how)
    assert "1 rejected event (2020-03-04 06:06:07)" in cli("export", folder, "-o", tmp_path / "a.xml")[2]
    assert [event.event_type for event in obspy.read_events(tmp_path / "a.xml")] == ["earthquake", "not existing"]
    for form in forms:
        status, _, said = cli("export", folder, "-o", tmp_path / form, "--to", form)
        assert (status, "Left out 1 rejected event (2020-03-04 06:06:07)" in said) == (0, True), form
        [review] = every_review(tmp_path / form)
        assert abs(review.entry.time_ns - T0.ns) < 60e9


def test_a_rejected_event_goes_out_only_when_rejected_events_are_asked_for(cli, tmp_path):
    folder, path = write_events(tmp_path / "in", "review"), tmp_path / "a.nordic"
    status, _, said = cli("export", folder, "--event", 2, "-o", path)
    assert (status, "Nothing is written" in said, path.exists()) == (1, True, False)
    assert "cannot mark as false" in cli("export", folder, "--status", "rejected", "-o", path)[2]
    assert obspy.read_events(path)[0].event_type == "other event"
    assert cli("export", path, "-o", tmp_path / "a.pha")[0] == 1


def test_an_analyst_can_accept_an_event_that_the_input_calls_false(cli, tmp_path):
    mark(folder := write_events(tmp_path / "in", "type"), "reviewed")
    assert "rejected" not in cli("export", folder, "-o", tmp_path / "a.xml")[2]
    assert obspy.read_events(tmp_path / "a.xml")[1].event_type is None


def test_other_commands_leave_it_out_or_say_what_it_is(cli, tmp_path):
    folder = write_events(tmp_path / "in", "type")
    assert "Left out 1 rejected" in cli("locate", folder, "--fix-depth", 10, "-o", tmp_path / "a.pha")[2]
    assert (tmp_path / "a.pha").read_text().count("#") == 1
    assert "is a rejected event" in cli("locate", folder, "--fix-depth", 10, "--event", 2)[2]
    assert "is left out, as it is rejected" in cli("bulletin", folder, "-o", tmp_path / "a.txt")[2]
    assert "06:06:07" not in (tmp_path / "a.txt").read_text()
    cli("bulletin", folder, "--event", 2, "-o", tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text().startswith("REJECTED")
