"""ML from the overall sensitivity, and the metadata that allow or forbid it."""

import obspy
import pytest
from obspy.core.inventory import Equipment, ResponseStage

import phaselens
from network import QUAKES, records, write_archive
from phaselens.cli.main import main
from phaselens.core.channels import ChannelId
from phaselens.core.epochs import ChannelMetadata
from phaselens.io.responses.flat_band import flat_band
from samples import local_inventory, local_stream, open_review, without_stages, write_local


@pytest.mark.parametrize(
    ("code", "unit", "sensor", "reference_hz", "expected"),
    [
        ("HHZ", "m/s", "", 1, 0.2),
        ("BH1", "nm/s", "", 0, 0.2),
        ("HHZ", "m/s", "RT151B, 100 s, 2000 V/m/s-Q330SR, gain 1, 100 sps,", 0.05, 0.02),
        ("HHZ", "m/s", "Guralp CMG3ESP_50sec/Guralp DM24", 5, 0.04),
        ("BHZ", "m/s", "STS-2 S/N 4, 20 Hz", 0.02, 0.2),
        ("HHZ", "m/s", "Lennartz LE-3D/20s", 1, 0.1),
        ("Z", "m/s", "Trillium Compact", None, 0.2),
        ("Z", "m/s", "0.025-50 Hz", None, 0.05),
        ("HNZ", "m/s**2", "CMG-5T, DC_100 s", 1, 0),
        ("ENZ", "m/s**2", "Broadband", 5, 0),
        ("HHZ", "m/s**2", "Episensor", 1, 0),
        ("EW2", "gal", "", None, 0),
        ("EHZ", "m/s", "", 1, "short-period"),
        ("SHZ", "m/s", "STS-2, 120 s", 0.05, "short-period"),
        ("HPZ", "m/s", "", 1, "short-period"),
        ("HHZ", "m/s", "Mark L-4C", 1, "short-period"),
        ("HHZ", "m/s", "Lennartz LE-3Dlite", 1, "short-period"),
        ("HHZ", "m/s", "CMG-40T, 1 s - 100 Hz", 1, "short-period"),
        ("HHZ", "m/s", "PE-6/B 4,5 Hz", 1, "short-period"),
        ("HHZ", "m/s", "", 15, "as for a short-period"),
        ("HHZ", "m/s", "CMG-6T 30 s", 0.02, "below the passband"),
        ("BHZ", "m/s", "STS-1", 10, "above the passband"),
        ("Z", "m/s", "", 0.05, "nothing says"),
        ("HNZ", "m/s", "", 1, "unit of a seismometer"),
        ("HHZ", "m/s**2", "", 1, "unit of an accelerometer"),
        ("HNZ", "m/s**2", "STS-2", 1, "unit of an accelerometer"),
        ("HHZ", "m", "STS-2", 1, "not a velocity or acceleration"),
    ],
)
def test_the_metadata_say_where_a_sensor_is_flat(code, unit, sensor, reference_hz, expected):
    epoch = ChannelMetadata(
        ChannelId("", "A", "", code), gain=4e5, unit=unit, sensitivity_hz=reference_hz, sensor=sensor
    )
    band, problem = flat_band(epoch, 100)
    if isinstance(expected, str):
        assert (band, expected in problem) == (None, True)
    else:
        assert (band.low_hz, problem) == (pytest.approx(expected), "")


def measure(*sources):
    data = phaselens.read(*sources)
    return phaselens.magnitude(data.catalog[0], data.stations, data.waveforms)


@pytest.mark.parametrize("format", ["STATIONXML", "STATIONTXT", None])
def test_ml_from_the_sensitivity_is_that_from_the_response_and_says_so(tmp_path, format):
    full = measure(write_local(tmp_path))
    (tmp_path / "stations.xml").unlink()
    inventory = without_stages(local_inventory())
    for channel in inventory[0][2]:
        channel.sensor = Equipment(description="Geophone")
    if format:
        inventory.write(str(tmp_path / "stations"), format)
    result = measure(tmp_path) if format else measure(tmp_path, inventory)
    *flat, geophone = result.station_values["ML"]
    assert [one.value for one in flat] == pytest.approx([one.value for one in full.station_values["ML"][:2]], abs=0.01)
    assert [one.note for one in flat] == ["sensitivity only"] * 2
    assert (geophone.value, geophone.note) == (None, "no response (only a gain, and a short-period sensor)")
    assert "from 2 of 3 stations (hutton-boore), by sensitivity alone" in result.summary
    assert [note.subject for note in result.notes if "sensitivity" in note.text] == ["XX.NEAR", "XX.MID"]
    assert "sensitivity" not in f"{full.summary} {full.notes}"


def rewrite(folder, instrument, stream, inventory):
    for trace in stream:
        trace.stats.channel = instrument + trace.stats.channel[2]
    for channel in (channel for station in inventory[0] for channel in station):
        channel.code = instrument + channel.code[2]
    stream.write(str(folder / "records.mseed"), "MSEED")
    inventory.write(str(folder / "stations.xml"), "STATIONXML")
    return folder


def test_an_accelerometer_gives_the_ml_of_a_seismometer(tmp_path):
    expected, stream, inventory = measure(write_local(tmp_path)), local_stream(), without_stages(local_inventory())
    for trace in stream.differentiate():
        trace.data = (trace.data / 20).round().astype("int32")
    for channel in (channel for station in inventory[0] for channel in station):
        channel.response.instrument_sensitivity.value /= 20
        channel.response.instrument_sensitivity.input_units = "M/S**2"
    result = measure(rewrite(tmp_path, "HN", stream, inventory))
    assert result.magnitudes[0].value == pytest.approx(expected.magnitudes[0].value, abs=0.03)


def test_a_stage_that_holds_only_a_gain_does_not_make_a_short_period_sensor_flat(tmp_path):
    inventory = without_stages(local_inventory())
    for channel in (channel for station in inventory[0] for channel in station):
        channel.response.response_stages = [ResponseStage(1, 1e9, 1, "M/S", "COUNTS")]
    result = measure(rewrite(write_local(tmp_path), "EH", local_stream(), inventory))
    assert (result.magnitudes, "short-period sensor) at 3 stations" in result.summary) == ((), True)


def test_detections_stored_without_a_magnitude_get_one_once_the_metadata_allow_it(tmp_path):
    stream = records()
    folder = write_archive(tmp_path / "archive", stream.slice(endtime=stream[0].stats.starttime + QUAKES[0][0] + 90))
    inventory = without_stages(obspy.read_inventory(folder / "stations.xml"))

    def detect(sensor):
        for channel in (channel for station in inventory[0] for channel in station):
            channel.sensor = Equipment(description=sensor)
        inventory.write(str(folder / "stations.xml"), "STATIONXML")
        assert main(["detect", str(folder)]) == 0
        data = phaselens.read(folder)
        return data, next(event for event in data.catalog if event.origin)

    assert detect("Geophone")[1].magnitude is None
    review = open_review(folder, index=[bool(event.origin) for event in phaselens.read(folder).catalog].index(True))
    review.apply("mark", review.event.with_status("reviewed"))
    review.store.save()
    review.store.close()
    data, event = detect("STS-2")
    measured = phaselens.magnitude(event, data.stations, data.waveforms).magnitudes[0]
    assert (event.status, event.magnitude.value) == ("reviewed", pytest.approx(measured.value, abs=0.03))
