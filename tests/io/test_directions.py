"""A pick's back-azimuth, slowness and incidence go out in every format that has room for them, and are read back."""

from dataclasses import replace

import obspy
import pytest

import phaselens
from phaselens.core.events import ArrivalDirection
from phaselens.core.events.out_of_date import origin_input_digest
from phaselens.session.queue.session import OpenOptions, Session
from samples import local_event, write_local

MEASURED = ArrivalDirection(321.4, 2.5, 6.2, 1.1, 23.5, 1.75, "polarisation")


@pytest.fixture
def data(tmp_path):
    return phaselens.read(write_local(tmp_path / "quake", picks="manual"))


def measured(event, direction=MEASURED):
    return event.edited([replace(event.picks[0], direction=direction)])


def written_and_read(event, path, **options):
    """Return the sentences on losses, the event in the file, and the direction of the pick that was first."""
    sentences, first = phaselens.write(event, path, **options), event.picks[0]
    back = phaselens.read(path).catalog[0]
    same = (p for p in back.picks if (p.channel.station, p.phase) == (first.channel.station, first.phase))
    return " ".join(sentences), back, back.direction_of(next(same))


@pytest.mark.parametrize("name", ["a.xml", "a.csv"])
@pytest.mark.parametrize("direction", [MEASURED, ArrivalDirection(0.0), ArrivalDirection(5.0, 1.0, 2.5, method="beam")])
def test_quakeml_and_our_table_keep_a_direction_whole(data, tmp_path, name, direction):
    losses, back, kept = written_and_read(measured(data.catalog[0], direction), tmp_path / name)
    assert kept == direction
    assert len(back.directions) == 1
    assert "azimuth" not in losses


def test_obspy_finds_the_direction_in_quakeml(data, tmp_path):
    phaselens.write(measured(data.catalog[0]), tmp_path / "a.xml")
    assert obspy.io.quakeml.core._validate(str(tmp_path / "a.xml"))
    pick = obspy.read_events(tmp_path / "a.xml")[0].picks[0]
    assert (pick.backazimuth, pick.backazimuth_errors.uncertainty) == (321.4, 2.5)
    assert (pick.horizontal_slowness, pick.horizontal_slowness_errors.uncertainty) == (6.2, 1.1)
    assert pick.slowness_method_id.id.endswith("/polarisation")


def test_a_measurement_replaces_what_the_input_states_until_it_is_taken_back(tmp_path):
    stated = local_event(picks="manual")
    stated.picks[0].backazimuth, stated.picks[0].slowness_method_id = 100.0, "smi:other/fk"
    stated.picks[0].backazimuth_errors.uncertainty, stated.picks[0].backazimuth_errors.confidence_level = 19.6, 95
    stated.write(tmp_path / "in.xml", "QUAKEML")
    event = phaselens.read(tmp_path / "in.xml").catalog[0]
    assert event.direction_of(event.picks[0]).back_azimuth_error_deg == pytest.approx(10, abs=0.01)
    assert written_and_read(measured(event), tmp_path / "a.xml")[2] == MEASURED
    taken_back = measured(measured(event), None)
    assert written_and_read(taken_back, tmp_path / "b.xml")[2].back_azimuth_deg == 100


@pytest.mark.parametrize("format", ["nordic1", "nordic2", "ims"])
def test_bulletins_hold_the_back_azimuth_and_slowness_and_name_the_rest(data, tmp_path, format):
    losses, back, kept = written_and_read(measured(data.catalog[0]), tmp_path / "a.txt", format=format)
    assert (kept.back_azimuth_deg, kept.slowness_s_per_deg) == (321.4, pytest.approx(6.2, abs=0.05))
    assert "back azimuth's error, slowness's error, apparent incidence and incidence's error of 1 pick" in losses
    # The file's own pick is measured again.
    again = measured(back, replace(MEASURED, back_azimuth_deg=17.0))
    assert written_and_read(again, tmp_path / "b.txt", format=format)[2].back_azimuth_deg == 17
    assert "321.4" not in (tmp_path / "b.txt").read_text()


def test_a_format_with_no_room_names_the_loss(data, tmp_path):
    losses = " ".join(phaselens.write(measured(data.catalog[0]), tmp_path / "a.obs"))
    assert "cannot hold the back azimuth, back azimuth's error, slowness," in losses


def test_a_computed_back_azimuth_in_another_table_is_no_measurement(tmp_path):
    (tmp_path / "a.csv").write_text("station,phase,time,back_azimuth\nABC,P,2020-01-01T00:00:10,123\n")
    assert not phaselens.read(tmp_path / "a.csv").catalog[0].directions


def test_the_table_of_picks_has_the_directions(data):
    table = phaselens.Catalog([measured(data.catalog[0])]).pick_table()
    assert (table["back_azimuth_deg"][0], table["direction_method"][0]) == (321.4, "polarisation")
    assert table["slowness_s_per_deg"][1] != table["slowness_s_per_deg"][1]


def test_a_location_rests_on_the_directions(data):
    event = data.catalog[0]
    turned = measured(event, replace(MEASURED, back_azimuth_deg=300.0))
    assert len({origin_input_digest(one.picks) for one in (event, measured(event), turned)}) == 3


@pytest.mark.parametrize("format", ["quakeml", "nordic1", "nordic2", "ims", "csv"])
def test_an_inputs_direction_that_the_analyst_has_removed_is_not_exported(data, tmp_path, format):
    stated = written_and_read(measured(data.catalog[0]), tmp_path / "a.txt", format=format)[1]
    assert stated.directions
    assert written_and_read(measured(stated, ArrivalDirection()), tmp_path / "b.txt", format=format)[2] is None


def test_a_review_file_keeps_a_direction_whole(tmp_path):
    folder = write_local(tmp_path / "quake", picks="manual")
    session = Session.open([folder], OpenOptions())
    review = session.load(session.dataset.entries[0])
    review.apply("measure a direction", measured(review.event))
    assert review.store.save()
    session.leave(review)
    [saved] = (folder / "phaselens-review").glob("*.xml")
    assert obspy.read_events(saved)[0].picks[0].backazimuth == 321.4
    assert list(phaselens.read(folder).catalog[0].directions.values()) == [MEASURED]
