"""Events and picks, and the tables that hold them or stations."""

import obspy
import pytest

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.stations import Coordinates
from phaselens.io.dataset import scan
from phaselens.io.readers.formats import scan_file
from samples import T0, local_event, open_review, write_local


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
    assert [(f.id.station_id, f.place) for f in found["stations"].channels] == [
        ("XX.MID", Coordinates(10.4, -20.25, 1.2505))
    ]
    assert [(e.origin, e.name) for e in found["events"].events] == [(Origin(time_ns, 10.4, -20.25, 12.5), "Querétaro")]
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
    assert (pick.phase, pick.time_ns, pick.unchecked, pick.comment) == ("P", (T0 + 7.82).ns, True, "probability 0.93")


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
    assert open_review(folder).all_of(Pick) == review.all_of(Pick)
    assert len(review.all_of(Pick)) == 6


def test_a_nordic_weight_counts_before_the_event_is_located(tmp_path):
    event = local_event(picks="manual")
    for pick, code in zip(event.picks, "012349", strict=True):
        pick.extra = {"nordic_pick_weight": {"value": code, "namespace": "smi:test"}}
    event.write(str(tmp_path / "sfile"), "NORDIC")
    assert [pick.weight for pick in open_review(tmp_path).all_of(Pick)] == [1, 0.75, 0.5, 0.25, 0, 0]
