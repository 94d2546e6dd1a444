"""The least that the detector must make of distant earthquakes, alone and among local ones."""

import pytest

import distant_detection_scores as scores
from bare_recordings import FOLDERS
from detection_scores import MESETAS, misses_km
from samples import recording


@pytest.mark.parametrize(
    ("name", "within_km"),
    [
        ("izu", 700),
        ("fiji", 600),
        ("1996-06-03", 1000),
        ("2021-02-13", 500),
        ("loyalty", 100),
        ("illapel", 100),
        ("okhotsk", 300),
    ],
)
def test_each_recording_is_one_distant_event_and_no_local_one(name, within_km):
    recording(FOLDERS.get(name, "A_tele_norway_seisan_Z"))
    result = scores.detect_bare(name)
    [event] = result.catalog
    assert event.directions
    assert event.magnitude is None
    miss_km, share_of_radius = scores.miss_and_share(result, scores.EPICENTRES[name])
    assert miss_km < within_km
    assert share_of_radius < 1


@pytest.mark.parametrize("p_time", ["21:52:00", "21:59:50"])
def test_one_that_spans_two_hours_is_listed_once_among_the_aftershocks(tmp_path, p_time):
    recording(MESETAS.name)
    alone = [event.origin for event in scores.local_events(scores.detect_in(MESETAS))]
    result = scores.detect_in(scores.mesetas_with_izu(tmp_path / "records", f"2019-12-24T{p_time}", 300))
    assert scores.miss_and_share(result, scores.ADDED_EPICENTRE)[0] < 300
    assert len(misses_km(scores.local_events(result), alone, 2)) >= 0.8 * len(alone)


@pytest.mark.parametrize("one_by_one", [False, True])
def test_none_is_invented_among_the_aftershocks(one_by_one):
    assert scores.invented(recording(MESETAS.name), one_by_one=one_by_one)[0] == 0
