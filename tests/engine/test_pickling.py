"""Models and results cross to worker processes and back."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from locations import CASES, MODEL, exact
from phaselens_engine import EngineError, amplitude_curves, load_model
from phaselens_engine.source import (
    LISTED_CORRECTIONS_SUFFIX,
    locate,
    locator_options,
    pack_model,
    unpack_model,
    with_station_delays,
)

CRUST = "depth vp vs\n-1.5 4.1 2.3\n-0.5 5.5 3.2\n12 6.4 3.7\n30 8.0 4.6\n"
DELAYS = (("NZ.WVZ", 0.12, 0.2),)


@pytest.fixture
def models(tmp_path):
    (tmp_path / "crust.txt").write_text(CRUST)
    plain = [load_model("ak135"), load_model(tmp_path / "crust.txt"), load_model(f"{tmp_path}/crust.txt+iasp91")]
    return plain + [with_station_delays(model, DELAYS, LISTED_CORRECTIONS_SUFFIX) for model in plain]


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_model_pickles_without_its_tables(models):
    for model in models:
        model.arrivals(10, [1, 2], amplitudes=True)
        assert len(pickle.dumps(model)) < 5000
        assert copied(model) is model


def test_a_model_is_whole_in_a_worker_and_stays_there_between_jobs(models, tmp_path):
    (tmp_path / "crust.txt").unlink()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
        for model in models:
            worker.submit(setattr, model, "was_here", model.name).result()
        for model in models:
            assert worker.submit(getattr, model, "was_here").result() == model.name
            assert worker.submit(getattr, model, "notes").result() == model.notes
            assert worker.submit(locator_options, model).result() == locator_options(model)
            assert worker.submit(pack_model, model).result() == pack_model(model)
        assert worker.submit(with_station_delays, models[1], DELAYS, LISTED_CORRECTIONS_SUFFIX).result() is models[4]
        with pytest.raises(EngineError, match="the source depth must be"):
            worker.submit(models[1].arrivals, 5000, [1]).result()


def test_models_are_one_object_only_if_they_are_equal(models, tmp_path):
    crust = models[1]
    assert load_model(tmp_path / "crust.txt") is crust
    assert unpack_model(crust.name, pack_model(crust)) is crust
    assert with_station_delays(models[3], (), LISTED_CORRECTIONS_SUFFIX) is models[0]
    (tmp_path / "crust.txt").write_text(CRUST.replace("6.4", "6.5"))
    assert load_model(tmp_path / "crust.txt") is not crust


def test_arrivals_keep_their_columns_and_methods(iasp91):
    distances = np.array([30.0, 60.0])
    rays = iasp91.arrivals(100, distances, iter(["P", "sS"]), amplitudes=True, mechanism=(10, 50, 80), azimuths_deg=40)
    distances += 1
    assert len(pickle.dumps(rays)) < 5000
    np.testing.assert_equal(copied(rays).columns(), rays.columns())
    np.testing.assert_equal(copied(rays).ellipticity_s(45, 40), rays.ellipticity_s(45, 40))


def test_other_results_pickle(iasp91):
    location = locate(MODEL, exact(next(iter(CASES))), None, None)
    assert copied(location).ellipse == location.ellipse
    boundary = iasp91.boundary("cmb")
    assert copied(boundary) == boundary
    coefficients = boundary.coefficients("P", [10, 40])
    np.testing.assert_equal(copied(coefficients).waves(), coefficients.waves())
    [curve] = amplitude_curves(iasp91, 0, [40, 50], phases=["P"])
    np.testing.assert_equal(copied(curve).vertical, curve.vertical)
