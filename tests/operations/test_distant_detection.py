"""`detect` lists a distant earthquake as one event, with its direction and distance."""

import json
import shutil

import obspy
import pytest

import phaselens
from bare_recordings import FOLDERS, bare_copy
from network import records, write_archive
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from samples import recording

PRIMORYE = Origin(obspy.UTCDateTime("2009-12-24T00:23:33.4").ns, 42.24, 134.72, 390)


@pytest.fixture
def primorye(tmp_path):
    recording(FOLDERS["primorye"])
    return bare_copy("primorye", tmp_path / "primorye")


def only_row(folder):
    session = Session.open([folder], OpenOptions())
    [entry] = session.dataset.entries
    return session, session.queue.row(entry)


def test_two_stations_give_one_event_with_an_origin_and_directions(cli, primorye):
    status, said, _ = cli("detect", primorye)
    assert status == 0
    assert "Found 1 earthquake with 2 stations. It is distant: " in said
    station, back_azimuth_deg, distance_deg = said.splitlines()[1].split()[2:5]
    assert (station, float(back_azimuth_deg)) == ("IU.ADK", pytest.approx(273, abs=5))
    assert float(distance_deg) == pytest.approx(34, abs=2)
    session, row = only_row(primorye)
    assert (row.status, row.magnitude, row.remarks) == ("automatic", None, f"distant, {float(distance_deg):.0f}° W")
    review = session.load(row.entry)
    assert spherical_distance_km(review.origin, PRIMORYE) < 300
    assert [pick.direction.method for pick in review.event.picks if pick.phase == "P"] == ["polarisation"] * 2
    assert set(review.stations) == {"IU.ADK", "IU.AFI"}
    assert "had been searched before" in cli("detect", primorye)[1]


def test_one_that_the_input_lists_is_not_listed_again(cli, primorye):
    (primorye / "events.csv").write_text("time,latitude,longitude,depth\n2009-12-24T00:23:33.4,42.24,134.72,390\n")
    assert "The input already has 1 of them" in cli("detect", primorye)[1]
    assert only_row(primorye)[1].origin.hypocentre == PRIMORYE


def test_a_search_that_starts_after_p_makes_no_event_of_the_later_phases(primorye):
    data = phaselens.read(primorye)
    assert not phaselens.detect([], data.stations, data.waveforms, start="2009-12-24T00:36").catalog


def test_a_lone_vertical_gives_an_event_with_no_origin_that_keeps_its_review(cli, primorye, tmp_path):
    stream = obspy.read(str(primorye / "waveforms" / "*ADK*")).select(component="Z")
    shutil.rmtree(primorye / "waveforms")
    stream.write(str(primorye / "vertical.mseed"), "MSEED")
    assert "from an unknown direction and distance" in cli("detect", primorye)[1]
    session, row = only_row(primorye)
    assert (row.origin, row.status, row.remarks) == (None, "automatic", "distant")
    review = session.load(row.entry)
    assert review.event.picks[0].time_ns == pytest.approx(obspy.UTCDateTime("2009-12-24T00:29:37").ns, abs=2e9)
    picking.set_status(review, status="reviewed")
    assert review.store.save()
    session.leave(review)
    assert "Found 1 earthquake" in cli("detect", primorye, "--sensitivity", "high")[1]
    assert only_row(primorye)[1].status == "reviewed"
    assert cli("detect", primorye, "-o", tmp_path / "found.xml")[0] == 0
    assert "distant" in obspy.read_events(str(tmp_path / "found.xml"))[0].comments[0].text


def test_local_earthquakes_at_two_stations_are_not_taken_for_distant_ones(cli, tmp_path):
    folder = write_archive(tmp_path / "two", records().select(station="[AB]"))
    assert "Found 0 earthquakes with 2 stations. Only distant earthquakes were sought" in cli("detect", folder)[1]
    stored = [json.loads(path.read_text()) for path in folder.glob("*/detections/*.json")]
    assert {one["phaselens_detections"] for one in stored} == {2}
