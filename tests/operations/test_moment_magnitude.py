"""Mw from displacement spectra, against generated Brune pulses and published moment tensors."""

import json
from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

import phaselens
from brune_pulses import TIME, Quake, Site, write_quakes
from phaselens.core.events.out_of_date import out_of_date
from phaselens_engine import load_model
from samples import recording

LOCAL = [Site("A", 12), Site("B", 30), Site("C", 70)]


def sites(*distances_km, **options):
    return [Site(code, km, **options) for code, km in zip("ABCDE", distances_km, strict=False)]


def measure(folder, types="Mw", event=None):
    data = phaselens.read(folder)
    return phaselens.magnitude(event or data.catalog[0], data.stations, data.waveforms, data.model, type=types)


def notes(result):
    return {station.station_id[3:]: station.note for station in result.station_values["Mw"]}


@pytest.fixture(scope="module")
def picked(tmp_path_factory):
    return write_quakes(tmp_path_factory.mktemp("picked"), [Quake(3.5)], [*LOCAL, Site("D", 45)], picks="PS")


@pytest.mark.parametrize(
    ("quake", "network"),
    [
        (Quake(0.5, 2, kappa_s=0.005), sites(1, 3, sensor="geophone", rate_hz=500)),
        (Quake(2.5, q=100), sites(5, 40, sensor="short-period")),
        (Quake(3.5), sites(10, 60, has_stages=False)),
        (Quake(3, stress_drop_mpa=0.2), sites(30, 60, components="Z")),
        (Quake(4.5, 150), sites(50, 300, rate_hz=20)),
        (Quake(5, stress_drop_mpa=20), sites(150, 500, rate_hz=5)),
        (Quake(6.5, 30), sites(60, 200, sensor="accelerometer", rate_hz=20)),
    ],
    ids=["geophone", "short period", "sensitivity only", "vertical only", "deep", "regional", "large"],
)
def test_the_mw_of_a_brune_pulse(tmp_path, quake, network):
    result = measure(write_quakes(tmp_path, [quake], network))
    assert [station.value for station in result.station_values["Mw"]] == pytest.approx([quake.mw] * 2, abs=0.1)
    assert result.event.magnitude.type == "Mw"


def test_the_moment_the_corner_and_the_attenuation(picked):
    quake, result = Quake(3.5), measure(picked)
    mw = result.event.magnitude
    assert (mw.moment_nm, mw.corner_hz) == pytest.approx((quake.moment_nm, quake.corner_hz), rel=0.1)
    assert (0 < mw.corner_error_hz < mw.corner_hz / 3, 0 < mw.moment_error_nm < mw.moment_nm) == (True, True)
    fits = {amplitude.channel.station: amplitude.spectrum.fit for amplitude in result.event.amplitudes}
    assert [fits[site.code].tstar_s for site in LOCAL] == pytest.approx([quake.tstar_s(s) for s in LOCAL], abs=0.005)


@pytest.mark.parametrize(
    ("quake", "network", "reason"),
    [
        (Quake(5.5), sites(40, 90, sensor="geophone", rate_hz=50), "the band does not reach the plateau"),
        (Quake(6.5), sites(60, 90, has_stages=False, rate_hz=20), "the band does not reach the plateau"),
        (Quake(0), sites(40, 90), "noisy"),
        (Quake(3), sites(9, 30, sensor="short-period", has_stages=False), "no response"),
    ],
    ids=["geophone", "flat band", "noise", "no response"],
)
def test_there_is_no_mw_without_the_plateau(tmp_path, quake, network, reason):
    result = measure(write_quakes(tmp_path, [quake], network))
    assert (result.magnitudes, result.event.magnitude) == ((), None)
    assert result.summary.startswith(f"No Mw: {reason}")


def test_a_corner_above_the_band_is_not_given(tmp_path):
    mw = measure(write_quakes(tmp_path, [Quake(2.5)], sites(25, 40, rate_hz=20))).event.magnitude
    assert (mw.value, mw.corner_hz) == (pytest.approx(2.5, abs=0.1), None)


def test_an_accelerometer_stands_in_for_a_geophone(tmp_path):
    network = [Site("A", 60, "geophone", 50), Site("A", 60, "accelerometer", 50)]
    mw = measure(write_quakes(tmp_path, [Quake(5.2)], network)).event.magnitude
    assert (mw.value, mw.station_magnitudes[0].channel.channel) == (pytest.approx(5.2, abs=0.1), "HNZ")


def test_p_stands_in_where_s_is_clipped_or_missing(tmp_path):
    def spoil(stream):
        for trace in stream.select(station="A", channel="HH[NE]"):
            limit = np.abs(trace.data).max() // 4
            trace.data = trace.data.clip(-limit, limit)
        stream.select(station="C").trim(endtime=TIME + 19)
        gapped = stream.select(station="B").cutout(TIME + 17, TIME + 18)
        return stream.select(station="[AC]") + gapped + stream.select(station="D").cutout(TIME + 8, TIME + 30)

    result = measure(write_quakes(tmp_path, [Quake(3.8)], sites(50, 60, 70, 55), spoil=spoil))
    assert notes(result) == {"A": "from P", "B": "from P", "C": "from P", "D": "a gap in the window"}
    assert [one.value for one in result.event.magnitude.station_magnitudes] == pytest.approx([3.8] * 3, abs=0.1)


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_window_ends_before_a_larger_earthquake(tmp_path, is_listed):
    write_quakes(tmp_path, [Quake(2.8), Quake(4, delay_s=11)], sites(25, 30))
    if not is_listed:
        obspy.read_events(tmp_path / "events.xml")[:1].write(str(tmp_path / "events.xml"), "QUAKEML")
    assert measure(tmp_path).event.magnitude.value == pytest.approx(2.8, abs=0.1)


def test_ml_is_preferred_unless_mw_is_named_or_large(picked, tmp_path):
    assert [magnitude.type for magnitude in measure(picked, "all").magnitudes] == ["ML", "Mw"]
    large = write_quakes(tmp_path, [Quake(6.4)], sites(90, sensor="accelerometer", rate_hz=20))
    assert measure(large, "all").event.magnitude.type == "Mw"
    data, named = phaselens.read(picked), measure(picked, event=measure(picked, "ML").event).event
    moved = phaselens.locate(named, data.stations, data.model).event
    assert (moved.magnitude.type, moved.magnitude.origin_id) == ("Mw", moved.origin.id)
    assert (moved.magnitude.value, out_of_date(moved, data.model)) == (pytest.approx(3.5, abs=0.1), {})


def test_a_new_origin_rescales_the_moment_without_the_records(picked):
    data, event = phaselens.read(picked), measure(picked).event
    deeper = phaselens.locate(event, data.stations, data.model, fix_depth_km=30).event
    origin, before, after = deeper.origin, event.magnitude, deeper.magnitude
    assert origin.depth_km == 30
    assert after.origin_id == origin.id
    assert after.station_magnitudes[0].value > before.station_magnitudes[0].value + 0.2


def test_mw_is_out_of_date_in_another_model_or_when_a_pick_leaves_its_window(picked):
    event = measure(picked).event
    assert out_of_date(event, load_model("iasp91"))[event.magnitude.id].reason == "the model has changed at the source"
    s_pick = next(pick for pick in event.picks if pick.phase == "S")
    for shift_s, is_stale in ((0.05, False), (-1, True)):
        edited = event.edited([replace(s_pick, time_ns=s_pick.time_ns + round(shift_s * 1e9))])
        assert (event.magnitude.id in out_of_date(edited)) == is_stale


def test_the_command_exports_mw_and_it_is_read_back(picked, tmp_path, cli):
    for name in ("out.xml", "out.nordic", "out.ims"):
        status, printed, _ = cli("magnitude", picked, "--type", "Mw", "-o", tmp_path / name, "--out", tmp_path / "r")
        assert (status, "Mw 3.50" in printed, "corner frequency 4." in printed) == (0, True, True)
        back = phaselens.read(tmp_path / name).catalog[0]
        assert (back.magnitude.type.lower(), back.magnitude.value) == ("mw", pytest.approx(3.5, abs=0.02))
        if name != "out.nordic":
            assert [one.value for one in back.station_magnitudes] == pytest.approx([3.5] * 4, abs=0.05)
    assert _validate(str(tmp_path / "out.xml"))
    assert phaselens.read(tmp_path / "out.xml").catalog[0].magnitude.corner_hz == pytest.approx(4.08, rel=0.1)
    assert {(a.unit, a.category) for a in obspy.read_events(tmp_path / "out.xml")[0].amplitudes} == {
        ("m*s", "integral")
    }


def test_the_bulletin_has_the_moment_and_the_station_magnitudes(picked):
    data = phaselens.read(picked)
    text = phaselens.bulletin(measure(picked).event, data.stations, data.waveforms).text
    assert ("Moment 2.2e+14 N m" in text, text.count("m·s  Mw 3.5")) == (True, 4)


def test_waldkirch_has_its_published_mw():
    folder = recording("G_tensors") / "waldkirch_2004"
    published = json.loads((folder / "truth.json").read_text())["published_mw"]
    assert measure(folder / "data").event.magnitude.value == pytest.approx(published, abs=0.3)
