"""Files that have no ids give events with lasting ids, which can go to a worker process."""

import pickle

import pytest

from locator_files import card, first_source, phase_line, s_file, station0
from samples import saved

PHASES = [phase_line("AA", "P", 12.5), phase_line("AA", "S", 14.0, " ", (34, "  120.0"), (42, " 0.3"))]
S_FILE = s_file(PHASES, card((1, "      10.0      50.0      90.0"), (80, "F")), first={56: " 2.1LTES"})
TABLE = "time,latitude,longitude,depth_km,ML,Mw\n2022-06-07T08:09:10,30.5,40.5,7,2.1,2.3\n"


@pytest.mark.parametrize(
    ("text", "released_endings"),
    [
        (S_FILE, "fd2057a8 8534d8b1 9a65c630 ae82f4b5 54256557 688fc611 6df860b0"),
        (TABLE, "fd2057a8 ae82f4b5 e5069b34 8365ebff"),
    ],
    ids=["Nordic", "table"],
)
def test_ids_are_those_that_stored_reviews_know(tmp_path, text, released_endings):
    event = first_source(saved(tmp_path / "event", text)).read()
    parts = (event, *event.picks, *event.origins, *event.magnitudes, *event.amplitudes, *event.mechanisms)
    assert [part.id[-8:] for part in parts] == released_endings.split()


@pytest.mark.parametrize(("text", "depth_km"), [(S_FILE, 6.5), (TABLE, 7.0)], ids=["Nordic", "table"])
def test_a_pickled_source_reads_the_same_event(tmp_path, text, depth_km):
    saved(tmp_path / "event", text)
    saved(tmp_path / "STATION0.HYP", station0((40, 1.0), elevations_m={"AA": 500}))
    source = first_source(tmp_path)
    copy = pickle.loads(pickle.dumps(source))
    assert (copy.read(), copy.onsets()) == (source.read(), source.onsets())
    assert copy.read().origin.depth_km == depth_km


def test_an_impossible_fault_plane_is_not_used_but_is_exported(tmp_path):
    text = s_file(PHASES, card((1, "      10.0     150.0      90.0"), (80, "F")))
    event = first_source(saved(tmp_path / "event", text)).read()
    assert event.mechanism is None
    assert [mechanism.nodal_planes.nodal_plane_1.dip for mechanism in event.to_obspy().focal_mechanisms] == [150]
