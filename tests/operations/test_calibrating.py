"""Calibration and the errors of locations, on catalogues whose times are from circular rays in a known crust."""

import pickle
import shutil
from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from example_data import QUAKES, write_events
from generated_catalogues import write_catalogue
from location_scores import compare, score
from locations import exact
from phaselens_engine.source import locate


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """The folder, its data, the true hypocentres, and a calibration on the first 30 of the 42 events."""
    folder = tmp_path_factory.mktemp("catalogue")
    truths = write_catalogue(folder, 1, 42)
    data = phaselens.read(folder)
    return folder, data, truths, phaselens.calibrate(data.catalog[:30], data.stations)


def test_events_that_it_has_not_seen_come_nearer_the_truth_and_stay_within_their_errors(catalogue):
    _, data, truths, result = catalogue
    before, after = (
        score(compare(phaselens.locate(data.catalog[n], data.stations, model).origin, truths[n]) for n in range(30, 42))
        for model in ("iasp91", result.model)
    )
    assert after.rms_s < 0.4 * before.rms_s
    assert after.depth_km < 0.5 * before.depth_km
    assert after.major_km < before.major_km
    # The events of one Earth share their errors, so nine in ten can be asked only of many Earths, in scripts/accuracy.
    assert min(before.in_ellipse, before.in_interval, after.in_ellipse, after.in_interval) > 0.5


def test_the_result_holds_tables_and_pickles(catalogue):
    result = pickle.loads(pickle.dumps(catalogue[3]))
    layers, residuals = result.layer_table(), result.residuals
    assert (np.diff(layers["vp_km_s"]) >= 0).all()
    assert layers["p_rays"][0] > 100 > layers["p_rays"][-1]
    assert set(result.correction_table()["station"]) <= set(catalogue[1].stations)
    assert np.median(np.abs(residuals["after_s"])) < 0.4 * np.median(np.abs(residuals["before_s"]))
    assert result.model is catalogue[3].model


def test_the_file_is_the_model_by_option_and_among_the_data(catalogue, cli, tmp_path):
    folder, data, _, result = catalogue
    (tmp_path / "ours.txt").write_text(result.calibrated.to_text())
    expected = phaselens.locate(data.catalog[40], data.stations, result.model).origin
    assert cli("locate", folder, "--event", 41, "--model", tmp_path / "ours.txt", "-o", tmp_path / "a.xml")[0] == 0
    # It wins over another model, and over corrections that were made for that one.
    shutil.copy(tmp_path / "ours.txt", copy := shutil.copytree(folder, tmp_path / "copy"))
    (copy / "crust.txt").write_text("top_km vp vs\n0 6 3.5\n30 8 4.6\n")
    (copy / "terms.csv").write_text("station,p_correction_s,s_correction_s\nS1,0.5,0.9\n")
    assert cli("locate", copy, "--event", 41, "-o", tmp_path / "b.xml")[0] == 0
    for name in ("a.xml", "b.xml"):
        origin = obspy.read_events(tmp_path / name)[0].preferred_origin()
        assert (origin.latitude, origin.depth / 1000) == pytest.approx((expected.latitude, expected.depth_km), abs=1e-6)
        used_s = np.array([arrival.time_residual for arrival in origin.arrivals if arrival.time_weight])
        assert origin.quality.standard_error == pytest.approx(np.sqrt(np.mean(used_s**2)), abs=1e-4)


def test_its_corrections_do_not_follow_an_event_into_another_model(catalogue):
    _, data, _, result = catalogue
    event = phaselens.locate(data.catalog[40], data.stations, result.model).event
    assert phaselens.locate(event, data.stations, "iasp91").origin.quality.model == "iasp91"


def test_a_source_far_from_the_calibration_has_the_errors_of_any_regional_model(catalogue):
    model = catalogue[3].model
    picks = replace(exact("local"), delays_s=np.full((2, len(exact("local").phase)), 0.001))
    assert locate(model, picks, None, None).ellipse.major_km > 2 * model._options.accuracy.epicentre_error_km
    assert locate(model, picks, None, None).weight.all()


def test_relocating_keeps_each_status_and_passes_over_rejected_events(tmp_path):
    data = phaselens.read(write_events(tmp_path, [*QUAKES, (30_000, 40.02, 30.01, 7)]))
    rejected = data.catalog[6].edited([phaselens.core.events.ReviewStatus("rejected")])
    result = phaselens.calibrate([*data.catalog[:6], rejected], data.stations, relocate=True)
    assert [event.status for event in result.catalog] == ["new"] * 6 + ["rejected"]
    assert [event.origin.quality.model for event in result.catalog[:6]] == [result.model.name] * 6
    assert result.catalog[6] is rejected
    assert "Located 6 of 7 events" in result.summary


def test_with_few_events_only_the_scale_and_vp_vs_are_fitted(tmp_path):
    (tmp_path / "slow.txt").write_text("top_km vp vs\n0 5.2 2.8\n35 8 4.5\n")
    data = phaselens.read(write_events(tmp_path / "data", QUAKES[:5], {}))
    result = phaselens.calibrate(data.catalog, data.stations, tmp_path / "slow.txt")
    crust = result.calibrated.layers[0]
    assert (crust.vp_km_s, crust.vs_km_s) == pytest.approx((5.8, 3.36), rel=0.01)
    assert (result.calibrated.corrections, "Fitted only a factor" in result.summary) == ((), True)


def test_a_model_that_is_right_is_kept(cli, tmp_path):
    status, _, errors = cli("calibrate", write_events(tmp_path / "data", QUAKES, {}), "-o", tmp_path / "model.toml")
    assert (status, "iasp91 is kept" in errors, (tmp_path / "model.toml").exists()) == (1, True, False)


def test_too_few_events_are_told_what_is_lacking(tmp_path):
    data = phaselens.read(write_events(tmp_path, QUAKES[:3]))
    with pytest.raises(phaselens.PreconditionError, match=r"at least 4 events.*Of 3 events, 3 are such"):
        phaselens.calibrate(data.catalog, data.stations)
