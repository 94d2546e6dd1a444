"""Which events the calibrated model in a review folder serves."""

from dataclasses import replace

import phaselens
from example_data import QUAKES, write_events
from phaselens.store.reviews.folder_list import rescue_folder
from phaselens_engine.earth import CalibratedLayer, CalibratedModel, FittedCorrection
from phaselens_engine.earth.profile import ModelAccuracy
from phaselens_engine.source import locator_options

NAME = "calibrated-model.toml"
MODEL = CalibratedModel(
    (CalibratedLayer(0, 5.8, 3.36), CalibratedLayer(30, 8.0, 4.6)),
    0.0,
    (FittedCorrection("XX.B", 0.3, 0.5),),
    ModelAccuracy(40, 30, 10, 8, 2, 0.02, 0.03, 0.003, 0.3, 0.5),
)


def store(review_folder, p_s=0.3, **accuracy):
    model = replace(
        MODEL, corrections=(FittedCorrection("XX.B", p_s, 0),), accuracy=replace(MODEL.accuracy, **accuracy)
    )
    review_folder.mkdir(parents=True)
    (review_folder / NAME).write_text(model.to_text())


def corrections(*paths, **options):
    """The P correction in each event's default model."""
    models = (event.folder.model for event in phaselens.read(*paths, **options).catalog)
    return [model and locator_options(model).delays_s[0][1] for model in models]


def test_it_comes_before_the_models_among_the_data(tmp_path, cli):
    folder = write_events(tmp_path / "data", QUAKES[:1])
    (folder / "one.txt").write_text("top_km vp vs\n0 5.7 3.3\n30 8.0 4.6\n")
    (folder / "two.txt").write_text("top_km vp vs\n0 6.2 3.5\n30 8.0 4.6\n")
    store(folder / "phaselens-review")
    assert cli("locate", folder, "-o", tmp_path / "located.xml")[0] == 0
    assert phaselens.read(tmp_path / "located.xml").catalog[0].origin.quality.model == NAME
    assert phaselens.read(folder).model.name == NAME


def test_a_subfolders_model_serves_its_own_events_until_the_whole_has_one(tmp_path):
    first, second = (write_events(tmp_path / "all" / str(n), QUAKES[n : n + 1]) for n in range(2))
    store(first / "phaselens-review", 0.1)
    assert corrections(first.parent) == [0.1, None]
    store(first.parent / "phaselens-review", 0.2)
    assert (corrections(first.parent), corrections(first), corrections(second)) == ([0.2, 0.2], [0.1], [0.2])
    store(tmp_path / "out", 0.4)
    assert corrections(first.parent, out=tmp_path / "out") == [0.4, 0.4]


def test_that_of_a_read_only_folder_is_found_in_the_rescue_folder(tmp_path):
    folder = write_events(tmp_path / "data", QUAKES[:1])
    store(rescue_folder(folder / "phaselens-review"))
    assert corrections(folder) == [0.3]


def test_it_does_not_serve_another_region(tmp_path):
    folder = write_events(tmp_path / "data", QUAKES[:1])
    store(folder / "phaselens-review", latitude=-43.0, longitude=170.0)
    assert corrections(folder) == [None]
    assert [note.kind for note in phaselens.read(folder).notes if NAME in note.subject] == ["unused"]


def test_a_distant_event_gets_a_spliced_copy(tmp_path):
    folder = write_events(tmp_path / "data", [QUAKES[0], (9000, 10.0, 80.0, 20)])
    store(folder / "phaselens-review")
    assert [event.folder.model.name for event in phaselens.read(folder).catalog] == [NAME, f"{NAME}+iasp91"]
    assert corrections(folder) == [0.3, 0.3]
