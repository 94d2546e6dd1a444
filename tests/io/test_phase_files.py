"""The files of locators, from inputs typed to their manuals' columns, and against ObsPy where it reads them too."""

from dataclasses import replace
from pathlib import Path

import obspy
import pytest

from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.io.readers.formats import scan_file
from phaselens.operations.location.problem import location_problem
from phaselens.operations.magnitudes.values import network_value, station_values
from phaselens_engine import load_model
from reviewing import every_review
from samples import T0, alpine_reviews, local_stream, open_review, recording, report_of, saved, write_local

SAMPLES = Path(obspy.__file__).parent / "io"


def picks_of(path):
    return [
        (p.channel.station, p.phase, (p.time_ns - T0.ns) / 1e9, p.weight, p.polarity)
        for p in open_review(path).items_of_type(Pick)
    ]


@pytest.mark.parametrize(
    "name",
    [
        *(
            f"nordic/tests/data/{name}"
            for name in ("01-0411-15L.S201309", "dos-file.sfile", "select.out", "sfile_long_phase")
        ),
        *(
            f"nordic/tests/data/sfile_{name}"
            for name in ("over_day", "over_day_zeros", "seconds_overflow", "highaccuracy")
        ),
        *(
            "nordic/tests/data/03-0345-23L.S202101",
            "nordic/tests/data/Sfile_no_location",
            "hypodd/tests/data/example.pha",
        ),
        *(
            "nlloc/tests/data/nlloc_v7.hyp",
            "nlloc/tests/data/vanua.sum.grid0.loc.hyp",
            "iaspei/tests/data/19670130012028.isf",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_the_same_picks_and_origins_as_obspy(name):
    if not (SAMPLES / name).exists():
        pytest.skip("this ObsPy was installed without its sample files")
    for source, event in zip(scan_file(SAMPLES / name).events, obspy.read_events(SAMPLES / name), strict=True):
        ours = sorted((station, phase, round(time_ns, -5)) for station, phase, time_ns in source.onsets())
        assert ours == sorted(
            (p.waveform_id.station_code, p.phase_hint or "", round(p.time.ns, -5)) for p in event.picks
        )
        theirs = event.preferred_origin() or event.origins[0]
        if theirs.latitude is not None:
            assert (source.origin.latitude, source.origin.longitude) == pytest.approx(
                (theirs.latitude, theirs.longitude)
            )
            assert abs(source.origin.time_ns - theirs.time.ns) < 1e4


def s_file(*phases):
    first = " 2020  3 4 0506  7.2 L  10.000  20.000 10.0  TES  3 0.1 2.0LTES".ljust(79) + "1"
    heading = " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"
    return "".join(f"{line:80}\n" for line in (first, heading, *phases, ""))


def test_nordic_weights_are_the_analysts_and_a_bad_line_costs_only_itself(tmp_path):
    lines = (
        " NEAR HZ IP   9 C  5 6 11.25",
        " MID  HZ IP        5 6******",
        " FAR  HZ EP        5 6 20.25".ljust(68) + " 5",
    )
    path = saved(tmp_path / "event", s_file(*lines).replace("10.0  TES", "10.0\xa0 TES"))
    assert picks_of(path) == [("NEAR", "P", 4, 0, "positive"), ("FAR", "P", 13, 1, None)]
    assert all(words in report_of(path) for words in ("line 4: the seconds", "weight code 9"))


def test_a_nordic_amplitude_with_no_point_is_read_as_seisan_reads_it(tmp_path):
    path = saved(tmp_path / "event", s_file(" NEAR HN  IAML     5 6 15.25        1226  0.3"))
    assert open_review(path).event.amplitudes[0].stated_value == pytest.approx(122.6e-9)
    assert "no decimal point" in report_of(path)


def test_a_nordic_file_with_no_first_line_says_so(tmp_path):
    with pytest.raises(InputError, match="its first line"):
        scan_file(saved(tmp_path / "event", s_file(" NEAR HZ IP        5 6 11.25")[81:]))


HYP = """NLLOC "./loc/a" "{status}" "Location completed."
GEOGRAPHIC  OT 2020 03 04  05 06 7.250000  Lat 10.000000 Long 20.000000 Depth 10.000000
QUALITY  Pmax 1 MFmin 1 MFmax 2 RMS 0.05 Nphs 2 Gap 200 Dist 11 Mamp -9.90 0 Mdur -9.90 0
TRANSFORM  {transform}
QML_OriginQuality  assocPhCt 2  gtLevel    minDist 11
PHASE ID Ins Cmp On Pha  FM Date     HrMn   Sec     Err  ErrMag    Coda      Amp       Per  >   TTpred
XX_NEAR_--  ?  HHZ  i P  c 20200304 0506 11.2500 GAU 5.0e-02 -1 -1 -1 > 4 0.1 1.3 0 0 0 22 90 90 110 9 0
MID         ?  Z    ? S  ? 20200304 0506 21.2500 GAU 9.9e+03 -1 -1 -1 > 4 0.1 0.0 0 0 0 44 0 0 100 9 0
END_PHASE
SCATTER Nsamples 1
  0.1 0.2 10.0 3.3
END_SCATTER
END_NLLOC
"""


@pytest.mark.parametrize(
    ("status", "transform", "is_located", "words"),
    [
        ("LOCATED", "GLOBAL", True, ""),
        ("REJECTED", "SIMPLE", True, "rejected"),
        ("LOCATED", "NONE", False, "on a grid"),
        ("ABORTED", "SIMPLE", False, "aborted"),
    ],
)
def test_a_result_of_nonlinloc(tmp_path, status, transform, is_located, words):
    path = saved(tmp_path / "a.hyp", HYP.format(status=status, transform=transform))
    assert picks_of(path) == [("NEAR", "P", 4, 1, "positive"), ("MID", "S", 14, 0, None)]
    assert (open_review(path).origin is not None, words in report_of(path)) == (is_located, True)


def test_hypodd_is_not_taken_for_ndk_and_a_negative_weight_is_full(tmp_path, cli):
    header = "# 2020  3  4  5  6  7.25   10.0000   20.0000   10.00  1.40  0.15  0.51  0.02      38542\n"
    path = saved(tmp_path / "in" / "a.pha", header + "XXNEAR  4.000 -1.000 P\nXXMID  bad 1 P\nXXFAR 13 0.2 S\n")
    assert picks_of(path) == [("XXNEAR", "P", 4, 1, None), ("XXFAR", "S", 13, 0.2, None)]
    cli("export", path, "-o", tmp_path / "b.pha")
    first, second, _ = (line.split() for line in (tmp_path / "b.pha").read_text().splitlines())
    assert (first[-4:], second[2]) == (["0.150", "0.510", "0.020", "38542"], "-1.000")
    local_stream().write(str(tmp_path / "in" / "w.mseed"), "MSEED")
    assert set(open_review(tmp_path / "in").picks_by_station) == {"XX.NEAR", "XX.FAR"}


DECK = """HEAD                     A test
RESET TEST(01)=0.1

  NEAR10 0.00N 2012.00E 120
  MID 1024.00N 20 0.00E   0

  5.500  0.000
  6.500 12.000
  8.000 30.000

   5.  50. 100. 1.80    2    1   18
NEARIPU0 200304 50611.25       14.25ES 2
MIDZEPD1 200304 50659.25       66.25 S 0                         -1.00
FAR  P 4 200304 506 0.00       3025  S 1
                 10
NEARIPU9 200304 60611.25       14.25ES 0
"""


def test_a_hypo71_deck_has_stations_a_model_and_phases(tmp_path):
    path = saved(tmp_path / "hypo71.inp", DECK)
    assert picks_of(path) == [
        ("NEAR", "P", 4, 1, "positive"),
        ("NEAR", "S", 7, 0.5, None),
        ("MID", "P", 51, 0.75, "negative"),
        ("MID", "S", 58, 1, None),
        ("FAR", "S", 23, 0.75, None),
    ]
    first, second = every_review(path)
    assert (first.network.coordinates[".NEAR"].longitude, [pick.relative for pick in second.items_of_type(Pick)]) == (
        20.2,
        [True, True],
    )
    assert load_model(path).arrivals(5.5, [0], ["S"]).time_s[0] == pytest.approx(1.8)


def test_the_corinth_cards_are_the_picks_that_were_transcribed_from_them(tmp_path):
    folder = recording("C_local_2010_corinth")
    cards, transcribed = (
        open_review(path, out=tmp_path) for path in (*folder.glob("hypo71/*.phs"), folder / "derived_event.xml")
    )
    ours, theirs = (
        {(p.phase, p.time_ns, p.polarity or "undecidable") for p in r.items_of_type(Pick)} for r in (cards, transcribed)
    )
    assert ours == theirs


def test_a_hypoinverse_archive(tmp_path):
    lines = (
        "202003040506 72510 3000120 3000 1250",
        "$1",
        "NEAR XX  HHZ IPU0202003040506 1125  -5100",
        "MID  XX  HHN    4202003040506    0   0  0 1625ES 2",
        "",
    )
    path = saved(tmp_path / "a.arc", "\n".join(lines))
    review = open_review(path)
    assert (review.origin.latitude, review.origin.longitude, review.origin.depth_km) == (10.5, -120.5, 12.5)
    assert picks_of(path) == [("NEAR", "P", 4, 1, "positive"), ("MID", "S", 9, 0.5, None)]


@pytest.mark.parametrize(
    "text",
    [
        "  NEAR3330.00S 7045.00 1200\n",
        "NEAR 33 30.00S 70 45.00W1200\n",
        "NEAR  XX  HHZ  33 30.0000S 70 45.0000W1200\n",
        "# a control file\nCONTROL 1 54321\nGTSRCE XX_NEAR_-- LATLON -33.5 -70.75 0.1 1.3\n",
        "GTSRCE NEAR LATLONDM 33 30 S 70 45 W 0 1.2\n",
        "XX.NEAR.  -33.5 -70.75 1300.0 100.0 A place\n  HHZ 0 -90 1\n",
        "NEAR -33.5 -70.75 1200\n",
    ],
)
def test_a_list_of_stations_with_no_heading(tmp_path, text):
    metadata = scan_file(saved(tmp_path / "list", text)).channels[0]
    assert (metadata.id.station, metadata.coordinates.latitude, metadata.coordinates.longitude) == (
        "NEAR",
        -33.5,
        -70.75,
    )
    assert metadata.coordinates.elevation_km == pytest.approx(1.2)


def test_a_hypoinverse_model_says_that_it_lacks_s(tmp_path):
    model = load_model(saved(tmp_path / "a.crh", "A test model\n 4.00 0.00\n 6.00 4.00\n 8.0025.00\n"))
    assert (model.discontinuities_km, "1.73" in " ".join(model.notes)) == ((4, 25), True)


def test_with_the_datum_of_station0_our_residuals_and_magnitudes_are_seisans():
    """Counted from sea level, the residuals are 0.25 s early."""
    misses_s, magnitude_misses = [], []
    for review in alpine_reviews():
        arrivals = {a.pick_id: a.residual_s for a in review.event.origins[0].arrivals}
        placed = [(p, review.residual_s(p)) for p in review.items_of_type(Pick) if arrivals.get(p.id) is not None]
        misses_s += [abs(ours - arrivals[pick.id]) for pick, ours in placed if ours is not None]
        magnitude_misses.append(abs(network_value(station_values(review))[0] - review.magnitude))
    assert sorted(misses_s)[len(misses_s) // 2] < 0.04  # the origin's time is rounded to 0.1 s
    assert sorted(magnitude_misses)[len(magnitude_misses) // 2] < 0.1


def test_station0_weights_by_distance_and_names_the_lines_that_it_does_not_use(tmp_path):
    folder = write_local(tmp_path, picks="manual")
    text = (
        "RESET TEST(02)=9.0\n\n  NEAR10 0.00N 2012.00E   0\n\n  6.000   0.00\n  8.000  35.00\n\n10.0   30.  60. 1.73\n"
    )
    saved(folder / "STATION0.HYP", text)
    assert all(words in report_of(folder) for words in ("RESET TEST lines: 2", "model is the one among the data"))
    posed = location_problem(open_review(folder, model=str(folder / "STATION0.HYP")))
    held = replace(posed, fixed=frozenset({"epicentre"}), fixed_depth_km=10)
    weights = held.solve().weight / replace(held, taper_km=()).solve().weight
    assert weights == pytest.approx([1, 1, 0.525, 0.525, 0, 0], abs=0.01)


@pytest.mark.parametrize("last", [" 8.00100.0", "8.000100.0", " 8.00 100.0 Moho", "  8.000100.000"])
def test_fields_of_a_model_may_touch(tmp_path, last):
    assert load_model(saved(tmp_path / "a.crh", f"A model\n 4.00 0.00\n 6.00 4.00\n{last}\n")).discontinuities_km == (
        4,
        100,
    )


@pytest.mark.parametrize(("last", "cause"), [(" 4.50 30.0", "S speeds"), (" 8.00 2.00", "line 4")])
def test_a_model_that_would_be_misread_is_refused(tmp_path, last, cause):
    with pytest.raises(ValueError, match=cause):
        load_model(saved(tmp_path / "a.crh", f"A model\n 2.75 0.00\n 3.10 4.00\n{last}\n"))


def test_degrees_with_two_decimals_are_not_minutes(tmp_path):
    assert scan_file(saved(tmp_path / "list", "ABC     42.58     12.77\n")).channels[0].coordinates.latitude == 42.58


def test_cards_keep_the_hour_of_the_first_and_nan_is_no_magnitude(tmp_path, cli):
    path = saved(tmp_path / "a.pha", "# 2016 10 14 00 59 55.00 5.8 13.2 6.5 NaN 0 0 0 1\nAAA 3.0 1 P\nBBB 6.0 1 P\n")
    cli("export", path, "-o", tmp_path / "a.phs")
    assert (tmp_path / "a.phs").read_text().splitlines()[1] == "BBB  P 0 1610140060 1.00".ljust(80)
    assert picks_of(tmp_path / "a.phs") == picks_of(path)


def test_another_programs_summary_is_not_read_by_hypoinverses_columns(tmp_path):
    path = saved(
        tmp_path / "a", "199812312358123461N1234150W1234 451223 12\nSPU IPU0 981231235820.52       26.30ES 2\n"
    )
    assert (len(picks_of(path)), open_review(path).magnitude, "summary lines" in report_of(path)) == (2, None, True)


@pytest.mark.parametrize(
    "spoil", [lambda line: f" {line}", lambda line: line[1:], lambda line: "\t".join(["", *line.split()])]
)
def test_a_nordic_line_out_of_its_columns_is_named(tmp_path, spoil):
    path = saved(
        tmp_path / "event",
        s_file(spoil(" NEAR HZ IP        5 6 11.25".ljust(76) + "123"), " FAR  HZ EP        5 6 20.25"),
    )
    assert (len(picks_of(path)), "line 3: it is out of its columns" in report_of(path)) == (1, True)


def test_one_bad_line_in_a_file_that_obspy_reads(tmp_path):
    lines = (SAMPLES / "pde/tests/data/mchedr.dat").read_text().splitlines()
    lines[23] = lines[23][:15] + "*" * 9 + lines[23][24:]
    scanned = scan_file(saved(tmp_path / "a", "\n".join(lines)))
    assert (len(scanned.events[0].onsets()), scanned.notes[-1].text[:8]) == (
        50,
        "line 24 ",
    )  # of 52: that station's P and S


def test_a_nordic_amplitude_with_weight_code_4_is_not_in_the_magnitude(tmp_path):
    lines = (" NEAR HN  IAML     5 6 15.25       300.0  0.3", " MID  HN  IAML4    5 6 25.25       150.0  0.3")
    review = open_review(saved(tmp_path / "event", s_file(*lines)))
    rejected = {value.station_id: [a.rejected for a in value.amplitudes] for value in station_values(review)}
    assert rejected == {".NEAR": [False], ".MID": [True]}


@pytest.mark.filterwarnings("ignore")
def test_a_bad_origin_line_in_a_gse2_bulletin_costs_only_its_event(tmp_path):
    text = (SAMPLES / "gse2/tests/data/bulletin/gse_2.0_2_events.txt").read_text()
    whole = scan_file(saved(tmp_path / "a", text)).events
    scanned = scan_file(saved(tmp_path / "b", text.replace("39.45", "**.**", 1)))
    assert [(event.origin, event.onsets()) for event in scanned.events] == [(whole[1].origin, whole[1].onsets())]
    assert "line 10" in report_of(tmp_path / "b")


def test_a_bad_origin_line_in_a_bulletin_of_the_neic_costs_only_its_event(tmp_path):
    text = (SAMPLES / "pde/tests/data/mchedr.dat").read_text()
    scanned = scan_file(saved(tmp_path / "a", f"{text.rstrip()}\nHY{'*' * 8}{text[10:]}"))
    assert (len(scanned.events), "the rest of the event" in scanned.notes[0].text) == (1, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (s_file().replace("7.2 L", "7.2wL"), "STATION file"),
        ("PHS 'a.arc'\nPOS 1.8\nWET 1. .5 .2 .1\n", "commands WET"),
        ("XX.NEAR.  -33.5 -70.75 1300.0 0.0\n  HHZ 0 -90 -1\n", "gains"),
    ],
)
def test_a_field_that_would_steer_another_program_is_named(tmp_path, text, words):
    assert any(words in note.text for note in scan_file(saved(tmp_path / "a", text)).notes if note.kind == "unused")


def test_the_depth_of_a_pole_zero_file_is_used(tmp_path):
    text = "* STATION : A\n* CHANNEL : HHZ\n* LATITUDE : 1\n* LONGITUDE : 2\n* DEPTH : 90\nZEROS 1\nPOLES 0\n"
    assert scan_file(saved(tmp_path / "a", text)).channels[0].coordinates.burial_km == pytest.approx(0.09)
