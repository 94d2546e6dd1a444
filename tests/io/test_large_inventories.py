"""A large StationXML file, whose later stages are not parsed at first, gives what a small one does."""

import io
import re

import numpy as np
import obspy
import pytest

from phaselens.io import xml
from phaselens.io.readers.stations import stationxml
from phaselens.io.readers.stations.later_stages import LaterStages

HZ = np.array([0.1, 1.0, 8.0])
SECOND_STAGE = b'<Stage number="2">'
VARIANTS = {
    "as ObsPy writes it": lambda data: data,
    "on one line": lambda data: re.sub(rb">\s+<", b"><", data),
    "from Windows": lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
    "in UTF-16": lambda data: data.replace(b"UTF-8", b"UTF-16").decode().encode("utf-16"),
    "with prefixes": lambda data: re.sub(rb"<(/?)(?=[A-Z])", rb"<\1s:", data).replace(b"xmlns=", b"xmlns:s="),
    "with Latin-1 in a stage": lambda data: data.replace(b"UTF-8", b"ISO-8859-1").replace(b"Digital", b"Num\xe9rique"),
    "with tags in a comment": lambda data: data.replace(SECOND_STAGE, SECOND_STAGE + b"<!-- </Response> -->"),
    "with stages commented out": lambda data: data.replace(
        b"<Response>", b'<Response><!-- </Stage> <Stage number="9"></Stage> -->'
    ),
    "with an attribute of its own": lambda data: data.replace(
        b"<FDSNStationXML ", b'<FDSNStationXML xmlns:our="urn:our" '
    ).replace(SECOND_STAGE, b'<Stage number="2" our:note="a">'),
}


@pytest.fixture(scope="module")
def inventory():
    return obspy.read_inventory().select(station="RJOB")


@pytest.fixture(scope="module")
def written(inventory):
    inventory.write(file := io.BytesIO(), "STATIONXML")
    return file.getvalue()


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(stationxml, "LARGE_BYTES", 0)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("variant", "chunk_bytes"), [*((name, 10**6) for name in VARIANTS), ("on one line", 9000)])
def test_the_responses_are_obspys(inventory, written, tmp_path, monkeypatch, variant, chunk_bytes):
    monkeypatch.setattr(xml, "_CHUNK_BYTES", chunk_bytes)
    (path := tmp_path / "stations.xml").write_bytes(VARIANTS[variant](written))
    ours = [facts for facts in stationxml.scan(path).channels if facts.id.channel]
    theirs = [channel for station in inventory[0] for channel in station]
    assert len(ours) == len(theirs) == 9
    for facts, channel in list(zip(ours, theirs, strict=True))[::2]:
        assert facts.gain == channel.response.instrument_sensitivity.value
        expected = channel.response.get_evalresp_response_for_frequencies(HZ, "DISP")
        assert facts.response(HZ) == pytest.approx(expected, rel=1e-9)


def test_most_of_the_file_is_not_parsed_and_its_lines_keep_their_numbers(written):
    thinned = LaterStages().cut_from(written)
    assert len(thinned) < len(written) / 3
    assert thinned.partition(b"</Network>")[0].count(b"\n") == written.partition(b"</Network>")[0].count(b"\n")


def test_a_broken_stage_spoils_its_own_response_alone(written, tmp_path):
    (path := tmp_path / "stations.xml").write_bytes(written.replace(SECOND_STAGE, SECOND_STAGE + b"<Open>", 1))
    broken, sound = [facts for facts in stationxml.scan(path).channels if facts.id.channel][:2]
    assert np.isfinite(sound.response(HZ)).all()
    with pytest.raises(SyntaxError):
        broken.response(HZ)
