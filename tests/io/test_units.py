"""Whatever is wrong with the metadata, the ground motion comes out right, or not at all and with the cause."""

import numpy as np
import obspy
import pytest
from obspy.core import inventory
from obspy.core.inventory.response import (
    CoefficientsTypeResponseStage,
    InstrumentSensitivity,
    PolesZerosResponseStage,
)
from obspy.io.sac import SACTrace
from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.units import parse_ground_motion_unit
from phaselens.io.loading import read_records
from phaselens.io.metadata.epochs import build_channel
from phaselens.io.one_event import one_event_dataset
from phaselens.io.readers.formats import scan_file
from phaselens.io.readers.stations import inventories
from phaselens.io.responses.noise import high_noise_db, low_noise_db
from phaselens.operations.magnitudes import values
from phaselens_engine.signal import INSTRUMENTS, sample_response, simulate_instrument
from reviewing import finish, measure
from samples import T0, local_inventory, local_stream, open_review, report_of, saved, write_local

RATE_HZ, DIGITISER = 50.0, 4e5
HZ = np.array([0.05, 0.5, 2.0, 8.0])
BROADBAND = {"zeros": [0j, 0j], "poles": [-0.037 + 0.037j, -0.037 - 0.037j, -502.65, -1005, -1131], "volts": 1500.0}
GEOPHONE = {"zeros": [0j, 0j], "poles": [-4.44 + 4.44j, -4.44 - 4.44j], "volts": 270.0}
ACCELEROMETER = {"zeros": [], "poles": [-981 + 1009j, -981 - 1009j], "volts": 1.02, "order": 2}


def shape(zeros, poles, hz):
    s = 2j * np.pi * np.atleast_1d(hz)[:, None]
    return (s - np.array(zeros)).prod(axis=1) / (s - np.array(poles)).prod(axis=1)


def a0_of(zeros, poles):
    return 1 / abs(shape(zeros, poles, 1.0)[0])


def truth(sensor):
    """Counts per metre at HZ, by the SEED manual's formula."""
    roots = sensor["zeros"], sensor["poles"]
    gain = sensor["volts"] * DIGITISER * a0_of(*roots)
    return gain * shape(*roots, HZ) * (2j * np.pi * HZ) ** sensor.get("order", 1)


def ground(noise=2e-8, peak=2e-5):
    """Noise, and a wave of 3 Hz from second 20 on."""
    lag_s = np.maximum(np.arange(3000) / RATE_HZ - 20, 0)
    return np.random.default_rng(3).normal(0, noise, 3000) + peak * np.sin(6 * np.pi * lag_s) * np.exp(-lag_s / 2)


def counts_of(sensor):
    return np.rint(ground() * 6e8 if sensor.get("order", 1) == 1 else ground(2e-5, 0.02) * 4e5)


def response_of(sensor, *, digitisers=(DIGITISER,), in_hz=False, **wrong):
    """A response as a station file gives it, with any of its parts replaced by those in `wrong`."""
    unit = ("M/S", "M/S**2")[sensor.get("order", 1) - 1]
    said = sensor | {"unit": unit, "a0": a0_of(sensor["zeros"], sensor["poles"])} | wrong
    kind = "LAPLACE (HERTZ)" if in_hz else "LAPLACE (RADIANS/SECOND)"
    stages = [
        PolesZerosResponseStage(
            1, said["volts"], 1, said["unit"], "V", kind, 1, said["zeros"], said["poles"], said["a0"]
        )
    ]
    for number, gain in enumerate(digitisers, start=2):
        stages.append(
            CoefficientsTypeResponseStage(number, gain, 1, "V", "COUNTS", "DIGITAL", numerator=[], denominator=[])
        )
    overall = said.get("overall", sensor["volts"] * DIGITISER)
    stated = InstrumentSensitivity(overall, 1, said.get("overall_unit", said["unit"]), "COUNTS")
    return inventory.Response(instrument_sensitivity=stated, response_stages=stages)


def inventory_of(response, code):
    channel = inventory.Channel(code, "", 10, 20, 0, 0, response=response)
    return obspy.Inventory([inventory.Network("XX", [inventory.Station("ONE", 10, 20, 0, channels=[channel])])])


def described(samples, listed=(), code="HHZ", idep=""):
    header = ChannelMetadata(ChannelId("XX", "ONE", "", code), unit=idep, is_ground_motion=bool(idep))
    return build_channel(header, (Segment(T0.ns, RATE_HZ, np.float32(samples)),), list(listed), [])


def listing(sensor, **wrong):
    return inventories.scan_inventory(inventory_of(response_of(sensor, **wrong), code_of(sensor))).channels


def code_of(sensor):
    return "HNZ" if sensor is ACCELEROMETER else "HHZ"


def in_hertz(sensor):
    zeros, poles = ([root / (2 * np.pi) for root in sensor[name]] for name in ("zeros", "poles"))
    return {
        "zeros": zeros,
        "poles": poles,
        "a0": a0_of(sensor["zeros"], sensor["poles"]) / (2 * np.pi) ** (len(poles) - len(zeros)),
    }


def assert_right(channel, sensor, per_count=1.0):
    assert channel.unit_problem == ""
    assert channel.response(HZ) == pytest.approx(truth(sensor) * per_count, rel=0.01)
    assert channel.unit == ("m/s", "m/s**2")[sensor.get("order", 1) - 1]
    assert channel.gain == pytest.approx(
        sensor["volts"] * DIGITISER * per_count, rel=0.45 if sensor is GEOPHONE else 0.01
    )


REPAIRABLE = {
    "sound": (BROADBAND, {}),
    "sound, in Hz": (BROADBAND, in_hertz(BROADBAND) | {"in_hz": True}),
    "a sound geophone": (GEOPHONE, {}),
    "a sound accelerometer": (ACCELEROMETER, {}),
    "A0 left at 1": (BROADBAND, {"a0": 1.0}),
    "A0 too large by 2 pi": (BROADBAND, {"a0": 5.714e8 * 2 * np.pi}),
    "A0 left at 1, and the sensitivity computed from it": (BROADBAND, {"a0": 1.0, "overall": 1.05}),
    "an accelerometer's A0 left at 1": (ACCELEROMETER, {"a0": 1.0}),
    "the gain held in A0": (BROADBAND, {"a0": 5.714e8 * 1500, "volts": 1.0}),
    "roots in Hz listed as rad/s": (BROADBAND, in_hertz(BROADBAND)),
    "a geophone's roots in Hz listed as rad/s": (GEOPHONE, in_hertz(GEOPHONE)),
    "a geophone's roots in rad/s listed as Hz": (GEOPHONE, {"in_hz": True}),
    "a pole repeated for its conjugate": (GEOPHONE, {"poles": [-4.44 + 4.44j] * 2}),
    "a zero too many": (BROADBAND, {"zeros": [0j] * 3}),
    "a zero too few": (BROADBAND, {"zeros": [0j]}),
    "an accelerometer with a zero": (ACCELEROMETER, {"zeros": [0j]}),
    "velocity labelled as displacement": (BROADBAND, {"unit": "M"}),
    "velocity labelled as acceleration": (BROADBAND, {"unit": "M/S**2"}),
    "a geophone labelled as acceleration": (GEOPHONE, {"unit": "M/S**2"}),
    "acceleration labelled as velocity": (ACCELEROMETER, {"unit": "M/S"}),
    "only the stage labelled as velocity": (ACCELEROMETER, {"unit": "M/S", "overall_unit": "M/S**2"}),
    "only the sensitivity labelled as velocity": (ACCELEROMETER, {"overall_unit": "M/S"}),
    "the sensitivity per metre": (BROADBAND, {"overall_unit": "M", "overall": 6e8 * 2 * np.pi}),
    "stages in nm/s": (BROADBAND, {"unit": "NM/S", "volts": 1.5e-6, "overall_unit": "M/S"}),
    "stages labelled nm/s": (BROADBAND, {"unit": "NM/S", "overall_unit": "M/S"}),
    "the sensitivity labelled nm/s": (BROADBAND, {"overall_unit": "NM/S"}),
    "everything labelled nm/s": (BROADBAND, {"unit": "NM/S"}),
    "in cm/s/s": (ACCELEROMETER, {"unit": "CM/S/S", "volts": 0.0102, "overall": 4080}),
    "in gal": (ACCELEROMETER, {"unit": "Gal", "volts": 0.0102, "overall": 4080}),
    "in g": (ACCELEROMETER, {"unit": "g", "volts": 10.0, "overall": 4e6}),
    "a sensitivity without the digitiser": (BROADBAND, {"overall": 1500}),
    "a sensitivity without the sensor": (BROADBAND, {"overall": DIGITISER}),
    "a sensitivity without the preamplifier": (BROADBAND, {"digitisers": (4, 1e5), "overall": 1.5e8}),
    "a sensitivity with the preamplifier twice": (BROADBAND, {"digitisers": (4, 1e5), "overall": 2.4e9}),
    "a sensitivity of 1": (BROADBAND, {"overall": 1}),
    "a stage listed twice": (BROADBAND, {"digitisers": (4, 4, 1e5)}),
    "no digitiser": (BROADBAND, {"digitisers": ()}),
    "a digitiser's gain of 1": (BROADBAND, {"digitisers": (1,)}),
    "a sensor's gain of 1": (BROADBAND, {"volts": 1}),
    "the whole gain in the first stage": (BROADBAND, {"volts": 6e8}),
}


@pytest.mark.parametrize("case", REPAIRABLE)
def test_a_response_is_put_right_where_the_evidence_decides(tmp_path, case):
    sensor, wrong = REPAIRABLE[case]
    inventory_of(response_of(sensor, **wrong), code_of(sensor)).write(str(tmp_path / "stations.xml"), "STATIONXML")
    for listed in (scan_file(tmp_path / "stations.xml").channels, listing(sensor, **wrong)):
        assert_right(described(counts_of(sensor), listed, code_of(sensor)), sensor)


@pytest.mark.parametrize(
    ("sensor", "wrong", "cause"),
    [
        (BROADBAND, {"overall": 1.2e9}, "0.5 times the stated sensitivity"),
        (BROADBAND, {"overall": 6e7}, "10 times the stated sensitivity"),
        (BROADBAND, {"volts": 1, "digitisers": (1,), "overall": 1}, "placeholder"),
        (BROADBAND, {"volts": 1, "overall": DIGITISER}, "placeholder"),
        (BROADBAND, {"digitisers": (), "overall": 1500}, "placeholder"),
        (ACCELEROMETER, {"digitisers": (), "overall": 1.02}, "placeholder"),
        (BROADBAND, {"volts": 1.5e8, "overall": 6e13}, "less ground noise than any site"),
        (BROADBAND, {"zeros": [0j] * 3, "a0": 5.714e8 / (2 * np.pi)}, "do not fit a seismometer"),
        (ACCELEROMETER, {"unit": "CM/S**2", "overall_unit": "M/S**2"}, "times the stated sensitivity"),
    ],
)
def test_a_response_is_refused_with_its_cause_where_the_evidence_does_not_decide(sensor, wrong, cause):
    channel = described(counts_of(sensor), listing(sensor, **wrong), code_of(sensor))
    assert channel.response is None
    assert cause in channel.unit_problem


def test_a_displacement_response_of_a_seismometer_is_sound():
    per_metre = {"unit": "M", "zeros": [0j] * 3, "a0": 5.714e8 / (2 * np.pi), "volts": 3000 * np.pi}
    listed = listing(BROADBAND, overall=1.2e9 * np.pi, **per_metre)
    assert_right(described(counts_of(BROADBAND), listed), BROADBAND)


@pytest.mark.parametrize("wrong", [{"overall": -6e8}, {"volts": -1500.0}, {"overall": -6e8, "volts": -1500.0}])
def test_a_negative_gain_reverses_the_record_with_and_without_its_response(wrong):
    assert_right(described(counts_of(BROADBAND), listing(BROADBAND, **wrong)), BROADBAND, -1)


def pole_zero_text(sensor, extra_zeros=0, factor=1.0, comments=True, **wrong):
    said = sensor | {"a0": a0_of(sensor["zeros"], sensor["poles"])} | wrong
    order, gain = sensor.get("order", 1), sensor["volts"] * DIGITISER
    unit = said.get("unit", ("M/S", "M/S**2")[order - 1])
    head = f"* INPUT UNIT : M\n* SENSITIVITY : {gain:e} ({unit})\n* A0 : {said['a0']:e}\n" * comments
    poles = "".join(f"{complex(pole).real:e} {complex(pole).imag:e}\n" for pole in said["poles"])
    zeros = len(sensor["zeros"]) + order + extra_zeros
    return f"{head}ZEROS {zeros}\nPOLES {len(said['poles'])}\n{poles}CONSTANT {said['a0'] * gain * factor:e}\n"


def with_pole_zero_file(folder, sensor, **wrong):
    path = saved(folder / f"SAC_PZs_XX_ONE_{code_of(sensor)}", pole_zero_text(sensor, **wrong))
    return described(counts_of(sensor), scan_file(path).channels, code_of(sensor))


@pytest.mark.parametrize("comments", [True, False])
@pytest.mark.parametrize("extra_zeros", [-1, 0, 1])
@pytest.mark.parametrize("sensor", [BROADBAND, GEOPHONE, ACCELEROMETER])
def test_a_pole_zero_file_may_have_a_zero_too_few_or_too_many(tmp_path, sensor, extra_zeros, comments):
    assert_right(with_pole_zero_file(tmp_path, sensor, extra_zeros=extra_zeros, comments=comments), sensor)


@pytest.mark.parametrize(
    ("sensor", "wrong"),
    [
        (BROADBAND, {"a0": 1.0}),
        (BROADBAND, {"a0": 5.714e9}),
        (GEOPHONE, {"poles": [-4.44 + 4.44j] * 2}),
        (BROADBAND, {"factor": 1 / 6e8}),
        (BROADBAND, {"factor": 1e-9}),
        (BROADBAND, {"factor": 1e-9, "comments": False}),
        (BROADBAND, in_hertz(BROADBAND)),
        (BROADBAND, in_hertz(BROADBAND) | {"comments": False}),
        (ACCELEROMETER, {"unit": "M/S", "extra_zeros": -1}),
        (BROADBAND, {"unit": "M/S**2", "extra_zeros": 1}),
    ],
)
def test_a_pole_zero_file_is_checked_against_its_comments_and_its_sensor(tmp_path, sensor, wrong):
    assert_right(with_pole_zero_file(tmp_path, sensor, **wrong), sensor)


def test_a_constant_that_contradicts_the_sensitivity_for_no_known_reason_is_refused(tmp_path):
    channel = with_pole_zero_file(tmp_path, BROADBAND, factor=2 * np.pi)
    assert (channel.response, channel.unit_problem) == (
        None,
        "the pole-zero file's CONSTANT gives 6.3 times the stated sensitivity",
    )


def trace_of(samples):
    return obspy.Trace(np.array(samples, float), {"sampling_rate": RATE_HZ})


PROCESSING = {
    "as recorded": lambda trace: trace,
    "without its mean": lambda trace: trace.detrend("demean"),
    "detrended and tapered": lambda trace: trace.detrend("linear").taper(0.05),
}


@pytest.mark.parametrize("idep", ["", "m/s"])
@pytest.mark.parametrize("per_count", [1, 1 / 6e8, 1e6 / 6e8, 1e9 / 6e8])
@pytest.mark.parametrize("processing", PROCESSING)
def test_counts_are_known_after_detrending_and_after_division_by_the_sensitivity(processing, per_count, idep):
    samples = PROCESSING[processing](trace_of(counts_of(BROADBAND) + 4321)).data * per_count
    assert_right(described(samples, listing(BROADBAND), idep=idep), BROADBAND, per_count)


@pytest.mark.parametrize(
    "samples",
    [
        trace_of(counts_of(BROADBAND)).filter("bandpass", freqmin=1, freqmax=5).data,
        trace_of(counts_of(BROADBAND)).filter("lowpass", freq=0.5).data,
        ground(noise=0) * 6e8,
        ground(noise=2e-9) * 6e8,
        np.rint(ground(noise=0) * 6e8),
        np.zeros(3000),
    ],
)
def test_filtered_and_noise_free_counts_keep_their_response(samples):
    assert_right(described(samples, listing(BROADBAND)), BROADBAND)


@pytest.mark.parametrize(
    ("sensor", "samples"),
    [
        (BROADBAND, ground()),
        (BROADBAND, ground(noise=0)),
        (BROADBAND, ground() * 1e6),
        (ACCELEROMETER, ground(1e-4, 1.5)),
        (ACCELEROMETER, ground(1e-4, 1.5) * 100),
    ],
)
def test_deconvolved_samples_are_not_corrected_again(sensor, samples):
    channel = described(samples, listing(sensor), code_of(sensor))
    assert (channel.response, channel.gain) == (None, None)
    assert "already corrected" in channel.unit_problem


def test_a_flat_response_with_a_gain_of_one_states_the_unit_of_corrected_samples():
    flat = listing({"zeros": [], "poles": [], "volts": 1.0}, digitisers=(1,), overall=1)
    assert described(ground(), flat).response(HZ) == pytest.approx(2j * np.pi * HZ)


@pytest.mark.parametrize("per_metre", [1, 1e9])
@pytest.mark.parametrize(
    ("unit", "code", "noise", "peak"),
    [
        ("m/s**2", "HNZ", 0.01, 1.6),
        ("m/s**2", "HNZ", 1e-4, 12.0),
        ("m/s", "HNZ", 1e-4, 0.9),
        ("m/s", "HHZ", 2e-8, 2e-5),
        ("m/s", "HHZ", 0, 2e-5),
        ("m", "HHZ", 2e-11, 3e-10),
        ("m", "HXZ", 1e-15, 1e-6),
    ],
)
def test_sac_ground_motion_is_in_the_unit_that_is_physically_possible(unit, code, noise, peak, per_metre):
    channel = described(ground(noise, peak) * per_metre, code=code, idep=unit)
    assert (channel.gain, channel.unit, channel.unit_problem) == (per_metre, unit, "")


@pytest.mark.parametrize(
    ("unit", "samples"), [("m/s", ground(5e-9) * 1e6), ("m/s**2", ground(1e-4, 1.6) * 100), ("m/s", ground() / 6e8)]
)
def test_sac_ground_motion_in_neither_nm_nor_m_is_refused(unit, samples):
    channel = described(samples, idep=unit)
    assert channel.response is None
    assert "fits neither nm nor m" in channel.unit_problem


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["g", "G", "gn"], ("m/s**2", 1 / 9.80665)),
        (["mg", "millig"], ("m/s**2", 1000 / 9.80665)),
        (["%g"], ("m/s**2", 100 / 9.80665)),
        (["gal", "GALS", "cm/s/s", "CM/SEC**2", "cm s-2"], ("m/s**2", 100)),
        (["mGal"], ("m/s**2", 1e5)),
        (["m.s-1", "m·s⁻¹", "M/S - Velocity in Meters Per Second", "meters per second"], ("m/s", 1)),
        (["microns/sec", "µm/s"], ("m/s", 1e6)),
    ],
)
def test_spellings_of_ground_motion(spellings, expected):
    for spelling in spellings:
        assert parse_ground_motion_unit(spelling) == (expected[0], pytest.approx(expected[1]))


@pytest.mark.parametrize("unit", ["Pa", "V", "counts", "rad/s", "m/m", "ms", "kg", "degC", "", None])
def test_other_units_are_not_ground_motion(unit):
    assert parse_ground_motion_unit(unit) is None


def test_the_noise_models_are_petersons():
    for ours, (periods_s, levels_db) in ((low_noise_db, get_nlnm()), (high_noise_db, get_nhnm())):
        assert ours(1 / periods_s[periods_s < 100]) == pytest.approx(levels_db[periods_s < 100], abs=0.3)


def measured(folder):
    review = open_review(folder)
    return review, measure(review)


def test_the_magnitude_is_the_same_from_counts_and_from_velocity(tmp_path):
    said = [measured(write_local(tmp_path / "counts"))[1]]
    stream = local_stream()
    for trace in stream:
        trace.data = np.float32(trace.data / 1e9)
    stream.write(str(write_local(tmp_path / "velocity") / "records.mseed"), "MSEED")
    write_local(tmp_path / "sac").joinpath("records.mseed").unlink()
    for trace in local_stream().detrend("demean"):
        sac = SACTrace.from_obspy_trace(trace)
        sac.idep = "ivel"
        sac.write(str(tmp_path / "sac" / f"{trace.id}.sac"))
    assert [measured(tmp_path / name)[1] for name in ("velocity", "sac")] == said * 2
    assert said[0].startswith("ML ")


def test_a_refused_response_gives_no_magnitude_even_from_amplitudes_measured_before(tmp_path):
    finish(measured(write_local(tmp_path))[0])
    stations = local_inventory()
    stations[0][0][0].response.instrument_sensitivity.value *= 3
    stations.write(str(tmp_path / "stations.xml"), "STATIONXML")
    review = open_review(tmp_path)
    cause = "the response's stages give 0.33 times the stated sensitivity"
    assert values.summary(review, values.station_values(review)) == f"No ML: {cause} at 3 stations."
    assert review.traces[0].unit == "counts"
    assert f"no amplitudes are measured, because {cause}" in report_of(tmp_path)


@pytest.mark.parametrize(("output", "unit"), [("DISP", "m"), ("VEL", "m/s"), ("ACC", "m/s**2")])
def test_a_stream_that_obspy_has_corrected_says_to_which_unit(tmp_path, output, unit):
    stream = local_stream().select(station="MID", component="Z").remove_response(local_inventory(), output=output)
    dataset = one_event_dataset(stream, local_inventory(), None, tmp_path)
    [channel] = read_records(dataset.waveforms, dataset.stations).stations[0].sensors[0].channels
    assert (channel.gain, channel.unit) == (1, unit)


def test_a_wave_near_the_start_of_a_long_record_keeps_its_size_on_the_wood_anderson():
    recorder, sizes = sample_response(lambda hz: 2j * np.pi * hz, RATE_HZ), []
    for length in (3000, 180_000):
        samples = np.pad(ground(noise=0), (0, length - 3000))
        sizes.append(np.abs(simulate_instrument(samples, RATE_HZ, recorder, INSTRUMENTS["Wood-Anderson"])).max())
    assert sizes[1] == pytest.approx(sizes[0], rel=0.01)


@pytest.mark.parametrize("channel_elevation_m", [500, -300])
def test_stationxml_gives_a_sensors_burial_whichever_elevation_its_channel_has(tmp_path, channel_elevation_m):
    stations = inventory_of(None, "HHZ")
    stations[0][0].elevation, stations[0][0][0].elevation, stations[0][0][0].depth = 500, channel_elevation_m, 800
    stations.write(str(tmp_path / "stations.xml"), "STATIONXML")
    place = scan_file(tmp_path / "stations.xml").channels[1].coordinates
    assert (place.elevation_km, place.burial_km) == pytest.approx((-0.3, 0.8))


def test_a_knet_record_is_in_metres_per_second_squared(tmp_path):
    header = {
        "Origin Time": "2020/03/04 14:06:00",
        "Lat.": "38.9",
        "Long.": "140.6",
        "Depth. (km)": "7",
        "Mag.": "5.9",
        "Station Code": "AAA001",
        "Station Lat.": "39.6",
        "Station Long.": "140.3",
        "Station Height(m)": "34",
        "Record Time": "2020/03/04 14:06:30",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": "30",
        "Dir.": "E-W",
        "Scale Factor": "2000(gal)/8388608",
        "Max. Acc. (gal)": "2.0",
        "Last Correction": "2020/03/04 14:00:00",
        "Memo.": "",
    }
    rows = (counts_of(ACCELEROMETER) - 18_000).astype(int).reshape(-1, 8)
    lines = [f"{name:18}{value}" for name, value in header.items()] + ["".join(f"{n:9}" for n in row) for row in rows]
    [station] = open_review(saved(tmp_path / "AAA001.EW", "\n".join(lines) + "\n")).stations.values()
    assert station.sensors[0].channels[0].response(HZ) == pytest.approx(8388608 / 20 * (2j * np.pi * HZ) ** 2)
