"""hypoDD's .reloc gives further origins, and a relocated origin keeps its method and its digits in exports."""

import re
from dataclasses import replace

import obspy
import pytest

import phaselens
from hypodd_files import NUMBERS, arrival_differences_ns, differences_ns, origin_ns, relocated, write_cluster
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK
from phaselens.core.events.picks import new_id
from phaselens.core.events.relocations import origin_before_relocation, shift_km
from reviewing import finish
from samples import open_review

# The layouts are those of the Fortran formats in hypoDD 2.1, and for the last line in hypoDD 1.
RELOC = """\
        7  37.301234 -121.701234     6.123      -48.7       62.3      -57.2      3.2      4.1     14.0 2001  2  3  4  5  6.810  1.50   106   103   177     0  0.006  0.047   1
    16484  37.803000 -121.700000     9.000 ********** **********     2941.0 ******** ******** ******** 2001  2  3  4 15 13.780  1.50 *****     0     0     0  0.007 -9.000   1
 30107759  37.306100 -121.700200     6.050       61.6      -88.1      -16.1      0.0      0.0      0.0 2001  2  3  4 25  6.75 ***   136   115   254     0  0.008  0.042   1
"""  # noqa: E501
LOC = """\
        7  37.299999 -121.699997     6.000      215.8      568.4      491.9    100.0    100.0    200.0 2001  2  3  4  5  6.78  1.5   1
"""  # noqa: E501
OTHER_FILES = {
    "hypoDD.loc": LOC,
    "hypoDD.reloc.001.004": LOC,
    "event.sel": "20010203   4050678   37.3000  -121.7000      6.000  1.5    0.10    0.20   0.03          7\n",
    "dt.ct": "#         7     16484\nST0       2.103   2.056 1.0000 P\n",
    "hypoDD.sta": "ST0       37.4000 -121.7000    0.0000    0.0000       0       1       0       0    0.0144    0.0000   1\n",  # noqa: E501
    "hypoDD.res": "ST0        0.0470000         7     16484 3    1.0000    -3.123456    0.998000    333.6\n",
    "old.res": "STA           DT        C1        C2    IDX     QUAL    RES [ms]   WT         OFFS\n",
    "hypoDD.src": "        7    37.3000  -121.7000  ST0       11.1200    0.0000  118.3500\n",
    "hypoDD.log": "starting hypoDD (v2.1beta - 06/15/2011)...   Sun Jan  1 21:28:26 2012\n",
    "hypoDD.inp": "hypoDD_2\n* IMOD\n1\n0.00 0.25 1.50 -9\n1.42 3.24 4.82 -9\n1.73 1.73 1.73 -9\n",
    "ph2dt.inp": "* ph2dt.inp - input control file for program ph2dt\nstation.dat\npicks.pha\n0 200 10 10 8 8 20\n",
}


@pytest.fixture
def cluster(tmp_path):
    return write_cluster(tmp_path / "data")


def test_a_reloc_alone_is_a_catalogue(tmp_path):
    (tmp_path / "any name").write_text(RELOC + RELOC[:10] + "*" * 10 + RELOC[20 : RELOC.index("\n")])
    data = phaselens.read(tmp_path)
    first, second, third = (event.origin for event in data.catalog)
    assert first.hypocentre == phaselens.Origin(origin_ns(7) + 30_000_000, 37.301234, -121.701234, 6.123)
    assert (first.is_relative, first.errors.depth_km, first.quality.rms_s) == (True, 0.014, 0.047)
    assert first.errors.latitude_deg == pytest.approx(0.0041 / 111.2, rel=1e-3)
    assert (second.errors.depth_km, second.quality.rms_s, third.errors.depth_km) == (None, 0.007, None)
    assert [event.magnitude and event.magnitude.value for event in data.catalog] == [1.5, 1.5, None]
    assert [note.text[:20] for note in data.notes] == ["line 4: the latitude"]


def test_a_dt_cc_never_counts_from_the_times_of_a_reloc(cluster):
    (cluster / "hypoDD.reloc").write_text(RELOC)
    times = phaselens.read(cluster / "hypoDD.reloc", cluster / "dt.cc").differential_times
    assert (len(times), "3 events whose original origin time is not in the input" in times.notes[0].text) == (0, True)
    assert differences_ns(phaselens.read(cluster)) == arrival_differences_ns()


def test_a_reloc_gives_each_event_a_preferred_origin_however_far_it_has_moved(cluster, tmp_path):
    (cluster / "hypoDD.reloc").write_text(RELOC)
    catalog = phaselens.read(cluster).catalog
    assert [event.origin.latitude for event in catalog] == [37.301234, 37.803, 37.3061, 37.309]
    assert [origin_before_relocation(event).time_ns for event in catalog[:3]] == list(map(origin_ns, NUMBERS[:3]))
    assert phaselens.write(catalog, cluster / "a.xml") == ()
    for path in (cluster / "a.xml", cluster):
        again = phaselens.read(path).catalog
        assert [(e.origin.hypocentre, e.origin.is_relative, len(e.origins)) for e in again] == [
            (e.origin.hypocentre, e.origin.is_relative, len(e.origins)) for e in catalog
        ]


def test_a_later_relocation_of_ours_counts_before_the_reloc(cluster):
    (cluster / "hypoDD.reloc").write_text(RELOC)
    event = relocated(phaselens.read(cluster).catalog[0])
    phaselens.write(event, cluster / "a.xml")
    again = phaselens.read(cluster).catalog[0]
    assert (again.origin.id, len(again.origins)) == (event.origin.id, 3)


def test_events_with_no_numbers_get_them_from_hypodds_event_file(cluster, tmp_path):
    data = phaselens.read(cluster)
    phaselens.write(data.catalog, tmp_path / "a.nordic")
    phaselens.write(data.catalog, tmp_path / "dt.ct", stations=data.stations)
    (tmp_path / "a.reloc").write_text(RELOC)
    again = phaselens.read([tmp_path / name for name in ("a.nordic", "dt.ct.events", "a.reloc")], cluster / "dt.cc")
    assert [event.origin.is_relative for event in again.catalog] == [True, True, True, False]
    assert differences_ns(again) == arrival_differences_ns()


def test_adding_a_reloc_to_a_reviewed_folder_loses_nothing(cluster):
    review = open_review(cluster, index=1)
    review.edit("Delete", remove=review.event.picks[:1])
    finish(review)
    before = phaselens.read(cluster).catalog[1]
    (cluster / "hypoDD.reloc").write_text(RELOC)
    catalog = phaselens.read(cluster).catalog
    after = catalog[1]
    assert (len(catalog), len(after.picks), after.picks, after.status) == (4, 11, before.picks, before.status)
    assert ([origin.id for origin in after.origins[:1]], after.origin.latitude) == ([before.origin.id], 37.803)


def test_the_origin_of_a_review_counts_before_a_reloc_that_is_added_and_taken_away(cluster):
    review = open_review(cluster)
    own = relocated(review.event).origin
    review.edit("Relocate", put=[own])
    finish(review)
    (cluster / "hypoDD.reloc").write_text(RELOC)
    review = open_review(cluster)
    assert (review.event.origin, len(review.event.origins)) == (own, 3)
    review.edit("Delete", remove=review.event.picks[:1])
    finish(review)
    assert len(phaselens.read(cluster).catalog[0].origins) == 3
    (cluster / "hypoDD.reloc").unlink()
    event = phaselens.read(cluster).catalog[0]
    assert (event.origin.id, len(event.picks)) == (own.id, 11)


def test_hypodds_other_files_are_named_and_change_nothing(cluster):
    before = phaselens.read(cluster)
    for name, text in OTHER_FILES.items():
        (cluster / name).write_text(text)
    after = phaselens.read(cluster)
    assert (list(after.catalog), list(after.stations)) == (list(before.catalog), list(before.stations))
    assert (after.model.name, len(after.differential_times)) == ("iasp91", len(before.differential_times))
    assert {(n.kind, n.subject) for n in set(after.notes) - set(before.notes)} == {("unused", n) for n in OTHER_FILES}
    assert cluster / "hypoDD.inp" not in after.files  # `calibrate --hypodd` may still put a model in it


def test_quakeml_and_the_review_state_the_method_and_keep_both_origins(cluster):
    review = open_review(cluster)
    origin = relocated(review.event).origin
    review.edit("Relocate", put=[origin])
    finish(review)
    event = phaselens.read(cluster).catalog[0]
    assert event.origin == origin
    assert phaselens.write(event, cluster / "a.xml") == ()
    theirs = obspy.read_events(cluster / "a.xml")[0].preferred_origin()
    assert (str(theirs.method_id).endswith("double-difference"), theirs.depth_errors.uncertainty) == (True, 16.7)
    assert FORMAL_ERRORS_REMARK not in [comment.text for comment in theirs.comments]
    again = phaselens.read(cluster / "a.xml", out=cluster / "none").catalog[0]
    assert (again.origin.is_relative, again.origin.quality.model, len(again.origins)) == (True, "iasp91", 2)


@pytest.mark.parametrize(
    ("form", "within_m", "within_ms"),
    [
        ("catalog", 0.1, 0),
        ("hypodd", 0.1, 0),
        ("nordic", 1, 0),
        ("ims", 6, 5),
        ("hypoinverse", 13, 5),
        ("snuffler", 1, 0),
    ],
)
def test_an_export_has_as_many_digits_as_fit_and_names_what_it_rounds(cluster, tmp_path, form, within_m, within_ms):
    event = relocated(phaselens.read(cluster).catalog[0])
    said = " ".join(phaselens.write(event, tmp_path / "a", format=form))
    back = phaselens.read(tmp_path / "a").catalog[0].origin
    moved_m, moved_ms = 1000 * shift_km(event.origin, back), abs(back.time_ns - event.origin.time_ns) / 1e6
    assert (moved_m <= within_m, moved_ms <= within_ms) == (True, True)
    assert ("rounds 1 origin" in said) == (within_m > 1)
    assert ("1 other origin" in said, "cluster" in said) == (form != "catalog", False)
    assert back.is_relative != ("double-difference method" in said)


@pytest.fixture
def s_file(cluster, tmp_path):
    """The first event in Nordic, with no line of type H."""
    phaselens.write(phaselens.read(cluster).catalog[0], path := tmp_path / "a.nordic")
    path.write_text(re.sub(r".{79}H\n", "", path.read_text()))
    return path


def test_an_s_file_with_only_tenths_of_a_second_has_the_nearest(s_file, tmp_path):
    event = phaselens.read(s_file).catalog[0]
    moved = replace(event.origin.hypocentre, time_ns=origin_ns(7) + 200_000_000, id=new_id("solution"), created_ns=1)
    assert "Nordic rounds 1 origin, by up to 20 ms." in phaselens.write(event.edited([moved]), tmp_path / "b.nordic")
    assert (tmp_path / "b.nordic").read_text()[16:20] == " 7.0"  # from 6.98 s


def test_an_s_file_gets_a_line_of_more_digits_for_a_relocation_of_a_few_metres(s_file, tmp_path):
    (tmp_path / "a.reloc").write_text(RELOC.splitlines()[0].replace("1234", "0234").replace("6.123", "6.023"))
    event = phaselens.read(s_file, tmp_path / "a.reloc").catalog[0]
    phaselens.write(event, tmp_path / "b.nordic")
    back = phaselens.read(tmp_path / "b.nordic").catalog[0].origin
    assert back.hypocentre == phaselens.Origin(origin_ns(7) + 30_000_000, 37.30023, -121.70023, 6.023)
