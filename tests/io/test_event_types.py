"""An event's type goes into every format that can hold it, and a format that cannot says so."""

from dataclasses import replace

import obspy
import pytest

import phaselens
from phaselens.core.events.classification import EVENT_TYPES
from samples import T0, local_event, write_local

REAL_TYPES = [name for name in EVENT_TYPES if not name.startswith("not ")]


def types_in(*paths):
    return [(event.type, event.type_certainty) for event in phaselens.read(*paths).catalog]


@pytest.fixture(scope="module")
def every_type():
    typed = [(name, certainty) for name in REAL_TYPES for certainty in ("known", "suspected")]
    events = phaselens.read(obspy.Catalog([local_event(T0 + 600 * n) for n in range(len(typed))])).catalog
    return [event.with_type(*pair) for event, pair in zip(events, typed, strict=True)]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return phaselens.read(write_local(tmp_path_factory.mktemp("quake"), picks="manual"))


@pytest.mark.parametrize("form", ["quakeml", "nordic", "ims", "catalog"])
def test_every_type_comes_back_with_its_certainty(every_type, tmp_path, form):
    sentences = phaselens.write(every_type, tmp_path / "out", format=form)
    assert types_in(tmp_path / "out") == [(event.type, event.type_certainty) for event in every_type]
    assert [sentence for sentence in sentences if "type" in sentence] == []
    assert not any(event.comments for event in phaselens.read(tmp_path / "out").catalog)


@pytest.mark.parametrize(
    ("form", "event_type", "is_held"),
    [
        *((form, "quarry blast", True) for form in ("hypoinverse", "hypo71", "sac")),
        *((form, "nuclear explosion", True) for form in ("hypoinverse", "hypo71", "sac")),
        *((form, "landslide", False) for form in ("hypoinverse", "hypo71", "sac")),
        *((form, "quarry blast", False) for form in ("csv", "nonlinloc", "hypodd", "snuffler")),
    ],
)
def test_a_type_comes_back_or_is_named_as_lost(data, tmp_path, form, event_type, is_held):
    event = data.catalog[0].with_type(event_type)
    sentences = phaselens.write(event, tmp_path / "out", format=form, stations=data.stations, waveforms=data.waveforms)
    assert (types_in(tmp_path / "out")[0][0] == event_type) == is_held
    assert any(" type of 1 event" in text and "magnitude's type of" not in text for text in sentences) != is_held


@pytest.mark.parametrize(("form", "expected"), [("nordic", "explosion"), ("ims", "mining explosion")])
def test_obspy_reads_the_nearest_code(data, tmp_path, form, expected):
    phaselens.write(data.catalog[0].with_type("quarry blast", "suspected"), tmp_path / "out", format=form)
    [event] = obspy.read_events(str(tmp_path / "out"))
    assert (event.event_type, event.event_type_certainty) == (expected, "suspected")


def test_an_s_file_changes_only_where_its_type_is(data, tmp_path):
    def retyped(source, name, event_type):
        phaselens.write(phaselens.read(tmp_path / source).catalog[0].with_type(event_type), tmp_path / name)
        return [line for line in (tmp_path / name).read_text().splitlines() if line[79:] != "I"]

    phaselens.write(data.catalog, tmp_path / "0.nordic", stations=data.stations)
    first = retyped("0.nordic", "1.nordic", "earthquake")
    blast = retyped("1.nordic", "2.nordic", "quarry blast")
    assert [line[:79].rstrip() for line in blast if line not in first][1:] == [" Event type: quarry blast"]
    assert (first[0][22], blast[0]) == ("Q", f"{first[0][:22]}E{first[0][23:]}")
    assert retyped("2.nordic", "3.nordic", "earthquake") == first

    # The letter counts, if it is changed in SEISAN and the comment stays behind.
    text = (tmp_path / "2.nordic").read_text()
    (tmp_path / "4.nordic").write_text(f"{text[:22]}Q{text[23:]}")
    assert types_in(tmp_path / "4.nordic") == [("earthquake", "known")]


@pytest.mark.parametrize("form", ["nordic", "ims", "hypoinverse"])
def test_an_event_with_no_origin_keeps_its_type(data, tmp_path, form):
    event = replace(data.catalog[0], origins=(), magnitudes=()).with_type("quarry blast")
    sentences = phaselens.write(event, tmp_path / "out", format=form)
    assert (types_in(tmp_path / "out")[0][0], [text for text in sentences if "type" in text]) == ("quarry blast", [])


def test_an_export_beside_its_input_gives_the_type_and_reports_show_it(tmp_path):
    event = local_event(picks="manual")
    event.event_type = "earthquake"
    event.write(str(tmp_path / "agency.xml"), "QUAKEML")
    phaselens.write(phaselens.read(tmp_path).catalog[0].with_type("landslide", "suspected"), tmp_path / "ours.xml")
    data = phaselens.read(tmp_path)
    [event] = data.catalog
    assert "Type       landslide (suspected)" in phaselens.bulletin(event, data.stations).text
    assert "landslide (suspected)" in phaselens.inspect(event, data.stations).summary
