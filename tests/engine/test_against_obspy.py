"""The same rays as ObsPy's TauP, and the same ellipticity corrections as EllipticiPy, in iasp91."""

import pytest
from obspy.taup import TauPyModel

from taup_comparison import check_ellipticity, check_rays


def test_the_same_rays_as_obspy():
    check_rays("iasp91")


def test_ellipticity_matches_ellipticipy():
    check_ellipticity("iasp91")


@pytest.mark.parametrize("phase", ["P", "pP", "sP", "S", "sS", "PcP", "ScS", "SP", "PS", "SS"])
def test_angles_match_obspy(iasp91, phase):
    reference = TauPyModel("iasp91").get_travel_times(200, 88, [phase])[0]
    arrivals = iasp91.arrivals(200, [88], [phase])
    assert arrivals.takeoff_deg[0] == pytest.approx(reference.takeoff_angle, abs=0.15)
    assert arrivals.incidence_deg[0] == pytest.approx(reference.incident_angle, abs=0.15)


@pytest.mark.parametrize(("phase", "distance"), [("Pn", 3), ("Sn", 3), ("Pg", 0.5), ("Sg", 0.5)])
def test_crustal_names_match_obspy_at_short_range(iasp91, phase, distance):
    """Farther out ObsPy's Pn keeps to the Moho, while ours takes the quicker chord beneath it."""
    spellings = [phase] if phase[1] == "n" else [phase, phase[0].lower()]
    reference = TauPyModel("iasp91").get_travel_times(10, distance, spellings)[0]
    assert iasp91.arrivals(10, [distance], [phase]).time_s[0] == pytest.approx(reference.time, abs=0.02)
