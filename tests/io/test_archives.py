"""Archives as data centres deliver them, and ASDF."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import zipfile

import h5py
import numpy as np
import pytest

from phaselens.core.errors import InputError
from phaselens.io.files import archives
from reviewing import finish, held, pick
from samples import local_stream, open_review, report_of, write_local


@pytest.fixture
def data(tmp_path):
    (tmp_path / "opened").mkdir()
    return write_local(tmp_path / "data", picks="manual")


def whole(review):
    return len(review.stations), len(held(review)), all(station.coordinates for station in review.stations.values())


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar", "bztar", "xztar"])
def test_an_archive_opens_as_its_folder_and_keeps_its_review_beside_it(data, tmp_path, kind):
    shutil.make_archive(str(tmp_path / "opened" / "event"), kind, data)
    review = open_review(tmp_path / "opened")
    assert whole(review) == (3, 6, True)
    pick(review, "NEAR", "PmP", 9000)
    finish(review)
    assert len(held(open_review(tmp_path / "opened"))) == 7
    assert sorted(path.name.partition(".")[0] for path in (tmp_path / "opened").iterdir()) == [
        "event",
        "phaselens-review",
    ]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_files_compressed_one_by_one(data, tmp_path, module):
    for path in (path for path in data.rglob("*") if path.is_file()):
        (tmp_path / "opened" / f"{path.name}.z").write_bytes(module.compress(path.read_bytes()))
    assert whole(open_review(tmp_path / "opened")) == (3, 6, True)


def test_nothing_is_written_outside_the_scratch_folder(data, tmp_path):
    text = (data / "event.xml").read_bytes()
    with tarfile.open(tmp_path / "opened" / "a.tar", "w") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        archive.addfile(link)
        for name in ("link/escaped", "../" * 30 + str(tmp_path / "escaped"), str(tmp_path / "escaped")):
            (member := tarfile.TarInfo(name)).size = len(text)
            archive.addfile(member, io.BytesIO(text))
    assert "the links and devices" in report_of(tmp_path / "opened")
    assert not (tmp_path / "escaped").exists()


def test_the_limits_on_size_and_nesting_are_named(data, monkeypatch):
    (data / "deep.gz").write_bytes(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))))
    with zipfile.ZipFile(data / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(3_000_000))
    (data / "cut.gz").write_bytes(gzip.compress(bytes(range(256)) * 9)[:-30])
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1_000_000)
    assert all(words in report_of(data) for words in ("only 3 deep", "1,000,000 bytes", "cut short"))


def test_asdf_gives_its_raw_records_stations_and_event(data, tmp_path, monkeypatch):
    with h5py.File(tmp_path / "opened" / "a.h5", "w") as file:
        file.attrs["file_format"] = np.bytes_("ASDF")
        file["QuakeML"] = np.frombuffer((data / "event.xml").read_bytes(), np.int8)
        file["Waveforms/XX.NEAR/StationXML"] = np.frombuffer((data / "stations.xml").read_bytes(), np.int8)
        for trace, tag in ((trace, tag) for trace in local_stream() for tag in ("processed", "raw_recording")):
            name = f"Waveforms/XX.{trace.stats.station}/{trace.id}__a__b__{tag}"
            file[name] = trace.data * (tag != "processed")
            file[name].attrs.update(starttime=trace.stats.starttime.ns, sampling_rate=trace.stats.sampling_rate)
    review = open_review(tmp_path / "opened")
    assert whole(review) == (3, 6, True)
    assert review.sensor("XX.NEAR").channels[0].segments[0].samples == pytest.approx(local_stream()[0].data)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"phaselens\[asdf\]"):
        open_review(tmp_path / "opened")


def test_a_record_that_happens_to_hold_the_mark_of_tar_is_no_archive(tmp_path):
    local_stream()[0].write(buffer := io.BytesIO(), "MSEED")
    (tmp_path / "a").write_bytes(buffer.getvalue()[:257] + b"ustar" + buffer.getvalue()[262:])
    assert archives.Unpacker().unpack(tmp_path / "a", []) == [tmp_path / "a"]


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar"])
def test_an_archive_of_too_many_files_is_refused_before_most_are_unpacked(data, tmp_path, monkeypatch, kind):
    (tmp_path / "many").mkdir()
    for number in range(31):
        (tmp_path / "many" / f"{number}").write_bytes(b"x" * (number % 2))
    shutil.make_archive(str(data / "many"), kind, tmp_path / "many")
    monkeypatch.setattr(archives, "MAX_MEMBERS", 30)
    monkeypatch.setattr(archives, "_COUNTED_AFTER", 3)
    copied, copy = [], archives.Unpacker._copy
    monkeypatch.setattr(archives.Unpacker, "_copy", lambda *arguments: copied.append(copy(*arguments)))
    assert "too many files, as at most 30" in report_of(data)
    assert len(copied) <= (0 if kind == "zip" else 2)
    monkeypatch.setattr(archives, "MAX_MEMBERS", 31)
    assert len(archives.Unpacker().unpack(next(data.glob("many.*")), [])) == 15


STOPPED_WHILE_UNPACKING = """
import os, pathlib, sys, types
from phaselens.cli import main
from phaselens.io.files.archives import Unpacker

def run(arguments):
    assert Unpacker().unpack(pathlib.Path(sys.argv[1]), [])
    os.kill(os.getpid(), int(sys.argv[2]))

sys.modules["phaselens.cli.inspect"] = types.SimpleNamespace(configure=lambda parser: None, run=run)
main.main(["inspect"])
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
def test_a_command_that_is_stopped_leaves_no_unpacked_files(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"x"))
    (temporary := tmp_path / "temporary").mkdir()

    def folders_left_by(number):
        words = [sys.executable, "-c", STOPPED_WHILE_UNPACKING, tmp_path / "a.gz", str(int(number))]
        assert subprocess.run(words, env={**os.environ, "TMPDIR": str(temporary)}).returncode == -number
        return len(list(temporary.iterdir()))

    # Nothing can be done at SIGKILL, so the next command tidies up.
    assert [folders_left_by(signal.SIGKILL), folders_left_by(signal.SIGTERM)] == [1, 0]
