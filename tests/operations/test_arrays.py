"""Beams, relative times and stack picks on waves whose slowness and direction are known."""

import json
import pickle
from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from array_records import ARRIVAL_S, START, Wave, array_inventory, array_stream, scattered_places, write_array
from phaselens.core.events import ArrivalDirection

TIME = START + ARRIVAL_S
PLACES = scattered_places(12, 150)


def read(stream, places=PLACES, *more, **keywords):
    data = phaselens.read(stream, array_inventory(places, stream, **keywords), *more)
    return data.catalog[0], data.stations, data.waveforms


def direction(result):
    return result.slowness_s_per_deg, result.back_azimuth_deg


def like(wave, slowness=0.05, angle=0.5):
    return pytest.approx(wave.slowness, abs=slowness), pytest.approx(wave.back_azimuth, abs=angle)


@pytest.fixture(scope="module")
def plain():
    return phaselens.beam(*read(array_stream(PLACES)), time=TIME + 3)


def test_the_map_the_vespagram_and_the_trace_show_the_wave(plain):
    assert (direction(plain), plain.is_reliable, plain.left_out) == (like(Wave()), True, {})
    chart = plain.slowness_map
    row, column = np.unravel_index(chart.power.argmax(), chart.power.shape)
    assert (chart.east_s_per_deg[column], chart.north_s_per_deg[row]) == pytest.approx((3.86, 4.6), abs=0.2)
    assert [peak.slowness_s_per_deg for peak in plain.vespagram.peaks] == [pytest.approx(6, abs=0.2)]
    trace = pickle.loads(pickle.dumps(plain)).trace(filter=None)
    pulse = Wave().motion((trace.start_ns - TIME.ns) / 1e9 + np.arange(len(trace.samples)) / trace.rate_hz)
    assert np.corrcoef(trace.samples, pulse)[0, 1] > 0.98
    assert np.abs(plain.trace(0, filter=None).samples).max() < 0.4 * np.abs(trace.samples).max()


def test_a_small_array_measures_a_slow_wave_on_a_mountainside():
    places, wave = scattered_places(9, 3), Wave(18, 200, frequency_hz=4)
    heights_m = {code: 500 + 4e4 * latitude for code, (latitude, _) in places.items()}
    late_s = {code: m / 1000 * np.sqrt(5.8**-2 - (18 / 111.2) ** 2) for code, m in heights_m.items()}
    stream = array_stream(places, [wave], late_s=late_s, rate_hz=50)
    assert direction(phaselens.beam(*read(stream, places, elevations_m=heights_m), time=TIME)) == like(wave, 0.3, 1)


def test_a_curved_wavefront_gives_each_station_its_own_back_azimuth():
    places, wave = scattered_places(20, 900), Wave(9, 80, frequency_hz=0.3, distance_deg=28)
    result = phaselens.beam(*read(array_stream(places, [wave], rate_hz=5), places), time=TIME - 30)
    assert (direction(result), result.coherence > 0.9) == (like(wave), True)
    source = obspy.geodetics.base.Geodesic.WGS84.Direct(0, 0, 80, 28 * 111_195)
    for code, place in places.items():
        expected_deg = obspy.geodetics.gps2dist_azimuth(*place, source["lat2"], source["lon2"])[1]
        assert result.direction_at(f"XX.{code}").back_azimuth_deg == pytest.approx(expected_deg, abs=1.5)


def test_the_time_and_the_station_tell_which_of_two_waves_is_meant():
    places = scattered_places(20, 500)
    weak, strong = Wave(1.6, time_s=ARRIVAL_S - 8, size=0.3), Wave(3.5)
    data = read(array_stream(places, [weak, strong], rate_hz=10), places)
    code = max(places, key=lambda code: weak.arrival_s(*places[code]))
    assert direction(phaselens.beam(*data, time=START + weak.arrival_s(*places[code]), station=code)) == like(
        weak, 0.1, 3
    )
    assert direction(phaselens.beam(*data, time=TIME - 8, near=(1.8, 45))) == like(weak, 0.1, 3)
    assert direction(phaselens.beam(*data, time=TIME - 3)) == like(strong)


def test_faulty_stations_are_named_and_do_not_bend_the_result():
    places = {**scattered_places(16, 150), "FAR": (30, 30)}
    stream = array_stream(places, late_s={"A02": 4.0})
    stream[1].data *= -1
    stream[3].data[:] = 7
    stream[4].data = np.random.default_rng(1).normal(size=len(stream[4])).astype(np.float32)
    stream[6].resample(50)
    stream += stream.select(station="A05").copy().trim(TIME + 20)
    stream[5].trim(None, TIME - 20)
    result = phaselens.beam(*read(stream, places), time=TIME)
    assert (direction(result), result.is_reliable, result.reversed_ids) == (like(Wave()), True, ("XX.A01",))
    words = {"A02": "4.0 s late, so its clock", "A03": "no usable Z", "A04": "noisy", "A05": "gap", "FAR": "too far"}
    assert {key[3:]: words[key[3:]] in reason for key, reason in result.left_out.items()} == dict.fromkeys(words, True)
    assert {note.subject for note in result.notes} >= {*result.left_out, "XX.A01"}


def test_a_station_that_has_the_later_wave_on_time_is_not_blamed_for_matching_the_first():
    places, later = scattered_places(8, 300), Wave(3, time_s=ARRIVAL_S + 15, size=0.7)
    stream = array_stream(places, [Wave(), later], late_s={"A02": 0.1, "A05": -0.1}, rate_hz=10)
    result = phaselens.beam(*read(stream, places), time=TIME + 17, near=(3, 40), filter="0.15-0.45")
    assert (direction(result), result.left_out) == (like(later, 0.1, 3), {})


def test_short_period_sensors_and_accelerometers_are_not_taken_for_delays():
    stream = array_stream(PLACES, noise=0.001)
    for trace in stream[:3]:
        trace.simulate(paz_simulate={"poles": [-4.4 + 4.5j, -4.4 - 4.5j], "zeros": [0, 0], "gain": 1, "sensitivity": 1})
        trace.stats.channel = "SHZ"
    stream[3].differentiate().stats.channel = "BNZ"
    aligned = phaselens.align(*read(stream), time=TIME)
    assert [station.residual_s for station in aligned.stations] == pytest.approx([0] * 12, abs=0.03)


def test_the_transverse_component_is_found_without_an_origin():
    wave = Wave(12, 120, frequency_hz=0.2)
    stream = array_stream(PLACES, [wave], rate_hz=4, gains=(("Z", 0), ("N", 0.87), ("E", 0.5)))
    data = read(stream)
    assert direction(phaselens.beam(*data, time=TIME, component="T")) == like(wave, 0.2, 1)
    assert not phaselens.beam(*data, time=TIME).is_reliable


@pytest.mark.parametrize(
    ("places", "size", "warning"),
    [(PLACES, 0, "noise"), ({f"L{n}": (0.1 * n - 0.25, 0.05 * n - 0.15) for n in range(7)}, 1, "on a line")],
)
def test_noise_and_a_line_of_stations_give_no_direction(places, size, warning):
    result = phaselens.beam(*read(array_stream(places, [Wave(size=size)], rate_hz=10), places), time=TIME)
    assert (result.is_reliable, warning in result.warning, result.back_azimuth_error_deg) == (False, True, 180)
    assert result.direction_at(result.station_ids[0]) is None


@pytest.mark.parametrize(
    ("places", "keywords", "message"),
    [
        ({"A": (1, 1), "B": (1, 40), "C": (40, 1)}, {}, "too far apart"),
        (dict.fromkeys("ABC", (1, 1)), {}, "same coordinates"),
        (PLACES, {"use_stations": ["A01", "A02"]}, "at least 3 stations"),
        (PLACES, {"use_stations": ["A01", "NONE"]}, "station NONE: choose one of"),
        (PLACES, {"component": "R"}, "usable N component"),
        (PLACES, {"filter": "5-9"}, "nothing above"),
        (PLACES, {"window_s": -1}, "longer than 0 s"),
        (PLACES, {"time": TIME + 500}, "the records run from"),
    ],
)
def test_what_cannot_be_beamed_is_refused_with_its_cause(places, keywords, message):
    with pytest.raises((phaselens.InputError, phaselens.PreconditionError), match=message):
        phaselens.beam(*read(array_stream(places, rate_hz=2), places), **{"time": TIME, **keywords})


def test_one_pick_on_the_stack_gives_each_station_its_own_time():
    late_s = dict(zip(PLACES, np.random.default_rng(3).normal(0, 0.2, 12).tolist(), strict=True))
    true_ns = {code: (START + Wave().arrival_s(*place) + late_s[code]).ns for code, place in PLACES.items()}
    aligned = phaselens.align(*read(array_stream(PLACES, late_s=late_s, noise=0.005)), time=TIME)
    automatic = phaselens.pick_stack(aligned)
    off_s = np.array([(pick.time_ns - true_ns[pick.channel.station]) / 1e9 for pick in automatic.picks])
    assert (len(off_s), abs(off_s.mean()) < 0.25, np.ptp(off_s) < 0.05) == (12, True, True)
    assert all(pick.is_unreviewed and pick.direction.method == "beam" for pick in automatic.picks)

    own = replace(automatic.picks[0], automatic=False, status=None, comment="")
    event = automatic.event.edited([own])
    result = phaselens.pick_stack(aligned, time=aligned.onset_ns + 10**8, uncertainty_s=0.3, event=event)
    assert (result.kept, len(result.replaced), len(result.event.picks)) == ((own,), 11, 12)
    assert [new.time_ns - old.time_ns for new, old in zip(result.picks, result.replaced, strict=True)] == [10**8] * 11
    assert [pick.lower_uncertainty_s for pick in result.picks] == pytest.approx([0.3] * 11, abs=0.01)
    with pytest.raises(phaselens.InputError, match="the stack runs from"):
        phaselens.pick_stack(aligned, time=TIME + 900)


def test_the_slowness_tells_p_from_pcp():
    # By ObsPy's TauP, a source at 600 km and 80° has P at 668.1 s with 5.20 s/deg, and PcP at 673.0 s with 4.38.
    source = obspy.geodetics.base.Geodesic.WGS84.Direct(0, 0, 40, 80 * 111_195)
    origin = obspy.core.event.Origin(time=TIME - 670.5, latitude=source["lat2"], longitude=source["lon2"], depth=6e5)
    places, catalog = scattered_places(12, 300), obspy.Catalog([obspy.core.event.Event(origins=[origin])])
    for name, wave in (("P", Wave(5.2, distance_deg=80)), ("PcP", Wave(4.38, distance_deg=80))):
        event, *data = read(array_stream(places, [wave], rate_hz=10), places, catalog)
        where = {"station": "A00", "time": START + wave.arrival_s(*places["A00"])}
        ranking = phaselens.identify(event, *data, **where).identification
        assert (ranking.candidates[0].phase, ranking.direction.slowness_s_per_deg) == (name, like(wave)[0])
    channel = phaselens.ChannelId("XX", "A00", "", "BHZ")
    pick = phaselens.Pick("smi:a/b", channel, "", where["time"].ns, direction=ArrivalDirection(40, 1, 5.2, 0.1))
    assert phaselens.identify(event.edited([pick]), *data, **where).identification.candidates[0].phase == "P"


def test_the_command_prints_json_and_tables(cli, tmp_path):
    words = "beam", write_array(tmp_path / "array"), "--time", "2020-03-04T05:17:02"
    status, output, _ = cli(*words, "--format", "json", "--delays")
    printed = json.loads(output)
    assert (status, (printed["slowness_s_per_deg"], printed["back_azimuth_deg"])) == (0, like(Wave()))
    assert (len(printed["stations"]), len(printed["delays"]), printed["is_reliable"]) == (9, 9, True)
    status, output, _ = cli(*words, "--filter", "0.5-2", "--window", "4", "--stations", "A01,A02,A03,A04,A05")
    assert (status, "from 5 stations" in output, "0.5-2 Hz on Z" in output) == (0, True, True)
