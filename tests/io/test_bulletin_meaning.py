"""Confidence levels, fixed depths and false events in NonLinLoc's files and in agencies' bulletins."""

import math

import pytest

from locator_files import all_phases, card, first_source, s_file
from phaselens.core.errors import InputError
from phaselens.io.readers.formats import scan_file
from phaselens_engine import load_model
from samples import open_review, saved

HYP = """NLLOC "./a" "LOCATED" "Location completed."
GRID  101 101 {levels}  -50 -50 7  1 1 1 PROB_DENSITY
GEOGRAPHIC  OT 2022 06 07  08 09 10.000000  Lat 30.500000 Long 40.500000 Depth 7.000000
STATISTICS  ExpectX 0 Y 0 Z 7  CovXX 1 XY 0 XZ 0 YY 1 YZ 0 ZZ 2.25
QML_OriginUncertainty  horUnc -1  minHorUnc 0.5  maxHorUnc 3.0  azMaxHorUnc 40.0
END_NLLOC
"""


@pytest.mark.parametrize(("levels", "depth_type"), [(31, None), (1, "operator assigned")])
def test_nonlinlocs_ellipse_is_that_of_68_per_cent(tmp_path, levels, depth_type):
    origin = first_source(saved(tmp_path / "a.hyp", HYP.format(levels=levels))).read().to_obspy().origins[0]
    ellipse, depth = origin.origin_uncertainty, origin.depth_errors
    assert (ellipse.max_horizontal_uncertainty, ellipse.confidence_level) == (3000, 68)
    assert (depth.uncertainty, depth.confidence_level, origin.depth_type) == (1500, 68.27, depth_type)


def test_a_station_code_that_looks_like_a_tag_does_not_make_a_file_xml(tmp_path):
    line = "<b>X ? ? ? P ? 20220607 0809 11.6000 GAU 5.00e-02 -1 -1 -1\n"
    assert first_source(saved(tmp_path / "a.obs", line)).onsets()[0][:2] == ("<b>X", "P")


@pytest.mark.parametrize(("method", "s_per_p"), [("-1", 2.0), ("1.75", 1.75)])
def test_the_layers_of_a_nonlinloc_control_file_are_a_model(tmp_path, method, s_per_p):
    text = (
        "CONTROL 1 54321\nLAYER 0.0 4.0 0.2 2.0 0.1 2.7 0.0\nLAYER 10.0 7.0 0.0 3.5 0.0 2.7 0.0\n"
        f"LOCMETH EDT_OT_WT 9999.0 4 -1 -1 {method} 6 -1.0 1\n"
    )
    path = saved(tmp_path / "nlloc.in", text)
    p_s, s_s = (load_model(path).arrivals(17, [0], [wave]).time_s[0] for wave in "PS")
    assert (p_s, s_s / p_s) == pytest.approx((math.log(6 / 4) / 0.2 + 1, s_per_p), rel=1e-3)
    assert scan_file(path).models == [path]


@pytest.mark.parametrize(("flag", "depth_type"), [("f", "operator assigned"), ("d", "constrained by depth phases")])
def test_ims_has_errors_of_90_per_cent_and_amplitudes_for_its_station_magnitudes(tmp_path, flag, depth_type):
    lines = [
        "DATA_TYPE BULLETIN IMS1.0:short",
        "Event 1 Somewhere",
        "   Date       Time        Err   RMS Latitude Longitude",
        card(
            (1, "2022/06/07 08:09:10.00"),
            (37, " 30.5000   40.5000"),
            (56, " 12.0   8.0  45"),
            (72, f" 33.0{flag}  4.0"),
        ),
        "",
        "Sta     Dist  EvAz Phase        Time      TRes",
        card((1, "AA     45.00"), (20, "P"), (29, "08:17:25.000"), (84, "     25.0  1.00"), (104, "mb     5.1")),
    ]
    event = first_source(saved(tmp_path / "a.ims", "\n".join(lines))).read().to_obspy()
    origin, [amplitude], [magnitude] = event.origins[0], event.amplitudes, event.station_magnitudes
    assert (origin.origin_uncertainty.confidence_level, origin.depth_errors.confidence_level) == (90, 90)
    assert (origin.depth_type, amplitude.type, amplitude.generic_amplitude) == (depth_type, "Amb", 25e-9)
    assert (magnitude.mag, magnitude.station_magnitude_type, magnitude.amplitude_id) == (
        5.1,
        "mb",
        amplitude.resource_id,
    )


@pytest.mark.parametrize(("flag", "depth_type"), [("N", "operator assigned"), (" ", "from location")])
def test_the_neic_marks_a_depth_that_it_held(tmp_path, flag, depth_type):
    lines = [f"HY20220607 080910.00 30.500N  40.500E  33.0{flag}0.84 28d211     ", "E  0.27   1.72   1.64   2.7"]
    origin = (
        scan_file(saved(tmp_path / "a", "".join(f"{line:60}\n" for line in lines)))
        .events[0]
        .read()
        .to_obspy()
        .origins[0]
    )
    assert (origin.depth_type, origin.time_errors.confidence_level) == (depth_type, 68.27)


@pytest.mark.parametrize(("uncertainty", "depth_type"), [("0", "operator assigned"), ("0.8", None)])
def test_seiscomp_marks_a_fixed_depth_by_no_uncertainty(tmp_path, uncertainty, depth_type):
    text = f"""<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12"><EventParameters>
    <origin publicID="o"><time><value>2022-06-07T08:09:10.0Z</value></time><latitude><value>30.5</value></latitude>
    <longitude><value>40.5</value></longitude><depth><value>10</value><uncertainty>{uncertainty}</uncertainty></depth>
    </origin></EventParameters></seiscomp>"""
    assert first_source(saved(tmp_path / "a.xml", text)).read().to_obspy().origins[0].depth_type == depth_type


@pytest.mark.parametrize(
    "text",
    [
        "magnitude count cumulative\n0.0 19 2\n1.0 15 1\n2.0 4 0.5\n",
        "Notes on the run\nwhich had these dampings\nand these steps\nin turn\n5.0 0\n6.0 10\nand then\nit converged\n",
    ],
)
def test_numbers_that_only_could_be_layers_are_no_model_among_the_data(tmp_path, text):
    assert load_model(saved(tmp_path / "a.txt", text)).name == "a.txt"
    with pytest.raises(InputError, match="not in a format"):
        scan_file(tmp_path / "a.txt")


def test_what_only_a_second_file_says_of_an_event_is_kept(tmp_path):
    heading, row = "time,latitude,longitude,depth_km", "2022-06-07T08:09:10,30.5,40.5,7"
    saved(tmp_path / "a.csv", f"{heading},type\n{row},earthquake\n")
    saved(tmp_path / "b.txt", f"{heading},status\n{row},deleted\n")
    saved(tmp_path / "event", s_file(all_phases(), first={44: "F"}))
    event = open_review(tmp_path).event.to_obspy()
    assert (event.event_type, [origin.depth_type for origin in event.origins]) == (
        "not existing",
        ["operator assigned"],
    )


def test_seiscomps_amplitudes_need_no_station_magnitude_to_be_read(tmp_path):
    stream = '<waveformID networkCode="XX" stationCode="AA" channelCode="HH"/>'
    amplitudes = "".join(
        f'<amplitude publicID="Amplitude/{kind}#1"><type>{kind}</type><amplitude><value>0.8</value></amplitude>'
        f"<unit>mm</unit><pickID>2022 06:07-AA</pickID>{stream}</amplitude>"
        for kind in ("MLv", "ML")
    )
    text = f"""<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12"><EventParameters>
    <pick publicID="2022 06:07-AA"><time><value>2022-06-07T08:09:12.0Z</value></time>{stream}</pick>{amplitudes}
    <origin publicID="o"><time><value>2022-06-07T08:09:10.0Z</value></time><latitude><value>30.5</value></latitude>
    <longitude><value>40.5</value></longitude><arrival><pickID>2022 06:07-AA</pickID><phase>P</phase></arrival>
    <stationMagnitude publicID="s"><magnitude><value>2</value></magnitude><amplitudeID>Amplitude/MLv#1</amplitudeID>
    </stationMagnitude></origin></EventParameters></seiscomp>"""
    event = first_source(saved(tmp_path / "a.xml", text)).read().to_obspy()
    assert [(a.type, a.generic_amplitude, a.unit, a.pick_id) for a in event.amplitudes] == [
        (kind, 0.8, "other", event.picks[0].resource_id) for kind in ("MLv", "ML")
    ]
