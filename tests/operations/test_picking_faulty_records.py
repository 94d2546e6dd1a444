"""Automatic picks on records with filled gaps, spikes, dead channels, clipping and flags."""

import numpy as np
import obspy
import pytest

from phaselens.core.events import Pick
from reviewing import autopick
from samples import T0, local_stream, onsets_s, open_review, write_local

P_S, S_S = onsets_s("MID")


def index_of(time_s):
    return round((time_s + 20) * 100)


def proposals(folder, stream):
    """Return the picks at MID by phase, and the message."""
    stream.write(str(write_local(folder) / "records.mseed"), "MSEED", reclen=512)
    return proposals_in(folder)


def proposals_in(folder):
    review = open_review(folder)
    said = autopick(review)
    return {pick.phase: pick for pick in review.items_of_type(Pick) if pick.channel.station == "MID"}, said


def times_s(picks):
    return {phase: (pick.time_ns - T0.ns) / 1e9 for phase, pick in picks.items()}


def with_zeros(start_s, end_s, channel="HH?"):
    stream = local_stream()
    for trace in stream.select(station="MID", channel=channel):
        trace.data += 3000
        trace.data[index_of(start_s) : index_of(end_s)] = 0
    return stream


def test_the_edges_of_a_filled_gap_before_p_are_not_picked(tmp_path):
    picks, _ = proposals(tmp_path, with_zeros(P_S - 2.5, P_S - 1))
    assert times_s(picks) == pytest.approx({"P": P_S, "S": S_S}, abs=0.04)


def test_an_onset_inside_a_gap_gives_no_pick(tmp_path):
    picks, _ = proposals(tmp_path, with_zeros(P_S - 1.2, P_S + 0.3))
    assert times_s(picks) == pytest.approx({"S": S_S}, abs=0.04)


@pytest.mark.parametrize("span_s", [(-20, 60), (P_S - 1.2, P_S + 0.3)])
def test_the_horizontals_give_p_where_the_vertical_has_no_samples(tmp_path, span_s):
    picks, _ = proposals(tmp_path, with_zeros(*span_s, channel="HHZ"))
    assert times_s(picks) == pytest.approx({"P": P_S, "S": S_S}, abs=0.04)
    assert picks["P"].polarity is None


@pytest.mark.parametrize(("before_s", "polarity"), [(0.25, None), (1, "positive")])
def test_a_spike_just_before_p_is_not_picked_and_gives_no_polarity(tmp_path, before_s, polarity):
    stream = local_stream()
    stream.select(station="MID", channel="HHZ")[0].data[index_of(P_S - before_s)] = -200_000
    picks, _ = proposals(tmp_path, stream)
    assert (times_s(picks)["P"], picks["P"].polarity) == (pytest.approx(P_S, abs=0.04), polarity)


@pytest.mark.parametrize(("fault", "expected"), [("dead", ("BH", "BH")), ("clipped", ("HH", "BH"))])
def test_a_slower_sensor_serves_where_the_faster_is_faulty(tmp_path, fault, expected):
    stream = local_stream()
    for trace in stream.select(station="MID"):
        slower = obspy.Trace(trace.data[::2].copy(), trace.stats.copy())
        slower.stats.update({"channel": f"BH{trace.id[-1]}", "sampling_rate": 50, "npts": len(slower.data)})
        stream += slower
        trace.data = np.clip(trace.data, -1000, 1000) if fault == "clipped" else np.zeros_like(trace.data)
    picks, _ = proposals(tmp_path, stream)
    assert times_s(picks) == pytest.approx({"P": P_S, "S": S_S}, abs=0.06)
    assert (picks["P"].channel.instrument, picks["S"].channel.instrument) == expected


def test_only_s_minus_p_counts_where_the_time_is_flagged_as_questionable(tmp_path):
    path = write_local(tmp_path) / "records.mseed"
    local_stream().write(str(path), "MSEED", reclen=512)
    records = np.frombuffer(path.read_bytes(), np.uint8).reshape(-1, 512).copy()
    # In SEED's fixed header, bytes 8 to 12 are the station, and bit 7 of byte 38 is "time tag is questionable".
    records[records[:, 8] == ord("M"), 38] |= 0x80
    path.write_bytes(records.tobytes())
    picks, said = proposals_in(tmp_path)
    assert [(pick.weight, pick.relative) for pick in picks.values()] == [(0, True)] * 2
    assert "Only S−P is used at MID," in said
