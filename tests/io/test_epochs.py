"""A channel's position, orientation and gain are those of the epoch in question."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.events import Event, Provenance
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TraceSource, Waveforms
from phaselens.io.loading import read_records
from phaselens.io.metadata.epochs import metadata_changes
from phaselens.io.metadata.inventory import build_stations
from phaselens.io.read_result import ReadResult

NORTH, STATION = ChannelId("XX", "ONE", "", "HHN"), ChannelId("XX", "ONE", "", "")
HERE, THERE = Coordinates(10, 20), Coordinates(11, 21)


def epoch(start_s, end_s, position=HERE, azimuth=0.0, gain=1e9):
    return ChannelMetadata(NORTH, start_s * NS_PER_S, end_s and end_s * NS_PER_S, position, azimuth, 0.0, gain, "m/s")


def described(listed, time_s):
    """Return the position, azimuth and gain of a record that runs from second 1000 to second 2000."""
    record = Segment(1000 * NS_PER_S, 1.0, np.rint(np.random.default_rng(0).normal(0, 300, 1001)).astype(np.float32))
    trace = TraceSource(
        Path("a"), NORTH, ChannelMetadata(NORTH), record.start_ns, record.end_ns, 1.0, lambda span: [(NORTH, record)]
    )
    earlier = replace(trace, start_ns=10 * NS_PER_S, end_ns=20 * NS_PER_S)
    stations = build_stations(ReadResult(traces=[earlier, trace], channels=listed))
    event = time_s and Event("event", provenance=Provenance(time_ns=time_s * NS_PER_S))
    waveforms = Waveforms([(trace, None)], event_windows={(time_s and time_s * NS_PER_S, None): [(trace, None)]})
    [station] = read_records(waveforms, stations, event).stations
    # A pick is where the record is, whether or not it names the channel.
    for code in (NORTH, STATION):
        assert stations.coordinates(code, (time_s or 1500) * NS_PER_S) == station.coordinates
    [channel] = station.sensors[0].channels
    return station.coordinates, channel.azimuth_deg, channel.gain


@pytest.mark.parametrize(
    ("time_s", "expected"),
    [(1100, (HERE, 0, 1e9)), (500, (HERE, 0, 1e9)), (1200, (THERE, 30, 4e9)), (None, (THERE, 30, 4e9))],
)
def test_metadata_are_looked_up_for_the_given_time(time_s, expected):
    assert described([epoch(1, 1200), epoch(1200, None, THERE, 30.0, 4e9)], time_s) == expected


@pytest.mark.parametrize("end_s", [400, 799, 800])
def test_a_station_that_moves_between_the_origin_time_and_its_record_is_where_it_recorded(end_s):
    assert described([epoch(1, end_s), epoch(800, None, THERE, 30.0, 4e9)], 500) == (THERE, 30, 4e9)


def test_an_epoch_lends_nothing_to_the_one_that_begins_as_it_ends():
    assert described([epoch(1, 1200), epoch(1200, None, gain=None)], 1200)[2] is None


def test_a_time_that_no_epoch_of_the_channel_covers_falls_back_on_the_record():
    assert described([ChannelMetadata(STATION, coordinates=HERE), epoch(1200, None, THERE)], 1100) == (THERE, 0, 1e9)


@pytest.mark.parametrize("end_s", [1199, 1200, None])
@pytest.mark.parametrize("change", [{"position": THERE}, {"azimuth": 30.0}, {"gain": 4e9}, {}])
def test_a_change_is_timed_at_the_start_of_the_new_epoch(end_s, change):
    listed = [ChannelMetadata(STATION, coordinates=HERE), epoch(1, end_s), epoch(1200, None, **change)]
    assert metadata_changes(NORTH, listed, (1000 * NS_PER_S, 2000 * NS_PER_S)) == [1200 * NS_PER_S] * bool(change)
    assert metadata_changes(NORTH, listed, (1200 * NS_PER_S, 2000 * NS_PER_S)) == []
