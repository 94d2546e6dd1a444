"""Faulty stations are named, and sound ones are not."""

import json

import obspy
import pytest

from planted_faults import BROKEN
from samples import recording, write_local

LOYALTY = "A_tele_shallow_2017_loyalty"


def faults(cli, *arguments):
    status, out, said = cli("check", *arguments, "--format", "json")
    assert status == 0, said
    return {(fault["station"], fault["kind"]) for fault in json.loads(out)}, said


def test_the_broken_stations_of_loyalty_are_named_and_those_near_a_node_are_not(cli, tmp_path):
    found, _ = faults(cli, recording(LOYALTY), "--out", tmp_path)
    assert ("IC.ENH", "gain") in found
    assert {station for station, _ in found} == BROKEN


@pytest.mark.parametrize(
    "name", ["deep_2009_primorye", "shallow_2015_illapel_BH", "shallow_2015_illapel_LH", "deep_2012_izu"]
)
def test_sound_stations_are_left_alone(cli, tmp_path, name):
    assert faults(cli, recording(f"A_tele_{name}"), "--out", tmp_path)[0] == set()


def test_a_wrong_mechanism_is_not_blamed_on_the_stations(cli, tmp_path):
    found, said = faults(cli, recording(LOYALTY), "--out", tmp_path, "--mechanism", "140,45,90")
    assert "the source must be wrong" in said
    assert {kind for _, kind in found} <= {"gain", "dead"}


def test_with_no_source_that_fits_only_a_flat_channel_can_be_named(cli, tmp_path):
    folder = write_local(tmp_path)
    status, out, said = cli("check", folder, "--format", "json")
    assert (status, out) == (1, "")
    assert "could be checked only for flat channels" in said
    stream = obspy.read(folder / "records.mseed")
    stream.select(station="MID", component="E")[0].data[:] = 7
    stream.write(folder / "records.mseed", "MSEED")
    assert faults(cli, folder)[0] == {("XX.MID", "dead")}
