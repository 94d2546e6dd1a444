"""The IASPEI magnitudes, against closed forms, agencies and analysts."""

import copy
import re
from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from network import QUAKES, START, onsets_s, records, write_archive, write_stations
from phaselens.operations.magnitudes.values import network_value, station_values
from phaselens.session.tools.magnitudes import end_coda_at_cursor
from phaselens_engine.signal import peak_trough_pairs
from samples import alpine_reviews, local_inventory, open_review, recording, write_local

FAR = "2021-06-30T23:52:00,-10,30,20"
"""About 50° from the network, where Q is 6.76."""


def measured(data, types, **options):
    return phaselens.magnitude(data.catalog[0], data.stations, data.waveforms, type=types, **options)


def test_a_swing_is_from_peak_to_trough_between_the_samples():
    time_s = np.arange(200.0)
    found = peak_trough_pairs(3 * np.sin(2 * np.pi * (time_s - 0.3) / 9.3) + 1, 1)
    assert (found.amplitude, found.period_s) == (pytest.approx(3, rel=0.01), pytest.approx(9.3, rel=0.01))


def burst(time_s, at_s, period_s, nm):
    """Of velocity in counts, for a displacement of that size."""
    return (
        nm
        * 2
        * np.pi
        / period_s
        * np.sin(2 * np.pi * time_s / period_s)
        * np.exp(-(((time_s - at_s) / (5 * period_s)) ** 4))
    )


@pytest.fixture
def distant(tmp_path):
    """A is sound, B has a gap, C is clipped and D noisy."""
    write_stations(folder := tmp_path / "data", "ABCD")
    time_s, rng, stream = np.arange(48_000) / 20, np.random.default_rng(0), obspy.Stream()
    for code in "ABCD":
        counts = (
            burst(time_s, 545, 1.2, 500)
            + burst(time_s, 1600, 20, 20_000)
            + rng.normal(0, 3000 if code == "D" else 2, len(time_s))
        )
        counts = counts.clip(-1500, 1500) if code == "C" else counts
        # The sensor's own response, applied by ObsPy.
        trace = obspy.Trace(
            counts, {"network": "XX", "station": code, "channel": "HHZ", "starttime": START, "sampling_rate": 20}
        )
        trace.simulate(
            paz_simulate={"poles": [-0.15 + 0.15j, -0.15 - 0.15j], "zeros": [0j, 0j], "gain": 1, "sensitivity": 1},
            taper=False,
            pitsasim=False,
        )
        trace.data = (trace.data.clip(-1000, 1000) if code == "C" else trace.data).round().astype(np.int32)
        stream += obspy.Stream([trace]).cutout(START + 540, START + 542) if code == "B" else trace
    stream.write(str(folder / "records.mseed"), "MSEED")
    return folder


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("mb", np.log10(500 / 1.2) + 3.78),
        ("mB_BB", np.log10(500 / 1.2) + 3.78),
        ("Ms_20", 3.3 + 1.66 * np.log10(49.75)),
        ("Ms_BB", 3.3 + 1.66 * np.log10(49.75)),
    ],
)
def test_known_waves_give_the_formula_and_bad_windows_are_named(cli, distant, tmp_path, kind, expected):
    status, said, _ = cli("magnitude", distant, "--origin", FAR, "--type", kind, "-o", tmp_path / "out.xml")
    [event] = obspy.read_events(str(tmp_path / "out.xml"))
    made, by_station = (
        event.preferred_magnitude(),
        {m.waveform_id.station_code: m.mag for m in event.station_magnitudes},
    )
    assert (status, made.magnitude_type, made.station_count) == (0, kind, len(by_station))
    assert by_station["A"] == pytest.approx(expected, abs=0.03)
    assert "clipped" in said
    assert kind[1] == "s" or ("a gap in the window" in said and "noisy" in said and list(by_station) == ["A"])


def test_readings_reach_nordic_and_come_back(cli, distant, tmp_path):
    assert cli("magnitude", distant, "--origin", FAR, "--type", "all", "-o", tmp_path / "out.nordic")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "out.nordic"))
    assert {pick.phase_hint for pick in event.picks} == {"IAmb", "IVmB_BB", "IAMs_20", "IVMs_BB"}
    assert {magnitude.magnitude_type for magnitude in event.magnitudes} == {"mb", "mB", "Ms", "MS"}
    again = open_review(tmp_path / "out.nordic", distant / "stations.xml")
    assert network_value(station_values(again, kind="mb"))[0] == pytest.approx(np.log10(500 / 1.2) + 3.78, abs=0.03)


def test_an_export_among_the_data_is_not_measured_twice(cli, distant, tmp_path):
    cli("magnitude", distant, "--origin", FAR, "--type", "all", "-o", tmp_path / "first.nordic")
    cli("magnitude", distant, tmp_path / "first.nordic", "--type", "all", "-o", tmp_path / "second.nordic")
    assert [(tmp_path / name).read_text().count("IAmb") for name in ("first.nordic", "second.nordic")] == [1, 1]


def test_an_mw_stays_preferred_though_the_file_prefers_none(cli, tmp_path):
    cli(
        "magnitude", recording("A_tele_deep_2013_okhotsk"), "--type", "all", "--out", tmp_path, "-o", tmp_path / "a.xml"
    )
    assert open_review(tmp_path / "a.xml").magnitude == pytest.approx(8.3, abs=0.05)


def test_the_bulletin_has_each_magnitude_and_reading(distant):
    data = phaselens.read(distant, origin=FAR)
    page = phaselens.bulletin(measured(data, ["mb", "Ms_20"]).event, data.stations).text
    assert all(words in page for words in ("Magnitude  mb 6.4", "Ms_20 6.1", " IAmb ", " IAMs_20 ", "nm 1.2 s"))
    assert re.search(r"\d° +\d+ IAmb +[\d:.]+ Z [\d.]+ nm", page)


def test_the_bulletin_gives_the_type_of_the_inputs_magnitude(folder):
    data = phaselens.read(folder)
    assert "Magnitude  ML 2.5, from the input file" in phaselens.bulletin(data.catalog[0], data.stations).text


def test_only_a_type_that_is_named_displaces_an_agencys_mw(distant):
    (distant / "event.csv").write_text(f"time,latitude,longitude,depth_km,magnitude,magnitude_type\n{FAR},7.1,Mw\n")
    data = phaselens.read(distant)
    preferred = [measured(data, types).event.magnitude.type for types in ("all", ["all", "Ms_BB"], "Ms_BB")]
    assert preferred == ["Mw", "Mw", "Ms_BB"]
    with pytest.raises(phaselens.InputError, match="no magnitude type Md"):
        measured(data, "Md")


def test_a_new_origin_gets_the_same_magnitude_with_and_without_records(tmp_path):
    data = phaselens.read(write_local(tmp_path, picks="manual"))
    located = phaselens.locate(measured(data, "ML").event, data.stations, fix_depth_km=25).event
    assert (located.magnitude.origin_id, located.magnitude.station_count) == (located.origin.id, 3)
    manual = located.edited(replace(amplitude, automatic=False) for amplitude in located.amplitudes)
    assert (
        phaselens.magnitude(manual, data.stations, data.waveforms).event.magnitude.station_magnitudes
        == located.magnitude.station_magnitudes
    )


def test_amplitudes_whose_response_proves_wrong_stay_out_of_a_later_location(tmp_path):
    event = measured(phaselens.read(write_local(tmp_path, picks="manual")), "ML").event
    stations = local_inventory()
    stations[0][0][0].response = copy.deepcopy(stations[0][0][0].response)
    stations[0][0][0].response.instrument_sensitivity.value *= 3
    stations.write(str(tmp_path / "stations.xml"), "STATIONXML")
    data = phaselens.read(tmp_path)
    event = phaselens.magnitude(event, data.stations, data.waveforms).event
    located = phaselens.locate(event, data.stations).event
    assert {one.channel.station for one in located.magnitude.station_magnitudes} == {"MID", "FAR"}


@pytest.mark.parametrize("from_an_s_file", [False, True])
@pytest.mark.parametrize("form", ["nordic1", "nordic2"])
def test_a_coda_reaches_nordic(cli, tmp_path, form, from_an_s_file):
    folder = write_local(tmp_path / "data", picks="manual")
    if from_an_s_file:
        cli("export", folder, "-o", tmp_path / "first", "--to", form)
        (tmp_path / "first").replace(folder / "event.xml")
    review = open_review(folder)
    review.update_view(cursor_ns=review.view.cursor_ns + 12 * 10**9)
    end_coda_at_cursor(review)
    review.store.save()
    assert cli("export", folder, "-o", tmp_path / "out", "--to", form)[0] == 0
    [event] = obspy.read_events(str(tmp_path / "out"), "NORDIC")
    # ObsPy skips the second dialect's END lines, so they are read by the manual's columns.
    codas_s = [float(line[37:44]) for line in (tmp_path / "out").read_text().splitlines() if line[16:19] == "END"]
    assert codas_s + [a.generic_amplitude for a in event.amplitudes if a.type == "END"] == pytest.approx([12], abs=0.5)
    assert "Mc" in {magnitude.magnitude_type for magnitude in event.magnitudes}


def test_a_deep_source_has_no_ms(cli, distant):
    assert "below 60 km" in cli("magnitude", distant, "--origin", FAR.replace(",20", ",200"), "--type", "Ms_20")[2]


def test_mb_lg_is_from_the_third_largest_swing(cli, tmp_path):
    write_stations(tmp_path, "A")
    time_s = np.arange(8000) / 20
    counts = burst(time_s, 555 / 3.4, 1.0, 1000) + np.random.default_rng(0).normal(0, 2, len(time_s))
    obspy.Trace(
        counts, {"network": "XX", "station": "A", "channel": "HHZ", "starttime": START, "sampling_rate": 20}
    ).write(str(tmp_path / "a.mseed"), "MSEED")
    (settings := tmp_path / "s.toml").write_text("lg_gamma_per_km = 0.002")
    said = cli("magnitude", tmp_path, "--origin", f"{START},40,36.5,10", "--type", "mb_Lg", "--settings", settings)[1]
    expected = 3 + 0.833 * np.log10(555) + 0.4343 * 0.002 * 545 - 0.87
    assert float(said.split("mb_Lg ")[1][:4]) == pytest.approx(expected, abs=0.02)


def test_the_coda_ends_where_it_meets_the_noise_and_terms_count(cli, tmp_path):
    stream, quake = records(()).slice(None, START + 300), QUAKES[0]
    for trace in stream:
        since_s = trace.times() - onsets_s(quake, trace.stats.station)[0]
        # With the noise, it is twice the noise after 40 s.
        size = (since_s > 0) * 20 * np.sqrt(3) * np.exp((40 - np.maximum(since_s, 0)) / 10)
        trace.data = (trace.data + size * np.random.default_rng(1).normal(size=len(size))).astype(np.int32)
    words = (
        "magnitude",
        write_archive(tmp_path / "data", stream),
        "--origin",
        f"{START + 100},40.03,30.04,8",
        "--settings",
        tmp_path / "s.toml",
    )
    (tmp_path / "s.toml").write_text('coda = "-1, 2.5, 0"\n[ml_terms]\nE = 0.5\n')
    assert cli(*words, "--type", "Mc", "-o", tmp_path / "out.xml")[0] == 0
    [event] = obspy.read_events(str(tmp_path / "out.xml"))
    assert [amplitude.generic_amplitude for amplitude in event.amplitudes] == pytest.approx([40] * 6, abs=5)
    assert event.preferred_magnitude().mag == pytest.approx(-1 + 2.5 * np.log10(40), abs=0.1)
    with_term, without = (float(text.split("XX.E")[1].split()[1]) for text in (cli(*words)[1], cli(*words[:-2])[1]))
    assert with_term - without == pytest.approx(0.5, abs=0.001)


def test_illapel_against_the_neics_readings(tmp_path):
    folder = recording("A_tele_shallow_2015_illapel_BH")
    result = measured(phaselens.read(folder, out=tmp_path), ["mb", "Ms_20"])
    [event] = obspy.read_events(str(folder / "quakeml.xml"))
    codes = {str(a.resource_id): a.waveform_id.station_code for a in event.amplitudes}
    for kind in ("mb", "Ms_20"):
        theirs = {
            codes.get(str(m.amplitude_id)): m.mag for m in event.station_magnitudes if m.station_magnitude_type == kind
        }
        apart = [
            s.value - theirs[code]
            for s in result.station_values[kind]
            if s.value and (code := s.station_id.split(".")[1]) in theirs
        ]
        print(kind, len(apart), "stations, median difference", np.median(np.abs(apart)).round(3))
        assert len(apart) >= (9 if kind == "mb" else 5)
        assert np.median(np.abs(apart)) <= 0.15
    assert result.event.magnitude.value == 8.3


def test_loyalty_against_the_standard_procedure_in_obspy(tmp_path):
    result = measured(phaselens.read(recording("A_tele_shallow_2017_loyalty"), out=tmp_path), ["mb", "Ms_20"])
    assert {one.type: one.value for one in result.magnitudes} == pytest.approx({"mb": 6.23, "Ms_20": 6.15}, abs=0.1)


def test_the_alpine_fault_agency():
    apart = [
        value[0] - review.magnitude for review in alpine_reviews() if (value := network_value(station_values(review)))
    ]
    print("ML, median difference", np.median(np.abs(apart)).round(3), len(apart))
    assert np.median(np.abs(apart)) <= 0.1
