"""Events and picks, and the tables that hold them or stations."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import obspy
import pytest
from lxml import etree
from obspy.io.quakeml.core import _validate

import phaselens
import reviewing
from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError
from phaselens.core.events import Origin, Pick
from phaselens.io.dataset import scan
from phaselens.io.readers.formats import scan_file
from samples import T0, local_event, open_review, recording, report_of, saved, write_local


def test_one_earthquake_in_two_files_is_one_event_and_aftershocks_are_not(tmp_path):
    folder = write_local(tmp_path, picks="manual")
    (folder / "catalogue.csv").write_text(
        f"time,latitude,longitude,depth,mag\n{T0 + 0.8},10.05,20,8,2.4\n{T0 + 4},10,20,9,1\n"
    )
    dataset = scan([folder])
    assert [(len(entry.sources), len(entry.traces)) for entry in dataset.entries] == [(2, 9), (1, 9)]
    assert dataset.entries[0].origin.time_ns == T0.ns


TABLES = {
    "stations": "network,station,latitude,longitude,elevation\nXX,MID,10.4,-20.25,1250.5\n",
    "events": "time,latitude,longitude,depth,mag,place\n2020-03-24T05:06:07.25Z,10.4,-20.25,12.5,2.5,Querétaro\n",
    "picks": "network,station,channel,phase,time\nXX,MID,HHZ,Pg,2020-03-24T05:06:07.25Z\n",
}
SAVED_AS = {
    "plain": lambda text: text.encode(),
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "a European spreadsheet": lambda text: (
        text.replace(",", ";")
        .replace(".", ",")
        .replace("2020-03-24T", "24.03.2020 ")
        .replace("Z\n", "\n")
        .replace("Z;1", ";1")
        .encode("cp1252")
    ),
    "an American date": lambda text: text.replace("2020-03-24T05:06:07.25Z", "3/24/2020 5:06:07.25 AM").encode(),
    "another zone": lambda text: text.replace("T05:06:07.25Z", " 07:06:07.25+02:00").encode(),
    "title, capitals, empty rows": lambda text: (
        "My table\n\n" + text[: text.index("\n")].upper() + "\n,,\n" + text.split("\n")[1]
    ).encode(),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_tables_read_the_same_however_they_are_saved(tmp_path, saved_as):
    found = {}
    for kind, text in TABLES.items():
        (tmp_path / kind).write_bytes(SAVED_AS[saved_as](text))
        found[kind] = scan_file(tmp_path / kind)
    time_ns = obspy.UTCDateTime("2020-03-24T05:06:07.25").ns
    assert [(f.id.station_id, f.coordinates) for f in found["stations"].channels] == [
        ("XX.MID", Coordinates(10.4, -20.25, 1.2505))
    ]
    assert [(e.origin, e.region) for e in found["events"].events] == [
        (Origin(time_ns, 10.4, -20.25, 12.5), "Querétaro")
    ]
    assert [(str(p.channel), p.phase, p.time_ns) for p in found["picks"].picks] == [("XX.MID..HHZ", "Pg", time_ns)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("03/04/2020 05:06:07,10,20,5", "line 2: the date '03/04/2020' can be read in two ways"),
        ("06:07.3,10,20,5", "needs hours, minutes and seconds"),
        ("2020-03-04T05:06:07,120,20,5", "latitude must be"),
        ("2020-03-04T05:06:07,10,20,12500", "depth must be"),
        ("2020-03-04T05:06:07,10,5,20,5,7", "has 6 cells"),
    ],
)
def test_an_ambiguous_or_impossible_row_is_named(tmp_path, row, cause):
    (tmp_path / "a.csv").write_text(f"time,latitude,longitude,depth\n{row}\n")
    with pytest.raises(InputError, match=cause):
        scan_file(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "text",
    [
        "trace_id,start_time,end_time,peak_time,peak_value,phase\nXX.MID.,{early},{late},{time},0.93,P\n",
        "station,time,probability,phase\nXX.MID.,{time},0.93,P\n",
        "station_id,begin_time,phase_index,phase_time,phase_score,phase_type,file_name\nXX.MID..HH,{early},5,{time},0.93,P,a\n",
        "id\ttimestamp\tprob\tamp\ttype\nXX.MID..HH\t{time}\t0.93\t1e-6\tp\n",
    ],
    ids=["SeisBench picks", "SeisBench frame", "PhaseNet", "older PhaseNet"],
)
def test_a_programs_picks_come_in_as_automatic(folder, text):
    (folder / "picks.csv").write_text(text.format(early=T0 + 7, time=T0 + 7.82, late=T0 + 9))
    [pick] = open_review(folder).picks_by_station["XX.MID"]
    assert (pick.phase, pick.time_ns, pick.is_unreviewed, pick.comment) == (
        "P",
        (T0 + 7.82).ns,
        True,
        "probability 0.93",
    )


def test_fdsn_text_gives_its_events(tmp_path):
    obspy.read_events().write(str(tmp_path / "events"), "EVENTTXT")
    assert [source.magnitude for source in scan_file(tmp_path / "events").events] == [4.4, 4.3, 3.0]


def test_picks_with_no_phase_no_waveform_or_a_bad_id_are_kept_and_not_doubled(tmp_path):
    folder, event = write_local(tmp_path), local_event(picks="manual")
    event.origins[0].arrivals = []
    event.picks[0].phase_hint, event.picks[1].waveform_id.station_code = None, "GONE"
    event.write(str(folder / "event.xml"), "QUAKEML")
    (folder / "event.xml").write_text((folder / "event.xml").read_text().replace("smi:test/", "no good "))
    review = open_review(folder)
    assert review.store.save()
    assert open_review(folder).items_of_type(Pick) == review.items_of_type(Pick)
    assert len(review.items_of_type(Pick)) == 6


def test_a_nordic_weight_counts_before_the_event_is_located(tmp_path):
    event = local_event(picks="manual")
    for pick, code in zip(event.picks, "012349", strict=True):
        pick.extra = {"nordic_pick_weight": {"value": code, "namespace": "smi:test"}}
    event.write(str(tmp_path / "sfile"), "NORDIC")
    assert [pick.weight for pick in open_review(tmp_path).items_of_type(Pick)] == [1, 0.75, 0.5, 0.25, 0, 0]


OBSPY_SAMPLES = Path(obspy.__file__).parent / "io/quakeml/tests/data"
FOREIGN = """<?xml version="1.0"?>
<q:quakeml xmlns:x="http://example.org/x" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
 <eventParameters>
  <event>
   <origin><time><value>2020-03-04T05:06:07.25</value></time>
    <latitude><value>10</value></latitude><longitude><value>20</value></longitude></origin>
   <pick><time><value>2020-03-04T05:06:11.5Z</value></time><waveformID stationCode="NEAR"/><x:snr>4</x:snr></pick>
  </event>
 </eventParameters>
</q:quakeml>
"""


@pytest.mark.parametrize(
    "name",
    [
        "iris_events",
        "neries_events",
        "qml-example-1.2-RC3",
        *(f"quakeml_1.2_{part}" for part in ("arrival", "data_used", "event", "focalmechanism", "magnitude", "origin")),
        *(f"quakeml_1.2_{part}" for part in ("pick", "stationmagnitude", "stationmagnitudecontributions")),
    ],
)
def test_obspy_finds_all_of_its_own_samples_in_the_events_that_we_read(name):
    path = OBSPY_SAMPLES / f"{name}.xml"
    assert [source.read().to_obspy() for source in scan_file(path).events] == obspy.read_events(path).events


def test_the_recordings_quakeml_is_exported_as_it_came(tmp_path):
    paths = [path for path in sorted(recording("").glob("*/*.xml")) if b"eventParameters" in path.read_bytes()[:2000]]
    paths = [path for path in paths if path.stat().st_size < 10**6]  # ObsPy is slow on the one that is larger
    assert paths
    for path in paths:
        phaselens.write(phaselens.read(path).catalog, tmp_path / "again.xml")
        before, after = ({e.resource_id.id: e for e in obspy.read_events(p)} for p in (path, tmp_path / "again.xml"))
        assert after == before, path
        assert _validate(str(tmp_path / "again.xml"))


def test_elements_without_ids_keep_those_by_which_stored_reviews_know_them(tmp_path):
    [event] = phaselens.read(saved(tmp_path / "event.xml", FOREIGN)).catalog
    assert [part.id.removeprefix("smi:local/phaselens/") for part in (event, event.origin, *event.picks)] == [
        "event/d717062d819524ebc430b06d",
        "origin/04e988a889d3d56a829592ee",
        "pick/7ec9961d6784f033e837eea5",
    ]


def test_an_edited_pick_keeps_the_elements_of_other_programs(tmp_path):
    [event] = phaselens.read(saved(tmp_path / "event.xml", FOREIGN)).catalog
    edited = replace(event.picks[0], time_ns=(T0 + 5).ns, phase="Pg", weight=0.5, comment="a <late> onset & noise")
    phaselens.write([event.edited(put=[edited])], tmp_path / "again.xml")
    [theirs] = obspy.read_events(tmp_path / "again.xml")[0].picks
    assert (theirs.time, theirs.phase_hint, theirs.extra.snr.value) == (T0 + 5, "Pg", "4")
    assert _validate(str(tmp_path / "again.xml"))
    assert phaselens.read(tmp_path / "again.xml").catalog[0].picks == (edited,)


def test_results_that_a_script_changes_or_drops_are_exported_so(tmp_path):
    event = phaselens.read(OBSPY_SAMPLES / "iris_events.xml").catalog[0]
    deeper = replace(event.origin, depth_km=123.5)
    theirs = replace(event, origins=(deeper,), magnitudes=(), type="quarry blast").to_obspy()
    assert (theirs.origins[0].depth, theirs.magnitudes, theirs.event_type) == (123_500, [], "quarry blast")
    assert theirs.origins[0].creation_info == event.to_obspy().origins[0].creation_info


def test_quakeml_with_a_prefix_and_another_namespace_is_exported_as_version_1_2(tmp_path):
    text = FOREIGN.replace('xmlns="http://quakeml.org/xmlns/bed/1.2"', 'xmlns:b="http://quakeml.org/xmlns/bed-rt/1.2"')
    for name in ("eventParameters", "event>", "origin", "time", "value", "latitude", "longitude", "pick", "waveformID"):
        text = text.replace(f"<{name}", f"<b:{name}").replace(f"</{name}", f"</b:{name}")
    phaselens.write(phaselens.read(saved(tmp_path / "event.xml", text)).catalog, tmp_path / "again.xml")
    [theirs] = obspy.read_events(tmp_path / "again.xml")
    assert (theirs.origins[0].time, theirs.picks[0].extra.snr.value) == (T0, "4")


def test_what_the_schema_refuses_is_respelled_or_named(cli, tmp_path):
    odd = f"<onset>Impulsive</onset><polarity>up</polarity><colour>red</colour><creationInfo><author>{'a' * 200}</author></creationInfo>"  # noqa: E501
    path = saved(tmp_path / "event.xml", FOREIGN.replace("</pick>", f"{odd}<backazimuth/></pick>"))
    status, *printed = cli("export", path, "-o", tmp_path / "again.xml")
    assert (status, _validate(str(tmp_path / "again.xml"))) == (0, True)
    assert all(words in "".join(printed) for words in ("'up' as polarity", "no place for colour", "cuts author"))
    assert etree.parse(tmp_path / "again.xml").findtext(".//{*}onset") == "impulsive"


def test_a_review_of_loosely_written_quakeml_is_not_edited_by_a_trip_through_obspy(tmp_path):
    write_local(tmp_path, origin=False)
    saved(tmp_path / "event.xml", FOREIGN.replace("</origin>", "<timeFixed>1</timeFixed></origin>"))
    reviewing.pick(review := open_review(tmp_path), "MID", "P", 7800)
    obspy.read_events(path := reviewing.finish(review).store.path).write(path, "QUAKEML")
    assert "another program" not in report_of(tmp_path)


def test_quakeml_is_read_and_exported_without_obspy(tmp_path):
    script = "import phaselens, sys; phaselens.write(phaselens.read('in.xml').catalog, 'out.xml'); print(*sys.modules)"
    saved(tmp_path / "in.xml", FOREIGN)
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "obspy" not in run.stdout.split()


def test_a_table_and_a_model_are_read_without_obspy(tmp_path):
    script = "import phaselens, sys; print(phaselens.read('.').model.name, *sys.modules)"
    saved(tmp_path / "picks.csv", f"station,phase,time\nONE,P,{T0}\n")
    saved(tmp_path / "crust.nd", "0 5.8 3.46 2.72\n35 6.5 3.85 2.92\n35 8.04 4.48 3.32\n100 8.05 4.5 3.37\n")
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout.startswith("crust")
    assert "obspy" not in run.stdout.split()
