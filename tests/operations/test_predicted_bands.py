"""The bands of predicted arrivals, their alignment on picks, and the picker among other earthquakes' waves."""

from dataclasses import replace

import numpy as np
import pytest

import phaselens
from phaselens.core.events.imported import OriginErrors
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation, picking
from reviewing import autopick, held, identify, locate, pick
from samples import STATIONS, T0, local_stream, onsets_s, open_review, write_local

P_S, S_S = onsets_s("MID")


@pytest.fixture
def review(folder):
    review = open_review(folder)
    navigation.select_station(review, "XX.MID")
    return review


def marker(review, phase):
    return next(marker for marker in review.overlay.markers if marker.phase == phase)


def after_origin_s(time_ns):
    return (time_ns - T0.ns) / 1e9


def envelope_starts_s(review):
    """When the envelopes of P on Z and of SH on E, which is transverse at MID, first reach a tenth of their peak."""
    by_key = {(envelope.component, envelope.wave_type): envelope for envelope in review.overlay.envelopes}
    return [e.time_s[(e.height > 0.1 * e.height.max()).argmax()] for e in (by_key[0, 0], by_key[2, 2])]


def pick_at(review, phase, time_s):
    pick(review, "MID", phase, round(1000 * time_s))


def test_a_p_pick_moves_s_in_proportion_and_leaves_the_models_times(review):
    pick_at(review, "P", P_S + 0.6)
    assert envelope_starts_s(review) == pytest.approx([P_S + 0.6, S_S + 0.6 * S_S / P_S], abs=0.08)
    p, s = marker(review, "Pg"), marker(review, "Sg")
    assert after_origin_s(p.time_ns) == pytest.approx(P_S, abs=0.03)
    assert after_origin_s(s.model_time_ns) == pytest.approx(S_S, abs=0.05)
    assert after_origin_s(s.time_ns) == pytest.approx(S_S + 0.6 * S_S / P_S, abs=0.05)
    assert review.residual_s(review.picks[0]) == pytest.approx(0.6, abs=0.03)


def test_later_phases_follow_their_own_wave(review):
    pick_at(review, "P", P_S + 0.5)
    pick_at(review, "S", S_S - 0.8)
    assert envelope_starts_s(review) == pytest.approx([P_S + 0.5, S_S - 0.8], abs=0.08)
    assert 0.5 < marker(review, "PmP").shift_s < 1
    assert -1.6 < marker(review, "SmS").shift_s < -0.8


def test_a_disabled_pick_and_a_wild_one_move_nothing(review):
    unmoved = envelope_starts_s(review)
    pick_at(review, "P", P_S + 0.6)
    picking.toggle_enabled(review)
    assert envelope_starts_s(review) == unmoved
    pick_at(review, "S", S_S + 25)
    assert envelope_starts_s(review) == unmoved


def test_a_wrong_clock_moves_every_phase_alike(review):
    pick_at(review, "P", P_S + 20)
    pick_at(review, "S", S_S + 20)
    assert [m.shift_s for m in review.overlay.markers] == pytest.approx([20] * len(review.overlay.markers), abs=0.1)


@pytest.mark.parametrize(("bands", "counts"), [(0.5, True), (1.3, False)])
def test_an_unreviewed_automatic_pick_counts_only_within_the_band(review, bands, counts):
    pick_at(review, "P", P_S + bands * marker(review, "Pg").band_s)
    assert marker(review, "Sg").shift_s > 0
    [manual] = review.picks
    review.apply("automatic", review.event.edited([replace(manual, automatic=True, status="preliminary")]))
    assert (marker(review, "Sg").shift_s > 0) == counts


def test_a_pick_that_does_not_count_is_still_its_residual_from_its_line(review):
    pick_at(review, "P", P_S + 1.3 * marker(review, "Pg").band_s)
    [manual] = review.picks
    review.apply("automatic", review.event.edited([replace(manual, automatic=True, status="preliminary")]))
    pick_at(review, "S", S_S - 0.8)
    p = marker(review, "Pg")
    assert p.shift_s < -0.3
    assert (manual.time_ns - p.time_ns) / 1e9 == pytest.approx(review.residual_s(manual), abs=0.002)


def test_an_estimate_for_another_depth_keeps_the_envelope_on_its_pick(review):
    pick_at(review, "P", P_S + 0.6)
    before = marker(review, "Pg").model_time_ns
    estimate = review.snapshot().estimate(replace(review.view, depth_km=14.0))
    assert marker(estimate, "Pg").model_time_ns > before + 10**8
    assert envelope_starts_s(estimate)[0] == pytest.approx(envelope_starts_s(review)[0], abs=0.001)


def test_identifying_reports_the_models_residual(review):
    pick_at(review, "P", P_S + 0.4)
    review.update_view(cursor_ns=T0.ns + round(S_S * 1e9))
    best = identify(review).candidates[0]
    assert (best.phase, best.residual_s) == ("Sg", pytest.approx(0, abs=0.05))


def band_with(review, **changes):
    """The half-width of the band of P at MID, which is due north of the source, once the origin has these changes."""
    event = replace(review.event, origins=(replace(review.event.origin, **changes),))
    shown = DisplayedEvent(event, review.metadata, review.record_index)
    shown.view = review.view
    return marker(shown, "Pg").band_s


def test_the_band_follows_the_origins_ellipse(review):
    along, across = (band_with(review, errors=OriginErrors(major_km=20, minor_km=1, azimuth_deg=a)) for a in (0, 90))
    assert along == pytest.approx(2.5 * 20 / 5.8, rel=0.05)
    assert across < 1.1 * marker(review, "Pg").band_s < along / 3


def test_kilometres_that_are_written_as_degrees_do_not_blow_the_band_up(review):
    errors = OriginErrors(time_s=0.1, latitude_deg=1.5, longitude_deg=1.5)
    assert band_with(review, errors=errors) < 1.2 * marker(review, "Pg").band_s


def test_an_origin_predicts_its_own_picks_well_however_large_its_errors(tmp_path):
    review = open_review(write_local(tmp_path, picks="manual"))
    navigation.select_station(review, "XX.MID")
    from_catalogue_s = marker(review, "Pg").band_s
    quality = locate(review).quality
    assert marker(review, "Pg").band_s < from_catalogue_s
    vague = replace(quality, ellipse=replace(quality.ellipse, major_km=40, minor_km=40, time_s=5, depth_km=30))
    assert band_with(review, quality=vague) < 1.5 * from_catalogue_s
    assert band_with(review, quality=replace(vague, arrivals=())) > 4 * from_catalogue_s


def with_foreshock(folder, lead_s, *, has_main_shock=True):
    """Records with an uncatalogued earthquake of the same place and half the size, this long before the origin."""
    stream = local_stream()
    for trace, other in zip(stream, local_stream(seed=1), strict=True):
        trace.data = trace.data * has_main_shock + np.roll(other.data, -round(100 * lead_s)) // 2
    stream.write(str(write_local(folder) / "records.mseed"), "MSEED")
    return phaselens.read(folder)


@pytest.mark.parametrize("lead_s", [1.5, 4.5])
def test_a_foreshocks_waves_are_not_picked(tmp_path, lead_s):
    data = with_foreshock(tmp_path, lead_s)
    picks = phaselens.autopick(data.catalog[0], data.stations, data.waveforms).picks
    assert len(picks) >= 5
    for found in picks:
        expected_s = onsets_s(found.channel.station)["PS".index(found.phase[0])]
        assert after_origin_s(found.time_ns) == pytest.approx(expected_s, abs=0.1)


def test_an_earlier_earthquakes_s_is_not_taken_for_a_p_that_does_not_show(tmp_path):
    data = with_foreshock(tmp_path, S_S - P_S, has_main_shock=False)
    assert phaselens.autopick(data.catalog[0], data.stations, data.waveforms).picks == ()


def test_s_is_sought_in_the_band_that_the_analysts_p_has_moved(tmp_path):
    """The ground beneath MID is so slow that both its waves are outside the model's bands."""
    stream, delays_s = local_stream(), 0.35 * np.array([P_S, S_S])
    for trace in stream.select(station="MID"):
        between = round(100 * (20 + S_S - 1))
        pauses = [trace.data[: round(100 * delay_s)] for delay_s in (delays_s[0], delays_s[1] - delays_s[0])]
        trace.data = np.concatenate([pauses[0], trace.data[:between], pauses[1], trace.data[between:]])
    stream.write(str(write_local(tmp_path) / "records.mseed"), "MSEED")
    review = open_review(tmp_path)
    pick_at(review, "P", P_S + delays_s[0])
    autopick(review)
    assert len(held(review)) == 2 * len(STATIONS)
    assert after_origin_s(review.picks[1].time_ns) == pytest.approx(S_S + delays_s[1], abs=0.05)


CALIBRATED = """phaselens_calibrated_model = 1
layers = [[0, 5.8, 3.36], [20, 6.5, 3.75], [35, 8.04, 4.47]]
[accuracy]
latitude = {latitude}
longitude = 20
radius_km = 30
depth_km = 10
depth_spread_km = 3
p_error_s = 0.03
s_error_s = 0.05
error_per_s = 0.002
epicentre_error_km = 0.3
depth_error_km = 0.5
[corrections]
NEAR = [0.01, 0.01]
MID = [0.01, 0.01]
FAR = [0.01, 0.01]
"""


def test_a_calibrated_model_narrows_the_band_but_only_where_it_holds(tmp_path):
    bands_s = []
    for latitude in (10, 15):
        (model := tmp_path / f"{latitude}.toml").write_text(CALIBRATED.format(latitude=latitude))
        review = open_review(write_local(tmp_path / str(latitude), picks="manual"), model=str(model))
        navigation.select_station(review, "XX.MID")
        locate(review)
        bands_s.append(marker(review, "Pg").band_s)
        found = phaselens.autopick(replace(review.event, picks=()), review.metadata, review.record_index, model).picks
        assert [review.residual_s(one) for one in found] == pytest.approx([0] * 6, abs=0.05)
    assert bands_s[0] < 0.4 < 0.6 < bands_s[1]
