"""The files of Hypoinverse and HYPO71, typed to the columns of their manuals."""

import obspy
import pytest

from locator_files import (
    ORIGIN,
    STATIONS,
    VP,
    VP_VS,
    card,
    corrections_in,
    first_source,
    located_origin,
    seconds,
    station_card,
)
from phaselens.core.events import Pick
from phaselens.io.dataset import scan
from phaselens_engine import EngineError, load_model
from phaselens_engine.source import locator_options
from samples import open_review, saved

CRUST = f"A crust\n{VP:5.2f} 0.00\n 8.0045.00\n"
DELAYS_S = dict(zip(STATIONS, (0.15, 0.4, -0.35, -0.2, 0.3, -0.1), strict=True))


def summary(*fields):
    return card((1, "202206070809100030 3000 40E3000  700"), *fields)


def archive_line(code, *fields, delay_s=0.0):
    p_s, s_s = seconds(code, "P") + delay_s, seconds(code, "S") + VP_VS * delay_s
    own = {1: f"{code:5}XX  HHZ IP 0202206070809{p_s:5.2f}", 42: f"{s_s:5.2f}", 47: "ES 0"} | dict(fields)
    return card(*own.items())


def archive(*lines):
    return "\n".join([*lines, ""])


def format_2(code, *fields, channel="HHZ"):
    north, east = STATIONS[code]
    return card((1, f"{code:5} XX  {channel}"), (16, f"30 {30 + north:7.4f}N 40 {30 + east:7.4f}E   0"), *fields)


def format_1(code, *fields):
    north, east = STATIONS[code]
    return card((1, code), (6, f"30 {30 + north:5.2f}N 40 {30 + east:5.2f}E   0"), *fields)


def s_per_p(model, depth_km=3):
    p_s, s_s = (model.arrivals(depth_km, [0], [wave]).time_s[0] for wave in "PS")
    return s_s / p_s


def test_an_s_time_with_no_remark_is_no_pick_in_an_archive(tmp_path):
    lines = [archive_line("AA"), archive_line("BB", (42, " 6000"), (47, "   0")), archive_line("CC", (47, "   0"))]
    dataset = scan([saved(tmp_path / "a.arc", archive(summary(), *lines))])
    assert [onset[:2] for onset in dataset.entries[0].onsets] == [("AA", "P"), ("AA", "S"), ("BB", "P"), ("CC", "P")]
    assert "S times with no remark" in dataset.notes[0].text


@pytest.mark.parametrize(
    "files",
    [
        {"a.sta": [format_2(code, (50, f"{delay_s:5.2f}")) for code, delay_s in DELAYS_S.items()]},
        {"a.sta": [format_1(code, (36, f"{delay_s:5.2f}")) for code, delay_s in DELAYS_S.items()]},
        {"a.sta": [station_card(code, 0, f"{delay_s:6.2f}") for code, delay_s in DELAYS_S.items()]},
        {
            "a.sta": [format_2(code) for code in STATIONS],
            "a.del": [f"{code:5} XX {delay_s:5.2f}" for code, delay_s in DELAYS_S.items()],
        },
        {
            "a.in": [
                *(f"GTSRCE {code} LATLON {30.5 + n / 60} {40.5 + e / 60} 0 0" for code, (n, e) in STATIONS.items()),
                *(f"LOCDELAY {code} P 9 {delay_s}" for code, delay_s in DELAYS_S.items()),
                *(f"LOCDELAY {code} S 9 {VP_VS * delay_s}" for code, delay_s in DELAYS_S.items()),
            ]
        },
    ],
    ids=["format 2", "format 1", "HYPO71", "delay file", "NonLinLoc"],
)
def test_station_delays_count_for_p_and_for_s(tmp_path, cli, files):
    folder = tmp_path / "in"
    for name, lines in files.items():
        saved(folder / name, "\n".join(lines))
    saved(folder / "a.arc", archive(summary(), *(archive_line(code, delay_s=s) for code, s in DELAYS_S.items())))
    model = saved(folder / "model.txt", f"top_km vp vp/vs\n0 {VP} {VP_VS}\n45 8 {VP_VS}\n")
    assert corrections_in(folder)["BB"].s_s == pytest.approx(0.72)
    origin = located_origin(cli, folder, "--model", model)
    assert (origin.latitude, origin.longitude) == pytest.approx((30.5, 40.5), abs=0.001)
    assert origin.depth == pytest.approx(7000, abs=200)


def test_a_stations_weight_and_magnitude_corrections(tmp_path):
    lines = [
        format_2("AA", (62, " 0.90"), (68, "-0.20")),
        format_2("AA", (62, " 0.10"), channel="HHN"),
        format_2("AA", (62, " 0.30"), channel="HHE"),
        format_2("BB", (15, "5"), (62, " 5.10"), (68, "10.25")),
        format_2("CC", (15, "*"), (73, "0")),
    ]
    saved(tmp_path / "a.sta", "\n".join(lines))
    saved(tmp_path / "a.arc", archive(summary()))
    found = {code: (own.ml, own.mc, own.time_weight, own.excluded) for code, own in corrections_in(tmp_path).items()}
    assert found == {"AA": (0.2, -0.2, 1, ()), "BB": (0, 0.25, 0.5, ("ml",)), "CC": (0, 0, 0, ("mc",))}


def test_a_station_of_no_weight_has_no_part_in_the_location(tmp_path, cli):
    folder = tmp_path / "in"
    saved(folder / "a.sta", "\n".join(format_2(code, (15, "0" if code == "AA" else " ")) for code in STATIONS))
    saved(folder / "a.arc", archive(summary(), *(archive_line(c, delay_s=0.12 * (c == "AA")) for c in STATIONS)))
    model = saved(folder / "model.txt", f"top_km vp vp/vs\n0 {VP} {VP_VS}\n45 8 {VP_VS}\n")
    assert located_origin(cli, folder, "--model", model).quality.used_phase_count == 10


@pytest.mark.parametrize(("flags", "depth_km", "datum_km"), [("MT1250  575", 5.75, 1.25), ("GT1250  700", 7, 0)])
def test_a_model_depth_is_converted_to_one_below_sea_level(tmp_path, flags, depth_km, datum_km):
    source = first_source(saved(tmp_path / "a.arc", archive(summary((169, flags)), archive_line("AA"))))
    assert (source.origin.depth_km, source.datum_km) == (depth_km, datum_km)
    assert source.read().to_obspy().origins[0].depth == 1000 * depth_km


@pytest.mark.parametrize(
    ("header", "terminator", "expected", "held_km"),
    [
        ((82, "-"), "", ("operator assigned", None, None), None),
        ((82, "X"), "", ("operator assigned", True, None), None),
        ((82, "O"), "", ("operator assigned", True, True), None),
        ((82, "#"), "", (None, None, None), None),
        ((82, " "), card((30, "  700-")), ("operator assigned", None, None), None),
        ((82, " "), card((30, " -250")), ("operator assigned", None, None), 2.5),
        ((82, " "), card((30, "  250")), (None, None, None), None),
    ],
)
def test_fixed_coordinates_are_marked(tmp_path, header, terminator, expected, held_km):
    source = first_source(saved(tmp_path / "a.arc", archive(summary(header), archive_line("AA"), terminator)))
    origin = source.read().to_obspy().origins[0]
    assert ((origin.depth_type, origin.epicenter_fixed, origin.time_fixed), source.held_depth_km) == (expected, held_km)


def test_errors_are_standard_errors_and_a_quarry_blast_is_one(tmp_path):
    # The largest axis dips 60° towards 30°, so 4 km of it are 2 km across; the next is level.
    header = summary((53, " 3060 400120 0 100"), (77, "  10Q"), (86, " 200 346"))
    event = first_source(saved(tmp_path / "a.arc", archive(header, archive_line("AA")))).read().to_obspy()
    ellipse, depth = event.origins[0].origin_uncertainty, event.origins[0].depth_errors
    assert (ellipse.max_horizontal_uncertainty, ellipse.min_horizontal_uncertainty) == pytest.approx((2000, 1000), 2e-3)
    assert (ellipse.azimuth_max_horizontal_uncertainty, ellipse.confidence_level) == (30, 39.35)
    assert (depth.uncertainty, depth.confidence_level, event.event_type) == (3460, 68.27, "quarry blast")


def test_a_coda_of_no_weight_is_rejected(tmp_path):
    lines = [archive_line("AA", (88, "  40")), archive_line("BB", (83, "4"), (88, "  90"))]
    event = first_source(saved(tmp_path / "a.arc", archive(summary(), *lines))).read().to_obspy()
    assert [(coda.generic_amplitude, coda.evaluation_status) for coda in event.amplitudes] == [
        (40, None),
        (90, "rejected"),
    ]


def test_a_command_file_gives_a_crust_its_vp_vs_and_its_datum(tmp_path):
    crust = saved(tmp_path / "models" / "a.cre", CRUST)
    saved(tmp_path / "run.hyp", "* POS 1.6\nSTA 'a.sta'\nPOS 1.85  /from a Wadati plot\nCRE 1 'models/a.cre' 1.5 T\n")
    assert (s_per_p(load_model(crust)), locator_options(load_model(crust)).datum_km) == (pytest.approx(1.85), 1.5)
    saved(tmp_path / "a.sta", format_2("AA", (50, " 0.20")))
    saved(tmp_path / "a.arc", archive(summary()))
    assert corrections_in(tmp_path)["AA"].s_s == 0.37


def test_a_command_file_pairs_a_crust_with_its_s_speeds(tmp_path):
    crust, s_crust = saved(tmp_path / "p.crh", CRUST), saved(tmp_path / "s.crh", "Slow\n 2.00 0.00\n 4.00 2.00\n")
    saved(tmp_path / "hyp.command", "PHS 'a.arc'\nCRH 1 'p.crh'\nCRH 2 's.crh'\nSAL 1 2\n")
    assert load_model(crust).arrivals(6, [0], ["S"]).time_s[0] == pytest.approx(2 / 2 + 4 / 4)
    with pytest.raises(EngineError, match="S speeds"):
        load_model(s_crust)


CARDS = """AA  IPU0 220607 80911.60       12.90ES 2
BB  EP 3 220607 80913.20                                                 354
CC  IPD9 220607 80913.50       16.30ES 1
                 11 4.50
"""
PRINTOUT = """1
 ***** PROGRAM: HYPO71PC (Version 1: 11/29/85) *****

    L     STN     LAT     LONG    ELV DELAY     FMGC  XMGC KL  PRR  CALR IC      DATE HRMN
    1    AA   3032.00N  4033.00E 1250  0.20     0.00   0.00 0 0.00   0.00 0          0   0
    2    BB    9 4.50S 120 8.00W  -30  0.00     0.00   0.30 0 0.00   0.00 0          0   0

       CRUSTAL MODEL 1
     VELOCITY     DEPTH
        5.000     0.000
        8.000    30.000


KS Z XNEAR XFAR  POS   IQ  KMS  KFM IPUN IMAG   IR IPRN CODE   LATR      LONR
 0  5.  35. 120. 1.86    3    0   12    0    1    0    000100   0  0.00   0  0.00
"""


def test_a_printout_gives_its_stations_and_its_model(tmp_path):
    saved(tmp_path / "a.phs", CARDS)
    path = saved(tmp_path / "a.prt", PRINTOUT)
    dataset = scan([tmp_path])
    place, model = dataset.stations.epochs["BB"][0].coordinates, load_model(path)
    assert (place.latitude, place.longitude, place.elevation_km) == pytest.approx((-9.075, -120 - 8 / 60, -0.03))
    assert (list(dataset.models), s_per_p(model), locator_options(model).taper_km) == (
        [path],
        pytest.approx(1.86),
        (35, 120),
    )
    assert [(own.s_s, own.ml) for own in dataset.stations.corrections] == [(0.372, 0), (0, 0.3)]


def test_cards_fix_the_depth_and_weigh_the_s_minus_p_time_and_the_coda(tmp_path):
    review = open_review(saved(tmp_path / "a.phs", CARDS))
    assert [(pick.relative, pick.relative_weight) for pick in review.items_of_type(Pick)[-2:]] == [
        (True, 1),
        (True, 0.75),
    ]
    assert review.entry.sources[0].held_depth_km == 4.5
    assert review.event.amplitudes[0].rejected


def test_the_weights_on_the_cards_survive_a_quakeml_that_has_the_same_picks_without_them(tmp_path):
    saved(tmp_path / "a.phs", CARDS)
    event = obspy.core.event.Event()
    event.origins = [obspy.core.event.Origin(time=ORIGIN, latitude=30.5, longitude=40.5, depth=7000)]
    for code, phase, after_s in (("AA", "P", 1.6), ("AA", "S", 2.9), ("BB", "P", 3.2)):
        stream = obspy.core.event.WaveformStreamID("XX", code)
        event.picks.append(obspy.core.event.Pick(time=ORIGIN + after_s, phase_hint=phase, waveform_id=stream))
    obspy.Catalog([event]).write(str(tmp_path / "event.xml"), "QUAKEML")
    stream = obspy.Stream([obspy.Trace(obspy.read()[0].data, {"station": "AA", "starttime": ORIGIN})])
    stream.write(str(tmp_path / "records.mseed"), "MSEED")
    picks = open_review(tmp_path).items_of_type(Pick)
    assert [(p.channel.network, p.weight, p.polarity) for p in picks[:3]] == [
        ("XX", 1, "positive"),
        ("XX", 0.5, None),
        ("XX", 0.25, None),
    ]
    assert len(picks) == 5
