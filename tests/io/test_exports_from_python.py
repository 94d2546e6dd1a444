"""`phaselens.write` needs only events and a name, and says what a file lost however long the catalogue is."""

from dataclasses import replace

import obspy
import pytest

import phaselens
from phaselens.core.errors import InputError
from samples import local_event, write_local


@pytest.fixture
def data(tmp_path):
    return phaselens.read(write_local(tmp_path / "quake", picks="manual"))


def test_an_event_a_list_and_a_catalogue_give_the_same_file(data, tmp_path):
    for name, events in (("a.xml", data.catalog[0]), ("b.xml", list(data.catalog)), ("c.xml", data.catalog)):
        assert phaselens.write(events, str(tmp_path / name)) == ()
    assert len({(tmp_path / name).read_bytes() for name in ("a.xml", "b.xml", "c.xml")}) == 1
    times = [pick.time for pick in obspy.read_events(tmp_path / "a.xml")[0].picks]
    assert times == [pick.time for pick in local_event(picks="manual").picks]


def test_the_stations_give_a_locator_its_station_file(data, tmp_path):
    assert "No station file is written, as the coordinates are missing." in phaselens.write(
        data.catalog, tmp_path / "a.pha"
    )
    phaselens.write(data.catalog, tmp_path / "b", format="hypoDD", stations=data.stations)
    assert (tmp_path / "b.sta").read_text().splitlines()[1].split()[:3] == ["MID", "10.400000", "20.000000"]


def test_mistakes_are_named_and_write_nothing(data, tmp_path):
    with pytest.raises(InputError, match="there is no format 'seed'"):
        phaselens.write(data.catalog, tmp_path / "a.xml", format="seed")
    with pytest.raises(InputError, match="give the waveforms"):
        phaselens.write(data.catalog, tmp_path / "a.sac")
    with pytest.raises(TypeError, match="must be Events"):
        phaselens.write([local_event()], tmp_path / "a.xml")
    with pytest.raises(InputError, match="one of the input files"):
        phaselens.write(data.catalog, tmp_path / "quake" / "records.mseed", format="csv", waveforms=data.waveforms)
    assert not list(tmp_path.glob("a.*"))


def test_one_code_that_quakeml_cannot_hold_is_found_among_many_events(data, tmp_path):
    def later(number):
        picks = [replace(p, id=f"{p.id}/{number}", time_ns=p.time_ns + number * 10**12) for p in data.catalog[0].picks]
        return phaselens.Event(f"smi:local/event/{number}", tuple(picks))

    events = [later(number) for number in range(30)]
    assert phaselens.write(events, tmp_path / "a.xml") == ()
    odd = events[20].picks[0]
    events[20] = events[20].edited([replace(odd, channel=replace(odd.channel, station="ABCDEFGHIJ"))])
    assert phaselens.write(events, tmp_path / "a.xml") == (
        "QuakeML cannot hold the station code of 1 pick (ABCDEFGHIJ).",
    )
