"""Held parts of an origin, wrong clocks, distance weighting and station corrections."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel

from command_line import printed_values
from example_data import LATE_S, QUAKES, write_events
from network import PLACES, START, write_stations
from phaselens.core.events import Pick
from phaselens.core.events.picks import new_id
from phaselens.operations.location.fixed_coordinates import fixed_in_own_origin
from phaselens.operations.picking.targets import station_targets
from phaselens.session import captions
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.corrections import relocate_queue
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from reviewing import carry_out, locate
from samples import open_review, recording, report_of


def residuals_s(review):
    return [review.residual_s(pick) for pick in review.items_of_type(Pick)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("terms.csv", "Station,P correction (s),S correction (s)\nB,0.3,0.5\nD,-0.3,-0.5\n"),
        ("terms.csv", "sta;p_delay_ms;s_delay_ms\nXX.B;300;500\nXX.D;-300;-500\n"),
        (
            "STATION0.HYP",
            "\n  B   40 6.00N 30 4.80E   0  0.30 0.50\n  D   3952.80N 2955.80E   0 -0.30-0.50\n"
            "\n  5.800     0.00\n\n10.0 1100.2200. 1.726\n",
        ),
    ],
)
def test_listed_corrections_are_in_predictions_picks_and_locations(tmp_path, name, text):
    (write_events(tmp_path, QUAKES[:1]) / name).write_text(text)
    review = open_review(tmp_path)
    assert residuals_s(review) == pytest.approx([0] * 12, abs=0.03)
    assert locate(review).quality.rms_s < 0.01
    assert not review.out_of_date
    review.store.save()
    (tmp_path / name).write_text(text.replace("0.3", "0.1").replace("300", "100"))
    assert "model" in open_review(tmp_path).out_of_date[0].reason


def test_corrections_guide_automatic_picks_and_are_shown(folder):
    before = {target.station_id: target.predicted_s for target in station_targets(open_review(folder))}
    (folder / "terms.csv").write_text("station,p_correction,s_correction\nNEAR,0.2,-0.4\n")
    review = open_review(folder)
    [after] = [target.predicted_s for target in station_targets(review) if target.station_id == "XX.NEAR"]
    assert [after[wave] - before["XX.NEAR"][wave] for wave in "PS"] == pytest.approx([0.2, -0.4])
    assert captions.station_details(review) == ["corrections P +0.20 s, S −0.40 s"]


def test_the_queue_is_relocated_in_one_step_that_can_be_undone(tmp_path, cli):
    session = Session.open([write_events(tmp_path / "data")], OpenOptions())
    for entry in session.dataset.entries[:5]:
        picking.set_status(review := session.load(entry), status="reviewed")
        review.store.save()
        session.leave(review)
    assert cli("corrections", tmp_path / "data", "-o", tmp_path / "terms.csv")[0] == 0
    assert (tmp_path / "terms.csv").read_text().startswith("station,p_correction_s")
    review = session.load(session.dataset.entries[0])
    parts, said = relocate_queue(session)
    carry_out(joint_edit_plans.edit_many, session, review, "relocate", parts, said)
    assert "from 5 events" in said
    assert "Located 6 of 6" in said
    unseen = open_review(tmp_path / "data", index=5)
    assert (unseen.model.name, unseen.out_of_date) == ("iasp91 with fitted corrections", [])
    assert np.abs(residuals_s(unseen)).max() < 0.1
    carry_out(joint_edit_plans.undo, session, review)
    assert (review.own_origin, open_review(tmp_path / "data", index=5).model.name) == (None, "iasp91")
    assert locate(open_review(tmp_path / "data", tmp_path / "terms.csv", index=5)).quality.rms_s < 0.06


def test_a_station_that_has_moved_gets_a_dated_correction_for_each_site(cli, tmp_path, monkeypatch):
    later = [(86_400 + quake[0], *quake[1:]) for quake in QUAKES[:4]]
    write_events(tmp_path / "data" / "before", QUAKES[:4], {"B": (0.3, 0.5)})
    rows = [
        f"XX,{code},{north},{east},,{START + 50_000 if code == 'B' else ''}" for code, (north, east) in PLACES.items()
    ]
    monkeypatch.setitem(PLACES, "B", (40.02, 30.2))
    write_events(tmp_path / "data" / "after", later, {"B": (-0.3, -0.5)})
    for path in (tmp_path / "data").glob("*/stations.xml"):
        path.unlink()
    table = ["network,station,latitude,longitude,start,end", *rows, f"XX,B,40.02,30.2,{START + 50_000},"]
    (tmp_path / "data" / "stations.csv").write_text("\n".join(table))
    found = [
        line.split(",") for line in cli("corrections", tmp_path / "data", "--all")[1].splitlines() if line[0] == "B"
    ]
    assert {(bool(start), bool(end)): float(s_s) > 0 for _, _, s_s, *_, start, end in found} == {
        (False, True): True,
        (True, False): False,
    }


def test_a_wrong_clock_leaves_its_s_minus_p(tmp_path):
    review = open_review(write_events(tmp_path, QUAKES[:1], {"A": (7, 7), "B": (-3, -3)}))
    review.edit(
        "mark", [replace(p, weight=0.0, relative=True) for p in review.items_of_type(Pick) if p.channel.station in "AB"]
    )
    review.edit(
        "thin",
        remove=[p for p in review.items_of_type(Pick) if p.channel.station in "EF" or (p.weight and p.phase == "S")],
    )
    solution = locate(review)
    assert (solution.hypocentre.latitude, solution.hypocentre.longitude) == pytest.approx(QUAKES[0][1:3], abs=0.005)
    assert solution.hypocentre.depth_km == pytest.approx(5, abs=0.5)
    assert solution.hypocentre.time_ns == pytest.approx(START.ns, abs=5e7)
    review.edit("move", [replace(p, time_ns=p.time_ns + 10**8) for p in review.items_of_type(Pick) if p.relative][:1])
    assert review.out_of_date


@pytest.mark.parametrize(
    "hold", [["time"], ["epicentre"], ["depth"], ["time", "epicentre"], ["epicentre", "depth"], ["time", "depth"]]
)
def test_what_is_held_stays(cli, tmp_path, hold):
    folder = write_events(tmp_path / "data", QUAKES[:1], dict.fromkeys(PLACES, (0.2, 0.3)) | LATE_S)
    assert cli("locate", folder, "--hold", *hold, "-o", tmp_path / "out.xml")[0] == 0
    old, new = obspy.read_events(str(tmp_path / "out.xml"))[0].origins
    same = {
        "time": old.time == new.time,
        "epicentre": abs(old.longitude - new.longitude) < 1e-6,
        "depth": old.depth == new.depth,
    }
    assert {name for name, is_same in same.items() if is_same} == set(hold)
    assert (bool(new.time_fixed), bool(new.epicenter_fixed)) == ("time" in hold, "epicentre" in hold)
    assert "rounds" not in cli("locate", folder, "--hold", *hold, "-o", tmp_path / "out.xml")[2]
    cli("locate", folder, "--hold", *hold, "-o", tmp_path / "out.nordic")
    first = (tmp_path / "out.nordic").read_text()
    assert {
        name for name, column in (("time", 11), ("depth", 44), ("epicentre", 45)) if first[column - 1] == "F"
    } == set(hold)


def test_depth_phases_give_the_depth_whatever_the_paths_add(tmp_path):
    review, taup = open_review(recording("A_tele_deep_2012_izu"), out=tmp_path), TauPyModel("ak135")
    filed, rng = review.origin, np.random.default_rng(3)
    for key in review.stations:
        path_s = rng.normal(3, 2)
        for ray in taup.get_travel_times(330, review.distance_azimuth(key).distance_deg, ["P", "pP", "sP"]):
            time_ns = filed.time_ns + round((ray.time + path_s + rng.normal(0, 0.5)) * 1e9)
            review.edit("pick", [Pick(new_id("pick"), review.sensor(key).channels[0].id, ray.name, time_ns)])
    solution = locate(review, hold=["epicentre"])
    assert (review.origin.latitude, review.origin.longitude) == (filed.latitude, filed.longitude)
    assert abs(review.origin.depth_km - 330) < min(solution.quality.ellipse.depth_km, 3)
    assert fixed_in_own_origin(review.event) == ["epicentre"]


def test_far_stations_lose_their_weight(cli, tmp_path):
    folder = write_events(tmp_path, [(0, 40.0, 30.0, 8)], {"F": (0.2, 0.3)})
    said = cli("locate", folder, "--distance-weighting", 16, 18)[1]
    assert printed_values(said)["RMS"].startswith("0.00")
    assert "P at F, S at F (beyond the limit of distance)" in said
    assert "the nearer first" in cli("locate", folder, "--distance-weighting", 50, 20)[2]


def test_one_station_gives_a_distance(cli, tmp_path):
    write_stations(tmp_path)
    (tmp_path / "picks.csv").write_text(f"station,phase,time\nA,P,{START + 30 / 5.8}\nA,S,{START + 30 / 3.36}\n")
    assert "At A, S−P 3.76 s: 30 km" in cli("locate", tmp_path)[2]


def test_what_cannot_be_used_is_named(cli, tmp_path):
    folder = write_events(tmp_path, QUAKES[:1])
    (folder / "STATION0.HYP").write_text("\n  B   40 6.00N 30 4.80E   0  0.30 0.50  0.0  0.0  0.0  0.2\n")
    (folder / "terms.csv").write_text("station,p_correction\nb,0.1\n")
    assert all(words in report_of(folder) for words in ("terms for Mw", "a station that is in no other file"))
    assert "one or the other" in cli("locate", folder, "--hold", "depth", "--fix-depth", 3)[2]
