"""The whole heading counts, and what is not understood is said."""

from datetime import date, datetime, time

import openpyxl
import pytest

from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.io.readers.formats import scan_file
from reviewing import every_review
from samples import T0, report_of, saved

WHEN = "2020-03-04T05:06:07.25"


@pytest.fixture
def table(tmp_path):
    return lambda text, name="table.csv": scan_file(saved(tmp_path / name, text))


def said(scanned):
    return " | ".join(note.text for note in scanned.notes)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("lat_deg,lat_min,NS,lon_deg,lon_min,EW,elev_m", "33,30,S,70,45,W,1200"),
        ("Lat (deg),Lat (min),Lat (sec),Lon (deg),Lon (min),Elevation (km)", "-33,29,60,-70,45,1.2"),
        ("Latitude (°S),Longitude (°W),Elevation (ft)", "33.5,70.75,3937.008"),
        ("lat_s,lon_w,elevationm", "33.5,70.75,1200"),
        ("lat,lon,elevation,depth", "33.5S,W70.75,1300,100"),
        ("lat,lon,elev,elev_unit", "33°30'00\"S,70 45.0 W,1.2,km"),
        ("lat,lon,Elevation (m below sea level)", "-33:30:00,-70:45,-1200"),
    ],
)
def test_a_position_however_it_is_written(table, heading, row):
    [metadata] = table(f"station,{heading}\nONE,{row}\n").channels
    assert (
        metadata.coordinates.latitude,
        metadata.coordinates.longitude,
        metadata.coordinates.elevation_km,
    ) == pytest.approx((-33.5, -70.75, 1.2))


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Date,Time (local),Time (UTC)", "2020-03-04,14:06:07.25,05:06:07.25"),
        ("local_time,utc_time", f"2020-03-04 14:06:07.25,{WHEN}"),
        ("Origin time (UTC+9)", "2020-03-04 14:06:07.25"),
        ("time,time_zone", "2020-03-03 21:36:07.25,-07:30"),
        ("Date (dd/mm/yyyy),Time", "04/03/2020,05:06:07.25"),
        ("Time (JST)", "2020-03-04T14:06:07.25+09:00"),
        ("time", str(T0.timestamp)),
    ],
)
def test_a_time_in_whatever_zone_is_stated(table, heading, row):
    assert table(f"{heading},lat,lon,depth_km\n{row},10,20,5\n").events[0].origin.time_ns == T0.ns


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        ("Origin Time (JST),lat,lon", f"{WHEN},10,20", "in JST, not UTC"),
        ("time_local,lat,lon", f"{WHEN},10,20", "in LOCAL, not UTC"),
        ("time,lat,lon,depth (fathoms)", f"{WHEN},10,20,5", "fathoms"),
        ("time,lat,lon (W)", f"{WHEN},10,-20", "two ways"),
        ("time,lat,lat_min,lon", f"{WHEN},10,,20", "minutes is missing"),
        ("time,lat (rad),lon", f"{WHEN},0.1,20", "in degrees"),
        ("idx,time,x,y,z,picks", "0,1583298367.25,1,2,3,8", "latitude and longitude"),
    ],
)
def test_what_cannot_be_honoured_is_refused(table, heading, row, cause):
    with pytest.raises(InputError, match=cause):
        table(f"{heading}\n{row}\n")


def picks_with(table, column, values):
    return table(f"station,phase,time,{column}\n" + "".join(f"S{n},P,{WHEN},{v}\n" for n, v in enumerate(values)))


def test_polarity_in_every_spelling(table):
    scanned = picks_with(
        table, "polarity", ["+", "1", "C", "compression", "0.9", "-", "-1", "D", "dilatation", "0.1", "odd"]
    )
    assert [pick.polarity for pick in scanned.picks] == ["positive"] * 5 + ["negative"] * 4 + [None] * 2
    assert "'odd' is not understood" in said(scanned)


@pytest.mark.parametrize(
    ("column", "values", "weights"),
    [
        ("weight", [0, 4, 1, 9], [1, 0, 0.75, 0]),
        ("weight", [1, 0.5, 0], [1, 0.5, 0]),
        ("time_weight", [0, 0, 1], [0, 0, 1]),
        ("used", ["true", "false"], [1, 0]),
    ],
)
def test_weights_as_factors_or_as_codes(table, column, values, weights):
    assert [pick.weight for pick in picks_with(table, column, values).picks] == weights


def test_other_columns_are_listed_and_a_leap_second_is_carried(table):
    scanned = table("station,phase,time,error (ms),Clock drift\nA,P,2016-12-31T23:59:60.4,50,3\n")
    assert (scanned.picks[0].time_ns, scanned.picks[0].upper_uncertainty_s) == (1_483_228_800_400_000_000, 0.05)
    assert said(scanned) == "the columns Clock drift"


T, LATER = T0.timestamp, T0 + 8
PROGRAMS = {
    "one table": {
        "joint.csv": "event_id,origin_time,latitude,longitude,depth_km,station,phase,arrival_time\n"
        f"1,{T0},10,20,5,A,P,{T0 + 2}\n1,{T0},10,20,5,A,S,{T0 + 11}\n2,{LATER},10,20,5,A,P,{T0 + 10}\n"
    },
    "PyOcto": {
        "events.csv": f",idx,time,x,y,z,picks,latitude,longitude,depth\n"
        f"0,0,{T},1,2,5,2,10,20,5\n1,1,{T + 8},1,2,5,1,10,20,5\n",
        "assignments.csv": ",event_idx,pick_idx,residual,station,time,probability,phase\n"
        f"0,0,3,0.1,XX.A.,{T + 2},0.9,P\n1,0,5,0.1,XX.A.,{T + 11},0.8,S\n2,1,4,0.1,XX.A.,{T + 10},0.9,P\n",
    },
    "PyOcto, merged": {
        "all.csv": "idx,time,x,y,z,picks,latitude,longitude,depth,"
        "event_idx,pick_idx,residual,station,time_pick,phase\n"
        + "".join(
            f"{n},{T + 8 * n},1,2,5,2,10,20,5,{n},1,0,XX.A.,{T + s},{p}\n"
            for n, s, p in ((0, 2, "P"), (0, 11, "S"), (1, 10, "P"))
        )
    },
    "GaMMA": {
        "gamma_events.csv": "time,magnitude,sigma_time,gamma_score,event_index,"
        "x(km),y(km),z(km),longitude,latitude,depth(m)\n"
        f"{T0},999,0.1,9,0,1,2,5,20,10,5000\n{LATER},999,0.1,9,1,1,2,5,20,10,5000\n",
        "gamma_picks.csv": "id,timestamp,amp,prob,type,event_idx,prob_gamma\n"
        f"XX.A..HH,{T0 + 2},0,0.9,p,0,1\nXX.A..HH,{T0 + 11},0,0.9,s,0,1\nXX.A..HH,{T0 + 10},0,0.9,p,1,1\n",
    },
    "QuakeMigrate": {
        "events/20200304050607250.event": f"EventID,DT,X,Y,Z,COA,COA_NORM\n20200304050607250,{T0},20,10,5000,2,2\n",
        "events/20200304050615250.event": f"EventID,DT,X,Y,Z,COA,COA_NORM\n20200304050615250,{LATER},20,10,5,2,2\n",
        "picks/20200304050607250.picks": "Station,Phase,ModelledTime,PickTime,PickError,SNR\n"
        f"A,P,{T0},{T0 + 2},0.1,5\nA,S,{T0},{T0 + 11},0.1,5\nB,P,{T0},-1,-1,-1\n",
        "picks/20200304050615250.picks": "Station,Phase,ModelledTime,PickTime,PickError,SNR\n"
        f"A,P,{T0},{T0 + 10},0.1,5\n",
    },
}


@pytest.mark.parametrize("program", PROGRAMS)
def test_two_events_whose_picks_interleave(tmp_path, program):
    for name, text in PROGRAMS[program].items():
        saved(tmp_path / name, text)
    reviews = every_review(tmp_path)
    assert [[(p.phase, (p.time_ns - T0.ns) / 1e9) for p in r.items_of_type(Pick)] for r in reviews] == [
        [("P", 2), ("S", 11)],
        [("P", 10)],
    ]
    assert {(r.origin.latitude, r.origin.longitude, r.origin.depth_km, r.magnitude) for r in reviews} == {
        (10, 20, 5, None)
    }


def test_each_sheet_of_a_workbook_is_a_table(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "events": [
            ("Date", "Time", "Lat", "Lon", "Depth (km)"),
            (date(2020, 3, 4), time(5, 6, 7, 250_000), 10, 20.5, 5),
        ],
        "picks": [("station", "P time", "S time"), ("A", datetime(2020, 3, 4, 5, 6, 9, 500_000), None)],
        "remarks": [("nothing here",)],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    [review] = every_review(tmp_path)
    assert (review.origin.time_ns, [pick.time_ns - T0.ns for pick in review.items_of_type(Pick)]) == (
        T0.ns,
        [2_250_000_000],
    )
    assert "on the sheet remarks" in said(scan_file(tmp_path / "book.xlsx"))


def test_a_quote_left_open_does_not_swallow_the_rows_after_it(table):
    assert [pick.comment for pick in picks_with(table, "comment", ['"noisy', "a", '"two\nlines"']).picks][:2] == [
        "noisy",
        "a",
    ]
    assert picks_with(table, "comment", ['"two\nlines"']).picks[0].comment == "two\nlines"


def test_a_short_row_and_a_station_at_two_places_are_said(tmp_path):
    saved(tmp_path / "events.csv", f"time,lat,lon,depth_km,mag\n{WHEN},10,5,3\n")
    saved(tmp_path / "stations.csv", "station,lat,lon\nA,10,20\nA,12,20\n")
    assert all(words in report_of(tmp_path) for words in ("line 2 is short of cells", "at two places"))


@pytest.mark.parametrize("elevation", ["", " 650"])
@pytest.mark.parametrize(("latitude", "longitude"), [(37.2531, -121.6412), (46.51, 7.62), (-8.5012, 3.4021)])
def test_a_hypodd_station_list_may_have_numbers_for_codes(table, latitude, longitude, elevation):
    result = table("".join(f"{code} {latitude} {longitude}{elevation}\n" for code in ("001", "12", "1013")), "s.dat")
    stations = [(one.id.station, one.coordinates.latitude, one.coordinates.longitude) for one in result.channels]
    assert stations == [(code, latitude, longitude) for code in ("001", "12", "1013")]
    assert not result.models


@pytest.mark.parametrize("density", ["", " 2.7200"])
def test_a_model_with_whole_depths_is_no_station_list(table, density):
    layers = ["0 5.8000 3.4600", "20 6.5000 3.8500", "35 8.0400 4.4800"]
    result = table("".join(f"{layer}{density}\n" for layer in layers), "s.dat")
    assert ([path.name for path in result.models], result.channels) == (["s.dat"], [])


def test_the_time_at_which_a_pick_was_made_is_in_its_own_rows_zone(table):
    rows = [f"{code},P,{WHEN},{WHEN},{zone}" for code, zone in (("A", "UTC"), ("B", "UTC+2"))]
    first, second = table("\n".join(["station,phase,time,created,timezone", *rows])).picks
    assert first.created_ns - second.created_ns == 2 * 3600 * 10**9
