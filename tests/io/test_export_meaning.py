"""An export means to its format's own program what the review means: flags, weights, datums and confidence levels."""

from dataclasses import replace

import obspy
import pytest
from obspy.core import event as quakeml
from obspy.io.sac import SACTrace

from exporting import export_reviews
from phaselens.core.events import Mechanism, Origin, Pick, Preference, WaveformFit
from phaselens.core.events.picks import new_id
from phaselens.operations import bulletin
from phaselens.operations.magnitudes.network import updated_magnitudes
from phaselens.session.tools.magnitudes import apply_magnitude
from reviewing import locate
from samples import T0, local_event, local_inventory, open_review, saved, write_local

DOUBT = "With a gap of 250°, the source may be much farther off than its ellipse shows, so do not rely on it."


def review_of(event, folder):
    folder.mkdir(exist_ok=True)
    event.write(str(folder / "event.xml"), "QUAKEML")
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    return open_review(folder)


def exported(review, path, form):
    said = export_reviews([review], path, form)
    return path.read_text().splitlines(), " ".join(said)


def line_starting(lines, start):
    return next(line for line in lines if line.startswith(start))


def s_file(folder, flags="  ", weights="  "):
    """Return a review of an S-file at 10 km. `flags` are columns 44 and 45, and `weights` those of P and S at NEAR."""
    lines = [
        f" 2020  3 4 0506  7.2 L  10.000  20.000 10.0{flags}TST".ljust(79) + "1",
        " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    ]
    for pick in local_event(picks="manual").picks:
        code, wave = pick.waveform_id.station_code, pick.phase_hint
        weight = weights["PS".index(wave)] if code == "NEAR" else " "
        seconds = pick.time.second + pick.time.microsecond / 1e6
        lines.append(f" {code:5}H{'ZN'[wave == 'S']} I{wave}   {weight}    5 6{seconds:6.2f}".ljust(80))
    saved(folder / "04-0506-07L.S202003", "\n".join([*lines, " " * 80, ""]))
    return open_review(folder)


def typed_origin(review, depth_km):
    review.edit("type", put=[Origin(T0.ns, 10.01, 20, depth_km, new_id("solution"), **review.creation_info())])


def test_every_hypo71_card_has_80_columns(tmp_path):
    lines, _ = exported(review_of(local_event(picks="manual"), tmp_path / "in"), tmp_path / "a", "hypo71")
    assert {len(line) for line in (*lines, *(tmp_path / "a.sta").read_text().splitlines())} == {80}
    assert lines[-1].rstrip() == " " * 17 + "10"


def test_a_fixed_depth_stays_fixed_for_each_locator(tmp_path):
    event = local_event(picks="manual")
    event.origins[0].depth_type = "operator assigned"
    review = review_of(event, tmp_path / "in")
    assert exported(review, tmp_path / "a", "hypo71")[0][-1][17:24] == "1110.00"
    assert exported(review, tmp_path / "a", "hypoinverse")[0][-1][29:35] == " 1000-"
    assert exported(review, tmp_path / "a", "nordic")[0][0][38:44] == " 10.0F"


def test_a_depth_that_the_locator_held_is_marked_but_forced_on_no_other_locator(tmp_path):
    review = review_of(local_event(picks="manual"), tmp_path / "in")
    solution = locate(review, fix_depth_km=10)
    remarks = ("The depth is fixed at 10 km, as no station is near.",)
    review.edit("hold", put=[replace(solution, quality=replace(solution.quality, remarks=remarks))])
    lines, _ = exported(review, tmp_path / "s-file", "nordic")
    assert (lines[0][43], remarks[0] in line_starting(lines, " Origin note")) == ("F", True)
    for one in (review, open_review(tmp_path / "s-file")):
        assert exported(one, tmp_path / "a", "hypo71")[0][-1].strip() == "10"
        assert exported(one, tmp_path / "a", "hypoinverse")[0][-1][:40].strip() == ""


def test_a_depth_fixed_on_a_card_with_no_origin_stays_fixed(tmp_path):
    cards = "".join(f"{code:4} P 0 200304050612.00\n" for code in ("NEAR", "MID", "FAR"))
    review = open_review(saved(tmp_path / "in.phs", cards + " " * 17 + "11 7.50\n"))
    assert exported(review, tmp_path / "a", "hypoinverse")[0][-1][29:35] == "  750-"


@pytest.mark.parametrize(("before", "after"), [("FF", "  "), ("SS", "SS"), (" *", " *")])
def test_an_origin_that_is_not_fixed_takes_no_f_from_the_one_that_it_replaces(tmp_path, before, after):
    review = s_file(tmp_path / "in", flags=before)
    typed_origin(review, 7)
    assert exported(review, tmp_path / "a", "nordic")[0][0][38:45] == f"  7.0{after}"


def test_a_wrong_clock_is_9_on_p_and_the_weight_of_the_difference_on_s(tmp_path):
    review = s_file(tmp_path / "in", weights="92")

    def weights(form, column):
        return [line[column - 1] for line in exported(review, tmp_path / "a", form)[0] if line.startswith(" NEAR")]

    assert (weights("nordic2", 25), weights("nordic1", 15)) == (["9", "2"], ["9", "2"])
    card = line_starting(exported(review, tmp_path / "a", "hypo71")[0], "NEAR")
    assert (card[7], card[39]) == ("9", "2")
    # Without its P, the S must not become an absolute time.
    p_pick = min(review.items_of_type(Pick), key=lambda pick: pick.time_ns)
    review.edit("disable", put=[replace(p_pick, status="rejected")])
    assert weights("nordic1", 15) == ["4", "9"]


def test_a_component_of_two_letters_has_its_orientation_in_column_9_and_goes_on_to_other_formats(tmp_path):
    lines, said = exported(s_file(tmp_path / "in"), tmp_path / "a", "nordic2")
    assert ([line[6:9] for line in lines if line.startswith(" MID")], said) == (["H Z", "H N"], "")
    again = open_review(tmp_path / "a")
    assert [line.split()[2] for line in exported(again, tmp_path / "b", "nonlinloc")[0][:2]] == ["HZ", "HN"]
    assert len(exported(again, tmp_path / "c", "hypodd")[0]) == 7


def write_station0(folder, reset):
    stations = "  NEAR10 0.00N 2012.00E2000\n  MID 1024.00N 20 0.00E 500\n  FAR  930.00N 1930.00E   0\n"
    model = "  5.8       0.0\n  8.0      35.0      N\n\n 10.0 500.1000. 1.73\nTST\n"
    saved(folder / "STATION0.HYP", f"RESET {reset}\n\n{stations}\n{model}")


def test_a_relocated_s_file_has_its_errors_at_the_level_that_station0_sets(tmp_path):
    write_station0(tmp_path / "in", "TEST(87)=0.68")
    review = s_file(tmp_path / "in")
    solution = locate(review, fix_depth_km=10)
    circle = replace(solution.quality.ellipse, major_km=10, minor_km=10)
    review.edit("errors", put=[replace(solution, quality=replace(solution.quality, ellipse=circle))])
    assert line_starting(exported(review, tmp_path / "a", "nordic")[0], " GAP")[24:38].split() == ["7.0", "7.0"]


def test_an_s_file_counts_its_depth_from_seisans_datum(tmp_path):
    write_station0(tmp_path / "in", "TEST(40)=1.0")
    review = s_file(tmp_path / "in")
    assert (review.origin.depth_km, exported(review, tmp_path / "a", "nordic")[1]) == (8, "")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "in" / "04-0506-07L.S202003").read_bytes()
    typed_origin(review, 3)
    lines, said = exported(review, tmp_path / "a", "nordic")
    assert (lines[0][38:43], "2000 m" in said) == ("  5.0", False)
    assert line_starting(exported(review, tmp_path / "a", "ims")[0], "2020")[71:76] == "  3.0"

    local_event(picks="manual").write(str(tmp_path / "event.xml"), "QUAKEML")
    other = open_review(tmp_path / "event.xml", model=str(tmp_path / "in" / "STATION0.HYP"))
    lines, said = exported(other, tmp_path / "a", "nordic")
    assert (lines[0][38:43], "2,000 m above sea level" in said) == (" 12.0", True)


def test_a_hypoinverse_archive_keeps_counting_from_its_models_top(tmp_path):
    summary, *rest = exported(review_of(local_event(picks="manual"), tmp_path / "in"), tmp_path / "a", "hypoinverse")[0]
    review = open_review(saved(tmp_path / "in.arc", "\n".join([summary.ljust(168) + "M 1500", *rest])))
    lines, said = exported(review, tmp_path / "b", "hypoinverse")
    assert (review.origin.depth_km, lines[0][31:36], lines[0][168:]) == (8.5, " 1000", "M 1500")
    assert "rounds" not in said


def with_errors(level_of_ellipse, level_of_depth):
    event = local_event(picks="manual")
    event.origins[0].depth_errors = quakeml.QuantityError(3000, confidence_level=level_of_depth)
    event.origins[0].origin_uncertainty = quakeml.OriginUncertainty(
        max_horizontal_uncertainty=4000,
        min_horizontal_uncertainty=2000,
        azimuth_max_horizontal_uncertainty=0,
        confidence_level=level_of_ellipse,
    )
    return event


def test_errors_are_written_at_each_formats_own_confidence_level(tmp_path):
    # In tables of chi-squared: 5.991 (95%) and 4.605 (90%) for two unknowns, and 3.841 and 2.706 for one.
    review = review_of(with_errors(95, 95), tmp_path / "in")
    line = line_starting(exported(review, tmp_path / "a", "ims")[0], "2020")
    assert (line[55:66].split(), line[78:82]) == (["3.5", "1.8"], " 2.5")
    assert line_starting(exported(review, tmp_path / "a", "nordic")[0], " GAP")[24:43].split() == ["3.5", "1.8", "2.5"]
    assert exported(review, tmp_path / "a", "hypoinverse")[0][0][85:93] == " 163 153"
    errors_km = [float(word) for word in exported(review, tmp_path / "a", "hypodd")[0][0].split()[11:13]]
    assert errors_km == pytest.approx([4 / 5.991**0.5, 3 / 3.841**0.5], abs=0.002)


def test_nonlinloc_gets_a_picks_standard_error_and_the_cards_its_coda(tmp_path):
    event = local_event(picks="manual")
    event.picks[0].time_errors = quakeml.QuantityError(0.392, confidence_level=95)
    event.amplitudes = [
        quakeml.Amplitude(generic_amplitude=42, type="END", unit="s", pick_id=event.picks[0].resource_id)
    ]
    review = review_of(event, tmp_path / "in")
    assert float(exported(review, tmp_path / "a", "nonlinloc")[0][0].split()[10]) == 0.2
    assert exported(review, tmp_path / "a", "hypo71")[0][0][70:75] == " 42.0"
    assert exported(review, tmp_path / "a", "hypoinverse")[0][1][87:91] == "  42"


def test_an_error_of_unknown_confidence_level_is_left_blank_and_named(tmp_path):
    review = review_of(with_errors(None, None), tmp_path / "in")
    lines, said = exported(review, tmp_path / "a", "ims")
    assert line_starting(lines, "2020")[55:82].split() == ["10.0"]
    assert "depth error (of unknown confidence level)" in said
    assert exported(review, tmp_path / "a", "hypoinverse")[0][0][85:93].strip() == ""


def test_an_origins_doubt_goes_into_a_comment_or_the_losses_also_from_our_quakeml(tmp_path):
    review = review_of(local_event(picks="manual"), tmp_path / "in")
    solution = locate(review, fix_depth_km=10)
    review.edit("doubt", put=[replace(solution, quality=replace(solution.quality, remarks=(DOUBT,), warning=DOUBT))])
    exported(review, tmp_path / "ours.xml", "quakeml")
    for one in (review, open_review(tmp_path / "ours.xml")):
        for form in ("nordic", "ims", "snuffler"):
            lines, said = exported(one, tmp_path / form, form)
            assert ("rely on it" in " ".join(lines), "rely on it" in said) == (True, False), form
        for form in ("hypodd", "hypoinverse", "hypo71", "csv"):
            assert DOUBT in exported(one, tmp_path / form, form)[1], form
        assert "much farther off" in bulletin.text_page(one)

    from_s_file = open_review(tmp_path / "nordic")
    assert "gap of 250 deg" in exported(from_s_file, tmp_path / "a", "hypodd")[1]
    assert exported(from_s_file, tmp_path / "a", "nordic")[0] == (tmp_path / "nordic").read_text().splitlines()
    typed_origin(from_s_file, 5)
    assert "Origin note" not in "".join(exported(from_s_file, tmp_path / "a", "nordic")[0])


def test_a_tensor_with_no_size_gets_no_moment_and_keeps_its_doubts(tmp_path):
    review = review_of(local_event(picks="manual"), tmp_path / "in")
    fit = WaveformFit(
        review.origin, 1, False, (0.02, 0.08), 0.9, (), (), (), 90, (10,), (0.1,), (5, 15), ("few waves",)
    )
    review.edit("fit", put=[Mechanism(new_id("mechanism"), (1, -1, 0, 0, 0, 0), fit=fit, **review.creation_info())])
    lines, _ = exported(review, tmp_path / "a", "nordic")
    assert [line[52:79].strip() for line in lines if line.endswith("M")] == ["", ""]
    assert "few waves" in line_starting(lines, " Mechanism note")


@pytest.fixture
def sized(tmp_path):
    """An event that prefers a centroid and its Mw, with an amplitude at each station that gives ML 3."""
    event = local_event(picks="manual")
    centroid = quakeml.Origin(time=T0 + 3, latitude=10.1, longitude=20, depth=12_000, origin_type="centroid")
    event.origins.append(centroid)
    event.magnitudes[0].magnitude_type, event.preferred_origin_id = "Mw", centroid.resource_id
    # IASPEI's formula, at hypocentral distances of 24.1, 45.4 and 78.6 km.
    for pick, nanometres in zip(event.picks[1::2], (3240, 1463, 688), strict=True):
        size = {"generic_amplitude": nanometres / 1e9, "type": "AML", "unit": "m", "period": 0.3}
        event.amplitudes.append(quakeml.Amplitude(**size, pick_id=pick.resource_id, waveform_id=pick.waveform_id))
    return review_of(event, tmp_path / "in")


@pytest.mark.filterwarnings("ignore")
def test_ims_has_a_measured_magnitude_and_its_stations_beside_the_mw_of_a_centroid(sized, tmp_path):
    apply_magnitude(sized, updated_magnitudes(sized, [], ["ML"]))
    sized.edit("prefer", put=[Preference("preferred magnitude", "", **sized.creation_info())])
    lines, said = exported(sized, tmp_path / "a", "ims")
    [theirs] = obspy.read_events(tmp_path / "a")
    assert [(m.magnitude_type, m.mag, m.station_count) for m in theirs.magnitudes] == [("Mw", 2.5, None), ("ML", 3, 3)]
    assert [line[103:113] for line in lines if " S  " in line] == ["ML     3.0"] * 3
    assert "magnitude" not in said
    assert exported(sized, tmp_path / "a", "nordic")[0][0][55:68].split() == ["2.5W", "3.0L"]


def test_the_bulletin_has_each_amplitudes_station_magnitude(sized):
    assert [line.split()[-2:] for line in bulletin.pick_lines(sized) if "IAML" in line] == [["ML", "3.0"]] * 3


def test_a_sac_copy_says_what_type_its_magnitude_is(tmp_path):
    export_reviews([open_review(write_local(tmp_path / "in"))], tmp_path / "out", "sac")
    copy = SACTrace.read(str(next((tmp_path / "out").iterdir())), headonly=True)
    assert (copy.mag, copy.imagtyp) == (2.5, "iml")


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("fit", "x.csv", "CSV cannot hold the mechanism"),
        ("fit", "x.pha", "hypoDD cannot hold the mechanism"),
        ("locate", "x.obs", "NonLinLoc cannot hold the origin"),
        ("magnitude", "x.phs", "HYPO71 cannot hold the magnitude"),
        ("autopick", "x.pha", "no origin"),
    ],
)
def test_a_command_refuses_a_format_that_cannot_hold_its_result(cli, tmp_path, command, name, cause):
    status, _, said = cli(command, write_local(tmp_path / "in", origin=False), "-o", tmp_path / name)
    assert (status, cause in said, (tmp_path / name).exists()) == (1, True, False), said
