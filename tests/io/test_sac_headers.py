"""SAC headers as scripts and old programs leave them."""

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace, arrayio, header

from phaselens.core.events import Pick
from phaselens.io.readers.formats import scan_file
from samples import open_review

TIME = {"nzyear": 2021, "nzjday": 126, "nzhour": 7, "nzmin": 8, "nzsec": 0, "nzmsec": 0}


def write_sac(path, **fields):
    """The fields of the reference time go straight into the file, because ObsPy refuses those that overflow."""
    usual = {"kstnm": "ABC", "stla": 10.0, "stlo": 20.2, "evla": 10.0, "evlo": 20.0, "evdp": 10.0, "o": 1.0}
    others = {name: value for name, value in (usual | fields).items() if name not in TIME and value is not None}
    samples = np.random.default_rng(0).integers(-99, 99, 500).astype(np.float32)
    SACTrace(data=samples, delta=0.02, lcalda=False, **others).write(str(path))
    floats, integers, strings, data = arrayio.read_sac(str(path))
    integers = integers.copy()
    for name in TIME:
        integers[header.INTHDRS.index(name)] = fields.get(name, TIME[name])
    arrayio.write_sac(str(path), floats, integers, strings, data)
    return path


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"nzmsec": 1000}, "2021-05-06T07:08:01"),
        ({"nzmsec": -1}, "2021-05-06T07:07:59.999"),
        ({"nzsec": 60}, "2021-05-06T07:09:00"),
        ({"nzmin": 60}, "2021-05-06T08:00:00"),
        ({"nzjday": 365, "nzhour": 24}, "2022-01-01T00:08:00"),
        ({"nzjday": 366}, "2022-01-01T07:08:00"),
        ({"nzsec": -12345, "nzmsec": -12345}, "2021-05-06T07:08:00"),
        ({"nzyear": 21}, "2021-05-06T07:08:00"),
        ({"nzyear": 121}, "2021-05-06T07:08:00"),
        ({"nzyear": 93}, "1993-05-06T07:08:00"),
    ],
)
def test_a_reference_time_that_overflows_is_carried(tmp_path, fields, expected):
    found = scan_file(write_sac(tmp_path / "a.sac", kcmpnm="BHZ", a=2.0, ka="P", **fields))
    zero = obspy.UTCDateTime(expected)
    [(_, segment)] = found.traces[0].read(None)
    assert (found.traces[0].start_ns, segment.start_ns) == (zero.ns, zero.ns)
    assert (found.events[0].origin.time_ns, found.picks[0].time_ns) == ((zero + 1).ns, (zero + 2).ns)


@pytest.mark.parametrize("length", [-12.345, -12345000.0, -999.0, -99999.0])
def test_undefined_values_stay_undefined_after_a_scripts_arithmetic(tmp_path, length):
    fields = {"evdp": length, "stel": length, "stdp": length, "cmpaz": -12255.0, "cmpinc": -12255.0, "mag": -999.0}
    found = scan_file(write_sac(tmp_path / "a.sac", kcmpnm="BH1", **fields))
    facts, [event] = found.traces[0].metadata, found.events
    assert (facts.coordinates.latitude, facts.coordinates.elevation_km, facts.azimuth_deg, facts.dip_deg) == (
        10,
        0,
        None,
        None,
    )
    assert (event.origin.depth_km, event.magnitude) == (None, None)


def channels_in(review):
    return {key: [[c.id.channel for c in s.channels] for s in one.sensors] for key, one in review.stations.items()}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("BHZ", "radial", "trnsvers"), [["BHZ", "BHR", "BHT"]]),
        (("BHZ", "RADIAL", "TANGENTI"), [["BHZ", "BHR", "BHT"]]),
        (("BHZ", "R", "T"), [["BHZ", "BHR", "BHT"]]),
        (("vertical", "north", "east"), [["Z", "N", "E"]]),
        (("BHZ", "HNZ", "radial"), [["BHZ"], ["R"], ["HNZ"]]),
    ],
)
def test_components_that_are_named_by_words_join_their_sensor(tmp_path, names, expected):
    for number, name in enumerate(names):
        write_sac(tmp_path / f"file{number}x", kcmpnm=name)
    assert sorted(channels_in(open_review(tmp_path))[".ABC"]) == sorted(expected)


@pytest.mark.parametrize("angles", [[(None, None)] * 3, [(0.0, 0.0)] * 3, [(0.0, 0.0), (0.0, 90.0), (90.0, 90.0)]])
def test_station_names_that_end_in_the_component_are_one_station(tmp_path, angles):
    for letter, (azimuth, inclination) in zip("ZNE", angles, strict=True):
        marker = {"a": 2.0, "ka": "P"} if letter == "Z" else {}
        write_sac(tmp_path / f"abc{letter}.sac", kstnm=f"ABC{letter}", cmpaz=azimuth, cmpinc=inclination, **marker)
    review = open_review(tmp_path)
    assert channels_in(review) == {".ABC": [["Z", "N", "E"]]}
    assert [(c.azimuth_deg, c.dip_deg) for c in review.sensor(".ABC").channels] == [(0, -90), (0, 0), (90, 0)]
    [pick] = review.items_of_type(Pick)
    assert (pick.channel.station, pick.id) == ("ABC", scan_file(tmp_path / "abcZ.sac").picks[0].id)


def test_stations_at_different_places_keep_their_names(tmp_path):
    write_sac(tmp_path / "one.sac", kstnm="PAZ")
    write_sac(tmp_path / "two.sac", kstnm="PAN", stla=10.5)
    assert set(open_review(tmp_path).stations) == {".PAZ", ".PAN"}


@pytest.mark.parametrize(("stel", "stdp", "expected"), [(500.0, 800.0, (-0.3, 0.8)), (0.0, 4000.0, (-4, 0))])
def test_a_borehole_sensor_is_buried_and_an_ocean_bottom_one_is_not(tmp_path, stel, stdp, expected):
    place = scan_file(write_sac(tmp_path / "a.sac", kcmpnm="BHZ", stel=stel, stdp=stdp)).traces[0].metadata.coordinates
    assert (place.elevation_km, place.burial_km) == pytest.approx(expected)
