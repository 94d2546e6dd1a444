"""Automatic picks of distant earthquakes: recognising them with no origin, and timing P in its sharpest band."""

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel

import phaselens
from bare_recordings import FOLDERS, bare_copy
from made_up import burst, write_station
from phaselens.io.exports.nordic.distance_class import distance_class
from phaselens.processing.context import EventContext
from phaselens.processing.distant_onsets import find_distant_p
from phaselens.session.tools import time_window
from phaselens.session.tools.onsets import go_to_onset
from reviewing import autopick
from samples import T0, open_review, recording

SOURCE = (0.0, 10.0, 300.0)
KM_PER_DEG = 111.2
P_S = 400.0
"""The time of P in the records of one station."""


def taup_s(phase, distance_deg, depth_km=SOURCE[2]):
    return TauPyModel("iasp91").get_travel_times(depth_km, distance_deg, [phase])[0].time


def picked(*paths):
    data = phaselens.read(*paths)
    return phaselens.autopick(data.catalog[0], data.stations, data.waveforms, data.model)


def seconds(pick):
    return (pick.time_ns - T0.ns) / 1e9


def record(waves, *, rate_hz=20, span_s=(0, 700), channels="ZNE"):
    """Return a stream of white noise of size 1 with some waves, each given as for `write_station`."""
    time_s = np.arange(*span_s, 1 / rate_hz)
    motion = np.random.default_rng(5).normal(size=(3, len(time_s)))
    for onset_s, hz, decay_s, sizes in waves:
        motion += np.outer(sizes, burst(time_s, onset_s, hz, decay_s))
    header = {"network": "XX", "station": "A", "sampling_rate": rate_hz, "starttime": T0 + span_s[0]}
    traces = zip("ZNE", motion, strict=True)
    return obspy.Stream([obspy.Trace(row, header | {"channel": f"BH{c}"}) for c, row in traces if c in channels])


def distant_p_s(stream):
    data = phaselens.read(stream)
    context = EventContext(data.catalog[0], data.stations, data.waveforms)
    return [seconds(onset) for onset in find_distant_p(context.sensor("XX.A"))]


# From the north: the ground moves up and to the south.
DISTANT = [(P_S, 1.0, 25, [30, -12, 0]), (P_S, 0.07, 50, [60, -24, 0])]
LOCAL = [(250, 6, 3, [400, 100, 100]), (256, 4, 6, [300, 900, 900])]
REGIONAL = [(P_S, 1.5, 20, [40, 20, 10]), (P_S + 70, 0.8, 40, [100, 300, 300]), (P_S + 130, 0.08, 40, [300, 300, 300])]


@pytest.mark.parametrize(
    "stream",
    [
        pytest.param(lambda: record(DISTANT), id="three components"),
        pytest.param(lambda: record(DISTANT, channels="Z"), id="a vertical alone"),
        pytest.param(lambda: record(DISTANT, span_s=(P_S - 10, 700)), id="a record that starts just before P"),
        pytest.param(lambda: record(DISTANT).cutout(T0 + 300, T0 + 385), id="a gap before P"),
        pytest.param(lambda: record(DISTANT + LOCAL), id="a larger local earthquake before it"),
        pytest.param(lambda: record([*DISTANT, (350, 2, 0.2, [3000] * 3)]), id="a glitch before it"),
        pytest.param(lambda: record([*DISTANT, (P_S + 80, 1.0, 25, [90, -36, 0])]), id="a larger depth phase"),
    ],
)
def test_a_distant_p_is_found_once(stream):
    assert distant_p_s(stream()) == [pytest.approx(P_S, abs=0.5)]


def test_a_distant_p_is_found_at_one_sample_a_second():
    assert distant_p_s(record(DISTANT[1:], rate_hz=1)) == [pytest.approx(P_S, abs=2)]


@pytest.mark.parametrize(
    "stream",
    [
        pytest.param(lambda: record(LOCAL), id="a local earthquake"),
        pytest.param(lambda: record(REGIONAL), id="a regional one with no high frequencies"),
        pytest.param(lambda: record([(P_S, 0.02, 8, [3000, 0, 0])]), id="a pulse of the sensor"),
        pytest.param(lambda: record(DISTANT).cutout(T0 + P_S - 10, T0 + P_S + 10), id="a P in a gap"),
    ],
)
def test_what_is_no_distant_p(stream):
    assert distant_p_s(stream()) == []


def test_an_hour_of_noise_gives_no_picks():
    result = picked(record([], rate_hz=40, span_s=(0, 3600)))
    assert (result.picks, result.summary) == ((), "Found no onset.")


def test_a_local_earthquake_beside_a_distant_one_is_picked_with_no_weight():
    result = picked(record(DISTANT + LOCAL, rate_hz=40))
    [distant] = [pick for pick in result.picks if pick.weight]
    assert (distant.phase, seconds(distant)) == ("P", pytest.approx(P_S, abs=0.5))
    assert abs((distant.direction.back_azimuth_deg + 180) % 360 - 180) < 5
    assert min(seconds(pick) for pick in result.picks if not pick.weight) == pytest.approx(250, abs=0.2)
    assert "A distant earthquake" in result.summary
    assert "which have weight 0" in result.summary


def write_network(folder, *, with_origin):
    """Write eight verticals with P and pP. P is weak at W, and X has instead the P of another earthquake."""
    places = {"A": (0, 35), "B": (50, 60), "C": (110, 80), "D": (170, 45), "E": (220, 70), "F": (280, 55)}
    due_s = {}
    for code, (azimuth_deg, distance_deg) in (places | {"W": (320, 75), "X": (80, 40)}).items():
        p_s, pp_s = due_s[code] = taup_s("P", distance_deg), taup_s("pP", distance_deg)
        waves = [(p_s, 1, 12, [40, 0, 0]), (pp_s, 1, 12, [30, 0, 0])]
        waves = {"W": [(p_s, 1, 6, [3, 0, 0])], "X": [(p_s - 100, 1, 12, [40, 0, 0])]}.get(code, waves)
        options = {"rate_hz": 10, "span_s": (150, 900), "channels": ["BHZ"], "with_origin": with_origin}
        write_station(folder, code, SOURCE, azimuth_deg, KM_PER_DEG * distance_deg, waves, **options)
    return due_s


def test_the_stations_agree_on_names_find_a_weak_p_and_drop_a_stray_one(tmp_path):
    due_s = write_network(tmp_path, with_origin=False)
    review = open_review(tmp_path)
    summary = autopick(review)
    expected = {(code, phase): due_s[code][n] for code in "ABCDEF" for n, phase in enumerate(("P", "pP"))}
    found = {(pick.channel.station, pick.phase): seconds(pick) for pick in review.event.picks}
    assert found == pytest.approx(expected | {("W", "P"): due_s["W"][0]}, abs=1)
    assert review.event.origins == ()
    assert "XX.X" in summary
    autopick(review)
    assert len(review.event.picks) == len(found)


def test_the_branches_of_pkp_are_named_with_no_origin(tmp_path):
    recording(FOLDERS["fiji"])
    picks = {p.phase: p.time_ns for p in picked(bare_copy("fiji", tmp_path)).picks if p.channel.station == "WCB"}
    origin_ns = obspy.UTCDateTime("1993-08-07T17:53:24.5").ns
    rays = TauPyModel("iasp91").get_travel_times(520, 150.4, ["PKIKP", "PKP"])
    assert [(picks[name] - origin_ns) / 1e9 for name in ("PKPdf", "PKPbc")] == pytest.approx(
        [ray.time for ray in rays[:2]], abs=1.5
    )


@pytest.mark.parametrize("with_origin", [True, False])
def test_the_nearest_onset_at_long_periods_is_timed_in_the_sharpest_band(tmp_path, with_origin):
    """Through 0.02-0.08 Hz alone, this onset was put 6 s early."""
    original = recording(FOLDERS["izu"])
    folder = original if with_origin else bare_copy("izu", tmp_path, "CIA")
    review = open_review(*folder.rglob("*CIA*"))
    due_ns = (obspy.UTCDateTime("2012-01-01T05:27:55.98") + taup_s("P", 83.3, 365.3)).ns
    time_window.place_cursor(review, due_ns + 2 * 10**9)
    go_to_onset(review)
    assert abs(review.view.cursor_ns - due_ns) < 1.5e9


def test_with_an_origin_p_is_timed_at_short_periods_and_has_its_direction(tmp_path):
    p_s = taup_s("P", 60)
    waves = [(p_s, 1.5, 15, [20, 0, 8]), (p_s + 4, 0.06, 40, [200, 0, 80])]
    [pick] = picked(write_station(tmp_path, "A", SOURCE, 90, 60 * KM_PER_DEG, waves, span_s=(200, 800))).picks
    assert seconds(pick) == pytest.approx(p_s, abs=0.3)
    assert pick.direction.back_azimuth_deg == pytest.approx(270, abs=5)


@pytest.fixture(scope="module")
def okhotsk(tmp_path_factory):
    """Return a folder with the records of AE.113A, 65.3° from the deep Okhotsk earthquake, and those records."""
    recording(FOLDERS["okhotsk"])
    folder = bare_copy("okhotsk", tmp_path_factory.mktemp("bare"), "113A")
    return folder, obspy.read(str(folder / "waveforms" / "*"))


OKHOTSK_P = obspy.UTCDateTime("2013-05-24T05:54:34.7")


@pytest.mark.parametrize("gap_s", [(3, 20), (6, 60)])
def test_a_p_just_before_a_gap_is_the_only_p(okhotsk, gap_s):
    result = picked(okhotsk[1].copy().cutout(OKHOTSK_P + gap_s[0], OKHOTSK_P + gap_s[1]))
    assert [pick.time_ns for pick in result.picks if pick.phase == "P"] == [pytest.approx(OKHOTSK_P.ns, abs=3e8)]


@pytest.mark.parametrize(
    ("cut_s", "words"),
    [
        ((-5, 10), "gap at AE.113A from 05:54:29 to 05:54:44"),
        ((-60, 60), "gap at AE.113A from 05:53:34 to 05:55:34"),
        ((-9999, 60), "starts at 05:55:34"),
        ((-9999, 420), "starts at 06:01:34"),
    ],
)
def test_no_later_wave_is_called_p_where_p_was_not_recorded(okhotsk, cut_s, words):
    result = picked(okhotsk[1].copy().cutout(OKHOTSK_P + cut_s[0], OKHOTSK_P + cut_s[1]))
    assert (result.picks, words in result.summary) == ((), True)


def test_detect_finds_a_p_before_a_gap_and_names_a_gap_that_hides_one(okhotsk):
    def detected(start_s, end_s):
        stream = (
            okhotsk[1].slice(OKHOTSK_P - 300, OKHOTSK_P + 300).copy().cutout(OKHOTSK_P + start_s, OKHOTSK_P + end_s)
        )
        data = phaselens.read(stream, okhotsk[0] / "stations")
        return phaselens.detect([], data.stations, data.waveforms)

    assert [wave.time_ns for wave in detected(3, 20).distant_waves] == [pytest.approx(OKHOTSK_P.ns, abs=3e8)]
    assert [n.subject for n in detected(-5, 10).notes if "gap hides" in n.text] == ["AE.113A from 2013-05-24 05:54:29"]


def test_a_record_that_ends_before_s_gets_no_doubtful_name_and_is_distant_in_nordic(okhotsk, cli, tmp_path):
    okhotsk[1].slice(None, OKHOTSK_P + 300).write(str(tmp_path / "cut.mseed"), "MSEED")
    paths = tmp_path / "cut.mseed", okhotsk[0] / "stations"
    assert {pick.phase for pick in picked(*paths).picks} <= {"P", "pP", ""}
    assert cli("autopick", *paths, "--to", "nordic", "-o", tmp_path / "picks.nordic")[0] == 0
    assert (tmp_path / "picks.nordic").read_text()[21] == "D"


@pytest.mark.parametrize(
    ("phase", "distance_deg", "letter"), [("S", 2, "L"), ("S", 18, "R"), ("S", 40, "D"), ("PP", 70, "D")]
)
def test_nordic_takes_its_distance_indicator_from_the_picks_if_there_is_no_origin(phase, distance_deg, letter):
    channel = phaselens.ChannelId("XX", "A", "", "BHZ")
    picks = [phaselens.Pick(n, channel, n, (T0 + taup_s(n, distance_deg, 0)).ns) for n in ("P", phase)]
    assert distance_class([], phaselens.Event("quake", tuple(picks))) == letter
