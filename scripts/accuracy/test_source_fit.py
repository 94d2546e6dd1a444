"""The source from the waveforms, against Global CMT."""

import shutil

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from phaselens.core.errors import PreconditionError
from phaselens.session.tools import origins
from phaselens.session.tools.waveforms import apply_fit, fit_call
from samples import open_review, recording, saved_events, write_local

LOYALTY, PRIMORYE = "A_tele_shallow_2017_loyalty", "A_tele_deep_2009_primorye"


def filed(name):
    return obspy.read_events(next(recording(name).glob("C*")))[0]


def matrix(event):
    t = event.preferred_focal_mechanism().moment_tensor.tensor
    return np.array([[t.m_rr, t.m_rt, t.m_rp], [t.m_rt, t.m_tt, t.m_tp], [t.m_rp, t.m_tp, t.m_pp]])


def agreement(event, name):
    ours, theirs = matrix(event), matrix(filed(name))
    return (ours * theirs).sum() / np.linalg.norm(ours) / np.linalg.norm(theirs)


def fitted(cli, tmp_path, name, *paths, wrong_km=0):
    """From the hypocentre alone: the tensor's file is not among the paths."""
    start = next(origin for origin in filed(name).origins if origin.origin_type == "hypocenter")
    origin = f"{start.time},{start.latitude},{start.longitude},{start.depth / 1000 + wrong_km}"
    paths = paths or (recording(name) / "waveforms", recording(name) / "stations")
    status, out, said = cli("fit", *paths, "--origin", origin, "--out", tmp_path, "-o", tmp_path / "fit.xml")
    assert status == 0, said
    assert _validate(str(tmp_path / "fit.xml"))
    return obspy.read_events(tmp_path / "fit.xml")[0], out, said


@pytest.mark.parametrize(
    ("name", "wrong_km", "within_km"), [(PRIMORYE, 20, 15), (PRIMORYE, -20, 15), (PRIMORYE, -200, 15), (LOYALTY, 20, 8)]
)
def test_the_fit_agrees_with_global_cmt(cli, tmp_path, name, wrong_km, within_km):
    event, out, said = fitted(cli, tmp_path, name, wrong_km=wrong_km)
    assert agreement(event, name) >= 0.93
    assert np.log10(np.linalg.norm(matrix(event)) / np.linalg.norm(matrix(filed(name)))) / 1.5 == pytest.approx(
        0, abs=0.15
    )
    tensor = event.preferred_focal_mechanism().moment_tensor
    [centroid] = [origin for origin in event.origins if origin.resource_id == tensor.derived_origin_id]
    assert centroid.depth / 1000 == pytest.approx(390.4 if name == PRIMORYE else 12, abs=within_km)
    assert event.preferred_origin().origin_type == "hypocenter"
    assert [m.magnitude_type for m in event.magnitudes if m.resource_id == tensor.moment_magnitude_id] == ["Mw"]
    if name == PRIMORYE:
        assert "uses only 2 stations" in said
    else:
        assert "poorly constrained" not in said
        assert any(line.startswith("IC.ENH") and " P " in line and "noise" in line for line in out.splitlines())


@pytest.mark.parametrize("name", [PRIMORYE, LOYALTY])
def test_without_responses_it_fits_shapes_and_gives_no_mw(cli, tmp_path, name):
    stations = obspy.read_inventory(recording(name) / "stations" / "*")
    for channel in (channel for network in stations for station in network for channel in station):
        channel.response = None
    stations.write(tmp_path / "stations.xml", "STATIONXML")
    event, out, _ = fitted(cli, tmp_path, name, recording(name) / "waveforms", tmp_path / "stations.xml")
    assert agreement(event, name) > 0.9
    assert "No Mw" in out
    assert not event.magnitudes
    assert event.preferred_focal_mechanism().moment_tensor.scalar_moment is None
    assert open_review(tmp_path / "fit.xml").event.point_source.moment_nm is None


def test_a_fit_is_an_edit_that_is_kept_undone_and_outdated(tmp_path):
    folder = shutil.copytree(recording(PRIMORYE), tmp_path / "event")
    review = open_review(folder)
    theirs = review.event.point_source
    apply_fit(review, fit_call(review)())
    ours = review.event.point_source
    assert ours != theirs
    assert review.synthesizer.predictions.depth_km == ours.centroid.depth_km
    assert review.store.save()
    assert len(saved_events(folder / "phaselens-review")[0].focal_mechanisms) == 2
    assert open_review(folder.rename(tmp_path / "moved")).event.point_source == ours
    origins.set_origin(review, ours.centroid)
    assert [result.kind for result in review.out_of_date] == ["mechanism"]
    review.history.undo()
    review.history.undo()
    assert review.event.point_source == theirs


def test_what_cannot_be_fitted_is_refused_with_the_cause(cli, tmp_path):
    with pytest.raises(PreconditionError, match="regional records give no reliable source"):
        fit_call(open_review(write_local(tmp_path / "local")))()
    status, _, said = cli("fit", recording(PRIMORYE), "--out", tmp_path, "--exclude", "AFI,IU.ADK:SH")
    assert status == 1
    assert "Too few data to fit the source" in said
    assert "you excluded it" in said
    assert "choose one of" in cli("fit", recording(PRIMORYE), "--out", tmp_path, "--exclude", "NONE")[2]
    assert "global model" in cli("fit", recording(PRIMORYE), "--out", tmp_path, "--model", "takagi-murai")[2]
