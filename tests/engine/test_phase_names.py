import numpy as np
import pytest

from phaselens_engine import EngineError, load_model


def names(model, depth, distance, *phases):
    return model.arrivals(depth, [distance], phases).phase.tolist()


@pytest.mark.parametrize(
    ("depth", "distance", "asked", "expected"),
    [
        (10, 0.3, "P", {"Pg"}),
        (10, 3, "P", {"Pn", "Pb", "Pg", "PmP"}),
        (25, 0.1, "S", {"Sb"}),
        (100, 1, "P", {"Pn"}),
        (500, 1, "P", {"P"}),
        (10, 60, "P", {"P"}),
        (10, 120, "P", {"Pdif"}),
        (10, 150, "PKP", {"PKPab", "PKPbc", "PKPdf"}),
        (10, 150, "PKPbc", {"PKPbc"}),
        (10, 110, "SKS", {"SKSac", "SKSdf"}),
        (10, 8, "pPn", {"pPn"}),
        (10, 12, "PnPn", {"PnPn"}),
        (10, 160, "PKPdif", {"PKPdif"}),
        (10, 60, "PKKKKP", {"P4KPdf", "P4KPbc"}),
        (10, 60, "Pms", {"Pms"}),
    ],
)
def test_branches_get_their_iaspei_names(iasp91, depth, distance, asked, expected):
    assert set(names(iasp91, depth, distance, asked)) == expected


@pytest.mark.parametrize(
    ("spelling", "iaspei", "distance"),
    [
        ("PKIKP", "PKPdf", 150),
        ("Pdiff", "Pdif", 120),
        ("PvmP", "PmP", 1),
        ("Pv35s", "PmS", 1),
        ("P660+P", "P660P", 10),
        ("P^660P", "P660-P", 100),
        ("PKIKPPKIKP", "P'P'df", 60),
        ("ScS2", "ScSScS", 30),
        ("P*", "Pb", 2),
    ],
)
def test_other_spellings_give_the_same_ray_and_name(iasp91, spelling, iaspei, distance):
    a, b = (iasp91.arrivals(10, [distance], [name]) for name in (spelling, iaspei))
    assert a.phase.tolist() == b.phase.tolist() == [iaspei]
    assert a.time_s == b.time_s


@pytest.mark.parametrize("distance", [0.5, 4, 25, 60, 100, 150])
def test_every_name_that_comes_out_finds_its_ray_again(iasp91, distance):
    listed = iasp91.arrivals(12, [distance])
    for name, time in zip(listed.phase, listed.time_s, strict=True):
        assert np.abs(iasp91.arrivals(12, [distance], [name]).time_s - time).min() < 2e-3, name


def test_overlapping_requests_give_each_ray_once(iasp91):
    assert names(iasp91, 10, 150, "PKP", "PKIKP", "PKPdf", "Pdiff", "P") == [
        "Pdif",
        "PKPdf",
        "PKPbc",
        "PKPab",
    ]


@pytest.mark.parametrize(
    ("depth", "distance", "phase"),
    [(10, 120, "PcP"), (10, 100, "PKPab"), (0, 50, "pP"), (100, 1, "PmP"), (100, 1, "Pg"), (10, 0.2, "Pn")],
)
def test_a_phase_that_does_not_get_there_is_absent(iasp91, depth, distance, phase):
    assert names(iasp91, depth, distance, phase) == []


def test_markers_run_at_their_speed_and_have_no_angle_or_amplitude(iasp91):
    arrivals = iasp91.arrivals(10, distances_km=[700], phases=["Lg", "2kmps"], amplitudes=True)
    assert arrivals.phase.tolist() == ["Lg", "2kmps", "2kmps"]
    assert arrivals.time_s == pytest.approx([200, 350, (2 * np.pi * 6371 - 700) / 2])
    assert np.isnan([arrivals.takeoff_deg, arrivals.amplitude_z]).all()


@pytest.mark.parametrize(
    ("phase", "cause"),
    [
        ("", "empty"),
        ("XYZ", "cannot read"),
        ("PK", "starts and ends"),
        ("PIP", "need a K leg"),
        ("Pp", "goes up"),
        ("pKP", "going up"),
        ("PcPab", "no ab branch"),
        ("SKSbc", "ac and df"),
        ("P500P", "no discontinuity at 500"),
        ("0kmps", "speed"),
        ("P" * 25, "at most 24 legs"),
        ("P" * 10**6, "at most 60 characters"),
    ],
    ids=lambda value: value[:12],
)
def test_an_absurd_name_is_refused_with_the_cause(iasp91, phase, cause):
    with pytest.raises(EngineError, match=cause):
        iasp91.arrivals(10, [50], [phase])


def test_a_model_without_a_core_refuses_core_phases_but_lists_the_rest():
    model = load_model("takagi-murai")
    with pytest.raises(EngineError, match="has no core"):
        model.arrivals(10, [1], ["PcP"])
    assert {"Pg", "Pn", "PmP", "Sg"} <= set(model.arrivals(10, [2]).phase)
