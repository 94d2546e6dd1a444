"""Fields that change what a number means."""

import math
import struct
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core import event as quakeml
from obspy.io.sac import SACTrace

from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.io.readers.formats import scan_file
from phaselens.operations import bulletin
from phaselens.operations.location.problem import location_problem
from phaselens.operations.magnitudes.values import network_value, station_values
from phaselens.store.settings import load_settings
from reviewing import pick
from samples import T0, local_event, local_inventory, local_stream, open_review, report_of, saved, write_local

SAMPLES = Path(obspy.__file__).parent / "io"


def with_event(folder, event):
    write_local(folder)
    event.write(str(folder / "event.xml"), "QUAKEML")
    return folder


def ml_of(review):
    return (network_value(station_values(review)) or [None])[0]


@pytest.mark.parametrize(
    ("factor", "words"),
    [(1, ""), (2080, "trace in m"), (2.08e6, "trace in mm"), (1e9, "in nm"), (70, "in no known unit")],
)
def test_an_amplitude_is_of_whatever_gives_the_files_own_magnitude(tmp_path, factor, words):
    event, r_km = local_event(picks="manual"), math.hypot(21.93, 10)
    metres = 1e-9 * 10 ** (2.5 - 1.11 * math.log10(r_km) - 0.00189 * r_km + 2.09)  # the IASPEI formula
    event.amplitudes = [
        quakeml.Amplitude(generic_amplitude=factor * metres, type="AML", pick_id=event.picks[0].resource_id)
    ]
    folder = with_event(tmp_path, event)
    assert ml_of(open_review(folder)) == (None if factor == 70 else pytest.approx(2.5, abs=0.01))
    assert words in report_of(folder)


def test_the_arrivals_phase_and_weight_count_and_odd_values_are_mended(tmp_path):
    event = local_event(picks="manual")
    arrivals = event.origins[0].arrivals
    arrivals[0].phase, arrivals[0].time_weight, arrivals[1].time_weight = "pP", 0, -1
    event.event_type = "quarry blast"
    path = with_event(tmp_path, event) / "event.xml"
    path.write_text(
        path.read_text().replace("quarry blast", "quarry").replace(str(event.picks[2].time), "2020-03-04T05:06:60.5Z")
    )
    review = open_review(tmp_path)
    first, second, third, *_ = (review.items[str(element.resource_id)] for element in event.picks)
    assert (first.phase, first.weight, second.weight, third.time_ns) == ("pP", 0, 1, (T0 + 53.25).ns)
    assert ("quarry" in review.event.comments[0], "'quarry'" in report_of(tmp_path)) == (True, True)


def test_seiscomp_keeps_picks_with_no_arrival_and_says_which_were_not_used(tmp_path):
    picks = "".join(
        f'<pick publicID="p{n}"><time><value>{T0 + n}</value></time><waveformID networkCode="XX" stationCode="S{n}"/>'
        "<phaseHint>P</phaseHint></pick>"
        for n in (1, 2, 3)
    )
    arrivals = "".join(
        f"<arrival><pickID>p{n}</pickID><phase>P</phase><timeUsed>{used}</timeUsed><weight>1</weight></arrival>"
        for n, used in ((1, "true"), (2, "false"))
    )
    place = "<latitude><value>10</value></latitude><longitude><value>20</value></longitude>"
    saved(
        tmp_path / "e.xml",
        '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.11" version="0.11"><EventParameters>'
        f'{picks}<origin publicID="o"><time><value>{T0}</value></time>{place}{arrivals}</origin>'
        "</EventParameters></seiscomp>",
    )
    assert {p.channel.station: p.weight for p in open_review(tmp_path).items_of_type(Pick)} == {
        "S1": 1,
        "S2": 0,
        "S3": 1,
    }


def write_sac(folder, station="NEAR", scale=1.0, azimuths=(0, 0, 90), **header):
    folder.mkdir(exist_ok=True)
    for trace, azimuth in zip(local_stream().select(station="NEAR"), azimuths, strict=True):
        trace.stats.station, trace.data = station, trace.data * scale
        sac = SACTrace.from_obspy_trace(trace)
        sac.stla, sac.stlo, sac.cmpaz, sac.cmpinc = 10, 20.2, azimuth, 90 * (trace.stats.channel != "HHZ")
        for name, value in ({"evla": 10, "evlo": 20, "evdp": 10, "o": T0 - sac.reftime} | header).items():
            setattr(sac, name, value)
        sac.write(str(folder / f"{trace.stats.channel}.sac"))
    return folder


@pytest.mark.parametrize("per_metre", [1e9, 1])
def test_sac_that_is_already_ground_motion_is_not_corrected_again(tmp_path, per_metre):
    folder = write_sac(tmp_path, scale=per_metre / 7e9, idep="ivel")
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    channel = open_review(folder).sensor("XX.NEAR").channels[0]
    assert (channel.gain, channel.unit) == (per_metre, "m/s")
    assert channel.response(np.array([2.0]))[0] == pytest.approx(per_metre * 4j * np.pi)
    assert "already ground motion" in report_of(folder)


@pytest.mark.parametrize(("azimuths", "used"), [((0, 270, 0), [270, 0]), ((0, 0, 0), [0, 90])])
def test_an_east_component_may_really_point_north(tmp_path, azimuths, used):
    review = open_review(write_sac(tmp_path, azimuths=azimuths))
    assert [channel.azimuth_deg for channel in review.sensor("XX.NEAR").channels[1:]] == used
    assert not review.components("XX.NEAR", "ZRT").rotation_warning


def test_an_epicentre_with_no_time_gives_distances_and_a_pick_gives_it_a_time(tmp_path):
    review = open_review(write_sac(tmp_path, o=None))
    assert (review.predictions, review.components("XX.NEAR", "ZRT").rotation_warning or None) == (None, None)
    assert review.distance_azimuth("XX.NEAR").distance_km == pytest.approx(21.93, abs=0.01)
    pick(review, "NEAR", "P", round(1000 * math.hypot(21.93, 10) / 5.8))
    assert abs(review.predictions.origin.time_ns - T0.ns) < 3e7


def test_an_origin_time_from_iztype_is_said_to_be_assumed(tmp_path):
    write_sac(tmp_path, o=None)
    for path in tmp_path.iterdir():
        data = bytearray(path.read_bytes())
        struct.pack_into("<i", data, 4 * 87, 11)
        path.write_bytes(data)
    assert "Assumed: the header has no origin time (o)" in report_of(tmp_path)


def test_a_code_with_a_dot_keeps_its_picks_through_snuffler(tmp_path, cli):
    folder = write_sac(tmp_path / "in", station="N.IWEH")
    saved(folder / "picks.csv", f"station,phase,time\nN.IWEH,S,{T0 + 7}\n")
    assert list(open_review(folder).picks_by_station) == ["XX.N.IWEH"]
    cli("export", folder, "-o", tmp_path / "a.markers")
    assert open_review(tmp_path / "a.markers").items_of_type(Pick)[0].channel.station == "N.IWEH"


@pytest.mark.parametrize("channel_elevation_m", [0, -2000])
def test_each_pick_is_located_at_its_own_sensors_level(tmp_path, channel_elevation_m):
    inventory, event = local_inventory(), local_event(picks="manual")
    deep = inventory[0][0][0].copy()
    deep.location_code, deep.depth, deep.elevation = "10", 2000, channel_elevation_m
    inventory[0][0].elevation = 0
    inventory[0][0].channels.append(deep)
    event.picks[0].waveform_id.location_code = "10"
    event.picks[0].time = T0 + math.hypot(21.93, 8) / 5.8
    inventory.write(str(with_event(tmp_path, event) / "stations.xml"), "STATIONXML")
    review = open_review(tmp_path)
    assert abs(review.residual_s(review.items[str(event.picks[0].resource_id)])) < 0.03
    assert location_problem(review).pick_arrays.elevation_km[:2].tolist() == [
        -2,
        review.stations["XX.NEAR"].coordinates.elevation_km,
    ]


def test_a_sac_sensor_lies_at_its_depth_and_a_copy_keeps_it_there(tmp_path, cli):
    cli("export", write_sac(tmp_path / "in", stel=500, stdp=2000), "-o", tmp_path / "out", "--to", "sac")
    assert [open_review(tmp_path / name).stations["XX.NEAR"].coordinates.elevation_km for name in ("in", "out")] == [
        -1.5
    ] * 2


def test_a_source_above_sea_level_is_located_there(tmp_path):
    places = [(0.6, 0, 3), (-0.9, 0.8, 2.8), (0.2, -2, 2.5), (1.5, 2, 2.3), (-3, -0.5, 2.1), (-1.3, 4.8, 1.5)]
    rows = [f"S{n},{north / 110.574},{east / 111.32},{up}" for n, (north, east, up) in enumerate(places)]
    saved(tmp_path / "stations.csv", "\n".join(["station,lat,lon,elevation_km", *rows]))
    rows = [
        f"S{n},{phase},{T0 + math.dist(at, (0, 0, 1)) / v}"
        for n, at in enumerate(places)
        for phase, v in (("P", 5), ("S", 2.9))
    ]
    saved(tmp_path / "picks.csv", "\n".join(["station,phase,time", *rows]))
    review = open_review(tmp_path, model=str(saved(tmp_path / "model.txt", "depth vp vs\n0 5 2.9\n30 8 4.6\n")))
    found = location_problem(review).solve()
    assert (found.hypocentre.depth_km, found.rms_s) == (pytest.approx(-1, abs=0.02), pytest.approx(0, abs=0.002))


@pytest.mark.parametrize(
    ("header", "roots", "sign", "dip_deg"),
    [
        ("", "ZEROS 4\n999 0\nPOLES 3\n-314 0\n{poles}CONSTANT -1e8", 1, None),
        ("* DIP : 0", "ZEROS 3\nPOLES 2\n{poles}CONSTANT -1e8", -1, -90),
        ("* DIP : 180\n* INPUT UNIT : METERS", "ZEROS 3\nPOLES 2\n{poles}CONSTANT 1e8", 1, 90),
        ("* DIP (SEED) : -90\n* INPUT UNIT : M/S", "ZEROS 2\nPOLES 2\n{poles}", 1, -90),
    ],
)
def test_a_pole_zero_files_polarity_is_that_of_its_passband(tmp_path, header, roots, sign, dip_deg):
    text = f"{header}\n" + roots.format(poles="-0.148 0.148\n-0.148 -0.148\n")
    [facts] = scan_file(saved(tmp_path / "SAC_PZs_XX_ONE_HHZ_00", text)).channels
    assert (np.sign(facts.gain), facts.dip_deg) == (sign, dip_deg)


def test_a_gse2_record_that_starts_at_second_60(tmp_path):
    trace = obspy.Trace(
        np.arange(100, dtype=np.int32), {"station": "A", "starttime": obspy.UTCDateTime(2020, 3, 4, 5, 7)}
    )
    trace.write(str(path := tmp_path / "a.gse"), "GSE2")
    path.write_bytes(path.read_bytes().replace(b"05:07:00.000", b"05:06:60.000"))
    assert scan_file(path).traces[0].start_ns == trace.stats.starttime.ns


def test_seisan_with_record_markers_of_eight_bytes(tmp_path):
    original = SAMPLES / "seisan/tests/data/2001-01-13-1742-24S.KONO__004"
    data, wide = original.read_bytes(), b""
    while data:
        [length] = struct.unpack_from("<i", data)
        wide, data = wide + struct.pack(f"<q{length}sq", length, data[4 : 4 + length], length), data[length + 8 :]
    (tmp_path / "wide").write_bytes(wide)
    pieces = scan_file(tmp_path / "wide").traces[0].read(None)
    assert [segment.samples.tolist() for _, segment in pieces] == [t.data.tolist() for t in obspy.read(original)]


def test_bad_station_headers_do_not_cost_the_samples():
    found = scan_file(SAMPLES / "mseed/tests/data/fullseed.mseed")
    assert (len(found.traces), "station headers" in found.notes[0].text) == (3, True)


def test_a_short_table_is_not_taken_for_sac_and_no_message_is_an_exceptions(tmp_path):
    rows = "".join(f"S{n}\t47\t12\t0\n" for n in range(19))
    assert len(scan_file(saved(tmp_path / "stations.txt", f"station\tlat\tlon\televation\n{rows}")).channels) == 19
    with pytest.raises(InputError, match=r"^it looks like XML-SEED, but is damaged"):
        scan_file(saved(tmp_path / "a.xml", "<xseed><a/></xseed>"))


def test_settings_in_an_old_code_page(tmp_path):
    (tmp_path / "settings.toml").write_bytes('author = "José"'.encode("cp1252"))
    settings = load_settings(tmp_path / "settings.toml")
    assert (settings.author, "Windows-1252" in settings.problems[0]) == ("José", True)


def test_a_new_line_in_a_code_does_not_split_the_bulletins_row(tmp_path):
    saved(tmp_path / "picks.csv", f'station,phase,time\n"A\nB",P,{T0}\n')
    assert not any("\n" in line for line in bulletin.pick_lines(open_review(tmp_path)))


def test_seiscomp_keeps_an_event_of_a_type_that_quakeml_lacks():
    found = scan_file(SAMPLES / "seiscomp/tests/data/usgs_event.sc3ml")
    assert (len(found.events), "'quarry'" in found.notes[0].text) == (2, True)


@pytest.mark.parametrize(("form", "words"), [("SAC", "scale"), ("GSE2", "calibration factor")])
def test_a_factor_in_a_waveforms_header_is_named(tmp_path, form, words):
    obspy.Trace(np.arange(100, dtype=np.int32), {"station": "A", "calib": 2.5}).write(str(tmp_path / "a"), form)
    assert f"Unused: the header's {words}" in report_of(tmp_path / "a")
