"""A calibrated model means the same in the files of SEISAN, NonLinLoc and hypoDD."""

from dataclasses import replace

import pytest

import phaselens
from phaselens.core.events.magnitudes import StationTerm, StationTerms
from phaselens.processing.context import EventContext
from phaselens_engine.earth import CalibratedLayer, CalibratedModel, FittedCorrection
from phaselens_engine.earth.profile import ModelAccuracy

STATIONS = """network,station,latitude,longitude,elevation_m
XX,HIGH,-30.05,-70.02,1800
XX,LOWER,-30.31,-70.25,240
XX,MINE,-29.8,-69.7,-1200
XX,FAR,-28.2,-70.9,600
"""
LAYERS = [(0, 3.9, 2.1), (1.2, 4.8, 2.7), (4.5, 5.9, 3.45), (14, 6.5, 3.7), (33, 8.05, 4.55)]
MODEL = CalibratedModel(
    layers=tuple(CalibratedLayer(*layer) for layer in LAYERS),
    datum_km=0.0,
    corrections=(
        FittedCorrection("XX.HIGH", 0.123, 0.251, 40, 31),
        FittedCorrection("XX.LOWER", -0.087, -0.164, 12, 9),
        FittedCorrection("XX.MINE", -0.05, 0.0, 7, 0),
    ),
    accuracy=ModelAccuracy(-30.0, -70.0, 20.0, 8.0, 3.0, 0.03, 0.05, 0.004, 0.2, 0.4),
)
EVENT = "time,latitude,longitude,depth_km\n2020-03-04T05:06:07,-30.0,-70.0,7\n"
HYPODD_2 = (
    "hypoDD_2\n* files\n\ndt.ct\nevent.sel\nstation.sel\n\n\n\n\n\n2 3 150\n0 8 -9 -9 -9\n2 2 1 2\n{}{}* CID\n0\n"
)
WEIGHTS = "5 1 1 -9 -9 1 1 -9 -9 80\n" * 2


@pytest.fixture
def station_list(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "event.csv").write_text(EVENT)
    (path := tmp_path / "data" / "stations.csv").write_text(STATIONS)
    return path


def stations_in(path):
    return phaselens.read(path.parent).stations


def times_s(*paths):
    """The first P and S at each station, in the model and with the corrections that these files hold."""
    data = phaselens.read(*paths)
    event, codes = data.catalog[0], {one.partition(".")[2]: one for one in data.stations}
    picks = [
        phaselens.Pick(f"pick/{code}", phaselens.ChannelId(*one.split("."), "", ""), "P", event.time_ns)
        for code, one in codes.items()
    ]
    context = EventContext(event.edited(put=picks), data.stations, None, data.model)
    return {
        (code, wave): (context.first_arrival_ns(one, wave, wave + "g", wave + "b", wave + "n") - event.time_ns) / 1e9
        for code, one in codes.items()
        for wave in "PS"
    }


@pytest.mark.parametrize("datum_km", [0.0, 0.8, 1.8, 2.5, -0.5])
@pytest.mark.parametrize("name", ["STATION0.HYP", "nlloc.in"])
def test_an_export_reads_back_to_the_same_travel_times(tmp_path, station_list, name, datum_km):
    model = replace(MODEL, datum_km=datum_km)
    assert phaselens.write_model(model, tmp_path / "own.txt") == ()
    phaselens.write_model(tmp_path / "own.txt", tmp_path / name, stations=stations_in(station_list))
    expected = times_s(tmp_path / "own.txt", station_list.parent)
    assert len(expected) == 8
    assert times_s(tmp_path / name, station_list.with_name("event.csv")) == pytest.approx(expected, abs=0.002)


def test_station0_has_the_columns_that_hyp_reads(tmp_path, station_list):
    model = replace(MODEL, ml_calibration="1.11 1 0.00189 0 0.5919")
    phaselens.write_model(model, tmp_path / "x", "seisan", stations_in(station_list))
    tests, stations, layers, control = (block.splitlines() for block in (tmp_path / "x").read_text().split("\n\n"))
    assert {int(line[11:13]): float(line[15:24]) for line in tests} == {40: 0, 75: 1, 76: 1.11, 77: 0.00189, 78: -2.09}
    assert stations == [
        "  FAR 2812000S 7054000W 600",
        "  HIGH30 3000S 70 1200W1800 0.1230.251",
        " LOWER3018600S 7015000W 240-0.087-.164",
        "- MINE2948000S 6942000W1200-0.0500.000",
    ]
    assert layers[-2:] == ["  6.500 14.000  3.700", "  8.050 33.000  4.550N"]
    assert control[0] == "  8.01100.2200. 1.71"


def test_station0_has_the_estimated_terms_of_ml_if_they_are_for_its_calibration(tmp_path, station_list):
    terms, path = StationTerms("hutton-boore", (StationTerm("XX.HIGH", 0.39),)), tmp_path / "STATION0.HYP"
    phaselens.write_model(MODEL, path, stations=stations_in(station_list), ml_terms=terms)
    assert "  HIGH30 3000S 70 1200W1800 0.1230.251 0.39\n" in path.read_text()
    others = replace(terms, calibration="richter")
    sentences = phaselens.write_model(MODEL, path, stations=stations_in(station_list), ml_terms=others)
    assert ("0.39" in path.read_text(), "only for richter" in sentences[-1]) == (False, True)


def test_changed_codes_and_missing_coordinates_are_named(tmp_path, station_list):
    station_list.write_text(STATIONS + "YY,HIGH,-31,-71,0\nXX,SUMMIT,-30.1,-70.1,900\n")
    model = replace(MODEL, corrections=(*MODEL.corrections, FittedCorrection("XX.GONE", 0.1, 0.2)))
    sentences = phaselens.write_model(model, tmp_path / "STATION1.HYP", stations=stations_in(station_list))
    assert "XX.SUMMIT as SUMMI" in sentences[0]
    assert "YY.HIGH as YHIGH" in sentences[0]
    assert sentences[1] == "The corrections of GONE are left out, as the coordinates are missing."
    assert "  HIGH30 3000S 70 1200W1800 0.123" in (tmp_path / "STATION1.HYP").read_text()
    with pytest.raises(phaselens.InputError, match="give the stations' coordinates"):
        phaselens.write_model(model, tmp_path / "STATION0.HYP")


def test_hypodd_gets_layers_from_sea_level_with_a_ratio_each(tmp_path):
    sentences = phaselens.write_model(replace(MODEL, datum_km=2.0), path := tmp_path / "hypoDD.inp")
    block = ["1", "0 2.5 12 31 -9", "4.800 5.900 6.500 8.050 -9", "1.7778 1.7101 1.7568 1.7692 -9"]
    assert [line for line in path.read_text().splitlines() if line[0] != "*"] == block
    assert "corrections of 3 stations" in sentences[0]
    assert "1 layer above sea level" in sentences[1]

    path.write_text(HYPODD_2.format(WEIGHTS, "0\n2 1.73\n0 30\n6 8\n"))
    phaselens.write_model(replace(MODEL, datum_km=2.0), path)
    assert path.read_text() == HYPODD_2.format(WEIGHTS, "\n".join(block) + "\n")

    path.write_text(version_1 := HYPODD_2.removeprefix("hypoDD_2\n").format(WEIGHTS, "2 1.73\n0 30\n6 8\n"))
    with pytest.raises(phaselens.InputError, match="not one of hypoDD 2"):
        phaselens.write_model(MODEL, path)
    assert path.read_text() == version_1


def test_the_command_exports_the_model_among_the_data_in_every_format(cli, tmp_path, station_list, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "no calibrated model" in cli("calibrate", "data", "--no-fit")[2]
    phaselens.write_model(MODEL, "data/network.toml")
    others = ["--seisan", "a", "--nonlinloc", "b", "--hypodd", "c"]
    assert cli("calibrate", "data", "--no-fit", "-o", "copy.nd", *others)[0] == 0
    assert (tmp_path / "copy.nd").read_text() == MODEL.to_text()
    for name, text in (("a", "4.550N"), ("b", "LOCDELAY LOWER  S    9  -0.164"), ("c", "0 1.2 4.5 14 33 -9")):
        assert text in (tmp_path / name).read_text()
    assert cli("calibrate", "--no-fit", "--model", "copy.nd", "-o", "d", "--to", "hypoDD")[0] == 0
    assert (tmp_path / "d").read_text() == (tmp_path / "c").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "missing/model.toml"], "there is no folder missing"),
        (["--seisan", "data"], "it is a folder"),
        (["-o", "x", "--hypodd", "x"], "two formats"),
        (["--nonlinloc", "data/stations.csv"], "one of the input files"),
        (["--no-fit", "--model", "data/stations.csv"], "not the file of a calibrated model"),
    ],
)
def test_the_command_refuses_a_wrong_file_before_it_fits(cli, tmp_path, station_list, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    status, _, errors = cli("calibrate", "data", *words)
    assert (status, message in errors) == (1, True), errors


def test_the_command_exports_the_model_that_was_accepted_in_the_window(cli, station_list):
    (reviews := station_list.with_name("phaselens-review")).mkdir()
    phaselens.write_model(MODEL, reviews / "calibrated-model.toml")
    assert cli("calibrate", station_list.parent, "--no-fit")[:2] == (0, MODEL.to_text())
