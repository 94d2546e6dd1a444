"""The source fit and the station checks within 1,000 km, on made-up records of a known source."""

from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from phaselens.core.events.mechanisms import misfitting_motions
from phaselens.operations.first_motions import first_motions_at_source
from phaselens.operations.waveforms import fit_report
from phaselens.processing.context import EventContext
from regional_records import MECHANISM, PLACES, measured, write_regional
from samples import T0, without_stages


def called(operation, folder, **options):
    data = phaselens.read(folder)
    return operation(data.catalog[0], data.stations, data.waveforms, data.model, **options)


def assert_is_right(result):
    correlation, mw, depth_km = measured(result.event)
    assert correlation > 0.97
    assert mw == pytest.approx(4.6, abs=0.05)
    assert depth_km == pytest.approx(12, abs=2)


def spoil(stream):
    def samples(station, letter):
        return stream.select(station=station, component=letter)[0].data

    samples("R0", "Z")[:] *= -1
    samples("R1", "Z")[:] *= 100
    samples("R2", "Z")[:] = 7
    samples("R3", "Z")[380:400] = np.nan
    samples("R4", "Z")[:] += np.random.default_rng(0).normal(0, 1e5, len(samples("R4", "Z")))


def test_short_records_give_the_source_with_no_model_and_a_wrong_depth_and_magnitude(tmp_path, cli):
    folder = write_regional(tmp_path / "event", listed_km=33, magnitude=6, change=lambda s: s.trim(T0, T0 + 115))
    result = called(phaselens.fit, folder)
    assert_is_right(result)
    assert (result.fit.method, result.fit.model, result.fit.grade) == ("regional", "CRUST2.0", "A")

    status, out, _ = cli("fit", folder, "--exclude", "R1,R2:T", "-o", tmp_path / "fit.xml")
    assert (status, out.count("you excluded it")) == (0, 4)
    tensor = obspy.read_events(tmp_path / "fit.xml")[0].preferred_focal_mechanism().moment_tensor
    assert (tensor.category, tensor.data_used[0].component_count) == ("regional", 14)
    assert min(tensor.variance_reduction / 100, tensor.double_couple) > 0.85


def test_faulty_traces_are_left_out_by_name_and_can_be_put_back(tmp_path):
    folder = write_regional(tmp_path / "event", change=spoil)
    result = called(phaselens.fit, folder)
    assert_is_right(result)
    reasons = {station[3:]: reason for station, component, reason in result.fit.left_out if component == "Z"}
    words = {"R0": "reversed polarity", "R1": "larger", "R2": "flat", "R3": "gap", "R4": "noise"}
    assert reasons.keys() == words.keys()
    assert all(word in reasons[station] for station, word in words.items())
    assert ("XX.R0", "Z") in called(phaselens.fit, folder, include=["R0:Z"]).fit.used
    faults = {(fault.station_id[3:], fault.kind) for fault in called(phaselens.check, folder).faults}
    assert faults == {("R0", "polarity"), ("R1", "gain"), ("R2", "dead"), ("R4", "dead")}


def test_a_gain_alone_serves_and_is_named(tmp_path):
    folder = write_regional(tmp_path / "event", places=PLACES[:4])
    without_stages(obspy.read_inventory(folder / "stations.xml")).write(str(folder / "stations.xml"), "STATIONXML")
    result = called(phaselens.fit, folder)
    assert_is_right(result)
    assert len(result.fit.assumed_responses) == 4


def test_an_event_below_the_noise_is_refused(tmp_path):
    with pytest.raises(phaselens.PreconditionError, match="hardly above the noise"):
        called(phaselens.fit, write_regional(tmp_path / "event", mw=2, noise=30, places=PLACES[:3]))


def reverse_verticals(stream):
    for trace in stream.select(component="Z"):
        trace.data *= -1


def test_first_motions_settle_the_sign_when_a_component_is_reversed(tmp_path):
    data = phaselens.read(write_regional(tmp_path / "event", change=reverse_verticals))

    def picked(signs):
        channels = [phaselens.ChannelId("XX", f"R{n}", "", "MHZ") for n in range(len(PLACES))]
        return data.catalog[0].edited(
            put=[
                phaselens.Pick(f"smi:local/{n}", channels[n], "P", (T0 + PLACES[n][0] / 6).ns, polarity=sign)
                for n, sign in enumerate(np.where(signs, "positive", "negative").tolist())
            ]
        )

    motions = first_motions_at_source(EventContext(picked([True] * 6), data.stations, data.waveforms))
    is_up = np.array([not misfitting_motions([motion], MECHANISM) for motion in motions])
    assert_is_right(phaselens.fit(picked(is_up), data.stations, data.waveforms))
    with pytest.raises(phaselens.PreconditionError, match="first motions agree with the traces that seem reversed"):
        phaselens.fit(picked(~is_up), data.stations, data.waveforms)


def test_a_component_that_is_reversed_everywhere_is_named_and_can_be_excluded(tmp_path):
    folder = write_regional(tmp_path / "event", change=reverse_verticals)
    with pytest.raises(phaselens.PreconditionError, match=r"is reversed against .* sign of the tensor is unknown"):
        called(phaselens.fit, folder)
    assert_is_right(called(phaselens.fit, folder, exclude=["*:Z"]))
    summary = called(phaselens.check, folder, mechanism=MECHANISM).summary
    assert "MHZ reversed" in summary
    assert "none looks faulty" not in summary


@pytest.mark.parametrize(("late_s", "is_named"), [(-3, False), (7, True)])
def test_the_centroid_time_does_not_follow_a_wrong_origin_time(tmp_path, late_s, is_named):
    fit = called(phaselens.fit, write_regional(tmp_path / "event", late_s=late_s)).fit
    assert (fit.centroid.time_ns - T0.ns) / 1e9 == pytest.approx(fit.duration_s / 2, abs=1)
    assert any("earlier than the origin time" in warning for warning in fit.warnings) == is_named


def test_an_unresolved_depth_earns_no_a_and_the_printed_share_agrees_with_the_grade(tmp_path):
    result = called(phaselens.fit, write_regional(tmp_path / "event", depth_km=1))
    assert (result.fit.grade, result.fit.variance_reduction > 0.7) == ("B", True)
    just_short = replace(result.fit, variance_reduction=0.696)
    assert "explains 69.6% of" in fit_report.summary(result.event.mechanism.values, just_short)
