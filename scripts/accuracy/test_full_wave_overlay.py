"""The full wavefield of the command and of the views, against other programs and regional records."""

import numpy as np
import pytest

import phaselens
from full_wave_scores import EARTHQUAKES, misfits_of_the_command, overlay_matches
from phaselens.core.filters import Filter
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation
from phaselens.session.tools.waveforms import hide_synthetics, show_synthetics
from recordings import RECORDINGS

pytestmark = pytest.mark.skipif(not (RECORDINGS / "G_tensors").exists(), reason="needs the shared recordings")


def test_the_command_agrees_with_fk():
    assert np.median(misfits_of_the_command("fk_hk")) < 0.05


@pytest.mark.parametrize(
    ("name", "least"), [("california_2019", 0.7), ("mtcarmel_2008", 0.9), ("anchorage_2009", 0.85)]
)
def test_the_published_tensor_predicts_the_records_with_no_model_given(name, least):
    _, matches = overlay_matches(name, own_model=False)
    assert np.median([match.correlation for match in matches]) > least


def test_after_a_fit_the_overlay_shows_what_was_fitted():
    data = phaselens.read(EARTHQUAKES["california_2019"])
    result = phaselens.fit(data.catalog[0], data.stations, data.waveforms)
    display = DisplayedEvent(result.event, data.stations, data.waveforms)
    navigation.reset_to_first_arrival(display)
    before = display.view
    show_synthetics(display)
    assert (display.filter, display.view.instrument) == (Filter(*result.fit.band_hz, poles=4), "displacement")
    verticals = display.synthetics.in_section(list(display.stations)).values()
    assert np.median([waveform.matches[0][1].correlation for waveform in verticals]) > 0.85
    hide_synthetics(display)
    assert display.view == before
