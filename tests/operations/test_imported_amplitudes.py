"""Magnitudes from the amplitudes that come with an event, and the error of a network's magnitude."""

import numpy as np
import pytest
from obspy.core import event as quakeml
from obspy.geodetics import gps2dist_azimuth

import phaselens
from phaselens.core.notes import report_lines
from phaselens.operations.magnitudes.values import StationValue, network_value, station_values
from samples import STATIONS, T0, local_event, local_inventory, open_review, saved

ML = 2.5


def trace_mm(code):
    """By Hutton and Boore (1987)."""
    km = np.hypot(gps2dist_azimuth(10, 20, *STATIONS[code])[0] / 1000, 10)
    return 10 ** (ML - 1.11 * np.log10(km / 100) - 0.00189 * (km - 100) - 3)


def readings(folder):
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    return [value for station in station_values(open_review(folder)) for _, value in station.readings]


@pytest.mark.parametrize("has_magnitude", [True, False])
@pytest.mark.parametrize(("unit", "per_mm"), [("other", 1), (None, 1), ("m", 1e-3)])
@pytest.mark.parametrize("sizes", [{"MLv": 3, "ML": 1}, {"MLv": 1}, {"MLh": 1, "MLv": 3}, {"MLc": 1}])
def test_seiscomp_amplitudes_in_quakeml_count_once_at_each_station(tmp_path, sizes, unit, per_mm, has_magnitude):
    event = local_event(picks="manual")
    event.magnitudes = event.magnitudes if has_magnitude else []
    for pick in event.picks[::2]:
        for kind, size in sizes.items():
            value = size * per_mm * trace_mm(pick.waveform_id.station_code)
            event.amplitudes.append(
                quakeml.Amplitude(
                    generic_amplitude=value,
                    type=kind,
                    unit=unit,
                    pick_id=pick.resource_id,
                    waveform_id=pick.waveform_id,
                )
            )
    event.write(str(tmp_path / "event.xml"), "QUAKEML")
    assert readings(tmp_path) == pytest.approx([ML] * 3, abs=0.01)


def test_another_calibration_takes_one_line_that_names_the_events(tmp_path):
    local_inventory().write(str(tmp_path / "stations.xml"), "STATIONXML")
    for hours, stated in enumerate((3.4, 3.6)):
        event = local_event(picks="manual")
        event.magnitudes[0].mag, event.resource_id = stated, f"smi:test/event{hours}"
        for timed in (*event.origins, *event.picks):
            timed.time += 3600 * hours
        for pick in event.picks[::2]:
            value, channel = trace_mm(pick.waveform_id.station_code), pick.waveform_id
            event.amplitudes.append(quakeml.Amplitude(generic_amplitude=value, type="ML", waveform_id=channel))
        event.write(str(tmp_path / f"{hours}.xml"), "QUAKEML")
    [line] = [line for line in report_lines(list(phaselens.read(tmp_path).notes)) if "another calibration" in line]
    assert f"2.5 for the file's 3.6 at {(T0 + 3600).strftime('%Y-%m-%d %H:%M:%S')}" in line
    assert "2.5 for the file's 3.4" in line


def test_seiscomp_xml_gives_the_amplitude_that_the_analyst_measured_again(tmp_path):
    parts, in_origin = [], ""
    for code in STATIONS:
        stream = f'<waveformID networkCode="XX" stationCode="{code}" channelCode="HH"/>'
        parts.append(f'<pick publicID="p{code}"><time><value>{T0 + 5}</value></time>{stream}</pick>')
        in_origin += f"<arrival><pickID>p{code}</pickID><phase>P</phase></arrival>"
        for mode, size in (("manual", 1), ("automatic", 4)):
            in_origin += (
                f'<stationMagnitude publicID="m{code}{mode}"><magnitude><value>{ML}</value></magnitude>'
                f"<type>ML</type><amplitudeID>a{code}{mode}</amplitudeID></stationMagnitude>"
            )
            parts.append(
                f'<amplitude publicID="a{code}{mode}"><type>ML</type><amplitude><value>{size * trace_mm(code)}</value>'
                f"</amplitude><unit>mm</unit><pickID>p{code}</pickID>{stream}"
                f"<evaluationMode>{mode}</evaluationMode></amplitude>"
            )
    place = "".join(f"<{k}><value>{v}</value></{k}>" for k, v in {"latitude": 10, "longitude": 20, "depth": 10}.items())
    saved(
        tmp_path / "event.xml",
        '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.11" version="0.11"><EventParameters>'
        f'{"".join(parts)}<origin publicID="o"><time><value>{T0}</value></time>{place}{in_origin}</origin>'
        "</EventParameters></seiscomp>",
    )
    assert readings(tmp_path) == pytest.approx([ML] * 3, abs=0.01)


def test_the_hypocentral_distance_is_to_the_sensor(tmp_path):
    """NEAR lies on the sea floor, 4 km down, so the source at 10 km is 6 km below it."""
    event, stations = local_event(), local_inventory()
    event.origins[0].longitude = 20.2
    for element in (stations[0][0], *stations[0][0]):
        element.elevation = -4000
    stream = quakeml.WaveformStreamID("XX", "NEAR", "", "HHN")
    event.amplitudes.append(quakeml.Amplitude(generic_amplitude=10.0, type="ML", waveform_id=stream))
    event.write(str(tmp_path / "event.xml"), "QUAKEML")
    stations.write(str(tmp_path / "stations.xml"), "STATIONXML")
    calibration = "1.11, 100, 0.00189, 100, 3"
    [near] = station_values(open_review(tmp_path), "ML", calibration)
    assert near.value == pytest.approx(1 + 1.11 * np.log10(0.06) + 0.00189 * -94 + 3, abs=0.005)


def network_of(*stations):
    return network_value([StationValue("", 0, (), 0, "", tuple((None, v) for v in np.ravel(one))) for one in stations])


def test_three_readings_of_which_two_agree_by_chance_have_a_wide_error():
    value, error = network_of(8.04, 8.46, 8.45)
    assert value == 8.45
    assert np.std([8.04, 8.46, 8.45], ddof=1) / np.sqrt(3) < error < 0.3


def test_a_stations_second_horizontal_does_not_narrow_the_error():
    assert network_of(*[(2.5, 2.5)] * 3)[1] == network_of(2.5, 2.5, 2.5)[1]


@pytest.mark.parametrize("count", [2, 3, 6, 30])
def test_the_error_holds_the_true_magnitude_about_two_times_in_three(count):
    trials = [network_of(*row) for row in np.random.default_rng(count).normal(5, 0.3, (400, count))]
    assert np.mean([abs(value - 5) < error for value, error in trials]) == pytest.approx(0.68, abs=0.08)
