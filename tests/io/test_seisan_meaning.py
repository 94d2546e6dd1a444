"""S-files and STATION0.HYP mean what SEISAN's HYP takes them to mean."""

import math

import pytest

from locator_files import (
    STATIONS,
    all_phases,
    card,
    corrections_in,
    distance_km,
    first_source,
    located_origin,
    phase_line,
    s_file,
    seconds,
    station0,
    station_card,
)
from phaselens.core.events import Pick
from phaselens.io.dataset import scan
from phaselens.operations.magnitudes.values import network_value, station_values
from phaselens.store import file_index
from samples import open_review, saved

NAME = "07-0809-10L.S202206"
ON_A_MOUNTAIN = station0((40, 1.0), elevations_m={"AA": 300, "FF": 2100})


def test_depth_counts_from_the_highest_station_in_the_list_even_if_it_has_no_pick(tmp_path):
    other_agency = card((2, "2022  6 7 0809 10.4 L  30.510  40.520 11.0  ISC"), (80, "1"))
    path = saved(tmp_path / NAME, s_file(all_phases()[:4], other_agency))
    ids = [origin.resource_id for origin in first_source(path).read().to_obspy().origins]
    saved(tmp_path / "STATION0.HYP", ON_A_MOUNTAIN)
    for opened in (tmp_path, path):
        source = first_source(opened)
        assert (source.origin.depth_km, source.datum_km) == (4.9, 2.1)
        assert [(o.depth, o.resource_id) for o in source.read().to_obspy().origins] == [
            (4900, ids[0]),
            (11000, ids[1]),
        ]


def test_each_s_file_goes_by_its_own_station_file(tmp_path):
    saved(tmp_path / "DAT" / "STATION0.HYP", ON_A_MOUNTAIN)
    saved(tmp_path / "DAT" / "STATIONb.HYP", station0())
    saved(tmp_path / "WOR" / "STATION0.HYP", station0())
    events = {
        "REA/2022/06/a": s_file(all_phases()),
        "REA/2022/06/chooses b": s_file(all_phases(), first={21: "b"}),
        "REA/2022/06/distant": s_file(all_phases(), first={22: "D"}),
        "REA/2022/06/of other stations": s_file([phase_line("ZZ", "P", 12)]),
        "WOR/beside another": s_file(all_phases()),
    }
    for hour, (name, text) in enumerate(events.items()):
        saved(tmp_path / name, text.replace(" 0809 ", f" {hour:02d}09 "))
    assert [entry.origin.depth_km for entry in scan([tmp_path]).entries] == [4.9, 7, 7, 7, 7]


def test_the_datum_holds_for_an_s_file_that_the_index_recalls(tmp_path, monkeypatch):
    monkeypatch.setattr(file_index, "FEWEST_FILES", 1)
    monkeypatch.setattr(file_index, "SETTLED_NS", 0)
    path = saved(tmp_path / "in" / NAME, s_file(all_phases()))
    saved(tmp_path / "in" / "STATION0.HYP", station0())
    assert open_review(path.parent).origin.depth_km == 7
    saved(tmp_path / "in" / "STATION0.HYP", ON_A_MOUNTAIN)
    assert file_index.FileIndex([path.parent]).recall(path) is not None
    review = open_review(path.parent)
    assert (review.origin.depth_km, review.event.to_obspy().origins[0].depth) == (4.9, 4900)


@pytest.mark.parametrize(
    ("first", "tests", "expected"),
    [
        ({44: "F"}, (), ("operator assigned", None, None)),
        ({44: "S"}, (), (None, None, None)),
        ({45: "F"}, (), (None, True, None)),
        ({2: "2022  6 7F0809 10.0"}, (), (None, None, True)),
        ({45: "*"}, (), ("operator assigned", True, True)),
        ({}, ((31, 2.0),), ("operator assigned", None, None)),
        ({}, ((31, 1.0),), ("operator assigned", True, None)),
    ],
)
def test_fixed_coordinates_are_marked(tmp_path, first, tests, expected):
    saved(tmp_path / NAME, s_file(all_phases(), first=first))
    saved(tmp_path / "STATION0.HYP", station0(*tests))
    origin = first_source(tmp_path).read().to_obspy().origins[0]
    assert (origin.depth_type, origin.epicenter_fixed, origin.time_fixed) == expected


def test_a_depth_is_held_and_distances_are_weighted_before_there_is_an_origin(tmp_path):
    weighting = card((2, "XNEAR   20.0 XFAR    60.0 SDEP   7.5"), (80, "3"))
    source = first_source(saved(tmp_path / NAME, s_file(all_phases(), weighting, first={24: "", 44: "F"})))
    assert (source.origin, source.held_depth_km, source.taper_km) == (None, 7, (20, 60))
    saved(tmp_path / NAME, s_file(all_phases()))
    saved(tmp_path / "STATION0.HYP", station0((31, -2.0)))
    assert first_source(tmp_path).held_depth_km == 12


@pytest.mark.parametrize(("tests", "level"), [((), 90), (((87, 0.95),), 95)])
def test_errors_have_the_confidence_level_of_hyp_and_an_overflow_is_none(tmp_path, tests, level):
    errors = card((2, "GAP= 80"), (15, "  0.30"), (25, "   1.0"), (33, "   2.0999.9"), (80, "E"))
    saved(tmp_path / NAME, s_file(all_phases(), errors))
    saved(tmp_path / "STATION0.HYP", station0(*tests))
    origin = first_source(tmp_path).read().to_obspy().origins[0]
    assert (origin.origin_uncertainty.confidence_level, origin.time_errors.confidence_level) == (level, level)
    assert (origin.origin_uncertainty.max_horizontal_uncertainty, origin.depth_errors.uncertainty) == (2000, None)


def test_weight_9_on_p_alone_makes_the_station_count_by_its_s_minus_p_time(tmp_path, cli):
    fast_clock = [phase_line("AA", "P", seconds("AA", "P") + 0.5, "9"), phase_line("AA", "S", seconds("AA", "S") + 0.5)]
    saved(tmp_path / "in" / NAME, s_file([*fast_clock, *all_phases()[2:]]))
    model = saved(tmp_path / "in" / "STATION0.HYP", station0())
    origin = located_origin(cli, model.parent, "--model", model)
    assert (origin.depth, origin.quality.used_phase_count) == (pytest.approx(7000, abs=200), 12)


@pytest.mark.parametrize(("code", "expected"), [("2", (True, 0.5)), ("4", (False, 1)), ("9", (True, 1))])
def test_the_s_minus_p_time_has_the_weight_of_the_s(tmp_path, code, expected):
    path = saved(tmp_path / NAME, s_file([phase_line("AA", "P", 12, "9"), phase_line("AA", "Sg", 14, code)]))
    s = open_review(path).items_of_type(Pick)[1]
    assert (s.weight, (s.relative, s.relative_weight)) == (0, expected)


def test_a_blank_s_delay_is_zero(tmp_path, cli):
    saved(tmp_path / "in" / NAME, s_file([phase_line("AA", "P", seconds("AA", "P") + 0.35), *all_phases()[1:]]))
    model = saved(tmp_path / "in" / "STATION0.HYP", station0(rest={"AA": "  0.35"}))
    assert located_origin(cli, model.parent, "--model", model).depth == pytest.approx(7000, abs=200)


def amplitude_lines(phase):
    """Amplitudes in nm that give ML 2.0 by the IASPEI formula."""
    for code in list(STATIONS)[1:]:
        r_km = math.hypot(distance_km(code), 7)
        nm = 10 ** (2.0 - 1.11 * math.log10(r_km) - 0.00189 * r_km + 2.09)
        yield phase_line(code, phase, seconds(code, "S"), " ", (34, f"{nm:7.1f}"), (42, "0.25"))


@pytest.mark.parametrize("phase", ["S", "Sg", "SG", "Lg", "", "AMP", "AMPL", "AML"])
def test_an_amplitude_on_an_s_line_gives_ml(tmp_path, phase):
    saved(tmp_path / NAME, s_file(amplitude_lines(phase)))
    saved(tmp_path / "STATION0.HYP", station0())
    assert network_value(station_values(open_review(tmp_path)))[0] == pytest.approx(2.0, abs=0.02)


@pytest.mark.parametrize(
    ("phase", "period", "distance", "kind"),
    [
        ("Sn", "0.25", "  200", "A"),
        ("S", " 6.0", "  200", "A"),
        ("P", "0.25", "  200", "A"),
        ("S", " 1.0", " 6000", "A"),
        ("P", " 1.0", " 6000", "Amb"),
        ("", "20.0", " 6000", "AMs_20"),
    ],
)
def test_the_phase_period_and_distance_decide_what_an_amplitude_is_for(tmp_path, phase, period, distance, kind):
    line = phase_line("AA", phase, 14, " ", (34, "  120.0"), (42, period), (71, distance))
    assert first_source(saved(tmp_path / NAME, s_file([line]))).read().to_obspy().amplitudes[0].type == kind


def test_99_leaves_a_station_out_of_a_magnitude_and_is_no_correction(tmp_path):
    saved(tmp_path / NAME, s_file(amplitude_lines("IAML")))
    saved(tmp_path / "STATION0.HYP", station0(rest={"BB": "            99.0"}))
    values = {value.station_id: value.value for value in station_values(open_review(tmp_path))}
    assert (values[".BB"], values[".CC"]) == (None, pytest.approx(2.0, abs=0.02))


def test_a_hypo71_list_is_not_taken_for_station0(tmp_path):
    cards = [station_card(code, 0, "  0.10     0.45  -0.15 8") for code in STATIONS]
    saved(tmp_path / "network.sta", "\n".join(cards))
    saved(tmp_path / NAME, s_file(amplitude_lines("IAML")))
    own = corrections_in(tmp_path)["BB"]
    assert (own.p_s, own.s_s, own.mc, own.ml, own.mb) == (0.1, 0.173, 0.45, -0.15, 0)
    assert network_value(station_values(open_review(tmp_path)))[0] == pytest.approx(1.85, abs=0.02)


@pytest.mark.parametrize("name", ["STATION0.HYP", "copy of the stations.txt"])
def test_station0_is_known_under_any_name(tmp_path, name):
    saved(tmp_path / name, station0(rest={"AA": "  0.20"}))
    saved(tmp_path / NAME, s_file(all_phases()))
    assert (corrections_in(tmp_path)["AA"].p_s, corrections_in(tmp_path)["AA"].s_s) == (0.2, 0)


def test_the_model_after_a_very_long_station_list_is_found(tmp_path):
    padding = "".join(f" X{number:04d}1010.00N 1010.00E  10{' ' * 600}\n" for number in range(2000))
    path = saved(tmp_path / "STATION0.HYP", station0().replace("  AA", padding + "  AA"))
    saved(tmp_path / NAME, s_file(all_phases()))
    assert path.stat().st_size > 1_000_000
    assert list(scan([tmp_path]).models) == [path]


def test_readings_that_hyp_passes_over_are_rejected_and_written_back_unchanged(tmp_path, cli):
    long_period = s_file([phase_line("AA", "IAML", 14, " ", (34, "  120.0"), (42, " 6.0"))])
    onset, coda = (
        card((2, "AA   HHZ XX"), (17, name), (25, code), (27, "0809 12.000"), (38, value))
        for name, code, value in (("P", " ", ""), ("END", "4", "   35.0"))
    )
    for name, text in (("a", long_period), ("b", s_file([onset, coda]))):
        path = saved(tmp_path / name / NAME, text)
        assert [amplitude.evaluation_status for amplitude in first_source(path).read().to_obspy().amplitudes] == [
            "rejected"
        ]
        cli("export", path, "-o", tmp_path / f"{name}.nordic")
        assert (tmp_path / f"{name}.nordic").read_text() == text


@pytest.mark.parametrize("epicentre", [" 30.500  40.500", ""])
def test_a_fixed_depth_stays_when_the_event_is_located(tmp_path, cli, epicentre):
    saved(tmp_path / "in" / NAME, s_file(all_phases(), first={24: epicentre, 39: " 15.0", 44: "F"}))
    saved(tmp_path / "in" / "STATION0.HYP", ON_A_MOUNTAIN)
    origin = located_origin(cli, tmp_path / "in")
    assert (origin.depth, origin.depth_type) == (12900, "operator assigned")
