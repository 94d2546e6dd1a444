"""The rays and the ellipticity corrections of the other built-in models. The test suite does iasp91."""

import pytest

from taup_comparison import check_ellipticity, check_rays


@pytest.mark.parametrize("name", ["ak135", "prem"])
def test_the_same_rays_as_obspy(name):
    check_rays(name)


@pytest.mark.parametrize("name", ["ak135", "prem"])
def test_ellipticity_matches_ellipticipy(name):
    check_ellipticity(name)
