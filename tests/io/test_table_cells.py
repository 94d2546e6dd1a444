"""Cells of tables as spreadsheets and agencies write them."""

import pytest

from locator_files import corrections_in, station0
from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.io.dataset import scan
from phaselens.io.readers.formats import scan_file
from phaselens_engine import load_model
from phaselens_engine.source import locator_options
from reviewing import every_review
from samples import T0, local_stream, saved


def notes_of(scanned):
    return " ".join(note.text for note in scanned.notes)


@pytest.mark.parametrize("cell", ["#DIV/0!", "#VALUE!", "#¡REF!", "Err:502", "inf", "about right"])
def test_a_pick_outlives_an_uncertainty_that_is_no_number(tmp_path, cell):
    text = f"uncertainty,station,phase,time\n{cell},AA,P,2022-06-07T08:09:11.6\n50 ms,BB,P,2022-06-07T08:09:13.2\n"
    scanned = scan_file(saved(tmp_path / "picks.csv", text))
    assert [(pick.channel.station, pick.lower_uncertainty_s) for pick in scanned.picks] == [("AA", None), ("BB", 0.05)]
    assert cell in notes_of(scanned)


@pytest.mark.parametrize(
    ("heading", "cell", "km"),
    [
        ("elevation", "1596 m", 1.596),
        ("elevation", "1.2km", 1.2),
        ("elevation (m)", "1.2 km", 1.2),
        ("elevation", '"1,596 m a.s.l."', 1.596),
        ("elevation", "1000 ft", 0.3048),
        ("elevation", "2400 m below sea level", -2.4),
        ("elevation", "-9999", 0),
    ],
)
def test_a_length_may_have_its_unit_in_the_cell(tmp_path, heading, cell, km):
    scanned = scan_file(
        saved(tmp_path / "stations.csv", f"station,latitude,longitude,{heading}\nAA,30.5,40.5,{cell}\n")
    )
    assert scanned.channels[0].coordinates.elevation_km == pytest.approx(km)


def test_an_events_depth_may_have_its_unit_and_an_unknown_unit_is_named(tmp_path):
    cells = ("7.6 km", "7600 m", "-999", "3 fathoms")
    rows = "".join(f"2022-06-0{day}T08:09:10,30.5,40.5,{cell}\n" for day, cell in enumerate(cells, start=1))
    scanned = scan_file(saved(tmp_path / "events.csv", f"time,latitude,longitude,depth\n{rows}"))
    assert [event.origin.depth_km for event in scanned.events] == [7.6, 7.6, None]
    assert "line 5: depth must be in m, km or ft, not 'fathoms'" in notes_of(scanned)


@pytest.mark.parametrize(("cell", "is_noted"), [("nan", True), ("#N/A", True), ("#DIV/0!", True), ("0", False)])
def test_a_correction_that_is_no_number_is_noted(tmp_path, cell, is_noted):
    saved(tmp_path / "events.csv", "time,latitude,longitude,depth_km\n2022-06-07T08:09:10,30.5,40.5,7\n")
    saved(tmp_path / "stations.csv", f"station,latitude,longitude,p_correction,s_correction\nAA,30,40,{cell},0.2 s\n")
    own = corrections_in(tmp_path)["AA"]
    assert (own.p_s, own.s_s, "P correction of AA" in notes_of(scan([tmp_path]))) == (0, 0.2, is_noted)


@pytest.mark.parametrize("has_types", [True, False])
def test_the_iscs_catalogue_has_any_number_of_magnitudes_in_a_row(tmp_path, has_types):
    lines = [
        ("EVENTID,", "TYPE,", "AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG"),
        ("6100001,", "kh,", "ONE,2022-06-07,08:09:10.00,30.5,40.5,0.0,TRUE,ONE,mb,4.4,TWO,MS,4.0,SIX,Mwc,4.7"),
        ("6100002,", "ke,", "ONE,2022-06-08,08:09:10.00,30.5,40.5,12.0,"),
        ("STOP", "", ""),
    ]
    scanned = scan_file(saved(tmp_path / "isc.csv", "".join(f"{a}{b * has_types}{c}\n" for a, b, c in lines)))
    first, second = (source.read().to_obspy() for source in scanned.events)
    magnitudes = [(m.creation_info.agency_id, m.magnitude_type, m.mag) for m in first.magnitudes]
    assert (magnitudes, second.magnitudes) == ([("ONE", "mb", 4.4), ("TWO", "MS", 4.0), ("SIX", "Mwc", 4.7)], [])
    assert [event.origins[0].depth_type for event in (first, second)] == ["operator assigned", None]
    assert first.event_type == ("chemical explosion" if has_types else None)
    assert "line" not in notes_of(scanned)


def test_each_column_of_magnitudes_counts_and_a_deleted_event_does_not_exist(tmp_path):
    text = (
        "time,latitude,longitude,ML,Mw,type,status,depth_type\n"
        "2022-06-07T08:09:10,30.5,40.5,,4.2,earthquake,deleted,operator assigned\n"
        "2022-06-08T08:09:10,30.5,40.5,3.1,3.3,qb,reviewed,from location\n"
    )
    events = [source.read().to_obspy() for source in scan_file(saved(tmp_path / "events.csv", text)).events]
    assert [[(m.magnitude_type, m.mag) for m in e.magnitudes] for e in events] == [
        [("Mw", 4.2)],
        [("ML", 3.1), ("Mw", 3.3)],
    ]
    assert [(e.event_type, e.origins[0].depth_type) for e in events] == [
        ("not existing", "operator assigned"),
        ("quarry blast", None),
    ]


def test_our_table_of_picks_joins_long_records_that_have_no_origin(tmp_path):
    """Its rows name each event by an origin time, which is minutes after the start of the records."""
    rows = ""
    for origin in (T0, T0 + 86400):
        records = local_stream(origin).trim(origin - 300, origin + 500, pad=True, fill_value=0)
        records.write(str(tmp_path / f"{origin.day}.mseed"), "MSEED")
        rows += f"{origin.strftime('%Y%m%dT%H%M%S')}.250,XX,NEAR,P,{origin + 4}\n"
    saved(tmp_path / "picks.csv", f"event,network,station,phase,time\n{rows}")
    assert [(len(review.stations), len(review.items_of_type(Pick))) for review in every_review(tmp_path)] == [
        (3, 1),
        (3, 1),
    ]


def test_units_may_have_a_row_of_their_own(tmp_path):
    text = "station,latitude,longitude,elevation\n,deg,deg,km\nAA,30.5,40.5,1.2\n"
    scanned = scan_file(saved(tmp_path / "stations.csv", text))
    assert ([metadata.coordinates.elevation_km for metadata in scanned.channels], scanned.notes) == ([1.2], [])


@pytest.mark.parametrize(
    "text",
    [
        "top_km,vp,vs\n0 km,4 km/s,2 km/s\n0.8 km,6 km/s,3.4 km/s\n",
        "Depth (m),Vp (km/s),Vs (km/s)\n0,4,2\n800,6,3.4\n",
        "top_m vp_m/s vs_m/s\n0 4000 2000\n800 6000 3400\n",
    ],
)
def test_a_table_of_layers_may_state_its_units(tmp_path, text):
    model = load_model(saved(tmp_path / "model.csv", text))
    assert model.arrivals(6.8, [0], ["P"]).time_s[0] == pytest.approx(0.8 / 4 + 6 / 6)


def test_a_damaged_model_among_the_data_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match="as a velocity model, line 3: vp must be a number"):
        scan_file(saved(tmp_path / "model.csv", "top_km,vp,vs\n0,5.5,3.2\n12,fast,3.7\n"))
    scanned = scan_file(saved(tmp_path / "STATION0.HYP", station0().replace(" 45.000", " -1.000")))
    assert "the velocity model: line 11" in notes_of(scanned)


def test_code_9_on_p_in_a_table_makes_its_s_relative_too(tmp_path):
    rows = "AA,P,2022-06-07T08:09:12,9\nAA,S,2022-06-07T08:09:14,2\nBB,S,2022-06-07T08:09:16,2\n"
    [review] = every_review(saved(tmp_path / "picks.csv", f"station,phase,time,weight_code\n{rows}"))
    scanned = [(pick.weight, pick.relative, pick.relative_weight) for pick in review.items_of_type(Pick)]
    assert scanned == [(0, True, 1), (0, True, 0.5), (0.5, False, 1)]


def test_layers_above_sea_level_are_kept(tmp_path):
    model = load_model(saved(tmp_path / "volcano.txt", "top_km vp vs\n-3 3 1.7\n-1 5 2.9\n4 6 3.5\n"))
    uniform = load_model(saved(tmp_path / "plain.txt", "top_km vp vs\n-3 5 2.9\n4 6 3.5\n"))
    assert (locator_options(model).datum_km, locator_options(uniform).datum_km) == (3, 0)
    rays = model.arrivals(2, [0], ["P"])
    [time_s] = rays.time_s + rays.elevation_s([2.5])
    assert time_s == pytest.approx(1.5 / 3 + 3 / 5, abs=0.002)


@pytest.mark.parametrize(
    "text",
    [
        "station,latitude,longitude,elevation_m,depth_m\nAA,30.5,40.5,50,300\n",
        "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth\nXX|AA||HHZ|30.5|40.5|-250|300\n",
        "XX.AA.  30.5 40.5 50.0 300.0\n",
        "GTSRCE AA LATLON 30.5 40.5 0.3 0.05\n",
    ],
)
def test_a_borehole_sensor_below_sea_level_is_known_to_be_buried(tmp_path, text):
    place = scan_file(saved(tmp_path / "stations", text)).channels[0].coordinates
    assert (place.elevation_km, place.burial_km) == pytest.approx((-0.25, 0.3))
