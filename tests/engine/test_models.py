import numpy as np
import pytest

from phaselens_engine import EngineError, load_model
from phaselens_engine.earth.builtin import built_in_profile
from published import table

LAYERS = "depth vp vs\n0 5.5 3.2\n12.5 6.4 3.7\n30 8.0 4.6\n"


def local_times(model):
    return model.arrivals(5, distances_km=[10, 80, 300], phases=["P", "S"]).time_s


@pytest.mark.parametrize(
    ("name", "rows", "from_km", "tolerance"),
    [("prem", "prem", 4, 0.006), ("ak135f", "ak135f", 4, 1e-6), ("ak135", "ak135_continental", 0, 1e-6)],
)
def test_built_in_models_have_the_published_values(name, rows, from_km, tolerance):
    profile = built_in_profile(name)
    for row in (row for row in table(rows) if row["depth_km"] >= from_km):
        depth = row["depth_km"] + np.array([-1e-6, 1e-6])
        sides = profile.values(profile.layer_at(depth), depth)
        for index, column in enumerate(["vp_km_s", "vs_km_s", "density_g_cm3"]):
            if row.get(column) is not None:
                assert np.abs(sides[index] - row[column]).min() <= tolerance, (row, column)


def test_jb_has_the_speeds_of_jeffreys():
    profile = built_in_profile("jb")
    for row in table("jeffreys_velocities")[1:]:
        depth = np.array([row["depth_km"] + 1e-6])
        assert profile.values(profile.layer_at(depth), depth)[0] == pytest.approx(row["vp_km_s"], abs=0.001)


def test_models_say_what_they_borrow_and_replace(iasp91):
    assert any("ak135-f" in note for note in iasp91.notes)
    assert any("ocean" in note for note in load_model("prem").notes)


@pytest.mark.parametrize(
    ("text", "name", "encoding"),
    [
        (LAYERS.replace("\n", "\r\n"), "a.txt", "utf-8-sig"),
        (LAYERS, "a.txt", "utf-16"),
        (LAYERS, "a.txt", "utf-16-le"),
        (
            "Modèle régional\n\n" + LAYERS.upper().replace(" ", ";").replace(".", ",") + ";;\n",
            "a.csv",
            "cp1252",
        ),
        ('"Vs (km/s)","Top depth (km)","Vp (km/s)"\n3.2,0,5.5\n3.7,12.5,6.4\n4.6,30,8\n', "a.csv", "utf-8"),
        (f"0 5.5 {5.5 / 3.2}\n12.5 6.4 {6.4 / 3.7}\n30 8 {8 / 4.6}\n", "ratio.txt", "utf-8"),
        (LAYERS.split("\n", 1)[1].replace(" ", "\t"), "a.tsv", "utf-8"),
        (
            "0 5.5 3.2\n12.5 5.5 3.2\n12.5 6.4 3.7\n30 6.4 3.7\nmantle\n30 8 4.6 # half-space\n",
            "a.nd",
            "utf-8",
        ),
        (
            "a - P\n1 2\n0 5.5 3.2 2.6\n12.5 5.5 3.2 2.6\n12.5 6.4 3.7 3\n30 6.4 3.7 3\n30 8 4.6 3\n",
            "a.tvel",
            "utf-8",
        ),
    ],
)
def test_one_crust_reads_the_same_however_it_is_saved(model_from, text, name, encoding):
    assert local_times(model_from(text, name, encoding)) == pytest.approx(local_times(model_from(LAYERS, "b.txt")))


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (
            "0 5 3\n20 5 3\n12 6 3.5\n",
            "crust.nd",
            r"crust.nd, line 3: depth 12 km is above the line before \(20 km\)",
        ),
        ("0 5 3\n20 five 3\n", "a.nd", "line 2: vp must be a number"),
        ("0 5 3\n20 nan 3\n", "a.nd", "line 2: vp must be a number"),
        ("0 5 3\n20 5\n", "a.nd", "line 2: vs is missing"),
        ("0 5 6\n", "a.nd", "line 1: vs .* less than vp"),
        ("0 5000 3000\n", "a.txt", "line 1: .*km/s"),
        ("5 5 3\n20 6 3\n", "a.nd", "line 1: .*start at the surface"),
        ("0 5 3\n3000 12 7\n", "a.nd", "line 2: the model ends at 3000 km"),
        ("0 5 3\n3000 12 7\n3100 8 0\n6371 9 0\n", "a.nd", "line 3: solid and fluid"),
        ("0 3.2 1.8\n", "a.txt", "could be vs or vp/vs"),
        ("thickness vp vs\n5 5 3\n", "a.txt", "line 1: the header must name"),
        ("", "a.nd", "no rows of numbers"),
    ],
)
def test_a_malformed_model_names_the_file_line_and_cause(model_from, text, name, message):
    with pytest.raises(EngineError, match=message):
        model_from(text, name)


def test_an_unknown_model_lists_the_known_ones():
    with pytest.raises(EngineError, match=r"iasp92.*iasp91, ak135"):
        load_model("iasp92")


def test_a_low_velocity_zone_casts_the_shadow_of_the_closed_form(model_from):
    """A 100 km shell of 8 km/s on a ball of 7 km/s: the ray that grazes the ball, and then nothing."""
    model = model_from("0 8 4.5\n100 8 4.5\n100 7 4\n6371 7 4\n")
    p = np.linspace(0, 6271 / 8, 200_000)
    beneath = np.degrees(2 * (np.arccos(p * 8 / 6371) - np.arccos(p * 8 / 6271) + np.arccos(p * 7 / 6271)))
    start, end = np.degrees(2 * np.arccos(6271 / 6371)), beneath.min()
    arrivals = model.arrivals(0, [start - 0.02, start + 0.02, (start + end) / 2, end - 0.02, end + 0.02], ["P"])
    assert arrivals.distance_index.tolist() == [0, 4, 4]


def test_a_slow_flat_layer_has_no_head_wave(model_from):
    model = model_from("0 6 3.5\n10 5 2.9\n20 8 4.6\n", "a.txt")
    assert len(model.arrivals(2, distances_km=[200], phases=["P10n"])) == 0
    expected = 200 / 8 + 18 * np.sqrt(1 / 36 - 1 / 64) + 20 * np.sqrt(1 / 25 - 1 / 64)
    assert model.arrivals(2, distances_km=[200], phases=["Pn"]).time_s == pytest.approx([expected], abs=1e-3)


def test_pn_runs_along_a_moho_beneath_which_no_ray_can_turn(model_from):
    model = model_from("0 6 3.5\n30 6 3.5\n30 8 4.6\n200 7 4\n6371 12 7\n")
    arrivals = model.arrivals(0, [4, 6], ["Pn"], amplitudes=True)
    assert arrivals.phase.tolist() == ["Pn", "Pn"]
    assert np.diff(arrivals.time_s) == pytest.approx([np.radians(2) * 6341 / 8])
    assert np.isnan(arrivals.amplitude_z).all()


def test_a_spliced_crust_serves_local_and_distant_phases(tmp_path, iasp91):
    (tmp_path / "crust.txt").write_text(LAYERS)
    spliced, flat = load_model(f"{tmp_path / 'crust.txt'}+iasp91"), load_model(tmp_path / "crust.txt")
    for distance in (10, 80):
        near = [model.arrivals(5, distances_km=[distance], phases=["P"]).time_s[0] for model in (spliced, flat)]
        assert near[0] == pytest.approx(near[1], abs=0.03)
    # PKPdf at the antipode crosses the crust vertically, twice.
    crossing = 12.5 / 5.5 + 17.5 / 6.4 + 90 / 8.025 - (20 / 5.8 + 15 / 6.5 + 85 / 8.045)
    far = [model.arrivals(0, [180], ["PKPdf"]).time_s[0] for model in (spliced, iasp91)]
    assert far[0] - far[1] == pytest.approx(2 * crossing, abs=0.002)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"depth_km": -50, "distances_deg": [1]}, "depth must be from -9 to 2888 km"),
        ({"depth_km": 7000, "distances_deg": [1]}, "not 7000"),
        ({"depth_km": float("nan"), "distances_deg": [1]}, "not nan"),
        ({"depth_km": "deep", "distances_deg": [1]}, "must be a number"),
        ({"depth_km": 10, "distances_deg": [1, float("nan")]}, "distance must be"),
        ({"depth_km": 10, "distances_deg": [-1]}, "from 0 to 180"),
        ({"depth_km": 10}, "either in degrees or in kilometres"),
        ({"depth_km": 10, "distances_deg": [1], "frequency_hz": -1}, "frequency"),
    ],
)
def test_a_bad_number_is_refused_with_the_limits(iasp91, query, cause):
    with pytest.raises(EngineError, match=cause):
        iasp91.arrivals(**query)


def test_no_distances_and_no_phases_give_no_rows(iasp91):
    assert len(iasp91.arrivals(10, [], amplitudes=True)) == len(iasp91.arrivals(10, [5], [], amplitudes=True)) == 0


def test_a_source_above_sea_level_adds_its_height_at_the_surface_speed(iasp91):
    high, low = (iasp91.arrivals(depth, [180], ["PKPdf"]).time_s[0] for depth in (-2, 0))
    assert high - low == pytest.approx(2 / 5.8)


@pytest.mark.parametrize("depth", [20, 35, 410, 660])
def test_a_source_on_a_discontinuity_sends_rays_down_from_below_it_and_up_from_above(iasp91, depth):
    for phase, beside in (("P", depth + 1e-3), ("pP", depth - 1e-3)):
        on, near = (iasp91.arrivals(z, [60], [phase], amplitudes=True) for z in (depth, beside))
        assert on.time_s == pytest.approx(near.time_s, abs=1e-3)
        assert on.takeoff_deg == pytest.approx(near.takeoff_deg, abs=1e-2)
        assert on.amplitude_z == pytest.approx(near.amplitude_z, rel=1e-2)


def test_labels_are_passed_over_as_taup_does_and_an_unknown_one_is_named(tmp_path):
    (tmp_path / "a.nd").write_text("0 5 3\ncrust\n10 5 3\nmantel\n20 6 3\n")
    assert [note for note in load_model(tmp_path / "a.nd").notes if "label" in note] == [
        "The label 'mantel' is ignored."
    ]
