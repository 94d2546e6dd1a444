"""Text comes out the same in every common encoding, whichever reader it goes to."""

import pytest

from locator_files import all_phases, card, first_source, s_file
from phaselens.io.readers.formats import scan_file
from phaselens.store.settings import load_settings
from phaselens_engine import EngineError, load_model
from phaselens_engine.earth import decode

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]
NAME = "Šárka’s café – 3°"


@pytest.mark.parametrize("encoding", [*ENCODINGS, "utf-16-le", "utf-16-be", "utf-32"])
def test_tables_settings_and_s_files_agree(tmp_path, encoding):
    texts = {
        "events.csv": f"time,latitude,longitude,place\n2022-06-07T08:09:10,30.5,40.5,{NAME}\n",
        "settings.toml": f'author = "{NAME}"',
        "event": s_file(all_phases(), card((2, NAME), (80, "3"))),
    }
    for name, text in texts.items():
        (tmp_path / name).write_bytes(text.encode(encoding))
    assert scan_file(tmp_path / "events.csv").events[0].region == NAME
    assert load_settings(tmp_path / "settings.toml").author == NAME
    event = first_source(tmp_path / "event").read().to_obspy()
    assert (event.comments[0].text, len(event.picks)) == (NAME, 12)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", ["é", "€5", "0 5 3\x1a", "\x1b[1mÅ\x1b[0m", "a\n" * 150_000 + "é\n"], ids=len)
def test_a_single_letter_decides_wherever_it_stands(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    "comment",
    [
        NAME.encode("cp1252").ljust(78),
        "Müller".encode("cp850").ljust(78),
        NAME.encode().ljust(78),
        NAME.ljust(78).encode(),
    ],
    ids=["cp1252", "a DOS code page", "UTF-8 in 80 bytes", "UTF-8 in 80 letters"],
)
def test_an_unchanged_s_file_is_written_back_byte_for_byte(tmp_path, cli, comment):
    data = s_file(all_phases(), "COMMENT").encode().replace(b"COMMENT".ljust(80), b" " + comment + b"3")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "event").write_bytes(data)
    assert cli("export", tmp_path / "in", "-o", tmp_path / "back.nordic")[0] == 0
    assert (tmp_path / "back.nordic").read_bytes() == data
    assert scan_file(tmp_path / "in" / "event").notes == []


def test_padding_does_not_make_a_file_binary_and_a_binary_file_is_no_model(tmp_path):
    (tmp_path / "event").write_bytes(s_file(all_phases()).encode().ljust(4096, b"\0"))
    assert len(first_source(tmp_path / "event").onsets()) == 12
    (tmp_path / "model.txt").write_bytes(bytes(range(256)))
    with pytest.raises(EngineError, match="not a text file"):
        load_model(tmp_path / "model.txt")
