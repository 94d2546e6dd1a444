"""Predicted waveforms and envelopes against real records, and against records that another program computed."""

import numpy as np
import obspy
import pytest

from envelope_scores import envelope_scores
from phaselens.core.errors import PreconditionError
from phaselens.core.filters import Filter
from phaselens.core.times import parse_iso
from phaselens.processing.prediction.envelopes import coherent_envelopes
from phaselens.processing.prediction.markers import label_order
from phaselens.session import section
from phaselens.session.tools import navigation, origins
from phaselens.session.tools.waveforms import align_synthetic
from reviewing import identify
from samples import T0, open_review, recording, reviews_of, write_local
from waveform_scores import WINDOWS, scores


@pytest.mark.parametrize(
    ("title", "least", "size_within"),
    [
        ("Primorye, P to sPP on Z", 0.8, 1.3),
        ("Primorye, S on T", 0.85, 1.3),
        ("Primorye as computed, P to sPP on Z", 0.8, 1.3),
        ("Primorye as computed, S on T", 0.75, 1.3),
        ("Loyalty, P on Z", 0.82, 1.5),
        ("Loyalty, S on T", 0.7, 1.5),
        ("Loyalty beyond 100°, Pdif on Z", 0.75, 1.5),
    ],
)
def test_synthetics_match_the_records_with_nothing_fitted(title, least, size_within):
    recording(WINDOWS[title][0])
    correlation, size = np.median(scores(*WINDOWS[title]), axis=0)
    assert correlation >= least
    assert 1 / size_within < size < size_within


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("B_regional_2001-2004_germany_5events", 0.7),
        ("B_regional_2019_california", 0.55),
        ("B_regional_norway_seisan", 0.55),
        ("C_local_2010_corinth", 0.55),
    ],
)
def test_regional_envelopes_follow_the_records(name, least):
    assert np.median([score for review in reviews_of(name) for score in envelope_scores(review)]) >= least


def at_station(name, station_id, out, **look):
    review = open_review(recording(name), out=out)
    navigation.select_station(review, station_id)
    review.update_view(**{"rotation": "ZRT", **look})
    return review


def test_regional_phases_have_sizes_in_the_order_that_records_show(tmp_path):
    review = at_station("B_regional_2001-2004_germany_5events", "GR.CLZ", tmp_path)
    strength = {mark.phase: mark.strength for mark in review.overlay.markers}
    assert 0 < strength["Pn"] < strength["Sn"] < strength["Lg"]
    assert strength["sPg"] < 0.3 * strength["Lg"]
    for envelope in review.overlay.envelopes:
        assert envelope.height.max() < 2 * review.traces[envelope.component].peak(*review.window_ns)


def test_s_is_marked_on_t_near_a_node_and_the_love_wave_is_not_on_r(tmp_path):
    review = at_station("A_tele_shallow_2015_illapel_BH", "IU.KOWA", tmp_path)
    lanes = {mark.phase: {lane for lane, _ in mark.labels} for mark in review.overlay.markers}
    assert lanes["S"] >= {1, 2}
    assert (lanes["LQ"], lanes["LR"]) == ({2}, {0, 1})
    assert 2 not in lanes["SKSac"] | lanes["PS"] | lanes["P"]


def test_a_deep_source_gets_no_surface_waves(tmp_path):
    review = at_station("A_tele_deep_2009_primorye", "IU.AFI", tmp_path)
    order = section.station_order(review)
    assert "LR" in review.phases
    assert not {"LR", "LQ"} & {mark.phase for mark in review.overlay.markers}
    assert not {"LR", "LQ"} & {curve.phase for curve in section.curves(review, order, section.positions(review, order))}


def test_a_group_is_headed_by_its_first_arrival_unless_that_is_next_to_nothing():
    assert label_order([100, 104, 106, 300], [0.2, 0.3, 1.0, 0.6], cluster_width=30) == [0, 2, 3, 1]
    assert label_order([100, 104, 106], [0.001, 0.3, 1.0], cluster_width=30) == [1, 2, 0]


def test_the_envelope_of_a_shallow_source_shrinks_as_p_and_pp_cancel(tmp_path):
    def unscaled_peak(depth_km):
        review.update_view(depth_km=depth_km)
        overlay = review.overlay
        return max(e.height[e.time_s < 700].max() for e in overlay.envelopes if e.component == 0) / overlay.scales[0]

    review = at_station("A_tele_shallow_2017_loyalty", "IU.MAJO", tmp_path)
    assert unscaled_peak(1.0) < 0.5 * unscaled_peak(12.0)


def test_no_envelope_stands_where_only_a_ray_through_2000_km_of_crust_is_due(tmp_path):
    review = at_station("A_tele_shallow_2017_loyalty", "IU.CTAO", tmp_path, filter=Filter(0.02, 0.08))
    on_t = max((e for e in review.overlay.envelopes if e.component == 2), key=lambda e: e.height.max())
    at_s, at_sg_sg_sg = (on_t.height[np.abs(on_t.time_s - due_s) < 25].max() for due_s in (530, 690))
    assert at_sg_sg_sg < 0.1 * at_s


def test_identify_does_not_call_motion_on_t_ps(tmp_path):
    review = at_station("A_tele_shallow_2015_illapel_BH", "IU.MACI", tmp_path)
    review.update_view(cursor_ns=review.reference_ns + 1370 * 10**9)
    found = identify(review)
    chances = {candidate.phase: candidate.probability for candidate in found.candidates}
    assert found.outcome != "clear"
    assert chances["PS"] < found.none_of_these
    assert {"S", "sS"} & chances.keys()
    assert sum(chances.values()) + found.none_of_these == pytest.approx(1)


@pytest.mark.parametrize(("phase", "after_s"), [("P", 655), ("pP", 736), ("sP", 779), ("SS", 1487)])
def test_identify_knows_a_wave_by_its_shape(tmp_path, phase, after_s):
    review = at_station("A_tele_deep_2009_primorye", "IU.AFI", tmp_path, waveforms=True)
    review.update_view(cursor_ns=review.reference_ns + after_s * 10**9)
    best = identify(review).candidates[0]
    assert best.phase == phase
    assert best.shape_correlation > 0.5


@pytest.mark.parametrize("instrument", [None, "displacement", "WWSSN-LP"])
@pytest.mark.parametrize("band", ["0.02-0.08", "0.02-0.1 zero-phase"])
def test_the_prediction_goes_through_the_same_instrument_and_filter(tmp_path, instrument, band):
    look = {"waveforms": True, "instrument": instrument, "filter": Filter.parse(band), "rotation": "LQT"}
    waveform = at_station("A_tele_deep_2009_primorye", "IU.ADK", tmp_path, **look).synthetics.at_station("IU.ADK")
    wave, match = waveform.matches[0]
    assert (wave, waveform.is_absolute) == ("P", True)
    assert match.correlation > 0.9
    assert match.amplitude_ratio == pytest.approx(1, abs=0.3)
    assert abs(match.lag_s) < 2


def test_a_slid_p_wave_begins_where_the_short_periods_do(tmp_path):
    review = at_station("A_tele_deep_2009_primorye", "IU.ADK", tmp_path)
    align_synthetic(review)
    [trace] = obspy.read(recording("A_tele_deep_2009_primorye") / "waveforms" / "*ADK*").select(
        location="00", component="Z"
    )
    due = obspy.UTCDateTime(ns=review.first_arrival_ns("IU.ADK"))
    trace.detrend().filter("bandpass", freqmin=0.5, freqmax=3).trim(due - 20, due + 20)
    onset = due - 20 + (np.abs(trace.data) > 5 * np.abs(trace.data[:200]).max()).argmax() / trace.stats.sampling_rate
    assert (review.view.cursor_ns - onset.ns) / 1e9 == pytest.approx(0, abs=1.5)
    review.update_view(component=2)
    with pytest.raises(PreconditionError, match="largest on Z"):
        align_synthetic(review)


def test_waveforms_are_at_the_centroid_unless_an_origin_is_typed(tmp_path):
    review = open_review(recording("A_tele_deep_2013_okhotsk"), out=tmp_path)
    assert review.synthesizer.centroid_ns == parse_iso("2013-05-24T05:45:07.9")
    assert review.synthesizer.predictions.depth_km == pytest.approx(607.4)
    origins.set_origin(review, review.origin)
    assert review.synthesizer.centroid_ns == parse_iso("2013-05-24T05:45:25.8")


def test_synthetics_says_what_it_lacks_or_assumes(cli, tmp_path):
    folder, out = write_local(tmp_path / "event"), tmp_path / "s.mseed"
    status, _, said = cli("synthetics", folder, "-o", out)
    assert (status, out.exists()) == (1, False)
    assert "need a mechanism" in said
    status, _, said = cli("synthetics", folder, "-o", out, "--mechanism", "0,90,0", "--rays")
    assert status == 0
    assert "2.5, is taken as Mw" in said
    assert "only a part of the motion" in said
    stream = obspy.read(out).select(station="NEAR")
    assert [(trace.stats.channel, trace.stats.starttime) for trace in stream] == [(f"HX{c}", T0 - 20) for c in "ZRT"]
    # Due east of a left-lateral fault that runs north, the ground jumps north, which is against T.
    assert -stream[2].data.min() > 20 * max(stream[2].data.max() / 5, np.abs(stream[0].data).max())
    assert "Mw" in cli("synthetics", folder, "-o", out, "--mechanism=1e20,-1e20,0,0,0,0", "--rate", "1")[2]
    assert "--rate" in cli("synthetics", folder, "-o", out, "--rate", "0")[2]
    assert cli("synthetics", folder, "-o", folder / "records.mseed", "--mechanism", "0,90,0", "--rays")[0] == 1


def test_an_early_centroid_puts_no_envelope_before_the_first_arrival(tmp_path):
    review = at_station("A_tele_shallow_2017_loyalty", "IU.MBWA", tmp_path, filter_on=False)
    waveform = review.synthetics.for_envelopes("IU.MBWA")
    expected = review.overlay.predicted
    early = coherent_envelopes(
        waveform, review.overlay.alignment, review.overlay.amplitudes, review.origin.time_ns + 10 * 10**9
    )
    is_before = early.time_s < expected.time_s.min() - 1
    assert early.by_wave_type[..., ~is_before].any()
    assert not early.by_wave_type[..., is_before].any()
