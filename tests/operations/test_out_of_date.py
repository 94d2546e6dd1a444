"""A result says what it rests on."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

import phaselens
from example_data import write_events
from phaselens.core.events import Origin, Pick
from phaselens.core.events.picks import new_id
from phaselens.operations import first_motions
from phaselens.operations.location.problem import location_problem
from phaselens.session.results.origin_texts import origin_warning
from phaselens.session.tools import calls, origins, picking
from phaselens.session.tools.waveforms import focal_mechanisms_call
from reviewing import autopick, changes, finish, locate, measure, pick
from samples import T0, open_review, recording, write_local

CRUST = "top_km vp vs\n0 5.0 2.9\n30 8.0 4.6\n"


def stale(review):
    return {result.kind: result.reason for result in review.out_of_date}


def bring_up_to_date(review):
    return calls.apply_update(review, calls.update_call(review)())


@pytest.fixture
def event(tmp_path):
    return write_local(tmp_path / "event", picks="automatic")


@pytest.mark.parametrize(
    ("edit", "matters"),
    [
        (lambda review: pick(review, "NEAR", "P", 4660), True),
        (lambda review: pick(review, "NEAR", "PmP", 11_000), True),
        (picking.delete, True),
        (picking.toggle_enabled, True),
        (picking.next_weight, True),
        (lambda review: picking.accept_or_reject(review, "confirmed"), False),
        (lambda review: picking.set_comment(review, "clear"), False),
    ],
)
def test_an_origin_is_out_of_date_exactly_while_its_picks_differ(event, edit, matters):
    locate(review := open_review(event))
    edit(review)
    assert stale(review) == stale(open_review(event)) == ({"origin": "its picks have changed"} if matters else {})
    picking.undo(review)
    assert stale(review) == {}


def test_the_agencys_origin_is_out_of_date_once_a_pick_that_it_used_is_moved(event):
    pick(review := open_review(event), "FAR", "PmP", 17_000)
    assert stale(review) == {}
    pick(review, "NEAR", "P", 4660)
    assert list(stale(review)) == ["origin"]


@pytest.mark.parametrize("name", ["a.xml", "a.nordic", "a.markers", "a.pha", "a.csv", "a.obs", "a.sac", "a.txt"])
def test_every_export_says_so(event, cli, tmp_path, name):
    locate(review := open_review(event))
    pick(review, "NEAR", "P", 4660)
    finish(review)
    status, _, said = cli("bulletin" if name == "a.txt" else "export", event, "-o", path := tmp_path / name)
    assert (status, "origin is out of date" in said) == (0, name != "a.txt")
    if name == "a.sac":
        assert {obspy.read(file)[0].stats.sac.kuser0 for file in path.iterdir()} == {"OUTDATED"}
    elif name not in ("a.pha", "a.csv", "a.obs"):  # these have no origin, or no room for a word
        assert "out of date" in path.read_text().lower()
    if name == "a.xml":
        assert json.loads(cli("inspect", path, "--format", "json")[1])["events"][0]["out_of_date"] == ["origin"]


def test_an_export_warns_once_of_all_the_events_that_are_out_of_date_for_one_reason(tmp_path):
    data = phaselens.read(write_events(tmp_path / "many", [(3600 * n, 40.02, 30.01, 7) for n in range(5)], {}))
    located = [phaselens.locate(event, data.stations, "iasp91").event for event in data.catalog]
    [warning] = phaselens.write([event.edited(remove=event.picks[:1]) for event in located], tmp_path / "all.xml")
    assert warning.startswith("5 events (")
    assert warning.endswith(" and 2 more): The origin is out of date: its picks have changed.")


def test_a_magnitude_follows_its_origin_and_a_fixed_depth_stays_fixed(event):
    locate(review := open_review(event), fix_depth_km=7)
    measure(review)
    located, measured = review.own_origin, review.magnitude
    origins.set_origin(review, Origin(T0.ns, 10.3, 20, 30))
    assert stale(review) == {"magnitude": "the origin has changed"}
    bring_up_to_date(review)
    assert (stale(review), review.magnitude != measured) == ({}, True)
    origins.prefer(review, located.id)
    assert (stale(review), review.magnitude) == ({}, measured)
    pick(review, "NEAR", "P", 4260)
    bring_up_to_date(review)
    assert (stale(review), review.origin.depth_km, review.origin != located.hypocentre) == ({}, 7, True)


def test_a_fitted_mechanism_rests_on_its_polarities_and_origin(tmp_path):
    review = open_review(recording("C_local_2010_corinth"), out=tmp_path)
    review.apply("choose a mechanism", focal_mechanisms_call(review)().event)
    read = first_motions.first_motions_at_source(review)[0].pick
    review.edit("unread", put=[replace(read, polarity=None)])
    assert stale(review) == {"mechanism": "its polarities have changed"}
    bring_up_to_date(review)
    locate(review)
    assert stale(review) == {"mechanism": "the origin has changed"}


@pytest.mark.parametrize("model", ["crust.txt", "crust.txt+ak135", "prem"])
def test_the_model_that_located_an_event_comes_back_without_its_file(event, tmp_path, cli, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    Path("crust.txt").write_text(CRUST)
    locate(review := open_review(event, model=model))
    residuals_s = [review.residual_s(p) for p in finish(review).items_of_type(Pick)]
    assert cli("export", event, "-o", "located.xml")[0] == 0
    Path("crust.txt").unlink()
    reopened, other = open_review(event), open_review(event, model="iasp91")
    shutil.rmtree(event / "phaselens-review")
    for again in (reopened, open_review(tmp_path / "located.xml", event / "stations.xml")):
        assert (again.model.name, stale(again)) == (model, {})
        assert [again.residual_s(p) for p in again.items_of_type(Pick)] == pytest.approx(residuals_s, abs=1e-3)
    assert (other.model.name, stale(other)) == (
        "iasp91",
        {"origin": f"it was located in {model}, and the model is now iasp91"},
    )


def test_a_model_file_that_has_been_edited_makes_the_origin_out_of_date(event, tmp_path):
    (model := tmp_path / "crust.txt").write_text(CRUST)
    locate(review := open_review(event, model=str(model)))
    finish(review)
    assert stale(open_review(event, model=str(model))) == {}
    model.write_text(CRUST.replace("5.0", "5.5"))
    assert "that model has changed" in stale(open_review(event, model=str(model)))["origin"]


@pytest.mark.parametrize("beside", [True, False])
def test_a_location_of_format_1_finds_its_model_by_name_or_says_that_it_cannot(event, beside):
    source = Path(__file__).parents[1] / "released" / "0.1.0" / "every-item" / "review"
    [path] = shutil.copytree(source, event / "phaselens-review").iterdir()
    path.write_text(path.read_text().replace("iasp91", "crust.txt"))
    if beside:
        (event / "crust.txt").write_text(CRUST)
    review = open_review(event)
    assert (review.model.name, "chosen again" in changes(review)) == (
        ("crust.txt", False) if beside else ("iasp91", True)
    )


def test_depth_phases_at_one_distant_network_do_not_displace_the_origin(tmp_path, cli):
    review, rng = open_review(recording("A_tele_deep_2012_izu"), out=tmp_path), np.random.default_rng(0)
    filed = review.origin
    for key in list(review.stations)[:5]:
        for phase in ("P", "pP", "sP"):
            time_ns = review.first_arrival_ns(key, phase) + round(rng.normal(0, 0.7), 2) * 10**9
            review.edit("pick", put=[Pick(new_id("pick"), review.sensor(key).channels[0].id, phase, int(time_ns))])
    finish(review)
    status, _, said = cli("locate", recording("A_tele_deep_2012_izu"), "--out", tmp_path, "-o", tmp_path / "a.xml")
    written = obspy.read_events(tmp_path / "a.xml")[0]
    assert (status, "not adopted" in said, len(written.origins)) == (1, True, 2)
    assert written.preferred_origin().latitude == filed.latitude
    solution = locate(review)
    assert (review.origin, "azimuthal gap" in origin_warning(review, review.event.origins[-1])[1]) == (filed, True)
    origins.prefer(review, solution.id)
    assert open_review(recording("A_tele_deep_2012_izu"), out=tmp_path).origin == solution.hypocentre


def test_a_depth_that_would_run_away_is_held_however_often_it_is_located(tmp_path):
    review = open_review(recording("B_regional_2019_california"), out=tmp_path)
    autopick(review)
    filed_km = review.origin.depth_km
    assert [locate(review).depth_km for _ in range(2)] == pytest.approx([filed_km] * 2)


def test_six_p_picks_and_no_origin_give_a_start_with_its_ellipse(tmp_path):
    review = open_review(recording("C_local_2010_corinth"), out=tmp_path)
    firsts = {
        review.station_id_of(p): p
        for p in review.items_of_type(Pick)
        if p.phase == "P" and p.weight and review.distance_azimuth(review.station_id_of(p))
    }
    truth, everything = review.origin, review.items_of_type(Pick)
    for six in (list(firsts.values())[at : at + 6] for at in range(len(firsts) - 5)):
        review.edit("six", put=six, remove=[p for p in everything if p not in six and p.id in review.items])
        found = location_problem(review, from_picks=True).solve()
        miss_km = (
            gps2dist_azimuth(found.hypocentre.latitude, found.hypocentre.longitude, truth.latitude, truth.longitude)[0]
            / 1000
        )
        assert found.rejection_reason == ""
        assert miss_km < 3 + found.ellipse.major_km or "gap" in found.warning
