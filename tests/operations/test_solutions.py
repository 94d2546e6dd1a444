import copy
from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

import phaselens
from locations import miss_km
from phaselens.operations.magnitudes.values import network_value, station_values
from phaselens.processing.residuals import wadati_fit
from phaselens.processing.traces import trace as traces
from phaselens.session.report import review_notes
from phaselens.session.tools.magnitudes import magnitude_call
from reviewing import measure
from samples import (
    alpine_reviews,
    local_inventory,
    local_stream,
    open_review,
    recording,
    reviews_of,
    saved_events,
    write_local,
)

GERMANY = "B_regional_2001-2004_germany_5events"


def test_the_corinth_epicentre(tmp_path):
    review = open_review(recording("C_local_2010_corinth"), out=tmp_path)
    misses = miss_km(review, 1), miss_km(review, None)
    print(f"Corinth: {max(misses):.2f} km")
    assert max(misses) <= 1.5


def half_swing(samples):
    peaks = [np.abs(lobe).max() for lobe in np.split(samples, np.flatnonzero(np.diff(samples > 0)) + 1)]
    return max(np.add(peaks[1:], peaks[:-1])) / 2


def obspys_magnitude(stream, inventory, origin):
    wood_anderson = {
        "poles": [-5.49779 - 5.60886j, -5.49779 + 5.60886j],
        "zeros": [0j, 0j],
        "gain": 1,
        "sensitivity": 2080,
    }
    values = []
    for trace in stream.select(component="[NE]").slice(origin.time - 100, origin.time + 400).copy():
        trace.detrend().remove_response(inventory, "DISP", pre_filt=(0.05, 0.1, 8, 9.5)).simulate(
            paz_simulate=wood_anderson
        )
        place = inventory.get_coordinates(trace.id, origin.time)
        metres = gps2dist_azimuth(origin.latitude, origin.longitude, place["latitude"], place["longitude"])[0]
        r = np.hypot(metres, origin.depth) / 1000
        values.append(np.log10(1000 * half_swing(trace.data)) + 1.11 * np.log10(r / 100) + 0.00189 * (r - 100) + 3)
    return np.median(values)


def test_the_german_magnitudes():
    folder = recording(GERMANY)
    stream, inventory = (
        obspy.read(folder / "example_data.mseed"),
        obspy.read_inventory(folder / "example_inventory.xml"),
    )
    origins = sorted(
        (event.origins[0] for event in obspy.read_events(folder / "example_events.xml")), key=lambda o: o.time
    )
    for review, origin in zip(reviews_of(GERMANY), origins, strict=True):
        values = magnitude_call(review)().station_values["ML"]
        ours, theirs = network_value(values)[0], obspys_magnitude(stream, inventory, origin)
        print(f"ML {ours:.2f}, ObsPy {theirs:.2f}")
        assert ours == pytest.approx(theirs, abs=0.1)


@pytest.mark.parametrize(("ours", "theirs"), [("displacement", "DISP"), ("velocity", "VEL"), ("acceleration", "ACC")])
def test_ground_motion_is_obspys(ours, theirs):
    folder, review = recording(GERMANY), reviews_of(GERMANY)[1]
    [segment] = traces.process_trace(
        review.sensor("GR.BFO"), review.components("GR.BFO").components[0], None, ours
    ).segments
    [wanted] = [
        t for t in obspy.read(folder / "example_data.mseed").select(id="GR.BFO..??Z") if t.stats.starttime.year == 2002
    ]
    found = obspy.Trace(segment.samples.astype(float), wanted.stats.copy())
    wanted.detrend().remove_response(
        obspy.read_inventory(folder / "example_inventory.xml"), theirs, water_level=None, pre_filt=(0.02, 0.04, 8, 9.5)
    )
    found, wanted = (t.taper(0.05).filter("bandpass", freqmin=0.2, freqmax=4).data[500:-500] for t in (found, wanted))
    assert np.abs(found - wanted).max() < 0.01 * np.abs(wanted).max()


def test_stations_are_left_out_of_the_magnitude_with_the_reason(cli, folder, tmp_path):
    stream = local_stream()
    for trace in stream.select(station="NEAR"):
        trace.data = trace.data.clip(-400, 400)
    stream.write(str(folder / "records.mseed"), "MSEED")
    status, out, _ = cli("magnitude", folder, "--calibration", "hutton-boore")
    assert status == 0
    assert "clipped" in out
    assert "2 of 3 stations" in out
    assert "outside 100-800 km" in "".join(cli("magnitude", folder, "--calibration", "kim")[1:])


def test_nordic_amplitudes_count():
    values = station_values(alpine_reviews()[0])
    assert {value.note for value in values if value.value is not None} == {"imported"}
    unread = station_values(reviews_of("C_local_2010_corinth")[0])
    assert "no response" in {value.note for value in unread}


def test_the_commands_keep_the_origin_that_came_in(cli, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    status, out, _ = cli("locate", folder, "--fix-depth", 10, "-o", tmp_path / "2020.xml")
    assert status == 0
    assert all(word in out for word in ("RMS", "gap", "moved", "ellipse"))
    [event] = saved_events(tmp_path)
    assert len(event.origins) == 2
    made = event.preferred_origin()
    assert made is event.origins[1]
    assert (made.latitude, made.longitude, made.depth) == pytest.approx((10, 20, 10_000), abs=0.005)
    assert len(made.arrivals) == 6
    assert (
        cli("bulletin", folder, "-o", tmp_path / "b.txt")[0]
        == cli("bulletin", folder, "-o", tmp_path / "b.pdf")[0]
        == 0
    )
    assert all(word in (tmp_path / "b.txt").read_text() for word in ("NEAR", "2020-03-04", "2.5"))
    assert (tmp_path / "b.pdf").read_bytes().count(b"/Type /Page\n") == 1


@pytest.mark.parametrize(("name", "held"), [("B_regional_2015_cadiz_Z", True), ("C_local_2010_corinth", False)])
def test_a_depth_from_distant_stations_alone_is_held(cli, tmp_path, name, held):
    status, out, _ = cli("locate", recording(name), "--out", tmp_path / "out")
    assert (status, "The depth is fixed" in out) == (0, held)


def test_fir_stages_with_notches_in_their_passband_are_left_out_and_named(tmp_path):
    folder = recording("B_regional_2019_california")
    review = open_review(folder, out=tmp_path)
    values = {value.station_id: value for value in magnitude_call(review)().station_values["ML"]}
    named = {key for key, value in values.items() if "FIR" in value.note}
    assert named == {"BK.QRDG", "BK.RUSS", "BK.OAKV", "BK.WELL", "BK.BUCR"}
    # The sensors are flat in velocity over the Wood-Anderson's band, so their sensitivity alone gives the answer.
    wood_anderson = {"poles": [-5.49779 + 5.60886j, -5.49779 - 5.60886j], "zeros": [0j], "gain": 1, "sensitivity": 1}
    for key in named:
        for amplitude in values[key].amplitudes:
            [trace] = obspy.read(next(folder.glob(f"**/{amplitude.channel}*"))).detrend().taper(0.02)
            trace.remove_sensitivity(obspy.read_inventory(next(folder.glob(f"**/{key}*.xml"))))
            assert amplitude.value == pytest.approx(
                half_swing(trace.simulate(paz_simulate=wood_anderson).data), rel=0.1
            )


def test_stages_that_miss_the_stated_sensitivity_give_no_magnitude(tmp_path):
    folder, stations = write_local(tmp_path / "data"), local_inventory()
    for channel in stations.select(station="MID")[0][0]:
        channel.response = copy.deepcopy(channel.response)
        channel.response.instrument_sensitivity.value *= 2
    [path] = (path for path in folder.glob("*.xml") if b"FDSNStationXML" in path.read_bytes())
    stations.write(str(path), "STATIONXML")
    review = open_review(folder)
    measure(review)
    notes = [note for note in review_notes(review) if "response" in note.text]
    assert {note.subject for note in notes} == {f"XX.MID..HH{letter}" for letter in "ZNE"}
    assert [value.value for value in station_values(review) if value.station_id == "XX.MID"] == [None]
    assert "0.5 times the stated sensitivity" in notes[0].text


def test_the_wadati_line_leaves_out_a_pick_that_the_location_did():
    review = alpine_reviews()[0]
    s_pick = max(wadati_fit(review)[0], key=lambda pair: pair[1])[0]
    lines = []
    for changed in (replace(s_pick, time_ns=s_pick.time_ns + 9 * 10**9), replace(s_pick, status="rejected")):
        located = phaselens.locate(review.event.edited([changed]), review.metadata, review.model).event
        lines.append(wadati_fit(review.with_event(located))[1])
    assert lines[0][0] == pytest.approx(lines[1][0], abs=1e-6)
