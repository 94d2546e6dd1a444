"""In an export too, a station is a network, a code and a time."""

import pytest

from exporting import export_reviews
from phaselens.core.events import Pick
from phaselens.io.exports.formats import EXPORTS
from reviewing import every_review
from samples import T0, saved

LOCATORS = [name for name, form in EXPORTS.items() if form.station_line]
DAY_S = 86_400


def write_input(folder, stations, picks):
    """`stations` are rows of a table; `picks` are a network, a code, a phase and seconds after the first origin."""
    saved(folder / "stations.csv", "\n".join(["network,station,latitude,longitude,start,end", *stations]))
    origins = (f"{T0 + days * DAY_S},10,20,8" for days in sorted({seconds // DAY_S for *_, seconds in picks}))
    saved(folder / "events.csv", "\n".join(["time,latitude,longitude,depth_km", *origins]))
    rows = (f"{network},{code},{phase},{T0 + seconds}" for network, code, phase, seconds in picks)
    saved(folder / "picks.csv", "\n".join(["network,station,phase,time", *rows]))
    return folder


def exported(folder, form):
    (out := folder.with_name("out")).mkdir()
    return out, " ".join(export_reviews(every_review(folder), out / "phases", form))


def latitudes_by_second(folder):
    """Return where each pick was made, as the files in the folder alone have it."""
    found = {}
    for review in every_review(folder):
        for pick in review.items_of_type(Pick):
            found[round((pick.time_ns - T0.ns) / 1e9)] = round(
                review.metadata.coordinates(pick.channel, pick.time_ns).latitude, 3
            )
    return found


@pytest.mark.parametrize("form", LOCATORS)
@pytest.mark.parametrize("code", ["AB", "ABCD"])
def test_two_networks_that_share_a_code_keep_their_picks_and_positions(tmp_path, form, code):
    stations = [f"XX,{code},10.1,20,,", f"XY,{code},10.4,20,,", f"XX,X{code[:3]},10.6,20,,"]
    picks = [("XX", code, "P", 2), ("XX", code, "S", 4), ("XY", code, "P", 8), ("XX", f"X{code[:3]}", "P", 11)]
    out, said = exported(write_input(tmp_path / "in", stations, picks), form)
    assert latitudes_by_second(out) == {2: 10.1, 4: 10.1, 8: 10.4, 11: 10.6}
    assert (f"XY.{code} as " in said) == (form != "hypoinverse")
    assert " at " not in said


@pytest.mark.parametrize("form", LOCATORS)
def test_a_station_that_moved_between_events_has_a_code_for_each_position(tmp_path, form):
    moved = T0 + DAY_S / 2
    stations = [f"XX,ABC,10.1,20,{T0 - DAY_S},{moved}", f"XX,ABC,10.3,20,{moved},", "XX,DEF,10.5,20,,"]
    picks = [("XX", code, "P", day * DAY_S + s) for day in (0, 1, 2) for code, s in (("ABC", 3), ("DEF", 9))]
    out, said = exported(write_input(tmp_path / "in", stations, picks), form)
    latitudes = latitudes_by_second(out)
    assert [latitudes[day * DAY_S + 3] for day in (0, 1, 2)] == [10.1, 10.3, 10.3]
    assert len((out / "phases.sta").read_text().splitlines()) == 3
    assert "on 2020-03-05) as ABC2" in said


@pytest.mark.parametrize("form", ["hypo71", "hypoinverse", "nordic"])
def test_a_code_that_is_too_long_is_shortened_in_both_files(tmp_path, form):
    stations = ["XX,LONGER1,10.1,20,,", "XX,LONGER2,10.4,20,,"]
    picks = [("XX", "LONGER1", "P", 2), ("XX", "LONGER2", "P", 8)]
    out, said = exported(write_input(tmp_path / "in", stations, picks), form)
    assert (latitudes_by_second(out), "XX.LONGER2 as LON" in said) == ({2: 10.1, 8: 10.4}, True)


def test_an_ims_bulletin_tells_networks_apart(tmp_path):
    stations, picks = ["XX,ABC,10.1,20,,", "YY,ABC,10.4,20,,"], [("XX", "ABC", "P", 2), ("YY", "ABC", "P", 8)]
    out, _ = exported(write_input(tmp_path / "in", stations, picks), "ims")
    assert [line[:5] for line in (out / "phases").read_text().splitlines() if " P " in line] == ["XXABC", "YYABC"]


def test_a_station_that_passed_to_another_network_keeps_its_code(tmp_path):
    stations, picks = ["XX,ABC,10.1,20,,", "YY,ABC,10.1,20,,"], [("XX", "ABC", "P", 2), ("YY", "ABC", "P", DAY_S + 2)]
    out, _ = exported(write_input(tmp_path / "in", stations, picks), "hypodd")
    assert (out / "phases.sta").read_text().split() == ["ABC", "10.100000", "20.000000", "0"]


@pytest.mark.parametrize(("form", "code"), [("nonlinloc", "<b>X"), ("hypo71", "<b>X"), ("nonlinloc", "AB_CDE")])
def test_picks_that_are_in_the_file_are_not_reported_as_lost(tmp_path, form, code):
    out, said = exported(write_input(tmp_path / "in", [f",{code},10.1,20,,"], [("", code, "P", 2)]), form)
    assert (out / "phases").read_text().startswith(code)
    assert code in (out / "phases.sta").read_text()
    assert code not in said


def test_a_code_that_would_end_a_line_for_ph2dt_is_left_out_and_named(tmp_path):
    out, said = exported(write_input(tmp_path / "in", [",A/B,10.1,20,,"], [("", "A/B", "P", 2)]), "hypodd")
    assert ("A/B" in (out / "phases").read_text(), "P at A/B" in said) == (False, True)
